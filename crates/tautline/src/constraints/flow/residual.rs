//! A flow between bounds, and its repair along augmenting paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::network::Topology;

/// The nodes that one search has reached, in order, and the way into each.
#[derive(Clone, Debug)]
pub(super) struct Visit {
    pub nodes: Vec<usize>,
    entry: Vec<u32>,
}

const UNSEEN: u32 = u32::MAX;

impl Visit {
    fn new(nodes: usize) -> Self {
        Self { nodes: Vec::new(), entry: vec![UNSEEN; nodes] }
    }

    pub fn start(&mut self, node: usize) {
        self.nodes.drain(..).for_each(|node| self.entry[node] = UNSEEN);
        self.enter(node, 0);
    }

    #[inline]
    pub fn contains(&self, node: usize) -> bool {
        self.entry[node] != UNSEEN
    }

    #[inline]
    fn enter(&mut self, node: usize, way: usize) {
        if !self.contains(node) {
            self.nodes.push(node);
        }
        self.entry[node] = way as u32;
    }

    /// Searches breadth first along the ways that are `open`, up to a node that `is_goal`. Counts the ways in `work`.
    pub fn spread(
        &mut self,
        graph: &Topology,
        open: impl Fn(usize) -> bool,
        is_goal: impl Fn(usize) -> bool,
        work: &mut u64,
    ) -> Option<usize> {
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next) {
            next += 1;
            *work += graph.ways(node).len() as u64;
            for (way, to) in graph.ways(node) {
                if !self.contains(to) && open(way) {
                    self.enter(to, way);
                    if is_goal(to) {
                        return Some(to);
                    }
                }
            }
        }
        None
    }

    /// The ways from the reached nodes to the others.
    pub fn exits<'a>(&'a self, graph: &'a Topology) -> impl Iterator<Item = usize> + 'a {
        self.nodes.iter().flat_map(|&node| graph.ways(node)).filter(|&(_, to)| !self.contains(to)).map(|(way, _)| way)
    }
}

/// Each arc's flow and bounds.
#[derive(Clone, Debug)]
pub(super) struct Amounts {
    pub flow: Vec<i64>,
    pub low: Vec<i64>,
    pub high: Vec<i64>,
}

impl Amounts {
    /// How much more can go along a way.
    #[inline]
    pub fn room(&self, way: usize) -> i64 {
        let arc = way / 2;
        if way & 1 == 0 { self.high[arc] - self.flow[arc] } else { self.flow[arc] - self.low[arc] }
    }

    /// The flow of a way's arc after `amount` more has gone along the way.
    #[inline]
    pub fn pushed(&self, way: usize, amount: i64) -> i64 {
        self.flow[way / 2] + if way & 1 == 0 { amount } else { -amount }
    }
}

/// Node potentials under which no way with room has a negative reduced cost, which proves a flow cheapest.
#[derive(Clone, Debug)]
pub(super) struct Prices {
    pub costs: Arc<[i64]>,
    pub potentials: Vec<i128>,
    distances: Vec<i128>,
    heap: BinaryHeap<Reverse<(i128, usize)>>,
}

impl Prices {
    pub fn new(costs: &[i64], nodes: usize) -> Self {
        Self { costs: costs.into(), potentials: vec![0; nodes], distances: vec![0; nodes], heap: BinaryHeap::new() }
    }

    #[inline]
    pub fn reduced(&self, graph: &Topology, way: usize) -> i128 {
        reduced_cost(graph, &self.costs, &self.potentials, way)
    }
}

#[inline]
pub(super) fn reduced_cost(graph: &Topology, costs: &[i64], potentials: &[i128], way: usize) -> i128 {
    let cost = if way & 1 == 0 { costs[way / 2] } else { -costs[way / 2] };
    i128::from(cost) + potentials[graph.origin(way)] - potentials[graph.target(way)]
}

/// How a repair stands after one more path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repair {
    Done,
    Unfinished,
    /// The nodes of [`Residual::visit`] have a surplus, and every way out of them is full.
    Blocked,
}

/// A flow that may be out of balance between [`set`](Self::set) and the end of its repair.
#[derive(Clone, Debug)]
pub(super) struct Residual {
    pub graph: Arc<Topology>,
    pub amounts: Amounts,
    pub visit: Visit,
    /// Ways looked at since this was last taken.
    pub work: u64,
    /// For each node, its supply and inflow less its outflow.
    excess: Vec<i128>,
    /// Holds every node whose excess is positive.
    sources: Vec<usize>,
    /// Earlier flows of arcs, back to the last commit.
    log: Vec<(usize, i64)>,
}

