//! The engine through its public API.

mod edge_constraints;
mod edge_engine;
mod layers;
mod limits;
mod local;
mod mixed;
mod modelling;
mod presolve;
mod search;
mod traps;
