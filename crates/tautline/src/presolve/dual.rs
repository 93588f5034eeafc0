//! Dual reductions: a variable moves the way in which no constraint can suffer, nor the objective.

use rustc_hash::FxHashMap;

use super::objective::Expansion;
use super::posted::{Clause, Posted};
use super::postsolve::Restore;
use super::simplify::Bounds;
use super::state::{State, Step};
use crate::domain::{Lit, Relation};

/// A bound beyond this stands for none, and makes a poor value.
const UNBOUNDED: i64 = 1 << 40;

/// For each slot, the number of constraints that its rise could break.
struct Locks(Vec<u32>);

impl Locks {
    fn both_ways(&mut self, var: usize) {
        self.0[2 * var..][..2].iter_mut().for_each(|locks| *locks += 2);
    }

    /// The literal may have to stay true.
    fn rely_on(&mut self, lit: Lit) {
        if lit.is_bound() { self.0[lit.code as usize ^ 1] += 1 } else { self.both_ways(lit.var()) }
    }

    fn count(&mut self, posted: &Posted) {
        match posted {
            Posted::Removed => {}
            Posted::Clause(lits) => lits.iter().for_each(|&lit| self.rely_on(lit)),
            Posted::Row(row) if row.relation == Relation::AtMost => {
                row.sum.terms.iter().for_each(|term| self.0[term.slot as usize] += 1);
                self.rely_on(!row.guard);
            }
            Posted::Row(row) => {
                row.sum.terms.iter().for_each(|term| self.both_ways(term.index()));
                self.rely_on(!row.guard);
            }
            Posted::Global(global) => {
                global.vars.iter().for_each(|&var| self.both_ways(var as usize));
                self.rely_on(!global.guard);
            }
        }
    }
}

pub(super) fn reduce(state: &mut State, bounds: Bounds) -> Step {
    if state.keeps_all_solutions {
        return Ok(());
    }
    let expansion = match state.objective {
        Some(_) => state.occurrences().map(|occurrences| Expansion::of(state, &occurrences))?,
        None => Expansion::default(),
    };
    let mut locks = Locks(vec![0; 2 * state.var_count()]);
    for (place, posted) in state.constraints.iter().enumerate() {
        state.clock.spend(posted.ticks())?;
        if expansion.is_definition.get(place) != Some(&true) {
            locks.count(posted);
        }
    }
    expansion.sum.terms.iter().for_each(|term| locks.0[term.slot as usize] += 1);
    expansion.definitions.iter().for_each(|definition| locks.both_ways(definition.var));
    (0..state.var_count()).filter(|&var| state.named[var]).for_each(|var| locks.both_ways(var));
    fix(state, &locks, bounds)?;
    halve_reifications(state, &mut locks, &expansion.involved(state))?;
    tie_implied(state, &mut locks);
    Ok(())
}

fn fix(state: &mut State, locks: &Locks, bounds: Bounds) -> Step {
    for var in 1..state.var_count() {
        state.poll(1)?;
        // The lower bound goes first, as it does in the search.
        let free = [2 * var + 1, 2 * var].into_iter().find(|&slot| locks.0[slot] == 0);
        let Some(top) = free.map(|slot| state.at_top(slot as u32)) else { continue };
        if state.is_open(var) && top.value.abs() < UNBOUNDED && (bounds == Bounds::Tighten || state.is_binary(var)) {
            state.post(top)?;
            state.reductions.fixed_variables += 1;
        }
    }
    Ok(())
}

/// Of `b ↔ row` only `b → row` is needed if nothing else can suffer from `b` (Feydy, Somogyi and Stuckey 2011).
fn halve_reifications(state: &mut State, locks: &mut Locks, is_in_objective: &[bool]) -> Step {
    let guard_of = |state: &State, place: usize| {
        let guard = state.row(place).filter(|row| row.relation == Relation::AtMost)?.guard;
        (guard.is_bound() && state.is_binary(guard.var()) && !is_in_objective[guard.var()]).then_some(guard)
    };
    let only_locks = (0..state.constraints.len()).filter_map(|place| Some((guard_of(state, place)?, place)));
    let only_locks: FxHashMap<Lit, usize> = only_locks.filter(|(guard, _)| locks.0[guard.code as usize] == 1).collect();
    for place in (0..state.constraints.len()).filter(|_| !only_locks.is_empty()) {
        let Some(lit) = guard_of(state, place).map(|guard| !guard) else { continue };
        let Some((kept, converse)) = only_locks.get(&lit).and_then(|&kept| state.row(kept).zip(state.row(place)))
        else {
            continue;
        };
        if kept.sum.clone().negation(Relation::AtMost).0 == converse.sum {
            let sum = kept.sum.clone();
            state.poll(4 * sum.terms.len() as u64)?;
            state.postsolve.push(Restore::Reified { lit, sum });
            state.constraints[place] = Posted::Removed;
            state.reductions.removed_constraints += 1;
            // Its value may change in postsolve, so no further rule of this pass may build on it.
            locks.both_ways(lit.var());
        }
    }
    Ok(())
}

/// A literal that only one clause of two needs may as well hold just where that needs it.
fn tie_implied(state: &mut State, locks: &mut Locks) {
    for place in 0..state.constraints.len() {
        let Posted::Clause(lits) = &state.constraints[place] else { continue };
        let is_implied = |lit: &Lit| {
            lit.is_bound()
                && state.is_binary(lit.var())
                && locks.0[lit.code as usize ^ 1] == 1
                && !state.linked[lit.var()]
        };
        let is_open = |lit: &Lit| !state.domains.is_true(*lit) && !state.domains.is_false(*lit);
        if let [a, b] = lits[..]
            && a.var() != b.var()
            && lits.iter().all(|lit| is_open(lit) && state.is_binary(lit.var()))
            && lits.iter().any(is_implied)
        {
            [a, b].into_iter().for_each(|lit| locks.rely_on(!lit));
            state.constraints.push(Posted::Clause(Clause::from_slice(&[!a, !b])));
        }
    }
}
