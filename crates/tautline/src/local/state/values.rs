//! Passes the changes of the inputs up through the invariants, level by level.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use crate::domain::Lit;
use crate::local::invariants::{Earliest, Formula, Invariants, Listeners, Reaction, distance_to};

#[derive(Clone)]
pub(super) struct Cell {
    pub allowed: [i64; 2],
    /// The value that the nodes which use this one know.
    pub announced: i64,
    pub weight: f64,
    /// The trial in which it last changed.
    pub stamp: u32,
    pub level: u32,
    /// A sum or an input that nothing uses never waits, so it always counts as waiting.
    pub is_waiting: bool,
}

/// What changes. It is apart from the invariants, so that those can be read meanwhile.
pub(super) struct Values {
    pub values: Vec<i64>,
    pub cells: Vec<Cell>,
    /// The nodes that have changed in this trial, with their old values.
    pub journal: Vec<(u32, i64)>,
    pub stamp: u32,
    /// For each level, the nodes that wait there.
    pub waiting: Vec<Vec<u32>>,
    pub highest_waiting: usize,
    pub times: BinaryHeap<Reverse<(i64, u32)>>,
    pub most_raises: usize,
    pub scratch: Vec<i64>,
    /// In nanoseconds, roughly.
    pub work: u64,
}

impl Values {
    #[inline]
    pub fn next_trial(&mut self) {
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.cells.iter_mut().for_each(|cell| cell.stamp = 0);
            self.stamp = 1;
        }
    }

    #[inline(always)]
    pub fn change(&mut self, node: usize, value: i64) {
        let old = mem::replace(&mut self.values[node], value);
        if mem::replace(&mut self.cells[node].stamp, self.stamp) != self.stamp {
            self.journal.push((node as u32, old));
        }
    }

    #[inline(always)]
    pub fn wake(&mut self, node: usize) {
        let cell = &mut self.cells[node];
        if !mem::replace(&mut cell.is_waiting, true) {
            self.highest_waiting = self.highest_waiting.max(cell.level as usize);
            self.waiting[cell.level as usize].push(node as u32);
        }
    }

    /// With nothing to add, the node is only woken.
    #[inline(always)]
    fn add(&mut self, node: u32, amount: i64) {
        if amount != 0 {
            self.change(node as usize, self.values[node as usize] + amount);
        }
        self.wake(node as usize);
    }

    pub fn propagate(&mut self, invariants: &Invariants, listeners: &Listeners) -> bool {
        let mut level = 0;
        while level <= self.highest_waiting {
            if !self.waiting[level].is_empty() {
                let mut nodes = mem::take(&mut self.waiting[level]);
                let settles = level % 2 == 0 || self.raise_times(invariants, &mut nodes);
                for node in nodes.drain(..).map(|node| node as usize) {
                    self.cells[node].is_waiting = false;
                    if level % 2 == 0 && !matches!(invariants.nodes[node].formula, Formula::Sum(_) | Formula::Input(_))
                    {
                        let value = self.computed(invariants, node);
                        if value != self.values[node] {
                            self.change(node, value);
                        }
                    }
                    self.announce(invariants, listeners, node);
                }
                self.waiting[level] = nodes;
                if !settles {
                    return false;
                }
            }
            level += 1;
        }
        self.work += level as u64;
        self.highest_waiting = 0;
        true
    }

    #[inline(always)]
    fn announce(&mut self, invariants: &Invariants, listeners: &Listeners, node: usize) {
        let new = self.values[node];
        let old = mem::replace(&mut self.cells[node].announced, new);
        if old == new {
            return;
        }
        self.work += 10 + 5 * listeners.always.at(node).len() as u64;
        for &(user, reaction) in listeners.always.at(node) {
            match reaction {
                Reaction::Measure(lit) if lit.accepts(old) && lit.accepts(new) => {}
                Reaction::Compute | Reaction::Measure(_) => self.wake(user as usize),
                Reaction::Add(unary, factor) => match invariants.unary_at(unary, new) - invariants.unary_at(unary, old)
                {
                    0 => {}
                    change => self.add(user, factor * change),
                },
            }
        }
        if listeners.is_indexed(node) {
            for (value, sign) in [(old, -1), (new, 1)] {
                let users = listeners.of_value(node, value - invariants.nodes[node].bounds[0]);
                self.work += 5 + 5 * users.len() as u64;
                users.iter().for_each(|&(user, amount)| self.add(user, sign * amount));
            }
        }
    }

    /// For a node that is not a sum.
    #[inline(always)]
    pub fn computed(&mut self, invariants: &Invariants, node: usize) -> i64 {
        let (own, values) = (&invariants.nodes[node], &self.values);
        let distance = |&lit: &Lit| distance_to(lit, values[lit.var()]);
        self.work += 12;
        match &own.formula {
            Formula::Function(operator, args) => {
                self.work += operator.work(args.len());
                operator.apply(args, values, &invariants.domains, &mut self.scratch).clamp(own.bounds[0], own.bounds[1])
            }
            // A literal that is merely false would hide how near the others are.
            Formula::Any(lits) => {
                let telling = lits.iter().filter(|&&lit| is_graded(invariants, lit) || lit.accepts(values[lit.var()]));
                telling.map(distance).min().unwrap_or(1)
            }
            Formula::All(lits) => lits.iter().map(distance).sum(),
            Formula::Input(_) | Formula::Sum(_) | Formula::Earliest(_) => values[node],
        }
    }

    /// Corrects these times and those after them, earliest first, and leaves in `nodes` all that may have changed.
    pub fn raise_times(&mut self, invariants: &Invariants, nodes: &mut Vec<u32>) -> bool {
        for &node in nodes.iter() {
            self.cells[node as usize].is_waiting = true;
            self.times.push(Reverse((self.values[node as usize], node)));
        }
        nodes.clear();
        let mut raises = 0;
        while let Some(Reverse((_, node))) = self.times.pop() {
            let (own, node) = (&invariants.nodes[node as usize], node as usize);
            self.cells[node].is_waiting = false;
            let Formula::Earliest(earliest) = &own.formula else { continue };
            let time = earliest
                .precedences(&self.values)
                .map(|(before, _)| before.end(&self.values))
                .fold(own.bounds[0], i64::max);
            raises += if time > own.bounds[1] { self.most_raises } else { 1 };
            self.work += 25;
            if time != self.values[node] && raises < self.most_raises {
                self.change(node, time);
                nodes.push(node as u32);
                self.wake_later(earliest);
            }
        }
        raises < self.most_raises
    }

    #[inline(always)]
    fn wake_later(&mut self, earliest: &Earliest) {
        let chosen = earliest.chosen_after.iter().map(|choice| choice.chosen(&self.values));
        for later in earliest.after.iter().copied().chain(chosen).filter(|&later| later != 0) {
            if !mem::replace(&mut self.cells[later as usize].is_waiting, true) {
                self.times.push(Reverse((self.values[later as usize], later)));
            }
        }
    }
}

/// Whether a false literal says how far it is from holding.
#[inline]
fn is_graded(invariants: &Invariants, lit: Lit) -> bool {
    let [low, high] = invariants.nodes[lit.var()].bounds;
    lit.is_bound() && high > low + 1
}
