//! COST 259 scenarios (`.scen`).

use std::fmt::{self, Display};

use tautline_io::{Cursor, Result, Token, notice};

use super::{Name, fields, name, open, section, unsupported};
use crate::instance::{General, check_rating, check_spectrum};
use crate::{Cell, Instance, Relation};

const GENERAL_FIELDS: [&str; 12] = [
    "SPECTRUM",
    "CO_SITE_SEPARATION",
    "DEFAULT_CO_CELL_SEPARATION",
    "HANDOVER_SEPARATION",
    "SCENARIO_ID",
    "ANNOTATION",
    "NETWORK_TYPE",
    "GLOBALLY_BLOCKED_CHANNELS",
    "MINIMAL_SIGNIFICANT_INTERFERENCE",
    "MAXIMAL_TOLERABLE_INTERFERENCE",
    "DEMAND_MODEL",
    "SITE_LOCATIONS",
];

/// So many of the first `GENERAL_FIELDS` must be given.
const REQUIRED_FIELDS: usize = 4;

pub(crate) fn parse(text: &str) -> Result<Instance> {
    let mut cursor = open(text, "SCENARIO")?;
    let heading = section(&mut cursor, "GENERAL_INFORMATION")?;
    let mut instance = Instance::empty(general(&mut cursor, heading)?).map_err(|error| heading.locate(error))?;

    let heading = section(&mut cursor, "CELLS")?;
    let mut positions = foldhash::HashMap::default();
    while !cursor.eat(b'}') {
        let id = name(&mut cursor, "a cell's id or \"}\"")?;
        positions.insert(id.text(), positions.len());
        instance.push_cell(cell(&mut cursor, id)?).map_err(|error| id.locate(error))?;
    }

    section(&mut cursor, "CELL_RELATIONS")?;
    let (mut offsets, mut ratings) = (Vec::new(), Ratings::default());
    while !cursor.eat(b'}') {
        let from = name(&mut cursor, "a cell's id or \"}\"")?;
        let to = name(&mut cursor, "a second cell's id")?;
        let find = |id: Token| match positions.get(id.text()) {
            Some(&position) => Ok(position),
            None => instance.find(id.text()).map_err(|error| id.locate(error)),
        };
        let cells = [find(from)?, find(to)?];
        instance.push_relation(cells, relation(&mut cursor, &mut ratings)?).map_err(|error| from.locate(error))?;
        offsets.push(from.offset());
    }
    cursor.expect_end()?;
    match ratings {
        Ratings { has_area: false, other: Some(token) } => {
            let cause = "is not supported alone: interference is rated by downlink area (DA), not by traffic or uplink";
            return Err(unsupported(token, format!("{} {cause}", token.text().to_uppercase())));
        }
        Ratings { other: Some(_), .. } => {
            notice("the ratings by downlink area (DA) count, and those by traffic or uplink are skipped")
        }
        _ => {}
    }
    if let Some((index, error)) = instance.repeated_relation() {
        return Err(error.at_offset(text, offsets[index]));
    }
    instance.check_size().map_err(|error| heading.locate(error))?;
    Ok(instance)
}

