//! The Lagrangian bound, in exact integers.
//!
//! Put a price on each unit of usage, on each unit of a cap and on each row of the rules, and every
//! contract becomes a problem of its own: sign the count whose charges, less the worth of what it can
//! carry, are lowest. Any prices from zero up give a valid bound, so how they were found does not matter.

use tautline::internals::vectorized;

use super::market::{Market, Span};
use super::rules::Rows;

/// Prices in grains a unit, as the float methods find them.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub services: Vec<f64>,
    pub caps: Vec<f64>,
    pub rows: Vec<f64>,
}

impl Prices {
    pub fn zero(market: &Market, rows: &Rows) -> Prices {
        Prices {
            services: vec![0.0; market.usage.len()],
            caps: vec![0.0; market.offers.len()],
            rows: vec![0.0; rows.limits.len()],
        }
    }

    pub fn each(&self) -> impl Iterator<Item = f64> {
        self.services.iter().chain(&self.caps).chain(&self.rows).copied()
    }

    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.services.iter_mut().chain(&mut self.caps).chain(&mut self.rows)
    }

    pub fn copy_from(&mut self, other: &Prices) {
        self.each_mut().zip(other.each()).for_each(|(price, other)| *price = other);
    }
}

/// One contract's own problem: its balance at `n ≥ 1` copies is `once + per_copy · n` less the worth of
/// the allowances. That is convex in `n`.
#[derive(Clone, Debug, Default)]
struct Subproblem {
    once: i128,
    per_copy: i128,
    pooled: i64,
    cap_price: i64,
    /// What one more included unit of each service is worth.
    worth: Vec<i64>,
    /// The best count above zero, and its balance.
    best: i64,
    balance: i128,
}

/// The bound at the prices and spans last given to [`Bound::evaluate`].
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// Prices and balances are in grains times `2^shift`.
    shift: u32,
    /// Keeps a sum of price times usage over all services within 63 bits.
    ceilings: Vec<f64>,
    rates: Vec<Vec<i64>>,
    prices: Vec<i64>,
    row_prices: Vec<i128>,
    rest: Vec<i64>,
    parts: Vec<Subproblem>,
    total: i128,
}

impl Bound {
    pub fn new(market: &Market) -> Bound {
        let services = market.usage.len();
        let room = (1i64 << 61) / services.max(1) as i64;
        let shift = (room / 16 / market.dearest_bill().max(1)).max(1).ilog2().min(40);
        let scaled = |rates: &[i64]| rates.iter().map(|rate| rate.saturating_mul(1 << shift)).collect();
        Bound {
            shift,
            ceilings: market.usage.iter().map(|&usage| (room / usage.max(1)) as f64).collect(),
            rates: market.offers.iter().map(|offer| scaled(&offer.rates)).collect(),
            prices: vec![0; services],
            row_prices: Vec::new(),
            rest: vec![0; services],
            parts: vec![Subproblem { worth: vec![0; services], ..Subproblem::default() }; market.offers.len()],
            total: 0,
        }
    }

    /// A bill that no plan within `spans` that keeps the rules can beat.
    pub fn evaluate(&mut self, market: &Market, rows: &Rows, spans: &[Span], prices: &Prices) -> i64 {
        vectorized(
            #[inline(always)]
            || self.sum_subproblems(market, rows, spans, prices),
        );
        self.in_grains(self.total)
    }

