//! What a solve found, in the caller's units.

use crate::dual::State;
use crate::error::Error;
use crate::limits::Meter;
use crate::program::Combination;
use crate::simplex::{Simplex, Stage};

/// A column, or the activity of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// The column of this index.
    Column(usize),
    /// The activity `Σⱼ aᵢⱼxⱼ` of the row of this index.
    Row(usize),
}

/// Changes to the program show in these results only after the next solve. See the [signs](crate#signs).
impl Simplex {
    /// The objective of the current basis, in constant time.
    ///
    /// After [`Optimal`](crate::Status::Optimal) it is the optimum. Otherwise it may be of perturbed costs, and only
    /// estimates [`dual_bound`](Self::dual_bound).
    pub fn objective(&self) -> f64 {
        self.iterate.objective * self.iterate.cost_unit
    }

    /// The value of a column, or the activity of a row. Only an optimal solve leaves them all within their bounds.
    pub fn value(&self, variable: Variable) -> Result<f64, Error> {
        Ok(self.value_of(self.number(variable)?))
    }

    /// The value of each column.
    pub fn values(&self) -> Vec<f64> {
        self.program.structurals.iter().map(|&variable| self.value_of(variable as usize)).collect()
    }

    /// The activity of each row.
    pub fn activities(&self) -> Vec<f64> {
        self.program.logicals.iter().map(|&variable| self.value_of(variable as usize)).collect()
    }

    /// The multiplier `yᵢ` of each row: positive if it uses the lower bound, negative if the upper.
    ///
    /// They are finite and use no infinite bound, however the solve ended.
    pub fn duals(&self) -> Vec<f64> {
        (0..self.row_count()).map(|row| self.dual(row)).collect()
    }

    /// `c − Aᵀy` for each column, where `y` is [`duals`](Self::duals). What is mere rounding error is given as zero.
    pub fn reduced_costs(&self) -> Vec<f64> {
        let combination = self.dual_combination();
        self.program.structurals.iter().map(|&variable| combination.coefficient(variable as usize)).collect()
    }

    /// The lower bound that [`duals`](Self::duals) give under the present bounds and costs, in floating point.
    pub fn dual_bound(&self) -> f64 {
        self.program.minimum(&self.dual_combination()).0
    }

    /// After [`Infeasible`](crate::Status::Infeasible) and until the next change, multipliers that prove it.
    ///
    /// They come as `(row, yᵢ)` by rising row, with the signs of duals. Within the column bounds `yᵀAx` stays below
    /// `Σᵢ yᵢ·(Lᵢ if yᵢ > 0, else Uᵢ)`.
    pub fn farkas_ray(&self) -> Option<&[(usize, f64)]> {
        self.ray.as_deref()
    }

    /// The pivots of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The row of the basis inverse for a basic variable, as `(row, λᵢ)` by rising row.
    ///
    /// With `rᵢ` the activity of row `i`, the identity `Σᵢ λᵢ(Σⱼ aᵢⱼxⱼ − rᵢ) = 0` gives that variable the coefficient
    /// one, and every other basic variable zero.
    pub fn inverse_row(&mut self, basic: Variable) -> Result<Vec<(usize, f64)>, Error> {
        let variable = self.load_inverse_row(basic)?;
        Ok(self.unscaled_inverse_row(self.scaled.units[variable]))
    }

    /// The row of the tableau for a basic variable: nonbasic variables `v` with `t` such that `basic + Σ t·v = 0`.
    ///
    /// The columns come first, then the rows, each by rising index.
    pub fn tableau_row(&mut self, basic: Variable) -> Result<Vec<(Variable, f64)>, Error> {
        let variable = self.load_inverse_row(basic)?;
        self.compute_pivot_row(&mut Meter::default());
        let units = &self.scaled.units;
        let entries = self.workspace.pivot_row.iter();
        let mut terms: Vec<_> = entries
            .map(|entry| (self.name(entry.index), entry.value * units[variable] / units[entry.index()]))
            .collect();
        terms.sort_unstable_by_key(|&(variable, _)| variable);
        Ok(terms)
    }

    fn load_inverse_row(&mut self, basic: Variable) -> Result<usize, Error> {
        let variable = self.number(basic)?;
        if self.stage != Stage::Factorized {
            return Err(Error::NotFactorized);
        }
        if self.iterate.states[variable] != State::Basic {
            return Err(Error::NotBasic);
        }
        let row = self.iterate.positions[variable] as usize;
        self.factors.inverse_row(row, &mut self.workspace.inverse_row, &mut Meter::default());
        Ok(variable)
    }

    pub(crate) fn unscaled_inverse_row(&self, factor: f64) -> Vec<(usize, f64)> {
        let unit = |row: usize| self.scaled.units[self.program.logicals[row] as usize];
        let mut row: Vec<_> =
            self.workspace.inverse_row.iter().map(|(row, value)| (row, factor * value / unit(row))).collect();
        row.sort_unstable_by_key(|&(row, _)| row);
        row
    }

    pub(crate) fn number(&self, variable: Variable) -> Result<usize, Error> {
        match variable {
            Variable::Column(column) => self.program.structural(column),
            Variable::Row(row) => self.program.logical(row),
        }
    }

    fn name(&self, variable: u32) -> Variable {
        match self.program.logicals.binary_search(&variable) {
            Ok(row) => Variable::Row(row),
            Err(rows_before) => Variable::Column(variable as usize - rows_before),
        }
    }

    pub(crate) fn value_of(&self, variable: usize) -> f64 {
        self.iterate.values[variable] * self.scaled.units[variable]
    }

    fn dual(&self, row: usize) -> f64 {
        let (iterate, logical) = (&self.iterate, self.program.logicals[row] as usize);
        let dual = (iterate.reduced[logical] - iterate.costs[logical]) * iterate.cost_unit / self.scaled.units[logical];
        if self.program.admits(row, dual) { dual } else { 0.0 }
    }

    pub(crate) fn nonzero_duals(&self) -> Vec<(usize, f64)> {
        (0..self.row_count()).map(|row| (row, self.dual(row))).filter(|&(_, dual)| dual != 0.0).collect()
    }

    fn dual_combination(&self) -> Combination {
        let mut combination = Combination::new(self.program.variables());
        self.program.combine(&self.nonzero_duals(), true, &mut combination, &mut Meter::default());
        combination
    }
}
