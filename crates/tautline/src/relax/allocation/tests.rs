use fastrand::Rng;

use super::knapsack::{FractionalSolution, Knapsack, OUT_OF_REACH, Subproblem};
use crate::propagate::allocation::{Allocation, Goal, Holder, Limit, ZoneTree};

/// One holder with nested zones around some plan, and goals that it may or may not reach.
fn problem(rng: &mut Rng, groups: usize) -> Allocation {
    let (size, capacity) = (rng.usize(1..=6), vec![1; 10]);
    let plan = rng.choose_multiple(0..10, size);
    let zones: [Vec<usize>; 3] = [(0..6).collect(), (0..rng.usize(1..5)).collect(), (7..10).collect()];
    let mut limits = Vec::new();
    for slots in &zones {
        let count = plan.iter().filter(|at| slots.contains(at)).count();
        limits.push(Limit { slots, min: rng.usize(..=count), max: count + rng.usize(..2) });
    }
    let tree = ZoneTree::new(size, &limits, &capacity).unwrap();
    let scores = (0..groups).map(|_| (0..10).map(|_| rng.i64(0..100)).collect()).collect();
    let goals = (0..groups).map(|group| Goal { group, score: size as i64 * rng.i64(35..70) }).collect();
    Allocation { capacity, scores, sectors: 0, holders: vec![Holder { size, price: 1, sector: None, goals, tree }] }
}

#[test]
fn the_knapsack_is_a_bound_at_once_and_exact_in_the_end() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let problem = problem(&mut rng, seed as usize % 3);
        let (terms, costs) = (&problem.holders[0], (0..10).map(|_| rng.i64(0..1 << 30)).collect::<Vec<_>>());
        let cheapest = |must_meet: bool| {
            let subsets = (0..1_u32 << 10).map(|bits| (0..10).filter(|at| bits >> at & 1 == 1).collect::<Vec<usize>>());
            let fills =
                subsets.filter(|own| problem.allows(&vec![own.clone()]) && (!must_meet || problem.is_met(terms, own)));
            fills.map(|own| own.iter().map(|&at| costs[at]).sum()).min().unwrap_or(OUT_OF_REACH)
        };
        let subproblem = Subproblem { problem: &problem, terms, costs: &costs, ceilings: &[1 << 40; 2] };
        let (mut knapsack, mut fractional) = (Knapsack::default(), FractionalSolution::new());
        assert_eq!(knapsack.unmet(subproblem, &mut fractional), cheapest(false));
        let mut met = |branchings| knapsack.met(subproblem, &mut [0; 2], branchings, &mut fractional);
        assert!(met(0) <= cheapest(true) && met(2) <= cheapest(true));
        assert_eq!(met(10_000), cheapest(true), "seed {seed}");
    }
}
