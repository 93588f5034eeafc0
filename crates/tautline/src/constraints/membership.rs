//! Membership in a set of numbers.

use std::iter::successors;

use super::support::by_sign;
use crate::constraints::{Constraint, Expr, all_of, any_of};
use crate::domain::{Domains, IntVar};

/// In a domain of up to this many values every excluded value is removed.
const SMALL_DOMAIN: u64 = 2048;
/// In a larger one, only those in gaps up to this long.
const SHORT_GAP: i64 = 4;

/// `value` is one of `set`.
///
/// It becomes clauses. They are domain consistent on a domain of up to 2,048 values, negated too. On a larger one they keep
/// the bounds out of each gap of the set, and cost nothing for the gap's length.
pub fn member(value: impl Into<Expr>, set: impl IntoIterator<Item = i64>) -> Constraint {
    let mut set: Vec<i64> = set.into_iter().collect();
    set.sort_unstable();
    set.dedup();
    by_sign("member", vec![value.into()], move |builder, args, holds| {
        let (var, small) = (args[0], builder.size(args[0]) <= SMALL_DOMAIN);
        let present: Vec<i64> = set.iter().copied().filter(|&value| builder.contains(var, value)).collect();
        if holds {
            return Ok(within(builder, var, &present));
        }
        let runs = present.chunk_by(|a, b| a + 1 == *b);
        Ok(all_of(runs.map(|run| outside(builder, var, run[0], run[run.len() - 1], small))))
    })
}

/// `var` is one of `values`, which are sorted and in the supported range.
pub(super) fn within(domains: &Domains, var: IntVar, values: &[i64]) -> Constraint {
    let (Some(&low), Some(&high)) = (values.first(), values.last()) else { return Constraint::FALSE };
    let small = domains.size(var).min(high.abs_diff(low)) <= SMALL_DOMAIN;
    let gaps = values.windows(2).filter_map(|pair| {
        let first = domains.next_value(var, pair[0] + 1).filter(|&first| first < pair[1])?;
        Some(outside(domains, var, first, domains.previous_value(var, pair[1] - 1)?, small))
    });
    all_of([var.ge(low).into(), var.le(high).into()].into_iter().chain(gaps))
}

/// `var` is not in `first..=last`, whose ends are in its domain.
fn outside(domains: &Domains, var: IntVar, first: i64, last: i64, small: bool) -> Constraint {
    if small || last - first < SHORT_GAP {
        let excluded = successors(Some(first), |value| domains.next_value(var, value + 1));
        all_of(excluded.take_while(|&value| value <= last).map(|value| var.ne(value)))
    } else {
        any_of([var.lt(first), var.gt(last)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Assignment, Limits, MAX_VALUE, MIN_VALUE, Model};

    #[test]
    fn membership_and_its_negation_are_domain_consistent() {
        Oracle::new().consistency(Consistency::Domain).check_meaning(|case| {
            let (var, wanted) = (case.var(-6..=6), case.flip());
            let set: Vec<i64> = (0..case.size(0..=8)).map(|_| case.int(-7..=7)).collect();
            let constraint = member(var, set.clone());
            let meaning = move |values: &Assignment| set.contains(&values.value(var)) == wanted;
            (if wanted { constraint } else { !constraint }, meaning)
        });
    }

    #[test]
    fn long_gaps_cost_nothing() {
        let mut model = Model::new();
        let x = model.int_var(MIN_VALUE..=MAX_VALUE);
        model.add(member(x, [i64::MIN, -(1 << 50), 7, 9, 1 << 59, i64::MAX]));
        let mut found: Vec<i64> = model.solutions(Limits::none()).unwrap().map(|solution| solution[x]).collect();
        found.sort_unstable();
        assert_eq!(found, [-(1 << 50), 7, 9, 1 << 59]);
    }
}
