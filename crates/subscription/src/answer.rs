//! What a search found and proved.

use tautline::{Outcome, Progress, Stats, Status};

use crate::check::check_order;
use crate::selection::Selection;
use crate::{Cycle, Instance, Plan};

/// What a search found.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) status: Status,
    pub(crate) plan: Option<(Plan, i64)>,
    pub(crate) bound: Option<i64>,
    pub(crate) conflict: Option<Cycle>,
    pub(crate) stats: Stats,
    pub(crate) history: Vec<Progress>,
}

impl Answer {
    /// There is no `outcome` if a limit was reached before there was a model.
    pub(crate) fn new(instance: &Instance, outcome: Option<&Outcome>, order: Option<Vec<usize>>) -> Self {
        // A plan that a limit cut short may keep precedences by luck, so it is weighed anew.
        let plan = order.and_then(|order| Some((Plan::of(instance, &order), check_order(instance, &order)?)));
        debug_assert!(
            plan.is_some() || outcome.and_then(Outcome::solution).is_none(),
            "a solution of the model is a valid plan"
        );
        let conflict = if plan.is_none() { Selection::required(instance).order().err() } else { None };
        let status = match outcome.map_or(Status::Unknown, Outcome::status) {
            Status::Unknown if plan.is_some() => Status::Feasible,
            Status::Unknown if conflict.is_some() => Status::Infeasible,
            status => status,
        };
        let (stats, history) =
            outcome.map(|outcome| (*outcome.stats(), outcome.history().to_vec())).unwrap_or_default();
        Self { status, plan, bound: outcome.and_then(Outcome::bound), conflict, stats, history }
    }

    /// What was found and what was proved about the model's objective, which is the weight unless you set another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref().map(|(plan, _)| plan)
    }

    /// The weight of the features and precedences that the plan keeps.
    pub fn objective(&self) -> Option<i64> {
        self.plan.as_ref().map(|&(_, weight)| weight)
    }

    /// A proved weight that no plan exceeds. A model with another objective proves none.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// The cycle among the required items, if that is why there is no plan.
    pub fn conflict(&self) -> Option<&Cycle> {
        self.conflict.as_ref()
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}
