//! Reading a week from tables.

use std::collections::HashMap;
use std::path::Path;

use tautline_io::csv::{Cell, Columns, Row, Table, is_scale, split_unit};
use tautline_io::{Error as InputError, ErrorKind, Names, Result, Spellings, Tables, did_you_mean, notice, quoted};

use crate::parts::Audience;
use crate::{Break, Error, Instance, InstanceBuilder, Package};

/// The last two may be left out.
const TABLES: [&str; 4] = ["breaks", "packages", "zones", "shapes"];

/// Collects the tables, and remembers where each thing came from.
#[derive(Default)]
struct Reader {
    builder: InstanceBuilder,
    zone_places: HashMap<String, usize>,
    breaks: Spellings,
    packages: Spellings,
    zones: Spellings,
    /// From a group in lower case to its first spelling, since headings match in any case.
    groups: HashMap<String, String>,
    /// From a place in the JSON form to a table and a line.
    lines: HashMap<String, (&'static str, usize)>,
}

impl Reader {
    fn breaks(&mut self, text: &str) -> Result<()> {
        let columns = Columns::required(&["name", "capacity"]).optional(&["audience"]).alias("name", "break");
        for row in without_extras(columns, text, &["audience", "zone"], &["capacity"])?.rows() {
            let name = self.breaks.unify(row.cell("name").name()?).to_owned();
            self.lines.insert(format!("breaks[{}]", self.builder.breaks.len()), ("breaks", row.line()));
            for zone in row.others().filter(|cell| after(cell.heading(), "zone").is_some()).filter_map(Cell::filled) {
                self.join_zone(zone.name()?, Some(name.clone()), ("breaks", row.line()));
            }
            self.builder.breaks.push(Break {
                name,
                capacity: row.cell("capacity").integer()?,
                audiences: audiences(row, &mut self.groups)?,
            });
        }
        Ok(())
    }

    fn packages(&mut self, text: &str) -> Result<()> {
        let columns =
            Columns::required(&["name", "size", "price"]).optional(&["audience", "sector"]).alias("name", "package");
        let mut sectors = Spellings::default();
        for row in without_extras(columns, text, &["audience"], &["size", "price"])?.rows() {
            let sector = row.cell("sector").filled().map(|cell| cell.name()).transpose()?;
            if let Some((own, first)) = sector.map(|own| (own, sectors.unify(own))).filter(|(own, first)| own != first)
            {
                let difference =
                    if own.to_lowercase() == first.to_lowercase() { "letter case" } else { "spaces or letter case" };
                let cause = format!("sectors {} and {} differ only in {difference}", quoted(first), quoted(own));
                return Err(row.cell("sector").locate(InputError::new(ErrorKind::Ambiguous, cause)));
            }
            self.lines.insert(format!("packages[{}]", self.builder.packages.len()), ("packages", row.line()));
            self.builder.packages.push(Package {
                name: self.packages.unify(row.cell("name").name()?).into(),
                size: row.cell("size").integer()?,
                price: row.cell("price").decimal()?,
                guarantees: audiences(row, &mut self.groups)?,
                sector: sector.map(Into::into),
                shape: Vec::new(),
            });
        }
        self.settle_unit();
        Ok(())
    }

    /// `audience (x)` is a target group, unless the other table has just `audience`: then `x` is a unit.
    fn settle_unit(&mut self) {
        let is_unit = |group: &String| {
            split_unit(&format!("audience {group}")).is_some_and(|(name, unit)| name == "audience" && !is_scale(unit))
        };
        let InstanceBuilder { breaks, packages, .. } = &mut self.builder;
        let count = breaks.len();
        let lists =
            breaks.iter_mut().map(|own| &mut own.audiences).chain(packages.iter_mut().map(|own| &mut own.guarantees));
        let mut lists: Vec<&mut Vec<Audience>> = lists.collect();
        let Some(unit) = self.groups.values().find(|group| self.groups.len() == 1 && is_unit(group)) else { return };
        let (forecasts, guarantees) = lists.split_at(count);
        let has = |lists: &[&mut Vec<Audience>]| {
            [false, true].map(|is_group| lists.iter().any(|list| list.iter().any(|own| own.0.is_some() == is_group)))
        };
        if has(forecasts) == has(guarantees).map(|has| !has) {
            notice(format!("{unit} is taken as the unit of the audience in both tables"));
            lists.iter_mut().flat_map(|list| list.iter_mut()).for_each(|audience| audience.0 = None);
        }
    }

    fn zones(&mut self, text: &str) -> Result<()> {
        for row in Columns::required(&["zone", "break"]).parse(text)?.rows() {
            let member = row.cell("break").filled().map(|cell| self.breaks.unify(cell.text()).to_owned());
            self.join_zone(row.cell("zone").name()?, member, ("zones", row.line()));
        }
        Ok(())
    }

