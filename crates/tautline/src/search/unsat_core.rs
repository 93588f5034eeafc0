//! Solving under assumptions, and finding those to blame.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::portfolio::{Member, Shared};
use super::searcher::{Role, Verdict};
use super::{Limits, Outcome, Problem, Settings, Stated, Stats, Status, solve};
use crate::constraints::formula::Flat;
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
    pub(super) fn new(flat: &Flat, assumptions: &[Lit], mut members: Vec<Lit>, minimal: bool) -> Self {
        members.sort_unstable();
        let (is_guilty, mut listed) = (|lit: &Lit| members.binary_search(lit).is_ok(), HashSet::new());
        let assumptions = assumptions.iter().copied().filter(|lit| is_guilty(lit) && listed.insert(*lit)).collect();
        let names = flat
            .selectors
            .iter()
            .filter(|selector| is_guilty(&selector.0))
            .map(|selector| selector.1.clone())
            .collect();
        Self { assumptions, names, minimal }
    }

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
    let mut suspects = suspects(stated.flat, assumptions);
    let (minimal, spent) =
        shrink(Stated { objective: None, ..stated }, &mut suspects, limits.after(&outcome.stats), seed)?;
    outcome.core = Some(Core::new(stated.flat, assumptions, suspects, minimal));
    outcome.stats += spent;
    Ok(outcome)
}

/// The switches of the named constraints, and the assumptions.
pub(super) fn suspects(flat: &Flat, assumptions: &[Lit]) -> Vec<Lit> {
    let named = flat.selectors.iter().map(|selector| selector.0).filter(|switch| !flat.scopes.contains(switch));
    named.chain(assumptions.iter().copied().filter(|lit| !flat.scopes.contains(lit))).collect()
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

pub(super) fn try_without_each(member: &mut Member, core: &mut Vec<Lit>) -> Result<bool, Halt> {
    // The first `needed` members are known to be needed. The first try leaves nothing out.
    let (mut needed, mut left_out, scopes) = (0, None, member.searcher.problem.flat.scopes.clone());
    while needed < core.len() {
        member.searcher.engine.clock.ticks += core.len() as u64;
        let kept = core.iter().enumerate().filter(|entry| Some(entry.0) != left_out).map(|entry| *entry.1);
        member.searcher.assume(scopes.iter().copied().chain(kept));
        match if member.repair_best()?.is_some() { Verdict::Solution } else { member.run(u64::MAX, u64::MAX)? } {
            Verdict::Solution => needed += 1,
            Verdict::Exhausted => core.clear(),
            // It keeps the order, and must contain all that are needed.
            Verdict::Refuted(smaller) => *core = smaller.into_iter().filter(|lit| !scopes.contains(lit)).collect(),
            Verdict::Paused => return Ok(false),
        }
        left_out = Some(needed);
    }
    Ok(true)
}
