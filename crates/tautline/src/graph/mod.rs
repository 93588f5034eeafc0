//! Graph routines that know nothing of constraints.

mod adjacency;

pub(crate) use adjacency::Adjacency;
