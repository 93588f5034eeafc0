//! Finds good prices for the bound, fast and in floats.
//!
//! This is the alternating direction method of multipliers with one block for each contract. A sweep
//! lets each contract in turn answer the going prices with how far it is signed, how many copies it has
//! and what it supplies; a shortfall raises a service's price at once, and a surplus lowers it. Nothing
//! here has to be right: only [`Bound`](super::bound::Bound) prunes.

use tautline::internals::vectorized;

use super::block::{Block, Demand};
use super::bound::Prices;
use super::lanes::Lanes;
use super::market::{Market, NO_RATE, Span};
use super::rules::{Entry, Rows};

/// How far a shortfall moves a price, in scaled units: at the start, and at the least and the most.
const FIRST_STIFFNESS: f32 = 0.5;
const STIFFNESS_RANGE: (f32, f32) = (0.4, 200.0);
/// The stiffness of a rule's row, against that of a service.
const ROW_STIFFNESS: f32 = 0.1;
/// Prices move further than the shortfall says and counts less far than Newton says; both converge sooner.
const PRICE_STEP: f32 = 1.3;
const COPIES_STEP: f32 = 0.85;
/// A contract that is hardly signed still tunes its count and its cap price as if it were signed this far.
const TRIAL_SHARE: f32 = 0.15;
/// Shortens the step of a cap price, whose true curvature is often zero.
const CAP_DAMPING: f32 = 0.1;
/// Keeps a step finite where a contract supplies nothing.
const TINY: f32 = 1e-12;

/// A contract in the relaxed plan.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share {
    /// How far it is signed, from 0 to 1.
    pub signed: f32,
    /// Its count, given that it is signed.
    pub copies: f32,
    pub(super) cap_price: f32,
}

impl Share {
    /// The share of a contract that is `signed` so far and has `count` copies, on average.
    pub fn new(signed: f32, count: f32) -> Share {
        Share { signed, copies: count / signed.max(TINY), cap_price: 0.0 }
    }

    #[inline(always)]
    fn load(&self, entry: &Entry) -> f32 {
        self.signed * (entry.if_signed as f32 + entry.per_copy as f32 * self.copies)
    }
}

/// Prices and a relaxed plan: all that is needed to resume at a nearby node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    prices: Vec<Lanes>,
    row_prices: Vec<f32>,
    pub shares: Vec<Share>,
    /// How far a shortfall moves a price.
    stiffness: f32,
}

impl Point {
    /// Like `clone_from`, without allocating.
    pub fn copy_from(&mut self, other: &Point) {
        self.prices.clone_from(&other.prices);
        self.row_prices.clone_from(&other.row_prices);
        self.shares.clone_from(&other.shares);
        self.stiffness = other.stiffness;
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.prices[..]) + size_of_val(&self.row_prices[..]) + size_of_val(&self.shares[..])
    }
}

/// The scaled problem and the working state of the sweeps.
///
/// A service's usage and its usual price are both scaled to the square root of its share of the bill,
/// which lets one step length serve all services.
#[derive(Clone, Debug)]
pub(crate) struct Ascent {
    money_unit: f64,
    /// Scaled units in one unit of each service.
    quantity_scale: Vec<f64>,
    demand: Demand,
    bulk_unit: f64,
    blocks: Vec<Block>,
    row_stiffness: Vec<f32>,
    rest_units: Vec<i64>,
    /// The prices of the point, moved by the present shortfall.
    going: Vec<Lanes>,
    going_rows: Vec<f32>,
}

impl Ascent {
    pub fn new(market: &Market, rows: &Rows) -> Ascent {
        let usual = market.usual_prices();
        let worth = |service: usize| usual[service] * market.usage[service].max(1) as f64;
        let services = 0..market.usage.len();
        let money_unit = services.clone().map(worth).sum::<f64>().max(1.0);
        let quantity_scale: Vec<f64> =
            services.map(|s| (worth(s) / money_unit).sqrt() / market.usage[s].max(1) as f64).collect();
        let bulk_unit = quantity_scale.iter().map(|scale| scale.powi(-2)).sum::<f64>().sqrt().max(1.0);
        let zeros = Lanes::pack(quantity_scale.iter().map(|_| 0.0));
        let blocks: Vec<Block> = (market.offers.iter())
            .map(|offer| Block {
                fee: (offer.fee as f64 / money_unit) as f32,
                setup: (offer.setup as f64 / money_unit) as f32,
                cap: offer.cap.map(|cap| (cap as f64 / bulk_unit) as f32),
                included: Lanes::pack(offer.included.iter().zip(&quantity_scale).map(|(&n, k)| (n as f64 * k) as f32)),
                rates: Lanes::pack(offer.rates.iter().zip(&quantity_scale).map(|(&rate, scale)| match rate {
                    NO_RATE => 1e30,
                    _ => (rate as f64 / scale / money_unit) as f32,
                })),
                copy_weight: offer
                    .included
                    .iter()
                    .zip(&quantity_scale)
                    .map(|(&n, k)| (n as f64 * k).powi(2) as f32)
                    .sum(),
                supply: zeros.clone(),
            })
            .collect();
        let mut row_stiffness = vec![f32::MAX; rows.limits.len()];
        for (entries, offer) in rows.entries.iter().zip(&market.offers) {
            for entry in entries {
                let reach = (entry.if_signed + entry.per_copy * offer.max).abs().max(1) as f32;
                row_stiffness[entry.row] = row_stiffness[entry.row].min(ROW_STIFFNESS / (reach * reach));
            }
        }
        Ascent {
            money_unit,
            demand: Demand {
                rest: zeros.clone(),
                bulk: Lanes::pack(quantity_scale.iter().map(|scale| (1.0 / scale / bulk_unit) as f32)),
            },
            bulk_unit,
            quantity_scale,
            blocks,
            going_rows: vec![0.0; rows.limits.len()],
            row_stiffness,
            rest_units: market.usage.clone(),
            going: zeros,
        }
    }

