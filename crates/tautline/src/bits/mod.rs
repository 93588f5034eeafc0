//! Bit sets, and the choice of vector instructions.
//!
//! [`BitSet`] is the general set. Raw words serve the inner loops, where the `bits` micro benchmarks show their gain.

mod fixed;
#[cfg(test)]
mod tests;
mod vector;
mod words;

pub(crate) use fixed::Bits;
pub use vector::vectorized;
pub(crate) use vector::{Block, Job, LANES, Lanes, dispatch, lanewise};
pub(crate) use words::{ones, ones_in};

/// A set of small numbers, of any size.
pub(crate) type BitSet = bitvec::vec::BitVec;
