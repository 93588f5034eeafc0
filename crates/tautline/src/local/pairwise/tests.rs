use std::sync::Arc;

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::network::CostNetwork;
use super::proof::{Finding, Proof};
use super::read::{Goal, Reading, read};
use super::schedule::Search;
use super::state::State;
use crate::clock::Clock;
use crate::prelude::*;
use crate::presolve::Structure;

/// A small model in which local search understands every constraint.
fn small_model(seed: u64) -> Model {
    let (mut model, mut costs, mut random) = (Model::new(), Costs::new(), Rng::with_seed(seed));
    let (stretch, heavy) = ([1, 1, 1, 50][random.usize(..4)], [1, 1, 7, 1 << 40][random.usize(..4)]);
    let mut cells: Vec<Vec<IntVar>> = Vec::new();
    for _ in 0..3 {
        let values: Vec<i64> = [-2, -1, 0, 1, 2, 9].into_iter().filter(|&v| v == 0 || random.u8(..5) > 0).collect();
        let cell: Vec<_> =
            (0..random.usize(1..=2)).map(|_| model.int_var_from(values.iter().map(|v| v * stretch))).collect();
        model.add(spaced(&cell, random.i64(0..=2)));
        if let ([first, second], true) = (&cell[..], random.bool()) {
            model.add(first.lt(*second));
        }
        cells.push(cell);
    }
    let vars = cells.concat();
    for _ in 0..random.usize(2..=7) {
        let (xs, ys) = (&cells[random.usize(..3)], &cells[random.usize(..3)]);
        let (x, y) = (vars[random.usize(..vars.len())], vars[random.usize(..vars.len())]);
        let (d, cost) = (random.i64(0..=3) * stretch, random.i64(1..=9) * heavy + random.i64(0..=1));
        match random.u8(..16) {
            0..=4 => _ = costs.by_distance(xs, ys, &[cost, random.i64(0..=3)]),
            5 => _ = costs.if_closer(xs, ys, d, cost),
            6 => _ = costs.unless_distance(x, -y, d, cost),
            7 => _ = costs.by_table(x, y, [(0, stretch, cost), (0, 0, 2), (-stretch, 0, 3)]),
            8 => _ = costs.unless_value(x, d, cost),
            _ if x == y || xs == ys => {}
            9 | 10 => model.add(separated(xs, ys, d.min(2))),
            11 => model.add(distance(x, y).eq(d)),
            12 => model.add((x + d).le(y)),
            13 => model.add(any_of([x.ge(d), y.eq(0)])),
            14 => model.add(x.ne(y + d)),
            _ => model.add((x + 2 * y).le(d)),
        }
    }
    costs.by_distance(&vars[..1], &vars[1..], &[5, 2]);
    if random.u8(..4) == 0 {
        let most = random.usize(2..=4);
        model.add(changes_at_most(vars.iter().map(|&var| (var, random.i64(-1..=1) * stretch)), most));
    }
    let total = model.total_cost(costs);
    match random.u8(..4) {
        0 => model.maximize(7 - 2 * total - vars[0]),
        _ => model.minimize(total),
    }
    model
}

struct Fixture {
    network: Arc<CostNetwork>,
    vars: Vec<IntVar>,
    offset: i64,
    /// The values of `vars` in each solution, and its minimised objective.
    solutions: Vec<(Vec<i64>, i64)>,
}

impl Fixture {
    fn new(seed: u64) -> Option<Self> {
        let model = small_model(seed);
        let structure = Structure::of(&model.flat, Some(model.objective?.var), &mut Clock::default()).ok()?;
        let (goal, objective) = (Goal::of(&structure, true)?, model.objective?.var);
        let solutions: Vec<Solution> = model.solutions(Limits::none()).unwrap().collect();
        let root = model.propagation(Limits::none()).ok().filter(|_| !solutions.is_empty())?;
        let Reading { problem, vars, offset, .. } = read(&model.flat, &goal, &root, &mut Clock::default())?;
        let network = Arc::new(CostNetwork::new(&problem, &mut Clock::default())?);
        let row = |solution: &Solution| {
            (vars.iter().map(|&var| solution.assignment().value(var)).collect(), solution[objective])
        };
        Some(Self { solutions: solutions.iter().map(row).collect(), network, vars, offset: offset as i64 })
    }

    fn least_cost(&self) -> i64 {
        self.solutions.iter().map(|solution| solution.1).min().unwrap() - self.offset
    }

    fn cost_of(&self, positions: &[u32]) -> Option<i64> {
        let values = self.network.values(positions);
        self.solutions.iter().filter(|solution| solution.0 == values).map(|solution| solution.1 - self.offset).min()
    }

