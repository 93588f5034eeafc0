//! An allocation with a variable for each spot, for sizes at which one for each holder and slot costs more than the search.

use std::sync::Arc;

use super::Constraint;
use crate::domain::{Assignment, BoolVar, IntVar};
use crate::propagate::allocation::{Allocation, Spots};
use crate::propagate::{Conflict, Context, Description, Propagator, Scope, Statement};

/// Each holder has the slots in its `spots`, which are within the problem's, and is `met` exactly where those reach its goals.
///
/// It filters nothing until all spots are fixed, so it needs local search and a hint of some plan.
pub fn allocated(problem: Arc<Allocation>, spots: Arc<[Vec<IntVar>]>, met: Arc<[BoolVar]>) -> Constraint {
    Allocated { problem, spots, met }.into()
}

#[derive(Clone)]
struct Allocated {
    problem: Arc<Allocation>,
    spots: Arc<[Vec<IntVar>]>,
    met: Arc<[BoolVar]>,
}

impl Allocated {
    /// For each holder, that it is met or that it is not.
    fn outcomes(&self, spots: &Spots) -> impl Iterator<Item = BoolVar> {
        let holders = self.problem.holders.iter().zip(spots).zip(self.met.iter());
        holders.map(|((terms, own), &met)| if self.problem.is_met(terms, own) { met } else { !met })
    }

    fn read(&self, value: impl Fn(IntVar) -> i64) -> Spots {
        self.spots.iter().map(|own| own.iter().map(|&var| value(var) as usize).collect()).collect()
    }
}

impl Propagator for Allocated {
    fn scope(&self) -> Vec<IntVar> {
        self.spots.iter().flatten().copied().chain(self.met.iter().map(|met| met.as_int())).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let spots = self.read(|var| values.value(var));
        self.problem.allows(&spots) && self.outcomes(&spots).all(|outcome| values.is_true(outcome))
    }

    fn describe(&self, description: &mut Description) {
        description.means_more();
        description.implies(Statement::Allocation { problem: &self.problem, spots: &self.spots, met: &self.met });
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.spots.iter().flatten().rev().all(|&var| ctx.is_fixed(var)) {
            let spots = self.read(|var| ctx.lb(var));
            self.outcomes(&spots).try_for_each(|outcome| ctx.post(outcome, Scope))?;
        }
        self.check(ctx)
    }
}
