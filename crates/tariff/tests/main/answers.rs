//! Bills, limits, conflicts and violations on instances worked out by hand.

use tautline::{Cancel, Limits, Settings, Status};
use tautline_tariff::*;

use crate::money;

fn office() -> InstanceBuilder {
    Instance::builder()
        .service("sms", 250)
        .service("minutes", 40)
        .contract(Contract::new("bundle", money("5"), 4).setup(money("1.5")).include("sms", 100).cap(110))
        .contract(Contract::new("meter", money("0.99"), 1).rate("sms", money("0.0825")).rate("minutes", money("0.1")))
}

#[test]
fn the_bill_is_exact_and_its_items_add_up() {
    let instance = office().build().unwrap();
    let answer = solve(&instance, &Options::new(), Limits::none()).unwrap();
    assert_eq!(answer.objective(), Some(money("20.615")));
    let table = answer.plan().unwrap().to_csv(&instance).unwrap();
    let amounts = table.lines().skip(1).map(|row| money(row.trim_end().rsplit(',').next().unwrap()));
    assert_eq!(amounts.sum::<Money>(), money("20.615"));
    assert_eq!(Plan::from_csv(&table).as_ref().ok(), answer.plan());

    let current = Plan::new().sign("meter", 1).spread(&instance).unwrap();
    assert_eq!(answer.bill().unwrap().saving(&Bill::new(&instance, &current).unwrap()), money("5"));
    assert!(Plan::new().sign("bundle", 4).spread(&instance).is_err());
}

#[test]
fn money_beyond_the_precision_of_a_float_stays_exact() {
    let offer = |name, fee| Contract::new(name, money(fee), 1).include("data", 1_000_000_000_000);
    let builder = Instance::builder().service("data", 1_000_000_000_000).contract(offer("a", "2000000000000.0002"));
    let instance = builder.contract(offer("b", "2000000000000.0001")).build().unwrap();
    for method in crate::METHODS {
        let answer = solve(&instance, &Options::new().method(method), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(money("2000000000000.0001"))));
    }
}

#[test]
fn an_empty_instance_costs_nothing() {
    for method in crate::METHODS {
        let answer =
            solve(&Instance::builder().build().unwrap(), &Options::new().method(method), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(Money::ZERO)));
    }
}

