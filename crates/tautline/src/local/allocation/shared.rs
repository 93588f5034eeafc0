//! How the searches and the bounds talk to whatever runs them.

use crate::propagate::allocation::Spots;

/// The limit has been reached: return at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

/// Units of a [`SharedState`]'s work in one of the engine's ticks.
pub const WORK_PER_TICK: u64 = 4;

/// Counts the ticks of a set-up that has no [`SharedState`], and says whether it goes on.
pub type Meter<'a> = &'a mut dyn FnMut(u64) -> bool;

/// Counts a pass over so many slots.
pub fn pass(slots: usize, meter: Meter) -> Result<(), Stopped> {
    if meter(1 + slots as u64 / 4) { Ok(()) } else { Err(Stopped) }
}

/// What a bound needs of whatever runs it.
pub trait Spend {
    /// Counts work, in units of a few nanoseconds.
    fn spend(&mut self, work: u64) -> Result<(), Stopped>;

    /// Is told which holders a step of a descent has met, and its stride, and may change what meeting each is charged.
    /// Returns the ticks below which the bound is good enough.
    fn steer(&mut self, is_met: &[bool], stride: f64, charges: &mut [i128]) -> i128 {
        let _ = (is_met, stride, charges);
        0
    }
}

/// What a search needs of whatever runs it.
pub trait SharedState: Spend {
    /// The revenue to beat: that of the best plan so far, or -1.
    fn best(&self) -> i64;

    /// Offers a plan, which the user's own constraints may refuse.
    fn propose(&mut self, spots: &Spots);
}
