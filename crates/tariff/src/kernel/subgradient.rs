//! The textbook way to better prices: subgradient steps of Polyak's length (Pytlak and Stecz 2014).

use super::ascent::Share;
use super::bound::{Bound, Prices};
use super::market::{Market, Span};
use super::rules::Rows;

/// The share of the last direction that the next one keeps, which damps the zigzag.
const MEMORY: f64 = 0.7;
/// So many steps without a better bound halve the step length.
const PATIENCE: u32 = 6;
/// The weight of the last step in the averaged choices.
const NEWEST_CHOICE: f32 = 0.08;

#[derive(Clone, Debug)]
pub(crate) struct Subgradient {
    /// How far each price moves for one unit of excess, against the others.
    weights: Prices,
    excess: Prices,
    direction: Prices,
    trial: Prices,
    /// For each contract, how often it has lately chosen to be signed, and its mean count.
    choices: Vec<(f32, f32)>,
}

impl Subgradient {
    pub fn new(market: &Market, rows: &Rows) -> Subgradient {
        let zero = Prices::zero(market, rows);
        let mut weights = zero.clone();
        let (mut worth, mut units) = (1.0, 1.0);
        for ((weight, price), &usage) in weights.services.iter_mut().zip(market.usual_prices()).zip(&market.usage) {
            *weight = price / usage.max(1) as f64;
            worth += price * usage as f64;
            units += usage as f64;
        }
        let copies = market.offers.iter().map(|offer| offer.max as f64).sum::<f64>().max(1.0);
        weights.caps.fill(worth / (units * units));
        weights.rows.fill(worth / (copies * copies));
        Subgradient {
            weights,
            excess: zero.clone(),
            direction: zero.clone(),
            trial: zero,
            choices: vec![(0.0, 0.0); market.offers.len()],
        }
    }

    /// The contracts' recent choices, averaged: an estimate of the relaxed plan.
    pub fn shares(&self) -> impl Iterator<Item = Share> {
        self.choices.iter().map(|&(signed, count)| Share::new(signed, count))
    }

    /// Takes up to one step for each of `steps` from `prices`, and leaves there the best ones found.
    pub fn improve(
        &mut self,
        (market, rows): (&Market, &Rows),
        bound: &mut Bound,
        spans: &[Span],
        prices: &mut Prices,
        ceiling: i64,
        steps: impl Iterator,
    ) {
        self.trial.copy_from(prices);
        self.direction.each_mut().for_each(|step| *step = 0.0);
        let (mut best, mut length, mut idle) = (i64::MIN, 0.5, 0);
        for _ in steps {
            let value = bound.evaluate(market, rows, spans, &self.trial);
            if value > best {
                (best, idle) = (value, 0);
                prices.copy_from(&self.trial);
            } else if idle == PATIENCE {
                (length, idle) = (length / 2.0, 0);
            } else {
                idle += 1;
            }
            if value > ceiling {
                return;
            }
            for (contract, ((signed, count), &span)) in self.choices.iter_mut().zip(spans).enumerate() {
                let choice = bound.preferred_count(contract, span) as f32;
                *signed += NEWEST_CHOICE * (choice.min(1.0) - *signed);
                *count += NEWEST_CHOICE * (choice - *count);
            }
            bound.subgradient(market, rows, spans, &mut self.excess);
            let mut norm = f64::MIN_POSITIVE;
            let parts = self.excess.each().zip(self.weights.each()).zip(self.trial.each());
            for (step, ((excess, weight), price)) in self.direction.each_mut().zip(parts) {
                *step = MEMORY * *step + (1.0 - MEMORY) * excess;
                *step = if price > 0.0 { *step } else { step.max(0.0) };
                norm += weight * *step * *step;
            }
            // Before any plan is known the ceiling is far too high to aim at.
            let target = (ceiling as f64 + 1.0).min(1.05 * best.max(0) as f64 + 0.002 * ceiling as f64);
            let stride = length * (1.0 - MEMORY) * (target - value as f64).max(1.0) / norm;
            for (price, (step, weight)) in self.trial.each_mut().zip(self.direction.each().zip(self.weights.each())) {
                *price = (*price + stride * weight * step).max(0.0).min(f64::from(f32::MAX));
            }
        }
    }
}
