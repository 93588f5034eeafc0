//! One of several conditions.

use crate::constraints::{Constraint, Expr, sum};

/// Exactly one of the literals, Boolean variables or constraints holds; false of none. Domain consistent, in linear time.
pub fn exactly_one(conditions: impl IntoIterator<Item = impl Into<Constraint>>) -> Constraint {
    sum(conditions.into_iter().map(|condition| Expr::from(condition.into()))).eq(1)
}

/// No two of the literals, Boolean variables or constraints hold. Domain consistent, in linear time.
pub fn at_most_one(conditions: impl IntoIterator<Item = impl Into<Constraint>>) -> Constraint {
    sum(conditions.into_iter().map(|condition| Expr::from(condition.into()))).le(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Assignment, Lit};

    #[test]
    fn both_match_brute_force() {
        Oracle::new().consistency(Consistency::Domain).check_meaning(|case| {
            let lits: Vec<Lit> = (0..case.size(0..=5)).map(|_| case.var(0..=2).eq(case.int(0..=2))).collect();
            let least = case.size(0..=1);
            let constraint = if least == 1 { exactly_one(&lits) } else { at_most_one(&lits) };
            (constraint, move |values: &Assignment| {
                (least..=1).contains(&lits.iter().filter(|&lit| values.is_true(lit)).count())
            })
        });
    }
}
