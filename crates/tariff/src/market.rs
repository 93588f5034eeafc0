//! An instance without its names, in the whole numbers that the model has.

use tautline::prelude::*;

/// A contract, with one entry for each service in `included` and `rates`.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    pub fee: i64,
    pub setup: i64,
    pub max: i64,
    pub cap: Option<i64>,
    /// Never above the service's usage.
    pub included: Vec<i64>,
    pub rates: Vec<Option<i64>>,
}

/// A condition of a rule. All usage is carried, so one on a service is a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    Constant(bool),
    /// A contract, with its least and its greatest count.
    Count(usize, [i64; 2]),
}

/// A rule of the instance, with contracts by index.
#[derive(Clone, Debug)]
pub(crate) enum CountRule {
    TotalAtMost(i64),
    AllDifferent(Vec<usize>),
    Implies(Test, Test),
}

impl CountRule {
    pub fn constraint(&self, counts: &[IntVar]) -> Constraint {
        let parts = |test: Test| match test {
            Test::Constant(truth) => [Lit::from(truth); 2],
            Test::Count(contract, [least, most]) => [counts[contract].ge(least), counts[contract].le(most)],
        };
        match *self {
            CountRule::TotalAtMost(most) => sum(counts).le(most),
            CountRule::AllDifferent(ref contracts) => all_different(contracts.iter().map(|&contract| counts[contract])),
            CountRule::Implies(cause, effect) => {
                all_of(parts(effect).map(|part| any_of([!parts(cause)[0], !parts(cause)[1], part])))
            }
        }
    }
}

/// Usage, offers and rules. Money is counted in grains, the largest amount that divides every price.
#[derive(Clone, Debug)]
pub(crate) struct Market {
    pub usage: Vec<i64>,
    pub offers: Vec<Offer>,
    pub rules: Vec<CountRule>,
}

impl Market {
    /// No plan costs more than this. It saturates, so that validation can refuse a market by it.
    pub fn dearest_bill(&self) -> i64 {
        let standing = self.offers.iter().map(|offer| offer.fee.saturating_mul(offer.max).saturating_add(offer.setup));
        let dearest = |service: usize| self.offers.iter().filter_map(|offer| offer.rates[service]).max().unwrap_or(0);
        let usage = self.usage.iter().enumerate().map(|(service, usage)| usage.saturating_mul(dearest(service)));
        standing.chain(usage).fold(0, i64::saturating_add)
    }

    /// The services are the products, and the contracts their suppliers.
    pub fn sourcing(&self) -> Sourcing {
        let supplier = |offer: &Offer| {
            let supplier = Supplier::new(offer.setup, offer.fee).included(offer.included.iter().copied());
            offer.cap.into_iter().fold(supplier.rates(offer.rates.iter().copied()), Supplier::capacity)
        };
        Sourcing::new(self.usage.iter().copied(), self.offers.iter().map(supplier))
    }
}
