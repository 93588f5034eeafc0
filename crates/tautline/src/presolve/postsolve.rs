//! The way back from a solution of the presolved model to one of the user's.

use std::sync::Arc;

use smallvec::SmallVec;

use super::block::Block;
use super::posted::Clause;
use crate::domain::{Assignment, IntVar, Lit, Sum};
use crate::graph::Adjacency;

/// How to give variables the values that a rule took out of the search's hands.
pub(super) enum Restore {
    View {
        var: usize,
        view: IntVar,
    },
    Sum {
        var: usize,
        sum: Sum,
    },
    /// The bound `lit` on a binary variable holds just where `equivalent` does.
    Equivalent {
        lit: Lit,
        equivalent: Lit,
    },
    /// The bound `lit` on a binary variable holds just where one of its clauses needs it.
    Needed {
        lit: Lit,
        others: Vec<Clause>,
    },
    /// The bound `lit` on a binary variable, which may always be made true, holds at least where `sum ≤ 0`.
    Reified {
        lit: Lit,
        sum: Sum,
    },
    /// The variables take places from `first` on, `gap` apart, in an order that keeps the arcs whose literals hold.
    Order {
        vars: Vec<u32>,
        first: i64,
        gap: i64,
        arcs: Adjacency<(u32, Lit)>,
    },
    /// The block's inner variables take their cheapest values.
    Block {
        block: Arc<Block>,
        vars: SmallVec<[u32; 6]>,
        weights: SmallVec<[i64; 4]>,
    },
}

/// The rules that were applied, in order.
#[derive(Default)]
pub(crate) struct Postsolve(Vec<Restore>);

impl Postsolve {
    pub(super) fn push(&mut self, restore: Restore) {
        self.0.push(restore);
    }

    /// Undoes the rules, the last first, on a value for each variable. Returns its work in ticks.
    pub fn restore(&self, values: &mut [i64]) -> u64 {
        let (mut ticks, mut local) = (0, Vec::new());
        for restore in self.0.iter().rev() {
            let known = Assignment::of_values(values);
            ticks += 2;
            match restore {
                Restore::View { var, view } => values[*var] = known.value(*view),
                Restore::Sum { var, sum } => values[*var] = sum.value(&known) as i64,
                &Restore::Equivalent { lit, equivalent } => decide(lit, known.is_true(equivalent), values),
                Restore::Needed { lit, others } => {
                    let needed = others.iter().any(|others| !others.iter().any(|&other| known.is_true(other)));
                    decide(*lit, needed, values);
                }
                Restore::Reified { lit, sum } => decide(*lit, sum.value(&known) <= 0, values),
                Restore::Order { vars, first, gap, arcs } => {
                    for (rank, node) in (0..).zip(sort_topologically(arcs, &known, &mut ticks)) {
                        values[vars[node] as usize] = first + rank * gap;
                    }
                }
                Restore::Block { block, vars, weights } => {
                    local.clear();
                    local.extend([0].into_iter().chain(vars.iter().map(|&var| values[var as usize])));
                    block.complete_cheapest(&mut local, weights, &mut ticks, u64::MAX);
                    vars.iter().zip(&local[1..]).for_each(|(&var, &value)| values[var as usize] = value);
                }
            }
        }
        ticks
    }

    /// For each variable, the one that is left of which it is a view or a literal, or else itself.
    pub fn stand_ins(&self, var_count: usize) -> Vec<u32> {
        let mut stand_ins: Vec<u32> = (0..var_count as u32).collect();
        for restore in self.0.iter().rev() {
            match restore {
                Restore::View { var, view } => stand_ins[*var] = stand_ins[view.index()],
                Restore::Equivalent { lit, equivalent } => stand_ins[lit.var()] = stand_ins[equivalent.var()],
                _ => {}
            }
        }
        stand_ins
    }

    /// Gives the variables from `first_new` on, which presolve made, the values that the others imply, where it knows them.
    pub fn derive(&self, values: &mut [i64], first_new: usize) {
        for restore in &self.0 {
            if let &Restore::View { var, view } = restore
                && let Some(value) = view.preimage(values[var]).filter(|_| view.index() >= first_new)
            {
                values[view.index()] = value;
            }
        }
    }
}

/// Sets a binary variable so that a bound on it has this truth.
fn decide(lit: Lit, holds: bool, values: &mut [i64]) {
    let slot = lit.value - i64::from(!holds);
    values[lit.var()] = if lit.is_negative() { -slot } else { slot };
}

/// Kahn's algorithm on the arcs that are present.
fn sort_topologically(arcs: &Adjacency<(u32, Lit)>, known: &Assignment, ticks: &mut u64) -> Vec<usize> {
    let present = |node: usize| arcs.at(node).iter().filter(|arc| known.is_true(arc.1)).map(|arc| arc.0 as usize);
    let mut entering = vec![0; arcs.len()];
    (0..arcs.len()).flat_map(present).for_each(|to| entering[to] += 1);
    let mut order: Vec<usize> = (0..arcs.len()).filter(|&node| entering[node] == 0).collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        *ticks += 2 + arcs.at(node).len() as u64;
        done += 1;
        for to in present(node) {
            entering[to] -= 1;
            order.extend((entering[to] == 0).then_some(to));
        }
    }
    order
}
