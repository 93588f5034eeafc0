use fastrand::Rng;
use proptest::prelude::*;

use super::row::{Form, Row};
use super::{Lp, Separator};
use crate::Node;
use crate::clock::Clock;
use crate::prelude::*;
use crate::propagate::Engine;
use crate::relax::linear::column::Column;

/// A small model of rows, half-reified rows, clauses and a maximum, whose numbers may be `huge`.
fn random_model(rng: &mut Rng, huge: bool) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let unit = if huge { 1 << rng.u32(20..=50) } else { 1 };
    let vars: Vec<IntVar> = (0..5).map(|_| model.int_var(rng.i64(-2..=0)..=rng.i64(1..=3))).collect();
    let lit = |rng: &mut Rng| {
        let (var, value) = (vars[rng.usize(..5)], rng.i64(-1..=2));
        [var.ge(value), var.le(value), var.ge(value), var.le(value), var.ne(value)][rng.usize(..5)]
    };
    let combination = |rng: &mut Rng| weighted_sum(&[(); 5].map(|()| unit * rng.i64(-4..=4) + rng.i64(0..=1)), &vars);
    for _ in 0..rng.u8(2..=5) {
        let (total, limit) = (combination(rng), unit * rng.i64(-3..=6));
        model.add(match rng.u8(..8) {
            0 => (vars[rng.usize(..5)] + vars[rng.usize(..5)] - vars[4]).eq(rng.i64(0..=1)),
            1 | 2 => total.le(limit).only_if(lit(rng)),
            3 | 4 => any_of([lit(rng), lit(rng), lit(rng)]),
            5 => (max(&vars[..2]) + vars[2]).le(rng.i64(0..=3)),
            _ => total.le(limit),
        });
    }
    match rng.u8(..5) {
        0 => {}
        1 => model.minimize(3 * vars[0] + 1),
        2 => model.maximize(combination(rng)),
        _ => model.minimize(combination(rng)),
    }
    (model, vars)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::with_cases(250) })]

    #[test]
    fn the_relaxation_changes_no_optimum_and_loses_no_solution(seed: u64, huge: bool, learning: bool) {
        let (plain, vars) = random_model(&mut Rng::with_seed(seed), huge);
        let mut relaxed = plain.clone();
        relaxed.strategy_mut().linear_relaxation(true).learning(learning);
        // Asking has it solved at every node.
        relaxed.strategy_mut().branch(move |node: &mut Node| {
            let var = vars.iter().copied().find(|&var| !node.is_fixed(var))?;
            let value = node.relaxed_value(var)?;
            assert!((node.lb(var) as f64..=node.ub(var) as f64).contains(&value));
            Some(var.le((value as i64).min(node.ub(var) - 1)))
        });
        let [expected, found] = [&plain, &relaxed].map(|model| model.solve(Limits::none()).unwrap());
        prop_assert_eq!((found.status(), found.objective()), (expected.status(), expected.objective()));
        let [expected, found] = [&plain, &relaxed].map(|model| model.solutions(Limits::none()).unwrap().count());
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn any_multipliers_give_a_cut_that_every_solution_keeps(seed: u64, huge: bool) {
        let rng = &mut Rng::with_seed(seed);
        let (model, _) = random_model(rng, huge);
        check_rows(&model, |lp, _| {
            let odd = [f64::NAN, f64::INFINITY, 1e300, 1e-310, -1.0];
            let mixed = (0..lp.active.len()).map(|row| (row, odd.get(rng.usize(..20)).copied().unwrap_or(rng.f64())));
            let proof = lp.derive(&mixed.collect::<Vec<_>>(), true, &mut 0);
            let mut form = Form::constant(-proof.limit);
            form.terms = proof.terms;
            vec![form]
        });
    }

    #[test]
    fn every_solution_keeps_the_rows_and_the_cuts(seed: u64, kind in 0..5) {
        let rng = &mut Rng::with_seed(seed);
        let model = [knapsacks, routes, machine, ordering, lookups][kind as usize](rng);
        check_rows(&model, |lp, engine| {
            let (mut separator, mut forms) = (Separator::default(), Vec::new());
            for _ in 0..6 {
                let is_solved = lp.propagate(engine, u64::MAX).expect("there is a solution");
                let goes_on = is_solved && separator.add_cuts(lp, engine).expect("there is a solution");
                forms.extend(lp.active.iter().map(|pooled| Form::of_row(&pooled.row)));
                if !goes_on {
                    break;
                }
            }
            forms
        });
    }
}

