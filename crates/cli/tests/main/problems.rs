//! What every problem's commands have in common.

use crate::workspace::Workspace;

const LIMITS: &str = "--threads 1 --work-limit 2000000";

fn behaves_like_the_others(problem: &str, input: &str, generator_flags: &str) {
    let space = Workspace::new(input);
    space.succeed(&format!("{problem} generate {generator_flags} --output {input}"));
    let solve = |flags: &str| space.succeed(&format!("{problem} solve {input} {LIMITS} {flags}"));

    let answer = solve("--json --output answer.json --report report.html").json();
    assert!(["optimal", "feasible"].contains(&answer["status"].as_str().unwrap()));
    assert!(
        answer["objective"].is_number() && answer["stats"]["seconds"].is_number() && answer["stats"]["nodes"].is_u64()
    );
    let report = space.read("report.html");
    assert!(report.contains("<svg") && !report.contains("NaN"));
    assert_eq!(report.contains("<script"), input.ends_with(".scen"), "only a map needs a script");
    assert!(!report.contains(" src=") && !report.contains("<link"), "a report is one file");

    space.write("bare.json", answer["solution"].to_string());
    for solution in ["answer.json", "bare.json"] {
        let checked = space.succeed(&format!("{problem} check {input} {solution} --json")).json();
        assert!((checked["objective"].as_f64().unwrap() - answer["objective"].as_f64().unwrap()).abs() < 1e-6);
    }

    assert!(solve("--summary --output answer.csv").stdout.contains(answer["status"].as_str().unwrap()));
    assert!(space.read("answer.csv").lines().count() > 1);
    let checked = space.run(&format!("{problem} check {input} answer.csv --json --report checked.html")).json();
    assert!((checked["objective"].as_f64().unwrap() - answer["objective"].as_f64().unwrap()).abs() < 1e-6);
    assert!(space.read("checked.html").contains("<svg"));

    save_as_on_windows(&space.path(input));
    assert_eq!(solve("").json()["solution"], answer["solution"]);

    space.write("cut.json", &space.read("answer.json")[..60]);
    assert!(space.refuse(&format!("{problem} check {input} cut.json")).starts_with("error: cut.json:"));
    assert!(space.refuse(&format!("{problem} solve missing")).starts_with("error: missing"));
}

/// UTF-16 with a byte-order mark and CRLF.
fn save_as_on_windows(path: &std::path::Path) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| save_as_on_windows(&entry.unwrap().path()));
    }
    let text = format!("\u{FEFF}{}", std::fs::read_to_string(path).unwrap().replace('\n', "\r\n"));
    std::fs::write(path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
}

#[test]
fn gsm_networks() {
    behaves_like_the_others("fap", "network.scen", "--sites 4");
}

#[test]
fn radio_links() {
    behaves_like_the_others("fap", "links", "--connections 8");
}

#[test]
fn demand() {
    behaves_like_the_others("demand", "cells.json", "--cells 9 --demand 4");
    behaves_like_the_others("demand", "cells.col", "--cells 9 --demand 4");
}

#[test]
fn subscription() {
    behaves_like_the_others("subscription", "features.json", "--features 12 --precedences 8");
}

#[test]
fn tariff() {
    behaves_like_the_others("tariff", "offers.json", "--contracts 3 --services 5");
    behaves_like_the_others("tariff", "offers", "--contracts 3 --services 5 --csv");
}

#[test]
fn tv_breaks() {
    behaves_like_the_others("tvbp", "week.json", "--packages 4 --breaks 28");
    behaves_like_the_others("tvbp", "week", "--packages 4 --breaks 28 --csv");
}
