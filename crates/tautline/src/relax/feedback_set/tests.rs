use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const ANNEALING: Annealing = Annealing { seed: 1, eager: false };

/// Sparse and dense graphs, with unit, small or huge weights. Near nodes are linked more, so that graphs fall apart.
fn random_problem(seed: u64, nodes: u32) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let (reach, mutual) = (rng.u32(2..=nodes.max(2)), rng.choice([0.0, 0.3, 0.9]).unwrap());
    let mut problem = Problem::default();
    let pair = |rng: &mut Rng| {
        let from = rng.u32(..nodes);
        let to = (from + rng.u32(1..=reach)) % nodes;
        if rng.bool() { (from, to) } else { (to, from) }
    };
    for _ in 0..rng.u32(nodes..=4 * nodes) {
        let (from, to) = pair(&mut rng);
        problem.arcs.push((from, to));
        problem.arcs.extend((rng.f64() < mutual).then_some((to, from)));
    }
    problem.optional_arcs = (0..rng.choice([0, 0, 3, nodes]).unwrap()).map(|_| pair(&mut rng)).collect();
    let items = nodes + problem.optional_arcs.len() as u32;
    let weights = rng.choice([1..=1, 1..=1, 0..=4, 1..=1 << 38]).unwrap();
    problem.weights = (0..items).map(|_| rng.i64(weights.clone())).collect();
    problem.decided = (0..rng.choice([0, 0, 1, 3]).unwrap()).map(|_| (rng.u32(..items), rng.bool())).collect();
    problem
}

fn node_count(problem: &Problem) -> usize {
    problem.weights.len() - problem.optional_arcs.len()
}

/// The optimum by dynamic programming over the sets of nodes that can start an order.
fn optimum(problem: &Problem) -> Option<i64> {
    let nodes = node_count(problem);
    let decided = |item: usize, kept: bool| problem.decided.contains(&(item as u32, kept));
    let mut successors = vec![0usize; nodes];
    problem.arcs.iter().for_each(|&(from, to)| successors[from as usize] |= 1 << to);
    let mut required: usize = (0..nodes).filter(|&node| decided(node, true)).map(|node| 1 << node).sum();
    let mut gains = vec![Vec::new(); nodes];
    for (&(from, to), arc) in problem.optional_arcs.iter().zip(nodes..) {
        if decided(arc, true) {
            successors[from as usize] |= 1 << to;
            required |= 1 << from | 1 << to;
        }
        if !decided(arc, false) {
            gains[to as usize].push((from, problem.weights[arc]));
        } else if decided(arc, true) {
            return None;
        }
    }
    let mut best = vec![None; 1 << nodes];
    best[0] = Some(0);
    for set in 0..best.len() {
        let Some(weight) = best[set] else { continue };
        for next in (0..nodes).filter(|&next| set >> next & 1 == 0 && !decided(next, false)) {
            if successors[next] & (set | 1 << next) == 0 {
                let gain: i64 = gains[next].iter().filter(|(from, _)| set >> from & 1 == 1).map(|gain| gain.1).sum();
                best[set | 1 << next] = best[set | 1 << next].max(Some(weight + problem.weights[next] + gain));
            }
        }
    }
    (0..best.len()).filter(|set| set & required == required).filter_map(|set| best[set]).max()
}

/// The weight of a solution, which must keep every rule.
fn checked_weight(problem: &Problem, kept: &[bool]) -> i64 {
    assert!(problem.decided.iter().all(|&(item, wanted)| kept[item as usize] == wanted));
    let is_present = |&(from, to): &(u32, u32)| kept[from as usize] && kept[to as usize];
    let chosen = problem.optional_arcs.iter().zip(&kept[node_count(problem)..]).filter(|(_, kept)| **kept);
    let mut arcs: Vec<_> = chosen.map(|(&arc, _)| arc).collect();
    assert!(arcs.iter().all(is_present));
    arcs.extend(problem.arcs.iter().copied().filter(is_present));
    while !arcs.is_empty() {
        let before = arcs.clone();
        arcs.retain(|&(from, _)| before.iter().any(|&(_, to)| to == from));
        assert!(arcs.len() < before.len(), "a cycle is left");
    }
    problem.weights.iter().zip(kept).filter(|(_, kept)| **kept).map(|(weight, _)| weight).sum()
}

