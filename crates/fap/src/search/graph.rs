//! A network as the heuristics read it.

use std::ops::Range;

use tautline::{Domains, IntVar};

use crate::interference::PairCost;
use crate::separation::{Distances, Separation};
use crate::{Instance, Options, Trx};

/// TRXs are numbered from 0, cell by cell.
#[derive(Debug)]
pub(crate) struct InterferenceGraph {
    pub vars: Vec<IntVar>,
    pub cell_of: Vec<usize>,
    pub cells: Vec<Vertex>,
    pub costs: Vec<PairCost>,
    pub started: Vec<Trx>,
    pub max_changes: usize,
    /// The lowest channel, and the number of channels.
    pub low: i64,
    pub width: usize,
}

#[derive(Debug)]
pub(crate) struct Vertex {
    pub trxs: Range<usize>,
    pub channels: Vec<i64>,
    pub ordered: bool,
    /// The cells that it keeps apart from, itself included, with its own role first in the distances.
    pub separated: Vec<(usize, Distances)>,
    pub interfering: Vec<(usize, [i64; 2])>,
}

impl InterferenceGraph {
    pub(crate) fn new(
        instance: &Instance,
        options: &Options,
        channels: &[Vec<IntVar>],
        separations: &[Separation],
        costs: Vec<PairCost>,
    ) -> Self {
        let (mut cells, mut cell_of) = (Vec::new(), Vec::new());
        for (cell, own) in channels.iter().enumerate() {
            cells.push(Vertex {
                trxs: cell_of.len()..cell_of.len() + own.len(),
                channels: instance.channels(cell),
                ordered: options.orders(instance, cell),
                separated: vec![(cell, [[instance.co_cell(cell); 2]; 2])],
                interfering: Vec::new(),
            });
            cell_of.extend(own.iter().map(|_| cell));
        }
        for &Separation { cells: [first, second], distances: [[a, b], [c, d]], .. } in separations {
            cells[first].separated.push((second, [[a, b], [c, d]]));
            cells[second].separated.push((first, [[a, c], [b, d]]));
        }
        for &PairCost { cells: [first, second], costs } in &costs {
            cells[first].interfering.push((second, costs));
            cells[second].interfering.push((first, costs));
        }
        InterferenceGraph {
            vars: channels.concat(),
            started: (0..cells.len()).flat_map(|cell| options.started(instance, cell)).collect(),
            cell_of,
            cells,
            costs,
            max_changes: options.max_changes.unwrap_or(usize::MAX),
            low: *instance.spectrum().start(),
            width: instance.spectrum().count(),
        }
    }

    pub(crate) fn cell(&self, trx: usize) -> &Vertex {
        &self.cells[self.cell_of[trx]]
    }

    /// What two TRXs cost at a distance of 0 and of 1.
    pub(crate) fn costs_between(&self, first: usize, second: usize) -> [i64; 2] {
        let [a, b] = [first, second].map(|trx| self.cell_of[trx]);
        let found = self.costs.binary_search_by_key(&[a.min(b), a.max(b)], |pair| pair.cells);
        found.map_or([0; 2], |index| self.costs[index].costs)
    }

    /// The other TRXs that `trx` keeps apart from, with the distance.
    pub(crate) fn separated_from(&self, trx: usize) -> impl Iterator<Item = (usize, i64)> {
        let role = |trx: usize| usize::from(trx > self.cell(trx).trxs.start);
        let others = self.cell(trx).separated.iter().flat_map(move |&(cell, distances)| {
            self.cells[cell].trxs.clone().map(move |other| (other, i64::from(distances[role(trx)][role(other)])))
        });
        others.filter(move |&(other, _)| other != trx)
    }

    /// The sum of the distances in [`separated_from`](Self::separated_from), without a visit to each TRX.
    pub(crate) fn total_separation(&self, trx: usize) -> i64 {
        let (cell, role) = (self.cell(trx), usize::from(trx > self.cell(trx).trxs.start));
        let of_cell = |&(other, distances): &(usize, Distances)| {
            let [bcch, tch] = distances[role].map(i64::from);
            bcch + tch * (self.cells[other].trxs.len() as i64 - 1)
        };
        // The cell itself comes first, and there the TRX has counted itself.
        cell.separated.iter().map(of_cell).sum::<i64>() - i64::from(cell.separated[0].1[0][0])
    }
}

/// What one more TRX of each cell would cost on each channel, given the TRXs that are placed.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// Each cell's row has a spare entry at both ends.
    rows: Vec<i64>,
}

impl Load {
    pub(crate) fn new(graph: &InterferenceGraph) -> Self {
        Load { rows: vec![0; graph.cells.len() * (graph.width + 2)] }
    }

    pub(crate) fn cost(&self, graph: &InterferenceGraph, trx: usize, channel: i64) -> i64 {
        self.rows[Self::index(graph, graph.cell_of[trx], channel)]
    }

    /// The sum of the costs of the channels that `trx` has left.
    pub(crate) fn total(&self, graph: &InterferenceGraph, trx: usize, domains: &Domains) -> i64 {
        let row = &self.rows[Self::index(graph, graph.cell_of[trx], graph.low)..][..graph.width];
        let of_chunk = |(costs, from): (&[i64], i64)| {
            let left = domains.bits(graph.vars[trx], from);
            costs.iter().enumerate().map(|(bit, cost)| cost * (left >> bit & 1) as i64).sum::<i64>()
        };
        row.chunks(64).zip((graph.low..).step_by(64)).map(of_chunk).sum()
    }

    /// Places `trx` on `channel` if `sign` is 1, and takes it off if `sign` is −1.
    pub(crate) fn add(&mut self, graph: &InterferenceGraph, trx: usize, channel: i64, sign: i64) {
        for &(cell, [co, adjacent]) in &graph.cell(trx).interfering {
            let index = Self::index(graph, cell, channel);
            self.rows[index - 1] += sign * adjacent;
            self.rows[index] += sign * co;
            self.rows[index + 1] += sign * adjacent;
        }
    }

    fn index(graph: &InterferenceGraph, cell: usize, channel: i64) -> usize {
        cell * (graph.width + 2) + (channel - graph.low) as usize + 1
    }
}
