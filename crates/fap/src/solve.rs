//! From an instance to an answer.

use std::time::{Duration, Instant};

use tautline::{Limits, Settings, Solution, Status, Strategy};

use crate::check::{channels_by_cell, interference};
use crate::compile::compile_within;
use crate::replan::{restore, valid_start};
use crate::search::InterferenceGraph;
use crate::{Answer, Compiled, Error, Instance, Objective, Options, Plan, Trx, conflict, search};

/// Putting TRXs back on their channels of the start may take this long after a limit is reached.
const RESTORING_GRACE: Duration = Duration::from_millis(25);
/// A plan is taken as refused when the engine meets so many conflicts in completing it.
const COMPLETION_CONFLICTS: u64 = 1000;

/// Plans a network. Give it a limit: it improves the plan until it has proved one optimal, which only small networks allow.
pub fn solve<'a>(instance: &Instance, options: &Options, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
    let (started, settings) = (Instant::now(), settings.into().started());
    let start = valid_start(instance, options);
    let mut answer = match compile_within(instance, options, settings.get_limits())? {
        Some(compiled) => compiled.solve_from(start, settings)?,
        None => Answer::without_search(start),
    };
    answer.stats.seconds = started.elapsed().as_secs_f64();
    Ok(answer)
}

impl Compiled<'_> {
    /// Solves the model as it now stands.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
        let settings = settings.into().started();
        // Only the engine can tell whether an edited model still allows the start.
        self.solve_from(if self.edited { None } else { valid_start(self.instance, &self.options) }, settings)
    }

    /// `start` is a plan of the model, and the time of `settings` has started.
    fn solve_from(&self, start: Option<(Plan, f64)>, settings: Settings) -> Result<Answer, Error> {
        let limits = settings.get_limits().clone();
        let replanning = self.graph.as_ref().filter(|_| self.options.start.is_some());
        let settings = match limits.time().filter(|_| replanning.is_some()) {
            // Restoring takes a few passes over the network, and in an edited model a few searches.
            Some(time) => {
                let kept_back = if self.edited { time / 10 } else { self.compile_time.min(time / 10) };
                settings.limits(limits.clone().with_time(time - kept_back).started())
            }
            None => settings,
        };
        let outcome = match self.graph.as_ref().filter(|_| self.options.method.is_constructive()) {
            Some(graph) => search::construct_and_improve(self, graph, settings)?,
            None => self.model.solve(settings)?,
        };
        let is_about_interference = self.is_about_interference();
        let best = outcome.solution().map(|solution| {
            let plan = match replanning {
                Some(graph) => self.plan_of(self.restored(graph, solution, is_about_interference, &limits)),
                None => self.plan(solution),
            };
            let cost = interference(self.instance, &channels_by_cell(self.instance, &plan));
            (plan, cost)
        });
        let (stats, history) = (*outcome.stats(), outcome.history().to_vec());
        let mut answer = Answer { status: outcome.status(), best, bound: None, conflict: Vec::new(), stats, history };
        let beats = |start: f64| is_about_interference && answer.objective().is_some_and(|best| best < start);
        if let Some(start) = start.filter(|start| !beats(start.1)) {
            answer.best = Some(start);
            answer.status = if answer.status == Status::Optimal { Status::Optimal } else { Status::Feasible };
        }
        if self.options.threshold.is_some() {
            answer.status = if answer.best.is_some() { Status::Feasible } else { Status::Unknown };
            answer.history.iter_mut().for_each(|step| step.bound = None);
        } else if answer.status == Status::Infeasible {
            answer.conflict = conflict::find(self, limits.after(&stats))?;
        } else if is_about_interference {
            answer.bound = Some(outcome.bound().unwrap_or(0) as f64 / self.scale);
            answer.reconcile_rounding();
        }
        Ok(answer)
    }

    /// Not if the user has given the model another objective.
    fn is_about_interference(&self) -> bool {
        self.options.objective == Objective::Interference && self.model.minimized() == self.interference()
    }

    /// The channels of `best`, with every TRX back on its channel of the start that gains nothing by leaving it.
    fn restored(&self, graph: &InterferenceGraph, best: &Solution, counts_costs: bool, limits: &Limits) -> Vec<i64> {
        let found = best.values(&graph.vars);
        let is_short = limits.is_cancelled() || limits.time().is_some_and(|time| time < RESTORING_GRACE);
        let limits = if is_short { &Limits::none().with_time(RESTORING_GRACE).started() } else { limits };
        let restored = restore(graph, found.clone(), counts_costs, limits, |_| true);
        if !self.edited || restored == found {
            return restored;
        }
        let mut left = limits.clone();
        let mut allows = |channels: &[i64]| {
            let mut model = self.model.clone();
            *model.strategy_mut() = Strategy::default();
            model.strategy_mut().local_search(false);
            graph.vars.iter().zip(channels).for_each(|(var, &channel)| model.add(var.eq(channel)));
            let Ok(outcome) = model.solve(left.clone().with_conflicts(COMPLETION_CONFLICTS)) else { return false };
            left = left.after(outcome.stats());
            outcome.solution().is_some_and(|solution| counts_costs || solution.objective() == best.objective())
        };
        if allows(&restored) { restored } else { restore(graph, found, counts_costs, limits, allows) }
    }

    /// The plan in a solution of the model, as a [callback](Settings::on_solution) gets one.
    pub fn plan(&self, solution: &Solution) -> Plan {
        self.plan_of(solution.values(self.channels.iter().flatten()))
    }

    /// `channels` runs through all cells.
    fn plan_of(&self, channels: Vec<i64>) -> Plan {
        let (mut plan, mut channels) = (Plan::new(), channels.into_iter());
        for (index, cell) in self.instance.cells.iter().enumerate() {
            let trxs =
                self.options.started(self.instance, index).zip(&mut channels).map(|(started, channel)| match started {
                    Trx::Fixed(_) => Trx::Fixed(channel),
                    _ => Trx::Changeable(channel),
                });
            plan.set(&cell.id, trxs);
        }
        plan
    }
}