/// Solves in short turns, and checks the solution and the bound after each.
fn solve(problem: &Problem, mut search: Heaviest) -> i64 {
    let (mut effort, mut lowest_bound) = (Effort::default(), i64::MAX);
    loop {
        let until = effort.work + 200;
        let done = search.run(-1, &mut effort, until);
        assert!(checked_weight(problem, &search.solution()) >= search.weight());
        lowest_bound = lowest_bound.min(search.bound());
        if done {
            assert_eq!(search.weight(), lowest_bound);
            assert_eq!(search.weight(), checked_weight(problem, &search.solution()));
            return search.weight();
        }
    }
}

/// A search whose first reductions are skipped, which leaves the tree all the work.
fn unreduced(problem: &Problem) -> Option<Heaviest> {
    let mut search = Heaviest::new(problem, ANNEALING)?;
    search.read_arcs(u64::MAX);
    search.split();
    Some(search)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_search_finds_the_optimum(seed: u64, nodes in 1..=13u32) {
        let problem = random_problem(seed, nodes);
        let expected = optimum(&problem);
        prop_assert_eq!(Heaviest::new(&problem, ANNEALING).map(|search| solve(&problem, search)), expected);
        prop_assert_eq!(unreduced(&problem).map(|search| solve(&problem, search)), expected);
    }

    #[test]
    fn a_floor_hides_only_what_is_below_it(seed: u64, below in 0..3i64) {
        let problem = random_problem(seed, 11);
        if let (Some(optimum), Some(mut search)) = (optimum(&problem), unreduced(&problem)) {
            prop_assert!(search.run(optimum - below, &mut Effort::default(), u64::MAX));
            prop_assert_eq!(search.bound(), optimum);
            prop_assert!(below == 0 || search.weight() == optimum);
        }
    }
}

#[test]
fn reductions_and_tree_agree_beyond_brute_force() {
    for seed in 0..120 {
        let mut problem = random_problem(seed, 30 + seed as u32 / 3);
        problem.weights.iter_mut().for_each(|weight| *weight %= 1 << 30);
        let reduced = Heaviest::new(&problem, ANNEALING).map(|search| solve(&problem, search));
        assert_eq!(reduced, unreduced(&problem).map(|search| solve(&problem, search)), "seed {seed}");
    }
}

#[test]
fn annealing_gives_valid_and_nearly_always_best_solutions() {
    let mut misses = 0;
    for seed in 0..100 {
        let problem = Problem { decided: Vec::new(), ..random_problem(seed, 10) };
        let mut search = Heaviest::new(&problem, ANNEALING).unwrap();
        search.read_arcs(u64::MAX);
        let Reducer { mut items, fixings, .. } = search.reducer;
        items
            .iter_mut()
            .zip(&fixings)
            .for_each(|(item, &fixing)| item.weight *= i64::from(fixing == FixingStatus::Open));
        let mut best = part::Best { weight: 0, kept: vec![false; items.len()], floor: 0 };
        crate::local::insertion::Insertion::new(&items, seed).run(
            &items,
            &mut |weight, is_kept| best.offer(weight, is_kept),
            200_000,
        );
        let kept: Vec<bool> =
            best.kept.iter().zip(&fixings).map(|(&kept, &fixing)| kept && fixing == FixingStatus::Open).collect();
        assert_eq!(checked_weight(&problem, &kept), best.weight);
        misses += usize::from(Some(best.weight) != optimum(&problem));
    }
    assert!(misses <= 5, "{misses} misses");
}
