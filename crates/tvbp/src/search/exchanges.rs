//! The moves of Branch and Move: 1-opt and 2-opt, as cycles pushed through the flow's support.

use std::sync::Arc;

use tautline::{BoolVar, Domains, Flow, Lit, Moves, Node, Solution, Step};

use crate::routes::Routes;
use tautline::internals::allocation::{Allocation, Spots};

/// How often the packages are served at one node, at most.
const PASSES: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Exchanges {
    week: Arc<Allocation>,
    routes: Arc<Routes>,
    spot_vars: Arc<[Vec<BoolVar>]>,
    met_vars: Arc<[BoolVar]>,
    /// These three follow the support.
    spots: Spots,
    holders: Vec<Vec<usize>>,
    reached: Vec<Vec<i64>>,
}

/// A package leaves one break for another, and that break's holder, if any, goes the other way.
#[derive(Clone, Copy, Debug)]
struct Exchange {
    package: usize,
    from: usize,
    to: usize,
    donor: Option<usize>,
}

impl Exchanges {
    pub fn new(
        week: Arc<Allocation>,
        routes: Arc<Routes>,
        spot_vars: Arc<[Vec<BoolVar>]>,
        met_vars: Arc<[BoolVar]>,
    ) -> Self {
        let holders = vec![Vec::new(); week.slots()];
        Self { week, routes, spot_vars, met_vars, spots: Vec::new(), holders, reached: Vec::new() }
    }

    fn follow(&mut self, flow: &Flow) {
        let week = &self.week;
        self.spots = self.routes.spots(flow);
        self.holders.iter_mut().for_each(Vec::clear);
        self.reached.clear();
        for (package, (offer, own)) in week.holders.iter().zip(&self.spots).enumerate() {
            own.iter().for_each(|&at| self.holders[at].push(package));
            self.reached.push(offer.goals.iter().map(|&goal| week.reached(goal, own)).collect());
        }
    }

    /// For each guarantee, the share by which the package would be above it after a move.
    fn excesses(&self, package: usize, step: Option<(usize, usize)>) -> impl Iterator<Item = f64> {
        self.week.holders[package].goals.iter().zip(&self.reached[package]).map(move |(goal, reached)| {
            let audience = &self.week.scores[goal.group];
            let gain = step.map_or(0, |(from, to)| audience[to] - audience[from]);
            (reached + gain - goal.score) as f64 / goal.score.max(1) as f64
        })
    }

    /// How far a package is from its guarantees; zero if it is met.
    fn distance(&self, package: usize, step: Option<(usize, usize)>) -> f64 {
        self.excesses(package, step).map(|excess| (-excess).max(0.0)).sum()
    }

    /// The packages that may still be met and are not, each with its distance.
    fn unmet(&self, domains: &Domains) -> Vec<(usize, f64)> {
        let open = (0..self.spots.len()).filter(|&package| !domains.is_false(self.met_vars[package]));
        open.map(|package| (package, self.distance(package, None))).filter(|&(_, distance)| distance > 0.0).collect()
    }

    /// Appends the path from break `from`, up and down a package's zones, to break `to`. Says whether it has room.
    fn extend_path(&self, flow: &Flow, package: usize, from: usize, to: usize, cycle: &mut Vec<Step>) -> bool {
        let (routes, tree, start) = (&self.routes, &self.week.holders[package].tree, cycle.len());
        let (Some(out), Some(into)) = (routes.spot_arc(package, from), routes.spot_arc(package, to)) else {
            return false;
        };
        cycle.extend([Step::Against(out), Step::Along(into)]);
        let (mut giver, mut taker, mut turn) = (tree.leaf(from), tree.leaf(to), start + 1);
        while giver != taker {
            if giver > taker {
                cycle.insert(turn, Step::Against(routes.zone_arc(package, giver)));
                (giver, turn) = (tree.zones[giver].parent, turn + 1);
            } else {
                cycle.insert(turn, Step::Along(routes.zone_arc(package, taker)));
                taker = tree.zones[taker].parent;
            }
        }
        cycle[start..].iter().all(|&step| flow.room(step) > 0)
    }

    /// Writes the cycle of an exchange, and says whether it has room.
    fn trace(&self, flow: &Flow, exchange: Exchange, cycle: &mut Vec<Step>) -> bool {
        let Exchange { package, from, to, donor } = exchange;
        let sector = |package: usize| self.week.holders[package].sector;
        // Within one sector, the cycle turns at the collecting nodes.
        let is_within = donor.is_some_and(|donor| sector(donor) == sector(package));
        cycle.clear();
        for (mover, from, to) in [(Some(package), from, to), (donor, to, from)] {
            let Some(mover) = mover else {
                cycle.extend([Step::Along(from), Step::Against(to)]);
                break;
            };
            let gate =
                |at: usize| sector(mover).filter(|_| !is_within).map(|sector| self.routes.gate(Some(sector), at));
            cycle.extend(gate(from).map(Step::Against));
            if !self.extend_path(flow, mover, from, to, cycle) {
                return false;
            }
            cycle.extend(gate(to).map(Step::Along));
        }
        cycle.iter().all(|&step| flow.room(step) > 0)
    }

