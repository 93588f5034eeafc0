//! What the threads of one search have in common.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::clock::{Clock, Signal};
use crate::domain::Lit;
use crate::error::Error;
use crate::presolve::Objective;
use crate::propagate::Halt;
use crate::search::{Event, Limits, LogEntry, Outcome, Progress, Solution, Stats, Status, Stop};

/// Once the history is this long, steps closer together than a hundredth of the time so far are merged.
const FULL_HISTORY: usize = 200;
/// Sharing stops at this many clauses, so that a long run's memory is bounded.
const MAX_SHARED_CLAUSES: usize = 200_000;

/// Told of each step, and of the solution if the step is one.
pub(in crate::search) type Listener<'a> = &'a (dyn Fn(&Progress, Option<&Solution>) + Sync);

#[derive(Default)]
struct State {
    best: Option<Solution>,
    /// In the minimised sense, as is `bound`.
    best_value: Option<i64>,
    bound: Option<i64>,
    /// There is no solution, or none better.
    proved: bool,
    stopped_by: Option<Stop>,
    error: Option<Error>,
    stats: Stats,
    history: Vec<Progress>,
    /// Those of the stated model and of the presolved one, each with the search that learned it.
    clauses: [Vec<(u64, Vec<Lit>)>; 2],
}

pub(in crate::search) struct Shared<'a> {
    pub signal: Signal,
    pub limits: Limits,
    pub started: Instant,
    objective: Option<Objective>,
    listener: Listener<'a>,
    /// Is told of each event, if somebody wants a log.
    pub log: Option<&'a (dyn Fn(&LogEntry) + Sync)>,
    /// For the log, what each thread is running.
    sources: Mutex<Vec<(ThreadId, &'static str)>>,
    state: Mutex<State>,
    work: AtomicU64,
    conflicts: AtomicU64,
}

impl<'a> Shared<'a> {
    pub fn new(limits: Limits, objective: Option<Objective>, listener: Listener<'a>) -> Self {
        let limits = limits.remaining();
        let (started, signal) = (Instant::now(), limits.signal());
        Self {
            signal,
            limits,
            started,
            objective,
            listener,
            log: None,
            sources: Mutex::default(),
            state: Mutex::default(),
            work: 0.into(),
            conflicts: 0.into(),
        }
    }

    /// A panic in a callback poisons the lock, but leaves the state whole.
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What this thread finds from now on comes from `source`.
    pub fn credit(&self, source: &'static str) {
        if self.log.is_some() {
            let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
            sources.retain(|entry| entry.0 != thread::current().id());
            sources.push((thread::current().id(), source));
        }
    }

    pub fn tell(&self, event: Event) {
        if let Some(log) = self.log {
            let sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
            let source = sources.iter().find(|entry| entry.0 == thread::current().id()).map_or("", |entry| entry.1);
            log(&LogEntry { seconds: self.started.elapsed().as_secs_f64(), source, event });
        }
    }

    /// A clock for work that stops with the run.
    pub fn clock(&self) -> Clock {
        let mut clock = Clock::new(self.signal.clone());
        clock.set_limit(self.work_left());
        clock
    }

    pub fn end(&self) {
        self.signal.done.store(true, Ordering::Relaxed);
    }

    pub fn stop(&self, reason: Stop) {
        self.state().stopped_by.get_or_insert(reason);
        self.end();
    }

    pub fn fail(&self, error: Error) {
        self.state().error.get_or_insert(error);
        self.end();
    }

    /// Ends the run because an engine has halted for good.
    pub fn halt(&self, halt: Halt) {
        match halt {
            Halt::Broken(error) => self.fail(*error),
            Halt::Overgrown => self.stop(Stop::Memory),
            Halt::Interrupted | Halt::Conflict(_) => {
                if !self.is_over() {
                    self.stop(Stop::Work);
                }
            }
        }
    }

    /// Whether the run has ended, or must end now.
    pub fn is_over(&self) -> bool {
        let reason = match () {
            () if self.signal.done.load(Ordering::Relaxed) => return true,
            () if self.signal.is_cancelled() => Stop::Cancelled,
            () if self.work_left() == 0 => Stop::Work,
            () if self.conflicts_left() == 0 => Stop::Conflicts,
            () if self.limits.solutions == Some(0) => Stop::Solutions,
            () if self.signal.is_late() => Stop::Time,
            () => return false,
        };
        self.stop(reason);
        true
    }

    pub fn add_work(&self, ticks: u64) {
        self.work.fetch_add(ticks, Ordering::Relaxed);
    }

    pub fn work(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }

    pub fn work_left(&self) -> u64 {
        self.limits.work.map_or(u64::MAX, |limit| limit.saturating_sub(self.work()))
    }

    /// About the ticks until the limit on work or on time.
    pub fn ticks_left(&self) -> u64 {
        let time = self.limits.time.map_or(Duration::MAX, |limit| limit.saturating_sub(self.started.elapsed()));
        self.work_left().min((time.as_nanos() / 10).try_into().unwrap_or(u64::MAX))
    }

    pub fn conflicts_left(&self) -> u64 {
        self.limits.conflicts.map_or(u64::MAX, |limit| limit.saturating_sub(self.conflicts.load(Ordering::Relaxed)))
    }

