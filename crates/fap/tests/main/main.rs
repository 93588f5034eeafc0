//! The crate as its users see it.

mod brute_force;
mod celar;
mod check;
mod formats;
mod replan;
mod solve;

use tautline::Limits;

/// Enough for the small networks of these tests, and the same on every machine.
fn brief() -> Limits {
    Limits::none().with_work(3_000_000)
}
