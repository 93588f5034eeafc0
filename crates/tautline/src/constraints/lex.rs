//! Lexicographic order.

use super::formula::{Builder, exprs};
use super::support::by_sign;
use crate::constraints::{Constraint, Expr, all_of, any_of};
use crate::domain::{IntVar, Lit};
use crate::error::Fault;

/// `first` comes before `second` in dictionary order, or equals it. A list comes before a longer one that it begins.
///
/// Domain consistent. It becomes O(n) clauses and conditional inequalities.
pub fn lex_le(
    first: impl IntoIterator<Item = impl Into<Expr>>,
    second: impl IntoIterator<Item = impl Into<Expr>>,
) -> Constraint {
    lex(exprs(first), exprs(second), false)
}

/// As [`lex_le`], but the lists are not equal.
pub fn lex_lt(
    first: impl IntoIterator<Item = impl Into<Expr>>,
    second: impl IntoIterator<Item = impl Into<Expr>>,
) -> Constraint {
    lex(exprs(first), exprs(second), true)
}

fn lex(first: Vec<Expr>, second: Vec<Expr>, strict: bool) -> Constraint {
    let len = first.len();
    let tie_is_in_order = len + usize::from(strict) <= second.len();
    by_sign(if strict { "lex_lt" } else { "lex_le" }, [first, second].concat(), move |builder, vars, holds| {
        let (first, second) = vars.split_at(len);
        if holds {
            order(builder, first, second, tie_is_in_order)
        } else {
            order(builder, second, first, !tie_is_in_order)
        }
    })
}

/// A literal for each position says that the lists are in order from there on.
fn order(builder: &mut Builder, first: &[IntVar], second: &[IntVar], may_tie: bool) -> Result<Constraint, Fault> {
    let mut parts = Vec::new();
    let mut rest = Lit::constant(may_tie);
    for (position, (&x, &y)) in first.iter().zip(second).enumerate().rev() {
        let ordered = if position == 0 { Lit::TRUE } else { builder.bool_var()?.lit() };
        let (low, high) = (builder.lb(x).min(builder.lb(y)), builder.ub(x).max(builder.ub(y)));
        if high - low == 1 {
            let (x_low, y_high) = (x.le(low), y.ge(high));
            parts.extend([[x_low, y_high], [x_low, rest], [y_high, rest]].map(|[a, b]| any_of([!ordered, a, b])));
        } else {
            parts.push(x.le(y).only_if(ordered));
            parts.push(any_of([(!ordered).into(), rest.into(), x.lt(y)]));
        }
        rest = ordered;
    }
    Ok(all_of(parts).and(rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Assignment;
    use crate::oracle::{Consistency, Oracle};

    #[test]
    fn lexicographic_order_is_domain_consistent() {
        Oracle::new().consistency(Consistency::Domain).check_meaning(|case| {
            let (top, strict) = (case.int(1..=2), case.flip());
            let (first, second) = (case.vars(0..=3, 0..=top), case.vars(0..=3, 0..=top));
            (if strict { lex_lt(&first, &second) } else { lex_le(&first, &second) }, move |values: &Assignment| {
                let [a, b] = [&first, &second].map(|vars| vars.iter().map(|&var| values.value(var)));
                if strict { a.lt(b) } else { a.le(b) }
            })
        });
    }
}
