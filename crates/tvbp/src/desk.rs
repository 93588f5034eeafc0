//! How the searches and the bounds talk to whatever runs them.

use tautline::{Ascent, Conflict, TreeNode};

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

/// What a bound needs of whatever runs it.
pub(crate) trait Spend {
    /// Counts work, in units of a few nanoseconds.
    fn spend(&mut self, work: u64) -> Result<(), Stopped>;

    /// Is told which packages a step of a descent has met, and its stride, and may change what meeting each is charged.
    /// Returns the ticks below which the bound is good enough.
    fn steer(&mut self, is_met: &[bool], stride: f64, charges: &mut [i128]) -> i128 {
        let _ = (is_met, stride, charges);
        0
    }
}

pub(crate) trait Desk: Spend {
    /// The revenue to beat: that of the best plan so far, or -1.
    fn best(&self) -> i64;

    /// Offers a plan, which the user's own constraints may refuse.
    fn propose(&mut self, spots: &Spots);
}

/// Runs a bound at a node of the engine's tree.
pub(crate) struct AtNode<'a, 'n> {
    node: &'a mut TreeNode<'n>,
    /// With the revenue that a stride of 1 is worth, if the model's own constraints are to be priced too.
    ascent: Option<(&'a mut Ascent, f64)>,
    conflict: Option<Conflict>,
}

impl<'a, 'n> AtNode<'a, 'n> {
    pub fn run<T>(
        node: &'a mut TreeNode<'n>,
        ascent: Option<(&'a mut Ascent, f64)>,
        bound: impl FnOnce(&mut Self) -> Result<T, Stopped>,
    ) -> Result<T, Conflict> {
        let mut this = Self { node, ascent, conflict: None };
        bound(&mut this).map_err(|Stopped| this.conflict.expect("only the node stops a bound"))
    }
}

impl Spend for AtNode<'_, '_> {
    fn spend(&mut self, work: u64) -> Result<(), Stopped> {
        self.conflict = self.node.spend(work / WORK_PER_TICK + 1).err();
        self.conflict.as_ref().map_or(Ok(()), |_| Err(Stopped))
    }

    fn steer(&mut self, is_met: &[bool], stride: f64, charges: &mut [i128]) -> i128 {
        let Some((ascent, worth)) = &mut self.ascent else { return 0 };
        ascent.price_constraints(is_met.iter().map(|&is_met| is_met.into()), stride * *worth);
        let (new, most) = ascent.charges(self.node);
        charges.iter_mut().zip(new).for_each(|(charge, new)| *charge = new.at(1));
        -most
    }
}
