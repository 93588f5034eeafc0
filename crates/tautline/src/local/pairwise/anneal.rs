//! One cooling of some units, with a penalty learnt for each hard rule.
//!
//! A rule's penalty rises while it is broken and decays otherwise, so that each is broken a small share of the time.
//! Units can then pass through one another, yet no rule is cheap enough to shape the result. That share falls to zero
//! before the end.

use super::moves::{RandomNumbers, Sweep, Tally};
use super::network::{CostNetwork, Positions};
use super::state::State;
use crate::local::annealing::Cooling;

/// Sweeps between two looks at the rules.
pub(crate) const SWEEPS_PER_STEP: u64 = 16;
/// On a large network a step pauses after this much work, so that limits are noticed.
const WORK_PER_CALL: u64 = 1_000_000;
/// Steps between two decays of the penalties, and between two sortings of the units by pace.
const STEPS_PER_REVIEW: u64 = 16;
/// The most restless units are visited in one sweep of `2^SLOWEST_PACE`.
const SLOWEST_PACE: usize = 5;
/// The share of the run that goes from `cold` to `frozen`.
const QUENCH: f64 = 0.05;
/// Looking for swaps costs several times as much as looking for moves.
const SWEEPS_PER_SWAP: u64 = 4;
/// A unit that moves in a greater share of its visits is restless.
const CALM: f32 = 0.1;

/// The units that a step moves for the sake of the rest.
const MOST_RELIEVED: usize = 8;

// Penalties, in temperatures.
const FIRST_PENALTY: f64 = 5.0;
const LEAST_PENALTY: f64 = 4.0;
/// The share of the time for which a rule may be broken at first, and the stage at which that has fallen to zero.
const TOLERATED: f64 = 0.04;
const TOLERANCE_ENDS: f64 = 0.8;
/// A broken rule's penalty rises in a step by this share, over the square root of the steps in the run.
const LEARNING: f64 = 2.0;
const SLOWEST_LEARNING: f64 = 0.02;
const FASTEST_LEARNING: f64 = 0.5;

/// A valid position for every unit.
#[derive(Clone)]
pub(crate) struct Plan {
    pub cost: i64,
    pub positions: Positions,
}

#[derive(Clone, Copy)]
pub(crate) struct Temperatures {
    pub hot: f64,
    pub cold: f64,
    pub frozen: f64,
}

impl Temperatures {
    fn at(self, stage: f64) -> f64 {
        match stage - (1.0 - QUENCH) {
            ..0.0 => Cooling { hot: self.hot, cold: self.cold }.at(stage / (1.0 - QUENCH)),
            late => Cooling { hot: self.cold, cold: self.frozen }.at(late / QUENCH),
        }
    }
}

pub(crate) struct Anneal {
    temperatures: Temperatures,
    pub temperature: f64,
    pub steps: u64,
    sweeps: u64,
    /// The best valid plan met on the way.
    pub best: Option<Plan>,
    pub tallies: Vec<Tally>,
    /// Whether the present positions break no rule.
    pub valid: bool,
    /// The units that move, the calmest first.
    units: Vec<u32>,
    free: Vec<bool>,
    /// How many of `units` have each pace or a quicker one.
    paced: [usize; SLOWEST_PACE + 1],
    /// Each unit's recent moves per visit.
    restlessness: Vec<f32>,
    /// The rules that those units can break.
    rules: Vec<u32>,
}

impl Anneal {
    pub fn new(network: &CostNetwork, state: &mut State, units: Vec<u32>, temperatures: Temperatures) -> Self {
        let mut free = vec![false; network.units.len()];
        units.iter().for_each(|&unit| free[unit as usize] = true);
        let touched = |&rule: &u32| {
            let rows = network.edges[network.rules[rule as usize] as usize].rows;
            rows.iter().any(|&row| free[network.rows[row as usize].units.clone()].contains(&true))
        };
        let rules: Vec<u32> = (1..network.rules.len() as u32).filter(touched).collect();
        let penalty = (FIRST_PENALTY * temperatures.hot).clamp(1.0, network.penalty_ceiling.into()) as i32;
        for &rule in &rules {
            let firm = network.joins_siblings(rule as usize);
            state.set_penalty(network, rule as usize, if firm { network.penalty_ceiling } else { penalty });
        }
        state.work += (network.units.len() + 4 * network.rules.len()) as u64;
        Self {
            temperatures,
            temperature: temperatures.hot,
            steps: 0,
            sweeps: 0,
            best: None,
            tallies: vec![Tally::default(); free.len()],
            valid: false,
            paced: [units.len(); SLOWEST_PACE + 1],
            restlessness: vec![0.0; free.len()],
            units,
            free,
            rules,
        }
    }

    /// Works on a step of a few sweeps at `stage`, which runs from zero to one. Says whether the step is complete.
    pub fn step(&mut self, network: &CostNetwork, state: &mut State, randoms: &mut RandomNumbers, stage: f64) -> bool {
        self.temperature = self.temperatures.at(stage);
        let pause = state.work + WORK_PER_CALL;
        while self.sweeps < (self.steps + 1) * SWEEPS_PER_STEP {
            if state.work >= pause {
                return false;
            }
            self.sweeps += 1;
            let due = |count: u64| &self.units[..self.paced[(count.trailing_zeros() as usize).min(SLOWEST_PACE)]];
            let moving = due(self.sweeps);
            let swapping =
                if self.sweeps.is_multiple_of(SWEEPS_PER_SWAP) { due(self.sweeps / SWEEPS_PER_SWAP) } else { &[] };
            let (temperature, tallies, free) = (self.temperature as f32, &mut self.tallies[..], &self.free[..]);
            Sweep { network, state, randoms, tallies, temperature, moving, swapping, free }.perform();
        }
        self.steps += 1;
        state.work += 200;
        self.learn(network, state, randoms, stage);
        true
    }

