//! How one thread shares its time among its subsolvers.

use std::time::Instant;

use super::presolving::{Prepared, Presolving};
use super::{Subsolver, Team, Turn, Worker};
use crate::propagate::Halt;
use crate::search::optimize;
use crate::search::strategy::{DOMINANT_SHARE, WorkerPlan};
use crate::search::subsolvers::{AllocationSubsolver, Kind, Plan};
use crate::search::tree::TreeSubsolver;

/// Turns start short, so that an easy model meets every subsolver soon, and grow to about 10 ms.
const FIRST_TURN: u64 = 50_000;
const LONGEST_TURN: u64 = 1_000_000;
/// A worker's first turn outlasts its set-up, since the other subsolvers would take as long to set themselves up.
const FIRST_TURN_PER_SETUP: u64 = 3;
/// Workers whose shares add up to more than all still leave this to the complete search, which alone may find a proof.
const LEAST_SHARE: f64 = 0.02;

struct WorkerSubsolver {
    plan: WorkerPlan,
    worker: Option<Box<dyn Worker>>,
}

impl<'a> Subsolver<'a> for WorkerSubsolver {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let worker = self.worker.get_or_insert_with(|| {
            let worker = (self.plan.make)(team);
            team.turn_length += FIRST_TURN_PER_SETUP * team.turn_spent;
            worker
        });
        Ok(worker.run(team))
    }

    fn name(&self) -> &'static str {
        "worker"
    }

    fn share(&self) -> f64 {
        self.plan.share
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// A worker or a relaxation of the strategy.
    User,
    Subsolver(Kind),
    Complete,
}

/// A subsolver, with the time that it has had over its share.
struct Scheduled<'a> {
    subsolver: Box<dyn Subsolver<'a> + 'a>,
    origin: Origin,
    /// Its place in `Schedule::teams`.
    team: usize,
    used: f64,
}

/// Gives the main search of a small model one short turn, which ends even in the middle of propagation.
pub(super) fn open(team: &mut Team, ticks: u64) {
    (team.turn_length, team.most_ticks) = (ticks, ticks);
    let first = optimize::subsolvers(team, true).into_iter().next();
    first.iter().for_each(|subsolver| team.shared.credit(subsolver.name()));
    match first.filter(|_| !team.stopped()).map(|mut subsolver| subsolver.turn(team)) {
        Some(Err(Halt::Interrupted) | Ok(_)) | None => {}
        Some(Err(halt)) => team.shared.halt(halt),
    }
    team.most_ticks = u64::MAX;
}

pub(super) struct Schedule<'a, 'p> {
    /// The links to the stated model and, once there is one, to the presolved model.
    teams: Vec<Team<'a>>,
    entries: Vec<Scheduled<'a>>,
    presolving: &'p Presolving<'a>,
    /// When this thread turns to the presolved model, unless it has.
    presolve_at: Option<u64>,
    elapsed: u64,
    /// The part of that which the complete searches have had.
    searched: u64,
    now: f64,
}

impl<'a, 'p> Schedule<'a, 'p> {
    pub fn new(team: Team<'a>, presolving: &'p Presolving<'a>) -> Self {
        let strategy = team.problem.strategy();
        let mut this = Self {
            teams: vec![team],
            entries: Vec::new(),
            presolving,
            presolve_at: presolving.due,
            elapsed: 0,
            searched: 0,
            now: 0.0,
        };
        strategy.workers.iter().for_each(|plan| this.schedule(Plan::Worker(plan.clone()), Origin::User));
        strategy.trees.iter().for_each(|plan| this.schedule(Plan::Tree(plan.clone()), Origin::User));
        if presolving.due == Some(0) {
            this.presolve_at = None;
            this.turn_to(presolving.presolved());
            this.schedule_all(presolving.presolved(), |_| true);
        } else {
            this.schedule_all(&presolving.stated, |_| true);
        }
        this
    }

    fn turn_to(&mut self, prepared: &Prepared<'a>) {
        if prepared.problem.is_presolved() {
            let team = self.teams[0].for_problem(prepared.problem.clone());
            self.teams.push(team);
        }
    }

