use std::ops::RangeInclusive;

use fastrand::Rng;
use proptest::prelude::*;

use crate::prelude::*;
use crate::{Charge, Conflict, Decomposition, TreeNode};

const UNIT: i64 = 1 << 10;

/// Blocks whose costs are tables, and whose links add up to at least `wanted`.
struct Tables {
    links: Vec<IntVar>,
    costs: Vec<Vec<i64>>,
    wanted: i64,
    /// For each block, each value of its link with its balance, the best first.
    balances: Vec<Vec<(i128, i64)>>,
}

impl Decomposition for Tables {
    fn unit(&self) -> i64 {
        UNIT
    }

    fn first_multipliers(&mut self) -> Vec<f64> {
        vec![0.0]
    }

    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict> {
        let price = (multipliers[0].min(1e6) * UNIT as f64) as i64;
        let balances = |block: usize| {
            let balance = |value: i64| {
                i128::from(UNIT * self.costs[block][value as usize] - price * value) + charges[block].at(value)
            };
            let mut balances: Vec<_> = node.values(self.links[block]).map(|value| (balance(value), value)).collect();
            balances.sort_unstable();
            balances
        };
        self.balances = (0..self.links.len()).map(balances).collect();
        Ok(i128::from(price * self.wanted) + self.balances.iter().map(|balances| balances[0].0).sum::<i128>())
    }

    fn choice(&self, block: usize) -> i64 {
        self.balances[block][0].1
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        excesses[0] = (self.wanted - (0..self.links.len()).map(|block| self.choice(block)).sum::<i64>()) as f64;
    }

    fn affordable(&self, block: usize, slack: i128) -> Option<RangeInclusive<i64>> {
        let balances = &self.balances[block];
        let values = balances.iter().filter(|entry| entry.0 - balances[0].0 <= slack).map(|entry| entry.1);
        Some(values.clone().min()?..=values.max()?)
    }
}

/// The links and the cost of a model of tables, and what adds their relaxation to it.
fn tables(model: &mut Model, rng: &mut Rng, blocks: usize) -> (Vec<IntVar>, IntVar, impl FnOnce(&mut Model) + use<>) {
    let views = [|x: IntVar| x + 1, |x: IntVar| 2 - x];
    let links: Vec<IntVar> = (0..blocks).map(|_| views[rng.usize(..2)](model.int_var(rng.i64(-1..=1)..=2))).collect();
    let costs: Vec<Vec<i64>> =
        (0..blocks).map(|_| (0..4).map(|value| value * rng.i64(2..=9) + rng.i64(-3..=3)).collect()).collect();
    let cost = model.var_of(sum(links.iter().zip(&costs).map(|(&link, costs)| element(costs, link))));
    let wanted = rng.i64(1..=blocks as i64);
    model.add(sum(&links).ge(wanted));
    let own = links.clone();
    (links, cost, move |model: &mut Model| {
        let tables = move || Tables { links: own.clone(), costs: costs.clone(), wanted, balances: Vec::new() };
        model.strategy_mut().relaxation(1.0, move |team| team.lagrangian(cost, &tables().links, tables()));
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::with_cases(300) })]

    #[test]
    fn priced_rows_and_terms_change_no_optimum(seed: u64) {
        let (rng, mut model) = (&mut Rng::with_seed(seed), Model::new());
        let (links, cost, relax) = tables(&mut model, rng, 5);
        let other = model.int_var(-2..=2);
        let lit = |rng: &mut Rng| {
            let (link, value) = (links[rng.usize(..5)], rng.i64(1..=3));
            [link.ge(value), link.lt(value), link.ge(1), link.eq(value)][rng.usize(..4)]
        };
        let combination = |rng: &mut Rng| {
            let term = |_| rng.i64(-4..=4) * [Expr::from(lit(rng)), links[rng.usize(..5)].into(), other.into()][rng.usize(..5) / 2].clone();
            sum((0..4).map(term).collect::<Vec<_>>())
        };
        for _ in 0..rng.u8(..4) {
            match rng.u8(..4) {
                0 => model.add(any_of([lit(rng), lit(rng)])),
                1 => model.add_named("named", combination(rng).le(2)),
                2 => model.add(combination(rng).eq(rng.i64(0..=2))),
                _ => model.add((combination(rng) + rng.i64(0..=1) * cost).le(rng.i64(0..=20))),
            }
        }
        match rng.u8(..6) {
            0 => model.minimize(cost),
            1 => model.maximize(combination(rng) - 3 * cost),
            2 => model.minimize(combination(rng) - cost),
            3 => model.minimize(2 * cost + 1),
            _ => model.minimize(cost + combination(rng)),
        }
        let expected = model.solve(Limits::none()).unwrap();
        relax(&mut model);
        let found = model.solve(Limits::none()).unwrap();
        prop_assert_eq!((found.status(), found.objective()), (expected.status(), expected.objective()));
    }
}

#[test]
fn a_count_over_all_links_is_priced_rather_than_branched_on() {
    let (rng, mut model) = (&mut Rng::with_seed(1), Model::new());
    let (links, cost, relax) = tables(&mut model, rng, 60);
    model.add(sum(links.iter().map(|link| Expr::from(link.ge(1)))).ge(58));
    model.minimize(cost + 2 * sum(&links));
    relax(&mut model);
    assert_eq!(model.solve(Limits::none().with_conflicts(300)).unwrap().status(), Status::Optimal);
}
