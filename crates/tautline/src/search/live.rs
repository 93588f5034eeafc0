//! One complete search that answers question after question about a growing model.

use std::sync::{Arc, LazyLock};

use super::portfolio::{Member, Shared};
use super::searcher::{Extent, Role, Searcher, Verdict};
use super::unsat_core::{suspects, try_without_each};
use super::{Core, Limits, Outcome, Problem, Progress, Settings, Solution, Stated, Status, Strategy, solve_assuming};
use crate::constraints::formula::Flat;
use crate::domain::{IntVar, Lit};
use crate::error::Error;
use crate::propagate::Halt;

/// A question that takes more ticks than this, and more for each part of the model's size, goes to the whole portfolio.
const PATIENCE: (u64, u64) = (20_000_000, 300);

/// What the search is bound to between questions.
fn no_problem() -> Arc<Problem<'static>> {
    static EMPTY: LazyLock<(Flat, Strategy)> = LazyLock::new(|| (Flat::new(), Strategy::default()));
    Arc::new(Problem::unread(Stated { flat: &EMPTY.0, objective: None, hints: &[], strategy: &EMPTY.1 }))
}

#[derive(Default)]
pub(crate) struct Live {
    /// With the mark of its model, and how much of that it has.
    search: Option<(Searcher<'static>, u32, Extent)>,
    /// What has narrowed the model's domains since the last question.
    pub units: Vec<Lit>,
    pub last: Option<Solution>,
    /// The size of the model of which that is a solution, unless something was added that it may break.
    last_size: Option<u64>,
}

enum Finding {
    Solved(Solution),
    /// The members of a core, and whether it is minimal.
    Refuted(Vec<Lit>, bool),
    Open,
}

impl Live {
    /// Leads the next search towards these values of the variables, in the place of the last solution.
    pub fn steer(&mut self, values: Vec<i64>) {
        self.search
            .iter_mut()
            .for_each(|search| search.0.decider.best = Some(Solution::new(values.clone(), Arc::new([]), None)));
    }

    /// Makes a solution the last one. It need not be one of the model as it is now.
    pub fn remember(&mut self, solution: Solution) {
        self.last_size = None;
        self.return_to(solution);
    }

    /// As [`remember`](Self::remember), for a solution of the model as it was at the last question.
    pub fn return_to(&mut self, solution: Solution) {
        self.search.iter_mut().for_each(|search| search.0.decider.best = Some(solution.clone()));
        self.last = Some(solution);
    }

    /// A core is minimal only if it `is_blaming`.
    pub fn solve(
        &mut self,
        stated: Stated,
        assumptions: &[Lit],
        is_blaming: bool,
        settings: Settings,
    ) -> Result<Outcome, Error> {
        let (mut settings, flat) = (settings.started(), stated.flat);
        self.search.take_if(|search| search.1 != flat.mark());
        let is_current =
            self.search.is_some() && self.units.is_empty() && self.last_size == Some(flat.size()) && !flat.infeasible;
        let known =
            self.last.clone().filter(|last| is_current && assumptions.iter().all(|lit| last.assignment().is_true(lit)));
        let shared = Shared::new(Limits { solutions: None, ..settings.limits.clone() }, None, &|_, _| {});
        let mut best = known.map(|known| {
            if stated.objective.is_none() && known.objective().is_none() {
                known
            } else {
                known.with_objective(stated.objective)
            }
        });
        let finding = match &best {
            Some(known) if stated.objective.is_none() => Finding::Solved(known.clone()),
            _ if stated.strategy.is_fixed() || flat.infeasible => Finding::Open,
            _ => self.ask(stated, assumptions, is_blaming, &mut best, &shared, settings.seed).unwrap_or_else(|halt| {
                shared.halt(halt);
                Finding::Open
            }),
        };
        shared.ending()?;
        let mut stats = shared.stats();
        let outcome = match finding {
            Finding::Solved(solution) => {
                let (objective, status) =
                    (solution.objective(), stated.objective.map_or(Status::Feasible, |_| Status::Optimal));
                let progress = Progress { seconds: stats.seconds, objective, bound: objective };
                settings.on_solution.iter_mut().for_each(|callback| callback(&solution));
                settings.on_progress.iter_mut().for_each(|callback| callback(&progress));
                stats.solutions = 1;
                Outcome { history: vec![progress], ..Outcome::new(status, Some(solution), stats) }
            }
            Finding::Refuted(members, is_minimal) => Outcome {
                core: Some(Core::new(flat, assumptions, members, is_minimal)),
                ..Outcome::new(Status::Infeasible, None, stats)
            },
            Finding::Open => {
                let values = best.iter().flat_map(|best| best.raw_values().iter().enumerate().skip(1));
                let hints: Vec<(IntVar, i64)> = stated
                    .hints
                    .iter()
                    .copied()
                    .chain(values.map(|(var, &value)| (flat.domains.var(var), value)))
                    .collect();
                let limits = settings.limits.after(&stats);
                let mut outcome =
                    solve_assuming(Stated { hints: &hints, ..stated }, assumptions, settings.limits(limits))?;
                outcome.stats += stats;
                outcome
            }
        };
        if let Some(solution) = &outcome.solution {
            self.last_size = Some(flat.size()).filter(|_| self.units.is_empty());
            self.return_to(solution.clone());
        }
        Ok(outcome)
    }

