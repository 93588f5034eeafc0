//! How the searches and the bounds talk to whatever runs them.

use crate::week::Spots;

/// The limit has been reached: return at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// Units of a [`Desk`]'s work in one of the engine's ticks.
pub(crate) const WORK_PER_TICK: u64 = 4;

/// Counts the ticks of a set-up that has no [`Desk`], and says whether it goes on.
pub(crate) type Meter<'a> = &'a mut dyn FnMut(u64) -> bool;

/// Counts a pass over so many breaks.
pub(crate) fn pass(breaks: usize, meter: Meter) -> Result<(), Stopped> {
    if meter(1 + breaks as u64 / 4) { Ok(()) } else { Err(Stopped) }
}

pub(crate) trait Desk {
    /// Counts work, in units of a few nanoseconds.
    fn spend(&mut self, work: u64) -> Result<(), Stopped>;

    /// The revenue to beat: that of the best plan so far, or -1.
    fn best(&self) -> i64;

    /// Offers a plan, which the user's own constraints may refuse.
    fn propose(&mut self, spots: &Spots);

    /// Reports that no plan earns more than `revenue`; with -1, that there is none.
    fn prove(&mut self, revenue: i64);
}
