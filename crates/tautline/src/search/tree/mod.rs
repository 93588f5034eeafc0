//! Branch and bound (Land and Doig 1960) on any [`Relaxation`]: the lowest bound first, with dives.

mod queue;
mod subsolver;
#[cfg(test)]
mod tests;

use std::mem;
use std::rc::Rc;

use self::queue::{OpenNode, Queue};
pub(crate) use self::subsolver::RelaxationPlan;
pub(super) use self::subsolver::TreeSubsolver;
use super::portfolio::{Member, Team};
use super::searcher::Verdict;
use crate::domain::{IntVar, Lit};
use crate::error::Error;
use crate::propagate::Halt;
use crate::relax::{Findings, Relaxation, Relaxed, TreeNode};

/// The conflicts allowed for completing a support or a proposal.
const COMPLETION_CONFLICTS: u64 = 300;
const FIRST_TRY_CONFLICTS: u64 = 20;
/// The support of a node that can be divided anyway is tried while failures take no more than one part in this many.
const WASTED_PARTS: u64 = 8;
/// A relaxation is asked so often for another support, before the node is divided.
const VISITS_FOR_SUPPORT: u32 = 20;
/// A node that the relaxation cannot divide gets so many turns of the engine's own search before it is set aside.
const SEARCHES_PER_NODE: u32 = 4;

pub(super) struct Tree {
    queue: Queue,
    /// The node to take next, whatever waits.
    next: Option<OpenNode>,
    /// Nodes that only the engine's own search can settle, and that it has tried.
    set_aside: Vec<OpenNode>,
    /// The latest node comes before the lowest if it is within this part of the gap above that.
    locality: f64,
    /// The ticks spent on supports that were neither completed nor refuted.
    wasted: u64,
}

impl Tree {
    pub fn new(locality: f64) -> Self {
        Self { queue: Queue::default(), next: Some(OpenNode::root()), set_aside: Vec::new(), locality, wasted: 0 }
    }

    fn frontier(&self) -> impl Iterator<Item = &OpenNode> {
        self.next.iter().chain(self.queue.lowest())
    }

    /// The lowest bound of a node, if any is left.
    pub fn bound(&self) -> Option<i64> {
        self.frontier().chain(&self.set_aside).map(|node| node.bound).min()
    }

    /// The same before rounding.
    pub fn estimate(&self) -> Option<f64> {
        self.frontier()
            .chain(&self.set_aside)
            .map(|node| node.estimate)
            .reduce(f64::min)
            .filter(|&least| least > f64::MIN)
    }

    /// Whether the bound rests on a node that the relaxation cannot help with.
    pub fn is_stuck(&self) -> bool {
        let lowest = self.frontier().map(|node| node.bound).min().unwrap_or(i64::MAX);
        self.set_aside.iter().any(|node| node.bound <= lowest)
    }

