//! The annealing driver: a schedule of temperatures, and how far the energy may rise at each.
//!
//! A search draws its *allowance* first, and then takes any move that stays below it (Neal 2003). That is the rule of
//! Metropolis without an exponential, and lets a move give up early.

use fastrand::Rng;

const QUANTILES: usize = 1 << 10;

/// Evenly spaced quantiles of the exponential distribution.
pub(crate) struct Allowances(Box<[f32; QUANTILES]>);

impl Allowances {
    pub fn new() -> Self {
        Self(Box::new(std::array::from_fn(|index| -((index as f32 + 0.5) / QUANTILES as f32).ln())))
    }

    /// In temperatures, from the high half of some random bits.
    #[inline(always)]
    pub fn of_bits(&self, bits: u64) -> f32 {
        self.0[(bits >> 32) as usize % QUANTILES]
    }

    #[inline(always)]
    pub fn draw(&self, temperature: f64, rng: &mut Rng) -> f64 {
        f64::from(self.of_bits(rng.u64(..))) * temperature
    }
}

/// A geometric cooling.
#[derive(Clone, Copy)]
pub(crate) struct Cooling {
    pub hot: f64,
    pub cold: f64,
}

impl Cooling {
    /// `stage` runs from zero to one.
    pub fn at(self, stage: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(stage)
    }
}
