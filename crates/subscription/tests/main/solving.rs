use std::collections::BTreeMap;

use proptest::prelude::*;
use tautline::any_of;
use tautline_subscription::*;

use crate::brute_force::{all_plans, config, kept_bits, optimum, random_instance};

const METHODS: [Method; 4] = [Method::Acyclic, Method::Gac, Method::RestrictedSingleton, Method::Singleton];

/// Each rule of a cycle joins a feature to the next, and is in the instance.
fn assert_is_ring(instance: &Instance, cycle: &Cycle) {
    let (features, catalogue) = (cycle.features(), instance.catalogue().to_json().replace(char::is_whitespace, ""));
    for (index, rule) in cycle.rules().iter().enumerate() {
        let ends = (&features[index], &features[(index + 1) % features.len()]);
        let is_exclusion = rule.kind == RuleKind::Exclusion;
        assert!(ends == (&rule.first, &rule.second) || is_exclusion && ends == (&rule.second, &rule.first));
        assert_eq!(cycle.rules().len(), if is_exclusion { 1 } else { features.len() });
        assert!(match rule.kind {
            RuleKind::Preference => instance.precedences().iter().any(|wish| (&wish.before, &wish.after) == ends),
            _ => catalogue.contains(&format!("[{:?},{:?}]", rule.first, rule.second)),
        });
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn every_method_finds_the_optimum(seed: u64) {
        let instance = random_instance(seed, 6);
        let expected = optimum(&instance);
        for method in METHODS {
            let answer = solve(&instance, &Options::new().method(method), Limits::none()).unwrap();
            prop_assert_eq!(answer.objective(), expected);
            prop_assert_eq!(answer.bound(), expected);
            prop_assert_eq!(answer.status(), if expected.is_some() { Status::Optimal } else { Status::Infeasible });
            prop_assert_eq!(answer.conflict().is_some(), expected.is_none());
            answer.conflict().into_iter().for_each(|cycle| assert_is_ring(&instance, cycle));
        }
    }

    #[test]
    fn without_any_time_there_is_still_a_plan_with_no_room_left(seed: u64) {
        let instance = random_instance(seed, 5);
        let answer = solve(&instance, &Options::new(), Limits::seconds(0)).unwrap();
        prop_assert_eq!(answer.status(), if optimum(&instance).is_some() { Status::Feasible } else { Status::Infeasible });
        let dropped = answer.plan().map(|plan| explain(&instance, plan).unwrap()).unwrap_or_default();
        prop_assert!(dropped.iter().all(|dropped| dropped.reason != Reason::NoConflict));
    }

    #[test]
    fn consistency_gives_a_whole_sequence_or_a_cycle(seed: u64) {
        let instance = random_instance(seed, 5);
        let everything = (1 << (instance.features().len() + instance.precedences().len())) - 1;
        let possible = all_plans(&instance).iter().any(|(plan, _)| kept_bits(&instance, plan) == everything);
        match consistency(&instance) {
            Ok(plan) => prop_assert_eq!((check(&instance, &plan), possible), (Ok(instance.total_weight()), true)),
            Err(cycle) => {
                prop_assert!(!possible);
                assert_is_ring(&instance, &cycle);
            }
        }
    }

    #[test]
    fn all_that_an_optimal_plan_drops_is_in_conflict(seed: u64) {
        let instance = random_instance(seed, 9);
        let answer = solve(&instance, &Options::new(), Limits::none()).unwrap();
        let Some(plan) = answer.plan() else { return Ok(()) };
        let dropped = explain(&instance, plan).unwrap();
        let lost: i64 = dropped.iter().map(|dropped| dropped.item.weight()).sum();
        prop_assert_eq!(answer.objective(), Some(instance.total_weight() - lost));
        for Dropped { item, reason, .. } in dropped {
            match (item, reason) {
                (item, Reason::Conflict(cycle)) => {
                    assert_is_ring(&instance, &cycle);
                    let start = match item {
                        Item::Feature(feature) => &feature.name,
                        Item::Precedence(wish) => &wish.before,
                    };
                    prop_assert_eq!(&cycle.features()[0], start);
                    prop_assert!(cycle.features()[1..].iter().all(|name| plan.sequence().contains(name)));
                }
                (Item::Precedence(wish), Reason::FeatureDropped(name)) => {
                    prop_assert!([&wish.before, &wish.after].contains(&&name) && !plan.sequence().contains(&name));
                }
                other => prop_assert!(false, "{other:?}"),
            }
        }
    }

    #[test]
    fn alternatives_are_the_next_best_maximal_plans(seed: u64, count in 0..12usize) {
        let instance = random_instance(seed, 6);
        let answer = solve(&instance, &Options::new(), Limits::none()).unwrap();
        let Some(best) = answer.plan() else { return Ok(()) };
        let sets: BTreeMap<u32, i64> =
            all_plans(&instance).iter().map(|(plan, weight)| (kept_bits(&instance, plan), *weight)).collect();
        let mut others = sets.clone();
        others.retain(|&set, _| sets.keys().all(|&larger| larger == set || larger & set != set));
        prop_assert!(others.remove(&kept_bits(&instance, best)).is_some());
        let mut weights: Vec<i64> = others.values().copied().collect();
        weights.sort_by(|a, b| b.cmp(a));
        weights.truncate(count);

        let found = alternatives(&instance, best, count, Limits::none()).unwrap();
        prop_assert!(found.complete);
        prop_assert_eq!(found.list.iter().map(|other| other.objective).collect::<Vec<_>>(), weights);
        for other in found.list {
            prop_assert_eq!(others.remove(&kept_bits(&instance, &other.plan)), Some(other.objective));
        }
    }

    #[test]
    fn an_added_constraint_holds_in_the_answer(seed: u64, literals: [(usize, bool); 2], threads in 1..=2usize) {
        let instance = random_instance(seed, 5);
        let items = instance.features().len() + instance.precedences().len();
        let literals: Vec<_> = literals.iter().filter_map(|&(item, kept)| Some((item.checked_rem(items)?, kept))).collect();
        let holds = |plan: &Plan| literals.iter().any(|&(item, kept)| (kept_bits(&instance, plan) >> item & 1 == 1) == kept);
        let expected = all_plans(&instance).into_iter().filter(|(plan, _)| holds(plan)).map(|(_, weight)| weight).max();
        for method in METHODS {
            let mut compiled = compile(&instance, &Options::new().method(method)).unwrap();
            let vars = [compiled.features(), compiled.precedences()].concat();
            compiled.model_mut().add(any_of(literals.iter().map(|&(item, kept)| if kept { vars[item] } else { !vars[item] })));
            let answer = compiled.solve(Settings::new().threads(threads)).unwrap();
            prop_assert_eq!((answer.objective(), answer.bound()), (expected, expected));
            prop_assert!(answer.plan().is_none_or(holds));
        }
    }
}

#[test]
fn singleton_consistency_saves_nodes_and_all_methods_agree_beyond_brute_force() {
    let mut nodes = [0; 4];
    for seed in 0..5 {
        let instance = Generator::new().seed(seed).subscription(20, 15).generate().unwrap();
        let answers = METHODS.map(|method| solve(&instance, &Options::new().method(method), Limits::none()).unwrap());
        assert!(answers.iter().all(|answer| answer.objective() == answers[0].objective()));
        nodes.iter_mut().zip(answers).for_each(|(total, answer)| *total += answer.stats().nodes);
    }
    assert!(nodes[1] > nodes[2] && nodes[2] >= nodes[3], "{nodes:?}");
}

#[test]
fn a_search_that_is_cut_short_repeats_and_claims_no_proof() {
    let instance = Generator::new().catalogue(200, 1500).subscription(200, 200).generate().unwrap();
    let limits = Limits::none().with_work(1_000_000);
    let [answer, again] = [(); 2].map(|()| solve(&instance, &Options::new(), limits.clone()).unwrap());
    assert_eq!(answer.status(), Status::Feasible);
    assert!(answer.objective() < answer.bound() && answer.bound() < Some(instance.total_weight()));
    assert_eq!(answer.plan(), again.plan());
    assert!(!alternatives(&instance, answer.plan().unwrap(), 1, limits).unwrap().complete);
}

#[test]
fn a_long_ring_loses_one_feature() {
    let lines: String = (1..=30_000).map(|vertex| format!("{}\n", vertex % 30_000 + 1)).collect();
    let instance = Instance::from_pace(&format!("30000 30000 0\n{lines}")).unwrap();
    assert_eq!(consistency(&instance).unwrap_err().rules().len(), 30_000);
    assert_eq!(solve(&instance, &Options::new(), Limits::none()).unwrap().objective(), Some(29_999));
}

#[test]
fn another_objective_leaves_the_weight_without_a_bound() {
    let instance = tautline_subscription::Generator::new().subscription(8, 5).generate().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let count = tautline::sum(compiled.features());
    compiled.model_mut().maximize(count);
    let answer = compiled.solve(Limits::none()).unwrap();
    let plan = answer.plan().unwrap();
    assert_eq!(
        (answer.status(), answer.objective(), answer.bound()),
        (Status::Optimal, check(&instance, plan).ok(), None)
    );
    assert_eq!(answer.history().last().unwrap().objective, Some(plan.sequence().len() as i64));
}

#[test]
fn only_its_own_direction_gives_the_weight_a_bound() {
    let instance = tautline_subscription::Generator::new().subscription(8, 5).generate().unwrap();
    let mut compiled = compile(&instance, &Options::new()).unwrap();
    let weight = compiled.weight();
    compiled.model_mut().minimize(weight);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, None));
    compiled.model_mut().maximize(weight);
    let answer = compiled.solve(Limits::none()).unwrap();
    assert_eq!((answer.status(), answer.bound()), (Status::Optimal, answer.objective()));
}
