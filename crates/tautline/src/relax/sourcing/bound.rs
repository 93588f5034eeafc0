//! The Lagrangian bound, in exact integers.
//!
//! Put a price on each unit of demand and on each unit of a capacity, and every
//! supplier becomes a problem of its own: open the count whose charges, less the worth of what it can
//! carry, are lowest. Any prices from zero up give a valid bound, so how they were found does not matter.

use crate::bits::vectorized;
use crate::propagate::{Sourcing, Span, Supplier};
use crate::relax::Charge;

/// One supplier's own problem: its balance at `n ≥ 1` copies is `once + per_copy · n` less the worth of
/// the allowances. That is convex in `n`.
#[derive(Clone, Debug, Default)]
struct Subproblem {
    once: i128,
    per_copy: i128,
    pooled: i64,
    cap_price: i64,
    /// What one more included unit of each product is worth.
    worth: Vec<i64>,
    /// The best count above zero, and its balance.
    best: i64,
    balance: i128,
}

/// The bound at the prices and spans last given to [`Bound::evaluate`].
#[derive(Clone, Debug)]
pub(super) struct Bound {
    /// Prices and balances are in units of cost times `2^shift`.
    shift: u32,
    /// Keeps a sum of price times demand over all products within 63 bits.
    ceilings: Vec<f64>,
    rates: Vec<Vec<i64>>,
    prices: Vec<i64>,
    rest: Vec<i64>,
    parts: Vec<Subproblem>,
    total: i128,
}

impl Bound {
    pub fn new(sourcing: &Sourcing) -> Bound {
        let products = sourcing.demands.len();
        let room = (1i64 << 61) / products.max(1) as i64;
        let shift = (room / 16 / sourcing.dearest_cost().max(1)).max(1).ilog2().min(40);
        let scaled = |rates: &[i64]| rates.iter().map(|rate| rate.saturating_mul(1 << shift)).collect();
        Bound {
            shift,
            ceilings: sourcing.demands.iter().map(|&demand| (room / demand.max(1)) as f64).collect(),
            rates: sourcing.suppliers.iter().map(|supplier| scaled(&supplier.rates)).collect(),
            prices: vec![0; products],
            rest: vec![0; products],
            parts: vec![Subproblem { worth: vec![0; products], ..Subproblem::default() }; sourcing.suppliers.len()],
            total: 0,
        }
    }

    pub fn unit(&self) -> i64 {
        1 << self.shift
    }

    /// No plan within `spans` has a lower sum of its cost and its charges. The prices are those of the products, and then
    /// those of the capacities.
    pub fn evaluate(&mut self, sourcing: &Sourcing, spans: &[Span], prices: &[f64], charges: &[Charge]) -> i128 {
        vectorized(
            #[inline(always)]
            || self.sum_subproblems(sourcing, spans, prices, charges),
        );
        self.total
    }

    #[inline(always)]
    fn sum_subproblems(&mut self, sourcing: &Sourcing, spans: &[Span], prices: &[f64], charges: &[Charge]) {
        let scale = (1u64 << self.shift) as f64;
        // The cast takes NaN to zero.
        let round = |price: f64, ceiling: f64| (price * scale).clamp(0.0, ceiling) as i64;
        let widest_price = (1u64 << 61) as f64;
        sourcing.uncovered(spans, &mut self.rest);
        for ((rounded, &price), &ceiling) in self.prices.iter_mut().zip(prices).zip(&self.ceilings) {
            *rounded = round(price, ceiling);
        }
        self.snap_to_open_rates(sourcing, spans);
        self.total = self.prices.iter().zip(&self.rest).map(|(price, rest)| price * rest).sum::<i64>().into();

        for (index, (supplier, &span)) in sourcing.suppliers.iter().zip(spans).enumerate() {
            if span.hi == 0 {
                continue;
            }
            let part = &mut self.parts[index];
            let cap_price = if supplier.capacity.is_some() {
                round(prices[sourcing.demands.len() + index], widest_price)
            } else {
                0
            };
            let mut resale = 0;
            let products = self.prices.iter().zip(&self.rates[index]).zip(&self.rest);
            for (worth, ((price, &rate), rest)) in part.worth.iter_mut().zip(products) {
                let net = (price - cap_price).max(0);
                *worth = net.min(rate);
                resale += (net - *worth) * rest;
            }
            part.once = (i128::from(supplier.setup) << self.shift) - i128::from(resale);
            part.per_copy =
                (i128::from(supplier.fee) << self.shift) - cap_price as i128 * supplier.capacity.unwrap_or(0) as i128;
            part.once += charges[index].once;
            part.per_copy += charges[index].each;
            (part.pooled, part.cap_price) = (supplier.pooled_copies(span), cap_price);
            part.best = first_where(
                Span { lo: span.lo.max(1), hi: span.hi },
                part.best,
                #[inline(always)]
                |count| part.next_copy(count, &supplier.included, &self.rest) >= 0,
            );
            part.balance = part.balance_at(part.best, &supplier.included, &self.rest);
            self.total += part.least(span);
        }
    }

