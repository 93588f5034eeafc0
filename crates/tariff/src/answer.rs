//! What a search returns.

use tautline::{Progress, Stats, Status};

use crate::{Bill, Conflict, Money, Options, Plan};

/// A plan with its bill.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// What to sign and carry.
    pub plan: Plan,
    /// What that costs.
    pub bill: Bill,
}

/// The best plan found, and what is proved about it.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) status: Status,
    pub(crate) best: Option<Alternative>,
    pub(crate) bound: Option<Money>,
    pub(crate) alternatives: Vec<Alternative>,
    pub(crate) alternatives_complete: bool,
    pub(crate) conflict: Option<Conflict>,
    pub(crate) stats: Stats,
    pub(crate) history: Vec<Progress>,
}

impl Answer {
    /// The answer before any search.
    pub(crate) fn unknown(options: &Options) -> Answer {
        let (best, bound, alternatives, conflict, stats, history) = Default::default();
        let (status, alternatives_complete) = (Status::Unknown, options.alternatives == 0);
        Answer { status, best, bound, alternatives, alternatives_complete, conflict, stats, history }
    }

    /// Takes a valid `start` as the best plan, unless the search has found a cheaper one.
    pub(crate) fn unless_beaten_by(self, start: Option<Alternative>) -> Answer {
        match start.filter(|start| self.objective().is_none_or(|total| total >= start.bill.total())) {
            None => self,
            best if self.status == Status::Unknown => Answer { status: Status::Feasible, best, ..self },
            best => Answer { best, ..self },
        }
    }

    /// Whether there is a plan, and whether it is proved the best by the model's objective, which is the bill unless you
    /// set another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The total of the best plan's bill.
    pub fn objective(&self) -> Option<Money> {
        self.bill().map(Bill::total)
    }

    /// No plan costs less than this. A model with another objective proves no such bound.
    pub fn bound(&self) -> Option<Money> {
        self.bound
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.best.as_ref().map(|best| &best.plan)
    }

    /// The itemised bill of the best plan.
    pub fn bill(&self) -> Option<&Bill> {
        self.best.as_ref().map(|best| &best.bill)
    }

    /// The next cheapest plans that [`Options::alternatives`](crate::Options::alternatives) asked for, each
    /// proved to be the next.
    pub fn alternatives(&self) -> &[Alternative] {
        &self.alternatives
    }

    /// Whether the alternatives are as many as were asked for, or all that exist. If not, a limit came first.
    pub fn alternatives_complete(&self) -> bool {
        self.alternatives_complete
    }

    /// Why there is no plan. It is `None` if there is one, and when it takes a constraint added to the
    /// compiled model to rule out all plans.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// The work of all searches together.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time. The bill is in units of [`Instance::grain`](crate::Instance::grain).
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}
