//! The relaxation of the capacities as a decomposition by package, for the engine's tree.
//!
//! Its bound is tightened by regrets, by sums of prices, and by branching on which packages are met.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use tautline::{Ascended, Ascent, BoolVar, Charge, Conflict, Decomposition, Domains, IntVar, Relaxed, TreeNode};

use super::cut::Cut;
use super::market::{Descent, Market, Rents};
use crate::desk::AtNode;
use crate::options::Bound;
use crate::week::{Fate, Week};

/// The steps, stride and branchings of each descent at the root, after the first rents.
const ROOT_DESCENTS: [(usize, f64, usize); 4] = [(60, 0.1, 0), (100, 0.02, 0), (200, 0.008, 0), (12, 0.002, 8)];
/// How often a set of packages is examined, each time harder, before the bound is left where it is.
const MAX_VISITS: u32 = 9;
/// The step of the price of one of the model's own constraints, in mean prices of a package for a stride of 1.
const CONSTRAINT_STRIDE: f64 = 4.0;

pub(crate) struct Packages {
    week: Arc<Week>,
    kind: Bound,
    met: Arc<[BoolVar]>,
    revenue: IntVar,
    market: Market,
    rents: Rents,
    /// How often each knapsack may branch in the next evaluation.
    branchings: usize,
    /// What the last evaluation proves of any set of packages.
    cut: Cut,
    /// How often each set of packages has been examined.
    examined: HashMap<Vec<Fate>, u32>,
}

impl Packages {
    pub fn new(week: Arc<Week>, kind: Bound, met: Arc<[BoolVar]>, revenue: IntVar) -> Self {
        let market = Market::new(Arc::clone(&week));
        Self {
            week,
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

    /// In ticks, what the last evaluation gains if a package is met.
    fn profit(&self, package: usize) -> i128 {
        i128::from(self.week.offers[package].price * self.market.scale - self.cut.extra[package])
            - self.market.charges[package]
    }

    /// The visits of a node since the descents at the root, if those are over.
    fn visits(node: &TreeNode) -> Option<u32> {
        node.visits().checked_sub(if node.depth() == 0 { 1 + ROOT_DESCENTS.len() as u32 } else { 0 })
    }
}

impl Decomposition for Packages {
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

    fn choice(&self, package: usize) -> i64 {
        self.market.is_met[package].into()
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        excesses.copy_from_slice(&self.market.excess);
    }

    fn affordable(&self, package: usize, slack: i128) -> Option<RangeInclusive<i64>> {
        (self.kind != Bound::Capacities && self.profit(package).abs() > slack)
            .then(|| self.choice(package)..=self.choice(package))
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
        // Where all is settled the question is only whether the packages fit, which no charge changes.
        let worth = CONSTRAINT_STRIDE * self.week.total_price() as f64 / fates.len().max(1) as f64;
        let steering = fates.contains(&Fate::Open).then_some((&mut *ascent, worth));
        if steering.is_none() {
            let full_price =
                self.week.offers.iter().map(|offer| i128::from(offer.price) * i128::from(self.market.scale));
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
            AtNode::run(node, None, |at| self.cut.best_revenue(&self.week, fates, at))
        };
        if self.kind != Bound::Capacities {
            let most = best_revenue(&fates, node)?;
            node.post(self.revenue.le(most))?;
        }
        // A dear package that is nearly indifferent moves the bound most.
        let doubt = |package: usize| {
            let price = self.week.offers[package].price.max(1) as f64;
            price / (self.profit(package).abs() as f64 / self.market.scale as f64 / price + 0.05)
        };
        let open = (0..fates.len()).filter(|&package| fates[package] == Fate::Open && self.kind == Bound::Branching);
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
            (Some(visits), None) if self.kind == Bound::Regrets && visits < 2 * MAX_VISITS => Relaxed::Deferred,
            (Some(_), None)
                if self.kind == Bound::Branching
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
