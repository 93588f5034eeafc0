//! Lower bounds from cliques: sets of cells that are all linked to each other.

mod path;

use std::cmp::Reverse;
use std::collections::HashMap;

use tautline::Limits;
use tautline::internals::{Adjacency, GreedyClique};

use crate::network::CellGraph;

/// Larger cliques get only the bound that counts their calls.
const LARGEST_TRANSPORT: usize = 48;
/// The steps, each of about a nanosecond, that growing and then improving cliques may each take.
const EFFORT: usize = 15_000_000;

/// A group of cells that alone needs a certain highest frequency.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// Their indices in [`Instance::cells`](crate::Instance::cells), rising. Each two of them are linked.
    pub cells: Vec<usize>,
    /// No plan has a lower highest frequency.
    pub bound: i64,
}

/// The strongest bound that a short search among the cliques finds.
pub(crate) fn bottleneck(network: &CellGraph, limits: &Limits) -> Bottleneck {
    let mut graph = Adjacency::default();
    for cell in 0..network.cell_count() {
        graph.push(network.neighbours(cell).iter().filter(|n| n.cell != cell).map(|n| n.cell as u32));
    }
    let (growing, nearest) = (GreedyClique::new(&graph), vec![0; network.cell_count()]);
    let mut search = CliqueSearch { network, limits, growing, nearest, known: HashMap::new(), work: 0 };
    let mut cells: Vec<usize> = (0..network.cell_count()).filter(|&cell| network.demand(cell) > 0).collect();
    let load = |cell| network.neighbours(cell).iter().map(|n| n.distance * network.demand(n.cell)).sum::<usize>();
    cells.sort_by_cached_key(|&cell| Reverse(load(cell)));

    let mut cliques: Vec<Bottleneck> = cells.iter().map(|&cell| search.grow(cell)).collect();
    rank(&mut cliques);
    search.work = 0;
    cliques.iter_mut().for_each(|clique| search.improve(clique));
    rank(&mut cliques);
    cliques.into_iter().next().unwrap_or_default()
}

/// Puts the highest bound first, and of equal ones the fewest cells.
fn rank(cliques: &mut Vec<Bottleneck>) {
    cliques.sort_by(|a, b| (b.bound, a.cells.len(), &a.cells).cmp(&(a.bound, b.cells.len(), &b.cells)));
    cliques.dedup();
}

struct CliqueSearch<'a> {
    network: &'a CellGraph,
    limits: &'a Limits,
    growing: GreedyClique<'a>,
    /// For each candidate of that clique, its least distance from a member.
    nearest: Vec<usize>,
    known: HashMap<Vec<usize>, usize>,
    work: usize,
}

impl CliqueSearch<'_> {
    fn goes_on(&self) -> bool {
        self.work <= EFFORT && !self.limits.is_reached()
    }

    /// The best of the cliques met while adding to `seed` the cell that promises most.
    fn grow(&mut self, seed: usize) -> Bottleneck {
        let network = self.network;
        let mut best = self.rate(vec![seed]);
        if !self.goes_on() {
            return best;
        }
        self.growing.start(seed as u32);
        network.neighbours(seed).iter().for_each(|n| self.nearest[n.cell] = n.distance);
        while let Self { growing, nearest, work, .. } = self
            && let Some(&chosen) =
                growing.candidates().iter().max_by_key(|&&cell| nearest[cell as usize] * network.demand(cell as usize))
        {
            *work += 16 * growing.candidates().len();
            growing.add(chosen);
            for cell in growing.candidates().iter().map(|&cell| cell as usize) {
                nearest[cell] = nearest[cell].min(network.distance(chosen as usize, cell));
            }
            if growing.candidates().is_empty() || (growing.members().len() <= LARGEST_TRANSPORT && self.goes_on()) {
                let cells = self.growing.members().iter().map(|&cell| cell as usize).collect();
                best = std::cmp::max_by_key(self.rate(cells), best, |clique| clique.bound);
            }
        }
        best
    }

    /// Drops a cell, or adds one in place of those not linked to it, for as long as that raises the bound.
    fn improve(&mut self, clique: &mut Bottleneck) {
        let network = self.network;
        while self.goes_on() {
            let start = clique.clone();
            let mut near: Vec<usize> =
                start.cells.iter().flat_map(|&c| network.neighbours(c)).map(|n| n.cell).collect();
            self.work += 16 * near.len();
            near.sort_unstable();
            near.dedup();
            for cell in near {
                let stays = |&other: &usize| other != cell && network.distance(cell, other) > 0;
                let mut cells: Vec<usize> = start.cells.iter().copied().filter(stays).collect();
                cells.extend((!start.cells.contains(&cell)).then_some(cell));
                self.work += 16 * start.cells.len();
                if !cells.is_empty() && cells.len() + 1 >= start.cells.len() && self.goes_on() {
                    let changed = self.rate(cells);
                    if changed.bound > clique.bound {
                        *clique = changed;
                    }
                }
            }
            if clique.bound == start.bound {
                break;
            }
        }
    }

    fn rate(&mut self, mut cells: Vec<usize>) -> Bottleneck {
        cells.sort_unstable();
        let Self { network, known, work, .. } = self;
        let bound = match cells[..] {
            [cell] => 1 + (network.demand(cell) - 1) * network.distance(cell, cell),
            _ if cells.len() > LARGEST_TRANSPORT => cells.iter().map(|&cell| network.demand(cell)).sum(),
            _ => *known.entry(cells.clone()).or_insert_with(|| path::path_bound(network, &cells, work)),
        };
        Bottleneck { cells, bound: bound as i64 }
    }
}
