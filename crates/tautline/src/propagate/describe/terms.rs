//! The costs of one sum, as they were stated.

use super::Price;
use crate::domain::{Assignment, IntVar};

/// A price that each member of one group pays with each member of another.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub left: usize,
    pub right: usize,
    pub price: Price,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub vars: Vec<IntVar>,
    /// Indices into `vars`.
    pub groups: Vec<Vec<usize>>,
    pub terms: Vec<Term>,
}

impl Terms {
    pub fn pair_count(&self, term: &Term) -> usize {
        self.groups[term.left].len().saturating_mul(self.groups[term.right].len())
    }

    /// No sum is higher.
    pub fn highest(&self) -> i128 {
        let highest = |term: &Term| i128::from(term.price.highest()) * self.pair_count(term) as i128;
        self.terms.iter().map(highest).fold(0, i128::saturating_add)
    }

    /// Calls `visit` with each pair of variables and its price.
    #[inline]
    pub fn for_each_pair<'a>(&'a self, mut visit: impl FnMut(usize, usize, &'a Price)) {
        for term in &self.terms {
            for &left in &self.groups[term.left] {
                self.groups[term.right].iter().for_each(|&right| visit(left, right, &term.price));
            }
        }
    }

    pub fn sum(&self, values: &Assignment) -> i64 {
        let values: Vec<i64> = self.vars.iter().map(|&var| values.value(var)).collect();
        let mut sum = 0;
        self.for_each_pair(|left, right, price| sum += price.at(values[left], values[right]));
        sum
    }
}
