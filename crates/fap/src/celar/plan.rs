//! A frequency for each link.

use std::collections::HashMap;
use std::path::Path;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};
use tautline_io::{self as io, csv, json};

use crate::Error;

/// The frequency of each link. It may be partial or invalid; [`check`](super::check) tells.
///
/// It serialises as `{"frequencies": {"link id": 72}}`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    links: Vec<(String, i64)>,
    positions: HashMap<String, usize>,
}

impl Plan {
    /// A plan without links.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a table, or a file that holds a JSON solution, bare or inside a whole answer.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(io::read_table(&path, "plan", if io::is_table(&path) { parse_table } else { parse_json })?)
    }

    /// Reads a table with the columns `link` and `frequency`.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        Ok(parse_table(text)?)
    }

    /// Reads a JSON solution, bare or inside a whole answer.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(parse_json(text)?)
    }

    /// The plan as a JSON solution.
    pub fn to_json(&self) -> String {
        json::to_string(self)
    }

    /// The plan as CSV, with a row for each link.
    pub fn to_csv(&self) -> String {
        let mut table = csv::Writer::new(&["link", "frequency"]);
        self.links().for_each(|(id, frequency)| table.text(id).number(frequency).end_row());
        table.finish()
    }

    /// Sets the frequency of the link `id`.
    pub fn set(&mut self, id: impl Into<String>, frequency: i64) {
        let id = id.into();
        match self.positions.get(&id) {
            Some(&position) => self.links[position].1 = frequency,
            None => {
                self.positions.insert(id.clone(), self.links.len());
                self.links.push((id, frequency));
            }
        }
    }

    /// Each link's id and frequency.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (&str, i64)> {
        self.links.iter().map(|(id, frequency)| (id.as_str(), *frequency))
    }

    /// The frequency of the link `id`, if the plan gives it one.
    pub fn frequency(&self, id: &str) -> Option<i64> {
        self.positions.get(id).map(|&position| self.links[position].1)
    }
}

impl<Id: Into<String>> FromIterator<(Id, i64)> for Plan {
    fn from_iter<Links: IntoIterator<Item = (Id, i64)>>(links: Links) -> Self {
        let mut plan = Plan::new();
        links.into_iter().for_each(|(id, frequency)| plan.set(id, frequency));
        plan
    }
}

fn parse_table(text: &str) -> io::Result<Plan> {
    let (table, mut ids) = (csv::Columns::required(&["link", "frequency"]).parse(text)?, io::Names::new("link"));
    let entry = |row: csv::Row| {
        let link = ids.insert(row.cell("link").name()?).map_err(|error| row.cell("link").locate(error))?;
        Ok((ids[link].to_owned(), row.cell("frequency").integer()?))
    };
    table.rows().map(entry).collect()
}

fn parse_json(text: &str) -> io::Result<Plan> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Solution {
        frequencies: json::Map<i64>,
    }

    json::parse_solution(text, |solution: Solution| Ok(solution.frequencies.into_iter().collect()))
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut solution = serializer.serialize_struct("Plan", 1)?;
        solution.serialize_field("frequencies", &self.links.iter().cloned().collect::<json::Map<i64>>())?;
        solution.end()
    }
}
