//! The order in which values first occur.

use super::formula::exprs;
use crate::constraints::{Constraint, Expr, all_of, any_of};
use crate::domain::Lit;

/// Each value of `chain` occurs only after the one before it in `chain` has. Other values are free. This breaks the
/// symmetry of values that can be exchanged, such as colours.
///
/// It becomes O(n·k) clauses for a chain of k, which are domain consistent for each two neighbours in the chain.
pub fn value_precedence(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    chain: impl IntoIterator<Item = i64>,
) -> Constraint {
    let chain: Vec<i64> = chain.into_iter().collect();
    Constraint::global("value_precedence", exprs(values), move |builder, vars| {
        // For each value but the last, whether it has occurred so far.
        let mut seen = vec![Lit::FALSE; chain.len().saturating_sub(1)];
        let mut parts = Vec::new();
        for &var in vars {
            for link in (0..seen.len()).rev() {
                let (before, here) = (seen[link], var.eq(chain[link]));
                parts.push(any_of([var.ne(chain[link + 1]), before]));
                parts.extend(seen.get(link + 1).map(|&later| any_of([!later, before])));
                if builder.is_false(before) || builder.is_true(here) {
                    seen[link] = here;
                } else if !builder.is_false(here) && !builder.is_true(before) {
                    seen[link] = builder.indicator(before.or(here))?.ge(1);
                }
            }
        }
        Ok(all_of(parts))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Assignment;
    use crate::oracle::{Case, Consistency, Oracle};

    fn check(consistency: Consistency, draw_chain: impl Fn(&mut Case) -> Vec<i64>) {
        Oracle::new().consistency(consistency).cases(50).check_meaning(|case| {
            let (chain, vars) = (draw_chain(case), case.vars(0..=5, 0..=3));
            (value_precedence(&vars, chain.clone()), move |values: &Assignment| {
                let first = |value: i64| vars.iter().position(|&var| values.value(var) == value);
                chain.windows(2).all(|pair| first(pair[1]).is_none_or(|at| first(pair[0]).is_some_and(|own| own < at)))
            })
        });
    }

    #[test]
    fn a_pair_is_domain_consistent_and_any_chain_is_right() {
        check(Consistency::Domain, |_| vec![2, 1]);
        check(Consistency::None, |case| (0..case.size(0..=4)).map(|_| case.int(0..=3)).collect());
    }
}
