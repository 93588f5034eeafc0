//! Models that need presolve or a subsolver get it, however they are stated.

use fastrand::Rng;
use tautline::prelude::*;
use tautline::{Assignment, Description, Error, Propagator, Reductions, Team, Turn, Worker};

/// A fifth of a second.
fn solve(model: &Model) -> Outcome {
    model.solve(Limits::none().with_work(20_000_000)).unwrap()
}

fn status(state: impl Fn(&mut Model)) -> Status {
    let mut model = Model::new();
    state(&mut model);
    solve(&model).status()
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (b, a)))
}

#[test]
fn pigeons_do_not_fit_in_any_wording() {
    let by_values = |model: &mut Model| {
        let holes = model.int_vars(13, 1..=12);
        pairs(13).for_each(|(a, b)| model.add(holes[a].ne(holes[b])));
    };
    assert_eq!(status(by_values), Status::Infeasible);
    for as_clauses in [false, true] {
        let by_cells = |model: &mut Model| {
            let cells: Vec<Vec<BoolVar>> = (0..13).map(|_| model.bool_vars(12)).collect();
            cells.iter().for_each(|row| model.add(if as_clauses { any_of(row) } else { sum(row).eq(1) }));
            for hole in 0..12 {
                let apart = all_of(pairs(13).map(|(a, b)| any_of([!cells[a][hole], !cells[b][hole]])));
                model.add(if as_clauses { apart } else { sum(cells.iter().map(|row| row[hole])).le(1) });
            }
        };
        assert_eq!(status(by_cells), Status::Infeasible);
    }
}

#[test]
fn remainders_and_cycles_on_wide_domains_are_refuted() {
    let remainders = |model: &mut Model| {
        let x = model.int_var(0..=1_000_000_000);
        model.add((x % 2).eq(0).and((x % 4).eq(1)));
    };
    assert_eq!(status(remainders), Status::Infeasible);
    let through_elements = |model: &mut Model| {
        let (times, leaders) = (model.int_vars(3, 0..=1_000_000_000), model.int_vars(3, 0..=2));
        times.iter().zip(leaders).for_each(|(time, leader)| model.add(time.ge(element(&times, leader) + 5)));
    };
    assert_eq!(status(through_elements), Status::Infeasible);
    let through_minima = |model: &mut Model| {
        let times = model.int_vars(3, 0..=1_000_000_000);
        (0..3).for_each(|own| model.add(times[own].gt(min([times[(own + 1) % 3], times[(own + 2) % 3]]))));
    };
    assert_eq!(status(through_minima), Status::Infeasible);
}

#[test]
fn a_cycle_through_a_choice_that_can_stand_still_has_solutions() {
    for seed in 0..60 {
        let (mut model, mut random) = (Model::new(), Rng::with_seed(seed));
        let (times, leaders) = (model.int_vars(3, 0..=3000), model.int_vars(3, 0..=2));
        let gaps: Vec<Vec<i64>> = (0..3).map(|_| (0..3).map(|_| random.i64(-1..=3)).collect()).collect();
        for own in 0..3 {
            model.add(times[own].ge(element((0..3).map(|other| times[other] + gaps[own][other]), leaders[own])));
        }
        let is_feasible = |choice: &usize| {
            let leader = |own: usize| choice / 3_usize.pow(own as u32) % 3;
            // Six steps from a node on a cycle go round it a whole number of times.
            let walk = |start: usize| std::iter::successors(Some(start), |&own| Some(leader(own)));
            (0..3).all(|start| walk(start).skip(3).take(6).map(|own| gaps[own][leader(own)]).sum::<i64>() <= 0)
        };
        let found = model.solutions_over(&leaders, Limits::none()).unwrap().count();
        assert_eq!(found, (0..27).filter(is_feasible).count(), "{gaps:?}");
    }
}

#[test]
fn a_dense_system_without_bounds_has_its_one_solution() {
    let mut model = Model::new();
    let vars = model.int_vars(3, tautline::MIN_VALUE..=tautline::MAX_VALUE);
    for (weights, total) in [([2, 1, -1], 8), ([-3, -1, 2], -11), ([-2, 1, 2], -3)] {
        model.add(weighted_sum(&weights, &vars).eq(total));
    }
    let mut solutions = model.solutions(Limits::none().with_work(20_000_000)).unwrap();
    assert_eq!(solutions.by_ref().map(|solution| solution.values(&vars)).collect::<Vec<_>>(), [[2, 3, -1]]);
    assert!(solutions.is_complete());
}

