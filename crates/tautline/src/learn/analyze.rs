//! First-UIP conflict analysis (Marques-Silva and Sakallah 1999) over the trail of events, as lazy clause generation has it
//! (Ohrimenko, Stuckey and Codish 2009).
//!
//! An event may say more than a conflict needs, so each marked event keeps the weakest literal that is needed of it.

use std::mem;

use super::antecedents::needed_bound;
use super::{Explain, ImplicationGraph};
use crate::domain::{Atom, Cause, Domains, Fact, Failure, Lit};
use crate::error::Error;

const GROWTH_BETWEEN_POLLS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    /// In the nogood.
    Needed,
    /// Implied by the nogood.
    Implied,
    /// Known not to be implied by it.
    Kept,
}

/// What [`Analyzer::analyze`] learned; the clause is in [`Analyzer::clause`].
#[derive(Clone, Copy)]
pub(crate) struct LearnedClause {
    /// The level at which the clause implies its first atom.
    pub level: usize,
    pub glue: u32,
}

#[derive(Default)]
pub(crate) struct Analyzer {
    pub(super) marks: Vec<Mark>,
    pub(super) needs: Vec<Fact>,
    /// The positions with a mark.
    pub(super) marked: Vec<u32>,
    /// The positions in the nogood that are below the conflict's level.
    pub(super) earlier: Vec<u32>,
    pub(super) pending: Vec<Fact>,
    /// For each level, the last conflict whose nogood met it.
    pub(super) level_stamps: Vec<u64>,
    /// For each slot, the strongest bound in the nogood.
    pub(super) strongest: Vec<i64>,
    pub(super) stamp: u64,
    /// The learned clause: first the atom it implies, then the one that became false last.
    pub clause: Vec<Atom>,
    /// The atoms that took part in the conflict, and the reasons that minimisation has looked at.
    pub involved: Vec<Atom>,
}

impl Analyzer {
    /// Starts on a conflict and returns its level, which may be below the current one.
    pub fn load<E: Explain>(&mut self, graph: &mut ImplicationGraph<'_, E>, failure: Failure) -> Result<usize, Error> {
        for position in self.marked.drain(..) {
            self.marks[position as usize] = Mark::None;
        }
        let now = graph.domains.now() as usize;
        while self.marks.len() < now {
            let grown = now.min(self.marks.len() + GROWTH_BETWEEN_POLLS);
            graph.clock.spend((grown - self.marks.len()) as u64)?;
            self.marks.resize(grown, Mark::None);
            self.needs.resize(grown, graph.domains.atom_fact(Atom::TRUE));
        }
        self.earlier.clear();
        self.pending.clear();
        if let Cause::Clause(clause) = failure.cause.unpack() {
            graph.clauses.bump(clause);
        }
        graph.nogood(failure, &mut self.pending)?;
        Ok(self.latest_pending().map_or(0, |position| graph.domains.event(position).level as usize))
    }

    fn latest_pending(&self) -> Option<u32> {
        self.pending.iter().map(|fact| fact.position).max()
    }

    /// Moves the pending facts into the nogood, and returns how many events from `start` on are new to it.
    #[inline(always)]
    fn absorb(&mut self, domains: &Domains, start: u32) -> usize {
        let mut added = 0;
        for fact in self.pending.drain(..) {
            let index = fact.position as usize;
            if self.marks[index] == Mark::None {
                self.marks[index] = Mark::Needed;
                self.needs[index] = fact;
                self.marked.push(fact.position);
                if fact.position >= start {
                    added += 1;
                } else {
                    self.earlier.push(fact.position);
                }
            } else if self.needs[index].lit != fact.lit {
                self.needs[index] = merge(self.needs[index], fact, domains.event(fact.position).lit().code);
            }
        }
        added
    }

    /// Learns a clause from the loaded conflict, whose `level` is above the base.
    pub fn analyze<E: Explain>(
        &mut self,
        graph: &mut ImplicationGraph<'_, E>,
        level: usize,
    ) -> Result<LearnedClause, Error> {
        let start = graph.domains.level_end(level - 1);
        let mut position = self.latest_pending().unwrap_or(start) as usize;
        let mut open = self.absorb(graph.domains, start);
        let pivot = loop {
            while self.marks[position] != Mark::Needed {
                position -= 1;
            }
            let fact = self.needs[position];
            open -= 1;
            if open == 0 {
                break fact;
            }
            if let Cause::Clause(clause) = graph.domains.event(fact.position).cause.unpack() {
                graph.clauses.bump(clause);
            }
            graph.antecedents(fact, &mut self.pending)?;
            open += self.absorb(graph.domains, start);
            position -= 1;
        };

        self.minimize(graph, pivot)?;
        let learned = self.write_clause(graph.domains, pivot);
        self.involved.clear();
        for &position in &self.marked {
            graph.clock.spend(2)?;
            let fact = self.needs[position as usize];
            let atom = if fact.atom.exists() { fact.atom } else { graph.domains.find_atom(fact.lit) };
            if atom.exists() {
                self.involved.push(atom);
            }
        }
        Ok(learned)
    }

    fn write_clause(&mut self, domains: &mut Domains, pivot: Fact) -> LearnedClause {
        if let Some(latest) = (0..self.earlier.len()).max_by_key(|&index| self.earlier[index]) {
            self.earlier.swap(0, latest);
        }
        self.stamp += 1;
        self.clause.clear();
        let mut glue = 0;
        for &position in [pivot.position].iter().chain(&self.earlier) {
            let fact = &mut self.needs[position as usize];
            if !fact.atom.exists() {
                fact.atom = domains.atom(fact.lit);
            }
            self.clause.push(!fact.atom);
            let level = domains.event(position).level as usize;
            glue += u32::from(mem::replace(&mut self.level_stamps[level], self.stamp) != self.stamp);
        }
        LearnedClause {
            level: self.earlier.first().map_or(0, |&position| domains.event(position).level as usize),
            glue,
        }
    }

    /// Traces the loaded conflict back to the decisions from `level` on, whose levels it returns, and to the facts
    /// below that level.
    pub fn trace<E: Explain>(
        &mut self,
        graph: &mut ImplicationGraph<'_, E>,
        level: usize,
    ) -> Result<(Vec<usize>, Vec<Lit>), Error> {
        let start = graph.domains.level_end(level - 1);
        let latest = self.latest_pending().unwrap_or(0);
        self.absorb(graph.domains, start);
        let mut decisions = Vec::new();
        for position in (start..=latest).rev() {
            if self.marks[position as usize] != Mark::Needed {
                continue;
            }
            let event = graph.domains.event(position);
            if event.cause.unpack() == Cause::Decision {
                decisions.push(event.level as usize);
            } else {
                graph.antecedents(self.needs[position as usize], &mut self.pending)?;
                self.absorb(graph.domains, start);
            }
        }
        Ok((decisions, self.earlier.iter().map(|&position| self.needs[position as usize].lit).collect()))
    }

    /// The variables that took part in the last conflict, some more than once.
    pub fn involved_vars(&self) -> impl Iterator<Item = usize> {
        self.marked.iter().map(|&position| self.needs[position as usize].lit.var())
    }
}

/// The weakest fact that implies two different facts of one event, which therefore is a bound on `slot`.
#[inline]
fn merge(a: Fact, b: Fact, slot: u32) -> Fact {
    let lit = Lit::bound(slot, needed_bound(a.lit, slot).max(needed_bound(b.lit, slot)));
    [a, b].into_iter().find(|fact| fact.lit == lit).unwrap_or(Fact { lit, position: a.position, atom: Atom::NONE })
}
