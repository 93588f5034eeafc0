//! What a search found and proved.

use tautline::{Progress, Stats, Status};

use crate::{Bottleneck, Plan};

/// What a search found and proved.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) status: Status,
    pub(crate) bound: Option<i64>,
    pub(crate) plan: Option<Plan>,
    pub(crate) bottleneck: Bottleneck,
    pub(crate) stats: Stats,
    pub(crate) history: Vec<Progress>,
}

impl Answer {
    /// Whether there is a plan, and what is proved about the model's objective, which is the highest frequency unless
    /// you set another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The highest frequency of the plan.
    pub fn objective(&self) -> Option<i64> {
        self.plan.as_ref().map(Plan::highest)
    }

    /// No plan has a lower highest frequency. A model with another objective proves no such bound.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// The cells that give the best lower bound known before the search.
    pub fn bottleneck(&self) -> &Bottleneck {
        &self.bottleneck
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }

    /// Counts an earlier search into this one.
    pub(crate) fn after(mut self, earlier: Self) -> Self {
        let (stats, before) = (&mut self.stats, earlier.stats);
        let reached = earlier.history.last().copied().unwrap_or_default();
        for step in &mut self.history {
            step.seconds += before.seconds;
            (step.objective, step.bound) = (step.objective.or(reached.objective), step.bound.or(reached.bound));
        }
        self.history.splice(..0, earlier.history);
        *stats += before;
        if self.status == Status::Unknown { Self { stats: self.stats, history: self.history, ..earlier } } else { self }
    }
}
