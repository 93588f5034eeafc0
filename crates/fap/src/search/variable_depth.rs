//! Variable Depth Search: chains of moves that may pass through worse plans, in the manner of Lin and Kernighan
//! (Schulz 2003, section 6.4.3).

use std::cmp::Reverse;

use tautline::Team;

use super::graph::{InterferenceGraph, Load};
use crate::Trx;

/// A chain ends after so many moves without a new best.
const PATIENCE: usize = 12;

/// Improves a valid plan until no chain does, and proposes the plan after each round over all TRXs.
pub(super) fn improve(graph: &InterferenceGraph, channels: Vec<i64>, team: &mut Team) {
    let mut walk = Walk::new(graph, channels);
    loop {
        let mut order: Vec<usize> = (0..graph.vars.len()).collect();
        order.sort_by_cached_key(|&trx| Reverse(walk.cost(trx)));
        let mut improved = false;
        for trx in order {
            improved |= walk.cost(trx) > 0 && walk.chain_from(trx);
            team.spend(std::mem::take(&mut walk.ticks));
            if team.stopped() {
                return;
            }
        }
        // A refusal comes from a constraint that the chains cannot see, and they would break it again.
        if !improved || team.propose(graph.vars.iter().copied().zip(walk.in_order())).is_none() {
            return;
        }
    }
}

struct Walk<'a> {
    graph: &'a InterferenceGraph,
    channels: Vec<i64>,
    load: Load,
    /// The number of TRXs that have left their channel of the start.
    changes: usize,
    ticks: u64,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a InterferenceGraph, channels: Vec<i64>) -> Self {
        let mut walk = Walk { graph, channels: channels.clone(), load: Load::new(graph), changes: 0, ticks: 0 };
        for (trx, channel) in channels.into_iter().enumerate() {
            walk.load.add(graph, trx, channel, 1);
            walk.changes += walk.change(trx, channel);
        }
        walk
    }

    fn cost(&self, trx: usize) -> i64 {
        self.load.cost(self.graph, trx, self.channels[trx])
    }

    /// 1 if `channel` is a change for `trx`, else 0.
    fn change(&self, trx: usize, channel: i64) -> usize {
        usize::from(self.graph.started[trx].channel().is_some_and(|started| started != channel))
    }

    /// Moves `first`, then the TRX that gains most from moving among those that the last move disturbed, and so on. Keeps
    /// the moves up to the best plan on the way, and tells whether that is better.
    fn chain_from(&mut self, first: usize) -> bool {
        let mut undo: Vec<(usize, i64)> = Vec::new();
        let (mut total, mut best_total, mut best_length) = (0, 0, 0);
        let mut next = self.best_move(first);
        while let Some((extra, trx, channel)) = next.filter(|_| undo.len() < best_length + PATIENCE) {
            undo.push((trx, self.channels[trx]));
            self.shift(trx, channel);
            total += extra;
            if total < best_total {
                (best_total, best_length) = (total, undo.len());
            }
            let candidates =
                self.disturbed_by(trx).into_iter().filter(|other| undo.iter().all(|step| step.0 != *other));
            next = candidates.filter_map(|other| self.best_move(other)).min();
        }
        for (trx, channel) in undo.drain(best_length..).rev() {
            self.shift(trx, channel);
        }
        best_length > 0
    }

    fn disturbed_by(&self, trx: usize) -> Vec<usize> {
        let disturbed = self.graph.cell(trx).interfering.iter().flat_map(|&(cell, costs)| {
            let gap = |other: usize| self.channels[other].abs_diff(self.channels[trx]) as usize;
            self.graph.cells[cell]
                .trxs
                .clone()
                .filter(move |&other| costs.get(gap(other)).is_some_and(|&cost| cost > 0))
        });
        disturbed.collect()
    }

    /// The extra cost, the TRX and the channel of the cheapest valid move of `trx`.
    fn best_move(&mut self, trx: usize) -> Option<(i64, usize, i64)> {
        let (graph, now) = (self.graph, self.channels[trx]);
        if matches!(graph.started[trx], Trx::Fixed(_)) {
            return None;
        }
        let mut free = vec![true; graph.width];
        let position = |channel: i64| (channel - graph.low).clamp(0, graph.width as i64) as usize;
        for (other, distance) in graph.separated_from(trx).filter(|&(_, distance)| distance > 0) {
            free[position(self.channels[other] - distance + 1)..position(self.channels[other] + distance)].fill(false);
            self.ticks += 1;
        }
        self.ticks += graph.width as u64 / 4;
        let other_changes = self.changes - self.change(trx, now);
        let allowed = |&channel: &i64| {
            channel != now && free[position(channel)] && other_changes + self.change(trx, channel) <= graph.max_changes
        };
        let priced = |channel| (self.load.cost(graph, trx, channel) - self.cost(trx), trx, channel);
        graph.cell(trx).channels.iter().copied().filter(allowed).map(priced).min()
    }

    fn shift(&mut self, trx: usize, to: i64) {
        let from = std::mem::replace(&mut self.channels[trx], to);
        self.load.add(self.graph, trx, from, -1);
        self.load.add(self.graph, trx, to, 1);
        self.changes = self.changes + self.change(trx, to) - self.change(trx, from);
        self.ticks += self.graph.cell(trx).interfering.len() as u64;
    }

    /// The channels, with the TCHs ascending where the model wants that.
    fn in_order(&self) -> Vec<i64> {
        let mut channels = self.channels.clone();
        for cell in self.graph.cells.iter().filter(|cell| cell.ordered && cell.trxs.len() > 2) {
            channels[cell.trxs.start + 1..cell.trxs.end].sort_unstable();
        }
        channels
    }
}
