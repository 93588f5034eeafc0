//! No cycles in a directed graph whose nodes and arcs are optional.

mod propagator;
mod reach;
#[cfg(test)]
mod tests;

use crate::constraints::Constraint;
pub use crate::propagate::Digraph;

/// The present nodes and arcs of `graph` form no cycle, and each present arc has both its ends.
///
/// Domain consistent, and explained by paths. Each node or arc that becomes present costs one search forwards and one
/// backwards through what is present. An objective that weighs the nodes and arcs brings the search of
/// [`Model::maximize_acyclic`](crate::Model::maximize_acyclic).
///
/// ```
/// use tautline::prelude::*;
///
/// let mut model = Model::new();
/// let mut graph = Digraph::new();
/// for present in model.bool_vars(3) {
///     let node = graph.optional_node(present);
///     graph.arc(node, (node + 1) % 3);
/// }
/// model.add(acyclic(&graph));
/// assert_eq!(model.solutions(Limits::none())?.count(), 7);
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn acyclic(graph: &Digraph) -> Constraint {
    match graph.stray_end() {
        Some(end) => {
            Constraint::invalid(format!("an arc ends at node {end} of a graph of {} nodes", graph.nodes.len()))
        }
        None => propagator::Acyclic::new(graph).into(),
    }
}
