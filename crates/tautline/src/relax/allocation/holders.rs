//! The relaxation of the capacities as a decomposition by holder, for the engine's tree.
//!
//! Its bound is tightened by regrets, by sums of prices, and by branching on which holders are met.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::AtNode;
use super::capacities::{CapacityRelaxation, Descent, Multipliers};
use crate::domain::{BoolVar, Domains, IntVar};
use crate::local::allocation::Cut;
use crate::propagate::Conflict;
use crate::propagate::allocation::{Allocation, FixingStatus};
use crate::relax::{Ascended, Ascent, Charge, Decomposition, Relaxed, TreeNode};

/// The steps, stride and branchings of each descent at the root, after the first multipliers.
const ROOT_DESCENTS: [(usize, f64, usize); 4] = [(60, 0.1, 0), (100, 0.02, 0), (200, 0.008, 0), (12, 0.002, 8)];
/// Without branching on holders, the descents go on with the subproblems solved in integers (Benoist 2007), or as nearly as so
/// many branchings allow.
const INTEGER_DESCENTS: [(usize, f64, usize); 4] = [(60, 0.002, 8), (40, 0.001, 64), (20, 0.0005, 512), (1, 0.0, 4096)];
/// How often a set of holders is examined, each time harder, before the bound is left where it is.
const MAX_VISITS: u32 = 9;
/// The step of the price of one of the model's own constraints, in mean prices of a holder for a stride of 1.
const CONSTRAINT_STRIDE: f64 = 4.0;

/// What is done beyond the Lagrangian bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tightening {
    /// Nothing.
    None,
    /// Holders are fixed by their regrets, and the bound is rounded down to a sum of prices.
    Regrets,
    /// That, and branching on which holders are met.
    Branching,
}

/// The decomposition. Its links say which holders are met.
pub struct Holders {
    problem: Arc<Allocation>,
    kind: Tightening,
    met: Arc<[BoolVar]>,
    revenue: IntVar,
    capacities: CapacityRelaxation,
    multipliers: Multipliers,
    /// How often each knapsack may branch in the next evaluation.
    branchings: usize,
    /// What the last evaluation proves of any set of holders.
    cut: Cut,
    /// How often each set of holders has been examined.
    examined: HashMap<Vec<FixingStatus>, u32>,
}

impl Holders {
    /// `revenue` is the sum of the prices of those that are `met`.
    pub fn new(problem: Arc<Allocation>, kind: Tightening, met: Arc<[BoolVar]>, revenue: IntVar) -> Self {
        let capacities = CapacityRelaxation::new(Arc::clone(&problem));
        Self {
            problem,
            kind,
            met,
            revenue,
            multipliers: capacities.multipliers_by_appeal(1.0),
            capacities,
            branchings: 0,
            cut: Cut::default(),
            examined: HashMap::new(),
        }
    }

    fn fixings(&self, domains: &Domains) -> Vec<FixingStatus> {
        self.met.iter().map(|&met| FixingStatus::of(met, domains)).collect()
    }

    /// The revenue that a multiplier of 1 stands for.
    fn multiplier_unit(&self) -> f64 {
        self.capacities.spot_price / self.capacities.scale as f64
    }

    fn load(&mut self, multipliers: &[f64]) {
        let unit = self.multiplier_unit();
        self.multipliers.multiplier.iter_mut().zip(multipliers).for_each(|(own, given)| *own = given / unit);
    }

    /// In ticks, what the last evaluation gains if a holder is met.
    fn profit(&self, holder: usize) -> i128 {
        i128::from(self.problem.holders[holder].price * self.capacities.scale - self.cut.extra[holder])
            - self.capacities.charges[holder]
    }

    /// The visits of a node since the descents at the root, if those are over.
    fn visits(&self, node: &TreeNode) -> Option<u32> {
        node.visits().checked_sub(if node.depth() == 0 { 1 + self.root_descents().count() as u32 } else { 0 })
    }

    fn root_descents(&self) -> impl Iterator<Item = (usize, f64, usize)> {
        ROOT_DESCENTS.into_iter().chain(INTEGER_DESCENTS.into_iter().filter(|_| self.kind != Tightening::Branching))
    }
}

impl Decomposition for Holders {
    fn unit(&self) -> i64 {
        self.capacities.scale
    }

    fn first_multipliers(&mut self) -> Vec<f64> {
        self.multipliers.multiplier.iter().map(|multiplier| multiplier * self.multiplier_unit()).collect()
    }

    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict> {
        self.load(multipliers);
        self.capacities.charges = charges.iter().map(|charge| charge.at(1)).collect();
        let fixings = self.fixings(node);
        let dual_bound = AtNode::run(node, None, |at| {
            self.capacities.evaluate(&mut self.multipliers, &fixings, self.branchings, at)
        })?;
        self.cut = dual_bound.cut;
        Ok(-dual_bound.ticks)
    }

