//! Pricing, bounding and searching counts on flat arrays, without the engine.

mod ascent;
mod block;
mod bound;
pub(crate) mod branch;
mod cover;
mod lanes;
mod market;
mod polish;
mod relaxation;
mod rules;
mod spread;
mod subgradient;
#[cfg(test)]
mod tests;
mod transport;
mod tree;

pub(crate) use ascent::{Point, Share};
pub(crate) use market::{Market, NO_RATE, Offer, Span};
pub(crate) use relaxation::Relaxation;
pub(crate) use rules::{CountRule, Test};
pub(crate) use spread::Spreader;
pub(crate) use tree::{Referee, Tree};