#[test]
fn a_long_horizon_is_proved() {
    let mut model = Model::new();
    let starts = model.int_vars(4, 0..=1_000_000_000);
    model.add(cumulative(&starts, [100_000_000, 200_000_000, 300_000_000, 300_000_000], [1; 4], 2));
    model.minimize(sum(&starts));
    let outcome = solve(&model);
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(300_000_000)));
}

/// Channels of which many pairs differ by two or more in a hidden plan with few values.
fn planted(model: &mut Model, count: usize, high: i64) -> (Vec<IntVar>, Vec<(IntVar, IntVar)>) {
    let (vars, mut random) = (model.int_vars(count, 0..=high), Rng::with_seed(5));
    let hidden: Vec<i64> = vars.iter().map(|_| random.i64(0..8)).collect();
    let apart = pairs(count).filter(|&(a, b)| hidden[a] != hidden[b] && random.u8(..3) == 0);
    (vars.clone(), apart.map(|(a, b)| (vars[a], vars[b])).collect())
}

#[test]
fn a_sum_of_reified_distances_gets_the_search_for_pairwise_costs() {
    type Wording = fn(IntVar, IntVar) -> Constraint;
    let wordings: [Wording; 3] =
        [|x, y| distance(x, y).lt(2), |x, y| abs(x - y).le(1), |x, y| Expr::from(distance(x, y)).lt(2)];
    for too_close in wordings {
        let mut model = Model::new();
        let (_, pairs) = planted(&mut model, 120, 14);
        model.minimize(sum(pairs.iter().zip((1..9).cycle()).map(|(&(x, y), cost)| cost * Expr::from(too_close(x, y)))));
        let outcome = model.solve(Limits::none().with_work(100_000_000)).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(0)));
        assert_eq!(outcome.stats().presolve.pair_costs, pairs.len() as u64);
    }
}

#[test]
fn the_highest_value_and_the_number_of_values_get_the_repair_search() {
    for is_highest in [true, false] {
        let solve_with = |local_search: bool| {
            let mut model = Model::new();
            let (vars, pairs) = planted(&mut model, 200, 40);
            pairs.into_iter().for_each(|(x, y)| model.add(abs(x - y).ge(1)));
            model.minimize(if is_highest { max(&vars) + 1 } else { distinct_count(&vars) });
            model.strategy_mut().local_search(local_search);
            let work = if is_highest { 20_000_000 } else { 60_000_000 };
            model.solve(Limits::none().with_work(work)).unwrap().objective().unwrap()
        };
        let (with, without) = (solve_with(true), solve_with(false));
        assert!(with <= 8 && without > 8, "{with} and {without}");
    }
}

#[test]
fn conditional_precedences_get_the_search_for_a_feedback_set() {
    let mut random = Rng::with_seed(2);
    let arcs: Vec<_> = pairs(45).filter_map(|(a, b)| [(a, b), (b, a)].get(random.usize(..7)).copied()).collect();
    let weights: Vec<i64> = (0..45).map(|_| random.i64(1..=4)).collect();
    let (mut plain, mut special, mut graph) = (Model::new(), Model::new(), Digraph::new());
    special.bool_vars(45).into_iter().for_each(|kept| _ = graph.optional_node(kept));
    let (kept, places) = (plain.bool_vars(45), plain.int_vars(45, 1..=45));
    for (a, b) in arcs {
        graph.arc(a, b);
        plain.add(places[a].lt(places[b]).only_if(kept[a].and(kept[b])));
    }
    plain.minimize(1000 - weighted_sum(&weights, &kept));
    special.maximize_acyclic(&graph, &weights, &[]);
    let (plain, special) = (solve(&plain), solve(&special));
    assert_eq!((plain.status(), plain.objective()), (Status::Optimal, special.objective().map(|weight| 1000 - weight)));
    assert!(plain.stats().presolve.precedence_arcs > 0 && plain.stats().conflicts < 100, "{:?}", plain.stats());
}

