//! What a search found and proved.

use tautline::{Progress, Stats, Status};

use crate::{Plan, Requirement};

/// A plan counts as optimal when the bound is this close, which matters only if the engine's ratings are rounded.
const TOLERANCE: f64 = 1e-9;

/// What a search found.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) status: Status,
    pub(crate) best: Option<(Plan, f64)>,
    pub(crate) bound: Option<f64>,
    pub(crate) conflict: Vec<Requirement>,
    pub(crate) stats: Stats,
    pub(crate) history: Vec<Progress>,
}

impl Answer {
    /// What was found and what was proved about the model's objective, which is the interference unless you set another.
    /// For the interference, [`Status::Optimal`] means that no plan is better by more than 10⁻⁹.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The interference of the plan, as [`check`](crate::check) gives it.
    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.1)
    }

    /// No plan has less interference than this. A model with another objective proves no such bound.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.best.as_ref().map(|best| &best.0)
    }

    /// If there is no plan, a small set of requirements that cannot hold together. It is empty if the limits ran out
    /// first, or if a constraint of your own is to blame.
    pub fn conflict(&self) -> &[Requirement] {
        &self.conflict
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time. The interference is times
    /// [`Instance::cost_scale`](crate::Instance::cost_scale).
    pub fn history(&self) -> &[Progress] {
        &self.history
    }

    /// The answer when a limit is reached before there is a model.
    pub(crate) fn without_search(start: Option<(Plan, f64)>) -> Self {
        let status = if start.is_some() { Status::Feasible } else { Status::Unknown };
        Answer { status, best: start, bound: None, conflict: Vec::new(), stats: Stats::default(), history: Vec::new() }
    }

    /// The engine's proof is about ratings that were rounded down, so it is a bound, and perhaps not the optimum.
    pub(crate) fn reconcile_rounding(&mut self) {
        if let (Some(objective), Some(bound)) = (self.objective(), self.bound) {
            if objective - bound <= TOLERANCE {
                self.bound = Some(if self.status == Status::Optimal { objective } else { bound.min(objective) });
            } else {
                self.status = Status::Feasible;
            }
        }
    }
}
