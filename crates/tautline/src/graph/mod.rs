//! Graph routines that know nothing of constraints.

mod adjacency;
mod cliques;
mod components;
#[cfg(test)]
mod tests;

pub use adjacency::Adjacency;
pub use cliques::GreedyClique;
pub(crate) use cliques::{clique_cover, largest_clique};
pub(crate) use components::{DisjointSets, StrongComponents, Witness, strong_components};
