//! Lagrangian relaxation of the capacities: slots are let at a rent, and each holder shops alone.
//!
//! The rents move in floats. Each bound is computed in integer ticks from the rounded rents, so it holds exactly.

use std::sync::Arc;

use super::knapsack::{Basket, Knapsack, OUT_OF_REACH, Shopper};
use crate::local::allocation::{Cut, Spend, Stopped};
use crate::propagate::allocation::{Allocation, Fate};

/// The multipliers.
#[derive(Clone, Debug)]
pub(crate) struct Rents {
    /// In average prices of a spot: for each slot, and then for each sector and slot.
    pub rent: Vec<f64>,
    /// For each holder and guarantee, where the last search for its reward ended.
    rewards: Vec<Vec<i64>>,
}

/// How far and how long [`Market::descend`] goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Descent {
    pub steps: usize,
    /// The first change of a typical rent. Later ones shrink.
    pub stride: f64,
    /// How often each holder's knapsack may branch.
    pub branchings: usize,
}

/// A bound, in ticks, and the cut that it comes from.
#[derive(Clone, Debug)]
pub(crate) struct Appraisal {
    pub ticks: i128,
    pub cut: Cut,
}

#[derive(Clone, Debug)]
pub(crate) struct Market {
    problem: Arc<Allocation>,
    /// Ticks in one unit of price.
    pub scale: i64,
    /// Ticks in the average price of a spot.
    pub spot_price: f64,
    /// Keeps all rents together below [`OUT_OF_REACH`].
    highest_rent: i64,
    ceilings: Vec<Vec<i64>>,
    by_appeal: Vec<usize>,
    knapsack: Knapsack,
    /// Indexed like the rents, as is `excess`. A sector's row includes the rent of the slot.
    ticks: Vec<i64>,
    /// Demand less supply.
    pub excess: Vec<f64>,
    /// For each holder, the ticks that meeting it is charged beside the rents, and whether it was last met.
    pub charges: Vec<i128>,
    pub is_met: Vec<bool>,
}

impl Market {
    pub fn new(problem: Arc<Allocation>) -> Self {
        let total_price = problem.total_price().max(1);
        let scale = ((1 << 46) / total_price).max(1);
        let rents = problem.slots() * (1 + problem.sectors);
        let loudest: Vec<i64> = problem.scores.iter().map(|group| group.iter().copied().max().unwrap_or(0)).collect();
        let ceilings = problem.holders.iter().map(|terms| {
            let room = OUT_OF_REACH / terms.goals.len().max(1) as i64;
            terms
                .goals
                .iter()
                .map(|goal| room / (loudest[goal.group] * terms.size as i64).max(goal.score).max(1))
                .collect()
        });
        Self {
            scale,
            spot_price: (scale * total_price) as f64 / problem.spots().max(1) as f64,
            highest_rent: OUT_OF_REACH / 4 / (problem.capacity.iter().sum::<usize>() + rents + 1) as i64,
            ceilings: ceilings.collect(),
            by_appeal: problem.by_appeal(),
            knapsack: Knapsack::default(),
            ticks: vec![0; rents],
            excess: vec![0.0; rents],
            charges: vec![0; problem.holders.len()],
            is_met: vec![false; problem.holders.len()],
            problem,
        }
    }

    /// The revenue that `ticks` allows, or -1.
    pub fn revenue(&self, ticks: i128) -> i64 {
        ticks.div_euclid(self.scale.into()).clamp(-1, self.problem.total_price().into()) as i64
    }

    /// Rents that rise with the score, by `slope` for that of an average spot. The worst places, which nobody needs,
    /// are free.
    pub fn rents_by_appeal(&self, slope: f64) -> Rents {
        let (problem, appeal) = (&self.problem, self.problem.appeal());
        let mut places = 0;
        let marginal = self.by_appeal.iter().rev().find(|&&at| {
            places += problem.capacity[at];
            places >= problem.spots()
        });
        let free = marginal.map_or(0.0, |&at| appeal[at]);
        let mut rent = vec![0.0; self.ticks.len()];
        for &at in &self.by_appeal {
            rent[at] = slope * (appeal[at] - free).max(0.0);
        }
        Rents { rent, rewards: problem.holders.iter().map(|terms| vec![0; terms.goals.len()]).collect() }
    }

