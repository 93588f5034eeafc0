//! The cheapest way to spread the demand over given counts.
//!
//! Without capacities a product costs what exceeds the pooled allowance, at the lowest rate open. With capacities
//! it is a [transport problem](super::transport).

use std::convert::Infallible;

use super::transport::Transport;
use crate::bits::vectorized;
use crate::propagate::{NO_RATE, Sourcing, Supplier};

/// Working space for pricing counts.
#[derive(Clone, Debug)]
pub(crate) struct Spreader {
    rest: Vec<i64>,
    lowest_rate: Vec<i64>,
}

impl Spreader {
    pub fn new(sourcing: &Sourcing) -> Spreader {
        Spreader { rest: sourcing.demands.clone(), lowest_rate: sourcing.demands.clone() }
    }

    /// The cost if there were no capacities, or `None` if even then some demand cannot be carried.
    pub fn cost_without_caps(&mut self, sourcing: &Sourcing, counts: &[i64]) -> Option<i64> {
        self.pool(sourcing, counts, |_| true);
        let mut cost = standing_charges(sourcing, counts);
        for (&rest, &rate) in self.rest.iter().zip(&self.lowest_rate) {
            if rate == NO_RATE && rest > 0 {
                return None;
            }
            cost += rest * rate;
        }
        Some(cost)
    }

    /// The lowest cost with these counts, or `None` if they cannot carry the demand.
    pub fn cost(&mut self, sourcing: &Sourcing, counts: &[i64]) -> Option<i64> {
        let Ok(cost) = self.cost_within(sourcing, counts, unlimited);
        cost
    }

    /// As [`cost`](Self::cost). Under capacities `spend` is told the work done, and its error ends the search.
    pub fn cost_within<E>(
        &mut self,
        sourcing: &Sourcing,
        counts: &[i64],
        spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Option<i64>, E> {
        if sourcing.suppliers.iter().zip(counts).all(|(supplier, &count)| count == 0 || supplier.capacity.is_none()) {
            return Ok(self.cost_without_caps(sourcing, counts));
        }
        self.pool(sourcing, counts, |supplier| supplier.capacity.is_none());
        let transport = Transport::solve(sourcing, counts, &self.rest, &self.lowest_rate, spend)?;
        Ok(transport.map(|transport| standing_charges(sourcing, counts) + transport.cost()))
    }

    /// The units of each product on each supplier in a cheapest plan with these counts.
    pub fn units(&mut self, sourcing: &Sourcing, counts: &[i64]) -> Option<Vec<Vec<i64>>> {
        self.pool(sourcing, counts, |supplier| supplier.capacity.is_none());
        let Ok(transport) = Transport::solve(sourcing, counts, &self.rest, &self.lowest_rate, unlimited);
        let transport = transport?;
        let mut units = vec![vec![0; sourcing.demands.len()]; counts.len()];
        let mut left = sourcing.demands.clone();
        for carrier in &transport.carriers {
            if let Some(index) = carrier.index {
                units[index].clone_from(&carrier.units);
                left.iter_mut().zip(&carrier.units).for_each(|(left, units)| *left -= units);
            }
        }
        let pooled: Vec<usize> =
            (0..counts.len()).filter(|&c| counts[c] > 0 && sourcing.suppliers[c].capacity.is_none()).collect();
        for (product, mut left) in left.into_iter().enumerate() {
            for &index in &pooled {
                units[index][product] = left.min(sourcing.suppliers[index].included[product] * counts[index]);
                left -= units[index][product];
            }
            if left > 0 {
                let cheapest = *pooled.iter().min_by_key(|&&index| sourcing.suppliers[index].rates[product])?;
                units[cheapest][product] += left;
            }
        }
        Some(units)
    }

    fn pool(&mut self, sourcing: &Sourcing, counts: &[i64], pooled: impl Fn(&Supplier) -> bool) {
        self.rest.copy_from_slice(&sourcing.demands);
        self.lowest_rate.fill(NO_RATE);
        vectorized(
            #[inline(always)]
            || {
                for (supplier, &count) in sourcing.suppliers.iter().zip(counts) {
                    if count > 0 && pooled(supplier) {
                        for (rest, included) in self.rest.iter_mut().zip(&supplier.included) {
                            *rest = (*rest - included * count).max(0);
                        }
                        for (lowest, &rate) in self.lowest_rate.iter_mut().zip(&supplier.rates) {
                            *lowest = rate.min(*lowest);
                        }
                    }
                }
            },
        );
    }
}

fn standing_charges(sourcing: &Sourcing, counts: &[i64]) -> i64 {
    sourcing.suppliers.iter().zip(counts).map(|(supplier, &count)| supplier.standing_charge(count)).sum()
}

fn unlimited(_work: u64) -> Result<(), Infallible> {
    Ok(())
}
