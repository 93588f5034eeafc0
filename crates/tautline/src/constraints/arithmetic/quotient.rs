use super::product::Product;
use super::{greatest_size, size_of};
use crate::constraints::Expr;
use crate::constraints::element::look_up;
use crate::constraints::formula::Builder;
use crate::domain::{Assignment, IntVar, Relation};
use crate::error::Fault;
use crate::propagate::{
    Change, Conflict, Context, Description, Priority, Propagator, Restatement, Setup, Statement, Substitution,
};

/// The remainder of a dividend with at most this many values, by a number, is looked up in a table.
const MAX_TABULATED: u64 = 256;

/// The quotient, rounded toward zero, also written `x / y`. It is undefined where the divisor is 0.
///
/// It reasons on the bounds of the absolute values, and on the signs.
pub fn div(dividend: impl Into<Expr>, divisor: impl Into<Expr>) -> Expr {
    Expr::function("div", vec![dividend.into(), divisor.into()], |builder, args| {
        let (x, y) = (args[0], nonzero(builder, args[1])?);
        let most = greatest_size(builder, x);
        let quotient = builder.result_within(-most, most)?;
        for (x, y) in [(x, y), (-x, -y)] {
            builder.clause([x.lt(0), y.lt(0), quotient.ge(0)])?;
            builder.clause([x.lt(0), y.gt(0), quotient.le(0)])?;
        }
        let (x, y, q) = (size_of(builder, x)?, size_of(builder, y)?, size_of(builder, quotient)?);
        divide_sizes(builder, x, y, q)?;
        Ok(quotient)
    })
}

/// The remainder of [`div`], also written `x % y`. It has the dividend's sign, and is undefined where the divisor is 0.
///
/// It is domain consistent for a dividend of up to 256 values and a fixed divisor, and otherwise reasons on bounds.
pub fn modulo(dividend: impl Into<Expr>, divisor: impl Into<Expr>) -> Expr {
    Expr::function("modulo", vec![dividend.into(), divisor.into()], |builder, args| {
        let (x, y) = (args[0], nonzero(builder, args[1])?);
        if let Some(divisor) = builder.value(y).filter(|&divisor| divisor != 0 && builder.size(x) <= MAX_TABULATED) {
            let pairs = builder.values(x).map(|value| (value, value % divisor)).collect();
            return look_up(builder, x, pairs);
        }
        let most = (greatest_size(builder, y) - 1).max(0);
        let remainder = builder.result_within(builder.lb(x).clamp(-most, 0), builder.ub(x).clamp(0, most))?;
        builder.clause([x.lt(0), remainder.ge(0)])?;
        builder.clause([x.gt(0), remainder.le(0)])?;
        let (x, y, rest) = (size_of(builder, x)?, size_of(builder, y)?, size_of(builder, remainder)?);
        let q = builder.int_var(0, builder.ub(x) / builder.lb(y).max(1))?;
        divide_sizes(builder, x, y, q)?;
        let multiple = match builder.value(y) {
            Some(divisor) => q * divisor,
            None => {
                let z = builder.int_var(0, builder.ub(x))?;
                builder.add(Product { x: q, y, z })?;
                builder.add(rest.lt(y))?;
                z
            }
        };
        builder.add(x.eq(multiple + rest))?;
        Ok(remainder)
    })
}

fn nonzero(builder: &mut Builder, divisor: IntVar) -> Result<IntVar, Fault> {
    let fallback = [builder.ub(divisor), builder.lb(divisor)].into_iter().find(|&end| end != 0).unwrap_or(1);
    builder.restrict(divisor, |divisor| vec![divisor.ne(0)], fallback)
}

fn divide_sizes(builder: &mut Builder, x: IntVar, y: IntVar, q: IntVar) -> Result<(), Fault> {
    builder.clause([y.ge(1)])?;
    builder.add(Quotient { x, y, q })
}

/// `q = ⌊x / y⌋`, where `x ≥ 0`, `y ≥ 1` and `q ≥ 0` at the root. So `q·y ≤ x < (q + 1)·y`.
#[derive(Clone)]
struct Quotient {
    x: IntVar,
    y: IntVar,
    q: IntVar,
}

impl Propagator for Quotient {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y, self.q]
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.x).checked_div(values.value(self.y)) == Some(values.value(self.q))
    }

    fn compute(&self, values: &Assignment) -> Option<i64> {
        Some(values.value(self.x) / values.value(self.y).max(1))
    }

    fn describe(&self, description: &mut Description) {
        let Self { x, y, q } = *self;
        description.implies(Statement::Defines(q));
        let Some(divisor) = description.root_value(y).filter(|&divisor| description.check_view(q * divisor).is_ok())
        else {
            return;
        };
        for (terms, constant) in [([q * divisor, -x], 0), ([x, q * -divisor], 1 - i128::from(divisor))] {
            description.means(Statement::Linear { terms: &terms, constant, relation: Relation::AtMost });
        }
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        Some(Restatement::Quotient { result: self.q, x: self.x, y: self.y })
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.x, &mut self.y, &mut self.q])
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
        setup.priority(Priority::Cheap);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { x, y, q } = *self;
        let (x_low, x_high, y_low, y_high) = (ctx.lb(x), ctx.ub(x), ctx.lb(y), ctx.ub(y));
        let (least, most) = (x_low / y_high, x_high / y_low);
        ctx.post(q.le(most), [x.lt((most + 1) * y_low), y.ge(y_low)])?;
        ctx.post(q.ge(least), [x.ge(least * y_high), y.le(y_high)])?;
        let (q_low, q_high) = (ctx.lb(q), ctx.ub(q));
        ctx.post(x.ge(q_low.saturating_mul(y_low)), [q.ge(q_low), y.ge(y_low)])?;
        ctx.post(x.lt((q_high + 1).saturating_mul(y_high)), [q.le(q_high), y.le(y_high)])?;
        if y_low < y_high {
            ctx.post(y.gt(x_low / (q_high + 1)), [x.ge(x_low), q.le(q_high)])?;
            if q_low > 0 {
                ctx.post(y.le(x_high / q_low), [x.le(x_high), q.ge(q_low)])?;
            }
        }
        Ok(())
    }
}
