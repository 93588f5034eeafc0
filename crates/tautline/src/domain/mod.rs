//! Variables, literals, the trail and reversible state.
//!
//! A variable owns two *slots*: one holds the lower bound of `x`, the other that of `-x`. So there is one kind of bound,
//! and a bound literal is tested by a load and a compare. Each change is an event on the trail. A literal that occurs in
//! a clause is also an *atom* with a truth value of its own, so that clauses propagate as in a SAT solver.

mod assignment;
mod atoms;
mod change;
mod history;
mod holes;
mod identity;
mod lit;
mod names;
mod query;
mod reversible;
mod store;
mod sum;
mod trail;
mod var;

pub use assignment::Assignment;
pub(crate) use atoms::Atom;
pub(crate) use history::Fact;
pub(crate) use identity::forget_comparison;
pub use lit::Lit;
pub(crate) use names::{Names, name_of};
pub use reversible::{Reversible, Reversibles};
pub use store::Domains;
pub(crate) use sum::{Relation, Sum};
pub(crate) use trail::{Cause, Failure, PackedCause, ROOT};
pub(crate) use var::Comparator;
pub use var::{BoolVar, IntVar, MAX_VALUE, MIN_VALUE, Operand};
