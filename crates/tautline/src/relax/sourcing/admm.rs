//! Finds good prices for the bound, fast and in floats.
//!
//! This is the alternating direction method of multipliers with one block for each supplier. A sweep
//! lets each supplier in turn answer the going prices with how far it is open, how many copies it has
//! and what it supplies; a shortfall raises a product's price at once, and a surplus lowers it. Nothing
//! here has to be right: only [`Bound`](super::bound::Bound) prunes.

use super::block::{Block, Demand};
use super::lanes::Lanes;
use crate::bits::vectorized;
use crate::propagate::{NO_RATE, Sourcing, Span};
use crate::relax::lagrangian::{Ascent, Entry, SideRows};

/// How far a shortfall moves a price, in scaled units: at the start, and at the least and the most.
const FIRST_PENALTY: f32 = 0.5;
const PENALTY_RANGE: (f32, f32) = (0.4, 200.0);
/// The penalty of a side row, against that of a product.
const ROW_PENALTY: f32 = 0.1;
/// Prices move further than the shortfall says and counts less far than Newton says; both converge sooner.
const PRICE_STEP: f32 = 1.3;
const COPIES_STEP: f32 = 0.85;
/// A supplier that is hardly open still tunes its count and its capacity price as if it were open this far.
const TRIAL_SHARE: f32 = 0.15;
/// Shortens the step of a capacity price, whose true curvature is often zero.
const CAP_DAMPING: f32 = 0.1;
/// Keeps a step finite where a supplier supplies nothing.
const TINY: f32 = 1e-12;

/// A supplier in the relaxed plan.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    /// How far it is open, from 0 to 1.
    pub opened: f32,
    /// Its count, given that it is open.
    pub copies: f32,
    pub(super) cap_price: f32,
}

impl Share {
    pub fn of_estimate(&[opened, copies]: &[f64; 2]) -> Share {
        Share { opened: opened as f32, copies: copies as f32, cap_price: 0.0 }
    }

    #[inline(always)]
    fn load(&self, entry: &Entry) -> f32 {
        self.opened * (entry.once as f32 + entry.each as f32 * self.copies)
    }
}

/// Scaled prices and a relaxed plan.
#[derive(Clone, Debug, Default)]
pub(super) struct Point {
    prices: Vec<Lanes>,
    row_prices: Vec<f32>,
    shares: Vec<Share>,
    /// How far a shortfall moves a price.
    penalty: f32,
}

/// The scaled problem and the working state of the sweeps.
///
/// A product's demand and its usual price are both scaled to the square root of its share of the cost,
/// which lets one step length serve all products.
#[derive(Clone, Debug)]
pub(super) struct Admm {
    money_unit: f64,
    /// Scaled units in one unit of each product.
    quantity_scale: Vec<f64>,
    demand: Demand,
    bulk_unit: f64,
    blocks: Vec<Block>,
    row_penalties: Vec<f32>,
    rest_units: Vec<i64>,
    /// The prices of the point, moved by the present shortfall.
    going: Vec<Lanes>,
    going_rows: Vec<f32>,
}

impl Admm {
    pub fn new(sourcing: &Sourcing, rows: &SideRows) -> Admm {
        let usual = sourcing.usual_prices();
        let worth = |product: usize| usual[product] * sourcing.demands[product].max(1) as f64;
        let products = 0..sourcing.demands.len();
        let money_unit = products.clone().map(worth).sum::<f64>().max(1.0);
        let quantity_scale: Vec<f64> =
            products.map(|s| (worth(s) / money_unit).sqrt() / sourcing.demands[s].max(1) as f64).collect();
        let bulk_unit = quantity_scale.iter().map(|scale| scale.powi(-2)).sum::<f64>().sqrt().max(1.0);
        let zeros = Lanes::pack(quantity_scale.iter().map(|_| 0.0));
        let blocks: Vec<Block> = (sourcing.suppliers.iter().enumerate())
            .map(|(index, supplier)| Block {
                fee: ((supplier.fee as f64 + rows.objective_charge(index)[1]) / money_unit) as f32,
                setup: ((supplier.setup as f64 + rows.objective_charge(index)[0]) / money_unit) as f32,
                capacity: supplier.capacity.map(|capacity| (capacity as f64 / bulk_unit) as f32),
                included: Lanes::pack(
                    supplier.included.iter().zip(&quantity_scale).map(|(&n, k)| (n as f64 * k) as f32),
                ),
                rates: Lanes::pack(supplier.rates.iter().zip(&quantity_scale).map(|(&rate, scale)| match rate {
                    NO_RATE => 1e30,
                    _ => (rate as f64 / scale / money_unit) as f32,
                })),
                copy_weight: supplier
                    .included
                    .iter()
                    .zip(&quantity_scale)
                    .map(|(&n, k)| (n as f64 * k).powi(2) as f32)
                    .sum(),
                supply: zeros.clone(),
            })
            .collect();
        let row_penalties = rows.reaches.iter().map(|&reach| ROW_PENALTY / (reach * reach) as f32).collect();
        Admm {
            money_unit,
            demand: Demand {
                rest: zeros.clone(),
                bulk: Lanes::pack(quantity_scale.iter().map(|scale| (1.0 / scale / bulk_unit) as f32)),
            },
            bulk_unit,
            quantity_scale,
            blocks,
            going_rows: vec![0.0; rows.limits.len()],
            row_penalties,
            rest_units: sourcing.demands.clone(),
            going: zeros,
        }
    }

