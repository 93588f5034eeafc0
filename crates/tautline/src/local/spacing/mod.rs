//! The evaluators for a low highest value under distances: three methods that take turns and share their best plan.
//!
//! A plan that breaks another constraint of the model costs the call at fault its frequency, and the method goes on.

mod cells;
mod clashes;
mod ejection;
mod first_fit;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fastrand::Rng;

pub(crate) use self::cells::Cells;
use self::cells::span;
use self::clashes::Clashes;
use self::ejection::Ejection;
use self::first_fit::{FirstFit, Poll};
use super::rest::Rest;
use super::weighting::Weighted;
use crate::clock::Clock;

/// The work of one method's turn. A unit of work takes about a nanosecond.
const TURN: u64 = 4_000_000;
/// The extra turns in each round of the method that last found a better plan.
const BONUS_TURNS: u64 = 5;
const METHODS: [Method; 3] = [Method::FirstFit, Method::Ejection, Method::Clashes];
/// A method starts afresh once so many frequencies are barred to it for the sake of other constraints.
const MOST_BARRED: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    FirstFit,
    Ejection,
    Clashes,
}

/// A search within a given span, whose plan is whole where it has no violations.
trait FixedSpan: Weighted {
    fn frequencies(&self) -> &[usize];

    /// Takes the highest frequency away, and says whether it could.
    fn narrow(&mut self, rng: &mut Rng) -> bool;

    /// Takes a frequency from a cell for good, and says how many are barred now.
    fn bar(&mut self, cell: usize, frequency: usize, rng: &mut Rng) -> usize;

    /// The work since the last call: that of the search, and the upkeep of tables that grows with the distances.
    fn take_work(&mut self) -> [u64; 2];
}

/// The best plan, and what a better one must keep to.
struct Record {
    cells: Arc<Cells>,
    rest: Option<Rest>,
    best: Vec<usize>,
    best_span: usize,
    sorted: Vec<usize>,
    work: u64,
}

enum Verdict {
    Better,
    TooWide,
    /// It breaks a constraint, perhaps by this cell's use of this frequency.
    Broken(Option<(usize, usize)>),
}

impl Record {
    fn judge(&mut self, plan: &[usize]) -> Verdict {
        let Self { cells, sorted, .. } = self;
        if span(plan) >= self.best_span || cells.lowest + span(plan) as i64 - 1 > cells.ceiling {
            return Verdict::TooWide;
        }
        sorted.clear();
        sorted.extend_from_slice(plan);
        (0..cells.cell_count()).for_each(|cell| sorted[cells.calls(cell)].sort_unstable());
        self.work += 20 * plan.len() as u64;
        let (value, slot) =
            (|call: usize| cells.lowest + sorted[call] as i64, |call: usize| (cells.cell_of(call), sorted[call]));
        if let Some(call) = (0..plan.len()).find(|&call| !cells.domains.contains(cells.vars()[call], value(call))) {
            let is_too_high = value(call) > cells.domains.ub(cells.vars()[call]);
            return if is_too_high { Verdict::TooWide } else { Verdict::Broken(Some(slot(call))) };
        }
        if let Some(rest) = &mut self.rest {
            (0..plan.len()).for_each(|call| rest.set(call, value(call)));
            let culprit = (!rest.settle(f64::INFINITY) || !rest.mend()).then(|| rest.culprit());
            self.work += 10 * rest.take_ticks();
            if let Some(call) = culprit {
                return Verdict::Broken(call.map(slot));
            }
        }
        self.best_span = span(plan);
        self.best.clone_from(sorted);
        Verdict::Better
    }

    /// Takes one step of a method, which is dropped if it cannot go on. Returns whether it improves, and its upkeep.
    fn step(&mut self, method: &mut Option<impl FixedSpan>, rng: &mut Rng) -> Option<(bool, u64)> {
        let search = method.as_mut()?;
        let verdict =
            if search.violations() > 0 { (search.step(rng), None).1 } else { Some(self.judge(search.frequencies())) };
        let goes_on = match verdict {
            None => true,
            Some(Verdict::Better | Verdict::TooWide) => search.narrow(rng),
            Some(Verdict::Broken(slot)) => {
                slot.is_some_and(|(cell, frequency)| search.bar(cell, frequency, rng) < MOST_BARRED)
            }
        };
        let [work, upkeep] = search.take_work();
        self.work += 1 + work;
        method.take_if(|_| !goes_on);
        Some((matches!(verdict, Some(Verdict::Better)), upkeep))
    }
}

