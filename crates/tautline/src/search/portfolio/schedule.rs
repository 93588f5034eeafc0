//! How one thread shares its time among its lanes.

use std::time::Instant;

use super::presolving::{Presolving, Staffed};
use super::{Lane, Team, Turn, Worker};
use crate::propagate::Halt;
use crate::search::optimize;
use crate::search::strategy::{DOMINANT_SHARE, WorkerPlan};
use crate::search::subsolvers::{AllocationLane, Kind, Plan};
use crate::search::tree::TreeLane;

/// Turns start short, so that an easy model meets every lane soon, and grow to about 10 ms.
const FIRST_TURN: u64 = 50_000;
const LONGEST_TURN: u64 = 1_000_000;
/// A worker's first turn outlasts its set-up, since the other lanes would take as long to set themselves up.
const FIRST_TURN_PER_SETUP: u64 = 3;
/// Workers whose shares add up to more than all still leave this to the complete search, which alone may find a proof.
const LEAST_SHARE: f64 = 0.02;

struct WorkerLane {
    plan: WorkerPlan,
    worker: Option<Box<dyn Worker>>,
}

impl<'a> Lane<'a> for WorkerLane {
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

/// A lane, with the time that it has had over its share.
struct Seat<'a> {
    lane: Box<dyn Lane<'a> + 'a>,
    origin: Origin,
    /// Its place in `Schedule::teams`.
    team: usize,
    used: f64,
}

/// Gives the main search of a small model one short turn, which ends even in the middle of propagation.
pub(super) fn open(team: &mut Team, ticks: u64) {
    (team.turn_length, team.most_ticks) = (ticks, ticks);
    let first = optimize::lanes(team, true).into_iter().next();
    first.iter().for_each(|lane| team.shared.credit(lane.name()));
    match first.filter(|_| !team.stopped()).map(|mut lane| lane.turn(team)) {
        Some(Err(Halt::Interrupted) | Ok(_)) | None => {}
        Some(Err(halt)) => team.shared.halt(halt),
    }
    team.most_ticks = u64::MAX;
}

pub(super) struct Schedule<'a, 'p> {
    /// The links to the stated model and, once there is one, to the presolved model.
    teams: Vec<Team<'a>>,
    seats: Vec<Seat<'a>>,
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
            seats: Vec::new(),
            presolving,
            presolve_at: presolving.due,
            elapsed: 0,
            searched: 0,
            now: 0.0,
        };
        strategy.workers.iter().for_each(|plan| this.seat(Plan::Worker(plan.clone()), Origin::User));
        strategy.trees.iter().for_each(|plan| this.seat(Plan::Tree(plan.clone()), Origin::User));
        if presolving.due == Some(0) {
            this.presolve_at = None;
            this.turn_to(presolving.presolved());
            this.staff(presolving.presolved(), |_| true);
        } else {
            this.staff(&presolving.stated, |_| true);
        }
        this
    }

    fn turn_to(&mut self, staffed: &Staffed<'a>) {
        if staffed.problem.is_presolved() {
            let team = self.teams[0].for_problem(staffed.problem.clone());
            self.teams.push(team);
        }
    }

    fn seat(&mut self, plan: Plan, origin: Origin) {
        let lane: Box<dyn Lane<'a>> = match plan {
            Plan::Worker(plan) => Box::new(WorkerLane { plan, worker: None }),
            Plan::Tree(plan) => Box::new(TreeLane::new(plan)),
            Plan::Allocation(plan) => Box::new(AllocationLane::new(plan)),
        };
        self.seats.push(Seat { lane, origin, team: self.teams.len() - 1, used: 0.0 });
    }

    /// Seats the wanted subsolvers and the complete searches of the latest model, in the place of their like.
    fn staff(&mut self, staffed: &Staffed<'a>, is_wanted: impl Fn(Kind) -> bool) {
        let team = self.teams.len() - 1;
        self.seats.retain(|seat| seat.origin != Origin::Complete || seat.team == team);
        for subsolver in staffed.subsolvers.iter().filter(|subsolver| is_wanted(subsolver.kind)) {
            self.seats.retain(|seat| seat.origin != Origin::Subsolver(subsolver.kind));
            self.seat(subsolver.plan.clone(), Origin::Subsolver(subsolver.kind));
        }
        if self.seats.iter().any(|seat| seat.origin == Origin::Complete) {
            return;
        }
        // What is only suspected of a model must not decide which searches it gets.
        let certain = self.seats.iter().filter(|seat| seat.origin != Origin::Subsolver(Kind::SourcingInRows));
        let alone =
            certain.map(|seat| seat.lane.share()).sum::<f64>() >= DOMINANT_SHARE || self.teams[team].threads() == 1;
        let lanes = optimize::lanes(&mut self.teams[team], alone);
        self.seats.extend(lanes.into_iter().map(|lane| Seat { lane, origin: Origin::Complete, team, used: 0.0 }));
    }

    /// A subsolver that is running goes on, unless presolve has found more for it to see.
    fn change_to_presolved(&mut self) {
        self.presolve_at = None;
        let presolving = self.presolving;
        let staffed = presolving.presolved();
        let is_new = |kind: Kind| presolving.stated.subsolvers.iter().all(|subsolver| subsolver.kind != kind);
        self.turn_to(staffed);
        self.staff(staffed, |kind| is_new(kind) || kind.gains_from(&staffed.reductions));
    }

    fn worker_shares(&self) -> impl Iterator<Item = f64> {
        self.seats.iter().filter(|seat| seat.origin != Origin::Complete).map(|seat| seat.lane.share())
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
            let is_ready = |seat: &Seat<'a>| seat.lane.is_ready(&self.teams[seat.team]);
            let complete = self.seats.iter().filter(|seat| seat.origin == Origin::Complete && is_ready(seat));
            let scale = left / complete.map(|seat| seat.lane.share()).sum::<f64>().max(f64::MIN_POSITIVE);
            let share = |seat: &Seat| seat.lane.share() * if seat.origin == Origin::Complete { scale } else { 1.0 };
            // Side searches wait for presolve, after which they would have to be set up again.
            let searched = if self.presolve_at.is_some() { 0 } else { self.searched };
            let rank =
                |seat: &Seat| (share(seat) <= 0.0, seat.lane.delay() > searched, seat.used.max(self.now).to_bits());
            let Some(next) = (0..self.seats.len())
                .filter(|&index| is_ready(&self.seats[index]))
                .min_by_key(|&index| rank(&self.seats[index]))
            else {
                return;
            };
            let seat = &mut self.seats[next];
            let (share, team) = (share(seat), &mut self.teams[seat.team]);
            (team.turn_length, team.turn_spent) = ((self.elapsed / 4).clamp(FIRST_TURN, LONGEST_TURN), 0);
            shared.credit(if let Origin::Subsolver(kind) = seat.origin { kind.name() } else { seat.lane.name() });
            let started = Instant::now();
            let turn = seat.lane.turn(team);
            let cost = if by_time { started.elapsed().as_nanos() as u64 / 10 } else { team.turn_spent }.max(1);
            self.elapsed += cost;
            self.searched += if seat.origin == Origin::Complete { cost } else { 0 };
            self.now = seat.used.max(self.now);
            seat.used = self.now + cost as f64 / share.max(1e-6);
            match turn {
                Ok(Turn::Continue) => {}
                Ok(Turn::Finished) => drop(self.seats.remove(next)),
                Err(halt) => shared.halt(halt),
            }
        }
    }
}
