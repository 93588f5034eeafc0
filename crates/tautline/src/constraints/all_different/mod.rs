//! No two values are equal.

mod bounds;
mod domain;
#[cfg(test)]
mod tests;
mod value;

use std::collections::HashSet;

use self::bounds::HallIntervals;
use self::domain::HallSets;
use self::value::{AllDifferent, TakenValues};
use super::formula::exprs;
use super::support::Effort;
use crate::constraints::{Constraint, Expr, all_of, any_of, member};
use crate::domain::{Domains, IntVar};

/// By default a longer list gets neither a matching nor the clauses of a permutation, which take quadratic space.
const MAX_QUADRATIC: usize = 256;
/// The negation of a longer list is not spelled out pair by pair.
const MAX_PAIRED: usize = 32;

/// How much [`all_different_with`] prunes; [`global_cardinality_with`](crate::global_cardinality_with) takes it too.
/// Each level includes [`Value`](Self::Value).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strength {
    /// What [`all_different`] does.
    #[default]
    Auto,
    /// The value of a fixed variable leaves the others. O(n) for each variable that is fixed.
    Value,
    /// Bounds consistent, by Hall intervals. O(n log n) a run.
    Bounds,
    /// Domain consistent, by Régin's method: a matching that is kept and repaired, and its strongly connected components.
    /// O(n·d/64) a run over d values, and as much again for each variable that lost its matched value.
    Domain,
}

/// No two of the values are equal; true of none.
///
/// The value of a fixed variable leaves the others at once. Bounds reasoning, and for up to 256 variables domain reasoning,
/// run at the root, and in search as often as they turn out to prune. If those variables have only as many values, a clause
/// for each value says that one takes it. [`all_different_with`] promises a level of consistency instead. The width of a
/// domain costs nothing.
pub fn all_different(values: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
    all_different_with(values, Strength::Auto)
}

/// [`all_different`] at a chosen strength. Explanations are those of Downing, Feydy and Stuckey (2012).
pub fn all_different_with(values: impl IntoIterator<Item = impl Into<Expr>>, strength: Strength) -> Constraint {
    Constraint::global("all_different", exprs(values), move |builder, vars| {
        Ok(distinct(builder, vars.to_vec(), strength))
    })
}

/// No two of the values are equal, unless they are among `spared`, which may repeat freely.
///
/// It prunes as [`Strength::Value`] does.
pub fn all_different_except(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    spared: impl IntoIterator<Item = i64>,
) -> Constraint {
    let mut spared: Vec<i64> = spared.into_iter().collect();
    spared.sort_unstable();
    Constraint::global("all_different_except", exprs(values), move |_, vars| {
        let mut seen = HashSet::new();
        let repeated = vars.iter().filter(|&var| !seen.insert(var)).map(|var| member(var, spared.iter().copied()));
        Ok(all_of(repeated).and(TakenValues::except(vars.to_vec(), spared.clone())))
    })
}

fn distinct(domains: &Domains, vars: Vec<IntVar>, strength: Strength) -> Constraint {
    let mut seen = HashSet::new();
    let all_distinct = vars.iter().all(|var| seen.insert(var));
    if !all_distinct || vars.len() < 2 {
        return Constraint::constant(all_distinct);
    }
    let mut parts = vec![Constraint::from(AllDifferent::new(vars.clone()))];
    match strength {
        _ if vars.len() == 2 => {}
        Strength::Value => {}
        Strength::Bounds => parts.push(HallIntervals::new(vars.clone(), Effort::full()).into()),
        Strength::Domain => parts.push(HallSets::new(vars.clone(), Effort::full()).into()),
        Strength::Auto => {
            let taken = permuted_values(domains, &vars).unwrap_or_default();
            parts.extend(taken.into_iter().map(|value| any_of(vars.iter().map(|&var| var.eq(value)))));
            parts.push(HallIntervals::new(vars.clone(), Effort::adaptive()).into());
            if vars.len() <= MAX_QUADRATIC {
                parts.push(HallSets::new(vars.clone(), Effort::adaptive()).into());
            }
        }
    }
    all_of(parts).with_negation(move || {
        if vars.len() > MAX_PAIRED {
            return !Constraint::from(AllDifferent::new(vars.clone()));
        }
        any_of(vars.iter().enumerate().flat_map(|(index, &x)| vars[..index].iter().map(move |&y| x.eq(y))))
    })
}

/// The values of all domains, if they are exactly as many as the variables.
fn permuted_values(domains: &Domains, vars: &[IntVar]) -> Option<Vec<i64>> {
    if vars.len() > MAX_QUADRATIC || vars.iter().any(|&var| domains.size(var) > vars.len() as u64) {
        return None;
    }
    let mut values: Vec<i64> = vars.iter().flat_map(|&var| domains.values(var)).collect();
    values.sort_unstable();
    values.dedup();
    (values.len() == vars.len()).then_some(values)
}
