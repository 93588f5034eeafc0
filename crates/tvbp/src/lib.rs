//! TV-break packing (Benoist, Bourreau and Rottembourg, 2007): fill the commercial breaks of a week with packages of
//! spots, so that those which reach their guaranteed audience earn the most.
//!
//! ```
//! use tautline::{Limits, Status};
//! use tautline_tvbp::{Break, Instance, Options, Package, solve};
//!
//! let breaks = [("news", 30), ("film", 11), ("late", 6)];
//! let instance = Instance::builder()
//!     .breaks(breaks.map(|(name, audience)| Break::new(name, 1).with_audience(audience)))
//!     .packages([Package::new("cars", 2, 900).with_audience(36), Package::new("soap", 1, 300).with_audience(10)])
//!     .build()?;
//!
//! let answer = solve(&instance, &Options::default(), Limits::seconds(10))?;
//! assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(1200.into())));
//! assert_eq!(answer.plan().unwrap().breaks("cars").unwrap(), ["news", "late"]);
//! # Ok::<(), tautline_tvbp::Error>(())
//! ```
//!
//! [`compile`] gives the model, to which you can add constraints of your own, and [`check`] scores a plan without it.

mod answer;
mod bound;
mod check;
mod compile;
mod conflict;
mod error;
mod format;
mod generate;
mod instance;
mod large;
mod options;
mod parts;
mod plan;
mod routes;
mod search;
mod solve;
mod workers;

pub use answer::Answer;
pub use check::{Violation, check};
pub use compile::{Compiled, compile};
pub use conflict::{Conflict, Rule};
pub use error::Error;
pub use generate::Generator;
pub use instance::{Instance, InstanceBuilder};
pub use options::{Bound, Method, Options};
pub use parts::{Break, Package};
pub use plan::{Delivery, Plan, Reach};
pub use solve::solve;
pub use tautline::{Cancel, Limits, Progress, Settings, Stats, Status};
pub use tautline_io::Decimal;
