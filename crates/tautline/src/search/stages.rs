//! Several objectives, each among the best solutions for those before it.

use std::borrow::Cow;

use super::{Limits, Outcome, Settings, Solution, Stated, Status, solve_assuming};
use crate::domain::{IntVar, Lit};
use crate::error::Error;
use crate::presolve::Objective;

/// The part of what is left of the limits that an objective may take, if another comes after it.
const PART: f64 = 0.6;

/// `later` come after the objective of `stated`. The outcome's objective, bound and history are those of the first.
pub(crate) fn solve_in_stages(
    stated: Stated,
    later: &[Objective],
    mut solve_first: impl FnMut(Settings) -> Result<Outcome, Error>,
    assumptions: &[Lit],
    settings: Settings,
) -> Result<Outcome, Error> {
    let mut settings = settings.started();
    let limits = settings.limits.clone();
    let mut outcome = solve_first(settings.reborrow().limits(limits.part(PART)))?;
    if outcome.status == Status::Unknown && !limits.is_cancelled() {
        let spent = outcome.stats;
        outcome = solve_first(settings.reborrow().limits(limits.after(&spent)))?;
        outcome.stats += spent;
    }
    let (strategy, mut flat) = (stated.without_objective(), Cow::Borrowed(stated.flat));
    let (mut on_solution, mut earlier) = (settings.on_solution.take(), stated.objective);
    settings.on_progress = None;
    for (place, &objective) in later.iter().enumerate() {
        let Some(best) = outcome.solution.clone() else { break };
        let value = |solution: &Solution, objective: Objective| solution.assignment().value(objective.var);
        earlier
            .replace(objective)
            .into_iter()
            .for_each(|earlier| flat.to_mut().add_clause([earlier.var.le(value(&best, earlier))]));
        let hints: Vec<(IntVar, i64)> =
            best.raw_values().iter().enumerate().skip(1).map(|(var, &value)| (flat.domains.var(var), value)).collect();
        let left = Limits { solutions: None, ..limits.after(&outcome.stats) };
        let report = |solution: &Solution| {
            if let Some(callback) =
                on_solution.as_mut().filter(|_| value(solution, objective) < value(&best, objective))
            {
                callback(&solution.with_objective(stated.objective));
            }
        };
        let own = settings
            .reborrow()
            .limits(if place + 1 < later.len() { left.part(PART) } else { left })
            .on_solution(report);
        let stage = solve_assuming(
            Stated { flat: &flat, objective: Some(objective), hints: &hints, strategy: &strategy },
            assumptions,
            own,
        )?;
        if stage.status != Status::Optimal {
            (outcome.status, outcome.stopped_by) = (Status::Feasible, outcome.stopped_by.or(stage.stopped_by));
        }
        let better = stage.solution.filter(|solution| value(solution, objective) <= value(&best, objective));
        outcome.solution = Some(better.map_or(best, |solution| solution.with_objective(stated.objective)));
        outcome.stats += stage.stats;
    }
    Ok(outcome)
}
