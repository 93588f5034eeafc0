//! Sets of cells whose TRXs must all keep apart, and whether the spectrum has room for them.

use std::cmp::Reverse;

use tautline::Limits;
use tautline::internals::{Adjacency, GreedyClique};

use crate::separation::Separation;
use crate::{Instance, Requirement};

/// After looking at this many separations, a clique is grown only from a cell that none holds yet.
const THOROUGH_EFFORT: usize = 5_000_000;

/// Greedy cliques of cells in which any two TRXs are at least `distance` apart, one from each cell until a limit is reached.
pub(crate) fn cliques(
    instance: &Instance,
    separations: &[Separation],
    distance: u16,
    limits: &Limits,
) -> Vec<Vec<usize>> {
    let cells = &instance.cells;
    let qualifies =
        |cell: usize| cells[cell].demand == 1 || (cells[cell].demand > 1 && instance.co_cell(cell) >= distance);
    let edges = separations.iter().filter(|separation| separation.least(instance) >= distance);
    let edges = edges.map(|separation| separation.cells).filter(|&[a, b]| qualifies(a) && qualifies(b));
    let edges: Vec<[u32; 2]> = edges.map(|ends| ends.map(|cell| cell as u32)).collect();
    let graph = Adjacency::undirected(cells.len(), edges.iter().copied());
    let load: Vec<_> = (0..cells.len()).map(|cell| (cells[cell].demand, graph.at(cell).len())).collect();
    let (mut cliques, mut effort) = (Vec::new(), 0);
    let (mut covered, mut growing) = (vec![false; cells.len()], GreedyClique::new(&graph));
    for seed in (0..cells.len()).filter(|&cell| qualifies(cell)).take_while(|_| !limits.is_reached()) {
        if covered[seed] && effort > THOROUGH_EFFORT {
            continue;
        }
        // The first cell of a site starts with that site, and the others with the busiest cells around.
        let starts_site = seed == 0 || cells[seed - 1].site != cells[seed].site;
        let is_mate = |cell: usize| starts_site && cells[cell].site == cells[seed].site;
        let priority = |&&cell: &&u32| (is_mate(cell as usize), load[cell as usize]);
        growing.start(seed as u32);
        while let Some(&next) = growing.candidates().iter().max_by_key(priority) {
            growing.add(next);
            covered[next as usize] = true;
            effort += graph.at(next as usize).len();
        }
        let mut clique: Vec<usize> = growing.members().iter().map(|&cell| cell as usize).collect();
        clique.sort_unstable();
        cliques.push(clique);
    }
    cliques.sort_unstable();
    cliques.dedup();
    cliques
}

/// The lowest of the ascending `channels` that keep `distance` from each other; no other choice has more.
pub(crate) fn packed(channels: impl IntoIterator<Item = i64>, distance: u16) -> impl Iterator<Item = i64> {
    let mut free_from = i64::MIN;
    channels.into_iter().filter(move |&channel| {
        let fits = channel >= free_from;
        if fits {
            free_from = channel + i64::from(distance);
        }
        fits
    })
}

/// A few cells that need more channels than they have. A search would take exponential time to count this out.
pub(crate) fn overload(instance: &Instance, separations: &[Separation], limits: &Limits) -> Option<Requirement> {
    let crowded_cell = (0..instance.cells.len())
        .take_while(|_| !limits.is_reached())
        .find_map(|cell| lack_of_room(instance, &[cell], instance.co_cell(cell)));
    let mut distances = vec![1, 2, instance.general.co_site.max(1)];
    distances.sort_unstable_by_key(|&distance| Reverse(distance));
    distances.dedup();
    crowded_cell.or_else(|| {
        distances.into_iter().take_while(|_| !limits.is_reached()).find_map(|distance| {
            let is_crowded =
                |cells: &Vec<usize>| !limits.is_reached() && lack_of_room(instance, cells, distance).is_some();
            let mut cells = cliques(instance, separations, distance, limits).into_iter().find(is_crowded)?;
            cells.sort_by_key(|&cell| Reverse(instance.cells[cell].demand));
            for index in (0..cells.len()).rev() {
                let cell = cells.remove(index);
                if !is_crowded(&cells) {
                    cells.insert(index, cell);
                }
            }
            cells.sort_unstable();
            lack_of_room(instance, &cells, distance)
        })
    })
}

fn lack_of_room(instance: &Instance, cells: &[usize], separation: u16) -> Option<Requirement> {
    let trxs: usize = cells.iter().map(|&cell| instance.cells[cell].demand).sum();
    let usable = instance.spectrum().filter(|&channel| cells.iter().any(|&cell| !instance.is_blocked(cell, channel)));
    let room = packed(usable, separation).take(trxs).count();
    (room < trxs && (separation > 0 || room == 0)).then(|| {
        let cells = cells.iter().map(|&cell| instance.cells[cell].id.clone()).collect();
        Requirement::Room { cells, trxs, separation, room }
    })
}
