//! What a search does before its first decision.

use super::Searcher;
use crate::propagate::Halt;
use crate::relax::linear::Lp;
use crate::search::paced_lp::{PacedLp, Use};

impl Searcher<'_> {
    /// What the strategy asks for before the search.
    pub(super) fn prepare_root(&mut self) -> Result<(), Halt> {
        let (problem, strategy) = (&self.problem, self.problem.strategy());
        if let Some((vars, strength)) = &strategy.singleton_at_root {
            self.engine.make_singleton_consistent(vars, *strength)?;
        }
        if strategy.linear_relaxation == Some(true) {
            let objective = problem.objective().map(|objective| objective.var);
            let asked: Vec<_> = strategy.branchers.iter().flat_map(|brancher| brancher.scope()).collect();
            if let Some(lp) = Lp::new(&problem.flat, objective, &asked, &mut self.engine)? {
                self.decider
                    .relaxation
                    .insert(Box::new(PacedLp::new(lp, Use::Pruning)))
                    .strengthen(&mut self.engine)?;
            }
        }
        Ok(())
    }

    /// Takes a copy of another search's linear relaxation, if the root allows what that takes for granted.
    pub fn copy_relaxation(&mut self, lp: &Lp) -> Result<Option<Lp>, Halt> {
        self.decider.relaxation = None;
        match self.settle_root()?.then(|| lp.copy_for(&mut self.engine)).transpose() {
            Err(Halt::Conflict(_)) => {
                self.refuted = true;
                Ok(None)
            }
            copy => copy,
        }
    }

    /// Propagates at the root, and says whether that is consistent.
    pub fn settle_root(&mut self) -> Result<bool, Halt> {
        self.backtrack(0);
        if !self.refuted {
            match self.propagate() {
                Err(Halt::Conflict(_)) => self.refuted = true,
                other => other?,
            }
        }
        Ok(!self.refuted)
    }
}
