//! Searches for good plans.

mod anneal;
pub(crate) mod exchanges;
pub(crate) mod freezing;
mod grid;
pub(crate) mod packer;
pub(crate) mod rounding;
mod select;
