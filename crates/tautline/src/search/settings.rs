use std::fmt;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{LogEntry, Progress, Solution, Stats};
use crate::clock::Signal;

/// Stops a search from another thread or from a callback. Clones share one flag, which stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every search with this handle return what it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Uses a flag that something else sets, such as a signal handler.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// When a search stops. The first limit reached counts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    pub(super) time: Option<Duration>,
    /// When the time began to run, if that was before the search.
    pub(super) since: Option<Instant>,
    pub(super) conflicts: Option<u64>,
    pub(super) work: Option<u64>,
    pub(super) solutions: Option<u64>,
    /// As an amount, and as a part of the objective.
    pub(super) gaps: (i64, f64),
    pub(super) cancel: Option<Cancel>,
}

impl Limits {
    /// No limit.
    pub fn none() -> Self {
        Self::default()
    }

    /// A time limit, in whole or fractional seconds. What is not a positive number counts as zero.
    pub fn seconds(seconds: impl Into<f64>) -> Self {
        Self::none().with_time(Duration::try_from_secs_f64(seconds.into().max(0.0)).unwrap_or(Duration::MAX))
    }

    /// Limits wall-clock time.
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Some(time), since: None, ..self }
    }

    /// Limits the conflicts of all threads together.
    pub fn with_conflicts(self, conflicts: u64) -> Self {
        Self { conflicts: Some(conflicts), ..self }
    }

    /// Limits the work of all threads together, in ticks of very roughly 10 ns. On one thread and with one seed, a search
    /// that this limit stops repeats exactly.
    pub fn with_work(self, ticks: u64) -> Self {
        Self { work: Some(ticks), ..self }
    }

    /// Limits the solutions enumerated or, when optimising, the improvements.
    pub fn with_solutions(self, solutions: u64) -> Self {
        Self { solutions: Some(solutions), ..self }
    }

    /// Stops once the best objective is within this part of itself from the bound: 0.01 is 1%.
    pub fn with_gap(self, part: f64) -> Self {
        Self { gaps: (self.gaps.0, part), ..self }
    }

    /// Stops once the best objective is within this amount of the bound.
    pub fn with_absolute_gap(self, amount: i64) -> Self {
        Self { gaps: (amount, self.gaps.1), ..self }
    }

    /// Stops when the handle is cancelled.
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// Lets the time run from now, and not from the start of each search. Reading and compiling a problem, and several
    /// searches in a row, then share one limit. Starting again changes nothing.
    pub fn started(self) -> Self {
        Self { since: self.since.or_else(|| Some(Instant::now())), ..self }
    }

    /// The time limit, or what is left of it once [started](Self::started).
    pub fn time(&self) -> Option<Duration> {
        self.time.map(|time| time.saturating_sub(self.since.map_or(Duration::ZERO, |since| since.elapsed())))
    }

    /// Whether no time is left or the cancel handle was used. Long work outside a search asks this of
    /// [started](Self::started) limits; it reads the clock, which takes some 30 ns.
    pub fn is_reached(&self) -> bool {
        self.is_cancelled() || self.time() == Some(Duration::ZERO)
    }

    /// The same limits, with the time that is left as a limit that has not started.
    pub(super) fn remaining(self) -> Self {
        Self { time: self.time(), since: None, ..self }
    }

    /// Whether the cancel handle was used.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
    }

    /// The time limit, counted from now, and the cancel handle.
    pub(crate) fn signal(&self) -> Signal {
        Signal {
            deadline: self.time().and_then(|time| Instant::now().checked_add(time)),
            cancelled: self.cancel.as_ref().map(|cancel| cancel.0.clone()),
            ..Signal::default()
        }
    }

    /// This part of the time that is left, of the work and of the conflicts.
    pub(crate) fn part(&self, part: f64) -> Self {
        let of = |count: u64| (count as f64 * part).ceil() as u64;
        let time = self.time().map(|time| time.mul_f64(part));
        Self { time, since: None, work: self.work.map(of), conflicts: self.conflicts.map(of), ..self.clone() }
    }

    /// What is left of these limits after a search with these counts.
    pub fn after(&self, spent: &Stats) -> Self {
        // Time that has started runs by itself.
        let seconds =
            Duration::try_from_secs_f64(spent.seconds).ok().filter(|_| self.since.is_none()).unwrap_or_default();
        Self {
            time: self.time.map(|time| time.saturating_sub(seconds)),
            conflicts: self.conflicts.map(|conflicts| conflicts.saturating_sub(spent.conflicts)),
            work: self.work.map(|work| work.saturating_sub(spent.work)),
            ..self.clone()
        }
    }
}

