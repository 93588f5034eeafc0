//! When a solve ends, and how its work is counted.

use std::fmt;
use std::ops::ControlFlow;

/// Work is counted in entries touched, and this many take about ten nanoseconds.
const WORK_PER_TICK: usize = 8;
const WORK_PER_POLL: usize = 5_000 * WORK_PER_TICK;

type Poll<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

/// How a solve ended. The duals give a valid bound in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The values and duals are optimal, within tolerances that grow with the values: about 10⁻⁷ plus 10⁻¹² of the
    /// largest terms.
    Optimal,
    /// No point meets the bounds, as [`farkas_ray`](crate::Simplex::farkas_ray) shows.
    Infeasible,
    /// [`dual_bound`](crate::Simplex::dual_bound) exceeds the cutoff.
    Cutoff,
    /// The iteration limit was reached. Another solve carries on.
    IterationLimit,
    /// The poll callback asked to stop. Another solve carries on.
    Stopped,
    /// Rounding errors kept the solver from an answer that it could vouch for. It stays usable.
    Unstable,
}

/// What may end one solve early. By default nothing does.
#[derive(Default)]
#[non_exhaustive]
#[must_use]
pub struct Limits<'a> {
    pub(crate) cutoff: Option<f64>,
    pub(crate) iterations: Option<u64>,
    pub(crate) poll: Option<Poll<'a>>,
}

impl<'a> Limits<'a> {
    /// No limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the solve once the duals prove that the objective exceeds `cutoff`.
    ///
    /// The solve may still return [`Status::Optimal`] with a greater objective, if it gets there first.
    pub fn cutoff(mut self, cutoff: f64) -> Self {
        self.cutoff = Some(cutoff);
        self
    }

    /// Allows at most this many pivots.
    pub fn iterations(mut self, iterations: u64) -> Self {
        self.iterations = Some(iterations);
        self
    }

    /// Calls `poll` with the ticks of work since its last call, about every 5,000 ticks and at the end of the solve.
    ///
    /// One triangular solve, sort or sweep of a vector is not split, so very large programs have longer gaps.
    ///
    /// A tick is about ten nanoseconds, and the counts repeat exactly. After a `Break` the solver finishes the pivot,
    /// elimination step or pass over the matrix that it is in, still reporting its work, and returns
    /// [`Status::Stopped`] unless that gave the answer. So even a solve that is stopped at every call makes progress.
    pub fn poll(mut self, poll: &'a mut dyn FnMut(u64) -> ControlFlow<()>) -> Self {
        self.poll = Some(poll);
        self
    }
}

impl fmt::Debug for Limits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("cutoff", &self.cutoff)
            .field("iterations", &self.iterations)
            .finish_non_exhaustive()
    }
}

/// Counts work, passes it to the poll callback, and remembers a request to stop.
#[derive(Default)]
pub(crate) struct Meter<'a> {
    poll: Option<Poll<'a>>,
    unreported: usize,
    reported: u64,
    pub stopped: bool,
}

impl<'a> Meter<'a> {
    pub fn new(poll: Option<Poll<'a>>) -> Self {
        Self { poll, ..Self::default() }
    }

    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.unreported += work;
        if self.unreported >= WORK_PER_POLL {
            self.report();
        }
    }

    pub fn work(&self) -> u64 {
        self.reported + self.unreported as u64
    }

    #[cold]
    pub fn report(&mut self) {
        let work = std::mem::take(&mut self.unreported);
        self.reported += work as u64;
        if let Some(poll) = &mut self.poll {
            self.stopped |= poll(work.div_ceil(WORK_PER_TICK) as u64).is_break();
        }
    }
}
