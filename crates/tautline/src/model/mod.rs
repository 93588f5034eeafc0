//! What a user writes.

mod display;
mod evaluate;
mod export;
mod objectives;
mod propagation;
mod ranking;
mod routing;
mod scheduling;
mod shorthands;
mod solve;
mod solver;

use std::mem;
use std::ops::{Range, RangeInclusive};
use std::panic::Location;

pub use objectives::Correction;
pub use propagation::Propagation;
pub use ranking::Ranking;
pub use routing::{Fleet, Routes};
pub use solver::Solver;

use self::objectives::Soft;

use crate::constraints::formula::Flat;
use crate::constraints::{Constraint, Expr};
use crate::domain::{BoolVar, Domains, IntVar, Names, forget_comparison};
use crate::error::{Error, Fault};
use crate::presolve::{Objective, Structure};
use crate::search::{Solution, Strategy};

/// The values of a new variable: `0..=9` or `0..10`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no range of a variable",
    label = "write `0..=9` or `0..10`, with ends of type `i64`",
    note = "`int_var_from` takes a list of values"
)]
pub trait IntRange: Clone {
    #[doc(hidden)]
    fn ends(self) -> [i128; 2];
}

impl IntRange for RangeInclusive<i64> {
    fn ends(self) -> [i128; 2] {
        [*self.start(), *self.end()].map(i128::from)
    }
}

impl IntRange for Range<i64> {
    fn ends(self) -> [i128; 2] {
        [self.start.into(), i128::from(self.end) - 1]
    }
}

/// A variable that takes a hint of type `T`: any takes an `i64`, and a Boolean also a `bool`.
pub trait Hinted<T>: Into<IntVar> {}

impl<V: Into<IntVar>> Hinted<i64> for V {}

impl Hinted<bool> for BoolVar {}

impl Hinted<bool> for &BoolVar {}

/// Variables, constraints, an optional objective and a [`Strategy`].
///
/// No method here fails on the spot: the first fault is kept, with the place of the call, and solving returns it. Solving
/// leaves the model as it is, so you can add to it and solve again. The variables of a model are valid in its clones.
#[derive(Clone)]
pub struct Model {
    pub(crate) flat: Flat,
    pub(crate) objective: Option<Objective>,
    /// Those that count only among the best solutions for the ones before.
    later_objectives: Vec<Objective>,
    soft: Vec<Soft>,
    names: Names,
    hints: Vec<(IntVar, i64)>,
    strategy: Strategy,
    error: Option<Error>,
}

impl Model {
    /// A model without variables.
    pub fn new() -> Self {
        Self {
            flat: Flat::new(),
            objective: None,
            later_objectives: Vec::new(),
            soft: Vec::new(),
            names: Names::default(),
            hints: Vec::new(),
            strategy: Strategy::default(),
            error: None,
        }
    }

    /// Keeps the first fault, and carries on with `fallback`.
    #[track_caller]
    pub(crate) fn keep_fault<T>(&mut self, result: Result<T, Fault>, fallback: T) -> T {
        let place = Location::caller();
        forget_comparison();
        result.unwrap_or_else(|fault| {
            self.error.get_or_insert_with(|| fault.at(format!("{}:{}", place.file(), place.line())));
            fallback
        })
    }

    /// A new variable over a range, within [`MIN_VALUE`](crate::MIN_VALUE) and [`MAX_VALUE`](crate::MAX_VALUE). A wide
    /// range costs no more than a narrow one. An empty one makes the model infeasible.
    #[track_caller]
    pub fn int_var(&mut self, range: impl IntRange) -> IntVar {
        let [low, high] = range.ends();
        let var = self.flat.int_var(low, high, false);
        self.keep_fault(var, IntVar::constant(0))
    }

    /// `count` new variables over one range.
    #[track_caller]
    pub fn int_vars(&mut self, count: usize, range: impl IntRange) -> Vec<IntVar> {
        let mut vars = Vec::new();
        while vars.len() < count {
            vars.push(self.int_var(range.clone()));
        }
        vars
    }

    /// A new variable over a set of values, in any order.
    #[track_caller]
    pub fn int_var_from(&mut self, values: impl IntoIterator<Item = i64>) -> IntVar {
        let var = self.flat.int_var_from(values.into_iter().collect(), false);
        self.keep_fault(var, IntVar::constant(0))
    }

    /// A new Boolean variable.
    #[track_caller]
    pub fn bool_var(&mut self) -> BoolVar {
        BoolVar::of(self.int_var(0..=1))
    }

    /// `count` new Boolean variables.
    #[track_caller]
    pub fn bool_vars(&mut self, count: usize) -> Vec<BoolVar> {
        self.int_vars(count, 0..=1).into_iter().map(BoolVar::of).collect()
    }

    /// A variable that equals `expr`, to branch on or to read from a solution. The expression must then be defined.
    #[track_caller]
    pub fn var_of(&mut self, expr: impl Into<Expr>) -> IntVar {
        let var = self.flat.var_of(&expr.into());
        let var = self.keep_fault(var, IntVar::constant(0));
        self.flat.hidden[var.index()] = false;
        var
    }

