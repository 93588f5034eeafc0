//! Branch and bound on the network alone.
//!
//! The network leaves constraints out and rounds costs down, so its bounds hold for the whole model.

mod graph;

use self::graph::{FactorGraph, Node, positions};
use super::network::{CostNetwork, Positions};

/// The search gives up if its open nodes need more memory than this.
const MOST_BYTES: usize = 48 << 20;
/// A larger domain is halved; of a smaller one the cheapest position is tried first.
const HALVED_FROM: u32 = 6;
/// A node is tightened again if the last time closed more than one part in this many of the gap.
const NODE_GAIN: i64 = 10;
const ROOT_GAIN: i64 = 10_000;
const LEAST_ROOT_PASSES: u32 = 20;
/// The first search aims this many halvings of the gap above the root's bound.
const FIRST_HALVINGS: u32 = 6;
/// A bound of one part in this many of the limit says enough about the best plans to dive by it.
const PROMISING_PART: i64 = 32;
/// Each step of a dive fixes one in so many of the open units.
const DIVE_PART: usize = 50;
/// Before this much work, a search has seen too little of its tree to judge its size.
const WORK_TO_JUDGE: u64 = 5_000_000;

/// What a step found out. Costs are on the model's scale.
pub(crate) enum Finding {
    Nothing,
    /// No solution within the limit costs less.
    Bound(i64),
    /// The same, and the proof is over.
    LastBound(i64),
    Plan(Positions),
}

/// A subproblem that is still to be searched.
struct Branch {
    node: Node,
    /// The unit whose domain was cut.
    unit: Option<usize>,
    /// Its share of the tree, if both sides of each cut were alike.
    share: f64,
}

/// Depth-first searches for a solution within an aim that rises to the limit. A low aim prunes hard, so each search
/// either raises the bound cheaply or finds the optimum without wandering.
pub(crate) struct Proof {
    graph: FactorGraph,
    root: Node,
    root_passes: u32,
    /// A descent that only fixes units, for a plan near the bound.
    dive: Option<Node>,
    /// The highest cost still of interest, on the graph's scale.
    limit: i64,
    /// That of the present search. There is none while the root's bound still rises.
    aim: Option<i64>,
    open: Vec<Branch>,
    /// The work at the start of this search, and the share of its tree that is done.
    started: u64,
    done: f64,
    /// How often each unit's branches failed.
    failures: Vec<f32>,
    last_failed: Option<usize>,
    pub nodes: u64,
    pub work: u64,
}

impl Proof {
    /// A search for solutions that cost at most `limit`, which is not negative, and whose values `allows` accepts for
    /// their variables. `None` if the network is too large, or a unit has no such position.
    pub fn new(network: &CostNetwork, limit: i64, allows: impl Fn(usize, i64) -> bool) -> Option<Self> {
        let (graph, root) = FactorGraph::new(network, limit, allows)?;
        Some(Self {
            limit: graph.scale.apply(limit).into(),
            failures: vec![0.0; graph.edges.len()],
            work: 0,
            graph,
            root,
            root_passes: 0,
            dive: None,
            aim: None,
            open: Vec::new(),
            started: 0,
            done: 0.0,
            last_failed: None,
            nodes: 0,
        })
    }

    /// From now on only solutions that cost at most `limit` are of interest.
    pub fn lower_limit(&mut self, limit: i64) {
        self.limit = self.limit.min(self.graph.scale.apply(limit).into());
    }

    /// Whether the present search looks like ending within this much work, or like leading to a good plan.
    pub fn may_end_within(&self, work: u64) -> bool {
        let is_promising = self.root_passes < LEAST_ROOT_PASSES || PROMISING_PART * self.root.bound >= self.limit;
        (self.aim.is_none() || self.dive.is_some()) && is_promising
            || self.work - self.started < WORK_TO_JUDGE + (self.done * work as f64) as u64
    }

