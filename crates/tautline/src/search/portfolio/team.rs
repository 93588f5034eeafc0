use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use super::{Member, Shared};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Cause, Domains, IntVar, Lit};
use crate::error::Error;
use crate::propagate::Halt;
use crate::relax::lagrangian::MAX_UNIT;
use crate::relax::{Decomposition, Lagrangian};
use crate::search::searcher::Role;
use crate::search::{Problem, Solution, Stats};

/// The conflicts allowed for completing a proposal.
const COMPLETION_CONFLICTS: u64 = 1000;
/// A worker that sees the search end may still hand in its best, if completing it takes no longer than this.
const COMPLETION_GRACE: Duration = Duration::from_millis(20);
/// The work that completing a proposal may take for each variable and constraint, whatever the limit.
const COMPLETION_TICKS: u64 = 200;
/// A worker's ticks are added to the total, and the limits are checked, about every 50 µs.
const TICKS_BETWEEN_CHECKS: u64 = 5000;

/// A search of your own that runs beside the complete one: a heuristic, a local search, a special-purpose bound.
/// [`Strategy::worker`](crate::Strategy::worker) adds it.
///
/// It need not know all of the model, since the engine checks what it [proposes](Team::propose).
pub trait Worker {
    /// Works for one turn, which is over when [`Team::spend`] returns `false`. A worker that cannot pause may go on
    /// until [`Team::stopped`].
    fn run(&mut self, team: &mut Team) -> Turn;
}

/// What a [`Worker`] says after its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turn {
    /// It wants another.
    Continue,
    /// It has nothing more to offer.
    Finished,
}

/// A [`Worker`]'s link to the rest of the search. Objectives and bounds are in the model's own sense.
pub struct Team<'a> {
    pub(crate) problem: Arc<Problem<'a>>,
    pub(in crate::search) shared: &'a Shared<'a>,
    thread: usize,
    threads: usize,
    seeds: fastrand::Rng,
    /// The search that completes proposals, made when first needed.
    completer: Option<Member<'a>>,
    pub(in crate::search) turn_length: u64,
    pub(in crate::search) turn_spent: u64,
    /// The complete searches that start from now on are interrupted after so many ticks.
    pub(super) most_ticks: u64,
    /// Whether workers or subsolvers take most of this thread's time.
    pub(in crate::search) is_specialised: bool,
    unreported: u64,
}

impl<'a> Team<'a> {
    pub(super) fn new(
        problem: Arc<Problem<'a>>,
        shared: &'a Shared<'a>,
        thread: usize,
        threads: usize,
        seed: u64,
    ) -> Self {
        let seeds = fastrand::Rng::with_seed(seed ^ (thread as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Self {
            problem,
            shared,
            thread,
            threads,
            seeds,
            completer: None,
            turn_length: 0,
            turn_spent: 0,
            most_ticks: u64::MAX,
            is_specialised: false,
            unreported: 0,
        }
    }

    /// The number of this thread, from 0.
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// A fresh seed, which follows from the run's seed and the thread.
    pub fn seed(&mut self) -> u64 {
        self.seeds.u64(..)
    }

    /// Counts `ticks` of about 10 ns each, and says whether the turn goes on.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> bool {
        self.turn_spent += ticks;
        self.unreported += ticks;
        if self.unreported >= TICKS_BETWEEN_CHECKS && self.stopped() {
            self.turn_length = 0;
        }
        self.turn_spent < self.turn_length
    }

    /// Whether the whole search is over, by a limit or by a proof.
    pub fn stopped(&mut self) -> bool {
        self.shared.add_work(std::mem::take(&mut self.unreported));
        self.shared.is_over()
    }

    /// The part of the limit on time or work that is used, from 0 to 1, if there is such a limit.
    pub fn progress(&self) -> Option<f64> {
        let limits = &self.shared.limits;
        let of_work = limits.work.map(|limit| (self.shared.work() + self.unreported) as f64 / limit as f64);
        let of_time = || limits.time.map(|limit| self.shared.started.elapsed().as_secs_f64() / limit.as_secs_f64());
        of_work.or_else(of_time).map(|part| part.min(1.0))
    }

    /// Adds nodes of the worker's own search to the [`Stats`].
    pub fn count_nodes(&mut self, nodes: u64) {
        self.shared.add_stats(&Stats { nodes, ..Stats::default() });
    }

    /// The best solution that any thread has found.
    pub fn best(&self) -> Option<Solution> {
        self.shared.best().map(|best| self.problem.extend(best))
    }

    /// The best bound proved so far.
    pub fn bound(&self) -> Option<i64> {
        Some(self.problem.objective()?.signed(self.shared.gap().1?))
    }

    /// The domains as the model declares them, less what constraints on one variable rule out. They cost nothing.
    pub fn declared(&self) -> &'a Domains {
        &self.problem.stated.flat.domains
    }

    /// The domains after propagation, which hold every solution better than the best; `None` if the search is over.
    /// The first call on a thread builds an engine, which [`propose`](Self::propose) then uses too.
    pub fn root(&mut self) -> Option<&Domains> {
        let shared = self.shared;
        match self.completer().and_then(|completer| Ok((completer.searcher.settle_root()?, completer))) {
            Ok((true, completer)) => return Some(&completer.searcher.engine.domains),
            Ok((false, _)) => shared.prove(),
            Err(halt) => shared.halt(halt),
        }
        None
    }

