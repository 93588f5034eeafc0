//! What one set of multipliers proves about the holders that can be met together.

use crate::local::allocation::{Cut, Spend, Stopped};
use crate::propagate::allocation::{Allocation, FixingStatus};

impl Cut {
    /// The most that can be earned within the cut, or -1 if the holders that must be met are already too many.
    ///
    /// This rounds the Lagrangian bound down to a sum of prices, and to one whose holders fit the budget. Prices are
    /// rounded up to a coarser unit where the table would otherwise be too long.
    pub fn best_revenue(
        &self,
        problem: &Allocation,
        fixings: &[FixingStatus],
        shared: &mut impl Spend,
    ) -> Result<i64, Stopped> {
        let with_fixing = |fixing: FixingStatus| (0..fixings.len()).filter(move |&holder| fixings[holder] == fixing);
        let price = |holder: usize| problem.holders[holder].price;
        let budget =
            with_fixing(FixingStatus::Met).fold(self.budget, |left, holder| left.saturating_sub(self.extra[holder]));
        if budget < 0 {
            return Ok(-1);
        }
        let open_price: i64 = with_fixing(FixingStatus::Open).map(price).sum();
        let unit = open_price / (256 * fixings.len() as i64).clamp(1 << 12, 1 << 16) + 1;
        // For each sum of prices, the least extra cost that earns it.
        let mut least = vec![0_i64];
        for holder in with_fixing(FixingStatus::Open).filter(|&holder| self.extra[holder] <= budget) {
            let units = ((price(holder) + unit - 1) / unit) as usize;
            least.resize(least.len() + units, budget + 1);
            shared.spend(least.len() as u64 / 4)?;
            for sum in (units..least.len()).rev() {
                least[sum] = least[sum].min(least[sum - units] + self.extra[holder]);
            }
        }
        let units = least.iter().rposition(|&extra| extra <= budget).unwrap_or(0) as i64;
        Ok(with_fixing(FixingStatus::Met).map(price).sum::<i64>() + (units * unit).min(open_price))
    }
}
