//! Fitting calls into a fixed span by moving those that clash.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::FixedSpan;
use super::cells::{Cells, span};
use crate::local::weighting::Weighted;

/// The most pairs of calls, counted both ways, that get a weight.
const MOST_PAIRS: usize = 1 << 22;
const FREQUENCY_BITS: u32 = 16;
const BASE_WEIGHT: u16 = 2;
const MAX_WEIGHT: u16 = 1000;
/// Weights halve after this many steps for each call.
const HALF_LIFE: usize = 100;
/// The search is stuck after this many steps for each call on one span.
const PATIENCE: usize = 1500;
/// What a blocked frequency costs: more than all clashes together.
const BLOCKED: i64 = 1 << 44;

/// Gives every call a frequency, and lowers the weighted sum of the clashes.
///
/// A clash costs more the deeper it is, which lets a row of calls slide apart, and a clash that no move relieves gains
/// weight (Morris 1993). This is the method for low demands with large separations.
pub(super) struct Clashes {
    cells: Arc<Cells>,
    /// For each cell, the frequencies that it may not have, and how many of those were barred.
    blocked: Vec<Vec<usize>>,
    barred: usize,
    work: u64,
    span: usize,
    frequencies: Vec<usize>,
    /// For each cell, its neighbours' calls in rising order.
    rivals: Vec<Vec<Rival>>,
    /// For each call, a weight for each of its cell's rivals.
    weights: Vec<Vec<u16>>,
    /// What a clash costs on top of its depth.
    touch: i64,
    clashes: Vec<[usize; 2]>,
    /// The second differences of one call's penalty by frequency, after a margin for what reaches below 0.
    bends: Vec<i64>,
    margin: usize,
    moved_at: Vec<usize>,
    clock: usize,
    narrowed_at: usize,
}

#[derive(Clone, Copy, Debug)]
struct Rival {
    call: u32,
    distance: u32,
}

impl Clashes {
    /// Starts from a valid plan, unless the tables would be too large.
    pub fn new(cells: &Arc<Cells>, frequencies: &[usize]) -> Option<Self> {
        let span = span(frequencies);
        let links = || (0..cells.cell_count()).flat_map(|cell| cells.neighbours(cell).iter().map(move |n| (cell, n)));
        let pairs: usize = links().map(|(cell, n)| cells.demand(cell) * cells.demand(n.cell)).sum();
        let margin = links().map(|(_, neighbour)| neighbour.distance).max()?;
        if pairs > MOST_PAIRS || span + margin > 1 << FREQUENCY_BITS {
            return None;
        }
        let mut rivals = vec![Vec::new(); cells.cell_count()];
        for (cell, neighbour) in links() {
            let distance = neighbour.distance as u32;
            rivals[cell].extend(cells.calls(neighbour.cell).map(|call| Rival { distance, call: call as u32 }));
        }
        let weights_of = |call| {
            let rivals = rivals[cells.cell_of(call)].iter();
            rivals.map(|rival| if rival.call as usize == call { 0 } else { BASE_WEIGHT }).collect()
        };
        Some(Self {
            cells: Arc::clone(cells),
            blocked: (0..cells.cell_count()).map(|cell| cells.blocked(cell, span)).collect(),
            barred: 0,
            work: 0,
            span,
            frequencies: frequencies.to_vec(),
            weights: (0..cells.call_count()).map(weights_of).collect(),
            rivals,
            touch: (margin as i64 / 5).max(2),
            clashes: Vec::new(),
            bends: vec![0; span + 2 * margin + 2],
            margin,
            moved_at: vec![0; cells.call_count()],
            clock: 0,
            narrowed_at: 0,
        })
    }

    /// Whether a fresh start promises more than going on.
    pub fn is_stuck(&self) -> bool {
        self.clock - self.narrowed_at > PATIENCE * self.frequencies.len()
    }

