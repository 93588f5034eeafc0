//! `sum ≤ 0` where the sum may not fit in 64 bits.

use crate::domain::{Assignment, IntVar, Lit, Relation, Sum};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement};

#[derive(Clone)]
pub(super) struct WideAtMost(pub Sum);

impl Propagator for WideAtMost {
    fn scope(&self) -> Vec<IntVar> {
        self.0.terms.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.0.value(values) <= 0
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Linear {
            terms: &self.0.terms,
            constant: self.0.constant,
            relation: Relation::AtMost,
        });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.0.terms.iter().for_each(|&term| setup.watch(term, Change::Lower));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.check(ctx)?;
        let slack = -self.0.evaluate(|slot| ctx.slot_bound(slot));
        for (index, term) in self.0.terms.iter().enumerate() {
            let high = i128::from(ctx.slot_bound(term.slot)) + slack / i128::from(term.scale);
            if high < i128::from(-ctx.slot_bound(term.slot ^ 1)) {
                ctx.post(Lit::bound(term.slot ^ 1, -high as i64), Lazy(index as u32))?;
            }
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.0.evaluate(|slot| ctx.slot_bound(slot)) > 0 {
            ctx.fail(Lazy(self.0.terms.len() as u32))
        } else {
            Ok(())
        }
    }

    fn explain(&mut self, pruned: u32, why: &mut Explanation) {
        for (_, &term) in self.0.terms.iter().enumerate().filter(|(index, _)| *index != pruned as usize) {
            why.push_lb(term);
        }
    }
}
