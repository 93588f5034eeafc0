//! Local search on any model: both drivers on one state, with all of its moves.

use std::sync::Arc;

use fastrand::Rng;

use super::annealing::{Allowances, Cooling};
use super::invariants::{Formula, Invariants, Operator};
use super::moves::{Move, Moves};
use super::state::State;
use super::walk::Walk;
use super::weighting::Weighted;
use crate::clock::Clock;
use crate::domain::{Assignment, IntVar, Lit};

/// Annealing reviews its penalty after so many moves, and wants a valid state for this part of them.
const MOVES_PER_REVIEW: u32 = 256;
const VALID_SHARE: f64 = 0.3;
/// The first and the last temperature, in median rises of the objective from a good solution.
const TEMPERATURES: Cooling = Cooling { hot: 0.3, cold: 0.02 };
const HEATS: [f64; 2] = [0.3, 8.0];
const CALIBRATION_MOVES: usize = 600;

/// One run of annealing.
struct Anneal {
    /// `None` while it descends, and measures the rises that it refuses.
    cooling: Option<Cooling>,
    rises: Vec<f64>,
    /// At the last review.
    stage: f64,
    temperature: f64,
    /// What a unit of weighted violation costs, in temperatures.
    penalty: f64,
    moves: u32,
    valid_moves: u32,
    /// The most that a move can gain on the violations.
    relief: f64,
    /// The objective at its start, and the lowest of a solution in its second half.
    ends: [i64; 2],
}

/// The two drivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    Weighting,
    Annealing,
}

pub(crate) struct General {
    walk: Walk,
    anneal: Option<Anneal>,
    allowances: Allowances,
    /// A factor of the first temperature, which settles where half the runs return to their start.
    heat: f64,
    rng: Rng,
    /// What is kept below the best objective while weighting: the objective, or the views that it is the greatest of.
    parts: Vec<IntVar>,
    /// A solution is wanted if its objective is below this.
    to_beat: i64,
    /// The values of all nodes at the best such solution, until it is taken.
    found: Vec<i64>,
    has_found: bool,
}

impl General {
    pub fn new(invariants: &Arc<Invariants>, own: Vec<Box<dyn Move>>, seed: u64, clock: &mut Clock) -> Option<Self> {
        let state = State::new(invariants, |_| true, true, clock)?;
        let moves = Moves::new(&state, own, |_| true, clock).filter(|moves| !moves.inputs.is_empty())?;
        let parts =
            invariants.objective.map_or(Vec::new(), |objective| match &invariants.nodes[objective.index()].formula {
                Formula::Function(Operator::Greatest, args) if objective.coefficient() == 1 => {
                    args.iter().map(|&arg| arg + objective.offset).collect()
                }
                _ => vec![objective],
            });
        let mut walk = Walk::new(state, moves);
        walk.constraints.extend(parts.iter().map(|part| part.index() as u32));
        let (allowances, rng) = (Allowances::new(), Rng::with_seed(seed));
        Some(Self {
            walk,
            anneal: None,
            heat: 0.5,
            allowances,
            rng,
            parts,
            to_beat: i64::MAX,
            found: Vec::new(),
            has_found: false,
        })
    }

    /// The inputs that can move.
    pub fn size(&self) -> usize {
        self.walk.moves.inputs.len()
    }

    /// Whether the model has circuits or machines, on which annealing is at its best.
    pub fn has_sequences(&self) -> bool {
        !self.walk.state.invariants.sequences.is_empty()
    }

    pub fn has_found(&self) -> bool {
        self.has_found
    }

    pub fn take_ticks(&mut self) -> u64 {
        self.walk.state.take_ticks()
    }

    /// Starts a run from these values, or from where the last has ended, and says whether it can.
    pub fn start(&mut self, driver: Driver, values: Option<&Assignment>) -> bool {
        let ends = [self.to_beat, i64::MAX];
        let calibration = || Anneal {
            cooling: None,
            rises: Vec::new(),
            stage: 0.0,
            temperature: 0.0,
            penalty: 3.0,
            moves: 0,
            valid_moves: 0,
            relief: 0.0,
            ends,
        };
        if let Some(Anneal { ends: [first, last], .. }) = self.anneal {
            let factor = if last == first {
                2.0
            } else if last > first {
                0.7
            } else {
                1.0
            };
            self.heat = (self.heat * factor).clamp(HEATS[0], HEATS[1]);
        }
        self.anneal = (driver == Driver::Annealing).then(calibration);
        self.walk.reset_weights();
        self.bound_objective();
        values.is_none_or(|values| self.walk.moves.start(&mut self.walk.state, values, &mut self.rng))
    }

    /// From now on only a lower objective is wanted.
    pub fn beat(&mut self, objective: i64) {
        if objective < self.to_beat {
            (self.to_beat, self.has_found) = (objective, false);
            self.bound_objective();
        }
    }

    /// Sets the objective that is wanted, even if that is higher than before.
    pub fn retreat(&mut self, objective: i64) {
        self.to_beat = objective;
    }

