//! The grammar that is read and the text that is printed.

use tautline::{Limits, Settings, Status};
use tautline_flatzinc::{Instance, Options, compile, solve};

use crate::{all, printed};

const CLIMB: &str = "var 1..3: x :: output_var;
    solve :: int_search([x], input_order, indomain_min, complete) maximize x;";

#[test]
fn the_whole_grammar_is_read() {
    let text = r#"% a comment
        predicate tautline_table(array [int] of var int: x, array [int] of int: rows);
        int: n = 0x1F; bool: yes = true; float: f = -1.5e-3; set of int: odd = {5, 1, 3};
        array [1..2] of int: weights = [-0o7, 1];
        array [1..2] of set of int: sets = [1..0, {}];
        var 0..9: x :: output_var :: mzn_path("a \" ; ) b") :: other(1.0..2.5, [deep(y)]);
        var int: y :: output_var = n; /* a block
        comment */ var bool: _b :: output_var = yes;
        array [1..2] of var 4..5: pair;
        array [1..4] of var int: grid :: output_array([0..1, -1..0]) = [x, pair[1], pair[2], -8];
        array [1..0] of var bool: none :: output_array([1..0]) = [];
        constraint set_in(x, odd) :: "a name";
        constraint set_in(x, 2..infinity);
        constraint int_lin_eq(weights, [x, y], 10) :: defines_var(x);
        constraint int_lt(pair[2], pair[1]);
        solve satisfy;"#;
    let expected =
        "x = 3;\ny = 31;\n_b = true;\ngrid = array2d(0..1, -1..0, [3, 5, 4, -8]);\nnone = array1d(1..0, []);\n";
    assert_eq!(printed(text, &all()), format!("{expected}----------\n==========\n"));
}

#[test]
fn the_domain_of_an_alias_binds_its_variable() {
    let text = "var 1..9: x :: output_var; var {2, 7, 8}: y = x; array [1..1] of var 8..9: a = [y]; solve satisfy;";
    assert_eq!(printed(text, &all()), "x = 8;\n----------\n==========\n");
    for text in ["var 1..3: x = 4; solve satisfy;", "var 3..1: x; solve satisfy;", "var {}: x; solve minimize x;"] {
        assert_eq!(printed(text, &all()), "=====UNSATISFIABLE=====\n");
    }
}

#[test]
fn an_empty_array_may_be_of_sets_or_floats() {
    for kind in ["set of int", "float"] {
        let text = format!("array [1..0] of var {kind}: none :: output_array([1..0]) = []; solve satisfy;");
        assert_eq!(printed(&text, &Options::new()), "none = array1d(1..0, []);\n----------\n");
    }
}

#[test]
fn one_solution_is_not_called_complete() {
    assert_eq!(printed("var 4..4: x :: output_var; solve satisfy;", &Options::new()), "x = 4;\n----------\n");
}

#[test]
fn improvements_are_printed_only_on_request() {
    assert_eq!(printed(CLIMB, &Options::new()), "x = 3;\n----------\n==========\n");
    let each = "x = 1;\n----------\nx = 2;\n----------\nx = 3;\n----------\n==========\n";
    assert_eq!(printed(CLIMB, &all()), each);
    assert_eq!(printed(CLIMB, &Options::new().intermediate(true)), each);
}

#[test]
fn only_the_modellers_variables_tell_solutions_apart() {
    let text = "var bool: a :: output_var; var 1..3: own; var 1..50: made :: var_is_introduced; solve satisfy;";
    assert_eq!(printed(text, &all()).matches("----------").count(), 6);
}

#[test]
fn a_limit_leaves_the_end_open_or_unknown() {
    let run = |limits: Limits| {
        let mut out = Vec::new();
        let status = solve(&Instance::from_flatzinc(CLIMB).unwrap(), &all(), limits, &mut out).unwrap();
        (status, String::from_utf8(out).unwrap())
    };
    assert_eq!(run(Limits::none().with_solutions(1)), (Status::Feasible, "x = 1;\n----------\n".to_owned()));
    assert_eq!(run(Limits::seconds(0)), (Status::Unknown, "=====UNKNOWN=====\n".to_owned()));
}

#[test]
fn the_end_of_the_range_is_not_an_optimum() {
    let output = printed("var int: x :: output_var; solve minimize x;", &Options::new());
    assert_eq!(output, format!("x = {};\n----------\n=====UNBOUNDED=====\n", tautline::MIN_VALUE));
}

#[test]
fn unbounded_variables_take_large_values() {
    let text = "var int: x :: output_var; var int: y; var int: z;
        constraint int_times(x, y, z); constraint int_eq(y, 4000000); constraint int_lin_eq([1], [z], 20000000000000);
        solve satisfy;";
    assert_eq!(printed(text, &all()), "x = 5000000;\n----------\n==========\n");
}

#[test]
fn a_long_chain_of_views_keeps_its_values() {
    let mut text: String =
        (0..=55).map(|k| format!("var int: x{k}{};\n", if k == 55 { " :: output_var" } else { "" })).collect();
    text.extend((1..=55).map(|k| format!("constraint int_lin_eq([2, -1], [x{}, x{k}], -1);\n", k - 1)));
    text += "constraint set_in(x0, 0..1); solve maximize x0;";
    assert_eq!(printed(&text, &Options::new()), format!("x55 = {};\n----------\n==========\n", (1_i64 << 56) - 1));
}

#[test]
fn statistics_are_comments_after_the_ending() {
    let output = printed(CLIMB, &Options::new().statistics(true));
    let statistics = output.split_once("==========\n").unwrap().1;
    assert!(
        statistics.lines().all(|line| line.starts_with("%%%mzn-stat")) && statistics.ends_with("%%%mzn-stat-end\n")
    );
    assert!(statistics.contains(": objective=3\n") && statistics.contains(": objectiveBound=3\n"));
}

#[test]
fn a_constraint_added_to_the_compiled_model_holds() {
    let instance = Instance::from_flatzinc(CLIMB).unwrap();
    for threads in [1, 2] {
        let mut compiled = compile(&instance, &Options::new().free_search(true)).unwrap();
        let x = compiled.output("x").unwrap()[0];
        compiled.model_mut().add(x.ne(3));
        let mut out = Vec::new();
        assert_eq!(compiled.solve(Settings::new().threads(threads), &mut out).unwrap(), Status::Optimal);
        assert_eq!(out, b"x = 2;\n----------\n==========\n");
    }
}