    /// No price gains by passing the rate of an unlimited supplier that is open, and one just short of
    /// such a rate is float noise, which a large demand would magnify.
    #[inline(always)]
    fn snap_to_open_rates(&mut self, sourcing: &Sourcing, spans: &[Span]) {
        for ((supplier, span), rates) in sourcing.suppliers.iter().zip(spans).zip(&self.rates) {
            if span.lo > 0 && supplier.capacity.is_none() {
                for (price, &rate) in self.prices.iter_mut().zip(rates) {
                    *price = if *price + (*price >> 12) >= rate { rate } else { *price };
                }
            }
        }
    }

    /// The count that a supplier's own problem takes within the span just evaluated.
    pub fn preferred_count(&self, index: usize, span: Span) -> i64 {
        let part = &self.parts[index];
        if span.hi == 0 || span.lo == 0 && part.balance >= 0 { 0 } else { part.best }
    }

    /// Writes by how much the suppliers' own best choices break each relaxed constraint. The spans must be
    /// those just evaluated.
    pub fn subgradient(&self, sourcing: &Sourcing, spans: &[Span], excesses: &mut [f64]) {
        let (lacks, overloads) = excesses.split_at_mut(sourcing.demands.len());
        lacks.iter_mut().zip(&self.rest).for_each(|(excess, &rest)| *excess = rest as f64);
        overloads.fill(0.0);
        for (index, ((part, supplier), span)) in self.parts.iter().zip(&sourcing.suppliers).zip(spans).enumerate() {
            if self.preferred_count(index, *span) == 0 {
                continue;
            }
            let mut load = 0.0;
            for (product, excess) in lacks.iter_mut().enumerate() {
                let (net, rest) = (self.prices[product] - part.cap_price, self.rest[product]);
                let cover = if net > 0 { rest.min(supplier.included[product] * (part.best - part.pooled)) } else { 0 };
                let supply = if net >= self.rates[index][product] { rest } else { cover } as f64;
                *excess -= supply;
                load += supply;
            }
            overloads[index] = supplier.capacity.map_or(0.0, |capacity| load - capacity as f64 * part.best as f64);
        }
    }

    /// The counts of a supplier that raise the bound by no more than `slack`. The span must be the one just evaluated.
    pub fn affordable(&self, sourcing: &Sourcing, index: usize, span: Span, slack: i128) -> Span {
        let part = &self.parts[index];
        vectorized(
            #[inline(always)]
            || {
                part.affordable(
                    span,
                    part.least(span).saturating_add(slack),
                    &sourcing.suppliers[index].included,
                    &self.rest,
                )
            },
        )
    }

    /// By how much the one plan `counts`, which must lie within the spans just evaluated, raises the bound.
    pub fn regret(&self, sourcing: &Sourcing, spans: &[Span], counts: &[i64]) -> i128 {
        let parts =
            self.parts.iter().zip(&sourcing.suppliers).zip(spans).zip(counts).filter(|((_, span), _)| span.hi > 0);
        let regret = |(((part, supplier), &span), &count): (((&Subproblem, &Supplier), &Span), &i64)| {
            (if count > 0 { part.balance_at(count, &supplier.included, &self.rest) } else { 0 }) - part.least(span)
        };
        parts.map(regret).sum()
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
