//! Branch and bound (Land and Doig 1960) on any [`Relaxation`]: the lowest bound first, with dives.

mod lane;
mod queue;
#[cfg(test)]
mod tests;

use std::mem;
use std::rc::Rc;

pub(crate) use self::lane::RelaxationPlan;
pub(super) use self::lane::TreeLane;
use self::queue::{OpenNode, Queue};
use super::portfolio::{Member, Team};
use super::searcher::Verdict;
use crate::domain::{IntVar, Lit};
use crate::error::Error;
use crate::propagate::Halt;
use crate::relax::{Findings, Relaxation, Relaxed, TreeNode};

/// The conflicts allowed for completing a support or a proposal.
const COMPLETION_CONFLICTS: u64 = 100;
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
}

impl Tree {
    pub fn new(locality: f64) -> Self {
        Self { queue: Queue::default(), next: Some(OpenNode::root()), set_aside: Vec::new(), locality }
    }

    fn frontier(&self) -> impl Iterator<Item = &OpenNode> {
        self.next.iter().chain(self.queue.lowest())
    }

    /// The lowest bound of a node, if any is left.
    pub fn bound(&self) -> Option<i64> {
        self.frontier().chain(&self.set_aside).map(|node| node.bound).min()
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
        if let Some(support) = node.support.take().filter(|support| support.iter().all(|&lit| !domains.is_false(lit))) {
            return self.split_support(node, support, member);
        }
        let mut findings = Findings::default();
        let relaxed = Self::relax(&mut node, relaxation, member, end, &mut findings)?;
        let support = match &relaxed {
            Some(Relaxed::Support(values)) if !values.is_empty() => Some(values),
            _ => None,
        };
        for values in findings.proposals.iter().chain(support) {
            let lits = literals(values, member)?;
            member.complete(lits, COMPLETION_CONFLICTS)?;
        }
        let is_beaten = team.shared.gap().0.is_some_and(|best| node.bound >= best);
        let Some(relaxed) = relaxed.filter(|_| !is_beaten) else { return Ok(()) };
        if !Self::enter(&mut node, member)? {
            return Ok(());
        }
        let domains = &member.searcher.engine.domains;
        match relaxed {
            Relaxed::Split(lit) if !domains.is_true(lit) && !domains.is_false(lit) => {
                self.split(node, lit, None, relaxation.dives(), member);
            }
            Relaxed::Split(_) | Relaxed::Unfinished => self.next = Some(node),
            Relaxed::Deferred => self.queue.push(node),
            Relaxed::Support(values) => return self.split_support(node, literals(&values, member)?.into(), member),
        }
        Ok(())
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

    fn split(&mut self, node: OpenNode, lit: Lit, support: Option<Rc<[Lit]>>, dives: bool, member: &mut Member) {
        member.searcher.stats.nodes += 2;
        member.searcher.engine.clock.ticks += 20 + (node.path.bytes() + 8 * node.warm_start.len()) as u64 / 64;
        let mut first = OpenNode { visits: 0, ..node };
        let mut second = first.clone();
        second.path.decisions.push(!lit);
        self.queue.push(second);
        first.path.decisions.push(lit);
        first.support = support;
        if dives || first.support.is_some() {
            self.next = Some(first);
        } else {
            self.queue.push(first);
        }
    }

    /// Branches on the value of the support at which propagation fails, or else on any that is open.
    fn split_support(&mut self, mut node: OpenNode, support: Rc<[Lit]>, member: &mut Member) -> Result<(), Halt> {
        let culprit = member.searcher.first_refuted(&support)?;
        let domains = &member.searcher.engine.domains;
        let is_open = |&lit: &Lit| !domains.is_true(lit) && !domains.is_false(lit);
        match culprit.filter(is_open).or_else(|| support.iter().copied().find(is_open)) {
            // What the relaxation posted, or a better solution, has ruled its support out.
            _ if culprit.is_some_and(|lit| domains.is_false(lit)) && node.visits == 1 => self.next = Some(node),
            Some(lit) => self.split(node, lit, Some(support), true, member),
            None => {
                node.searches = 1;
                self.next = Some(node);
            }
        }
        Ok(())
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