    /// The search is lost if this fails.
    fn ask(
        &mut self,
        stated: Stated,
        assumptions: &[Lit],
        is_blaming: bool,
        best: &mut Option<Solution>,
        shared: &Shared,
        seed: u64,
    ) -> Result<Finding, Halt> {
        let (flat, units) = (stated.flat, std::mem::take(&mut self.units));
        self.last_size.take_if(|_| !units.is_empty());
        let (searcher, mut loaded) = match self.search.take() {
            Some((searcher, _, loaded)) => (searcher.bound_to(Arc::new(Problem::unread(stated))), loaded),
            None => {
                let (role, mut clock) = (Role { enforces_named: false, ..Role::free(seed) }, shared.clock());
                let searcher = Searcher::new(&Arc::new(Problem::new(stated, &mut clock)?), role, &mut clock)?;
                shared.add_work(searcher.engine.clock.ticks);
                self.last_size = None;
                (searcher, Extent { clauses: flat.clauses().count(), propagators: flat.propagators().len() })
            }
        };
        let mut member = Member::resuming(searcher, shared);
        let is_larger = flat.domains.var_count() > member.searcher.engine.domains.var_count()
            || flat.propagators().len() > loaded.propagators;
        if is_larger || !units.is_empty() || flat.clauses_from(loaded.clauses).next().is_some() {
            member.searcher.catch_up(&mut loaded, &units);
        }
        let finding = descend(&mut member, assumptions, is_blaming, best)?;
        self.search = Some((member.searcher.bound_to(no_problem()), flat.mark(), loaded));
        Ok(finding)
    }
}

/// Looks for a solution, and then for ever better ones.
fn descend(
    member: &mut Member,
    assumptions: &[Lit],
    is_blaming: bool,
    best: &mut Option<Solution>,
) -> Result<Finding, Halt> {
    let problem = Arc::clone(&member.searcher.problem);
    let (flat, objective) = (&problem.flat, problem.objective());
    let (assumed, end) =
        ([&flat.scopes[..], &suspects(flat, assumptions)].concat(), PATIENCE.0 + PATIENCE.1 * flat.size());
    loop {
        let cutoff = best.as_ref().zip(objective).map(|(best, own)| own.var.lt(best.assignment().value(own.var)));
        member.searcher.change_assumptions(assumed.iter().copied().chain(cutoff).collect());
        if objective.is_none()
            && let Some(solution) = member.repair_best()?
        {
            member.searcher.decider.best = Some(solution.clone());
            return Ok(Finding::Solved(solution));
        }
        let mut core = match member.run(end.saturating_sub(member.ticks()), u64::MAX)? {
            Verdict::Paused => return Ok(Finding::Open),
            Verdict::Solution => {
                let solution = member.searcher.solution()?;
                member.searcher.decider.best = Some(solution.clone());
                if objective.is_none() {
                    return Ok(Finding::Solved(solution));
                }
                *best = Some(solution);
                continue;
            }
            Verdict::Exhausted => Vec::new(),
            Verdict::Refuted(core) => core,
        };
        if let Some(best) = best.take() {
            return Ok(Finding::Solved(best));
        }
        core.retain(|lit| !flat.scopes.contains(lit));
        let is_minimal = is_blaming && try_without_each(member, &mut core)?;
        return Ok(Finding::Refuted(core, is_minimal));
    }
}
