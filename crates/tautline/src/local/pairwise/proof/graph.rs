//! The network as a plain graph of cost matrices, and its dual bound.
//!
//! Costs are *lent* from a unit to its edges and collected again at their other ends, which never changes what a full
//! assignment costs. No cost ever becomes negative, so what can be taken out of every position of a unit is a lower bound.
//! The order of the messages is that of TRW-S (Kolmogorov 2006), in integers.

use std::collections::HashMap;

use crate::bits::{Block, Job, LANES, Lanes, dispatch, lanewise};
use crate::local::pairwise::network::{CostNetwork, Scale};

/// A domain is one `u128`.
const WIDEST: usize = 128;
/// The most entries in all matrices, counted for each edge: a few milliseconds a pass.
const MOST_ENTRIES: usize = 1 << 24;
/// Costs are scaled and capped to this many bits, which leaves room for sums of messages.
const COST_BITS: u32 = 26;

/// An edge as seen from one end.
#[derive(Clone, Copy)]
pub(super) struct MessageEdge {
    pub other: usize,
    /// Where the messages of this end and of the other one start.
    message: usize,
    other_message: usize,
    /// For each position of the other end, a line over this end's.
    matrix: usize,
    /// The average cost, as a share of the cap.
    pub tightness: f32,
}

pub(super) struct FactorGraph {
    pub scale: Scale,
    pub edges: Vec<Vec<MessageEdge>>,
    /// Blocks in each line.
    blocks: usize,
    matrices: Vec<Block>,
}

/// A subproblem.
#[derive(Clone)]
pub(super) struct Node {
    pub domains: Vec<u128>,
    pub bound: i64,
    /// Units with one position, whose edges are all collected for good.
    pub closed: Vec<bool>,
    /// For each unit its cheapest position at its last visit, and how much more the next costs.
    pub favourites: Vec<(u8, i32)>,
    costs: Vec<Block>,
    messages: Vec<Block>,
}

impl Node {
    pub fn bytes(&self) -> usize {
        (self.costs.len() + self.messages.len()) * size_of::<Block>()
    }
}

pub(super) fn positions(mut domain: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (domain != 0).then(|| domain.trailing_zeros() as usize)?;
        domain &= domain - 1;
        Some(position)
    })
}

impl FactorGraph {
    /// The graph and its root, for solutions that cost at most `limit` on the model's scale. `None` if it is too large.
    pub fn new(network: &CostNetwork, limit: i64, allows: impl Fn(usize, i64) -> bool) -> Option<(Self, Node)> {
        let count = network.units.len();
        let width = network.units.iter().map(|unit| unit.width as usize).max().filter(|&width| width <= WIDEST)?;
        let domain = |unit: usize| {
            let var_group = &network.layout.var_groups[unit];
            let is_allowed = |&position: &usize| {
                var_group
                    .variables
                    .iter()
                    .zip(network.layout.axes[var_group.axis].at(position))
                    .all(|(&variable, &value)| allows(variable, value))
            };
            Some(network.domain(unit).filter(is_allowed).map(|position| 1 << position).sum())
                .filter(|&domain| domain != 0)
        };
        let domains: Vec<u128> = (0..count).map(domain).collect::<Option<_>>()?;
        let mut entries = 0;
        for unit in 0..count {
            entries += network.neighbours(unit).count()
                * network.layout.axes[network.layout.var_groups[unit].axis].len()
                * width;
            if entries > MOST_ENTRIES {
                return None;
            }
        }
        let bits = i64::BITS - (limit / network.scale.divisor).leading_zeros();
        let scale = Scale { shift: network.scale.shift.min(COST_BITS as i32 - bits as i32), ..network.scale };
        let cap = scale.apply(limit) + 1;
        let rescale =
            |cost: i32| (i64::from(cost) >> (network.scale.shift - scale.shift).min(63)).min(cap.into()) as i32;

        let blocks = width / LANES;
        let mut graph = Self { scale, edges: vec![Vec::new(); count], blocks, matrices: Vec::new() };
        let mut costs = vec![[0; LANES]; count * blocks];
        let mut messages = HashMap::new();
        for unit in 0..count {
            for position in positions(domains[unit]) {
                let cost = network.base[network.units[unit].private_start() + position];
                costs[unit * blocks..].as_flattened_mut()[position] = rescale(cost);
            }
            for (other, edge, end) in network.neighbours(unit) {
                let [message, other_message] = [(unit, other), (other, unit)].map(|key| {
                    let next = messages.len() * blocks;
                    *messages.entry(key).or_insert(next)
                });
                let matrix = graph.matrices.len();
                graph
                    .matrices
                    .resize(matrix + (u128::BITS - domains[other].leading_zeros()) as usize * blocks, [0; LANES]);
                let (mut sum, interchangeable) =
                    (0.0, network.are_interchangeable(unit, other) && domains[unit] == domains[other]);
                for there in positions(domains[other]) {
                    let line = graph.matrices[matrix + there * blocks..].as_flattened_mut();
                    for here in positions(domains[unit]) {
                        // Of the solutions that differ only by such an exchange, the sorted one is enough.
                        let unsorted = interchangeable && here != there && (here < there) != (unit < other);
                        let cost = network.pair_cost(edge, end, here, there).filter(|_| !unsorted);
                        line[here] = cost.map_or(cap, rescale);
                        sum += line[here] as f32;
                    }
                }
                let tightness = sum / (domains[unit].count_ones() * domains[other].count_ones()) as f32 / cap as f32;
                graph.edges[unit].push(MessageEdge { other, message, other_message, matrix, tightness });
            }
        }
        let favourites = domains.iter().map(|domain| (domain.trailing_zeros() as u8, 0)).collect();
        let messages = vec![[0; LANES]; messages.len() * blocks];
        Some((graph, Node { domains, bound: 0, closed: vec![false; count], favourites, costs, messages }))
    }

