//! Fitting calls into a fixed span by ejecting those in their way.

use std::ops::Range;

use fastrand::Rng;

use crate::network::{Network, span};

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
#[derive(Clone, Debug)]
pub(crate) struct Ejection {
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
    /// The step from which a call may go here; never while one is here.
    barred_until: Vec<u32>,
    /// Steps since the weights last halved.
    clock: u32,
    /// The entries of `blocking` changed since [`Self::take_upkeep`].
    upkeep: u64,
}

impl Ejection {
    /// Starts from a valid plan, unless the tables would be too large.
    pub fn new(network: &Network, frequencies: &[usize]) -> Option<Self> {
        let span = span(frequencies);
        let entries = network.cell_count().checked_mul(span).filter(|&entries| entries <= LARGEST_TABLE)?;
        if blocked_entries(network, span) > MOST_BLOCKED {
            return None;
        }
        let mut search = Self {
            span,
            frequencies: frequencies.to_vec(),
            pool: Vec::new(),
            cell_weights: vec![BASE_WEIGHT; network.cell_count()],
            call_weights: vec![0; network.call_count()],
            stride: span,
            blocking: vec![0; entries],
            occupants: vec![NO_CALL; entries],
            barred_until: vec![0; entries],
            clock: 0,
            upkeep: 0,
        };
        frequencies.iter().enumerate().for_each(|(call, &frequency)| search.place(network, call, frequency));
        Some(search)
    }

    /// Takes one step towards a plan with a lower span than the last one, and returns that plan once it is whole.
    pub fn step(&mut self, network: &Network, random: &mut Rng, work: &mut u64) -> Option<&[usize]> {
        if self.pool.is_empty() {
            self.narrow(network);
            *work += network.cell_count() as u64;
        } else {
            self.insert(network, random, work);
        }
        self.pool.is_empty().then_some(&self.frequencies)
    }

    /// The work on the tables since the last call, which grows with the separations.
    pub fn take_upkeep(&mut self) -> u64 {
        std::mem::take(&mut self.upkeep) / 4
    }

    fn narrow(&mut self, network: &Network) {
        self.span -= 1;
        (0..network.cell_count()).for_each(|cell| self.eject(network, cell, self.span, 0));
    }

    fn insert(&mut self, network: &Network, random: &mut Rng, work: &mut u64) {
        self.clock += 1;
        if self.clock as usize > HALF_LIFE * network.call_count() {
            self.halve_weights(network);
        }
        let drawn = random.usize(..self.pool.len());
        let cell = network.cell_of(self.pool[drawn]);
        *work += (self.span + 40 * network.neighbours(cell).len()) as u64;
        let Some(frequency) = self.cheapest_frequency(cell, random) else { return };
        let call = self.pool.swap_remove(drawn);
        let barred_until = self.clock + 2 + random.u32(..TENURE) + self.pool.len() as u32;
        for neighbour in network.neighbours(cell) {
            let near = self.near(frequency, neighbour.distance);
            *work += 2 * near.len() as u64;
            near.for_each(|other| self.eject(network, neighbour.cell, other, barred_until));
        }
        self.cell_weights[cell] = MAX_WEIGHT.min(self.cell_weights[cell] + 1);
        self.place(network, call, frequency);
    }

    fn cheapest_frequency(&self, cell: usize, random: &mut Rng) -> Option<usize> {
        let row = cell * self.stride..cell * self.stride + self.span;
        let (mut least, mut ties, mut cheapest) = (u32::MAX, 0, None);
        for (frequency, (&weight, &barred)) in
            self.blocking[row.clone()].iter().zip(&self.barred_until[row]).enumerate()
        {
            if weight <= least && barred <= self.clock {
                ties = if weight < least { 1 } else { ties + 1 };
                least = weight;
                if random.u32(..ties) == 0 {
                    cheapest = Some(frequency);
                }
            }
        }
        cheapest
    }

    fn halve_weights(&mut self, network: &Network) {
        self.cell_weights.iter_mut().for_each(|weight| *weight = weight.midpoint(BASE_WEIGHT));
        self.blocking.fill(0);
        self.barred_until.fill(0);
        self.clock = 0;
        for entry in 0..self.occupants.len() {
            if self.occupants[entry] != NO_CALL {
                self.place(network, self.occupants[entry] as usize, entry % self.stride);
            }
        }
    }

    fn place(&mut self, network: &Network, call: usize, frequency: usize) {
        let cell = network.cell_of(call);
        self.frequencies[call] = frequency;
        self.call_weights[call] = self.cell_weights[cell];
        self.occupants[cell * self.stride + frequency] = call as u32;
        self.barred_until[cell * self.stride + frequency] = u32::MAX;
        self.block(network, cell, frequency, self.call_weights[call]);
    }

    /// Moves the cell's call on this frequency, if it has one, to the pool.
    #[inline]
    fn eject(&mut self, network: &Network, cell: usize, frequency: usize, barred_until: u32) {
        let entry = cell * self.stride + frequency;
        if self.occupants[entry] != NO_CALL {
            let call = std::mem::replace(&mut self.occupants[entry], NO_CALL) as usize;
            self.barred_until[entry] = barred_until;
            self.block(network, cell, frequency, self.call_weights[call].wrapping_neg());
            self.pool.push(call);
        }
    }

    fn block(&mut self, network: &Network, cell: usize, frequency: usize, weight: u32) {
        for neighbour in network.neighbours(cell) {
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

fn blocked_entries(network: &Network, span: usize) -> usize {
    let by_one_call = |cell| network.neighbours(cell).iter().map(|n| span.min(2 * n.distance)).sum::<usize>();
    (0..network.cell_count()).map(|cell| network.demand(cell) * by_one_call(cell)).sum()
}