    fn schedule(&mut self, plan: Plan, origin: Origin) {
        let subsolver: Box<dyn Subsolver<'a>> = match plan {
            Plan::Worker(plan) => Box::new(WorkerSubsolver { plan, worker: None }),
            Plan::Tree(plan) => Box::new(TreeSubsolver::new(plan)),
            Plan::Allocation(plan) => Box::new(AllocationSubsolver::new(plan)),
        };
        self.entries.push(Scheduled { subsolver, origin, team: self.teams.len() - 1, used: 0.0 });
    }

    /// Schedules the wanted subsolvers and the complete searches of the latest model, in the place of their like.
    fn schedule_all(&mut self, prepared: &Prepared<'a>, is_wanted: impl Fn(Kind) -> bool) {
        let team = self.teams.len() - 1;
        self.entries.retain(|entry| entry.origin != Origin::Complete || entry.team == team);
        for subsolver in prepared.subsolvers.iter().filter(|subsolver| is_wanted(subsolver.kind)) {
            self.entries.retain(|entry| entry.origin != Origin::Subsolver(subsolver.kind));
            self.schedule(subsolver.plan.clone(), Origin::Subsolver(subsolver.kind));
        }
        if self.entries.iter().any(|entry| entry.origin == Origin::Complete) {
            return;
        }
        // What is only suspected of a model must not decide which searches it gets.
        let certain = self.entries.iter().filter(|entry| entry.origin != Origin::Subsolver(Kind::SourcingInRows));
        let alone = certain.map(|entry| entry.subsolver.share()).sum::<f64>() >= DOMINANT_SHARE
            || self.teams[team].threads() == 1;
        let subsolvers = optimize::subsolvers(&mut self.teams[team], alone);
        self.entries.extend(subsolvers.into_iter().map(|subsolver| Scheduled {
            subsolver,
            origin: Origin::Complete,
            team,
            used: 0.0,
        }));
    }

    /// A subsolver that is running goes on, unless presolve has found more for it to see.
    fn change_to_presolved(&mut self) {
        self.presolve_at = None;
        let presolving = self.presolving;
        let prepared = presolving.presolved();
        let is_new = |kind: Kind| presolving.stated.subsolvers.iter().all(|subsolver| subsolver.kind != kind);
        self.turn_to(prepared);
        self.schedule_all(prepared, |kind| is_new(kind) || kind.gains_from(&prepared.reductions));
    }

    fn worker_shares(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().filter(|entry| entry.origin != Origin::Complete).map(|entry| entry.subsolver.share())
    }

    /// The part of this thread's time that the unfinished workers leave to the complete searches.
    fn share_left(&self) -> f64 {
        let (taken, team): (f64, _) = (self.worker_shares().sum(), &self.teams[0]);
        if self.worker_shares().any(|share| share >= 1.0) || (team.thread() > 0 && taken >= DOMINANT_SHARE) {
            0.0
        } else if team.shared.best().is_none() {
            // There may be no solution, which only the complete search can show.
            (1.0 - taken).max(taken / 2.0)
        } else {
            (1.0 - taken).max(LEAST_SHARE)
        }
    }

    pub fn run(mut self) {
        // Ticks only estimate time, but they repeat. So time is used only where it decides the result anyway.
        let shared = self.teams[0].shared;
        let by_time = shared.limits.time.is_some() && shared.limits.work.is_none();
        while !self.teams.iter_mut().any(Team::stopped) {
            let left = self.share_left();
            let is_specialised = self.worker_shares().sum::<f64>() >= DOMINANT_SHARE;
            self.teams.iter_mut().for_each(|team| team.is_specialised = is_specialised);
            // The head start is for workers and subsolvers, and ends with them.
            let is_due = |due| self.elapsed >= due && left > 0.0 || self.worker_shares().next().is_none();
            if self.presolve_at.is_some_and(|due| is_due(due) || self.presolving.is_done()) {
                self.change_to_presolved();
                continue;
            }
            let is_ready = |entry: &Scheduled<'a>| entry.subsolver.is_ready(&self.teams[entry.team]);
            let complete = self.entries.iter().filter(|entry| entry.origin == Origin::Complete && is_ready(entry));
            let scale = left / complete.map(|entry| entry.subsolver.share()).sum::<f64>().max(f64::MIN_POSITIVE);
            let share = |entry: &Scheduled| {
                entry.subsolver.share() * if entry.origin == Origin::Complete { scale } else { 1.0 }
            };
            // Side searches wait for presolve, after which they would have to be set up again.
            let searched = if self.presolve_at.is_some() { 0 } else { self.searched };
            let rank = |entry: &Scheduled| {
                (share(entry) <= 0.0, entry.subsolver.delay() > searched, entry.used.max(self.now).to_bits())
            };
            let Some(next) = (0..self.entries.len())
                .filter(|&index| is_ready(&self.entries[index]))
                .min_by_key(|&index| rank(&self.entries[index]))
            else {
                return;
            };
            let entry = &mut self.entries[next];
            let (share, team) = (share(entry), &mut self.teams[entry.team]);
            (team.turn_length, team.turn_spent) = ((self.elapsed / 4).clamp(FIRST_TURN, LONGEST_TURN), 0);
            shared.credit(if let Origin::Subsolver(kind) = entry.origin {
                kind.name()
            } else {
                entry.subsolver.name()
            });
            let started = Instant::now();
            let turn = entry.subsolver.turn(team);
            let cost = if by_time { started.elapsed().as_nanos() as u64 / 10 } else { team.turn_spent }.max(1);
            self.elapsed += cost;
            self.searched += if entry.origin == Origin::Complete { cost } else { 0 };
            self.now = entry.used.max(self.now);
            entry.used = self.now + cost as f64 / share.max(1e-6);
            match turn {
                Ok(Turn::Continue) => {}
                Ok(Turn::Finished) => drop(self.entries.remove(next)),
                Err(halt) => shared.halt(halt),
            }
        }
    }
}
