//! The special searches that a model gets by its structure, as members of the portfolio.

mod allocation;
mod feedback_set;
mod pairwise;
mod repair;
mod sourcing;
mod spacing;

pub(super) use allocation::AllocationSubsolver;
pub(super) use repair::Repair;

use super::Problem;
use super::strategy::WorkerPlan;
use super::tree::RelaxationPlan;
use crate::presolve::Reductions;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Allocation,
    FeedbackSet,
    Sourcing,
    SourcingInRows,
    Repair,
    PairwiseCosts,
    PairwiseBound,
}

impl Kind {
    /// For the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Allocation => "allocation",
            Self::FeedbackSet => "feedback set",
            Self::Sourcing | Self::SourcingInRows => "sourcing",
            Self::Repair => "distances",
            Self::PairwiseCosts => "pairwise annealing",
            Self::PairwiseBound => "message passing",
        }
    }

    /// Whether presolve has recovered something that this subsolver reads.
    pub fn gains_from(self, reductions: &Reductions) -> bool {
        match self {
            Self::Allocation | Self::FeedbackSet | Self::Sourcing | Self::SourcingInRows => false,
            Self::Repair => reductions.pair_relations > 0,
            Self::PairwiseCosts | Self::PairwiseBound => reductions.pair_relations + reductions.pair_costs > 0,
        }
    }
}

#[derive(Clone)]
pub(super) enum Plan {
    Worker(WorkerPlan),
    Tree(RelaxationPlan),
    Allocation(allocation::AllocationPlan),
}

pub(super) struct SubsolverPlan {
    pub kind: Kind,
    pub plan: Plan,
}

/// The rows are searched for structure only if `is_final`: no presolve is to come.
pub(super) fn choose(problem: &Problem, is_final: bool) -> Vec<SubsolverPlan> {
    let strategy = problem.strategy();
    let (search, bound) = strategy.local_search.then(|| pairwise::plans(problem)).flatten().unzip();
    let plans = [
        (Kind::FeedbackSet, strategy.relaxations.then(|| feedback_set::plan(problem).map(Plan::Tree))),
        (Kind::Sourcing, strategy.relaxations.then(|| sourcing::stated(problem).map(Plan::Tree))),
        (Kind::SourcingInRows, (strategy.relaxations && is_final).then(|| sourcing::in_rows(problem).map(Plan::Tree))),
        (Kind::Allocation, strategy.local_search.then(|| allocation::plan(problem).map(Plan::Allocation))),
        (Kind::Repair, strategy.local_search.then(|| repair::plan(problem).map(Plan::Worker))),
        (Kind::PairwiseCosts, Some(search.map(Plan::Worker))),
        (Kind::PairwiseBound, Some(bound.map(Plan::Tree))),
    ];
    plans.into_iter().filter_map(|(kind, plan)| Some(SubsolverPlan { kind, plan: plan?? })).collect()
}
