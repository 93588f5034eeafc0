//! Rules on what may be signed together.

use std::fmt::{self, Display};

use tautline_io::quoted;

/// A rule that every plan must keep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// At most so many copies of all contracts together.
    TotalAtMost(i64),
    /// No two of these contracts have the same count. Zero is a count, so at most one is unsigned.
    AllDifferent(Vec<String>),
    /// When the first condition holds, so does the second.
    IfThen(Condition, Condition),
}

/// What a [`Condition`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The count of this contract.
    Contract(String),
    /// The usage of this service.
    Service(String),
}

/// Limits on a contract's count or on a service's usage. It needs at least one of the two.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// What is limited.
    pub subject: Subject,
    /// The lowest value that meets the condition.
    pub at_least: Option<i64>,
    /// The highest value that meets the condition.
    pub at_most: Option<i64>,
}

impl Condition {
    /// A condition on the count of a contract.
    pub fn contract(name: impl Into<String>) -> Condition {
        Condition { subject: Subject::Contract(name.into()), at_least: None, at_most: None }
    }

    /// A condition on the usage of a service.
    pub fn service(name: impl Into<String>) -> Condition {
        Condition { subject: Subject::Service(name.into()), at_least: None, at_most: None }
    }

    /// Sets the lower limit.
    pub fn at_least(self, least: i64) -> Condition {
        Condition { at_least: Some(least), ..self }
    }

    /// Sets the upper limit.
    pub fn at_most(self, most: i64) -> Condition {
        Condition { at_most: Some(most), ..self }
    }

    /// The value has so many decimal places.
    pub(crate) fn admits(&self, value: i64, places: u32) -> bool {
        let steps = |limit: i64| limit.saturating_mul(10_i64.pow(places));
        self.at_least.is_none_or(|least| steps(least) <= value) && self.at_most.is_none_or(|most| value <= steps(most))
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.subject {
            Subject::Contract(name) => write!(f, "the count of {}", quoted(name))?,
            Subject::Service(name) => write!(f, "the usage of {}", quoted(name))?,
        }
        match (self.at_least, self.at_most) {
            (Some(least), Some(most)) if least == most => write!(f, " is {least}"),
            (Some(least), Some(most)) => write!(f, " is from {least} to {most}"),
            (Some(least), None) => write!(f, " is at least {least}"),
            (None, Some(most)) => write!(f, " is at most {most}"),
            (None, None) => write!(f, " is anything"),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rule::TotalAtMost(most) => write!(f, "the total of all counts is at most {most}"),
            Rule::AllDifferent(names) => {
                let names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
                write!(f, "the counts of {} are all different", names.join(", "))
            }
            Rule::IfThen(cause, effect) => write!(f, "if {cause}, then {effect}"),
        }
    }
}
