//! Sets of items in a fixed number of machine words.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub, SubAssign};

/// A subset of `0..64 * W`. It is `Copy`, so set algebra stays in registers; iterating consumes the copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bits<const W: usize>([u64; W]);

impl<const W: usize> Bits<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline(always)]
    pub fn of(items: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        items.into_iter().for_each(|item| set.insert(item));
        set
    }

    #[inline(always)]
    pub fn insert(&mut self, item: usize) {
        self.0[item / 64 % W] |= 1 << (item % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, item: usize) {
        self.0[item / 64 % W] &= !(1 << (item % 64));
    }

    #[inline(always)]
    pub fn has(&self, item: usize) -> bool {
        self.0[item / 64 % W] >> (item % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn first(&self) -> Option<usize> {
        self.0.iter().position(|&word| word != 0).map(|at| at * 64 + self.0[at].trailing_zeros() as usize)
    }

    #[inline(always)]
    fn zip(mut self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        for at in 0..W {
            self.0[at] = join(self.0[at], other.0[at]);
        }
        self
    }
}

impl<const W: usize> BitAnd for Bits<W> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
}

impl<const W: usize> BitOr for Bits<W> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

impl<const W: usize> Sub for Bits<W> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }
}

impl<const W: usize> BitOrAssign for Bits<W> {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl<const W: usize> SubAssign for Bits<W> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// The members of a set in rising order.
pub(crate) struct Members<const W: usize> {
    words: [u64; W],
    at: usize,
    rest: u64,
}

impl<const W: usize> IntoIterator for Bits<W> {
    type Item = usize;
    type IntoIter = Members<W>;
    #[inline(always)]
    fn into_iter(self) -> Members<W> {
        Members { words: self.0, at: 0, rest: self.0[0] }
    }
}

impl<const W: usize> Iterator for Members<W> {
    type Item = usize;
    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.rest == 0 {
            self.at += 1;
            self.rest = *self.words.get(self.at)?;
        }
        let bit = self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some(self.at * 64 + bit)
    }
}
