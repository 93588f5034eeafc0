//! Choosing decisions.

mod changes;
mod standard;

use std::ops::Deref;

pub use changes::Changes;
pub use standard::{Branch, ValueChoice, VarChoice};

use super::Solution;
use super::activity::VarScores;
use super::paced_lp::PacedLp;
use crate::domain::{Domains, IntVar, Lit, Reversible};
use crate::propagate::{Engine, Propagator};

/// Chooses the next decision. A closure `|node: &mut Node| -> Option<Lit>` is a brancher too.
///
/// The type must be `Clone`, since each search works on a copy.
pub trait Brancher: Send + Sync + CloneBrancher + 'static {
    /// A literal that is neither true nor false, or `None` to leave the choice to the next brancher. The search tries the
    /// literal and later, unless it has learned better, its negation.
    fn decide(&mut self, node: &mut Node) -> Option<Lit>;

    /// The variables that it decides, if it knows them. They are checked to be of the model, and serve as the default of
    /// [`Strategy::neighborhood`](crate::Strategy::neighborhood).
    fn scope(&self) -> Vec<IntVar> {
        Vec::new()
    }
}

impl<F: FnMut(&mut Node) -> Option<Lit> + Clone + Send + Sync + 'static> Brancher for F {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        self(node)
    }
}

/// What every `Clone` brancher can do behind a pointer.
pub trait CloneBrancher {
    fn clone_box(&self) -> Box<dyn Brancher>;
}

impl<B: Brancher + Clone> CloneBrancher for B {
    fn clone_box(&self) -> Box<dyn Brancher> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Brancher> {
    fn clone(&self) -> Self {
        (**self).clone_box()
    }
}

/// The state of the search when a [`Brancher`] decides. It reads as the current [`Domains`], which are at a fixpoint.
pub struct Node<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) relaxation: Option<&'a mut PacedLp>,
    pub(super) scores: &'a VarScores,
    pub(super) rng: &'a mut fastrand::Rng,
    pub(super) best: Option<&'a Solution>,
    pub(super) proposal: &'a mut Option<Vec<(IntVar, i64)>>,
}

impl Node<'_> {
    /// A seeded random number below `limit`, or 0 if that is 0.
    pub fn random(&mut self, limit: u64) -> u64 {
        self.rng.u64(..limit.max(1))
    }

    /// The number of constraints on `var`.
    pub fn degree(&self, var: IntVar) -> u64 {
        self.scores.degree[var.index()].into()
    }

    /// The degree of `var` plus the number of times that a constraint on it has failed.
    pub fn weighted_degree(&self, var: IntVar) -> u64 {
        self.degree(var) + self.scores.failures[var.index()]
    }

    /// How much `var` took part in recent conflicts; only comparisons mean anything.
    pub fn activity(&self, var: IntVar) -> f64 {
        self.scores.activity[var.index()]
    }

    /// The best solution known.
    pub fn best(&self) -> Option<&Solution> {
        self.best
    }

    /// A new integer that is restored on backtracking, to `value` at most. [`Domains::get`] reads it.
    pub fn reversible(&mut self, value: i64) -> Reversible {
        self.engine.domains.add_cells(1, value).at(0)
    }

    /// Changes a reversible integer.
    pub fn set(&mut self, cell: Reversible, value: i64) {
        self.engine.domains.set_cell(cell, value);
    }

    /// Counts `ticks` of about 10 ns each towards the limit on work.
    pub fn spend(&mut self, ticks: u64) {
        self.engine.clock.ticks += ticks;
    }

    /// Offers values of some variables as a solution, as [`Team::propose`](crate::Team::propose) does. They need not lie
    /// in the current domains. Enumeration ignores them.
    pub fn propose(&mut self, values: impl IntoIterator<Item = (IntVar, i64)>) {
        *self.proposal = Some(values.into_iter().collect());
    }

    /// The value of `var` in the latest solution of the linear relaxation, if the strategy
    /// [asks for one](crate::Strategy::linear_relaxation) and it has that variable.
    ///
    /// While a brancher asks, the relaxation is solved at every node, whether or not that pays.
    pub fn relaxed_value(&mut self, var: IntVar) -> Option<f64> {
        self.check_view(var).ok()?;
        self.relaxation.as_mut()?.ask().value(var, &self.engine.domains)
    }

    /// This search's copy of the first propagator of type `P` that `select` accepts, with the domains.
    pub fn propagator<P: Propagator>(&mut self, select: impl Fn(&P) -> bool) -> Option<(&mut P, &Domains)> {
        self.engine.find_propagator(select)
    }
}

impl Deref for Node<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        &self.engine.domains
    }
}
