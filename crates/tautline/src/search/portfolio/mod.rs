//! Several searches on one model. Each thread gives its *lanes* turns in proportion to their shares.

mod member;
mod shared;
mod team;

use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use std::{panic, thread};

pub(super) use member::Member;
pub(super) use shared::Shared;
pub use team::{Team, Turn, Worker};

use super::strategy::WorkerPlan;
use super::{Outcome, Problem, Progress, Settings, Solution, local, optimize};
use crate::Error;
use crate::propagate::Halt;

/// Turns start short, so that an easy model meets every lane soon, and grow to about 10 ms.
const FIRST_TURN: u64 = 50_000;
const LONGEST_TURN: u64 = 1_000_000;
/// Workers that take this much of the time leave the complete search to the first thread.
const DOMINANT_SHARE: f64 = 0.5;

/// One of the searches that a thread interleaves.
pub(super) trait Lane<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt>;

    /// Its claim on the thread's time; for a complete search, on what the workers leave. With 0 it runs only when all that have a claim have finished.
    fn share(&self) -> f64;

    /// The ticks that the thread spends on other lanes before this one starts.
    fn delay(&self) -> u64 {
        0
    }
}

struct WorkerLane {
    plan: WorkerPlan,
    worker: Option<Box<dyn Worker>>,
}

impl<'a> Lane<'a> for WorkerLane {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        Ok(self.worker.get_or_insert_with(|| (self.plan.make)(team)).run(team))
    }

    fn share(&self) -> f64 {
        self.plan.share
    }
}

/// Ends the run when a thread panics, so that the others do not search on.
struct EndOnPanic<'a>(&'a Shared<'a>);

impl Drop for EndOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.end();
        }
    }
}

pub(crate) fn solve(problem: &Problem, settings: Settings) -> Result<Outcome, Error> {
    let Settings { limits, threads, seed, on_solution, on_progress } = settings;
    let callbacks = Mutex::new((on_solution, on_progress));
    let listener = |progress: &Progress, solution: Option<&Solution>| {
        let (on_solution, on_progress) = &mut *callbacks.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(callback), Some(solution)) = (on_solution, solution) {
            callback(solution);
        }
        if let Some(callback) = on_progress {
            callback(progress);
        }
    };
    let shared = Shared::new(limits, problem.objective.as_ref(), &listener);
    let mut workers = problem.strategy.workers.clone();
    if problem.flat.infeasible {
        shared.prove();
    } else if problem.strategy.local_search {
        workers.extend(local::default_worker(problem));
    }

    let team = |thread: usize| Team::new(problem, &shared, thread, threads, seed);
    let mut first = team(0);
    if !problem.hints.is_empty() && !problem.flat.infeasible {
        first.propose_hints();
    }
    let work = |team| {
        let _guard = EndOnPanic(&shared);
        run_thread(team, &workers);
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do the job.
        let spawn = |thread| thread::Builder::new().spawn_scoped(scope, move || work(team(thread))).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        work(first);
        for other in others {
            other.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
    });
    shared.into_outcome()
}

/// A lane, with the time that it has had over its share.
struct Seat<'a> {
    lane: Box<dyn Lane<'a> + 'a>,
    is_worker: bool,
    used: f64,
}

/// The part of this thread's time that the unfinished workers leave to the complete searches.
fn share_left(seats: &[Seat], team: &Team) -> f64 {
    let shares = || seats.iter().filter(|seat| seat.is_worker).map(|seat| seat.lane.share());
    let taken: f64 = shares().sum();
    if shares().any(|share| share >= 1.0) || (team.thread() > 0 && taken >= DOMINANT_SHARE) {
        0.0
    } else if team.best().is_none() {
        // There may be no solution, which only the complete search can show.
        (1.0 - taken).max(taken / 2.0)
    } else {
        (1.0 - taken).max(0.0)
    }
}

fn run_thread<'a>(mut team: Team<'a>, workers: &[WorkerPlan]) {
    let seat = |lane, is_worker| Seat { lane, is_worker, used: 0.0 };
    let mut seats: Vec<Seat<'a>> =
        workers.iter().map(|plan| seat(Box::new(WorkerLane { plan: plan.clone(), worker: None }), true)).collect();
    let alone = workers.iter().map(|plan| plan.share).sum::<f64>() >= DOMINANT_SHARE || team.threads() == 1;
    seats.extend(optimize::lanes(&mut team, alone).into_iter().map(|lane| seat(lane, false)));

    // Ticks only estimate time, but they repeat. So time is used only where it decides the result anyway.
    let by_time = team.shared.limits.time.is_some() && team.shared.limits.work.is_none();
    let (mut elapsed, mut now) = (0, 0.0_f64);
    while !team.stopped() {
        let complete: f64 = seats.iter().filter(|seat| !seat.is_worker).map(|seat| seat.lane.share()).sum();
        let scale = share_left(&seats, &team) / complete.max(f64::MIN_POSITIVE);
        let share = |seat: &Seat| seat.lane.share() * if seat.is_worker { 1.0 } else { scale };
        let rank = |seat: &Seat| (share(seat) <= 0.0, seat.lane.delay() > elapsed, seat.used.max(now).to_bits());
        let Some(next) = (0..seats.len()).min_by_key(|&index| rank(&seats[index])) else { return };
        let seat = &mut seats[next];
        let share = share(seat);
        (team.turn_length, team.turn_spent) = ((elapsed / 4).clamp(FIRST_TURN, LONGEST_TURN), 0);
        let started = Instant::now();
        let turn = seat.lane.turn(&mut team);
        let cost = if by_time { started.elapsed().as_nanos() as u64 / 10 } else { team.turn_spent }.max(1);
        elapsed += cost;
        now = seat.used.max(now);
        seat.used = now + cost as f64 / share.max(1e-6);
        match turn {
            Ok(Turn::Continue) => {}
            Ok(Turn::Finished) => drop(seats.remove(next)),
            Err(halt) => team.shared.halt(halt),
        }
    }
}
