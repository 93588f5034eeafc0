//! Solving under assumptions, and finding those to blame.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::portfolio::{Member, Shared};
use super::searcher::{Role, Verdict};
use super::{Limits, Outcome, Problem, Settings, Stated, Stats, Status, solve};
use crate::domain::Lit;
use crate::error::Error;
use crate::propagate::Halt;

/// Assumptions and named constraints that cannot hold together with the rest of the model.
///
/// It is empty if the unnamed constraints alone have no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Core {
    assumptions: Vec<Lit>,
    names: Vec<String>,
    minimal: bool,
}

impl Core {
    /// The assumptions in it, in the order given.
    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    /// The [named constraints](crate::Model::add_named) in it, in the order added.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether leaving out any one member is proved to allow a solution. It is unless a limit was reached.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }
}

/// Solves with the assumptions as constraints, so that the whole portfolio can work; if that fails, looks for the reason.
pub(crate) fn solve_assuming(stated: Stated, assumptions: &[Lit], settings: Settings) -> Result<Outcome, Error> {
    let settings = settings.started();
    let (limits, seed) = (settings.limits.clone(), settings.seed);
    let mut flat = Cow::Borrowed(stated.flat);
    assumptions.iter().for_each(|&lit| flat.to_mut().add_clause([lit]));
    let mut outcome = solve(Stated { flat: &flat, ..stated }, settings)?;
    if outcome.status != Status::Infeasible {
        return Ok(outcome);
    }
    let selectors = &stated.flat.selectors;
    let mut suspects: Vec<Lit> =
        selectors.iter().map(|selector| selector.0).chain(assumptions.iter().copied()).collect();
    let (minimal, spent) =
        shrink(Stated { objective: None, ..stated }, &mut suspects, limits.after(&outcome.stats), seed)?;
    suspects.sort_unstable();
    let is_guilty = |lit: &Lit| suspects.binary_search(lit).is_ok();
    let mut listed = HashSet::new();
    let guilty = assumptions.iter().copied().filter(|lit| is_guilty(lit) && listed.insert(*lit)).collect();
    let names = selectors.iter().filter(|selector| is_guilty(&selector.0)).map(|selector| selector.1.clone()).collect();
    outcome.core = Some(Core { assumptions: guilty, names, minimal });
    outcome.stats += spent;
    Ok(outcome)
}

/// Drops from a set that conflicts each member that is not needed, and says whether it got to the end.
fn shrink(stated: Stated, core: &mut Vec<Lit>, limits: Limits, seed: u64) -> Result<(bool, Stats), Error> {
    let shared = Shared::new(Limits { solutions: None, ..limits }, None, &|_, _| {});
    let (role, mut clock) = (Role { enforces_named: false, ..Role::free(seed) }, shared.clock());
    let problem = Problem::new(stated, &mut clock).map_err(Halt::from);
    let member = problem.and_then(|problem| Member::with_clock(&Arc::new(problem), &shared, role, clock));
    let minimal = member.and_then(|mut member| try_without_each(&mut member, core)).unwrap_or_else(|halt| {
        shared.halt(halt);
        false
    });
    shared.ending().map(|_| (minimal, shared.stats()))
}

fn try_without_each(member: &mut Member, core: &mut Vec<Lit>) -> Result<bool, Halt> {
    // The first `needed` members are known to be needed. The first try leaves nothing out.
    let (mut needed, mut left_out) = (0, None);
    while needed < core.len() {
        member.searcher.engine.clock.ticks += core.len() as u64;
        member.searcher.assume(core.iter().enumerate().filter(|entry| Some(entry.0) != left_out).map(|entry| *entry.1));
        match member.run(u64::MAX, u64::MAX)? {
            Verdict::Solution => needed += 1,
            Verdict::Exhausted => core.clear(),
            // It keeps the order, and must contain all that are needed.
            Verdict::Refuted(smaller) => *core = smaller,
            Verdict::Paused => return Ok(false),
        }
        left_out = Some(needed);
    }
    Ok(true)
}
