//! The [`Propagator`] trait, the queues, the fixpoint and singleton consistency.

mod agenda;
mod context;
mod creep;
mod describe;
mod differences;
mod engine;
mod explanation;
mod propagator;
mod setup;
mod singleton;
mod vivify;
mod watch_lists;

pub use context::{Conflict, Context, Lazy, Reason, Scope, because};
pub use describe::allocation;
pub use describe::{Description, Digraph, Sourcing, Supplier};
pub(crate) use describe::{NO_RATE, Price, Span, Statement, Term, Terms};
pub(crate) use engine::{Engine, Halt};
pub use explanation::Explanation;
pub use propagator::Propagator;
pub(crate) use propagator::{Restatement, Substitution};
pub use setup::{Change, Priority, Setup};
pub use singleton::Singleton;