    /// Offers values of some variables. The engine looks briefly for values of the others that keep every constraint and
    /// beat the best solution, and returns that solution if it finds one. A last proposal counts even just after the
    /// search has stopped.
    pub fn propose(&mut self, values: impl IntoIterator<Item = (IntVar, i64)>) -> Option<Solution> {
        let lits: Vec<Lit> = values.into_iter().map(|(var, value)| var.eq(value)).collect();
        if let Err(fault) = lits.iter().try_for_each(|&lit| self.problem.flat.domains.check_lit(lit)) {
            self.shared.fail(fault.at("a worker's proposal"));
            return None;
        }
        let before = self.completer.as_ref().map_or(0, Member::ticks);
        let completed = self.completer().and_then(|completer| {
            let completed = completer.complete(lits, COMPLETION_CONFLICTS);
            completer.report();
            completed
        });
        self.turn_spent += self.completer.as_ref().map_or(before, Member::ticks) - before;
        completed.unwrap_or_else(|halt| {
            self.completer = None;
            self.shared.halt(halt);
            None
        })
    }

    /// The relaxation of a decomposition, for [`Strategy::relaxation`](crate::Strategy::relaxation). It bounds `cost` from
    /// below, and has a block for each of the `links`. `None` if the search is over.
    pub fn lagrangian<D: Decomposition>(
        &mut self,
        cost: IntVar,
        links: &[IntVar],
        decomposition: D,
    ) -> Option<Lagrangian<D>> {
        let (domains, objective) =
            (&self.problem.flat.domains, self.problem.objective().map(|objective| objective.var));
        let checked = links.iter().chain([&cost]).try_for_each(|&var| domains.check_view(var));
        let error = match checked {
            Err(fault) => fault.at("a decomposition"),
            Ok(()) if links.iter().any(|&link| domains.lb(link) < 0) => {
                Error::contract("a decomposition", "a link can be negative")
            }
            Ok(()) if !(1..=MAX_UNIT).contains(&decomposition.unit()) => {
                Error::contract("a decomposition", "its unit is not from 1 to 2^46")
            }
            Ok(()) => {
                let made = self.with_enforced_domains(|flat, domains, clock| {
                    Lagrangian::new(flat, objective, (cost, links), decomposition, domains, clock)
                });
                return Some(made?.by_subgradient(self.problem.strategy().subgradient));
            }
        };
        self.shared.fail(error);
        None
    }

    /// Reads the model under its declared domains, with the named constraints switched on. `None` if the search is over.
    pub(in crate::search) fn with_enforced_domains<T>(
        &mut self,
        read: impl FnOnce(&Flat, &Domains, &mut Clock) -> Result<T, Interrupted>,
    ) -> Option<T> {
        let (flat, mut clock) = (&self.problem.flat, self.shared.clock());
        let mut domains = Cow::Borrowed(&flat.domains);
        flat.selectors.iter().for_each(|&(switch, _)| _ = domains.to_mut().post(switch, Cause::Axiom));
        let result = read(flat, &domains, &mut clock);
        self.spend(clock.ticks);
        result.ok()
    }

    /// A clock that lets a proposal be completed just after the search has stopped.
    pub(super) fn completion_clock(flat: &Flat, shared: &Shared) -> Clock {
        let mut clock = shared.clock();
        clock.grace = COMPLETION_GRACE;
        clock.set_limit(completion_ticks(flat, shared));
        clock
    }

    /// The same thread's link to the same search, for another statement of the model.
    pub(super) fn for_problem(&mut self, problem: Arc<Problem<'a>>) -> Self {
        Self::new(problem, self.shared, self.thread, self.threads, self.seed())
    }

    fn completer(&mut self) -> Result<&mut Member<'a>, Halt> {
        let role = Role { breaks_symmetry: false, ..Role::free(self.seed()) };
        let (problem, shared) = (&self.problem, self.shared);
        let completer = match &mut self.completer {
            Some(completer) => completer,
            none => {
                none.insert(Member::with_clock(problem, shared, role, Self::completion_clock(&problem.flat, shared))?)
            }
        };
        let clock = &mut completer.searcher.engine.clock;
        clock.set_limit(clock.ticks.saturating_add(completion_ticks(&problem.flat, shared)));
        completer.follow_best();
        Ok(completer)
    }

    /// States that no solution has an objective better than `bound`. The search ends as optimal once the best solution
    /// meets it. The engine cannot check this, so it must be proved.
    pub fn prove_bound(&mut self, bound: i64) {
        if let Some(objective) = self.problem.objective() {
            self.shared.raise_bound(objective.signed(bound));
        }
    }

    /// States that the model has no solution, and ends the search. The engine cannot check this, so it must be proved.
    pub fn prove_infeasible(&mut self) {
        self.shared.prove();
    }
}

fn completion_ticks(flat: &Flat, shared: &Shared) -> u64 {
    shared.limits.work.unwrap_or(u64::MAX).saturating_add(COMPLETION_TICKS * flat.size())
}
