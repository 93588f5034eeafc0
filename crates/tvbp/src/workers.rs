//! Runs the paper's searches and the bounds in the engine's portfolio.

use std::sync::Arc;

use tautline::internals::allocation::{
    Allocation, Holders, Meter, SharedState, Spend, Spots, Stopped, Tightening, WORK_PER_TICK,
};
use tautline::{BoolVar, IntVar, Strategy, Team, Turn, Worker};

use crate::bound::{Guarantees, LinearBound};
use crate::compile::Variables;
use crate::routes::{Routes, feasible_flow};
use crate::search::freezing::Freezing;
use crate::search::rounding::Rounding;
use crate::{Bound, Method};

/// The shares of the first thread's time. The complete search gets the rest.
const SEARCH_SHARE: f64 = 0.7;
const BOUND_SHARE: f64 = 0.27;

/// For a method that is neither the engine's local search nor a brancher.
pub(crate) fn add_search(strategy: &mut Strategy, method: Method, vars: Arc<Variables>) {
    strategy.worker(SEARCH_SHARE, move |team| {
        let (rng, week) = (fastrand::Rng::with_seed(team.seed()), (team.thread() == 0).then(|| vars.week(team)));
        let meter = &mut |ticks| goes_on(team, ticks);
        let job = week.and_then(|week| match method {
            Method::LpRounding => Some(Job::Round(Box::new(Rounding::new(week, meter)?))),
            _ => Some(Job::Freeze(Box::new(Freezing::new(relaxation(week, meter)?)))),
        });
        MethodWorker { job, vars: Arc::clone(&vars), rng }
    });
}

/// `week` gives the week as the model leaves it.
pub(crate) fn add_bound(
    strategy: &mut Strategy,
    bound: Bound,
    week: impl Fn(&Team) -> Arc<Allocation> + Send + Sync + 'static,
    met: Arc<[BoolVar]>,
    revenue: IntVar,
) {
    let week = move |team: &Team| (team.thread() == 0).then(|| week(team));
    let tightening = match bound {
        Bound::Lp => {
            let guarantees = move |team: &mut Team| relaxation(week(team)?, &mut |ticks| goes_on(team, ticks));
            strategy.relaxation(BOUND_SHARE, move |team| Some(LinearBound { guarantees: guarantees(team)?, revenue }));
            return;
        }
        Bound::Capacities => Tightening::None,
        Bound::Regrets => Tightening::Regrets,
        Bound::Branching => Tightening::Branching,
    };
    strategy.relaxation(BOUND_SHARE, move |team| {
        let links: Vec<IntVar> = met.iter().map(|met| met.as_int()).collect();
        team.lagrangian(-revenue, &links, Holders::new(week(team)?, tightening, Arc::clone(&met), revenue))
    });
}

/// Counts ticks of work that cannot pause at the end of a turn, and says whether the search goes on.
pub(crate) fn goes_on(team: &mut Team, ticks: u64) -> bool {
    team.spend(ticks) || !team.stopped()
}

pub(crate) fn relaxation(week: Arc<Allocation>, meter: Meter) -> Option<Guarantees> {
    let (routes, network) = Routes::new(&week, meter).ok()?;
    Some(Guarantees::new(week, Arc::new(routes), feasible_flow(&network, meter).ok()?.ok()?))
}

enum Job {
    Round(Box<Rounding>),
    Freeze(Box<Freezing>),
}

struct MethodWorker {
    job: Option<Job>,
    vars: Arc<Variables>,
    rng: fastrand::Rng,
}

impl Worker for MethodWorker {
    fn run(&mut self, team: &mut Team) -> Turn {
        let shared = &mut TeamState { team, vars: &self.vars, rng: &mut self.rng };
        let goes_on = match &mut self.job {
            Some(Job::Round(rounding)) => rounding.step(shared),
            Some(Job::Freeze(freezing)) => freezing.step(shared),
            None => Ok(false),
        };
        if goes_on == Ok(true) { Turn::Continue } else { Turn::Finished }
    }
}

struct TeamState<'a, 't> {
    team: &'a mut Team<'t>,
    vars: &'a Variables,
    rng: &'a mut fastrand::Rng,
}

impl Spend for TeamState<'_, '_> {
    fn spend(&mut self, work: u64) -> Result<(), Stopped> {
        if goes_on(self.team, work / WORK_PER_TICK + 1) { Ok(()) } else { Err(Stopped) }
    }
}

impl SharedState for TeamState<'_, '_> {
    fn best(&self) -> i64 {
        self.team.best().and_then(|best| best.objective()).unwrap_or(-1)
    }

    /// If a constraint of the user's refuses the plan, the engine gets to rebuild some of its packages: first those that
    /// earn nothing, then with them one that is met, and then ever more.
    fn propose(&mut self, spots: &Spots) {
        let week = &self.vars.week;
        let revenue = week.revenue(spots);
        let mut is_settled = |kept: &[usize]| {
            let values = kept.iter().flat_map(|&package| spots[package].iter().map(move |&at| (package, at)));
            let values = values.map(|(package, at)| (self.vars.spots[package][at].as_int(), 1));
            self.team.propose(values).is_some()
                || self.team.best().and_then(|best| best.objective()) >= Some(revenue)
                || self.team.stopped()
        };
        let mut kept: Vec<usize> = (0..spots.len()).collect();
        if is_settled(&kept) {
            return;
        }
        kept.retain(|&package| week.is_met(&week.holders[package], &spots[package]));
        for rebuilt in [0, 1, 1, 1, 1, kept.len().div_ceil(10), 2 * kept.len() / 5] {
            self.rng.shuffle(&mut kept);
            if is_settled(&kept[rebuilt.min(kept.len())..]) {
                return;
            }
        }
    }
}
