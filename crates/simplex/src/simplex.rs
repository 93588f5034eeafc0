//! The solver, and the changes to its program.

use crate::dual::{Iterate, Pricing, Progress, State, Workspace};
use crate::error::{Error, check_column_bounds, check_number, check_row_bounds};
use crate::lu::{Elimination, Factors};
use crate::program::{Program, renumber};
use crate::scaling::Scaled;
use crate::sparse::Entry;

const MAX_VARIABLES: usize = 1 << 30;

/// How much of the work that precedes pivoting is done. Each stage includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    #[default]
    Edited,
    Scaled,
    Eliminating,
    Factorized,
}

/// A linear program with the basis of its last solve, from which the next one starts.
///
/// This is the dual simplex of Koberstein, *The dual simplex method, techniques for a fast and stable implementation*
/// (2005). As every column is boxed, moving variables to their other bounds makes any basis dual feasible, so there is
/// no first phase and no primal simplex.
///
/// Columns and rows are each numbered from 0 in the order of their addition.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    pub(crate) program: Program,
    pub(crate) scaled: Scaled,
    pub(crate) iterate: Iterate,
    pub(crate) factors: Factors,
    pub(crate) elimination: Elimination,
    pub(crate) pricing: Pricing,
    pub(crate) workspace: Workspace,
    pub(crate) progress: Progress,
    pub(crate) stage: Stage,
    /// Whether the iterate is dual feasible for the program's costs, give or take perturbation and `changed`.
    pub(crate) costs_loaded: bool,
    /// The variables with new bounds that the iterate has yet to follow.
    pub(crate) changed: Vec<u32>,
    pub(crate) is_changed: Vec<bool>,
    pub(crate) ray: Option<Vec<(usize, f64)>>,
    pub(crate) iterations: u64,
    /// The work of the last factorisation and of the values computed from it.
    pub(crate) factorization_work: u64,
    /// How often rows were removed, which renumbers the variables.
    pub(crate) removals: u64,
}

impl Simplex {
    /// A program with no columns and no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.program.structurals.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.program.logicals.len()
    }

    /// Adds a column, for later rows to use, and returns its index. Both bounds must be finite.
    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) -> Result<usize, Error> {
        check_number(cost)?;
        check_column_bounds(lower, upper)?;
        let variable = self.add_variable(cost, lower, upper, State::Lower, lower)?;
        self.program.structurals.push(variable);
        Ok(self.column_count() - 1)
    }

    /// Adds the row `lower ≤ Σ coefficient · column ≤ upper`, as a basic one, and returns its index.
    ///
    /// Either bound may be infinite. The coefficients of a repeated column add up.
    pub fn add_row(
        &mut self,
        lower: f64,
        upper: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<usize, Error> {
        check_row_bounds(lower, upper)?;
        let mut entries = Vec::new();
        for (column, coefficient) in terms {
            check_number(coefficient)?;
            entries.push(Entry::new(self.program.structural(column)?, coefficient));
        }
        entries.sort_by_key(|entry| entry.index);
        entries.dedup_by(|later, first| {
            let repeated = later.index == first.index;
            if repeated {
                first.value += later.value;
            }
            repeated
        });
        entries.retain(|entry| entry.value != 0.0);
        let activity = entries.iter().map(|entry| entry.value * self.value_of(entry.index())).sum();
        let variable = self.add_variable(0.0, lower, upper, State::Basic, activity)?;
        self.program.logicals.push(variable);
        self.program.rows.push_line(entries);
        self.iterate.basic.push(variable);
        Ok(self.row_count() - 1)
    }

    /// Removes rows, given in any order. The others keep their order and close up.
    ///
    /// Removing basic rows keeps an optimal basis optimal; for each other row a variable leaves the basis.
    pub fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        if rows.is_empty() {
            return Ok(());
        }
        let mut kept = vec![true; self.program.variables()];
        for &row in rows {
            kept[self.program.logical(row)?] = false;
        }
        self.forget_changes();
        self.scaled.retain(&self.program, &kept);
        let numbers = self.program.retain(&kept);
        self.iterate.retain(&kept);
        renumber(&mut self.iterate.basic, &kept, &numbers);
        self.is_changed.truncate(self.program.variables());
        self.removals += 1;
        self.note_new_matrix();
        Ok(())
    }

    /// Changes the bounds of a column, in constant time. Both must be finite.
    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) -> Result<(), Error> {
        check_column_bounds(lower, upper)?;
        self.set_bounds(self.program.structural(column)?, lower, upper);
        Ok(())
    }

    /// Changes the bounds of a row, in constant time. Either may be infinite.
    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<(), Error> {
        check_row_bounds(lower, upper)?;
        self.set_bounds(self.program.logical(row)?, lower, upper);
        Ok(())
    }

    /// Changes the cost of a column.
    pub fn set_cost(&mut self, column: usize, cost: f64) -> Result<(), Error> {
        check_number(cost)?;
        let variable = self.program.structural(column)?;
        if std::mem::replace(&mut self.program.cost[variable], cost) != cost {
            self.costs_loaded = false;
            self.note_edit();
        }
        Ok(())
    }

    fn add_variable(&mut self, cost: f64, lower: f64, upper: f64, state: State, value: f64) -> Result<u32, Error> {
        let variable = self.program.variables();
        if variable >= MAX_VARIABLES {
            return Err(Error::TooLarge);
        }
        self.program.cost.push(cost);
        self.program.lower.push(lower);
        self.program.upper.push(upper);
        self.scaled.push_variable();
        self.iterate.push_variable(state, value);
        self.is_changed.push(false);
        self.note_new_matrix();
        Ok(variable as u32)
    }

    fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        if (self.program.lower[variable], self.program.upper[variable]) != (lower, upper) {
            (self.program.lower[variable], self.program.upper[variable]) = (lower, upper);
            self.scaled.load_bounds(&self.program, variable);
            self.mark_changed(variable);
            self.note_edit();
        }
    }

    pub(crate) fn mark_changed(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.is_changed[variable], true) {
            self.changed.push(variable as u32);
        }
    }

    pub(crate) fn forget_changes(&mut self) {
        self.changed.drain(..).for_each(|variable| self.is_changed[variable as usize] = false);
    }

    fn note_new_matrix(&mut self) {
        self.stage = Stage::Edited;
        self.costs_loaded = false;
        self.note_edit();
    }

    pub(crate) fn note_edit(&mut self) {
        self.ray = None;
        self.progress = Progress::default();
    }
}
