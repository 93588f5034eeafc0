//! Large-neighbourhood search (Shaw 1998): keep most of the best solution, and search the rest briefly for a better one.

use std::sync::Arc;

use super::selection::{Kind, Selector};
use super::{RootLp, TimeShare};
use crate::domain::Lit;
use crate::propagate::Halt;
use crate::relax::linear::Lp;
use crate::search::Solution;
use crate::search::paced_lp::{PacedLp, Use};
use crate::search::portfolio::{Member, Subsolver, Team, Turn};
use crate::search::searcher::{Role, Verdict};

/// As a side search it waits about 100 ms.
const DELAY: u64 = 10_000_000;
/// Where conflicts are costly, a search ends after this many ticks, so that the other subsolvers get their turns.
const LONGEST_SEARCH: u64 = 10_000_000;
const FIRST_BUDGET: f64 = 100.0;
const LARGEST_BUDGET: f64 = 5000.0;

/// How a neighbourhood is chosen.
#[derive(Clone, Copy)]
enum Choice {
    /// From the best solution.
    Near(Kind),
    /// From the point of the linear relaxation, with this noise on the reduced costs, and perhaps the best solution too.
    Relaxed { noise: f64, agrees_with_best: bool },
}

const RELAXED_CHOICES: [Choice; 3] = [
    Choice::Relaxed { noise: 0.3, agrees_with_best: false },
    Choice::Relaxed { noise: 0.3, agrees_with_best: true },
    Choice::Relaxed { noise: 3.0, agrees_with_best: true },
];

/// What is known of one choice.
struct Record {
    choice: Choice,
    /// The part of the variables that it frees. That settles where half the searches finish.
    freed: f64,
    /// Its claim on the time, which follows what it finds, and the time that it has had over that.
    time_share: TimeShare,
    used: f64,
}

impl Record {
    fn new(choice: Choice, freed: f64) -> Self {
        Self { choice, freed, time_share: TimeShare { share: 1.0, least: 1.0, most: 8.0 }, used: 0.0 }
    }
}

/// What a search of neighbourhoods is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// It is the search that the user asked for, so it finds the first solution itself.
    Leading,
    Side,
    /// It solves the linear relaxation at each node, and dives for the first solution.
    Relaxed,
}

pub(super) struct Neighborhoods<'a> {
    started: Option<(Member<'a>, Selector)>,
    role: Role,
    purpose: Purpose,
    time_share: TimeShare,
    /// The relaxation at the root, this search's copy of it, and what it earns.
    relaxation: Option<(Arc<RootLp>, Lp, f64)>,
    records: Vec<Record>,
    /// The conflicts allowed to one search; more while none improves.
    budget: f64,
}

impl<'a> Neighborhoods<'a> {
    pub fn new(role: Role, time_share: TimeShare, purpose: Purpose) -> Self {
        let relaxed = RELAXED_CHOICES.into_iter().filter(|_| purpose == Purpose::Relaxed);
        let records = relaxed.map(|choice| Record::new(choice, 0.1)).collect();
        Self { started: None, role, purpose, time_share, relaxation: None, records, budget: FIRST_BUDGET }
    }

    fn start(&mut self, team: &Team<'a>) -> Result<(Member<'a>, Selector), Halt> {
        let mut member = Member::new(team, Role { breaks_symmetry: false, ..self.role })?;
        let selector = Selector::new(&team.problem, &mut member.searcher.engine.clock);
        member.report();
        let selector = selector?;
        self.records.extend(selector.kinds().map(|kind| Record::new(Choice::Near(kind), 0.2)));
        Ok((member, selector))
    }

    fn follow_relaxation(&mut self, member: &mut Member<'a>, team: &Team<'a>) -> Result<(), Halt> {
        let Some(root) = team.problem.root_lp().filter(|_| self.purpose == Purpose::Relaxed) else { return Ok(()) };
        let lp = match self.relaxation.take() {
            Some((known, lp, _)) if Arc::ptr_eq(&known, &root) => Some(lp),
            _ => member.searcher.copy_relaxation(&root.lp)?,
        };
        self.relaxation = lp.map(|lp| (Arc::clone(&root), lp, root.share(None, team)));
        Ok(())
    }