    #[inline(always)]
    fn sum_subproblems(&mut self, market: &Market, rows: &Rows, spans: &[Span], prices: &Prices) {
        let scale = (1u64 << self.shift) as f64;
        // The cast takes NaN to zero.
        let round = |price: f64, ceiling: f64| (price * scale).clamp(0.0, ceiling) as i64;
        let widest_price = (1u64 << 61) as f64;
        market.uncovered(spans, &mut self.rest);
        for ((rounded, &price), &ceiling) in self.prices.iter_mut().zip(&prices.services).zip(&self.ceilings) {
            *rounded = round(price, ceiling);
        }
        self.snap_to_signed_rates(market, spans);
        self.row_prices.clear();
        self.row_prices.extend(prices.rows.iter().map(|&price| i128::from(round(price, widest_price))));
        self.total = self.prices.iter().zip(&self.rest).map(|(price, rest)| price * rest).sum::<i64>().into();
        self.total -=
            self.row_prices.iter().zip(&rows.limits).map(|(price, &limit)| price * limit as i128).sum::<i128>();

        for (contract, (offer, &span)) in market.offers.iter().zip(spans).enumerate() {
            if span.hi == 0 {
                continue;
            }
            let part = &mut self.parts[contract];
            let cap_price = if offer.cap.is_some() { round(prices.caps[contract], widest_price) } else { 0 };
            let mut resale = 0;
            let services = self.prices.iter().zip(&self.rates[contract]).zip(&self.rest);
            for (worth, ((price, &rate), rest)) in part.worth.iter_mut().zip(services) {
                let net = (price - cap_price).max(0);
                *worth = net.min(rate);
                resale += (net - *worth) * rest;
            }
            part.once = (i128::from(offer.setup) << self.shift) - i128::from(resale);
            part.per_copy = (i128::from(offer.fee) << self.shift) - cap_price as i128 * offer.cap.unwrap_or(0) as i128;
            for entry in &rows.entries[contract] {
                part.once += self.row_prices[entry.row] * entry.if_signed as i128;
                part.per_copy += self.row_prices[entry.row] * entry.per_copy as i128;
            }
            (part.pooled, part.cap_price) = (offer.pooled_copies(span), cap_price);
            part.best = first_where(
                Span { lo: span.lo.max(1), hi: span.hi },
                part.best,
                #[inline(always)]
                |count| part.next_copy(count, &offer.included, &self.rest) >= 0,
            );
            part.balance = part.balance_at(part.best, &offer.included, &self.rest);
            self.total += part.least(span);
        }
    }

    /// No price gains by passing the rate of an uncapped contract that is signed, and one just short of
    /// such a rate is float noise, which a large usage would magnify.
    #[inline(always)]
    fn snap_to_signed_rates(&mut self, market: &Market, spans: &[Span]) {
        for ((offer, span), rates) in market.offers.iter().zip(spans).zip(&self.rates) {
            if span.lo > 0 && offer.cap.is_none() {
                for (price, &rate) in self.prices.iter_mut().zip(rates) {
                    *price = if *price + (*price >> 12) >= rate { rate } else { *price };
                }
            }
        }
    }

