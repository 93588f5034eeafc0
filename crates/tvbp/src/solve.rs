//! From an instance to an answer.

use std::time::Instant;

use tautline::Settings;

use crate::compile::compile_within;
use crate::{Answer, Bound, Error, Instance, Method, Options, large};

/// From this many pairs of a package and a break on, the default search has a variable for each spot.
const LARGE_PAIRS: usize = 150_000;

/// Finds the plan that earns most, or the best that the limits allow, with a bound on what any plan can earn.
///
/// A week of real size is seldom proved optimal to the last unit, so set a limit.
pub fn solve<'a>(instance: &Instance, options: &Options, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
    let (started, settings) = (Instant::now(), settings.into().started());
    let is_large = instance.packages.len() * instance.breaks.len() >= LARGE_PAIRS;
    let answer = if is_large && options.method == Method::Annealing && options.bound != Bound::Lp {
        large::solve(instance, options, settings)?
    } else {
        compile_within(instance, options, settings.get_limits())?
            .map(|compiled| compiled.solve(settings))
            .transpose()?
    };
    Ok(answer.unwrap_or_else(Answer::without_search).timed(started.elapsed()))
}
