//! Linear constraints: `≤` and `=` are bounds consistent over the reals, `=` on two variables of which one has weight ±1
//! also shares their holes, and `≠` prunes once one variable is left. A run takes linear time.

mod at_most;
mod not_equal;
mod same_values;
#[cfg(test)]
mod tests;
mod wide;

use std::sync::Arc;

use self::at_most::AtMost;
use self::not_equal::{NotEqual, SumNotEqual};
use self::same_values::SameValues;
use self::wide::WideAtMost;
use super::formula::Flat;
use crate::domain::{Domains, IntVar, Lit, MAX_VALUE, Relation, Sum};
use crate::error::Fault;
use crate::propagate::Propagator;

/// Posts `sum` against zero, in the cheapest form that it has.
pub(crate) fn post(flat: &mut Flat, mut sum: Sum, mut relation: Relation, guard: Lit) -> Result<(), Fault> {
    let divisible = sum.divide_by_gcd();
    let (low, high) = sum.range(&flat.domains)?;
    let never_zero = !divisible || low > 0 || high < 0;
    let (always, never) = match relation {
        Relation::AtMost => (high <= 0, low > 0),
        Relation::Equal => (!never_zero && low == high, never_zero),
        Relation::NotEqual => (never_zero, !never_zero && low == high),
    };
    if always || never {
        flat.add_clause([!guard, Lit::constant(always)]);
        return Ok(());
    }
    if let [term] = sum.terms[..] {
        // The weight is now 1 and the sum can be zero, so the constant is in range.
        let value = -sum.constant as i64;
        let lit = match relation {
            Relation::AtMost => term.le(value),
            Relation::Equal => term.eq(value),
            Relation::NotEqual => term.ne(value),
        };
        flat.add_clause([!guard, lit]);
        return Ok(());
    }
    if relation != Relation::AtMost && (low == 0 || high == 0) {
        // At an end of the range one inequality says it all.
        let rising = if low == 0 { sum } else { sum.negated() };
        (sum, relation) =
            if relation == Relation::Equal { (rising, Relation::AtMost) } else { rising.negation(Relation::AtMost) };
        return post(flat, sum, relation, guard);
    }
    let sides = sum.as_two_sides(&flat.domains);
    match (relation, sides) {
        (Relation::AtMost, _) => post_at_most(flat, sum, guard)?,
        (Relation::Equal, _) => {
            if let Some(same) = sides.and_then(|(x, y)| SameValues::if_narrow(x, y, &flat.domains)) {
                flat.add_propagator(Arc::new(same), guard);
            }
            post_at_most(flat, sum.clone().negated(), guard)?;
            post_at_most(flat, sum, guard)?;
        }
        (Relation::NotEqual, Some((x, y))) => flat.add_propagator(Arc::new(NotEqual { x, y }), guard),
        (Relation::NotEqual, None) => flat.add_propagator(Arc::new(SumNotEqual(sum)), guard),
    }
    Ok(())
}

fn post_at_most(flat: &mut Flat, sum: Sum, guard: Lit) -> Result<(), Fault> {
    let (_, excess) = sum.range(&flat.domains)?;
    let below_top = |term: &IntVar| Lit::bound(term.slot ^ 1, flat.domains.slot_bound(term.slot ^ 1) + 1);
    if excess > 0 && sum.terms.iter().all(|term| i128::from(term.scale) >= excess) {
        // Any one term below its upper bound is enough.
        let clause: Vec<Lit> = sum.terms.iter().map(below_top).chain([!guard]).collect();
        flat.add_clause(clause);
    } else {
        let propagator = at_most(sum, &flat.domains)?;
        flat.add_propagator(propagator.into(), guard);
    }
    Ok(())
}

/// The propagator of `sum ≤ 0`, which computes in 128 bits only if 64 may overflow.
pub(crate) fn at_most(sum: Sum, domains: &Domains) -> Result<Box<dyn Propagator>, Fault> {
    Ok(if sum.magnitude(domains)? <= i128::from(MAX_VALUE) {
        Box::new(AtMost::new(&sum, domains))
    } else {
        Box::new(WideAtMost(sum))
    })
}
