//! Bounds one node: improves the prices for as long as that may pay.

use std::sync::Arc;

use super::ascent::{Ascent, Point};
use super::bound::{Bound, Prices};
use super::market::{Market, Span};
use super::rules::Rows;
use super::subgradient::Subgradient;

/// Sweeps between two evaluations of the bound: before the first, after it, and from a cold start.
const FIRST_SWEEPS: u32 = 6;
const LATER_SWEEPS: u32 = 4;
const COLD_SWEEPS: u32 = 20;
const MOST_ROUNDS: u32 = 30;
/// A node is given up to branching when so many more rounds like the last would not prune it. Once all
/// flags are decided, branching gains little and accuracy much.
const HORIZON: f64 = 2.0;
const HORIZON_WITH_FLAGS_DECIDED: f64 = 25.0;
const SUBGRADIENT_STEPS: u32 = 40;
/// The work of the sweeps between two looks at the limits, unless a single one takes more.
const WORK_PER_POLL: u64 = 100_000;

/// The bound and both ways to its prices.
#[derive(Clone, Debug)]
pub(crate) struct Relaxation {
    market: Arc<Market>,
    rows: Rows,
    bound: Bound,
    prices: Prices,
    ascent: Ascent,
    subgradient: Subgradient,
    before: Point,
    cold: bool,
}

impl Relaxation {
    pub fn new(market: Arc<Market>) -> Relaxation {
        let rows = Rows::new(&market);
        Relaxation {
            bound: Bound::new(&market),
            prices: Prices::zero(&market, &rows),
            ascent: Ascent::new(&market, &rows),
            subgradient: Subgradient::new(&market, &rows),
            before: Point::default(),
            cold: true,
            rows,
            market,
        }
    }

    pub fn cold_point(&self) -> Point {
        self.ascent.cold_point(&self.market)
    }

    /// A lower bound on the bill within `spans`, by sweeps from `point`. It stops early above `ceiling`,
    /// or when `go_on`, which is told the work done, says no.
    pub fn by_sweeps(
        &mut self,
        spans: &[Span],
        point: &mut Point,
        ceiling: i64,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> i64 {
        let cold = std::mem::take(&mut self.cold);
        let horizon = if spans.iter().any(|span| span.is_undecided()) { HORIZON } else { HORIZON_WITH_FLAGS_DECIDED };
        let sweep_work = self.sweep_work(spans);
        self.before.copy_from(point);
        self.ascent.resume(&self.market, &self.rows, spans, point);
        let (mut best, mut last) = (i64::MIN, f64::NEG_INFINITY);
        for round in 0..MOST_ROUNDS {
            let sweeps = match (cold, round) {
                (true, _) => COLD_SWEEPS,
                (false, 0) => FIRST_SWEEPS,
                (false, _) => LATER_SWEEPS,
            };
            let (mut left, mut goes_on) = (sweeps, true);
            while left > 0 && goes_on {
                let some = (WORK_PER_POLL / sweep_work.max(1)).clamp(1, left.into());
                self.ascent.improve(&self.rows, spans, point, some as u32, &mut self.prices);
                (left, goes_on) = (left - some as u32, go_on(some * sweep_work));
            }
            let value = self.evaluate(spans);
            best = best.max(value);
            let hopeless = (value as f64 - last).abs() * horizon <= ceiling as f64 - best as f64;
            if !goes_on || !go_on(2 * sweep_work) || value > ceiling || hopeless {
                break;
            }
            last = value as f64;
        }
        if !cold {
            self.ascent.retune(spans, &self.before, point);
        }
        best
    }

    /// As [`by_sweeps`](Self::by_sweeps), by subgradient steps from the prices of the last call. Of
    /// `point` it only writes the shares.
    pub fn by_subgradient(
        &mut self,
        spans: &[Span],
        point: &mut Point,
        ceiling: i64,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> i64 {
        let rounds = if std::mem::take(&mut self.cold) { MOST_ROUNDS } else { 1 };
        let step_work = 2 * self.sweep_work(spans);
        for _ in 0..rounds {
            let (problem, mut goes_on) = ((&*self.market, &self.rows), true);
            let steps = (0..SUBGRADIENT_STEPS).take_while(|_| {
                goes_on = go_on(step_work);
                goes_on
            });
            self.subgradient.improve(problem, &mut self.bound, spans, &mut self.prices, ceiling, steps);
            if !goes_on {
                break;
            }
        }
        point.shares.iter_mut().zip(self.subgradient.shares()).for_each(|(share, average)| *share = average);
        self.evaluate(spans)
    }

    fn evaluate(&mut self, spans: &[Span]) -> i64 {
        self.bound.evaluate(&self.market, &self.rows, spans, &self.prices)
    }

    /// The last evaluation.
    pub fn bound(&self) -> &Bound {
        &self.bound
    }

    fn sweep_work(&self, spans: &[Span]) -> u64 {
        spans.iter().filter(|span| span.hi > 0).count() as u64 * (8 + self.market.usage.len() as u64 / 10)
    }
}
