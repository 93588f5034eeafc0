//! Local search on an allocation as a member of the portfolio, whether a constraint states it or linear rows do.

mod packer;

use std::sync::{Arc, OnceLock};

use self::packer::Packer;
use crate::domain::Assignment;
use crate::local::allocation::{Reading, SharedState, Spend, Stopped, WORK_PER_TICK};
use crate::propagate::allocation::{FixingStatus, Spots};
use crate::propagate::{Halt, Statement};
use crate::search::portfolio::Subsolver;
use crate::search::{Problem, Team, Turn};

const SHARE: f64 = 0.7;
/// A row with fewer terms is not taken for a goal.
const SHORTEST_GOAL: usize = 4;

/// What the first thread to come reads for all.
#[derive(Clone)]
pub(in crate::search) struct AllocationPlan(Arc<OnceLock<Option<Arc<Reading>>>>);

/// For a model that states an allocation, or that has a long conditional row on Booleans for most terms of its objective.
pub(super) fn plan(problem: &Problem) -> Option<AllocationPlan> {
    let (flat, terms) = (&problem.flat, &problem.structure.objective_terms.terms);
    let is_boolean = |term: &crate::domain::IntVar| flat.domains.is_boolean(term.index());
    let prices = terms.iter().filter(|term| is_boolean(term)).count();
    (prices > 0 && flat.domains.var_count() > SHORTEST_GOAL * prices.min(terms.len() / 50 + 1)).then_some(())?;
    let (mut stated, mut goals, mut sizes) = (None, 0, 0);
    for (propagator, guard) in flat.propagators() {
        propagator.certainties(&flat.domains, |statement| match statement {
            Statement::Allocation { problem, spots, met } => {
                let fixings = met.iter().map(|&met| FixingStatus::of(met, &flat.domains)).collect();
                stated = Some(Arc::new(Reading::stated(Arc::clone(problem), Arc::clone(spots), fixings)));
            }
            Statement::Linear { terms, .. }
                if terms.len() >= SHORTEST_GOAL && terms.iter().filter(|term| !is_boolean(term)).count() <= 1 =>
            {
                let is_count = terms.iter().all(|term| term.scale == 1);
                (goals, sizes) =
                    (goals + usize::from(!is_count && !flat.is_enforced(guard)), sizes + usize::from(is_count));
            }
            _ => {}
        });
    }
    let reading = stated.map_or_else(OnceLock::new, |stated| OnceLock::from(Some(stated)));
    (reading.get().is_some() || goals > 1 && sizes > 1).then(|| AllocationPlan(Arc::new(reading)))
}

pub(in crate::search) struct AllocationSubsolver {
    plan: AllocationPlan,
    /// With the most revenue that it has proposed or seen.
    started: Option<(Packer, i64)>,
    /// The hints are no plan, so it waits for a solution.
    is_waiting: bool,
}

impl AllocationSubsolver {
    pub fn new(plan: AllocationPlan) -> Self {
        Self { plan, started: None, is_waiting: false }
    }

    /// Says whether there is more to try.
    fn take_turn(&mut self, team: &mut Team) -> Option<bool> {
        let (problem, mut clock) = (Arc::clone(&team.problem), team.shared.clock());
        let read =
            || problem.invariants(&mut clock).and_then(|invariants| Reading::of(invariants, &mut clock)).map(Arc::new);
        let reading = self.plan.0.get_or_init(read).clone();
        team.spend(std::mem::take(&mut clock.ticks));
        let reading = &*reading?;
        let best = team.best().and_then(|best| reading.spots(&best.assignment()));
        let seen = best.as_ref().map_or(-1, |best| reading.problem.revenue(best));
        if self.started.is_none() {
            let Some(start) = best.or_else(|| reading.spots(&Assignment::of_values(&problem.hinted_values()))) else {
                return Some(!std::mem::replace(&mut self.is_waiting, true));
            };
            let (rest, seed) = (reading.rest(team.seed(), &mut clock), team.seed());
            team.spend(clock.ticks);
            let meter = &mut |ticks| team.spend(ticks) || !team.stopped();
            let packer = Packer::new(Arc::clone(&reading.problem), reading.fixings.clone(), &start, rest, seed, meter);
            self.started = Some((packer.ok()?, seen));
        }
        let (packer, revenue) = self.started.as_mut()?;
        *revenue = seen.max(*revenue);
        packer.step(&reading.rules, &mut TeamState { team, reading, revenue }).ok()
    }
}

impl<'a> Subsolver<'a> for AllocationSubsolver {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        Ok(if self.take_turn(team) == Some(true) { Turn::Continue } else { Turn::Finished })
    }

    fn name(&self) -> &'static str {
        "allocation"
    }

    fn share(&self) -> f64 {
        SHARE
    }

    fn is_ready(&self, team: &Team<'a>) -> bool {
        !self.is_waiting || self.started.is_some() || team.shared.gap().0.is_some()
    }
}

struct TeamState<'a, 't> {
    team: &'a mut Team<'t>,
    reading: &'a Reading,
    revenue: &'a mut i64,
}

impl Spend for TeamState<'_, '_> {
    fn spend(&mut self, work: u64) -> Result<(), Stopped> {
        if self.team.spend(work / WORK_PER_TICK + 1) || !self.team.stopped() { Ok(()) } else { Err(Stopped) }
    }
}

impl SharedState for TeamState<'_, '_> {
    fn best(&self) -> i64 {
        *self.revenue
    }

    fn propose(&mut self, spots: &Spots) {
        self.team.propose(self.reading.values(spots));
        *self.revenue = self.reading.problem.revenue(spots).max(*self.revenue);
    }
}
