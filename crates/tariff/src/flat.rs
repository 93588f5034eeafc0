//! An instance without its names, in the whole numbers that the model has.

use std::ops::Range;

use tautline::prelude::*;

use crate::validate::MAX_COPIES;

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
pub(crate) struct FlatInstance {
    pub usage: Vec<i64>,
    pub offers: Vec<Offer>,
    pub rules: Vec<CountRule>,
    /// The services come in so many equal runs, in each of which the caps hold.
    pub months: usize,
}

impl FlatInstance {
    /// No plan costs more than this. It saturates, so that validation can refuse an instance by it.
    pub fn dearest_bill(&self) -> i64 {
        let standing = self.offers.iter().map(|offer| offer.fee.saturating_mul(offer.max).saturating_add(offer.setup));
        let dearest = |service: usize| self.offers.iter().filter_map(|offer| offer.rates[service]).max().unwrap_or(0);
        let usage = self.usage.iter().enumerate().map(|(service, usage)| usage.saturating_mul(dearest(service)));
        standing.chain(usage).fold(0, i64::saturating_add)
    }

    /// The services of each month.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = self.usage.len() / self.months;
        (0..self.months).map(move |month| month * length..(month + 1) * length)
    }

    /// The most usage of all services in one month.
    pub fn peak(&self) -> i64 {
        self.runs().map(|run| self.usage[run].iter().sum()).max().unwrap_or(0)
    }

    /// For the offer that comes next: more copies than these carry no more, and help no rule to hold.
    pub fn useful_copies(&self, offer: &Offer) -> i64 {
        let needs = self.usage.iter().copied().zip(offer.included.iter().copied());
        let needs = needs.chain(offer.cap.map(|cap| (self.peak(), cap))).filter(|need| need.1 > 0);
        let (mut most, mut rivals) = (needs.map(|(usage, each)| (usage - 1) / each + 1).fold(1, i64::max), 0);
        let own = self.offers.len();
        for rule in &self.rules {
            match *rule {
                CountRule::AllDifferent(ref contracts) if contracts.contains(&own) => rivals += contracts.len() as i64,
                CountRule::AllDifferent(_) | CountRule::TotalAtMost(_) => {}
                CountRule::Implies(cause, effect) => {
                    let ends = [cause, effect].into_iter().flat_map(|test| match test {
                        Test::Count(contract, ends) if contract == own => ends,
                        _ => [0; 2],
                    });
                    most = ends.filter(|&end| end <= MAX_COPIES).map(|end| end + 1).fold(most, i64::max);
                }
            }
        }
        most + rivals
    }

    /// These services are the products, and the contracts their suppliers. Only all services together pay fees and setups, and
    /// they share the caps of all months.
    pub fn sourcing(&self, services: Range<usize>) -> Sourcing {
        let is_all = services.len() == self.usage.len();
        let supplier = |offer: &Offer| {
            let supplier = if is_all { Supplier::new(offer.setup, offer.fee) } else { Supplier::new(0, 0) };
            let supplier = supplier.included(offer.included[services.clone()].iter().copied());
            let supplier = supplier.rates(offer.rates[services.clone()].iter().copied());
            let cap = offer.cap.map(|cap| cap.saturating_mul(if is_all { self.months as i64 } else { 1 }));
            cap.into_iter().fold(supplier, Supplier::capacity)
        };
        Sourcing::new(self.usage[services.clone()].iter().copied(), self.offers.iter().map(supplier))
    }

    /// For each contract and service, the units in a cheapest plan with these counts, if they can carry the usage.
    pub fn spread(&self, counts: &[i64]) -> Result<Option<Vec<Vec<i64>>>, tautline::Error> {
        let mut rows = vec![Vec::new(); counts.len()];
        for run in self.runs() {
            let Some(month) = self.sourcing(run).amounts(counts)? else { return Ok(None) };
            rows.iter_mut().zip(month).for_each(|(row, more)| row.extend(more));
        }
        Ok(Some(rows))
    }
}
