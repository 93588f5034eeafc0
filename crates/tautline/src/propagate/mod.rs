//! The [`Propagator`] trait, the queues, the fixpoint and singleton consistency.

mod agenda;
mod context;
mod engine;
mod explanation;
mod propagator;
mod setup;
mod singleton;
mod watch_lists;

pub use context::{Conflict, Context, Lazy, Reason, Scope, because};
pub(crate) use engine::{Engine, Halt, Push};
pub use explanation::Explanation;
pub use propagator::Propagator;
pub use setup::{Change, Priority, Setup};
pub use singleton::Singleton;