/// A resumable search whose course depends only on its seed.
pub(crate) struct SpanSearch {
    record: Record,
    rng: Rng,
    first_fit: FirstFit,
    ejection: Option<Ejection>,
    clashes: Option<Clashes>,
    /// Whose turn it is, as an index of `METHODS`, and the work at which it ends.
    turn: (usize, u64),
    last_to_improve: Option<Method>,
}

impl SpanSearch {
    pub fn new(cells: Arc<Cells>, seed: u64, clock: &mut Clock) -> Self {
        let rest = cells.rest.as_ref().and_then(|plan| plan.start(seed, clock));
        Self {
            turn: (0, TURN.min(TURN / 1000 * cells.call_count() as u64)),
            first_fit: FirstFit::new(&cells),
            record: Record { cells, rest, best: Vec::new(), best_span: usize::MAX, sorted: Vec::new(), work: 0 },
            rng: Rng::with_seed(seed),
            ejection: None,
            clashes: None,
            last_to_improve: None,
        }
    }

    /// The value of each call in the best plan, if there is one.
    pub fn best(&self) -> impl Iterator<Item = i64> {
        self.record.best.iter().map(|&frequency| self.record.cells.lowest + frequency as i64)
    }

    /// Takes over the values of a solution if its span is lower, or `at_any_span`.
    pub fn adopt(&mut self, values: impl Iterator<Item = i64>, at_any_span: bool) {
        let frequencies: Vec<usize> = values.map(|value| (value - self.record.cells.lowest).max(0) as usize).collect();
        let new_span = if frequencies.is_empty() { usize::MAX } else { span(&frequencies) };
        if new_span < self.record.best_span || at_any_span {
            (self.record.best_span, self.record.best) = (new_span, frequencies);
            (self.ejection, self.clashes) = (None, None);
        }
    }

    /// Searches for about `effort` units of work. Returns the work done, and whether it has found a better plan; once
    /// stopped it cannot go on.
    pub fn advance(&mut self, effort: u64, is_stopped: Poll) -> Option<(u64, bool)> {
        // Upkeep counts towards the limits, but does not shorten a method's turn.
        let (start, mut upkeep, mut has_improved) = (self.record.work, 0, false);
        while self.record.work + upkeep < start + effort {
            if self.record.work >= self.turn.1 {
                self.next_turn();
            }
            let method = METHODS[self.turn.0];
            let step = match method {
                Method::FirstFit => Some((self.fit_once(is_stopped)?, 0)),
                Method::Ejection => self.record.step(&mut self.ejection, &mut self.rng),
                Method::Clashes => self.record.step(&mut self.clashes, &mut self.rng),
            };
            self.turn.1 = step.map_or(0, |_| self.turn.1);
            upkeep += step.map_or(0, |step| step.1);
            if step.is_some_and(|step| step.0) {
                (self.last_to_improve, has_improved) = (Some(method), true);
                self.ejection.take_if(|_| method != Method::Ejection);
                self.clashes.take_if(|_| method != Method::Clashes);
            }
        }
        Some((self.record.work - start + upkeep, has_improved))
    }

    fn fit_once(&mut self, is_stopped: Poll) -> Option<bool> {
        let Record { cells, best_span, work, .. } = &mut self.record;
        self.first_fit.step(cells, *best_span, &mut self.rng, work, is_stopped)?;
        let verdict = self.record.judge(self.first_fit.plan());
        if let Verdict::Broken(Some((cell, frequency))) = verdict {
            self.first_fit.bar(cell, frequency);
        }
        Some(matches!(verdict, Verdict::Better))
    }

    fn next_turn(&mut self) {
        let next = (self.turn.0 + 1) % METHODS.len();
        let turns = if self.last_to_improve == Some(METHODS[next]) { 1 + BONUS_TURNS } else { 1 };
        self.turn = (next, self.record.work + turns * TURN);

        let (cells, fitted) = (&self.record.cells, self.first_fit.plan());
        let best = if self.record.best.is_empty() { fitted } else { &self.record.best };
        match (METHODS[next], &self.ejection, &self.clashes) {
            (Method::Ejection, None, _) => self.ejection = Ejection::new(cells, best),
            (Method::Clashes, _, None) => self.clashes = Clashes::new(cells, best),
            (Method::Clashes, _, Some(clashes)) if clashes.is_stuck() => self.clashes = Clashes::new(cells, fitted),
            _ => {}
        }
    }
}
