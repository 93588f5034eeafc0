//! The back end as its users meet it, without MiniZinc. `minizinc/check` tests it with.

mod json;
mod limits;
mod meanings;
#[cfg(feature = "cli")]
mod program;
mod protocol;
mod random_models;
mod refusals;
mod search;
#[cfg(all(unix, feature = "cli"))]
mod signals;
mod unbounded;

use std::path::{Path, PathBuf};

use tautline::Limits;
use tautline_flatzinc::{Instance, Options, solve};

/// What the solver prints.
fn printed(text: &str, options: &Options) -> String {
    let mut out = Vec::new();
    let instance = Instance::from_flatzinc(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    solve(&instance, options, Limits::none(), &mut out).unwrap_or_else(|error| panic!("{error}\n{text}"));
    String::from_utf8(out).unwrap()
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn all() -> Options {
    Options::new().all_solutions(true)
}
