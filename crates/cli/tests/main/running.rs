//! The frame: exit codes, files, pipes and signals.

use std::process::Stdio;

use crate::workspace::{Run, Workspace};

const PAIR: &str = r#"{"cells": [{"name": "<b>\u001b", "demand": 2, "spacing": 3}, {"name": "=x", "demand": 1, "spacing": 1}],
                       "links": [{"cells": ["<b>\u001b", "=x"], "distance": 2}]}"#;

fn with_pair(name: &str) -> Workspace {
    let space = Workspace::new(name);
    space.write("pair.json", PAIR);
    space
}

#[test]
fn an_invalid_solution_exits_with_1_and_names_the_rule() {
    let space = with_pair("invalid");
    space.write("plan.json", r#"{"frequencies": {"<b>\u001b": [1, 4], "=x": [5]}}"#);
    let run = space.run("demand check pair.json plan.json");
    assert!(run.code == Some(1) && run.stdout.contains("need a distance of 2"));
    let json = space.run("demand check pair.json plan.json --json").json();
    assert!(json["valid"] == false && json["violations"].as_array().unwrap().len() == 1);
}

#[test]
fn an_infeasible_answer_exits_with_0_and_spares_the_last_plan() {
    let space = with_pair("infeasible");
    space.write("plan.csv", "old");
    let run = space.run("demand solve pair.json --ceiling 4 --output plan.csv --report report.html");
    assert!(run.code == Some(0) && run.stderr.contains("not written"));
    assert!(run.json()["status"] == "infeasible" && run.json().get("solution").is_none());
    assert_eq!(space.read("plan.csv"), "old");
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_solving() {
    let space = with_pair("refused");
    for (flags, cause) in [
        ("--output nowhere/plan.json", "cannot write nowhere/plan.json"),
        ("--output .", "cannot write ."),
        ("--output plan.xlsx", "the formats are .json, .csv"),
        ("--output ./pair.json", "also the input"),
        ("--output a.json --report a.json", "also the output"),
        ("--time-limit=-1", "expected a number of seconds"),
        ("--time-limit NaN", "expected a number of seconds"),
        ("--threads 0", "1..=256"),
    ] {
        assert!(space.refuse(&format!("demand solve pair.json {flags}")).contains(cause), "{flags}");
    }
    assert_eq!((space.file_count(), space.read("pair.json").as_str()), (1, PAIR));
}

#[test]
fn names_stay_text_in_every_output() {
    let space = with_pair("names");
    let summary = space.succeed("demand solve pair.json --summary --output plan.csv --report report.html").stdout;
    assert!(summary.contains("<b>") && !summary.contains('\x1B'));
    assert!(space.read("plan.csv").contains("\n'=x,3\n"));
    assert!(!space.read("report.html").contains("<b>"));
    assert!(space.succeed("demand check pair.json plan.csv").stdout.contains("objective 5"));
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let space = Workspace::new("pipe");
    let mut command = space.command("demand generate --cells 1000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
}

#[cfg(unix)]
#[test]
fn the_output_is_written_through_a_link() {
    let space = with_pair("link");
    space.write("real.json", "old");
    std::os::unix::fs::symlink("real.json", space.path("link.json")).unwrap();
    let printed = space.succeed("demand solve pair.json --output link.json").stdout;
    assert_eq!((space.read("real.json"), space.file_count()), (printed, 3));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_returns_the_best_so_far() {
    let space = Workspace::new("interrupt");
    space.succeed("demand generate --cells 25 --demand 40 --output hard.json");
    let child =
        space.command("demand solve hard.json --threads 1 --output plan.json").stdout(Stdio::piped()).spawn().unwrap();
    // Waiting for processor time, and not for the clock, holds on a busy machine too.
    let centiseconds = || {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        status.split(' ').nth(13).unwrap().parse::<u32>().unwrap()
    };
    while centiseconds() < 50 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.code == Some(0) && run.json()["status"] == "feasible");
    space.succeed("demand check hard.json plan.json");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_an_optimisation() {
    let space = Workspace::new("closed");
    space.succeed("fap generate --sites 60 --output hard.scen");
    let mut command = space.command("fap solve hard.scen --threads 1 --time-limit none");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
}

#[cfg(unix)]
#[test]
fn a_second_ctrl_c_ends_the_process() {
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;

    // The answer is larger than a pipe holds, so the process waits for ever with its handlers in place.
    let space = Workspace::new("twice");
    let cell =
        format!(r#"{{"cells": [{{"name": "{}", "demand": 1, "spacing": 1}}], "links": []}}"#, "x".repeat(1 << 21));
    space.write("cell.json", cell);
    let mut child = space.command("demand solve cell.json").stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    while child.try_wait().unwrap().is_none() {
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}

#[cfg(unix)]
#[test]
fn the_time_limit_ends_a_read_that_never_would() {
    let space = Workspace::new("endless");
    space.write("old.json", "old");
    for output in ["old.json", "new.json"] {
        let mut command = space.command(&format!("demand solve /dev/stdin --time-limit 0 --output {output}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _open = child.stdin.take();
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(run.code == Some(0) && run.json()["status"] == "unknown", "{}", run.stderr);
    }
    assert!(space.read("old.json") == "old" && space.read("new.json").contains("unknown"));
}
