//! The cheapest way to spread the usage over given counts.
//!
//! Without caps a service costs what exceeds the pooled allowance, at the lowest rate signed. With caps
//! it is a [transport problem](super::transport).

use std::convert::Infallible;

use tautline::internals::vectorized;

use super::market::{Market, NO_RATE, Offer};
use super::transport::Transport;

/// Working space for pricing counts.
#[derive(Clone, Debug)]
pub(crate) struct Spreader {
    rest: Vec<i64>,
    lowest_rate: Vec<i64>,
}

impl Spreader {
    pub fn new(market: &Market) -> Spreader {
        Spreader { rest: market.usage.clone(), lowest_rate: market.usage.clone() }
    }

    /// The bill if there were no caps, or `None` if even then some usage cannot be carried.
    pub fn bill_without_caps(&mut self, market: &Market, counts: &[i64]) -> Option<i64> {
        self.pool(market, counts, |_| true);
        let mut bill = standing_charges(market, counts);
        for (&rest, &rate) in self.rest.iter().zip(&self.lowest_rate) {
            if rate == NO_RATE && rest > 0 {
                return None;
            }
            bill += rest * rate;
        }
        Some(bill)
    }

    /// The lowest bill with these counts, or `None` if they cannot carry the usage.
    pub fn bill(&mut self, market: &Market, counts: &[i64]) -> Option<i64> {
        let Ok(bill) = self.bill_within(market, counts, unlimited);
        bill
    }

    /// As [`bill`](Self::bill). Under caps `spend` is told the work done, and its error ends the search.
    pub fn bill_within<E>(
        &mut self,
        market: &Market,
        counts: &[i64],
        spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Option<i64>, E> {
        if market.offers.iter().zip(counts).all(|(offer, &count)| count == 0 || offer.cap.is_none()) {
            return Ok(self.bill_without_caps(market, counts));
        }
        self.pool(market, counts, |offer| offer.cap.is_none());
        let transport = Transport::solve(market, counts, &self.rest, &self.lowest_rate, spend)?;
        Ok(transport.map(|transport| standing_charges(market, counts) + transport.cost()))
    }

    /// The units of each service on each contract in a cheapest plan with these counts.
    pub fn units(&mut self, market: &Market, counts: &[i64]) -> Option<Vec<Vec<i64>>> {
        self.pool(market, counts, |offer| offer.cap.is_none());
        let Ok(transport) = Transport::solve(market, counts, &self.rest, &self.lowest_rate, unlimited);
        let transport = transport?;
        let mut units = vec![vec![0; market.usage.len()]; counts.len()];
        let mut left = market.usage.clone();
        for carrier in &transport.carriers {
            if let Some(contract) = carrier.contract {
                units[contract].clone_from(&carrier.units);
                left.iter_mut().zip(&carrier.units).for_each(|(left, units)| *left -= units);
            }
        }
        let pooled: Vec<usize> =
            (0..counts.len()).filter(|&c| counts[c] > 0 && market.offers[c].cap.is_none()).collect();
        for (service, mut left) in left.into_iter().enumerate() {
            for &contract in &pooled {
                units[contract][service] = left.min(market.offers[contract].included[service] * counts[contract]);
                left -= units[contract][service];
            }
            if left > 0 {
                let cheapest = *pooled.iter().min_by_key(|&&contract| market.offers[contract].rates[service])?;
                units[cheapest][service] += left;
            }
        }
        Some(units)
    }

    fn pool(&mut self, market: &Market, counts: &[i64], pooled: impl Fn(&Offer) -> bool) {
        self.rest.copy_from_slice(&market.usage);
        self.lowest_rate.fill(NO_RATE);
        vectorized(
            #[inline(always)]
            || {
                for (offer, &count) in market.offers.iter().zip(counts) {
                    if count > 0 && pooled(offer) {
                        for (rest, included) in self.rest.iter_mut().zip(&offer.included) {
                            *rest = (*rest - included * count).max(0);
                        }
                        for (lowest, &rate) in self.lowest_rate.iter_mut().zip(&offer.rates) {
                            *lowest = rate.min(*lowest);
                        }
                    }
                }
            },
        );
    }
}

fn standing_charges(market: &Market, counts: &[i64]) -> i64 {
    market.offers.iter().zip(counts).map(|(offer, &count)| offer.standing_charge(count)).sum()
}

fn unlimited(_work: u64) -> Result<(), Infallible> {
    Ok(())
}