    fn shapes(&mut self, text: &str) -> Result<()> {
        let mut names = Names::new("package");
        if self.builder.packages.iter().any(|package| names.insert(package.name()).is_err()) {
            // Validation reports the repeated name, at its own line.
            return Ok(());
        }
        let columns = Columns::required(&["package", "zone"])
            .optional(&["min", "max"])
            .alias("min", "minimum")
            .alias("max", "maximum");
        for row in columns.alias("min", "at least").alias("max", "at most").parse(text)?.rows() {
            let cell = row.cell("package");
            let index = names.find(self.packages.unify(cell.name()?)).map_err(|error| cell.locate(error))?;
            let package = &mut self.builder.packages[index];
            let bound = |cell: Option<Cell>| cell.map(|cell| cell.integer()).transpose();
            let min = bound(row.cell("min").filled())?.unwrap_or(0);
            let max =
                bound(row.cell("max").filled().filter(|cell| !cell.is_unlimited()))?.unwrap_or(package.size.max(min));
            self.lines.insert(format!("packages[{index}].shape[{}]", package.shape.len()), ("shapes", row.line()));
            package.shape.push((self.zones.unify(row.cell("zone").name()?).into(), min..=max));
        }
        Ok(())
    }

    fn join_zone(&mut self, zone: &str, member: Option<String>, line: (&'static str, usize)) {
        let (zone, zones) = (self.zones.unify(zone), &mut self.builder.zones);
        let place = *self.zone_places.entry(zone.into()).or_insert(zones.len());
        if place == zones.len() {
            zones.push((zone.into(), Vec::new()));
        }
        if let Some(member) = member {
            self.lines.insert(format!("zones.{zone}[{}]", zones[place].1.len()), line);
            zones[place].1.push(member);
        }
    }
}

/// What follows `word` in a heading such as `Audience: women`.
fn after<'a>(heading: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = heading.split_at_checked(word.len())?;
    let is_whole_word = !rest.starts_with(char::is_alphabetic);
    (start.eq_ignore_ascii_case(word) && is_whole_word).then(|| rest.trim_start_matches([' ', ':', '_']).trim())
}

/// The table without its totals, and without other columns than those that start with one of `words`.
fn without_extras(columns: Columns, text: &str, words: &[&str], summed: &[&str]) -> Result<Table> {
    let mut table = columns.without_unit("audience").others().parse(text)?;
    let is_extra = |heading: &str| words.iter().all(|word| after(heading, word).is_none());
    for heading in table.other_headings().filter(|heading| is_extra(heading)) {
        let mut hints = heading
            .split([' ', ':', '_'])
            .filter(|word| word.len() > 3 && !word.eq_ignore_ascii_case("note"))
            .map(|word| did_you_mean(word, words.iter().copied()));
        if let Some(hint) = hints.find(|hint| !hint.is_empty()) {
            return Err(InputError::new(ErrorKind::Unknown, format!("unknown column {}{hint}", quoted(heading))));
        }
    }
    table.skip(is_extra)?;
    // A total of packages need not add up their guarantees.
    let groups = table
        .other_headings()
        .filter(|heading| after(heading, "audience").is_some())
        .chain(["audience"])
        .filter(|_| summed.len() < 2);
    let summed: Vec<String> = groups.chain(summed.iter().copied()).map(Into::into).collect();
    table.drop_totals("name", &summed.iter().map(String::as_str).collect::<Vec<_>>(), |_| None)?;
    Ok(table)
}

fn audiences(row: Row, spellings: &mut HashMap<String, String>) -> Result<Vec<Audience>> {
    let mut spelt = |group: &str| spellings.entry(group.to_lowercase()).or_insert_with(|| group.into()).clone();
    let groups = row.others().filter_map(|cell| Some((Some(spelt(after(cell.heading(), "audience")?)), cell)));
    let cells = [(None, row.cell("audience"))].into_iter().chain(groups).filter(|(_, cell)| cell.filled().is_some());
    cells.map(|(group, cell)| Ok((group, cell.decimal()?))).collect()
}

pub(super) fn read_instance(path: &Path) -> Result<Instance> {
    read(&Tables::open(path, &TABLES)?).map_err(|error| error.in_file(path))
}

fn read(tables: &Tables) -> Result<Instance> {
    let mut reader = Reader::default();
    tables.required("breaks", |text| reader.breaks(text))?;
    tables.required("packages", |text| reader.packages(text))?;
    tables.optional("zones", |text| reader.zones(text))?;
    tables.optional("shapes", |text| reader.shapes(text))?;
    // An error moves from its place in the JSON form to its table and line.
    reader.builder.validate().map_err(|error| {
        let path = error.path().unwrap_or_default();
        let owner = path.find(']').map_or(path, |end| &path[..=end]);
        let place = reader
            .lines
            .get(path)
            .or_else(|| reader.lines.get(owner))
            .and_then(|&(table, line)| Some((tables.source(table)?, line)));
        place
            .map(|(file, line)| InputError::new(error.kind(), error.cause()).in_file(file).at_line(line))
            .unwrap_or(error)
    })
}

impl Instance {
    /// Reads the texts of the tables of breaks, packages, zones and shapes.
    pub fn from_csv(breaks: &str, packages: &str, zones: Option<&str>, shapes: Option<&str>) -> Result<Self, Error> {
        Ok(read(&Tables::of_texts(TABLES.into_iter().zip([Some(breaks), Some(packages), zones, shapes])))?)
    }
}
