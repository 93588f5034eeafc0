//! Choosing which holders to give up.

use std::collections::HashSet;

use fastrand::Rng;

use crate::local::allocation::{SharedState, Stopped};
use crate::local::annealing::{Allowances, Cooling};
use crate::local::invariants::excess;
use crate::propagate::allocation::{Allocation, FixingStatus};

/// The first and the last temperature, in average prices.
const TEMPERATURES: Cooling = Cooling { hot: 0.1, cold: 0.002 };
const COOLINGS: usize = 4;
const STEPS_PER_POLL: usize = 800;
/// What a unit of revenue is worth in slack, below and above the goal. At the optimal multipliers it is worth about one.
const REVENUE_WEIGHT: (f64, f64) = (1.5, 0.6);
/// What breaking a rule costs, in average prices.
const RULE_WEIGHT: f64 = 3.0;

/// A knapsack constraint that every plan keeps: the `extra` costs of the holders that it meets are within `budget`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    /// For each holder, how much more it pays in multipliers when met than when given up.
    pub extra: Vec<i64>,
    /// The multipliers of all places, less what the holders pay when all are given up.
    pub budget: i64,
}

/// A linear constraint on which holders are met.
pub(crate) struct Rule {
    pub factors: Vec<i64>,
    pub range: [i64; 2],
}

/// A set of holders to meet.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub wanted: Vec<bool>,
    pub revenue: i64,
}

/// Searches for sets of holders by annealing over what the cuts say of them.
pub(crate) struct Selector<'a> {
    pub problem: &'a Allocation,
    pub fixings: &'a [FixingStatus],
    pub cuts: &'a [Cut],
    pub rules: &'a [Rule],
    /// Ticks in one unit of price.
    pub scale: i64,
    pub tried: &'a HashSet<Vec<bool>>,
}

impl Selector<'_> {
    fn steps(&self) -> usize {
        COOLINGS * 200 * self.fixings.len()
    }

    /// The untried set that earns at least `goal` and leaves the most slack in the tightest cut, since that is the
    /// easiest to meet. None if every such set that was seen breaks a cut.
    pub fn select(
        &self,
        goal: i64,
        rng: &mut Rng,
        shared: &mut impl SharedState,
    ) -> Result<Option<Selection>, Stopped> {
        let (problem, width) = (self.problem, self.cuts.len());
        let price = |holder: usize| problem.holders[holder].price;
        let in_prices = |ticks: i64| ticks as f64 / self.scale as f64;
        let fits = |holder: usize| self.cuts.iter().all(|cut| cut.extra[holder] <= cut.budget);
        let open: Vec<usize> =
            (0..self.fixings.len()).filter(|&p| self.fixings[p] == FixingStatus::Open && fits(p)).collect();
        let extras: Vec<f64> = (0..self.fixings.len())
            .flat_map(|holder| self.cuts.iter().map(move |cut| in_prices(cut.extra[holder])))
            .collect();
        let extra = |holder: usize| &extras[holder * width..][..width];

        let mut wanted: Vec<bool> = self.fixings.iter().map(|&fixing| fixing == FixingStatus::Met).collect();
        open.iter().for_each(|&holder| wanted[holder] = true);
        let chosen = || (0..wanted.len()).filter(|&holder| wanted[holder]);
        let mut revenue: i64 = chosen().map(price).sum();
        let slack = |index: usize| in_prices(self.cuts[index].budget) - chosen().map(|p| extra(p)[index]).sum::<f64>();
        let mut slacks: Vec<f64> = (0..width).map(slack).collect();

        let mut sums: Vec<i64> =
            self.rules.iter().map(|rule| chosen().map(|holder| rule.factors[holder]).sum()).collect();
        // In the units of each rule's largest factor.
        let units: Vec<f64> = self
            .rules
            .iter()
            .map(|rule| 1.0 / rule.factors.iter().fold(1, |most, factor| factor.abs().max(most)) as f64)
            .collect();
        let violation = |sums: &mut dyn Iterator<Item = i64>| -> f64 {
            sums.zip(self.rules).zip(&units).map(|((sum, rule), unit)| excess(sum, rule.range) as f64 * unit).sum()
        };

        let mut best = None;
        // Rounding must not hide a set that fits exactly.
        let mut most_slack = -1e-9 * problem.total_price() as f64;
        let mut note = |wanted: &Vec<bool>, revenue: i64, slack: f64| {
            if revenue >= goal && slack > most_slack && !self.tried.contains(wanted) {
                (most_slack, best) = (slack, Some(Selection { wanted: wanted.clone(), revenue }));
            }
        };
        if violation(&mut sums.iter().copied()) == 0.0 {
            note(&wanted, revenue, slacks.iter().copied().fold(f64::MAX, f64::min));
        }

        let mean_price = problem.total_price() as f64 / wanted.len().max(1) as f64;
        let period = self.steps() / COOLINGS;
        let (cooling, allowances) = (TEMPERATURES.at(1.0 / period as f64) / TEMPERATURES.hot, Allowances::new());
        let (mut score, mut heat) = (f64::MIN, 0.0);
        for step in 0..if open.is_empty() { 0 } else { self.steps() } {
            if step % STEPS_PER_POLL == 0 {
                shared.spend((STEPS_PER_POLL * (width + 20 + self.rules.len())) as u64)?;
            }
            heat = if step % period == 0 { mean_price * TEMPERATURES.hot } else { heat * cooling };
            // Most holders are wanted, so an exchange must look for one that is not.
            let first = open[rng.usize(..open.len())];
            let partners =
                std::iter::repeat_with(|| open[rng.usize(..open.len())]).take(if step % 4 == 0 { 0 } else { 6 });
            let second = partners.into_iter().find(|&other| wanted[other] != wanted[first]);
            let sign = if wanted[first] { -1 } else { 1 };
            let (second, second_sign) = second.map_or((first, 0), |second| (second, -sign));
            let changes =
                || extra(first).iter().zip(extra(second)).map(|(a, b)| sign as f64 * a + second_sign as f64 * b);
            let new_slack = slacks.iter().zip(changes()).map(|(slack, change)| slack - change).fold(f64::MAX, f64::min);
            let new_revenue = revenue + sign * price(first) + second_sign * price(second);
            let flip = |wanted: &mut Vec<bool>| {
                wanted[first] ^= true;
                wanted[second] ^= second_sign != 0;
            };
            let shifts =
                || self.rules.iter().map(|rule| sign * rule.factors[first] + second_sign * rule.factors[second]);
            let new_violation = violation(&mut sums.iter().zip(shifts()).map(|(sum, shift)| sum + shift));
            flip(&mut wanted);
            if new_violation == 0.0 {
                note(&wanted, new_revenue, new_slack);
            }
            let weight = if new_revenue < goal { REVENUE_WEIGHT.0 } else { REVENUE_WEIGHT.1 };
            let new_score = new_slack + weight * (new_revenue - goal) as f64 - RULE_WEIGHT * mean_price * new_violation;
            if score - new_score < allowances.draw(heat, rng) {
                (score, revenue) = (new_score, new_revenue);
                slacks.iter_mut().zip(changes()).for_each(|(slack, change)| *slack -= change);
                sums.iter_mut().zip(shifts()).for_each(|(sum, shift)| *sum += shift);
            } else {
                flip(&mut wanted);
            }
        }
        Ok(best)
    }
}
