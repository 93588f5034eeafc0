//! Fitting calls into a fixed span by ejecting those in their way.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::FixedSpan;
use super::cells::{Cells, span};
use crate::local::weighting::Weighted;

/// The most entries, one for each cell and frequency, of a table.
const LARGEST_TABLE: usize = 1 << 22;
/// The most entries that all calls together may block. A start, a step and a halving can each visit them all.
const MOST_BLOCKED: usize = 1 << 25;
const BASE_WEIGHT: u32 = 10;
/// Keeps a sum over all calls within `u32`.
const MAX_WEIGHT: u32 = 20_000;
/// Weights halve after this many steps for each call.
const HALF_LIFE: usize = 50;
const TENURE: u32 = 10;
const NO_CALL: u32 = u32::MAX;

/// Keeps a valid plan of most calls, and a pool of the others.
///
/// A step puts a call of the pool where it ejects the least weight. A cell gains weight whenever one of its calls
/// comes from the pool, so the busiest cells come to be placed first and the rest fit around them. This is the method
/// for high demands with small separations.
pub(super) struct Ejection {
    cells: Arc<Cells>,
    span: usize,
    frequencies: Vec<usize>,
    pool: Vec<usize>,
    cell_weights: Vec<u32>,
    /// The weight that each call's cell had when the call was placed.
    call_weights: Vec<u32>,
    /// The tables have a row of this length for each cell.
    stride: usize,
    /// The weight that a call here would eject.
    blocking: Vec<u32>,
    occupants: Vec<u32>,
    /// The step from which a call may go here; never while one is here, or if the frequency is barred.
    barred_until: Vec<u32>,
    /// Steps since the weights last halved.
    clock: u32,
    barred: usize,
    work: u64,
    /// The entries of `blocking` that were changed.
    upkeep: u64,
}

impl Ejection {
    /// Starts from a valid plan, unless the tables would be too large.
    pub fn new(cells: &Arc<Cells>, frequencies: &[usize]) -> Option<Self> {
        let span = span(frequencies);
        let entries = cells.cell_count().checked_mul(span).filter(|&entries| entries <= LARGEST_TABLE)?;
        if blocked_entries(cells, span) > MOST_BLOCKED {
            return None;
        }
        let mut search = Self {
            cells: Arc::clone(cells),
            span,
            frequencies: frequencies.to_vec(),
            pool: Vec::new(),
            cell_weights: vec![BASE_WEIGHT; cells.cell_count()],
            call_weights: vec![0; cells.call_count()],
            stride: span,
            blocking: vec![0; entries],
            occupants: vec![NO_CALL; entries],
            barred_until: vec![0; entries],
            clock: 0,
            barred: 0,
            work: 0,
            upkeep: 0,
        };
        frequencies.iter().enumerate().for_each(|(call, &frequency)| search.place(cells, call, frequency));
        for cell in 0..cells.cell_count() {
            cells.blocked(cell, span).into_iter().for_each(|frequency| search.forbid(cells, cell, frequency));
        }
        Some(search)
    }

    fn forbid(&mut self, cells: &Cells, cell: usize, frequency: usize) {
        self.eject(cells, cell, frequency, 0);
        self.barred_until[cell * self.stride + frequency] = u32::MAX;
    }

    fn cheapest_frequency(&self, cell: usize, rng: &mut Rng) -> Option<usize> {
        let row = cell * self.stride..cell * self.stride + self.span;
        let (mut least, mut ties, mut cheapest) = (u32::MAX, 0, None);
        for (frequency, (&weight, &barred)) in
            self.blocking[row.clone()].iter().zip(&self.barred_until[row]).enumerate()
        {
            if weight <= least && barred <= self.clock {
                ties = if weight < least { 1 } else { ties + 1 };
                least = weight;
                if rng.u32(..ties) == 0 {
                    cheapest = Some(frequency);
                }
            }
        }
        cheapest
    }

    fn halve_weights(&mut self, cells: &Cells) {
        self.cell_weights.iter_mut().for_each(|weight| *weight = weight.midpoint(BASE_WEIGHT));
        self.blocking.fill(0);
        self.barred_until.iter_mut().filter(|until| **until < u32::MAX).for_each(|until| *until = 0);
        self.clock = 0;
        for entry in 0..self.occupants.len() {
            if self.occupants[entry] != NO_CALL {
                self.place(cells, self.occupants[entry] as usize, entry % self.stride);
            }
        }
    }

