//! The crate as its users see it.

mod brute_force;
mod celar;
mod check;
mod formats;
mod replan;
mod solve;

use tautline::Limits;
use tautline_fap::Method;

const METHODS: [Method; 6] = [
    Method::Portfolio,
    Method::Complete,
    Method::Dsatur,
    Method::Tightening,
    Method::VariableDepth,
    Method::TighteningAndDepth,
];

/// Enough for the small networks of these tests, and the same on every machine.
fn brief() -> Limits {
    Limits::none().with_work(3_000_000)
}
