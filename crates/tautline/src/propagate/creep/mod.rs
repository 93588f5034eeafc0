//! Cutting short a cycle of constraints, round which bounds would creep one step at a time across their domains.

mod alternatives;
mod elimination;

use super::Propagator;
use crate::domain::{Domains, Lit, Sum};

/// A bound that a propagator moved.
pub(super) struct Push<'a> {
    pub propagator: &'a dyn Propagator,
    pub guard: Lit,
    pub slot: u32,
}

/// An inequality `sum ≤ 0` that can raise a slot, and the true literals under which it holds.
#[derive(Clone)]
struct Row {
    sum: Sum,
    conditions: [Lit; 3],
}

impl Push<'_> {
    /// Adds the terms that it reads to `work`.
    fn rows(&self, domains: &Domains, work: &mut u64) -> Vec<Row> {
        let mut rows = Vec::new();
        self.propagator.statements(domains, |statement, condition| {
            *work += 1;
            if domains.is_true(condition) {
                statement.inequalities(domains, |sum, inner| {
                    *work += 4 + sum.terms.len() as u64;
                    if weight(&sum, self.slot ^ 1).is_some() {
                        rows.push(Row { sum, conditions: [self.guard, condition, inner] });
                    }
                });
            }
        });
        rows
    }
}

fn weight(sum: &Sum, slot: u32) -> Option<i64> {
    sum.terms.iter().find(|term| term.slot == slot).map(|term| term.scale)
}

/// True literals that cannot all hold, if the `pushes`, oldest first, go round a cycle that shows it. Its work, which it
/// adds to `ticks`, is in proportion to the pushes.
pub(super) fn refute(domains: &Domains, pushes: &[Push], ticks: &mut u64) -> Option<Vec<Lit>> {
    [elimination::refute, alternatives::refute].into_iter().find_map(|refute| {
        let mut work = 0;
        let reason = refute(domains, pushes, &mut work, 20_000 + 10 * pushes.len() as u64);
        *ticks += work;
        reason
    })
}
