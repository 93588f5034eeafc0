//! Relaxations: each solves a part of the model, and so bounds the whole.

pub(crate) mod feedback_set;
pub(crate) mod linear;
mod relaxation;

pub(crate) use relaxation::Findings;
pub use relaxation::{Relaxation, Relaxed, TreeNode};
