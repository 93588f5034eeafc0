//! Keeps the primal values in step with the bounds.

use super::{DISTANT, DUAL_TOLERANCE, State};
use crate::limits::Meter;
use crate::simplex::Simplex;

impl Simplex {
    /// The state and value that make a nonbasic variable dual feasible.
    fn resting_place(&mut self, variable: usize, meter: &mut Meter) -> (State, f64) {
        let (lower, upper) = (self.scaled.bounds[variable].lower, self.scaled.bounds[variable].upper);
        let (reduced, value) = (self.iterate.reduced[variable], self.iterate.values[variable]);
        if lower == upper {
            return (State::Fixed, lower);
        }
        let at_lower = if reduced.abs() > DUAL_TOLERANCE {
            reduced > 0.0
        } else if lower >= -DISTANT && upper <= DISTANT {
            match self.iterate.states[variable] {
                State::Lower => true,
                State::Upper => false,
                _ => value - lower <= upper - value,
            }
        } else if lower < -DISTANT && upper > DISTANT {
            return (State::Zero, 0.0);
        } else {
            lower.abs() <= upper.abs()
        };
        let (state, bound) = if at_lower { (State::Lower, lower) } else { (State::Upper, upper) };
        let row = if bound.is_finite() { None } else { self.program.row_of(variable) };
        let Some(row) = row else { return (state, bound) };

        // The columns cannot reach this artificial bound, so it cuts off nothing and no optimal basis has a row there.
        meter.charge(20 + 3 * self.program.rows[row].len());
        self.iterate.artificial.push(variable as u32);
        let (least, greatest) = self.program.activity_range(row);
        let (least, greatest) = (least / self.scaled.units[variable], greatest / self.scaled.units[variable]);
        let margin = 1.0 + 0.125 * (least.abs() + greatest.abs());
        (state, if at_lower { least.min(upper) - margin } else { greatest.max(lower) + margin }.round())
    }

    /// Puts a nonbasic variable where it is dual feasible, and leaves the basic ones to `compute_primal`.
    pub(super) fn place(&mut self, variable: usize, meter: &mut Meter) {
        (self.iterate.states[variable], self.iterate.values[variable]) = self.resting_place(variable, meter);
    }

    /// Moves a nonbasic variable, and leaves the basic ones to `follow_moves`.
    pub(super) fn move_nonbasic(&mut self, variable: usize, state: State, value: f64, meter: &mut Meter) {
        let iterate = &mut self.iterate;
        iterate.states[variable] = state;
        let step = value - std::mem::replace(&mut iterate.values[variable], value);
        if step != 0.0 {
            iterate.objective += step * iterate.reduced[variable];
            iterate.largest_step = iterate.largest_step.max(step.abs());
            self.workspace.moves.add_multiple(step, &self.scaled.columns[variable]);
            meter.charge(10 + 2 * self.scaled.columns[variable].len());
        }
    }

    /// Updates the basic values after the moves, and returns the largest change.
    pub(super) fn follow_moves(&mut self, meter: &mut Meter) -> f64 {
        let (moves, iterate) = (&mut self.workspace.moves, &mut self.iterate);
        if moves.nonzeros.is_empty() {
            return 0.0;
        }
        self.factors.ftran(moves, meter);
        let mut largest = 0.0_f64;
        for (row, step) in moves.iter() {
            let variable = iterate.basic[row] as usize;
            iterate.values[variable] -= step;
            self.pricing.set(row, self.scaled.bounds[variable].violation(iterate.values[variable]));
            largest = largest.max(step.abs());
        }
        meter.charge(5 * moves.nonzeros.len());
        moves.clear();
        iterate.largest_step = iterate.largest_step.max(largest);
        largest
    }

    /// Follows the caller's changes of bounds, in time that depends on them alone.
    pub(super) fn follow_changes(&mut self, meter: &mut Meter) {
        if self.changed.is_empty() {
            return;
        }
        // Wider columns may now reach an artificial bound.
        while let Some(logical) = self.iterate.artificial.pop() {
            self.mark_changed(logical as usize);
        }
        while let Some(variable) = self.changed.pop() {
            let variable = variable as usize;
            self.is_changed[variable] = false;
            if self.iterate.states[variable] == State::Basic {
                self.list_violation(self.iterate.positions[variable] as usize);
            } else {
                let (state, value) = self.resting_place(variable, meter);
                self.move_nonbasic(variable, state, value, meter);
            }
            meter.charge(10);
        }
        self.follow_moves(meter);
    }

    /// Corrects the basic values by the residuals of the rows, which also makes up for inexact factors.
    pub(super) fn compute_primal(&mut self, meter: &mut Meter) {
        for _ in 0..4 {
            for (variable, &value) in self.iterate.values.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
                self.workspace.moves.add_multiple(value, &self.scaled.columns[variable]);
                meter.charge(6 + 2 * self.scaled.columns[variable].len());
            }
            meter.charge(self.iterate.values.len());
            let correction = self.follow_moves(meter);
            self.iterate.suspect = correction > 1e-6;
            if !self.iterate.suspect {
                break;
            }
        }
        let iterate = &mut self.iterate;
        iterate.objective =
            iterate.costs.iter().zip(&iterate.values).fold(0.0, |sum, (cost, value)| sum + cost * value);
        (iterate.largest_step, iterate.unchecked_work) = (0.0, 0);
        self.list_violations();
        meter.charge(self.iterate.values.len() + 4 * self.iterate.basic.len());
    }

    pub(super) fn list_violation(&mut self, row: usize) {
        let variable = self.iterate.basic[row] as usize;
        self.pricing.set(row, self.scaled.bounds[variable].violation(self.iterate.values[variable]));
    }

    pub(crate) fn list_violations(&mut self) {
        self.pricing.reset(self.row_count());
        (0..self.row_count()).for_each(|row| self.list_violation(row));
    }
}
