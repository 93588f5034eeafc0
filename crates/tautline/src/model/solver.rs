//! A model with an engine that lives between solves.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;

use super::Model;
use crate::domain::{IntVar, Lit};
use crate::error::{Error, Fault};
use crate::presolve::Objective;
use crate::search::{Core, Limits, Live, Outcome, Settings, Solution, Stated, Status};

/// The values of a variable are listed only up to so many.
const MOST_VALUES: u64 = 1 << 20;

/// What [`Solver::pop`] goes back to.
struct Scope {
    selectors: usize,
    soft: usize,
    objectives: (Option<Objective>, Vec<Objective>),
    hints: Vec<(IntVar, i64)>,
    is_infeasible: bool,
}

/// A [`Model`] for many questions in a row, as in a configurator.
///
/// It keeps one engine, with its learned clauses and its last solution, across assumptions, added variables and constraints,
/// and scopes. It dereferences to its model, so you add to it as to that. A question that this engine does not settle in about
/// 0.2 s goes to the whole portfolio, as does every question under branchers, soft constraints or several objectives.
///
/// ```
/// use tautline::prelude::*;
///
/// let mut solver = tautline::Solver::new(Model::new());
/// let (doors, roof) = (solver.int_var(2..=5), solver.bool_var());
/// solver.add_named("a soft roof has two doors", doors.eq(2).only_if(roof));
/// assert_eq!(solver.possible_values([doors], [roof], Limits::none())?, [[2]]);
///
/// solver.push();
/// solver.add(doors.ge(4));
/// let core = solver.why_not(roof, Vec::<Lit>::new(), Limits::none())?.unwrap();
/// assert_eq!(core.names(), ["a soft roof has two doors"]);
/// solver.pop();
/// assert_eq!(solver.solve_assuming([roof], Limits::none())?.status(), Status::Feasible);
/// # Ok::<(), tautline::Error>(())
/// ```
pub struct Solver {
    model: Model,
    live: Live,
    scopes: Vec<Scope>,
}

impl Solver {
    /// The engine is built at the first question.
    pub fn new(model: Model) -> Self {
        Self { model, live: Live::default(), scopes: Vec::new() }
    }

    /// The model, with the constraints of the scopes that are open.
    pub fn into_model(mut self) -> Model {
        self.model.flat.units = None;
        self.model
    }

    /// Opens a scope. Its constraints, objectives and hints last until [`pop`](Self::pop); its variables stay.
    #[track_caller]
    pub fn push(&mut self) {
        let model = &mut self.model;
        let switch = model.flat.bool_var(true).map(|switch| Some(switch.lit()));
        let Some(switch) = model.keep_fault(switch, None) else { return };
        self.scopes.push(Scope {
            selectors: model.flat.selectors.len(),
            soft: model.soft.len(),
            objectives: (model.objective, model.later_objectives.clone()),
            hints: model.hints.clone(),
            is_infeasible: model.flat.infeasible,
        });
        model.flat.selectors.push((switch, String::new()));
        model.flat.scopes.push(switch);
    }

    /// Closes the last scope, and says whether there was one. What was learned without its constraints stays.
    pub fn pop(&mut self) -> bool {
        let model = &mut self.model;
        let Some((scope, _)) = self.scopes.pop().and_then(|scope| Some((scope, model.flat.scopes.pop()?))) else {
            return false;
        };
        let closed = model.flat.selectors.split_off(scope.selectors.min(model.flat.selectors.len()));
        closed.into_iter().for_each(|(switch, _)| model.flat.add_clause([!switch]));
        model.soft.truncate(scope.soft);
        model.set_objective(scope.objectives.0);
        (model.later_objectives, model.hints, model.flat.infeasible) =
            (scope.objectives.1, scope.hints, scope.is_infeasible);
        true
    }