    /// A start for a descent with every fate settled: `rents`, unless they hardly differ.
    pub fn unless_flat(&self, rents: Option<&Rents>) -> Rents {
        let rents = rents.filter(|rents| self.problem.deviation(|at| rents.rent[at]) >= 0.1);
        rents.cloned().unwrap_or_else(|| self.rents_by_appeal(1.0))
    }

    /// The best of a range of slopes for [`Self::rents_by_appeal`].
    pub fn first_rents(&mut self, fates: &[Fate], desk: &mut impl Spend) -> Result<(Rents, Appraisal), Stopped> {
        let mut rents = self.rents_by_appeal(1.0);
        let mut best = (rents.clone(), self.appraise(&mut rents, fates, 0, desk)?);
        for factor in [1.15, 0.87] {
            // The bound is convex in the slope.
            for _ in 0..24 {
                rents.rent = best.0.rent.iter().map(|rent| rent * factor).collect();
                let appraisal = self.appraise(&mut rents, fates, 0, desk)?;
                if appraisal.ticks >= best.1.ticks {
                    break;
                }
                best = (rents.clone(), appraisal);
            }
        }
        Ok(best)
    }

    /// The bound under `rents`, with a cut that holds whatever the fates.
    pub fn appraise(
        &mut self,
        rents: &mut Rents,
        fates: &[Fate],
        branchings: usize,
        desk: &mut impl Spend,
    ) -> Result<Appraisal, Stopped> {
        self.shop(rents, fates, branchings, true, desk)
    }

    /// Lets every holder shop. Without `both_ways` it skips what the fates rule out, so only the bound is of use.
    fn shop(
        &mut self,
        rents: &mut Rents,
        fates: &[Fate],
        branchings: usize,
        both_ways: bool,
        desk: &mut impl Spend,
    ) -> Result<Appraisal, Stopped> {
        let (problem, slots) = (&*self.problem, self.problem.slots());
        let mut budget = 0;
        for (index, &rent) in rents.rent.iter().enumerate() {
            let supply = if index < slots { problem.capacity[index] } else { problem.capacity[index % slots].min(1) };
            let ticks = ((rent * self.spot_price) as i64).clamp(0, self.highest_rent);
            budget += supply as i64 * ticks;
            self.ticks[index] = if index < slots { ticks } else { ticks + self.ticks[index % slots] };
            self.excess[index] = -(supply as f64);
        }
        let (mut extras, mut profits) = (Vec::with_capacity(fates.len()), 0);
        let (mut cheap, mut dear) = (Basket::new(), Basket::new());
        for (holder, (terms, &fate)) in problem.holders.iter().zip(fates).enumerate() {
            let row = terms.sector.map_or(0, |sector| (sector + 1) * slots);
            let shopper =
                Shopper { problem, terms, rent: &self.ticks[row..row + slots], ceilings: &self.ceilings[holder] };
            let unmet = if both_ways || fate != Fate::Met { self.knapsack.unmet(shopper, &mut cheap) } else { 0 };
            let mut extra = OUT_OF_REACH;
            if both_ways || fate != Fate::GivenUp {
                let branchings = if fate == Fate::GivenUp { 0 } else { branchings };
                extra = (self.knapsack.met(shopper, &mut rents.rewards[holder], branchings, &mut dear) - unmet).max(0);
            }
            let profit = i128::from(terms.price * self.scale - extra) - self.charges[holder];
            let is_met = fate == Fate::Met || (fate == Fate::Open && profit > 0);
            for &(at, share) in if is_met { &dear } else { &cheap } {
                self.excess[at] += share;
                if row > 0 {
                    self.excess[row + at] += share;
                }
            }
            profits += if is_met { profit } else { 0 };
            self.is_met[holder] = is_met;
            budget -= unmet;
            extras.push(extra);
            desk.spend(std::mem::take(&mut self.knapsack.work))?;
        }
        Ok(Appraisal { ticks: i128::from(budget) + profits, cut: Cut { extra: extras, budget } })
    }

