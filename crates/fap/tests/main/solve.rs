use tautline::prelude::*;
use tautline_fap::{
    Cause, Cell, Generator, Heuristic, Instance, Method, Objective, Options, Plan, Relation, Requirement, Trx, check,
    compile, solve,
};

use crate::METHODS;
use crate::brief;

fn town() -> Instance {
    Generator::new().sites(6).channels(30).seed(2).generate().unwrap()
}

#[test]
fn an_added_constraint_holds_under_every_method_on_one_thread_and_two() {
    let instance = town();
    for (method, threads) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
        let mut compiled = compile(&instance, &Options::new().method(method)).unwrap();
        let [first, last] = ["1", "18"].map(|id| compiled.channels(id).unwrap()[0]);
        compiled.model_mut().add((first + 2 * last).eq(41));
        let answer = compiled.solve(Settings::from(brief()).threads(threads)).unwrap();
        let plan = answer.plan().unwrap();
        assert_eq!(plan.channels("1")[0] + 2 * plan.channels("18")[0], 41);
        assert_eq!(check(&instance, plan).ok(), answer.objective());
    }
}

#[test]
fn each_step_of_schulz_lowers_the_interference() {
    let instance = town();
    let cost = |options: Options| solve(&instance, &options, brief()).unwrap().objective().unwrap();
    let any = cost(Options::new().objective(Objective::Feasible));
    let pass = solve(&instance, &Options::new().method(Method::Dsatur), brief().with_solutions(1)).unwrap();
    let constructed = pass.objective().unwrap();
    let improved = cost(Options::new().method(Method::VariableDepth).start(pass.plan().unwrap().clone()));
    assert!(any > constructed && constructed > improved, "{any} {constructed} {improved}");
    let tightened = cost(Options::new().method(Method::Dsatur));
    assert!(constructed > tightened && tightened >= cost(Options::new().method(Method::VariableDepth)));
    let at_its_end = |method| solve(&instance, &Options::new().method(method), Limits::none()).unwrap().objective();
    assert!(at_its_end(Method::TighteningAndDepth) < at_its_end(Method::Tightening));
    let blind = Options::new().heuristic(Heuristic::TColoring);
    assert!(cost(blind.clone().method(Method::Tightening)) < cost(blind.method(Method::Dsatur)));
}

#[test]
fn the_heuristics_choose_as_described() {
    let instance = Instance::builder(1..=6)
        .cell(Cell::new("small", "x", 1))
        .cell(Cell::new("large", "y", 2))
        .cell(Cell::new("narrow", "z", 1).blocked([3, 4, 5, 6]))
        .relation("small", "narrow", Relation::new().interference(0.5, 0.1))
        .build()
        .unwrap();
    for (heuristic, expected) in [
        (Heuristic::SmallestDomain, [vec![3], vec![2, 5], vec![1]]),
        (Heuristic::TColoring, [vec![1], vec![1, 4], vec![1]]),
        (Heuristic::Dsatur, [vec![3], vec![1, 4], vec![1]]),
    ] {
        let options = Options::new().objective(Objective::Feasible).method(Method::Complete).heuristic(heuristic);
        let answer = solve(&instance, &options, brief()).unwrap();
        assert_eq!(
            ["small", "large", "narrow"].map(|id| answer.plan().unwrap().channels(id)),
            expected,
            "{heuristic:?}"
        );
    }
}

#[test]
fn a_threshold_proves_nothing_about_the_network() {
    let builder = Instance::builder(1..=2).cell(Cell::new("a", "x", 1)).cell(Cell::new("b", "y", 1));
    let instance = builder.relation("a", "b", Relation::new().interference(0.5, 0.1)).build().unwrap();
    let with = |threshold| solve(&instance, &Options::new().threshold(threshold), brief()).unwrap();
    assert_eq!((with(0.1).status(), with(0.1).objective(), with(0.1).bound()), (Status::Feasible, Some(0.1), None));
    assert_eq!(with(0.05).status(), Status::Unknown);
}

