//! An exact sum of multiples of rows.

use std::cmp::Reverse;

use super::rows::Row;
use crate::domain::{Domains, Lit};
use crate::propagate::Explanation;

/// The multipliers are scaled so that no sum in a cut passes about 2^`BITS`.
const BITS: i32 = 110;
/// Terms that span less than 2^-`NEGLIGIBLE_BITS` of the widest are taken at their root bounds.
const NEGLIGIBLE_BITS: u32 = 36;

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub slot: u32,
    /// Positive.
    pub weight: i128,
    /// The weight times the slot's width at the root.
    pub reach: i128,
}

/// `Σ weight · slot ≤ limit`. It holds in all of the search, wherever its multipliers were found.
pub(super) struct Cut {
    /// By falling reach.
    pub terms: Vec<Term>,
    limit: i128,
}

impl Cut {
    /// Any multipliers will do: those that are not finite, or negative on an inequality, count as zero.
    pub fn new(rows: &[Row], multipliers: &[(usize, f64)], domains: &Domains) -> Self {
        let usable = || multipliers.iter().filter(|&&(row, y)| y.is_finite() && (y > 0.0 || rows[row].is_equality));
        let magnitude: f64 = usable().map(|&(row, y)| y.abs() * rows[row].magnitude).sum();
        let scale = Some(2_f64.powi(BITS) / magnitude).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let (mut weights, mut limit) = (vec![0_i128; domains.var_count()], 0);
        for &(row, y) in usable() {
            let times = (y * scale) as i128;
            limit += times * rows[row].limit;
            for &(slot, weight) in &rows[row].terms {
                weights[slot as usize >> 1] += times * i128::from(if slot & 1 == 0 { weight } else { -weight });
            }
        }
        let term = |(var, weight): (usize, i128)| {
            let slot = 2 * var as u32 + u32::from(weight < 0);
            let width = -domains.root_slot_bound(slot ^ 1) - domains.root_slot_bound(slot);
            Term { slot, weight: weight.abs(), reach: weight.abs() * i128::from(width) }
        };
        let mut terms: Vec<Term> = weights.into_iter().enumerate().filter(|entry| entry.1 != 0).map(term).collect();
        terms.sort_by_key(|term| Reverse(term.reach));
        let negligible = terms.first().map_or(0, |widest| widest.reach >> NEGLIGIBLE_BITS);
        for term in terms.drain(terms.partition_point(|term| term.reach > negligible)..) {
            limit -= term.weight * i128::from(domains.root_slot_bound(term.slot));
        }
        Self { terms, limit }
    }

    /// What the limit leaves when each slot is at its least.
    pub fn slack(&self, domains: &Domains) -> i128 {
        self.limit - self.terms.iter().map(|term| term.weight * i128::from(domains.slot_bound(term.slot))).sum::<i128>()
    }

    /// The lower bounds of the terms but `pruned`, less those that the overshoot can spare, smallest first.
    pub fn explain(&self, pruned: Option<usize>, why: &mut Explanation) {
        let (domains, mut spare) = (why.present(), -self.limit - 1);
        let mut raised = Vec::new();
        for (index, term) in self.terms.iter().enumerate() {
            let (bound, root) = (why.slot_bound(term.slot), domains.root_slot_bound(term.slot));
            if Some(index) == pruned {
                let refuted = why.needed_slot_bound(term.slot ^ 1).map_or(bound, |negated| 1 - negated);
                spare += term.weight * i128::from(refuted);
            } else {
                spare += term.weight * i128::from(bound);
                raised.extend((bound > root).then(|| (term.weight * i128::from(bound - root), term.slot, bound)));
            }
        }
        raised.sort_unstable();
        for (part, slot, bound) in raised {
            if part <= spare {
                spare -= part;
            } else {
                why.push(Lit::bound(slot, bound));
            }
        }
    }
}
