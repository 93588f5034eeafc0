//! The ways to put a question to a model.

use super::{Model, Propagation};
use crate::domain::{IntVar, Lit};
use crate::error::Error;
use crate::search::{self, Limits, Outcome, Settings, Solutions, Stated};

impl Model {
    /// The model for a search, if building it met no fault.
    pub(crate) fn checked(&self) -> Result<Stated<'_>, Error> {
        self.error.clone().map_or(Ok(()), Err)?;
        let mut named = self.strategy.vars();
        named.try_for_each(|var| self.domains().check_view(var)).map_err(|fault| fault.at("the strategy"))?;
        Ok(Stated { flat: &self.flat, objective: self.objective, hints: &self.hints, strategy: &self.strategy })
    }

    /// Looks for a solution, and for the best one if there is an objective.
    ///
    /// Every solution is checked against every constraint. A panic in a propagator, brancher, worker or callback ends all
    /// threads and reaches the caller.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Outcome, Error> {
        self.optimize(None, settings.into())
    }

    /// Solves as if the `assumptions` were constraints. If there is no solution, [`Outcome::core`] has a minimal set of
    /// assumptions and named constraints that conflict.
    #[track_caller]
    pub fn solve_assuming<'a>(
        &self,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
        settings: impl Into<Settings<'a>>,
    ) -> Result<Outcome, Error> {
        self.optimize(Some(&self.checked_assumptions(assumptions)?), settings.into())
    }

    #[track_caller]
    pub(super) fn checked_assumptions(
        &self,
        assumptions: impl IntoIterator<Item = impl Into<Lit>>,
    ) -> Result<Vec<Lit>, Error> {
        let mut lits: Vec<Lit> = Vec::new();
        for (index, assumption) in assumptions.into_iter().enumerate() {
            let lit = assumption.into();
            self.domains().check_lit(lit).map_err(|fault| fault.at(format!("assumption {index}")))?;
            lits.push(lit);
        }
        Ok(lits)
    }

    /// With `assumptions`, a model without solution gets a core.
    pub(super) fn optimize(&self, assumptions: Option<&[Lit]>, settings: Settings) -> Result<Outcome, Error> {
        let model = self.with_soft_cost();
        let stated = model.checked()?;
        let solve = |settings: Settings| match assumptions {
            Some(assumptions) => search::solve_assuming(stated, assumptions, settings),
            None => search::solve(stated, settings),
        };
        match &model.later_objectives[..] {
            [] => solve(settings),
            later => search::solve_in_stages(stated, later, solve, assumptions.unwrap_or_default(), settings),
        }
    }

    /// Asks why there is no solution: [`Outcome::core`] has a minimal set of [named constraints](Self::add_named) that
    /// conflict. If there is a solution the outcome has one; the objective is ignored.
    pub fn conflict<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Outcome, Error> {
        let stated = self.checked()?;
        search::solve_assuming(
            Stated { objective: None, strategy: &stated.without_objective(), ..stated },
            &[],
            settings.into(),
        )
    }

    /// Enumerates all solutions, lazily and on one thread. The objective and workers are ignored.
    pub fn solutions<'a>(&'a self, settings: impl Into<Settings<'a>>) -> Result<Solutions<'a>, Error> {
        Ok(Solutions::new(self.checked()?, self.flat.hidden.clone(), settings.into()))
    }

    /// As [`solutions`](Self::solutions), but with one solution for each combination of values of `vars`.
    pub fn solutions_over<'a>(
        &'a self,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        settings: impl Into<Settings<'a>>,
    ) -> Result<Solutions<'a>, Error> {
        let mut hidden = vec![true; self.domains().var_count()];
        for var in vars.into_iter().map(Into::into) {
            self.domains().check_view(var).map_err(|fault| fault.at("the variables to enumerate"))?;
            hidden[var.index()] = false;
        }
        Ok(Solutions::new(self.checked()?, hidden, settings.into()))
    }

    /// Propagates without searching, so that you can read the domains, decide and undo. The time limit and the cancel
    /// handle apply to each step.
    pub fn propagation(&self, limits: Limits) -> Result<Propagation, Error> {
        Propagation::new(self.checked()?.flat, limits)
    }
}
