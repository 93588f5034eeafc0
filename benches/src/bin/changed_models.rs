//! Solves each crate's model as it is compiled, and with changes of a user's: `changed_models [INSTANCE_FOLDER [CRATE]]`.
//!
//! The folder has `subscription/c250-f45-p90.json`, `tariff/c40-s200-rules.json`, `tvbp/p56-b286.json`, `demand/P1.col` and
//! `gsm/siemens1.scen`. Without it the instances are generated. Each run has one thread.

use std::error::Error;
use std::path::Path;

use tautline::prelude::*;

type Failure = Box<dyn Error>;
type Rows = fn(Option<&Path>) -> Result<(), Failure>;
type Change<'a> = (&'a str, &'a dyn Fn(&mut Model));

/// Prints a row for the model as it is, and for each change. `scale` turns the objective into the problem's units.
fn rows(instance: &str, model: &Model, (seconds, scale): (u32, f64), changes: &[Change]) -> Result<(), Failure> {
    for (name, change) in [("none", &(|_: &mut Model| {}) as &dyn Fn(&mut Model))].iter().chain(changes) {
        let mut model = model.clone();
        change(&mut model);
        let outcome = model.solve(Limits::seconds(seconds))?;
        let shown = |value: Option<i64>| {
            value.map_or("none".to_owned(), |value| format!("{}", (value as f64 * scale * 100.0).round() / 100.0))
        };
        let ending = match outcome.status() {
            Status::Optimal | Status::Infeasible => format!("proved in {:.3} s", outcome.stats().seconds),
            _ => format!("bound {} after {seconds} s", shown(outcome.bound())),
        };
        println!("| {instance} | {name} | {} | {ending} |", shown(outcome.objective()));
    }
    Ok(())
}

fn subscription(folder: Option<&Path>) -> Result<(), Failure> {
    use tautline_subscription::{Generator, Instance, Options, compile};
    let instance = match folder {
        Some(folder) => Instance::read(folder.join("subscription/c250-f45-p90.json"))?,
        None => Generator::new().catalogue(50, 250).subscription(45, 90).generate()?,
    };
    let compiled = compile(&instance, &Options::default())?;
    let answer = compiled.solve(Limits::seconds(10))?;
    let sequence = answer.plan().ok_or("there is no plan")?.sequence();
    let kept: Vec<BoolVar> = sequence.iter().filter_map(|name| compiled.feature(name)).collect();
    let (features, weight) = (compiled.features(), compiled.weight());
    let changes: [Change; 4] = [
        ("not both the first and the sixth feature of the best plan", &|model| model.add(any_of([!kept[0], !kept[5]]))),
        ("without its second feature", &|model| model.add(!kept[1])),
        ("two features fewer", &|model| model.add(sum(features).le(kept.len() as i64 - 2))),
        ("1 less for each feature kept", &|model| model.maximize(weight - sum(features))),
    ];
    rows("subscription", compiled.model(), (10, 1.0), &changes)
}

fn tariff(folder: Option<&Path>) -> Result<(), Failure> {
    use tautline_tariff::{Generator, Instance, Options, compile};
    let instance = match folder {
        Some(folder) => Instance::read(folder.join("tariff/c40-s200-rules.json"))?,
        None => Generator::new().contracts(40).services(200).rules(true).generate()?,
    };
    let (compiled, grain) = (compile(&instance, &Options::default())?, instance.grain().to_f64());
    let outcome = compiled.model().solve(Limits::seconds(10))?;
    let (best, counts) = (outcome.solution().ok_or("there is no plan")?, compiled.counts());
    let chosen: Vec<IntVar> = counts.iter().copied().filter(|&count| best[count] > 0).collect();
    let signed = || sum(counts.iter().map(|count| Expr::from(count.ge(1))));
    let changes: [Change; 4] = [
        ("50 more for each contract signed", &|model| {
            model.minimize(compiled.bill() + (50.0 / grain).round() as i64 * signed())
        }),
        ("half the copies of the best plan's first contract", &|model| model.add(chosen[0].le(best[chosen[0]] / 2))),
        ("not both its first two contracts", &|model| model.add(any_of([chosen[0].le(0), chosen[1].le(0)]))),
        ("two contracts fewer", &|model| model.add(signed().le(chosen.len() as i64 - 2))),
    ];
    rows("tariff", compiled.model(), (10, grain), &changes)
}

