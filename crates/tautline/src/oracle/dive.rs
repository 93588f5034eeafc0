//! Random dives that audit each explanation and each fixpoint.

use super::Consistency;
use super::brute::{Meaning, for_each_assignment, random_literal};
use crate::clock::Clock;
use crate::domain::{Assignment, Cause, Domains, Fact, IntVar, Lit};
use crate::model::Model;
use crate::propagate::{Engine, Halt};
use crate::search::{Limits, Solution};

const DIVES: usize = 12;
/// Hidden variables can multiply the solutions; explanations are tested against this many at most.
const MAX_WITNESSES: u64 = 20_000;
/// Descriptions are tested against this many.
const MAX_DESCRIBED: usize = 300;
/// Consistency is not checked on a box of more assignments than this.
const MAX_BOX: u64 = 50_000;

pub(super) fn check(
    model: &Model,
    vars: &[IntVar],
    meaning: &Meaning,
    claim: Consistency,
    seed: u64,
) -> Result<(), String> {
    let all: Vec<IntVar> = (1..model.domains().var_count()).map(|var| model.domains().var(var)).collect();
    let mut plain = model.clone();
    plain.strategy_mut().learning(false);
    let witnesses = plain.solutions_over(&all, Limits::none().with_solutions(MAX_WITNESSES));
    let witnesses: Vec<Solution> = witnesses.map_err(|error| error.to_string())?.collect();
    super::statements::check(model, &witnesses[..witnesses.len().min(MAX_DESCRIBED)])?;

    let Ok((mut engine, consistent)) = model.flat.engine(true, true, &mut Clock::default()) else { return Ok(()) };
    if !consistent || engine.propagate().is_err() {
        return Ok(());
    }
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut path = Vec::new();
    for _ in 0..DIVES {
        let located = |path: &[Lit], fault: String| format!("after deciding {path:?}: {fault}");
        loop {
            check_consistency(&engine.domains, vars, meaning, claim).map_err(|fault| located(&path, fault))?;
            let Some(lit) = random_literal(&engine.domains, &all, rng.u64(..)) else { break };
            path.push(lit);
            let start = engine.domains.now();
            engine.decide(lit);
            let result = engine.propagate();
            audit(&mut engine, start, &result, &witnesses).map_err(|fault| located(&path, fault))?;
            if result.is_err() {
                break;
            }
        }
        // Going only part of the way back tests incremental state.
        path.truncate(rng.usize(..path.len().max(1)));
        engine.backtrack(path.len(), |_| {});
    }
    Ok(())
}

/// Checks the explanation of each event from `start` on, for a bound also in each weaker form, and that of the conflict.
fn audit(engine: &mut Engine, start: u32, result: &Result<(), Halt>, witnesses: &[Solution]) -> Result<(), String> {
    let (_, mut graph) = engine.analysis();
    let mut facts = Vec::new();
    let refute = |facts: &[Fact], lit: Lit| {
        let breaks = |values: &Assignment| facts.iter().all(|fact| values.is_true(fact.lit)) && !values.is_true(lit);
        witnesses.iter().find(|witness| breaks(&witness.assignment())).map_or(Ok(()), |witness| {
            let reason: Vec<Lit> = facts.iter().map(|fact| fact.lit).collect();
            Err(format!("{reason:?} does not imply `{lit:?}`, as {:?} shows", &witness.raw_values()[1..]))
        })
    };
    for position in start..graph.domains.now() {
        let event = *graph.domains.event(position);
        if event.cause.unpack() == Cause::Decision {
            continue;
        }
        let weakest = if event.lit().is_bound() { event.old + 1 } else { event.value };
        for value in (weakest..=event.value).rev().take(4).chain([weakest]) {
            let lit = Lit { value, ..event.lit() };
            facts.clear();
            graph
                .antecedents(Fact { lit, position, atom: crate::domain::Atom::NONE }, &mut facts)
                .map_err(|error| error.to_string())?;
            refute(&facts, lit)?;
        }
    }
    if let Err(Halt::Conflict(failure)) = result {
        facts.clear();
        graph.nogood(*failure, &mut facts).map_err(|error| error.to_string())?;
        refute(&facts, Lit::FALSE)?;
    }
    Ok(())
}

fn check_consistency(domains: &Domains, vars: &[IntVar], meaning: &Meaning, claim: Consistency) -> Result<(), String> {
    let choices: Vec<Vec<i64>> = match claim {
        Consistency::None => return Ok(()),
        Consistency::Bounds => vars.iter().map(|&var| (domains.lb(var)..=domains.ub(var)).collect()).collect(),
        Consistency::Domain => vars.iter().map(|&var| domains.values(var).collect()).collect(),
    };
    if choices.iter().fold(1, |size: u64, list| size.saturating_mul(list.len() as u64)) > MAX_BOX {
        return Ok(());
    }
    let mut unsupported = choices.clone();
    if claim == Consistency::Bounds {
        unsupported = vars.iter().map(|&var| vec![domains.lb(var), domains.ub(var)]).collect();
    }
    for_each_assignment(&choices, |values| {
        if meaning(&Assignment::of_values(values)) {
            unsupported.iter_mut().zip(&values[1..]).for_each(|(left, value)| left.retain(|other| other != value));
        }
    });
    match vars.iter().zip(unsupported).find(|(_, left)| !left.is_empty()) {
        Some((var, left)) => {
            Err(format!("{claim:?} consistency is claimed, but {var:?} keeps {left:?} in {choices:?}"))
        }
        None => Ok(()),
    }
}