    /// The exchange that takes from whoever has most to spare, and then gains most. `yields` says who gives freely.
    fn best_exchange(&self, flow: &Flow, package: usize, yields: &[bool], cycle: &mut Vec<Step>) -> Option<Exchange> {
        let distance = self.distance(package, None);
        let mut best = ((f64::MIN, 0.0), None);
        for &from in &self.spots[package] {
            for (to, _) in self.routes.spot_arcs(package).filter(|&(_, arc)| flow.room(Step::Along(arc)) > 0) {
                let gain = distance - self.distance(package, Some((from, to)));
                cycle.clear();
                if gain <= 0.0 || (f64::MAX, gain) <= best.0 || !self.extend_path(flow, package, from, to, cycle) {
                    continue;
                }
                for donor in [None].into_iter().chain(self.holders[to].iter().copied().map(Some)) {
                    let spare = match donor.filter(|&donor| !yields[donor]) {
                        None => f64::MAX,
                        Some(donor) if self.distance(donor, Some((to, from))) > 0.0 => continue,
                        Some(donor) => self.excesses(donor, None).fold(f64::MAX, f64::min),
                    };
                    let exchange = Exchange { package, from, to, donor };
                    if (spare, gain) > best.0 && self.trace(flow, exchange, cycle) {
                        best = ((spare, gain), Some(exchange));
                    }
                }
            }
        }
        best.1
    }

    fn shift(&mut self, package: usize, from: usize, to: usize) {
        self.spots[package].iter_mut().filter(|at| **at == from).for_each(|at| *at = to);
        self.holders[from].retain(|&holder| holder != package);
        self.holders[to].push(package);
        for (goal, reached) in self.week.holders[package].goals.iter().zip(&mut self.reached[package]) {
            *reached += self.week.scores[goal.group][to] - self.week.scores[goal.group][from];
        }
    }
}

impl Moves<Flow> for Exchanges {
    /// Serves first the packages closest to their guarantee. Each may take from those that wait behind it.
    fn improve(&mut self, flow: &mut Flow, node: &mut Node) {
        self.follow(flow);
        let mut cycle = Vec::new();
        for _ in 0..PASSES {
            let mut queue = self.unmet(node);
            queue.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut yields: Vec<bool> =
                (0..self.spots.len()).map(|package| self.distance(package, None) > 0.0).collect();
            let mut has_moved = false;
            for (package, _) in queue {
                yields[package] = false;
                for _ in 0..4 * self.spots[package].len() {
                    node.spend((3 * self.spots[package].len() * self.week.slots()) as u64);
                    let Some(exchange) = self.best_exchange(flow, package, &yields, &mut cycle) else { break };
                    if !self.trace(flow, exchange, &mut cycle) || flow.push(&cycle, 1).is_err() {
                        break;
                    }
                    self.shift(package, exchange.from, exchange.to);
                    exchange.donor.into_iter().for_each(|donor| self.shift(donor, exchange.to, exchange.from));
                    has_moved = true;
                }
            }
            if !has_moved {
                break;
            }
        }
    }

    fn is_better(&self, _: &Flow, best: Option<&Solution>) -> bool {
        best.and_then(Solution::objective).is_none_or(|best| self.week.revenue(&self.spots) > best)
    }

    fn violations(&self, _: &Flow, domains: &Domains) -> Vec<(usize, f64)> {
        self.unmet(domains)
    }

    /// Gives the package its best missing break.
    fn correction(&self, package: usize, _: &Flow, domains: &Domains) -> Option<Lit> {
        let (vars, goals) = (&self.spot_vars[package], &self.week.holders[package].goals);
        let lacking = || goals.iter().zip(&self.reached[package]).filter(|&(goal, &reached)| reached < goal.score);
        let worth = |at: usize| {
            lacking().map(|(goal, _)| self.week.scores[goal.group][at] as f64 / goal.score as f64).sum::<f64>()
        };
        let missing =
            (0..vars.len()).filter(|&at| !domains.is_fixed(vars[at].as_int()) && !self.holders[at].contains(&package));
        missing.max_by(|&a, &b| worth(a).total_cmp(&worth(b))).map(|at| vars[at].into())
    }
}
