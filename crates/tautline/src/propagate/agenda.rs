//! Which propagators wait to run, and which events wake them.

use std::ops::Range;

use super::Priority;
use super::watch_lists::WatchLists;
use crate::domain::{Atom, Cause, Domains, Lit, Reversible};

pub(super) const NO_TAG: u32 = u32::MAX;
pub(super) const NOBODY: u32 = u32::MAX;

/// The four lists of watches of a variable, in the order of the kinds of literal.
#[derive(Clone, Copy)]
pub(super) enum List {
    Lower,
    Upper,
    Fixed,
    Hole,
}

/// What must be so, beyond the event itself, for a watch to wake its propagator. The sums are the commonest constraints
/// by far, and most of their events prune nothing, so they are sifted here without a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sieve {
    /// Nothing. `index` is the tag to report, or [`NO_TAG`].
    Always,
    /// The slack in cell `index`, which falls by `number` for each step of the bound, is less than the next cell.
    Slack,
    /// This slot and slot `index` can add up to more than `number`.
    Pair,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// The propagator, above two bits for the sieve.
    packed: u32,
    index: u32,
    number: i64,
}

impl Watch {
    pub fn new(propagator: u32, sieve: Sieve, index: u32, number: i64) -> Self {
        Self { packed: propagator << 2 | sieve as u32, index, number }
    }

    #[inline(always)]
    fn propagator(&self) -> u32 {
        self.packed >> 2
    }

    #[inline(always)]
    fn has(&self, sieve: Sieve) -> bool {
        self.packed & 3 == sieve as u32
    }
}

/// What waking a propagator reads.
#[derive(Clone, Copy)]
pub(super) struct State {
    /// The constraint is in force while this is true.
    pub guard: Atom,
    pub priority: Priority,
    queued: bool,
    /// The one behind it in its queue.
    next: u32,
}

impl State {
    pub fn new(guard: Atom) -> Self {
        Self { guard, priority: Priority::Normal, queued: false, next: NOBODY }
    }
}

/// A first-in, first-out list for each priority, linked through the states.
#[derive(Default)]
struct Queues {
    first: [u32; 4],
    last: [u32; 4],
    /// A bit for each list that is not empty.
    occupied: u8,
}

impl Queues {
    #[inline(always)]
    fn push(&mut self, states: &mut [State], id: u32) {
        let state = &mut states[id as usize];
        if std::mem::replace(&mut state.queued, true) {
            return;
        }
        let priority = state.priority as usize;
        if self.occupied >> priority & 1 == 0 {
            self.first[priority] = id;
        } else {
            states[self.last[priority] as usize].next = id;
        }
        self.last[priority] = id;
        self.occupied |= 1 << priority;
    }

    #[inline(always)]
    fn pop(&mut self, states: &mut [State]) -> Option<u32> {
        let priority = self.occupied.trailing_zeros() as usize;
        let id = *self.first.get(priority)?;
        let state = &mut states[id as usize];
        state.queued = false;
        self.first[priority] = state.next;
        self.occupied ^= u8::from(id == self.last[priority]) << priority;
        Some(id)
    }
}

/// What running a propagator reads.
pub(super) struct Entry {
    pub guard: Lit,
    pub idempotent: bool,
    /// Its variables, in `Engine::scopes`.
    pub scope: Range<u32>,
    /// Its tags, numbered across all propagators.
    pub tags: Range<u32>,
    pub changed: Vec<u32>,
    /// Non-zero once it has been told of all its tags, which happens when it comes into force.
    pub briefed: Reversible,
}

#[derive(Default)]
pub(super) struct Agenda {
    watches: WatchLists,
    /// For each variable, a bit for each list that is not empty.
    watched: Vec<u8>,
    pub states: Vec<State>,
    pub entries: Vec<Entry>,
    /// For each tag, whether it is in its propagator's `changed`.
    pub reported: Vec<bool>,
    queues: Queues,
    /// The last event that woke its watchers.
    pub dispatched: u32,
}

impl Agenda {
    pub fn reserve(&mut self, propagators: usize, vars: usize) {
        self.states.reserve(propagators);
        self.entries.reserve(propagators);
        self.watches.reserve(4 * vars, 2 * propagators);
    }