    fn learn(&mut self, network: &CostNetwork, state: &mut State, randoms: &mut RandomNumbers, stage: f64) {
        // A long run learns slowly, which disturbs it less; every run hurries at the end.
        let learning = (LEARNING * (stage / self.steps as f64).sqrt()).clamp(SLOWEST_LEARNING, FASTEST_LEARNING);
        let learning = match stage {
            ..0.85 => learning,
            ..0.95 => 4.0 * learning,
            _ => FASTEST_LEARNING,
        };
        let rest_holds = self.relieve_rest(network, state, randoms, learning);
        self.punish(network, state, learning);
        self.valid &= rest_holds;
        self.adjust_change_multiplier(network, state, learning, stage);
        if self.valid && self.best.as_ref().is_none_or(|best| state.cost() < best.cost) {
            self.best = Some(Plan { cost: state.cost(), positions: state.positions.clone() });
        }
        if self.steps.is_multiple_of(STEPS_PER_REVIEW) {
            let tolerated = TOLERATED * (1.0 - stage / TOLERANCE_ENDS).max(0.0);
            self.forgive(network, state, 1.0 - learning * tolerated * STEPS_PER_REVIEW as f64);
        }
    }

    /// Moves units out of the violated constraints of the rest, where its penalty pays for that. Says whether it holds.
    fn relieve_rest(
        &self,
        network: &CostNetwork,
        state: &mut State,
        randoms: &mut RandomNumbers,
        learning: f64,
    ) -> bool {
        let Some(mut coupling) = state.coupling.take() else { return true };
        for _ in 0..if coupling.rest.holds() { 0 } else { MOST_RELIEVED } {
            let Some(unit) = coupling.culprit(network, &mut randoms.random) else { break };
            let now = state.price(unit, state.positions[unit] as usize);
            let others = network.domain(unit).filter(|_| self.free[unit]);
            let rises = others.map(|to| {
                ((state.price(unit, to) - now) as f64 + self.temperature * coupling.probe(network, unit, to), to)
            });
            if let Some((_, to)) = rises.filter(|rise| rise.0 < 0.0).min_by(|a, b| a.0.total_cmp(&b.0)) {
                state.place(unit, to as u32);
                coupling.follow(network, &state.positions, [unit].into_iter());
            }
        }
        let holds = coupling.rest.review(learning);
        state.work += 10 * coupling.rest.take_ticks();
        state.coupling = Some(coupling);
        holds
    }

    fn punish(&mut self, network: &CostNetwork, state: &mut State, learning: f64) {
        self.valid = network.budget.as_ref().is_none_or(|budget| state.changes <= budget.most);
        for rule in self.rules.iter().map(|&rule| rule as usize) {
            let edge = &network.edges[network.rules[rule] as usize];
            if state.sum_over(edge, edge.hard) > 0 {
                self.valid = false;
                let penalty = f64::from(state.penalties[rule]) * (1.0 + learning) + 1.0;
                state.set_penalty(network, rule, (penalty as i32).min(network.penalty_ceiling));
            }
        }
        state.work += 15 * self.rules.len() as u64;
    }

    fn forgive(&mut self, network: &CostNetwork, state: &mut State, decay: f64) {
        let floor = LEAST_PENALTY * self.temperature + 1.0;
        for rule in
            self.rules.iter().map(|&rule| rule as usize).filter(|&rule| decay < 1.0 && !network.joins_siblings(rule))
        {
            let penalty = (f64::from(state.penalties[rule]) * decay).max(floor);
            state.set_penalty(network, rule, (penalty as i32).min(network.penalty_ceiling));
        }
    }

    /// Prices a change so that the budget is just not used up: only then can one change give way to a better one.
    fn adjust_change_multiplier(&self, network: &CostNetwork, state: &mut State, learning: f64, stage: f64) {
        let Some(budget) = &network.budget else { return };
        let change_multiplier = f64::from(state.change_multiplier);
        let change_multiplier =
            if state.changes > budget.most || (state.changes == budget.most && (stage < 0.97 || !self.valid)) {
                change_multiplier.max(self.temperature) * (1.0 + learning) + 1.0
            } else {
                change_multiplier / (1.0 + learning)
            };
        state.set_change_multiplier((change_multiplier as i32).min(network.penalty_ceiling));
    }

    /// Visits restless units less often. They have many equally good positions, and would use up the time in moves that
    /// decide nothing.
    pub fn review_paces(&mut self) {
        let period = 4 * STEPS_PER_REVIEW;
        if !self.steps.is_multiple_of(period) {
            return;
        }
        for (rank, &unit) in self.units.iter().enumerate() {
            let visits = (period * SWEEPS_PER_STEP) >> self.paced.partition_point(|&count| count <= rank);
            let moves = std::mem::take(&mut self.tallies[unit as usize]).moves;
            let restlessness = &mut self.restlessness[unit as usize];
            *restlessness = (*restlessness + moves as f32 / visits as f32) / 2.0;
        }
        let pace = |unit: u32| {
            (0..SLOWEST_PACE).take_while(|pace| self.restlessness[unit as usize] > CALM * (1 << pace) as f32).count()
        };
        self.units.sort_unstable_by_key(|&unit| (pace(unit), unit));
        self.paced = std::array::from_fn(|slowest| self.units.partition_point(|&unit| pace(unit) <= slowest));
    }
}
