//! Finds rows that the fractional solution breaks: cliques of conflicts, cycles, and needs.

use smallvec::SmallVec;

use super::dual::Dual;
use super::residual::{Fixed, Residual};
use crate::bits::Bits;

/// Shares are rounded to this many steps, so that shortest paths and "the largest share" are a few set operations.
const STEPS: usize = 8;

pub(super) struct Separator<'a, const W: usize> {
    fixed: &'a Fixed<W>,
    residual: &'a Residual<W>,
    dual: &'a mut Dual,
    /// The open items by how many steps their share is short of a whole.
    short_by: [Bits<W>; STEPS + 1],
    work: usize,
}

impl<'a, const W: usize> Separator<'a, W> {
    /// Adds broken rows to `dual`. Returns the work done.
    pub fn run(fixed: &'a Fixed<W>, residual: &'a Residual<W>, dual: &'a mut Dual) -> u64 {
        let mut short_by = [Bits::EMPTY; STEPS + 1];
        let per_unit = STEPS as f32 / dual.whole as f32;
        for item in residual.open {
            let short = (dual.whole - dual.shares[item]) as f32 * per_unit + 0.5;
            short_by[(short as usize).min(STEPS)].insert(item);
        }
        let mut separator = Self { fixed, residual, dual, short_by, work: 0 };
        separator.needs();
        separator.cliques();
        separator.cycles();
        (separator.work * W.div_ceil(2)) as u64
    }

    /// Adds `sum(members) - guard <= most` if it is clearly broken and new.
    fn offer(&mut self, members: Bits<W>, guard: Option<usize>, most: usize) -> bool {
        let Dual { shares, whole, .. } = &*self.dual;
        let total: i64 = members.into_iter().map(|member| shares[member]).sum();
        let excess = total - guard.map_or(0, |guard| shares[guard]) - most as i64 * whole;
        self.work += 8;
        excess > whole / 20 && self.dual.add_row(members, guard, most)
    }

    fn largest(&self, among: Bits<W>) -> Option<usize> {
        if among.is_empty() {
            return None;
        }
        self.short_by.iter().find_map(|&class| (class & among).first())
    }

    /// Grows a clique from `seed` within `candidates`, largest share first.
    fn clique(&mut self, seed: usize, mut candidates: Bits<W>) -> Bits<W> {
        let mut clique = Bits::EMPTY;
        let mut next = Some(seed);
        while let Some(member) = next {
            clique.insert(member);
            candidates = candidates & self.residual.links[member].conflicts;
            next = self.largest(candidates);
            self.work += 4;
        }
        clique
    }

    /// Of the items that need one node and conflict with each other, at most one is kept, and only with the node.
    fn needs(&mut self) {
        let open = self.residual.open;
        for node in open - self.short_by[0] {
            let mut dependants = self.fixed.falls[node] & open;
            dependants.remove(node);
            let mut seeds = dependants - self.short_by[STEPS];
            while let Some(seed) = seeds.first() {
                let clique = self.clique(seed, dependants);
                self.offer(clique, Some(node), 0);
                seeds -= clique;
            }
        }
    }

    fn cliques(&mut self) {
        let open = self.residual.open;
        let support = open - self.short_by[STEPS];
        let mut covered = Bits::EMPTY;
        for seed in support {
            if !covered.has(seed) && !(self.residual.links[seed].conflicts & support).is_empty() {
                let clique = self.clique(seed, open);
                if self.offer(clique, None, 1) {
                    covered |= clique;
                }
            }
        }
    }

    fn cycles(&mut self) {
        let mut within = self.residual.open - self.short_by[STEPS];
        for short in (0..STEPS - 1).rev() {
            for source in self.short_by[short] {
                if let Some(cycle) = self.shortest_cycle(source, STEPS - 1 - short, within) {
                    self.offer_cycle(cycle);
                }
                within.remove(source);
            }
        }
    }

    /// A cycle through `source` whose other items are short by at most `budget` steps in all (Dial's algorithm).
    fn shortest_cycle(&mut self, source: usize, budget: usize, within: Bits<W>) -> Option<Bits<W>> {
        let links = &self.residual.links;
        let goal = links[source].predecessors & within;
        let mut unseen = within - links[source].conflicts;
        unseen.remove(source);
        if goal.is_empty() {
            return None;
        }
        let mut at_distance = [Bits::EMPTY; STEPS];
        // The waves of items in the order of their expansion; an item's parent is in the first wave that reaches it.
        let mut waves = SmallVec::<[Bits<W>; 16]>::new();
        let (mut reached, mut distance) = (links[source].successors & unseen, 0);
        let last = loop {
            unseen -= reached;
            for (bucket, class) in at_distance[distance..=budget].iter_mut().zip(&self.short_by) {
                *bucket |= reached & *class;
            }
            distance = (distance..=budget).find(|&distance| !at_distance[distance].is_empty())?;
            let wave = std::mem::replace(&mut at_distance[distance], Bits::EMPTY);
            if let Some(last) = (wave & goal).first() {
                break last;
            }
            waves.push(wave);
            reached = Bits::EMPTY;
            for item in wave {
                reached |= links[item].successors;
                self.work += 1;
            }
            reached = reached & unseen;
            self.work += 8;
        };
        let (mut cycle, mut item) = (Bits::of([source, last]), last);
        while !links[source].successors.has(item) {
            item = waves.iter().find_map(|&wave| (wave & links[item].predecessors).first())?;
            cycle.insert(item);
        }
        Some(cycle)
    }

    fn offer_cycle(&mut self, cycle: Bits<W>) {
        let len = cycle.len();
        // Without a node that two members need, both are lost: one more than the cycle asks for.
        let (mut needed, mut twice) = (Bits::EMPTY, Bits::EMPTY);
        for member in cycle {
            twice |= needed & self.fixed.needs[member];
            needed |= self.fixed.needs[member];
        }
        match (twice & (self.residual.open - cycle)).first() {
            Some(guard) => self.offer(cycle, Some(guard), len - 2),
            None if len == 3 => self.offer(self.lift_triangle(cycle), None, 2),
            None => self.offer(cycle, None, len - 1),
        };
    }

    /// Adds items to a triangle for as long as no three of the set can be kept together.
    fn lift_triangle(&self, triangle: Bits<W>) -> Bits<W> {
        let links = &self.residual.links;
        let (mut set, mut candidates) = (Bits::EMPTY, self.residual.open - triangle);
        let mut corners = triangle.into_iter();
        while let Some(new) = corners.next().or_else(|| self.largest(candidates)) {
            let own = &links[new];
            for old in set - own.conflicts {
                let other = &links[old];
                let mut barred = own.conflicts | other.conflicts;
                if own.successors.has(old) {
                    barred |= other.successors & own.predecessors;
                } else if own.predecessors.has(old) {
                    barred |= own.successors & other.predecessors;
                }
                candidates = candidates & barred;
            }
            set.insert(new);
            candidates.remove(new);
        }
        set
    }
}
