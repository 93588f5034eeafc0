//! Reading, translating and printing stop when asked. How soon is a matter for the benchmarks.

use std::io::{self, Write};
use std::time::Duration;

use tautline::{Cancel, Limits, Settings, Status};
use tautline_flatzinc::{Error, Instance, Options, compile_within, solve};

use crate::{all, scratch};

fn reached() -> [Limits; 2] {
    let cancel = Cancel::new();
    cancel.cancel();
    [Limits::none().with_cancel(cancel), Limits::none().with_time(Duration::ZERO)]
}

#[test]
fn reading_stops_at_a_limit() {
    // The second is too short to be stopped while its bytes are read.
    for text in [" ".repeat(100_000), "array [1..100000] of var bool: a;".to_owned()] {
        let file = scratch("stopped.fzn");
        std::fs::write(&file, text + "solve satisfy;").unwrap();
        assert!(Instance::read_within(&file, &Limits::seconds(600)).is_ok());
        for limits in reached() {
            assert!(matches!(Instance::read_within(&file, &limits), Err(Error::Stopped)));
        }
    }
}

#[test]
fn translating_stops_whatever_makes_the_model_large() {
    let many = |part: &str| part.repeat(20_000);
    for text in [
        "array [1..20000] of var bool: a; solve satisfy;".to_owned(),
        format!("var 0..9: x; {} solve satisfy;", many("constraint int_ne(x, 3);")),
        format!("var 0..9: x; constraint tautline_table([x], [{}]); solve satisfy;", many("1,")),
        format!(
            "var 0..9: x; array [1..20000] of var int: a :: output_array([1..20000]) = [{}]; solve satisfy;",
            many("x,")
        ),
        format!("var 0..9: x; solve :: int_search([{}], input_order, indomain_min) satisfy;", many("x,")),
    ] {
        let instance = Instance::from_flatzinc(&text).unwrap();
        for limits in reached() {
            assert!(matches!(compile_within(&instance, &Options::new(), &limits), Err(Error::Stopped)));
            let mut out = Vec::new();
            assert_eq!(solve(&instance, &Options::new().statistics(true), limits, &mut out).unwrap(), Status::Unknown);
            let out = String::from_utf8(out).unwrap();
            assert!(out.starts_with("=====UNKNOWN=====\n") && out.contains("solveTime="), "{out}");
        }
    }
}

const CLIMB: &str = "var 1..1000: x :: output_var; solve :: int_search([x], input_order, indomain_min) maximize x;";

struct ClosedPipe;

impl Write for ClosedPipe {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_ends_an_optimisation_and_leaves_the_callers_handle_alone() {
    let (cancel, mut best) = (Cancel::new(), None);
    let settings =
        Settings::from(Limits::none().with_cancel(cancel.clone())).on_progress(|progress| best = progress.objective);
    let solved = solve(&Instance::from_flatzinc(CLIMB).unwrap(), &all(), settings, ClosedPipe);
    assert!(matches!(solved, Err(Error::Output(_))) && !cancel.is_cancelled());
    assert!(best < Some(1000), "{best:?}");
}

#[test]
fn the_callers_handle_ends_a_search_that_prints_improvements() {
    let cancel = Cancel::new();
    let settings = Settings::from(Limits::none().with_cancel(cancel.clone())).on_progress(|_| cancel.cancel());
    let status = solve(&Instance::from_flatzinc(CLIMB).unwrap(), &all(), settings, io::sink()).unwrap();
    assert_ne!(status, Status::Optimal);
}
