//! Solves with a permuted triangular matrix.

use crate::sparse::{Lines, NEGLIGIBLE, NONE, Vector, add_multiple};

/// The order of the pivots, each named by its row.
#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    /// The row at each rank, or `NONE` where one has moved to the end.
    rows: Vec<u32>,
    ranks: Vec<u32>,
}

impl Order {
    pub fn reset(&mut self, size: usize) {
        self.rows.clear();
        self.ranks.clear();
        self.ranks.resize(size, NONE);
    }

    #[inline]
    pub fn contains(&self, row: usize) -> bool {
        self.ranks[row] != NONE
    }

    /// Makes `row` the last pivot.
    #[inline]
    pub fn push(&mut self, row: usize) {
        if self.contains(row) {
            self.rows[self.ranks[row] as usize] = NONE;
        }
        self.ranks[row] = self.rows.len() as u32;
        self.rows.push(row as u32);
    }
}

/// A triangular matrix, as the entries that each pivot eliminates.
///
/// A solve visits only the nonzeros, as Hall and McKinnon (2005) advise for hypersparse programs. It finds them in a
/// bit set of ranks rather than by depth-first search, and so can turn to a plain sweep midway if the vector fills.
pub(super) struct Triangle<'a> {
    pub lines: &'a Lines,
    pub order: &'a Order,
    /// All ones if absent.
    pub diagonal: Option<&'a [f64]>,
}

impl Triangle<'_> {
    /// Solves in place, by rising rank if `FORWARD`, and returns the work. `queue` is all zeros before and after.
    #[inline]
    pub fn solve<const FORWARD: bool>(&self, x: &mut Vector, queue: &mut Vec<u64>) -> usize {
        let Order { rows, ranks } = self.order;
        if x.nonzeros.len() * 4 > rows.len() {
            x.nonzeros.clear();
            return self.sweep::<FORWARD>(rows, x);
        }
        let words = rows.len().div_ceil(64);
        queue.resize(words, 0);
        let enqueue = |queue: &mut [u64], row: u32| {
            let rank = ranks[row as usize] as usize;
            queue[rank / 64] |= 1 << (rank % 64);
        };
        x.nonzeros.drain(..).for_each(|row| enqueue(queue, row));
        let mut work = 0;
        for step in 0..words {
            let word = if FORWARD { step } else { words - 1 - step };
            while queue[word] != 0 {
                let bit = if FORWARD { queue[word].trailing_zeros() } else { queue[word].ilog2() } as usize;
                let rank = word * 64 + bit;
                if work > 4 * rows.len() {
                    queue.fill(0);
                    return work + self.sweep::<FORWARD>(if FORWARD { &rows[rank..] } else { &rows[..=rank] }, x);
                }
                queue[word] ^= 1 << bit;
                let row = rows[rank] as usize;
                if let Some(value) = self.settle(row, x) {
                    let line = &self.lines[row];
                    for entry in line {
                        x.values[entry.index()] -= value * entry.value;
                        enqueue(queue, entry.index);
                    }
                    work += 8 + 2 * line.len();
                }
            }
        }
        work + words + 10
    }

    #[inline]
    fn sweep<const FORWARD: bool>(&self, rows: &[u32], x: &mut Vector) -> usize {
        let mut work = rows.len();
        for step in 0..rows.len() {
            let row = rows[if FORWARD { step } else { rows.len() - 1 - step }] as usize;
            if x.values.get(row).is_some_and(|&value| value != 0.0)
                && let Some(value) = self.settle(row, x)
            {
                let line = &self.lines[row];
                add_multiple(&mut x.values, -value, line);
                work += 6 + line.len();
            }
        }
        work
    }

    /// Gives `row` its final value, and returns that unless it is zero.
    #[inline(always)]
    fn settle(&self, row: usize, x: &mut Vector) -> Option<f64> {
        let value = &mut x.values[row];
        if value.abs() <= NEGLIGIBLE {
            *value = 0.0;
            return None;
        }
        if let Some(diagonal) = self.diagonal {
            *value /= diagonal[row];
        }
        x.nonzeros.push(row as u32);
        Some(*value)
    }
}
