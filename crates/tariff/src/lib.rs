//! Tariff choice: the cheapest mix of telecom contracts for a known monthly usage (Pytlak and Stecz 2014).
//!
//! ```
//! use tautline::{Limits, Status};
//! use tautline_tariff::{Contract, Instance, Money, Options, solve};
//!
//! let instance = Instance::builder()
//!     .service("sms", 1250)
//!     .contract(Contract::new("bundle", Money::cents(500), 20).include("sms", 100))
//!     .contract(Contract::new("pay as you go", Money::ZERO, 1).rate("sms", Money::cents(8)))
//!     .build()?;
//! let answer = solve(&instance, &Options::default(), Limits::seconds(10))?;
//! assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(Money::cents(6400))));
//! assert_eq!(answer.plan().map(|plan| plan.count("bundle")), Some(12));
//! # Ok::<(), tautline_tariff::Error>(())
//! ```
//!
//! [`check`] scores any plan and [`Bill`] itemises it. [`compile`] gives the model, for constraints of your own.

mod answer;
mod bill;
mod brancher;
mod check;
mod compile;
mod conflict;
mod contract;
mod error;
mod flat;
mod format;
mod generate;
mod instance;
mod money;
mod months;
mod options;
mod plan;
mod rule;
mod solve;
mod units;
mod validate;

pub use answer::{Alternative, Answer};
pub use bill::{Bill, ContractBill, ServiceBill};
pub use check::{Violation, check};
pub use compile::{Compiled, compile};
pub use conflict::Conflict;
pub use contract::{Contract, Service};
pub use error::Error;
pub use generate::Generator;
pub use instance::{Instance, InstanceBuilder};
pub use money::Money;
pub use options::{Method, Options};
pub use plan::Plan;
pub use rule::{Condition, Rule, Subject};
pub use solve::solve;
pub use tautline::{Cancel, Limits, Progress, Settings, Stats, Status};
