//! Branching, restarts, optimisation, and the portfolio of subsolvers.

mod activity;
mod branch;
pub(crate) mod branch_and_move;
mod decide;
mod enumerate;
mod optimize;
mod outcome;
mod paced_lp;
mod portfolio;
mod problem;
mod restarts;
mod searcher;
mod settings;
mod solution;
mod strategy;
mod subsolvers;
mod tree;
mod unsat_core;

pub use branch::{Branch, Brancher, Changes, Node, ValueChoice, VarChoice};
pub use branch_and_move::*;
pub use enumerate::Solutions;
pub use outcome::{Outcome, Progress, Stats, Status, Stop};
pub(crate) use portfolio::solve;
pub use portfolio::{Team, Turn, Worker};
pub(crate) use problem::{Problem, Stated};
pub use restarts::Restarts;
pub use settings::{Cancel, Limits, Settings};
pub use solution::Solution;
pub use strategy::{Exploration, Optimization, Strategy};
pub use unsat_core::Core;
pub(crate) use unsat_core::solve_assuming;
