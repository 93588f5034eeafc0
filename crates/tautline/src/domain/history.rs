//! Reading the domains as they were, and finding when a literal became true.

use super::store::Shape;
use super::{Atom, Domains, Lit, ROOT};

/// A true literal with the event that made it true, which may have said more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub lit: Lit,
    pub position: u32,
    /// The literal's atom where it is at hand, else [`Atom::NONE`].
    pub atom: Atom,
}

impl Domains {
    /// The bound of a slot just before the event at `time`.
    #[inline(always)]
    pub(crate) fn slot_bound_at(&self, slot: u32, time: u32) -> i64 {
        let (mut bound, mut position) = (self.slot_bound(slot), self.latest[slot as usize]);
        while position >= time {
            let event = self.event(position);
            (bound, position) = (event.old, if event.skip >= time { event.skip } else { event.previous });
        }
        bound
    }

    /// The first event at which a slot reached `value`, which it has.
    #[inline(always)]
    fn reached_at(&self, slot: u32, value: i64) -> u32 {
        if value <= self.root_slot_bound(slot) {
            return ROOT;
        }
        let mut position = self.latest[slot as usize];
        while let event = self.event(position)
            && event.old >= value
        {
            let skips = event.skip != ROOT && self.event(event.skip).value >= value;
            position = if skips { event.skip } else { event.previous };
        }
        position
    }

    /// When a literal became true, if it is true.
    #[inline(always)]
    pub(crate) fn locate(&self, lit: Lit) -> Option<Fact> {
        let lit = lit.owned_by(0);
        if lit.is_bound() {
            let holds = self.slot_bound(lit.code) >= lit.value;
            return holds.then(|| Fact { lit, position: self.reached_at(lit.code, lit.value), atom: Atom::NONE });
        }
        self.locate_on_value(lit)
    }

    fn locate_on_value(&self, lit: Lit) -> Option<Fact> {
        if !self.is_true(lit) {
            return None;
        }
        let (var, slot, value) = (&self.vars[lit.var()], 2 * lit.var() as u32, lit.value);
        let position = if value < self.root_slot_bound(slot) || -value < self.root_slot_bound(slot + 1) {
            ROOT
        } else if let Shape::Boolean(atom) = var.shape {
            return Some(self.atom_fact(if lit.accepts(var.base) { !atom } else { atom }));
        } else if !lit.is_negative() {
            var.fixed_at
        } else if let Some(position) = self.holes.removed_at(var, value) {
            position
        } else if value < self.slot_bound(slot) {
            self.reached_at(slot, value + 1)
        } else {
            self.reached_at(slot + 1, 1 - value)
        };
        Some(Fact { lit, position, atom: Atom::NONE })
    }

    /// Reports each value in `low..=high` that an event before `time` removed, but for those gone at the root.
    #[inline]
    pub(crate) fn holes_between(&self, var: usize, low: i64, high: i64, time: u32, mut report: impl FnMut(Fact)) {
        let state = &self.vars[var];
        let mut removed = |value: i64, position: u32| {
            if position != ROOT && position < time {
                report(Fact { lit: Lit::not_equal(var, value), position, atom: Atom::NONE });
            }
        };
        match state.shape {
            Shape::Dense { .. } => {
                for value in low..=high {
                    if let Some(position) = self.holes.removed_at(state, value) {
                        removed(value, position);
                    }
                }
            }
            Shape::Sparse(index) => {
                self.holes.sparse[index as usize].gaps_in(low, high).for_each(|gap| removed(gap.first, gap.removed_at));
            }
            Shape::Boolean(_) | Shape::Interval => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Cause;

    #[test]
    fn long_histories_read_as_they_were_written_in_few_steps() {
        let (mut domains, mut random) = (Domains::new(), fastrand::Rng::with_seed(1));
        let vars = [(); 3].map(|()| domains.add_var(0, 1 << 40, 0));
        let mut written = Vec::new();
        domains.open_level();
        for round in 0..50_000 {
            // The first variable moves in bursts, the others at random.
            let var = vars[if round / 700 % 2 == 0 { 0 } else { random.usize(..3) }];
            let (position, old) = (domains.now(), domains.lb(var));
            domains.apply(var.ge(old + random.i64(1..=3)), Cause::Decision.into());
            written.push((var, position, old, domains.lb(var)));
        }
        for (var, position, old, new) in written {
            assert_eq!([position, position + 1].map(|time| domains.slot_bound_at(var.slot, time)), [old, new]);
            assert_eq!([old + 1, new].map(|value| domains.reached_at(var.slot, value)), [position; 2]);
            let step = |&at: &u32| {
                let event = domains.event(at);
                (at > position).then_some(if event.skip >= position { event.skip } else { event.previous })
            };
            assert!(std::iter::successors(Some(domains.latest[var.slot as usize]), step).count() < 80);
        }
    }
}
