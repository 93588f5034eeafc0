//! Factorises a basis: singletons first, then the kernel that they leave.

use super::Factors;
use super::kernel::{Kernel, SMALLEST_PIVOT};
use crate::limits::Meter;
use crate::sparse::{Entry, Lines, NEGLIGIBLE, NONE};

/// Gaussian elimination after Suhl and Suhl (1990), which can be interrupted and taken up again.
///
/// The columns may be dependent, and more or fewer than the rows. Those that find no pivot are left out, and a row
/// that has none gets its logical column, `−1` on the diagonal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    /// The variable whose pivot is in each row, or `NONE`.
    pub pivots: Vec<u32>,
    /// The variables whose columns have several entries. Below, a column is a place in this list.
    variables: Vec<u32>,
    pivoted: Vec<bool>,
    column_counts: Vec<u32>,
    row_counts: Vec<u32>,
    /// The columns in each row that has no pivot yet.
    rows: Lines<u32>,
    singletons: Vec<u32>,
    kernel: Kernel,
}

impl Elimination {
    /// Starts to factorise the columns of `matrix` that `basic` lists. Takes linear time.
    pub fn start(&mut self, matrix: &Lines, basic: &[u32], size: usize, factors: &mut Factors, meter: &mut Meter) {
        factors.reset(size);
        self.pivots.clear();
        self.pivots.resize(size, NONE);
        self.variables.clear();
        for &variable in basic {
            match matrix[variable as usize] {
                [only] if only.value.abs() >= SMALLEST_PIVOT && self.pivots[only.index()] == NONE => {
                    self.pivots[only.index()] = variable;
                    factors.push_pivot(only.index(), only.value);
                }
                _ => self.variables.push(variable),
            }
            meter.charge(12);
        }
        self.count(matrix, meter);
        self.pivot_on_column_singletons(matrix, factors, meter);
        self.pivot_on_row_singletons(matrix, factors, meter);

        self.kernel.reset(size, self.variables.len());
        for (column, &variable) in self.variables.iter().enumerate().filter(|&(column, _)| !self.pivoted[column]) {
            let entries = &matrix[variable as usize];
            self.kernel.add_column(column, entries, |row| self.pivots[row] == NONE);
            meter.charge(10 + 4 * entries.len());
        }
        self.kernel.link(&self.row_counts, meter);
    }

    /// Carries on, and returns whether the factors are complete. A pivot is at least `threshold` of its column.
    pub fn finish(&mut self, threshold: f64, factors: &mut Factors, meter: &mut Meter) -> bool {
        while let Some((row, column)) = self.kernel.choose_pivot(threshold, meter) {
            self.pivots[row] = self.variables[column];
            self.kernel.eliminate(row, column, factors, meter);
            if meter.stopped {
                return false;
            }
        }
        let size = self.pivots.len();
        for row in (0..size).filter(|&row| self.pivots[row] == NONE) {
            factors.push_pivot(row, -1.0);
        }
        factors.lower_order.clone_from(&factors.upper_order);
        factors.lower_rows.transpose(&factors.lower_columns, size, 0, meter);
        factors.upper_rows.transpose(&factors.upper_columns, size, 3, meter);
        true
    }

    fn count(&mut self, matrix: &Lines, meter: &mut Meter) {
        self.pivoted.clear();
        self.pivoted.resize(self.variables.len(), false);
        self.row_counts.clear();
        self.row_counts.resize(self.pivots.len(), 0);
        self.column_counts.clear();
        let open_rows =
            |variable: u32| matrix[variable as usize].iter().map(Entry::index).filter(|&row| self.pivots[row] == NONE);
        for &variable in &self.variables {
            open_rows(variable).for_each(|row| self.row_counts[row] += 1);
            meter.charge(4 + 2 * matrix[variable as usize].len());
        }
        self.rows.reset_with_capacities(self.row_counts.iter().copied());
        for (column, &variable) in self.variables.iter().enumerate() {
            let mut count = 0;
            for row in open_rows(variable) {
                self.rows.push(row, column as u32);
                count += 1;
            }
            self.column_counts.push(count);
            meter.charge(4 + 3 * matrix[variable as usize].len());
        }
    }