#[test]
fn infeasibility_names_the_service_or_the_rules() {
    let cause = |builder: InstanceBuilder| {
        solve(&builder.build().unwrap(), &Options::new(), Limits::none()).unwrap().conflict().unwrap().to_string()
    };
    assert_eq!(cause(office().service("fax", 1)), r#"the contracts cannot carry the usage of "fax""#);
    let needs_bundles = Rule::IfThen(Condition::service("sms").at_least(1), Condition::contract("bundle").at_least(3));
    let text = cause(office().rule(Rule::TotalAtMost(9)).rule(needs_bundles).rule(Rule::TotalAtMost(2)));
    assert_eq!(
        text.lines().collect::<Vec<_>>(),
        [
            "these rules contradict each other:",
            r#"  rule 2: if the usage of "sms" is at least 1, then the count of "bundle" is at least 3"#,
            "  rule 3: the total of all counts is at most 2"
        ]
    );
}

#[test]
fn a_constraint_on_units_holds_in_the_answer() {
    let instance = office().build().unwrap();
    for (method, threads) in
        [(Method::Propagation, 1), (Method::Hybrid, 1), (Method::Hybrid, 2), (Method::Lagrangian, 2)]
    {
        let mut compiled = compile(&instance, &Options::new().method(method)).unwrap();
        let metered = compiled.units("meter", "sms").unwrap();
        compiled.model_mut().add(metered.ge(60));
        let answer = compiled.solve(Settings::new().threads(threads)).unwrap();
        assert_eq!((answer.objective(), answer.plan().unwrap().units("meter", "sms")), (Some(money("21.44")), 60));
    }
}

#[test]
fn a_stopped_search_claims_only_what_it_has_proved() {
    let instance = Generator::new().contracts(16).services(60).rules(true).generate().unwrap();
    let best = solve(&instance, &Options::new(), Limits::none()).unwrap().objective().unwrap();
    let stopped = |method, work| {
        solve(&instance, &Options::new().method(method).alternatives(1), Limits::none().with_work(work)).unwrap()
    };
    for (method, work) in crate::METHODS.into_iter().flat_map(|method| [(method, 1), (method, 30_000)]) {
        let answer = stopped(method, work);
        assert!(matches!(answer.status(), Status::Feasible | Status::Unknown) && !answer.alternatives_complete());
        assert!(answer.bound().is_none_or(|bound| bound <= best) && answer.objective().is_none_or(|bill| bill >= best));
        assert_eq!(answer.plan(), stopped(method, work).plan());
    }
    let cancel = Cancel::new();
    let settings = Settings::from(Limits::none().with_cancel(cancel.clone())).on_solution(|_| cancel.cancel());
    assert_eq!(solve(&instance, &Options::new(), settings).unwrap().status(), Status::Feasible);
}

#[test]
fn check_names_each_broken_rule() {
    let instance = office().rule(Rule::TotalAtMost(3)).build().unwrap();
    let plan =
        Plan::new().sign("bundle", 5).sign("bundel", 1).carry("bundle", "sms", 560).carry("meter", "minutes", 40);
    let violations = check(&instance, &plan.carry("meter", "mms", 1).carry("meter", "sms", -1)).unwrap_err();
    assert_eq!(
        violations.iter().map(Violation::to_string).collect::<Vec<_>>(),
        [
            r#""meter" carries -1 units of "sms""#,
            r#"there is no contract "bundel""#,
            r#"there is no service "mms""#,
            r#"the count of "bundle" is 5, which is not from 0 to 4"#,
            r#""bundle" carries 560 units, but its caps allow 550"#,
            r#""bundle" has no rate for "sms", but carries 60 units above its allowance"#,
            r#""meter" is used but not signed"#,
            r#"560 units of "sms" are carried, but its usage is 250"#,
            "rule 1 is broken: the total of all counts is at most 3",
        ]
    );
}

#[test]
fn a_free_contract_is_signed_only_for_a_reason() {
    let free = office().contract(Contract::new("free", Money::ZERO, 5).rate("sms", money("1")));
    let required = Rule::IfThen(Condition::service("sms").at_least(1), Condition::contract("free").at_least(1));
    for method in [Method::Counts, Method::Hybrid, Method::Lagrangian] {
        let is_signed = |builder: InstanceBuilder| {
            let answer = solve(&builder.build().unwrap(), &Options::new().method(method), Limits::none()).unwrap();
            answer.plan().unwrap().count("free") > 0
        };
        assert!(!is_signed(free.clone()) && is_signed(free.clone().rule(required.clone())));
    }
}

#[test]
fn each_method_with_a_bound_proves_the_same_bill() {
    for (seed, caps) in [(0, false), (1, true)] {
        let generator = Generator::new().seed(seed).contracts(6).services(10).caps(caps).rules(true);
        let instance = generator.generate().unwrap();
        let [counts, lagrangian, hybrid] = [Method::Counts, Method::Lagrangian, Method::Hybrid].map(|method| {
            let answer =
                solve(&instance, &Options::new().method(method), Limits::none().with_work(200_000_000)).unwrap();
            assert_eq!(answer.status(), Status::Optimal, "{method:?}, caps {caps}");
            answer.objective()
        });
        assert_eq!((lagrangian, hybrid), (counts, counts));
    }
}

#[test]
fn every_labeling_finds_the_same_bill_and_a_partial_search_claims_no_proof() {
    use tautline::{Exploration, ValueChoice, VarChoice};
    let instance = office().build().unwrap();
    for variable in [VarChoice::InputOrder, VarChoice::FirstFail, VarChoice::MostConstrained, VarChoice::Degree] {
        for (method, value) in [(Method::Propagation, ValueChoice::Min), (Method::Hybrid, ValueChoice::Middle)] {
            let answer =
                solve(&instance, &Options::new().method(method).labeling(variable, value), Limits::none()).unwrap();
            assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(money("20.615"))));
        }
    }
    let options = Options::new().method(Method::Propagation).labeling(VarChoice::InputOrder, ValueChoice::Min);
    for exploration in [Exploration::BoundedBacktracks(0), Exploration::DepthBounded(0)] {
        let answer = solve(&instance, &options.clone().exploration(exploration), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.objective()), (Status::Feasible, Some(money("25.615"))));
    }
}