    fn random_positions(&self, random: &mut Rng) -> Vec<u32> {
        let draw = |unit| self.network.domain(unit).min_by_key(|_| random.u32(..)).unwrap() as u32;
        (0..self.network.units.len()).map(draw).collect()
    }
}

fn config() -> ProptestConfig {
    ProptestConfig { cases: 150, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn rows_that_were_updated_equal_rows_built_afresh(seed: u64) {
        let Some(fixture) = Fixture::new(seed) else { return Ok(()) };
        let (network, mut random) = (&fixture.network, Rng::with_seed(seed));
        let mut state = State::new(Arc::clone(network), fixture.random_positions(&mut random), &mut Clock::default()).unwrap();
        for _ in 0..5 {
            (1..network.rules.len()).for_each(|rule| state.set_penalty(network, rule, random.i32(0..=network.penalty_ceiling)));
            state.set_change_multiplier(random.i32(0..=network.penalty_ceiling));
            state.place_all(&fixture.random_positions(&mut random));
        }
        let mut fresh = State::new(Arc::clone(network), state.positions.clone(), &mut Clock::default()).unwrap();
        (1..network.rules.len()).for_each(|rule| fresh.set_penalty(network, rule, state.penalties[rule]));
        fresh.set_change_multiplier(state.change_multiplier);
        prop_assert_eq!((state.energy, state.changes), (fresh.energy, fresh.changes));
        prop_assert_eq!(&state.rows()[..network.base.len()], &fresh.rows()[..network.base.len()]);
    }

    #[test]
    fn the_search_alone_finds_an_optimal_solution(seed: u64) {
        let Some(fixture) = Fixture::new(seed) else { return Ok(()) };
        let start = fixture.random_positions(&mut Rng::with_seed(seed));
        let (mut search, scale) = (Search::new(Arc::clone(&fixture.network), start, None, seed, &mut Clock::default()).unwrap(), fixture.network.scale);
        let optimal = |search: &Search| search.best.as_ref().is_some_and(|best| scale.restore(best.cost) <= fixture.least_cost());
        while !optimal(&search) && !search.is_spent() {
            search.step(None);
        }
        prop_assert!(optimal(&search));
        let best = search.best.unwrap();
        let cost = fixture.cost_of(&best.positions);
        prop_assert!(cost.is_some(), "{:?} = {:?} is no solution", fixture.vars, fixture.network.values(&best.positions));
        prop_assert!(scale.shift < 0 || cost == Some(scale.restore(best.cost)));
    }

    #[test]
    fn the_proof_never_passes_the_optimum_and_meets_it_where_costs_are_exact(seed: u64, slack in 0..40_i64) {
        let Some(fixture) = Fixture::new(seed) else { return Ok(()) };
        let least = fixture.least_cost();
        let Some(mut proof) = Proof::new(&fixture.network, least + slack, |_, _| true) else { return Ok(()) };
        let mut found = None;
        let bound = loop {
            match proof.step() {
                Finding::Nothing => {}
                Finding::Bound(bound) => prop_assert!(bound <= least),
                Finding::Plan(positions) => found = fixture.cost_of(&positions),
                Finding::LastBound(bound) => break bound,
            }
        };
        prop_assert!(bound <= least);
        if fixture.network.scale.shift >= 0 && least < 1 << 20 && fixture.network.budget.is_none() {
            prop_assert_eq!((bound, found), (least, Some(least)));
        }
    }

    #[test]
    fn the_portfolio_agrees_with_enumeration_under_constraints_that_it_does_not_read(seed: u64, threads in 1..=2_usize) {
        let mut model = small_model(seed);
        let vars = [1, 2, 3].map(|index| model.domains().var(index));
        model.add((vars[0] + vars[1] + vars[2]).ge((seed % 4) as i64));
        let objective = model.objective.unwrap();
        let least = model.solutions(Limits::none()).unwrap().map(|solution| solution[objective.var]).min();
        let outcome = model.solve(Settings::new().threads(threads).seed(seed)).unwrap();
        prop_assert_eq!(outcome.objective(), least.map(|least| objective.signed(least)));
        prop_assert_eq!(outcome.status(), if least.is_some() { Status::Optimal } else { Status::Infeasible });
    }
}

/// A network too large for the complete search, with a hidden plan that keeps every rule and costs nothing.
fn planted() -> (Model, Vec<Vec<IntVar>>, Vec<Vec<i64>>, IntVar) {
    let (mut model, mut costs, mut random) = (Model::new(), Costs::new(), Rng::with_seed(3));
    let hidden: Vec<Vec<i64>> = (0..80).map(|_| vec![random.i64(0..=6), random.i64(9..=15)]).collect();
    let cells: Vec<_> = hidden.iter().map(|_| model.int_vars(2, 0..=15)).collect();
    cells.iter().for_each(|cell| model.add(spaced(cell, 3)));
    for (a, b) in (0..cells.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let gap = hidden[a].iter().flat_map(|x| hidden[b].iter().map(move |y| (x - y).abs())).min().unwrap();
        match (gap.min(2), random.u8(..8)) {
            (2, 0) => model.add(separated(&cells[a], &cells[b], 2)),
            (1 | 2, 1..=4) => {
                _ = costs.by_distance(&cells[a], &cells[b], &[random.i64(10..100), 5 * i64::from(gap > 1)])
            }
            _ => {}
        }
    }
    let total = model.total_cost(costs);
    model.minimize(total);
    (model, cells, hidden, total)
}

const WORK: u64 = 20_000_000;

#[test]
fn it_finds_a_planted_plan_that_the_complete_search_misses() {
    let (mut model, ..) = planted();
    let solve = |seed: u64| model.solve(Settings::from(Limits::none().with_work(WORK)).seed(seed)).unwrap();
    let [outcome, others @ ..] = [0, 1, 2, 3].map(solve);
    for outcome in others.iter().chain([&outcome]) {
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(0)));
    }
    model.strategy_mut().local_search(false);
    assert!(model.solve(Limits::none().with_work(outcome.stats().work)).unwrap().objective() != Some(0));
}

