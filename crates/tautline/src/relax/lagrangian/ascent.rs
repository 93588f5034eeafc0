//! The state of the search for good multipliers at one node.

use super::{Charge, Decomposition, SideRows};
use crate::domain::{IntVar, Lit};
use crate::propagate::Conflict;
use crate::relax::{Relaxed, TreeNode};

/// A link that the relaxed solution has this far from a whole value is branched on.
const LEAST_FRACTION: f64 = 0.02;

/// What [`Decomposition::ascend`] has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ascended {
    /// It has moved the multipliers.
    Moved,
    /// They are good enough for this node.
    Done,
    /// Nothing: subgradient steps are to do it all.
    BySubgradient,
}

/// The multipliers at a node of the search, which start as its parent left them.
pub struct Ascent {
    pub(in crate::relax) rows: SideRows,
    pub(in crate::relax) links: Vec<IntVar>,
    /// The decomposition's own, and those of the side rows.
    pub(in crate::relax) multipliers: Vec<f64>,
    pub(in crate::relax) row_multipliers: Vec<f64>,
    /// The relaxed solution: for each link, how far it is positive, and its value where it is.
    pub(in crate::relax) estimates: Vec<[f64; 2]>,
    /// The length of a step, for a method that adapts it from node to node. It is 0 at first.
    pub(in crate::relax) step_length: f64,
    pub(super) is_by_subgradient: bool,
    pub(super) charges: Vec<Charge>,
    /// That of each evaluation at this node, and the least of them.
    slacks: Vec<i128>,
    pub(super) least_slack: i128,
}

impl Ascent {
    pub(super) fn new(rows: SideRows, links: &[IntVar], multipliers: Vec<f64>) -> Self {
        Self {
            links: links.to_vec(),
            multipliers,
            row_multipliers: vec![0.0; rows.limits.len()],
            estimates: vec![[0.0; 2]; links.len()],
            step_length: 0.0,
            is_by_subgradient: false,
            charges: vec![Charge::default(); links.len()],
            slacks: Vec::new(),
            least_slack: i128::MAX,
            rows,
        }
    }

    /// The decomposition's multipliers.
    pub fn multipliers(&mut self) -> &mut [f64] {
        &mut self.multipliers
    }

    /// How many evaluations this visit of the node has had.
    pub fn round(&self) -> usize {
        self.slacks.len()
    }

    /// By how much the last evaluation would have to rise to prune the node, less one.
    pub fn slack(&self) -> i128 {
        self.slacks.last().copied().unwrap_or(i128::MAX)
    }

    /// Whether so many more rounds like the last would leave the node open.
    pub(in crate::relax) fn is_hopeless(&self, rounds: f64) -> bool {
        matches!(self.slacks[..], [.., before, last] if (before - last).abs() as f64 * rounds <= self.least_slack as f64)
    }

    /// What each link is charged now, and the greatest evaluation under those charges that leaves the node open.
    pub fn charges(&mut self, node: &TreeNode) -> (&[Charge], i128) {
        let most = self.rows.charge(&self.row_multipliers, node, &mut self.charges);
        (&self.charges, most)
    }

    /// Moves the multipliers of the model's constraints against these values of the links. A constraint that is broken by
    /// its largest term comes to charge that term `step` more, in units of cost.
    pub fn price_constraints(&mut self, values: impl IntoIterator<Item = i64>, step: f64) {
        let excesses = self.rows.excesses(values.into_iter().map(|value| [value.min(1) as f64, value as f64]));
        for ((multiplier, excess), reach) in self.row_multipliers.iter_mut().zip(excesses).zip(&self.rows.reaches) {
            *multiplier = (*multiplier + step * (excess / reach).clamp(-2.0, 2.0) / reach).max(0.0);
        }
    }

    /// Prunes the node, or notes the slack.
    pub(super) fn evaluate(
        &mut self,
        decomposition: &mut impl Decomposition,
        node: &mut TreeNode,
    ) -> Result<(), Conflict> {
        let most = self.charges(node).1;
        node.spend(10 + (self.links.len() + self.row_multipliers.len()) as u64)?;
        let slack = most.saturating_sub(decomposition.evaluate(node, &self.multipliers, &self.charges)?);
        self.slacks.push(slack);
        self.least_slack = self.least_slack.min(slack);
        node.post(Lit::constant(slack >= 0))
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let all = self.multipliers.iter_mut().chain(&mut self.row_multipliers).chain(self.estimates.as_flattened_mut());
        all.chain([&mut self.step_length])
    }

    pub(super) fn restore(&mut self, node: &mut TreeNode) {
        self.slacks.clear();
        self.least_slack = i128::MAX;
        let mut saved = node.warm_start().iter();
        self.numbers().for_each(|number| *number = saved.next().copied().unwrap_or(*number));
    }

    pub(super) fn save(&mut self, node: &mut TreeNode) {
        node.warm_start().clear();
        node.warm_start().extend(self.numbers().map(|number| *number));
    }

    /// Branches on the least settled link, or else takes the blocks' choices as the support.
    pub(super) fn conclude(&self, decomposition: &impl Decomposition, node: &TreeNode) -> Relaxed {
        let split = |(&link, &[positive, value]): (&IntVar, &[f64; 2])| {
            let mean = if node.lb(link) == 0 && positive < 1.0 - LEAST_FRACTION { positive } else { value };
            let (doubt, up) = ((mean - mean.round()).abs(), link.ge(mean.ceil() as i64));
            let is_open = doubt >= LEAST_FRACTION && !node.is_true(up) && !node.is_false(up);
            is_open.then_some((doubt, if mean.round() > mean { up } else { !up }))
        };
        let chosen =
            |(block, &link): (usize, &IntVar)| (link, decomposition.choice(block).clamp(node.lb(link), node.ub(link)));
        match self.links.iter().zip(&self.estimates).filter_map(split).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, lit)) => Relaxed::Split(lit),
            None => Relaxed::Support(self.links.iter().enumerate().map(chosen).collect()),
        }
    }
}