    fn in_grains(&self, total: i128) -> i64 {
        (-(-total >> self.shift)).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// The count that a contract's own problem takes within the span just evaluated.
    pub fn preferred_count(&self, contract: usize, span: Span) -> i64 {
        let part = &self.parts[contract];
        if span.hi == 0 || span.lo == 0 && part.balance >= 0 { 0 } else { part.best }
    }

    /// Writes by how much the contracts' own best choices break each relaxed constraint. The spans must be
    /// those just evaluated.
    pub fn subgradient(&self, market: &Market, rows: &Rows, spans: &[Span], excess: &mut Prices) {
        excess.services.iter_mut().zip(&self.rest).for_each(|(excess, &rest)| *excess = rest as f64);
        excess.rows.iter_mut().zip(&rows.limits).for_each(|(excess, &limit)| *excess = -limit as f64);
        excess.caps.fill(0.0);
        for (contract, ((part, offer), span)) in self.parts.iter().zip(&market.offers).zip(spans).enumerate() {
            if self.preferred_count(contract, *span) == 0 {
                continue;
            }
            let mut load = 0.0;
            for (service, excess) in excess.services.iter_mut().enumerate() {
                let (net, rest) = (self.prices[service] - part.cap_price, self.rest[service]);
                let cover = if net > 0 { rest.min(offer.included[service] * (part.best - part.pooled)) } else { 0 };
                let supply = if net >= self.rates[contract][service] { rest } else { cover } as f64;
                *excess -= supply;
                load += supply;
            }
            excess.caps[contract] = offer.cap.map_or(0.0, |cap| load - cap as f64 * part.best as f64);
            for entry in &rows.entries[contract] {
                excess.rows[entry.row] += (entry.if_signed + entry.per_copy * part.best) as f64;
            }
        }
    }

    /// Removes the counts that would lift the bound above `ceiling`. The spans must be those just
    /// evaluated, and the bound at most `ceiling`.
    pub fn narrow(&self, market: &Market, spans: &mut [Span], ceiling: i64) {
        let slack = (i128::from(ceiling) << self.shift) - self.total;
        vectorized(
            #[inline(always)]
            || {
                for ((part, offer), span) in self.parts.iter().zip(&market.offers).zip(spans) {
                    if !span.is_fixed() {
                        *span = part.affordable(*span, part.least(*span) + slack, &offer.included, &self.rest);
                    }
                }
            },
        );
    }

    /// The bound on the one plan `counts`, which must lie within the spans just evaluated.
    pub fn at_counts(&self, market: &Market, spans: &[Span], counts: &[i64]) -> i64 {
        let mut total = self.total;
        for (((part, offer), &span), &count) in self.parts.iter().zip(&market.offers).zip(spans).zip(counts) {
            if span.hi > 0 {
                let balance = if count > 0 { part.balance_at(count, &offer.included, &self.rest) } else { 0 };
                total += balance - part.least(span);
            }
        }
        self.in_grains(total)
    }
}

impl Subproblem {
    #[inline(always)]
    fn least(&self, span: Span) -> i128 {
        if span.lo == 0 { self.balance.min(0) } else { self.balance }
    }

    #[inline(always)]
    fn balance_at(&self, count: i64, included: &[i64], rest: &[i64]) -> i128 {
        let copies = count - self.pooled;
        let mut covered = 0;
        for ((worth, included), &rest) in self.worth.iter().zip(included).zip(rest) {
            covered += worth * (included * copies).min(rest);
        }
        self.once + self.per_copy * i128::from(count) - i128::from(covered)
    }

    /// What the copy after the first `count` adds to the balance.
    #[inline(always)]
    fn next_copy(&self, count: i64, included: &[i64], rest: &[i64]) -> i128 {
        let copies = count - self.pooled;
        let mut covered = 0;
        for ((worth, &included), rest) in self.worth.iter().zip(included).zip(rest) {
            covered += worth * (rest - included * copies).max(0).min(included);
        }
        self.per_copy - i128::from(covered)
    }

    /// The bounds of the counts in `span` whose balance is at most `most`.
    #[inline(always)]
    fn affordable(&self, span: Span, most: i128, included: &[i64], rest: &[i64]) -> Span {
        if self.balance > most {
            return Span::at(0);
        }
        let first_too_dear = first_where(
            Span { lo: self.best + 1, hi: span.hi + 1 },
            span.hi + 1,
            #[inline(always)]
            |count| self.balance_at(count, included, rest) > most,
        );
        let lo = if span.lo == 0 && most >= 0 {
            0
        } else {
            first_where(
                Span { lo: span.lo.max(1), hi: self.best },
                span.lo,
                #[inline(always)]
                |count| self.balance_at(count, included, rest) <= most,
            )
        };
        Span { lo, hi: first_too_dear - 1 }
    }
}

/// The first count in `span` that passes a test which, once passed, stays passed; `span.hi` is taken to
/// pass. It gallops out from `guess`, so a good guess costs two tests.
#[inline(always)]
fn first_where(span: Span, guess: i64, passes: impl Fn(i64) -> bool) -> i64 {
    let Span { mut lo, mut hi } = span;
    let (mut probe, mut stride) = (guess, 1);
    while lo < hi {
        probe = probe.clamp(lo, hi - 1);
        if passes(probe) {
            hi = probe;
            probe = (probe - stride).max(lo.midpoint(hi));
        } else {
            lo = probe + 1;
            probe = (probe + stride).min(lo.midpoint(hi));
        }
        stride = stride.saturating_mul(2).min(span.hi);
    }
    lo
}
