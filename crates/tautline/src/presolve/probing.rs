//! Probing (Savelsbergh 1994): what follows from both values of a binary variable holds outright, and a value of a small
//! domain goes if it fails.

use std::mem;

use rustc_hash::FxHashMap;

use super::posted::{Clause, Posted};
use super::state::{Abort, MOST_VALUES, State, Step};
use crate::domain::{Cause, IntVar, Lit};
use crate::propagate::{Engine, Halt, Singleton};

const MOST_PROBED_VALUES: u64 = 64;
/// Probing values takes up to so many times the rule's budget, for as long as it removes some.
const MOST_EXTENSION: u64 = 20;

/// What probing found beside the root domains of its engine.
#[derive(Default)]
struct Findings {
    failed: u64,
    bounds: u64,
    equivalent: Vec<[Lit; 2]>,
}

pub(super) fn probe(state: &mut State) -> Step {
    let binary: Vec<usize> = (1..state.var_count()).filter(|&var| state.is_open(var) && state.is_binary(var)).collect();
    if binary.is_empty() {
        return Ok(());
    }
    with_engine(state, |engine, findings| probe_each(engine, &binary, findings))
}

pub(super) fn probe_values(state: &mut State) -> Step {
    let is_small =
        |&var: &IntVar| state.is_open(var.index()) && (3..=MOST_PROBED_VALUES).contains(&state.domains.size(var));
    let small: Vec<IntVar> = (1..state.var_count()).map(|var| state.domains.var(var)).filter(is_small).collect();
    if small.is_empty() {
        return Ok(());
    }
    let (mut limit, most) =
        (state.ticks_left(), state.all_ticks_left().min(state.ticks_left().saturating_mul(MOST_EXTENSION)));
    with_engine(state, |engine, findings| {
        engine.propagate()?;
        for var in small {
            let (start, size) = (engine.clock.ticks, engine.domains.size(var));
            engine.make_singleton_consistent(&[var], Singleton::Restricted)?;
            if engine.domains.size(var) < size {
                findings.bounds += size - engine.domains.size(var);
                limit = most.min(limit.saturating_add(3 * (engine.clock.ticks - start)));
                engine.clock.set_limit(limit);
            }
        }
        Ok(())
    })
}

/// Lets `probe` work on an engine for the model until the rule's budget is spent, and keeps what it finds.
fn with_engine(state: &mut State, probe: impl FnOnce(&mut Engine, &mut Findings) -> Result<(), Halt>) -> Step {
    let flat = state.flat()?.ok_or(Abort::OutOfRange)?;
    let mut clock = state.clock.lend(state.ticks_left());
    let Ok((mut engine, consistent)) = flat.engine(false, true, &mut clock) else { return state.spend(clock.ticks) };
    let mut findings = Findings::default();
    let result = consistent.then(|| probe(&mut engine, &mut findings));
    engine.backtrack(0, |_| {});
    state.poll(mem::take(&mut engine.clock.ticks))?;
    if let None | Some(Err(Halt::Conflict(_))) = result {
        return Err(Abort::Infeasible);
    }
    for var in 1..state.var_count() {
        state.poll(2)?;
        let var = state.domains.var(var);
        if state.is_open(var.index()) {
            state.post(var.ge(engine.domains.lb(var)))?;
            state.post(var.le(engine.domains.ub(var)))?;
            if (engine.domains.size(var) + 1..=MOST_VALUES).contains(&state.domains.size(var)) {
                state.retain_values(var, |_, value| engine.domains.contains(var, value))?;
            }
        }
    }
    state.reductions.fixed_variables += findings.failed;
    state.reductions.probed_implications += findings.bounds + findings.equivalent.len() as u64;
    for [a, b] in findings.equivalent {
        state.constraints.extend([[!a, b], [a, !b]].map(|lits| Posted::Clause(Clause::from_slice(&lits))));
    }
    Ok(())
}

fn probe_each(engine: &mut Engine, binary: &[usize], findings: &mut Findings) -> Result<(), Halt> {
    engine.propagate()?;
    let (mut if_true, mut if_false) = (Vec::new(), Vec::new());
    let (mut strongest, mut is_tied) = (FxHashMap::default(), vec![false; engine.domains.var_count()]);
    for &var in binary {
        let plain = engine.domains.var(var);
        if engine.domains.is_fixed(plain) || is_tied[var] {
            continue;
        }
        let lit = plain.ge(engine.domains.ub(plain)).owned_by(0);
        let certain: Vec<Lit> = if !consequences(engine, lit, &mut if_true)? {
            findings.failed += 1;
            vec![!lit]
        } else if !consequences(engine, !lit, &mut if_false)? {
            findings.failed += 1;
            vec![lit]
        } else {
            strongest.clear();
            strongest.extend(if_true.iter().map(|bound| (bound.code, bound.value)));
            for &other in if_false.iter().filter(|other| other.var() != var && engine.domains.is_boolean(other.var())) {
                if strongest.contains_key(&(other.code ^ 1)) && !mem::replace(&mut is_tied[other.var()], true) {
                    findings.equivalent.push([!lit, other]);
                }
            }
            let weaker = |bound: &Lit| Some(Lit::bound(bound.code, bound.value.min(*strongest.get(&bound.code)?)));
            if_false.iter().filter_map(weaker).inspect(|_| findings.bounds += 1).collect()
        };
        certain.into_iter().try_for_each(|lit| engine.domains.post(lit, Cause::Axiom))?;
        engine.propagate()?;
    }
    Ok(())
}

/// Lists the bounds that follow from `lit`, in order, and says whether it is consistent.
fn consequences(engine: &mut Engine, lit: Lit, bounds: &mut Vec<Lit>) -> Result<bool, Halt> {
    let start = engine.domains.now();
    engine.decide(lit);
    let result = engine.propagate();
    bounds.clear();
    bounds.extend((start..engine.domains.now()).map(|at| engine.domains.event(at).lit()).filter(|lit| lit.is_bound()));
    engine.clock.ticks += 10 + 2 * bounds.len() as u64;
    engine.backtrack(0, |_| {});
    match result {
        Err(Halt::Conflict(_)) => Ok(false),
        other => other.map(|()| true),
    }
}