    pub fn subscribe(&mut self, var: usize, list: List, watch: Watch) {
        if self.watched.len() <= var {
            self.watched.resize(var + 1, 0);
        }
        self.watched[var] |= 1 << list as u8;
        self.watches.push(4 * var + list as usize, watch);
    }

    fn watches_of(&self, slot: u32) -> &[Watch] {
        let (var, list) = ((slot >> 1) as usize, slot as usize & 1);
        if self.watched.get(var).is_some_and(|lists| lists >> list & 1 == 1) {
            self.watches.get(4 * var + list)
        } else {
            &[]
        }
    }

    pub fn watch_count(&self, slot: u32) -> usize {
        self.watches_of(slot).len()
    }

    /// Each difference in force that keeps another slot at least a gap above this one: its number, that slot and the gap.
    pub fn differences(&self, slot: u32, domains: &Domains) -> impl Iterator<Item = (u32, u32, i64)> {
        let binds = |watch: &&Watch| {
            watch.has(Sieve::Pair) && domains.truth(self.states[watch.propagator() as usize].guard) > 0
        };
        self.watches_of(slot).iter().filter(binds).map(|watch| (watch.propagator(), watch.index ^ 1, -watch.number))
    }

    /// The cheap propagators that wait to run. Differences are among those.
    pub fn waiting_cheap(&self) -> impl Iterator<Item = u32> {
        let Queues { first: [first, ..], last: [last, ..], occupied } = self.queues;
        let behind = move |&id: &u32| (id != last).then(|| self.states[id as usize].next);
        std::iter::successors((occupied & 1 == 1).then_some(first), behind)
    }

    pub fn enqueue(&mut self, id: u32) {
        self.queues.push(&mut self.states, id);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        self.queues.pop(&mut self.states)
    }

    #[inline(always)]
    pub fn forget_changes(&mut self, id: u32) {
        while let Some(tag) = self.entries[id as usize].changed.pop() {
            self.reported[tag as usize] = false;
        }
    }

    /// Empties the queues after backtracking, which always returns to a fixpoint.
    pub fn reset(&mut self, domains: &Domains) {
        while let Some(id) = self.pop() {
            if !self.reported.is_empty() {
                self.forget_changes(id);
            }
        }
        self.dispatched = domains.now() - 1;
    }

    /// Wakes the watchers of all new events but `author`, and returns how many watches it read.
    #[inline]
    pub fn dispatch(&mut self, domains: &mut Domains, mut author: u32) -> u64 {
        let mut work = 0;
        while self.dispatched + 1 < domains.now() {
            self.dispatched += 1;
            let event = domains.event(self.dispatched);
            let lit = event.lit();
            if author != NOBODY
                && event.cause.unpack() == Cause::Holes
                && domains.event(self.dispatched - 1).lit().is_bound()
            {
                author = NOBODY;
            }
            let list = 2 * usize::from(!lit.is_bound()) + usize::from(lit.is_negative());
            if self.watched.get(lit.var()).is_none_or(|lists| lists >> list & 1 == 0) {
                continue;
            }
            let rise = event.value - event.old;
            let watches = self.watches.get(4 * lit.var() + list);
            work += watches.len() as u64;
            for watch in watches {
                let id = watch.propagator();
                let in_force = domains.truth(self.states[id as usize].guard);
                // While its condition is open, a sum needs to run only if it is violated.
                let wakes = if in_force < 0 {
                    false
                } else if watch.has(Sieve::Pair) {
                    let other = if in_force > 0 {
                        -domains.slot_bound(watch.index ^ 1)
                    } else {
                        domains.slot_bound(watch.index)
                    };
                    lit.value + other > watch.number
                } else if watch.has(Sieve::Slack) {
                    let slack = domains.get(Reversible(watch.index)) - watch.number * rise;
                    domains.set_cell(Reversible(watch.index), slack);
                    slack < if in_force > 0 { domains.get(Reversible(watch.index + 1)) } else { 0 }
                } else {
                    if id != author && self.reported.get(watch.index as usize) == Some(&false) {
                        self.reported[watch.index as usize] = true;
                        self.entries[id as usize].changed.push(watch.index);
                    }
                    id != author
                };
                if wakes {
                    self.queues.push(&mut self.states, id);
                }
            }
        }
        work
    }
}
