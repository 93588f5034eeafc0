//! A GSM network as three tables.

use std::collections::HashSet;

use tautline_io::csv::{Cell as Field, Columns, Row, Writer};
use tautline_io::{Error as InputError, ErrorKind, Result, Spellings, Tables, did_you_mean, notice, quoted};

use crate::instance::{General, check_rating};
use crate::{Cell, Error, Instance, Relation, limits};

pub(crate) const NAMES: [&str; 3] = ["network", "cells", "relations"];
/// The first two are required.
const SETTINGS: [&str; 9] = [
    "lowest channel",
    "highest channel",
    "name",
    "blocked",
    "co-site",
    "co-cell",
    "handover",
    "significant",
    "tolerable",
];
const CELL_COLUMNS: [&str; 8] = ["cell", "site", "demand", "sector", "x", "y", "blocked", "co-cell"];
const RELATION_COLUMNS: [&str; 6] = ["from", "to", "handover", "separation", "co", "adjacent"];

pub(crate) fn read(tables: &Tables) -> Result<Instance> {
    let (mut instance, mut ids) =
        (tables.required("network", |text| Instance::empty(general(text)?))?, Spellings::default());
    tables.required("cells", |text| {
        let columns = Columns::required(&CELL_COLUMNS[..3]).optional(&CELL_COLUMNS[3..]).alias("cell", "name");
        let (mut table, mut sites) = (columns.alias("demand", "trxs").parse(text)?, Spellings::default());
        table.drop_totals("cell", &["demand"], |_| None)?;
        table.rows().try_for_each(|row| {
            instance.push_cell(cell(row, &mut ids, &mut sites)?).map_err(|error| error.at_line(row.line()))
        })
    })?;
    tables.required("relations", |text| {
        let columns = Columns::required(&RELATION_COLUMNS[..2]).optional(&RELATION_COLUMNS[2..]);
        let table = columns
            .alias("co", "co-channel")
            .alias("adjacent", "adjacent channel")
            .alias("adjacent", "adj")
            .parse(text)?;
        for row in table.rows() {
            let mut find = |field: Field| instance.find(ids.unify(field.name()?)).map_err(|error| field.locate(error));
            let ([co, adjacent], cells) = (
                ["co", "adjacent"].map(|column| optional(row.cell(column), rating)),
                [find(row.cell("from"))?, find(row.cell("to"))?],
            );
            let relation = Relation {
                handover: row.cell("handover").flag()?,
                separation: optional(row.cell("separation"), |own| own.integer())?,
                co: co?.unwrap_or(0.0),
                adjacent: adjacent?.unwrap_or(0.0),
            };
            instance.push_relation(cells, relation).map_err(|error| error.at_line(row.line()))?;
        }
        instance
            .repeated_relation()
            .map_or(Ok(()), |(index, error)| Err(error.at_line(table.rows().nth(index).map_or(0, |row| row.line()))))
    })?;
    instance.check_size().map(|()| instance)
}

fn optional<T>(field: Field, read: impl Fn(Field) -> Result<T>) -> Result<Option<T>> {
    field.filled().map(read).transpose()
}

fn real(field: Field) -> Result<f64> {
    field.decimal()?.to_string().parse().map_err(|_| field.error("expected a number"))
}

fn rating(field: Field) -> Result<f64> {
    check_rating(real(field)?).map_err(|error| field.locate(error))
}

/// Numbers and ranges, as in `3 7 12-15`.
fn list(field: Field) -> Result<Vec<i64>> {
    let mut numbers = Vec::new();
    for item in field.filled().map_or("", |field| field.text()).split([' ', ',', ';']).filter(|item| !item.is_empty()) {
        let (low, high) = item.split_once(['-', '–']).unwrap_or((item, item));
        let range = low.parse::<u32>().ok().zip(high.parse::<u32>().ok()).filter(|(low, high)| low <= high);
        let (low, high) = range.ok_or_else(|| {
            field.error(format!("expected numbers or ranges such as 3 7 12-15, found {}", quoted(item)))
        })?;
        tautline_io::check_limit("listed channels", numbers.len() as i64 + i64::from(high - low), limits::CHANNELS)
            .map_err(|error| field.locate(error))?;
        numbers.extend(i64::from(low)..=high.into());
    }
    Ok(numbers)
}

