//! A frequency plan.

use std::collections::HashMap;
use std::path::Path;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};
use tautline_io::{self as io, json};

use crate::check::{channels_by_cell, interference};
use crate::format::{assignment, plan_table};
use crate::{Error, Instance};

/// The channel of one TRX, and whether re-planning may change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trx {
    /// It has no channel yet.
    Unassigned,
    /// Re-planning may give it another channel.
    Changeable(i64),
    /// Re-planning keeps its channel.
    Fixed(i64),
}

impl Trx {
    /// The channel, if it has one.
    pub fn channel(self) -> Option<i64> {
        match self {
            Trx::Unassigned => None,
            Trx::Changeable(channel) | Trx::Fixed(channel) => Some(channel),
        }
    }
}

impl From<i64> for Trx {
    fn from(channel: i64) -> Self {
        Trx::Changeable(channel)
    }
}

/// The TRXs of each cell, BCCH first. It may be partial or invalid; [`check`](crate::check) tells.
///
/// It serialises as `{"channels": {"cell id": [BCCH, TCH, ...]}}`, with `null` for an unassigned TRX.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    cells: Vec<(String, Vec<Trx>)>,
    positions: HashMap<String, usize>,
}

impl Plan {
    /// A plan without cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a table, a COST 259 assignment or a JSON solution, whichever the file holds.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let parse = |text: &str| match text.trim_start() {
            start if io::extension(&path) == "json" || start.starts_with('{') => parse_json(text),
            start if io::is_table(&path) && !start.starts_with("FORMAT") => plan_table::parse(text),
            _ => assignment::parse(text),
        };
        Ok(io::read_table(&path, "plan", parse)?)
    }

    /// Reads a table with the columns `cell` and `channel`, and perhaps `trx`, `role` and `fixed`.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        Ok(plan_table::parse(text)?)
    }

    /// Reads the text of a COST 259 assignment.
    pub fn from_assignment(text: &str) -> Result<Self, Error> {
        Ok(assignment::parse(text)?)
    }

    /// Reads a JSON solution, bare or inside a whole answer. Every TRX is changeable.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(parse_json(text)?)
    }

    /// The plan as a COST 259 assignment for `instance`.
    pub fn to_assignment(&self, instance: &Instance) -> String {
        assignment::Text { plan: self, scenario: instance.name() }.to_string()
    }

    /// The plan as a JSON solution, which does not say what is fixed.
    pub fn to_json(&self) -> String {
        json::to_string(self)
    }

    /// The plan as CSV, with a row for each TRX of `instance`.
    pub fn to_csv(&self, instance: &Instance) -> String {
        plan_table::write(self, instance, None)
    }

    /// As [`to_csv`](Self::to_csv), with each TRX's channel in an earlier plan, and whether it has changed.
    pub fn to_csv_beside(&self, instance: &Instance, earlier: &Plan) -> String {
        plan_table::write(self, instance, Some(earlier))
    }

    /// The interference between the TRXs that have a channel, whether or not the plan is valid.
    pub fn interference(&self, instance: &Instance) -> f64 {
        interference(instance, &channels_by_cell(instance, self))
    }

    /// Sets the TRXs of the cell `id`. A bare channel is changeable.
    pub fn set(&mut self, id: impl Into<String>, trxs: impl IntoIterator<Item = impl Into<Trx>>) {
        let (id, trxs) = (id.into(), trxs.into_iter().map(Into::into).collect());
        match self.positions.get(&id) {
            Some(&position) => self.cells[position].1 = trxs,
            None => {
                self.positions.insert(id.clone(), self.cells.len());
                self.cells.push((id, trxs));
            }
        }
    }

    /// Each cell's id and TRXs.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (&str, &[Trx])> {
        self.cells.iter().map(|(id, trxs)| (id.as_str(), trxs.as_slice()))
    }

    /// The TRXs of the cell `id`; none if the plan does not list it.
    pub fn trxs(&self, id: &str) -> &[Trx] {
        self.positions.get(id).map_or(&[], |&position| &self.cells[position].1)
    }

    /// The channels of those TRXs of the cell `id` that have one.
    pub fn channels(&self, id: &str) -> Vec<i64> {
        self.trxs(id).iter().filter_map(|trx| trx.channel()).collect()
    }

    /// How many TRXs have a channel in both plans, and not the same one.
    pub fn changes_from(&self, earlier: &Plan) -> usize {
        let pairs = self.cells().flat_map(|(id, trxs)| trxs.iter().zip(earlier.trxs(id)));
        pairs.filter(|(new, old)| new.channel().zip(old.channel()).is_some_and(|(new, old)| new != old)).count()
    }

    /// Drops the cells that `instance` does not have, and returns their ids.
    pub fn drop_unknown_cells(&mut self, instance: &Instance) -> Vec<String> {
        let mut unknown = Vec::new();
        for (id, trxs) in std::mem::take(self).cells {
            if instance.position(&id).is_some() { self.set(id, trxs) } else { unknown.push(id) }
        }
        unknown
    }

    pub(crate) fn trx(&self, id: &str, index: usize) -> Trx {
        self.trxs(id).get(index).copied().unwrap_or(Trx::Unassigned)
    }
}

fn parse_json(text: &str) -> io::Result<Plan> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Solution {
        channels: json::Map<Vec<Option<i64>>>,
    }

    json::parse_solution(text, |solution: Solution| {
        let mut plan = Plan::new();
        for (id, channels) in solution.channels {
            plan.set(id, channels.into_iter().map(|channel| channel.map_or(Trx::Unassigned, Trx::Changeable)));
        }
        Ok(plan)
    })
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let channels: json::Map<Vec<Option<i64>>> =
            self.cells().map(|(id, trxs)| (id.to_owned(), trxs.iter().map(|trx| trx.channel()).collect())).collect();
        let mut solution = serializer.serialize_struct("Plan", 1)?;
        solution.serialize_field("channels", &channels)?;
        solution.end()
    }
}
