use std::collections::HashSet;

use fastrand::Rng;

use super::bound;
use super::budget::Budget;
use super::change_bound::needs_more_changes;
use super::network::{DistanceNetwork, Gap, Rule};
use super::weighting::Weighting;
use crate::clock::Clock;
use crate::prelude::*;

struct Case {
    domains: Vec<Vec<i64>>,
    rules: Vec<Rule>,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let count = rng.u32(2..=6);
        let domain = |rng: &mut Rng| (-2..=2).filter(|&value| value == 1 || rng.u8(..4) > 0).collect();
        let domains = (0..count).map(|_| domain(rng)).collect();
        let rule = |rng: &mut Rng| {
            let x = rng.u32(..count);
            let gap = if rng.u8(..3) == 0 { Gap::Exactly(rng.i64(0..=3)) } else { Gap::AtLeast(rng.i64(0..=2)) };
            Rule { ends: [x, (x + rng.u32(1..count)) % count], gap }
        };
        Case { domains, rules: (0..rng.usize(..9)).map(|_| rule(rng)).collect() }
    }

    fn holds(&self, values: &[i64]) -> bool {
        self.rules.iter().all(|rule| rule.gap.allows(values[rule.ends[0] as usize], values[rule.ends[1] as usize]))
    }

    fn solutions(&self) -> Vec<Vec<i64>> {
        let extend = |rows: Vec<Vec<i64>>, domain: &Vec<i64>| {
            rows.iter().flat_map(|row| domain.iter().map(move |&value| [row, &[value][..]].concat())).collect()
        };
        self.domains.iter().fold(vec![vec![]], extend).into_iter().filter(|row| self.holds(row)).collect()
    }

    fn model(&self) -> (Model, Vec<IntVar>) {
        let mut model = Model::new();
        let vars: Vec<_> = self.domains.iter().map(|domain| model.int_var_from(domain.iter().copied())).collect();
        for rule in &self.rules {
            let between = distance(vars[rule.ends[0] as usize], vars[rule.ends[1] as usize]);
            model.add(match rule.gap {
                Gap::AtLeast(least) => between.ge(least),
                Gap::Exactly(exact) => between.eq(exact),
            });
        }
        (model, vars)
    }
}

fn cases() -> impl Iterator<Item = Case> {
    (0..300).map(|seed| Case::random(&mut Rng::with_seed(seed)))
}

fn network(domains: &[Vec<i64>], rules: Vec<Rule>) -> DistanceNetwork {
    DistanceNetwork::new(domains, rules, &mut Clock::default()).unwrap()
}

fn fewest_values(network: &DistanceNetwork) -> usize {
    bound::fewest_values(network, &mut Clock::default()).unwrap()
}

fn distinct(values: &[i64]) -> usize {
    values.iter().collect::<HashSet<_>>().len()
}

#[test]
fn the_repair_reaches_a_solution_and_knows_when_it_has_one() {
    for case in cases().filter(|case| !case.solutions().is_empty()) {
        let network = network(&case.domains, case.rules.clone());
        let mut state = Weighting::new(network, Rng::with_seed(1), &mut Clock::default()).unwrap();
        state.scatter();
        for _ in 0..2000 {
            let values: Vec<_> = (0..case.domains.len()).map(|var| state.value(var)).collect();
            assert_eq!(state.is_valid(), case.holds(&values));
            if state.is_valid() {
                break;
            }
            state.advance();
        }
        assert!(state.is_valid(), "{:?} {:?}", case.domains, case.rules);
    }
}

#[test]
fn the_bound_never_passes_the_optimum() {
    for case in cases() {
        if let Some(fewest) = case.solutions().iter().map(|values| distinct(values)).min() {
            assert!(fewest_values(&network(&case.domains, case.rules)) <= fewest);
        }
    }
}

#[test]
fn three_pairs_that_differ_at_one_end_need_four_values() {
    let tied = (0..3).map(|x| Rule { ends: [x, x + 3], gap: Gap::Exactly(10) });
    let apart = [[0, 1], [1, 2], [0, 2]].map(|ends| Rule { ends, gap: Gap::AtLeast(1) });
    let network = network(&vec![vec![1, 2, 3, 11, 12, 13]; 6], tied.chain(apart).collect());
    assert_eq!(fewest_values(&network), 4);
}

