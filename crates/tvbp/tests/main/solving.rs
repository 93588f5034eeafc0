//! Weeks of real size, and weeks without a plan.

use tautline::{Limits, Settings, Status, sum};
use tautline_tvbp::{
    Answer, Break, Decimal, Generator, Instance, Method, Options, Package, Plan, check, compile, solve,
};

use crate::{METHODS, work};

fn share_of_bound(instance: &Instance, answer: &Answer) -> f64 {
    assert_eq!(check(instance, answer.plan().unwrap()).ok(), answer.objective());
    let number = |value: Option<Decimal>| value.unwrap().scaled(0).unwrap() as f64;
    number(answer.objective()) / number(answer.bound())
}

#[test]
fn the_default_comes_close_to_its_bound_and_repeats() {
    for (sectors, groups, share) in [(0, 0, 0.99), (3, 2, 0.955)] {
        let instance = Generator::new().sectors(sectors).groups(groups).generate().unwrap();
        let [first, second] = [(); 2].map(|()| solve(&instance, &Options::new(), work(40)).unwrap());
        assert!(
            (share..=1.0).contains(&share_of_bound(&instance, &first)),
            "{:?} of {:?}",
            first.objective(),
            first.bound()
        );
        assert_eq!(first.plan(), second.plan());
    }
}

#[test]
fn the_other_methods_earn_most_of_the_bound() {
    let instance = Generator::new().packages(10).breaks(60).sectors(2).generate().unwrap();
    for method in METHODS.into_iter().filter(|&method| method != Method::Complete) {
        let answer = solve(&instance, &Options::new().method(method), work(30)).unwrap();
        assert!((0.8..=1.0).contains(&share_of_bound(&instance, &answer)), "{method:?}: {:?}", answer.objective());
    }
}

#[test]
fn a_very_large_week_gets_a_valid_plan() {
    let instance = Generator::new().packages(100).breaks(1500).spots(600).generate().unwrap();
    let answer = solve(&instance, &Options::new(), work(40)).unwrap();
    assert!((0.7..=1.0).contains(&share_of_bound(&instance, &answer)));
}

#[test]
fn added_constraints_hold_in_a_week_of_real_size() {
    let instance = Generator::new().generate().unwrap();
    let free = solve(&instance, &Options::new(), work(10)).unwrap();
    let kept = free.deliveries().iter().find(|delivery| delivery.is_met()).unwrap();
    let own = free.plan().unwrap().breaks(&kept.package).unwrap();
    for threads in [1, 2] {
        let mut compiled = compile(&instance, &Options::new()).unwrap();
        let spots: Vec<_> = own.iter().map(|at| compiled.spot(&kept.package, at).unwrap()).collect();
        let met = compiled.met(&kept.package).unwrap();
        compiled.model_mut().add(spots[0].and(!met));
        if threads == 1 {
            // Constraints on single variables steer the search and the bound, so the gap stays small.
            assert!(share_of_bound(&instance, &compiled.solve(work(20)).unwrap()) > 0.97);
        }
        compiled.model_mut().add(sum(&spots).eq(3));
        let answer = compiled.solve(Settings::new().limits(work(20)).threads(threads)).unwrap();
        let breaks = answer.plan().unwrap().breaks(&kept.package).unwrap();
        assert!(breaks.contains(&own[0]) && breaks.iter().filter(|at| own.contains(at)).count() == 3);
        assert!(answer.deliveries().iter().all(|delivery| delivery.package != kept.package || !delivery.is_met()));
        assert!((0.9..=1.0).contains(&share_of_bound(&instance, &answer)));
    }
}

fn three_breaks() -> tautline_tvbp::InstanceBuilder {
    let breaks = [("news", 2, 30), ("film", 1, 11), ("late", 5, 4)];
    let breaks = breaks.map(|(name, capacity, audience)| Break::new(name, capacity).with_audience(audience));
    Instance::builder().breaks(breaks).zone("prime", ["news", "film"])
}

