//! Checks a constraint against brute force, from its meaning alone. It needs the `oracle` feature.
//!
//! ```
//! use tautline::oracle::Oracle;
//! use tautline::{Assignment, IntVar, Propagator};
//!
//! #[derive(Clone)]
//! struct EvenSum(Vec<IntVar>);
//!
//! impl Propagator for EvenSum {
//!     fn scope(&self) -> Vec<IntVar> {
//!         self.0.clone()
//!     }
//!
//!     fn holds(&self, values: &Assignment) -> bool {
//!         self.0.iter().map(|&var| values.value(var)).sum::<i64>() % 2 == 0
//!     }
//! }
//!
//! Oracle::new().check(|case| EvenSum(case.vars(0..=3, -2..=3)));
//! ```

mod brute;
mod case;
mod dive;
mod statements;

use std::rc::Rc;

pub use case::Case;
use proptest::collection::vec;
use proptest::num;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestRng, TestRunner};

use self::brute::Meaning;
use crate::constraints::Constraint;
use crate::domain::Assignment;
use crate::propagate::Propagator;

/// How many random choices a case can make before they all are the simplest.
const CHOICES: usize = 256;

/// How much a constraint claims to prune. It is checked where no variable is repeated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consistency {
    /// Nothing is claimed.
    #[default]
    None,
    /// Each bound is in a solution whose other values lie between their bounds, holes or not.
    Bounds,
    /// Each value is in a solution.
    Domain,
}

/// The property test that every built-in constraint passes.
///
/// Each case draws variables with holes, negative values, views and repeats. The constraint is then posted plain, negated,
/// half-reified and reified, and for each form the oracle checks
/// - the set of solutions, with learning on and off and under random branching,
/// - that each explanation on random dives was true at the time, and rules out no solution,
/// - that each [description](Propagator::describe) is true, and the whole meaning if it says so,
/// - and, for the plain form, the [`Consistency`] claimed.
///
/// The cases are seeded. A failure is shrunk and reported by a panic, as an assertion is.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Oracle {
    cases: u32,
    seed: u64,
    consistency: Consistency,
}

impl Oracle {
    /// 100 cases, seed 0, no claim of consistency.
    pub fn new() -> Self {
        Self { cases: 100, seed: 0, consistency: Consistency::None }
    }

    /// Sets the number of cases.
    pub fn cases(self, cases: u32) -> Self {
        Self { cases, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Claims a level of consistency.
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }

    /// Checks the propagators that `draw` makes against their own [`holds`](Propagator::holds).
    #[track_caller]
    pub fn check<P: Propagator + Clone>(self, draw: impl Fn(&mut Case) -> P) {
        self.check_meaning(|case| {
            let propagator = draw(case);
            (propagator.clone().into(), move |values: &Assignment| propagator.holds(values))
        });
    }

    /// Checks the constraints that `draw` makes against the meaning that it gives with each.
    #[track_caller]
    pub fn check_meaning<M: Fn(&Assignment) -> bool + 'static>(self, draw: impl Fn(&mut Case) -> (Constraint, M)) {
        self.run(&|case| {
            let (constraint, meaning) = draw(case);
            (constraint, Rc::new(meaning))
        });
    }

    #[track_caller]
    fn run(self, draw: &dyn Fn(&mut Case) -> (Constraint, Meaning)) {
        let config =
            Config { cases: self.cases, failure_persistence: None, max_shrink_iters: 600, ..Config::default() };
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &self.seed.to_le_bytes().repeat(4));
        let result = TestRunner::new_with_rng(config, rng).run(&vec(num::u16::ANY, CHOICES), |choices| {
            let mut case = Case::new(choices);
            let (constraint, meaning) = draw(&mut case);
            brute::check(&case, &constraint, &meaning, self.consistency)
                .map_err(|fault| TestCaseError::fail(format!("{fault}\n{}", case.describe())))
        });
        if let Err(
            proptest::test_runner::TestError::Fail(reason, _) | proptest::test_runner::TestError::Abort(reason),
        ) = result
        {
            panic!("the oracle found a fault: {reason}");
        }
    }
}

impl Default for Oracle {
    fn default() -> Self {
        Self::new()
    }
}
