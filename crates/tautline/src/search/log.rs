//! What a search tells of its course.

use std::fmt;

use super::Status;
use crate::presolve::Reductions;

/// One line of the [log](crate::Settings::on_log). `Display` gives it as text.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LogEntry {
    /// The time since the search began.
    pub seconds: f64,
    /// The part of the solver that it comes from, such as `"cores"` or `"local search"`. The names may change.
    pub source: &'static str,
    /// What has happened.
    pub event: Event,
}

/// What a [`LogEntry`] tells. Objectives and bounds are in the model's own sense.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The search begins.
    #[non_exhaustive]
    Start {
        /// The variables, with those that translation has added.
        variables: usize,
        /// The clauses and the propagators.
        constraints: usize,
    },
    /// Presolve has done this.
    Presolve(Reductions),
    /// There is a better solution, with this objective if the model has one.
    Solution(Option<i64>),
    /// No solution can beat this.
    Bound(i64),
    /// There is no solution, or no better one.
    Proof,
    /// The search is over.
    End(Status),
}

impl fmt::Display for LogEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:8.3} s  {:<24}", self.seconds, self.source)?;
        match self.event {
            Event::Start { variables, constraints } => write!(f, "{variables} variables, {constraints} constraints"),
            Event::Presolve(reductions) => {
                let counts = reductions.counts().filter(|count| count.1 > 0);
                let counts: Vec<String> =
                    counts.map(|(name, count)| format!("{}: {count}", name.replace('_', " "))).collect();
                f.write_str(&if counts.is_empty() { "nothing to do".to_owned() } else { counts.join(", ") })
            }
            Event::Solution(Some(objective)) => write!(f, "solution {objective}"),
            Event::Solution(None) => f.write_str("solution"),
            Event::Bound(bound) => write!(f, "bound {bound}"),
            Event::Proof => f.write_str("proof"),
            Event::End(status) => write!(f, "{status}"),
        }
    }
}