    fn pivot_on_column_singletons(&mut self, matrix: &Lines, factors: &mut Factors, meter: &mut Meter) {
        self.singletons.extend((0..).zip(&self.column_counts).filter(|&(_, &count)| count == 1).map(|(at, _)| at));
        while let Some(column) = self.singletons.pop() {
            let entries = &matrix[self.variables[column as usize] as usize];
            let open = entries.iter().find(|entry| self.pivots[entry.index()] == NONE);
            let Some(&pivot) = open.filter(|entry| entry.value.abs() >= SMALLEST_PIVOT) else { continue };
            self.record(column as usize, pivot, entries, factors);
            for &other in &self.rows[pivot.index()] {
                self.column_counts[other as usize] -= 1;
                if self.column_counts[other as usize] == 1 {
                    self.singletons.push(other);
                }
            }
            meter.charge(20 + 3 * entries.len() + 2 * self.rows[pivot.index()].len());
        }
    }

    fn pivot_on_row_singletons(&mut self, matrix: &Lines, factors: &mut Factors, meter: &mut Meter) {
        self.singletons.extend((0..).zip(&self.row_counts).filter(|&(_, &count)| count == 1).map(|(at, _)| at));
        while let Some(row) = self.singletons.pop() {
            let open = self.rows[row as usize].iter().find(|&&column| !self.pivoted[column as usize]);
            let Some(&column) = open else { continue };
            let entries = &matrix[self.variables[column as usize] as usize];
            let pivot = entries.iter().find(|entry| entry.index == row && entry.value.abs() >= SMALLEST_PIVOT);
            let Some(&pivot) = pivot else { continue };
            self.record(column as usize, pivot, entries, factors);
            let below = entries.iter().filter(|entry| self.pivots[entry.index()] == NONE);
            factors.set_lower_column(pivot.index(), pivot.value, below);
            for entry in entries.iter().filter(|entry| self.pivots[entry.index()] == NONE) {
                self.row_counts[entry.index()] -= 1;
                if self.row_counts[entry.index()] == 1 {
                    self.singletons.push(entry.index);
                }
            }
            meter.charge(20 + 6 * entries.len() + self.rows[pivot.index()].len());
        }
    }

    /// A singleton changes no other column, so the entries above its pivot are still those of the matrix.
    fn record(&mut self, column: usize, pivot: Entry, entries: &[Entry], factors: &mut Factors) {
        let above = entries.iter().filter(|entry| self.pivots[entry.index()] != NONE);
        factors.upper_columns.set(pivot.index(), above.copied());
        factors.push_pivot(pivot.index(), pivot.value);
        self.pivots[pivot.index()] = self.variables[column];
        self.pivoted[column] = true;
        self.row_counts[pivot.index()] = 0;
    }
}

impl Factors {
    fn reset(&mut self, size: usize) {
        self.lower_columns.reset(size);
        self.upper_columns.reset(size);
        self.upper_order.reset(size);
        self.diagonal.resize(size, 0.0);
        self.etas.reset(0);
        self.eta_rows.clear();
        (self.fill, self.overhead) = (0, 0);
    }

    #[inline]
    pub(super) fn push_pivot(&mut self, row: usize, pivot: f64) {
        self.diagonal[row] = pivot;
        self.upper_order.push(row);
    }

    pub(super) fn set_lower_column<'a>(&mut self, row: usize, pivot: f64, below: impl Iterator<Item = &'a Entry>) {
        let kept = below.filter(|entry| entry.value.abs() > NEGLIGIBLE);
        self.lower_columns.set(row, kept.map(|entry| Entry::new(entry.index(), entry.value / pivot)));
    }
}
