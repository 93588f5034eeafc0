//! Decides what to cool next, from how hot and for how long.
//!
//! Two ways of spending time suit different problems. *Short coolings* of the whole network and of regions, recombined,
//! suit sparse networks with a few large costs. One *long cooling* suits dense networks with many small ones. The
//! search starts with short coolings, tries a long one of about equal length, and gives the rest to the winner.

use std::sync::Arc;

use super::anneal::{Anneal, Plan, Temperatures};
use super::calibration::Calibration;
use super::coupling::Coupling;
use super::moves::RandomNumbers;
use super::network::{CostNetwork, Positions};
use super::recombine::recombine;
use super::region::region;
use super::state::State;
use crate::clock::Clock;
use crate::local::rest::Rest;

/// The share of the time for short coolings before the trial, and for the trial.
const OPENING: f64 = 0.03;
const SECOND_OPENING: f64 = 0.09;
/// The share of the time left that a long cooling takes.
const LONG_SHARE: f64 = 0.96;
/// A cooling that would last past this is hurried, so that its result can still be reported.
const ALL_ENDS: f64 = 0.99;

/// If a calibration of less work than this seems slow, other searches have held it up.
const QUICK_CALIBRATION: u64 = 30_000_000;
/// A trial of this many steps shows that time is plentiful, so its win is put to a second, longer test.
const PLENTIFUL_STEPS: u64 = 5000;

const RESTART_STEPS: f64 = 32.0;
const REGION_STEPS: f64 = 6.0;
/// Short coolings start up to this many times hotter than usual: groups of units freeze long before single ones do.
const MOST_OVERHEATING: f64 = 10.0;
/// A line of plans ends after a region in vain for each so many units, and about as many then go to the best plan.
const UNITS_PER_FAILURE: usize = 3;

/// Without a limit, the search plans for this much work, and then again and again for `HORIZON_GROWTH` times more.
const FIRST_HORIZON: u64 = 2_000_000_000;
const HORIZON_GROWTH: u64 = 3;

/// The search is spent after this many coolings in vain, if they also took this many times the work of all before.
const PATIENCE_IN_COOLINGS: u64 = 500;
const PATIENCE_IN_WORK: u64 = 100;
/// Or after this many that have met no valid plan.
const PATIENCE_WITHOUT_PLAN: u64 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Act {
    Opening,
    /// The long cooling on trial has won.
    Long,
    /// Only regions of the best plan, after a long cooling.
    Polish,
    /// Short coolings have won.
    Short,
}

enum Purpose {
    Calibration(Calibration),
    Trial,
    Long,
    /// The start of a new line of plans.
    Restart,
    Region,
}

struct Cooling {
    purpose: Purpose,
    anneal: Anneal,
    /// It ends after so many steps, or at the end of this span of time if that comes first.
    steps: f64,
    span: (f64, f64),
    /// The steps that it may add at the end while it breaks a rule.
    overtime: u64,
}

impl Cooling {
    /// Works for a moment, and says whether the cooling is over.
    fn advance(&mut self, network: &CostNetwork, state: &mut State, randoms: &mut RandomNumbers, now: f64) -> bool {
        let (anneal, (start, end)) = (&mut self.anneal, self.span);
        let stage = (anneal.steps as f64 / self.steps).max((now - start) / (end - start)).min(1.0);
        if !anneal.step(network, state, randoms, stage) {
            return false;
        }
        match &mut self.purpose {
            Purpose::Calibration(calibration) => calibration.observe(anneal),
            _ => anneal.review_paces(),
        }
        self.overtime -= u64::from(stage >= 1.0);
        stage >= 1.0 && (anneal.valid || self.overtime == 0 || (now >= ALL_ENDS && anneal.best.is_some()))
    }
}

pub(crate) struct Search {
    network: Arc<CostNetwork>,
    state: State,
    randoms: RandomNumbers,
    movable: Vec<u32>,
    temperatures: Option<Temperatures>,
    cooling: Option<Cooling>,
    act: Act,
    /// The span of the short coolings that the trial is compared with.
    opening: (f64, f64),
    pub best: Option<Plan>,
    /// The plan that regions are improving, if it is not the best, and how many have failed in a row.
    line: Option<(Plan, usize)>,
    /// The work at the last improvement, and the coolings since.
    improved_at: u64,
    failures: u64,
    /// The span of work that stands for all the time, if there is no limit.
    horizon: (u64, u64),
}