#[test]
fn rounding_never_makes_a_false_proof() {
    // Beside so large a total the engine counts in units of 10⁻⁷, and sees no cost between the two small cells.
    let builder = Instance::builder(1..=1).co_cell(0).cell(Cell::new("a", "x", 1)).cell(Cell::new("b", "y", 1));
    let builder = builder.cell(Cell::new("c", "z", 100)).relation("a", "c", Relation::new().interference(0.0, 1e6));
    let instance = builder.relation("a", "b", Relation::new().interference(9e-8, 0.0)).build().unwrap();
    let answer = solve(&instance, &Options::new(), brief()).unwrap();
    assert_eq!(instance.cost_scale(), 1e7);
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Feasible, Some(9e-8), Some(0.0)));
}

#[test]
fn replanning_improves_within_its_allowance() {
    let instance = town();
    let first = solve(&instance, &Options::new().objective(Objective::Feasible), brief()).unwrap();
    let mut start = first.plan().unwrap().clone();
    start.set("1", start.channels("1").into_iter().map(Trx::Fixed));
    for method in [Method::Portfolio, Method::VariableDepth] {
        let answer =
            solve(&instance, &Options::new().method(method).start(start.clone()).max_changes(5), brief()).unwrap();
        let plan = answer.plan().unwrap();
        assert!(plan.changes_from(&start) <= 5 && answer.objective() < first.objective());
        assert_eq!(plan.trxs("1"), start.trxs("1"));
    }
    assert!(solve(&instance, &Options::new().max_changes(5), brief()).is_err());
}

#[test]
fn a_crowded_site_is_counted_out() {
    let cells = [("far", "y", 3), ("a", "x", 8), ("b", "x", 1), ("c", "x", 8), ("d", "x", 8)];
    let builder =
        cells.into_iter().fold(Instance::builder(1..=45), |builder, c| builder.cell(Cell::new(c.0, c.1, c.2)));
    let answer = solve(&builder.build().unwrap(), &Options::new(), brief()).unwrap();
    let cells = ["a", "c", "d"].map(String::from).to_vec();
    assert_eq!(answer.status(), Status::Infeasible);
    assert_eq!(answer.conflict(), [Requirement::Room { cells, trxs: 24, separation: 2, room: 23 }]);
}

#[test]
fn a_conflict_names_only_what_is_to_blame() {
    let instance = Instance::builder(1..=9)
        .cell(Cell::new("a", "x", 1))
        .cell(Cell::new("b", "y", 1).blocked(3..=9))
        .cell(Cell::new("c", "x", 2).blocked([5]))
        .relation("a", "b", Relation::new().handover())
        .build()
        .unwrap();
    let mut start = Plan::new();
    start.set("a", [Trx::Fixed(2)]);
    let expected = [
        Requirement::Blocked { cell: "b".into(), left: vec![1, 2] },
        Requirement::Separation { cells: ["a".into(), "b".into()], separation: 2, cause: Cause::Handover },
        Requirement::Fixed { cell: "a".into(), trx: 0, channel: 2 },
    ];
    assert_eq!(solve(&instance, &Options::new().start(start), brief()).unwrap().conflict(), expected);
}

#[test]
fn a_network_without_trxs_has_an_empty_plan() {
    for method in METHODS {
        let instance = Instance::builder(1..=1).cell(Cell::new("idle", "x", 0)).build().unwrap();
        let answer = solve(&instance, &Options::new().method(method), brief()).unwrap();
        assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(0.0)));
    }
}

#[test]
fn the_first_plan_of_a_construction_is_that_of_its_heuristic() {
    let instance = Generator::new().sites(60).generate().unwrap();
    let once = Limits::none().with_solutions(1);
    let first = |options: Options| {
        solve(&instance, &options, Settings::from(once.clone()).threads(1)).unwrap().objective().unwrap()
    };
    let mut alone = compile(
        &instance,
        &Options::new().objective(Objective::Feasible).method(Method::Complete).heuristic(Heuristic::Dsatur),
    )
    .unwrap();
    alone.model_mut().strategy_mut().presolve(tautline::Presolve::Off);
    assert_eq!(Some(first(Options::new().method(Method::Dsatur))), alone.solve(Limits::none()).unwrap().objective());
}
