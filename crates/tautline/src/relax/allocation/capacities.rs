//! Lagrangian relaxation of the capacities: each slot has a multiplier, and each holder a subproblem of its own.
//!
//! The multipliers move in floats. Each bound is computed in integer ticks from the rounded multipliers, so it holds exactly.

use std::sync::Arc;

use super::knapsack::{FractionalSolution, Knapsack, OUT_OF_REACH, Subproblem};
use crate::local::allocation::{Cut, Spend, Stopped};
use crate::propagate::allocation::{Allocation, FixingStatus};

/// The multipliers.
#[derive(Clone, Debug)]
pub(crate) struct Multipliers {
    /// In average prices of a spot: for each slot, and then for each sector and slot.
    pub multiplier: Vec<f64>,
    /// For each holder and guarantee, where the last search for its goal multiplier ended.
    goal_multipliers: Vec<Vec<i64>>,
}

/// How far and how long [`CapacityRelaxation::descend`] goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Descent {
    pub steps: usize,
    /// The first change of a typical multiplier. Later ones shrink.
    pub stride: f64,
    /// How often each holder's knapsack may branch.
    pub branchings: usize,
}

/// A bound, in ticks, and the cut that it comes from.
#[derive(Clone, Debug)]
pub(crate) struct DualBound {
    pub ticks: i128,
    pub cut: Cut,
}

#[derive(Clone, Debug)]
pub(crate) struct CapacityRelaxation {
    problem: Arc<Allocation>,
    /// Ticks in one unit of price.
    pub scale: i64,
    /// Ticks in the average price of a spot.
    pub spot_price: f64,
    /// Keeps all multipliers together below [`OUT_OF_REACH`].
    highest_multiplier: i64,
    ceilings: Vec<Vec<i64>>,
    by_appeal: Vec<usize>,
    knapsack: Knapsack,
    /// Indexed like the multipliers, as is `excess`. A sector's row includes the multiplier of the slot.
    ticks: Vec<i64>,
    /// Demand less supply.
    pub excess: Vec<f64>,
    /// For each holder, the ticks that meeting it is charged beside the multipliers, and whether it was last met.
    pub charges: Vec<i128>,
    pub is_met: Vec<bool>,
}