    fn bound_objective(&mut self) {
        let state = &mut self.walk.state;
        state.spend(4 * self.parts.len());
        self.parts.iter().for_each(|part| state.allow(part.index(), state.invariants.nodes[part.index()].allowed));
        for part in
            self.parts.iter().filter(|part| self.anneal.is_none() && self.to_beat < i64::MAX && part.index() != 0)
        {
            let (lit, [low, high]) = (part.lt(self.to_beat), state.allowed(part.index()));
            let range = if lit.is_negative() {
                [low, high.min(-lit.value).max(low)]
            } else {
                [low.max(lit.value).min(high), high]
            };
            state.allow(part.index(), range);
        }
    }

    /// The values of the model's variables at the best solution since the last call.
    pub fn take_found(&mut self) -> Option<Vec<(IntVar, i64)>> {
        std::mem::take(&mut self.has_found).then(|| self.walk.state.solution(&self.found))
    }

    /// Notes the state if it is a solution that is wanted, and says whether it is.
    #[inline]
    fn note_solution(&mut self) -> bool {
        let state = &mut self.walk.state;
        let is_wanted = state.violated().is_empty() && state.objective() < self.to_beat;
        if is_wanted {
            self.found.clear();
            self.found.extend_from_slice(state.values());
            state.spend(self.found.len() / 2);
            (self.to_beat, self.has_found) = (state.objective(), true);
        }
        is_wanted
    }

    /// Works for a moment at this stage of the run, from zero to one. Says whether the run can go on.
    pub fn advance(&mut self, stage: f64) -> bool {
        if self.note_solution() {
            self.bound_objective();
        }
        match self.anneal.take() {
            Some(mut anneal) => {
                self.anneal_once(&mut anneal);
                if stage > 0.5 && self.walk.violations() == 0 {
                    anneal.ends[1] = anneal.ends[1].min(self.walk.state.objective());
                }
                if anneal.moves >= MOVES_PER_REVIEW {
                    self.review(&mut anneal, stage);
                }
                self.anneal = Some(anneal);
            }
            None if self.walk.violations() == 0 => return false,
            None => self.walk.step(&mut self.rng),
        }
        true
    }

    fn wish(&mut self) -> Option<Lit> {
        let (Walk { state, moves, .. }, rng) = (&mut self.walk, &mut self.rng);
        let lack = match (rng.choice(state.violated()), state.invariants.objective) {
            (Some(&node), _) if rng.u8(..4) == 0 => state.lack(node as usize),
            (_, Some(objective)) if rng.u8(..16) < if moves.has_machines() { 15 } else { 1 } => {
                objective.lt(state.objective())
            }
            _ => return moves.any_wish(state, rng),
        };
        state.trace(lack, rng)
    }

    fn anneal_once(&mut self, anneal: &mut Anneal) {
        anneal.moves += 1;
        anneal.valid_moves += u32::from(self.walk.violations() == 0);
        let Some(wish) = self.wish() else { return };
        let Walk { state, moves, .. } = &mut self.walk;
        let (before, allowance) = (state.objective(), self.allowances.draw(anneal.temperature, &mut self.rng));
        let price = anneal.penalty * anneal.temperature;
        let most = if anneal.cooling.is_some() { allowance + price * anneal.relief } else { f64::INFINITY };
        if !moves.propose(state, wish, most, &mut self.rng) {
            return;
        }
        let (violation, rise) = (state.evaluate(), (state.objective() - before) as f64);
        if anneal.cooling.is_none() && rise > 0.0 && violation.is_finite() {
            anneal.rises.push(rise);
        }
        let is_taken = if anneal.cooling.is_some() {
            rise + price * violation <= allowance
        } else {
            violation < 0.0 || violation == 0.0 && rise <= 0.0
        };
        if is_taken {
            state.keep();
            anneal.relief = if state.violated().is_empty() { 0.0 } else { (anneal.relief + violation).max(0.0) };
        } else {
            state.take_back();
        }
    }

    fn review(&mut self, anneal: &mut Anneal, stage: f64) {
        let valid = f64::from(anneal.valid_moves) / f64::from(anneal.moves);
        (anneal.moves, anneal.valid_moves) = (0, 0);
        if anneal.cooling.is_none() && (anneal.rises.len() >= CALIBRATION_MOVES || stage > 0.05) {
            anneal.rises.sort_unstable_by(f64::total_cmp);
            let median = anneal.rises.get(anneal.rises.len() / 2).copied().unwrap_or(1.0);
            let hot = median * TEMPERATURES.hot * self.heat * (0.7 + 0.6 * self.rng.f64());
            anneal.cooling = Some(Cooling { hot, cold: median * TEMPERATURES.cold });
        }
        anneal.temperature = anneal.cooling.map_or(0.0, |cooling| cooling.at(stage));
        // A short run must learn its penalty fast.
        let rate = (50.0 * (stage - std::mem::replace(&mut anneal.stage, stage))).clamp(0.02, 1.0);
        anneal.penalty = (anneal.penalty * (rate * (VALID_SHARE - valid)).exp()).clamp(0.1, 1e4);
        if valid == 0.0 {
            (0..self.walk.violations().min(16))
                .for_each(|place| self.walk.add_weight(self.walk.state.violated()[place] as usize, 0.01));
            self.walk.age();
        }
        anneal.relief = self.walk.state.penalty();
        self.walk.state.spend(100 + 4 * self.walk.violations());
    }
}
