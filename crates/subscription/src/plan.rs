//! A sequence of features.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tautline_io::json;

use crate::{Error, Instance, Region};

/// The features that are kept, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    sequence: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    source: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<Vec<String>>,
}

impl Plan {
    /// A plan to [`check`](crate::check) or [`explain`](crate::explain).
    pub fn new(sequence: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sequence: sequence.into_iter().map(Into::into).collect(), source: None, target: None }
    }

    /// The plan with these features of `instance`, and the sequence of each region.
    pub(crate) fn of(instance: &Instance, order: &[usize]) -> Self {
        let plan = Self::new(order.iter().map(|&feature| instance.name(feature)));
        let region = |region| instance.catalogue().is_composed().then(|| plan.project(instance, region));
        Self { source: region(Region::Source), target: region(Region::Target), ..plan }
    }

    /// What the whole sequence means for one region.
    pub(crate) fn project(&self, instance: &Instance, region: Region) -> Vec<String> {
        let mut names: Vec<String> =
            self.sequence.iter().filter(|name| instance.is_in(name, region)).cloned().collect();
        if region == Region::Target {
            names.reverse();
        }
        names
    }

    /// The names of the features, first to last.
    pub fn sequence(&self) -> &[String] {
        &self.sequence
    }

    /// The sequence of one region, if the catalogue is [composed](crate::Catalogue::compose).
    pub fn region(&self, region: Region) -> Option<&[String]> {
        match region {
            Region::Source => self.source.as_deref(),
            Region::Target => self.target.as_deref(),
        }
    }

    /// Reads a plan from a table, or else from a JSON file: a bare solution, or a whole answer of the command line.
    ///
    /// # Errors
    /// If the file cannot be read or is not a plan.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let parse = if tautline_io::is_table(&path) {
            crate::format::csv::parse
        } else {
            |text: &str| json::parse_solution(text, Ok)
        };
        Ok(tautline_io::read_table(path, "plan", parse)?)
    }

    /// Reads a plan from JSON text, as [`read`](Self::read) does.
    ///
    /// # Errors
    /// If the text is not a plan.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(json::parse_solution(text, Ok)?)
    }

    /// The plan as JSON.
    pub fn to_json(&self) -> String {
        json::to_string(self)
    }
}
