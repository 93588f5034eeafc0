//! Leaving a dead end: by a learned clause and a jump, or by the second branch of a decision.

use super::Searcher;
use crate::domain::{Cause, Failure, Lit};
use crate::learn::{Analyzer, LearnedClause};
use crate::propagate::{Engine, Halt};
use crate::search::Exploration;

/// Learned clauses are shared with other searches up to this length and glue.
const SHARED_LENGTH: usize = 8;
const SHARED_GLUE: u32 = 2;

impl Searcher<'_> {
    /// Leaves a dead end, and says whether any branch is left.
    pub(super) fn recover(&mut self, failure: Failure) -> Result<bool, Halt> {
        self.stats.conflicts += 1;
        self.refuted = self.frames.is_empty();
        if self.refuted || !self.role.learning {
            self.blame(failure);
            return Ok(self.flip());
        }
        let (analyzer, mut graph) = self.engine.analysis();
        let level = analyzer.load(&mut graph, failure)?;
        if level <= self.floor {
            self.refuted = level == 0 && !self.in_neighborhood;
            self.backtrack(level);
            return Ok(self.flip());
        }
        let learned = analyzer.analyze(&mut graph, level)?;
        self.blame(failure);
        self.learn(learned);
        Ok(true)
    }

    fn blame(&mut self, failure: Failure) {
        let scope = self.engine.last_failed.map_or(&[][..], |id| self.engine.scope(id));
        let failed = || scope.iter().map(|&var| var as usize).chain([failure.lit.var()]);
        if self.role.learning {
            self.decider.scores.bump(failed(), self.engine.analyzer.involved_vars());
        } else {
            self.decider.scores.bump(failed(), failed());
        }
    }

    fn learn(&mut self, learned: LearnedClause) {
        self.engine.clock.ticks += 20;
        if self.decider.best.is_none() && !self.in_neighborhood {
            self.engine.clock.ticks += self.decider.atoms.phases.note_conflict(&self.engine.domains);
        }
        self.decider.atoms.grow(self.engine.domains.atom_count());
        self.decider.atoms.bump(&self.engine.analyzer.involved);
        self.backtrack(learned.level.max(self.floor));

        let Engine { domains, clauses, analyzer, .. } = &mut self.engine;
        let clause = &analyzer.clause;
        let cause = if clause.len() == 1 { Cause::Axiom } else { clauses.learn(clause, learned.glue) };
        domains.apply_atom(clause[0], cause.into());
        if self.in_neighborhood {
            return;
        }
        clauses.reduce_if_due(domains);
        self.export(learned.glue);
    }

    /// Offers the analyzer's clause to the other searches, if it is short and on the model's own variables.
    fn export(&mut self, glue: u32) {
        let Engine { domains, analyzer: Analyzer { clause, .. }, .. } = &self.engine;
        if let Some(exports) = self.exports.as_mut().filter(|_| clause.len() <= SHARED_LENGTH && glue <= SHARED_GLUE) {
            let lits: Vec<Lit> = clause.iter().map(|&atom| domains.meaning(atom)).collect();
            if lits.iter().all(|lit| lit.var() < self.problem.flat.domains.var_count()) {
                exports.push(lits);
            }
        }
    }

    /// Takes the second branch of the last open decision, and says whether there is one.
    pub(super) fn flip(&mut self) -> bool {
        while let Some(&frame) = self.frames.last() {
            self.backtrack(self.frames.len() - 1);
            if frame.closed {
                continue;
            }
            let allowed = match self.exploration {
                Exploration::Complete => true,
                Exploration::BoundedBacktracks(limit) => self.backtracks < limit,
                Exploration::DepthBounded(limit) => frame.depth <= limit,
                Exploration::LimitedDiscrepancy(limit) => frame.discrepancies < limit,
            };
            if !allowed {
                self.has_cut = true;
                continue;
            }
            self.backtracks += 1;
            self.stats.nodes += 1;
            // A closed level is undone as a whole, so it can hold this decision too.
            match self.frames.last() {
                Some(last) if last.closed => self.engine.domains.apply(!frame.decision, Cause::Decision.into()),
                _ => self.open(!frame.decision, true),
            }
            self.floor = self.frames.len();
            let top = &mut self.frames[self.floor - 1];
            (top.depth, top.discrepancies) = (frame.depth, frame.discrepancies + 1);
            return true;
        }
        false
    }
}
