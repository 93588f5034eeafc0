//! A position for every unit, with the cost rows kept up to date.

use std::sync::Arc;

use super::coupling::Coupling;
use super::network::{CostNetwork, EMPTY_ROW, Edge, Positions, Shape, Table};
use crate::bits::{Block, LANES, lanewise};
use crate::clock::Clock;

/// What a unit adds to the rows around it, sorted by how it is added.
#[derive(Default)]
struct Links {
    same: Vec<SameLink>,
    near: Vec<NearLink>,
    wide: Vec<WideLink>,
}

struct SameLink {
    start: u32,
    cost: i32,
}

struct NearLink {
    /// The entry before the row.
    start: u32,
    /// From the position below to two above: four lanes make one vector.
    costs: [i32; 4],
}

struct WideLink {
    start: u32,
    width: u32,
    table: Table,
    weight: i32,
}

/// The energy is the cost, plus a penalty for each pair that breaks a rule, plus a multiplier for each change.
pub(super) struct State {
    pub network: Arc<CostNetwork>,
    pub positions: Positions,
    pub energy: i64,
    pub changes: i64,
    pub penalties: Vec<i32>,
    pub change_multiplier: i32,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
    /// If the model has more constraints on the units.
    pub coupling: Option<Box<Coupling>>,
    storage: Vec<i32>,
    /// Where the rows begin in `storage`, so that blocks do not straddle cache lines.
    origin: usize,
    links: Vec<Links>,
    /// For each rule, the index of its link at either end.
    rule_links: Vec<[u32; 2]>,
}

impl State {
    /// All penalties start at zero. `None` if the clock is up.
    pub fn new(network: Arc<CostNetwork>, positions: Positions, clock: &mut Clock) -> Option<Self> {
        let mut storage = vec![0; network.base.len() + LANES];
        let origin = storage.as_ptr().align_offset(size_of::<Block>()).min(LANES);
        storage[origin..][..network.base.len()].copy_from_slice(&network.base);
        let mut state = Self {
            network: Arc::clone(&network),
            positions,
            energy: 0,
            changes: 0,
            penalties: vec![0; network.rules.len()],
            change_multiplier: 0,
            work: 0,
            coupling: None,
            storage,
            origin,
            links: network.rows.iter().map(|_| Links::default()).collect(),
            rule_links: vec![[0; 2]; network.rules.len()],
        };
        for edge in &network.edges {
            clock.spend(20 + network.rows[edge.rows[0] as usize].width as u64 / 4).ok()?;
            state.link(edge, edge.soft, 1);
            state.rule_links[edge.rule as usize] = state.link(edge, edge.hard, 0);
            state.spread(edge, edge.soft, 1);
        }
        for (unit, &position) in state.positions.iter().enumerate() {
            state.energy += i64::from(network.base[network.units[unit].private_start() + position as usize]);
            state.changes += network.changes(unit, position as usize);
        }
        Some(state)
    }

    #[inline(always)]
    pub fn rows(&self) -> &[i32] {
        &self.storage[self.origin..]
    }

    /// The cost without that of the changes. It is the cost of a solution if no rule is broken.
    pub fn cost(&self) -> i64 {
        self.energy - i64::from(self.change_multiplier) * self.changes
    }

    /// What a unit would pay at a position, with all others where they are.
    #[inline(always)]
    pub fn price(&self, unit: usize, position: usize) -> i64 {
        let (unit, rows) = (&self.network.units[unit], self.rows());
        i64::from(rows[unit.shared_start as usize + position] + rows[unit.own_start as usize + position])
    }

    /// Moves a unit. Callers outside the hot loop use [`Self::place`], which is compiled only once.
    #[inline(always)]
    pub fn shift(&mut self, unit: usize, to: usize) {
        let from = self.positions[unit] as usize;
        self.energy += self.price(unit, to) - self.price(unit, from);
        self.changes += self.network.changes(unit, to) - self.network.changes(unit, from);
        self.positions[unit] = to as u32;
        let (rows, tables) = (&mut self.storage[self.origin..], &self.network.tables[..]);
        let unit = &self.network.units[unit];
        self.work += self.links[unit.shared_row as usize].shift(rows, tables, from, to);
        if unit.own_row as usize != EMPTY_ROW {
            self.work += self.links[unit.own_row as usize].shift(rows, tables, from, to);
        }
    }

    pub fn place(&mut self, unit: usize, position: u32) {
        if self.positions[unit] != position {
            self.shift(unit, position as usize);
        }
    }

    pub fn place_all(&mut self, positions: &[u32]) {
        positions.iter().enumerate().for_each(|(unit, &position)| self.place(unit, position));
        self.rest_holds(0..positions.len());
    }

    /// Whether the rest of the model holds, now that these units were [placed](Self::place).
    pub fn rest_holds(&mut self, units: impl Iterator<Item = usize>) -> bool {
        let Some(coupling) = &mut self.coupling else { return true };
        coupling.follow(&self.network, &self.positions, units);
        let holds = coupling.rest.mend();
        self.work += 10 * coupling.rest.take_ticks();
        holds
    }

    /// Whether the rest of the model takes these moves, which must then be made.
    #[inline(always)]
    pub fn rest_admits(&mut self, moves: &[(usize, usize, usize)]) -> bool {
        self.coupling.as_mut().is_none_or(|coupling| coupling.admits(&self.network, moves))
    }

