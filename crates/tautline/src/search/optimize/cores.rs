//! Core-guided search: OLL on integer terms, with stratification, delayed reformulation and hardening (Gange, Berg,
//! Demirović and Stuckey 2020).
//!
//! The objective is at least `constant + Σ weight · term`. All terms are assumed at their lower bounds. Those of a core
//! give up their least weight to a new term, their sum, whose lower bound is one more than theirs together.

use std::collections::HashMap;

use super::TimeShare;
use crate::constraints::linear;
use crate::domain::{IntVar, Lit, MAX_VALUE, Sum};
use crate::propagate::Halt;
use crate::search::portfolio::{Member, Subsolver, Team, Turn};
use crate::search::searcher::{Role, Verdict};

/// As a side search it waits about 20 ms, in which an easy model is done.
const DELAY: u64 = 2_000_000;
const STEPS_BEFORE_DOUBLING: u32 = 4;

struct Term {
    var: IntVar,
    weight: i64,
    /// It is not assumed until the others hold together, so that cores stay disjoint and short.
    waiting: bool,
    /// How often in a row it has been a core on its own.
    refutations: u32,
}

impl Term {
    fn new(var: IntVar, weight: i64, waiting: bool) -> Self {
        Self { var, weight, waiting, refutations: 0 }
    }

    /// How far above its lower bound it is assumed. That doubles, or a wide term would rise one value at a time.
    fn stride(&self) -> i64 {
        (1 << self.refutations.saturating_sub(STEPS_BEFORE_DOUBLING).min(61)) - 1
    }
}

pub(super) struct Cores<'a> {
    member: Option<Member<'a>>,
    role: Role,
    time_share: TimeShare,
    /// It is the search that the user asked for.
    leads: bool,
    terms: Vec<Term>,
    constant: i128,
    /// Only terms of at least this weight are assumed.
    stratum: i64,
    /// The term of each assumption in force.
    assumed: HashMap<Lit, usize>,
}

impl<'a> Cores<'a> {
    pub fn new(role: Role, time_share: TimeShare, leads: bool) -> Self {
        Self {
            member: None,
            role,
            time_share,
            leads,
            terms: Vec::new(),
            constant: 0,
            stratum: i64::MAX,
            assumed: HashMap::new(),
        }
    }

    /// Publishes the bound, hardens the terms by the gap, and assumes them anew. Says whether the bound is news.
    fn prepare(&mut self, member: &mut Member<'a>, team: &Team<'a>) -> Result<bool, Halt> {
        member.follow_best();
        if !member.searcher.settle_root()? {
            team.shared.prove();
            return Ok(true);
        }
        let domains = &member.searcher.engine.domains;
        let lows: Vec<i64> = self.terms.iter().map(|term| domains.lb(term.var)).collect();
        let parts = self.terms.iter().zip(&lows).map(|(term, &low)| i128::from(term.weight) * i128::from(low));
        let bound = parts
            .fold(self.constant, i128::saturating_add)
            .clamp((-2 * MAX_VALUE).into(), (2 * MAX_VALUE).into()) as i64;
        let raised = team.shared.raise_bound(bound) | member.publish_bound();
        if let Some(best) = team.shared.gap().0.filter(|&best| best > bound && bound > -2 * MAX_VALUE) {
            // The best may be newer than this search's cutoff, which these clauses then anticipate.
            for (term, &low) in self.terms.iter().zip(&lows).filter(|(term, _)| term.weight > 0) {
                member.searcher.add_clause(&[term.var.le(low + (best - 1 - bound) / term.weight)]);
            }
        }
        self.assumed.clear();
        let domains = &member.searcher.engine.domains;
        let mut assumptions = Vec::new();
        for (index, (term, &low)) in self.terms.iter().zip(&lows).enumerate() {
            if term.weight >= self.stratum && !term.waiting && !domains.is_fixed(term.var) {
                let assumption = term.var.le(low + term.stride().min((domains.ub(term.var) - low) / 2));
                self.assumed.insert(assumption, index);
                assumptions.push(assumption);
            }
        }
        member.searcher.engine.clock.ticks += 4 * self.terms.len() as u64;
        member.searcher.assume(assumptions);
        Ok(raised)
    }