    fn place(&mut self, cells: &Cells, call: usize, frequency: usize) {
        let cell = cells.cell_of(call);
        self.frequencies[call] = frequency;
        self.call_weights[call] = self.cell_weights[cell];
        self.occupants[cell * self.stride + frequency] = call as u32;
        self.barred_until[cell * self.stride + frequency] = u32::MAX;
        self.block(cells, cell, frequency, self.call_weights[call]);
    }

    /// Moves the cell's call on this frequency, if it has one, to the pool.
    #[inline]
    fn eject(&mut self, cells: &Cells, cell: usize, frequency: usize, barred_until: u32) {
        let entry = cell * self.stride + frequency;
        if self.occupants[entry] != NO_CALL {
            let call = std::mem::replace(&mut self.occupants[entry], NO_CALL) as usize;
            self.barred_until[entry] = barred_until;
            self.block(cells, cell, frequency, self.call_weights[call].wrapping_neg());
            self.pool.push(call);
        }
    }

    fn block(&mut self, cells: &Cells, cell: usize, frequency: usize, weight: u32) {
        for neighbour in cells.neighbours(cell) {
            let near = self.near(frequency, neighbour.distance);
            self.upkeep += near.len() as u64;
            for sum in &mut self.blocking[neighbour.cell * self.stride..][near] {
                *sum = sum.wrapping_add(weight);
            }
        }
    }

    fn near(&self, frequency: usize, distance: usize) -> Range<usize> {
        (frequency + 1).saturating_sub(distance)..self.stride.min(frequency + distance)
    }
}

/// Each call of the pool is a violation, which a move mends by making others.
impl Weighted for Ejection {
    /// A place in the pool, and a frequency.
    type Move = (usize, usize);

    const SAMPLE: usize = 1;
    const UPHILL_ODDS: u32 = 1;

    fn violations(&self) -> usize {
        self.pool.len()
    }

    fn best_move(&mut self, drawn: usize, rng: &mut Rng) -> Option<(f64, Self::Move)> {
        let cell = self.cells.cell_of(self.pool[drawn]);
        self.work += (self.span + 40 * self.cells.neighbours(cell).len()) as u64;
        Some((0.0, (drawn, self.cheapest_frequency(cell, rng)?)))
    }

    fn raise(&mut self, drawn: usize) {
        let weight = &mut self.cell_weights[self.cells.cell_of(self.pool[drawn])];
        *weight = MAX_WEIGHT.min(*weight + 1);
    }

    fn age(&mut self) {
        self.clock += 1;
        if self.clock as usize > HALF_LIFE * self.frequencies.len() {
            self.halve_weights(&Arc::clone(&self.cells));
        }
    }

    fn make(&mut self, (drawn, frequency): Self::Move, rng: &mut Rng) {
        let (cells, call) = (&*Arc::clone(&self.cells), self.pool.swap_remove(drawn));
        let barred_until = self.clock + 2 + rng.u32(..TENURE) + self.pool.len() as u32;
        for neighbour in cells.neighbours(cells.cell_of(call)) {
            let near = self.near(frequency, neighbour.distance);
            self.work += 2 * near.len() as u64;
            near.for_each(|other| self.eject(cells, neighbour.cell, other, barred_until));
        }
        self.place(cells, call, frequency);
    }
}

impl FixedSpan for Ejection {
    fn frequencies(&self) -> &[usize] {
        &self.frequencies
    }

    fn narrow(&mut self, _: &mut Rng) -> bool {
        let cells = Arc::clone(&self.cells);
        self.span -= 1;
        self.work += cells.cell_count() as u64;
        (0..cells.cell_count()).for_each(|cell| self.eject(&cells, cell, self.span, 0));
        self.span > 0
    }

    fn bar(&mut self, cell: usize, frequency: usize, _: &mut Rng) -> usize {
        self.forbid(&Arc::clone(&self.cells), cell, frequency);
        self.barred += 1;
        self.barred
    }

    fn take_work(&mut self) -> [u64; 2] {
        [std::mem::take(&mut self.work), std::mem::take(&mut self.upkeep) / 4]
    }
}

fn blocked_entries(cells: &Cells, span: usize) -> usize {
    let by_one_call = |cell| cells.neighbours(cell).iter().map(|n| span.min(2 * n.distance)).sum::<usize>();
    (0..cells.cell_count()).map(|cell| cells.demand(cell) * by_one_call(cell)).sum()
}