    /// Works until the member's clock shows `end`, or on one node at least.
    pub fn run<'a>(
        &mut self,
        relaxation: &mut dyn Relaxation,
        member: &mut Member<'a>,
        team: &mut Team<'a>,
        end: u64,
    ) -> Result<(), Halt> {
        loop {
            member.follow_best();
            let ceiling = team.shared.gap().0.map_or(i64::MAX, |best| best - 1);
            let Some(node) = self.take(ceiling) else { break };
            member.keep_limits();
            let visited = self.visit(node, relaxation, member, team, end);
            member.report();
            visited?;
            if member.ticks() >= end || team.stopped() {
                break;
            }
        }
        Ok(())
    }

    /// Says whether the bound is news.
    pub fn publish_bound(&mut self, team: &Team) -> bool {
        let ceiling = team.shared.gap().0.map_or(i64::MAX, |best| best - 1);
        match self.bound().filter(|&bound| bound <= ceiling) {
            Some(bound) => bound > i64::MIN && team.shared.raise_bound(bound),
            None => {
                team.shared.prove();
                true
            }
        }
    }

    fn take(&mut self, ceiling: i64) -> Option<OpenNode> {
        self.queue.prune(ceiling);
        self.set_aside.retain(|node| node.bound <= ceiling);
        let lowest = self.queue.lowest().map_or(0.0, |node| node.estimate);
        let reach = lowest + self.locality * (ceiling as f64 - lowest).max(0.0);
        let is_near = |node: &OpenNode| self.locality >= 1.0 || self.locality > 0.0 && node.estimate <= reach;
        let next = self.next.take().filter(|node| node.bound <= ceiling);
        next.or_else(|| self.queue.pop(is_near)).or_else(|| {
            let least_tried = (0..self.set_aside.len()).min_by_key(|&place| self.set_aside[place].searches)?;
            Some(self.set_aside.swap_remove(least_tried))
        })
    }

    /// Each part of the node that is not pruned returns to the tree, unless the search halts for good.
    fn visit<'a>(
        &mut self,
        mut node: OpenNode,
        relaxation: &mut dyn Relaxation,
        member: &mut Member<'a>,
        team: &mut Team<'a>,
        end: u64,
    ) -> Result<(), Halt> {
        if node.searches > 0 {
            return self.search(node, member, team, end);
        }
        if !Self::enter(&mut node, member)? {
            return Ok(());
        }
        let domains = &member.searcher.engine.domains;
        if let Some(blamed) = node.blamed.take().filter(|blamed| blamed.iter().all(|&lit| !domains.is_false(lit))) {
            self.split_on_first_open(node, blamed, member);
            return Ok(());
        }
        let mut findings = Findings::default();
        let relaxed = Self::relax(&mut node, relaxation, member, end, &mut findings);
        if let Err(Halt::Interrupted) = relaxed {
            // The team's own engine may still take them, just after the search has stopped.
            findings.proposals.drain(..).for_each(|values| _ = team.propose(values));
        }
        let relaxed = relaxed?;
        for values in &findings.proposals {
            member.complete(literals(values, member)?, COMPLETION_CONFLICTS)?;
        }
        let Some(relaxed) = relaxed else { return Ok(()) };
        let (mut support, is_beaten) =
            (findings.support, || team.shared.gap().0.is_some_and(|best| node.bound >= best));
        if let Relaxed::Support(values) = &relaxed {
            support.extend(literals(values, member)?);
            // All at once is far cheaper than one at a time, and most supports are solutions.
            if !support.is_empty() && !is_beaten() {
                member.complete(node.path.literals().chain(support.iter().copied()).collect(), FIRST_TRY_CONFLICTS)?;
            }
        }
        if is_beaten() {
            return Ok(());
        }
        let is_due = matches!(relaxed, Relaxed::Support(_)) || self.wasted <= member.ticks() / WASTED_PARTS;
        let nogood = if is_due && !support.is_empty() { self.refute(&node, &support, member)? } else { None };
        let is_excluded = nogood.as_ref().is_some_and(|nogood| relaxation.exclude(nogood));
        if !Self::enter(&mut node, member)? {
            return Ok(());
        }
        let domains = &member.searcher.engine.domains;
        // What the relaxation posted, or a better solution, may have ruled its support out.
        let is_outdated = node.visits == 1 && support.iter().any(|&lit| domains.is_false(lit));
        match relaxed {
            _ if is_excluded && node.visits <= VISITS_FOR_SUPPORT || is_outdated => self.next = Some(node),
            Relaxed::Split(lit) if !domains.is_true(lit) && !domains.is_false(lit) => {
                self.split(node, lit, None, relaxation.dives(), member);
            }
            Relaxed::Split(_) | Relaxed::Unfinished => self.next = Some(node),
            Relaxed::Deferred => self.queue.push(node),
            Relaxed::Support(_) => self.split_on_first_open(node, nogood.unwrap_or(support).into(), member),
        }
        Ok(())
    }

    /// Looks briefly for the best solutions with the support's values, and then for some of those and of the node's
    /// decisions that no better one has.
    fn refute(&mut self, node: &OpenNode, support: &[Lit], member: &mut Member) -> Result<Option<Vec<Lit>>, Halt> {
        let (start, end) = (member.ticks(), member.searcher.stats.conflicts + COMPLETION_CONFLICTS);
        member.searcher.assume(support.iter().copied().chain(node.path.literals()));
        let nogood = loop {
            match member.run(u64::MAX, end.saturating_sub(member.searcher.stats.conflicts))? {
                Verdict::Solution
                    if member.publish_solution().is_some() && member.searcher.problem.objective().is_some() => {}
                Verdict::Refuted(nogood) => break Some(nogood),
                Verdict::Solution | Verdict::Paused | Verdict::Exhausted => break None,
            }
        };
        member.searcher.assume([]);
        match &nogood {
            Some(nogood) => member.searcher.add_clause(&nogood.iter().map(|&lit| !lit).collect::<Vec<_>>()),
            None => self.wasted += member.ticks() - start,
        }
        Ok(nogood)
    }

    /// Brings the engine to the node, and says whether anything is left of it.
    fn enter(node: &mut OpenNode, member: &mut Member) -> Result<bool, Halt> {
        let searcher = &mut member.searcher;
        let is_open = searcher.descend(&node.path)?;
        if let Some(objective) = searcher.problem.objective().filter(|_| is_open) {
            node.bound = node.bound.max(searcher.engine.domains.lb(objective.var));
            node.estimate = node.estimate.max(node.bound as f64 - 1.0);
            return Ok(node.bound <= searcher.engine.domains.ub(objective.var));
        }
        Ok(is_open)
    }

    /// `None` if that prunes the node.
    fn relax(
        node: &mut OpenNode,
        relaxation: &mut dyn Relaxation,
        member: &mut Member,
        turn_end: u64,
        findings: &mut Findings,
    ) -> Result<Option<Relaxed>, Halt> {
        let searcher = &mut member.searcher;
        let relaxed = relaxation.solve(&mut TreeNode {
            engine: &mut searcher.engine,
            decisions: &node.path.decisions,
            cause: None,
            warm_start: &mut node.warm_start,
            visits: node.visits,
            turn_end,
            findings,
        });
        node.visits = node.visits.saturating_add(1);
        searcher.stats.nodes += findings.nodes;
        let relaxed = match (findings.halt.take(), relaxed) {
            (Some(Halt::Conflict(failure)), _) => {
                return searcher.prune(findings.is_explained.then_some(failure)).map(|()| None);
            }
            (Some(halt), _) => return Err(halt),
            (None, Err(_)) => return Err(Error::contract("a relaxation", "its conflict is not of this node").into()),
            (None, Ok(relaxed)) => relaxed,
        };
        let domains = &searcher.engine.domains;
        if let Relaxed::Split(lit) = relaxed {
            domains.check_lit(lit).map_err(|fault| fault.at("a relaxation's split"))?;
            if domains.is_true(lit) || domains.is_false(lit) {
                return Err(
                    Error::contract("a relaxation", format!("its split `{lit:?}` is already true or false")).into()
                );
            }
        }
        if let Some((bound, estimate)) = findings.bound {
            (node.bound, node.estimate) = (node.bound.max(bound), node.estimate.max(estimate));
        }
        node.path.imply(mem::take(&mut findings.posted));
        Ok(Self::enter(node, member)?.then_some(relaxed))
    }

    fn split(&mut self, node: OpenNode, lit: Lit, blamed: Option<Rc<[Lit]>>, dives: bool, member: &mut Member) {
        member.searcher.stats.nodes += 2;
        member.searcher.engine.clock.ticks += 20 + (node.path.bytes() + 8 * node.warm_start.len()) as u64 / 64;
        let mut first = OpenNode { visits: 0, ..node };
        let mut second = first.clone();
        second.path.decisions.push(!lit);
        self.queue.push(second);
        first.path.decisions.push(lit);
        first.blamed = blamed;
        if dives || first.blamed.is_some() {
            self.next = Some(first);
        } else {
            self.queue.push(first);
        }
    }

    /// The relaxation would give the same support again for as long as the `blamed` literals hold.
    fn split_on_first_open(&mut self, mut node: OpenNode, blamed: Rc<[Lit]>, member: &mut Member) {
        let domains = &member.searcher.engine.domains;
        match blamed.iter().copied().find(|&lit| !domains.is_true(lit) && !domains.is_false(lit)) {
            Some(lit) => self.split(node, lit, Some(blamed), true, member),
            None => {
                node.searches = 1;
                self.next = Some(node);
            }
        }
    }

    /// Gives the node to the engine's own search, until `end`.
    fn search<'a>(
        &mut self,
        mut node: OpenNode,
        member: &mut Member<'a>,
        team: &Team<'a>,
        end: u64,
    ) -> Result<(), Halt> {
        member.searcher.assume(node.path.literals());
        let verdict = member.run(end.saturating_sub(member.ticks()).max(team.turn_length / 2), u64::MAX)?;
        match verdict {
            Verdict::Solution => {
                member.publish_solution();
                self.next = Some(node);
            }
            Verdict::Paused => {
                node.searches = node.searches.saturating_add(1);
                if node.searches <= SEARCHES_PER_NODE { self.queue.push(node) } else { self.set_aside.push(node) }
            }
            Verdict::Exhausted | Verdict::Refuted(_) => {}
        }
        member.searcher.assume([]);
        Ok(())
    }
}

fn literals(values: &[(IntVar, i64)], member: &Member) -> Result<Vec<Lit>, Halt> {
    let lits: Vec<Lit> = values.iter().map(|&(var, value)| var.eq(value)).collect();
    let domains = &member.searcher.engine.domains;
    lits.iter().try_for_each(|&lit| domains.check_lit(lit)).map_err(|fault| fault.at("a relaxation's values"))?;
    Ok(lits)
}
