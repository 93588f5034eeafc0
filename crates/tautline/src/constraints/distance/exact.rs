//! `|x − y| = d`.

use crate::domain::{Assignment, IntVar};
use crate::propagate::{Conflict, Context, Description, Propagator, Statement, Substitution};

/// A domain with more values has only its bounds pruned.
const MAX_FILTERED_SIZE: u64 = 4096;

#[derive(Clone)]
pub(crate) struct ExactDistance {
    pub x: IntVar,
    pub y: IntVar,
    pub distance: i64,
}

impl Propagator for ExactDistance {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y]
    }

    fn holds(&self, values: &Assignment) -> bool {
        (values.value(self.x) - values.value(self.y)).abs() == self.distance
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::ExactDistance { x: self.x, y: self.y, distance: self.distance });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.x, &mut self.y])
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let d = self.distance;
        for (x, y) in [(self.x, self.y), (self.y, self.x)] {
            if ctx.size(x) > MAX_FILTERED_SIZE {
                raise_lower_bound(ctx, x, y, d)?;
                raise_lower_bound(ctx, -x, -y, d)?;
                continue;
            }
            let mut start = Some(ctx.lb(x));
            while let Some(from) = start {
                let mut lonely = ctx.bits(x, from) & !ctx.bits(y, from - d) & !ctx.bits(y, from + d);
                while lonely != 0 {
                    let value = from + i64::from(lonely.trailing_zeros());
                    lonely &= lonely - 1;
                    ctx.post(x.ne(value), [y.ne(value - d), y.ne(value + d)])?;
                }
                start = ctx.next_value(x, from + 64);
            }
        }
        Ok(())
    }
}

fn raise_lower_bound(ctx: &mut Context, x: IntVar, y: IntVar, d: i64) -> Result<(), Conflict> {
    let (low, high) = (ctx.lb(y), ctx.ub(y));
    ctx.post(x.ge(low - d), y.ge(low))?;
    if ctx.lb(x) > high - d {
        ctx.post(x.ge(low + d), [y.ge(low), y.le(high), x.gt(high - d)])?;
    }
    Ok(())
}
