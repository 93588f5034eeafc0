//! Elimination in the part of a basis that is not triangular.

use super::Factors;
use super::buckets::Buckets;
use crate::limits::Meter;
use crate::sparse::{Entry, Lines, NEGLIGIBLE};

/// A column with no entry of this size counts as dependent.
pub(super) const SMALLEST_PIVOT: f64 = 1e-11;
/// The search ends after this many rows and columns, if they offer a pivot.
const SEARCH_LIMIT: usize = 4;

/// The active submatrix, with the pivot rule of Markowitz (1957) under a stability threshold.
#[derive(Clone, Debug, Default)]
pub(super) struct Kernel {
    columns: Lines,
    rows: Lines<u32>,
    /// The entries of each column in rows that have a pivot: its future column of `U`.
    above: Lines,
    /// The largest magnitude in each column.
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// The pivot column of `L`, dense.
    multipliers: Vec<f64>,
    /// The value of `stamp` when each row was last met in a column.
    seen: Vec<u64>,
    stamp: u64,
    remaining: usize,
    largest_count: usize,
}

/// The best pivot of a search so far.
#[derive(Default)]
struct Choice {
    pivot: Option<(usize, usize)>,
    fill: usize,
    stability: f64,
    searched: usize,
}

impl Choice {
    fn offer(&mut self, pivot: (usize, usize), fill: usize, stability: f64) {
        if self.pivot.is_none() || fill < self.fill || (fill == self.fill && stability > self.stability) {
            (self.pivot, self.fill, self.stability) = (Some(pivot), fill, stability);
        }
    }

    /// Notes a searched line of `count` entries, and tells whether to look no further.
    fn suffices(&mut self, count: usize) -> bool {
        self.searched += 1;
        self.pivot.is_some() && (self.searched >= SEARCH_LIMIT || self.fill <= (count - 1) * (count - 1))
    }
}

impl Kernel {
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.columns.reset(columns);
        self.above.reset(columns);
        self.largest.resize(columns, 0.0);
        self.multipliers.resize(rows, 0.0);
        self.seen.resize(rows, 0);
        self.remaining = 0;
        self.largest_count = rows.max(columns);
    }

    pub fn add_column(&mut self, column: usize, entries: &[Entry], is_open: impl Fn(usize) -> bool) {
        self.columns.set(column, entries.iter().filter(|entry| is_open(entry.index())).copied());
        self.above.set(column, entries.iter().filter(|entry| !is_open(entry.index())).copied());
        self.largest[column] = self.columns[column].iter().fold(0.0, |largest, entry| entry.value.abs().max(largest));
        self.remaining += 1;
    }

    /// Builds the rows and the buckets, once the columns are in.
    pub fn link(&mut self, row_counts: &[u32], meter: &mut Meter) {
        if self.remaining == 0 {
            return;
        }
        self.rows.reset_with_capacities(row_counts.iter().map(|&count| 2 * count));
        self.column_buckets.reset(self.columns.len(), self.largest_count);
        self.row_buckets.reset(row_counts.len(), self.largest_count);
        for column in 0..self.columns.len() {
            let entries = &self.columns[column];
            if !entries.is_empty() {
                entries.iter().for_each(|entry| self.rows.push(entry.index(), column as u32));
                self.column_buckets.insert(column, entries.len());
            }
            meter.charge(2 + 3 * entries.len());
        }
        for row in (0..row_counts.len()).filter(|&row| row_counts[row] > 0) {
            self.row_buckets.insert(row, self.rows[row].len());
        }
        meter.charge(3 * row_counts.len());
    }

    /// The row and column of the next pivot, unless every remaining column is dependent.
    pub fn choose_pivot(&self, threshold: f64, meter: &mut Meter) -> Option<(usize, usize)> {
        if self.remaining == 0 {
            return None;
        }
        let stability = |column: usize, value: f64| {
            let (size, largest) = (value.abs(), self.largest[column]);
            (size >= SMALLEST_PIVOT && size >= threshold * largest).then(|| size / largest)
        };
        let mut choice = Choice::default();
        for count in 1..=self.largest_count {
            meter.charge(2);
            for column in self.column_buckets.with_count(count) {
                for entry in &self.columns[column] {
                    if let Some(stability) = stability(column, entry.value) {
                        let fill = (count - 1) * (self.rows[entry.index()].len() - 1);
                        choice.offer((entry.index(), column), fill, stability);
                    }
                }
                meter.charge(4 + 4 * count);
                if choice.suffices(count) {
                    return choice.pivot;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for column in self.rows[row].iter().map(|&column| column as usize) {
                    let entries = &self.columns[column];
                    let fill = (count - 1) * (entries.len() - 1);
                    if choice.pivot.is_none() || fill < choice.fill {
                        let entry = entries.iter().find(|entry| entry.index() == row);
                        if let Some(stability) = entry.and_then(|entry| stability(column, entry.value)) {
                            choice.offer((row, column), fill, stability);
                        }
                        meter.charge(entries.len());
                    }
                }
                meter.charge(4 + 2 * count);
                if choice.suffices(count) {
                    return choice.pivot;
                }
            }
            if choice.pivot.is_some() && choice.fill <= count * count {
                break;
            }
        }
        choice.pivot
    }

    /// Moves a pivot's row and column into the factors, and updates the rest.
    pub fn eliminate(&mut self, row: usize, column: usize, factors: &mut Factors, meter: &mut Meter) {
        let pivot = self.take(row, column);
        self.remaining -= 1;
        self.column_buckets.remove(column);
        self.row_buckets.remove(row);
        self.rows.remove(row, |&other| other as usize == column);
        for entry in &self.columns[column] {
            meter.charge(12 + self.rows[entry.index()].len() / 2);
            self.rows.remove(entry.index(), |&other| other as usize == column);
        }
        factors.push_pivot(row, pivot);
        factors.upper_columns.set(row, self.above[column].iter().copied());
        factors.set_lower_column(row, pivot, self.columns[column].iter());

        let lower = &factors.lower_columns[row];
        lower.iter().for_each(|entry| self.multipliers[entry.index()] = entry.value);
        for place in 0..self.rows[row].len() {
            let other = self.rows[row][place] as usize;
            let value = self.take(row, other);
            if value.abs() > NEGLIGIBLE {
                self.above.push(other, Entry::new(row, value));
                self.subtract(other, value, lower);
            }
            self.column_buckets.recount(other, self.columns[other].len());
            meter.charge(20 + 2 * self.columns[other].len() + lower.len());
        }
        for entry in &self.columns[column] {
            self.multipliers[entry.index()] = 0.0;
            self.row_buckets.recount(entry.index(), self.rows[entry.index()].len());
        }
    }

    fn take(&mut self, row: usize, column: usize) -> f64 {
        self.columns.remove(column, |entry| entry.index() == row).map_or(0.0, |entry| entry.value)
    }

    /// Subtracts `factor` times the pivot column of `L` from a column.
    fn subtract(&mut self, column: usize, factor: f64, lower: &[Entry]) {
        self.stamp += 1;
        let mut largest = 0.0;
        let mut note = |value: f64| largest = if value.abs() > largest { value.abs() } else { largest };
        for entry in &mut self.columns[column] {
            entry.value -= factor * self.multipliers[entry.index()];
            self.seen[entry.index()] = self.stamp;
            note(entry.value);
        }
        for entry in lower.iter().filter(|entry| self.seen[entry.index()] != self.stamp) {
            self.columns.push(column, Entry::new(entry.index(), -factor * entry.value));
            self.rows.push(entry.index(), column as u32);
            note(factor * entry.value);
        }
        self.largest[column] = largest;
    }
}