#[test]
fn presolve_can_be_switched_off_and_spares_trivial_models() {
    let mut model = Model::new();
    let (x, y) = (model.int_var(0..=9), model.int_var(0..=9));
    model.add(x.eq(y + 2));
    for (presolve, eliminated) in [(Presolve::Auto, 0), (Presolve::Off, 0), (Presolve::Always, 1)] {
        model.strategy_mut().presolve(presolve);
        let done = solve(&model).stats().presolve;
        assert_eq!((done.eliminated_variables, done == Reductions::default()), (eliminated, eliminated == 0));
    }
}

/// Knows the least sum of its variables.
struct Expert(Vec<IntVar>);

impl Worker for Expert {
    fn run(&mut self, team: &mut Team) -> Turn {
        team.propose(self.0.iter().copied().zip(0..));
        team.prove_bound((0..self.0.len() as i64).sum());
        Turn::Finished
    }
}

#[test]
fn stating_an_objective_again_keeps_its_workers() {
    let mut model = Model::new();
    let vars = model.int_vars(25, 0..=99);
    model.add(spaced(&vars, 1));
    model.minimize(sum(&vars));
    let (own, objective) = (vars.clone(), model.minimized().unwrap());
    model.strategy_mut().worker(1.0, move |_| Expert(own.clone()));
    let needs_no_search = |model: &Model| solve(model).stats().nodes == 0;
    model.minimize(objective);
    assert!(needs_no_search(&model));
    model.minimize(sum(vars.iter().rev()));
    assert!(needs_no_search(&model) && model.minimized() == Some(objective));
    model.minimize(sum(&vars[1..]));
    assert!(!needs_no_search(&model) && solve(&model).objective() == Some(276));
    model.minimize(sum(&vars));
    assert!(needs_no_search(&model));
}

type Describe = fn(&[IntVar], &mut Description);

#[derive(Clone)]
struct Described(Vec<IntVar>, Describe);

impl Propagator for Described {
    fn scope(&self) -> Vec<IntVar> {
        self.0.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.0[0]) + 1 < values.value(self.0[1])
    }

    fn describe(&self, description: &mut Description) {
        self.1(&self.0, description);
    }
}

#[test]
fn each_kind_of_statement_is_propagated() {
    let descriptions: [Describe; 7] = [
        |vars, description| description.sum_at_most([vars[0], -vars[1]], -2),
        |vars, description| description.separated(&vars[..1], &vars[1..], 2),
        |vars, description| description.spaced(vars, 2),
        |vars, description| description.maximum(vars[1], [vars[0] + 2, vars[1]]),
        |vars, description| description.resource(vars.iter().map(|&start| [start, 2.into(), 1.into()]), 1.into()),
        |vars, description| {
            description
                .at_most_one((0..40).map(|nth| if nth < 2 { [vars[0].ge(0), vars[1].le(1)][nth] } else { Lit::FALSE }))
        },
        |vars, description| description.only_if(vars[0].ge(0), |description| description.any_of([vars[1].ge(2)])),
    ];
    for describe in descriptions {
        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=5);
        model.add(Described(vars, describe));
        model.strategy_mut().presolve(Presolve::Always);
        assert_eq!(model.solutions(Limits::none()).unwrap().count(), 10);

        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=1);
        model.add(Described(vars, describe));
        model.strategy_mut().presolve(Presolve::Always);
        let outcome = solve(&model);
        assert_eq!(outcome.status(), Status::Infeasible);
        assert!(outcome.stats().presolve.described_constraints >= 1);
    }
}

#[test]
fn a_faulty_description_is_an_error() {
    let error = |describe: Describe| {
        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=5);
        model.add(Described(vars, describe));
        model.strategy_mut().presolve(Presolve::Always);
        model.solve(Limits::none()).err()
    };
    assert_eq!(error(|vars, description| description.difference(vars[0], 2, vars[1])), None);
    let foreign = error(|vars, description| description.difference(vars[0], 2, Model::new().int_var(0..=1)));
    assert!(matches!(foreign, Some(Error::ForeignVariable { .. })));
    let incomplete = error(|_, description| description.is_all());
    assert!(matches!(incomplete, Some(Error::Contract { .. })), "{incomplete:?}");
}
