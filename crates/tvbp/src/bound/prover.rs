//! Tightens the bound of the capacities' relaxation by regrets, by sums of prices, and by branching on which packages
//! are met.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::market::{Appraisal, Descent, Market, Rents};
use crate::desk::{Desk, Stopped};
use crate::options::Bound;
use crate::week::{Fate, Week};

/// The steps, stride and branchings of each descent at the root.
const ROOT_DESCENTS: [(usize, f64, usize); 4] = [(60, 0.1, 0), (100, 0.02, 0), (200, 0.008, 0), (12, 0.002, 8)];
/// How often a set of packages is examined, each time harder, before the bound is left where it is.
const MAX_VISITS: u32 = 9;
/// Past this many stored numbers, new nodes start from the rents of the root.
const MAX_STORED_RENTS: usize = 1 << 21;
const MAX_STORED_FATES: usize = 1 << 24;

/// The plans with some fates settled.
#[derive(Clone, Debug)]
struct Node {
    fates: Vec<Fate>,
    rents: Arc<Rents>,
    visits: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Prover {
    week: Arc<Week>,
    kind: Bound,
    market: Market,
    fates: Vec<Fate>,
    root_rents: Arc<Rents>,
    /// How many of the first rents and the [`ROOT_DESCENTS`] are done.
    root_stage: usize,
    /// By bound, and then by age. Every plan better than the best known is in one of them.
    open: BTreeMap<(i64, u64), Node>,
    nodes: u64,
}

impl Prover {
    pub fn new(week: Arc<Week>, fates: Vec<Fate>, kind: Bound) -> Self {
        let market = Market::new(Arc::clone(&week));
        let root_rents = Arc::new(market.rents_by_appeal(1.0));
        Self { week, kind, market, fates, root_rents, root_stage: 0, open: BTreeMap::new(), nodes: 0 }
    }

    /// Works on the node with the highest bound. Returns whether there is more to do.
    pub fn step(&mut self, desk: &mut impl Desk) -> Result<bool, Stopped> {
        if self.root_stage <= ROOT_DESCENTS.len() {
            self.descend_root(desk)?;
            return Ok(!self.open.is_empty());
        }
        if self.kind == Bound::Capacities {
            return Ok(false);
        }
        let Some((&key, node)) = self.open.last_key_value().filter(|(key, _)| key.0 > desk.best()) else {
            desk.prove(desk.best());
            return Ok(false);
        };
        if node.visits >= MAX_VISITS || self.open.len() * self.fates.len() > MAX_STORED_FATES {
            return Ok(false);
        }
        let (bound, node) = (key.0, node.clone());
        let children = if node.fates.contains(&Fate::Open) {
            self.branch(bound, node, desk)?
        } else {
            self.refute(bound, node, desk)?
        };
        self.open.remove(&key);
        self.add(children, desk);
        Ok(true)
    }

    fn add(&mut self, nodes: Vec<(i64, Node)>, desk: &mut impl Desk) {
        for (bound, node) in nodes.into_iter().filter(|(bound, _)| *bound > desk.best()) {
            self.nodes += 1;
            self.open.insert((bound, self.nodes), node);
        }
        desk.prove(self.open.last_key_value().map_or(-1, |(key, _)| key.0).max(desk.best()));
    }

    /// One more descent at the root.
    fn descend_root(&mut self, desk: &mut impl Desk) -> Result<(), Stopped> {
        let appraisal = if self.root_stage == 0 {
            let (rents, appraisal) = self.market.first_rents(&self.fates, desk)?;
            self.root_rents = Arc::new(rents);
            appraisal
        } else {
            let (steps, stride, branchings) = ROOT_DESCENTS[self.root_stage - 1];
            let descent = Descent { steps, stride, branchings, enough: desk.best() + 1 };
            self.market.descend(Arc::make_mut(&mut self.root_rents), &self.fates, descent, desk)?
        };
        self.root_stage += 1;
        let bound = self.bound(&appraisal, desk)?;
        let before = self.open.pop_last().map_or(i64::MAX, |(key, _)| key.0);
        let root = Node { fates: self.fates.clone(), rents: Arc::clone(&self.root_rents), visits: 0 };
        self.add(vec![(before.min(bound), root)], desk);
        Ok(())
    }

