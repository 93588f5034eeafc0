//! Absolute value, product, quotient, remainder and power. Each reasons on bounds, in constant time a run.

mod operators;
mod power;
mod product;
mod quotient;
#[cfg(test)]
mod tests;

pub use power::pow;
pub use product::times;
pub use quotient::{div, modulo};

use super::extremum::Maximum;
use super::formula::Builder;
use crate::constraints::Expr;
use crate::domain::{Domains, IntVar};
use crate::error::Fault;

/// The absolute value. Bounds consistent.
pub fn abs(value: impl Into<Expr>) -> Expr {
    Expr::function("abs", vec![value.into()], |builder, args| {
        let var = args[0];
        if let Some(view) = unsigned(builder, var) {
            return Ok(view);
        }
        let result = builder.result_within(0, greatest_size(builder, var))?;
        builder.add(Maximum { result, vars: vec![var, -var] })?;
        Ok(result)
    })
}

/// `var` or its negation, whichever cannot be negative.
#[inline]
fn unsigned(domains: &Domains, var: IntVar) -> Option<IntVar> {
    if domains.lb(var) >= 0 { Some(var) } else { (domains.ub(var) <= 0).then(|| -var) }
}

fn greatest_size(domains: &Domains, var: IntVar) -> i64 {
    domains.ub(var).max(-domains.lb(var))
}

/// A variable or a view that equals `|var|`.
fn size_of(builder: &mut Builder, var: IntVar) -> Result<IntVar, Fault> {
    builder.var_of(&abs(var))
}
