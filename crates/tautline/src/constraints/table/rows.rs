use std::ops::Range;

use crate::domain::{Assignment, Domains, IntVar};

/// A table over distinct open variables, whose rows are sorted, distinct and within the domains.
///
/// The values of all columns are numbered in one sequence, and a row holds these numbers.
#[derive(Clone)]
pub(super) struct Rows {
    pub vars: Vec<IntVar>,
    /// Column by column, each rising.
    pub values: Vec<i64>,
    /// Where each column starts in `values`, and where the last one ends.
    starts: Vec<usize>,
    pub cells: Vec<u32>,
}

impl Rows {
    /// The rows that the domains allow, if any.
    pub fn possible(domains: &Domains, vars: &[IntVar], cells: &[i64]) -> Option<Self> {
        let mut firsts = std::collections::HashMap::new();
        let first_use: Vec<usize> =
            vars.iter().enumerate().map(|(column, var)| *firsts.entry(var.index()).or_insert(column)).collect();
        let fits = |row: &&[i64]| {
            let agrees =
                |column: usize, first: usize| vars[column].preimage(row[column]) == vars[first].preimage(row[first]);
            (0..vars.len())
                .all(|column| domains.contains(vars[column], row[column]) && agrees(column, first_use[column]))
        };
        let mut rows: Vec<&[i64]> = cells.chunks_exact(vars.len()).filter(fits).collect();
        if rows.is_empty() {
            return None;
        }
        let kept: Vec<usize> =
            (0..vars.len()).filter(|&column| first_use[column] == column && !domains.is_fixed(vars[column])).collect();
        // The other columns are constant, or follow from an earlier one, so they do not affect the order.
        rows.sort_unstable();
        rows.dedup();

        let (mut values, mut starts, mut cells) = (Vec::new(), vec![0], vec![0; rows.len() * kept.len()]);
        for (place, &column) in kept.iter().enumerate() {
            let mut own: Vec<i64> = rows.iter().map(|row| row[column]).collect();
            own.sort_unstable();
            own.dedup();
            for (row, cell) in rows.iter().zip(cells[place..].iter_mut().step_by(kept.len())) {
                *cell = (values.len() + own.partition_point(|&value| value < row[column])) as u32;
            }
            values.extend(own);
            starts.push(values.len());
        }
        Some(Self { vars: kept.iter().map(|&column| vars[column]).collect(), values, starts, cells })
    }

    pub fn count(&self) -> usize {
        self.cells.len().checked_div(self.vars.len()).unwrap_or(1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.cells.chunks_exact(self.vars.len())
    }

    /// The numbers of a column's values.
    #[inline]
    pub fn numbers_of(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    pub fn values_of(&self, column: usize) -> &[i64] {
        &self.values[self.numbers_of(column)]
    }

    /// Each value's variable and the value, in the order of their numbers.
    pub fn numbered(&self) -> impl Iterator<Item = (IntVar, i64)> {
        let columns = self.vars.iter().enumerate();
        columns.flat_map(|(column, &var)| self.values_of(column).iter().map(move |&value| (var, value)))
    }

    /// The last variable, if no two rows differ in it alone.
    pub fn determined(&self) -> Option<IntVar> {
        let last = self.vars.len().checked_sub(1)?;
        self.iter().zip(self.iter().skip(1)).all(|(row, next)| row[..last] != next[..last]).then(|| self.vars[last])
    }

    /// The fewest variables that must change for the values to be a row. In a long table it is 0 or 1.
    pub fn distance(&self, assignment: &Assignment) -> u64 {
        const MOST_COMPARED: usize = 1000;
        let differences = |row: &[u32]| {
            row.iter()
                .zip(&self.vars)
                .filter(|&(&number, &var)| self.values[number as usize] != assignment.value(var))
                .count()
        };
        match self.contains(assignment) {
            false if (1..=MOST_COMPARED).contains(&self.cells.len()) => {
                self.cells.chunks(self.vars.len()).map(differences).min().unwrap_or(1) as u64
            }
            is_row => (!is_row).into(),
        }
    }

    pub fn contains(&self, assignment: &Assignment) -> bool {
        let (arity, mut rows) = (self.vars.len(), 0..self.count());
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            let row = self.cells[middle * arity..][..arity].iter().map(|&number| self.values[number as usize]);
            match row.cmp(self.vars.iter().map(|&var| assignment.value(var))) {
                std::cmp::Ordering::Less => rows.start = middle + 1,
                std::cmp::Ordering::Greater => rows.end = middle,
                std::cmp::Ordering::Equal => return true,
            }
        }
        false
    }
}
