//! The ways of searching.

use fastrand::Rng;
use tautline::prelude::*;

use super::draw::Draw;

#[derive(Debug)]
pub struct Mode {
    learning: bool,
    optimization: Optimization,
    /// With the share of the variables that it covers, in halves.
    brancher: Option<(VarChoice, ValueChoice, usize)>,
    alternate: bool,
    restarts: Restarts,
    pub exploration: Exploration,
    singleton_before: Option<Singleton>,
    singleton_at_nodes: Option<Singleton>,
    linear_relaxation: bool,
    pub presolve: Presolve,
    hinted: bool,
    threads: usize,
    seed: u64,
}

fn pick<T, const N: usize>(rng: &mut Rng, choices: [T; N]) -> T {
    rng.choice(choices).unwrap()
}

impl Mode {
    /// The default strategy, which names no variable and so leaves presolve the most to do.
    pub fn plain(rng: &mut Rng) -> Self {
        let (singleton_before, singleton_at_nodes, exploration) = (None, None, Exploration::Complete);
        Self { learning: true, brancher: None, singleton_before, singleton_at_nodes, exploration, ..Self::random(rng) }
    }

    pub fn random(rng: &mut Rng) -> Self {
        let variable = {
            use VarChoice::*;
            let by_domain = pick(rng, [InputOrder, FirstFail, AntiFirstFail, Smallest, Largest, MaxRegret]);
            let by_history = pick(rng, [Degree, MostConstrained, DomWdeg, Activity, Random]);
            pick(rng, [by_domain, by_history])
        };
        let value = {
            use ValueChoice::*;
            let custom = ValueChoice::with(|node, var| var.ne(node.lb(var)));
            pick(rng, [Min, Max, Middle, Split, ReverseSplit, Random, custom])
        };
        let optimization = {
            use Optimization::*;
            pick(rng, [Auto, Step, Dichotomic, CoreGuided, Neighborhoods])
        };
        let restarts = {
            use Restarts::*;
            pick(rng, [Auto, Never, Constant(2), Linear(1), Luby(1), Geometric(1, 1.5)])
        };
        let exploration = match rng.u8(..15) {
            0 => Exploration::BoundedBacktracks(rng.u64(..40)),
            1 => Exploration::DepthBounded(rng.u32(..8)),
            2 => Exploration::LimitedDiscrepancy(rng.u32(..8)),
            _ => Exploration::Complete,
        };
        let mut singleton = || pick(rng, [None, None, None, Some(Singleton::Restricted), Some(Singleton::Full)]);
        Self {
            singleton_before: singleton(),
            singleton_at_nodes: singleton(),
            learning: rng.u8(..3) > 0,
            optimization,
            brancher: (rng.u8(..3) > 0).then(|| (variable, value, rng.usize(1..=2))),
            alternate: rng.u8(..3) == 0,
            restarts,
            exploration,
            linear_relaxation: rng.u8(..4) == 0,
            hinted: rng.u8(..4) == 0,
            threads: pick(rng, [1, 1, 1, 2]),
            seed: rng.u64(..1000),
            presolve: Presolve::Auto,
        }
    }

    /// Whether the search must end with a proof.
    pub fn proves(&self) -> bool {
        self.exploration == Exploration::Complete
    }

    pub fn apply(&self, draw: &Draw) -> Model {
        let (mut model, vars, mut rng) = (draw.model.clone(), &draw.vars, Rng::with_seed(self.seed));
        vars.iter().filter(|_| self.hinted).for_each(|&var| model.hint(var, rng.i64(-1..=3)));
        let strategy = model.strategy_mut();
        strategy.learning(self.learning).optimization(self.optimization).alternate(self.alternate);
        strategy.presolve(self.presolve).restarts(self.restarts).exploration(self.exploration);
        strategy.linear_relaxation(self.linear_relaxation);
        if let Some((variable, value, halves)) = self.brancher.clone() {
            strategy
                .branch(Branch::on(vars.iter().rev().take(vars.len() * halves / 2)).variable(variable).value(value));
        }
        if let Some(strength) = self.singleton_before {
            strategy.singleton_before_search(vars, strength);
        }
        if let Some(strength) = self.singleton_at_nodes {
            strategy.singleton_at_each_node(vars.iter().step_by(2), strength);
        }
        model
    }

    /// The limit is far beyond what any of the models needs, and turns a search that never ends into a failure.
    pub fn settings(&self) -> Settings<'static> {
        Settings::from(Limits::none().with_work(1_000_000_000)).threads(self.threads).seed(self.seed)
    }
}
