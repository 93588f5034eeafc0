//! FlatZinc's JSON form.

use std::io::sink;

use tautline::Limits;
use tautline_flatzinc::{Error, Instance, Options, solve};
use tautline_io::ErrorKind::{self, Duplicate, Invalid, Syntax, TooLarge, Unknown, Unsupported};

use crate::{all, printed};

const SECTIONS: [&str; 6] = [
    r#""variables": {
        "x": {"type": "int", "domain": [[7, 9], [1, 2], [2, 3]]},
        "y": {"type": "int", "domain": [[2, 8]], "rhs": "x"},
        "n": {"type": "int", "rhs": -4},
        "free": {"type": "int", "defined": true},
        "b": {"type": "bool", "introduced": true},
        "yes": {"type": "bool", "domain": [[true, true]], "ann": [{"id": "mzn_path", "args": [{"string": "a\"b"}]}]}}"#,
    r#""arrays": {"w": {"a": [2, -1]}, "v": {"a": ["\u0078", "free"]}, "flags": {"a": [false, "yes"]}, "none": {"a": []}}"#,
    r#""constraints": [
        {"id": "int_lin_eq", "args": ["w", "v", 1], "ann": ["domain"], "defines": "free"},
        {"args": ["x", {"set": [[3, 3], [5, 5]]}, "b"], "id": "set_in_reif"},
        {"id": "bool_clause", "args": [[], ["b"]]}]"#,
    r#""output": ["y", "n", "v", "flags", "none"]"#,
    r#""solve": {"method": "minimize", "objective": "free", "ann": [
        {"id": "seq_search", "args": [[{"id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"]}]]},
        {"id": "restart_geometric", "args": [1.5, 100]}]}"#,
    r#""version": "1.0""#,
];

#[test]
fn it_means_what_the_text_form_means_in_any_order_of_sections() {
    let text = "var {1, 2, 3, 7, 8, 9}: x; var 2..8: y :: output_var = x; var int: n :: output_var = -4; var int: free;
        var bool: b :: var_is_introduced;
        array [1..2] of var int: v :: output_array([1..2]) = [x, free];
        array [1..2] of var bool: flags :: output_array([1..2]) = [false, true];
        array [1..0] of var int: none :: output_array([1..0]) = [];
        constraint int_lin_eq([2, -1], v, 1); constraint set_in_reif(x, {3, 5}, b); constraint bool_clause([], [b]);
        solve :: int_search([x], input_order, indomain_max, complete) minimize free;";
    let expected = printed(text, &all());
    assert_eq!(expected.matches("----------").count(), 3);
    let (mut rng, mut sections) = (fastrand::Rng::with_seed(0), SECTIONS);
    for _ in 0..100 {
        assert_eq!(printed(&format!("\u{feff} {{{}}}", sections.join(",\n")), &all()), expected);
        rng.shuffle(&mut sections);
    }
}

#[test]
fn text_that_begins_with_a_set_is_not_json() {
    assert_eq!(
        printed("{1, 2}: n = 2; var int: x :: output_var = n; solve satisfy;", &Options::new()),
        "x = 2;\n----------\n"
    );
}

fn run(text: &str) -> Result<(), Error> {
    solve(&Instance::from_flatzinc(text)?, &Options::new(), Limits::none().with_work(20_000), sink()).map(|_| ())
}

#[test]
fn each_fault_is_named_with_its_line_and_path() {
    let model = format!("{{{}}}", SECTIONS.join(",\n"));
    let deep = "[".repeat(200);
    let faults: [(&str, &str, ErrorKind, usize, &str); 20] = [
        (
            r#""domain": [[2, 8]]"#,
            r#""domian": []"#,
            Unknown,
            3,
            r#"variables.y: unknown key "domian"; did you mean "domain"?"#,
        ),
        (r#""rhs": -4"#, r#""rhs": true"#, Invalid, 4, "variables.n: this value does not have the declared type"),
        (r#""rhs": -4"#, r#""rhs": 1, "rhs": 2"#, Duplicate, 4, r#"key "rhs" is given twice"#),
        (r#""n": {"#, r#""x": {"#, Duplicate, 4, r#""x" is already defined"#),
        (r#""type": "bool""#, r#""type": "float""#, Unsupported, 6, "float variables are not supported"),
        (r#""type": "bool""#, r#""type": "set of int""#, Unsupported, 6, "set variables must be decomposed"),
        ("[7, 9]", "[7]", Invalid, 2, "expected a range [low, high], found a list of 1"),
        ("[7, 9]", "[7, 99999999999999999999]", Invalid, 2, "an integer of at most 64 bits"),
        ("[7, 9]", "[7, 2000000000000000000]", TooLarge, 2, "supported range"),
        ("[2, -1]", "[2, null]", Invalid, 8, "arrays.w: expected a number, a Boolean, a name or a set, found null"),
        ("[2, -1]", "[2 -1]", Syntax, 8, "not valid JSON"),
        ("[2, -1]", &deep, TooLarge, 8, "nest deeper"),
        (r#""v", 1]"#, r#""v", "fre"]"#, Unknown, 10, r#"constraints[0]: "fre" is not declared; did you mean "free"?"#),
        ("set_in_reif", "set_inn", Unknown, 11, r#"constraints[1]: unknown constraint "set_inn""#),
        (r#"[[], ["b"]]"#, r#"[[], ["x"]]"#, Invalid, 12, "constraints[2]: argument 2 of bool_clause must be"),
        (r#"["y", "#, "[3, ", Invalid, 13, "output[0]: expected text in quotes, found 3"),
        (r#""output": ["#, r#""output": 1, "o": ["#, Invalid, 13, r#"expected a list for "output""#),
        (r#""objective": "free", "#, "", Invalid, 14, r#"solve: key "objective" is missing"#),
        (r#""1.0""#, r#""2.0""#, Unsupported, 17, r#"version "2.0" is not read"#),
        (r#""version""#, r#""output""#, Duplicate, 17, r#"key "output" is given twice"#),
    ];
    for (right, wrong, kind, line, message) in faults {
        let Err(Error::Input(error)) = run(&model.replacen(right, wrong, 1)) else { panic!("{wrong} is not refused") };
        assert!(error.to_string().contains(message), "{wrong} gives {error}");
        assert_eq!((error.kind(), error.line()), (kind, Some(line)), "{error}");
    }
    assert!(run("{}").unwrap_err().to_string().contains(r#"key "variables" is missing"#));
}

#[test]
fn damaged_files_never_panic() {
    let model = format!("{{{}}}", SECTIONS.join(",\n"));
    let words: Vec<&str> = model.split_inclusive([',', ':', '[', ']', '{', '}']).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..6000 {
        let mut damaged = words.clone();
        let place = rng.usize(..words.len());
        damaged[place] = ["", "é", words[rng.usize(..words.len())]][rng.usize(..8).min(2)];
        if let Err(error) = run(&damaged.concat()) {
            assert!(matches!(&error, Error::Input(error) if error.line().is_some()), "{error}");
        }
    }
}
