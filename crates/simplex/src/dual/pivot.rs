//! One iteration.

use super::ratio::{PivotRow, RatioTest};
use super::{DUAL_TOLERANCE, State};
use crate::limits::Meter;
use crate::program::Combination;
use crate::simplex::Simplex;
use crate::sparse::{Entry, NEGLIGIBLE, Vector, add_multiple};

const SMALLEST_WEIGHT: f64 = 1e-4;

/// The vectors of an iteration, kept for their memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    pub inverse_row: Vector,
    /// The nonbasic entries of the leaving variable's row of the tableau.
    pub pivot_row: Vec<Entry>,
    /// By variable; zero between uses.
    products: Vector,
    pub(super) column: Vector,
    /// The basis inverse times `inverse_row`, for the edge weights.
    overlaps: Vector,
    /// The columns of the nonbasic variables that moved, times their steps, until the basic ones follow.
    pub(super) moves: Vector,
    ratio_test: RatioTest,
    pub(super) combination: Combination,
}

impl Workspace {
    pub(super) fn resize(&mut self, rows: usize, variables: usize) {
        for vector in [&mut self.inverse_row, &mut self.column, &mut self.overlaps, &mut self.moves] {
            *vector = Vector::zeros(rows);
        }
        self.products = Vector::zeros(variables);
        self.combination = Combination::new(variables);
    }
}

/// What came of an attempt to pivot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempt {
    Pivoted,
    /// No variable can enter.
    Unbounded,
    /// The row and the column disagree about the pivot, and nothing was changed.
    Inexact,
}

impl Simplex {
    /// Chooses the leaving row, and computes its row of the basis inverse.
    pub(super) fn choose_row(&mut self, meter: &mut Meter) -> Option<usize> {
        let mut retries = 0;
        loop {
            let row = self.pricing.choose(&self.iterate, meter)?;
            let inverse_row = &mut self.workspace.inverse_row;
            self.factors.inverse_row(row, inverse_row, meter);
            let weight = inverse_row.iter().map(|(_, value)| value * value).sum::<f64>().max(SMALLEST_WEIGHT);
            let estimate = std::mem::replace(&mut self.iterate.weights[self.iterate.basic[row] as usize], weight);
            // A row that won only because its weight was far too low has to compete again (Huangfu and Hall 2018).
            if estimate >= 0.25 * weight || retries == 8 {
                return Some(row);
            }
            retries += 1;
        }
    }

    /// Multiplies the row of the basis inverse by the nonbasic columns.
    pub(crate) fn compute_pivot_row(&mut self, meter: &mut Meter) {
        let Workspace { inverse_row, pivot_row, products, .. } = &mut self.workspace;
        let (rows, states) = (&self.scaled.rows, &self.iterate.states);
        let entries: usize = inverse_row.iter().map(|(row, _)| rows[row].len()).sum();
        let is_dense = 3 * entries > states.len();
        for (row, value) in inverse_row.iter() {
            if is_dense {
                add_multiple(&mut products.values, value, &rows[row]);
            } else {
                products.add_multiple(value, &rows[row]);
            }
            meter.charge(6 + rows[row].len() * if is_dense { 1 } else { 2 });
        }
        pivot_row.resize(if is_dense { states.len() } else { products.nonzeros.len() }, Entry::default());
        meter.charge(2 * pivot_row.len());
        let mut count = 0;
        let mut gather = |variable: usize, state: State, value: f64| {
            pivot_row[count] = Entry::new(variable, value);
            count += usize::from((value.abs() > NEGLIGIBLE) & (state != State::Basic));
        };
        if is_dense {
            for (variable, (value, &state)) in products.values.iter_mut().zip(states).enumerate() {
                gather(variable, state, std::mem::take(value));
            }
        } else {
            for variable in products.nonzeros.drain(..).map(|variable| variable as usize) {
                gather(variable, states[variable], std::mem::take(&mut products.values[variable]));
            }
        }
        pivot_row.truncate(count);
    }

    /// One if the basic variable of a row is above its bounds, otherwise minus one.
    pub(super) fn violation_sign(&self, row: usize) -> f64 {
        let variable = self.iterate.basic[row] as usize;
        if self.iterate.values[variable] > self.scaled.bounds[variable].upper { 1.0 } else { -1.0 }
    }

