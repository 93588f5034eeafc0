//! The main loop of the dual simplex, and the checks before it gives an answer.

mod costs;
mod iterate;
mod pivot;
mod pricing;
mod primal_values;
mod ratio;
mod setup;

pub(crate) use iterate::{Iterate, State};
pub(crate) use pivot::Workspace;
pub(crate) use pricing::Pricing;

use crate::error::Error;
use crate::limits::{Limits, Meter, Status};
use crate::simplex::{Simplex, Stage};
use iterate::Perturbation;
use pivot::Attempt;

const DUAL_TOLERANCE: f64 = 1e-7;
/// Sums of values beyond this have rounding errors near the primal tolerance.
const DISTANT: f64 = 1e6;
const SMALLEST_PIVOT: f64 = 1e-9;
/// Used only when no larger entry can repair a row, and yet the row does not prove infeasibility.
const LAST_RESORT_PIVOT: f64 = 1e-13;
const MAX_CLEAN_UPS: u32 = 30;
const MAX_SETBACKS: u32 = 30;

/// How the work on the present program has gone. It outlives an interruption, so that resuming changes nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pivots: u64,
    /// Rises with each pivot that leaves the duals in place, and falls with each other one.
    degenerate: u32,
    clean_ups: u32,
    /// Singular bases, and pivots that failed even with fresh factors.
    setbacks: u32,
    /// The number of pivots before which the cutoff is not checked again.
    next_cutoff_check: u64,
    has_restarted: bool,
}

impl Progress {
    fn note_pivot(&mut self, is_degenerate: bool) {
        self.pivots += 1;
        self.degenerate = if is_degenerate { self.degenerate + 1 } else { self.degenerate.saturating_sub(1) };
    }
}

impl Simplex {
    /// Minimises, starting from the last basis. The only error is a cutoff that is NaN.
    ///
    /// After changes of bounds the work follows the pivots. New costs add a pass over the matrix; new columns and new
    /// or removed rows add a few passes and a factorisation, however many of them there are.
    pub fn solve(&mut self, limits: Limits<'_>) -> Result<Status, Error> {
        let cutoff = limits.cutoff.unwrap_or(f64::INFINITY);
        if cutoff.is_nan() {
            return Err(Error::InvalidNumber(cutoff));
        }
        let last_iteration = self.iterations.saturating_add(limits.iterations.unwrap_or(u64::MAX));
        let mut meter = Meter::new(limits.poll);
        meter.charge(40);
        self.ray = None;
        let status = loop {
            match self.advance(cutoff, last_iteration, &mut meter) {
                // The trouble may lie in a basis that earlier programs led to.
                Some(Status::Unstable) if !self.progress.has_restarted => {
                    self.reset_basis();
                    self.progress = Progress { has_restarted: true, ..Progress::default() };
                }
                Some(status) => break status,
                None if meter.stopped => break Status::Stopped,
                None => {}
            }
        };
        if !matches!(status, Status::Stopped | Status::IterationLimit) {
            self.progress = Progress::default();
        }
        if !self.iterate.objective.is_finite() {
            self.reset_basis();
        }
        meter.report();
        Ok(status)
    }

    /// Takes one step, and returns a status if that ends the solve.
    fn advance(&mut self, cutoff: f64, last_iteration: u64, meter: &mut Meter) -> Option<Status> {
        if !self.prepare(meter) || meter.stopped {
            return None;
        }
        let progress = self.progress;
        if !self.iterate.objective.is_finite()
            || progress.clean_ups > MAX_CLEAN_UPS
            || progress.setbacks > MAX_SETBACKS
            || progress.pivots > 10_000 + 200 * self.program.variables() as u64
        {
            return Some(Status::Unstable);
        }
        if self.pricing.is_feasible() {
            return self.confirm_optimum(meter);
        }
        if self.objective() > cutoff && progress.pivots >= progress.next_cutoff_check {
            return self.confirm_cutoff(cutoff, meter);
        }
        if self.iterations >= last_iteration {
            return Some(Status::IterationLimit);
        }
        if progress.degenerate >= if self.iterate.perturbation == Perturbation::None { 3 } else { 100 } {
            self.perturb(meter);
        }

        let before = meter.work();
        let row = self.choose_row(meter)?;
        if self.pricing.violation(row) < 1e-12 * self.iterate.largest_step {
            // This may be no more than what rounding left of huge values.
            self.compute_primal(meter);
            return None;
        }
        self.compute_pivot_row(meter);
        let mut attempt = self.pivot(row, SMALLEST_PIVOT, meter);
        if attempt == Attempt::Unbounded {
            if self.confirm_infeasibility(row, meter) {
                return Some(Status::Infeasible);
            }
            if self.is_fresh() {
                self.progress.setbacks += 1;
                if self.tolerate(row) {
                    return None;
                }
                attempt = self.pivot(row, LAST_RESORT_PIVOT, meter);
            }
        }
        if attempt == Attempt::Pivoted {
            self.iterations += 1;
            self.pricing.pivot_work = meter.work() - before;
            self.iterate.unchecked_work += self.pricing.pivot_work;
            if self.factors.is_worn(self.factorization_work) {
                self.stage = Stage::Scaled;
            }
        } else if self.is_fresh() {
            // Other rows go first, in the hope that their pivots mend this one.
            self.progress.setbacks += 1;
            self.iterate.weights[self.iterate.basic[row] as usize] *= 1e12;
        } else {
            self.stage = Stage::Scaled;
        }
        None
    }

