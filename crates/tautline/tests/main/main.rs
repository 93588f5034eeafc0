//! The engine through its public API.

mod edge_constraints;
mod edge_engine;
mod limits;
mod mixed;
mod search;
mod traps;
