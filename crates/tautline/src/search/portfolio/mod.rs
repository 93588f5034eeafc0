//! Several searches on one model. Each thread gives its *subsolvers* turns in proportion to their shares.

mod member;
mod presolving;
mod schedule;
mod shared;
mod team;

use std::sync::{Arc, Mutex, PoisonError};
use std::{panic, thread};

pub(super) use member::Member;
pub(super) use presolving::Presolving;
pub(super) use shared::Shared;
pub use team::{Team, Turn, Worker};

use self::schedule::Schedule;
use super::{Event, LogEntry, Outcome, Problem, Progress, Settings, Solution, Stated};
use crate::error::Error;
use crate::propagate::Halt;

/// One of the searches that a thread interleaves.
pub(super) trait Subsolver<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt>;

    /// For the log.
    fn name(&self) -> &'static str;

    /// Its claim on the thread's time; for a complete search, on what the workers leave. With 0 it runs only when all that have a claim have finished.
    fn share(&self) -> f64;

    /// Whether it has what it needs from the others.
    fn is_ready(&self, _: &Team<'a>) -> bool {
        true
    }

    /// The ticks that the thread spends on other complete searches before this one starts.
    fn delay(&self) -> u64 {
        0
    }
}

/// Ends the run when a thread panics, so that the others do not search on.
struct EndOnPanic<'a>(&'a Shared<'a>);

impl Drop for EndOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.end();
        }
    }
}

pub(crate) fn solve(stated: Stated, settings: Settings) -> Result<Outcome, Error> {
    let Settings { limits, threads, seed, on_solution, on_progress, on_log } = settings;
    let on_log = on_log.map(Mutex::new);
    let log =
        |entry: &LogEntry| on_log.iter().for_each(|log| log.lock().unwrap_or_else(PoisonError::into_inner)(entry));
    let callbacks = Mutex::new((on_solution, on_progress));
    let listener = |progress: &Progress, solution: Option<&Solution>| {
        let (on_solution, on_progress) = &mut *callbacks.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(callback), Some(solution)) = (on_solution, solution) {
            callback(solution);
        }
        if let Some(callback) = on_progress {
            callback(progress);
        }
    };
    let mut shared = Shared::new(limits, stated.objective, &listener);
    if on_log.is_some() {
        let (flat, variables) = (stated.flat, stated.flat.domains.var_count() - 1);
        shared.log = Some(&log);
        shared.credit("model");
        shared.tell(Event::Start { variables, constraints: flat.clauses().count() + flat.propagators().len() });
    }
    if stated.flat.infeasible {
        shared.prove();
    } else {
        run(stated, &shared, threads, seed);
    }
    shared.into_outcome()
}

fn run<'a>(stated: Stated<'a>, shared: &'a Shared<'a>, threads: usize, seed: u64) {
    let mut clock = if stated.hints.is_empty() { shared.clock() } else { Team::completion_clock(stated.flat, shared) };
    let problem = Problem::new(stated, &mut clock).map(Arc::new);
    shared.add_work(clock.ticks);
    let Ok(problem) = problem else { return shared.halt(Halt::Interrupted) };
    let team = |thread: usize| Team::new(Arc::clone(&problem), shared, thread, threads, seed);
    let mut first = team(0);
    // A solution among the hints must be the first, before any search can find a worse one or another as good.
    if !stated.hints.is_empty() {
        shared.credit("hints");
        first.propose(problem.hints());
    }
    let presolving = Presolving::new(&problem, shared);
    if let Some(ticks) = presolving.opening_ticks() {
        schedule::open(&mut first, ticks);
    }
    let work = |team| {
        let _guard = EndOnPanic(shared);
        Schedule::new(team, &presolving).run();
    };
    if !shared.is_over() {
        thread::scope(|scope| {
            // If the system refuses a thread, the others do the job.
            let spawn = |thread| thread::Builder::new().spawn_scoped(scope, move || work(team(thread))).ok();
            let others: Vec<_> = (1..threads).filter_map(spawn).collect();
            work(first);
            for other in others {
                other.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
        });
    }
}
