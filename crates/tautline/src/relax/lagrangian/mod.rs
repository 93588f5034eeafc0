//! Lagrangian relaxation (Geoffrion 1974) of any problem that falls into blocks once some constraints are priced.

mod ascent;
mod side_rows;
mod subgradient;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use self::ascent::{Ascended, Ascent};
pub(in crate::relax) use self::side_rows::{Entry, SideRows};
use super::{Relaxation, Relaxed, TreeNode};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar};
use crate::propagate::Conflict;

/// A decomposition's unit is at most this.
pub(crate) const MAX_UNIT: i64 = 1 << 46;

/// What a block pays for the value of its link, beside its own costs, in the decomposition's [unit](Decomposition::unit).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Charge {
    /// If the value is positive.
    pub once: i128,
    /// For each unit of the value.
    pub each: i128,
}

impl Charge {
    /// What a link of this value pays.
    pub fn at(self, value: i64) -> i128 {
        if value > 0 { self.once + self.each * i128::from(value) } else { 0 }
    }
}

/// A problem that falls into *blocks* once its coupling constraints are priced by multipliers from 0 up.
///
/// Each block has one variable of the model, its *link*, whose values are from 0 up. [`Team::lagrangian`](crate::Team::lagrangian)
/// makes a [`Relaxation`] of it. That finds the multipliers, and prices the model's linear constraints on the links and any
/// further terms of the objective, which reach the blocks as [charges](Charge). The `lagrangian` example has a whole one.
pub trait Decomposition {
    /// The whole number that stands for a cost of 1, so that multipliers can be fractions. It is from 1 to 2⁴⁶.
    fn unit(&self) -> i64;

    /// The multipliers to start from, in units of cost.
    fn first_multipliers(&mut self) -> Vec<f64>;

    /// Solves each block's subproblem under the multipliers, which it rounds, and the charges.
    ///
    /// No solution within the node's domains may have less than the result as its cost times the unit plus its charges.
    /// The engine cannot check this, so it must be exact.
    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict>;

    /// The value that a block gave its link in the last evaluation.
    fn choice(&self, block: usize) -> i64;

    /// Writes by how much the blocks' choices in the last evaluation break each coupling constraint.
    fn subgradient(&self, excesses: &mut [f64]);

    /// The least and the greatest value of a block's link that raise the last evaluation by no more than `slack`. By
    /// default it is not known.
    fn affordable(&self, block: usize, slack: i128) -> Option<RangeInclusive<i64>> {
        let _ = (block, slack);
        None
    }

    /// How far each multiplier moves for one unit of excess, against the others. By default they are alike.
    fn step_weights(&self) -> Option<Vec<f64>> {
        None
    }

    /// Moves the multipliers, if it knows a better way than subgradient steps. Each move is evaluated, and then it is asked
    /// again.
    fn ascend(&mut self, node: &mut TreeNode, ascent: &mut Ascent) -> Result<Ascended, Conflict> {
        let _ = (node, ascent);
        Ok(Ascended::BySubgradient)
    }

    /// Says how to go on from a node that the bound has not pruned, and may post and propose. By default the search branches
    /// on the link that was least settled, or takes the blocks' choices as the support.
    fn conclude(&mut self, node: &mut TreeNode, ascent: &Ascent) -> Result<Option<Relaxed>, Conflict> {
        let _ = (node, ascent);
        Ok(None)
    }

    /// As [`Relaxation::dives`].
    fn dives(&self) -> bool {
        true
    }
}

/// The [`Relaxation`] of a [`Decomposition`], which [`Team::lagrangian`](crate::Team::lagrangian) makes.
pub struct Lagrangian<D> {
    decomposition: D,
    ascent: Ascent,
}

impl<D: Decomposition> Lagrangian<D> {
    /// `domains` are at the root.
    pub(crate) fn new(
        flat: &Flat,
        objective: Option<IntVar>,
        (cost, links): (IntVar, &[IntVar]),
        decomposition: D,
        domains: &Domains,
        clock: &mut Clock,
    ) -> Result<Self, Interrupted> {
        let rows = SideRows::of_variable(flat, objective, (cost, links, decomposition.unit()), domains, clock)?;
        Ok(Self::with_rows(rows, links, decomposition))
    }

    pub(in crate::relax) fn with_rows(rows: SideRows, links: &[IntVar], mut decomposition: D) -> Self {
        Self { ascent: Ascent::new(rows, links, decomposition.first_multipliers()), decomposition }
    }

    /// Has it take subgradient steps, even if the decomposition knows better.
    pub(crate) fn by_subgradient(mut self, is_wanted: bool) -> Self {
        self.ascent.is_by_subgradient = is_wanted;
        self
    }
}

impl<D: Decomposition> Relaxation for Lagrangian<D> {
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
        let Self { decomposition, ascent } = self;
        ascent.restore(node);
        loop {
            let ascended =
                if ascent.is_by_subgradient { Ascended::BySubgradient } else { decomposition.ascend(node, ascent)? };
            if ascended == Ascended::Done && ascent.round() > 0 {
                break;
            } else if ascended == Ascended::BySubgradient {
                ascent.take_subgradient_steps(decomposition, node)?;
            }
            ascent.evaluate(decomposition, node)?;
            if ascended != Ascended::Moved {
                break;
            }
        }
        ascent.save(node);
        node.post(ascent.rows.bound(ascent.least_slack, node))?;
        for (block, &link) in ascent.links.iter().enumerate() {
            if let Some(values) =
                (!node.is_fixed(link)).then(|| decomposition.affordable(block, ascent.slack())).flatten()
            {
                node.post(link.ge(*values.start()))?;
                node.post(link.le(*values.end()))?;
            }
        }
        node.propagate()?;
        Ok(decomposition.conclude(node, ascent)?.unwrap_or_else(|| ascent.conclude(decomposition, node)))
    }

    fn dives(&self) -> bool {
        self.decomposition.dives()
    }
}