impl Residual {
    /// No flow yet, within bounds of zero.
    pub fn new(graph: Arc<Topology>) -> Self {
        let zeros = || vec![0; graph.arcs()];
        Self {
            amounts: Amounts { flow: zeros(), low: zeros(), high: zeros() },
            visit: Visit::new(graph.nodes()),
            work: 0,
            excess: graph.supplies.iter().map(|&supply| supply.into()).collect(),
            sources: (0..graph.nodes()).filter(|&node| graph.supplies[node] > 0).collect(),
            log: Vec::new(),
            graph,
        }
    }

    /// Changes the bounds of an arc, and moves its flow into them.
    #[inline]
    pub fn bound(&mut self, arc: usize, low: i64, high: i64) {
        (self.amounts.low[arc], self.amounts.high[arc]) = (low, high);
        self.set(arc, self.amounts.flow[arc].max(low).min(high));
    }

    #[inline]
    pub fn set(&mut self, arc: usize, flow: i64) {
        if flow != self.amounts.flow[arc] {
            self.log.push((arc, self.amounts.flow[arc]));
            self.overwrite(arc, flow);
        }
    }

    fn overwrite(&mut self, arc: usize, flow: i64) {
        let change = i128::from(flow - std::mem::replace(&mut self.amounts.flow[arc], flow));
        for (node, change) in [(self.graph.origin(2 * arc), -change), (self.graph.target(2 * arc), change)] {
            if self.excess[node] <= 0 && self.excess[node] + change > 0 {
                self.sources.push(node);
            }
            self.excess[node] += change;
        }
    }

    /// The arcs whose flow has changed since the last commit, some perhaps more than once.
    pub fn changed(&self) -> impl Iterator<Item = usize> {
        self.log.iter().map(|&(arc, _)| arc)
    }

    /// Keeps the changes to a balanced flow.
    pub fn commit(&mut self) {
        self.sources.clear();
        self.log.clear();
    }

    /// Returns to the flow of the last commit. The bounds stay.
    pub fn roll_back(&mut self) {
        while let Some((arc, flow)) = self.log.pop() {
            self.overwrite(arc, flow);
        }
        self.sources.retain(|&node| self.excess[node] > 0);
        self.sources.sort_unstable();
        self.sources.dedup();
    }

    /// The excess of the nodes of [`visit`](Self::visit).
    pub fn surplus(&self) -> i128 {
        self.visit.nodes.iter().map(|&node| self.excess[node]).sum()
    }

    /// Sends some excess to the nearest node that lacks flow: in steps, or in reduced cost if there are `prices`.
    pub fn augment(&mut self, prices: Option<&mut Prices>) -> Repair {
        while self.sources.pop_if(|node| self.excess[*node] <= 0).is_some() {}
        let Some(&source) = self.sources.last() else { return Repair::Done };
        self.visit.start(source);
        let Self { graph, amounts, visit, excess, work, .. } = self;
        let sink = match prices {
            None => visit.spread(graph, |way| amounts.room(way) > 0, |node| excess[node] < 0, work),
            Some(prices) => self.cheapest_path(source, prices),
        };
        let Some(sink) = sink else { return Repair::Blocked };

        let mut amount = self.excess[source].min(-self.excess[sink]);
        let mut node = sink;
        while node != source {
            let way = self.visit.entry[node] as usize;
            amount = amount.min(self.amounts.room(way).into());
            node = self.graph.origin(way);
        }
        node = sink;
        while node != source {
            let way = self.visit.entry[node] as usize;
            self.set(way / 2, self.amounts.pushed(way, amount as i64));
            node = self.graph.origin(way);
        }
        Repair::Unfinished
    }

    /// Dijkstra's search. It moves the potentials so that the path that it finds has no reduced cost.
    fn cheapest_path(&mut self, source: usize, prices: &mut Prices) -> Option<usize> {
        prices.heap.clear();
        prices.heap.push(Reverse((0, source)));
        prices.distances[source] = 0;
        let (length, sink) = 'search: loop {
            let Reverse((distance, node)) = prices.heap.pop()?;
            if distance > prices.distances[node] {
                continue;
            }
            if self.excess[node] < 0 {
                break (distance, node);
            }
            self.work += 2 * self.graph.ways(node).len() as u64;
            for (way, to) in self.graph.ways(node).filter(|&(way, _)| self.amounts.room(way) > 0) {
                let further = distance + prices.reduced(&self.graph, way);
                if !self.visit.contains(to) || further < prices.distances[to] {
                    self.visit.enter(to, way);
                    prices.distances[to] = further;
                    if further == distance && self.excess[to] < 0 {
                        break 'search (distance, to);
                    }
                    prices.heap.push(Reverse((further, to)));
                }
            }
        };
        for &node in &self.visit.nodes {
            prices.potentials[node] -= (length - prices.distances[node]).max(0);
        }
        Some(sink)
    }
}