/// No solution makes a row of the relaxation positive, nor any form that `more` derives from it.
fn check_rows(model: &Model, more: impl FnOnce(&mut Lp, &mut Engine) -> Vec<Form>) {
    let mut whole = model.clone();
    whole.flat.hidden.fill(false);
    whole.strategy_mut().presolve(Presolve::Off);
    let solutions: Vec<Solution> = whole.solutions(Limits::none()).unwrap().take(3000).collect();
    let (mut engine, _) = whole.flat.engine(true, true, &mut Clock::default()).unwrap();
    if solutions.is_empty() || engine.propagate().is_err() {
        return;
    }
    let Some(mut lp) = Lp::new(&whole.flat, whole.minimized(), &[], &mut engine).unwrap() else { return };
    let mut forms = more(&mut lp, &mut engine);
    let rows = lp.active.iter().chain(&lp.waiting).map(|pooled| &pooled.row).chain([&lp.objective_row]);
    let sides = |row: &Row| [Some(Form::of_row(row)), row.is_equality.then(|| Form::of_row(row).negated())];
    forms.extend(rows.flat_map(sides).flatten());
    for solution in &solutions {
        assert!(lp.granted().all(|lit| solution.assignment().is_true(lit)));
        let value = |column: u32| match lp.program.columns[column as usize] {
            Column::Auxiliary if column == 0 => Some(0),
            column => column.value(solution.raw_values()),
        };
        for form in &forms {
            let sum: Option<i128> =
                form.terms.iter().map(|&(column, weight)| Some(weight * i128::from(value(column)?))).sum();
            assert!(sum.is_none_or(|sum| form.constant + sum <= 0), "{form:?} cuts off {solution:?}");
        }
    }
}

fn numbers(rng: &mut Rng, count: usize, range: std::ops::RangeInclusive<i64>) -> Vec<i64> {
    (0..count).map(|_| rng.i64(range.clone())).collect()
}

fn knapsacks(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let vars: Vec<IntVar> = (0..8).map(|_| model.int_var(0..=if rng.u8(..4) == 0 { 4 } else { 1 })).collect();
    for _ in 0..rng.u8(1..=3) {
        model.add(weighted_sum(&numbers(rng, 8, -9..=30), &vars).le(rng.i64(10..=60)));
        model.add(any_of([(); 2].map(|()| vars[rng.usize(..8)].le(0))));
    }
    let spare = model.int_var(0..=40);
    model.add((weighted_sum(&numbers(rng, 8, 0..=9), &vars) + spare).eq(30));
    model.maximize(weighted_sum(&numbers(rng, 8, 1..=30), &vars));
    model
}

fn routes(rng: &mut Rng) -> Model {
    let (mut model, is_whole) = (Model::new(), rng.bool());
    let next = model.int_vars(6, 0..=5);
    model.add(if is_whole { circuit(&next) } else { subcircuit(&next).and(next[0].ne(0)) });
    if rng.bool() {
        let (loads, demands) = (model.int_vars(4, 0..=3), numbers(rng, 4, 1..=2));
        for (from, to) in (0..6).flat_map(|from| (2..6).map(move |to| (from, to))).filter(|(from, to)| from != to) {
            let before = if from < 2 { IntVar::constant(0) } else { loads[from - 2] };
            model.add(loads[to - 2].ge(before + demands[to - 2]).only_if(next[from].eq(to as i64)));
        }
    }
    let places = numbers(rng, 6, 0..=40);
    let distances = |from: usize| {
        (0..6).map(|to| if to == from { 15 } else { (places[from] - places[to]).abs() }).collect::<Vec<_>>()
    };
    model.minimize(sum((0..6).map(|from| element(distances(from), next[from]))));
    model
}

