use std::ops::Not;

/// Marks the code of `x = v` (even slot) and `x ≠ v` (odd slot).
const ON_VALUE: u32 = 1 << 31;

/// A statement about one variable: `x ≥ v`, `x ≤ v`, `x = v` or `x ≠ v`.
///
/// Comparing an [`IntVar`](crate::IntVar) with a number gives one, as does a [`BoolVar`](crate::BoolVar); `!` negates it.
/// A literal costs nothing to make. It is what a propagator posts, what a brancher decides and what a clause holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit {
    pub(crate) code: u32,
    pub(crate) owner: u32,
    pub(crate) value: i64,
}

impl Lit {
    /// The literal that always holds.
    pub const TRUE: Self = Self::bound(0, 0);
    /// The literal that never holds.
    pub const FALSE: Self = Self::bound(1, 1);

    pub(crate) const fn constant(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    /// The slot is at least `value`.
    #[inline]
    pub(crate) const fn bound(slot: u32, value: i64) -> Self {
        Self { code: slot, owner: 0, value }
    }

    #[inline]
    pub(crate) const fn equal(var: usize, value: i64) -> Self {
        Self { code: ON_VALUE | (var as u32) << 1, owner: 0, value }
    }

    #[inline]
    pub(crate) const fn not_equal(var: usize, value: i64) -> Self {
        Self { code: ON_VALUE | (var as u32) << 1 | 1, owner: 0, value }
    }

    #[inline]
    pub(crate) const fn owned_by(self, owner: u32) -> Self {
        Self { owner, ..self }
    }

    #[inline]
    pub(crate) const fn var(self) -> usize {
        ((self.code & !ON_VALUE) >> 1) as usize
    }

    #[inline]
    pub(crate) const fn is_bound(self) -> bool {
        self.code & ON_VALUE == 0
    }

    /// Whether this is `x ≤ v` or `x ≠ v`.
    #[inline]
    pub(crate) const fn is_negative(self) -> bool {
        self.code & 1 == 1
    }

    /// Whether the literal holds when its variable is `value`.
    #[inline]
    pub(crate) const fn accepts(self, value: i64) -> bool {
        match (self.is_bound(), self.is_negative()) {
            (true, false) => value >= self.value,
            (true, true) => -value >= self.value,
            (false, negative) => (value == self.value) != negative,
        }
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        let value = if self.is_bound() { 1 - self.value } else { self.value };
        Self { code: self.code ^ 1, owner: self.owner, value }
    }
}

impl From<&Lit> for Lit {
    fn from(lit: &Lit) -> Self {
        *lit
    }
}
