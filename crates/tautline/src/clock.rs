//! Counting work, and noticing that it is time to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// Some 50 µs: often enough to stop on time, seldom enough that reading the time costs nothing.
const TICKS_BETWEEN_POLLS: u64 = 5000;
/// Ticks only estimate time. Where polls turn out further apart than this, they come more often.
const LONGEST_SILENCE: Duration = Duration::from_millis(1);

/// Freeing more blocks of memory than this takes long enough to be left to another thread.
const SLOW_TO_FREE: usize = 200_000;

/// Frees what `take` gives on another thread, if it has so many `blocks` that this would overrun a limit.
pub(crate) fn free_aside<T: Send + 'static>(blocks: usize, take: impl FnOnce() -> T) {
    if blocks > SLOW_TO_FREE {
        let parts = take();
        // If the system refuses a thread, the parts are freed here.
        _ = thread::Builder::new().spawn(move || drop(parts));
    }
}

/// A limit was reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interrupted;

/// The reasons to stop that come from outside a search.
#[derive(Clone, Default)]
pub(crate) struct Signal {
    pub deadline: Option<Instant>,
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Set by whichever thread ends the run.
    pub done: Arc<AtomicBool>,
}

impl Signal {
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn is_raised_at(&self, now: Instant) -> bool {
        self.done.load(Ordering::Relaxed)
            || self.is_cancelled()
            || self.deadline.is_some_and(|deadline| now >= deadline)
    }
}

/// Work in ticks of roughly 10 ns, which unlike time is the same in every run.
pub(crate) struct Clock {
    pub ticks: u64,
    /// How long work goes on after it first sees the signal.
    pub grace: Duration,
    /// Work is abandoned at this count.
    limit: u64,
    next_poll: u64,
    interval: u64,
    polled_at: Option<Instant>,
    signalled_at: Option<Instant>,
    signal: Signal,
}

impl Clock {
    pub fn new(signal: Signal) -> Self {
        Self {
            ticks: 0,
            grace: Duration::ZERO,
            limit: u64::MAX,
            next_poll: 0,
            interval: TICKS_BETWEEN_POLLS,
            polled_at: None,
            signalled_at: None,
            signal,
        }
    }

    /// A clock for a side job of at most `ticks`, which stops when this one would.
    pub fn lend(&self, ticks: u64) -> Self {
        Self { limit: ticks.min(self.limit.saturating_sub(self.ticks)), ..Self::new(self.signal.clone()) }
    }

    /// The count at which work stops, whenever the signal was last polled.
    pub fn set_limit(&mut self, limit: u64) {
        (self.limit, self.next_poll) = (limit, self.next_poll.min(limit));
    }

    #[inline]
    pub fn is_up(&mut self) -> bool {
        self.ticks >= self.next_poll && self.poll()
    }

    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Interrupted> {
        self.ticks += ticks;
        if self.is_up() { Err(Interrupted) } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> bool {
        let now = Instant::now();
        let signalled = self.signal.is_raised_at(now) && now - *self.signalled_at.get_or_insert(now) >= self.grace;
        if signalled || self.ticks >= self.limit {
            return true;
        }
        let slow = self.polled_at.replace(now).is_some_and(|before| now - before > LONGEST_SILENCE);
        self.interval = if slow { self.interval / 16 + 1 } else { TICKS_BETWEEN_POLLS.min(2 * self.interval) };
        self.next_poll = self.ticks.saturating_add(self.interval).min(self.limit);
        false
    }
}

/// A clock that nothing stops.
impl Default for Clock {
    fn default() -> Self {
        Self::new(Signal::default())
    }
}
