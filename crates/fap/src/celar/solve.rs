//! Solving, and the answer.

use std::time::Instant;

use tautline::{Progress, Settings, Solution, Stats, Status};

use super::compile::compile_within;
use super::{Compiled, Instance, Options, Plan, Requirement, check, conflict};
use crate::Error;

/// What a search found.
#[derive(Clone, Debug)]
pub struct Answer {
    status: Status,
    plan: Option<Plan>,
    objective: Option<i64>,
    bound: Option<i64>,
    conflict: Vec<Requirement>,
    stats: Stats,
    history: Vec<Progress>,
}

impl Answer {
    /// What was found and what was proved about the model's objective, which is that of the options unless you set
    /// another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The value of the plan, as [`check`] gives it.
    pub fn objective(&self) -> Option<i64> {
        self.objective
    }

    /// No plan has a lower value than this. A model with another objective proves no such bound.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// If there is no plan, a small set of requirements that cannot hold together. It is empty if the limits ran out
    /// first, or if a constraint of your own is to blame.
    pub fn conflict(&self) -> &[Requirement] {
        &self.conflict
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}

/// Plans radio links. Give it a limit: it improves the plan until it has proved one optimal.
pub fn solve<'a>(instance: &Instance, options: &Options, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
    let (started, settings) = (Instant::now(), settings.into().started());
    let mut answer = match compile_within(instance, options, settings.get_limits()) {
        Some(compiled) => compiled.solve(settings)?,
        None => Answer {
            status: Status::Unknown,
            plan: None,
            objective: None,
            bound: None,
            conflict: Vec::new(),
            stats: Stats::default(),
            history: Vec::new(),
        },
    };
    if answer.status == Status::Unknown
        && let Some((plan, value)) = initial_plan(instance, options)
    {
        (answer.status, answer.plan, answer.objective) = (Status::Feasible, Some(plan), Some(value));
    }
    answer.stats.seconds = started.elapsed().as_secs_f64();
    Ok(answer)
}

/// The initial frequencies with their value, if they are a complete and valid plan.
fn initial_plan(instance: &Instance, options: &Options) -> Option<(Plan, i64)> {
    let plan = instance.links.iter().map(|link| Some((&link.id, link.initial?))).collect::<Option<Plan>>()?;
    check(instance, &plan, options.objective).ok().map(|value| (plan, value))
}

impl Compiled<'_> {
    /// Solves the model as it now stands.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
        let settings = settings.into().started();
        let limits = settings.get_limits().clone();
        let outcome = self.model.solve(settings)?;
        let (status, stats) = (outcome.status(), *outcome.stats());
        let plan = outcome.solution().map(|solution| self.plan(solution));
        let objective = plan.as_ref().and_then(|plan| check(self.instance, plan, self.goal).ok());

        let bound = outcome.bound().filter(|_| self.model.minimized() == self.objective());
        let conflict = match status {
            Status::Infeasible => conflict::find(self.instance, self.goal, limits.after(&stats))?,
            _ => Vec::new(),
        };
        Ok(Answer { status, plan, objective, bound, conflict, stats, history: outcome.history().to_vec() })
    }

    /// The plan in a solution of the model, as a [callback](Settings::on_solution) gets one.
    pub fn plan(&self, solution: &Solution) -> Plan {
        self.instance.links.iter().zip(&self.frequencies).map(|(link, &var)| (&link.id, solution[var])).collect()
    }
}
