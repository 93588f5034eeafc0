//! The evaluator for a heavy acyclic subgraph: annealing on topological orders, after Galinier, Lemamou and Bouzidi (2013).
//!
//! A move puts one item somewhere in the order, evicts the neighbours on the wrong side of it, and adds the optional
//! arcs at the item that then fit. Every state is a solution.

use fastrand::Rng;
use smallvec::SmallVec;

use super::annealing::{Allowances, Cooling};

/// The place of an item that is not kept.
const OUT: i64 = 0;
/// The distance between neighbouring places after renumbering.
const SPACING: i64 = 1 << 32;
const COOLING_STEPS: u32 = 32;
/// The first and the last temperature of a cooling, in mean weights.
const TEMPERATURES: Cooling = Cooling { hot: 0.35, cold: 0.08 };

/// A sorted list of items.
pub(crate) type List = SmallVec<[u32; 4]>;

/// A node, or an optional arc seen as a node between its two ends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Item {
    pub weight: i64,
    pub successors: List,
    pub predecessors: List,
    /// Items that cannot be kept with this one. A pair in conflict has no arcs: any cycle through it is already broken.
    pub conflicts: List,
    /// The ends of an optional arc, which are kept whenever it is.
    pub needs: List,
    pub needed_by: List,
}

/// Is told of a solution: its weight, and whether each item is kept.
pub(crate) type Report<'a> = &'a mut dyn FnMut(i64, &dyn Fn(usize) -> bool);

pub(crate) struct Insertion {
    allowances: Allowances,
    rng: Rng,
    /// The items that need nothing. The others follow them in and out.
    movable: Vec<u32>,
    places: Vec<i64>,
    weight: i64,
    /// Old places, to take a move back.
    journal: Vec<(u32, i64)>,
    order: Vec<u32>,
    mean_weight: f64,
    /// Each cooling is twice as slow as the one before.
    moves_per_step: u64,
    moves_left: u64,
    moves_since_renumbering: u64,
    step: u32,
    work: u64,
}

impl Insertion {
    pub fn new(items: &[Item], seed: u64) -> Self {
        let movable: Vec<u32> = (0..items.len() as u32).filter(|&item| items[item as usize].needs.is_empty()).collect();
        let moves_per_step = movable.len() as u64 / 4 + 1;
        Self {
            allowances: Allowances::new(),
            rng: Rng::with_seed(seed),
            mean_weight: items.iter().map(|item| item.weight as f64).sum::<f64>() / items.len() as f64,
            movable,
            places: vec![OUT; items.len()],
            weight: 0,
            journal: Vec::new(),
            order: Vec::new(),
            moves_per_step,
            moves_left: moves_per_step,
            moves_since_renumbering: 0,
            step: 0,
            work: 0,
        }
    }

    /// Works for about `amount`, and returns how much it was.
    pub fn run(&mut self, items: &[Item], best: Report, amount: u64) -> u64 {
        while self.work < amount {
            let cooled = f64::from(self.step) / f64::from(COOLING_STEPS);
            let temperature = self.mean_weight * TEMPERATURES.at(cooled);
            let moves = self.moves_left.min(256);
            for _ in 0..moves {
                let allowed_loss = self.allowances.draw(temperature, &mut self.rng);
                let item = self.movable[self.rng.usize(..self.movable.len())];
                self.try_move(items, item, self.weight - allowed_loss as i64);
                // Copying at each improvement would be quadratic on a large graph.
                if items.len() <= 512 {
                    self.report(best);
                }
            }
            self.moves_left -= moves;
            self.moves_since_renumbering += moves;
            if self.moves_left == 0 || self.moves_since_renumbering > 4 * self.movable.len() as u64 {
                self.report(best);
                self.renumber();
            }
            if self.moves_left == 0 {
                self.step = (self.step + 1) % COOLING_STEPS;
                self.moves_per_step *= if self.step == 0 { 2 } else { 1 };
                self.moves_left = self.moves_per_step;
            }
        }
        std::mem::take(&mut self.work)
    }

    fn report(&self, best: Report) {
        best(self.weight, &|item| self.places[item] != OUT);
    }

    /// Spreads the places evenly, so that there is room next to each.
    fn renumber(&mut self) {
        self.moves_since_renumbering = 0;
        self.order.clear();
        self.order.extend((0..self.places.len() as u32).filter(|&item| self.places[item as usize] != OUT));
        self.order.sort_unstable_by_key(|&item| self.places[item as usize]);
        self.order.iter().zip(2..).for_each(|(&item, rank)| self.places[item as usize] = rank * SPACING);
        self.work += 8 * self.order.len() as u64 + 1;
    }

    /// The places of the item's last predecessor and first successor, or the ends of the order.
    fn window(&self, own: &Item) -> (i64, i64) {
        let end = (self.places.len() as i64 + 3) * SPACING;
        let place = |&other: &u32| self.places[other as usize];
        let after = own.predecessors.iter().map(place).fold(SPACING, i64::max);
        (
            after,
            own.successors.iter().map(place).map(|place| if place == OUT { end } else { place }).fold(end, i64::min),
        )
    }

    fn try_move(&mut self, items: &[Item], item: u32, least: i64) {
        let own = &items[item as usize];
        self.work += 16 + 3 * own.lists().iter().map(|list| list.len() as u64).sum::<u64>();
        let before = self.weight;
        self.journal.clear();
        self.evict(items, item);
        let (after, until) = self.window(own);
        let nudge = self.rng.i64(2..SPACING >> 10);
        let place = match after + 1 < until {
            true => self.rng.i64(after + 1..until),
            false if self.rng.bool() => after + nudge,
            false => (until - nudge).max(1),
        };
        let gain = own.weight + own.needed_by.iter().map(|&arc| items[arc as usize].weight).sum::<i64>();
        own.conflicts.iter().for_each(|&rival| self.evict(items, rival));
        if self.weight + gain >= least {
            for &other in &own.predecessors {
                if self.places[other as usize] >= place {
                    self.evict(items, other);
                }
            }
            for &other in &own.successors {
                if self.places[other as usize] <= place {
                    self.evict(items, other);
                }
            }
        }
        if self.weight + gain >= least {
            self.put(items, item, place);
            own.needed_by.iter().for_each(|&arc| self.add_if_it_fits(items, arc));
            if self.weight >= least {
                return;
            }
        }
        self.journal.iter().rev().for_each(|&(item, place)| self.places[item as usize] = place);
        self.weight = before;
    }

    fn add_if_it_fits(&mut self, items: &[Item], item: u32) {
        let own = &items[item as usize];
        let is_kept = |&other: &u32| self.places[other as usize] != OUT;
        if own.needs.iter().all(is_kept) && !own.conflicts.iter().any(is_kept) {
            let (after, until) = self.window(own);
            if after + 1 < until {
                self.put(items, item, after.midpoint(until));
            }
        }
        self.work += 8;
    }

    fn put(&mut self, items: &[Item], item: u32, place: i64) {
        self.journal.push((item, OUT));
        self.places[item as usize] = place;
        self.weight += items[item as usize].weight;
    }

    fn evict(&mut self, items: &[Item], item: u32) {
        let place = std::mem::replace(&mut self.places[item as usize], OUT);
        if place != OUT {
            let own = &items[item as usize];
            self.journal.push((item, place));
            self.weight -= own.weight;
            own.needed_by.iter().for_each(|&arc| self.evict(items, arc));
            self.work += 4;
        }
    }
}