    fn keep(&self, &Record { choice, freed, .. }: &Record, member: &mut Member<'a>, selector: &Selector) -> Vec<Lit> {
        let (best, rng) = (member.searcher.decider.best.as_ref(), &mut member.searcher.decider.rng);
        match (choice, &self.relaxation) {
            (Choice::Near(kind), _) => best.map_or_else(Vec::new, |best| selector.keep(kind, freed, best, rng)),
            (Choice::Relaxed { noise, agrees_with_best }, Some((_, lp, _))) => {
                lp.neighborhood(best.filter(|_| agrees_with_best).map(Solution::raw_values), freed, noise, rng)
            }
            (Choice::Relaxed { .. }, None) => Vec::new(),
        }
    }

    /// Searches one neighbourhood, and says whether it held a better solution.
    fn round(&mut self, member: &mut Member<'a>, selector: &mut Selector, team: &mut Team<'a>) -> Result<bool, Halt> {
        member.follow_best();
        let choice =
            (0..self.records.len()).min_by(|&a, &b| self.records[a].used.total_cmp(&self.records[b].used)).unwrap_or(0);
        let before = member.ticks();
        let kept = self.keep(&self.records[choice], member, selector);
        let decider = &mut member.searcher.decider;
        decider.guided = decider.rng.bool();
        member.searcher.engine.clock.ticks += 1 + selector.ticks();

        let (whole, is_relaxed) = (kept.is_empty(), self.purpose == Purpose::Relaxed);
        let (mut improved, mut finished) = (false, true);
        if whole && !is_relaxed || member.searcher.enter_neighborhood(kept, true)? {
            if let Some((_, lp, _)) = &self.relaxation {
                let lp = lp.restricted(&mut member.searcher.engine)?;
                member.searcher.decider.relaxation = Some(Box::new(PacedLp::new(lp, Use::Branching)));
            }
            let (end, start) = (member.searcher.stats.conflicts + self.budget as u64, member.ticks());
            loop {
                match member.run(
                    if whole && !is_relaxed {
                        u64::MAX
                    } else {
                        (start + LONGEST_SEARCH).saturating_sub(member.ticks())
                    },
                    end.saturating_sub(member.searcher.stats.conflicts),
                )? {
                    Verdict::Solution => improved |= member.publish_solution().is_some(),
                    Verdict::Paused => break finished = false,
                    Verdict::Exhausted | Verdict::Refuted(_) => break,
                }
                if team.stopped() {
                    break finished = false;
                }
            }
        }
        member.searcher.decider.proposal = None;
        member.searcher.decider.relaxation.take_if(|_| is_relaxed);
        member.searcher.leave_neighborhood();
        if whole && finished {
            team.shared.prove();
        }
        member.publish_bound();
        let Record { freed, time_share, used, .. } = &mut self.records[choice];
        *used += (member.ticks() - before) as f64 / time_share.share;
        time_share.after_turn(improved);
        let step = if is_relaxed { 0.25 } else { 0.1 } * freed.min(1.02 - *freed);
        *freed = (*freed + if finished { step } else { -step }).clamp(0.001, 1.0);
        self.budget =
            if improved { (self.budget * 0.9).max(FIRST_BUDGET) } else { (self.budget * 1.005).min(LARGEST_BUDGET) };
        Ok(improved)
    }
}

impl<'a> Subsolver<'a> for Neighborhoods<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let (mut member, mut selector) = self.started.take().map_or_else(|| self.start(team), Ok)?;
        let (before, mut paid) = (member.ticks(), false);
        self.follow_relaxation(&mut member, team)?;
        member.trade_clauses();
        while member.ticks() < before + team.turn_length && !team.stopped() {
            let improved = self.round(&mut member, &mut selector, team);
            member.report();
            paid |= improved?;
        }
        self.time_share.after_turn(paid);
        team.turn_spent += member.ticks() - before;
        self.started = Some((member, selector));
        Ok(Turn::Continue)
    }

    fn name(&self) -> &'static str {
        if self.purpose == Purpose::Relaxed { "LP neighbourhoods" } else { "neighbourhoods" }
    }

    fn share(&self) -> f64 {
        self.time_share.share * self.relaxation.as_ref().map_or(1.0, |&(.., earned)| earned)
    }

    fn is_ready(&self, team: &Team<'a>) -> bool {
        match self.purpose {
            Purpose::Leading => true,
            Purpose::Side => team.shared.best().is_some(),
            Purpose::Relaxed => team.problem.root_lp().is_some(),
        }
    }

    fn delay(&self) -> u64 {
        if self.purpose == Purpose::Side { DELAY } else { 0 }
    }
}
