//! Graph routines that know nothing of constraints.

mod adjacency;
mod cliques;
mod components;

pub(crate) use adjacency::Adjacency;
pub(crate) use cliques::clique_cover;
pub(crate) use components::{DisjointSets, strong_components};
