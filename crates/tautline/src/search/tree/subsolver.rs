//! A relaxation's branch and bound as a member of the portfolio.

use std::sync::Arc;

use super::Tree;
use crate::propagate::Halt;
use crate::relax::Relaxation;
use crate::search::portfolio::{Member, Subsolver, Team, Turn};
use crate::search::searcher::Role;

/// A tree with this share or more has a long first turn, of about a tenth of a second. Most end within it, and so never
/// pay for starting the other searches.
const LEADING_SHARE: f64 = 0.8;
const FIRST_TURN: u64 = 10_000_000;
/// What is left of its share while the relaxation cannot raise the bound.
const STUCK_SHARE: f64 = 0.02;

type MakeRelaxation = dyn Fn(&mut Team) -> Option<Box<dyn Relaxation>> + Send + Sync;

/// A relaxation that each thread makes for itself when its first turn comes.
#[derive(Clone)]
pub(crate) struct RelaxationPlan {
    pub share: f64,
    make: Arc<MakeRelaxation>,
}

impl RelaxationPlan {
    pub fn new<R: Relaxation + 'static>(
        share: f64,
        make: impl Fn(&mut Team) -> Option<R> + Send + Sync + 'static,
    ) -> Self {
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        Self { share, make: Arc::new(move |team| Some(Box::new(make(team)?))) }
    }
}

pub(in crate::search) struct TreeSubsolver<'a> {
    plan: RelaxationPlan,
    relaxation: Option<Box<dyn Relaxation>>,
    /// From the first turn in which the relaxation wants time.
    started: Option<(Member<'a>, Tree)>,
}

impl<'a> TreeSubsolver<'a> {
    pub fn new(plan: RelaxationPlan) -> Self {
        Self { plan, relaxation: None, started: None }
    }
}

impl<'a> Subsolver<'a> for TreeSubsolver<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let is_made = self.relaxation.is_some();
        if !is_made {
            self.relaxation = (self.plan.make)(team);
        }
        let Some(relaxation) = &mut self.relaxation else { return Ok(Turn::Finished) };
        if !is_made && relaxation.time_share() <= 0.0 {
            return Ok(Turn::Continue);
        }
        let is_long = !is_made && self.plan.share >= LEADING_SHARE;
        let (member, tree) = match &mut self.started {
            Some(started) => started,
            none => {
                let role = Role { breaks_symmetry: false, ..Role::free(team.seed()) };
                // Every thread's tree would be the same, so the others go depth first and meet other solutions.
                none.insert((Member::new(team, role)?, Tree::new(if team.thread() == 0 { 0.0 } else { 1.0 })))
            }
        };
        let start = member.ticks();
        loop {
            tree.run(&mut **relaxation, member, team, member.ticks() + team.turn_length)?;
            tree.publish_bound(team);
            if !is_long || member.ticks() >= start + FIRST_TURN || tree.is_stuck() || team.stopped() {
                break;
            }
        }
        team.turn_spent += member.ticks() - start;
        Ok(Turn::Continue)
    }

    fn name(&self) -> &'static str {
        "relaxation"
    }

    fn share(&self) -> f64 {
        self.plan.share
            * match &self.relaxation {
                _ if self.started.as_ref().is_some_and(|(_, tree)| tree.is_stuck()) => STUCK_SHARE,
                Some(relaxation) if relaxation.time_share() > 0.0 => relaxation.time_share().min(1.0),
                Some(_) => 0.0,
                None => 1.0,
            }
    }
}