fn tvbp(folder: Option<&Path>) -> Result<(), Failure> {
    use tautline_tvbp::{Generator, Instance, Options, compile};
    let instance = match folder {
        Some(folder) => Instance::read(folder.join("tvbp/p56-b286.json"))?,
        None => Generator::new().packages(16).breaks(160).spots(400).generate()?,
    };
    let compiled = compile(&instance, &Options::default())?;
    let outcome = compiled.model().solve(Limits::seconds(3))?;
    let best = outcome.solution().ok_or("there is no plan")?;
    let met: Vec<BoolVar> = instance.packages().iter().filter_map(|package| compiled.met(package.name())).collect();
    let chosen: Vec<BoolVar> = met.iter().copied().filter(|&met| best[met]).collect();
    let spots = |package: &str| instance.breaks().iter().filter_map(|at| compiled.spot(package, at.name())).collect();
    let spots: Vec<Vec<BoolVar>> = instance.packages().iter().map(|package| spots(package.name())).collect();
    let changes: [Change; 5] = [
        ("no package in two adjacent breaks", &|model| {
            spots.iter().flat_map(|own| own.windows(2)).for_each(|pair| model.add(any_of([!pair[0], !pair[1]])))
        }),
        ("without the best plan's first package", &|model| model.add(!chosen[0])),
        ("not both its first two packages", &|model| model.add(any_of([!chosen[0], !chosen[1]]))),
        ("two packages fewer", &|model| model.add(sum(&met).le(chosen.len() as i64 - 2))),
        ("1 more for each package met", &|model| model.maximize(compiled.revenue() + sum(&met))),
    ];
    rows("TV breaks", compiled.model(), (10, instance.revenue(1).to_string().parse()?), &changes)
}

fn demand(folder: Option<&Path>) -> Result<(), Failure> {
    use tautline_demand::{Generator, Instance, Options, compile};
    let instance = match folder {
        Some(folder) => Instance::read(folder.join("demand/P1.col"))?,
        None => Generator::new().generate()?,
    };
    let compiled = compile(&instance, &Options::default())?;
    let firsts: Vec<IntVar> =
        (0..instance.cells().len()).flat_map(|cell| compiled.frequencies(cell).first().copied()).collect();
    let all = || (0..instance.cells().len()).flat_map(|cell| compiled.frequencies(cell));
    let changes: [Change; 6] = [
        ("frequency 50 blocked", &|model| all().for_each(|frequency| model.add(frequency.ne(50)))),
        ("at most 8 frequencies from 100 to 110", &|model| {
            model.add(sum(all().map(|frequency| Expr::from(frequency.ge(100).and(frequency.le(110))))).le(8))
        }),
        ("the first cell from frequency 10 up", &|model| model.add(firsts[0].ge(10))),
        ("one of the first two cells from 10 up", &|model| model.add(any_of([firsts[0].ge(10), firsts[1].ge(10)]))),
        ("at most one cell on frequency 1", &|model| model.add(at_most(1, &firsts, 1))),
        ("the first cell's lowest frequency added", &|model| model.minimize(compiled.highest() + firsts[0])),
    ];
    rows("demand", compiled.model(), (3, 1.0), &changes)
}

fn gsm(folder: Option<&Path>) -> Result<(), Failure> {
    use tautline_fap::{Generator, Instance, Options, compile};
    let instance = match folder {
        Some(folder) => Instance::read(folder.join("gsm/siemens1.scen"))?,
        None => Generator::new().generate()?,
    };
    let compiled = compile(&instance, &Options::default())?;
    let firsts: Vec<IntVar> =
        instance.cells().iter().filter_map(|cell| compiled.channels(&cell.id)?.first().copied()).collect();
    let (top, interference) = (*instance.spectrum().end(), compiled.interference().ok_or("there is no objective")?);
    let all = || instance.cells().iter().filter_map(|cell| compiled.channels(&cell.id)).flatten();
    let changes: [Change; 5] = [
        ("at most 30 TRXs on the top three channels", &|model| {
            model.add(sum(all().map(|channel| Expr::from(channel.gt(top - 3)))).le(30))
        }),
        ("the first BCCH on the top five channels", &|model| model.add(firsts[0].gt(top - 5))),
        ("one of the first two BCCHs there", &|model| {
            model.add(any_of([firsts[0].gt(top - 5), firsts[1].gt(top - 5)]))
        }),
        ("at most one BCCH on the top channel", &|model| model.add(at_most(1, &firsts, top))),
        ("the first BCCH's channel added, in the model's unit", &|model| model.minimize(interference + firsts[0])),
    ];
    rows("GSM", compiled.model(), (10, 1.0 / instance.cost_scale()), &changes)
}

fn main() -> Result<(), Failure> {
    let folder = std::env::args_os().nth(1);
    let folder = folder.as_deref().map(Path::new);
    println!("| model | change | objective | |\n|---|---|--:|---|");
    let only = std::env::args().nth(2);
    let crates: [(&str, Rows); 5] =
        [("subscription", subscription), ("tariff", tariff), ("tvbp", tvbp), ("demand", demand), ("fap", gsm)];
    crates
        .into_iter()
        .filter(|(name, _)| only.as_deref().is_none_or(|only| only == *name))
        .try_for_each(|(_, rows)| rows(folder))
}
