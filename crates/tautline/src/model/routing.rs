//! Vehicles that visit stops from a depot.

use std::ops::RangeInclusive;

use super::Model;
use crate::constraints::{Constraint, Expr, any_of, element, subcircuit, sum};
use crate::domain::{IntVar, Lit, MAX_VALUE};
use crate::search::Solution;

/// There is a constraint for each pair of stops.
const MOST_STOPS: usize = 2000;

/// What grows along a route and has a range at each stop: a load, or the time.
#[derive(Clone, Debug)]
struct Dimension {
    ranges: Vec<RangeInclusive<i64>>,
    /// What each arc adds at least, row by row.
    transits: Vec<i64>,
}

/// Like vehicles that start and end at stop 0, the depot, and visit each other stop once. [`Model::routes`] adds it to a model.
///
/// ```
/// use tautline::Fleet;
/// use tautline::prelude::*;
///
/// let distance = [[0, 4, 5, 6], [4, 0, 2, 9], [5, 2, 0, 8], [6, 9, 8, 0]];
/// let mut model = Model::new();
/// let routes = model.routes(&Fleet::new(2, 4).capacity(10, &[0, 4, 5, 6]));
/// model.minimize(routes.cost(|from, to| distance[from][to]));
/// let outcome = model.solve(Limits::none())?;
/// assert_eq!((outcome.objective(), routes.stops(outcome.solution().unwrap()).len()), (Some(23), 2));
/// # Ok::<(), tautline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Fleet {
    vehicles: usize,
    is_optional: Vec<bool>,
    loads: Vec<Dimension>,
    time: Option<Dimension>,
    fault: Option<String>,
}

impl Fleet {
    /// At least one vehicle, and from 1 to 2,000 stops with the depot. A vehicle may stay at the depot.
    pub fn new(vehicles: usize, stops: usize) -> Self {
        let is_sound = vehicles > 0 && (1..=MOST_STOPS).contains(&stops);
        let fault = (!is_sound)
            .then(|| format!("a fleet needs a vehicle and 1 to {MOST_STOPS} stops, and has {vehicles} and {stops}"));
        let stops = if is_sound { stops } else { 1 };
        Self {
            vehicles: vehicles.clamp(1, stops),
            is_optional: vec![false; stops],
            loads: Vec::new(),
            time: None,
            fault,
        }
    }

    /// The `demands` of the stops on one route add up to at most `capacity`. That of the depot does not count. Each call adds
    /// a limit, such as weight or volume.
    pub fn capacity(mut self, capacity: i64, demands: &[i64]) -> Self {
        let ranges =
            demands.iter().enumerate().map(|(stop, &demand)| demand * i64::from(stop > 0)..=capacity).collect();
        let load = self.dimension("demand", ranges, |_, to| if to == 0 { 0 } else { demands[to] });
        self.loads.extend(load);
        self
    }

    /// Service at each stop starts within its window, and a vehicle may wait. `travel(from, to)` is the time from the start of
    /// one service to the arrival at the next. The depot's window limits the departures and returns.
    pub fn time_windows(mut self, windows: &[RangeInclusive<i64>], travel: impl Fn(usize, usize) -> i64) -> Self {
        self.time = self.dimension("time window", windows.to_vec(), travel);
        self
    }

    /// These stops may be left out. [`Routes::visits`] says whether one is.
    pub fn optional(mut self, stops: impl IntoIterator<Item = usize>) -> Self {
        for stop in stops {
            match self.is_optional.get_mut(stop).filter(|_| stop > 0) {
                Some(is_optional) => *is_optional = true,
                None => _ = self.fault.get_or_insert(format!("the optional stop {stop} is the depot, or no stop")),
            }
        }
        self
    }

    fn dimension(
        &mut self,
        noun: &str,
        ranges: Vec<RangeInclusive<i64>>,
        transit: impl Fn(usize, usize) -> i64,
    ) -> Option<Dimension> {
        let stops = self.is_optional.len();
        if ranges.len() != stops {
            self.fault.get_or_insert(format!("a fleet has {} {noun}s for {stops} stops", ranges.len()));
            return None;
        }
        let transits: Vec<i64> = (0..stops * stops)
            .map(|arc| (arc / stops, arc % stops))
            .map(|(a, b)| if a == b { 0 } else { transit(a, b) })
            .collect();
        if let Some(arc) = transits.iter().position(|transit| !(0..=MAX_VALUE).contains(transit)) {
            self.fault.get_or_insert(format!(
                "the load or time from stop {} to {} grows by {}",
                arc / stops,
                arc % stops,
                transits[arc]
            ));
            return None;
        }
        let within = |value: &i64| (*value).clamp(-MAX_VALUE, MAX_VALUE);
        Some(Dimension {
            ranges: ranges.iter().map(|range| within(range.start())..=within(range.end())).collect(),
            transits,
        })
    }

    fn dimensions(&self) -> impl Iterator<Item = &Dimension> {
        self.loads.iter().chain(&self.time)
    }

    fn allows(&self, from: usize, to: usize) -> bool {
        let fits = |own: &Dimension| {
            !own.ranges[from].is_empty()
                && !own.ranges[to].is_empty()
                && own.ranges[from].start() + own.transits[from * own.ranges.len() + to] <= *own.ranges[to].end()
        };
        if from == to { from == 0 || self.is_optional[from] } else { self.dimensions().all(fits) }
    }
}

