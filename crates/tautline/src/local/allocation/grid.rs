//! A plan that always keeps the sizes, shapes, capacities and sectors, and changes by cycles of spots.

use crate::local::allocation::{Meter, Stopped, pass};
use crate::propagate::allocation::{Allocation, Spots};

/// The holder of a position that nobody has.
pub(crate) const FREE: u32 = u32::MAX;

/// One unit of a slot's capacity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub at: u32,
    pub holder: u32,
}

/// A zone of one holder, with the spots it can still give and take.
#[derive(Clone, Copy, Debug)]
struct Slack {
    parent: u32,
    give: u32,
    take: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// In rising order of appeal.
    pub positions: Vec<Position>,
    slots: usize,
    /// For each holder and slot, its smallest zone.
    leaf: Vec<u32>,
    zones: Vec<Slack>,
    /// For each holder, where its row of `taken` starts. The holders of a sector share one.
    row: Vec<usize>,
    taken: Vec<bool>,
}

impl Grid {
    pub fn new(problem: &Allocation, spots: &Spots, meter: Meter) -> Result<Self, Stopped> {
        let slots = problem.slots();
        let mut holders = vec![Vec::new(); slots];
        let (mut leaf, mut zones, mut row) = (Vec::new(), Vec::new(), Vec::new());
        let mut taken = vec![false; (problem.sectors + problem.holders.len()) * slots];
        for (holder, (terms, own)) in problem.holders.iter().zip(spots).enumerate() {
            pass(slots, meter)?;
            let first = zones.len();
            let mut count = vec![0; terms.tree.zones.len()];
            row.push(terms.sector.unwrap_or(problem.sectors + holder) * slots);
            for &at in own {
                holders[at].push(holder as u32);
                taken[row[holder] + at] = true;
                terms.tree.zones_of(at).for_each(|zone| count[zone] += 1);
            }
            leaf.extend((0..slots).map(|at| (first + terms.tree.leaf(at)) as u32));
            zones.extend(terms.tree.zones.iter().zip(count).map(|(zone, count): (_, usize)| Slack {
                parent: (first + zone.parent) as u32,
                give: (count - zone.min) as u32,
                take: (zone.max - count) as u32,
            }));
        }
        let mut positions = Vec::new();
        for at in problem.by_appeal() {
            holders[at].resize(problem.capacity[at], FREE);
            positions.extend(holders[at].iter().map(|&holder| Position { at: at as u32, holder }));
        }
        Ok(Self { positions, slots, leaf, zones, row, taken })
    }

    #[inline]
    fn leaf(&self, holder: u32, at: u32) -> usize {
        self.leaf[holder as usize * self.slots + at as usize] as usize
    }

    /// Whether the holder of `from` can move to `to`, whose own holder leaves.
    #[inline]
    pub fn allows(&self, from: Position, to: Position) -> bool {
        if from.holder == FREE {
            return true;
        }
        let (mut giver, mut taker) = (self.leaf(from.holder, from.at), self.leaf(from.holder, to.at));
        while giver != taker {
            if giver > taker {
                if self.zones[giver].give == 0 {
                    return false;
                }
                giver = self.zones[giver].parent as usize;
            } else {
                if self.zones[taker].take == 0 {
                    return false;
                }
                taker = self.zones[taker].parent as usize;
            }
        }
        let row = self.row[from.holder as usize];
        !self.taken[row + to.at as usize] || (to.holder != FREE && self.row[to.holder as usize] == row)
    }

    /// Moves the holder of each position of `cycle` to the next. The slots must all differ, and each step must have been
    /// [recounted](Self::recount).
    pub fn rotate(&mut self, cycle: &[usize]) {
        for position in
            cycle.iter().map(|&position| self.positions[position]).filter(|position| position.holder != FREE)
        {
            self.taken[self.row[position.holder as usize] + position.at as usize] = false;
        }
        let mut from = self.positions[cycle[cycle.len() - 1]];
        for &position in cycle {
            let to = self.positions[position];
            self.positions[position].holder = from.holder;
            if from.holder != FREE {
                self.taken[self.row[from.holder as usize] + to.at as usize] = true;
            }
            from = to;
        }
    }

    /// Counts, in the zones alone, the holder of `from` as being at `to`. The grid must allow it.
    #[inline]
    pub fn recount(&mut self, from: Position, to: Position) {
        let (mut giver, mut taker) = (self.leaf(from.holder, from.at), self.leaf(from.holder, to.at));
        while giver != taker {
            if giver > taker {
                let zone = &mut self.zones[giver];
                (zone.give, zone.take, giver) = (zone.give - 1, zone.take + 1, zone.parent as usize);
            } else {
                let zone = &mut self.zones[taker];
                (zone.give, zone.take, taker) = (zone.give + 1, zone.take - 1, zone.parent as usize);
            }
        }
    }
}
