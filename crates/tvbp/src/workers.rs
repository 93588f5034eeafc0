//! Runs the searches and the bounds in the engine's portfolio.

use std::sync::Arc;

use tautline::{BoolVar, IntVar, Strategy, Team, Turn, Worker};

use crate::bound::guarantees::{Guarantees, LinearBound};
use crate::bound::packages::Packages;
use crate::desk::{Desk, Meter, Spend, Stopped, WORK_PER_TICK};
use crate::routes::{Routes, feasible_flow};
use crate::search::freezing::Freezing;
use crate::search::packer::Packer;
use crate::search::rounding::Rounding;
use crate::week::{Fate, Spots, Week};
use crate::{Bound, Method, Options};

/// The shares of a thread's time. Only the first thread has a bound to prove, and the complete search gets the rest.
const SEARCH_SHARE: f64 = 0.7;
const BOUND_SHARE: f64 = 0.27;

/// The week as the user's constraints on single variables leave it.
pub(crate) struct Brief {
    pub week: Arc<Week>,
    pub fates: Vec<Fate>,
    /// Some plan of that week.
    pub start: Spots,
}

/// How a model writes plans in its variables.
pub(crate) trait Encoding: Send + Sync + 'static {
    /// None if there is no plan, or no better one.
    fn brief(&self, team: &mut Team) -> Option<Brief>;

    /// The values that give a package its breaks.
    fn values(&self, package: usize, own: &[usize]) -> Vec<(IntVar, i64)>;

    fn week(&self) -> &Week;
}

/// Adds the search and the bound that `options` asks for.
pub(crate) fn install(
    strategy: &mut Strategy,
    options: &Options,
    encoding: Arc<dyn Encoding>,
    met: Arc<[BoolVar]>,
    revenue: IntVar,
) {
    let (Options { method, bound }, for_search) = (options.clone(), Arc::clone(&encoding));
    strategy.worker(SEARCH_SHARE, move |team| {
        team.prove_bound(for_search.week().total_price());
        let brief = (method == Method::Annealing || team.thread() == 0).then(|| for_search.brief(team)).flatten();
        let (mut rng, seed) = (fastrand::Rng::with_seed(team.seed()), team.seed());
        if let Some(brief) = brief.as_ref().filter(|_| team.best().is_none()) {
            TeamDesk { team, encoding: &*for_search, rng: &mut rng }.propose(&brief.start);
        }
        let job = brief.filter(|_| !team.stopped()).and_then(|brief| {
            let meter = &mut |ticks| goes_on(team, ticks);
            Some(match method {
                Method::Annealing => {
                    Job::Pack(Box::new(Packer::new(brief.week, brief.fates, &brief.start, seed, meter).ok()?))
                }
                Method::LpRounding => Job::Round(Box::new(Rounding::new(brief.week, meter)?)),
                Method::Freezing => Job::Freeze(Box::new(Freezing::new(relaxation(brief.week, meter)?))),
                Method::BranchAndMove | Method::Complete => return None,
            })
        });
        Employee { job, encoding: Arc::clone(&for_search), rng }
    });
    let week = move |team: &mut Team| Some((team.thread() == 0).then(|| encoding.brief(team))??.week);
    if bound == Bound::Lp {
        strategy.relaxation(BOUND_SHARE, move |team| {
            Some(LinearBound { guarantees: relaxation(week(team)?, &mut |ticks| goes_on(team, ticks))?, revenue })
        });
    } else {
        strategy.relaxation(BOUND_SHARE, move |team| {
            let links: Vec<IntVar> = met.iter().map(|met| met.as_int()).collect();
            let packages = Packages::new(week(team)?, bound, Arc::clone(&met), revenue);
            team.lagrangian(-revenue, &links, packages)
        });
    }
}

/// Counts ticks of work that cannot pause at the end of a turn, and says whether the search goes on.
pub(crate) fn goes_on(team: &mut Team, ticks: u64) -> bool {
    team.spend(ticks) || !team.stopped()
}

pub(crate) fn relaxation(week: Arc<Week>, meter: Meter) -> Option<Guarantees> {
    let (routes, network) = Routes::new(&week, meter).ok()?;
    Some(Guarantees::new(week, Arc::new(routes), feasible_flow(&network, meter).ok()?.ok()?))
}

enum Job {
    Pack(Box<Packer>),
    Round(Box<Rounding>),
    Freeze(Box<Freezing>),
}

struct Employee {
    job: Option<Job>,
    encoding: Arc<dyn Encoding>,
    rng: fastrand::Rng,
}

impl Worker for Employee {
    fn run(&mut self, team: &mut Team) -> Turn {
        let desk = &mut TeamDesk { team, encoding: &*self.encoding, rng: &mut self.rng };
        let goes_on = match &mut self.job {
            Some(Job::Pack(packer)) => packer.step(desk),
            Some(Job::Round(rounding)) => rounding.step(desk),
            Some(Job::Freeze(freezing)) => freezing.step(desk),
            None => Ok(false),
        };
        if goes_on == Ok(true) { Turn::Continue } else { Turn::Finished }
    }
}

struct TeamDesk<'a, 't> {
    team: &'a mut Team<'t>,
    encoding: &'a dyn Encoding,
    rng: &'a mut fastrand::Rng,
}

impl Spend for TeamDesk<'_, '_> {
    fn spend(&mut self, work: u64) -> Result<(), Stopped> {
        if goes_on(self.team, work / WORK_PER_TICK + 1) { Ok(()) } else { Err(Stopped) }
    }
}

impl Desk for TeamDesk<'_, '_> {
    fn best(&self) -> i64 {
        self.team.best().and_then(|best| best.objective()).unwrap_or(-1)
    }

    /// If a constraint of the user's refuses the plan, the engine gets to rebuild some of its packages: first those that
    /// earn nothing, then with them one that is met, and then ever more.
    fn propose(&mut self, spots: &Spots) {
        let week = self.encoding.week();
        let revenue = week.revenue(spots);
        let mut is_settled = |kept: &[usize]| {
            let values = kept.iter().flat_map(|&package| self.encoding.values(package, &spots[package]));
            self.team.propose(values).is_some()
                || self.team.best().and_then(|best| best.objective()) >= Some(revenue)
                || self.team.stopped()
        };
        let mut kept: Vec<usize> = (0..spots.len()).collect();
        if is_settled(&kept) {
            return;
        }
        kept.retain(|&package| week.is_met(&week.offers[package], &spots[package]));
        for rebuilt in [0, 1, 1, 1, 1, kept.len().div_ceil(10), 2 * kept.len() / 5] {
            self.rng.shuffle(&mut kept);
            if is_settled(&kept[rebuilt.min(kept.len())..]) {
                return;
            }
        }
    }
}
