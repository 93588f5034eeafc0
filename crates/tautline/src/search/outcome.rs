use std::fmt;
use std::ops::AddAssign;

use super::{Core, Solution};
use crate::presolve::Reductions;

/// What a search found out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// The solution is proved to be the best.
    Optimal,
    /// There is a solution. If the model has an objective, a better one may exist.
    Feasible,
    /// It is proved that there is no solution.
    Infeasible,
    /// The search stopped with neither a solution nor a proof.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}

/// Why a search ended before its job was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit was reached.
    Time,
    /// The limit on conflicts was reached.
    Conflicts,
    /// The limit on work was reached.
    Work,
    /// The limit on solutions was reached.
    Solutions,
    /// The [`Cancel`](crate::Cancel) handle was used.
    Cancelled,
    /// One branch of the search took millions of changes, as when bounds creep round a cycle of non-linear constraints on very wide domains.
    Memory,
    /// The strategy is incomplete, and has tried all that it may.
    Incomplete,
    /// The objective is within the [gap](crate::Limits::with_gap) of its bound.
    Gap,
}

/// Counts over all threads of a search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Wall-clock time.
    pub seconds: f64,
    /// Branches taken.
    pub nodes: u64,
    /// Dead ends met.
    pub conflicts: u64,
    /// Restarts.
    pub restarts: u64,
    /// Runs of propagators.
    pub propagations: u64,
    /// Solutions found; when optimising, each is better than the last.
    pub solutions: u64,
    /// Work in the ticks of [`Limits::with_work`](crate::Limits::with_work).
    pub work: u64,
    /// What presolve did.
    pub presolve: Reductions,
}

/// Counts in a search that ran before or after this one.
impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.seconds += other.seconds;
        self.nodes += other.nodes;
        self.conflicts += other.conflicts;
        self.restarts += other.restarts;
        self.propagations += other.propagations;
        self.solutions += other.solutions;
        self.work += other.work;
        self.presolve += other.presolve;
    }
}

/// The state of an optimisation at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the search began.
    pub seconds: f64,
    /// The objective of the best solution so far.
    pub objective: Option<i64>,
    /// A value that no solution can beat.
    pub bound: Option<i64>,
}

/// The result of [`Model::solve`](crate::Model::solve).
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) status: Status,
    pub(super) solution: Option<Solution>,
    pub(super) bound: Option<i64>,
    pub(super) stopped_by: Option<Stop>,
    pub(super) core: Option<Core>,
    pub(super) stats: Stats,
    pub(super) history: Vec<Progress>,
}

impl Outcome {
    /// Without a history, a core or a reason to have stopped.
    pub(super) fn new(status: Status, solution: Option<Solution>, stats: Stats) -> Self {
        let bound = solution.as_ref().and_then(Solution::objective).filter(|_| status == Status::Optimal);
        Self { status, solution, bound, stopped_by: None, core: None, stats, history: Vec::new() }
    }

    /// What was found and what was proved.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The best solution found.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }

    /// The objective of the best solution found.
    pub fn objective(&self) -> Option<i64> {
        self.solution.as_ref()?.objective()
    }

    /// A proved value that no solution can beat: from below when minimising, from above when maximising.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// Why the search ended early, or `None` if it did its job.
    pub fn stopped_by(&self) -> Option<Stop> {
        self.stopped_by
    }

    /// What conflicts, when [`solve_assuming`](crate::Model::solve_assuming) or [`conflict`](crate::Model::conflict)
    /// proves that there is no solution.
    pub fn core(&self) -> Option<&Core> {
        self.core.as_ref()
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The objective and the bound over time. Steps that follow each other closely are merged.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}
