//! The Lagrangian relaxation of an allocation's capacities, which leaves each holder a knapsack.

pub(crate) mod capacities;
mod cut;
mod holders;
mod knapsack;
#[cfg(test)]
mod tests;

pub use self::holders::{Holders, Tightening};
use super::{Ascent, TreeNode};
use crate::local::allocation::{Spend, Stopped, WORK_PER_TICK};
use crate::propagate::Conflict;

/// Runs a bound at a node of the engine's tree.
pub struct AtNode<'a, 'n> {
    node: &'a mut TreeNode<'n>,
    /// With the revenue that a stride of 1 is worth, if the model's own constraints are to be priced too.
    ascent: Option<(&'a mut Ascent, f64)>,
    conflict: Option<Conflict>,
}

impl<'a, 'n> AtNode<'a, 'n> {
    /// Gives `bound` the node to spend its work at.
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
