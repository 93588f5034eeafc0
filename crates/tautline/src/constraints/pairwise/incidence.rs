//! The costs of one sum, indexed by variable.

use crate::propagate::{Price, Term, Terms};

/// A price as seen from one of its two sides.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    price: &'a Price,
    is_left: bool,
}

impl Side<'_> {
    pub fn reversed(self) -> Self {
        Self { is_left: !self.is_left, ..self }
    }

    #[inline]
    pub fn at(self, ours: i64, theirs: i64) -> i64 {
        if self.is_left { self.price.at(ours, theirs) } else { self.price.at(theirs, ours) }
    }

    /// Which of their sorted values cost something against ours, each with its index and that cost.
    #[inline]
    pub fn charges(self, ours: i64, theirs: &[i64]) -> impl Iterator<Item = (usize, i64)> {
        let reach = self.price.free_beyond().map_or(i64::MAX, |reach| reach.try_into().unwrap_or(i64::MAX));
        let first = theirs.partition_point(|&value| value < ours.saturating_sub(reach));
        let near = (first..theirs.len()).take_while(move |&index| theirs[index] <= ours.saturating_add(reach));
        near.map(move |index| (index, self.at(ours, theirs[index]))).filter(|&(_, cost)| cost > 0)
    }
}

/// The terms, indexed by variable.
pub(super) struct Incidence {
    groups_of_var: Vec<Vec<u32>>,
    /// Each term, and whether the group is its left side.
    terms_of_group: Vec<Vec<(u32, bool)>>,
}

impl Incidence {
    pub fn new(terms: &Terms) -> Self {
        let mut groups_of_var = vec![Vec::new(); terms.vars.len()];
        for (id, group) in terms.groups.iter().enumerate() {
            group.iter().for_each(|&var| groups_of_var[var].push(id as u32));
        }
        let mut terms_of_group = vec![Vec::new(); terms.groups.len()];
        for (id, term) in terms.terms.iter().enumerate() {
            terms_of_group[term.left].push((id as u32, true));
            terms_of_group[term.right].push((id as u32, false));
        }
        Self { groups_of_var, terms_of_group }
    }

    /// Calls `visit` for each pair that `var` is in, with the other variable. A pair with itself is visited once.
    #[inline]
    pub fn for_each_partner<'a>(&self, terms: &'a Terms, var: usize, mut visit: impl FnMut(usize, Side<'a>)) {
        for &group in &self.groups_of_var[var] {
            for &(term, is_left) in &self.terms_of_group[group as usize] {
                let Term { left, right, price } = &terms.terms[term as usize];
                for &other in &terms.groups[*if is_left { right } else { left }] {
                    if other != var || is_left {
                        visit(other, Side { price, is_left });
                    }
                }
            }
        }
    }
}
