//! Tests through the public API.

mod answers;
mod brute_force;
mod formats;
mod random;
mod start;

use tautline_tariff::{Method, Money};

const METHODS: [Method; 4] = [Method::Counts, Method::Propagation, Method::Hybrid, Method::Lagrangian];

fn money(text: &str) -> Money {
    text.parse().unwrap()
}
