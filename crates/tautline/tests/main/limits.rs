//! A limit on work stops every part of a search, so each part counts its work and polls.

use tautline::prelude::*;
use tautline::{Cancel, Stop};

/// What one step of a small model may take past the limit.
const SLACK: u64 = 2000;

/// Equations and products on wide domains, where bounds creep and one conflict spans many events.
fn creeping(seed: u64) -> Model {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(seed));
    let top = 10_i64.pow(random.u32(5..=9));
    let vars = model.int_vars(random.usize(3..=5), 0..=top);
    for _ in 0..random.usize(1..=2) {
        let weights: Vec<i64> = vars.iter().map(|_| random.i64(20..100) * random.choice([1, -1]).unwrap()).collect();
        let total: i64 = weights.iter().map(|weight| weight * random.i64(0..=top)).sum();
        model.add(weighted_sum(&weights, &vars).eq(total));
    }
    match seed % 4 {
        0 => model.add((vars[0] % 7).eq(vars[1] % 11)),
        1 => model.add((vars[0] * vars[1]).ge(top * vars[2])),
        _ => {}
    }
    model.minimize(vars[0]);
    model
}

#[test]
fn wide_domains_keep_to_the_limit_on_work() {
    let mut stopped = 0;
    for (seed, work) in (0..40).zip([1000, 30_000, 2_000_000].into_iter().cycle()) {
        let outcome = creeping(seed).solve(Limits::none().with_work(work)).unwrap();
        // Undoing a branch cannot pause, and takes a small part of the work that built it.
        assert!(outcome.stats().work <= work + work / 2 + SLACK, "seed {seed}: {:?}", outcome.stats());
        stopped += usize::from(outcome.stopped_by() == Some(Stop::Work));
    }
    assert!(stopped >= 5, "only {stopped} models met their limit");
}

#[test]
fn an_equation_on_wide_domains_is_solved() {
    let mut model = Model::new();
    let vars = model.int_vars(3, 0..=1_000_000);
    model.add(weighted_sum(&[88, 39, -64], &vars).eq(75_786_662));
    model.minimize(vars[0]);
    let outcome = model.solve(Limits::none().with_work(200_000_000)).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(418_038)));
}

fn chain(length: usize, top: i64) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let vars = model.int_vars(length, 0..=top);
    vars.windows(2).for_each(|pair| model.add(pair[0].ne(pair[1])));
    (model, vars)
}

#[test]
fn setting_up_counts_and_stops() {
    let (model, _) = chain(50_000, 10);
    let outcome = model.solve(Limits::none().with_work(100_000)).unwrap();
    assert_eq!((outcome.stopped_by(), outcome.stats().propagations), (Some(Stop::Work), 0));
    assert!((100_000..120_000).contains(&outcome.stats().work), "{:?}", outcome.stats());

    let cancel = Cancel::new();
    cancel.cancel();
    let limits = Limits::none().with_cancel(cancel);
    let mut solutions = model.solutions(limits.clone()).unwrap();
    assert!(solutions.next().is_none() && !solutions.is_complete());
    assert_eq!(solutions.stopped_by(), Ok(Some(Stop::Cancelled)));
    assert_eq!(model.propagation(limits).err(), Some(tautline::Error::Interrupted));
}

#[test]
fn started_limits_share_their_time() {
    let limits = Limits::seconds(0).started();
    assert!(limits.is_reached() && !Limits::none().started().is_reached());
    assert_eq!(chain(3, 2).0.solve(limits).unwrap().stopped_by(), Some(Stop::Time));
}
