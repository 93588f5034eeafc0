//! Several objectives, and constraints that may be broken.

use std::borrow::Cow;
use std::mem;

use super::Model;
use crate::constraints::{Constraint, Expr, sum};
use crate::domain::{BoolVar, IntVar, Lit};
use crate::error::{Error, Fault};
use crate::presolve::Objective;
use crate::search::{Settings, Solution, Status, Strategy};

#[derive(Clone)]
pub(super) struct Soft {
    name: String,
    holds: BoolVar,
    /// Zero once the user has taken it into an objective.
    weight: i64,
}

/// Named constraints without which a model has a solution.
#[derive(Clone, Debug)]
pub struct Correction {
    names: Vec<String>,
    solution: Solution,
    is_least: bool,
}

impl Correction {
    /// In the order added.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One that keeps all other constraints.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Whether it is proved that no fewer will do. It is unless a limit was reached.
    pub fn is_least(&self) -> bool {
        self.is_least
    }
}

impl Model {
    /// Among the solutions that are best for the objectives so far, asks for the least value of this one.
    ///
    /// The objectives are solved in turn, each but the last within 60% of what is left of the limits. `Optimal` means that all
    /// are proved. The objective and the bound of an outcome are those of the first; read the others with
    /// [`Solution::evaluate`].
    #[track_caller]
    pub fn then_minimize(&mut self, objective: impl Into<Expr>) {
        let var = self.var_of(objective);
        self.append_objective(Objective { var, maximize: false });
    }

    /// As [`then_minimize`](Self::then_minimize), for the greatest value.
    #[track_caller]
    pub fn then_maximize(&mut self, objective: impl Into<Expr>) {
        let var = -self.var_of(objective);
        self.append_objective(Objective { var, maximize: true });
    }

    fn append_objective(&mut self, objective: Objective) {
        if self.objective.is_some() {
            self.later_objectives.push(objective)
        } else {
            self.set_objective(Some(objective))
        }
    }

    /// Adds a constraint that may be broken at the cost of `weight`, and returns whether it holds.
    ///
    /// The cost is added to the first objective, or taken from it if that is maximised. Without one it is the objective.
    #[track_caller]
    pub fn add_soft(&mut self, name: impl Into<String>, weight: i64, constraint: impl Into<Constraint>) -> BoolVar {
        let (name, holds) = (name.into(), self.reify(constraint));
        let checked =
            if weight < 0 { Err(Fault::Invalid(format!("the weight of {name:?} is negative"))) } else { Ok(weight) };
        let weight = self.keep_fault(checked, 0);
        self.soft.push(Soft { name, holds, weight });
        holds
    }

    /// The cost of the soft constraints that were added since the last call. From now on they count only where you use it, as
    /// in a [later objective](Self::then_minimize).
    pub fn take_soft_cost(&mut self) -> Expr {
        sum(self.soft.iter_mut().filter(|soft| soft.weight > 0).map(|soft| !soft.holds * mem::take(&mut soft.weight)))
    }

    /// The names of the soft constraints that a solution breaks, in the order added.
    pub fn broken(&self, solution: &Solution) -> Vec<&str> {
        self.soft.iter().filter(|soft| solution.get(soft.holds) == Some(0)).map(|soft| &*soft.name).collect()
    }

    pub(super) fn has_soft_cost(&self) -> bool {
        self.soft.iter().any(|soft| soft.weight > 0)
    }

    /// The model with the cost of its soft constraints in its first objective.
    pub(super) fn with_soft_cost(&self) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        if self.has_soft_cost() {
            let model = model.to_mut();
            let (cost, later) = (model.take_soft_cost(), mem::take(&mut model.later_objectives));
            let total = model.flat.var_of(&(cost + self.minimized().unwrap_or(IntVar::constant(0))));
            match total {
                Ok(var) => model
                    .set_objective(Some(Objective { var, maximize: self.objective.is_some_and(|own| own.maximize) })),
                Err(fault) => _ = model.error.get_or_insert(fault.at("the objective with the soft constraints")),
            }
            model.later_objectives = later;
        }
        model
    }

    /// The fewest [named constraints](Self::add_named) to drop, so that there is a solution with these assumptions. `None` if
    /// dropping all is not enough, and [`Error::Interrupted`] if a limit comes before any solution. Objectives are ignored.
    #[track_caller]
    pub fn fewest_to_drop<'a>(
        &self,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
        settings: impl Into<Settings<'a>>,
    ) -> Result<Option<Correction>, Error> {
        let (assumptions, mut model) = (self.checked_assumptions(assumptions)?, self.clone());
        let scopes = model.flat.scopes.clone();
        let named: Vec<_> = model.flat.selectors.extract_if(.., |selector| !scopes.contains(&selector.0)).collect();
        assumptions.into_iter().for_each(|lit| model.add(lit));
        // A worker or a bound may take the named constraints for granted.
        (model.strategy, model.soft) = (Strategy::default(), Vec::new());
        model.maximize(sum(named.iter().map(|selector| selector.0)));
        let outcome = model.solve(settings)?;
        let Some(solution) = outcome.solution() else {
            return if outcome.status() == Status::Infeasible { Ok(None) } else { Err(Error::Interrupted) };
        };
        let names = named.into_iter().filter(|selector| !solution[selector.0]).map(|selector| selector.1).collect();
        Ok(Some(Correction {
            names,
            solution: solution.with_objective(None),
            is_least: outcome.status() == Status::Optimal,
        }))
    }
}
