//! Frequency assignment for GSM networks and, in [`celar`], for radio links.
//!
//! Each cell of a network has some transceivers (TRXs). A plan gives each TRX a channel that is not blocked, keeps every
//! separation, and has as little interference as can be found.
//!
//! ```
//! use tautline::{Limits, Status};
//! use tautline_fap::{Cell, Instance, Options, Relation, check, solve};
//!
//! let network = Instance::builder(1..=4)
//!     .cell(Cell::new("town", "tower", 2))
//!     .cell(Cell::new("harbour", "crane", 1))
//!     .relation("town", "harbour", Relation::new().interference(0.4, 0.05))
//!     .build()?;
//! let answer = solve(&network, &Options::new(), Limits::seconds(10))?;
//! assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(0.05)));
//! assert_eq!(check(&network, answer.plan().unwrap()), Ok(0.05));
//! # Ok::<(), tautline_fap::Error>(())
//! ```
//!
//! [`Instance::read`] reads a COST 259 scenario, [`Options::start`] re-plans, [`Breakdown`] lists the worst cells, and
//! [`compile`] gives a model to which you can add constraints of your own.

mod answer;
mod breakdown;
pub mod celar;
mod cell;
mod check;
mod cliques;
mod compile;
mod conflict;
mod error;
mod format;
mod formulation;
mod generate;
mod instance;
mod interference;
mod limits;
mod options;
mod plan;
mod replan;
mod search;
mod separation;
mod solve;

pub use answer::Answer;
pub use breakdown::{Breakdown, Pair};
pub use cell::{Cell, Relation};
pub use check::{Violation, check};
pub use compile::{Compiled, compile};
pub use conflict::Requirement;
pub use error::Error;
pub use generate::Generator;
pub use instance::{Instance, InstanceBuilder};
pub use options::{Formulation, Heuristic, Method, Objective, Options};
pub use plan::{Plan, Trx};
pub use separation::Cause;
pub use solve::solve;
pub use tautline::{Cancel, Limits, Progress, Settings, Stats, Status};
