//! Moves that keep one circuit: 2-opt, Or-opt, and exchanges of two stretches. Each joins a stop to a near one.

use fastrand::Rng;
use smallvec::{SmallVec, smallvec};

use super::Trial;
use crate::clock::Clock;
use crate::domain::Assignment;
use crate::graph::Adjacency;
use crate::local::invariants::{Formula, Invariants, Sequence, Shape, Unary};

/// The stops that each may be joined to. Nearer ones are drawn more often.
const NEIGHBOURS: usize = 16;
const SHORT_STRETCH: usize = 3;
const LONG_STRETCH: usize = 30;

/// The first and the last stop of a stretch, and the stops before and after it.
#[derive(Clone, Copy)]
struct Stretch {
    before: usize,
    first: usize,
    last: usize,
    after: usize,
}

/// The arcs that a move adds, and the stretch that it turns around.
struct Change {
    arcs: SmallVec<[[usize; 2]; 4]>,
    reversed: Option<[usize; 2]>,
}

pub(super) struct Circuit {
    next: Vec<u32>,
    previous: Vec<u32>,
    number: usize,
    /// What each arc adds to the objective, row by row.
    costs: Vec<f32>,
    /// Whether nothing else of the objective changes with the circuit, and a reversed arc costs the same.
    is_all_cost: bool,
    is_symmetric: bool,
    neighbours: Adjacency,
    /// For each arc, whether the domains have it.
    is_open: Vec<bool>,
    /// Whether a stop starts a route: no time depends on the stop before it.
    is_depot: Vec<bool>,
    depots: Vec<usize>,
}

impl Circuit {
    pub fn new(invariants: &Invariants, number: usize, clock: &mut Clock) -> Option<Self> {
        let Sequence { next, previous, shape: Shape::Circuit(successors) } = invariants.sequences[number].clone()
        else {
            return None;
        };
        let (stops, domains) = (next.len(), &invariants.domains);
        let (mut costs, mut is_all_cost) = (vec![0.0; stops * stops], true);
        if let Some(objective) = invariants.objective {
            for (unary, factor) in invariants.expanded(objective.index(), &mut { usize::MAX })? {
                let factor = factor as f32 * objective.coefficient() as f32;
                match (next.binary_search(&(unary.node() as u32)), unary) {
                    (Ok(from), Unary::Truth(lit)) if !lit.is_bound() => {
                        costs[from * stops..][..stops]
                            .get_mut(lit.value as usize)
                            .into_iter()
                            .for_each(|cost| *cost += factor);
                    }
                    (Ok(from), _) => (0..stops).for_each(|to| {
                        costs[from * stops + to] += factor * invariants.unary_at(unary, to as i64) as f32
                    }),
                    (Err(_), _) => is_all_cost &= invariants.is_input(unary.node()),
                }
                clock.spend(1 + stops as u64 / 8).ok()?;
            }
        }
        let (mut lengths, mut is_depot) = (vec![0.0; stops * stops], vec![true; stops]);
        for node in &invariants.nodes {
            let Formula::Earliest(earliest) = &node.formula else { continue };
            for (to, choice) in earliest
                .chosen_before
                .iter()
                .filter_map(|choice| Some((previous.binary_search(&choice.key).ok()?, choice)))
            {
                is_depot[to] &= earliest.chosen_after.iter().all(|after| after.key != next[to]);
                (0..stops).for_each(|from| lengths[from * stops + to] += choice.entries[from + 1].gap.max(0) as f32);
            }
        }
        let has_routes = is_depot.contains(&false);
        is_depot.iter_mut().for_each(|is_depot| *is_depot &= has_routes);
        let depots: Vec<usize> = (0..stops).filter(|&stop| is_depot[stop]).collect();
        let is_open = |from: usize, to: usize| domains.contains(successors[from], to as i64);
        let (mut neighbours, mut rng, mut is_symmetric) = (Adjacency::default(), Rng::with_seed(0), true);
        for from in 0..stops {
            let mut near: Vec<usize> = (0..stops).filter(|&to| to != from && is_open(from, to)).collect();
            is_symmetric &=
                near.iter().all(|&to| !is_open(to, from) || costs[from * stops + to] == costs[to * stops + from]);
            rng.shuffle(&mut near);
            let rank = |&to: &usize| (costs[from * stops + to], lengths[from * stops + to]);
            near.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
            // One depot stands for all, however far it is.
            let depot = near.iter().copied().find(|&to| is_depot[to]);
            near.retain(|&to| !is_depot[to] || Some(to) == depot);
            let listed = near.into_iter().enumerate().filter(|&(rank, to)| rank < NEIGHBOURS || is_depot[to]);
            neighbours.push(listed.map(|(_, to)| to as u32));
            clock.spend(8 * stops as u64).ok()?;
        }
        let is_open = (0..stops * stops).map(|arc| is_open(arc / stops, arc % stops)).collect();
        Some(Self { next, previous, number, costs, is_all_cost, is_symmetric, neighbours, is_open, is_depot, depots })
    }

