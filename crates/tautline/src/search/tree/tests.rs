use fastrand::Rng;
use proptest::prelude::*;

use crate::prelude::*;
use crate::{Conflict, Error, Relaxation, Relaxed, TreeNode};

/// Knows the weights of the objective and none of the constraints. It takes each way on at random.
struct Unconstrained {
    terms: Vec<(IntVar, i64)>,
    cost: IntVar,
    rng: Rng,
}

impl Relaxation for Unconstrained {
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
        let best = |&(var, weight): &(IntVar, i64)| (var, if weight > 0 { node.lb(var) } else { node.ub(var) });
        let support: Vec<(IntVar, i64)> = self.terms.iter().map(best).collect();
        let least: i64 = support.iter().zip(&self.terms).map(|(value, term)| value.1 * term.1).sum();
        // A node inherits the bound that its parent had.
        assert!(node.warm_start().pop().is_none_or(|before| before <= least as f64));
        node.warm_start().push(least as f64);
        node.post(self.cost.ge(least))?;
        let open = support.iter().find(|value| !node.is_fixed(value.0));
        Ok(match (self.rng.u8(..10), open) {
            (0, _) => Relaxed::Unfinished,
            (1, _) => Relaxed::Deferred,
            (2, _) => Relaxed::Support(Vec::new()),
            (3 | 4, Some(&(var, _))) => {
                node.propose(self.terms.iter().map(|term| (term.0, self.rng.i64(0..=3))).collect::<Vec<_>>());
                Relaxed::Split(var.le(node.lb(var)))
            }
            _ => Relaxed::Support(support),
        })
    }

    fn dives(&self) -> bool {
        self.terms[0].1 > 0
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::with_cases(400) })]

    #[test]
    fn the_tree_alone_finds_the_optimum_under_constraints_that_the_relaxation_does_not_see(seed: u64, threads in 1..=2_usize) {
        let (rng, mut model) = (&mut Rng::with_seed(seed), Model::new());
        let vars = model.int_vars(6, 0..=3);
        let weights: Vec<i64> = (0..5).map(|_| rng.i64(-9..=9)).collect();
        let cost = model.var_of(weighted_sum(&weights, &vars[..5]));
        for _ in 0..rng.u8(1..=5) {
            let [x, y, z] = [(); 3].map(|()| vars[rng.usize(..6)]);
            model.add(match rng.u8(..4) {
                0 => all_different([x, y + 1, z - 1]),
                1 => any_of([x.eq(rng.i64(0..=3)), y.ge(2), z.le(0)]),
                2 => (x * y).ne(z),
                _ => (x + y - z).le(rng.i64(-1..=3)),
            });
        }
        match rng.u8(..5) {
            0 => {}
            1 => model.minimize(2 * cost + vars[5] * vars[0]),
            2 => model.maximize(cost),
            _ => model.minimize(cost),
        }
        let expected = model.solve(Limits::none()).unwrap();
        let terms: Vec<_> = vars.into_iter().zip(weights).collect();
        model.strategy_mut().relaxation(1.0, move |team| {
            Some(Unconstrained { terms: terms.clone(), cost, rng: Rng::with_seed(team.seed()) })
        });
        let found = model.solve(Settings::from(Limits::none()).threads(threads)).unwrap();
        prop_assert_eq!((found.status(), found.objective()), (expected.status(), expected.objective()));
    }
}

#[test]
fn a_split_that_divides_nothing_is_an_error() {
    struct Idle(IntVar);

    impl Relaxation for Idle {
        fn solve(&mut self, _: &mut TreeNode) -> Result<Relaxed, Conflict> {
            Ok(Relaxed::Split(self.0.ge(0)))
        }
    }

    let mut model = Model::new();
    let x = model.int_var(0..=3);
    model.minimize(x);
    model.strategy_mut().relaxation(1.0, move |_| Some(Idle(x)));
    let error: Error = model.solve(Limits::none()).unwrap_err();
    assert!(error.to_string().contains("already true or false"), "{error}");
}
