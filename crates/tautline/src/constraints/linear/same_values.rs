//! The holes of `x = y`; two inequalities see to its bounds.

use crate::domain::{Assignment, Domains, IntVar, Relation};
use crate::propagate::{Conflict, Context, Description, Propagator, Statement};

/// A run walks both domains, so wider ones share only their bounds.
const MAX_WIDTH: i64 = 2048;

#[derive(Clone)]
pub(super) struct SameValues {
    x: IntVar,
    y: IntVar,
}

impl SameValues {
    pub fn if_narrow(x: IntVar, y: IntVar, domains: &Domains) -> Option<Self> {
        let width = domains.ub(x).min(domains.ub(y)) - domains.lb(x).max(domains.lb(y));
        (x.scale.min(y.scale) == 1 && (2..MAX_WIDTH).contains(&width)).then_some(Self { x, y })
    }
}

impl Propagator for SameValues {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y]
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.x) == values.value(self.y)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Linear { terms: &[self.x, -self.y], constant: 0, relation: Relation::Equal });
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (x, y) = (self.x, self.y);
        for from in (ctx.lb(x).max(ctx.lb(y))..=ctx.ub(x).min(ctx.ub(y))).step_by(64) {
            let (of_x, of_y) = (ctx.bits(x, from), ctx.bits(y, from));
            let mut unshared = of_x ^ of_y;
            while unshared != 0 {
                let bit = unshared.trailing_zeros();
                unshared &= unshared - 1;
                let (has, lacks) = if of_x >> bit & 1 == 1 { (x, y) } else { (y, x) };
                let value = from + i64::from(bit);
                ctx.post(has.ne(value), lacks.ne(value))?;
            }
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        for (fixed, other) in [(self.x, self.y), (self.y, self.x)] {
            if let Some(value) = ctx.value(fixed).filter(|&value| !ctx.contains(other, value)) {
                return ctx.fail([fixed.eq(value), other.ne(value)]);
            }
        }
        Ok(())
    }
}
