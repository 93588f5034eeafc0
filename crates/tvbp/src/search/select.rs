//! Choosing which packages to give up.

use std::collections::HashSet;

use fastrand::Rng;

use crate::bound::cut::Cut;
use crate::desk::{Desk, Stopped};
use crate::week::{Fate, Week};

/// The first and the last temperature, in average prices.
const TEMPERATURE: (f64, f64) = (0.1, 0.002);
const COOLINGS: usize = 4;
const STEPS_PER_POLL: usize = 800;
/// What a unit of revenue is worth in slack, below and above the goal. At the optimal rents it is worth about one.
const REVENUE_WEIGHT: (f64, f64) = (1.5, 0.6);

/// A set of packages to meet.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub wanted: Vec<bool>,
    pub revenue: i64,
}

/// Searches for sets of packages by annealing over what the cuts say of them.
pub(crate) struct Selector<'a> {
    pub week: &'a Week,
    pub fates: &'a [Fate],
    pub cuts: &'a [Cut],
    /// Ticks in one unit of price.
    pub scale: i64,
    pub tried: &'a HashSet<Vec<bool>>,
}

impl Selector<'_> {
    fn steps(&self) -> usize {
        COOLINGS * 200 * self.fates.len()
    }

    /// The untried set that earns at least `goal` and leaves the most slack in the tightest cut, since that is the
    /// easiest to meet. None if every such set that was seen breaks a cut.
    pub fn select(&self, goal: i64, rng: &mut Rng, desk: &mut impl Desk) -> Result<Option<Selection>, Stopped> {
        let (week, width) = (self.week, self.cuts.len());
        let price = |package: usize| week.offers[package].price;
        let in_prices = |ticks: i64| ticks as f64 / self.scale as f64;
        let fits = |package: usize| self.cuts.iter().all(|cut| cut.extra[package] <= cut.budget);
        let open: Vec<usize> = (0..self.fates.len()).filter(|&p| self.fates[p] == Fate::Open && fits(p)).collect();
        let extras: Vec<f64> = (0..self.fates.len())
            .flat_map(|package| self.cuts.iter().map(move |cut| in_prices(cut.extra[package])))
            .collect();
        let extra = |package: usize| &extras[package * width..][..width];

        let mut wanted: Vec<bool> = self.fates.iter().map(|&fate| fate == Fate::Met).collect();
        open.iter().for_each(|&package| wanted[package] = true);
        let chosen = || (0..wanted.len()).filter(|&package| wanted[package]);
        let mut revenue: i64 = chosen().map(price).sum();
        let slack = |index: usize| in_prices(self.cuts[index].budget) - chosen().map(|p| extra(p)[index]).sum::<f64>();
        let mut slacks: Vec<f64> = (0..width).map(slack).collect();

        let mut best = None;
        // Rounding must not hide a set that fits exactly.
        let mut most_slack = -1e-9 * week.total_price() as f64;
        let mut note = |wanted: &Vec<bool>, revenue: i64, slack: f64| {
            if revenue >= goal && slack > most_slack && !self.tried.contains(wanted) {
                (most_slack, best) = (slack, Some(Selection { wanted: wanted.clone(), revenue }));
            }
        };
        note(&wanted, revenue, slacks.iter().copied().fold(f64::MAX, f64::min));

        let mean_price = week.total_price() as f64 / wanted.len().max(1) as f64;
        let period = self.steps() / COOLINGS;
        let cooling = (TEMPERATURE.1 / TEMPERATURE.0).powf(1.0 / period as f64);
        let (mut score, mut heat) = (f64::MIN, 0.0);
        for step in 0..if open.is_empty() { 0 } else { self.steps() } {
            if step % STEPS_PER_POLL == 0 {
                desk.spend((STEPS_PER_POLL * (width + 20)) as u64)?;
            }
            heat = if step % period == 0 { mean_price * TEMPERATURE.0 } else { heat * cooling };
            // Most packages are wanted, so an exchange must look for one that is not.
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
            flip(&mut wanted);
            note(&wanted, new_revenue, new_slack);
            let weight = if new_revenue < goal { REVENUE_WEIGHT.0 } else { REVENUE_WEIGHT.1 };
            let new_score = new_slack + weight * (new_revenue - goal) as f64;
            if new_score - score > heat * rng.f64().ln() {
                (score, revenue) = (new_score, new_revenue);
                slacks.iter_mut().zip(changes()).for_each(|(slack, change)| *slack -= change);
            } else {
                flip(&mut wanted);
            }
        }
        Ok(best)
    }
}
