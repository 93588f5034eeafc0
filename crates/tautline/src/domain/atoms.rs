//! Literals with a truth value of their own, made when a clause first needs them and kept in step with the domains.

use std::ops::{Not, Range};

use super::store::Shape;
use super::{Domains, Fact, Lit, ROOT};

/// A literal in four bytes. The low bit negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Atom(pub u32);

impl Atom {
    pub const TRUE: Self = Self(0);
    /// Stands for a literal that has no atom, negated or not.
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn exists(self) -> bool {
        self.0 < u32::MAX - 1
    }

    /// Its place in tables over both signs.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Its place in tables that ignore the sign.
    #[inline]
    pub fn pair(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn of_pair(pair: usize, negated: bool) -> Self {
        Self((pair as u32) << 1 | u32::from(negated))
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Marks the code of a Boolean variable's atom, which clauses set by a short cut.
const BOOLEAN: u32 = 1 << 30;

/// The meaning of an atom that is not negated: `x ≥ v` or `x = v`.
#[derive(Clone, Copy)]
struct Meaning {
    code: u32,
    /// The event that assigned the atom.
    position: u32,
    value: i64,
}

#[derive(Clone)]
pub(super) struct Atoms {
    /// 1 for true, -1 for false and 0 for open, over both signs.
    truth: Vec<i8>,
    meanings: Vec<Meaning>,
    assigned: Vec<Atom>,
    /// How many of `assigned` the clauses have seen.
    propagated: usize,
    /// Atoms that were true when they were made, by the level (less one) that made them so.
    late: Vec<Vec<Atom>>,
    /// For each variable that has any, its atoms `x ≥ v` by value.
    pub ladders: Vec<Vec<(i64, Atom)>>,
    /// The atoms below this number are never recycled.
    pinned: usize,
    /// Atoms that stand for nothing. They count as assigned, so nobody decides them.
    spare: Vec<Atom>,
}

impl Atoms {
    pub fn new() -> Self {
        Self {
            truth: vec![1, -1],
            meanings: vec![Meaning { code: 0, position: ROOT, value: 0 }],
            assigned: Vec::new(),
            propagated: 0,
            late: Vec::new(),
            ladders: vec![Vec::new()],
            pinned: 0,
            spare: Vec::new(),
        }
    }

    fn create(&mut self, lit: Lit) -> Atom {
        let meaning = Meaning { code: lit.code, position: ROOT, value: lit.value };
        if let Some(atom) = self.spare.pop() {
            self.truth[atom.index()..][..2].fill(0);
            self.meanings[atom.pair()] = meaning;
            return atom;
        }
        self.truth.extend([0, 0]);
        self.meanings.push(meaning);
        Atom::of_pair(self.meanings.len() - 1, false)
    }

    pub fn create_boolean(&mut self, lit: Lit) -> Atom {
        self.create(Lit { code: lit.code | BOOLEAN, ..lit })
    }

    #[inline(always)]
    fn set(&mut self, atom: Atom, position: u32) {
        self.truth[atom.index()] = 1;
        self.truth[(!atom).index()] = -1;
        self.meanings[atom.pair()].position = position;
    }

    /// Makes an open atom true.
    #[inline(always)]
    pub fn assign(&mut self, atom: Atom, position: u32) {
        self.set(atom, position);
        self.assigned.push(atom);
    }

    #[inline(always)]
    pub fn assign_if_open(&mut self, atom: Atom, position: u32) {
        if self.truth.get(atom.index()) == Some(&0) {
            self.assign(atom, position);
        }
    }

    pub fn assigned_count(&self) -> u32 {
        self.assigned.len() as u32
    }

    pub fn forget_root(&mut self) {
        self.assigned.drain(..self.propagated);
        self.propagated = 0;
    }

    /// `levels` are those undone, each less one.
    pub fn backtrack(&mut self, assigned_count: u32, levels: Range<usize>, mut on_unassign: impl FnMut(Atom)) {
        let mut unassign = |atom: Atom| {
            self.truth[atom.index()] = 0;
            self.truth[(!atom).index()] = 0;
            on_unassign(atom);
        };
        self.assigned.drain(assigned_count as usize..).for_each(&mut unassign);
        for late in self.late.iter_mut().take(levels.end).skip(levels.start) {
            late.drain(..).for_each(&mut unassign);
        }
        self.propagated = self.propagated.min(self.assigned.len());
    }
}

impl Domains {
    /// Counts an atom and its negation once.
    #[inline]
    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.meanings.len()
    }

    /// The number of a variable's atoms `x ≥ v`.
    pub(crate) fn bound_atom_count(&self, var: usize) -> usize {
        self.atoms.ladders[self.vars[var].ladder as usize].len()
    }

    /// 1 for true, -1 for false and 0 for open.
    #[inline(always)]
    pub(crate) fn truth(&self, atom: Atom) -> i8 {
        self.atoms.truth[atom.index()]
    }

    #[inline(always)]
    pub(crate) fn meaning(&self, atom: Atom) -> Lit {
        let Meaning { code, value, .. } = self.atoms.meanings[atom.pair()];
        let lit = Lit { code: code & !BOOLEAN, owner: 0, value };
        if atom.is_negated() { !lit } else { lit }
    }

    #[inline(always)]
    pub(crate) fn is_boolean_atom(&self, atom: Atom) -> bool {
        self.atoms.meanings[atom.pair()].code & BOOLEAN != 0
    }

    /// The event that assigned an atom.
    #[inline(always)]
    pub(crate) fn atom_position(&self, atom: Atom) -> u32 {
        self.atoms.meanings[atom.pair()].position
    }

    /// The fact that a true atom states.
    #[inline(always)]
    pub(crate) fn atom_fact(&self, atom: Atom) -> Fact {
        Fact { lit: self.meaning(atom), position: self.atom_position(atom), atom }
    }

    /// The next atom that became true and that the clauses have not seen.
    #[inline(always)]
    pub(crate) fn next_assigned(&mut self) -> Option<Atom> {
        let atom = *self.atoms.assigned.get(self.atoms.propagated)?;
        self.atoms.propagated += 1;
        Some(atom)
    }

    /// The atom of a literal that is open at the root, or [`Atom::NONE`].
    #[inline]
    pub(crate) fn find_atom(&self, lit: Lit) -> Atom {
        let var = &self.vars[lit.var()];
        let positive = if lit.is_negative() { !lit } else { lit };
        let atom = match var.shape {
            Shape::Boolean(atom) => return if lit.accepts(var.base) { !atom } else { atom },
            _ if lit.is_bound() => {
                let ladder = &self.atoms.ladders[var.ladder as usize];
                ladder.binary_search_by_key(&positive.value, |rung| rung.0).map_or(Atom::NONE, |found| ladder[found].1)
            }
            _ => self.holes.atom(var, lit.value),
        };
        if lit.is_negative() { !atom } else { atom }
    }

    /// The atom of any literal, which is made if need be.
    pub(crate) fn atom(&mut self, lit: Lit) -> Atom {
        let fact = self.locate(lit).map(|fact| (fact, true)).or_else(|| self.locate(!lit).map(|fact| (fact, false)));
        if let Some((Fact { position: ROOT, .. }, holds)) = fact {
            return if holds { Atom::TRUE } else { !Atom::TRUE };
        }
        let known = self.find_atom(lit);
        if known.exists() {
            return known;
        }
        let atom = if lit.is_negative() { !self.create_atom(!lit) } else { self.create_atom(lit) };
        if let Some((Fact { position, .. }, holds)) = fact {
            let true_atom = if holds { atom } else { !atom };
            let level = self.event(position).level as usize;
            self.atoms.set(true_atom, position);
            if self.atoms.late.len() < level {
                self.atoms.late.resize_with(level, Vec::new);
            }
            self.atoms.late[level - 1].push(true_atom);
        }
        atom
    }

    fn create_atom(&mut self, lit: Lit) -> Atom {
        let (var, atom) = (lit.var(), self.atoms.create(lit));
        if lit.is_bound() {
            if self.vars[var].ladder == 0 {
                self.vars[var].ladder = self.atoms.ladders.len() as u32;
                self.atoms.ladders.push(Vec::new());
            }
            let ladder = &mut self.atoms.ladders[self.vars[var].ladder as usize];
            ladder.insert(ladder.partition_point(|rung| rung.0 < lit.value), (lit.value, atom));
        } else {
            self.allow_holes(var);
            self.holes.set_atom(&self.vars[var], lit.value, atom);
        }
        atom
    }

    /// Keeps all present atoms for good, since something other than a clause refers to one.
    pub(crate) fn pin_atoms(&mut self) {
        self.atoms.pinned = self.atom_count();
    }

    /// Whether so many atoms were made during the search that [`recycle_atoms`](Self::recycle_atoms) is worth its time.
    pub(crate) fn has_many_atoms(&self) -> bool {
        const MANY: usize = 20_000;
        self.atom_count() - self.atoms.spare.len() > self.atoms.pinned.max(self.var_count()) + MANY
    }

    /// Frees the open atoms that are not `used`, by pair. Otherwise a long search over wide domains would gather atoms
    /// without end, and each move of a bound would step over more of them.
    pub(crate) fn recycle_atoms(&mut self, used: &[bool]) {
        let Atoms { ladders, truth, pinned, spare, .. } = &mut self.atoms;
        for list in ladders.iter_mut().chain(self.holes.sparse.iter_mut().map(|var| &mut var.atoms)) {
            list.retain(|&(_, atom)| {
                let kept = used[atom.pair()] || atom.pair() < *pinned || truth[atom.index()] != 0;
                if !kept {
                    truth[atom.index()..][..2].copy_from_slice(&[1, -1]);
                    spare.push(atom);
                }
                kept
            });
        }
    }

    /// Assigns the atoms that are decided because `low..=high` left a domain from below or from above.
    #[inline]
    pub(super) fn assign_passed_atoms(&mut self, var: usize, low: i64, high: i64, from_above: bool, position: u32) {
        let Self { vars, atoms, holes, .. } = self;
        let var = &vars[var];
        if var.ladder != 0 {
            // From below, x ≥ v turns true for v in low + 1..=high + 1; from above it turns false for v in low..=high.
            let shift = i64::from(!from_above);
            let mut rung = atoms.ladders[var.ladder as usize].partition_point(|rung| rung.0 < low + shift);
            while let Some(&(value, atom)) = atoms.ladders[var.ladder as usize].get(rung)
                && value <= high + shift
            {
                atoms.assign(if from_above { !atom } else { atom }, position);
                rung += 1;
            }
        }
        match var.shape {
            Shape::Dense { first_cell, .. } => {
                let cell = |value: i64| first_cell as usize + (value - var.base) as usize;
                for passed in &holes.cells[cell(low)..=cell(high)] {
                    atoms.assign_if_open(!passed.atom, position);
                }
            }
            Shape::Sparse(index) => {
                let all = &holes.sparse[index as usize].atoms;
                for passed in
                    all[all.partition_point(|entry| entry.0 < low)..].iter().take_while(|entry| entry.0 <= high)
                {
                    atoms.assign_if_open(!passed.1, position);
                }
            }
            Shape::Boolean(_) | Shape::Interval => {}
        }
    }
}
