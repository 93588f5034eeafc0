//! The relaxation of the capacities as a decomposition by holder, for the engine's tree.
//!
//! Its bound is tightened by regrets, by sums of prices, and by branching on which holders are met.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::AtNode;
use super::market::{Descent, Market, Rents};
use crate::domain::{BoolVar, Domains, IntVar};
use crate::local::allocation::Cut;
use crate::propagate::Conflict;
use crate::propagate::allocation::{Allocation, Fate};
use crate::relax::{Ascended, Ascent, Charge, Decomposition, Relaxed, TreeNode};

/// The steps, stride and branchings of each descent at the root, after the first rents.
const ROOT_DESCENTS: [(usize, f64, usize); 4] = [(60, 0.1, 0), (100, 0.02, 0), (200, 0.008, 0), (12, 0.002, 8)];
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
    market: Market,
    rents: Rents,
    /// How often each knapsack may branch in the next evaluation.
    branchings: usize,
    /// What the last evaluation proves of any set of holders.
    cut: Cut,
    /// How often each set of holders has been examined.
    examined: HashMap<Vec<Fate>, u32>,
}

impl Holders {
    /// `revenue` is the sum of the prices of those that are `met`.
    pub fn new(problem: Arc<Allocation>, kind: Tightening, met: Arc<[BoolVar]>, revenue: IntVar) -> Self {
        let market = Market::new(Arc::clone(&problem));
        Self {
            problem,
            kind,
            met,
            revenue,
            rents: market.rents_by_appeal(1.0),
            market,
            branchings: 0,
            cut: Cut::default(),
            examined: HashMap::new(),
        }
    }

    fn fates(&self, domains: &Domains) -> Vec<Fate> {
        self.met.iter().map(|&met| Fate::of(met, domains)).collect()
    }

    /// The revenue that a rent of 1 stands for.
    fn rent_unit(&self) -> f64 {
        self.market.spot_price / self.market.scale as f64
    }

    fn load(&mut self, multipliers: &[f64]) {
        let unit = self.rent_unit();
        self.rents.rent.iter_mut().zip(multipliers).for_each(|(rent, multiplier)| *rent = multiplier / unit);
    }

    /// In ticks, what the last evaluation gains if a holder is met.
    fn profit(&self, holder: usize) -> i128 {
        i128::from(self.problem.holders[holder].price * self.market.scale - self.cut.extra[holder])
            - self.market.charges[holder]
    }

    /// The visits of a node since the descents at the root, if those are over.
    fn visits(node: &TreeNode) -> Option<u32> {
        node.visits().checked_sub(if node.depth() == 0 { 1 + ROOT_DESCENTS.len() as u32 } else { 0 })
    }
}

impl Decomposition for Holders {
    fn unit(&self) -> i64 {
        self.market.scale
    }

    fn first_multipliers(&mut self) -> Vec<f64> {
        self.rents.rent.iter().map(|rent| rent * self.rent_unit()).collect()
    }

    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict> {
        self.load(multipliers);
        self.market.charges = charges.iter().map(|charge| charge.at(1)).collect();
        let fates = self.fates(node);
        let appraisal =
            AtNode::run(node, None, |at| self.market.appraise(&mut self.rents, &fates, self.branchings, at))?;
        self.cut = appraisal.cut;
        Ok(-appraisal.ticks)
    }

    fn choice(&self, holder: usize) -> i64 {
        self.market.is_met[holder].into()
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        excesses.copy_from_slice(&self.market.excess);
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
        let fates = self.fates(node);
        let (steps, stride, branchings) = match Self::visits(node) {
            None => node.visits().checked_sub(1).map_or((0, 0.0, 0), |stage| ROOT_DESCENTS[stage as usize]),
            Some(_) if fates.contains(&Fate::Open) => (50, 0.015, 0),
            Some(_) => {
                self.rents = self.market.unless_flat(Some(&self.rents));
                let times = self.examined.entry(fates.clone()).or_default();
                let visits = std::mem::replace(times, *times + 1).min(MAX_VISITS) as usize;
                (100 + 50 * visits, [0.015, 0.004, 0.001][visits % 3], if visits < 2 { 0 } else { 1 << visits })
            }
        };
        // Where all is settled the question is only whether the holders fit, which no charge changes.
        let worth = CONSTRAINT_STRIDE * self.problem.total_price() as f64 / fates.len().max(1) as f64;
        let steering = fates.contains(&Fate::Open).then_some((&mut *ascent, worth));
        if steering.is_none() {
            let full_price =
                self.problem.holders.iter().map(|terms| i128::from(terms.price) * i128::from(self.market.scale));
            self.market.charges = full_price.collect();
        }
        AtNode::run(node, steering, |at| match steps {
            0 => self.market.first_rents(&fates, at).map(|(rents, _)| self.rents = rents),
            _ => self.market.descend(&mut self.rents, &fates, Descent { steps, stride, branchings }, at),
        })?;
        self.branchings = branchings;
        ascent.multipliers().copy_from_slice(&self.first_multipliers());
        Ok(Ascended::Moved)
    }

    fn conclude(&mut self, node: &mut TreeNode, _: &Ascent) -> Result<Option<Relaxed>, Conflict> {
        let mut fates = self.fates(node);
        let best_revenue = |fates: &[Fate], node: &mut TreeNode| {
            AtNode::run(node, None, |at| self.cut.best_revenue(&self.problem, fates, at))
        };
        if self.kind != Tightening::None {
            let most = best_revenue(&fates, node)?;
            node.post(self.revenue.le(most))?;
        }
        // A dear holder that is nearly indifferent moves the bound most.
        let doubt = |holder: usize| {
            let price = self.problem.holders[holder].price.max(1) as f64;
            price / (self.profit(holder).abs() as f64 / self.market.scale as f64 / price + 0.05)
        };
        let open = (0..fates.len()).filter(|&holder| fates[holder] == Fate::Open && self.kind == Tightening::Branching);
        Ok(Some(match (Self::visits(node), open.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))) {
            (None, _) => Relaxed::Unfinished,
            (_, Some(pivot)) => {
                for (fate, other) in [(Fate::Met, !self.met[pivot]), (Fate::GivenUp, self.met[pivot])] {
                    fates[pivot] = fate;
                    if best_revenue(&fates, node)? < node.lb(self.revenue) {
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
                    && self.examined.get(&fates).is_none_or(|&times| times < MAX_VISITS) =>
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