    /// Takes the multipliers and the relaxed plan of a node. At the root nothing is open yet.
    pub fn load(&self, sourcing: &Sourcing, ascent: &Ascent, point: &mut Point) {
        let (prices, cap_prices) = ascent.multipliers.split_at(self.quantity_scale.len());
        point.prices.resize(self.going.len(), Lanes::ZERO);
        for (scaled, (price, scale)) in Lanes::each_mut(&mut point.prices).zip(prices.iter().zip(&self.quantity_scale))
        {
            *scaled = (price / (scale * self.money_unit)) as f32;
        }
        point.row_prices.clear();
        point.row_prices.extend(ascent.row_multipliers.iter().map(|price| (price / self.money_unit) as f32));
        let share = |(estimate, price): (_, &f64)| Share {
            cap_price: (price * self.bulk_unit / self.money_unit) as f32,
            ..Share::of_estimate(estimate)
        };
        point.shares.clear();
        point.shares.extend(ascent.estimates.iter().zip(cap_prices).map(share));
        point.penalty = ascent.step_length as f32;
        if point.penalty == 0.0 {
            point.penalty = FIRST_PENALTY;
            point
                .shares
                .iter_mut()
                .zip(&sourcing.suppliers)
                .for_each(|(share, supplier)| share.copies = supplier.most as f32 / 2.0);
        }
    }

    pub fn store(&self, point: &Point, ascent: &mut Ascent) {
        let (prices, cap_prices) = ascent.multipliers.split_at_mut(self.quantity_scale.len());
        for ((prices, scaled), scales) in prices
            .chunks_mut(Lanes::ZERO.0.len())
            .zip(&point.prices)
            .zip(self.quantity_scale.chunks(Lanes::ZERO.0.len()))
        {
            for ((price, scaled), scale) in prices.iter_mut().zip(scaled.0).zip(scales) {
                *price = f64::from(scaled) * scale * self.money_unit;
            }
        }
        for ((price, estimate), share) in cap_prices.iter_mut().zip(&mut ascent.estimates).zip(&point.shares) {
            *price = f64::from(share.cap_price) * self.money_unit / self.bulk_unit;
            *estimate = [share.opened.into(), share.copies.into()];
        }
        for (price, &scaled) in ascent.row_multipliers.iter_mut().zip(&point.row_prices) {
            *price = f64::from(scaled) * self.money_unit;
        }
        ascent.step_length = point.penalty.into();
    }

    /// Moves `point` into `spans` and rebuilds the supplies. Call it whenever either has been replaced.
    pub fn resume(&mut self, sourcing: &Sourcing, rows: &SideRows, spans: &[Span], point: &mut Point) {
        vectorized(
            #[inline(always)]
            || {
                sourcing.uncovered(spans, &mut self.rest_units);
                let scaled =
                    self.rest_units.iter().zip(&self.quantity_scale).map(|(&n, scale)| (n as f64 * scale) as f32);
                Lanes::each_mut(&mut self.demand.rest).zip(scaled).for_each(|(rest, scaled)| *rest = scaled);
                self.rebuild_supplies(rows, spans, point);
            },
        );
    }

    #[inline(always)]
    fn rebuild_supplies(&mut self, rows: &SideRows, spans: &[Span], point: &mut Point) {
        let penalty = point.penalty;
        for ((going, &price), &rest) in self.going.iter_mut().zip(&point.prices).zip(&self.demand.rest) {
            *going = price + Lanes::splat(penalty) * rest;
        }
        for (row, going) in self.going_rows.iter_mut().enumerate() {
            *going = point.row_prices[row] - penalty * self.row_penalties[row] * rows.limits[row] as f32;
        }
        for (index, (share, &span)) in point.shares.iter_mut().zip(spans).enumerate() {
            let block = &mut self.blocks[index];
            if span.hi == 0 {
                share.opened = 0.0;
                continue;
            }
            if span.lo > 0 && share.opened < 1.0 {
                share.copies *= share.opened.sqrt();
                share.opened = 1.0;
            }
            share.copies = share.copies.clamp(span.lo.max(1) as f32, span.hi as f32);
            let terms = block.terms(share, span, penalty * share.opened);
            block.guess_supply(&mut self.going, &self.demand, &point.prices, terms);
            for entry in &rows.entries[index] {
                self.going_rows[entry.row] += penalty * self.row_penalties[entry.row] * share.load(entry);
            }
        }
        for ((block, share), &span) in self.blocks.iter_mut().zip(&point.shares).zip(spans) {
            if share.opened > 0.0 {
                block.resupply(&mut self.going, &self.demand, block.terms(share, span, penalty * share.opened));
            }
        }
    }

