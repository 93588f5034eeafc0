//! From a translated model to an engine.

use std::mem;

use super::Flat;
use crate::clock::{Clock, Interrupted};
use crate::domain::Cause;
use crate::propagate::Engine;

impl Flat {
    /// An engine with all constraints, not yet propagated, and whether it is still consistent. The named constraints are
    /// switched on if `enforce_named`. The engine takes the clock, unless it is interrupted.
    pub fn engine(
        &self,
        learning: bool,
        enforce_named: bool,
        clock: &mut Clock,
    ) -> Result<(Engine, bool), Interrupted> {
        let mut engine = Engine::new(self.domains.copy(clock)?, learning, mem::take(clock));
        match self.load(&mut engine, enforce_named) {
            Ok(consistent) => Ok((engine, consistent)),
            Err(interrupted) => {
                *clock = mem::take(&mut engine.clock);
                Err(interrupted)
            }
        }
    }

    fn load(&self, engine: &mut Engine, enforce_named: bool) -> Result<bool, Interrupted> {
        let mut switches = self.selectors.iter().filter(|_| enforce_named);
        if self.infeasible || !switches.all(|&(lit, _)| engine.domains.post(lit, Cause::Axiom).is_ok()) {
            return Ok(false);
        }
        for clause in self.clauses() {
            engine.clock.spend(1)?;
            if engine.add_clause(clause, false).is_err() {
                return Ok(false);
            }
        }
        engine.reserve(self.propagators().len());
        for (propagator, guard) in self.propagators() {
            engine.clock.spend(1)?;
            engine.add_propagator(propagator.clone_box(), guard);
        }
        Ok(true)
    }
}