    fn bound(&self, appraisal: &Appraisal, desk: &mut impl Desk) -> Result<i64, Stopped> {
        let relaxed = self.market.revenue(appraisal.ticks);
        if self.kind == Bound::Capacities {
            return Ok(relaxed);
        }
        Ok(relaxed.min(appraisal.cut.best_revenue(&self.week, &self.fates, desk)?))
    }

    /// Bounds a node, settles the fates that regrets decide, and splits it on one more.
    fn branch(&mut self, bound: i64, node: Node, desk: &mut impl Desk) -> Result<Vec<(i64, Node)>, Stopped> {
        let Node { mut fates, rents, visits } = node;
        let mut rents = Rents::clone(&rents);
        let descent = Descent { steps: 50, stride: 0.015, branchings: 0, enough: desk.best() + 1 };
        let appraisal = self.market.descend(&mut rents, &fates, descent, desk)?;
        let (best, ticks, cut) = (desk.best(), appraisal.ticks, &appraisal.cut);
        let bound = bound.min(self.market.revenue(ticks));

        let price = |package: usize| self.week.offers[package].price;
        let profit = |package: usize| price(package) * self.market.scale - cut.extra[package];
        let before = fates.clone();
        for (package, fate) in fates.iter_mut().enumerate().filter(|(_, fate)| **fate == Fate::Open) {
            if self.market.revenue(ticks - i128::from(profit(package).abs())) <= best {
                *fate = if profit(package) > 0 { Fate::Met } else { Fate::GivenUp };
            }
        }
        let has_room = self.open.len() * rents.rent.len() < MAX_STORED_RENTS;
        let rents = if has_room { Arc::new(rents) } else { Arc::clone(&self.root_rents) };
        let mut child = |fates: Vec<Fate>, visits: u32| {
            Ok((
                bound.min(cut.best_revenue(&self.week, &fates, desk)?),
                Node { fates, rents: Arc::clone(&rents), visits },
            ))
        };
        if self.kind == Bound::Regrets {
            // A better plan may yet settle more, so the node is left only after some visits in vain.
            let visits = if fates == before { visits + 1 } else { 0 };
            return Ok(vec![child(fates, visits)?]);
        }

        // A dear package that is nearly indifferent moves the bound most.
        let doubt = |package: usize| {
            let price = price(package).max(1) as f64;
            price / (profit(package).abs() as f64 / self.market.scale as f64 / price + 0.05)
        };
        let open = (0..fates.len()).filter(|&package| fates[package] == Fate::Open);
        let Some(pivot) = open.max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))) else {
            return Ok(vec![child(fates, 0)?]);
        };
        let mut with_fate = |fate: Fate| {
            let mut fates = fates.clone();
            fates[pivot] = fate;
            child(fates, 0)
        };
        Ok(vec![with_fate(Fate::GivenUp)?, with_fate(Fate::Met)?])
    }

    /// Tries to show that the packages of a node without open fates cannot be met together.
    fn refute(&mut self, bound: i64, node: Node, desk: &mut impl Desk) -> Result<Vec<(i64, Node)>, Stopped> {
        let Node { fates, rents, visits } = node;
        let mut rents = self.market.unless_flat(Some(&rents));
        let descent = Descent {
            steps: 100 + 50 * visits as usize,
            stride: [0.015, 0.004, 0.001][visits as usize % 3],
            branchings: if visits < 2 { 0 } else { 1 << visits },
            enough: bound,
        };
        let appraisal = self.market.descend(&mut rents, &fates, descent, desk)?;
        let bound = bound.min(appraisal.cut.best_revenue(&self.week, &fates, desk)?);
        Ok(vec![(bound, Node { fates, rents: Arc::new(rents), visits: visits + 1 })])
    }
}
