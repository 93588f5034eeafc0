//! Relaxations: each solves a part of the model, and so bounds the whole.

pub(crate) mod allocation;
pub(crate) mod feedback_set;
pub(crate) mod lagrangian;
pub(crate) mod linear;
mod relaxation;
pub(crate) mod sourcing;

pub use lagrangian::{Ascended, Ascent, Charge, Decomposition, Lagrangian};
pub(crate) use relaxation::Findings;
pub use relaxation::{Relaxation, Relaxed, TreeNode};
