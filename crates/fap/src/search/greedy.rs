//! Schulz's three heuristics (2003, section 5.2.5) as a brancher.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use tautline::{Brancher, Changes, IntVar, Lit, Node};

use super::graph::{InterferenceGraph, Load};
use crate::Heuristic;

/// The TRX with the least key comes next.
type Key = [i64; 3];

/// Follows the search's domains, and keeps the open TRXs in the order of its heuristic.
#[derive(Clone)]
pub(crate) struct Greedy {
    graph: Arc<InterferenceGraph>,
    heuristic: Heuristic,
    trx_of_var: Arc<HashMap<usize, usize>>,
    changes: Changes,
    placed: Vec<Option<i64>>,
    /// The number of TRXs on each channel.
    uses: Vec<i64>,
    /// For each TRX, the sum of its separations from TRXs that are still open.
    spacing: Vec<i64>,
    load: Load,
    keys: Vec<Key>,
    queue: BTreeSet<(Key, usize)>,
}

impl Greedy {
    pub(crate) fn new(graph: Arc<InterferenceGraph>, heuristic: Heuristic) -> Self {
        let trxs = graph.vars.len();
        Greedy {
            heuristic,
            trx_of_var: Arc::new(graph.vars.iter().map(|var| var.index()).zip(0..).collect()),
            changes: Changes::new(),
            placed: vec![None; trxs],
            uses: vec![0; graph.width],
            spacing: (0..trxs).map(|trx| graph.total_separation(trx)).collect(),
            load: Load::new(&graph),
            keys: vec![Key::default(); trxs],
            queue: BTreeSet::new(),
            graph,
        }
    }

    /// Counts a TRX in or, with a `sign` of −1, out, and notes the TRXs whose keys depend on it.
    fn count(&mut self, trx: usize, channel: i64, sign: i64, stale: &mut Vec<usize>) {
        let graph = &self.graph;
        match self.heuristic {
            Heuristic::TColoring => {
                for (other, distance) in graph.separated_from(trx) {
                    self.spacing[other] -= sign * distance;
                    stale.push(other);
                }
            }
            Heuristic::Dsatur => {
                self.load.add(graph, trx, channel, sign);
                stale.extend(graph.cell(trx).interfering.iter().flat_map(|&(cell, _)| graph.cells[cell].trxs.clone()));
            }
            _ => self.uses[(channel - graph.low) as usize] += sign,
        }
    }

    fn key(&self, node: &Node, trx: usize) -> Key {
        let (var, cell) = (self.graph.vars[trx], self.graph.cell(trx));
        let left = node.size(var) as i64;
        match self.heuristic {
            Heuristic::TColoring => [left, -self.spacing[trx], 0],
            Heuristic::Dsatur => [left, -self.load.total(&self.graph, trx, node), -self.spacing[trx]],
            _ => [left, -(cell.trxs.len() as i64), 0],
        }
    }

    fn catch_up(&mut self, node: &mut Node) {
        let mut stale = Vec::new();
        self.changes.since_last(node, |var| stale.extend(self.trx_of_var.get(&var)));
        for index in 0..stale.len() {
            let trx: usize = stale[index];
            let now = node.value(self.graph.vars[trx]);
            let before = std::mem::replace(&mut self.placed[trx], now);
            for (channel, sign) in [(before, -1), (now, 1)].into_iter().filter(|_| before != now) {
                if let Some(channel) = channel {
                    self.count(trx, channel, sign, &mut stale);
                }
            }
        }
        stale.sort_unstable();
        stale.dedup();
        node.spend(20 * stale.len() as u64);
        for trx in stale {
            self.queue.remove(&(self.keys[trx], trx));
            if self.placed[trx].is_none() {
                self.keys[trx] = self.key(node, trx);
                self.queue.insert((self.keys[trx], trx));
            }
        }
    }
}

impl Brancher for Greedy {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        self.catch_up(node);
        let &(_, trx) = self.queue.first()?;
        let var = self.graph.vars[trx];
        let channel = node.values(var).min_by_key(|&channel| match self.heuristic {
            Heuristic::TColoring => channel,
            Heuristic::Dsatur => self.load.cost(&self.graph, trx, channel),
            _ => self.uses[(channel - self.graph.low) as usize],
        })?;
        Some(var.eq(channel))
    }

    fn scope(&self) -> Vec<IntVar> {
        self.graph.vars.clone()
    }
}