#[test]
fn a_conflict_names_its_packages_zones_and_breaks() {
    let greedy = |name| Package::new(name, 2, 1).with_audience(1).with_zone("prime", 2..=2);
    let bystander = Package::new("soap", 1, 1).with_audience(1);
    let instance = three_breaks().packages([greedy("cars"), greedy("bikes"), bystander]).build().unwrap();
    let answer = solve(&instance, &Options::new(), Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.conflict().unwrap().shortfall), (Status::Infeasible, 1));
    let text = answer.conflict().unwrap().to_string();
    for part in
        [r#"package "cars" has at least 2 spots in zone "prime""#, r#""bikes""#, r#"room for 1 spot in break "film""#]
    {
        assert!(text.contains(part), "{text}");
    }
    assert!(!text.contains("soap") && !text.contains("late"), "{text}");
}

#[test]
fn a_check_names_each_broken_rule() {
    let car = |name| Package::new(name, 2, 1).with_audience(1).with_sector("cars").with_zone("prime", 0..=1);
    let instance = three_breaks().packages([car("a"), car("b"), car("c")]).build().unwrap();
    let plan =
        Plan::from_json(r#"{"packages": {"a": ["news", "film"], "b": ["film", "film", "noon"], "z": []}}"#).unwrap();
    let messages: Vec<String> = check(&instance, &plan).unwrap_err().iter().map(ToString::to_string).collect();
    assert_eq!(
        messages,
        [
            r#"the instance has no package "z""#,
            r#"package "a" has 2 spots in zone "prime", and needs 0 to 1"#,
            r#"package "b" has more than one spot in break "film""#,
            r#"package "b" has a spot in the unknown break "noon""#,
            r#"package "b" has 3 spots, and its size is 2"#,
            r#"packages "a" and "b" of sector "cars" share break "film""#,
            r#"package "c" is missing"#,
            r#"break "film" has 3 spots, and holds 1"#,
        ]
    );
}

#[test]
fn the_largest_numbers_stay_exact() {
    let number = |text: &str| text.parse::<Decimal>().unwrap();
    let breaks = ["1000000000", "999999999.9999", "0.0001"]
        .map(|audience| Break::new(audience, 1).with_audience(number(audience)));
    let packages = [("10000000000", 2, "1999999999.9999"), ("9999999999.9999", 1, "0.0002")];
    let packages = packages
        .map(|(price, size, audience)| Package::new(price, size, number(price)).with_audience(number(audience)));
    let instance = Instance::builder().breaks(breaks).packages(packages).build().unwrap();
    for (method, bound) in METHODS.into_iter().zip(crate::BOUNDS.into_iter().cycle()) {
        let answer = solve(&instance, &Options::new().method(method).bound(bound), Limits::none()).unwrap();
        assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(number("10000000000"))));
    }
}

#[test]
fn an_empty_week_earns_nothing_and_one_without_breaks_has_no_plan() {
    let status = |instance: Instance| solve(&instance, &Options::new(), Limits::none()).unwrap().status();
    assert_eq!(status(Instance::builder().build().unwrap()), Status::Optimal);
    let package = |size| Instance::builder().packages([Package::new("a", size, 1).with_audience(0)]).build().unwrap();
    assert_eq!((status(package(0)), status(package(1))), (Status::Optimal, Status::Infeasible));
}

#[test]
fn another_objective_leaves_the_revenue_without_a_bound() {
    let packages = [Package::new("a", 1, 700).with_audience(30), Package::new("b", 1, 500).with_audience(11)];
    let instance = three_breaks().packages(packages).build().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let met = ["a", "b"].map(|name| compiled.met(name).unwrap());
    compiled.model_mut().maximize(sum(met));
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.objective(), answer.bound()), (Status::Optimal, Some(1200.into()), None));
    assert_eq!(answer.history().last().unwrap().objective, Some(2));
}

#[test]
fn a_work_limit_stops_thousands_of_packages() {
    let instance = Generator::new().packages(3000).breaks(600).spots(6000).generate().unwrap();
    for millions in [20, 60] {
        let answer = solve(&instance, &Options::new(), work(millions)).unwrap();
        assert!(answer.stats().work < (millions + 5) * 1_000_000, "{:?}", answer.stats());
    }
}

#[test]
fn only_its_own_direction_gives_the_revenue_a_bound() {
    let instance = three_breaks().packages([Package::new("a", 1, 7).with_audience(30)]).build().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let revenue = compiled.revenue();
    compiled.model_mut().minimize(revenue);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, None));
    compiled.model_mut().maximize(revenue);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, answer.objective()));
}
