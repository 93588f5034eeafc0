//! Costs on pairs of variables, and a limit on the changes to a given assignment.

mod changes;
mod explain;
mod incidence;
#[cfg(test)]
mod tests;
mod total;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use changes::changes_at_most;
pub(crate) use total::TotalCost;

use super::formula::Flat;
use crate::domain::{IntVar, Lit};
use crate::error::Fault;
use crate::propagate::{Price, Term, Terms};

/// Costs that depend on the values of one or two variables. [`Model::total_cost`](crate::Model::total_cost) makes a variable of their sum.
///
/// Each call adds to what is there. No cost may be negative. Where many variables have the same costs, state them between
/// groups: that takes less memory, and the local search then keeps one row of costs for a whole group.
///
/// ```
/// use tautline::prelude::*;
///
/// let mut model = Model::new();
/// let (north, south) = (model.int_vars(2, 1..=4), model.int_vars(2, 1..=4));
/// model.add(spaced(&north, 2));
/// model.add(spaced(&south, 2));
///
/// let mut costs = Costs::new();
/// costs.by_distance(&north, &south, &[10, 3]); // 10 on one channel, 3 on adjacent ones
/// costs.unless_value(north[0], 2, 1);
/// let total = model.total_cost(costs);
/// model.minimize(total);
///
/// let outcome = model.solve(Limits::seconds(10))?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(9)));
/// # Ok::<(), tautline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Costs {
    terms: Terms,
    var_ids: HashMap<IntVar, usize>,
    group_ids: HashMap<Vec<usize>, usize>,
    first_negative: Option<i64>,
}

impl Costs {
    /// No costs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Each `x` of `xs` and `y` of `ys` pay `costs[|x − y|]`, and nothing if they are further apart than it is long.
    pub fn by_distance(
        &mut self,
        xs: impl IntoIterator<Item = impl Into<IntVar>>,
        ys: impl IntoIterator<Item = impl Into<IntVar>>,
        costs: &[i64],
    ) -> &mut Self {
        let length = costs.iter().rposition(|&cost| cost != 0).map_or(0, |last| last + 1);
        self.add(xs, ys, Price::ByDistance(costs[..length].into()))
    }

    /// Each `x` of `xs` and `y` of `ys` pay `cost` if `|x − y| < distance`.
    pub fn if_closer(
        &mut self,
        xs: impl IntoIterator<Item = impl Into<IntVar>>,
        ys: impl IntoIterator<Item = impl Into<IntVar>>,
        distance: i64,
        cost: i64,
    ) -> &mut Self {
        self.add(xs, ys, Price::IfCloser { distance: distance.max(0).unsigned_abs(), cost })
    }

    /// `cost` is paid unless `|x − y| = distance`.
    pub fn unless_distance(
        &mut self,
        x: impl Into<IntVar>,
        y: impl Into<IntVar>,
        distance: i64,
        cost: i64,
    ) -> &mut Self {
        self.add([x], [y], Price::UnlessDistance { distance: distance.try_into().unwrap_or(u64::MAX), cost })
    }

    /// For each row `(a, b, cost)`, `cost` is paid if `x = a` and `y = b`.
    pub fn by_table(
        &mut self,
        x: impl Into<IntVar>,
        y: impl Into<IntVar>,
        rows: impl IntoIterator<Item = (i64, i64, i64)>,
    ) -> &mut Self {
        let mut table = BTreeMap::new();
        for (a, b, cost) in rows.into_iter().filter(|&(_, _, cost)| cost != 0) {
            self.note_negative(cost);
            table.entry((a, b)).and_modify(|sum: &mut i64| *sum = sum.saturating_add(cost)).or_insert(cost);
        }
        self.add([x], [y], Price::Table(table.into_iter().collect()))
    }

    /// For each row `(value, cost)`, `cost` is paid if `x = value`.
    pub fn by_value(&mut self, x: impl Into<IntVar>, rows: impl IntoIterator<Item = (i64, i64)>) -> &mut Self {
        self.by_table(x, IntVar::constant(0), rows.into_iter().map(|(value, cost)| (value, 0, cost)))
    }

    /// `cost` is paid unless `x = value`.
    pub fn unless_value(&mut self, x: impl Into<IntVar>, value: i64, cost: i64) -> &mut Self {
        self.unless_distance(x, IntVar::constant(value), 0, cost)
    }

    pub(crate) fn add(
        &mut self,
        xs: impl IntoIterator<Item = impl Into<IntVar>>,
        ys: impl IntoIterator<Item = impl Into<IntVar>>,
        price: Price,
    ) -> &mut Self {
        price.amounts().for_each(|cost| self.note_negative(cost));
        if price.highest() > 0 {
            let (left, right) = (self.group(xs), self.group(ys));
            self.terms.terms.push(Term { left, right, price });
        }
        self
    }

    fn note_negative(&mut self, cost: i64) {
        self.first_negative = self.first_negative.or((cost < 0).then_some(cost));
    }

    fn group(&mut self, members: impl IntoIterator<Item = impl Into<IntVar>>) -> usize {
        let Terms { vars, groups, .. } = &mut self.terms;
        let id = |var| *self.var_ids.entry(var).or_insert_with(|| append(vars, var));
        let members = members.into_iter().map(Into::into).map(id).collect();
        *self.group_ids.entry(members).or_insert_with_key(|members| append(groups, members.clone()))
    }

    pub(crate) fn highest(&self) -> i128 {
        self.terms.highest()
    }

    pub(crate) fn post(self, flat: &mut Flat) -> Result<IntVar, Fault> {
        if let Some(cost) = self.first_negative {
            return Err(Fault::Invalid(format!("a cost of {cost} is negative; add a constant to all of its costs")));
        }
        self.terms.vars.iter().try_for_each(|&var| flat.domains.check_view(var))?;
        let total = flat.int_var(0, self.terms.highest(), false)?;
        flat.add_propagator(Arc::new(TotalCost::new(Arc::new(self.terms), total)), Lit::TRUE);
        Ok(total)
    }
}

fn append<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}