    /// Works on one node.
    pub fn step(&mut self) -> Finding {
        if let Some(node) = self.dive.take() {
            return self.dive_on(node);
        }
        let Some(aim) = self.aim.map(|aim| aim.min(self.limit)) else { return self.tighten_root() };
        let Some(mut branch) = self.open.pop() else {
            let bound = self.graph.scale.restore(aim + 1);
            if aim == self.limit {
                return Finding::LastBound(bound);
            }
            self.aim_at(2 * (aim - self.root.bound));
            return Finding::Bound(bound);
        };
        let before = branch.node.bound;
        self.work += self.graph.tighten(&mut branch.node, aim);
        let node = &branch.node;
        if node.bound > aim {
            branch.unit.into_iter().for_each(|unit| self.failures[unit] += 1.0);
            self.last_failed = branch.unit;
            self.done += branch.share;
        } else if !node.closed.contains(&false) {
            return self.plan(node);
        } else if node.bytes() * self.open.len() > MOST_BYTES {
            return Finding::LastBound(0);
        } else {
            let stalled = node.bound - before <= (aim - node.bound) / NODE_GAIN;
            match stalled.then(|| self.choose(node)).flatten() {
                Some(unit) => self.split(branch, unit),
                None => self.open.push(branch),
            }
        }
        Finding::Nothing
    }

    fn tighten_root(&mut self) -> Finding {
        let before = self.root.bound;
        self.work += self.graph.tighten(&mut self.root, self.limit);
        self.root_passes += 1;
        let gap = self.limit - self.root.bound;
        if gap < 0 {
            return Finding::LastBound(self.graph.scale.restore(self.limit + 1));
        }
        if self.root_passes >= LEAST_ROOT_PASSES && self.root.bound - before <= gap.min(self.root.bound) / ROOT_GAIN {
            self.aim_at(gap >> FIRST_HALVINGS);
            self.dive = (PROMISING_PART * self.root.bound >= self.limit).then(|| self.root.clone());
        }
        Finding::Bound(self.graph.scale.restore(self.root.bound))
    }

    /// Fixes the units whose cheapest positions stand out most.
    fn dive_on(&mut self, mut node: Node) -> Finding {
        self.work += self.graph.tighten(&mut node, self.limit);
        self.started = self.work;
        let mut open: Vec<usize> = (0..node.closed.len()).filter(|&unit| !node.closed[unit]).collect();
        if node.bound <= self.limit && open.is_empty() {
            return self.plan(&node);
        }
        open.sort_by_key(|&unit| -node.favourites[unit].1);
        open.iter()
            .take(open.len().div_ceil(DIVE_PART))
            .for_each(|&unit| node.domains[unit] = 1 << node.favourites[unit].0);
        self.dive = (node.bound <= self.limit).then_some(node);
        Finding::Nothing
    }

    /// All its units are closed.
    fn plan(&mut self, node: &Node) -> Finding {
        self.limit = node.bound - self.graph.scale.step();
        Finding::Plan(node.domains.iter().map(|domain| domain.trailing_zeros()).collect())
    }

    fn aim_at(&mut self, margin: i64) {
        self.aim = Some(self.root.bound + margin.max(self.graph.scale.step()));
        self.open.push(Branch { node: self.root.clone(), unit: None, share: 1.0 });
        (self.started, self.done) = (self.work, 0.0);
    }

    /// The unit whose branch failed last, or else one with few positions, tight edges and many failures.
    fn choose(&self, node: &Node) -> Option<usize> {
        let is_open = |&unit: &usize| node.domains[unit].count_ones() > 1;
        let urgency = |unit: usize| {
            let edges = self.graph.edges[unit].iter().filter(|edge| is_open(&edge.other));
            let tightness: f32 = edges.map(|edge| edge.tightness).sum();
            tightness * (1.0 + self.failures[unit]).sqrt() / node.domains[unit].count_ones() as f32
        };
        let scored = (0..node.domains.len()).filter(is_open).map(|unit| (urgency(unit), unit));
        self.last_failed.filter(is_open).or_else(|| scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1))
    }

    fn split(&mut self, Branch { mut node, share, .. }: Branch, unit: usize) {
        let (domain, cheapest) = (node.domains[unit], 1 << node.favourites[unit].0);
        let mut first = cheapest;
        if domain.count_ones() >= HALVED_FROM {
            let lower: u128 = positions(domain).take(domain.count_ones() as usize / 2).map(|at| 1 << at).sum();
            first = if lower & cheapest != 0 { lower } else { domain & !lower };
        }
        let mut second = node.clone();
        (node.domains[unit], second.domains[unit]) = (first, domain & !first);
        self.work += node.bytes() as u64 / 16;
        self.nodes += 2;
        self.open.extend([second, node].map(|node| Branch { node, unit: Some(unit), share: share / 2.0 }));
    }
}
