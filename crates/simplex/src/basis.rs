//! Reading, saving and restoring the basis.

use crate::dual::{Iterate, State};
use crate::error::Error;
use crate::lu::Factors;
use crate::simplex::{Simplex, Stage};
use crate::solution::Variable;

/// Where a column or the activity of a row stands in the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasisStatus {
    /// Its value follows from the nonbasic ones.
    Basic,
    /// Nonbasic at its lower bound.
    AtLower,
    /// Nonbasic at its upper bound.
    AtUpper,
    /// Nonbasic at zero, with no reduced cost, because both its bounds are huge or infinite.
    AtZero,
}

/// A saved basis, with its factors and edge weights. It takes memory in proportion to the variables and the factors.
#[derive(Clone, Debug)]
pub struct Basis {
    iterate: Iterate,
    /// With the fingerprint of their matrix.
    factors: Option<(Factors, u64)>,
    /// The costs for which the iterate is dual feasible.
    costs: Option<Vec<f64>>,
    logicals: Vec<u32>,
    removals: u64,
}

impl Simplex {
    /// Where a variable stands. One with equal bounds is at the bound that the sign of its reduced cost uses.
    ///
    /// Before the optimum, a row may be at an infinite bound: it then stands beyond what its columns can reach.
    pub fn basis_status(&self, variable: Variable) -> Result<BasisStatus, Error> {
        let variable = self.number(variable)?;
        Ok(match self.iterate.states[variable] {
            State::Basic => BasisStatus::Basic,
            State::Zero => BasisStatus::AtZero,
            State::Fixed if self.iterate.reduced[variable] < 0.0 => BasisStatus::AtUpper,
            State::Lower | State::Fixed => BasisStatus::AtLower,
            State::Upper => BasisStatus::AtUpper,
        })
    }

    /// Saves the basis. Bounds and costs are no part of it.
    pub fn basis(&self) -> Basis {
        Basis {
            iterate: self.iterate.clone(),
            factors: (self.stage == Stage::Factorized).then(|| (self.factors.clone(), self.scaled.fingerprint)),
            costs: self.costs_loaded.then(|| self.program.cost.clone()),
            logicals: self.program.logicals.clone(),
            removals: self.removals,
        }
    }

    /// Makes the next solve start with these variables in the basis, as for a program that is much like one solved before.
    ///
    /// They need not be a basis: those that depend on others are left out, and rows make up for any that are missing.
    pub fn start_from(&mut self, basic: impl IntoIterator<Item = Variable>) -> Result<(), Error> {
        let numbers = basic.into_iter().map(|variable| self.number(variable).map(|number| number as u32));
        let mut numbers: Vec<u32> = numbers.collect::<Result<_, _>>()?;
        numbers.sort_unstable();
        numbers.dedup();
        self.iterate.states.fill(State::Lower);
        numbers.iter().for_each(|&variable| self.iterate.states[variable as usize] = State::Basic);
        self.iterate.basic = numbers;
        self.iterate.weights.fill(1.0);
        self.stage = self.stage.min(Stage::Scaled);
        self.costs_loaded = false;
        self.note_edit();
        Ok(())
    }

    /// Makes the next solve start from a saved basis, under the present bounds and costs.
    ///
    /// If the matrix is unchanged this is a copy, and needs no factorisation. Rows added since become basic, and
    /// columns nonbasic. A basis from before a removal of rows is refused.
    pub fn restore_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        let saved = basis.iterate.states.len();
        let logicals = &self.program.logicals;
        let (old_rows, new_rows) = logicals.split_at(logicals.partition_point(|&logical| (logical as usize) < saved));
        if basis.removals != self.removals || saved > self.program.variables() || basis.logicals != old_rows {
            return Err(Error::IncompatibleBasis);
        }
        match &basis.factors {
            Some((factors, fingerprint))
                if self.stage >= Stage::Scaled
                    && saved == self.program.variables()
                    && *fingerprint == self.scaled.fingerprint =>
            {
                self.iterate.clone_from(&basis.iterate);
                self.factors.clone_from(factors);
                self.stage = Stage::Factorized;
                self.costs_loaded = basis.costs.as_ref() == Some(&self.program.cost);
                self.forget_changes();
                for variable in 0..saved {
                    if !self.iterate.rests_on(variable, &self.scaled.bounds[variable]) {
                        self.mark_changed(variable);
                    }
                }
                self.list_violations();
            }
            _ => {
                let iterate = &mut self.iterate;
                iterate.states[..saved].copy_from_slice(&basis.iterate.states);
                iterate.states[saved..].fill(State::Lower);
                new_rows.iter().for_each(|&logical| iterate.states[logical as usize] = State::Basic);
                iterate.basic = [&basis.iterate.basic, new_rows].concat();
                iterate.weights[..saved].copy_from_slice(&basis.iterate.weights);
                iterate.weights[saved..].fill(1.0);
                self.stage = self.stage.min(Stage::Scaled);
                self.costs_loaded = false;
            }
        }
        self.note_edit();
        Ok(())
    }
}
