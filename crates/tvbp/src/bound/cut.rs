//! What one set of rents proves about the packages that can be met together.

use crate::desk::{Spend, Stopped};
use crate::week::{Fate, Week};

/// A knapsack constraint that every plan keeps: the `extra` rents of the packages that it meets are within `budget`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    /// For each package, how much more rent it pays when met than when given up.
    pub extra: Vec<i64>,
    /// The rent of all places, less what the packages pay when all are given up.
    pub budget: i64,
}

impl Cut {
    /// The most that can be earned within the cut, or -1 if the packages that must be met are already too many.
    ///
    /// This rounds the Lagrangian bound down to a sum of prices, and to one whose packages fit the budget. Prices are
    /// rounded up to a coarser unit where the table would otherwise be too long.
    pub fn best_revenue(&self, week: &Week, fates: &[Fate], desk: &mut impl Spend) -> Result<i64, Stopped> {
        let with_fate = |fate: Fate| (0..fates.len()).filter(move |&package| fates[package] == fate);
        let price = |package: usize| week.offers[package].price;
        let budget = with_fate(Fate::Met).fold(self.budget, |left, package| left.saturating_sub(self.extra[package]));
        if budget < 0 {
            return Ok(-1);
        }
        let open_price: i64 = with_fate(Fate::Open).map(price).sum();
        let unit = open_price / (256 * fates.len() as i64).clamp(1 << 12, 1 << 16) + 1;
        // For each sum of prices, the least extra rent that earns it.
        let mut least = vec![0_i64];
        for package in with_fate(Fate::Open).filter(|&package| self.extra[package] <= budget) {
            let units = ((price(package) + unit - 1) / unit) as usize;
            least.resize(least.len() + units, budget + 1);
            desk.spend(least.len() as u64 / 4)?;
            for sum in (units..least.len()).rev() {
                least[sum] = least[sum].min(least[sum - units] + self.extra[package]);
            }
        }
        let units = least.iter().rposition(|&extra| extra <= budget).unwrap_or(0) as i64;
        Ok(with_fate(Fate::Met).map(price).sum::<i64>() + (units * unit).min(open_price))
    }
}
