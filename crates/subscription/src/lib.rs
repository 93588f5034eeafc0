//! Feature subscription: the best sequence of call features that a catalogue's rules allow (Lesaint et al. 2008).
//!
//! A [`Catalogue`] says which features must precede which, and which exclude each other. An [`Instance`] is one
//! subscriber's weighted features and precedences. [`consistency`] tells whether all of it can be had, [`solve`] finds
//! the heaviest part that can, [`explain`] says why the rest is dropped, and [`alternatives`] lists the runners-up.
//!
//! ```
//! use tautline_subscription::{Catalogue, Feature, Instance, Limits, Options, explain, solve};
//!
//! let catalogue = Catalogue::builder()
//!     .features(["log", "screen", "forward"])
//!     .precedence("log", "screen")
//!     .exclusion("log", "forward")
//!     .build()?;
//! let instance = Instance::builder(&catalogue)
//!     .feature(Feature::new("screen", 1))
//!     .feature(Feature::new("log", 3))
//!     .feature(Feature::new("forward", 2))
//!     .build()?;
//!
//! let answer = solve(&instance, &Options::default(), Limits::seconds(1))?;
//! let plan = answer.plan().expect("nothing is required");
//! assert_eq!(plan.sequence(), ["log", "screen"]);
//! let dropped = explain(&instance, plan).expect("the plan is valid");
//! assert_eq!(dropped[0].reason.to_string(), r#""log" excludes "forward""#);
//! # Ok::<(), tautline_subscription::Error>(())
//! ```

mod alternatives;
mod answer;
mod catalogue;
mod check;
mod compile;
mod error;
mod explain;
mod format;
mod generate;
mod instance;
mod options;
mod plan;
mod request;
mod rule;
mod selection;
mod solve;

pub use alternatives::{Alternative, Alternatives, alternatives};
pub use answer::Answer;
pub use catalogue::{Catalogue, CatalogueBuilder};
pub use check::{Violation, check};
pub use compile::{Compiled, compile};
pub use error::Error;
pub use explain::{Dropped, Item, Reason, consistency, explain};
pub use generate::Generator;
pub use instance::{Instance, InstanceBuilder};
pub use options::{Method, Options};
pub use plan::Plan;
pub use request::{Feature, Precedence};
pub use rule::{Cycle, Region, Rule, RuleKind};
pub use solve::solve;
pub use tautline::{Cancel, Limits, Progress, Settings, Stats, Status};

/// The most features in a catalogue.
pub const MAX_FEATURES: usize = 1_000_000;
/// The most rules in a catalogue, and the most precedences in a subscription.
pub const MAX_RULES: usize = 10_000_000;
/// The greatest sum of the weights of a subscription.
pub const MAX_TOTAL_WEIGHT: i64 = 10_000_000_000_000;
