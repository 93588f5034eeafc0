//! How much each atom and variable has had to do with recent conflicts.

use super::phases::Phases;
use crate::domain::Atom;

const DECAY: f64 = 0.92;
const ABSENT: u32 = u32::MAX;

/// A heap of the atoms that took part in a conflict, the most active first (VSIDS: Moskewicz, Madigan, Zhao, Zhang and
/// Malik 2001), with their phases.
pub(super) struct AtomOrder {
    activity: Vec<f64>,
    heap: Vec<u32>,
    places: Vec<u32>,
    pub phases: Phases,
    step: f64,
}

impl AtomOrder {
    pub fn new() -> Self {
        Self { activity: Vec::new(), heap: Vec::new(), places: Vec::new(), phases: Phases::default(), step: 1.0 }
    }

    pub fn grow(&mut self, atom_count: usize) {
        self.activity.resize(atom_count, 0.0);
        self.places.resize(atom_count, ABSENT);
        self.phases.grow(atom_count);
    }

    /// Rewards the atoms of one conflict, which are all assigned.
    pub fn bump(&mut self, atoms: &[Atom]) {
        for atom in atoms {
            self.activity[atom.pair()] += self.step;
            if self.places[atom.pair()] != ABSENT {
                self.rise(self.places[atom.pair()] as usize);
            }
        }
        self.step /= DECAY;
        if self.step > 1e100 {
            // The floor keeps the difference between old and never.
            self.activity
                .iter_mut()
                .filter(|activity| **activity > 0.0)
                .for_each(|activity| *activity = (*activity * 1e-100).max(1e-300));
            self.step *= 1e-100;
        }
    }

    /// Notes that an atom that was true is open again.
    #[inline]
    pub fn release(&mut self, atom: Atom) {
        let pair = atom.pair();
        self.phases.save(atom);
        if self.places[pair] == ABSENT && self.activity[pair] > 0.0 {
            self.heap.push(pair as u32);
            self.rise(self.heap.len() - 1);
        }
    }

    /// The most active atom that `is_open`, not negated.
    pub fn best(&mut self, is_open: impl Fn(Atom) -> bool) -> Option<Atom> {
        loop {
            let atom = Atom::of_pair(*self.heap.first()? as usize, false);
            if is_open(atom) {
                return Some(atom);
            }
            self.places[atom.pair()] = ABSENT;
            self.heap.swap_remove(0);
            self.sink();
        }
    }

    fn put(&mut self, place: usize, pair: u32) {
        self.heap[place] = pair;
        self.places[pair as usize] = place as u32;
    }

    fn rise(&mut self, mut place: usize) {
        let pair = self.heap[place];
        let activity = self.activity[pair as usize];
        while place > 0 && self.activity[self.heap[(place - 1) / 2] as usize] < activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, pair);
    }

    fn sink(&mut self) {
        let Some(&pair) = self.heap.first() else { return };
        let (activity, mut place) = (self.activity[pair as usize], 0);
        while 2 * place + 1 < self.heap.len() {
            let of = |place: usize| self.heap.get(place).map_or(-1.0, |&pair| self.activity[pair as usize]);
            let child = 2 * place + 1 + usize::from(of(2 * place + 2) > of(2 * place + 1));
            if of(child) <= activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, pair);
    }
}

/// What branchers know of each variable.
#[derive(Default)]
pub(super) struct VarScores {
    pub degree: Vec<u32>,
    pub failures: Vec<u64>,
    pub activity: Vec<f64>,
    step: f64,
}

impl VarScores {
    pub fn new(degree: Vec<u32>) -> Self {
        Self { failures: vec![0; degree.len()], activity: vec![0.0; degree.len()], degree, step: 1.0 }
    }

    /// Blames a conflict on the variables of the constraint that failed, and rewards all that took part.
    pub fn bump(&mut self, failed: impl Iterator<Item = usize>, involved: impl Iterator<Item = usize>) {
        if self.degree.is_empty() {
            return;
        }
        let known = self.degree.len();
        failed.filter(|&var| var < known).for_each(|var| self.failures[var] += 1);
        involved.filter(|&var| var < known).for_each(|var| self.activity[var] += self.step);
        self.step /= DECAY;
        if self.step > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity *= 1e-100);
            self.step *= 1e-100;
        }
    }
}
