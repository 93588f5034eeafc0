//! Re-planning changes no channel for nothing.

use tautline::Limits;

use crate::search::{InterferenceGraph, Load};
use crate::separation::above;
use crate::{Instance, Options, Plan, Trx, check};

/// At most so many TRXs go back together. Larger groups seldom cost nothing, and take long to gather.
const LARGEST_GROUP: usize = 8;

/// The start as a plan of the network with its interference, if it is complete, valid and within the threshold.
pub(crate) fn valid_start(instance: &Instance, options: &Options) -> Option<(Plan, f64)> {
    options.start.as_ref()?;
    let mut plan = Plan::new();
    for (index, cell) in instance.cells.iter().enumerate() {
        if options.started(instance, index).any(|trx| trx == Trx::Unassigned) {
            return None;
        }
        plan.set(&cell.id, options.started(instance, index));
    }
    let interference = check(instance, &plan).ok()?;
    for separation in options.threshold.into_iter().flat_map(|threshold| above(instance, threshold)) {
        let [ours, theirs] = separation.cells.map(|cell| plan.channels(&instance.cells[cell].id));
        if ours.iter().any(|a| theirs.iter().any(|b| a.abs_diff(*b) < separation.between(0, 0).into())) {
            return None;
        }
    }
    Some((plan, interference))
}

/// TRXs, each with a new channel.
type Moves = Vec<(usize, i64)>;

/// Puts TRXs of the valid plan `channels` back on their channels of the start, until none can go back or a limit is
/// reached. The plan stays valid and one that `allows` takes; with `counts_costs` its interference never rises.
pub(crate) fn restore(
    graph: &InterferenceGraph,
    channels: Vec<i64>,
    counts_costs: bool,
    limits: &Limits,
    mut allows: impl FnMut(&[i64]) -> bool,
) -> Vec<i64> {
    let mut plan = Restoration { graph, channels, load: counts_costs.then(|| Load::new(graph)) };
    if let Some(load) = &mut plan.load {
        for (trx, &channel) in plan.channels.iter().enumerate() {
            if limits.is_reached() {
                return plan.channels;
            }
            load.add(graph, trx, channel, 1);
        }
    }
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for trx in (0..graph.vars.len()).take_while(|_| !limits.is_reached()) {
            for propose in [Restoration::exchange_in_cell, Restoration::group_to_restore] {
                if let Some(moves) = propose(&plan, trx).filter(|moves| plan.extra_cost(moves) <= 0) {
                    let undo = plan.apply(moves);
                    if allows(&plan.channels) { has_moved = true } else { _ = plan.apply(undo) }
                }
            }
        }
    }
    plan.channels
}

struct Restoration<'a> {
    graph: &'a InterferenceGraph,
    channels: Vec<i64>,
    load: Option<Load>,
}

impl Restoration<'_> {
    /// The channel of the start, if the TRX has left it and may use it.
    fn former(&self, trx: usize) -> Option<i64> {
        let is_allowed = |channel: &i64| self.graph.cell(trx).channels.binary_search(channel).is_ok();
        self.graph.started[trx].channel().filter(|&channel| channel != self.channels[trx]).filter(is_allowed)
    }

    /// The TRXs that keep `trx` off `channel` once `moves` are made.
    fn blockers(&self, trx: usize, channel: i64, moves: &[(usize, i64)]) -> impl Iterator<Item = usize> {
        let is_too_close = move |&(other, distance): &(usize, i64)| {
            let moved = moves.iter().find(|step| step.0 == other);
            (moved.map_or(self.channels[other], |step| step.1) - channel).abs() < distance
        };
        self.graph.separated_from(trx).filter(is_too_close).map(|(other, _)| other)
    }

    /// Takes the former channel back from another TRX of the cell.
    fn exchange_in_cell(&self, trx: usize) -> Option<Moves> {
        let (former, cell) = (self.former(trx)?, self.graph.cell(trx));
        let holds_it =
            |&other: &usize| self.channels[other] == former && self.graph.started[other].channel() != Some(former);
        let moves = vec![(trx, former), (cell.trxs.clone().find(holds_it)?, self.channels[trx])];
        let is_valid = moves.iter().all(|&(trx, channel)| self.blockers(trx, channel, &moves).next().is_none());
        (is_valid && !cell.ordered).then_some(moves)
    }

    /// `trx` back on its former channel, with all that are then in its way, and so on.
    fn group_to_restore(&self, trx: usize) -> Option<Moves> {
        let (mut moves, mut next) = (vec![(trx, self.former(trx)?)], 0);
        while let Some(&(trx, channel)) = moves.get(next) {
            let Some(blocker) = self.blockers(trx, channel, &moves).next() else {
                next += 1;
                continue;
            };
            // One that is in the way on its own former channel shows that the start was not valid.
            if moves.len() == LARGEST_GROUP || moves.iter().any(|step| step.0 == blocker) {
                return None;
            }
            moves.push((blocker, self.former(blocker)?));
        }
        Some(moves)
    }

    fn extra_cost(&self, moves: &[(usize, i64)]) -> i64 {
        let (graph, Some(load)) = (self.graph, &self.load) else { return 0 };
        let mut extra = 0;
        for (index, &(trx, to)) in moves.iter().enumerate() {
            let from = self.channels[trx];
            extra += load.cost(graph, trx, to) - load.cost(graph, trx, from);
            // The load has the earlier TRXs where they were.
            for &(other, other_to) in &moves[..index] {
                let (costs, other_from) = (graph.costs_between(trx, other), self.channels[other]);
                let cost = |a: i64, b: i64| costs.get(a.abs_diff(b) as usize).copied().unwrap_or(0);
                extra += cost(to, other_to) - cost(from, other_to) - cost(to, other_from) + cost(from, other_from);
            }
        }
        extra
    }

    /// Returns the moves that undo these.
    fn apply(&mut self, mut moves: Moves) -> Moves {
        for (trx, channel) in &mut moves {
            if let Some(load) = &mut self.load {
                load.add(self.graph, *trx, self.channels[*trx], -1);
                load.add(self.graph, *trx, *channel, 1);
            }
            std::mem::swap(&mut self.channels[*trx], channel);
        }
        moves
    }
}