    /// Follows the successors of `start` for as long as they lead to new stops, and otherwise goes to a near one.
    pub fn start(&self, invariants: &Invariants, values: &mut [i64], start: &Assignment, rng: &mut Rng) {
        let Shape::Circuit(successors) = &invariants.sequences[self.number].shape else { return };
        let wanted =
            |stop: usize| usize::try_from(start.value(successors[stop])).ok().filter(|&to| to < successors.len());
        let mut is_done: Vec<bool> =
            (0..successors.len()).map(|stop| self.is_open([stop; 2]) && wanted(stop) == Some(stop)).collect();
        let mut join = |from: usize, to: usize| {
            (values[self.next[from] as usize], values[self.previous[to] as usize]) = (to as i64, from as i64)
        };
        (0..is_done.len()).for_each(|stop| join(stop, stop));
        let Some(first) = is_done.iter().position(|is_done| !is_done) else { return };
        let mut stop = first;
        loop {
            is_done[stop] = true;
            let (near, drawn) = (self.neighbours.at(stop).iter().map(|&to| to as usize), rng.usize(..is_done.len()));
            let to = wanted(stop)
                .into_iter()
                .chain(near)
                .chain(drawn..is_done.len())
                .chain(0..drawn)
                .find(|&to| !is_done[to]);
            join(stop, to.unwrap_or(first));
            let Some(to) = to else { return };
            stop = to;
        }
    }

    #[inline]
    fn is_open(&self, [from, to]: [usize; 2]) -> bool {
        self.is_open[from * self.next.len() + to]
    }

    #[inline]
    fn after(&self, trial: &Trial, stop: usize) -> usize {
        trial.at(self.next[stop] as usize) as usize
    }

    #[inline]
    fn before(&self, trial: &Trial, stop: usize) -> usize {
        trial.at(self.previous[stop] as usize) as usize
    }

    /// A stretch that starts at `end`, or ends there. It stops short of `barrier`, and of the end of its route.
    fn stretch(&self, trial: &mut Trial, end: usize, is_forward: bool, barrier: usize) -> Stretch {
        let most = if trial.rng.u8(..4) == 0 { LONG_STRETCH } else { SHORT_STRETCH };
        let (mut other, length) = (end, trial.rng.usize(..most));
        for _ in 0..length {
            let further = if is_forward { self.after(trial, other) } else { self.before(trial, other) };
            if further == barrier || further == end || self.is_depot[further] {
                break;
            }
            other = further;
        }
        trial.state.spend(3 * length);
        let (first, last) = if is_forward { (end, other) } else { (other, end) };
        Stretch { before: self.before(trial, first), first, last, after: self.after(trial, last) }
    }