    /// Lowers the bound by subgradient steps with momentum, and leaves the best rents.
    ///
    /// With every fate settled the question is only whether the budget is negative, and rents of zero would be a false
    /// minimum. So then the rents keep their spread.
    pub fn descend(
        &mut self,
        rents: &mut Rents,
        fates: &[Fate],
        descent: Descent,
        desk: &mut impl Spend,
    ) -> Result<(), Stopped> {
        const MOMENTUM: f64 = 0.8;
        const AVERAGING: f64 = 0.1;
        const LAST_STRIDE: f64 = 1.0 / 50.0;
        let problem = Arc::clone(&self.problem);
        let spread = |rents: &Rents| problem.deviation(|at| rents.rent[at]);
        let kept_spread = Some(spread(rents)).filter(|&spread| spread > 0.0 && !fates.contains(&Fate::Open));
        let mut best = (i128::MAX, rents.clone());
        let mut mean = rents.clone();
        let mut direction = vec![0.0; rents.rent.len()];
        let mut enough = desk.steer(&self.is_met, 0.0, &mut self.charges);
        for step in 0..descent.steps {
            let ticks = self.shop(rents, fates, descent.branchings, false, desk)?.ticks - enough;
            if ticks < best.0 {
                best = (ticks, rents.clone());
            }
            if ticks < 0 {
                break;
            }
            let stride = descent.stride * LAST_STRIDE.powf(step as f64 / descent.steps as f64);
            enough = desk.steer(&self.is_met, stride, &mut self.charges);
            for ((rent, direction), push) in rents.rent.iter_mut().zip(&mut direction).zip(self.pushes(&mean.rent)) {
                *direction = MOMENTUM * *direction + (1.0 - MOMENTUM) * push;
                *rent = (*rent + stride * *direction).max(0.0);
            }
            if let Some(kept) = kept_spread {
                let factor = kept / spread(rents).max(kept / 2.0);
                rents.rent.iter_mut().for_each(|rent| *rent *= factor);
            }
            for (mean, rent) in mean.rent.iter_mut().zip(&rents.rent) {
                *mean += AVERAGING * (rent - *mean);
            }
        }
        // The average of the last steps cancels their zigzag, and usually beats them all.
        mean.rewards.clone_from(&rents.rewards);
        *rents = if self.shop(&mut mean, fates, descent.branchings, false, desk)?.ticks - enough < best.0 {
            mean
        } else {
            best.1
        };
        Ok(())
    }

    /// The subgradient, reshaped. Slots of like score have like rents at the optimum, so each is also pushed by the
    /// excess demand for its neighbours in appeal; this converges some ten times sooner.
    fn pushes(&mut self, rent: &[f64]) -> Vec<f64> {
        const NEIGHBOUR_PULL: f64 = 8.0;
        const SECTOR_PULL: f64 = 0.3;
        let slots = self.problem.slots();
        for (excess, &rent) in self.excess.iter_mut().zip(rent) {
            if rent <= 1e-4 {
                *excess = excess.max(0.0);
            }
        }
        let pull = |index: usize| if index < slots { 0.3 + 0.7 * rent[index].min(10.0) } else { SECTOR_PULL };
        let mut pushes: Vec<f64> = self.excess.iter().enumerate().map(|(index, excess)| excess * pull(index)).collect();
        let fade = (25.0 / self.by_appeal.len() as f64).min(0.5);
        let mut smooth = |order: &mut dyn Iterator<Item = &usize>| {
            let mut running = 0.0;
            for &at in order {
                running += fade * (self.excess[at] - running);
                pushes[at] += NEIGHBOUR_PULL * (1.0 - 2.0 * fade) * running;
            }
        };
        smooth(&mut self.by_appeal.iter());
        smooth(&mut self.by_appeal.iter().rev());
        let squares: f64 = self.excess.iter().map(|excess| excess * excess).sum();
        let typical = (squares / self.by_appeal.len().max(1) as f64).sqrt().max(1e-9);
        pushes.iter().map(|push| push / typical).collect()
    }
}