fn general(text: &str) -> Result<General> {
    let (mut general, mut seen, mut spectrum) = (General::new(0..=0), HashSet::new(), [0; 2]);
    let fold = |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    for row in Columns::required(&["setting", "value"]).parse(text)?.rows() {
        let (name, value) = (row.cell("setting"), row.cell("value"));
        let Some(setting) = SETTINGS.into_iter().find(|setting| fold(setting) == fold(name.text())) else {
            let hint = Some(did_you_mean(name.text(), SETTINGS)).filter(|hint| !hint.is_empty());
            let cause = format!(
                "unknown setting {}{}",
                quoted(name.text()),
                hint.unwrap_or_else(|| format!("; the settings are {}", SETTINGS.join(", ")))
            );
            return Err(name.locate(InputError::new(ErrorKind::Unknown, cause)));
        };
        match setting {
            _ if value.filled().is_none() => {}
            _ if !seen.insert(setting) => {
                return Err(name.locate(InputError::new(ErrorKind::Duplicate, format!("{setting} is given twice"))));
            }
            "lowest channel" => spectrum[0] = value.integer()?,
            "highest channel" => spectrum[1] = value.integer()?,
            "name" => general.name = value.name()?.into(),
            "blocked" => general.blocked = list(value)?,
            "co-site" => general.co_site = value.integer()?,
            "co-cell" => general.co_cell = value.integer()?,
            "significant" => general.significant = rating(value)?,
            "tolerable" => general.tolerable = Some(rating(value)?),
            _ => {
                let separations = list(value)?
                    .into_iter()
                    .map(u16::try_from)
                    .collect::<Result<Vec<_>, _>>()
                    .ok()
                    .and_then(|all| all.try_into().ok());
                general.handover =
                    separations.ok_or_else(|| value.error("expected four separations, such as 2 1 2 1"))?;
            }
        }
    }
    if let Some(missing) = SETTINGS[..2].iter().find(|setting| !seen.contains(*setting)) {
        return Err(InputError::invalid(format!("the setting {} is missing", quoted(missing))));
    }
    for (setting, usual) in
        [("co-site", "2"), ("co-cell", "3"), ("handover", "2 1 2 1")].into_iter().filter(|own| !seen.contains(own.0))
    {
        notice(format!("the {setting} separation is not given, and is taken as {usual}"));
    }
    Ok(General { spectrum: spectrum[0]..=spectrum[1], ..general })
}

fn cell(row: Row, ids: &mut Spellings, sites: &mut Spellings) -> Result<Cell> {
    let site = row.cell("site").filled().ok_or_else(|| row.cell("site").error("the site is missing"))?;
    let mut cell =
        Cell::new(ids.unify(row.cell("cell").name()?), sites.unify(site.name()?), row.cell("demand").integer()?);
    cell.sector = optional(row.cell("sector"), |own| own.integer())?.unwrap_or(1);
    cell.location = row
        .cell("x")
        .filled()
        .or(row.cell("y").filled())
        .map(|_| Ok([real(row.cell("x"))?, real(row.cell("y"))?]))
        .transpose()?;
    cell.co_cell = optional(row.cell("co-cell"), |own| own.integer())?;
    Ok(cell.blocked(list(row.cell("blocked"))?))
}

fn joined(numbers: impl IntoIterator<Item = impl ToString>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

impl Instance {
    /// Reads the texts of the tables of the network's settings, its cells and their relations.
    pub fn from_csv(network: &str, cells: &str, relations: &str) -> Result<Self, Error> {
        Ok(read(&Tables::of_texts(NAMES.into_iter().zip([network, cells, relations].map(Some))))?)
    }

    /// The name and the text of each file of a folder that [`read`](Self::read) takes.
    pub fn to_csv(&self) -> Vec<(&'static str, String)> {
        let General { name, spectrum, blocked, co_site, co_cell, handover, significant, tolerable, .. } = &self.general;
        let (mut network, mut cells, mut relations) =
            (Writer::new(&["setting", "value"]), Writer::new(&CELL_COLUMNS), Writer::new(&RELATION_COLUMNS));
        let listed = |channels: &[i64]| joined(channels.iter().filter(|channel| spectrum.contains(channel)));
        let values = [
            joined([spectrum.start()]),
            joined([spectrum.end()]),
            name.clone(),
            listed(blocked),
            joined([co_site]),
            joined([co_cell]),
            joined(handover),
            joined([significant]),
            joined(tolerable),
        ];
        SETTINGS.iter().zip(values).for_each(|(setting, value)| network.text(setting).text(&value).end_row());
        for cell in &self.cells {
            cells.text(&cell.id).text(&cell.site).number(cell.demand).number(cell.sector);
            [0, 1].into_iter().for_each(|axis| _ = cells.number(joined(cell.location.map(|point| point[axis]))));
            cells.number(listed(&cell.blocked)).number(joined(cell.co_cell)).end_row();
        }
        for ([from, to], relation) in self.relations() {
            relations.text(&self.cells[from].id).text(&self.cells[to].id).text(if relation.handover {
                "yes"
            } else {
                "no"
            });
            relations.number(joined(relation.separation)).number(relation.co).number(relation.adjacent).end_row();
        }
        vec![("network.csv", network.finish()), ("cells.csv", cells.finish()), ("relations.csv", relations.finish())]
    }
}
