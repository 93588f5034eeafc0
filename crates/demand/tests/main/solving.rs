use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tautline::{Limits, Settings, Status, distance};
use tautline_demand::{Generator, Instance, Method, Options, Plan, check, compile, solve};

fn work(ticks: u64) -> Limits {
    Limits::none().with_work(ticks)
}

fn small_instance() -> impl Strategy<Value = Instance> {
    let cells = prop::collection::vec((0..=2_usize, 1..=6_u32), 0..=4);
    (cells, prop::collection::vec(0..=4_u32, 6)).prop_map(|(cells, distances)| {
        let mut builder = Instance::builder();
        let mut distances = distances.into_iter();
        for (i, &(demand, spacing)) in cells.iter().enumerate() {
            builder = builder.cell(i.to_string(), demand, spacing);
            for j in 0..i {
                builder = builder.link(i.to_string(), j.to_string(), distances.next().unwrap());
            }
        }
        builder.build().unwrap()
    })
}

fn separation(instance: &Instance, a: usize, b: usize) -> i64 {
    let link = instance.links().iter().find(|link| link.cells == [a, b] || link.cells == [b, a]);
    if a == b { instance.cells()[a].spacing.into() } else { link.map_or(0, |link| link.distance.into()) }
}

/// Tries every order of the frequencies, each as low as those before it allow.
fn brute_force(instance: &Instance, placed: &mut Vec<(usize, i64)>) -> i64 {
    let mut best = None;
    for (cell, needs) in instance.cells().iter().enumerate() {
        if placed.iter().filter(|call| call.0 == cell).count() < needs.demand {
            let lowest = placed.iter().map(|&(other, at)| at + separation(instance, cell, other)).max().unwrap_or(1);
            placed.push((cell, lowest));
            best = Some(brute_force(instance, placed).min(best.unwrap_or(i64::MAX)));
            placed.pop();
        }
    }
    best.unwrap_or_else(|| placed.last().map_or(0, |call| call.1))
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_method_proves_the_optimum(instance in small_instance()) {
        let optimum = brute_force(&instance, &mut Vec::new());
        for method in [Method::Portfolio, Method::Complete, Method::TwoPhase] {
            let options = Options::new().method(method);
            let answer = solve(&instance, &options, Limits::none()).unwrap();
            prop_assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(optimum)));
            prop_assert_eq!(check(&instance, answer.plan().unwrap()), Ok(optimum));
            prop_assert!(answer.bottleneck().bound <= optimum);
            let below = solve(&instance, &options.ceiling(optimum - 1), Limits::none()).unwrap();
            prop_assert_eq!(below.status(), Status::Infeasible);
        }
    }

    #[test]
    fn check_agrees_with_all_pairs(instance in small_instance(), values in prop::collection::vec(0..=14_i64, 8)) {
        let own = |(i, cell): (usize, &tautline_demand::Cell)| values[2 * i..][..cell.demand].to_vec();
        let plan = Plan::new(instance.cells().iter().enumerate().map(own).collect());
        let calls: Vec<(usize, i64)> = (0..4).flat_map(|cell| plan.frequencies(cell).iter().map(move |&at| (cell, at))).collect();
        let fits = |(i, &(a, x)): (usize, &(usize, i64))| {
            x >= 1 && calls[..i].iter().all(|&(b, y)| (x - y).abs() >= separation(&instance, a, b))
        };
        prop_assert_eq!(check(&instance, &plan).is_ok(), calls.iter().enumerate().all(fits));
    }
}

#[test]
fn an_added_constraint_holds_on_one_thread_and_on_two() {
    for (cells, demand) in [(9, 3), (2, 800)] {
        let instance = Generator::new().cells(cells).demand(demand).generate().unwrap();
        let mut compiled = compile(&instance, &Options::new()).unwrap();
        let (first, second) = (compiled.frequencies(0)[0], compiled.frequencies(1)[0]);
        compiled.model_mut().add(first.ge(500));
        compiled.model_mut().add(distance(first, second).ge(40));
        for threads in [1, 2] {
            let answer = compiled.solve(Settings::from(Limits::none().with_solutions(1)).threads(threads)).unwrap();
            let plan = answer.plan().unwrap();
            assert!(plan.frequencies(0)[0] >= 500 && plan.frequencies(0)[0].abs_diff(plan.frequencies(1)[0]) >= 40);
            assert_eq!(check(&instance, plan).ok(), answer.objective());
        }
    }
}

