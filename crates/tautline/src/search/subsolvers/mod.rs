//! The special searches that a model gets by its structure, as members of the portfolio.

mod feedback_set;
mod pairwise;
mod repair;

pub(super) use repair::Repair;

use super::Problem;
use super::strategy::WorkerPlan;
use crate::presolve::Reductions;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    FeedbackSet,
    Repair,
    PairwiseCosts,
}

impl Kind {
    /// Whether presolve has recovered something that this subsolver reads.
    pub fn gains_from(self, reductions: &Reductions) -> bool {
        match self {
            Self::FeedbackSet => false,
            Self::Repair => reductions.pair_relations > 0,
            Self::PairwiseCosts => reductions.pair_relations + reductions.pair_costs > 0,
        }
    }
}

pub(super) struct Subsolver {
    pub kind: Kind,
    pub plan: WorkerPlan,
}

pub(super) fn choose(problem: &Problem) -> Vec<Subsolver> {
    let strategy = problem.strategy();
    let plans = [
        (Kind::FeedbackSet, strategy.relaxations.then(|| feedback_set::plan(problem))),
        (Kind::Repair, strategy.local_search.then(|| repair::plan(problem))),
        (Kind::PairwiseCosts, strategy.local_search.then(|| pairwise::plan(problem))),
    ];
    plans.into_iter().filter_map(|(kind, plan)| Some(Subsolver { kind, plan: plan?? })).collect()
}
