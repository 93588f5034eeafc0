//! The instance as the model and the bounds read it.
//!
//! Each frequency that a cell needs is a *call*. Calls are numbered cell by cell, and their frequencies count from 0
//! here, so that a plan's *span*, the number of frequencies up to its highest, equals the objective.

use std::ops::Range;

use crate::Instance;

/// A cell, and how far its frequencies stay from those of another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour {
    pub cell: usize,
    pub distance: usize,
}

#[derive(Debug)]
pub(crate) struct CellGraph {
    /// For each cell with a demand, itself and the linked cells with a demand, in rising order.
    neighbours: Vec<Vec<Neighbour>>,
    /// For each cell, and one past the last.
    first_call: Vec<usize>,
}

impl CellGraph {
    pub fn new(instance: &Instance) -> Self {
        let cells = instance.cells();
        let mut network = Self { neighbours: vec![Vec::new(); cells.len()], first_call: vec![0] };
        for (i, cell) in cells.iter().enumerate() {
            network.first_call.push(network.first_call[i] + cell.demand);
            if cell.demand > 0 {
                network.neighbours[i].push(Neighbour { cell: i, distance: cell.spacing.max(1) as usize });
            }
        }
        for link in instance.links() {
            let ([first, second], distance) = (link.cells, link.distance as usize);
            if distance > 0 && cells[first].demand > 0 && cells[second].demand > 0 {
                network.neighbours[first].push(Neighbour { cell: second, distance });
                network.neighbours[second].push(Neighbour { cell: first, distance });
            }
        }
        network.neighbours.iter_mut().for_each(|list| list.sort_unstable_by_key(|neighbour| neighbour.cell));
        network
    }

    pub fn cell_count(&self) -> usize {
        self.neighbours.len()
    }

    pub fn call_count(&self) -> usize {
        self.first_call[self.cell_count()]
    }

    pub fn calls(&self, cell: usize) -> Range<usize> {
        self.first_call[cell]..self.first_call[cell + 1]
    }

    pub fn demand(&self, cell: usize) -> usize {
        self.first_call[cell + 1] - self.first_call[cell]
    }

    /// No greedy plan is wider: that many frequencies hold all that a call's neighbours can block, and one more.
    pub fn greedy_span(&self) -> usize {
        let blocked = |own: &Vec<Neighbour>| own.iter().map(|n| self.demand(n.cell) * (2 * n.distance - 1)).sum();
        self.neighbours.iter().map(blocked).max().unwrap_or(0)
    }

    /// The cell itself is among them, at its spacing.
    pub fn neighbours(&self, cell: usize) -> &[Neighbour] {
        &self.neighbours[cell]
    }

    /// The separation of two cells, the spacing of one, or 0 if they do not interfere.
    pub fn distance(&self, first: usize, second: usize) -> usize {
        let list = &self.neighbours[first];
        list.binary_search_by_key(&second, |neighbour| neighbour.cell).map_or(0, |i| list[i].distance)
    }
}
