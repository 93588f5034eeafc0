//! Writing a week as tables, and a plan as a table.

use tautline_io::csv::{Columns, Writer};
use tautline_io::{Decimal, Result};

use crate::parts::Audience;
use crate::{Error, Instance, Plan};

/// The columns after the first two say what the plan delivers, which a check works out for itself.
pub(super) fn parse_plan(text: &str) -> Result<Plan> {
    let mut plan = Plan::new();
    let mut table = Columns::required(&["package", "break"]).others().parse(text)?;
    table.skip(|heading| {
        !["met", "price", "audience", "reached", "guarantee"].iter().any(|word| heading.starts_with(word))
    })?;
    for row in table.rows() {
        plan.add(row.cell("package").name()?, row.cell("break").filled().map(|cell| cell.text()));
    }
    Ok(plan)
}

/// The groups that occur in `audiences`, with the whole audience first.
fn groups<'a>(audiences: impl Iterator<Item = &'a Audience>) -> Vec<Option<&'a str>> {
    let mut seen = std::collections::HashSet::new();
    let mut groups: Vec<_> = audiences.map(|(group, _)| group.as_deref()).filter(|&group| seen.insert(group)).collect();
    groups.sort_by_key(Option::is_some);
    groups
}

/// A table with `fixed` columns, and then for each group a column for each of `words`.
fn writer(fixed: &[&str], words: &[&str], groups: &[Option<&str>]) -> Writer {
    let heading =
        |word: &str, group: Option<&str>| group.map_or_else(|| word.into(), |group| format!("{word} {group}"));
    let grouped: Vec<String> =
        groups.iter().flat_map(|&group| words.iter().map(move |word| heading(word, group))).collect();
    Writer::new(&fixed.iter().copied().chain(grouped.iter().map(String::as_str)).collect::<Vec<_>>())
}

fn end_row(writer: &mut Writer, numbers: impl IntoIterator<Item = Option<Decimal>>) {
    for number in numbers {
        writer.number(number.map_or_else(String::new, |number| number.to_string()));
    }
    writer.end_row();
}

impl Instance {
    /// The name and the text of each file of the CSV form.
    pub fn to_csv(&self) -> Vec<(&'static str, String)> {
        let forecast = groups(self.breaks.iter().flat_map(|slot| &slot.audiences));
        let mut breaks = writer(&["name", "capacity"], &["audience"], &forecast);
        for slot in &self.breaks {
            end_row(breaks.text(&slot.name).number(slot.capacity), forecast.iter().map(|&group| slot.audience(group)));
        }
        let guaranteed = groups(self.packages.iter().flat_map(|package| &package.guarantees));
        let mut packages = writer(&["name", "size", "price", "sector"], &["audience"], &guaranteed);
        let mut shapes = Writer::new(&["package", "zone", "min", "max"]);
        for package in &self.packages {
            packages
                .text(&package.name)
                .number(package.size)
                .number(package.price)
                .text(package.sector().unwrap_or_default());
            let guarantee =
                |group| package.guarantees().find(|guarantee| guarantee.0 == group).map(|guarantee| guarantee.1);
            end_row(&mut packages, guaranteed.iter().copied().map(guarantee));
            for (zone, spots) in package.shape() {
                shapes.text(&package.name).text(zone).number(spots.start()).number(spots.end()).end_row();
            }
        }
        let mut zones = Writer::new(&["zone", "break"]);
        for (zone, members) in self.zones() {
            for member in members.iter().map(|&at| self.breaks[at].name()).chain(members.is_empty().then_some("")) {
                zones.text(zone).text(member).end_row();
            }
        }
        let files = [("breaks.csv", breaks), ("packages.csv", packages), ("zones.csv", zones), ("shapes.csv", shapes)];
        files.into_iter().map(|(name, table)| (name, table.finish())).collect()
    }
}

impl Plan {
    /// Reads a table with the columns `package` and `break`, and a row for each spot.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        Ok(parse_plan(text)?)
    }

    /// Writes a row for each spot of each package of `instance`: its audience, and the package's against the guarantee.
    pub fn to_csv(&self, instance: &Instance) -> String {
        let groups = groups(instance.packages.iter().flat_map(|package| &package.guarantees));
        let mut table = writer(&["package", "break", "met", "price"], &["audience", "reached", "guarantee"], &groups);
        for delivery in self.deliveries(instance) {
            let breaks = self.breaks(&delivery.package).unwrap_or_default();
            for name in breaks.iter().map(String::as_str).chain(breaks.is_empty().then_some("")) {
                let slot = instance.break_names.get(name).map(|at| &instance.breaks[at]);
                let numbers = groups.iter().flat_map(|&group| {
                    let reach = delivery.reaches.iter().find(|reach| reach.group.as_deref() == group);
                    [
                        slot.and_then(|slot| slot.audience(group)),
                        reach.map(|reach| reach.audience),
                        reach.map(|reach| reach.guarantee),
                    ]
                });
                let met = if delivery.is_met() { "yes" } else { "no" };
                end_row(table.text(&delivery.package).text(name).text(met).number(delivery.price), numbers);
            }
        }
        table.finish()
    }
}
