//! The greatest and the least of several values.

use super::formula::exprs;
use crate::constraints::Expr;
use crate::domain::{Assignment, IntVar, MAX_VALUE};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement, Substitution,
};

/// The greatest of one or more values. Bounds consistent, in linear time.
pub fn max(values: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    extremum(exprs(values), 1)
}

/// The least of one or more values. Bounds consistent, in linear time.
pub fn min(values: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    extremum(exprs(values), -1)
}

fn extremum(values: Vec<Expr>, sign: i64) -> Expr {
    if values.is_empty() {
        return Expr::invalid("the maximum or minimum of no values".to_owned());
    }
    Expr::function(if sign > 0 { "max" } else { "min" }, values, move |builder, vars| {
        let vars: Vec<IntVar> = vars.iter().map(|&var| var * sign).collect();
        let greatest =
            |bound: &dyn Fn(IntVar) -> i64| sign * vars.iter().map(|&var| bound(var)).fold(i64::MIN, i64::max);
        let (a, b) = (greatest(&|var| builder.lb(var)), greatest(&|var| builder.ub(var)));
        let result = builder.result(a.min(b), a.max(b))?;
        builder.add(Maximum { result: result * sign, vars })?;
        Ok(result)
    })
}

// The four rules. A lazy tag holds the rule and the index of its variable.
const BELOW_RESULT: u32 = 0;
const ABOVE_ONE: u32 = 1;
const BELOW_ALL: u32 = 2;
const ONLY_SUPPORT: u32 = 3;

#[derive(Clone)]
pub(crate) struct Maximum {
    pub result: IntVar,
    pub vars: Vec<IntVar>,
}

impl Propagator for Maximum {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.iter().copied().chain([self.result]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.vars.iter().map(|&var| values.value(var)).max() == Some(values.value(self.result))
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Maximum { result: self.result, vars: &self.vars });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.vars.iter_mut().chain([&mut self.result]))
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let tag = |rule: u32, index: usize| Lazy(4 * index as u32 + rule);
        let (result, ceiling) = (self.result, ctx.ub(self.result));
        let (mut floor, mut highest_floor) = (i64::MIN, 0);
        let (mut top, mut second, mut highest_top) = (i64::MIN, i64::MIN, 0);
        for (index, &var) in self.vars.iter().enumerate() {
            if ctx.ub(var) > ceiling {
                ctx.post(var.le(ceiling), tag(BELOW_RESULT, index))?;
            }
            let (low, high) = (ctx.lb(var), ctx.ub(var));
            if low > floor {
                (floor, highest_floor) = (low, index);
            }
            if high > top {
                (second, top, highest_top) = (top, high, index);
            } else {
                second = second.max(high);
            }
        }
        ctx.post(result.ge(floor), tag(ABOVE_ONE, highest_floor))?;
        ctx.post(result.le(top), tag(BELOW_ALL, 0))?;
        let needed = ctx.lb(result);
        if second < needed {
            ctx.post(self.vars[highest_top].ge(needed), tag(ONLY_SUPPORT, highest_top))?;
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (index, result) = (tag as usize / 4, self.result);
        let var = self.vars[index];
        match tag % 4 {
            BELOW_RESULT => why.push(result.le(why.needed_ub(var).unwrap_or_else(|| why.ub(result)))),
            ABOVE_ONE => why.push(var.ge(why.needed_lb(result).unwrap_or_else(|| why.lb(var)))),
            BELOW_ALL => {
                let top = why.needed_ub(result).unwrap_or(MAX_VALUE);
                self.vars.iter().for_each(|var| why.push(var.le(top)));
            }
            _ => {
                let others = || self.vars.iter().enumerate().filter(|other| other.0 != index).map(|other| *other.1);
                let needed = why.needed_lb(var).unwrap_or_else(|| why.lb(result));
                let level = others().map(|other| why.ub(other) + 1).fold(needed, i64::max);
                why.push(result.ge(level));
                others().for_each(|other| why.push(other.lt(level)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};

    #[test]
    fn maximum_and_minimum_are_bounds_consistent() {
        Oracle::new().consistency(Consistency::Bounds).cases(200).check_meaning(|case| {
            let (vars, result, greatest) = (case.vars(1..=3, -3..=3), case.var(-3..=3), case.flip());
            let constraint = result.eq(if greatest { max(&vars) } else { min(&vars) });
            (constraint, move |values: &Assignment| {
                let all = vars.iter().map(|&var| values.value(var));
                Some(values.value(result)) == if greatest { all.max() } else { all.min() }
            })
        });
    }
}
