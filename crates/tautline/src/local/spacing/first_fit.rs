//! Search over the order in which calls take their lowest free frequency.

use fastrand::Rng;

use super::cells::{Cells, span};
use crate::local::annealing::Allowances;

/// Orders are tried in rounds, of which the first few blame and the rest anneal.
const ROUND: usize = 1000;
const BLAMING: usize = 100;
/// The largest share by which blame shortens a cell's period.
const BLAME: f64 = 0.1;
/// The annealing temperature, as a share of the span.
const TEMPERATURE: f64 = 0.008;
/// The steps of a long order between two looks at the limits: about a millisecond.
const STEPS_PER_POLL: usize = 200_000;

/// Tells whether a limit is reached.
pub(crate) type Poll<'a> = &'a mut dyn FnMut() -> bool;

/// Deals each cell's calls evenly through the order, and adjusts how.
///
/// *Blaming* hurries the cells that end too high, as in squeaky-wheel optimisation. *Annealing* shifts the phase of one
/// cell, which finds the periodic plans that even demands need and that no repair of single calls reaches.
/// Neither time nor memory depends on the span.
pub(super) struct FirstFit {
    periods: Vec<f64>,
    phases: Vec<f64>,
    span_of_phases: usize,
    tries: usize,
    allowances: Allowances,
    /// For each cell, the frequencies that it skips in this round, and whether any call's domain needs a look.
    barred: Vec<Vec<usize>>,
    is_restricted: Vec<bool>,
    /// Each call's place in the order, and its cell.
    order: Vec<(u32, u32)>,
    frequencies: Vec<usize>,
    /// For each cell, one past its last call that has a frequency.
    placed: Vec<usize>,
    /// For each cell and each of its neighbours, the first call of that neighbour which the cell has not yet passed.
    ahead: Vec<Vec<usize>>,
}

impl FirstFit {
    pub fn new(cells: &Cells) -> Self {
        let is_restricted = |cell: usize| {
            let spacing = cells.neighbours(cell).iter().find(|own| own.cell == cell).map_or(0, |own| own.distance);
            let mut calls = cells.calls(cell).enumerate();
            calls.any(|(rank, call)| {
                cells.domains.has_holes(cells.vars()[call]) || cells.next_allowed(call, 0) > rank * spacing
            })
        };
        let count = cells.cell_count();
        Self {
            periods: vec![1.0; count],
            phases: vec![0.5; count],
            span_of_phases: usize::MAX,
            tries: 0,
            allowances: Allowances::new(),
            barred: vec![Vec::new(); count],
            is_restricted: (0..count).map(is_restricted).collect(),
            order: Vec::new(),
            frequencies: vec![0; cells.call_count()],
            placed: vec![0; count],
            ahead: vec![Vec::new(); count],
        }
    }

    /// Tries one order in search of a span below `best`. `None` if it was stopped.
    pub fn step(&mut self, cells: &Cells, best: usize, rng: &mut Rng, work: &mut u64, is_stopped: Poll) -> Option<()> {
        if self.tries.is_multiple_of(ROUND) {
            self.barred.iter_mut().for_each(Vec::clear);
        }
        if self.tries % ROUND < BLAMING || self.phases.is_empty() {
            self.blame(cells, best, rng, work, is_stopped)?;
        } else {
            self.anneal(cells, rng, work, is_stopped)?;
        }
        self.tries += 1;
        Some(())
    }

    pub fn bar(&mut self, cell: usize, frequency: usize) {
        self.barred[cell].push(frequency);
        self.is_restricted[cell] = true;
    }

    /// The plan of the last order tried.
    pub fn plan(&self) -> &[usize] {
        &self.frequencies
    }

    fn blame(&mut self, cells: &Cells, best: usize, rng: &mut Rng, work: &mut u64, is_stopped: Poll) -> Option<()> {
        deal(cells, &mut self.order, |cell, turn| (turn + rng.f64()) * self.periods[cell]);
        let too_high = best.min(self.assign(cells, work, is_stopped)?);
        for (cell, period) in self.periods.iter_mut().enumerate() {
            if span(&self.frequencies[cells.calls(cell)]) >= too_high {
                *period *= 1.0 - BLAME * rng.f64();
            }
        }
        let longest = self.periods.iter().copied().fold(0.0, f64::max);
        self.periods.iter_mut().for_each(|period| *period = (*period / longest).max(0.01));
        Some(())
    }

    fn anneal(&mut self, cells: &Cells, rng: &mut Rng, work: &mut u64, is_stopped: Poll) -> Option<()> {
        let shifted = rng.usize(..self.phases.len());
        let before = std::mem::replace(&mut self.phases[shifted], rng.f64());
        deal(cells, &mut self.order, |cell, turn| turn + self.phases[cell]);
        let span = self.assign(cells, work, is_stopped)?;
        if span as f64 <= self.span_of_phases as f64 * (1.0 + self.allowances.draw(TEMPERATURE, rng)) {
            self.span_of_phases = span;
        } else {
            self.phases[shifted] = before;
        }
        Some(())
    }

    /// Gives each call in order its lowest free frequency, and returns the span.
    fn assign(&mut self, cells: &Cells, work: &mut u64, is_stopped: Poll) -> Option<usize> {
        let Self { order, frequencies, placed, ahead, barred, is_restricted, .. } = self;
        for (cell, (placed, ahead)) in placed.iter_mut().zip(ahead.iter_mut()).enumerate() {
            *placed = cells.calls(cell).start;
            ahead.clear();
            ahead.extend(cells.neighbours(cell).iter().map(|neighbour| cells.calls(neighbour.cell).start));
        }
        let mut steps = 8 * (order.len() + placed.len());
        let mut poll_at = STEPS_PER_POLL;
        for &(_, cell) in order.iter() {
            if steps >= poll_at {
                if is_stopped() {
                    return None;
                }
                poll_at = steps + STEPS_PER_POLL;
            }
            let cell = cell as usize;
            let call = placed[cell];
            // A cell's frequencies only rise, so what it has passed once stays behind it.
            let mut frequency = if call > cells.calls(cell).start { frequencies[call - 1] } else { 0 };
            loop {
                let tried = frequency;
                if is_restricted[cell] {
                    frequency = cells.next_allowed(call, frequency) + usize::from(barred[cell].contains(&frequency));
                    steps += 2 + barred[cell].len() / 8;
                }
                for (neighbour, next) in cells.neighbours(cell).iter().zip(&mut ahead[cell]) {
                    while *next < placed[neighbour.cell] && frequencies[*next] < frequency + neighbour.distance {
                        frequency = frequency.max(frequencies[*next] + neighbour.distance);
                        *next += 1;
                    }
                }
                steps += ahead[cell].len();
                if frequency == tried {
                    break;
                }
            }
            frequencies[call] = frequency;
            placed[cell] += 1;
        }
        *work += 5 * steps as u64;
        Some(span(frequencies))
    }
}

/// Orders the calls by `time(cell, turn)`, divided by the cell's demand.
fn deal(cells: &Cells, order: &mut Vec<(u32, u32)>, mut time: impl FnMut(usize, f64) -> f64) {
    order.clear();
    for cell in 0..cells.cell_count() {
        let unit = f64::from(u32::MAX) / cells.demand(cell) as f64;
        order.extend((0..cells.demand(cell)).map(|turn| ((time(cell, turn as f64) * unit) as u32, cell as u32)));
    }
    order.sort_unstable_by_key(|&(time, cell)| u64::from(time) << 32 | u64::from(cell));
}
