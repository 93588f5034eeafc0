//! Binary relations, with a choice of algorithms for arc consistency.

mod counters;
mod matrix;
mod revise;

use std::fmt;
use std::sync::Arc;

use self::counters::Counters;
use self::matrix::Matrix;
use self::revise::Revise;
use super::formula::Builder;
use super::membership::within;
use super::predicate::{Predicate, Test};
use super::support::by_sign;
use super::table::{allow, forbid};
use crate::constraints::{Constraint, Expr, all_of};
use crate::domain::IntVar;
use crate::error::Fault;

/// A relation over more pairs of values than this gets no matrix.
const MAX_CELLS: u64 = 1 << 24;

/// How a [`BinaryRelation`] is made arc consistent. All reach the same domains and give the same explanations.
///
/// The times are for one run over domains of d values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArcConsistency {
    /// The plain reference: both directions are revised after any change, until neither removes a value. O(d²) a round.
    Ac1,
    /// A direction is revised only if the other variable changed. O(d²).
    Ac3,
    /// Each value counts its supports, and leaves at zero. O(d) for each removed value.
    Ac4,
    /// As `Ac3`, but 64 pairs at a time, starting at the word that last had a support. O(d²/64).
    #[default]
    Bitwise,
}

/// Which pairs of values may go together. One relation can serve many pairs of variables.
///
/// ```
/// use tautline::prelude::*;
///
/// let divides = BinaryRelation::from_fn(|a, b| b % a == 0);
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(4..=6), model.int_var(7..=10));
/// model.add(divides.between(x, y));
/// let state = model.propagation(Limits::none())?;
/// assert_eq!(state.values(y).collect::<Vec<_>>(), [8, 10]);
/// # Ok::<(), tautline::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct BinaryRelation {
    source: Source,
    algorithm: ArcConsistency,
}

#[derive(Clone)]
enum Source {
    Pairs(Arc<[[i64; 2]]>),
    Test(Test),
}

impl BinaryRelation {
    /// The relation that allows just these pairs.
    pub fn from_pairs(pairs: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let source = Source::Pairs(pairs.into_iter().map(Into::into).collect());
        Self { source, algorithm: ArcConsistency::default() }
    }

    /// The relation that allows the pairs which `test` accepts. It is asked only about values in the domains.
    pub fn from_fn(test: impl Fn(i64, i64) -> bool + Send + Sync + 'static) -> Self {
        let source = Source::Test(Arc::new(move |pair| test(pair[0], pair[1])));
        Self { source, algorithm: ArcConsistency::default() }
    }

    /// Chooses the algorithm.
    pub fn algorithm(self, algorithm: ArcConsistency) -> Self {
        Self { algorithm, ..self }
    }

    /// `(x, y)` is in the relation. Domain consistent, with a matrix of d² bits.
    ///
    /// Beyond 2²⁴ pairs of values, or on two views of one variable, it is a [`table`](crate::table) or a
    /// [`predicate`](crate::predicate) instead.
    pub fn between(&self, x: impl Into<Expr>, y: impl Into<Expr>) -> Constraint {
        let relation = self.clone();
        by_sign("relation", vec![x.into(), y.into()], move |builder, vars, holds| {
            relation.state(builder, [vars[0], vars[1]], holds)
        })
    }

    fn state(&self, builder: &mut Builder, vars: [IntVar; 2], holds: bool) -> Result<Constraint, Fault> {
        let fits =
            |sizes: [u64; 2]| vars[0].index() != vars[1].index() && sizes[0].saturating_mul(sizes[1]) <= MAX_CELLS;
        let (matrix, values) = match &self.source {
            Source::Pairs(pairs) if !holds => return Ok(forbid(builder, &vars, pairs.as_flattened())),
            Source::Pairs(pairs) => {
                let possible =
                    || pairs.iter().filter(|pair| (0..2).all(|side| builder.contains(vars[side], pair[side])));
                let values = [0, 1].map(|side| {
                    let mut values: Vec<i64> = possible().map(|pair| pair[side]).collect();
                    values.sort_unstable();
                    values.dedup();
                    values
                });
                if values[0].is_empty() || !fits([0, 1].map(|side| values[side].len() as u64)) {
                    return allow(builder, &vars, pairs.as_flattened());
                }
                (Matrix::new(vars, &values, possible().copied()), values)
            }
            Source::Test(test) if !fits(vars.map(|var| builder.size(var))) => {
                return Ok(Predicate::new(vars.to_vec(), Arc::clone(test), holds).into());
            }
            Source::Test(test) => {
                let values = vars.map(|var| builder.values(var).collect::<Vec<_>>());
                let all = values[0].iter().flat_map(|&a| values[1].iter().map(move |&b| [a, b]));
                (Matrix::new(vars, &values, all.filter(|pair| test(pair) == holds)), values)
            }
        };
        let matrix = Arc::new(matrix);
        let filter: Constraint = match self.algorithm {
            ArcConsistency::Ac4 => Counters::new(matrix).into(),
            algorithm => Revise::new(matrix, algorithm).into(),
        };
        Ok(all_of([within(builder, vars[0], &values[0]), within(builder, vars[1], &values[1]), filter]))
    }
}

impl fmt::Debug for BinaryRelation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BinaryRelation").field("algorithm", &self.algorithm).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Assignment, Limits, Model};

    const ALGORITHMS: [ArcConsistency; 4] =
        [ArcConsistency::Ac1, ArcConsistency::Ac3, ArcConsistency::Ac4, ArcConsistency::Bitwise];

    #[test]
    fn every_algorithm_is_domain_consistent() {
        for algorithm in ALGORITHMS {
            Oracle::new().consistency(Consistency::Domain).check_meaning(|case| {
                let scale = [1, 1, 9, 1 << 40][case.size(0..=3)];
                let (x, y) = (case.var(-2..=3) * scale, case.var(-2..=3));
                let pairs: Vec<_> =
                    (0..case.size(0..=30)).map(|_| (scale * case.int(-2..=3), case.int(-2..=3))).collect();
                let listed = pairs.clone();
                let relation = if case.flip() {
                    BinaryRelation::from_pairs(listed)
                } else {
                    BinaryRelation::from_fn(move |a, b| listed.contains(&(a, b)))
                };
                let meaning = move |values: &Assignment| pairs.contains(&(values.value(x), values.value(y)));
                (relation.algorithm(algorithm).between(x, y), meaning)
            });
        }
    }

    #[test]
    fn all_algorithms_reach_one_fixpoint_on_domains_of_several_words() {
        let related = |a: i64, b: i64| (a * a + 3 * b) % 61 == 0;
        let triangles = (0..150).flat_map(|a| (0..150).filter(move |&b| related(a, b)).map(move |b| (a, b)));
        let triangles: usize =
            triangles.map(|(a, b)| (0..150).filter(|&c| related(b, c) && related(c, a)).count()).sum();
        let fixpoints = ALGORITHMS.map(|algorithm| {
            let mut model = Model::new();
            let vars = model.int_vars(3, 0..=149);
            let relation = BinaryRelation::from_fn(related).algorithm(algorithm);
            (0..3).for_each(|i| model.add(relation.between(vars[i], vars[(i + 1) % 3])));
            assert_eq!(model.solutions(Limits::none()).unwrap().count(), triangles);
            let mut state = model.propagation(Limits::none()).unwrap();
            assert!(state.decide(vars[0].ge(70)).unwrap());
            vars.iter().map(|&var| state.values(var).collect()).collect::<Vec<Vec<i64>>>()
        });
        assert!(fixpoints.iter().all(|fixpoint| *fixpoint == fixpoints[0]));
    }
}