/// The variables of a [`Fleet`] in a model. A stop that it does not have makes an expression invalid.
///
/// The routes are one [`subcircuit`], with a node for each vehicle's start and then one for each stop but the depot.
#[derive(Clone, Debug)]
pub struct Routes {
    vehicles: usize,
    next: Vec<IntVar>,
    times: Vec<IntVar>,
}

impl Routes {
    fn stop(&self, node: usize) -> usize {
        (node + 1).saturating_sub(self.vehicles)
    }

    fn node(&self, stop: usize) -> Option<usize> {
        stop.checked_add(self.vehicles - 1).filter(|&node| stop > 0 && node < self.next.len())
    }

    fn unknown(stop: usize) -> Constraint {
        Constraint::invalid(format!("the routes have no stop {stop} apart from the depot"))
    }

    /// The sum of `cost(from, to)` over the arcs that the vehicles take.
    pub fn cost(&self, cost: impl Fn(usize, usize) -> i64) -> Expr {
        let row = |from: usize| {
            (0..self.next.len())
                .map(|to| self.stop(to))
                .map(|to| if from == to { 0 } else { cost(from, to) })
                .collect::<Vec<_>>()
        };
        sum(self.next.iter().enumerate().map(|(node, &next)| element(row(self.stop(node)), next)))
    }

    /// How many vehicles leave the depot.
    pub fn vehicles_used(&self) -> Expr {
        sum(self.next[..self.vehicles].iter().map(|next| next.ge(self.vehicles)))
    }

    /// Some vehicle visits this stop.
    pub fn visits(&self, stop: usize) -> Constraint {
        self.node(stop).map_or_else(|| Self::unknown(stop), |node| self.next[node].ne(node).into())
    }

    /// Some vehicle goes straight from one stop to the other, either of which may be the depot.
    pub fn arc(&self, from: usize, to: usize) -> Constraint {
        match (self.node(from), self.node(to)) {
            (Some(a), Some(b)) => if a == b { Lit::FALSE } else { self.next[a].eq(b) }.into(),
            (Some(a), None) if to == 0 => self.next[a].lt(self.vehicles).into(),
            (None, Some(b)) if from == 0 => any_of(self.next[..self.vehicles].iter().map(|next| next.eq(b))),
            (known, _) => Self::unknown(if known.is_some() { to } else { from }),
        }
    }

    /// When service starts at each stop, if the fleet has time windows. The first entry is when the depot opens.
    pub fn times(&self) -> &[IntVar] {
        &self.times
    }

    /// For each vehicle that leaves the depot, its stops in order.
    pub fn stops(&self, solution: &Solution) -> Vec<Vec<usize>> {
        let after =
            |node: usize| solution.get(self.next[node]).map(|next| next as usize).filter(|&next| next >= self.vehicles);
        let route = |vehicle: usize| {
            std::iter::successors(after(vehicle), |&node| after(node)).map(|node| self.stop(node)).collect::<Vec<_>>()
        };
        (0..self.vehicles).map(route).filter(|stops| !stops.is_empty()).collect()
    }
}

impl Model {
    /// Adds the routes of a fleet, and returns their variables. It sets no objective.
    #[track_caller]
    pub fn routes(&mut self, fleet: &Fleet) -> Routes {
        if let Some(fault) = &fleet.fault {
            self.add(Constraint::invalid(fault));
        }
        let (vehicles, nodes) = (fleet.vehicles, fleet.vehicles + fleet.is_optional.len() - 1);
        let mut routes = Routes { vehicles, next: Vec::new(), times: Vec::new() };
        for node in 0..nodes {
            let is_open = |&to: &usize| {
                fleet.allows(routes.stop(node), routes.stop(to)) && (to != node || node >= vehicles || vehicles == 1)
            };
            let next = self.int_var_from((0..nodes).filter(is_open).map(|to| to as i64));
            routes.next.push(next);
        }
        self.add(subcircuit(&routes.next));
        for node in (1..nodes).filter(|_| vehicles == 1) {
            self.add(any_of([routes.next[0].ne(0), routes.next[node].eq(node)]));
        }
        for dimension in fleet.dimensions() {
            let values = self.accumulate(fleet, &routes, dimension);
            routes.times = if fleet.time.is_some() { values } else { Vec::new() };
        }
        routes
    }

    /// A variable for each stop, which is at least that of the stop before and the transit.
    #[track_caller]
    fn accumulate(
        &mut self,
        fleet: &Fleet,
        routes: &Routes,
        Dimension { ranges, transits }: &Dimension,
    ) -> Vec<IntVar> {
        let mut values = vec![IntVar::constant(*ranges[0].start())];
        for range in &ranges[1..] {
            values.push(self.int_var(*range.start()..=*range.end().max(range.start())));
        }
        for (node, &next) in routes.next.iter().enumerate() {
            let from = routes.stop(node);
            let end = |to: usize| values[from] + transits[from * ranges.len() + to];
            for to in (1..ranges.len()).filter(|&to| to != from && fleet.allows(from, to)) {
                self.add(values[to].ge(end(to)).only_if(next.eq(to + routes.vehicles - 1)));
            }
            if from > 0 {
                self.add(end(0).le(*ranges[0].end()).only_if(next.lt(routes.vehicles)));
            }
        }
        values
    }
}
