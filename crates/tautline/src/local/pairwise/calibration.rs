//! Finds the temperatures at which a problem freezes, from one quick cooling through all of them.

use super::anneal::{Anneal, SWEEPS_PER_STEP, Temperatures};
use super::network::CostNetwork;
use super::state::State;

/// A unit counts as frozen once it takes up less heat in a visit than this share of the temperature.
const FROZEN_UPTAKE: f64 = 0.05;
/// A slow cooling finds improvements down to this share of the temperature at which a quick one freezes.
const COLD_SHARE: f64 = 0.3;

pub(super) struct Calibration {
    /// For each unit, the lowest temperature at which it was not frozen, or zero.
    freezing: Vec<f64>,
    /// Its recent uptake of heat.
    uptake: Vec<f64>,
}

impl Calibration {
    pub const STEPS: f64 = 60.0;

    pub fn new(network: &CostNetwork) -> Self {
        Self { freezing: vec![0.0; network.units.len()], uptake: vec![0.0; network.units.len()] }
    }

    /// From where the highest cost hardly matters to where the lowest one does.
    pub fn temperatures(network: &CostNetwork) -> Temperatures {
        let (lowest, highest) = (f64::from(network.cost_range.0), f64::from(network.cost_range.1));
        let cold = (lowest / 8.0).max(highest * 1e-8);
        Temperatures { hot: highest, cold, frozen: cold / 2.0 }
    }

    /// Takes in one step of the cooling.
    pub fn observe(&mut self, anneal: &mut Anneal) {
        for ((tally, uptake), freezing) in anneal.tallies.iter_mut().zip(&mut self.uptake).zip(&mut self.freezing) {
            let heat = f64::from(std::mem::take(tally).heat) / (SWEEPS_PER_STEP as f64 * anneal.temperature);
            *uptake = (*uptake + heat) / 2.0;
            if *uptake > FROZEN_UPTAKE {
                *freezing = anneal.temperature;
            }
        }
    }

    /// The range in which those units freeze that end up paying, started high enough to undo the larger costs paid.
    pub fn conclude(&self, network: &CostNetwork, state: &State) -> Temperatures {
        let widest = Self::temperatures(network);
        let weighted =
            self.freezing.iter().enumerate().filter(|&(_, &freezing)| freezing > 0.0).map(|(unit, &freezing)| {
                let paid = state.price(unit, state.positions[unit] as usize) as f64;
                (freezing, paid.min(4.0 * freezing).sqrt() + f64::EPSILON)
            });
        let Some((low, high)) = quartiles(weighted.collect()) else { return widest };
        let large =
            quartiles(costs_paid(network, state).map(|cost| (cost, cost)).collect()).map_or(0.0, |costs| costs.1);
        let cold = low * COLD_SHARE;
        Temperatures { hot: high.max(large), cold, frozen: (cold / 10.0).min(widest.cold) }
    }
}

/// Each single cost above zero. Pairs come once from either end, so a unit's own cost comes twice.
fn costs_paid<'a>(network: &'a CostNetwork, state: &'a State) -> impl Iterator<Item = f64> + 'a {
    let position = |unit: usize| state.positions[unit] as usize;
    let of_unit = move |unit: usize| {
        let own = network.base[network.units[unit].private_start() + position(unit)];
        let with = move |(other, edge, end)| network.pair_cost(edge, end, position(unit), position(other));
        network.neighbours(unit).filter_map(with).chain([own; 2])
    };
    (0..network.units.len()).flat_map(of_unit).filter(|&cost| cost > 0).map(f64::from)
}

/// The lower and the upper quartile of values with weights.
fn quartiles(mut weighted: Vec<(f64, f64)>) -> Option<(f64, f64)> {
    weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = weighted.iter().map(|&(_, weight)| weight).sum();
    let quantile = |share: f64| {
        let mut left = share * total;
        weighted.iter().find_map(|&(value, weight)| {
            left -= weight;
            (left <= 0.0).then_some(value)
        })
    };
    quantile(0.25).zip(quantile(0.75))
}
