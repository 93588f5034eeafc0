//! The search for a solution, and then for better and better ones.

use std::sync::Arc;

use super::RootLp;
use crate::propagate::Halt;
use crate::search::Exploration;
use crate::search::paced_lp::{PacedLp, Use};
use crate::search::portfolio::{Member, Subsolver, Team, Turn};
use crate::search::searcher::{Role, Verdict};

/// The conflicts that a lengthened step may take before it is given up.
const LEAP_CONFLICTS: u64 = 40;

/// By how much the next solution is asked to beat the best.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    One,
    /// Half the way to the bound.
    Half,
    /// Twice the last improvement if that came easily, else one.
    Growing,
}

pub(super) struct Descent<'a> {
    member: Option<Member<'a>>,
    role: Role,
    stride: Stride,
    share: f64,
    /// If it searches with the linear relaxation, the part of what that earns which is its share.
    relaxed_part: Option<f64>,
    root_lp: Option<Arc<RootLp>>,
    /// The objective is assumed to be at most this.
    target: Option<i64>,
    /// The count of conflicts when the target was last set or dropped.
    aimed_at: u64,
}

impl<'a> Descent<'a> {
    pub fn new(role: Role, stride: Stride, share: f64) -> Self {
        Self { member: None, role, stride, share, relaxed_part: None, root_lp: None, target: None, aimed_at: 0 }
    }

    /// With the linear relaxation at each node, once a search has solved that at the root.
    pub fn relaxed(role: Role, part: f64) -> Self {
        Self { relaxed_part: Some(part), ..Self::new(role, Stride::One, part) }
    }

    fn follow_relaxation(&mut self, member: &mut Member<'a>, team: &Team<'a>) -> Result<(), Halt> {
        let Some((part, root)) = self.relaxed_part.and_then(|part| Some((part, team.problem.root_lp()?))) else {
            return Ok(());
        };
        self.share = part * root.share(None, team);
        if self.root_lp.replace(Arc::clone(&root)).is_none_or(|known| !Arc::ptr_eq(&known, &root)) {
            let lp = member.searcher.copy_relaxation(&root.lp)?;
            member.searcher.decider.relaxation = lp.map(|lp| Box::new(PacedLp::new(lp, Use::Values)));
        }
        Ok(())
    }

    fn start(&self, team: &Team<'a>) -> Result<Member<'a>, Halt> {
        let mut member = Member::new(team, self.role)?;
        if let Exploration::LimitedDiscrepancy(limit) = &mut member.searcher.exploration {
            *limit = 0;
        }
        Ok(member)
    }

    /// Sets the next target, given the improvement that was just made with ease, if any.
    fn aim(&mut self, member: &mut Member<'a>, team: &Team<'a>, easy_gain: Option<i64>) {
        let (Some(objective), (Some(best), bound)) = (team.problem.objective(), team.shared.gap()) else { return };
        let half = (best - bound.unwrap_or(best)) / 2;
        let stride = match self.stride {
            Stride::One => 0,
            Stride::Half => half + 1,
            Stride::Growing => easy_gain.map_or(0, |gain| gain.saturating_mul(2).min(half)),
        };
        let had_target = self.target.is_some();
        self.target = (stride > 1).then(|| best - stride);
        self.aimed_at = member.searcher.stats.conflicts;
        // Depth-first search goes on where it is: nothing would keep it from repeating its work.
        if member.searcher.engine.learning || had_target || self.target.is_some() {
            member.searcher.assume(self.target.map(|target| objective.var.le(target)));
        }
    }

    fn search(&mut self, member: &mut Member<'a>, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let end = member.ticks() + team.turn_length;
        self.follow_relaxation(member, team)?;
        member.trade_clauses();
        if member.follow_best() {
            self.aim(member, team, None);
        }
        while member.ticks() < end && !team.stopped() {
            let leaping = self.stride == Stride::Growing && self.target.is_some();
            let allowed = if leaping {
                (self.aimed_at + LEAP_CONFLICTS).saturating_sub(member.searcher.stats.conflicts)
            } else {
                u64::MAX
            };
            let verdict = member.run(end - member.ticks(), allowed)?;
            let easy = member.searcher.stats.conflicts < self.aimed_at + LEAP_CONFLICTS;
            match verdict {
                Verdict::Solution => {
                    let before = team.shared.gap().0;
                    member.publish_bound();
                    member.publish_solution();
                    let gain = before.zip(team.shared.gap().0).map(|(before, after)| before - after);
                    self.aim(member, team, gain.filter(|_| easy));
                }
                Verdict::Exhausted | Verdict::Refuted(_) if member.searcher.has_cut => {
                    if !widen(member) {
                        return Ok(Turn::Finished);
                    }
                }
                Verdict::Exhausted => team.shared.prove(),
                Verdict::Refuted(_) => {
                    self.target.map(|target| team.shared.raise_bound(target + 1));
                    self.aim(member, team, None);
                }
                Verdict::Paused => {
                    member.publish_bound();
                    let proposal = member.searcher.decider.proposal.take();
                    proposal.and_then(|values| team.propose(values));
                    if member.follow_best() || (leaping && !easy) {
                        self.aim(member, team, None);
                    }
                }
            }
        }
        Ok(Turn::Continue)
    }
}

/// Starts the next round of a limited discrepancy search, and says whether there is one.
fn widen(member: &mut Member) -> bool {
    let searcher = &mut member.searcher;
    match (searcher.exploration, searcher.problem.strategy().exploration) {
        (Exploration::LimitedDiscrepancy(now), Exploration::LimitedDiscrepancy(most)) if now < most => {
            (searcher.exploration, searcher.has_cut) = (Exploration::LimitedDiscrepancy(now + 1), false);
            searcher.backtrack(0);
            true
        }
        _ => false,
    }
}

impl<'a> Subsolver<'a> for Descent<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let mut member = self.member.take().map_or_else(|| self.start(team), Ok)?;
        let before = member.ticks();
        let turn = self.search(&mut member, team);
        team.turn_spent += member.ticks() - before;
        self.member = Some(member);
        turn
    }

    fn name(&self) -> &'static str {
        "complete search"
    }

    fn share(&self) -> f64 {
        self.share
    }

    fn is_ready(&self, team: &Team<'a>) -> bool {
        self.relaxed_part.is_none() || team.problem.root_lp().is_some()
    }
}