    /// The call's best other frequency, after the change in penalty that it brings.
    fn best_frequency(&mut self, call: usize, rng: &mut Rng) -> Option<(i64, usize)> {
        self.work += (self.span + 5 * self.weights[call].len() + self.clashes.len()) as u64;
        // Each rival's penalty is a tent on a step, which bends in five places however wide it is.
        let (bends, touch) = (&mut self.bends[..], self.touch);
        bends.fill(0);
        for (rival, &weight) in self.rivals[self.cells.cell_of(call)].iter().zip(&self.weights[call]) {
            let (peak, distance) = (self.margin + self.frequencies[rival.call as usize], rival.distance as usize);
            let (slope, step) = (i64::from(weight), i64::from(weight) * touch);
            let tent = &mut bends[peak + 1 - distance..=peak + 1 + distance];
            tent[0] += step + slope;
            tent[1] -= step;
            tent[distance] -= 2 * slope;
            tent[2 * distance - 1] -= step;
            tent[2 * distance] += step + slope;
        }
        for &frequency in &self.blocked[self.cells.cell_of(call)] {
            bends[self.margin + frequency..]
                .iter_mut()
                .zip([1, -2, 1])
                .for_each(|(bend, sign)| *bend += sign * BLOCKED);
        }
        let (mut slope, mut penalty) = (0, 0);
        let mut next_penalty = |bend: &i64| {
            slope += bend;
            penalty += slope;
            penalty
        };
        // The low bits of a key hold the place, scrambled so that ties are broken at random.
        let scramble = rng.usize(..1 << FREQUENCY_BITS);
        let mut least_key = |places: Range<usize>| {
            let keys = bends[places.clone()].iter().zip(places);
            keys.map(|(bend, place)| next_penalty(bend) << FREQUENCY_BITS | (place ^ scramble) as i64)
                .fold(i64::MAX, i64::min)
        };
        let here = self.margin + self.frequencies[call];
        let parts = [0..self.margin, self.margin..here, here..here + 1, here + 1..self.margin + self.span];
        let [_, below, present, above] = parts.map(&mut least_key);
        let best = below.min(above);
        let place = (best as usize % (1 << FREQUENCY_BITS)) ^ scramble;
        let (least, now) = (best >> FREQUENCY_BITS, present >> FREQUENCY_BITS);
        (least < BLOCKED).then(|| (least - now, place - self.margin))
    }

    fn raise_weight(&mut self, call: usize, other: usize) {
        let position = self.rivals[self.cells.cell_of(call)].partition_point(|rival| (rival.call as usize) < other);
        let weight = &mut self.weights[call][position];
        *weight = MAX_WEIGHT.min(*weight + 1);
    }

    fn move_to(&mut self, call: usize, frequency: usize) {
        self.frequencies[call] = frequency;
        self.moved_at[call] = self.clock;
        self.clashes.retain(|clash| !clash.contains(&call));
        for rival in &self.rivals[self.cells.cell_of(call)] {
            let other = rival.call as usize;
            if frequency.abs_diff(self.frequencies[other]) < rival.distance as usize && other != call {
                self.clashes.push([call, other]);
            }
        }
    }
}

impl Weighted for Clashes {
    /// A call and its frequency.
    type Move = (usize, usize);

    const SAMPLE: usize = 1;
    const UPHILL_ODDS: u32 = 50;

    fn violations(&self) -> usize {
        self.clashes.len()
    }

    fn best_move(&mut self, clash: usize, rng: &mut Rng) -> Option<(f64, Self::Move)> {
        let calls = self.clashes[clash];
        let ranked = |call| {
            self.best_frequency(call, rng).map(|(change, frequency)| (change, self.moved_at[call], call, frequency))
        };
        let (change, _, call, frequency) = calls.into_iter().filter_map(ranked).min()?;
        Some((change as f64, (call, frequency)))
    }

    fn raise(&mut self, clash: usize) {
        let [first, second] = self.clashes[clash];
        self.raise_weight(first, second);
        self.raise_weight(second, first);
    }

    fn age(&mut self) {
        self.clock += 1;
        if self.clock.is_multiple_of(HALF_LIFE * self.frequencies.len()) {
            let raised = self.weights.iter_mut().flatten().filter(|weight| **weight > BASE_WEIGHT);
            raised.for_each(|weight| *weight = weight.midpoint(BASE_WEIGHT));
        }
    }

    fn make(&mut self, (call, frequency): Self::Move, _: &mut Rng) {
        self.move_to(call, frequency);
    }
}

impl FixedSpan for Clashes {
    fn frequencies(&self) -> &[usize] {
        &self.frequencies
    }

    fn narrow(&mut self, _: &mut Rng) -> bool {
        (self.span, self.narrowed_at) = (self.span - 1, self.clock);
        self.work += self.frequencies.len() as u64;
        (0..self.frequencies.len()).all(|call| {
            let is_open = |frequency: &usize| !self.blocked[self.cells.cell_of(call)].contains(frequency);
            self.frequencies[call] < self.span
                || (0..self.span).rev().find(is_open).map(|lower| self.move_to(call, lower)).is_some()
        })
    }

    fn bar(&mut self, cell: usize, frequency: usize, rng: &mut Rng) -> usize {
        if !self.blocked[cell].contains(&frequency) {
            self.blocked[cell].push(frequency);
        }
        let call = self.cells.calls(cell).find(|&call| self.frequencies[call] == frequency);
        let moved = call.and_then(|call| self.best_frequency(call, rng).map(|(_, other)| self.move_to(call, other)));
        self.barred += 1;
        moved.map_or(usize::MAX, |()| self.barred)
    }

    fn take_work(&mut self) -> [u64; 2] {
        [std::mem::take(&mut self.work), 0]
    }
}
