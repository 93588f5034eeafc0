//! Starting from a plan, changing the objective, and stopping at once.

use tautline::Cancel;
use tautline::prelude::*;
use tautline_fap::{
    Cell, Generator, Instance, Method, Objective, Options, Plan, Relation, celar, check, compile, solve,
};

use crate::METHODS;
use crate::brief;

fn cancelled() -> Limits {
    let cancel = Cancel::new();
    cancel.cancel();
    Limits::none().with_cancel(cancel)
}

fn town(seed: u64) -> Instance {
    Generator::new().sites(8).channels(30).seed(seed).generate().unwrap()
}

#[test]
fn the_answer_is_better_than_a_valid_start_or_that_start_itself() {
    let instance = town(2);
    let good = solve(&instance, &Options::new(), Limits::none().with_work(20_000_000)).unwrap();
    for method in METHODS {
        let options = Options::new().method(method).start(good.plan().unwrap().clone());
        for limits in [cancelled(), Limits::none().with_work(1), brief()] {
            let answer = solve(&instance, &options, limits).unwrap();
            assert_eq!(
                (answer.status(), answer.objective()),
                (Status::Feasible, check(&instance, answer.plan().unwrap()).ok())
            );
            assert!(answer.objective() < good.objective() || answer.plan() == good.plan(), "{method:?}");
        }
        assert_eq!(solve(&instance, &options.objective(Objective::Feasible), brief()).unwrap().plan(), good.plan());
    }
}

#[test]
fn no_trx_can_go_back_for_free() {
    for (seed, method) in (1..=10).zip(METHODS.into_iter().cycle()) {
        let instance = town(seed);
        let any = solve(&instance, &Options::new().objective(Objective::Feasible), brief()).unwrap();
        let mut start = any.plan().unwrap().clone();
        if seed > 5 {
            start.set("1", [1, 1, 99]);
        }
        let answer = solve(&instance, &Options::new().method(method).start(start.clone()), brief()).unwrap();
        let plan = answer.plan().unwrap();
        assert_eq!(check(&instance, plan).ok(), answer.objective());
        for (id, _) in plan.cells() {
            let now = plan.channels(id);
            for (trx, former) in start.channels(id).into_iter().take(now.len()).enumerate() {
                let (mut undone, mut channels) = (plan.clone(), now.clone());
                channels[trx] = former;
                undone.set(id, channels);
                let is_dearer = check(&instance, &undone).map_or(true, |cost| Some(cost) > answer.objective());
                assert!(now[trx] == former || is_dearer, "seed {seed}, cell {id}, TRX {trx}");
            }
        }
    }
}

/// Only `a` and `b` interfere, and they start on one channel.
fn pair_and_bystanders() -> (Instance, Plan) {
    let cells = [("a", "x", 1), ("b", "y", 1), ("c", "z", 4), ("d", "z", 2)];
    let builder =
        cells.into_iter().fold(Instance::builder(1..=40), |builder, c| builder.cell(Cell::new(c.0, c.1, c.2)));
    let mut start = Plan::new();
    for (id, channels) in [("a", vec![7]), ("b", vec![7]), ("c", vec![31, 4, 19, 11]), ("d", vec![27, 15])] {
        start.set(id, channels);
    }
    (builder.relation("a", "b", Relation::new().interference(0.5, 0.1)).build().unwrap(), start)
}

#[test]
fn bystanders_keep_their_channels_unless_an_added_constraint_moves_them() {
    let (instance, start) = pair_and_bystanders();
    let mut compiled = compile(&instance, &Options::new().start(start.clone())).unwrap();
    let answer = compiled.solve(brief()).unwrap();
    assert_eq!((answer.objective(), answer.plan().unwrap().changes_from(&start)), (Some(0.0), 1));

    let [c, d] = ["c", "d"].map(|id| compiled.channels(id).unwrap()[0]);
    compiled.model_mut().add((c + d).eq(60).and(c.le(31)).and(d.le(29)));
    let answer = compiled.solve(brief()).unwrap();
    let plan = answer.plan().unwrap();
    assert_eq!((answer.objective(), plan.channels("d")[0], plan.changes_from(&start)), (Some(0.0), 29, 2));
}

#[test]
fn a_start_above_the_threshold_is_no_answer() {
    let (instance, start) = pair_and_bystanders();
    let options = Options::new().start(start).threshold(0.2);
    assert_eq!(solve(&instance, &options, cancelled()).unwrap().status(), Status::Unknown);
}

#[test]
fn another_objective_leaves_the_interference_without_a_bound() {
    let (instance, start) = pair_and_bystanders();
    let mut compiled = compile(&instance, &Options::new().start(start.clone())).unwrap();
    let [a, b] = ["a", "b"].map(|id| compiled.channels(id).unwrap()[0]);
    compiled.model_mut().minimize(a + b);
    let answer = compiled.solve(brief()).unwrap();
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Optimal, Some(0.5), None));
    assert_eq!(answer.plan().unwrap().changes_from(&start), 2);

    let links = celar::Generator::new().connections(3).generate().unwrap();
    let mut compiled = celar::compile(&links, &celar::Options::new()).unwrap();
    let first = compiled.frequency(&links.links()[0].id).unwrap();
    compiled.model_mut().maximize(first);
    let answer = compiled.solve(brief()).unwrap();
    let value = celar::check(&links, answer.plan().unwrap(), celar::Objective::Interference).ok();
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Optimal, value, None));
}

#[test]
fn the_most_interference_is_no_bound_on_the_least() {
    let (instance, _) = pair_and_bystanders();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let total = compiled.interference().unwrap();
    compiled.model_mut().maximize(total);
    let answer = compiled.solve(brief()).unwrap();
    assert_eq!((answer.objective(), answer.bound()), (Some(0.5), None));
}

#[test]
fn a_construction_is_judged_by_the_objective_of_the_model() {
    let (instance, _) = pair_and_bystanders();
    let mut compiled = compile(&instance, &Options::new().method(Method::Dsatur)).unwrap();
    let a = compiled.channels("a").unwrap()[0];
    compiled.model_mut().maximize(a);
    let answer = compiled.solve(brief()).unwrap();
    assert_eq!(answer.bound(), None);
    assert_eq!(answer.history().last().unwrap().objective, Some(answer.plan().unwrap().channels("a")[0]));
}

#[test]
fn every_objective_of_radio_links_has_its_bound() {
    let links = celar::Generator::new().connections(2).generate().unwrap();
    for objective in [celar::Objective::Interference, celar::Objective::Order, celar::Objective::Highest] {
        let answer = celar::solve(&links, &celar::Options::new().objective(objective), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.bound()), (Status::Optimal, answer.objective()));
    }
}
