//! The MiniZinc back end of the Tautline constraint solver: this library and the program `fzn-tautline`.
//!
//! ```
//! use tautline::Limits;
//! use tautline_flatzinc::{Instance, Options, solve};
//!
//! let instance = Instance::from_flatzinc(
//!     "var 1..9: x :: output_var;
//!      constraint int_lin_le([2], [x], 11);
//!      solve maximize x;",
//! )?;
//! let mut printed = Vec::new();
//! solve(&instance, &Options::new(), Limits::seconds(10), &mut printed)?;
//! assert_eq!(printed, b"x = 5;\n----------\n==========\n");
//! # Ok::<(), tautline_flatzinc::Error>(())
//! ```
//!
//! [`compile`] gives the [`Model`](tautline::Model) instead, to add to it or to read solutions as numbers.
//!
//! The default feature `cli` builds the program. Turn it off to embed the library without the program's dependencies.

mod compile;
mod error;
mod options;
mod poll;
mod protocol;
mod set;
mod syntax;
mod translate;

pub use compile::{Compiled, compile, compile_within, solve};
pub use error::Error;
pub use options::Options;
pub use syntax::{Instance, MAX_DEPTH, MAX_ELEMENTS, MAX_VARIABLES};
