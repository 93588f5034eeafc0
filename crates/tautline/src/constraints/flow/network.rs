//! Nodes with supplies, and arcs with costs.

use std::sync::Arc;

use super::FlowError;
use crate::domain::{IntVar, MAX_VALUE};
use crate::graph::Adjacency;

/// The explanations tag an arc and a rule in 32 bits.
const MAX_ARCS: usize = 1 << 28;

/// A directed graph whose nodes have supplies, and whose arcs carry an amount at a cost for each unit.
///
/// Nodes and arcs are numbered from 0 in the order in which they are added. The amounts are variables for the
/// constraints [`flow`](crate::flow) and [`min_cost_flow`](crate::min_cost_flow), and ranges for a
/// [`Flow`](crate::Flow); [`map`](Self::map) turns one kind into the other. Loops and parallel arcs are allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network<A = IntVar> {
    supplies: Vec<i64>,
    ends: Vec<[usize; 2]>,
    costs: Vec<i64>,
    amounts: Vec<A>,
}

impl<A> Default for Network<A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<A> Network<A> {
    /// A network without nodes.
    pub fn new() -> Self {
        Self { supplies: Vec::new(), ends: Vec::new(), costs: Vec::new(), amounts: Vec::new() }
    }

    /// Adds a node that sends out `supply` more than it receives. A demand is a negative supply.
    pub fn node(&mut self, supply: i64) -> usize {
        self.supplies.push(supply);
        self.supplies.len() - 1
    }

    /// Adds an arc that costs nothing.
    pub fn arc(&mut self, from: usize, to: usize, amount: A) -> usize {
        self.arc_with_cost(from, to, amount, 0)
    }

    /// Adds an arc. The magnitudes of all costs together must not be above [`MAX_VALUE`].
    pub fn arc_with_cost(&mut self, from: usize, to: usize, amount: A, cost: i64) -> usize {
        self.ends.push([from, to]);
        self.costs.push(cost);
        self.amounts.push(amount);
        self.amounts.len() - 1
    }

    /// The amount of each arc.
    pub fn amounts(&self) -> &[A] {
        &self.amounts
    }

    /// The cost of a unit on each arc.
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }

    /// The tail and the head of each arc.
    pub fn ends(&self) -> &[[usize; 2]] {
        &self.ends
    }

    /// The supply of each node.
    pub fn supplies(&self) -> &[i64] {
        &self.supplies
    }

    /// The same network with other amounts: `ranges.map(|range| model.int_var(range.clone()))`.
    pub fn map<B>(&self, amount: impl FnMut(&A) -> B) -> Network<B> {
        let amounts = self.amounts.iter().map(amount).collect();
        Network { supplies: self.supplies.clone(), ends: self.ends.clone(), costs: self.costs.clone(), amounts }
    }

    /// `spend` gets the work in ticks, and may end it.
    pub(super) fn graph(&self, spend: impl FnMut(u64) -> Result<(), FlowError>) -> Result<Arc<Topology>, FlowError> {
        let nodes = self.supplies.len();
        if let Some(&node) = self.ends.iter().flatten().find(|&&node| node >= nodes) {
            return Err(FlowError::UnknownNode { node });
        }
        if nodes.max(self.ends.len()) >= MAX_ARCS {
            return Err(FlowError::TooLarge);
        }
        check_costs(&self.costs)?;
        let surplus: i128 = self.supplies.iter().map(|&supply| i128::from(supply)).sum();
        if surplus != 0 {
            return Err(FlowError::Unbalanced { surplus });
        }

        let origins: Vec<u32> = self.ends.iter().flatten().map(|&node| node as u32).collect();
        let mut graph = Topology { supplies: self.supplies.clone(), origins, links: Adjacency::default() };
        graph.links = Adjacency::try_new(nodes, (0..2 * graph.arcs()).map(|way| graph.link(way)), spend)?;
        Ok(Arc::new(graph))
    }
}

/// Keeps the cost of every path in range.
pub(super) fn check_costs(costs: &[i64]) -> Result<(), FlowError> {
    let magnitude: u128 = costs.iter().map(|cost| u128::from(cost.unsigned_abs())).sum();
    if magnitude > MAX_VALUE as u128 { Err(FlowError::TooLarge) } else { Ok(()) }
}

/// A way out of a node, and where it leads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub way: u32,
    pub to: u32,
}

/// A valid network's shape. Arc `a` has two *ways*: `2a` along it and `2a + 1` against it.
#[derive(Debug)]
pub(super) struct Topology {
    pub supplies: Vec<i64>,
    /// For each way, the node that it leaves.
    origins: Vec<u32>,
    links: Adjacency<Link>,
}

impl Topology {
    pub fn nodes(&self) -> usize {
        self.supplies.len()
    }

    pub fn arcs(&self) -> usize {
        self.origins.len() / 2
    }

    #[inline]
    pub fn origin(&self, way: usize) -> usize {
        self.origins[way] as usize
    }

    #[inline]
    pub fn target(&self, way: usize) -> usize {
        self.origin(way ^ 1)
    }

    /// A way's origin, and the way as seen from there.
    #[inline]
    pub fn link(&self, way: usize) -> (usize, Link) {
        (self.origin(way), Link { way: way as u32, to: self.origins[way ^ 1] })
    }

    /// The ways out of a node, each with its target.
    #[inline]
    pub fn ways(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.links.at(node).iter().map(|link| (link.way as usize, link.to as usize))
    }
}
