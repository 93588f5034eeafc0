//! Branch and Move: a complete search whose decisions come from local search on a main constraint's support.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::constraints::{Flow, Step};
use crate::domain::{Domains, IntVar, Lit};
use crate::search::{Brancher, Node, Solution};

/// A solution of a model's main constraint, which local search can change without leaving the domains.
pub trait Support: Clone + Send + Sync + 'static {
    /// Becomes a solution within the domains of `vars`, changing little, and says whether it could.
    fn repair(&mut self, vars: &[IntVar], domains: &Domains) -> bool;

    /// The value of each of those variables.
    fn values(&self) -> &[i64];
}

/// The variables are the amounts of the arcs, in order.
impl Support for Flow {
    fn repair(&mut self, vars: &[IntVar], domains: &Domains) -> bool {
        let bounds = vars.iter().map(|&var| domains.lb(var)..=domains.ub(var));
        let present = |arc: usize, flow: i64| flow - self.room(Step::Against(arc))..=flow + self.room(Step::Along(arc));
        let changed =
            bounds.enumerate().zip(self.amounts()).filter(|((arc, bounds), flow)| *bounds != present(*arc, **flow));
        let changed: Vec<_> = changed.map(|(change, _)| change).collect();
        vars.len() == self.amounts().len() && self.set_bounds(changed).is_ok()
    }

    fn values(&self) -> &[i64] {
        self.amounts()
    }
}

/// What [`BranchAndMove`] needs to know of a problem: its moves, and the constraints beside the main one.
///
/// At each node the methods are called in this order, so `improve` may keep what the others need.
pub trait Moves<S: Support>: Clone + Send + Sync + 'static {
    /// Brings the support nearer to the other constraints, by local search.
    fn improve(&mut self, support: &mut S, node: &mut Node);

    /// Whether the support is a solution, and better than `best`. The engine checks it before it counts.
    fn is_better(&self, support: &S, best: Option<&Solution>) -> bool;

    /// Each constraint that the support violates, by any number that you choose, with its distance from satisfaction.
    fn violations(&self, support: &S, domains: &Domains) -> Vec<(usize, f64)>;

    /// An open literal that the support does not have, and that would bring it nearer to `constraint`.
    fn correction(&self, constraint: usize, support: &S, domains: &Domains) -> Option<Lit>;
}

/// A [`Brancher`] for models with one main constraint, such as a [`flow`](crate::flow), and others that pull against it
/// (Benoist, Bourreau and Rottembourg, 2007).
///
/// At each node it repairs the support, improves it by [`Moves`] without touching a domain, and records it if it is a
/// better solution. Then it takes the violated constraint that is farthest from satisfaction, and branches on a decision
/// that corrects it, and later on the negation. Where none can be corrected, it branches towards the support. The search
/// stays complete whatever the moves do.
#[derive(Clone, Debug)]
pub struct BranchAndMove<S, M> {
    vars: Arc<[IntVar]>,
    support: S,
    moves: M,
    farthest_first: bool,
    /// What was last proposed, so that a support that the engine refuses is not offered at each node.
    proposed: Option<Vec<i64>>,
}

impl<S: Support, M: Moves<S>> BranchAndMove<S, M> {
    /// `support` gives values to `vars`, the variables of the main constraint.
    pub fn new(vars: &[IntVar], support: S, moves: M) -> Self {
        Self { vars: vars.into(), support, moves, farthest_first: true, proposed: None }
    }

    /// Corrects the constraint that is nearest to satisfaction first. That suits soft constraints, where meeting one is
    /// worth more than nearing two.
    #[must_use]
    pub fn nearest_first(self) -> Self {
        Self { farthest_first: false, ..self }
    }

    /// Corrects the constraint that is farthest from satisfaction first, as is the default. That fails sooner, which suits
    /// constraints that must all hold.
    #[must_use]
    pub fn farthest_first(self) -> Self {
        Self { farthest_first: true, ..self }
    }

    fn assignment(&self) -> impl Iterator<Item = (IntVar, i64)> {
        self.vars.iter().copied().zip(self.support.values().iter().copied())
    }
}

impl<S: Support, M: Moves<S>> Brancher for BranchAndMove<S, M> {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        node.spend(self.vars.len() as u64 / 2);
        if !self.support.repair(&self.vars, node) {
            return None;
        }
        self.moves.improve(&mut self.support, node);
        if self.moves.is_better(&self.support, node.best()) && self.proposed.as_deref() != Some(self.support.values()) {
            self.proposed = Some(self.support.values().to_vec());
            node.propose(self.assignment());
        }
        let mut violations = self.moves.violations(&self.support, node);
        violations.sort_by(|a, b| if self.farthest_first { b.1.total_cmp(&a.1) } else { a.1.total_cmp(&b.1) });
        let corrections =
            violations.iter().filter_map(|&(constraint, _)| self.moves.correction(constraint, &self.support, node));
        // Values above the lower bound are few in a flow, and decide the rest.
        let raised = self.assignment().filter(|&(var, value)| value > node.lb(var)).map(|(var, value)| var.ge(value));
        let lowered = self.assignment().map(|(var, value)| var.le(value));
        corrections.chain(raised).chain(lowered).find(|&lit| !node.is_true(lit) && !node.is_false(lit))
    }

    fn scope(&self) -> Vec<IntVar> {
        self.vars.to_vec()
    }
}
