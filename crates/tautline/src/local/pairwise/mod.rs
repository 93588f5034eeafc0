//! Local search for models with pairwise costs.
//!
//! | files | job |
//! |---|---|
//! | `read`, `problem` | take from the model what this search understands |
//! | `layout`, `build`, `shapes`, `twins`, `network` | turn that into flat tables |
//! | `state`, `moves` | keep a row of costs for each unit, and sample moves from it |
//! | `coupling` | keep the rest of the model in step |
//! | `anneal`, `calibration`, `region`, `recombine`, `schedule` | cool, and decide what to cool |
//! | `proof` | bounds, by branch and bound on the same tables |

mod anneal;
mod build;
mod calibration;
mod coupling;
mod layout;
mod moves;
pub(crate) mod network;
pub(crate) mod problem;
pub(crate) mod proof;
pub(crate) mod read;
mod recombine;
mod region;
pub(crate) mod schedule;
mod shapes;
mod state;
#[cfg(test)]
mod tests;
mod twins;