fn general(cursor: &mut Cursor, heading: Token) -> Result<General> {
    let mut general = General::new(0..=0);
    let mut missing = GENERAL_FIELDS[..REQUIRED_FIELDS].to_vec();
    fields(cursor, &GENERAL_FIELDS, |cursor, field, token| {
        missing.retain(|&required| required != field);
        match field {
            "SPECTRUM" => {
                let [low, high] = pair(cursor, |cursor| cursor.integer("a channel"))?;
                general.spectrum = low..=high;
                check_spectrum(&general.spectrum).map_err(|error| token.locate(error))?;
            }
            "CO_SITE_SEPARATION" => general.co_site = cursor.integer("a separation")?,
            "DEFAULT_CO_CELL_SEPARATION" => general.co_cell = cursor.integer("a separation")?,
            "HANDOVER_SEPARATION" => {
                for separation in &mut general.handover {
                    *separation = cursor.integer("one of four hand-over separations")?;
                }
            }
            "SCENARIO_ID" => general.name = name(cursor, "a name")?.text().into(),
            "ANNOTATION" => general.annotation = Some(name(cursor, "text between bars")?.text().into()),
            "NETWORK_TYPE" => general.network_type = cursor.word("a network type")?.text().into(),
            "GLOBALLY_BLOCKED_CHANNELS" => general.blocked = channels(cursor)?,
            "MINIMAL_SIGNIFICANT_INTERFERENCE" => general.significant = rating(cursor)?,
            "MAXIMAL_TOLERABLE_INTERFERENCE" => general.tolerable = Some(rating(cursor)?),
            "DEMAND_MODEL" => {
                let model = cursor.word("a demand model")?;
                if !model.text().eq_ignore_ascii_case("ABSOLUTE") {
                    let cause = "is not supported; give each cell its number of TRXs, with ABSOLUTE";
                    return Err(unsupported(model, format!("DEMAND_MODEL {} {cause}", model.text().escape_debug())));
                }
            }
            // SITE_LOCATIONS only announces what each cell's LOC shows.
            _ => _ = switch(cursor)?,
        }
        Ok(())
    })?;
    missing.first().map_or(Ok(general), |field| Err(heading.error(format!("GENERAL_INFORMATION lacks {field}"))))
}

fn cell(cursor: &mut Cursor, id: Token) -> Result<Cell> {
    cursor.expect(b'{')?;
    let mut site = name(cursor, "a site's name")?.text().to_owned();
    // People leave out the bars around a name of several words. A word on a later line, though, means a lost `;`.
    while cursor.rest().trim_start_matches([' ', '\t']).starts_with(|c: char| c.is_alphanumeric() || c == '-') {
        site.push(' ');
        site.push_str(cursor.word("a site's name")?.text());
    }
    cursor.expect(b';')?;
    let sector = cursor.integer("a sector's number")?;
    cursor.expect(b';')?;
    let mut cell = Cell::new(id.text(), site, cursor.integer("a whole number of TRXs")?).sector(sector);
    cursor.expect(b';')?;
    fields(cursor, &["LOC", "LBC", "CCS"], |cursor, field, _| {
        match field {
            "LOC" => cell.location = Some(pair(cursor, |cursor| cursor.real("a coordinate"))?),
            "LBC" => cell.blocked = channels(cursor)?,
            _ => cell.co_cell = Some(cursor.integer("a separation")?),
        }
        Ok(())
    })?;
    Ok(cell)
}

/// The kinds of rating that a scenario has.
#[derive(Default)]
struct Ratings<'a> {
    has_area: bool,
    /// The first of another kind.
    other: Option<Token<'a>>,
}

fn relation<'a>(cursor: &mut Cursor<'a>, ratings: &mut Ratings<'a>) -> Result<Relation> {
    cursor.expect(b'{')?;
    let mut relation = Relation::new();
    fields(cursor, &["DA", "H", "S", "DT", "UA", "UT"], |cursor, field, token| {
        match field {
            "H" => relation.handover = switch(cursor)?,
            "S" => relation.separation = Some(cursor.integer("a separation")?),
            _ => {
                let co = rating(cursor)?;
                let adjacent = if matches!(cursor.peek(), Some(b';' | b'}')) { 0.0 } else { rating(cursor)? };
                if field == "DA" {
                    (relation.co, relation.adjacent, ratings.has_area) = (co, adjacent, true);
                } else {
                    ratings.other.get_or_insert(token);
                }
            }
        }
        Ok(())
    })?;
    Ok(relation)
}

#[inline]
fn rating(cursor: &mut Cursor) -> Result<f64> {
    let what = "an interference rating, with a decimal point";
    let token = cursor.word(what)?;
    check_rating(token.real(what)?).map_err(|error| token.locate(error))
}

fn switch(cursor: &mut Cursor) -> Result<bool> {
    let token = cursor.word("0 or 1")?;
    match token.text() {
        "0" => Ok(false),
        "1" => Ok(true),
        _ => Err(token.expected("0 or 1")),
    }
}