    /// A Boolean variable that is true exactly where `constraint` holds.
    #[track_caller]
    pub fn reify(&mut self, constraint: impl Into<Constraint>) -> BoolVar {
        let var = self.flat.indicator(constraint.into());
        let var = self.keep_fault(var, BoolVar::FALSE);
        self.flat.hidden[var.as_int().index()] = false;
        var
    }

    /// Adds a constraint, a literal, a Boolean variable or a [`Propagator`](crate::Propagator).
    #[track_caller]
    pub fn add(&mut self, constraint: impl Into<Constraint>) {
        let added = self.flat.add(constraint.into(), self.flat.scope());
        self.keep_fault(added, ());
    }

    /// Adds a constraint that a [`Core`](crate::Core) can blame by this name.
    #[track_caller]
    pub fn add_named(&mut self, name: impl Into<String>, constraint: impl Into<Constraint>) {
        let (flat, constraint) = (&mut self.flat, constraint.into());
        let added = flat.bool_var(true).and_then(|switch| {
            flat.selectors.push((switch.lit(), name.into()));
            flat.add(constraint, switch.lit())
        });
        self.keep_fault(added, ());
    }

    /// Asks for the least value of `objective`, in place of any earlier objective.
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        let var = self.var_of(objective);
        self.set_objective(Some(Objective { var, maximize: false }));
    }

    /// Asks for the greatest value of `objective`, in place of any earlier objective.
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        let var = -self.var_of(objective);
        self.set_objective(Some(Objective { var, maximize: true }));
    }

    /// What is minimised: the objective, or its negation if that is maximised.
    pub fn minimized(&self) -> Option<IntVar> {
        self.objective.map(|objective| objective.var)
    }

    /// Drops the objective, so that any solution will do.
    pub fn satisfy(&mut self) {
        self.set_objective(None);
    }

    /// An objective that was stated before, in whatever words, is taken as it was then.
    fn set_objective(&mut self, objective: Option<Objective>) {
        self.later_objectives.clear();
        let Strategy { workers, shelved, .. } = &mut self.strategy;
        // The bounds that a worker proves are for the objective that it was made for.
        shelved.extend(self.objective.map(|old| (old, mem::take(workers))));
        let is_restated = |(old, _): &(Objective, _)| {
            objective
                .is_some_and(|new| old.maximize == new.maximize && Structure::are_equal(&self.flat, old.var, new.var))
        };
        self.objective = objective;
        if let Some(place) = shelved.iter().position(is_restated) {
            let (old, returning) = shelved.remove(place);
            self.objective = Some(old);
            workers.extend(returning);
        }
        shelved.retain(|(_, workers)| !workers.is_empty());
    }

    /// Suggests a value, which the search tries first. Hints need not be complete or right; of two for one variable the
    /// later counts. Hints that make a solution are the first one found, so only a better one replaces it.
    #[track_caller]
    pub fn hint<T: Into<i64>>(&mut self, var: impl Hinted<T>, value: T) {
        let (var, value) = (var.into(), value.into());
        let checked = self.domains().check_view(var).map(|()| true);
        if self.keep_fault(checked, false) {
            self.hints.push((var, value));
        }
    }

    /// Replaces all hints by a solution of this model, or of an earlier state or a copy of it. Variables that it does not
    /// have get no hint.
    pub fn hint_solution(&mut self, solution: &Solution) {
        let vars = (1..self.domains().var_count()).map(|var| self.domains().var(var));
        self.hints = vars.filter_map(|var| Some((var, solution.get(var)?))).collect();
    }

    /// Gives a variable or a view the name by which it is shown and exported, for as long as this model or a copy lives.
    /// Copies share the names of their common variables.
    #[track_caller]
    pub fn name(&mut self, var: impl Into<IntVar>, name: impl AsRef<str>) {
        let var = var.into();
        let checked = self.domains().check_view(var).map(|()| var.index() != 0);
        if self.keep_fault(checked, false) {
            self.names.give(var, name.as_ref(), (self.flat.domains.lb(var), self.flat.domains.ub(var)) == (0, 1));
        }
    }

    /// Names the variables `name[0]`, `name[1]` and so on.
    #[track_caller]
    pub fn name_all(&mut self, vars: impl IntoIterator<Item = impl Into<IntVar>>, name: impl AsRef<str>) {
        for (place, var) in vars.into_iter().enumerate() {
            self.name(var, format!("{}[{place}]", name.as_ref()));
        }
    }

    /// Drops all hints.
    pub fn clear_hints(&mut self) {
        self.hints.clear();
    }

    /// The first fault met while building, which solving would return.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// How the model is searched. Assign [`Strategy::default()`] to it to start afresh.
    pub fn strategy_mut(&mut self) -> &mut Strategy {
        &mut self.strategy
    }

    /// The domains as declared, less what constraints on a single variable rule out. Ask it only about this model's
    /// variables.
    pub fn domains(&self) -> &Domains {
        &self.flat.domains
    }
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}
