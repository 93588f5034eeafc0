//! Successors that form one cycle. The explanations follow Francis and Stuckey (2014).

mod arcs;
mod chains;
mod reach;
#[cfg(test)]
mod tests;

pub use self::arcs::{circuit_of_arcs, routes_of_arcs};
use self::chains::Chains;
use self::reach::Reach;
use super::formula::exprs;
use crate::constraints::{Constraint, Expr, all_different, all_of};
use crate::domain::{Assignment, IntVar};

/// Going from each node `i` to node `successors[i]`, counted from 0, is one cycle through all nodes. A single node is its
/// own successor.
///
/// Beside an [`all_different`], a path of fixed successors is kept from closing early, in O(n) a run. Up to 2,048 nodes, a
/// search in O(n²/64) also finds nodes that cannot be reached and edges that would skip some, as often as that turns out
/// to prune.
pub fn circuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
    Constraint::global("circuit", exprs(successors), |_, successors| {
        let no_loops = (0..).zip(successors).filter(|_| successors.len() > 1).map(|(node, &next)| next.ne(node));
        Ok(all_of(no_loops).and(one_cycle(successors)))
    })
}

/// As [`circuit`], but a node that is its own successor is left out of the cycle. All may be.
pub fn subcircuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
    Constraint::global("subcircuit", exprs(successors), |_, successors| Ok(one_cycle(successors)))
}

fn one_cycle(successors: &[IntVar]) -> Constraint {
    let in_range = successors.iter().flat_map(|next| [next.ge(0), next.lt(successors.len() as i64)]);
    let chains = Chains::new(successors);
    let mut parts = vec![all_of(in_range), all_different(successors), chains.clone().into()];
    parts.extend(Reach::if_worthwhile(successors).map(Constraint::from));
    all_of(parts).with_negation(move || !Constraint::from(chains.clone()))
}

/// Whether the nodes that are not their own successors form one cycle.
fn is_one_cycle(successors: &[IntVar], values: &Assignment) -> bool {
    let next =
        |node: usize| usize::try_from(values.value(successors[node])).ok().filter(|&next| next < successors.len());
    let mut on_cycle = (0..successors.len()).filter(|&node| next(node) != Some(node));
    let Some(first) = on_cycle.next() else { return true };
    let others = on_cycle.count();
    let walk = std::iter::successors(next(first), |&node| next(node));
    walk.take(others + 1).position(|node| node == first) == Some(others)
}
