//! Which way an atom is decided, while no solution steers the search.
//!
//! By default it gets the value that it had last (Pipatsrisawat and Darwiche 2007). Every other period aims instead at the
//! longest assignment without a conflict, which helps where there is a solution (Biere and Fleury 2020).

use crate::domain::{Atom, Domains};

/// Period k lasts for 2k + 1 times this many conflicts.
const PERIOD: u64 = 500;

/// For each pair of atoms: 1 for true, -1 for false and 0 for never assigned.
#[derive(Default)]
pub(super) struct Phases {
    saved: Vec<i8>,
    targets: Vec<i8>,
    /// The events of the assignment that the targets come from.
    longest: u32,
    conflicts: u64,
}

impl Phases {
    pub fn grow(&mut self, atom_count: usize) {
        self.saved.resize(atom_count, 0);
    }

    #[inline]
    pub fn save(&mut self, atom: Atom) {
        self.saved[atom.pair()] = if atom.is_negated() { -1 } else { 1 };
    }

    /// Looks at the levels below that of a conflict, and returns the ticks that it took.
    pub fn note_conflict(&mut self, domains: &Domains) -> u64 {
        self.conflicts += 1;
        let end = domains.level_end(domains.level() - 1);
        if (self.conflicts / PERIOD).isqrt().is_multiple_of(2) {
            self.drop_targets();
            return 0;
        } else if end <= self.longest {
            return 0;
        }
        self.longest = end;
        self.targets.resize(domains.atom_count(), 0);
        for (pair, target) in self.targets.iter_mut().enumerate() {
            let atom = Atom::of_pair(pair, false);
            if domains.truth(atom) != 0 && domains.atom_position(atom) < end {
                *target = domains.truth(atom);
            }
        }
        self.targets.len() as u64 / 4
    }

    pub fn drop_targets(&mut self) {
        self.targets.clear();
        self.longest = 0;
    }

    /// Whether the atom is to be true.
    pub fn of(&self, atom: Atom) -> Option<bool> {
        let known = |phases: &[i8]| phases.get(atom.pair()).copied().filter(|&phase| phase != 0);
        known(&self.targets).or_else(|| known(&self.saved)).map(|phase| (phase > 0) != atom.is_negated())
    }
}
