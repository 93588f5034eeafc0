//! Cliques of a graph whose lists are sorted and have no loops, as [`Adjacency::undirected`] makes them.

use std::cmp::Reverse;

use super::Adjacency;
use crate::bits::BitSet;

/// Looking a node up in a list costs about as much as walking past so many.
const LOOKUP_COST: usize = 12;

/// A clique that grows by one node at a time, which the caller chooses.
#[derive(Debug)]
pub struct GreedyClique<'a> {
    graph: &'a Adjacency,
    members: Vec<u32>,
    candidates: Vec<u32>,
    /// All false between two calls.
    is_neighbour: Vec<bool>,
}

impl<'a> GreedyClique<'a> {
    /// An empty clique of a graph whose lists are sorted and have no loops.
    pub fn new(graph: &'a Adjacency) -> Self {
        Self { graph, members: Vec::new(), candidates: Vec::new(), is_neighbour: vec![false; graph.len()] }
    }

    /// Starts again from one node.
    pub fn start(&mut self, seed: u32) {
        self.members.clear();
        self.members.push(seed);
        self.graph.at(seed as usize).clone_into(&mut self.candidates);
    }

    /// Adds one of the [`candidates`](Self::candidates).
    pub fn add(&mut self, candidate: u32) {
        debug_assert!(self.candidates.binary_search(&candidate).is_ok());
        self.members.push(candidate);
        let (neighbours, is_neighbour) = (self.graph.at(candidate as usize), &mut self.is_neighbour[..]);
        if LOOKUP_COST * self.candidates.len() < neighbours.len() {
            return self.candidates.retain(|other| neighbours.binary_search(other).is_ok());
        }
        neighbours.iter().for_each(|&other| is_neighbour[other as usize] = true);
        self.candidates.retain(|&other| is_neighbour[other as usize]);
        neighbours.iter().for_each(|&other| is_neighbour[other as usize] = false);
    }

    /// Its nodes, in the order in which they came.
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// The neighbours of all members, rising. A maximal clique has none.
    pub fn candidates(&self) -> &[u32] {
        &self.candidates
    }
}

/// Maximal cliques, grown greedily from each edge that none before has. `report` gets each, rising, with the work that it
/// took, and says whether to go on.
pub(crate) fn clique_cover(graph: &Adjacency, mut report: impl FnMut(&[u32], u64) -> bool) {
    let mut covered = BitSet::repeat(false, graph.entries().len());
    let mut growing = GreedyClique::new(graph);
    for first in 0..graph.len() {
        for (edge, &second) in graph.span(first).zip(graph.at(first)) {
            if (second as usize) < first || covered[edge] {
                continue;
            }
            growing.start(first as u32);
            let (mut next, mut work) = (Some(second), 0);
            while let Some(member) = next {
                work += 4 * growing.candidates.len() as u64;
                growing.add(member);
                next = growing.candidates.iter().copied().min_by_key(|&other| Reverse(graph.at(other as usize).len()));
            }
            let clique = &mut growing.members;
            clique.sort_unstable();
            // An edge that is a maximal clique is met only once anyway.
            for (rank, &member) in clique.iter().enumerate().filter(|_| clique.len() > 2) {
                let (neighbours, start) = (graph.at(member as usize), graph.span(member as usize).start);
                let places = clique[rank + 1..].iter().flat_map(|other| neighbours.binary_search(other));
                places.for_each(|place| covered.set(start + place, true));
            }
            if !report(clique, work + 2 * clique.len().pow(2) as u64) {
                return;
            }
        }
    }
}

/// The size of the largest clique that branch and bound finds. `goes_on` gets the work of each step, and may end it.
pub(crate) fn largest_clique(graph: &Adjacency, mut goes_on: impl FnMut(u64) -> bool) -> usize {
    let mut seeds: Vec<u32> = (0..graph.len() as u32).collect();
    seeds.sort_by_key(|&seed| Reverse(graph.at(seed as usize).len()));
    let mut best = graph.len().min(1);
    // For each member of the clique in hand, the untried neighbours of it and of all before it.
    let mut levels: Vec<Vec<u32>> = Vec::new();
    for seed in seeds {
        let neighbours = graph.at(seed as usize);
        levels.push(neighbours[neighbours.partition_point(|&other| other < seed)..].to_vec());
        while let (size, Some(candidates)) = (levels.len(), levels.last_mut()) {
            best = best.max(size);
            if size + candidates.len() > best
                && let Some(member) = candidates.pop()
            {
                if !goes_on(1 + candidates.len() as u64) {
                    return best;
                }
                let neighbours = graph.at(member as usize);
                let common = candidates.iter().copied().filter(|other| neighbours.binary_search(other).is_ok());
                let common = common.collect();
                levels.push(common);
            } else {
                levels.pop();
            }
        }
    }
    best
}