    pub fn set_penalty(&mut self, network: &CostNetwork, rule: usize, penalty: i32) {
        let rise = penalty - std::mem::replace(&mut self.penalties[rule], penalty);
        if rise == 0 {
            return;
        }
        let edge = &network.edges[network.rules[rule] as usize];
        for (row, link) in edge.rows.into_iter().zip(self.rule_links[rule]) {
            let (links, link) = (&mut self.links[row as usize], link as usize);
            match edge.hard {
                Shape::Zero => {}
                Shape::Near { adjacent: 0, .. } => links.same[link].cost = penalty,
                Shape::Near { same, .. } => links.near[link].costs = [penalty, same * penalty, penalty, 0],
                Shape::Tables(_) => links.wide[link].weight = penalty,
            }
        }
        self.spread(edge, edge.hard, rise);
    }

    pub fn set_change_multiplier(&mut self, change_multiplier: i32) {
        let rise = change_multiplier - std::mem::replace(&mut self.change_multiplier, change_multiplier);
        if let Some(budget) = self.network.budget.as_ref().filter(|_| rise != 0) {
            add_scaled(&mut self.storage[self.origin..], &budget.changes, rise);
            self.energy += i64::from(rise) * self.changes;
            self.work += budget.changes.len() as u64 / 4;
        }
    }

    /// The sum of a shape over all pairs of units across an edge.
    pub fn sum_over(&self, edge: &Edge, shape: Shape) -> i64 {
        let [first, second] = edge.rows.map(|row| &self.positions[self.network.rows[row as usize].units.clone()]);
        let from = |&p: &u32| second.iter().map(move |&q| self.network.evaluate(shape, p as usize, q as usize));
        first.iter().flat_map(from).map(i64::from).sum()
    }

    /// Adds the links for one shape of an edge, and returns their indices.
    fn link(&mut self, edge: &Edge, shape: Shape, weight: i32) -> [u32; 2] {
        [0, 1].map(|end| {
            let target = &self.network.rows[edge.rows[1 - end] as usize];
            let (start, width) = (target.start as u32, target.width as u32);
            let links = &mut self.links[edge.rows[end] as usize];
            match shape {
                Shape::Zero => 0,
                Shape::Near { same, adjacent: 0 } => push(&mut links.same, SameLink { start, cost: same * weight }),
                Shape::Near { same, adjacent } => {
                    let costs = [adjacent, same, adjacent, 0].map(|cost| cost * weight);
                    push(&mut links.near, NearLink { start: start - 1, costs })
                }
                Shape::Tables(tables) => push(&mut links.wide, WideLink { start, width, table: tables[end], weight }),
            }
        })
    }

    /// Adds a multiple of a shape to the rows at both ends of an edge, and to the energy.
    fn spread(&mut self, edge: &Edge, shape: Shape, weight: i32) {
        self.energy += i64::from(weight) * self.sum_over(edge, shape);
        for end in 0..2 {
            let [source, target] = [end, 1 - end].map(|end| &self.network.rows[edge.rows[end] as usize]);
            let start = self.origin + target.start;
            for position in self.positions[source.units.clone()].iter().map(|&position| position as usize) {
                match shape {
                    Shape::Zero => {}
                    Shape::Near { same, adjacent } => {
                        add_scaled(&mut self.storage[start + position - 1..], &[adjacent, same, adjacent], weight);
                    }
                    Shape::Tables(tables) => {
                        let line = &self.network.tables[tables[end].line(position)..][..target.width];
                        add_scaled(&mut self.storage[start..], line, weight);
                    }
                }
                self.work += 10;
            }
        }
    }
}

impl Links {
    /// Takes a unit's contribution away at one position and adds it at another. Returns the work done.
    #[inline(always)]
    fn shift(&self, rows: &mut [i32], tables: &[i32], from: usize, to: usize) -> u64 {
        for link in &self.same {
            rows[link.start as usize + from] -= link.cost;
            rows[link.start as usize + to] += link.cost;
        }
        // Two passes, since a vector load that overlaps a recent store stalls.
        for (position, sign) in [(from, -1), (to, 1)] {
            for link in &self.near {
                let start = link.start as usize + position;
                let (window, costs) = (&mut rows[start..start + 4], link.costs);
                let sums: [i32; 4] = lanewise(|lane| window[lane] + sign * costs[lane]);
                window.copy_from_slice(&sums);
            }
        }
        let mut work = 10 + self.same.len() + 2 * self.near.len();
        for link in &self.wide {
            let (width, weight) = (link.width as usize, link.weight);
            let row = rows[link.start as usize..][..width].as_chunks_mut::<LANES>().0;
            let old = tables[link.table.line(from)..][..width].as_chunks::<LANES>().0;
            let new = tables[link.table.line(to)..][..width].as_chunks::<LANES>().0;
            for ((block, &old), &new) in row.iter_mut().zip(old).zip(new) {
                *block = lanewise(|lane| block[lane] + weight * (new[lane] - old[lane]));
                // Keeps the compiler from vectorising across blocks, with gathers.
                std::hint::black_box(());
            }
            work += 4 + width / 8;
        }
        work as u64
    }
}

fn add_scaled(row: &mut [i32], costs: &[i32], weight: i32) {
    row.iter_mut().zip(costs).for_each(|(entry, cost)| *entry += weight * cost);
}

fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}
