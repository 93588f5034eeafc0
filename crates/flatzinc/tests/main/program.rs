//! The program `fzn-tautline`.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::scratch;

fn run(name: &str, bytes: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    fs::write(scratch(name), bytes).unwrap();
    Command::new(env!("CARGO_BIN_EXE_fzn-tautline")).args(flags).arg(scratch(name)).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[test]
fn the_standard_flags_are_taken() {
    let model = "var 1..5: x :: output_var; solve satisfy;";
    for (flags, solutions, complete) in [
        (&[][..], 1, false),
        (&["-a"], 5, true),
        (&["-n", "3"], 3, false),
        (&["-a", "-n", "2"], 2, false),
        (&["-n", "0"], 5, true),
        (&["-i", "-f", "-s", "-v", "-p", "2", "-r", "-7", "-t", "60000"], 1, false),
    ] {
        let output = run("flags.fzn", model, flags);
        let printed = text(&output.stdout);
        assert!(output.status.success(), "{flags:?}");
        assert_eq!(
            (printed.matches("----------").count(), printed.contains("==========")),
            (solutions, complete),
            "{flags:?}"
        );
    }
}

#[test]
fn no_number_of_threads_means_one_for_each_core() {
    let output = run("cores.fzn", "var 1..5: x :: output_var; solve maximize x;", &["-p", "0", "-v"]);
    assert_eq!(text(&output.stdout), "x = 5;\n----------\n==========\n");
    assert!(text(&output.stderr).contains(&format!("threads: {}\n", std::thread::available_parallelism().unwrap())));
}

#[test]
fn a_time_limit_ends_a_hopeless_search() {
    let model = "var int: x; var int: y; var int: z;
        constraint int_lt(x, y); constraint int_lt(y, z); constraint int_lt(z, x); solve satisfy;";
    let output = run("hopeless.fzn", model, &["-t", "50"]);
    assert!(matches!(text(&output.stdout), "=====UNKNOWN=====\n" | "=====UNSATISFIABLE=====\n"));
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let model = "\u{feff}% größe\r\nvar 2..2: x :: output_var;\r\n\tsolve satisfy;\r\n";
    let utf16: Vec<u8> = model.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [model.as_bytes(), &utf16] {
        assert_eq!(text(&run("windows.fzn", bytes, &[]).stdout), "x = 2;\n----------\n");
    }
}

#[test]
fn an_error_names_the_file_and_prints_no_solution() {
    let output = run("bad.fzn", "var 1..2: x;\nconstraint nonsense(x);\nsolve satisfy;", &[]);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(1), ""));
    assert!(text(&output.stderr).contains("bad.fzn:2: unknown constraint"));
}

#[test]
fn registering_writes_the_configuration_and_the_whole_library() {
    let (program, folder) = (env!("CARGO_BIN_EXE_fzn-tautline"), scratch("solvers"));
    assert!(Command::new(program).arg("--register").arg(&folder).output().unwrap().status.success());
    let json = |path: &Path| serde_json::from_slice::<serde_json::Value>(&fs::read(path).unwrap()).unwrap();
    let written = json(&folder.join("tautline.msc"));
    assert_eq!(fs::canonicalize(written["executable"].as_str().unwrap()).unwrap(), fs::canonicalize(program).unwrap());
    assert_eq!(written["version"], json(Path::new("minizinc/tautline.msc"))["version"]);
    for file in fs::read_dir("minizinc/lib").unwrap().map(Result::unwrap) {
        let copy = folder.join(written["mznlib"].as_str().unwrap()).join(file.file_name());
        assert_eq!(fs::read(copy).unwrap(), fs::read(file.path()).unwrap());
    }
}
