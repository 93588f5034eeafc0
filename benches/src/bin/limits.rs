//! How long after its time limit, or after a cancel, the engine returns, on models that strain each of its parts.

use std::time::{Duration, Instant};
use std::{env, thread};

use tautline::prelude::*;
use tautline::{Cancel, Error};

/// The moments at which each model is stopped, in milliseconds.
const MOMENTS: [u64; 6] = [10, 50, 100, 300, 700, 1500];

type Build = fn(&mut Model, &mut fastrand::Rng);

const MODELS: [(&str, Build); 9] = [
    ("products on wide domains", |model, _| {
        let vars = model.int_vars(4, 0..=1_000_000_000);
        model.add((vars[0] * vars[1] - vars[2] * vars[3]).eq(1_000_003));
        model.add(weighted_sum(&[88, 39, -64, 17], &vars).eq(75_786_662_001));
        model.minimize(vars[0]);
    }),
    ("a million variables over 0..=10", |model, _| chain(model, 10)),
    ("a million variables over 0..=1000", |model, _| chain(model, 1000)),
    ("two million clauses", |model, random| {
        let vars = model.bool_vars(470_000);
        let mut lit = || Some(vars[random.usize(..vars.len())]).map(|var| if random.bool() { var } else { !var });
        (0..2_000_000).for_each(|_| model.add(any_of([lit(), lit(), lit()].into_iter().flatten())));
    }),
    ("a sum of 200,000 terms", |model, random| {
        let vars = model.int_vars(200_000, 0..=9);
        let [weights, profits] = [(); 2].map(|()| vars.iter().map(|_| random.i64(1..1000)).collect::<Vec<_>>());
        model.add(weighted_sum(&weights, &vars).le(100_000_000));
        model.maximize(weighted_sum(&profits, &vars));
    }),
    ("all different, 5,000", |model, random| {
        let vars = model.int_vars(5000, 0..=4999);
        model.add(all_different(&vars));
        model.minimize(sum(vars.iter().map(|&var| var * random.i64(1..100))));
    }),
    ("circuit, 1,000", |model, random| {
        let next = model.int_vars(1000, 0..=999);
        model.add(circuit(&next));
        model.minimize(sum(next.iter().map(|&next| element((0..1000).map(|_| random.i64(1..100)), next))));
    }),
    ("cumulative, 20,000", |model, random| {
        let starts = model.int_vars(20_000, 0..=200_000);
        let [durations, demands] = [20, 5].map(|most| starts.iter().map(|_| random.i64(1..most)).collect::<Vec<_>>());
        model.add(cumulative(&starts, &durations, demands, 10));
        model.minimize(max(starts.iter().zip(durations).map(|(&start, duration)| start + duration)));
    }),
    ("300,000 pairwise costs", |model, random| {
        let (vars, mut costs) = (model.int_vars(20_000, 0..=60), Costs::new());
        for _ in 0..300_000 {
            let [x, y] = [(); 2].map(|()| vars[random.usize(..vars.len())]);
            costs.if_closer([x], [y], random.i64(1..12), random.i64(1..100));
        }
        let total = model.total_cost(costs);
        model.minimize(total);
    }),
];

fn chain(model: &mut Model, top: i64) {
    model.int_vars(1_000_000, 0..=top).windows(2).for_each(|pair| model.add(pair[0].ne(pair[1])));
}

/// The time from the moment to the return, if the search lasted that long.
fn delay(model: &Model, moment: Duration, by_cancel: bool) -> Result<Duration, Error> {
    let (cancel, start) = (Cancel::new(), Instant::now());
    let limits = if by_cancel { Limits::none().with_cancel(cancel.clone()) } else { Limits::none().with_time(moment) };
    thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(moment);
            cancel.cancel();
        });
        model.solve(limits).map(|_| start.elapsed().saturating_sub(moment))
    })
}

/// An argument selects the models whose name holds it.
fn main() -> Result<(), Error> {
    let only = env::args().nth(1).unwrap_or_default();
    println!("| model | after a time limit, ms | after a cancel, ms |\n|---|--:|--:|");
    for (name, build) in MODELS.into_iter().filter(|model| model.0.contains(&only)) {
        let mut model = Model::new();
        build(&mut model, &mut fastrand::Rng::with_seed(1));
        let worst = |by_cancel| {
            let mut delays = MOMENTS.into_iter().map(|moment| delay(&model, Duration::from_millis(moment), by_cancel));
            delays.try_fold(0.0, |worst: f64, delay| delay.map(|delay| worst.max(1e3 * delay.as_secs_f64())))
        };
        println!("| {name} | {:.1} | {:.1} |", worst(false)?, worst(true)?);
    }
    Ok(())
}
