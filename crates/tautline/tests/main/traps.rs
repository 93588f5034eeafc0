//! What compiles and looks right must not answer another question.

use std::collections::{HashMap, HashSet};

use tautline::prelude::*;
use tautline::{Error, Team, Turn, Worker};

/// The model's error must name the line on which this is called.
#[track_caller]
fn refused(state: impl Fn(&mut Model, [IntVar; 2], [BoolVar; 2])) {
    let mut model = Model::new();
    let (ints, bools) = ([(); 2].map(|()| model.int_var(0..=3)), [(); 2].map(|()| model.bool_var()));
    state(&mut model, ints, bools);
    let Err(Error::Invalid { place, cause, .. }) = model.solve(Limits::none()) else { panic!("it was accepted") };
    assert!(place.ends_with(&format!("traps.rs:{}", std::panic::Location::caller().line())), "{place}");
    assert!(cause.contains("x.ne(y)"), "{cause}");
}

#[test]
fn operators_on_variables_are_an_error_that_names_the_line() {
    refused(|model, [x, y], _| model.add(x != y));
    refused(|model, [x, y], _| model.add(x == y));
    refused(|model, [x, y], _| model.add(x + 1 == 2 * y));
    refused(|model, [x, _], _| model.add(x == IntVar::constant(2)));
    refused(|model, _, [a, b]| model.add(a != b));
    refused(|model, _, [a, b]| model.add(a == !b));
    refused(|model, [x, y], _| model.add_named("apart", x != y));
    refused(|model, [x, y], _| _ = model.reify(x == y));
    refused(|model, [x, y], [a, _]| model.add(a.implies(x != y)));
    refused(|model, [x, y], [a, _]| model.add(a.lit().only_if(x == y)));
    refused(|model, [x, y], [a, b]| model.add(any_of([x == y, a != b])));
    refused(|model, xs, _| model.add(all_of(xs.windows(2).map(|pair| pair[0] != pair[1]))));
    refused(|model, xs, _| xs.iter().zip(&xs[1..]).for_each(|(x, y)| model.add(x != y)));
    refused(|model, xs, _| xs.iter().for_each(|&x| model.add(x == xs[0])));

    let mut model = Model::new();
    let (x, y) = (model.int_var(0..=3), model.int_var(0..=3));
    assert!(matches!(model.solve_assuming([x != y], Limits::none()), Err(Error::Invalid { .. })));
    assert!(matches!(model.propagation(Limits::none()).unwrap().decide(x == y), Err(Error::Invalid { .. })));
}

#[test]
fn constants_and_variables_as_keys_are_no_error() {
    let mut model = Model::new();
    let vars = model.int_vars(300, 0..=1);
    let (x, y) = (vars[0], vars[1]);
    let weights: HashMap<IntVar, i64> = vars.iter().copied().zip(0..).collect();
    let listed: HashSet<&IntVar> = vars.iter().collect();
    for var in &vars {
        model.add(weights.contains_key(var));
        model.add(listed.contains(var));
        model.add(vars.contains(var));
        assert!(x != y);
    }
    if x != y {
        model.add(true);
    }
    model.add(x == vars[0]);
    model.add(IntVar::constant(1) != IntVar::constant(2));
    assert_eq!(model.solve(Limits::none()).unwrap().status(), Status::Feasible);
    if x != y {
        model.add(false);
    }
    assert_eq!(model.solve(Limits::none()).unwrap().status(), Status::Infeasible);
}

/// Proposes one plan.
struct Proposer(Vec<(IntVar, i64)>);

impl Worker for Proposer {
    fn run(&mut self, team: &mut Team) -> Turn {
        team.propose(self.0.clone());
        Turn::Finished
    }
}

#[test]
fn hints_that_make_a_solution_are_the_first_and_only_a_better_one_replaces_them() {
    let ways = [Optimization::Auto, Optimization::CoreGuided, Optimization::Neighborhoods, Optimization::Dichotomic];
    for (optimization, threads) in ways.into_iter().flat_map(|way| [(way, 1), (way, 2)]) {
        let mut model = Model::new();
        let vars = model.int_vars(4, 0..=9);
        model.add(all_different(&vars));
        model.minimize(sum(&vars));
        let rival: Vec<_> = vars.iter().copied().zip(0..).collect();
        model.strategy_mut().optimization(optimization).worker(0.9, move |_| Proposer(rival.clone()));
        for hints in [[9, 4, 7, 5], [2, 0, 3, 1]] {
            vars.iter().zip(hints).for_each(|(&var, value)| model.hint(var, value));
            let mut found = Vec::new();
            let settings = Settings::new().threads(threads).on_solution(|solution| found.push(solution.values(&vars)));
            assert_eq!(model.solve(settings).unwrap().objective(), Some(6));
            assert_eq!(found[0], hints);
            assert_eq!(found.len() == 1, hints[0] == 2);
            let at_once = model.solve(Limits::none().with_work(0)).unwrap();
            assert_eq!(at_once.solution().unwrap().values(&vars), hints);
        }
    }
}
