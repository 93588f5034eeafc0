//! Minimum-span frequency assignment for cells with demands.
//!
//! Each cell needs some frequencies, counted from 1, that keep its spacing, and linked cells keep a distance between all
//! of theirs. The highest frequency is to be as low as possible.
//!
//! ```
//! use tautline::{Limits, Status};
//! use tautline_demand::{Instance, Options, check, solve};
//!
//! let instance = Instance::builder().cell("north", 3, 4).cell("south", 2, 4).link("north", "south", 2).build()?;
//! let answer = solve(&instance, &Options::new(), Limits::seconds(10))?;
//! assert_eq!(answer.status(), Status::Optimal);
//! let plan = answer.plan().unwrap();
//! assert_eq!(plan.frequencies(0), [1, 5, 9]);
//! assert_eq!(check(&instance, plan), Ok(9));
//! # Ok::<(), tautline_demand::Error>(())
//! ```

mod answer;
mod bound;
mod check;
mod compile;
mod error;
mod format;
mod generate;
mod instance;
mod interleaved;
mod network;
mod options;
mod plan;
mod solve;

pub use answer::Answer;
pub use bound::Bottleneck;
pub use check::{Violation, check};
pub use compile::{Compiled, compile};
pub use error::Error;
pub use generate::Generator;
pub use instance::{Cell, Instance, InstanceBuilder, Link, MAX_CELLS, MAX_DEMAND, MAX_LINK_ENDS, MAX_SEPARATION};
pub use options::{Method, Options};
pub use plan::Plan;
pub use solve::solve;
pub use tautline::{Cancel, Limits, Progress, Settings, Stats, Status};