    fn choice(&self, holder: usize) -> i64 {
        self.capacities.is_met[holder].into()
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        excesses.copy_from_slice(&self.capacities.excess);
    }

    fn affordable(&self, holder: usize, slack: i128) -> Option<RangeInclusive<i64>> {
        (self.kind != Tightening::None && self.profit(holder).abs() > slack)
            .then(|| self.choice(holder)..=self.choice(holder))
    }

    fn ascend(&mut self, node: &mut TreeNode, ascent: &mut Ascent) -> Result<Ascended, Conflict> {
        if ascent.round() > 0 {
            return Ok(Ascended::Done);
        }
        self.load(ascent.multipliers());
        let fixings = self.fixings(node);
        let (steps, stride, branchings) = match self.visits(node) {
            None => node
                .visits()
                .checked_sub(1)
                .and_then(|stage| self.root_descents().nth(stage as usize))
                .unwrap_or_default(),
            Some(_) if fixings.contains(&FixingStatus::Open) => (50, 0.015, 0),
            Some(_) => {
                self.multipliers = self.capacities.unless_flat(Some(&self.multipliers));
                let times = self.examined.entry(fixings.clone()).or_default();
                let visits = std::mem::replace(times, *times + 1).min(MAX_VISITS) as usize;
                (100 + 50 * visits, [0.015, 0.004, 0.001][visits % 3], if visits < 2 { 0 } else { 1 << visits })
            }
        };
        // Where all is settled the question is only whether the holders fit, which no charge changes.
        let worth = CONSTRAINT_STRIDE * self.problem.total_price() as f64 / fixings.len().max(1) as f64;
        let steering = fixings.contains(&FixingStatus::Open).then_some((&mut *ascent, worth));
        if steering.is_none() {
            let full_price =
                self.problem.holders.iter().map(|terms| i128::from(terms.price) * i128::from(self.capacities.scale));
            self.capacities.charges = full_price.collect();
        }
        AtNode::run(node, steering, |at| match steps {
            0 => self.capacities.first_multipliers(&fixings, at).map(|(multipliers, _)| self.multipliers = multipliers),
            _ => self.capacities.descend(&mut self.multipliers, &fixings, Descent { steps, stride, branchings }, at),
        })?;
        self.branchings = branchings;
        ascent.multipliers().copy_from_slice(&self.first_multipliers());
        Ok(Ascended::Moved)
    }

    fn conclude(&mut self, node: &mut TreeNode, _: &Ascent) -> Result<Option<Relaxed>, Conflict> {
        let mut fixings = self.fixings(node);
        let best_revenue = |fixings: &[FixingStatus], node: &mut TreeNode| {
            AtNode::run(node, None, |at| self.cut.best_revenue(&self.problem, fixings, at))
        };
        if self.kind != Tightening::None {
            let most = best_revenue(&fixings, node)?;
            node.post(self.revenue.le(most))?;
        }
        // A dear holder that is nearly indifferent moves the bound most.
        let doubt = |holder: usize| {
            let price = self.problem.holders[holder].price.max(1) as f64;
            price / (self.profit(holder).abs() as f64 / self.capacities.scale as f64 / price + 0.05)
        };
        let open = (0..fixings.len())
            .filter(|&holder| fixings[holder] == FixingStatus::Open && self.kind == Tightening::Branching);
        Ok(Some(match (self.visits(node), open.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))) {
            (None, _) => Relaxed::Unfinished,
            (_, Some(pivot)) => {
                for (fixing, other) in [(FixingStatus::Met, !self.met[pivot]), (FixingStatus::GivenUp, self.met[pivot])]
                {
                    fixings[pivot] = fixing;
                    if best_revenue(&fixings, node)? < node.lb(self.revenue) {
                        return node.post(other).map(|()| Some(Relaxed::Deferred));
                    }
                }
                node.propagate()?;
                if node.is_fixed(self.met[pivot].as_int()) {
                    Relaxed::Deferred
                } else {
                    Relaxed::Split(self.met[pivot].lit())
                }
            }
            (Some(visits), None) if self.kind == Tightening::Regrets && visits < 2 * MAX_VISITS => Relaxed::Deferred,
            (Some(_), None)
                if self.kind == Tightening::Branching
                    && self.examined.get(&fixings).is_none_or(|&times| times < MAX_VISITS) =>
            {
                Relaxed::Deferred
            }
            (Some(_), None) => Relaxed::Support(Vec::new()),
        }))
    }

    fn dives(&self) -> bool {
        false
    }
}