    /// Where to start with nothing known: nothing signed, and half the usual prices.
    pub fn cold_point(&self, market: &Market) -> Point {
        let scaled_usage = market.usage.iter().zip(&self.quantity_scale).map(|(&usage, scale)| usage as f64 * scale);
        Point {
            prices: Lanes::pack(scaled_usage.map(|usage| 0.5 * usage as f32)),
            row_prices: vec![0.0; self.going_rows.len()],
            stiffness: FIRST_STIFFNESS,
            shares: market.offers.iter().map(|o| Share { copies: o.max as f32 / 2.0, ..Share::default() }).collect(),
        }
    }

    /// Moves `point` into `spans` and rebuilds the supplies. Call it whenever either has been replaced.
    pub fn resume(&mut self, market: &Market, rows: &Rows, spans: &[Span], point: &mut Point) {
        vectorized(
            #[inline(always)]
            || {
                market.uncovered(spans, &mut self.rest_units);
                let scaled =
                    self.rest_units.iter().zip(&self.quantity_scale).map(|(&n, scale)| (n as f64 * scale) as f32);
                Lanes::each_mut(&mut self.demand.rest).zip(scaled).for_each(|(rest, scaled)| *rest = scaled);
                self.rebuild_supplies(rows, spans, point);
            },
        );
    }

    #[inline(always)]
    fn rebuild_supplies(&mut self, rows: &Rows, spans: &[Span], point: &mut Point) {
        let stiffness = point.stiffness;
        for ((going, &price), &rest) in self.going.iter_mut().zip(&point.prices).zip(&self.demand.rest) {
            *going = price + Lanes::splat(stiffness) * rest;
        }
        for (row, going) in self.going_rows.iter_mut().enumerate() {
            *going = point.row_prices[row] - stiffness * self.row_stiffness[row] * rows.limits[row] as f32;
        }
        for (contract, (share, &span)) in point.shares.iter_mut().zip(spans).enumerate() {
            let block = &mut self.blocks[contract];
            if span.hi == 0 {
                share.signed = 0.0;
                continue;
            }
            if span.lo > 0 && share.signed < 1.0 {
                share.copies *= share.signed.sqrt();
                share.signed = 1.0;
            }
            share.copies = share.copies.clamp(span.lo.max(1) as f32, span.hi as f32);
            let terms = block.terms(share, span, stiffness * share.signed);
            block.guess_supply(&mut self.going, &self.demand, &point.prices, terms);
            for entry in &rows.entries[contract] {
                self.going_rows[entry.row] += stiffness * self.row_stiffness[entry.row] * share.load(entry);
            }
        }
        for ((block, share), &span) in self.blocks.iter_mut().zip(&point.shares).zip(spans) {
            if share.signed > 0.0 {
                block.resupply(&mut self.going, &self.demand, block.terms(share, span, stiffness * share.signed));
            }
        }
    }

    /// Adapts the stiffness so that prices and counts move about equally far, as they did from `before`.
    /// Narrow spans leave only small shortfalls, and so call for a higher one.
    pub fn retune(&self, spans: &[Span], before: &Point, point: &mut Point) {
        let price_moves = point.prices.iter().zip(&before.prices).map(|(&new, &old)| new - old);
        let price_move = price_moves.fold(Lanes::ZERO, |sum, step| sum + step * step).sum();
        let (mut plan_move, mut freedom) = (TINY, TINY);
        for (((new, old), block), span) in point.shares.iter().zip(&before.shares).zip(&self.blocks).zip(spans) {
            plan_move += (new.signed * new.copies - old.signed * old.copies).powi(2) * block.copy_weight;
            freedom += ((span.hi - span.lo) as f32).powi(2) * block.copy_weight;
        }
        let balanced = 0.4 * (price_move / plan_move).sqrt();
        let adapted = point.stiffness * (balanced / point.stiffness).sqrt().clamp(0.7, 1.5);
        point.stiffness = adapted.max(0.2 / freedom.sqrt()).clamp(STIFFNESS_RANGE.0, STIFFNESS_RANGE.1);
    }

