//! A plan as a table.

use tautline_io::csv::{Columns, Writer};
use tautline_io::quoted;

use crate::check::kept_items;
use crate::{Error, Instance, Item, Plan, Region, Violation, explain};

/// The other columns of what [`Plan::to_csv`] writes follow from the plan.
pub(crate) fn parse(text: &str) -> tautline_io::Result<Plan> {
    let table = Columns::required(&["feature"])
        .optional(&["kind", "position", "before", "region", "weight", "status", "reason"])
        .parse(text)?;
    let mut kept: Vec<(usize, _)> = Vec::new();
    for (place, row) in table.rows().enumerate() {
        let is_first = |column, words: [&str; 2]| match row.cell(column).filled().map(|cell| cell.text().to_lowercase())
        {
            Some(word) if !words.contains(&&*word) => {
                Err(row.cell(column).error(format!("expected {}, found {}", words.join(" or "), quoted(&word))))
            }
            word => Ok(word.is_none_or(|word| word == words[0])),
        };
        if is_first("kind", ["feature", "precedence"])? & is_first("status", ["kept", "dropped"])? {
            kept.push((if table.has("position") { row.cell("position").integer()? } else { place }, row));
        }
    }
    kept.sort_by_key(|entry| entry.0);
    if let Some(pair) = kept.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(pair[1].1.cell("position").error(format!("two features have the position {}", pair[0].0)));
    }
    kept.iter().map(|(_, row)| row.cell("feature").name()).collect::<Result<Vec<_>, _>>().map(Plan::new)
}

impl Plan {
    /// Reads a table with the column `feature`, and perhaps `position`, `kind` and `status` as [`to_csv`](Self::to_csv) writes them.
    ///
    /// # Errors
    /// If the text is not such a table.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        Ok(parse(text)?)
    }

    /// A table of all that was asked for: the kept features in order, the kept precedences, then what was dropped and why.
    ///
    /// # Errors
    /// Every way in which the plan is not valid for `instance`.
    pub fn to_csv(&self, instance: &Instance) -> Result<String, Vec<Violation>> {
        let mut table = Writer::new(&["kind", "position", "feature", "before", "region", "weight", "status", "reason"]);
        let mut row = |item: Item, position: Option<usize>, status: &str, reason: &str| {
            let (kind, feature, other, region) = match item {
                Item::Feature(feature) => ("feature", &feature.name, "", regions_of(instance, &feature.name).into()),
                Item::Precedence(wish) => {
                    let region = wish.region.map(|region| region.to_string()).unwrap_or_default();
                    ("precedence", &wish.before, wish.after.as_str(), region)
                }
            };
            table.text(kind).number(position.map(|position| position.to_string()).unwrap_or_default());
            table.text(feature).text(other).text(&region).number(item.weight()).text(status).text(reason).end_row();
        };
        let kept = kept_items(instance, self)?;
        for (feature, position) in self.sequence().iter().filter_map(|name| instance.number_of(name)).zip(1..) {
            row(Item::Feature(&instance.features()[feature]), Some(position), "kept", "");
        }
        let wishes = instance.precedences().iter().zip(&kept[instance.features().len()..]);
        wishes.filter(|(_, kept)| **kept).for_each(|(wish, _)| row(Item::Precedence(wish), None, "kept", ""));
        for dropped in explain(instance, self)? {
            row(dropped.item, None, "dropped", &dropped.reason.to_string());
        }
        Ok(table.finish())
    }
}

fn regions_of(instance: &Instance, feature: &str) -> &'static str {
    match [Region::Source, Region::Target].map(|region| instance.is_in(feature, region)) {
        [true, true] => "both",
        [true, false] => "source",
        [false, true] => "target",
        [false, false] => "",
    }
}
