//! Choose the holders to meet, anneal towards them, and learn a cut from each failure.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;

use crate::local::Rest;
use crate::local::allocation::{Annealer, Cut, Desk, Meter, Rule, Selection, Selector, Stopped};
use crate::propagate::allocation::{Allocation, Fate, Spots};
use crate::relax::allocation::market::{Descent, Market, Rents};

/// The moves of an attempt for each place in the slots: at first, and at most.
const MOVES_PER_SEAT: (usize, usize) = (1 << 10, 1 << 16);
/// After this many sets in vain, the most promising are tried again for longer.
const SETS_PER_PASS: usize = 5;
const MAX_CUTS: usize = 24;
/// After this many searches that find no better set within the cuts, the rest is left to the proof.
const MAX_EMPTY_SEARCHES: usize = 40;

pub(super) struct Packer {
    problem: Arc<Allocation>,
    fates: Vec<Fate>,
    market: Market,
    annealer: Annealer,
    rng: Rng,
    /// The rents that suit the whole problem, once they are known.
    rents: Option<Rents>,
    cuts: Vec<Cut>,
    /// The revenue from which on the search has failed or the cuts forbid.
    ceiling: i64,
    moves_per_seat: usize,
    tried: HashSet<Vec<bool>>,
    /// The sets that have already given a cut.
    examined: HashSet<Vec<bool>>,
    attempts: usize,
    empty_searches: usize,
}

impl Packer {
    pub fn new(
        problem: Arc<Allocation>,
        fates: Vec<Fate>,
        start: &Spots,
        rest: Option<Rest>,
        seed: u64,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let mut rng = Rng::with_seed(seed);
        Ok(Self {
            market: Market::new(Arc::clone(&problem)),
            annealer: Annealer::new(Arc::clone(&problem), &fates, start, rest, rng.fork(), meter)?,
            ceiling: problem.total_price() + 1,
            problem,
            fates,
            rng,
            rents: None,
            cuts: Vec::new(),
            moves_per_seat: MOVES_PER_SEAT.0,
            tried: HashSet::new(),
            examined: HashSet::new(),
            attempts: 0,
            empty_searches: 0,
        })
    }

    /// Tries one set of holders. Returns whether there is more to try.
    pub fn step(&mut self, rules: &[Rule], desk: &mut impl Desk) -> Result<bool, Stopped> {
        self.attempts += 1;
        self.improve_rents(desk)?;
        let best = desk.best();
        // Sets well under the ceiling are easy, so the first attempts close most of the gap. Later ones halve it.
        let gap = (self.ceiling - best).max(0);
        let goal = best + if self.attempts <= 2 { gap - gap / 8 } else { gap / 2 }.max(1);
        let selector = Selector {
            problem: &self.problem,
            fates: &self.fates,
            cuts: &self.cuts,
            rules,
            scale: self.market.scale,
            tried: &self.tried,
        };
        let Some(selection) = selector.select(goal, &mut self.rng, desk)? else {
            self.ceiling = goal;
            if goal == best + 1 {
                self.empty_searches += usize::from(self.tried.is_empty());
                self.start_pass();
            }
            return Ok(self.empty_searches < MAX_EMPTY_SEARCHES);
        };
        self.empty_searches = 0;

        let moves = self.moves_per_seat * self.annealer.seats() / if self.attempts == 1 { 4 } else { 1 };
        self.annealer.attempt(&selection.wanted, moves, desk)?;
        if desk.best() >= selection.revenue {
            self.tried.clear();
            return Ok(true);
        }
        self.ceiling = goal;
        if self.examine(&selection, desk)? {
            self.tried.insert(selection.wanted);
        }
        if self.tried.len() >= SETS_PER_PASS {
            self.start_pass();
        }
        Ok(true)
    }

    fn start_pass(&mut self) {
        if !self.tried.is_empty() {
            self.moves_per_seat = (2 * self.moves_per_seat).min(MOVES_PER_SEAT.1);
        }
        self.tried.clear();
    }

    /// Rough rents before the first attempt, and good ones before the second.
    fn improve_rents(&mut self, desk: &mut impl Desk) -> Result<(), Stopped> {
        let appraisal = match &mut self.rents {
            None => {
                let (rents, appraisal) = self.market.first_rents(&self.fates, desk)?;
                self.rents = Some(rents);
                appraisal
            }
            Some(rents) if self.attempts == 2 => {
                let descent = Descent { steps: 100, stride: 0.03, branchings: 0 };
                self.market.descend(rents, &self.fates, descent, desk)?;
                self.market.appraise(rents, &self.fates, 0, desk)?
            }
            Some(_) => return Ok(()),
        };
        self.ceiling = appraisal.cut.best_revenue(&self.problem, &self.fates, desk)? + 1;
        self.cuts.insert(0, appraisal.cut);
        Ok(())
    }

    /// Adds the cut that is tightest for a set that was missed. Returns whether the set may still be within reach.
    fn examine(&mut self, selection: &Selection, desk: &mut impl Desk) -> Result<bool, Stopped> {
        if self.examined.len() > 1 << 12 {
            self.examined.clear();
        }
        if !self.examined.insert(selection.wanted.clone()) {
            return Ok(true);
        }
        let fates: Vec<Fate> =
            selection.wanted.iter().map(|&wanted| if wanted { Fate::Met } else { Fate::GivenUp }).collect();
        let mut rents = self.market.unless_flat(self.rents.as_ref());
        let descent = Descent { steps: 80, stride: 0.015, branchings: 0 };
        self.market.descend(&mut rents, &fates, descent, desk)?;
        let appraisal = self.market.appraise(&mut rents, &fates, 0, desk)?;
        if self.cuts.len() == MAX_CUTS {
            self.cuts.remove(1);
        }
        self.cuts.push(appraisal.cut);
        Ok(self.market.revenue(appraisal.ticks) >= selection.revenue)
    }
}