    /// Whether the factors and the values have had no updates.
    fn is_fresh(&self) -> bool {
        self.factors.updates() == 0 && self.iterate.largest_step == 0.0
    }

    /// Passes over a violation that is too slight to prove anything, until the value changes.
    fn tolerate(&mut self, row: usize) -> bool {
        let value = self.iterate.values[self.iterate.basic[row] as usize];
        let is_slight = self.pricing.violation(row) <= 1e-7 + 1e-12 * value.abs();
        if is_slight {
            self.pricing.set(row, 0.0);
        }
        is_slight
    }

    /// Accepts a primal feasible iterate, or first computes it afresh: if there is cause for doubt, or if that is cheap
    /// beside the pivots since the last time.
    fn confirm_optimum(&mut self, meter: &mut Meter) -> Option<Status> {
        let iterate = &self.iterate;
        let check_work = self.scaled.rows.size() + 8 * self.program.variables();
        let is_due = iterate.unchecked_work > 4 * check_work as u64 || iterate.largest_step > 0.1 * DISTANT;
        if iterate.costs_modified || is_due || (iterate.suspect && iterate.unchecked_work > 0) {
            self.clean_up(meter);
        } else if iterate.suspect && self.factors.updates() > 0 {
            self.stage = Stage::Scaled;
        } else if iterate.suspect && !self.rows_hold(meter) {
            return Some(Status::Unstable);
        } else {
            return Some(Status::Optimal);
        }
        None
    }

    /// Whether the residual of each row is small beside its terms.
    fn rows_hold(&self, meter: &mut Meter) -> bool {
        (0..self.row_count()).all(|row| {
            meter.charge(4 + 2 * self.scaled.rows[row].len());
            let terms = self.scaled.rows[row].iter().map(|entry| entry.value * self.iterate.values[entry.index()]);
            let (sum, magnitude) =
                terms.fold((0.0, 0.0), |(sum, magnitude), term| (sum + term, magnitude + term.abs()));
            sum.abs() <= 1e-7 + 1e-12 * magnitude
        })
    }

    /// Checks the duals against the cutoff on the caller's own data.
    fn confirm_cutoff(&mut self, cutoff: f64, meter: &mut Meter) -> Option<Status> {
        meter.charge(4 * self.row_count());
        self.program.combine(&self.nonzero_duals(), true, &mut self.workspace.combination, meter);
        let (bound, error) = self.program.minimum(&self.workspace.combination);
        if bound - error > cutoff {
            return Some(Status::Cutoff);
        }
        self.progress.next_cutoff_check = self.progress.pivots + 1 + self.progress.pivots / 8;
        None
    }

    /// Keeps the row of the basis inverse as the ray, if it proves infeasibility on the caller's own data.
    fn confirm_infeasibility(&mut self, row: usize, meter: &mut Meter) -> bool {
        let unit = self.scaled.units[self.iterate.basic[row] as usize];
        let mut ray = self.unscaled_inverse_row(self.violation_sign(row) * unit);
        ray.retain(|&(row, multiplier)| self.program.admits(row, multiplier));
        self.program.combine(&ray, false, &mut self.workspace.combination, meter);
        let (bound, error) = self.program.minimum(&self.workspace.combination);
        self.ray = (bound > error + 5e-11 * unit).then_some(ray);
        self.ray.is_some()
    }
}
