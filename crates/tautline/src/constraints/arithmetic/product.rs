use super::power::raise;
use super::{greatest_size, unsigned};
use crate::constraints::Expr;
use crate::constraints::formula::Builder;
use crate::domain::{Assignment, Domains, IntVar, Lit, Relation};
use crate::error::Fault;
use crate::propagate::{
    Change, Conflict, Context, Description, Priority, Propagator, Scope, Setup, Statement, Substitution,
};

/// The product of two values, also written `x * y`. Bounds consistent over the reals once the signs of both are known.
///
/// A product that can leave the supported range is an error, unless it is required to equal a variable.
pub fn times(x: impl Into<Expr>, y: impl Into<Expr>) -> Expr {
    Expr::function("times", vec![x.into(), y.into()], |builder, args| multiply(builder, args[0], args[1]))
}

fn multiply(builder: &mut Builder, x: IntVar, y: IntVar) -> Result<IntVar, Fault> {
    for (factor, other) in [(x, y), (y, x)] {
        let view = builder.value(factor).map(|factor| other * factor);
        if let Some(view) = view.filter(|&view| builder.check_view(view).is_ok()) {
            return Ok(view);
        }
    }
    if x == y {
        return raise(builder, x, 2);
    }
    let (low, high) = corners(builder, x, y);
    // The result may be a view of a factor, which its range then narrows without making the result 0 or 1.
    let are_boolean = [x, y].iter().all(|&var| builder.lb(var) >= 0 && builder.ub(var) <= 1);
    let z = builder.result_within(low, high)?;
    if are_boolean {
        builder.add(z.ge(1).iff(x.ge(1).and(y.ge(1))))?;
    } else {
        builder.add(Product { x, y, z })?;
    }
    Ok(z)
}

/// The least and the greatest product of two bounds.
fn corners(domains: &Domains, x: IntVar, y: IntVar) -> (i64, i64) {
    let (xs, ys) = ([domains.lb(x), domains.ub(x)], [domains.lb(y), domains.ub(y)]);
    let products = xs.into_iter().flat_map(|a| ys.map(|b| a.saturating_mul(b)));
    products.fold((i64::MAX, i64::MIN), |(low, high), product| (low.min(product), high.max(product)))
}

/// `x · y = z`. A product that saturates is beyond every domain, like the true one.
#[derive(Clone)]
pub(super) struct Product {
    pub x: IntVar,
    pub y: IntVar,
    pub z: IntVar,
}

/// The upper bound of `z`, where `y ≥ 0`.
#[inline(always)]
fn cap_product(ctx: &mut Context, x: IntVar, y: IntVar, z: IntVar) -> Result<(), Conflict> {
    let high = ctx.ub(x);
    let factor = match high {
        1.. => ctx.ub(y),
        0 => 0,
        _ => ctx.lb(y),
    };
    let top = high.saturating_mul(factor);
    match high {
        _ if top >= ctx.ub(z) => Ok(()),
        1.. if factor == 0 => ctx.post(z.le(0), [y.ge(0), y.le(0)]),
        1.. => ctx.post(z.le(top), [x.le(high), y.ge(0), y.le(factor)]),
        _ => ctx.post(z.le(top), [x.le(if factor == 0 { 0 } else { high }), y.ge(factor)]),
    }
}

/// The upper bound of `x`, where `y ≥ 0`.
#[inline(always)]
fn cap_factor(ctx: &mut Context, x: IntVar, y: IntVar, z: IntVar) -> Result<(), Conflict> {
    let high = ctx.ub(z);
    let divisor = if high >= 0 { ctx.lb(y) } else { ctx.ub(y) };
    if divisor <= 0 || ctx.ub(x).saturating_mul(divisor) <= high {
        return Ok(());
    }
    let top = high.div_euclid(divisor);
    let enough = z.lt((top + 1) * divisor);
    if high >= 0 {
        ctx.post(x.le(top), [enough, y.ge(divisor)])
    } else {
        ctx.post(x.le(top), [enough, y.ge(0), if top == -1 { Lit::TRUE } else { y.le(divisor) }])
    }
}

impl Propagator for Product {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y, self.z]
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.x).checked_mul(values.value(self.y)) == Some(values.value(self.z))
    }

    fn compute(&self, values: &Assignment) -> Option<i64> {
        Some(values.value(self.x).saturating_mul(values.value(self.y)))
    }

    fn describe(&self, description: &mut Description) {
        let Self { x, y, z } = *self;
        description.implies(Statement::Defines(z));
        let scaled = [(x, y), (y, x)].into_iter().find_map(|(a, b)| Some(b * description.root_value(a)?));
        if let Some(view) = scaled.filter(|&view| description.check_view(view).is_ok()) {
            description.means(Statement::Linear { terms: &[view, -z], constant: 0, relation: Relation::Equal });
        } else {
            description.implies(Statement::Product { result: z, x, y });
        }
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.x, &mut self.y, &mut self.z])
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
        setup.priority(Priority::Cheap);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut product_capped = false;
        for (x, y) in [(self.x, self.y), (self.y, self.x)] {
            if let Some(size) = unsigned(ctx, y) {
                let z = if size.slot == y.slot { self.z } else { -self.z };
                for (x, z) in [(x, z), (-x, -z)] {
                    if !product_capped {
                        cap_product(ctx, x, size, z)?;
                    }
                    cap_factor(ctx, x, size, z)?;
                }
                product_capped = true;
            } else if !ctx.contains(self.z, 0) {
                let (z, most) = (self.z, greatest_size(ctx, self.z));
                ctx.post(y.ne(0), z.ne(0))?;
                ctx.post(x.le(most), [z.ne(0), z.le(most), z.ge(-most)])?;
                ctx.post(x.ge(-most), [z.ne(0), z.le(most), z.ge(-most)])?;
            }
        }
        if !product_capped {
            let (low, high) = corners(ctx, self.x, self.y);
            ctx.post(self.z.ge(low), Scope)?;
            ctx.post(self.z.le(high), Scope)?;
        }
        Ok(())
    }
}
