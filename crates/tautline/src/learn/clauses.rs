//! Clauses over atoms, propagated with two watched literals.

use std::mem;

use crate::clock::Clock;
use crate::domain::{Atom, Cause, Domains, Failure};

/// A clause in the arena is its length, its grade, its activity, where the last search for a watch ended, and then its
/// atoms.
pub(super) const HEADER: usize = 4;
pub(super) const GRADE: usize = 1;
pub(super) const ACTIVITY: usize = 2;
const RESUME: usize = 3;
/// The grade of a clause of the model. That of a learned clause is its glue: the number of levels in it.
pub(super) const ORIGINAL: u32 = 0;
/// Set in the grade of a clause that took part in a conflict since the last reduction.
pub(super) const USED: u32 = 1 << 31;
/// Set in the grade of a clause that has been vivified.
pub(super) const VIVIFIED: u32 = 1 << 30;
/// Set in the grade of a clause that a stronger one has replaced. It goes at the next reduction.
pub(super) const RETIRED: u32 = 1 << 29;
pub(super) const GLUE: u32 = RETIRED - 1;
/// In place of a clause: the blocker is the only other atom.
pub(super) const BINARY: u32 = u32::MAX;

const ACTIVITY_DECAY: f32 = 0.999;

#[derive(Clone, Copy)]
pub(super) struct Watcher {
    /// Another atom of the clause. While it is true the clause need not be read.
    pub blocker: Atom,
    pub clause: u32,
}

pub(crate) struct Clauses {
    pub(super) arena: Vec<u32>,
    /// For each atom, the clauses to visit when it becomes false.
    pub(super) watchers: Vec<Vec<Watcher>>,
    pub(super) learned: Vec<u32>,
    /// While set, the start of the clauses that [`discard_temporary`](Self::discard_temporary) removes.
    pub(super) temporary_from: Option<usize>,
    pub(super) activity_step: f32,
    pub(super) reductions: usize,
    /// The learned clauses that the last reduction left.
    pub(super) kept: usize,
}

impl Clauses {
    pub fn new() -> Self {
        Self {
            arena: Vec::new(),
            watchers: Vec::new(),
            learned: Vec::new(),
            temporary_from: None,
            activity_step: 1.0,
            reductions: 0,
            kept: 0,
        }
    }

    /// Adds a clause of the model: two or more distinct, open atoms.
    pub fn add(&mut self, atoms: &[Atom]) {
        self.attach(atoms, ORIGINAL);
    }

    /// Adds a learned clause of two or more atoms, and returns it as the cause of the first.
    pub fn learn(&mut self, atoms: &[Atom], glue: u32) -> Cause {
        self.activity_step /= ACTIVITY_DECAY;
        if self.activity_step > 1e20 {
            self.activity_step *= 1e-20;
            for index in 0..self.learned.len() {
                let clause = self.learned[index];
                self.set_activity(clause, self.activity(clause) * 1e-20);
            }
        }
        let cause = self.attach(atoms, glue.max(1) | USED);
        if let Cause::Clause(clause) = cause {
            self.learned.push(clause);
        }
        cause
    }

    fn attach(&mut self, atoms: &[Atom], grade: u32) -> Cause {
        let needed = atoms.iter().map(|atom| atom.index() + 1).max().unwrap_or(0);
        if self.watchers.len() < needed {
            self.watchers.resize_with(needed, Vec::new);
        }
        let inline = atoms.len() == 2 && self.temporary_from.is_none();
        let clause = if inline { BINARY } else { self.arena.len() as u32 };
        self.watchers[atoms[0].index()].push(Watcher { blocker: atoms[1], clause });
        self.watchers[atoms[1].index()].push(Watcher { blocker: atoms[0], clause });
        if inline {
            return Cause::Binary(!atoms[1]);
        }
        self.arena.extend([atoms.len() as u32, grade, self.activity_step.to_bits(), 0]);
        self.arena.extend(atoms.iter().map(|atom| atom.0));
        Cause::Clause(clause)
    }

