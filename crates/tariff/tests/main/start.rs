//! Starting from a plan, changing the objective, and stopping at once.

use tautline::{Cancel, Limits, Status, sum};
use tautline_tariff::{Generator, Instance, Method, Options, Plan, check, compile, solve};

const METHODS: [Method; 4] = [Method::Counts, Method::Propagation, Method::Hybrid, Method::Lagrangian];

fn cancelled() -> Limits {
    let cancel = Cancel::new();
    cancel.cancel();
    Limits::none().with_cancel(cancel)
}

#[test]
fn the_answer_is_never_dearer_than_the_start() {
    let instance = Generator::new().generate().unwrap();
    let best = solve(&instance, &Options::new(), Limits::none()).unwrap();
    for method in METHODS {
        let options = Options::new().method(method).start(best.plan().unwrap().clone());
        for limits in [cancelled(), Limits::none().with_work(1), Limits::none().with_work(100_000)] {
            assert_eq!(solve(&instance, &options, limits).unwrap().plan(), best.plan(), "{method:?}");
        }
    }
}

#[test]
fn of_two_equal_offers_the_one_in_force_stays() {
    let offer = |name| format!(r#"{{"name": "{name}", "fee": 5, "max": 1, "included": {{"calls": 10}}}}"#);
    let text =
        format!(r#"{{"services": [{{"name": "calls", "usage": 10}}], "contracts": [{}, {}]}}"#, offer("a"), offer("b"));
    let instance = Instance::from_json(&text).unwrap();
    for name in ["a", "b"] {
        let start = Plan::new().sign(name, 1).carry(name, "calls", 10);
        let answer = solve(&instance, &Options::new().start(start.clone()), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.plan()), (Status::Optimal, Some(&start)));
    }
}

#[test]
fn a_start_that_breaks_a_rule_is_ignored() {
    let text = r#"{"services": [{"name": "calls", "usage": 10}],
   "contracts": [{"name": "small", "fee": 1, "max": 2, "included": {"calls": 5}},
                 {"name": "large", "fee": 5, "max": 1, "included": {"calls": 10}}],
   "rules": [{"total_at_most": 1}]}"#;
    let instance = Instance::from_json(text).unwrap();
    for start in [Plan::new(), Plan::new().sign("small", 2).carry("small", "calls", 10)] {
        let options = Options::new().start(start);
        assert_eq!(solve(&instance, &options, Limits::none()).unwrap().objective(), Some("5".parse().unwrap()));
        assert_eq!(solve(&instance, &options, cancelled()).unwrap().status(), Status::Unknown);
    }
}

#[test]
fn another_objective_leaves_the_bill_without_a_bound() {
    let instance = Generator::new().contracts(3).services(4).generate().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let copies = sum(compiled.counts());
    compiled.model_mut().minimize(copies);
    let answer = compiled.solve(Limits::none()).unwrap();
    let bill = check(&instance, answer.plan().unwrap()).ok();
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Optimal, bill, None));
}

#[test]
fn only_its_own_direction_gives_the_bill_a_bound() {
    let instance = Generator::new().contracts(2).services(2).generate().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let bill = compiled.bill();
    compiled.model_mut().maximize(bill);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, None));
    compiled.model_mut().minimize(bill);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, answer.objective()));
}
