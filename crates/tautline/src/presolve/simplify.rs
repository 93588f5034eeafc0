//! What follows from one constraint and the domains (Achterberg and others 2020).

use std::mem;

use super::posted::{Clause, Global, Posted, Row};
use super::state::{Abort, State, Step};
use crate::domain::{IntVar, Lit, Relation, Sum};
use crate::propagate::Statement;

/// Whether the bounds of variables that are not binary may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bounds {
    Keep,
    Tighten,
}

/// One pass over all constraints, which also drops the removed ones.
pub(super) fn simplify(state: &mut State, bounds: Bounds) -> Step {
    let (mut place, mut kept) = (0, 0);
    while place < state.constraints.len() {
        let posted = mem::take(&mut state.constraints[place]);
        state.poll(1 + 2 * posted.ticks())?;
        state.constraints[kept] = match posted {
            Posted::Removed => Posted::Removed,
            Posted::Clause(lits) => clause(state, lits)?,
            Posted::Row(posted) => row(state, posted, bounds)?,
            Posted::Global(posted) => global(state, posted)?,
        };
        kept += usize::from(!matches!(state.constraints[kept], Posted::Removed));
        place += 1;
    }
    state.constraints.truncate(kept);
    Ok(())
}

fn remove(state: &mut State) -> Step<Posted> {
    state.reductions.removed_constraints += 1;
    Ok(Posted::Removed)
}

fn clause(state: &mut State, mut lits: Clause) -> Step<Posted> {
    lits.iter_mut().for_each(|lit| *lit = state.canonical(*lit));
    lits.retain(|lit| *lit != Lit::FALSE);
    lits.sort_unstable();
    lits.dedup();
    match lits[..] {
        [] => Err(Abort::Infeasible),
        [only] => state.post(only).and_then(|()| remove(state)),
        _ if lits[0] == Lit::TRUE || lits.iter().any(|&lit| lits.binary_search(&!lit).is_ok()) => remove(state),
        _ => Ok(Posted::Clause(lits)),
    }
}

fn row(state: &mut State, Row { sum, relation, guard }: Row, bounds: Bounds) -> Step<Posted> {
    let (mut sum, guard) = (sum.without_fixed(&state.domains), state.canonical(guard));
    let divisible = sum.divide_by_gcd();
    let (low, high) = sum.range(&state.domains).map_err(|_| Abort::OutOfRange)?;
    let never_zero = !divisible || low > 0 || high < 0;
    let truth = match relation {
        Relation::AtMost => (high <= 0 || low > 0).then_some(high <= 0),
        _ if never_zero || low == high => Some(never_zero == (relation == Relation::NotEqual)),
        _ => None,
    };
    let lit = match (truth, &sum.terms[..], relation) {
        _ if guard == Lit::FALSE => Lit::TRUE,
        (Some(truth), ..) => Lit::constant(truth),
        // The weight is now 1 and the sum can be zero, so the constant is in range.
        (_, [term], Relation::AtMost) => term.le(-sum.constant as i64),
        (_, [term], Relation::Equal) => term.eq(-sum.constant as i64),
        (_, [term], Relation::NotEqual) => term.ne(-sum.constant as i64),
        (_, terms, Relation::AtMost) if terms.iter().all(|term| i128::from(term.scale) >= high) => {
            // Any one term below its upper bound is enough.
            let lits = terms.iter().map(|term| !state.at_top(term.slot)).chain([!guard]).collect();
            return clause(state, lits);
        }
        _ => {
            if relation == Relation::AtMost {
                tighten_weights(state, &mut sum, high);
            }
            if guard == Lit::TRUE && relation != Relation::NotEqual {
                tighten_bounds(state, &sum, bounds)?;
            }
            if guard == Lit::TRUE && relation == Relation::Equal {
                sum = sum.negated();
                tighten_bounds(state, &sum, bounds)?;
            }
            // Of the two ways to write an equation, that with a positive first term is kept.
            let is_reversed = relation != Relation::AtMost && sum.terms[0].coefficient() < 0;
            return Ok(Posted::Row(Row { sum: if is_reversed { sum.negated() } else { sum }, relation, guard }));
        }
    };
    clause(state, Clause::from_slice(&[!guard, lit]))
}

/// A term that makes the row hold by one step down from its top need weigh no more than the row's greatest `excess`.
fn tighten_weights(state: &mut State, sum: &mut Sum, excess: i128) {
    let mut is_tightened = false;
    for term in sum.terms.iter_mut().filter(|term| i128::from(term.scale) > excess) {
        sum.constant -= (i128::from(term.scale) - excess) * i128::from(state.domains.slot_bound(term.slot ^ 1));
        (term.scale, is_tightened) = (excess as i64, true);
    }
    state.reductions.tightened_rows += u64::from(is_tightened);
}

fn tighten_bounds(state: &mut State, sum: &Sum, bounds: Bounds) -> Step {
    let slack = -sum.evaluate(|slot| state.domains.slot_bound(slot));
    if slack < 0 {
        return Err(Abort::Infeasible);
    }
    for term in &sum.terms {
        let (low, high) = (state.domains.slot_bound(term.slot), -state.domains.slot_bound(term.slot ^ 1));
        if i128::from(term.scale) * i128::from(high - low) > slack && (bounds == Bounds::Tighten || high - low == 1) {
            state.post(Lit::bound(term.slot ^ 1, -low - (slack / i128::from(term.scale)) as i64))?;
        }
    }
    Ok(())
}

fn global(state: &mut State, mut global: Global) -> Step<Posted> {
    global.guard = state.canonical(global.guard);
    let open = global.vars.iter().filter(|&&var| state.is_open(var as usize)).count();
    if global.guard == Lit::FALSE {
        return remove(state);
    }
    if open == 0 && state.may_remove(&global) {
        let holds = global.propagator.holds(&state.domains.assignment());
        return clause(state, Clause::from_slice(&[!global.guard, Lit::constant(holds)]));
    }
    let equal =
        global.meaning(&state.domains, |statement| only_choice(statement, state)).filter(|_| state.may_remove(&global));
    if let Some(Ok(sum)) = equal.map(|[result, value]| Sum::of(&mut [result, -value], &state.domains)) {
        state.reductions.described_constraints += 1;
        return row(state, Row { sum, relation: Relation::Equal, guard: global.guard }, Bounds::Keep);
    }
    // A fixed factor or divisor makes a constraint linear.
    if open < global.vars.len() && state.add_described(&*global.propagator, global.guard, None) {
        state.reductions.described_constraints += 1;
        return Ok(Posted::Removed);
    }
    Ok(Posted::Global(global))
}

/// The result of a choice among values, and the one value that it can be.
fn only_choice(statement: Statement, state: &State) -> Option<[IntVar; 2]> {
    let domains = &state.domains;
    match statement {
        Statement::Element { result, array, index } => Some([result, *array.get(domains.value(index)? as usize)?]),
        Statement::Maximum { result, vars } => {
            let (place, &highest) =
                vars.iter().enumerate().max_by_key(|(_, var)| (domains.lb(**var), domains.ub(**var)))?;
            let is_below = |(other, &var): (usize, &IntVar)| other == place || domains.ub(var) <= domains.lb(highest);
            vars.iter().enumerate().all(is_below).then_some([result, highest])
        }
        _ => None,
    }
}
