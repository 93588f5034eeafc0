//! Brings the factors and the iterate up to date with the program.

use super::State;
use crate::limits::Meter;
use crate::simplex::{Simplex, Stage};
use crate::sparse::NONE;

impl Simplex {
    /// Does whatever must precede a pivot. Returns false if the factorisation was interrupted.
    pub(super) fn prepare(&mut self, meter: &mut Meter) -> bool {
        if self.stage == Stage::Edited {
            self.scale(meter);
            if meter.stopped {
                return false;
            }
        }
        if self.stage != Stage::Factorized {
            if !self.factorize(meter) {
                return false;
            }
            if self.costs_loaded {
                let before = meter.work();
                self.follow_changes(meter);
                self.compute_dual(meter);
                self.shift_costs(meter);
                self.compute_primal(meter);
                self.factorization_work += meter.work() - before;
            }
        }
        if self.costs_loaded {
            self.follow_changes(meter);
        } else {
            self.make_dual_feasible(meter);
        }
        true
    }

    fn scale(&mut self, meter: &mut Meter) {
        let old_units = self.scaled.units.clone();
        self.scaled.load(&self.program, meter);
        // The solve may stop before it computes these again, and the caller may then read them.
        let iterate = &mut self.iterate;
        for (variable, (old, new)) in old_units.iter().zip(&self.scaled.units).enumerate() {
            if old != new {
                iterate.values[variable] *= old / new;
                iterate.costs[variable] *= new / old;
                iterate.reduced[variable] *= new / old;
                iterate.weights[variable] = 1.0;
            }
        }
        self.workspace.resize(self.program.logicals.len(), self.program.variables());
        meter.charge(4 * self.program.variables());
        self.stage = Stage::Scaled;
    }

    /// Factorises the basis. If it is singular, logicals replace the dependent columns.
    fn factorize(&mut self, meter: &mut Meter) -> bool {
        let (before, size) = (meter.work(), self.row_count());
        if self.stage == Stage::Scaled {
            self.elimination.start(&self.scaled.columns, &self.iterate.basic, size, &mut self.factors, meter);
            (self.stage, self.factorization_work) = (Stage::Eliminating, 0);
        }
        let threshold = if self.progress.setbacks < 2 { 0.1 } else { 0.7 };
        let is_done = self.elimination.finish(threshold, &mut self.factors, meter);
        self.factorization_work += meter.work() - before;
        if !is_done {
            return false;
        }
        let (iterate, pivots) = (&mut self.iterate, &self.elimination.pivots);
        if iterate.basic.len() != size || pivots.contains(&NONE) {
            // `make_dual_feasible` finds a bound for those that stay out.
            iterate.basic.iter().for_each(|&variable| iterate.states[variable as usize] = State::Zero);
            self.progress.setbacks += u32::from(self.costs_loaded);
            self.costs_loaded = false;
        }
        iterate.basic.clear();
        for (row, (&pivot, &logical)) in pivots.iter().zip(&self.program.logicals).enumerate() {
            let variable = if pivot == NONE { logical } else { pivot };
            iterate.basic.push(variable);
            iterate.states[variable as usize] = State::Basic;
            iterate.positions[variable as usize] = row as u32;
        }
        self.pricing.reset(size);
        meter.charge(4 * size);
        self.stage = Stage::Factorized;
        true
    }

    /// Computes the iterate from the basis alone, with each nonbasic variable where its reduced cost wants it.
    fn make_dual_feasible(&mut self, meter: &mut Meter) {
        let before = meter.work();
        self.forget_changes();
        self.iterate.artificial.clear();
        self.iterate.cost_unit = self.scaled.cost_unit(&self.program);
        self.load_costs(meter);
        for variable in 0..self.program.variables() {
            if self.iterate.states[variable] != State::Basic {
                self.place(variable, meter);
            }
            meter.charge(8);
        }
        self.compute_primal(meter);
        self.costs_loaded = true;
        self.factorization_work = self.factorization_work.max(meter.work() - before);
    }

    /// Falls back on the basis of logicals, which is always well conditioned.
    pub(super) fn reset_basis(&mut self) {
        let iterate = &mut self.iterate;
        iterate.states.fill(State::Lower);
        iterate.basic.clone_from(&self.program.logicals);
        iterate.basic.iter().for_each(|&logical| iterate.states[logical as usize] = State::Basic);
        for values in [&mut iterate.values, &mut iterate.costs, &mut iterate.reduced] {
            values.fill(0.0);
        }
        iterate.weights.fill(1.0);
        iterate.objective = 0.0;
        self.stage = Stage::Scaled;
        self.costs_loaded = false;
    }
}
