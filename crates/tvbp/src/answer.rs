//! The result of a search.

use std::time::Duration;

use tautline::{Outcome, Progress, Stats, Status};
use tautline_io::Decimal;

use crate::{Conflict, Delivery, Instance, Plan};

/// The best plan found, and what was proved.
#[derive(Clone, Debug)]
pub struct Answer {
    status: Status,
    objective: Option<Decimal>,
    bound: Option<Decimal>,
    plan: Option<Plan>,
    deliveries: Vec<Delivery>,
    conflict: Option<Conflict>,
    stats: Stats,
    history: Vec<Progress>,
}

impl Answer {
    /// `found` is the plan with its revenue. That and `bound` are in the model's unit.
    pub(crate) fn new(
        instance: &Instance,
        outcome: &Outcome,
        found: Option<(Plan, i64)>,
        bound: Option<i64>,
        conflict: Option<Conflict>,
    ) -> Self {
        let (plan, revenue) = found.unzip();

        Self {
            status: outcome.status(),
            objective: revenue.map(|revenue| instance.revenue(revenue)),
            bound: bound.map(|bound| instance.revenue(bound)),
            deliveries: plan.iter().flat_map(|plan| plan.deliveries(instance)).collect(),
            plan,
            conflict,
            stats: *outcome.stats(),
            history: outcome.history().to_vec(),
        }
    }

    /// The answer when a limit is reached before there is a model.
    pub(crate) fn without_search() -> Self {
        Self {
            status: Status::Unknown,
            objective: None,
            bound: None,
            plan: None,
            deliveries: Vec::new(),
            conflict: None,
            stats: Stats::default(),
            history: Vec::new(),
        }
    }

    pub(crate) fn timed(mut self, time: Duration) -> Self {
        self.stats.seconds = time.as_secs_f64();
        self
    }

    /// What was found and what was proved about the model's objective, which is the revenue unless you set another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The revenue of the plan.
    pub fn objective(&self) -> Option<Decimal> {
        self.objective
    }

    /// A revenue that no plan can beat. A model with another objective proves none.
    pub fn bound(&self) -> Option<Decimal> {
        self.bound
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// Each package's audiences against its guarantees; empty without a plan.
    pub fn deliveries(&self) -> &[Delivery] {
        &self.deliveries
    }

    /// The packages, zones and breaks that collide, if the week's own rules allow no plan.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time. The revenue is in the unit that [`Instance::revenue`] converts from.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}
