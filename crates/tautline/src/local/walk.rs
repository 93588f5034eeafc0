//! The general state and its moves, as the weighting driver sees them.

use fastrand::Rng;
use smallvec::SmallVec;

use super::invariants::{ANY, Formula, Operator, Unary};
use super::moves::Moves;
use super::state::State;
use super::weighting::Weighted;

/// The moves that weighting tries for each violated constraint that it looks at.
const TRIES: usize = 12;
const TABU_STEPS: u64 = 4;
/// Weights halve after this many raises for each constraint.
const HALF_LIFE: usize = 30;

pub(super) struct Walk {
    pub state: State,
    pub moves: Moves,
    /// The constraints, each with its least weight: one over the usual change of its node.
    pub constraints: Vec<u32>,
    base_weights: Vec<f32>,
    raises: usize,
    steps: u64,
    tabu_until: Vec<u64>,
}

impl Walk {
    pub fn new(state: State, moves: Moves) -> Self {
        let nodes = &state.invariants.nodes;
        let mut strides = vec![1.0_f32; nodes.len()];
        for node in (1..nodes.len()).filter(|&node| state.listeners.is_live[node]) {
            let (mut total, mut count) = (0.0, 0.0);
            let mut note = |stride: f32| (total, count) = (total + stride, count + 1.0);
            match &nodes[node].formula {
                Formula::Sum(terms) => terms.iter().for_each(|&(unary, factor)| {
                    note(
                        factor.abs() as f32
                            * match unary {
                                Unary::Value(used) => strides[used as usize],
                                Unary::Truth(_) => 1.0,
                                Unary::Lookup { table, .. } => state.invariants.tables[table as usize].spread(),
                            },
                    );
                }),
                Formula::Any(lits) | Formula::All(lits) => lits.iter().for_each(|lit| note(strides[lit.var()])),
                Formula::Function(Operator::Greatest | Operator::Distance, args) => {
                    args.iter().for_each(|arg| note(arg.scale as f32 * strides[arg.index()]));
                }
                Formula::Earliest(own) => {
                    let all = own.chosen_before.iter().flat_map(|choice| &choice.entries).chain(&own.before);
                    all.filter(|before| before.gap > 0).for_each(|before| note(before.gap as f32));
                }
                Formula::Input(_) => note(((nodes[node].bounds[1] - nodes[node].bounds[0]) as f32).sqrt() / 4.0),
                Formula::Function(..) => {}
            }
            strides[node] = (total / f32::max(count, 1.0)).max(1.0);
        }
        let constraints = (0..nodes.len() as u32).filter(|&node| state.allowed(node as usize) != ANY).collect();
        let (base_weights, tabu_until) = (strides.iter().map(|stride| stride.recip()).collect(), vec![0; nodes.len()]);
        let mut this = Self { state, moves, constraints, base_weights, raises: 0, steps: 0, tabu_until };
        this.reset_weights();
        this
    }

    pub fn reset_weights(&mut self) {
        self.base_weights.iter().enumerate().for_each(|(node, &base)| *self.state.weight(node) = base.into());
        self.state.spend(2 * self.base_weights.len());
    }

    /// Moves each weight this part of the way to its least.
    pub fn fade(&mut self, part: f64) {
        for node in self.constraints.iter().map(|&node| node as usize) {
            let weight = self.state.weight(node);
            *weight += part * (f64::from(self.base_weights[node]) - *weight);
        }
        self.state.spend(2 * self.constraints.len());
    }

    /// Adds so many times its least weight to a constraint.
    pub fn add_weight(&mut self, node: usize, times: f64) {
        *self.state.weight(node) += times * f64::from(self.base_weights[node]);
        self.raises += 1;
    }
}

impl Weighted for Walk {
    type Move = SmallVec<[(u32, i64); 8]>;

    const SAMPLE: usize = 2;
    const UPHILL_ODDS: u32 = 50;

    fn violations(&self) -> usize {
        self.state.violated().len()
    }

    fn best_move(&mut self, violation: usize, rng: &mut Rng) -> Option<(f64, Self::Move)> {
        let (state, mut best) = (&mut self.state, None::<(f64, Self::Move)>);
        let lack = state.lack(state.violated()[violation] as usize);
        for _ in 0..TRIES {
            let wish = state.trace(lack, rng).filter(|wish| self.tabu_until[wish.var()] <= self.steps);
            if wish.is_some_and(|wish| self.moves.propose(state, wish, f64::INFINITY, rng)) {
                let (inputs, change) = (state.changed().count(), state.evaluate());
                if change < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                    best = Some((
                        change,
                        state.changed().take(inputs).map(|input| (input as u32, state.values()[input])).collect(),
                    ));
                }
                state.take_back();
            }
        }
        best
    }

    fn raise(&mut self, violation: usize) {
        self.add_weight(self.state.violated()[violation] as usize, 1.0);
    }

    fn age(&mut self) {
        self.steps += 1;
        if self.raises > HALF_LIFE * self.constraints.len() {
            self.raises = 0;
            self.fade(0.5);
        }
    }

    fn make(&mut self, chosen: Self::Move, rng: &mut Rng) {
        for (input, value) in chosen {
            self.state.set(input as usize, value);
            self.tabu_until[input as usize] = self.steps + rng.u64(1..=TABU_STEPS);
        }
        if self.state.evaluate().is_finite() { self.state.keep() } else { self.state.take_back() }
    }
}
