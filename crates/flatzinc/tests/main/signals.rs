//! Signals and closed pipes end `fzn-tautline`. Each run here would otherwise never end.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::scratch;

fn start(name: &str, flags: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fzn-tautline"));
    command.args(flags).arg(scratch(name)).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").arg("-c").arg(format!("kill -{name} {}", child.id())).status().unwrap().success());
}

#[test]
fn a_limit_or_a_signal_ends_a_read_that_blocks() {
    let pipe = scratch("blocked.fzn");
    _ = fs::remove_file(&pipe);
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let output = start("blocked.fzn", &["-t", "1", "-s"]).wait_with_output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && printed.starts_with("=====UNKNOWN=====\n") && printed.contains("solveTime="));
    for name in ["INT", "TERM"] {
        let child = start("blocked.fzn", &[]);
        // This waits until the program opens the other end.
        let _writer = File::options().write(true).open(&pipe).unwrap();
        signal(&child, name);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"=====UNKNOWN=====\n"[..]));
    }
}

#[test]
fn a_second_interrupt_ends_a_write_that_blocks() {
    let model = "array [1..100000] of var 1000..1000: a :: output_array([1..100000]); solve satisfy;";
    fs::write(scratch("long_answer.fzn"), model).unwrap();
    let mut child = start("long_answer.fzn", &[]);
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    while child.try_wait().unwrap().is_none() {
        signal(&child, "INT");
        thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}

#[test]
fn a_closed_pipe_ends_an_optimisation_whether_or_not_it_prints() {
    let model = "var 0..1000000000000000000: x :: output_var;
        solve :: int_search([x], input_order, indomain_min, complete) maximize x;";
    fs::write(scratch("endless.fzn"), model).unwrap();
    for flags in [&["-v"][..], &["-v", "-a"]] {
        let mut child = start("endless.fzn", flags);
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        log.next();
        drop(child.stdout.take());
        log.for_each(drop);
        assert!(child.wait().unwrap().success());
    }
}
