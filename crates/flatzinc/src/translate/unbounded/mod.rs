//! Variables without bounds. The engine confines them to ±2⁶⁰, so its proofs are about that range. This module decides
//! whether they hold for all integers too: by bounds that the constraints imply (`bounds`), or because a solution outside
//! the range would imply one inside (`small_solutions`). It also proves an objective unbounded (`ray`).

mod bounds;
mod ray;
mod small_solutions;

use tautline::Limits;
use tautline_io::Result;

use self::bounds::Bounds;
use super::item::Item;
use crate::poll::Poll;
use crate::syntax::{Goal, Instance, Value, Var};

/// The part of an instance that has *open* variables: those not known to lie within the engine's range.
pub(crate) struct Unbounded<'a> {
    instance: &'a Instance,
    /// The constraints on variables declared without bounds, before any simplification.
    items: Vec<Item<'a>>,
    bounds: Bounds,
    /// From any solution, the objective can be improved without end.
    pub has_ray: bool,
    /// Any solution lies outside the range, so that finding none inside proves nothing.
    pub is_out_of_range: bool,
}

impl<'a> Unbounded<'a> {
    /// `None` if the range cuts off no solution.
    pub(super) fn find(instance: &'a Instance, items: &[Item<'a>], poll: &Poll) -> Result<Option<Self>> {
        let mut bounds = Bounds::declared(instance, poll)?;
        if bounds.is_settled() {
            return Ok(None);
        }
        let mut touching = Vec::new();
        for item in items {
            poll.step(item.size)?;
            if bounds.open_in(item).next().is_some() {
                touching.push(item.clone());
            }
        }
        bounds.propagate(instance, &touching, poll)?;
        if bounds.is_settled() {
            return Ok(None);
        }
        let has_ray = match objective(instance) {
            Some((var, maximize)) if bounds.is_open(var) => ray::exists(&touching, &bounds, var, maximize, poll)?,
            _ => false,
        };
        let is_out_of_range =
            bounds.is_out_of_range() && !small_solutions::suffice(instance, &touching, &bounds, None, poll)?;
        Ok(Some(Self { instance, items: touching, bounds, has_ray, is_out_of_range }))
    }

    /// Whether it is proved that the optimum within the range is that over all integers.
    pub fn confirms(&self, optimum: i64, limits: &Limits) -> bool {
        let Some((var, maximize)) = objective(self.instance) else { return true };
        let mut better = self.bounds.clone();
        if maximize {
            better.at_least(var, i128::from(optimum) + 1);
        } else {
            better.at_most(var, i128::from(optimum) - 1);
        }
        let proved = Poll::run(limits, |poll| {
            better.propagate(self.instance, &self.items, poll)?;
            Ok(better.is_settled()
                || small_solutions::suffice(self.instance, &self.items, &better, Some((var, optimum)), poll)?)
        });
        proved.unwrap_or(false)
    }
}

/// The objective's variable, and whether it is maximised.
fn objective(instance: &Instance) -> Option<(Var, bool)> {
    match instance.goal {
        Goal::Minimize(Value::Var(var)) => Some((var, false)),
        Goal::Maximize(Value::Var(var)) => Some((var, true)),
        _ => None,
    }
}
