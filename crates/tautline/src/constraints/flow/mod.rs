//! Network flow, plain and with costs, and the feasible flow that supports it.
//!
//! Deductions are explained by cuts, as in Downing, Feydy and Stuckey (2012).

mod components;
mod costs;
mod meter;
mod network;
mod propagator;
mod residual;
mod simplex;
mod support;
#[cfg(test)]
mod tests;

pub use network::Network;
pub use support::{Bottleneck, Flow, FlowError, Step};

use self::propagator::Conservation;
use crate::constraints::{Constraint, weighted_sum};
use crate::domain::IntVar;

/// At every node of `network`, what flows out less what flows in is the node's supply. Costs are ignored.
///
/// It keeps one feasible flow and repairs it along augmenting paths when bounds cut it off, so it fails as soon as no
/// flow fits the bounds. It fixes each arc that no residual cycle can change, and bounds each by the other arcs at its
/// two ends. That is domain consistent on arcs of two values, unless other arcs have holes. Each deduction is explained
/// by the arcs across one cut. A run looks only at what changed, and takes linear time when a component of the
/// residual graph may have split.
///
/// ```
/// use tautline::prelude::*;
/// use tautline::{Network, flow};
///
/// let mut model = Model::new();
/// let (road, rail) = (model.int_var(0..=2), model.int_var(0..=2));
/// let mut network = Network::new();
/// let (mine, port) = (network.node(3), network.node(-3));
/// network.arc(mine, port, road);
/// network.arc(mine, port, rail);
/// model.add(flow(&network));
/// assert_eq!(model.solutions(Limits::none())?.count(), 2);
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn flow(network: &Network) -> Constraint {
    conservation(network, None)
}

/// As [`flow`], and `total` is the sum over the arcs of flow times cost.
///
/// The flow that it keeps is a cheapest one, repaired along shortest paths. Its cost is the lower bound of `total`, and
/// an arc is bounded by how far its reduced cost lets it move within the upper bound of `total`. Costs may be negative,
/// also round a cycle.
pub fn min_cost_flow(network: &Network, total: IntVar) -> Constraint {
    conservation(network, Some(total)).and(weighted_sum(network.costs(), network.amounts()).ge(total))
}

fn conservation(network: &Network, total: Option<IntVar>) -> Constraint {
    match network.graph(|_| Ok(())) {
        Ok(graph) => Conservation::new(graph, network, total).into(),
        Err(FlowError::Unbalanced { .. }) => Constraint::FALSE,
        Err(error) => Constraint::invalid(error.to_string()),
    }
}
