//! Expressions and constraints as values, and their translation into clauses and propagators.
//!
//! A constraint of the catalogue is a function that returns a [`Constraint`] or an [`Expr`]. If it needs its arguments as
//! variables, their domains, or variables of its own, it defers the work with [`Constraint::global`] or
//! [`Expr::function`], and gets a [`Builder`] when it is added to a model.

mod builder;
mod constraint;
mod display;
mod evaluate;
mod expr;
mod flat;
mod flatten;
mod load;
mod negation;
mod operators;

pub(crate) use builder::Builder;
pub use constraint::{Constraint, all_of, any_of};
pub(crate) use display::{short_type_name, write_sum};
pub(crate) use evaluate::Evaluator;
pub(crate) use expr::exprs;
pub use expr::{Expr, sum, weighted_sum};
pub(crate) use flat::Flat;

/// How deep expressions and connectives may nest; they are translated by recursion.
const MAX_DEPTH: u32 = 200;

fn too_deep() -> crate::error::Fault {
    crate::error::Fault::Invalid(format!("expressions and connectives nest more than {MAX_DEPTH} deep"))
}
