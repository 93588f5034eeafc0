//! Chooses the row that leaves the basis.

use super::Iterate;
use crate::limits::Meter;

/// Each choice looks at this many infeasible rows at least.
const SMALLEST_WINDOW: usize = 200;

/// Dual steepest-edge pricing (Forrest and Goldfarb 1992), over a list of the infeasible rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pricing {
    violations: Vec<f64>,
    /// Every row with a violation, and some that had one.
    rows: Vec<u32>,
    listed: Vec<bool>,
    cursor: usize,
    /// The work of the last pivot. Where pivots are cheap, looking at every infeasible row would outweigh them.
    pub pivot_work: u64,
}

impl Pricing {
    pub fn reset(&mut self, rows: usize) {
        self.violations.resize(rows, 0.0);
        self.rows.clear();
        self.listed.clear();
        self.listed.resize(rows, false);
        self.cursor = 0;
    }

    #[inline]
    pub fn set(&mut self, row: usize, violation: f64) {
        self.violations[row] = violation;
        if (violation > 0.0) & !self.listed[row] {
            self.listed[row] = true;
            self.rows.push(row as u32);
        }
    }

    pub fn violation(&self, row: usize) -> f64 {
        self.violations[row]
    }

    /// Drops feasible rows from the end of the list, and tells whether none is left.
    pub fn is_feasible(&mut self) -> bool {
        while let Some(row) = self.rows.pop_if(|row| self.violations[*row as usize] == 0.0) {
            self.listed[row as usize] = false;
        }
        self.rows.is_empty()
    }

    /// The row whose violation is greatest for the length of its edge.
    pub fn choose(&mut self, iterate: &Iterate, meter: &mut Meter) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        let window = SMALLEST_WINDOW.max((self.pivot_work / 8) as usize);
        let (mut unseen, mut scored, mut work) = (self.rows.len(), 0, 0);
        if unseen <= window {
            self.cursor = 0;
        }
        while scored < window.min(unseen) {
            if self.cursor >= self.rows.len() {
                self.cursor = 0;
            }
            let row = self.rows[self.cursor] as usize;
            let violation = self.violations[row];
            work += 3;
            if violation == 0.0 {
                self.listed[row] = false;
                self.rows.swap_remove(self.cursor);
                unseen -= 1;
                continue;
            }
            let weight = iterate.weights[iterate.basic[row] as usize];
            if violation * violation > best_score * weight || best.is_none() {
                (best, best_score) = (Some(row), violation * violation / weight);
            }
            self.cursor += 1;
            scored += 1;
        }
        meter.charge(work);
        best
    }
}
