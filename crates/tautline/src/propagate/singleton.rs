//! Singleton consistency (Debruyne and Bessière 1997): a value goes if assigning it makes propagation fail.

use super::{Engine, Halt};
use crate::domain::{Atom, Cause, IntVar, Lit, PackedCause};

/// Variables with more values than this are not probed.
const MAX_PROBED_SIZE: u64 = 4096;

/// How far singleton consistency is taken. A variable is probed only while it has at most 4,096 values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Singleton {
    /// Each value is probed once.
    Restricted,
    /// Probing repeats until no value goes.
    Full,
}

impl Engine {
    /// Probes the values of `vars`, from a fixpoint to a fixpoint.
    pub fn make_singleton_consistent(&mut self, vars: &[IntVar], strength: Singleton) -> Result<(), Halt> {
        loop {
            let mut pruned = false;
            for &var in vars {
                let mut from = self.domains.lb(var);
                while (2..=MAX_PROBED_SIZE).contains(&self.domains.size(var))
                    && let Some(value) = self.domains.next_value(var, from)
                {
                    from = value + 1;
                    if let Some(cause) = self.probe(var.eq(value))? {
                        self.domains.apply(var.ne(value), cause);
                        self.propagate()?;
                        pruned = true;
                    }
                }
            }
            if !pruned || strength == Singleton::Restricted {
                return Ok(());
            }
        }
    }

    /// Probes atoms at the root, round from the `next`, until the clock shows `end`. Returns how many fail.
    pub fn probe_atoms(&mut self, next: &mut usize, end: u64) -> Result<usize, Halt> {
        let (count, mut failed) = (2 * self.domains.atom_count(), 0);
        for _ in 0..count {
            if self.clock.ticks >= end {
                break;
            }
            *next = (*next + 1) % count;
            let atom = Atom(*next as u32);
            if self.domains.truth(atom) == 0 && self.probe(self.domains.meaning(atom))?.is_some() {
                self.domains.apply_atom(!atom, Cause::Axiom.into());
                self.propagate()?;
                failed += 1;
            }
        }
        Ok(failed)
    }

    /// If deciding `lit` fails, why it is false.
    fn probe(&mut self, lit: Lit) -> Result<Option<PackedCause>, Halt> {
        let level = self.domains.level();
        self.decide(lit);
        let reason = match self.propagate() {
            Ok(()) => None,
            Err(Halt::Conflict(failure)) if self.learning && level > 0 => {
                let (analyzer, mut graph) = self.analysis();
                analyzer.load(&mut graph, failure)?;
                Some(analyzer.trace(&mut graph, level + 1)?.1)
            }
            Err(Halt::Conflict(_)) => Some(Vec::new()),
            Err(halt) => return Err(halt),
        };
        self.backtrack(level, |_| {});
        Ok(reason.map(|lits| if lits.is_empty() { Cause::Axiom.into() } else { self.domains.store(&lits, Lit::TRUE) }))
    }
}
