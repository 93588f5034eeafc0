//! Exports of the random models: FlatZinc through our own reader, and programs for `benches/exports.py`.
//!
//! With `TAUTLINE_PROGRAMS=FOLDER` the programs are written there, each with its optimum in its name.

use std::collections::BTreeSet;

use tautline::Error;
use tautline::prelude::*;
use tautline_flatzinc::{Instance, Options, compile};

use super::{Sample, seeds};

/// With the optimum of a random objective.
fn optimised(seed: u64) -> (Sample, Option<i64>) {
    let mut sample = Sample::new(seed);
    let (objective, model) = (sample.draw.objective(), &mut sample.draw.model);
    model.name_all(&sample.draw.vars, "var");
    sample.solutions.retain(|values| objective.value(values).is_some());
    let values = sample.solutions.iter().filter_map(|values| objective.value(values));
    let best = if seed.is_multiple_of(2) { values.min() } else { values.max() };
    if seed.is_multiple_of(2) {
        model.minimize(&objective.expr)
    } else {
        model.maximize(&objective.expr)
    }
    (sample, best)
}

/// Only a closure over many values may be refused.
fn written(export: Result<String, Error>, context: &str) -> Option<String> {
    export.inspect_err(|error| assert!(error.to_string().contains("Predicate"), "{error}: {context}")).ok()
}

#[test]
fn flatzinc_has_the_same_solutions_and_optimum() {
    for seed in seeds(750..950) {
        let (sample, best) = optimised(seed);
        let Some(text) = written(sample.draw.model.to_flatzinc(), &sample.context(seed, ())) else { continue };
        let context = format!("{}\n{text}", sample.context(seed, ()));
        let instance = Instance::from_flatzinc(&text).expect(&context);
        let compiled = compile(&instance, &Options::new()).expect(&context);
        let vars: Vec<IntVar> =
            (0..sample.draw.vars.len()).map(|var| compiled.output(&format!("var_{var}")).expect(&context)[0]).collect();
        let found: BTreeSet<_> = compiled
            .model()
            .solutions_over(&vars, Limits::none())
            .expect(&context)
            .map(|solution| solution.values(&vars))
            .collect();
        assert_eq!(found, sample.solutions.iter().cloned().collect(), "{context}");
        assert_eq!(compiled.model().solve(Limits::none()).expect(&context).objective(), best, "{context}");
    }
}

/// Reads the LP files that the engine writes, and no others.
fn read_lp(text: &str) -> Model {
    let (rows, bounds) = text.split_once("\nBounds\n").unwrap();
    let (mut model, mut columns) = (Model::new(), std::collections::HashMap::new());
    for words in bounds.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| words.len() == 5)
    {
        columns.insert(words[2], model.int_var(words[0].parse().unwrap()..=words[4].parse().unwrap()));
    }
    let sum_of = |text: &str| {
        let text = text.replace("- ", "-").replace("+ ", "");
        sum(text
            .split_whitespace()
            .collect::<Vec<_>>()
            .chunks(2)
            .map(|term| columns[term[1]] * term[0].parse::<i64>().unwrap()))
    };
    let (objective, rows) = rows.split_once("\nSubject To").unwrap();
    for (left, limit) in
        rows.split("\n row").skip(1).map(|row| row.split_once(':').unwrap().1.split_once("= ").unwrap())
    {
        let (total, limit) = (sum_of(left.trim_end_matches('<')), limit.parse::<i64>().unwrap());
        model.add(if left.ends_with('<') { total.le(limit) } else { total.eq(limit) });
    }
    let total = sum_of(objective.split_once(':').unwrap().1);
    if objective.starts_with("Max") {
        model.maximize(total)
    } else {
        model.minimize(total)
    }
    model
}

#[test]
fn a_program_has_the_same_optimum() {
    let mut solved = 0;
    for seed in seeds(950..1070) {
        let (sample, best) = optimised(seed);
        let (model, context) = (&sample.draw.model, sample.context(seed, ()));
        let Some(text) = model.to_lp().ok().or_else(|| written(model.to_flatzinc(), &context).and(None)) else {
            continue;
        };
        let outcome = read_lp(&text).solve(Limits::none().with_work(20_000_000)).expect(&context);
        if outcome.stopped_by().is_none() {
            assert_eq!(outcome.objective(), best, "{context}\n{text}");
            solved += 1;
        }
        if let Ok(folder) = std::env::var("TAUTLINE_PROGRAMS") {
            let stem = format!("{folder}/{seed}_{}", best.map_or("none".to_owned(), |best| best.to_string()));
            std::fs::write(format!("{stem}.lp"), text)
                .and_then(|()| std::fs::write(format!("{stem}.mps"), model.to_mps().unwrap()))
                .unwrap();
        }
    }
    assert!(solved * 10 >= seeds(950..1070).len() * 8, "only {solved} programs were solved");
}