impl Search {
    pub fn new(
        network: Arc<CostNetwork>,
        start: Positions,
        rest: Option<Rest>,
        seed: u64,
        clock: &mut Clock,
    ) -> Option<Self> {
        let coupling = rest.map(|rest| Box::new(Coupling::new(&network, rest, &start)));
        let mut state = State::new(Arc::clone(&network), start, clock)?;
        state.coupling = coupling;
        let can_move = |&unit: &u32| network.domain(unit as usize).nth(1).is_some();
        let movable: Vec<u32> = (0..network.units.len() as u32).filter(can_move).collect();
        Some(Self {
            state,
            network,
            randoms: RandomNumbers::new(seed),
            movable,
            temperatures: None,
            cooling: None,
            act: Act::Opening,
            opening: (0.0, OPENING),
            best: None,
            line: None,
            improved_at: 0,
            failures: 0,
            horizon: (0, FIRST_HORIZON),
        })
    }

    pub fn work(&self) -> u64 {
        self.state.work
    }

    /// The best plan, counting those of the calibration or a long cooling under way.
    pub fn leader(&self) -> Option<&Plan> {
        let long =
            self.cooling.as_ref().filter(|cooling| matches!(cooling.purpose, Purpose::Calibration(_) | Purpose::Long));
        self.best.iter().chain(long.and_then(|cooling| cooling.anneal.best.as_ref())).min_by_key(|plan| plan.cost)
    }

    /// Whether it is between two coolings.
    pub fn is_resting(&self) -> bool {
        self.cooling.is_none()
    }

    /// Whether the next cooling may take long.
    pub fn is_before_long(&self, progress: Option<f64>) -> bool {
        self.act == Act::Long || (self.act == Act::Opening && self.clock(progress) >= self.opening.1)
    }

    /// Whether more time is unlikely to help.
    pub fn is_spent(&self) -> bool {
        let vain = self.failures >= PATIENCE_IN_COOLINGS && self.state.work / PATIENCE_IN_WORK >= self.improved_at;
        let over = self.best.as_ref().map_or(self.failures >= PATIENCE_WITHOUT_PLAN, |best| best.cost == 0);
        vain || over || (self.movable.is_empty() && self.failures > 0)
    }

    /// Recombines the best plan with a valid one from elsewhere. Call it only while resting.
    pub fn adopt(&mut self, positions: &[u32]) {
        self.state.place_all(positions);
        self.offer();
    }

    /// Forgets its plans, since the engine has refused the best. Call it only while resting.
    pub fn forget(&mut self) {
        (self.best, self.line) = (None, None);
    }

    /// Works for a moment. `progress` is the share of the limit that is used, if there is one.
    pub fn step(&mut self, progress: Option<f64>) {
        if progress.is_none() && self.is_resting() && self.state.work >= self.horizon.1 {
            self.horizon = (self.state.work, self.state.work.saturating_mul(HORIZON_GROWTH));
            (self.act, self.opening) = (Act::Opening, (0.0, OPENING));
        }
        let now = self.clock(progress);
        let mut cooling = self.cooling.take().unwrap_or_else(|| self.plan(now));
        if cooling.advance(&self.network, &mut self.state, &mut self.randoms, now) {
            self.conclude(cooling, now);
        } else {
            self.cooling = Some(cooling);
        }
    }

    fn clock(&self, progress: Option<f64>) -> f64 {
        progress.unwrap_or_else(|| (self.state.work - self.horizon.0) as f64 / (self.horizon.1 - self.horizon.0) as f64)
    }

