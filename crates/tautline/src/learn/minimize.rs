//! Shortening a nogood by dropping the facts that the rest of it implies (Sörensson and Biere 2009).

use super::analyze::Mark;
use super::antecedents::needed_bound;
use super::{Analyzer, Explain, ImplicationGraph};
use crate::domain::{Cause, Domains, Fact};
use crate::error::Error;

/// How far back a chain of implications is followed.
const MAX_DEPTH: usize = 24;
/// Up to what depth propagators are asked to explain, which costs far more than reading a clause.
const MAX_LAZY_DEPTH: usize = 2;

impl Analyzer {
    pub(super) fn minimize<E: Explain>(
        &mut self,
        graph: &mut ImplicationGraph<'_, E>,
        pivot: Fact,
    ) -> Result<(), Error> {
        self.stamp += 1;
        self.level_stamps.resize(self.level_stamps.len().max(graph.domains.level() + 1), 0);
        for &position in &self.earlier {
            self.level_stamps[graph.domains.event(position).level as usize] = self.stamp;
        }
        let mut kept = 0;
        for index in 0..self.earlier.len() {
            let position = self.earlier[index];
            if !self.follows(graph, self.needs[position as usize], 0)? {
                self.earlier[kept] = position;
                kept += 1;
            }
        }
        self.earlier.truncate(kept);
        // Only now: the step above lets a fact rest on earlier ones, this one on later ones.
        self.drop_subsumed(graph.domains, pivot);
        Ok(())
    }

    /// Whether the nogood implies all the antecedents of `fact`.
    fn follows<E: Explain>(
        &mut self,
        graph: &mut ImplicationGraph<'_, E>,
        fact: Fact,
        depth: usize,
    ) -> Result<bool, Error> {
        match graph.domains.event(fact.position).cause.unpack() {
            Cause::Decision => return Ok(false),
            Cause::Lazy { .. } | Cause::Refuted { .. } if depth >= MAX_LAZY_DEPTH => return Ok(false),
            _ => {}
        }
        let start = self.pending.len();
        graph.antecedents(fact, &mut self.pending)?;
        let mut follows = true;
        for index in start..self.pending.len() {
            if !self.is_implied(graph, self.pending[index], depth)? {
                follows = false;
                break;
            }
        }
        self.pending.truncate(start);
        Ok(follows)
    }

    #[inline(always)]
    fn is_implied<E: Explain>(
        &mut self,
        graph: &mut ImplicationGraph<'_, E>,
        fact: Fact,
        depth: usize,
    ) -> Result<bool, Error> {
        let index = fact.position as usize;
        match self.marks[index] {
            Mark::Kept => Ok(false),
            Mark::Needed | Mark::Implied => {
                let known = self.needs[index].lit;
                Ok(known == fact.lit || known.is_bound() && known.value >= needed_bound(fact.lit, known.code))
            }
            Mark::None => {
                let level = graph.domains.event(fact.position).level as usize;
                if self.level_stamps[level] != self.stamp || depth >= MAX_DEPTH {
                    return Ok(false);
                }
                let implied = self.follows(graph, fact, depth + 1)?;
                self.marks[index] = if implied { Mark::Implied } else { Mark::Kept };
                self.needs[index] = fact;
                self.marked.push(fact.position);
                Ok(implied)
            }
        }
    }

    /// Drops each fact that a stronger one on the same variable implies.
    fn drop_subsumed(&mut self, domains: &Domains, pivot: Fact) {
        const UNSET: i64 = i64::MIN;
        let Self { strongest, earlier, needs, pending, .. } = self;
        strongest.resize(2 * domains.var_count(), UNSET);
        pending.extend(earlier.iter().map(|&position| needs[position as usize]).chain([pivot]));
        for Fact { lit, .. } in pending.iter() {
            if lit.is_bound() {
                strongest[lit.code as usize] = strongest[lit.code as usize].max(lit.value);
            } else if !lit.is_negative() {
                strongest[2 * lit.var()..][..2].fill(i64::MAX);
            }
        }
        earlier.retain(|&position| {
            let lit = needs[position as usize].lit;
            if lit.is_bound() {
                strongest[lit.code as usize] == lit.value
            } else {
                !lit.is_negative()
                    || (strongest[2 * lit.var()] <= lit.value && strongest[2 * lit.var() + 1] <= -lit.value)
            }
        });
        for fact in pending.drain(..) {
            strongest[2 * fact.lit.var()..][..2].fill(UNSET);
        }
    }
}
