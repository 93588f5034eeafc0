//! Finds *twins*: units that the rest of the network treats alike, though the model did not state them as a group.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::network::{CostNetwork, Edge, Shape};
use crate::clock::Clock;

impl CostNetwork {
    /// Marks the edges between twins. They are compared by a hash, since a false twin only loses a move.
    pub(super) fn mark_twins(&mut self, clock: &mut Clock) -> Option<()> {
        let mut hashes = vec![0u64; self.rows.len()];
        for edge in &self.edges {
            clock.spend(4).ok()?;
            for (end, row) in edge.rows.into_iter().enumerate() {
                hashes[row as usize] = hashes[row as usize].wrapping_add(hash_from(edge, end));
            }
        }
        for edge in &mut self.edges {
            clock.spend(4).ok()?;
            let others = |end: usize| hashes[edge.rows[end] as usize].wrapping_sub(hash_from(edge, end));
            let own_costs = |end: usize| {
                let unit = self.units[self.rows[edge.rows[end] as usize].units.start];
                &self.base[unit.private_start()..][..unit.width as usize]
            };
            edge.joins_twins = others(0) == others(1) && own_costs(0) == own_costs(1);
        }
        Some(())
    }
}

/// A hash of the edge as one end sees it.
fn hash_from(edge: &Edge, end: usize) -> u64 {
    let seen = |shape| match shape {
        Shape::Zero => (0, 0, 0),
        Shape::Near { same, adjacent } => (1, same, adjacent),
        Shape::Tables(tables) => (2, tables[end].start as i32, tables[end].stride),
    };
    let hash = FxBuildHasher.hash_one((edge.rows[1 - end], seen(edge.soft), seen(edge.hard)));
    // That hash is nearly linear in its parts, so sums of it would collide.
    hash.wrapping_mul(hash >> 29 | 1)
}
