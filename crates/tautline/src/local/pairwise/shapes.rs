//! Turns the relations between two rows into the cheapest shape that holds them.

use std::collections::HashMap;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::layout::Axis;
use super::network::{Scale, Shape, Table};
use super::problem::Relation;
use crate::clock::Clock;

/// The most entries in all tables together: 128 MB.
const MOST_TABLE_ENTRIES: usize = 1 << 25;

/// A relation between a variable of one row's unit and a variable of another's.
#[derive(Clone, Copy)]
pub(super) struct CostFunction<'a> {
    pub rows: [u32; 2],
    /// Which variable of each unit.
    pub slots: [u8; 2],
    /// Whether the relation's left side is the second row.
    pub flipped: bool,
    pub relation: &'a Relation<'a>,
}

/// What the cost functions cost together between two positions' values, or `None` if one forbids them.
#[inline]
pub(super) fn total(functions: &[CostFunction], first: &[i64], second: &[i64]) -> Option<i64> {
    functions.iter().try_fold(0, |sum, function| {
        let (a, b) = (first[usize::from(function.slots[0])], second[usize::from(function.slots[1])]);
        Some(sum + if function.flipped { function.relation.at(b, a)? } else { function.relation.at(a, b)? })
    })
}

pub(super) struct Shapes {
    scale: Scale,
    pub tables: Vec<i32>,
    starts_by_hash: HashMap<u64, usize>,
}

impl Shapes {
    pub fn new(scale: Scale) -> Self {
        Self { scale, tables: Vec::new(), starts_by_hash: HashMap::new() }
    }

    /// The soft and the hard shape between two rows of the spectrum, for relations that see no further than `reach`.
    pub fn by_difference(&mut self, functions: &[CostFunction], reach: u64, width: usize) -> Option<[Shape; 2]> {
        let scale = self.scale;
        let at = |difference: i64| split(scale, total(functions, &[0], &[difference]));
        let near = reach <= 1 && at(-2) == [0, 0] && at(2) == [0, 0] && at(-1) == at(1);
        let mut shapes = [Shape::Zero; 2];
        for (part, shape) in shapes.iter_mut().enumerate() {
            if near {
                let (same, adjacent) = (at(0)[part], at(1)[part]);
                if (same, adjacent) != (0, 0) {
                    *shape = Shape::Near { same, adjacent };
                }
                continue;
            }
            let mut line: Vec<i32> = (1 - width as i64..width as i64).map(|difference| at(difference)[part]).collect();
            if line.iter().any(|&cost| cost != 0) {
                let forward = self.store(&line)?;
                line.reverse();
                let starts = [forward, self.store(&line)?];
                *shape = Shape::Tables(starts.map(|start| Table { start: start + width as u32 - 1, stride: -1 }));
            }
        }
        Some(shapes)
    }

    /// The soft and the hard shape between any two axes.
    pub fn by_position(
        &mut self,
        functions: &[CostFunction],
        [first, second]: [&Axis; 2],
        clock: &mut Clock,
    ) -> Option<[Shape; 2]> {
        let strides = [second.width(), first.width()];
        let mut parts = [(); 2].map(|()| [vec![0; first.len() * strides[0]], vec![0; second.len() * strides[1]]]);
        for (p, here) in first.tuples().enumerate() {
            clock.spend((second.len() * (2 + functions.len())) as u64).ok()?;
            for (q, there) in second.tuples().enumerate() {
                for (part, cost) in parts.iter_mut().zip(split(self.scale, total(functions, here, there))) {
                    part[0][p * strides[0] + q] = cost;
                    part[1][q * strides[1] + p] = cost;
                }
            }
        }
        let mut shapes = [Shape::Zero; 2];
        for (shape, part) in shapes.iter_mut().zip(&parts) {
            if part[0].iter().any(|&cost| cost != 0) {
                let starts = [self.store(&part[0])?, self.store(&part[1])?];
                *shape = Shape::Tables([0, 1].map(|end| Table { start: starts[end], stride: strides[end] as i32 }));
            }
        }
        Some(shapes)
    }

    /// Where these costs start. Equal tables are stored once, which keeps them in cache.
    fn store(&mut self, costs: &[i32]) -> Option<u32> {
        let hash = FxBuildHasher.hash_one(costs);
        if let Some(&start) = self.starts_by_hash.get(&hash)
            && self.tables[start..].starts_with(costs)
        {
            return Some(start as u32);
        }
        let start = self.tables.len();
        (start + costs.len() <= MOST_TABLE_ENTRIES).then(|| {
            self.tables.extend_from_slice(costs);
            self.starts_by_hash.insert(hash, start);
            start as u32
        })
    }
}

fn split(scale: Scale, cost: Option<i64>) -> [i32; 2] {
    cost.map_or([0, 1], |cost| [scale.apply(cost), 0])
}
