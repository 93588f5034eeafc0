//! Local search: one incremental state for any model, two drivers, and fast evaluators for special shapes.
//!
//! | files | job |
//! |---|---|
//! | `invariants`, `state`, `trace` | the model as values that follow from inputs, with a weighted violation for each constraint |
//! | `moves` | changes of the inputs that keep a constraint true |
//! | `weighting`, `annealing` | the drivers |
//! | `walk`, `general` | both drivers on that state |
//! | `pairwise`, `repair`, `spacing`, `allocation`, `insertion` | evaluators, each for one shape of model |
//! | `rest` | what an evaluator does not read, as one more penalty |

pub(crate) mod allocation;
mod annealing;
mod general;
pub(crate) mod insertion;
mod invariants;
mod moves;
pub(crate) mod pairwise;
pub(crate) mod repair;
mod rest;
pub(crate) mod spacing;
mod state;
#[cfg(test)]
mod tests;
mod trace;
mod walk;
mod weighting;

pub(crate) use general::{Driver, General};
pub(crate) use invariants::{Invariants, Origin, Request};
pub(crate) use moves::MakeMove;
pub use moves::{Move, Trial};
pub(crate) use rest::{Rest, RestPlan};
