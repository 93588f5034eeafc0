//! Moving between the nodes of a tree that somebody else keeps.

use super::Searcher;
use crate::domain::{Failure, Lit};
use crate::propagate::Halt;

/// The way from the root to a node.
#[derive(Clone, Default)]
pub(in crate::search) struct Path {
    pub decisions: Vec<Lit>,
    /// What a relaxation has deduced on the way, each with the number of decisions before it.
    implied: Vec<(usize, Lit)>,
}

impl Path {
    /// The root keeps what is deduced there.
    pub fn imply(&mut self, lits: Vec<Lit>) {
        let depth = self.decisions.len();
        self.implied.extend(lits.into_iter().filter(|_| depth > 0).map(|lit| (depth, lit)));
    }

    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        self.decisions.iter().copied().chain(self.implied.iter().map(|entry| entry.1))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.decisions[..]) + size_of_val(&self.implied[..])
    }
}

impl Searcher<'_> {
    /// Goes to the end of `path`, and says whether propagation leaves anything there. The search must learn.
    pub fn descend(&mut self, path: &Path) -> Result<bool, Halt> {
        let shared = self.frames.iter().zip(&path.decisions).take_while(|(frame, lit)| frame.decision == **lit).count();
        self.backtrack(shared);
        let mut implied = &path.implied[path.implied.partition_point(|entry| entry.0 < shared)..];
        for depth in shared..=path.decisions.len() {
            if self.refuted || depth > shared && self.engine.domains.is_false(path.decisions[depth - 1]) {
                return Ok(false);
            } else if depth > shared {
                self.open(path.decisions[depth - 1], false);
            }
            let here;
            (here, implied) = implied.split_at(implied.iter().take_while(|entry| entry.0 == depth).count());
            let domains = &mut self.engine.domains;
            if here.iter().any(|entry| !domains.is_true(entry.1)) {
                let cause = domains.store(&path.decisions[..depth], Lit::TRUE);
                if here.iter().any(|entry| domains.post(entry.1, cause).is_err()) {
                    return self.prune(None).map(|()| false);
                }
            }
            match self.propagate() {
                Err(Halt::Conflict(failure)) => return self.prune(Some(failure)).map(|()| false),
                other => other?,
            }
        }
        Ok(true)
    }

    /// Leaves a node that holds no solution, and learns from the `failure` if there is one.
    pub fn prune(&mut self, failure: Option<Failure>) -> Result<(), Halt> {
        if let Some(failure) = failure {
            return self.recover(failure).map(drop);
        }
        self.stats.conflicts += 1;
        self.refuted |= self.frames.is_empty();
        self.backtrack(self.frames.len().saturating_sub(1));
        Ok(())
    }
}
