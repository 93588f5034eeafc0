//! Reading the current domains.

use std::iter::successors;

use super::{Assignment, Domains, IntVar, Lit};

impl Domains {
    #[inline(always)]
    pub(crate) fn slot_bound(&self, slot: u32) -> i64 {
        self.bounds[slot as usize]
    }

    #[inline(always)]
    pub(crate) fn root_slot_bound(&self, slot: u32) -> i64 {
        self.root_bounds[slot as usize]
    }

    /// The least value of `var`.
    #[inline(always)]
    pub fn lb(&self, var: IntVar) -> i64 {
        var.offset + var.scale * self.slot_bound(var.slot)
    }

    /// The greatest value of `var`.
    #[inline(always)]
    pub fn ub(&self, var: IntVar) -> i64 {
        var.offset - var.scale * self.slot_bound(var.slot ^ 1)
    }

    /// The least value of `var` before any decision.
    #[inline]
    pub fn root_lb(&self, var: IntVar) -> i64 {
        var.offset + var.scale * self.root_slot_bound(var.slot)
    }

    /// The greatest value of `var` before any decision.
    #[inline]
    pub fn root_ub(&self, var: IntVar) -> i64 {
        var.offset - var.scale * self.root_slot_bound(var.slot ^ 1)
    }

    /// Whether `var` has one value left.
    #[inline(always)]
    pub fn is_fixed(&self, var: IntVar) -> bool {
        self.slot_bound(var.slot) == -self.slot_bound(var.slot ^ 1)
    }

    /// The value of `var`, if it has only one left.
    #[inline(always)]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        self.is_fixed(var).then(|| self.lb(var))
    }

    /// The value of `var`, if it had only one before any decision.
    pub(crate) fn root_value(&self, var: IntVar) -> Option<i64> {
        Some(self.root_lb(var)).filter(|&low| low == self.root_ub(var))
    }

    /// Whether `var` can still take `value`.
    #[inline]
    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        var.preimage(value).is_some_and(|value| self.has(var.index(), value))
    }

    #[inline(always)]
    fn has(&self, var: usize, value: i64) -> bool {
        self.bounds[2 * var] <= value && value <= -self.bounds[2 * var + 1] && self.holes.has(&self.vars[var], value)
    }

    /// The number of values of `var`.
    #[inline]
    pub fn size(&self, var: IntVar) -> u64 {
        let var = var.index();
        self.holes.count(&self.vars[var], self.bounds[2 * var], -self.bounds[2 * var + 1])
    }

    /// Whether the underlying variable lacks a value between its bounds.
    pub(crate) fn has_holes(&self, var: IntVar) -> bool {
        (self.size(var) as i64) < 1 - self.slot_bound(var.slot) - self.slot_bound(var.slot ^ 1)
    }

    /// Whether a literal or a Boolean variable holds for every value left.
    #[inline(always)]
    pub fn is_true(&self, lit: impl Into<Lit>) -> bool {
        let lit = lit.into();
        if lit.is_bound() {
            self.slot_bound(lit.code) >= lit.value
        } else if lit.is_negative() {
            !self.has(lit.var(), lit.value)
        } else {
            self.bounds[2 * lit.var()] == lit.value && -self.bounds[2 * lit.var() + 1] == lit.value
        }
    }

    /// Whether a literal or a Boolean variable holds for no value left.
    #[inline(always)]
    pub fn is_false(&self, lit: impl Into<Lit>) -> bool {
        self.is_true(!lit.into())
    }

    /// The least value of `var` that is at least `from`.
    #[inline]
    pub fn next_value(&self, var: IntVar, from: i64) -> Option<i64> {
        let from = var.ge(from).value.max(self.slot_bound(var.slot));
        if from > -self.slot_bound(var.slot ^ 1) {
            return None;
        }
        let state = &self.vars[var.index()];
        Some(var.image(if var.slot & 1 == 0 {
            self.holes.next(state, from)
        } else {
            self.holes.previous(state, -from)
        }))
    }

    /// The greatest value of `var` that is at most `from`.
    #[inline]
    pub fn previous_value(&self, var: IntVar, from: i64) -> Option<i64> {
        self.next_value(-var, from.saturating_neg()).map(|value| -value)
    }

    /// The values of `var`, rising. To change domains along the way, step with [`next_value`](Self::next_value).
    #[inline]
    pub fn values(&self, var: IntVar) -> impl Iterator<Item = i64> + use<'_> {
        successors(Some(self.lb(var)), move |value| self.next_value(var, value + 1))
    }

    /// The domain of `var` from `from` up as 64 bits: bit `i` says whether it contains `from + i`.
    #[inline]
    pub fn bits(&self, var: IntVar, from: i64) -> u64 {
        let (low, high) = (self.lb(var).max(from), self.ub(var).min(from.saturating_add(63)));
        if low > high {
            return 0;
        }
        let state = &self.vars[var.index()];
        let window = match var.coefficient() {
            1 => self.holes.window(state, low - var.offset, high - var.offset),
            -1 => self.holes.window(state, var.offset - high, var.offset - low).reverse_bits() >> (63 - (high - low)),
            _ => (low..=high).rev().fold(0, |bits, value| bits << 1 | u64::from(self.contains(var, value))),
        };
        window << (low - from)
    }

    /// The values of the fixed variables; the others read as their lower bound.
    pub(crate) fn assignment(&self) -> Assignment<'_> {
        Assignment::of_slots(&self.bounds)
    }

    /// The variable of which a literal speaks: what a propagator watches and lists in its scope for it.
    pub(crate) fn var_of(&self, lit: Lit) -> IntVar {
        self.var(lit.var())
    }
}