    fn plan(&mut self, now: f64) -> Cooling {
        let left = |share: f64| now + (ALL_ENDS - now).max(0.005) * share;
        let Some(usual) = self.temperatures else {
            let (calibration, temperatures) =
                (Purpose::Calibration(Calibration::new(&self.network)), Calibration::temperatures(&self.network));
            return self.cooling(calibration, self.movable.clone(), temperatures, Calibration::STEPS, (now, left(0.2)));
        };
        let whole = !self.movable.is_empty();
        match self.act {
            Act::Opening if whole && now >= self.opening.1 => {
                let span = (now, (now + self.opening.1 - self.opening.0).min(left(LONG_SHARE)));
                return self.cooling(Purpose::Trial, self.movable.clone(), usual, f64::INFINITY, span);
            }
            Act::Long if whole => {
                return self.cooling(
                    Purpose::Long,
                    self.movable.clone(),
                    usual,
                    f64::INFINITY,
                    (now, left(LONG_SHARE)),
                );
            }
            _ => {}
        }

        let patience = self.movable.len() / UNITS_PER_FAILURE + 4;
        self.line.take_if(|(_, failures)| *failures >= patience);
        let random = &mut self.randoms.random;
        let heated = Temperatures { hot: usual.hot * MOST_OVERHEATING.powf(random.f64()), ..usual };
        let restart = whole && self.line.is_none() && self.act != Act::Polish && random.usize(..patience) == 0;
        let base = self.line.as_ref().map(|line| &line.0).or(self.best.as_ref());
        let Some(base) = base.filter(|_| !restart && !self.movable.is_empty()) else {
            return self.cooling(Purpose::Restart, self.movable.clone(), heated, RESTART_STEPS, (now, left(1.0)));
        };
        self.state.place_all(&base.positions);
        let units = region(&self.network, &mut self.state, &self.movable, random);
        let temperatures = match self.act {
            Act::Polish => Temperatures { hot: usual.cold * (usual.hot / usual.cold).powf(random.f64()), ..usual },
            _ => heated,
        };
        self.cooling(Purpose::Region, units, temperatures, REGION_STEPS, (now, left(1.0)))
    }

    fn cooling(
        &mut self,
        purpose: Purpose,
        units: Vec<u32>,
        range: Temperatures,
        steps: f64,
        span: (f64, f64),
    ) -> Cooling {
        let overtime = if matches!(purpose, Purpose::Region) { 4 } else { 200 };
        Cooling { purpose, anneal: Anneal::new(&self.network, &mut self.state, units, range), steps, span, overtime }
    }

    fn conclude(&mut self, Cooling { purpose, anneal, span, .. }: Cooling, now: f64) {
        let cost = anneal.best.as_ref().map(|plan| plan.cost);
        match &purpose {
            Purpose::Calibration(calibration) => {
                self.temperatures = Some(calibration.conclude(&self.network, &self.state));
                self.opening = (now, now + OPENING);
                // With time for only a few calibrations, short coolings would hardly get started.
                if now - span.0 > OPENING && self.state.work > QUICK_CALIBRATION {
                    self.act = Act::Long;
                }
            }
            Purpose::Trial => {
                let won = self.best.as_ref().is_none_or(|best| cost.is_some_and(|cost| cost < best.cost));
                if won && anneal.steps >= PLENTIFUL_STEPS && now - span.0 < SECOND_OPENING / 2.0 {
                    self.opening = (now, now + SECOND_OPENING);
                } else {
                    self.act = if won { Act::Long } else { Act::Short };
                }
            }
            Purpose::Long => (self.act, self.line) = (Act::Polish, None),
            Purpose::Restart | Purpose::Region => {}
        }
        self.failures += 1;
        if let Some((_, failures)) = &mut self.line {
            *failures += 1;
        }
        let Some(plan) = anneal.best else { return };
        self.state.place_all(&plan.positions);
        match (purpose, &mut self.line) {
            (Purpose::Restart, line) => *line = Some((plan, 0)),
            (Purpose::Region, Some((line, failures))) => {
                recombine(&self.network, &mut self.state, &line.positions);
                let cost = self.state.cost();
                if cost <= line.cost {
                    line.positions.clone_from(&self.state.positions);
                }
                if cost >= line.cost {
                    return;
                }
                (line.cost, *failures) = (cost, 0);
            }
            _ => {}
        }
        self.offer();
    }

    /// Recombines the present positions, which are valid, with the best plan.
    fn offer(&mut self) {
        if let Some(best) = &self.best {
            recombine(&self.network, &mut self.state, &best.positions);
        }
        let (cost, best) = (self.state.cost(), self.best.as_ref().map_or(i64::MAX, |best| best.cost));
        if cost < best {
            (self.improved_at, self.failures) = (self.state.work, 0);
        }
        // Drifting among equal plans helps.
        if cost <= best {
            self.best = Some(Plan { cost, positions: self.state.positions.clone() });
        }
    }
}
