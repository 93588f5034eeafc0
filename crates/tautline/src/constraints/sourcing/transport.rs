//! Spreading demand under capacities, by shortest augmenting paths over the few carriers rather than the many products.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::propagate::{NO_RATE, Sourcing};

/// A limited supplier, or all the unlimited ones together.
pub(super) struct Carrier<'a> {
    pub index: Option<usize>,
    room: i64,
    allowance: Vec<i64>,
    rates: &'a [i64],
    pub units: Vec<i64>,
}

impl Carrier<'_> {
    /// The price of the next units of `product`, and how many there are at that price.
    fn next_units(&self, product: usize) -> Option<(i64, i64)> {
        let free = self.allowance[product] - self.units[product];
        if free > 0 {
            Some((0, free))
        } else {
            (self.rates[product] != NO_RATE).then(|| (self.rates[product], i64::MAX))
        }
    }

    /// The price of the last units of `product`, and how many there are at that price.
    fn last_units(&self, product: usize) -> (i64, i64) {
        let extra = self.units[product] - self.allowance[product];
        if extra > 0 { (self.rates[product], extra) } else { (0, self.units[product]) }
    }
}

/// How the search reached a carrier: it takes units of `product`, from the carrier `from` or from the demand.
#[derive(Clone, Copy)]
struct Step {
    distance: i128,
    product: usize,
    from: Option<usize>,
    settled: bool,
}

/// A cheapest spread of the demand over the carriers.
pub(super) struct Transport<'a> {
    pub carriers: Vec<Carrier<'a>>,
    /// What a unit of room is worth on each carrier. It keeps every arc's reduced cost from being negative.
    potentials: Vec<i128>,
    steps: Vec<Step>,
    /// For each ordered pair of carriers, the products by what it costs to move a unit. Entries whose cost
    /// has changed since are dropped when they come to the top.
    moves: Vec<BinaryHeap<Reverse<(i64, usize)>>>,
}

impl<'a> Transport<'a> {
    /// Spreads `rest`; the unlimited suppliers take any amount at `lowest_rate`. `None` if it does not fit.
    /// `spend` is told the work done, and its error ends the search.
    pub fn solve<E>(
        sourcing: &'a Sourcing,
        counts: &[i64],
        rest: &[i64],
        lowest_rate: &'a [i64],
        mut spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Option<Transport<'a>>, E> {
        let none = vec![0; rest.len()];
        let mut carriers = vec![Carrier {
            index: None,
            room: i64::MAX,
            allowance: none.clone(),
            rates: lowest_rate,
            units: none.clone(),
        }];
        for (index, (supplier, &count)) in sourcing.suppliers.iter().zip(counts).enumerate() {
            if let (Some(capacity), 1..) = (supplier.capacity, count) {
                let allowance = supplier.included.iter().map(|included| included * count).collect();
                let (room, units) = (capacity.saturating_mul(count), none.clone());
                carriers.push(Carrier { index: Some(index), room, allowance, rates: &supplier.rates, units });
            }
        }
        let moves = vec![BinaryHeap::new(); carriers.len() * carriers.len()];
        let mut transport = Transport { potentials: vec![0; carriers.len()], carriers, steps: Vec::new(), moves };
        for (product, mut left) in rest.iter().copied().enumerate() {
            while left > 0 {
                let Some(end) = transport.shortest_path(product) else { return Ok(None) };
                let settled = transport.steps.iter().filter(|step| step.settled).count();
                spend(((1 + settled) * transport.carriers.len()) as u64)?;
                left -= transport.augment(end, left);
            }
        }
        Ok(Some(transport))
    }

    /// Dijkstra's search from `product` to the nearest carrier with room.
    fn shortest_path(&mut self, product: usize) -> Option<usize> {
        self.steps.clear();
        self.steps.extend(self.carriers.iter().zip(&self.potentials).map(|(carrier, potential)| {
            let distance = carrier.next_units(product).map_or(i128::MAX, |(price, _)| i128::from(price) + potential);
            Step { distance, product, from: None, settled: false }
        }));
        loop {
            let open = self.steps.iter().enumerate().filter(|(_, step)| !step.settled && step.distance < i128::MAX);
            let (nearest, distance) = open
                .map(|(at, step)| (at, step.distance))
                .min_by_key(|&(at, far)| (far, self.carriers[at].room == 0))?;
            if self.carriers[nearest].room > 0 {
                for (potential, step) in self.potentials.iter_mut().zip(&self.steps).filter(|(_, step)| step.settled) {
                    *potential += distance - step.distance;
                }
                return Some(nearest);
            }
            self.steps[nearest].settled = true;
            for to in 0..self.carriers.len() {
                if !self.steps[to].settled
                    && let Some((cost, product)) = self.cheapest_move(nearest, to)
                {
                    let distance = distance - self.potentials[nearest] + i128::from(cost) + self.potentials[to];
                    if distance < self.steps[to].distance {
                        self.steps[to] = Step { distance, product, from: Some(nearest), settled: false };
                    }
                }
            }
        }
    }

    fn move_cost(&self, from: usize, to: usize, product: usize) -> Option<i64> {
        let (refund, units) = self.carriers[from].last_units(product);
        self.carriers[to].next_units(product).filter(|_| units > 0 && from != to).map(|(price, _)| price - refund)
    }

    fn cheapest_move(&mut self, from: usize, to: usize) -> Option<(i64, usize)> {
        let pair = from * self.carriers.len() + to;
        loop {
            let &Reverse((cost, product)) = self.moves[pair].peek()?;
            if self.move_cost(from, to, product) == Some(cost) {
                return Some((cost, product));
            }
            self.moves[pair].pop();
        }
    }

    /// Adds `units` of `product` to a carrier, and lists the moves anew if its prices have changed.
    fn add(&mut self, at: usize, product: usize, units: i64) {
        let carrier = &mut self.carriers[at];
        let tier =
            |carrier: &Carrier| (carrier.units[product] > 0, carrier.units[product].cmp(&carrier.allowance[product]));
        let before = tier(carrier);
        carrier.units[product] += units;
        if tier(carrier) != before {
            let carriers = self.carriers.len();
            for (from, to) in (0..carriers).flat_map(|other| [(at, other), (other, at)]) {
                if let Some(cost) = self.move_cost(from, to, product) {
                    self.moves[from * carriers + to].push(Reverse((cost, product)));
                }
            }
        }
    }

    /// Sends up to `most` units along the path that ends at `end`, and returns how many.
    fn augment(&mut self, end: usize, most: i64) -> i64 {
        let path = std::iter::successors(Some(end), |&at| self.steps[at].from).map(|at| (at, self.steps[at]));
        let mut amount = most.min(self.carriers[end].room);
        for (at, step) in path {
            amount = amount.min(self.carriers[at].next_units(step.product).map_or(0, |(_, units)| units));
            amount = step.from.map_or(amount, |from| amount.min(self.carriers[from].last_units(step.product).1));
        }
        let mut next = Some(end);
        while let Some(at) = next {
            let Step { product, from, .. } = self.steps[at];
            self.add(at, product, amount);
            if let Some(from) = from {
                self.add(from, product, -amount);
            }
            next = from;
        }
        self.carriers[end].room -= amount;
        amount
    }

    pub fn cost(&self) -> i64 {
        let cost = |carrier: &Carrier| -> i64 {
            (0..carrier.units.len())
                .map(|product| carrier.last_units(product))
                .map(|(price, units)| price * units)
                .sum()
        };
        self.carriers.iter().map(cost).sum()
    }
}
