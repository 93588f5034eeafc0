//! Spreading usage under caps, by shortest augmenting paths over the few carriers rather than the many services.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::market::{Market, NO_RATE};

/// A capped contract, or all the uncapped ones together.
pub(super) struct Carrier<'a> {
    pub contract: Option<usize>,
    room: i64,
    allowance: Vec<i64>,
    rates: &'a [i64],
    pub units: Vec<i64>,
}

impl Carrier<'_> {
    /// The price of the next units of `service`, and how many there are at that price.
    fn next_units(&self, service: usize) -> Option<(i64, i64)> {
        let free = self.allowance[service] - self.units[service];
        if free > 0 {
            Some((0, free))
        } else {
            (self.rates[service] != NO_RATE).then(|| (self.rates[service], i64::MAX))
        }
    }

    /// The price of the last units of `service`, and how many there are at that price.
    fn last_units(&self, service: usize) -> (i64, i64) {
        let extra = self.units[service] - self.allowance[service];
        if extra > 0 { (self.rates[service], extra) } else { (0, self.units[service]) }
    }
}

/// How the search reached a carrier: it takes units of `service`, from the carrier `from` or from the usage.
#[derive(Clone, Copy)]
struct Step {
    distance: i128,
    service: usize,
    from: Option<usize>,
    settled: bool,
}

/// A cheapest spread of the usage over the carriers.
pub(super) struct Transport<'a> {
    pub carriers: Vec<Carrier<'a>>,
    /// What a unit of room is worth on each carrier. It keeps every arc's reduced cost from being negative.
    tolls: Vec<i128>,
    steps: Vec<Step>,
    /// For each ordered pair of carriers, the services by what it costs to move a unit. Entries whose cost
    /// has changed since are dropped when they come to the top.
    moves: Vec<BinaryHeap<Reverse<(i64, usize)>>>,
}

impl<'a> Transport<'a> {
    /// Spreads `rest`; the uncapped contracts take any amount at `lowest_rate`. `None` if it does not fit.
    /// `spend` is told the work done, and its error ends the search.
    pub fn solve<E>(
        market: &'a Market,
        counts: &[i64],
        rest: &[i64],
        lowest_rate: &'a [i64],
        mut spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Option<Transport<'a>>, E> {
        let none = vec![0; rest.len()];
        let mut carriers = vec![Carrier {
            contract: None,
            room: i64::MAX,
            allowance: none.clone(),
            rates: lowest_rate,
            units: none.clone(),
        }];
        for (contract, (offer, &count)) in market.offers.iter().zip(counts).enumerate() {
            if let (Some(cap), 1..) = (offer.cap, count) {
                let allowance = offer.included.iter().map(|included| included * count).collect();
                let (room, units) = (cap.saturating_mul(count), none.clone());
                carriers.push(Carrier { contract: Some(contract), room, allowance, rates: &offer.rates, units });
            }
        }
        let moves = vec![BinaryHeap::new(); carriers.len() * carriers.len()];
        let mut transport = Transport { tolls: vec![0; carriers.len()], carriers, steps: Vec::new(), moves };
        for (service, mut left) in rest.iter().copied().enumerate() {
            while left > 0 {
                let Some(end) = transport.shortest_path(service) else { return Ok(None) };
                let settled = transport.steps.iter().filter(|step| step.settled).count();
                spend(((1 + settled) * transport.carriers.len()) as u64)?;
                left -= transport.augment(end, left);
            }
        }
        Ok(Some(transport))
    }

    /// Dijkstra's search from `service` to the nearest carrier with room.
    fn shortest_path(&mut self, service: usize) -> Option<usize> {
        self.steps.clear();
        self.steps.extend(self.carriers.iter().zip(&self.tolls).map(|(carrier, toll)| {
            let distance = carrier.next_units(service).map_or(i128::MAX, |(price, _)| i128::from(price) + toll);
            Step { distance, service, from: None, settled: false }
        }));
        loop {
            let open = self.steps.iter().enumerate().filter(|(_, step)| !step.settled && step.distance < i128::MAX);
            let (nearest, distance) = open
                .map(|(at, step)| (at, step.distance))
                .min_by_key(|&(at, far)| (far, self.carriers[at].room == 0))?;
            if self.carriers[nearest].room > 0 {
                for (toll, step) in self.tolls.iter_mut().zip(&self.steps).filter(|(_, step)| step.settled) {
                    *toll += distance - step.distance;
                }
                return Some(nearest);
            }
            self.steps[nearest].settled = true;
            for to in 0..self.carriers.len() {
                if !self.steps[to].settled
                    && let Some((cost, service)) = self.cheapest_move(nearest, to)
                {
                    let distance = distance - self.tolls[nearest] + i128::from(cost) + self.tolls[to];
                    if distance < self.steps[to].distance {
                        self.steps[to] = Step { distance, service, from: Some(nearest), settled: false };
                    }
                }
            }
        }
    }

    fn move_cost(&self, from: usize, to: usize, service: usize) -> Option<i64> {
        let (refund, units) = self.carriers[from].last_units(service);
        self.carriers[to].next_units(service).filter(|_| units > 0 && from != to).map(|(price, _)| price - refund)
    }

    fn cheapest_move(&mut self, from: usize, to: usize) -> Option<(i64, usize)> {
        let pair = from * self.carriers.len() + to;
        loop {
            let &Reverse((cost, service)) = self.moves[pair].peek()?;
            if self.move_cost(from, to, service) == Some(cost) {
                return Some((cost, service));
            }
            self.moves[pair].pop();
        }
    }

    /// Adds `units` of `service` to a carrier, and lists the moves anew if its prices have changed.
    fn add(&mut self, at: usize, service: usize, units: i64) {
        let carrier = &mut self.carriers[at];
        let tier =
            |carrier: &Carrier| (carrier.units[service] > 0, carrier.units[service].cmp(&carrier.allowance[service]));
        let before = tier(carrier);
        carrier.units[service] += units;
        if tier(carrier) != before {
            let carriers = self.carriers.len();
            for (from, to) in (0..carriers).flat_map(|other| [(at, other), (other, at)]) {
                if let Some(cost) = self.move_cost(from, to, service) {
                    self.moves[from * carriers + to].push(Reverse((cost, service)));
                }
            }
        }
    }

    /// Sends up to `most` units along the path that ends at `end`, and returns how many.
    fn augment(&mut self, end: usize, most: i64) -> i64 {
        let path = std::iter::successors(Some(end), |&at| self.steps[at].from).map(|at| (at, self.steps[at]));
        let mut amount = most.min(self.carriers[end].room);
        for (at, step) in path {
            amount = amount.min(self.carriers[at].next_units(step.service).map_or(0, |(_, units)| units));
            amount = step.from.map_or(amount, |from| amount.min(self.carriers[from].last_units(step.service).1));
        }
        let mut next = Some(end);
        while let Some(at) = next {
            let Step { service, from, .. } = self.steps[at];
            self.add(at, service, amount);
            if let Some(from) = from {
                self.add(from, service, -amount);
            }
            next = from;
        }
        self.carriers[end].room -= amount;
        amount
    }

    pub fn cost(&self) -> i64 {
        let cost = |carrier: &Carrier| -> i64 {
            (0..carrier.units.len())
                .map(|service| carrier.last_units(service))
                .map(|(price, units)| price * units)
                .sum()
        };
        self.carriers.iter().map(cost).sum()
    }
}