fn machine(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let starts: Vec<IntVar> = (0..4).map(|_| model.int_var(rng.i64(-1..=1)..=5)).collect();
    let durations: Vec<IntVar> =
        (0..4).map(|task| model.int_var(rng.i64(1..=2)..=if task == 0 { 3 } else { 2 })).collect();
    model.add(cumulative(&starts, &durations, numbers(rng, 4, 1..=3), rng.i64(3..=4)));
    model.minimize(weighted_sum(&numbers(rng, 4, -5..=5), &starts));
    model
}

fn ordering(rng: &mut Rng) -> Model {
    let (mut model, mut graph) = (Model::new(), Digraph::new());
    let present = model.bool_vars(9);
    present[..5].iter().for_each(|&node| _ = graph.optional_node(node));
    (0..9).for_each(|_| graph.arc(rng.usize(..5), rng.usize(..5)));
    present[5..].iter().for_each(|&arc| graph.optional_arc(rng.usize(..5), rng.usize(..5), arc));
    model.add(acyclic(&graph));
    model.maximize(weighted_sum(&numbers(rng, 9, 1..=9), &present));
    model
}

fn lookups(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let vars: Vec<IntVar> = (0..4).map(|_| model.int_var_from(numbers(rng, 5, -2..=4))).collect();
    model.add(match rng.u8(..3) {
        0 => all_different(&vars[..3]),
        1 => all_different_except(&vars, [0]),
        _ => table(&vars[1..], (0..150).map(|_| numbers(rng, 3, -2..=4))),
    });
    let terms = [
        element(numbers(rng, 5, -9..=9), vars[0]),
        element(&vars[1..], vars[0]),
        vars[1] * vars[2],
        abs(vars[3] - 1),
        max(&vars[..3]),
    ];
    model.minimize(sum(terms.into_iter().chain([count(&vars, 1)]).map(|term| rng.i64(-3..=3) * term)));
    model
}

/// Each pigeon sits in a hole of its own, which is hard for resolution.
fn pigeons(pigeons: usize, holes: usize) -> (Model, Vec<Vec<BoolVar>>) {
    let mut model = Model::new();
    let sits: Vec<Vec<BoolVar>> = (0..pigeons).map(|_| model.bool_vars(holes)).collect();
    sits.iter().for_each(|pigeon| model.add(sum(pigeon).ge(1)));
    (0..holes).for_each(|hole| model.add(sum(sits.iter().map(|pigeon| pigeon[hole])).le(1)));
    model.strategy_mut().linear_relaxation(true);
    (model, sits)
}

#[test]
fn it_refutes_at_the_root_what_clauses_cannot() {
    let outcome = pigeons(21, 20).0.solve(Limits::none().with_conflicts(10)).unwrap();
    assert_eq!((outcome.status(), outcome.stats().nodes), (Status::Infeasible, 0));
}

#[test]
fn it_proves_an_assignment_that_propagation_alone_cannot() {
    let (mut model, sits) = pigeons(16, 16);
    let cost = |pigeon: usize, hole: usize| ((pigeon + 1) * (hole + 1)) as i64;
    model.minimize(sum((0..256).map(|i| cost(i / 16, i % 16) * sits[i / 16][i % 16].as_int())));
    model.strategy_mut().optimization(Optimization::Step);
    let limits = Limits::none().with_conflicts(3000);
    let outcome = model.solve(limits.clone()).unwrap();
    let rearranged = (0..16).map(|pigeon| cost(pigeon, 15 - pigeon)).sum();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(rearranged)));
    model.strategy_mut().linear_relaxation(false);
    assert_eq!(model.solve(limits).unwrap().status(), Status::Feasible);
}

#[test]
fn it_backs_off_where_it_does_not_pay() {
    let mut model = Model::new();
    let seats = model.int_vars(8, 0..=6);
    for (place, &seat) in seats.iter().enumerate() {
        seats[..place].iter().for_each(|&other| model.add(seat.ne(other)));
        model.add((seat + seats[(place + 1) % 8] - seats[(place + 2) % 8]).le(10));
    }
    let work = |model: &Model| model.solve(Limits::none().with_conflicts(3000)).unwrap().stats().work;
    let plain = work(&model);
    model.strategy_mut().linear_relaxation(true);
    assert!(work(&model) < plain + plain / 3, "{} against {plain}", work(&model));
}