    /// The penalty under which prices and counts would move about equally far, as they did from `before`.
    /// Narrow spans leave only small shortfalls, and so call for a higher one.
    pub fn retuned(&self, spans: &[Span], before: &Point, point: &Point) -> f32 {
        let price_moves = point.prices.iter().zip(&before.prices).map(|(&new, &old)| new - old);
        let price_move = price_moves.fold(Lanes::ZERO, |sum, step| sum + step * step).sum();
        let (mut plan_move, mut freedom) = (TINY, TINY);
        for (((new, old), block), span) in point.shares.iter().zip(&before.shares).zip(&self.blocks).zip(spans) {
            plan_move += (new.opened * new.copies - old.opened * old.copies).powi(2) * block.copy_weight;
            freedom += ((span.hi - span.lo) as f32).powi(2) * block.copy_weight;
        }
        let balanced = 0.4 * (price_move / plan_move).sqrt();
        let adapted = point.penalty * (balanced / point.penalty).sqrt().clamp(0.7, 1.5);
        adapted.max(0.2 / freedom.sqrt()).clamp(PENALTY_RANGE.0, PENALTY_RANGE.1)
    }

    /// Lets each supplier answer so many times.
    pub fn improve(&mut self, rows: &SideRows, spans: &[Span], point: &mut Point, sweeps: u32) {
        vectorized(
            #[inline(always)]
            || {
                for _ in 0..sweeps {
                    for (index, (share, &span)) in point.shares.iter_mut().zip(spans).enumerate() {
                        if span.hi > 0 {
                            self.answer(index, rows, span, share, point.penalty);
                        }
                    }
                    self.adopt_going_prices(point);
                }
            },
        );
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

    /// One Newton step on the supplier's share, and then the best supply for that share.
    #[inline(always)]
    fn answer(&mut self, index: usize, rows: &SideRows, span: Span, share: &mut Share, penalty: f32) {
        let (block, before) = (&mut self.blocks[index], *share);
        let copies = block.free_copies(share.copies, span);
        if !span.is_fixed() {
            let response = block.response(&self.going, &self.demand, block.terms(share, span, 1.0));
            let (mut once, mut per_copy) = (block.setup, block.fee - share.cap_price * block.capacity.unwrap_or(0.0));
            let (mut opening_weight, mut copy_weight) = (response.opening_weight, response.copy_weight);
            for entry in &rows.entries[index] {
                let (price, weight) = (self.going_rows[entry.row], self.row_penalties[entry.row]);
                if price > 0.0 {
                    let (if_open, each) = (entry.once as f32, entry.each as f32);
                    once += price * if_open;
                    per_copy += price * each;
                    opening_weight += weight * (if_open + each * share.copies).powi(2);
                    copy_weight += weight * each * each;
                }
            }
            if span.lo == 0 {
                let balance = once + per_copy * share.copies - response.gain;
                share.opened = (share.opened - balance / (penalty * opening_weight + TINY)).clamp(0.0, 1.0);
            }
            let crowding = penalty * (share.opened - before.opened) * copies * copy_weight;
            let slope = per_copy - 0.5 * (response.next_copy + response.last_copy) + crowding;
            let curvature = penalty * share.opened.max(TRIAL_SHARE) * copy_weight
                + (response.last_copy - response.next_copy)
                + TINY;
            let reach = 2.0 + 0.25 * share.copies;
            share.copies -= (COPIES_STEP * slope / curvature).max(-reach).min(reach);
            share.copies = share.copies.max(span.lo.max(1) as f32).min(span.hi as f32);
            for entry in &rows.entries[index] {
                self.going_rows[entry.row] +=
                    penalty * self.row_penalties[entry.row] * (share.load(entry) - before.load(entry));
            }
        }
        if let Some(capacity) = block.capacity {
            let scale = penalty * share.opened.max(TRIAL_SHARE);
            let (load, give) = block.load(&self.going, &self.demand, block.terms(share, span, scale));
            share.cap_price =
                (share.cap_price + (load - scale * capacity * share.copies) / (give + CAP_DAMPING)).max(0.0);
        }
        if share.opened > 0.0 || before.opened > 0.0 {
            block.resupply(&mut self.going, &self.demand, block.terms(share, span, penalty * share.opened));
        }
    }
}