    /// Tries to pivot in `row`, after `compute_pivot_row`.
    pub(super) fn pivot(&mut self, row: usize, smallest_pivot: f64, meter: &mut Meter) -> Attempt {
        let sign = self.violation_sign(row);
        let Workspace { pivot_row, ratio_test, column, .. } = &mut self.workspace;
        let pivot_row = PivotRow { entries: pivot_row, sign, violation: self.pricing.violation(row), smallest_pivot };
        let Some(entering) = ratio_test.choose(&pivot_row, &self.iterate, &self.scaled.bounds, meter) else {
            return Attempt::Unbounded;
        };
        column.clear();
        column.add_multiple(1.0, &self.scaled.columns[entering.index()]);
        self.factors.ftran_entering(column, meter);
        let pivot = column.values[row];
        let error = ((pivot - entering.value) / entering.value).abs();
        let is_fresh = self.factors.updates() == 0;
        if error.is_nan() || error > if is_fresh { 1e-2 } else { 1e-7 } {
            return Attempt::Inexact;
        }
        self.iterate.suspect |= error > 1e-10 || pivot.abs() < 1e-5;

        self.flip_bounds(meter);
        self.update_primal(row, entering.index(), sign, meter);
        self.update_dual(row, entering, sign, meter);
        self.factors.update(row, pivot, meter);
        self.iterate.basic[row] = entering.index;
        self.iterate.positions[entering.index()] = row as u32;
        self.iterate.states[entering.index()] = State::Basic;
        self.list_violation(row);
        Attempt::Pivoted
    }

    fn flip_bounds(&mut self, meter: &mut Meter) {
        while let Some(variable) = self.workspace.ratio_test.flips.pop() {
            let (variable, bounds) = (variable as usize, self.scaled.bounds[variable as usize]);
            match self.iterate.states[variable] {
                State::Lower => self.move_nonbasic(variable, State::Upper, bounds.upper, meter),
                _ => self.move_nonbasic(variable, State::Lower, bounds.lower, meter),
            }
        }
        self.follow_moves(meter);
    }

    /// Moves the leaving variable to its bound, and updates the other values and the edge weights.
    fn update_primal(&mut self, row: usize, entering: usize, sign: f64, meter: &mut Meter) {
        let Workspace { inverse_row, column, overlaps, .. } = &mut self.workspace;
        std::mem::swap(inverse_row, overlaps);
        self.factors.ftran(overlaps, meter);

        let iterate = &mut self.iterate;
        let leaving = iterate.basic[row] as usize;
        let bounds = self.scaled.bounds[leaving];
        let (state, bound) = if sign > 0.0 { (State::Upper, bounds.upper) } else { (State::Lower, bounds.lower) };
        let (pivot, excess) = (column.values[row], iterate.values[leaving] - bound);
        let (step, weight, inverse) = (excess / pivot, iterate.weights[leaving], 1.0 / pivot);
        let mut largest = 1.0;
        for (other, entry) in column.iter() {
            let variable = iterate.basic[other] as usize;
            let value = iterate.values[variable] - step * entry;
            iterate.values[variable] = value;
            self.pricing.set(other, self.scaled.bounds[variable].violation(value));
            let ratio = entry * inverse;
            let updated = iterate.weights[variable] + ratio * (ratio * weight - 2.0 * overlaps.values[other]);
            iterate.weights[variable] = if updated > SMALLEST_WEIGHT { updated } else { SMALLEST_WEIGHT };
            largest = if entry.abs() > largest { entry.abs() } else { largest };
        }
        meter.charge(60 + 7 * column.nonzeros.len());
        iterate.largest_step = iterate.largest_step.max(largest * step.abs());
        iterate.weights[entering] = (weight * inverse * inverse).max(SMALLEST_WEIGHT);
        iterate.values[entering] += step;
        iterate.objective += step * iterate.reduced[entering];
        iterate.values[leaving] = bound;
        iterate.states[leaving] = if bounds.lower == bounds.upper { State::Fixed } else { state };
    }

    fn update_dual(&mut self, row: usize, entering: Entry, sign: f64, meter: &mut Meter) {
        let iterate = &mut self.iterate;
        let reduced = iterate.reduced[entering.index()];
        let step = reduced / entering.value;
        if sign * step > 0.0 {
            add_multiple(&mut iterate.reduced, -step, &self.workspace.pivot_row);
            iterate.reduced[iterate.basic[row] as usize] = -step;
            meter.charge(self.workspace.pivot_row.len());
        } else {
            // The tolerance let this reduced cost cross zero. A step back would spoil others, so shift the cost.
            iterate.shift_cost(entering.index(), -reduced);
        }
        iterate.reduced[entering.index()] = 0.0;
        self.progress.note_pivot(sign * step * entering.value.abs() <= DUAL_TOLERANCE);
    }
}
