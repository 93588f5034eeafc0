//! Expanding a one-word cause into the facts behind it.

use super::Clauses;
use crate::clock::Clock;
use crate::domain::{Cause, Domains, Fact, Failure, Lit};
use crate::error::Error;

/// Gives the explanations that propagators left for later.
pub(crate) trait Explain {
    /// Appends literals that were true before `time` and imply `lit`. The cause is lazy or a refutation. Returns the ticks
    /// that it took.
    fn explain(&mut self, cause: Cause, lit: Lit, time: u32, domains: &Domains, out: &mut Vec<Lit>) -> u64;

    /// The name of the propagator behind a cause.
    fn culprit(&self, cause: Cause) -> String;
}

/// The implication graph, whose edges are worked out on demand.
pub(crate) struct ImplicationGraph<'a, E> {
    pub domains: &'a mut Domains,
    pub clauses: &'a mut Clauses,
    pub explainer: &'a mut E,
    pub scratch: &'a mut Vec<Lit>,
    pub clock: &'a mut Clock,
    /// Events before this position are taken for granted.
    pub base: u32,
}

/// The bound that an event on `slot` must reach to imply `lit`, a bound or a value that it passed.
#[inline(always)]
pub(super) fn needed_bound(lit: Lit, slot: u32) -> i64 {
    match (lit.is_bound(), slot & 1 == 0) {
        (true, _) => lit.value,
        (false, true) => lit.value + 1,
        (false, false) => 1 - lit.value,
    }
}

impl<E: Explain> ImplicationGraph<'_, E> {
    /// Appends facts that imply `fact`, which is no decision.
    #[inline(always)]
    pub fn antecedents(&mut self, fact: Fact, out: &mut Vec<Fact>) -> Result<(), Error> {
        self.clock.spend(4)?;
        let event = self.domains.event(fact.position);
        let mut lit = event.lit();
        if lit.is_bound() {
            lit.value = needed_bound(fact.lit, lit.code);
        }
        self.expand(event.cause.unpack(), lit, fact.position, out)
    }

    /// Appends facts that cannot all hold.
    pub fn nogood(&mut self, failure: Failure, out: &mut Vec<Fact>) -> Result<(), Error> {
        let (mut lit, cause) = (failure.lit, failure.cause.unpack());
        if lit.is_bound() && matches!(cause, Cause::Lazy { .. }) {
            // The weakest bound that still fails has the shortest explanation.
            lit.value = 1 - self.domains.slot_bound(lit.code ^ 1);
        }
        let now = self.domains.now();
        self.add_located(&[!lit], cause, now, out)?;
        self.expand(cause, lit, now, out)
    }

    #[inline(always)]
    fn expand(&mut self, cause: Cause, lit: Lit, time: u32, out: &mut Vec<Fact>) -> Result<(), Error> {
        let (domains, base) = (&*self.domains, self.base);
        let mut add = |fact: Fact| {
            if fact.position >= base {
                out.push(fact);
            }
        };
        let (var, slot) = (lit.var(), 2 * lit.var() as u32);
        match cause {
            Cause::Decision | Cause::Axiom => {}
            Cause::Binary(atom) => add(domains.atom_fact(atom)),
            Cause::Clause(clause) => self.clauses.atoms(clause).skip(1).for_each(|atom| add(domains.atom_fact(!atom))),
            Cause::Assigned => domains.locate(Lit::equal(var, domains.slot_bound(slot))).into_iter().for_each(add),
            Cause::BoundsMet => {
                return self.add_located(
                    &[Lit::bound(slot, lit.value), Lit::bound(slot + 1, -lit.value)],
                    cause,
                    time,
                    out,
                );
            }
            Cause::Holes => {
                let old = domains.event(time).old;
                let (low, high) = if lit.is_negative() { (1 - lit.value, -old) } else { (old, lit.value - 1) };
                domains.holes_between(var, low, high, time, &mut add);
                domains.locate(Lit::bound(lit.code, old)).into_iter().for_each(add);
            }
            Cause::Stored(end) => return self.add_located(domains.stored(end), cause, time, out),
            Cause::Lazy { .. } | Cause::Refuted { .. } => {
                self.scratch.clear();
                self.clock.ticks += self.explainer.explain(cause, lit, time, domains, self.scratch);
                return self.add_located(self.scratch, cause, time, out);
            }
        }
        Ok(())
    }

    #[inline]
    fn add_located(&self, lits: &[Lit], cause: Cause, time: u32, out: &mut Vec<Fact>) -> Result<(), Error> {
        for &lit in lits {
            match self.domains.locate(lit) {
                Some(fact) if fact.position < self.base => {}
                Some(fact) if fact.position < time => out.push(fact),
                _ => return Err(self.untrue(lit, cause)),
            }
        }
        Ok(())
    }

    #[cold]
    fn untrue(&self, lit: Lit, cause: Cause) -> Error {
        Error::contract(
            self.explainer.culprit(cause),
            format!("an explanation has `{lit:?}`, which was not true at the time"),
        )
    }
}
