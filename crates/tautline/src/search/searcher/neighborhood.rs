//! Searching a part of the space, as one closed level.

use super::Searcher;
use crate::domain::{Cause, Lit};
use crate::propagate::Halt;

/// About the most work that entering a neighbourhood spends on each literal.
const TICKS_PER_KEPT_LITERAL: u64 = 2000;

impl Searcher<'_> {
    /// Confines the search to the part of the space where `lits` hold, and says whether propagation leaves any of it.
    /// If `lenient`, literals that the earlier ones rule out are passed over. What is learned inside takes the literals
    /// for granted, so it is short, and [`leave_neighborhood`](Self::leave_neighborhood) discards it.
    pub fn enter_neighborhood(&mut self, lits: impl IntoIterator<Item = Lit>, lenient: bool) -> Result<bool, Halt> {
        if !self.settle_root()? {
            return Ok(false);
        }
        self.open(Lit::TRUE, true);
        self.in_neighborhood = true;
        self.engine.clauses.begin_temporary();
        let engine = &mut self.engine;
        // Where propagating is costly, it waits for a batch of literals.
        let mut batch = 0;
        let entered = lits.into_iter().try_for_each(|lit| {
            let (before, open) = (engine.clock.ticks, !engine.domains.is_true(lit));
            match engine.domains.post(lit, Cause::Decision) {
                Err(failure) if !lenient => return Err(failure.into()),
                Ok(()) if lenient && open && batch > 0 => batch -= 1,
                Ok(()) if lenient && open => {
                    engine.propagate()?;
                    batch = (engine.clock.ticks - before) / TICKS_PER_KEPT_LITERAL;
                }
                _ => {}
            }
            Ok(())
        });
        let entered = entered.and_then(|()| engine.propagate());
        engine.base = engine.domains.now();
        match entered {
            Err(Halt::Conflict(_)) => Ok(false),
            other => other.map(|()| true),
        }
    }

    pub fn leave_neighborhood(&mut self) {
        self.backtrack(0);
        self.engine.clauses.discard_temporary();
        self.engine.base = 1;
        self.in_neighborhood = false;
    }
}
