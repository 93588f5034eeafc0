//! Local search on any model as a subsolver, which gets time for as long as it finds the better solutions.

use std::sync::Arc;

use crate::domain::{Assignment, IntVar};
use crate::local::{Driver, General};
use crate::propagate::Halt;
use crate::search::portfolio::{Subsolver, Team, Turn};

/// It waits for so many ticks of complete search, and more for each part of the model's size.
const DELAY: (u64, u64) = (1_000_000, 30);
/// The ticks of the first run, for each input. Each run of a driver is longer than its last by the factor.
const FIRST_RUN: u64 = 3000;
const GROWTH: f64 = 1.6;
/// It works this many times as long as the last proposal took before it makes the next.
const WORK_PER_PROPOSAL: u64 = 10;
/// After this many refusals in a row, the model has something that it does not see.
const MOST_REFUSALS: u32 = 10;
/// A run that would last past this part of the limit is hurried.
const LAST_END: f64 = 0.98;
const LEAST_SHARE: f64 = 0.03;
const MOST_SHARE: f64 = 12.0;
const SEQUENCE_SHARE: f64 = 3.0;

/// What is known of one driver.
struct Record {
    driver: Driver,
    length: f64,
    /// Its claim on this subsolver's time, and the time that it has had over that.
    share: f64,
    used: f64,
}

struct Run {
    record: usize,
    ticks: u64,
    /// The part of the limit that was used at its start.
    started: Option<f64>,
    has_paid: bool,
}

pub(super) struct LocalSubsolver {
    search: Option<General>,
    delay: u64,
    is_wanted: bool,
    records: [Record; 2],
    run: Option<Run>,
    /// The objective of the last solution that it found.
    own_best: Option<i64>,
    has_started: bool,
    ticks_to_proposal: u64,
    refusals: u32,
}

impl LocalSubsolver {
    pub fn new(team: &Team) -> Self {
        let (problem, record) = (&team.problem, |driver, share| Record { driver, length: 0.0, share, used: 0.0 });
        let annealing = if problem.objective().is_some() { 0.2 } else { LEAST_SHARE };
        Self {
            search: None,
            delay: DELAY.0 + DELAY.1 * problem.flat.size(),
            is_wanted: !problem.strategy().moves.is_empty(),
            records: [record(Driver::Weighting, 0.2), record(Driver::Annealing, annealing)],
            run: None,
            own_best: None,
            has_started: false,
            ticks_to_proposal: 0,
            refusals: 0,
        }
    }

    fn make(&mut self, team: &mut Team) -> Option<General> {
        let (problem, mut clock) = (Arc::clone(&team.problem), team.shared.clock());
        let moves = problem.strategy().moves.iter().map(|make| make()).collect();
        let search = problem.invariants(&mut clock).and_then(|all| General::new(&all, moves, team.seed(), &mut clock));
        team.spend(clock.ticks);
        let search = search?;
        self.records.iter_mut().for_each(|record| record.length = (FIRST_RUN * (search.size() as u64 + 30)) as f64);
        if search.has_sequences() && problem.objective().is_some() {
            (self.records[0].share, self.records[1].share) = (LEAST_SHARE, SEQUENCE_SHARE);
        }
        Some(search)
    }

    fn start(&mut self, search: &mut General, team: &Team) -> Option<Run> {
        // Weighting is the better at finding a first solution.
        let due = |record: &Record| record.used + record.length / record.share;
        let record = usize::from(self.has_started && due(&self.records[1]) < due(&self.records[0]));
        team.shared.gap().0.into_iter().for_each(|best| search.beat(best));
        let first = || (!self.has_started).then(|| team.problem.hinted_values());
        let values = team.best().map(|best| best.raw_values().to_vec()).or_else(first);
        self.has_started =
            search.start(self.records[record].driver, values.as_deref().map(Assignment::of_values).as_ref());
        self.has_started.then(|| Run { record, ticks: 0, started: team.progress(), has_paid: false })
    }

    fn propose(&mut self, values: Vec<(IntVar, i64)>, search: &mut General, team: &mut Team) -> bool {
        let (before, best) = (team.turn_spent, team.shared.gap().0);
        let is_taken = team.propose(values).is_some();
        self.ticks_to_proposal = WORK_PER_PROPOSAL * (team.turn_spent - before);
        if is_taken {
            (self.refusals, self.own_best) = (0, team.shared.gap().0);
        } else if best == team.shared.gap().0 {
            self.refusals += 1;
            search.retreat(best.unwrap_or(i64::MAX));
        }
        is_taken
    }

    fn conclude(&mut self, run: &Run, team: &Team) {
        let leads = self.own_best.is_some() && self.own_best == team.shared.gap().0;
        let record = &mut self.records[run.record];
        record.used += run.ticks as f64 / record.share;
        record.length *= GROWTH;
        let factor = if run.has_paid {
            2.0
        } else if leads {
            0.85
        } else {
            0.5
        };
        record.share = (record.share * factor).clamp(LEAST_SHARE / 2.0, MOST_SHARE);
    }

    /// `None` if it cannot go on.
    fn take_turn(&mut self, search: &mut General, team: &mut Team) -> Option<()> {
        let mut goes_on = true;
        while goes_on {
            let mut run = self.run.take().or_else(|| self.start(search, team))?;
            team.shared.gap().0.into_iter().for_each(|best| search.beat(best));
            let by_limit = team
                .progress()
                .zip(run.started)
                .map_or(0.0, |(now, start)| (now - start) / (LAST_END - start).max(0.01));
            let (length, mut stage) = (self.records[run.record].length, 0.0);
            while goes_on && stage < 1.0 {
                stage = by_limit.max(run.ticks as f64 / length).min(1.0);
                stage = if search.advance(stage) { stage } else { 1.0 };
                let ticks = 1 + search.take_ticks();
                (run.ticks, self.ticks_to_proposal) = (run.ticks + ticks, self.ticks_to_proposal.saturating_sub(ticks));
                goes_on = team.spend(ticks) && (self.own_best.is_some() || !search.has_found());
            }
            if let Some(values) =
                (stage >= 1.0 || self.ticks_to_proposal == 0 || team.stopped()).then(|| search.take_found()).flatten()
            {
                run.has_paid |= self.propose(values, search, team);
            }
            if stage >= 1.0 { self.conclude(&run, team) } else { self.run = Some(run) }
        }
        (self.refusals < MOST_REFUSALS).then_some(())
    }
}

impl<'a> Subsolver<'a> for LocalSubsolver {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let search = self.search.take().or_else(|| self.make(team));
        self.search = search.and_then(|mut search| self.take_turn(&mut search, team).map(|()| search));
        Ok(if self.search.is_some() { Turn::Continue } else { Turn::Finished })
    }

    fn name(&self) -> &'static str {
        "local search"
    }

    fn share(&self) -> f64 {
        self.records.iter().map(|record| record.share).sum()
    }

    /// Beside a search made for the model's structure it only looks for a first solution.
    fn is_ready(&self, team: &Team<'a>) -> bool {
        self.is_wanted || !team.is_specialised || team.shared.gap().0.is_none()
    }

    fn delay(&self) -> u64 {
        self.delay
    }
}
