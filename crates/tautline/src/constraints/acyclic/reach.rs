//! The arcs at each node, and searches along those that are present.

use crate::domain::{BoolVar, Domains};
use crate::graph::Adjacency;
use crate::propagate::Explanation;

/// The item of an arc that has no variable of its own.
const ALWAYS: u32 = u32::MAX;

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    to: u32,
    item: u32,
}

impl Step {
    /// The other end.
    pub fn to(self) -> usize {
        self.to as usize
    }

    /// The item of an optional arc.
    pub fn item(self) -> Option<usize> {
        (self.item != ALWAYS).then_some(self.item as usize)
    }
}

/// The arcs of a graph in one direction, grouped by node.
pub(super) type Steps = Adjacency<Step>;

impl Steps {
    /// Each arc is its two ends and its item. Optional arcs must come first.
    pub(super) fn of_arcs(nodes: usize, arcs: impl Iterator<Item = (usize, usize, Option<usize>)> + Clone) -> Self {
        let step =
            |to: usize, item: Option<usize>| Step { to: to as u32, item: item.map_or(ALWAYS, |item| item as u32) };
        Self::new(nodes, arcs.map(|(from, to, item)| (from, step(to, item))))
    }

    /// The optional arcs at a node, each as its other end and its item.
    pub(super) fn optional_at(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.at(node).iter().map_while(|step| Some((step.to(), step.item()?)))
    }
}

/// A breadth-first search that passes through present nodes only. It reaches open nodes too, and stops at them.
#[derive(Clone, Default)]
pub(super) struct Reach {
    /// For each node, the last search that reached it, and the step back towards the start.
    marks: Vec<(u64, Step)>,
    search: u64,
    /// The start, then the other nodes in the order reached.
    pub reached: Vec<usize>,
    /// The arcs looked at since this was last taken.
    pub ticks: u64,
}

impl Reach {
    /// Searches from `start`. If a path leads back to it, the search ends there and returns true.
    pub fn explore(&mut self, adjacency: &Steps, items: &[BoolVar], domains: &Domains, start: usize) -> bool {
        self.marks.resize(adjacency.len(), Default::default());
        self.search += 1;
        self.marks[start].0 = self.search;
        self.reached.clear();
        self.reached.push(start);
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            if node != start && !domains.is_true(items[node]) {
                continue;
            }
            self.ticks += 1 + adjacency.at(node).len() as u64 / 2;
            for &step in adjacency.at(node) {
                let to = step.to();
                if (to == start || !self.has(to))
                    && !domains.is_false(items[to])
                    && step.item().is_none_or(|item| domains.is_true(items[item]))
                {
                    self.marks[to] = (self.search, Step { to: node as u32, ..step });
                    if to == start {
                        return true;
                    }
                    self.reached.push(to);
                }
            }
        }
        false
    }

    pub fn has(&self, node: usize) -> bool {
        self.marks[node].0 == self.search
    }

    /// Names the arcs and the inner nodes of the path from the start to `end`.
    pub fn explain_path(&self, items: &[BoolVar], end: usize, why: &mut Explanation) {
        if end != self.reached[0] {
            self.explain_steps(items, end, why);
        }
    }

    /// Names the arcs and the other nodes of the cycle through the start.
    pub fn explain_cycle(&self, items: &[BoolVar], why: &mut Explanation) {
        self.explain_steps(items, self.reached[0], why);
    }

    fn explain_steps(&self, items: &[BoolVar], mut node: usize, why: &mut Explanation) {
        loop {
            let back = self.marks[node].1;
            back.item().into_iter().for_each(|arc| why.push(items[arc]));
            node = back.to();
            if node == self.reached[0] {
                return;
            }
            why.push(items[node]);
        }
    }
}
