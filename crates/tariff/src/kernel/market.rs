//! An instance as flat integer arrays.

use super::rules::CountRule;

/// The rate of a service that a contract does not sell beyond its allowance.
pub(crate) const NO_RATE: i64 = i64::MAX;

/// The counts that one contract may still take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub lo: i64,
    pub hi: i64,
}

impl Span {
    pub fn at(count: i64) -> Span {
        Span { lo: count, hi: count }
    }

    pub fn contains(self, count: i64) -> bool {
        self.lo <= count && count <= self.hi
    }

    pub fn is_fixed(self) -> bool {
        self.lo == self.hi
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it is still open if the contract is signed at all.
    pub fn is_undecided(self) -> bool {
        self.lo == 0 && self.hi > 0
    }

    pub fn meet(self, other: Span) -> Span {
        Span { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }
}

/// A contract, with one entry for each service in `included` and `rates`.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    pub fee: i64,
    pub setup: i64,
    pub max: i64,
    pub cap: Option<i64>,
    /// Never above the service's usage.
    pub included: Vec<i64>,
    pub rates: Vec<i64>,
}

impl Offer {
    /// What `count` copies cost before any usage.
    pub fn standing_charge(&self, count: i64) -> i64 {
        if count > 0 { self.setup + self.fee * count } else { 0 }
    }

    /// The copies whose allowances some cheapest plan uses before anything else. Under a cap there
    /// are none: a free unit may take the room of one that is dearer elsewhere.
    pub fn pooled_copies(&self, span: Span) -> i64 {
        if self.cap.is_some() { 0 } else { span.lo }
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
    pub fn has_caps(&self) -> bool {
        self.offers.iter().any(|offer| offer.cap.is_some())
    }

    /// No plan costs more than this. It saturates, so that validation can refuse a market by it.
    pub fn dearest_bill(&self) -> i64 {
        let standing = self.offers.iter().map(|offer| offer.fee.saturating_mul(offer.max).saturating_add(offer.setup));
        let mut dearest_rates = vec![0; self.usage.len()];
        for offer in &self.offers {
            for (dearest, &rate) in dearest_rates.iter_mut().zip(&offer.rates) {
                *dearest = if rate == NO_RATE { *dearest } else { rate.max(*dearest) };
            }
        }
        let usage = self.usage.iter().zip(dearest_rates).map(|(usage, rate)| usage.saturating_mul(rate));
        standing.chain(usage).fold(0, i64::saturating_add)
    }

    /// The rates at which `service` is on sale.
    pub fn rates_of(&self, service: usize) -> impl Iterator<Item = i64> {
        self.offers.iter().map(move |offer| offer.rates[service]).filter(|&rate| rate != NO_RATE)
    }

    /// Writes the usage that the allowances of the copies already certain do not cover.
    #[inline(always)]
    pub fn uncovered(&self, spans: &[Span], rest: &mut [i64]) {
        rest.copy_from_slice(&self.usage);
        for (offer, &span) in self.offers.iter().zip(spans) {
            let copies = offer.pooled_copies(span);
            if copies > 0 {
                for (rest, included) in rest.iter_mut().zip(&offer.included) {
                    *rest = (*rest - included * copies).max(0);
                }
            }
        }
    }

    /// A guess at what a unit of each service will turn out to be worth; always positive.
    pub fn usual_prices(&self) -> Vec<f64> {
        // For each service, the sum and the number of its rates, and of its prices in bundles.
        let (mut rates, mut bundled) = (vec![(0.0, 0.0); self.usage.len()], vec![(0.0, 0.0); self.usage.len()]);
        let add = |total: &mut (f64, f64), price: f64| *total = (total.0 + price, total.1 + 1.0);
        for offer in &self.offers {
            let size = offer.included.iter().filter(|&&units| units > 0).count() as f64;
            let charge = offer.standing_charge(offer.max) as f64;
            for (service, (&rate, &included)) in offer.rates.iter().zip(&offer.included).enumerate() {
                if rate != NO_RATE {
                    add(&mut rates[service], rate as f64);
                }
                if included > 0 {
                    add(&mut bundled[service], charge / (offer.max.max(1) * included) as f64 / size);
                }
            }
        }
        let mean = |(sum, count): (f64, f64)| (count > 0.0).then(|| sum / count);
        let usual = |service: usize| {
            mean(rates[service]).or(mean(bundled[service])).unwrap_or(0.0).max(1.0 / self.usage[service].max(1) as f64)
        };
        (0..self.usage.len()).map(usual).collect()
    }
}