#[test]
fn it_serves_a_bound_on_the_total_without_an_objective() {
    let (mut model, .., total) = planted();
    model.satisfy();
    model.add(total.le(0));
    assert_eq!(model.solve(Limits::none().with_work(WORK)).unwrap().status(), Status::Feasible);
}

#[test]
fn it_works_around_a_constraint_that_it_does_not_read() {
    let (mut model, cells, hidden, _) = planted();
    model.add((cells[0][0] + cells[1][0] + cells[2][0]).eq(hidden[0][0] + hidden[1][0] + hidden[2][0]));
    let mut alone = model.clone();
    alone.strategy_mut().local_search(false);
    let limits = Limits::none().with_work(WORK / 2);
    let without = alone.solve(limits.clone()).unwrap().objective().unwrap();
    let with = model.solve(limits).unwrap().objective().unwrap();
    assert!(4 * with < without, "{with} against {without}");
}

#[test]
fn it_finds_the_few_changes_that_mend_a_plan() {
    let (mut model, cells, mut old, _) = planted();
    (0..10).for_each(|cell| old[cell][0] = (old[cell][0] + 3) % 7);
    model.add(changes_at_most(cells.concat().into_iter().zip(old.concat()), 10));
    assert_eq!(model.solve(Limits::none().with_work(WORK)).unwrap().objective(), Some(0));
}

#[test]
fn a_seed_and_a_work_limit_repeat_exactly() {
    let (mut model, cells, ..) = planted();
    cells.iter().for_each(|cell| model.add(cell[1].le(12)));
    let run =
        || model.solve(Limits::none().with_work(WORK / 10)).unwrap().solution().map(|plan| plan.values(cells.concat()));
    assert!(run().is_some());
    assert_eq!(run(), run());
}

#[test]
fn variables_that_all_others_treat_alike_are_twins() {
    for (second_cost, twins) in [(5, 1), (6, 0)] {
        let (mut model, mut costs) = (Model::new(), Costs::new());
        let vars = model.int_vars(3, 0..=9);
        model.add(distance(vars[0], vars[1]).ge(3));
        costs.by_distance(&vars[..1], &vars[2..], &[5, 2]);
        costs.by_distance(&vars[2..], &vars[1..2], &[second_cost, 2]);
        let total = model.total_cost(costs);
        let structure = Structure::of(&model.flat, Some(total), &mut Clock::default()).unwrap();
        let (goal, root) = (Goal::of(&structure, true).unwrap(), model.propagation(Limits::none()).unwrap());
        let problem = read(&model.flat, &goal, &root, &mut Clock::default()).unwrap().problem;
        let network = CostNetwork::new(&problem, &mut Clock::default()).unwrap();
        assert_eq!(network.edges.iter().filter(|edge| edge.joins_twins).count(), twins);
        assert_eq!(network.rows.iter().map(|row| row.hard_partners.len()).sum::<usize>(), 2 - 2 * twins);
    }
}
