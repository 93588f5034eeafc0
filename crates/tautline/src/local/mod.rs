//! Local search: annealing on pairwise costs, and repair of broken distances.

pub(crate) mod pairwise;
pub(crate) mod repair;
