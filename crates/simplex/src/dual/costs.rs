//! The working costs and the reduced costs: perturbation, shifting and the clean-up after both.

use super::iterate::Perturbation;
use super::{DISTANT, DUAL_TOLERANCE, State};
use crate::limits::Meter;
use crate::simplex::Simplex;
use crate::sparse::add_multiple;

const PERTURBATION: f64 = 5e-7;
/// A column with a greater range than this is not perturbed at first.
const NARROW: f64 = 1e4;

impl Simplex {
    /// Makes the program's own costs the working costs, and computes the reduced costs.
    pub(super) fn load_costs(&mut self, meter: &mut Meter) {
        let iterate = &mut self.iterate;
        let factor = 1.0 / iterate.cost_unit;
        for ((working, cost), unit) in iterate.costs.iter_mut().zip(&self.program.cost).zip(&self.scaled.units) {
            *working = cost * unit * factor;
        }
        (iterate.perturbation, iterate.costs_modified) = (Perturbation::None, false);
        meter.charge(iterate.costs.len());
        self.compute_dual(meter);
    }

    /// Computes the reduced costs, with a refinement if those of the basic variables do not come out as zero.
    pub(super) fn compute_dual(&mut self, meter: &mut Meter) {
        let (iterate, duals) = (&mut self.iterate, &mut self.workspace.column);
        iterate.reduced.copy_from_slice(&iterate.costs);
        for tolerance in [0.0, 1e-11, 1e-9] {
            meter.charge(3 * iterate.basic.len());
            let residuals = iterate.basic.iter().map(|&variable| iterate.reduced[variable as usize]);
            if residuals.clone().all(|residual| residual.abs() <= tolerance) {
                break;
            }
            duals.clear();
            residuals.enumerate().filter(|&(_, cost)| cost != 0.0).for_each(|(row, cost)| duals.add(row, cost));
            self.factors.btran(duals, meter);
            for (row, dual) in duals.iter() {
                add_multiple(&mut iterate.reduced, -dual, &self.scaled.rows[row]);
                meter.charge(6 + self.scaled.rows[row].len());
            }
        }
        iterate.basic.iter().for_each(|&variable| iterate.reduced[variable as usize] = 0.0);
    }

    /// Restores dual feasibility after rounding errors. Moving the variables instead could undo progress, and cycle.
    pub(super) fn shift_costs(&mut self, meter: &mut Meter) {
        let iterate = &mut self.iterate;
        for variable in 0..iterate.states.len() {
            if iterate.dual_violation(variable) > DUAL_TOLERANCE {
                let target = iterate.states[variable].direction() * DUAL_TOLERANCE;
                iterate.shift_cost(variable, target - iterate.reduced[variable]);
            }
        }
        meter.charge(2 * iterate.states.len());
    }

    /// Breaks ties among the nonbasic variables by small random costs, each on the side that keeps dual feasibility.
    pub(super) fn perturb(&mut self, meter: &mut Meter) {
        let iterate = &mut self.iterate;
        let is_first = iterate.perturbation == Perturbation::None;
        iterate.perturbation = if is_first { Perturbation::Narrow } else { Perturbation::All };
        let mut random = fastrand::Rng::with_seed(self.iterations);
        // Each clean-up that was not the last shows that the perturbation hid real differences of cost.
        let size = PERTURBATION / f64::from(1 + self.progress.clean_ups);
        let mut perturb = |variable: usize| {
            let shift = size * (1.0 + iterate.costs[variable].abs()) * (1.0 + random.f64());
            iterate.shift_cost(variable, iterate.states[variable].direction() * shift);
            meter.charge(5);
        };
        if is_first {
            let is_narrow = |&at: &usize| self.scaled.bounds[at].upper - self.scaled.bounds[at].lower <= NARROW;
            self.program.structurals.iter().map(|&variable| variable as usize).filter(is_narrow).for_each(perturb);
        } else {
            (0..self.program.variables()).for_each(&mut perturb);
        }
        self.progress.degenerate = 0;
    }

    /// Returns to the true costs, and computes all values afresh. More pivots may then be needed.
    pub(super) fn clean_up(&mut self, meter: &mut Meter) {
        self.load_costs(meter);
        // A variable that has no reason to be at a distant bound comes back, unless it keeps returning there.
        let recall = self.progress.clean_ups < 2;
        self.iterate.artificial.retain(|&logical| self.iterate.states[logical as usize] != State::Basic);
        for variable in 0..self.program.variables() {
            let iterate = &self.iterate;
            let is_distant = iterate.values[variable].abs() > DISTANT && iterate.states[variable] != State::Basic;
            if iterate.dual_violation(variable) > DUAL_TOLERANCE || (recall && is_distant) {
                self.place(variable, meter);
            }
        }
        meter.charge(2 * self.program.variables());
        self.compute_primal(meter);
        self.progress.clean_ups += 1;
        self.progress.degenerate = 0;
    }
}