    /// As [`Model::solve`]. If there is no solution, [`Outcome::core`] has the named constraints that conflict.
    pub fn solve<'a>(&mut self, settings: impl Into<Settings<'a>>) -> Result<Outcome, Error> {
        self.solve_assuming(Vec::<Lit>::new(), settings)
    }

    /// As [`Model::solve_assuming`]. The solution stays near the last one, and is that one if it still fits.
    #[track_caller]
    pub fn solve_assuming<'a>(
        &mut self,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
        settings: impl Into<Settings<'a>>,
    ) -> Result<Outcome, Error> {
        let assumptions = self.model.checked_assumptions(assumptions)?;
        if !self.model.has_soft_cost() && self.model.later_objectives.is_empty() {
            let (stated, live) = self.parts()?;
            return live.solve(stated, &assumptions, true, settings.into());
        }
        let outcome = self.model.optimize(Some(&assumptions), settings.into())?;
        outcome.solution().into_iter().for_each(|solution| self.live.remember(solution.clone()));
        Ok(outcome)
    }

    /// That of the last question which had one.
    pub fn last_solution(&self) -> Option<&Solution> {
        self.live.last.as_ref()
    }

    fn parts(&mut self) -> Result<(Stated<'_>, &mut Live), Error> {
        self.live.units.append(self.model.flat.units.get_or_insert_default());
        Ok((self.model.checked()?, &mut self.live))
    }

    /// Any solution, or a core. Reaching a limit is an error.
    fn decide(&mut self, assumptions: &[Lit], is_blaming: bool, limits: &mut Limits) -> Result<Outcome, Error> {
        let (stated, live) = self.parts()?;
        let strategy = stated.without_objective();
        let outcome = live.solve(
            Stated { objective: None, strategy: &strategy, ..stated },
            assumptions,
            is_blaming,
            limits.clone().into(),
        )?;
        *limits = limits.after(outcome.stats());
        if outcome.status() == Status::Unknown { Err(Error::Interrupted) } else { Ok(outcome) }
    }

    /// For each of `vars`, in rising order, the values that it has in some solution with these assumptions. Objectives are
    /// ignored. The error is [`Error::Interrupted`] if a limit comes first.
    #[track_caller]
    pub fn possible_values(
        &mut self,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
        limits: Limits,
    ) -> Result<Vec<Vec<i64>>, Error> {
        let (vars, mut assumed): (Vec<IntVar>, _) =
            (vars.into_iter().map(Into::into).collect(), self.model.checked_assumptions(assumptions)?);
        let check = |&var: &IntVar| match self.domains().check_view(var).map(|()| self.domains().size(var))? {
            ..=MOST_VALUES => Ok(self.domains().values(var).collect()),
            _ => Err(Fault::Invalid(format!("{var} has more than {MOST_VALUES} values"))),
        };
        let mut all: Vec<Vec<i64>> =
            vars.iter().map(check).collect::<Result<_, _>>().map_err(|fault| fault.at("the variables to list"))?;
        let (mut limits, mut untried, mut seen) = (limits.started(), all.clone(), FxHashSet::default());
        let mut found = self.decide(&assumed, false, &mut limits)?.solution().cloned();
        let (first, mut place) = (found.clone(), 0);
        while first.is_some() && place < vars.len() {
            if let Some(solution) = found.take() {
                // The next solution should show as many new values as it can.
                let mut targets = solution.raw_values().to_vec();
                for (own, &var) in vars.iter().enumerate().skip(place) {
                    seen.insert((own, solution[var]));
                    while untried[own].pop_if(|value| seen.contains(&(own, *value))).is_some() {}
                    untried[own]
                        .last()
                        .and_then(|&value| var.preimage(value))
                        .into_iter()
                        .for_each(|value| targets[var.index()] = value);
                }
                self.live.steer(targets);
            }
            match untried[place].pop() {
                None => place += 1,
                Some(value) if seen.contains(&(place, value)) => {}
                Some(value) => {
                    assumed.push(vars[place].eq(value));
                    found = self.decide(&assumed, false, &mut limits)?.solution().cloned();
                    assumed.pop();
                }
            }
        }
        // The next answer should be near the last that the user has seen.
        first.into_iter().for_each(|first| self.live.return_to(first));
        all.iter_mut().enumerate().for_each(|(own, values)| values.retain(|&value| seen.contains(&(own, value))));
        Ok(all)
    }

    /// A minimal set of assumptions and named constraints that rule `wanted` out, or `None` if some solution has it. The error
    /// is [`Error::Interrupted`] if a limit comes first.
    #[track_caller]
    pub fn why_not(
        &mut self,
        wanted: impl Into<Lit>,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
        limits: Limits,
    ) -> Result<Option<Core>, Error> {
        let (wanted, assumptions) =
            (self.model.checked_assumptions([wanted])?[0], self.model.checked_assumptions(assumptions)?);
        // A scope is never blamed, and neither is this.
        self.model.flat.scopes.push(wanted);
        let last = self.live.last.clone();
        let outcome = self.decide(&[&[wanted], &assumptions[..]].concat(), true, &mut limits.started());
        self.model.flat.scopes.pop();
        last.into_iter().for_each(|last| self.live.remember(last));
        Ok(outcome?.core().cloned())
    }
}

impl From<Model> for Solver {
    fn from(model: Model) -> Self {
        Self::new(model)
    }
}

impl Deref for Solver {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl DerefMut for Solver {
    fn deref_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("model", &self.model).field("scopes", &self.scopes.len()).finish_non_exhaustive()
    }
}