    /// Replaces part of the weight of a core's terms by their sum. Fails if that sum is out of range.
    fn relax(&mut self, member: &mut Member<'a>, core: &[Lit]) -> Option<()> {
        let searcher = &mut member.searcher;
        searcher.add_clause(&core.iter().map(|&lit| !lit).collect::<Vec<_>>());
        let indices: Vec<usize> = core.iter().map(|lit| self.assumed[lit]).collect();
        if let [only] = indices[..] {
            self.terms[only].refutations += 1;
            return Some(());
        } else if self.stop_striding() {
            return Some(());
        }
        let weight = indices.iter().map(|&index| self.terms[index].weight).min()?;
        let engine = &mut searcher.engine;
        let mut sum = Sum { terms: indices.iter().map(|&index| self.terms[index].var).collect(), constant: 0 };
        let (low, high) = sum.range(&engine.domains).ok()?;
        // An assumption `term ≤ v` is the bound `-v` on the opposite slot.
        let low = low.max(1 - core.iter().map(|lit| i128::from(lit.value)).sum::<i128>());
        if low.abs().max(high.abs()) > i128::from(MAX_VALUE) {
            return None;
        }
        let total = engine.domains.add_var(low as i64, high.max(low) as i64, 0);
        sum.terms.push(-total);
        for side in [sum.clone().negated(), sum] {
            engine.add_propagator(linear::at_most(side, &engine.domains).ok()?, Lit::TRUE);
        }
        indices.iter().for_each(|&index| self.terms[index].weight -= weight);
        self.terms.push(Term::new(total, weight, true));
        Some(())
    }

    /// Has all terms assumed at their lower bounds again, and says whether any was not.
    fn stop_striding(&mut self) -> bool {
        let strode = self.terms.iter().any(|term| term.stride() > 0);
        self.terms.iter_mut().for_each(|term| term.refutations = 0);
        strode
    }

    /// Brings more terms into the assumptions, and says whether there were any.
    fn admit_more(&mut self) -> bool {
        self.terms.retain(|term| term.weight > 0);
        if self.terms.iter().any(|term| term.waiting) {
            self.terms.iter_mut().for_each(|term| term.waiting = false);
            return true;
        }
        let next = self.terms.iter().map(|term| term.weight).filter(|&weight| weight < self.stratum).max();
        next.map(|weight| self.stratum = weight / 2 + 1).is_some()
    }

    fn search(&mut self, member: &mut Member<'a>, team: &mut Team<'a>, fresh: bool) -> Result<Turn, Halt> {
        let end = member.ticks() + team.turn_length;
        member.trade_clauses();
        let mut paid = (member.follow_best() || fresh) && self.prepare(member, team)?;
        while member.ticks() < end && !team.stopped() {
            let goes_on = match member.run(end - member.ticks(), u64::MAX)? {
                Verdict::Paused => {
                    member.searcher.decider.proposal.take().and_then(|values| team.propose(values));
                    continue;
                }
                Verdict::Exhausted => {
                    team.shared.prove();
                    break;
                }
                Verdict::Refuted(core) => self.relax(member, &core).is_some(),
                Verdict::Solution => {
                    paid |= member.publish_solution().is_some();
                    self.stop_striding() || self.admit_more()
                }
            };
            paid |= self.prepare(member, team)?;
            if !goes_on {
                return Ok(Turn::Finished);
            }
        }
        self.time_share.after_turn(paid);
        Ok(Turn::Continue)
    }
}

impl<'a> Subsolver<'a> for Cores<'a> {
    fn turn(&mut self, team: &mut Team<'a>) -> Result<Turn, Halt> {
        let fresh = self.member.is_none();
        if fresh {
            let Sum { terms, constant } = team.problem.structure.objective_terms.clone();
            if terms.len() < 2 && !self.leads {
                return Ok(Turn::Finished);
            }
            self.constant = constant;
            self.terms =
                terms.into_iter().map(|term| Term::new(IntVar { scale: 1, ..term }, term.scale, false)).collect();
            self.admit_more();
        }
        let mut member = self.member.take().map_or_else(|| Member::new(team, self.role), Ok)?;
        let before = member.ticks();
        let turn = self.search(&mut member, team, fresh);
        member.report();
        team.turn_spent += member.ticks() - before;
        self.member = Some(member);
        turn
    }

    fn name(&self) -> &'static str {
        "cores"
    }

    fn share(&self) -> f64 {
        self.time_share.share
    }

    fn delay(&self) -> u64 {
        if self.leads { 0 } else { DELAY }
    }
}
