//! Running the searches and reading their solutions.

use std::borrow::Cow;
use std::time::Instant;

use tautline::{Limits, Model, Outcome, Settings, Stats, Status, any_of};

use crate::compile::{compile_within, valid_start};
use crate::{Alternative, Answer, Bill, Compiled, Error, Instance, Money, Options, Plan, check, conflict};

/// After a limit is reached, tidying the plan looks at no more than so many pairs of contract and service.
const TIDYING_PAIRS: usize = 1_000_000;

/// Finds the cheapest plan, or why there is none.
pub fn solve<'a>(instance: &Instance, options: &Options, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
    let (started, settings) = (Instant::now(), settings.into().started());
    let mut answer = match compile_within(instance, options, settings.get_limits())? {
        Some(compiled) => compiled.solve(settings)?,
        None => Answer::unknown(options).unless_beaten_by(valid_start(instance, options)),
    };
    answer.stats.seconds = started.elapsed().as_secs_f64();
    Ok(answer)
}

impl Compiled {
    /// Solves the model as it is now. The callbacks of `settings` follow the search for the best plan, not
    /// those for alternatives.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
        let started = Instant::now();
        let mut rounds = Rounds { settings: settings.into().started(), stats: Stats::default() };
        let outcome = self.model.solve(rounds.settings.reborrow())?;
        rounds.stats = *outcome.stats();
        let (status, best, history) = (outcome.status(), self.decode(&outcome)?, outcome.history().to_vec());
        let bound = outcome.bound().filter(|_| self.model.minimized() == Some(self.bill()));
        let bound = bound.map(|bound| self.instance.grain * bound);
        let mut answer = Answer { status, best, bound, history, ..Answer::unknown(&self.options) };
        if !self.edited {
            answer.best.iter_mut().for_each(|best| drop_idle_contracts(&self.instance, best, rounds.limits()));
            answer = answer.unless_beaten_by(valid_start(&self.instance, &self.options));
        }
        match outcome.status() {
            Status::Optimal => self.find_alternatives(&mut answer, &mut rounds)?,
            Status::Infeasible => {
                answer.alternatives_complete = true;
                answer.conflict = conflict::explain(&self.instance, self.edited, &mut rounds)?;
            }
            Status::Feasible | Status::Unknown => {}
        }
        rounds.stats.seconds = started.elapsed().as_secs_f64();
        Ok(Answer { stats: rounds.stats, ..answer })
    }

    fn find_alternatives(&self, answer: &mut Answer, rounds: &mut Rounds) -> Result<(), Error> {
        let mut model = Cow::Borrowed(&self.model);
        while answer.alternatives.len() < self.options.alternatives {
            let Some(last) = answer.alternatives.last().or(answer.best.as_ref()) else { break };
            let counts = self.variables.counts.iter().zip(self.instance.contracts.iter());
            model.to_mut().add(any_of(counts.map(|(count, contract)| count.ne(last.plan.count(&contract.name)))));
            let outcome = rounds.solve(&model, None)?;
            match outcome.status() {
                Status::Optimal => answer.alternatives.extend(self.decode(&outcome)?),
                Status::Infeasible => break,
                Status::Feasible | Status::Unknown => return Ok(()),
            }
        }
        answer.alternatives_complete = true;
        Ok(())
    }

    fn decode(&self, outcome: &Outcome) -> Result<Option<Alternative>, Error> {
        let Some(solution) = outcome.solution() else { return Ok(None) };
        let (variables, counts) = (&self.variables, solution.values(self.counts().iter().copied()));
        let units = if variables.units.is_empty() {
            self.instance.flat.spread(&counts)?.unwrap_or_default()
        } else {
            variables.units.iter().map(|carried| solution.values(carried.iter().map(|units| units.all))).collect()
        };
        let plan = Plan::from_arrays(&self.instance, &counts, &units);
        // The engine has checked the solution, so this fails only if the whole model was swapped for another.
        let bill = Bill::new(&self.instance, &plan).map_err(|violations| {
            tautline_io::Error::invalid(format!("the model's solution is no plan: {}", violations[0]))
        })?;
        Ok(Some(Alternative { plan, bill }))
    }
}

/// A free contract that carries nothing makes no difference to the search, but nobody wants to sign it.
fn drop_idle_contracts(instance: &Instance, best: &mut Alternative, limits: &Limits) {
    let idle = best.bill.contracts.iter().filter(|part| part.services.is_empty() && part.total() == Money::ZERO);
    // Each try is a check of the whole plan. A few are worth the wait even when the time is up.
    let names: Vec<_> = idle.map(|part| part.contract.clone()).collect();
    let few = TIDYING_PAIRS / (instance.contracts.len() * instance.services.len()).max(1);
    for (_, name) in names.into_iter().enumerate().take_while(|&(tries, _)| tries < few || !limits.is_reached()) {
        let plan = best.plan.without(&name);
        if check(instance, &plan).is_ok() {
            best.plan = plan;
            best.bill.contracts.retain(|part| part.contract != name);
        }
    }
}

/// Searches in a row, which share the limits.
pub(crate) struct Rounds<'a> {
    settings: Settings<'a>,
    stats: Stats,
}

impl Rounds<'_> {
    pub fn limits(&self) -> &Limits {
        self.settings.get_limits()
    }

    pub fn solve(&mut self, model: &Model, solutions: Option<u64>) -> Result<Outcome, Error> {
        let limits = solutions.into_iter().fold(self.limits().after(&self.stats), Limits::with_solutions);
        let outcome = model.solve(self.settings.reborrow().limits(limits).on_solution(|_| {}).on_progress(|_| {}))?;
        // Its solutions are not improvements of the answer.
        let solutions = self.stats.solutions;
        self.stats += *outcome.stats();
        self.stats.solutions = solutions;
        Ok(outcome)
    }
}
