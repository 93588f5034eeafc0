//! Variables without bounds, which the engine confines to its range.

use tautline::{Limits, Status};
use tautline_flatzinc::{Instance, Options, compile, solve};

use crate::{all, printed};

const OPTIMAL: &str = "==========";
const UNBOUNDED: &str = "=====UNBOUNDED=====";
const IN_RANGE: &str = "% Nothing is better within -2^60..2^60. For a proof, bound each `var int`.";

/// The last line for constraints with `;` between them.
fn ending(constraints: &str, goal: &str) -> String {
    let constraints: String = constraints.split_terminator(';').map(|call| format!("constraint {call};")).collect();
    let text = format!(
        "var int: x; var int: y; var int: z; var 0..100: n; var bool: b; var bool: c; var 0..1: i;
        constraint bool2int(b, i); {constraints} solve {goal};"
    );
    let mut out = Vec::new();
    let limits = Limits::none().with_work(50_000_000);
    solve(&Instance::from_flatzinc(&text).unwrap(), &Options::new(), limits, &mut out).unwrap();
    String::from_utf8(out).unwrap().lines().last().unwrap().to_owned()
}

#[test]
fn an_objective_with_a_ray_is_unbounded() {
    for (constraints, goal) in [
        ("", "maximize x"),
        ("int_ne(x, 5); int_le(x, 9)", "minimize x"),
        ("int_lin_le([10000, -1], [y, x], 0)", "maximize y"),
        ("int_lin_eq([3, -7, 1], [x, y, n], 2); int_le(0, y)", "maximize x"),
        ("int_lt_reif(x, y, b); int_times(n, n, z); set_in(y, 2..infinity)", "maximize x"),
    ] {
        assert_eq!(ending(constraints, goal), UNBOUNDED, "{constraints}");
    }
}

#[test]
fn a_ray_without_a_solution_proves_nothing() {
    assert_eq!(ending("int_lin_eq([2, 4], [n, i], 7)", "maximize x"), "=====UNSATISFIABLE=====");
}

#[test]
fn an_optimum_that_the_range_makes_is_neither_optimal_nor_unbounded() {
    for (constraints, goal) in [
        ("int_pow(2, n, x)", "maximize n"),
        ("int_lin_eq([100000000000000000, -1], [n, x], 0)", "maximize n"),
        ("int_lin_le([1099511627776, -1], [i, x], 0); int_lin_le([1099511627776, -1], [x, y], 0)", "maximize i"),
        ("int_times(x, x, y); int_le(x, 0)", "minimize x"),
        ("int_le(-4000000000000000000, x)", "minimize x"),
        ("int_le_reif(2000000000000000000, x, b)", "maximize i"),
    ] {
        assert_eq!(ending(constraints, goal), IN_RANGE, "{constraints}");
    }
}

#[test]
fn a_true_optimum_is_proved_without_declared_bounds() {
    for (constraints, goal) in [
        ("", "maximize n"),
        ("int_le(3, x); int_lin_le([1, -1], [x, y], -2)", "minimize y"),
        ("int_lin_le([1, 2], [x, y], 10); int_lin_le([2, 1], [x, y], 10); int_plus(x, y, z)", "maximize z"),
        ("int_times(x, x, y); int_le(y, 50)", "maximize x"),
        ("int_times(x, x, y); int_le(3, x)", "minimize y"),
        ("int_pow(2, n, x); int_le(x, 1000)", "maximize n"),
        ("int_le_reif(x, 7, b); int_le_reif(x, 9, c); bool_or(b, c)", "maximize x"),
        ("int_lin_eq([10000000000000000, -1], [n, x], 0)", "maximize x"),
    ] {
        assert_eq!(ending(constraints, goal), OPTIMAL, "{constraints}");
    }
}

#[test]
fn solutions_that_all_lie_outside_the_range_are_not_denied() {
    for goal in ["satisfy", "minimize n"] {
        assert_eq!(ending("int_le(1099511627776, x); int_times(x, x, y)", goal), "=====UNKNOWN=====");
    }
    let text = "var int: x; constraint int_le(2000000000000000000, x); solve satisfy;";
    assert!(printed(text, &all()).ends_with("=====UNKNOWN=====\n"));
    // These bounds run out of the range too, but there is no solution anywhere.
    let doubling = "int_le(1, x); int_lin_le([4, -1], [x, y], 0); int_lin_le([4, -1], [y, x], 0)";
    assert_eq!(ending(doubling, "satisfy"), "=====UNSATISFIABLE=====");
}

#[test]
fn a_constraint_added_later_can_end_a_ray() {
    let instance = Instance::from_flatzinc("var int: x :: output_var; solve minimize x;").unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let x = compiled.output("x").unwrap()[0];
    assert_eq!(compiled.solve(Limits::none(), Vec::new()).unwrap(), Status::Feasible);
    compiled.model_mut();
    let mut out = Vec::new();
    assert_eq!(compiled.solve(Limits::none(), &mut out).unwrap(), Status::Feasible);
    assert!(!str::from_utf8(&out).unwrap().contains("====="));
    compiled.model_mut().add(x.ge(-7));
    assert_eq!(compiled.solve(Limits::none(), Vec::new()).unwrap(), Status::Optimal);
}