    /// Runs `sweeps` sweeps and writes the prices reached.
    pub fn improve(&mut self, rows: &Rows, spans: &[Span], point: &mut Point, sweeps: u32, prices: &mut Prices) {
        vectorized(
            #[inline(always)]
            || {
                for _ in 0..sweeps {
                    for (contract, (share, &span)) in point.shares.iter_mut().zip(spans).enumerate() {
                        if span.hi > 0 {
                            self.answer(contract, rows, span, share, point.stiffness);
                        }
                    }
                    self.adopt_going_prices(point);
                }
                let scaled = Lanes::each(&point.prices).zip(&self.quantity_scale);
                for (price, (scaled, scale)) in prices.services.iter_mut().zip(scaled) {
                    *price = f64::from(scaled) * scale * self.money_unit;
                }
            },
        );
        for (price, share) in prices.caps.iter_mut().zip(&point.shares) {
            *price = f64::from(share.cap_price) * self.money_unit / self.bulk_unit;
        }
        for (price, &scaled) in prices.rows.iter_mut().zip(&point.row_prices) {
            *price = f64::from(scaled) * self.money_unit;
        }
    }

    #[inline(always)]
    fn adopt_going_prices(&mut self, point: &mut Point) {
        for (going, price) in self.going.iter_mut().zip(&mut point.prices) {
            let shortfall = *going - *price;
            *price = (*price + Lanes::splat(PRICE_STEP) * (going.positive_part() - *price)).positive_part();
            *going = *price + shortfall;
        }
        for (going, price) in self.going_rows.iter_mut().zip(&mut point.row_prices) {
            let excess = *going - *price;
            *price = going.max(0.0);
            *going = *price + excess;
        }
    }

    /// One Newton step on the contract's share, and then the best supply for that share.
    #[inline(always)]
    fn answer(&mut self, contract: usize, rows: &Rows, span: Span, share: &mut Share, stiffness: f32) {
        let (block, before) = (&mut self.blocks[contract], *share);
        let copies = block.free_copies(share.copies, span);
        if !span.is_fixed() {
            let response = block.response(&self.going, &self.demand, block.terms(share, span, 1.0));
            let (mut once, mut per_copy) = (block.setup, block.fee - share.cap_price * block.cap.unwrap_or(0.0));
            let (mut signing_weight, mut copy_weight) = (response.signing_weight, response.copy_weight);
            for entry in &rows.entries[contract] {
                let (price, weight) = (self.going_rows[entry.row], self.row_stiffness[entry.row]);
                if price > 0.0 {
                    let (if_signed, each) = (entry.if_signed as f32, entry.per_copy as f32);
                    once += price * if_signed;
                    per_copy += price * each;
                    signing_weight += weight * (if_signed + each * share.copies).powi(2);
                    copy_weight += weight * each * each;
                }
            }
            if span.lo == 0 {
                let balance = once + per_copy * share.copies - response.gain;
                share.signed = (share.signed - balance / (stiffness * signing_weight + TINY)).clamp(0.0, 1.0);
            }
            let crowding = stiffness * (share.signed - before.signed) * copies * copy_weight;
            let slope = per_copy - 0.5 * (response.next_copy + response.last_copy) + crowding;
            let curvature = stiffness * share.signed.max(TRIAL_SHARE) * copy_weight
                + (response.last_copy - response.next_copy)
                + TINY;
            let reach = 2.0 + 0.25 * share.copies;
            share.copies -= (COPIES_STEP * slope / curvature).max(-reach).min(reach);
            share.copies = share.copies.max(span.lo.max(1) as f32).min(span.hi as f32);
            for entry in &rows.entries[contract] {
                self.going_rows[entry.row] +=
                    stiffness * self.row_stiffness[entry.row] * (share.load(entry) - before.load(entry));
            }
        }
        if let Some(cap) = block.cap {
            let scale = stiffness * share.signed.max(TRIAL_SHARE);
            let (load, give) = block.load(&self.going, &self.demand, block.terms(share, span, scale));
            share.cap_price = (share.cap_price + (load - scale * cap * share.copies) / (give + CAP_DAMPING)).max(0.0);
        }
        if share.signed > 0.0 || before.signed > 0.0 {
            block.resupply(&mut self.going, &self.demand, block.terms(share, span, stiffness * share.signed));
        }
    }
}
