//! Why radio links have no plan.

use std::fmt::{self, Display};

use tautline::Limits;
use tautline_io::quoted;

use super::compile::{hard_rules, variables};
use super::{Gap, Instance, Objective};
use crate::Error;
use crate::conflict::Suspects;

/// One of several things that cannot all hold within the links' domains.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requirement {
    /// A link keeps its initial frequency.
    Initial {
        /// The link's id.
        link: String,
        /// That frequency.
        frequency: i64,
    },
    /// Two links keep a distance.
    Distance {
        /// Their ids.
        links: [String; 2],
        /// What the rule asks.
        gap: Gap,
    },
}

impl Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Requirement::Initial { link, frequency } => write!(f, "link {} stays on {frequency}", quoted(link)),
            Requirement::Distance { links: [first, second], gap } => {
                write!(f, "links {} and {} are {gap} apart", quoted(first), quoted(second))
            }
        }
    }
}

pub(super) fn find(instance: &Instance, objective: Objective, limits: Limits) -> Result<Vec<Requirement>, Error> {
    let mut suspects = Suspects::new();
    let stated = variables(&mut suspects.model, instance, &limits).and_then(|frequencies| {
        hard_rules(instance, objective, &frequencies, &limits, |requirement, constraint| {
            suspects.add(requirement, constraint)
        })
    });
    stated.map_or(Ok(Vec::new()), |()| suspects.guilty(limits))
}
