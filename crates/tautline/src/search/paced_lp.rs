//! The linear relaxation inside a search that learns, and how often that solves it.

use crate::domain::Lit;
use crate::propagate::{Engine, Halt};
use crate::relax::linear::{Lp, Separator, Split};

/// The least and the most work on the relaxation for each unit of other work, where that is paced.
const SHARE_RANGE: (f64, f64) = (0.03, 50.0);
/// How much of the past the rate of refuted nodes keeps at each solve.
const MEMORY: f64 = 0.9;
/// A brancher's question buys so many solves that do not fail, since its decision may take several.
const ASKED_SOLVES: u32 = 2;
/// A node's solve ends after about 20 ms, and the next goes on from there.
const LONGEST_SOLVE: u64 = 2_000_000;
/// The rounds of cuts in a search that makes its own relaxation.
const ROUNDS: usize = 8;

/// What a search takes from its relaxation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// Pruning, for as much work as the search would waste without it. If a part `p` of the solves refute their node,
    /// that is `p / (1 - p)` of the other work.
    Pruning,
    /// Pruning at each node, and the value of each decision.
    Values,
    /// That, and branching on fractional values first.
    Branching,
}

pub(super) struct PacedLp {
    pub lp: Lp,
    usage: Use,
    /// Whether the point is that of the present node.
    is_solved: bool,
    last_split: Option<Split>,
    /// What is left to decide of a point without fractions.
    support: Option<std::vec::IntoIter<Lit>>,
    /// The solves that a brancher has asked for, whatever the credit.
    asked: u32,
    refuted: f64,
    /// The clock after the last look, the ticks that the other work has earned, and the most that can be saved up.
    seen: u64,
    credit: f64,
    bank: f64,
}

impl PacedLp {
    pub fn new(lp: Lp, usage: Use) -> Self {
        Self {
            lp,
            usage,
            is_solved: false,
            last_split: None,
            support: None,
            asked: 0,
            refuted: 0.25,
            seen: 0,
            credit: 0.0,
            bank: 0.0,
        }
    }

    /// Solves at the root, with cuts for as long as they raise the bound.
    pub fn strengthen(&mut self, engine: &mut Engine) -> Result<(), Halt> {
        let (mut separator, mut before) = (Separator::default(), f64::MIN);
        for _ in 0..ROUNDS {
            let is_rising = self.lp.propagate(engine, engine.clock.ticks + 10 * LONGEST_SOLVE)?
                && self.lp.objective() > before + 1e-3;
            before = self.lp.objective();
            if !is_rising || !separator.add_cuts(&mut self.lp, engine)? {
                break;
            }
        }
        self.seen = engine.clock.ticks;
        Ok(())
    }

    pub fn ask(&mut self) -> &Lp {
        self.asked = ASKED_SOLVES;
        &self.lp
    }

    /// From a fixpoint of the engine to a fixpoint.
    pub fn propagate(&mut self, engine: &mut Engine) -> Result<(), Halt> {
        let (start, solves) = (engine.clock.ticks, self.lp.solves());
        let share = (self.refuted / (1.0 - self.refuted)).clamp(SHARE_RANGE.0, SHARE_RANGE.1);
        self.credit = (self.credit + share * (start - self.seen) as f64).min(self.bank);
        (self.seen, self.is_solved) = (start, false);
        if self.usage == Use::Pruning && self.credit < 0.0 && self.asked == 0 {
            return Ok(());
        }
        let outcome = self.lp.propagate(engine, start + LONGEST_SOLVE);
        let cost = (engine.clock.ticks - start) as f64;
        (self.seen, self.credit, self.bank) = (engine.clock.ticks, self.credit - cost, self.bank.max(4.0 * cost));
        if self.lp.solves() > solves {
            self.support = None;
            self.refuted = MEMORY * self.refuted + (1.0 - MEMORY) * f64::from(outcome.is_err());
            self.asked = self.asked.saturating_sub(outcome.is_ok().into());
            self.last_split.take().into_iter().for_each(|split| self.lp.observe(split, outcome.is_err()));
        }
        self.is_solved = outcome?;
        Ok(())
    }

    /// A decision that leads to the point, or divides it. Unless it is the `last_resort`, only if this search branches so.
    pub fn decide(&mut self, engine: &mut Engine, is_last_resort: bool) -> Result<Option<Lit>, Halt> {
        if !self.is_solved || self.usage != if is_last_resort { Use::Values } else { Use::Branching } {
            return Ok(None);
        }
        if self.support.is_none() {
            self.last_split = self.lp.choose_split(false, &mut engine.clock)?;
            if let Some(split) = self.last_split {
                return Ok(Some(self.lp.decision(split)));
            }
        }
        let support = self.support.get_or_insert_with(|| self.lp.support(false).into_iter());
        Ok(support.find(|&lit| !engine.domains.is_true(lit) && !engine.domains.is_false(lit)))
    }

    /// The value towards which a variable is steered.
    pub fn target(&self, var: usize) -> Option<i64> {
        (self.usage != Use::Pruning).then(|| self.lp.target(var))?
    }
}