    /// Raises the bound by a pass over the units in each direction, and removes positions that would take it past
    /// `limit`. Returns the work done.
    pub fn tighten(&self, node: &mut Node, limit: i64) -> u64 {
        let mut work = 0;
        for forward in [true, false] {
            dispatch(Pass { graph: self, node, limit, forward, work: &mut work });
        }
        work
    }
}

struct Pass<'a> {
    graph: &'a FactorGraph,
    node: &'a mut Node,
    limit: i64,
    forward: bool,
    work: &'a mut u64,
}

impl Job for Pass<'_> {
    #[inline(always)]
    fn run(mut self, lanes: impl Lanes) {
        let count = self.graph.edges.len();
        for step in 0..count {
            let unit = if self.forward { step } else { count - 1 - step };
            if self.node.bound > self.limit {
                return;
            }
            if !self.node.closed[unit] {
                self.visit(unit, lanes);
            }
        }
    }
}

impl Pass<'_> {
    #[inline(always)]
    fn visit(&mut self, unit: usize, lanes: impl Lanes) {
        let (edges, blocks, forward) = (&self.graph.edges[unit], self.graph.blocks, self.forward);
        let is_behind = |edge: &MessageEdge| (edge.other < unit) == forward;
        let (mut behind, mut ahead) = (0, 0);
        for edge in edges {
            if self.node.closed[edge.other] {
                continue;
            }
            if is_behind(edge) {
                behind += 1;
                self.collect(unit, edge);
            } else {
                ahead += 1;
            }
        }
        let node = &mut *self.node;
        let costs = &mut node.costs[unit * blocks..][..blocks];
        let (mut favourite, mut least, mut second) = (0, i32::MAX, i32::MAX);
        for (position, cost) in positions(node.domains[unit]).map(|position| (position, costs.as_flattened()[position]))
        {
            (favourite, least, second) =
                (if cost < least { position } else { favourite }, least.min(cost), second.min(least.max(cost)));
        }
        node.favourites[unit] = (favourite as u8, second - least);
        node.bound += i64::from(least);
        if node.bound > self.limit {
            return;
        }
        let mut affordable = 0;
        for (index, block) in costs.iter_mut().enumerate() {
            *block = lanewise(|lane| (block[lane] - least).max(0));
            let bits = lanes.sums_at_most(block, &[0; LANES], (self.limit - node.bound) as i32);
            affordable |= u128::from(bits) << (index * LANES);
        }
        node.domains[unit] &= affordable;
        *self.work += 30 + edges.len() as u64 * 3;
        if node.domains[unit].is_power_of_two() {
            return self.close(unit);
        }
        // A share of each cost, rounded down, as a multiplication.
        let share = (1 << 16) / behind.max(ahead).max(1);
        for (index, block) in costs.iter_mut().enumerate() {
            let message: Block =
                lanewise(|lane| (block[lane] >> 16) * share + (((block[lane] & 0xffff) * (share >> 1)) >> 15));
            for edge in edges.iter().filter(|edge| !node.closed[edge.other] && !is_behind(edge)) {
                let lent = &mut node.messages[edge.message + index];
                *lent = lanewise(|lane| lent[lane] + message[lane]);
            }
            *block = lanewise(|lane| block[lane] - ahead * message[lane]);
        }
    }

    /// Moves all costs around a unit with one position to its neighbours.
    #[inline(always)]
    fn close(&mut self, unit: usize) {
        self.node.closed[unit] = true;
        for edge in &self.graph.edges[unit] {
            let back = self.graph.edges[edge.other].iter().find(|back| back.other == unit);
            if let Some(back) = back.filter(|_| !self.node.closed[edge.other]) {
                self.collect(edge.other, back);
            }
        }
    }

    /// Takes from an edge, for each position of `unit`, the least that it costs there.
    #[inline(always)]
    fn collect(&mut self, unit: usize, edge: &MessageEdge) {
        let (blocks, node) = (self.graph.blocks, &mut *self.node);
        let (theirs, anchor) = (node.domains[edge.other], node.domains[unit].trailing_zeros() as usize);
        for index in 0..blocks {
            if (node.domains[unit] >> (index * LANES)) as u16 == 0 {
                continue;
            }
            let their_messages = node.messages[edge.other_message..][..blocks].as_flattened();
            let mut least = [i32::MAX; LANES];
            for there in positions(theirs) {
                let (line, message) =
                    (&self.graph.matrices[edge.matrix + there * blocks + index], their_messages[there]);
                for lane in 0..LANES {
                    least[lane] = least[lane].min(line[lane] + message);
                }
            }
            let (costs, lent) = (&mut node.costs[unit * blocks + index], &mut node.messages[edge.message + index]);
            *costs = lanewise(|lane| (costs[lane] + least[lane] + lent[lane]).clamp(0, 4 << COST_BITS));
            *lent = lanewise(|lane| -least[lane]);
            *self.work += 12 + 2 * u64::from(theirs.count_ones());
        }
        // A constant can pass between the two messages freely. Pinning one keeps both from drifting out of range.
        let drift = node.messages[edge.message..].as_flattened()[anchor];
        for (start, change) in [(edge.message, -drift), (edge.other_message, drift)] {
            for block in &mut node.messages[start..][..blocks] {
                *block = lanewise(|lane| (block[lane] + change).clamp(-8 << COST_BITS, 8 << COST_BITS));
            }
        }
    }
}