impl CapacityRelaxation {
    pub fn new(problem: Arc<Allocation>) -> Self {
        let total_price = problem.total_price().max(1);
        let scale = ((1 << 46) / total_price).max(1);
        let multipliers = problem.slots() * (1 + problem.sectors);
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
            highest_multiplier: OUT_OF_REACH / 4 / (problem.capacity.iter().sum::<usize>() + multipliers + 1) as i64,
            ceilings: ceilings.collect(),
            by_appeal: problem.by_appeal(),
            knapsack: Knapsack::default(),
            ticks: vec![0; multipliers],
            excess: vec![0.0; multipliers],
            charges: vec![0; problem.holders.len()],
            is_met: vec![false; problem.holders.len()],
            problem,
        }
    }

    /// The revenue that `ticks` allows, or -1.
    pub fn revenue(&self, ticks: i128) -> i64 {
        ticks.div_euclid(self.scale.into()).clamp(-1, self.problem.total_price().into()) as i64
    }

    /// Multipliers that rise with the score, by `slope` for that of an average spot. The worst places, which nobody needs,
    /// are free.
    pub fn multipliers_by_appeal(&self, slope: f64) -> Multipliers {
        let (problem, appeal) = (&self.problem, self.problem.appeal());
        let mut places = 0;
        let marginal = self.by_appeal.iter().rev().find(|&&at| {
            places += problem.capacity[at];
            places >= problem.spots()
        });
        let free = marginal.map_or(0.0, |&at| appeal[at]);
        let mut multiplier = vec![0.0; self.ticks.len()];
        for &at in &self.by_appeal {
            multiplier[at] = slope * (appeal[at] - free).max(0.0);
        }
        Multipliers {
            multiplier,
            goal_multipliers: problem.holders.iter().map(|terms| vec![0; terms.goals.len()]).collect(),
        }
    }

    /// A start for a descent with every holder fixed: `multipliers`, unless they hardly differ.
    pub fn unless_flat(&self, multipliers: Option<&Multipliers>) -> Multipliers {
        let multipliers =
            multipliers.filter(|multipliers| self.problem.deviation(|at| multipliers.multiplier[at]) >= 0.1);
        multipliers.cloned().unwrap_or_else(|| self.multipliers_by_appeal(1.0))
    }

    /// The best of a range of slopes for [`Self::multipliers_by_appeal`].
    pub fn first_multipliers(
        &mut self,
        fixings: &[FixingStatus],
        shared: &mut impl Spend,
    ) -> Result<(Multipliers, DualBound), Stopped> {
        let mut multipliers = self.multipliers_by_appeal(1.0);
        let mut best = (multipliers.clone(), self.evaluate(&mut multipliers, fixings, 0, shared)?);
        for factor in [1.15, 0.87] {
            // The bound is convex in the slope.
            for _ in 0..24 {
                multipliers.multiplier = best.0.multiplier.iter().map(|multiplier| multiplier * factor).collect();
                let dual_bound = self.evaluate(&mut multipliers, fixings, 0, shared)?;
                if dual_bound.ticks >= best.1.ticks {
                    break;
                }
                best = (multipliers.clone(), dual_bound);
            }
        }
        Ok(best)
    }

    /// The bound under `multipliers`, with a cut that holds whatever the fixings.
    pub fn evaluate(
        &mut self,
        multipliers: &mut Multipliers,
        fixings: &[FixingStatus],
        branchings: usize,
        shared: &mut impl Spend,
    ) -> Result<DualBound, Stopped> {
        self.solve_subproblems(multipliers, fixings, branchings, true, shared)
    }

    /// Without `both_ways` it skips what the fixings rule out, so only the bound is of use.
    fn solve_subproblems(
        &mut self,
        multipliers: &mut Multipliers,
        fixings: &[FixingStatus],
        branchings: usize,
        both_ways: bool,
        shared: &mut impl Spend,
    ) -> Result<DualBound, Stopped> {
        let (problem, slots) = (&*self.problem, self.problem.slots());
        let mut budget = 0;
        for (index, &multiplier) in multipliers.multiplier.iter().enumerate() {
            let supply = if index < slots { problem.capacity[index] } else { problem.capacity[index % slots].min(1) };
            let ticks = ((multiplier * self.spot_price) as i64).clamp(0, self.highest_multiplier);
            budget += supply as i64 * ticks;
            self.ticks[index] = if index < slots { ticks } else { ticks + self.ticks[index % slots] };
            self.excess[index] = -(supply as f64);
        }
        let (mut extras, mut profits) = (Vec::with_capacity(fixings.len()), 0);
        let (mut cheap, mut dear) = (FractionalSolution::new(), FractionalSolution::new());
        for (holder, (terms, &fixing)) in problem.holders.iter().zip(fixings).enumerate() {
            let row = terms.sector.map_or(0, |sector| (sector + 1) * slots);
            let subproblem =
                Subproblem { problem, terms, costs: &self.ticks[row..row + slots], ceilings: &self.ceilings[holder] };
            let unmet =
                if both_ways || fixing != FixingStatus::Met { self.knapsack.unmet(subproblem, &mut cheap) } else { 0 };
            let mut extra = OUT_OF_REACH;
            if both_ways || fixing != FixingStatus::GivenUp {
                let branchings = if fixing == FixingStatus::GivenUp { 0 } else { branchings };
                extra =
                    (self.knapsack.met(subproblem, &mut multipliers.goal_multipliers[holder], branchings, &mut dear)
                        - unmet)
                        .max(0);
            }
            let profit = i128::from(terms.price * self.scale - extra) - self.charges[holder];
            let is_met = fixing == FixingStatus::Met || (fixing == FixingStatus::Open && profit > 0);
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
            shared.spend(std::mem::take(&mut self.knapsack.work))?;
        }
        Ok(DualBound { ticks: i128::from(budget) + profits, cut: Cut { extra: extras, budget } })
    }

    /// Lowers the bound by subgradient steps with momentum, and leaves the best multipliers.
    ///
    /// With every holder fixed the question is only whether the budget is negative, and multipliers of zero would be a false
    /// minimum. So then the multipliers keep their spread.
    pub fn descend(
        &mut self,
        multipliers: &mut Multipliers,
        fixings: &[FixingStatus],
        descent: Descent,
        shared: &mut impl Spend,
    ) -> Result<(), Stopped> {
        const MOMENTUM: f64 = 0.8;
        const AVERAGING: f64 = 0.1;
        const LAST_STRIDE: f64 = 1.0 / 50.0;
        let problem = Arc::clone(&self.problem);
        let spread = |multipliers: &Multipliers| problem.deviation(|at| multipliers.multiplier[at]);
        let kept_spread =
            Some(spread(multipliers)).filter(|&spread| spread > 0.0 && !fixings.contains(&FixingStatus::Open));
        let mut best = (i128::MAX, multipliers.clone());
        let mut mean = multipliers.clone();
        let mut direction = vec![0.0; multipliers.multiplier.len()];
        let mut enough = shared.steer(&self.is_met, 0.0, &mut self.charges);
        for step in 0..descent.steps {
            let ticks = self.solve_subproblems(multipliers, fixings, descent.branchings, false, shared)?.ticks - enough;
            if ticks < best.0 {
                best = (ticks, multipliers.clone());
            }
            if ticks < 0 {
                break;
            }
            let stride = descent.stride * LAST_STRIDE.powf(step as f64 / descent.steps as f64);
            enough = shared.steer(&self.is_met, stride, &mut self.charges);
            for ((multiplier, direction), push) in
                multipliers.multiplier.iter_mut().zip(&mut direction).zip(self.pushes(&mean.multiplier))
            {
                *direction = MOMENTUM * *direction + (1.0 - MOMENTUM) * push;
                *multiplier = (*multiplier + stride * *direction).max(0.0);
            }
            if let Some(kept) = kept_spread {
                let factor = kept / spread(multipliers).max(kept / 2.0);
                multipliers.multiplier.iter_mut().for_each(|multiplier| *multiplier *= factor);
            }
            for (mean, multiplier) in mean.multiplier.iter_mut().zip(&multipliers.multiplier) {
                *mean += AVERAGING * (multiplier - *mean);
            }
        }
        // The average of the last steps cancels their zigzag, and usually beats them all.
        mean.goal_multipliers.clone_from(&multipliers.goal_multipliers);
        *multipliers =
            if self.solve_subproblems(&mut mean, fixings, descent.branchings, false, shared)?.ticks - enough < best.0 {
                mean
            } else {
                best.1
            };
        Ok(())
    }

    /// The subgradient, reshaped. Slots of like score have like multipliers at the optimum, so each is also pushed by the
    /// excess demand for its neighbours in appeal; this converges some ten times sooner.
    fn pushes(&mut self, multiplier: &[f64]) -> Vec<f64> {
        const NEIGHBOUR_PULL: f64 = 8.0;
        const SECTOR_PULL: f64 = 0.3;
        let slots = self.problem.slots();
        for (excess, &multiplier) in self.excess.iter_mut().zip(multiplier) {
            if multiplier <= 1e-4 {
                *excess = excess.max(0.0);
            }
        }
        let pull = |index: usize| if index < slots { 0.3 + 0.7 * multiplier[index].min(10.0) } else { SECTOR_PULL };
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
