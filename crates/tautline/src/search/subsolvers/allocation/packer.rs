//! Choose the holders to meet, anneal towards them, and learn a cut from each failure.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;

use crate::local::Rest;
use crate::local::allocation::{Annealer, Cut, Meter, Rule, Selection, Selector, SharedState, Stopped};
use crate::propagate::allocation::{Allocation, FixingStatus, Spots};
use crate::relax::allocation::capacities::{CapacityRelaxation, Descent, Multipliers};

/// The moves of an attempt for each place in the slots: at first, and at most.
const MOVES_PER_SEAT: (usize, usize) = (1 << 10, 1 << 16);
/// After this many sets in vain, the most promising are tried again for longer.
const SETS_PER_PASS: usize = 5;
const MAX_CUTS: usize = 24;
/// After this many searches that find no better set within the cuts, the rest is left to the proof.
const MAX_EMPTY_SEARCHES: usize = 40;

pub(super) struct Packer {
    problem: Arc<Allocation>,
    fixings: Vec<FixingStatus>,
    capacities: CapacityRelaxation,
    annealer: Annealer,
    rng: Rng,
    /// The multipliers that suit the whole problem, once they are known.
    multipliers: Option<Multipliers>,
    cuts: Vec<Cut>,
    /// The revenue from which on the search has failed or the cuts forbid.
    ceiling: i64,
    moves_per_position: usize,
    tried: HashSet<Vec<bool>>,
    /// The sets that have already given a cut.
    examined: HashSet<Vec<bool>>,
    attempts: usize,
    empty_searches: usize,
}

impl Packer {
    pub fn new(
        problem: Arc<Allocation>,
        fixings: Vec<FixingStatus>,
        start: &Spots,
        rest: Option<Rest>,
        seed: u64,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let mut rng = Rng::with_seed(seed);
        Ok(Self {
            capacities: CapacityRelaxation::new(Arc::clone(&problem)),
            annealer: Annealer::new(Arc::clone(&problem), &fixings, start, rest, rng.fork(), meter)?,
            ceiling: problem.total_price() + 1,
            problem,
            fixings,
            rng,
            multipliers: None,
            cuts: Vec::new(),
            moves_per_position: MOVES_PER_SEAT.0,
            tried: HashSet::new(),
            examined: HashSet::new(),
            attempts: 0,
            empty_searches: 0,
        })
    }

    /// Tries one set of holders. Returns whether there is more to try.
    pub fn step(&mut self, rules: &[Rule], shared: &mut impl SharedState) -> Result<bool, Stopped> {
        self.attempts += 1;
        self.improve_multipliers(shared)?;
        let best = shared.best();
        // Sets well under the ceiling are easy, so the first attempts close most of the gap. Later ones halve it.
        let gap = (self.ceiling - best).max(0);
        let goal = best + if self.attempts <= 2 { gap - gap / 8 } else { gap / 2 }.max(1);
        let selector = Selector {
            problem: &self.problem,
            fixings: &self.fixings,
            cuts: &self.cuts,
            rules,
            scale: self.capacities.scale,
            tried: &self.tried,
        };
        let Some(selection) = selector.select(goal, &mut self.rng, shared)? else {
            self.ceiling = goal;
            if goal == best + 1 {
                self.empty_searches += usize::from(self.tried.is_empty());
                self.start_pass();
            }
            return Ok(self.empty_searches < MAX_EMPTY_SEARCHES);
        };
        self.empty_searches = 0;

        let moves = self.moves_per_position * self.annealer.positions() / if self.attempts == 1 { 4 } else { 1 };
        self.annealer.attempt(&selection.wanted, moves, shared)?;
        if shared.best() >= selection.revenue {
            self.tried.clear();
            return Ok(true);
        }
        self.ceiling = goal;
        if self.examine(&selection, shared)? {
            self.tried.insert(selection.wanted);
        }
        if self.tried.len() >= SETS_PER_PASS {
            self.start_pass();
        }
        Ok(true)
    }

    fn start_pass(&mut self) {
        if !self.tried.is_empty() {
            self.moves_per_position = (2 * self.moves_per_position).min(MOVES_PER_SEAT.1);
        }
        self.tried.clear();
    }

    /// Rough multipliers before the first attempt, and good ones before the second.
    fn improve_multipliers(&mut self, shared: &mut impl SharedState) -> Result<(), Stopped> {
        let dual_bound = match &mut self.multipliers {
            None => {
                let (multipliers, dual_bound) = self.capacities.first_multipliers(&self.fixings, shared)?;
                self.multipliers = Some(multipliers);
                dual_bound
            }
            Some(multipliers) if self.attempts == 2 => {
                let descent = Descent { steps: 100, stride: 0.03, branchings: 0 };
                self.capacities.descend(multipliers, &self.fixings, descent, shared)?;
                self.capacities.evaluate(multipliers, &self.fixings, 0, shared)?
            }
            Some(_) => return Ok(()),
        };
        self.ceiling = dual_bound.cut.best_revenue(&self.problem, &self.fixings, shared)? + 1;
        self.cuts.insert(0, dual_bound.cut);
        Ok(())
    }

    /// Adds the cut that is tightest for a set that was missed. Returns whether the set may still be within reach.
    fn examine(&mut self, selection: &Selection, shared: &mut impl SharedState) -> Result<bool, Stopped> {
        if self.examined.len() > 1 << 12 {
            self.examined.clear();
        }
        if !self.examined.insert(selection.wanted.clone()) {
            return Ok(true);
        }
        let fixings: Vec<FixingStatus> = selection
            .wanted
            .iter()
            .map(|&wanted| if wanted { FixingStatus::Met } else { FixingStatus::GivenUp })
            .collect();
        let mut multipliers = self.capacities.unless_flat(self.multipliers.as_ref());
        let descent = Descent { steps: 80, stride: 0.015, branchings: 0 };
        self.capacities.descend(&mut multipliers, &fixings, descent, shared)?;
        let dual_bound = self.capacities.evaluate(&mut multipliers, &fixings, 0, shared)?;
        if self.cuts.len() == MAX_CUTS {
            self.cuts.remove(1);
        }
        self.cuts.push(dual_bound.cut);
        Ok(self.capacities.revenue(dual_bound.ticks) >= selection.revenue)
    }
}
