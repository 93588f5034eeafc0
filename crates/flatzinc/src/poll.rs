//! Lets reading and translating stop at a limit.

use std::cell::Cell;
use std::io;

use tautline::Limits;
use tautline_io::{ErrorKind, Result};

use crate::Error;

/// The steps between two looks at the clock. A step is a byte, an array element or a variable: at most about 100 ns.
const PERIOD: usize = 1 << 13;

/// Counts steps of work, and asks the limits now and then. Small inputs are through before the first time.
pub(crate) struct Poll {
    limits: Limits,
    steps: Cell<usize>,
    stopped: Cell<bool>,
}

impl Poll {
    /// Does `work`, which is given up with [`Error::Stopped`] once the time is over or the handle is cancelled.
    pub fn run<T>(limits: &Limits, work: impl FnOnce(&Self) -> Result<T>) -> Result<T, Error> {
        let poll = Self { limits: limits.clone().started(), steps: Cell::new(0), stopped: Cell::new(false) };
        let result = work(&poll);
        if poll.stopped.get() { Err(Error::Stopped) } else { Ok(result?) }
    }

    /// Counts `steps`. The error only carries the stop up to [`run`](Self::run).
    #[inline]
    pub fn step(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() < PERIOD { Ok(()) } else { self.ask() }
    }

    /// Calls `visit` on each item, which is one step.
    pub fn each<T>(&self, items: impl IntoIterator<Item = T>, mut visit: impl FnMut(T)) -> Result<()> {
        items.into_iter().try_for_each(|item| self.step(1).map(|()| visit(item)))
    }

    /// Collects the items, each of which is one step.
    pub fn collect<T>(&self, items: impl Iterator<Item = T>) -> Result<Vec<T>> {
        let mut all = Vec::with_capacity(items.size_hint().0);
        self.each(items, |item| all.push(item)).map(|()| all)
    }

    /// The limits, for a search that is part of the work.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Whether a step has failed.
    pub fn is_stopped(&self) -> bool {
        self.stopped.get()
    }

    #[cold]
    fn ask(&self) -> Result<()> {
        if self.limits.is_reached() {
            self.stopped.set(true);
            return Err(tautline_io::Error::new(ErrorKind::Io(io::ErrorKind::Interrupted), "a limit was reached"));
        }
        self.steps.set(0);
        Ok(())
    }
}