#[test]
fn each_part_of_the_set_up_stops_soon_after_its_limit() {
    let mut rng = Rng::with_seed(1);
    let domains: Vec<Vec<i64>> = (0..400).map(|var| (var % 3..200).collect()).collect();
    let rule = |x: u32| Rule { ends: [x % 400, (x + rng.u32(1..400)) % 400], gap: Gap::AtLeast(rng.i64(1..9)) };
    let rules: Vec<Rule> = (0..40_000).map(rule).collect();
    let built = network(&domains, rules.clone());
    let parts: [&dyn Fn(&mut Clock) -> bool; 3] = [
        &|clock| DistanceNetwork::new(&domains, rules.clone(), clock).is_some(),
        &|clock| bound::fewest_values(&built, clock).is_ok(),
        &|clock| Weighting::new(built.clone(), Rng::with_seed(1), clock).is_ok(),
    ];
    for finishes in parts {
        let mut whole = Clock::default();
        assert!(finishes(&mut whole) && whole.ticks > 100_000);
        for limit in (0..8).map(|eighths| whole.ticks * eighths / 8) {
            let mut clock = Clock::default().lend(limit);
            assert!(!finishes(&mut clock) && clock.ticks <= limit + 10_000, "{} after {limit}", clock.ticks);
        }
    }
}

#[test]
fn both_objectives_match_brute_force_beside_a_constraint_that_the_repair_cannot_read() {
    for case in cases() {
        let solutions: Vec<_> = case.solutions().into_iter().filter(|values| values[0] + values[1] != 0).collect();
        let (mut model, vars) = case.model();
        model.add((vars[0] + vars[1]).ne(0));
        model.minimize_distinct(&vars);
        let fewest = solutions.iter().map(|values| distinct(values) as i64).min();
        assert_eq!(model.solve(Limits::none()).unwrap().objective(), fewest);
        model.minimize_highest(&vars);
        let lowest = solutions.iter().flat_map(|values| values.iter().copied().max()).min();
        assert_eq!(model.solve(Limits::none()).unwrap().objective(), lowest);
    }
}

#[test]
fn a_clique_proves_what_the_complete_search_could_not() {
    let mut model = Model::new();
    let vars = model.int_vars(40, 1..=60);
    model.add(spaced(&vars[..25], 1));
    model.add(separated(&vars[..10], &vars[25..], 1));
    model.minimize_distinct(&vars);
    let outcome = model.solve(Limits::none().with_work(50_000_000)).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(25)));
}

#[test]
fn the_bound_on_changes_refutes_only_what_has_no_solution() {
    let (mut rng, mut refuted) = (Rng::with_seed(1), 0);
    for case in cases() {
        let Some(network) = DistanceNetwork::new(&case.domains, case.rules.clone(), &mut Clock::default()) else {
            continue;
        };
        let old: Vec<Option<i64>> = case.domains.iter().map(|_| (rng.u8(..8) > 0).then(|| rng.i64(-1..=1))).collect();
        let changes =
            |row: &Vec<i64>| row.iter().zip(&old).filter(|(new, old)| old.is_some_and(|old| old != **new)).count();
        let Some(fewest) = case.solutions().iter().map(changes).min() else { continue };
        let is_refuted = |most| needs_more_changes(&network, &old, most, &mut Clock::default()).unwrap();
        assert!(!is_refuted(fewest), "{old:?}");
        refuted += usize::from(fewest > 0 && is_refuted(fewest - 1));
    }
    assert!(refuted > 30, "only {refuted}");
}

#[test]
fn a_budget_is_kept_at_every_step() {
    let mut rng = Rng::with_seed(2);
    for case in cases() {
        let Some(network) = DistanceNetwork::new(&case.domains, case.rules.clone(), &mut Clock::default()) else {
            continue;
        };
        let (old, most): (Vec<_>, _) = (case.domains.iter().map(|_| Some(rng.i64(-1..=1))).collect(), rng.usize(..4));
        let mut state = Weighting::new(network, rng.fork(), &mut Clock::default()).unwrap();
        let Some(mut budget) = Budget::new(&mut state, &old, most) else { continue };
        for _ in 0..50 {
            assert!((0..old.len()).filter(|&var| Some(state.value(var)) != old[var]).count() <= most);
            if !state.is_valid() {
                budget.advance(&mut state);
            }
        }
    }
}