    /// Adds all counts but the solutions and the time.
    pub fn add_stats(&self, stats: &Stats) {
        self.add_work(stats.work);
        self.conflicts.fetch_add(stats.conflicts, Ordering::Relaxed);
        let total = &mut self.state().stats;
        total.nodes += stats.nodes;
        total.restarts += stats.restarts;
        total.propagations += stats.propagations;
        total.presolve += stats.presolve;
    }

    pub fn stats(&self) -> Stats {
        let (seconds, conflicts) = (self.started.elapsed().as_secs_f64(), self.conflicts.load(Ordering::Relaxed));
        Stats { seconds, conflicts, work: self.work(), ..self.state().stats }
    }

    pub fn best(&self) -> Option<Solution> {
        self.state().best.clone()
    }

    /// The best objective and the bound, in the minimised sense.
    pub fn gap(&self) -> (Option<i64>, Option<i64>) {
        let state = self.state();
        (state.best_value, state.bound)
    }

    /// Keeps a checked solution if it is the best so far, and says whether it is.
    pub fn record(&self, solution: &Solution) -> bool {
        let mut state = self.state();
        let value = self.objective.map(|objective| solution.assignment().value(objective.var));
        let spent = self.limits.solutions.is_some_and(|limit| state.stats.solutions >= limit);
        if spent || (state.best.is_some() && value >= state.best_value) {
            return false;
        }
        (state.best, state.best_value) = (Some(solution.clone()), value);
        state.stats.solutions += 1;
        self.tell(Event::Solution(solution.objective()));
        self.advance(&mut state, Some(solution));
        if value.is_none() {
            self.end();
        } else if self.limits.solutions == Some(state.stats.solutions) {
            state.stopped_by.get_or_insert(Stop::Solutions);
            self.end();
        }
        true
    }

    /// Notes that no solution that beats the best has a minimised objective below `bound`. Says whether that is news.
    pub fn raise_bound(&self, bound: i64) -> bool {
        let mut state = self.state();
        let raised = self.objective.is_some() && Some(bound) > state.bound && !state.proved;
        if raised {
            state.bound = Some(bound);
            let bound = bound.min(state.best_value.unwrap_or(bound));
            self.objective.iter().for_each(|objective| self.tell(Event::Bound(objective.signed(bound))));
            self.advance(&mut state, None);
        }
        raised
    }

    /// Notes that no solution is left, but for the best.
    pub fn prove(&self) {
        let mut state = self.state();
        if !std::mem::replace(&mut state.proved, true) {
            state.bound = state.best_value;
            self.tell(Event::Proof);
            self.advance(&mut state, None);
        }
        self.end();
    }

    fn advance(&self, state: &mut State, solution: Option<&Solution>) {
        if state.best_value.is_some() && state.bound >= state.best_value {
            (state.bound, state.proved) = (state.best_value, true);
            self.end();
        } else if let Some((best, bound)) = state.best_value.zip(state.bound)
            && let (gap, (amount, part)) = (best.saturating_sub(bound), self.limits.gaps)
            && (gap <= amount || gap as f64 <= part * best.unsigned_abs() as f64)
        {
            state.stopped_by.get_or_insert(Stop::Gap);
            self.end();
        }
        let signed = |value: Option<i64>| Some(self.objective?.signed(value?));
        let seconds = self.started.elapsed().as_secs_f64();
        let progress = Progress { seconds, objective: signed(state.best_value), bound: signed(state.bound) };
        if state.history.len() >= FULL_HISTORY
            && seconds - state.history[state.history.len() - 2].seconds < seconds / 100.0
        {
            state.history.pop();
        }
        state.history.push(progress);
        (self.listener)(&progress, solution);
    }

    /// Publishes the clauses of search `author`, and returns the others' from `cursor` on.
    pub fn exchange(
        &self,
        author: u64,
        presolved: bool,
        fresh: &mut Vec<Vec<Lit>>,
        cursor: &mut usize,
    ) -> Vec<Vec<Lit>> {
        let pool = &mut self.state().clauses[usize::from(presolved)];
        let theirs = pool[*cursor..].iter().filter(|entry| entry.0 != author).map(|entry| entry.1.clone()).collect();
        let room = MAX_SHARED_CLAUSES - pool.len();
        pool.extend(fresh.drain(..).take(room).map(|clause| (author, clause)));
        *cursor = pool.len();
        theirs
    }

    /// Why the run ended early, or its error.
    pub fn ending(&self) -> Result<Option<Stop>, Error> {
        let state = self.state();
        state.error.clone().map_or(Ok(state.stopped_by), Err)
    }

    pub fn into_outcome(self) -> Result<Outcome, Error> {
        let (stats, stopped_by) = (self.stats(), self.ending()?);
        let State { best, bound, proved, history, .. } = std::mem::take(&mut *self.state());
        let status = match (&best, proved) {
            (Some(_), true) if self.objective.is_some() => Status::Optimal,
            (Some(_), _) => Status::Feasible,
            (None, true) => Status::Infeasible,
            (None, false) => Status::Unknown,
        };
        self.credit("result");
        self.tell(Event::End(status));
        let done = proved || (best.is_some() && self.objective.is_none());
        Ok(Outcome {
            status,
            solution: best,
            bound: self.objective.zip(bound).map(|(objective, bound)| objective.signed(bound)),
            stopped_by: (!done).then(|| stopped_by.unwrap_or(Stop::Incomplete)),
            core: None,
            stats,
            history,
        })
    }
}
