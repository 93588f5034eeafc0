//! The constraints that a fast evaluator does not read, as one more penalty.

use std::sync::Arc;

use fastrand::Rng;

use super::annealing::Allowances;
use super::invariants::{Invariants, Request};
use super::moves::Moves;
use super::state::State;
use super::walk::Walk;
use super::weighting::Weighted;
use crate::clock::Clock;
use crate::domain::{Assignment, IntVar, Lit};

/// Steps of weighting on the variables that only the rest has, each time that it is asked to mend itself.
const OWN_STEPS: usize = 20;
const TRACES: usize = 8;
const LEAST_PENALTY: f64 = 6.0;
const MOST_PENALTY: f64 = 1e6;

/// What the threads share of a [`Rest`].
pub(crate) struct RestPlan {
    invariants: Arc<Invariants>,
    /// The evaluator's variables. It knows them by their places here.
    vars: Vec<IntVar>,
    /// The nodes whose constraints the evaluator keeps.
    is_kept: Vec<bool>,
}

impl RestPlan {
    /// The evaluator's variables are those that are `searched`.
    pub fn new(request: Request, clock: &mut Clock) -> Option<Self> {
        let vars = request.searched.to_vec();
        Some(Self::of(Arc::new(Invariants::new(request, clock)?), vars, Vec::new()))
    }

    pub(super) fn of(invariants: Arc<Invariants>, vars: Vec<IntVar>, is_kept: Vec<bool>) -> Self {
        Self { invariants, vars, is_kept }
    }

    /// `None` if it says nothing about the evaluator's variables.
    pub fn start(&self, seed: u64, clock: &mut Clock) -> Option<Rest> {
        let (invariants, mut rng) = (&self.invariants, Rng::with_seed(seed));
        let mut state = State::new(invariants, |node| self.is_kept.get(node) != Some(&true), false, clock)?;
        let input = |&var: &IntVar| {
            invariants.input_of(var).filter(|&node| state.listeners.is_live[node]).map(|node| (node, var))
        };
        let inputs: Vec<_> = self.vars.iter().map(input).collect();
        let mut places = vec![None; invariants.nodes.len()];
        (0..).zip(&inputs).for_each(|(place, input)| input.iter().for_each(|input| places[input.0] = Some(place)));
        inputs.iter().flatten().next()?;
        let moves = Moves::new(&state, Vec::new(), |node| places[node].is_none(), clock)?;
        let lowest: Vec<i64> =
            (0..invariants.domains.var_count()).map(|var| invariants.domains.lb(invariants.domains.var(var))).collect();
        moves.start(&mut state, &Assignment::of_values(&lowest), &mut rng).then_some(())?;
        Some(Rest {
            walk: Walk::new(state, moves),
            inputs,
            places,
            penalty: LEAST_PENALTY,
            allowances: Allowances::new(),
            rng,
        })
    }
}

pub(crate) struct Rest {
    walk: Walk,
    /// For each variable of the evaluator that matters here its input and its view, and the reverse.
    inputs: Vec<Option<(usize, IntVar)>>,
    places: Vec<Option<u32>>,
    penalty: f64,
    allowances: Allowances,
    rng: Rng,
}

impl Rest {
    #[inline]
    pub fn mentions(&self, var: usize) -> bool {
        self.inputs[var].is_some()
    }

    /// A value beyond the variable's bounds counts as the nearest.
    #[inline]
    pub fn set(&mut self, var: usize, value: i64) {
        if let Some((input, view)) = self.inputs[var] {
            let [low, high] = self.walk.state.invariants.nodes[input].bounds;
            self.walk.state.set(input, view.preimage(value).unwrap_or(low).clamp(low, high));
        }
    }

    /// Keeps what was set if that raises the weighted violation by at most `allowance`, and says whether it does.
    #[inline]
    pub fn settle(&mut self, allowance: f64) -> bool {
        let state = &mut self.walk.state;
        let is_kept = state.evaluate() <= allowance.min(f64::MAX);
        if is_kept {
            state.keep()
        } else {
            state.take_back()
        }
        is_kept
    }

    /// The change to the weighted violation by what was set, which is taken back.
    pub fn probe(&mut self) -> f64 {
        let change = self.walk.state.evaluate();
        self.walk.state.take_back();
        change
    }

    #[inline]
    pub fn holds(&self) -> bool {
        self.walk.violations() == 0
    }

    /// Tries to make it hold by the variables that the evaluator does not have, and says whether it holds.
    pub fn mend(&mut self) -> bool {
        for _ in 0..if self.walk.moves.inputs.is_empty() { 0 } else { OWN_STEPS } {
            if !self.holds() {
                self.walk.step(&mut self.rng);
            }
        }
        self.holds()
    }

    /// Keeps what was set by the rule of Metropolis, and says whether it does. An evaluator asks this of the moves that it
    /// would make by its own energy, which together samples by the sum of both (Christen and Fox 2005).
    #[inline]
    pub fn admits(&mut self) -> bool {
        let allowance = self.allowances.draw(1.0 / self.penalty, &mut self.rng);
        self.settle(allowance)
    }

    /// What a unit of weighted violation costs, in temperatures.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Raises the penalty and the weights of the violated constraints by this part, or lets them fall a little if there
    /// are none. Says whether it holds.
    pub fn review(&mut self, part: f64) -> bool {
        let holds = self.mend();
        self.penalty =
            (self.penalty * if holds { 1.0 - part / 16.0 } else { 1.0 + part }).clamp(LEAST_PENALTY, MOST_PENALTY);
        (0..self.walk.violations())
            .for_each(|place| self.walk.add_weight(self.walk.state.violated()[place] as usize, part));
        self.walk.age();
        holds
    }

    /// A variable of the evaluator whose change would help a violated constraint.
    pub fn culprit(&mut self) -> Option<usize> {
        let Self { walk: Walk { state, .. }, places, rng, .. } = self;
        let mut wish = || -> Option<Lit> { state.trace(state.lack(*rng.choice(state.violated())? as usize), rng) };
        (0..TRACES).find_map(|_| places[wish()?.var()]).map(|place| place as usize)
    }

    /// The work since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        self.walk.state.take_ticks()
    }
}
