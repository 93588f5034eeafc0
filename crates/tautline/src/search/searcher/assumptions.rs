//! Searching under assumptions, which are the first decisions.

use super::Searcher;
use crate::domain::{Cause, Failure, Lit};
use crate::propagate::Halt;

impl Searcher<'_> {
    /// Starts again from the root, under these literals.
    pub fn assume(&mut self, assumptions: impl IntoIterator<Item = Lit>) {
        self.backtrack(0);
        self.assumptions.clear();
        self.assumptions.extend(assumptions);
    }

    /// Takes the next assumption, or returns those that rule it out, itself included.
    pub(super) fn assume_next(&mut self) -> Result<Option<Vec<Lit>>, Halt> {
        let lit = self.assumptions[self.frames.len()];
        if !self.engine.domains.is_false(lit) {
            self.open(lit, !self.role.learning);
            return Ok(None);
        }
        if !self.role.learning {
            return Ok(Some(self.assumptions.clone()));
        }
        let (analyzer, mut graph) = self.engine.analysis();
        analyzer.load(&mut graph, Failure { lit, cause: Cause::Axiom.into() })?;
        let (levels, _) = analyzer.trace(&mut graph, 1)?;
        Ok(Some(levels.into_iter().rev().map(|level| self.assumptions[level - 1]).chain([lit]).collect()))
    }

    /// As [`assume`](Self::assume), and keeps the levels of the assumptions that both start with.
    pub fn change_assumptions(&mut self, assumptions: Vec<Lit>) {
        self.backtrack(self.assumptions.iter().zip(&assumptions).take_while(|(old, new)| old == new).count());
        self.assumptions = assumptions;
    }
}
