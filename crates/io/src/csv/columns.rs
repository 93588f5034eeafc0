//! Finding the delimiter and the header, and splitting the rows.

use std::collections::HashSet;

use csv::StringRecord;

use super::heading::{accept_unit, fold, refuse_slip, split_unit};
use super::records::{Record, is_blank, records};
use super::table::{Column, Table};
use crate::workbook::SHEET_MARK;
use crate::{Error, ErrorKind, Result, check_limit, quoted};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The header is among this many first rows; those above it are a title.
const HEADER_ROWS: usize = 50;
const MAX_COLUMNS: usize = 16_384;

/// The columns that a table has. Headings match whatever their order, letter case, spaces and punctuation, and may have a
/// [unit](super::split_unit).
///
/// An unknown column is skipped with a [notice](crate::notice), unless it looks like a slip for one that is missing.
#[derive(Clone, Debug)]
pub struct Columns {
    required: Vec<String>,
    optional: Vec<String>,
    /// Another heading, and the column that it stands for.
    aliases: Vec<(String, String)>,
    others: bool,
    /// Those whose headings take no unit.
    verbatim: Vec<String>,
}

impl Columns {
    /// The columns that must be there. The header is the first row that has them all.
    pub fn required(names: &[&str]) -> Self {
        let required = names.iter().map(|&name| name.into()).collect();
        Self { required, optional: Vec::new(), aliases: Vec::new(), others: false, verbatim: Vec::new() }
    }

    /// Columns that may be left out.
    #[must_use]
    pub fn optional(mut self, names: &[&str]) -> Self {
        self.optional.extend(names.iter().map(|&name| name.into()));
        self
    }

    /// Accepts `heading` for the column `name` too.
    #[must_use]
    pub fn alias(mut self, name: &str, heading: &str) -> Self {
        self.aliases.push((fold(heading), name.into()));
        self
    }

    /// Leaves a heading such as `name (x)` to the [others](Self::others).
    #[must_use]
    pub fn without_unit(mut self, name: &str) -> Self {
        self.verbatim.push(name.into());
        self
    }

    /// Accepts any further columns, which the caller must then read through [`Row::others`](super::Row::others), or
    /// [skip](Table::skip).
    #[must_use]
    pub fn others(mut self) -> Self {
        self.others = true;
        self
    }

    /// Reads a table delimited by commas, semicolons, tabs or bars. A title above the header and empty rows are skipped.
    pub fn parse(&self, text: &str) -> Result<Table> {
        let delimiters = if text.starts_with(SHEET_MARK) { b"\t" } else { &DELIMITERS[..] };
        let text = text.trim_start_matches('\u{FEFF}');
        let (delimiter, header_row) = self.find_header(text, delimiters)?;
        let mut records = records(text, delimiter).skip(header_row).map(|record| record?.strictly());
        let header = records.next().ok_or_else(no_rows)??;
        let columns = self.read_header(&header.fields).map_err(|error| error.at_line(header.line))?;
        let rows = records.map(|record| fit_to_header(record?, &columns)).collect::<Result<_>>()?;
        let absent = self
            .known()
            .filter(|&name| columns.iter().all(|column| column.name.as_deref() != Some(name)))
            .map(Into::into)
            .collect();
        let mut table = Table::new(columns, rows, delimiter, absent, header.line);
        if !self.others {
            table.skip(|_| true)?;
        }
        Ok(table)
    }

    fn known(&self) -> impl Iterator<Item = &str> + Clone {
        self.required.iter().chain(&self.optional).map(String::as_str)
    }

    fn exact_name_of(&self, heading: &str) -> Option<&str> {
        let heading = fold(heading);
        let by_alias = || self.aliases.iter().find(|(alias, _)| *alias == heading).map(|(_, name)| name.as_str());
        self.known().find(|name| fold(name) == heading).or_else(by_alias)
    }

    fn name_of(&self, heading: &str) -> Option<&str> {
        let without_unit = || {
            self.exact_name_of(split_unit(heading.trim())?.0)
                .filter(|&name| self.verbatim.iter().all(|own| own != name))
        };
        self.exact_name_of(heading).or_else(without_unit)
    }

    /// The delimiter and the row that give the most required headings, and then the most headings of any kind.
    fn find_header(&self, text: &str, delimiters: &[u8]) -> Result<(u8, usize)> {
        let (mut best, mut fault) = (None, None);
        for &delimiter in delimiters {
            for (row, record) in records(text, delimiter).take(HEADER_ROWS).enumerate() {
                let record = match record {
                    Ok(record) => record,
                    Err(error) => {
                        fault.get_or_insert(error);
                        break;
                    }
                };
                let headings = || record.fields.iter().take(MAX_COLUMNS).filter(|heading| !heading.trim().is_empty());
                let names: HashSet<&str> = headings().filter_map(|heading| self.name_of(heading)).collect();
                let required = self.required.iter().filter(|name| names.contains(name.as_str())).count();
                let score = (required, names.len(), headings().count());
                if best.is_none_or(|(best_score, _)| score > best_score) {
                    best = Some((score, (delimiter, row)));
                }
                if required == self.required.len() {
                    break;
                }
            }
        }
        match (best, fault) {
            (Some((score, header)), fault) if score.0 > 0 || fault.is_none() => Ok(header),
            (_, fault) => Err(fault.unwrap_or_else(no_rows)),
        }
    }

    fn read_header(&self, headings: &StringRecord) -> Result<Vec<Column>> {
        check_limit("columns", headings.len(), MAX_COLUMNS)?;
        let exact: HashSet<&str> = headings.iter().filter_map(|heading| self.exact_name_of(heading)).collect();
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        for heading in headings.iter().map(str::trim) {
            // Beside a column "fee", one headed "fee (old)" is another.
            let name =
                self.exact_name_of(heading).or_else(|| self.name_of(heading).filter(|name| !exact.contains(name)));
            let unit = split_unit(heading).filter(|parts| name.is_some() && self.exact_name_of(parts.0) == name);
            let currency = unit.map(|(_, unit)| accept_unit(heading, unit)).transpose()?.flatten();
            if !heading.is_empty() && !seen.insert(name.unwrap_or(heading)) && (name.is_some() || self.others) {
                return Err(Error::new(ErrorKind::Duplicate, format!("column {} is given twice", quoted(heading))));
            }
            columns.push(Column::new(heading, name, currency));
        }
        let missing = || self.required.iter().map(String::as_str).filter(|name| !seen.contains(name));
        let Some(name) = missing().next() else { return Ok(columns) };
        columns
            .iter()
            .filter(|column| column.name.is_none())
            .try_for_each(|column| refuse_slip(&column.heading, missing()))?;
        Err(Error::invalid(format!("the header has no column {}", quoted(name))))
    }
}

fn no_rows() -> Error {
    Error::new(ErrorKind::Syntax, "the file is empty")
}

/// Refuses a value that has no heading above it, which would otherwise be lost.
fn fit_to_header(record: Record, columns: &[Column]) -> Result<Record> {
    let has_heading = |i: usize| columns.get(i).is_some_and(|column| !column.heading.is_empty());
    match record.fields.iter().enumerate().find(|&(i, field)| !has_heading(i) && !is_blank(field.trim())) {
        None => Ok(record),
        Some((i, field)) => {
            let hint = "a value that contains the delimiter needs quotes";
            let cause = format!("{} is in column {}, which has no heading; {hint}", quoted(field), i + 1);
            Err(Error::new(ErrorKind::Syntax, cause).at_line(record.line))
        }
    }
}
