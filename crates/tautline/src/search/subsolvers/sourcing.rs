//! The Lagrangian relaxation of a sourcing problem, whether a constraint states it or linear rows do.

use std::sync::Arc;

use crate::relax::sourcing::{Suppliers, recognize};
use crate::search::Problem;
use crate::search::tree::RelaxationPlan;

/// The complete search gets the rest. Its linear relaxation closes the last of the gap faster where counts are large.
const SHARE: f64 = 0.85;
/// Rows are searched for the structure only if the objective has so many terms that are not Boolean.
const LEAST_AMOUNTS: usize = 3;

pub(super) fn stated(problem: &Problem) -> Option<RelaxationPlan> {
    let (total, sourcing, counts) = problem.structure.sourcing.first()?.clone();
    counts.iter().all(|&count| problem.flat.domains.lb(count) >= 0).then_some(())?;
    Some(RelaxationPlan::new(SHARE, move |team| {
        team.lagrangian(total, &counts, Suppliers::new(Arc::clone(&sourcing), &counts))
    }))
}

pub(super) fn in_rows(problem: &Problem) -> Option<RelaxationPlan> {
    let (objective, structure) = (problem.objective()?.var, &problem.structure);
    let is_likely =
        structure.objective_integers > LEAST_AMOUNTS && structure.sourcing.is_empty() && structure.has_many_rows;
    is_likely.then(|| {
        RelaxationPlan::new(SHARE, move |team| {
            let is_by_subgradient = team.problem.strategy().subgradient;
            let found = team.with_enforced_domains(|flat, domains, clock| recognize(flat, objective, domains, clock));
            Some(found??.by_subgradient(is_by_subgradient))
        })
    })
}