pub(super) type Callback<'a, T> = Option<Box<dyn FnMut(&T) + Send + 'a>>;

/// How one search is run: limits, threads, seed and callbacks. [`Limits`] alone converts to this.
#[must_use]
pub struct Settings<'a> {
    pub(super) limits: Limits,
    pub(super) threads: usize,
    pub(super) seed: u64,
    pub(super) on_solution: Callback<'a, Solution>,
    pub(super) on_progress: Callback<'a, Progress>,
    pub(super) on_log: Callback<'a, LogEntry>,
}

impl<'a> Settings<'a> {
    /// No limits, one thread and seed 0.
    pub fn new() -> Self {
        Self { limits: Limits::none(), threads: 1, seed: 0, on_solution: None, on_progress: None, on_log: None }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Lets the time limit run from now: see [`Limits::started`].
    pub fn started(self) -> Self {
        Self { limits: self.limits.started(), ..self }
    }

    /// Runs a portfolio of searches on this many threads, from 1 to 256. They share solutions, bounds and short clauses.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, 256), ..self }
    }

    /// Seeds every random choice.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback` on each solution, from the thread that found it and never twice at once.
    pub fn on_solution(self, callback: impl FnMut(&Solution) + Send + 'a) -> Self {
        Self { on_solution: Some(Box::new(callback)), ..self }
    }

    /// Calls `callback` on each better solution or bound.
    pub fn on_progress(self, callback: impl FnMut(&Progress) + Send + 'a) -> Self {
        Self { on_progress: Some(Box::new(callback)), ..self }
    }

    /// Calls `callback` with what presolve did, and with each better solution and bound and the subsolver that found it.
    pub fn on_log(self, callback: impl FnMut(&LogEntry) + Send + 'a) -> Self {
        Self { on_log: Some(Box::new(callback)), ..self }
    }

    /// Writes the [log](Self::on_log) as lines of text. A failure to write does not stop the search.
    pub fn log_to(self, mut writer: impl Write + Send + 'a) -> Self {
        self.on_log(move |entry| _ = writer.write_all(format!("{entry}\n").as_bytes()))
    }

    /// The limits that are set.
    pub fn get_limits(&self) -> &Limits {
        &self.limits
    }

    /// The same settings for one of several searches in a row, with the callbacks lent to it.
    pub fn reborrow(&mut self) -> Settings<'_> {
        fn lend<'s, T: 's>(callback: &'s mut Callback<'_, T>) -> Callback<'s, T> {
            callback.as_mut().map(|callback| Box::new(|event: &T| callback(event)) as Box<dyn FnMut(&T) + Send>)
        }
        Settings {
            limits: self.limits.clone(),
            threads: self.threads,
            seed: self.seed,
            on_solution: lend(&mut self.on_solution),
            on_progress: lend(&mut self.on_progress),
            on_log: lend(&mut self.on_log),
        }
    }
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Limits> for Settings<'_> {
    fn from(limits: Limits) -> Self {
        Self::new().limits(limits)
    }
}

impl fmt::Debug for Settings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { limits, threads, seed, .. } = self;
        f.debug_struct("Settings")
            .field("limits", limits)
            .field("threads", threads)
            .field("seed", seed)
            .finish_non_exhaustive()
    }
}
