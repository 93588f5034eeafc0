//! Counting work, and noticing that it is time to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Some 50 µs: often enough to stop on time, seldom enough that reading the time costs nothing.
const TICKS_BETWEEN_POLLS: u64 = 5000;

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

    pub fn is_raised(&self) -> bool {
        self.done.load(Ordering::Relaxed) || self.is_cancelled() || self.is_late()
    }
}

/// Work in ticks of roughly 10 ns, which unlike time is the same in every run.
pub(crate) struct Clock {
    pub ticks: u64,
    /// Propagation is abandoned past this count.
    pub limit: u64,
    /// How long it goes on after it first sees the signal.
    pub grace: Duration,
    signalled_at: Option<Instant>,
    next_poll: u64,
    signal: Signal,
}

impl Clock {
    pub fn new(signal: Signal) -> Self {
        Self { ticks: 0, limit: u64::MAX, grace: Duration::ZERO, signalled_at: None, next_poll: 0, signal }
    }

    #[cfg(feature = "lp")]
    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    #[inline]
    pub fn is_up(&mut self) -> bool {
        self.ticks >= self.next_poll && self.poll()
    }

    #[cold]
    fn poll(&mut self) -> bool {
        let signalled =
            self.signal.is_raised() && self.signalled_at.get_or_insert_with(Instant::now).elapsed() >= self.grace;
        let up = signalled || self.ticks >= self.limit;
        if !up {
            self.next_poll = self.ticks.saturating_add(TICKS_BETWEEN_POLLS);
        }
        up
    }
}
