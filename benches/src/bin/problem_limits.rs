//! How long each problem crate's `solve` runs on after its time limit or a cancel, on large generated instances.
//!
//! `cargo run --release -p tautline-benches --bin problem_limits [-- PART_OF_A_NAME]`

use std::error::Error;
use std::thread;
use std::time::{Duration, Instant};

use tautline::{Cancel, Limits};
use tautline_fap::celar;
use {tautline_demand as demand, tautline_fap as fap, tautline_subscription as subscription};
use {tautline_tariff as tariff, tautline_tvbp as tvbp};

/// Early ones fall into compiling and set-up, and late ones into the search.
const MILLISECONDS: [u64; 5] = [0, 30, 100, 300, 1000];

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Prints one row: the overrun in milliseconds at each time limit, and at a cancel.
fn measure<I, A, E: Error + 'static>(
    name: &str,
    generate: impl FnOnce() -> Result<I, E>,
    solve: impl Fn(&I, Limits) -> Result<A, E>,
) -> Outcome {
    if std::env::args().nth(1).is_some_and(|part| !name.contains(&part)) {
        return Ok(());
    }
    let instance = generate()?;
    let overrun = |wait: Duration, limits: Limits| -> Outcome<String> {
        let started = Instant::now();
        let _answer = solve(&instance, limits)?;
        Ok(started.elapsed().checked_sub(wait).map_or("done".into(), |late| late.as_millis().to_string()))
    };
    let mut row = Vec::new();
    for wait in MILLISECONDS.map(Duration::from_millis) {
        row.push(overrun(wait, Limits::none().with_time(wait))?);
    }
    let (cancel, wait) = (Cancel::new(), Duration::from_millis(500));
    let limits = Limits::none().with_cancel(cancel.clone());
    thread::spawn(move || {
        thread::sleep(wait);
        cancel.cancel();
    });
    row.push(overrun(wait, limits)?);
    println!("| {name} | {} |", row.join(" | "));
    Ok(())
}

fn networks() -> Outcome {
    let network = || fap::Generator::new().sites(2000).channels(60).generate();
    let any = fap::Options::new().objective(fap::Objective::Feasible);
    for (name, options) in [
        ("fap, 6,000 cells", fap::Options::new()),
        ("fap, 6,000 cells, tightening", fap::Options::new().method(fap::Method::Tightening)),
        ("fap, 6,000 cells, TRX model", fap::Options::new().formulation(fap::Formulation::Trx)),
    ] {
        measure(name, network, |network, limits| fap::solve(network, &options, limits))?;
    }
    let started = || {
        let network = network()?;
        let start = fap::solve(&network, &any, Limits::seconds(20))?.plan().cloned().unwrap_or_default();
        Ok((network, fap::Options::new().start(start)))
    };
    measure("fap, 6,000 cells, from a start", started, |(network, options), limits| {
        fap::solve(network, options, limits)
    })?;
    let links = || celar::Generator::new().connections(5000).overloaded(true).generate();
    measure("fap, 10,000 radio links", links, |links, limits| celar::solve(links, &celar::Options::new(), limits))
}

fn demands() -> Outcome {
    let solve = |instance: &_, limits| demand::solve(instance, &demand::Options::new(), limits);
    let three = |distance| {
        let cells =
            ["a", "b", "c"].into_iter().fold(demand::Instance::builder(), |all, name| all.cell(name, 50_000, 3));
        move || cells.link("a", "b", distance).link("b", "c", 2).link("a", "c", 1).build()
    };
    measure("demand, 3 cells of 50,000", three(2), solve)?;
    measure("demand, 3 cells of 50,000, two far apart", three(100_000), solve)?;
    measure("demand, 10,000 cells of 12", || demand::Generator::new().cells(10_000).generate(), solve)
}

fn subscriptions() -> Outcome {
    for (name, method) in [
        ("subscription, 100,000 features", subscription::Method::Acyclic),
        ("subscription, 100,000 features, gac", subscription::Method::Gac),
    ] {
        let generator = subscription::Generator::new().catalogue(100_000, 400_000).subscription(100_000, 10_000);
        let options = subscription::Options::new().method(method);
        measure(name, || generator.generate(), |instance, limits| subscription::solve(instance, &options, limits))?;
    }
    Ok(())
}

fn tariffs() -> Outcome {
    for (name, contracts, services, caps, method) in [
        ("tariff, 1,000 x 2,000", 1000, 2000, false, tariff::Method::Counts),
        ("tariff, 1,000 x 2,000, caps", 1000, 2000, true, tariff::Method::Counts),
        ("tariff, 20 x 100,000, caps", 20, 100_000, true, tariff::Method::Counts),
        ("tariff, 100 x 1,000, lagrangian", 100, 1000, true, tariff::Method::Lagrangian),
    ] {
        let generator = tariff::Generator::new().contracts(contracts).services(services).caps(caps);
        let options = tariff::Options::new().method(method);
        measure(name, || generator.generate(), |instance, limits| tariff::solve(instance, &options, limits))?;
    }
    Ok(())
}

fn weeks() -> Outcome {
    for (name, packages, breaks, method) in [
        ("tvbp, 300 x 3,000", 300, 3000, tvbp::Method::Annealing),
        ("tvbp, 3,000 x 3,000", 3000, 3000, tvbp::Method::Annealing),
        ("tvbp, 100 x 1,400", 100, 1400, tvbp::Method::Annealing),
        ("tvbp, 100 x 1,400, LP rounding", 100, 1400, tvbp::Method::LpRounding),
    ] {
        let generator = tvbp::Generator::new().packages(packages).breaks(breaks);
        let options = tvbp::Options::new().method(method);
        measure(name, || generator.generate(), |week, limits| tvbp::solve(week, &options, limits))?;
    }
    Ok(())
}

fn main() -> Outcome {
    let limits = MILLISECONDS.map(|limit| format!("{limit} ms")).join(" | ");
    println!(
        "| overrun in ms, one thread | {limits} | cancel at 500 ms |\n|---|{}",
        "--:|".repeat(MILLISECONDS.len() + 1)
    );
    [networks, demands, subscriptions, tariffs, weeks].into_iter().try_for_each(|rows| rows())
}
