//! Walks over the bits of raw words.

use std::iter::successors;

/// The positions of the bits that are set, rising.
#[inline(always)]
pub(crate) fn ones(word: u64) -> impl Iterator<Item = usize> {
    let nonzero = |word: u64| (word != 0).then_some(word);
    successors(nonzero(word), move |word| nonzero(word & (word - 1))).map(|word| word.trailing_zeros() as usize)
}

/// The positions of the bits that are set in several words, rising.
#[inline(always)]
pub(crate) fn ones_in(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit))
}
