use fastrand::Rng;
use proptest::prelude::*;

use super::cut::Cut;
use super::rows;
use crate::Node;
use crate::prelude::*;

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
        let flat = &model.checked().unwrap().flat;
        let rows = rows::gather(flat, &flat.domains, true);
        let odd = [f64::NAN, f64::INFINITY, 1e300, 1e-310, -1.0];
        let alone = (0..rows.len()).map(|row| vec![(row, 1.0)]);
        let mixed = (0..rows.len()).map(|row| (row, odd.get(rng.usize(..20)).copied().unwrap_or(rng.f64()))).collect();
        let cuts: Vec<Cut> = alone.chain([mixed]).map(|multipliers| Cut::new(&rows, &multipliers, &flat.domains)).collect();
        for solution in model.solutions(Limits::none()).unwrap() {
            let values = solution.assignment();
            for cut in &cuts {
                let rise = |slot| i128::from(values.slot(slot) - flat.domains.slot_bound(slot));
                prop_assert!(cut.terms.iter().map(|term| term.weight * rise(term.slot)).sum::<i128>() <= cut.slack(&flat.domains));
            }
        }
    }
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
