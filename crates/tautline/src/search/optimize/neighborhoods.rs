//! Large-neighbourhood search (Shaw 1998): keep most of the best solution, and search the rest briefly for a better one.

use super::Appetite;
use super::selection::{Kind, Selector};
use crate::propagate::Halt;
use crate::search::portfolio::{Lane, Member, Team, Turn};
use crate::search::searcher::{Role, Verdict};

/// As a side search it waits about 100 ms.
const DELAY: u64 = 10_000_000;
/// Where conflicts are costly, a search ends after this many ticks, so that the other lanes get their turns.
const LONGEST_SEARCH: u64 = 10_000_000;
const FIRST_BUDGET: f64 = 100.0;
const LARGEST_BUDGET: f64 = 5000.0;

pub(super) struct Neighborhoods<'a> {
    started: Option<(Member<'a>, Selector)>,
    role: Role,
    appetite: Appetite,
    /// It is the search that the user asked for, so it finds the first solution itself.
    leads: bool,
    /// For each kind, the part of the variables that it frees. It settles where half the searches finish.
    freed: [f64; Kind::ALL.len()],
    /// The conflicts allowed to one search; more while none improves.
    budget: f64,
    rounds: usize,
}

impl<'a> Neighborhoods<'a> {
    pub fn new(role: Role, appetite: Appetite, leads: bool) -> Self {
        Self { started: None, role, appetite, leads, freed: [0.2; Kind::ALL.len()], budget: FIRST_BUDGET, rounds: 0 }
    }

    fn start(&self, team: &Team<'a>) -> Result<(Member<'a>, Selector), Halt> {
        let mut member = Member::new(team, Role { breaks_symmetry: false, ..self.role })?;
        let selector = Selector::new(&team.problem, &mut member.searcher.engine.clock);
        member.report();
        Ok((member, selector?))
    }

    /// Searches one neighbourhood, and says whether it held a better solution.
    fn round(&mut self, member: &mut Member<'a>, selector: &mut Selector, team: &mut Team<'a>) -> Result<bool, Halt> {
        member.follow_best();
        let kind = self.rounds % Kind::ALL.len();
        self.rounds += 1;
        let decider = &mut member.searcher.decider;
        let kept = decider
            .best
            .as_ref()
            .map_or_else(Vec::new, |best| selector.keep(Kind::ALL[kind], self.freed[kind], best, &mut decider.rng));
        decider.guided = decider.rng.bool();
        member.searcher.engine.clock.ticks += selector.len() as u64;

        let whole = kept.is_empty();
        let (mut improved, mut finished) = (false, true);
        if whole || member.searcher.enter_sandbox(kept, true)? {
            let end = member.searcher.stats.conflicts + self.budget as u64;
            loop {
                match member.run(
                    if whole { u64::MAX } else { LONGEST_SEARCH },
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
        member.searcher.leave_sandbox();
        if whole && finished {
            team.shared.prove();
        }
        member.publish_bound();
        let freed = &mut self.freed[kind];
        let step = 0.1 * freed.min(1.02 - *freed);
        *freed = (*freed + if finished { step } else { -step }).clamp(0.001, 1.0);
        self.budget =
            if improved { (self.budget * 0.9).max(FIRST_BUDGET) } else { (self.budget * 1.005).min(LARGEST_BUDGET) };
        Ok(improved)
    }
}

impl<'a> Lane<'a> for Neighborhoods<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let (mut member, mut selector) = self.started.take().map_or_else(|| self.start(team), Ok)?;
        let (before, mut paid) = (member.ticks(), false);
        member.trade_clauses();
        while member.ticks() < before + team.turn_length && !team.stopped() {
            let improved = self.round(&mut member, &mut selector, team);
            member.report();
            paid |= improved?;
        }
        self.appetite.after_turn(paid);
        team.turn_spent += member.ticks() - before;
        self.started = Some((member, selector));
        Ok(Turn::Continue)
    }

    fn share(&self) -> f64 {
        self.appetite.share
    }

    fn needs_solution(&self) -> bool {
        !self.leads
    }

    fn delay(&self) -> u64 {
        if self.leads { 0 } else { DELAY }
    }
}
