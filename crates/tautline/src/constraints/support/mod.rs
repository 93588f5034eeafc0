//! What several constraints share.

mod effort;
mod journal;

use std::sync::Arc;

pub(super) use effort::Effort;
pub(super) use journal::Journal;

use super::formula::Builder;
use crate::constraints::{Constraint, Expr, any_of};
use crate::domain::{IntVar, Lit};
use crate::error::Fault;
use crate::propagate::Explanation;

/// Explains that `var` had no value outside `values`, which are sorted.
pub(super) fn push_within(why: &mut Explanation, var: IntVar, values: &[i64]) {
    /// Past this width the holes are read from the domain, not tried one by one.
    const MAX_SCANNED_WIDTH: i64 = 2048;

    let (low, high) = (why.lb(var), why.ub(var));
    if high - low > MAX_SCANNED_WIDTH {
        return why.push_domain(var);
    }
    let (mut first, mut last) = (values.partition_point(|&v| v < low), values.partition_point(|&v| v <= high));
    if first == last {
        return why.push_domain(var);
    }
    // A bound is weakened to the end of the run of consecutive values on which it rests.
    let (mut from, mut to) = (low, high);
    while first > 0 && values[first - 1] == from - 1 {
        (first, from) = (first - 1, from - 1);
    }
    while last < values.len() && values[last] == to + 1 {
        (last, to) = (last + 1, to + 1);
    }
    why.push(var.ge(from));
    why.push(var.le(to));
    for &value in values[first..last].iter().chain(&[to + 1]) {
        (from..value).for_each(|absent| why.push(var.ne(absent)));
        from = value + 1;
    }
}

impl Builder<'_> {
    /// Adds a clause that holds in every solution.
    pub(super) fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<(), Fault> {
        self.add(any_of(lits))
    }

    /// Makes the function in hand undefined where `condition` does not hold.
    pub(super) fn defined_if(&mut self, condition: impl Into<Constraint>) -> Result<(), Fault> {
        let holds = self.indicator(condition)?;
        self.restrict(holds, |holds| vec![holds.ge(1)], 1).map(drop)
    }

    /// As [`result`](Self::result), and the variable is held to `low..=high` if it is one that exists.
    pub(super) fn result_within(&mut self, low: impl Into<i128>, high: impl Into<i128>) -> Result<IntVar, Fault> {
        let (low, high) = (low.into(), high.into());
        let result = self.result(low, high)?;
        let clamped = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        self.clause([result.ge(clamped(low))])?;
        self.clause([result.le(clamped(high))])?;
        Ok(result)
    }
}

/// A constraint on `args` that is translated for one truth value at a time: `build` states that it holds, or that it does
/// not. So its hidden variables need not be determined by the arguments.
pub(super) fn by_sign(
    name: &'static str,
    args: Vec<Expr>,
    build: impl Fn(&mut Builder, &[IntVar], bool) -> Result<Constraint, Fault> + Send + Sync + 'static,
) -> Constraint {
    let build = Arc::new(build);
    Constraint::global(name, args, move |_, vars| {
        let (build, vars) = (Arc::clone(&build), Arc::<[IntVar]>::from(vars));
        let stating = move |holds: bool| {
            let (build, vars) = (Arc::clone(&build), Arc::clone(&vars));
            Constraint::global(name, Vec::new(), move |builder, _| build(builder, &vars, holds))
        };
        Ok(stating(true).with_negation(move || stating(false)))
    })
}

/// A constraint that `state` decomposes with hidden variables of any kind. Where it must not hold, `test` judges it.
pub(super) fn decomposed(
    name: &'static str,
    args: Vec<Expr>,
    test: impl Fn(&[i64]) -> bool + Send + Sync + 'static,
    state: impl Fn(&mut Builder, &[IntVar]) -> Result<Constraint, Fault> + Send + Sync + 'static,
) -> Constraint {
    let test = Arc::new(test);
    by_sign(name, args, move |builder, vars, holds| {
        let test = Arc::clone(&test);
        if holds { state(builder, vars) } else { Ok(super::predicate(vars, move |values| !test(values))) }
    })
}