    /// The atoms of a clause. While it is a cause, the one it implied comes first.
    #[inline]
    pub fn atoms(&self, clause: u32) -> impl ExactSizeIterator<Item = Atom> + use<'_> {
        let start = clause as usize + HEADER;
        self.arena[start..start + self.arena[clause as usize] as usize].iter().map(|&word| Atom(word))
    }

    /// How many learned clauses of three or more atoms there are.
    pub fn learned_count(&self) -> usize {
        self.learned.len()
    }

    /// How many atoms have a list of watchers.
    pub fn watch_lists(&self) -> usize {
        self.watchers.len()
    }

    pub(super) fn activity(&self, clause: u32) -> f32 {
        f32::from_bits(self.arena[clause as usize + ACTIVITY])
    }

    fn set_activity(&mut self, clause: u32, activity: f32) {
        self.arena[clause as usize + ACTIVITY] = activity.to_bits();
    }

    /// Notes that a clause took part in a conflict.
    #[inline]
    pub(super) fn bump(&mut self, clause: u32) {
        if self.arena[clause as usize + GRADE] != ORIGINAL {
            self.arena[clause as usize + GRADE] |= USED;
            self.set_activity(clause, self.activity(clause) + self.activity_step);
        }
    }

    /// Runs unit propagation to its end, or until the clock is up.
    #[inline(never)]
    pub fn propagate(&mut self, domains: &mut Domains, clock: &mut Clock) -> Result<(), Failure> {
        while let Some(atom) = domains.next_assigned() {
            let Some(list) = self.watchers.get_mut((!atom).index()).filter(|list| !list.is_empty()) else { continue };
            let mut list = mem::take(list);
            clock.ticks += 1 + list.len() as u64;
            let result = self.visit(!atom, &mut list, domains);
            self.watchers[(!atom).index()] = list;
            result?;
            if clock.is_up() {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, falsified: Atom, list: &mut Vec<Watcher>, domains: &mut Domains) -> Result<(), Failure> {
        let (mut read, mut kept) = (0, 0);
        let mut result = Ok(());
        let watchers = list.as_mut_slice();
        while read < watchers.len() {
            let mut watcher = watchers[read];
            read += 1;
            let mut truth = domains.truth(watcher.blocker);
            if truth <= 0 && watcher.clause != BINARY {
                let start = watcher.clause as usize;
                let words = start + RESUME..start + HEADER + self.arena[start] as usize;
                let [resume, first, second, rest @ ..] = &mut self.arena[words] else { continue };
                watcher.blocker = Atom(*first ^ *second ^ falsified.0);
                truth = domains.truth(watcher.blocker);
                if truth <= 0 {
                    *first = watcher.blocker.0;
                    if let Some(found) = find_unfalsified(rest, *resume as usize, domains) {
                        *resume = found as u32;
                        *second = mem::replace(&mut rest[found], falsified.0);
                        self.watchers[*second as usize].push(watcher);
                        continue;
                    }
                    *second = falsified.0;
                }
            }
            watchers[kept] = watcher;
            kept += 1;
            if truth <= 0 {
                let cause =
                    if watcher.clause == BINARY { Cause::Binary(!falsified) } else { Cause::Clause(watcher.clause) };
                if truth < 0 {
                    result = Err(Failure { lit: domains.meaning(watcher.blocker), cause: cause.into() });
                    break;
                }
                domains.apply_atom(watcher.blocker, cause.into());
            }
        }
        if kept < read {
            list.drain(kept..read);
        }
        result
    }
}

/// Searches round from `start`, since the atoms before it were false last time (Gent 2013).
#[inline(always)]
fn find_unfalsified(atoms: &[u32], start: usize, domains: &Domains) -> Option<usize> {
    let (before, after) = atoms.split_at(start.min(atoms.len()));
    let unfalsified = |&word: &u32| domains.truth(Atom(word)) >= 0;
    after.iter().position(unfalsified).map(|place| before.len() + place).or_else(|| before.iter().position(unfalsified))
}
