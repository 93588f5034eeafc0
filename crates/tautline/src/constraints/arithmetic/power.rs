use super::{greatest_size, size_of};
use crate::constraints::formula::Builder;
use crate::constraints::{Constraint, Expr};
use crate::domain::{Assignment, IntVar};
use crate::error::Fault;
use crate::propagate::{
    Change, Conflict, Context, Description, Priority, Propagator, Restatement, Setup, Statement, Substitution,
};

/// A higher power of any number but −1, 0 and 1 is out of range.
const MAX_EXPONENT: i64 = 60;

/// `base` to the power of `exponent`, with 0⁰ = 1. Bounds consistent once the exponent is fixed; a run takes O(log d).
///
/// A negative exponent gives `1 / pow(base, -exponent)`, rounded toward zero and undefined where the base is 0. A power
/// that can leave the supported range is an error, unless it is required to equal a variable.
pub fn pow(base: impl Into<Expr>, exponent: impl Into<Expr>) -> Expr {
    Expr::function("pow", vec![base.into(), exponent.into()], |builder, args| match builder.value(args[1]) {
        Some(exponent @ 1..=MAX_EXPONENT) => raise(builder, args[0], exponent as u32),
        _ => raise_to_variable(builder, args[0], args[1]),
    })
}

pub(super) fn raise(builder: &mut Builder, base: IntVar, exponent: u32) -> Result<IntVar, Fault> {
    let base = if exponent.is_multiple_of(2) { size_of(builder, base)? } else { base };
    let (low, high) = (builder.lb(base).saturating_pow(exponent), builder.ub(base).saturating_pow(exponent));
    let result = builder.result_within(low, high)?;
    builder.add(Power { base, exponent, result })?;
    Ok(result)
}

fn raise_to_variable(builder: &mut Builder, base: IntVar, exponent: IntVar) -> Result<IntVar, Fault> {
    let (least, most) = (builder.lb(exponent), builder.ub(exponent));
    if least < 0 {
        builder.defined_if(base.ne(0).or(exponent.ge(0)))?;
    }
    let top = greatest_size(builder, base).saturating_pow(most.clamp(0, 64) as u32).max(1);
    let result = builder.result_within(if builder.lb(base) < 0 { -top } else { 0 }, top)?;
    let size = size_of(builder, base)?;
    builder.clause([exponent.ne(0), result.eq(1)])?;
    for power in least.max(1)..=most.min(MAX_EXPONENT) {
        let base = if power % 2 == 0 { size } else { base };
        builder.add(Constraint::from(Power { base, exponent: power as u32, result }).only_if(exponent.eq(power)))?;
    }
    if least < 0 || most > MAX_EXPONENT {
        builder.clause([size.le(1), exponent.le(MAX_EXPONENT)])?;
        builder.clause([size.le(1), exponent.ge(0), result.eq(0)])?;
        builder.clause([base.ne(0), exponent.eq(0), result.eq(0)])?;
        builder.clause([base.ne(1), result.eq(1)])?;
        if builder.contains(base, -1) {
            let parity = builder.var_of(&(exponent % 2))?;
            builder.clause([base.ne(-1), parity.ne(0), result.eq(1)])?;
            builder.clause([base.ne(-1), parity.eq(0), result.eq(-1)])?;
        }
    }
    Ok(result)
}

/// `result = base^exponent`, which rises with the base: the exponent is odd, or the base is not negative at the root.
#[derive(Clone)]
struct Power {
    base: IntVar,
    exponent: u32,
    result: IntVar,
}

impl Power {
    /// The power of the size, with the sign of `value`. It is odd, so one rule serves both bounds.
    fn of(&self, value: i64) -> i64 {
        value.signum() * value.abs().saturating_pow(self.exponent)
    }
}

impl Propagator for Power {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.base, self.result]
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.base).checked_pow(self.exponent) == Some(values.value(self.result))
    }

    fn compute(&self, values: &Assignment) -> Option<i64> {
        Some(values.value(self.base).saturating_pow(self.exponent))
    }

    fn describe(&self, description: &mut Description) {
        description.implies(Statement::Defines(self.result));
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        Some(Restatement::Power { result: self.result, base: self.base, exponent: self.exponent })
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.base, &mut self.result])
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
        setup.priority(Priority::Cheap);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        for (base, result) in [(self.base, self.result), (-self.base, -self.result)] {
            let (mut fits, mut too_high) = (ctx.lb(base) - 1, ctx.ub(base));
            if self.of(too_high) > ctx.ub(result) {
                while too_high - fits > 1 {
                    let middle = fits.midpoint(too_high);
                    *(if self.of(middle) > ctx.ub(result) { &mut too_high } else { &mut fits }) = middle;
                }
                ctx.post(base.lt(too_high), result.lt(self.of(too_high)))?;
            }
            let high = ctx.ub(base);
            ctx.post(result.le(self.of(high)), base.le(high))?;
        }
        Ok(())
    }
}