#[test]
fn a_thousand_frequencies_meet_their_bound_and_the_run_repeats() {
    let instance = Generator::new().cells(25).demand(40).seed(2).generate().unwrap();
    let [answer, again] = [(); 2].map(|()| solve(&instance, &Options::new(), work(200_000_000)).unwrap());
    assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(answer.bottleneck().bound)));
    assert_eq!(check(&instance, answer.plan().unwrap()).ok(), answer.objective());
    assert_eq!(answer.plan(), again.plan());
}

#[test]
fn the_work_for_two_huge_cells_is_not_quadratic() {
    let instance = Instance::builder().cell("a", 20_000, 4).cell("b", 19_999, 4).link("a", "b", 2).build().unwrap();
    let answer = solve(&instance, &Options::new(), work(50_000_000)).unwrap();
    assert_eq!(check(&instance, answer.plan().unwrap()).ok(), answer.objective());
    assert_eq!(answer.bound(), Some(79_997));
}

#[test]
fn the_second_phase_keeps_the_plan_of_the_first() {
    let instance = Generator::new().cells(7).demand(4).seed(4).generate().unwrap();
    let [first, answer] = [Limits::none().with_conflicts(10_000), Limits::none()]
        .map(|limits| solve(&instance, &Options::new().method(Method::TwoPhase), limits).unwrap());
    // The first phase gives up after 10,000 backtracks, so the proof is the second one's.
    assert_eq!((first.status(), answer.status()), (Status::Feasible, Status::Optimal));
    assert!(answer.stats().conflicts > 10_000);
    assert!(answer.objective().unwrap() <= first.objective().unwrap());
    assert!(answer.history().is_sorted_by_key(|step| step.seconds));
    assert_eq!(check(&instance, answer.plan().unwrap()).ok(), answer.objective());
    assert_eq!(answer.history().iter().filter_map(|step| step.objective).min(), answer.objective());
}

#[test]
fn another_objective_leaves_the_highest_frequency_without_a_bound() {
    let instance = Instance::builder().cell("a", 2, 3).cell("b", 1, 1).link("a", "b", 2).build().unwrap();
    let mut compiled = compile(&instance, &Options::new().ceiling(20)).unwrap();
    let lowest = compiled.frequencies(0)[0];
    compiled.model_mut().maximize(lowest);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Optimal, Some(20), None));
    assert_eq!(answer.history().last().unwrap().objective, Some(17));
}

#[test]
fn a_cancelled_run_builds_no_model() {
    let instance = Instance::builder().cell("a", 50_000, 4).cell("b", 50_000, 4).link("a", "b", 2).build().unwrap();
    let cancel = tautline::Cancel::new();
    cancel.cancel();
    let answer = solve(&instance, &Options::new(), Limits::none().with_cancel(cancel)).unwrap();
    assert_eq!((answer.status(), answer.bound(), answer.stats().work), (Status::Unknown, Some(199_997), 0));
}

#[test]
fn a_work_limit_stops_three_huge_cells() {
    for distance in [2, 100_000] {
        let cells = ["a", "b", "c"].into_iter().fold(Instance::builder(), |cells, name| cells.cell(name, 50_000, 3));
        let instance = cells.link("a", "b", distance).link("b", "c", 2).link("a", "c", 1).build().unwrap();
        for method in [Method::Portfolio, Method::Complete] {
            let answer = solve(&instance, &Options::new().method(method), work(20_000_000)).unwrap();
            assert!(answer.stats().work < 25_000_000, "{:?}", answer.stats());
        }
    }
}

#[test]
fn only_its_own_direction_gives_the_highest_a_bound() {
    let instance = Instance::builder().cell("a", 2, 3).build().unwrap();
    let mut compiled = compile(&instance, &Options::new().ceiling(20)).unwrap();
    let highest = compiled.highest();
    compiled.model_mut().maximize(highest);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, None));
    compiled.model_mut().minimize(highest);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, answer.objective()));
}
