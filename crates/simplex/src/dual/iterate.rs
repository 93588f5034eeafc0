//! The basis with its primal and dual values.

use crate::program::retain;
use crate::scaling::Bounds;

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Basic,
    Lower,
    Upper,
    Fixed,
    /// Between distant bounds, where either would swamp the digits of the other values.
    Zero,
}

impl State {
    /// The way in which the variable can leave a bound, and so the sign that its reduced cost should have.
    #[inline]
    pub fn direction(self) -> f64 {
        [0.0, 1.0, -1.0, 0.0, 0.0][self as usize]
    }
}

/// How far the working costs are perturbed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Perturbation {
    #[default]
    None,
    /// Only columns with near bounds, which barely weakens the bound that the duals give.
    Narrow,
    All,
}

/// A basic solution of the scaled program. The arrays are by variable, except for `basic`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Iterate {
    pub states: Vec<State>,
    pub values: Vec<f64>,
    /// The working costs, with perturbation and shifts.
    pub costs: Vec<f64>,
    pub reduced: Vec<f64>,
    /// The squared norm of each basic variable's row of the basis inverse.
    pub weights: Vec<f64>,
    /// The basic variables; once factorised, by pivot row.
    pub basic: Vec<u32>,
    /// The place of each basic variable in `basic`.
    pub positions: Vec<u32>,
    /// Logicals that may stand at an artificial bound, in place of an infinite one.
    pub artificial: Vec<u32>,
    pub objective: f64,
    pub cost_unit: f64,
    pub perturbation: Perturbation,
    /// Whether the working costs differ from the program's.
    pub costs_modified: bool,
    /// The largest change of a value since they were computed afresh. Their errors are in proportion to it.
    pub largest_step: f64,
    /// The work of the pivots since then.
    pub unchecked_work: u64,
    /// Whether one of those pivots was small or inexact.
    pub suspect: bool,
}

impl Iterate {
    pub fn push_variable(&mut self, state: State, value: f64) {
        self.states.push(state);
        self.values.push(value);
        self.costs.push(0.0);
        self.reduced.push(0.0);
        self.weights.push(1.0);
        self.positions.push(0);
    }

    pub fn retain(&mut self, kept: &[bool]) {
        retain(&mut self.states, kept);
        retain(&mut self.positions, kept);
        for values in [&mut self.values, &mut self.costs, &mut self.reduced, &mut self.weights] {
            retain(values, kept);
        }
        self.artificial.clear();
    }

    /// Whether the state and value of a variable agree with these bounds.
    pub fn rests_on(&self, variable: usize, bounds: &Bounds) -> bool {
        let value = self.values[variable];
        match self.states[variable] {
            State::Basic => true,
            State::Lower => value == bounds.lower && value < bounds.upper,
            State::Upper => value == bounds.upper && value > bounds.lower,
            State::Fixed => value == bounds.lower && value == bounds.upper,
            State::Zero => false,
        }
    }

    /// How far the reduced cost of a variable is on the wrong side of zero.
    #[inline]
    pub fn dual_violation(&self, variable: usize) -> f64 {
        match self.states[variable] {
            State::Zero => self.reduced[variable].abs(),
            state => -state.direction() * self.reduced[variable],
        }
    }

    /// Changes the working cost of a nonbasic variable.
    pub fn shift_cost(&mut self, variable: usize, shift: f64) {
        self.costs[variable] += shift;
        self.reduced[variable] += shift;
        self.objective += shift * self.values[variable];
        // Less than this is no more than the drift of the reduced costs, and not worth a clean-up.
        self.costs_modified |= shift.abs() > 1e-12;
    }
}
