//! Reasoning on all differences `x + d ≤ y` together (Feydy, Schutt and Stuckey 2008).
//!
//! Run one by one, the differences of a long chain move each bound many times, and round a cycle they never end. Here the
//! final bounds are worked out first, as longest paths by Bellman–Ford with Tarjan's disassembly of subtrees. That meets a
//! cycle the first time round, and otherwise gives an order in which each difference need run only once.
//!
//! The graph is the agenda's own: a slot's watches that sieve by a pair are its arcs.

use std::collections::VecDeque;

use super::agenda::{Agenda, NOBODY};
use crate::clock::{Clock, Interrupted};
use crate::domain::Domains;

/// The node above all others, which stands for no slot.
const TOP: usize = 0;

pub(super) enum Finding {
    /// The differences to run, in order.
    Order(Vec<u32>),
    /// Differences that cannot all hold.
    Cycle(Vec<u32>),
}

#[derive(Clone, Copy)]
struct Node {
    slot: u32,
    bound: i64,
    /// The difference that gave the bound, and the node that it came from.
    difference: u32,
    parent: u32,
    /// 0 while the node is not in the tree.
    depth: u32,
    /// The tree is a ring, in which a node is followed by all below it.
    previous: u32,
    next: u32,
    is_queued: bool,
}

impl Node {
    const UNSET: Self =
        Self { slot: 0, bound: 0, difference: NOBODY, parent: 0, depth: 0, previous: 0, next: 0, is_queued: false };
}

/// The tree of longest paths.
#[derive(Default)]
pub(super) struct LongestPaths {
    nodes: Vec<Node>,
    /// The node of each slot, or [`TOP`].
    places: Vec<u32>,
    queue: VecDeque<u32>,
}

impl LongestPaths {
    /// Follows the differences in force from the slots in `starts`.
    pub fn search(
        &mut self,
        starts: impl Iterator<Item = u32>,
        agenda: &Agenda,
        domains: &Domains,
        clock: &mut Clock,
    ) -> Result<Finding, Interrupted> {
        self.places.resize(2 * domains.var_count(), TOP as u32);
        self.nodes.drain(..).for_each(|node| self.places[node.slot as usize] = TOP as u32);
        self.nodes.push(Node::UNSET);
        self.queue.clear();
        for slot in starts {
            clock.spend(2)?;
            let node = self.node(slot, domains);
            if self.nodes[node].depth == 0 {
                self.attach(node, TOP);
            }
        }
        'search: while let Some(from) = self.queue.pop_front().map(|from| from as usize) {
            self.nodes[from].is_queued = false;
            let Node { slot, bound, depth: 1.., .. } = self.nodes[from] else { continue };
            clock.spend(2 + agenda.watch_count(slot) as u64 / 2)?;
            for (difference, target, gap) in agenda.differences(slot, domains) {
                if bound + gap <= domains.slot_bound(target) {
                    continue;
                }
                let to = self.node(target, domains);
                if bound + gap <= self.nodes[to].bound {
                    continue;
                }
                if self.detach(to, from) {
                    return Ok(Finding::Cycle(self.path(to, from).chain([difference]).collect()));
                }
                (self.nodes[to].bound, self.nodes[to].difference) = (bound + gap, difference);
                self.attach(to, from);
                if bound + gap > -domains.slot_bound(target ^ 1) {
                    break 'search;
                }
            }
        }
        let ring = std::iter::successors(Some(&self.nodes[TOP]), |node| {
            (node.next as usize != TOP).then(|| &self.nodes[node.next as usize])
        });
        Ok(Finding::Order(ring.map(|node| node.difference).filter(|&difference| difference != NOBODY).collect()))
    }

    fn node(&mut self, slot: u32, domains: &Domains) -> usize {
        if self.places[slot as usize] as usize == TOP {
            self.places[slot as usize] = self.nodes.len() as u32;
            self.nodes.push(Node { slot, bound: domains.slot_bound(slot), ..Node::UNSET });
        }
        self.places[slot as usize] as usize
    }

    fn attach(&mut self, node: usize, parent: usize) {
        let Node { depth, next, .. } = self.nodes[parent];
        let own = &mut self.nodes[node];
        (own.parent, own.depth, own.previous, own.next) = (parent as u32, depth + 1, parent as u32, next);
        if !std::mem::replace(&mut own.is_queued, true) {
            self.queue.push_back(node as u32);
        }
        self.nodes[next as usize].previous = node as u32;
        self.nodes[parent].next = node as u32;
    }

    /// Takes a node out of the tree with all below it, whose bounds will rise too. Says whether `sought` is among those.
    fn detach(&mut self, node: usize, sought: usize) -> bool {
        let Node { depth: depth @ 1.., previous, mut next, .. } = self.nodes[node] else { return false };
        while self.nodes[next as usize].depth > depth {
            if next as usize == sought {
                return true;
            }
            self.nodes[next as usize].depth = 0;
            next = self.nodes[next as usize].next;
        }
        self.nodes[previous as usize].next = next;
        self.nodes[next as usize].previous = previous;
        false
    }

    /// The differences on the way down from `top` to `node`.
    fn path(&self, top: usize, node: usize) -> impl Iterator<Item = u32> {
        let upwards = std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent as usize));
        upwards.take_while(move |&node| node != top).map(|node| self.nodes[node].difference)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::prelude::*;

    #[test]
    fn a_long_chain_in_any_order_takes_few_runs() {
        let mut model = Model::new();
        let vars = model.int_vars(5000, 0..=1_000_000_000);
        let mut links: Vec<_> = vars.windows(2).collect();
        Rng::with_seed(1).shuffle(&mut links);
        links.into_iter().for_each(|pair| model.add((pair[0] + 3).le(pair[1])));
        model.minimize(vars[4999]);
        model.strategy_mut().presolve(Presolve::Off);
        let outcome = model.solve(Limits::none()).unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(3 * 4999)));
        assert!(outcome.stats().propagations < 100_000, "{:?}", outcome.stats());
    }

    /// Random conditional differences on wide domains, against Floyd–Warshall on each choice of conditions.
    #[test]
    fn conditions_are_ruled_out_just_where_they_close_a_cycle() {
        for mut random in (0..150).map(Rng::with_seed) {
            let mut model = Model::new();
            let (vars, switches) = (model.int_vars(6, 0..=1 << 40), model.bool_vars(5));
            let arc = |_| (random.usize(..6), random.usize(..6), random.i64(-4..=4), random.usize(..7));
            let arcs: Vec<_> = (0..12).map(arc).collect();
            for &(from, to, gap, switch) in &arcs {
                model.add((vars[from] + gap).le(vars[to]).only_if(switches.get(switch).unwrap_or(&BoolVar::TRUE)));
            }
            let is_feasible = |chosen: &u32| {
                let mut longest = [[-1000; 6]; 6];
                for &(from, to, gap, _) in arcs.iter().filter(|arc| (chosen | 96) >> arc.3 & 1 == 1) {
                    longest[from][to] = gap.max(longest[from][to]);
                }
                for (via, from, to) in (0..216).map(|step| (step / 36, step / 6 % 6, step % 6)) {
                    longest[from][to] = longest[from][to].max(longest[from][via] + longest[via][to]);
                }
                (0..6).all(|node| longest[node][node] <= 0)
            };
            model.strategy_mut().presolve(Presolve::Off);
            let mut solutions = model.solutions_over(&switches, Limits::none()).unwrap();
            assert_eq!(solutions.by_ref().count(), (0..32).filter(is_feasible).count(), "{arcs:?}");
            assert!(solutions.is_complete());
        }
    }
}
