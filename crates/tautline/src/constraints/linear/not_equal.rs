//! `x ≠ y` and `sum ≠ 0`.

use crate::domain::{Assignment, IntVar, Lit, Relation, Sum};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Statement, Substitution, because,
};

#[derive(Clone)]
pub(crate) struct NotEqual {
    pub x: IntVar,
    pub y: IntVar,
}

impl Propagator for NotEqual {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y]
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.x) != values.value(self.y)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Separated { xs: &[self.x], ys: &[self.y], distance: 1 });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.x, &mut self.y])
    }

    fn setup(&mut self, setup: &mut Setup) {
        setup.priority(Priority::Cheap);
        setup.idempotent();
        setup.watch(self.x, Change::Fixed);
        setup.watch(self.y, Change::Fixed);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (fixed, other) = if ctx.is_fixed(self.x) { (self.x, self.y) } else { (self.y, self.x) };
        ctx.value(fixed).map_or(Ok(()), |value| ctx.post(other.ne(value), fixed.eq(value)))
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        match ctx.value(self.x) {
            Some(value) if ctx.value(self.y) == Some(value) => ctx.fail([self.x.eq(value), self.y.eq(value)]),
            _ => Ok(()),
        }
    }
}

#[derive(Clone)]
pub(super) struct SumNotEqual(pub Sum);

impl Propagator for SumNotEqual {
    fn scope(&self) -> Vec<IntVar> {
        self.0.terms.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.0.value(values) != 0
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Linear {
            terms: &self.0.terms,
            constant: self.0.constant,
            relation: Relation::NotEqual,
        });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.0.terms.iter().for_each(|&term| setup.watch(term, Change::Fixed));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut open = self.0.terms.iter().filter(|&&term| !ctx.is_fixed(term));
        let (Some(&last), None) = (open.next(), open.next()) else { return self.check(ctx) };
        let rest = self.0.evaluate(|slot| if slot == last.slot { 0 } else { ctx.slot_bound(slot) });
        let weight = i128::from(last.coefficient());
        match i64::try_from(-rest / weight) {
            Ok(value) if rest % weight == 0 => {
                let others = |why: &mut Explanation| {
                    self.0.terms.iter().filter(|&&term| term != last).for_each(|&term| why.push_domain(term));
                };
                ctx.post(Lit::not_equal(last.index(), value), because(others))
            }
            _ => Ok(()),
        }
    }
}