fn pair<T>(cursor: &mut Cursor, read: impl Fn(&mut Cursor) -> Result<T>) -> Result<[T; 2]> {
    cursor.expect(b'(')?;
    let first = read(cursor)?;
    cursor.expect(b',')?;
    let second = read(cursor)?;
    cursor.expect(b')')?;
    Ok([first, second])
}

fn channels(cursor: &mut Cursor) -> Result<Vec<i64>> {
    let mut channels = Vec::new();
    while cursor.peek() != Some(b';') {
        channels.push(cursor.integer("a channel or \";\"")?);
    }
    Ok(channels)
}

/// Displays an instance as a scenario.
pub(crate) struct Text<'a>(pub &'a Instance);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Instance { general, cells, .. } = self.0;
        writeln!(f, "FORMAT {{\n  TYPE SCENARIO;\n  VERSION 1.0;\n}}\n\nGENERAL_INFORMATION {{")?;
        write_general(f, general)?;
        writeln!(f, "  SITE_LOCATIONS {};", u8::from(cells.iter().all(|cell| cell.location.is_some())))?;
        writeln!(f, "}}\n\nCELLS {{")?;
        cells.iter().try_for_each(|cell| write_cell(f, cell))?;
        writeln!(f, "}}\n\nCELL_RELATIONS {{")?;
        for ([from, to], relation) in self.0.relations() {
            write!(f, "  {} {} {{", Name(&cells[from].id), Name(&cells[to].id))?;
            write_relation(f, relation)?;
            writeln!(f, " }}")?;
        }
        writeln!(f, "}}")
    }
}

fn write_general(f: &mut fmt::Formatter<'_>, general: &General) -> fmt::Result {
    writeln!(f, "  SCENARIO_ID {};", Name(&general.name))?;
    if let Some(annotation) = &general.annotation {
        writeln!(f, "  ANNOTATION |{annotation}|;")?;
    }
    writeln!(f, "  NETWORK_TYPE {};", general.network_type)?;
    writeln!(f, "  SPECTRUM ({}, {});", general.spectrum.start(), general.spectrum.end())?;
    if !general.blocked.is_empty() {
        writeln!(f, "  GLOBALLY_BLOCKED_CHANNELS {};", listed(&general.blocked))?;
    }
    writeln!(f, "  CO_SITE_SEPARATION {};\n  DEFAULT_CO_CELL_SEPARATION {};", general.co_site, general.co_cell)?;
    writeln!(f, "  HANDOVER_SEPARATION {};", listed(&general.handover))?;
    if general.significant > 0.0 {
        writeln!(f, "  MINIMAL_SIGNIFICANT_INTERFERENCE {};", general.significant)?;
    }
    if let Some(tolerable) = general.tolerable {
        writeln!(f, "  MAXIMAL_TOLERABLE_INTERFERENCE {tolerable};")?;
    }
    writeln!(f, "  DEMAND_MODEL ABSOLUTE;")
}

fn write_cell(f: &mut fmt::Formatter<'_>, cell: &Cell) -> fmt::Result {
    write!(f, "  {} {{ {}; {}; {};", Name(&cell.id), Name(&cell.site), cell.sector, cell.demand)?;
    if let Some([x, y]) = cell.location {
        write!(f, " LOC ({x}, {y});")?;
    }
    if !cell.blocked.is_empty() {
        write!(f, " LBC {};", listed(&cell.blocked))?;
    }
    if let Some(separation) = cell.co_cell {
        write!(f, " CCS {separation};")?;
    }
    writeln!(f, " }}")
}

fn write_relation(f: &mut fmt::Formatter<'_>, relation: &Relation) -> fmt::Result {
    if relation.handover {
        f.write_str(" H 1;")?;
    }
    if let Some(separation) = relation.separation {
        write!(f, " S {separation};")?;
    }
    if relation.adjacent > 0.0 {
        write!(f, " DA {} {};", relation.co, relation.adjacent)
    } else if relation.co > 0.0 {
        write!(f, " DA {};", relation.co)
    } else {
        Ok(())
    }
}

fn listed(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}
