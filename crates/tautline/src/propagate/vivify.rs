//! Vivification of learned clauses (Luo, Li, Xiao, Manyà and Lü 2017).
//!
//! The atoms of a clause are made false one by one. Those that a conflict, or an implied atom, does not need are dropped.
//! All propagators take part, so a clause can gain from any constraint.

use std::cmp::Reverse;

use super::{Engine, Halt};
use crate::domain::{Atom, Cause, Failure, Lit};

impl Engine {
    /// From a fixpoint at the root to another, until the clock shows `end`. A conflict refutes the root.
    pub fn vivify(&mut self, end: u64) -> Result<(), Halt> {
        let mut decisions = Vec::new();
        for (clause, atoms) in self.vivification_order() {
            if self.clock.ticks >= end {
                break;
            }
            self.clauses.note_vivified(clause);
            let Some(ending) = self.falsify(&atoms, &mut decisions)? else { continue };
            if self.is_subsumed(clause, &atoms, ending) {
                self.clauses.retire(clause);
                continue;
            }
            let needed = self.needed_atoms(ending, &decisions)?;
            if needed.len() < atoms.len() {
                self.backtrack(0, |_| {});
                let lits: Vec<Lit> = needed.iter().map(|&atom| self.domains.meaning(atom)).collect();
                let known = self.clauses.learned_count();
                self.add_clause(&lits, true)?;
                self.clauses.replace(clause, known);
                self.propagate()?;
            }
        }
        self.backtrack(0, |_| {});
        Ok(())
    }

    /// The clauses that are due, each with its most frequent atoms first, so that neighbours share their first decisions.
    fn vivification_order(&mut self) -> Vec<(u32, Vec<Atom>)> {
        let mut due: Vec<(u32, Vec<Atom>)> =
            self.clauses.due_for_vivification().map(|clause| (clause, self.clauses.atoms(clause).collect())).collect();
        let mut counts = vec![0_u32; 2 * self.domains.atom_count()];
        due.iter().flat_map(|entry| &entry.1).for_each(|atom| counts[atom.index()] += 1);
        let rank = |atom: &Atom| (Reverse(counts[atom.index()]), *atom);
        for (_, atoms) in &mut due {
            self.clock.ticks += 2 * atoms.len() as u64;
            atoms.sort_unstable_by_key(rank);
        }
        due.sort_unstable_by(|a, b| a.1.iter().map(rank).cmp(b.1.iter().map(rank)));
        due
    }

    /// Decides against the `atoms` until that fails. Level k has `decisions[k - 1]` false, and the levels that fit are kept.
    fn falsify(&mut self, atoms: &[Atom], decisions: &mut Vec<Atom>) -> Result<Option<Falsified>, Halt> {
        let mut level = 0;
        for &atom in atoms {
            if level < self.domains.level() {
                let position = self.domains.atom_position(atom);
                if decisions[level] == atom {
                    level += 1;
                    continue;
                } else if self.domains.truth(atom) == 0 || position >= self.domains.level_end(level) {
                    self.backtrack(level, |_| {});
                }
            }
            match self.domains.truth(atom) {
                0 => {}
                -1 => continue,
                _ => return Ok(Some(Falsified::Implied(atom))),
            }
            decisions.truncate(level);
            decisions.push(atom);
            level += 1;
            self.decide(!self.domains.meaning(atom));
            match self.propagate() {
                Err(Halt::Conflict(failure)) => return Ok(Some(Falsified::Conflict(failure))),
                other => other?,
            }
        }
        Ok(None)
    }

    /// Whether another clause that is a part of this one has ended the decisions.
    fn is_subsumed(&self, clause: u32, atoms: &[Atom], end: Falsified) -> bool {
        let Falsified::Implied(atom) = end else { return false };
        match self.domains.event(self.domains.atom_position(atom)).cause.unpack() {
            Cause::Clause(other) => other != clause && self.clauses.absorbs(other, clause, atoms),
            _ => false,
        }
    }

    /// The atoms of the clause that the end of its decisions rests on. It leaves the level of a conflict.
    fn needed_atoms(&mut self, end: Falsified, decisions: &[Atom]) -> Result<Vec<Atom>, Halt> {
        let (failure, implied) = match end {
            Falsified::Conflict(failure) => (failure, None),
            Falsified::Implied(atom) => {
                (Failure { lit: !self.domains.meaning(atom), cause: Cause::Axiom.into() }, Some(atom))
            }
        };
        let (analyzer, mut graph) = self.analysis();
        analyzer.load(&mut graph, failure)?;
        let (levels, _) = analyzer.trace(&mut graph, 1)?;
        if implied.is_none() {
            self.backtrack(self.domains.level() - 1, |_| {});
        }
        Ok(implied.into_iter().chain(levels.into_iter().map(|level| decisions[level - 1])).collect())
    }
}

/// How deciding against a clause ends.
#[derive(Clone, Copy)]
enum Falsified {
    Conflict(Failure),
    /// This atom of it has become true.
    Implied(Atom),
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::clock::Clock;
    use crate::domain::Domains;

    /// Loads random clauses on four variables over 0..=3 as learned ones, and compares the solutions before and after.
    #[test]
    fn vivification_and_probing_keep_the_solutions_and_shorten_clauses() {
        let mut saved = 0;
        for seed in 0..400 {
            let (mut rng, mut engine) =
                (Rng::with_seed(seed), Engine::new(Domains::new(), true, Clock::new(Default::default())));
            let vars = [(); 4].map(|()| engine.domains.add_var(0, 3, 0));
            let mut lit = || {
                let (var, value) = (vars[rng.usize(..4)], rng.i64(1..=2));
                [var.le(value), var.ge(value), var.eq(value), var.ne(value + 1)][rng.usize(..4)]
            };
            let clauses: Vec<Vec<Lit>> =
                (0..10 + seed % 30).map(|clause| (0..2 + clause % 4).map(|_| lit()).collect()).collect();
            let is_consistent =
                clauses.iter().all(|clause| engine.add_clause(clause, true).is_ok()) && engine.propagate().is_ok();
            let size = |engine: &Engine| -> usize {
                engine.clauses.live_learned().map(|clause| engine.clauses.atoms(clause).len()).sum()
            };
            let before = size(&engine);
            let is_consistent = is_consistent && engine.vivify(u64::MAX).is_ok();
            saved += before - size(&engine);
            let is_consistent = is_consistent && engine.probe_atoms(&mut 0, u64::MAX).is_ok();
            engine.clauses.reduce(&mut engine.domains);
            for number in 0..256 {
                let value = |var: usize| number >> (2 * (var - 1)) & 3;
                let holds = clauses.iter().all(|clause| clause.iter().any(|lit| lit.accepts(value(lit.var()))));
                engine.domains.open_level();
                let mut assign = |var: usize| engine.domains.post(Lit::equal(var, value(var)), Cause::Decision).is_ok();
                let is_kept = is_consistent && (1..=4).all(&mut assign) && engine.propagate().is_ok();
                assert_eq!(is_kept, holds, "seed {seed}");
                engine.backtrack(0, |_| {});
            }
        }
        assert!(saved > 1000, "{saved}");
    }
}