    /// A change after which `a` and `b`, which are both visited, are next to each other.
    fn joining(&self, trial: &mut Trial, a: usize, b: usize) -> Option<Change> {
        let (after_a, before_a) = (self.after(trial, a), self.before(trial, a));
        let (arcs, reversed) = match trial.rng.u8(..8) {
            _ if after_a == b => return None,
            0 => (smallvec![[a, b], [after_a, self.after(trial, b)]], Some([after_a, b])),
            1 => (smallvec![[before_a, self.before(trial, b)], [a, b]], Some([a, self.before(trial, b)])),
            2 => {
                let own = self.stretch(trial, b, true, a);
                (smallvec![[own.before, own.after], [a, b], [own.last, after_a]], None)
            }
            3 => {
                let (own, before_b) = (self.stretch(trial, a, false, b), self.before(trial, b));
                (smallvec![[own.before, own.after], [before_b, own.first], [a, b]], None)
            }
            4 => {
                let own = Some(self.stretch(trial, b, false, a)).filter(|own| own.before != a)?;
                (smallvec![[own.before, own.after], [a, b], [own.first, after_a]], Some([own.first, b]))
            }
            _ => {
                let ours = self.stretch(trial, after_a, true, b);
                let theirs = Some(self.stretch(trial, b, true, a)).filter(|_| ours.after != b)?;
                (
                    smallvec![[a, b], [theirs.last, ours.after], [theirs.before, after_a], [ours.last, theirs.after]],
                    None,
                )
            }
        };
        Some(Change { arcs, reversed })
    }

    fn change(&self, trial: &mut Trial) -> Option<Change> {
        let (a, wish) = (trial.focus, trial.wish);
        let near = self.neighbours.at(a);
        let b = match trial.rng.u8(..32) {
            _ if wish.var() == self.next[a] as usize && !wish.is_bound() && !wish.is_negative() => {
                usize::try_from(wish.value).ok()?
            }
            0 => trial.random(self.next.len()),
            1..=16 if self.is_open([a; 2]) && self.after(trial, a) != a => a,
            _ => match *near.get(trial.random(near.len()).min(trial.random(near.len())))? as usize {
                stop if self.is_depot[stop] => self.depots[trial.random(self.depots.len())],
                stop => stop,
            },
        };
        let (after_a, after_b) = (self.after(trial, a), self.next.get(b).map(|_| self.after(trial, b))?);
        let arcs = match (after_a == a, after_b == b) {
            (false, false) if a != b => return self.joining(trial, a, b),
            (false, false) => smallvec![[self.before(trial, a), after_a], [a, a]],
            (false, true) => smallvec![[a, b], [b, after_a]],
            (true, false) => smallvec![[self.before(trial, b), a], [a, b]],
            (true, true) if (0..self.next.len()).all(|stop| self.after(trial, stop) == stop) => {
                smallvec![[a, b], [b, a]]
            }
            (true, true) => return None,
        };
        Some(Change { arcs, reversed: None })
    }

    pub fn propose(&self, trial: &mut Trial) {
        let Some(Change { arcs, reversed }) = self.change(trial) else { return };
        let cost = |from: usize, to: usize| self.costs[from * self.next.len() + to];
        if self.is_all_cost && (reversed.is_none() || self.is_symmetric) {
            // The tail of each new arc loses its old one. The first of a reversed stretch takes the place of the last.
            let lost = |from: usize| {
                let from = reversed.filter(|ends| ends[0] == from).map_or(from, |ends| ends[1]);
                cost(from, self.after(trial, from))
            };
            if f64::from(arcs.iter().map(|&[from, to]| cost(from, to) - lost(from)).sum::<f32>()) > trial.allowance {
                return;
            }
        }
        let mut turned = SmallVec::<[[usize; 2]; 32]>::from_slice(&arcs);
        if let Some([mut stop, last]) = reversed {
            while stop != last {
                turned.push([self.after(trial, stop), stop]);
                stop = self.after(trial, stop);
            }
        }
        trial.state.spend(8 * turned.len());
        let closed = |arc: [usize; 2]| isize::from(!self.is_open(arc));
        if turned.iter().map(|&arc| closed(arc) - closed([arc[0], self.after(trial, arc[0])])).sum::<isize>() > 0 {
            return;
        }
        for [from, to] in turned {
            trial.state.set(self.next[from] as usize, to as i64);
            trial.state.set(self.previous[to] as usize, from as i64);
        }
    }
}
