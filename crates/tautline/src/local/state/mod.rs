//! A value for each node of the invariants and a weight for each constraint, with changes that can be taken back.

mod values;

use std::collections::BinaryHeap;
use std::mem;
use std::sync::Arc;

use self::values::{Cell, Values};
use super::invariants::{ANY, Formula, Invariants, Listeners, Unary, excess};
use crate::clock::Clock;
use crate::domain::IntVar;

/// Times that are raised so often on average, after one move, are on a cycle.
const MOST_RAISES: usize = 8;
const NOT_VIOLATED: u32 = u32::MAX;

pub(crate) struct State {
    pub(super) invariants: Arc<Invariants>,
    pub(super) listeners: Arc<Listeners>,
    now: Values,
    violated: Vec<u32>,
    place_in_violated: Vec<u32>,
    version: u64,
}

impl State {
    /// Only the constraints that `is_watched` count, and the objective if it `has_objective`. Each input is at its lower
    /// bound, and there is nothing to judge until the state is [computed](Self::compute_all).
    pub(super) fn new(
        invariants: &Arc<Invariants>,
        is_watched: impl Fn(usize) -> bool,
        has_objective: bool,
        clock: &mut Clock,
    ) -> Option<Self> {
        let (nodes, domains) = (&invariants.nodes, &invariants.domains);
        let allowed = |node: usize| if is_watched(node) { nodes[node].allowed } else { ANY };
        let objective = invariants.objective.filter(|_| has_objective).map(IntVar::index);
        let listeners = Listeners::new(
            invariants,
            |node| {
                allowed(node) != ANY || matches!(nodes[node].formula, Formula::Input(None)) || objective == Some(node)
            },
            clock,
        )?;
        let cell = |node: usize| {
            let is_unused = listeners.always.at(node).is_empty() && !listeners.is_indexed(node);
            let is_waiting = is_unused && matches!(nodes[node].formula, Formula::Sum(_) | Formula::Input(_));
            Cell {
                allowed: allowed(node),
                announced: 0,
                weight: 1.0,
                stamp: 0,
                level: listeners.levels[node],
                is_waiting,
            }
        };
        let times = nodes.iter().filter(|node| matches!(node.formula, Formula::Earliest(_))).count();
        let now = Values {
            values: nodes.iter().map(|node| node.bounds[0]).collect(),
            cells: (0..nodes.len()).map(cell).collect(),
            journal: Vec::new(),
            stamp: 1,
            waiting: vec![Vec::new(); listeners.levels.iter().max().map_or(0, |&level| level as usize + 1)],
            highest_waiting: 0,
            times: BinaryHeap::new(),
            most_raises: MOST_RAISES * times + 100,
            scratch: (0..domains.var_count()).map(|var| domains.lb(domains.var(var))).collect(),
            work: 0,
        };
        let (invariants, listeners) = (Arc::clone(invariants), Arc::new(listeners));
        Some(Self {
            invariants,
            listeners,
            now,
            version: 0,
            violated: Vec::new(),
            place_in_violated: vec![NOT_VIOLATED; nodes.len()],
        })
    }

    #[inline]
    pub(super) fn values(&self) -> &[i64] {
        &self.now.values
    }

    /// For [`compute_all`](Self::compute_all), which must follow.
    pub(super) fn values_mut(&mut self) -> &mut [i64] {
        &mut self.now.values
    }

    #[inline]
    pub(super) fn objective(&self) -> i64 {
        self.invariants.objective.map_or(0, |objective| objective.image(self.now.values[objective.index()]))
    }

    /// It changes whenever values are kept.
    pub(super) fn version(&self) -> u64 {
        self.version
    }

    /// As of the last trial that was kept.
    #[inline]
    pub(super) fn violated(&self) -> &[u32] {
        &self.violated
    }

    #[inline]
    pub(super) fn allowed(&self, node: usize) -> [i64; 2] {
        self.now.cells[node].allowed
    }

    pub(super) fn allow(&mut self, node: usize, range: [i64; 2]) {
        self.now.cells[node].allowed = range;
        self.review(node);
    }

    #[inline]
    pub(super) fn weight(&mut self, node: usize) -> &mut f64 {
        &mut self.now.cells[node].weight
    }

    /// What the violated constraints weigh.
    pub(super) fn penalty(&self) -> f64 {
        let Values { cells, values, .. } = &self.now;
        self.violated
            .iter()
            .map(|&node| node as usize)
            .map(|node| cells[node].weight * excess(values[node], cells[node].allowed) as f64)
            .sum()
    }

    #[inline]
    pub(super) fn spend(&mut self, work: usize) {
        self.now.work += work as u64;
    }

    /// The work since the last call.
    #[inline]
    pub fn take_ticks(&mut self) -> u64 {
        let ticks = self.now.work / 10;
        self.now.work %= 10;
        ticks
    }

    /// Computes every node from the inputs, and says whether the times settle. They do so soonest if they are nearly right.
    pub(super) fn compute_all(&mut self) -> bool {
        let (invariants, now) = (&*self.invariants, &mut self.now);
        let (mut node, mut settles) = (1, true);
        while let Some(own) = invariants.nodes.get(node) {
            let times =
                invariants.nodes[node..].iter().take_while(|own| matches!(own.formula, Formula::Earliest(_))).count();
            if times > 0 {
                let mut all: Vec<u32> = (node as u32..(node + times) as u32).collect();
                let most = mem::replace(&mut now.most_raises, 100 * times + times * times / 8);
                settles = now.raise_times(invariants, &mut all);
                now.most_raises = most;
            } else if self.listeners.is_live[node] {
                now.values[node] = match &own.formula {
                    Formula::Sum(terms) => {
                        now.work += 3 * terms.len() as u64;
                        terms
                            .iter()
                            .map(|&(unary, factor)| factor * invariants.unary_at(unary, now.values[unary.node()]))
                            .sum()
                    }
                    _ => now.computed(invariants, node),
                };
            }
            node += times.max(1);
        }
        now.journal.clear();
        self.version += 1;
        now.next_trial();
        now.work += 5 * now.cells.len() as u64;
        now.cells.iter_mut().zip(&now.values).for_each(|(cell, &value)| cell.announced = value);
        (0..self.now.cells.len()).for_each(|node| self.review(node));
        settles
    }

    /// The value is within the input's bounds.
    #[inline]
    pub(super) fn set(&mut self, input: usize, value: i64) {
        if self.now.values[input] != value {
            self.now.change(input, value);
            self.now.wake(input);
        }
    }

    /// The nodes that this trial has changed.
    pub(super) fn changed(&self) -> impl Iterator<Item = usize> + '_ {
        self.now.journal.iter().map(|entry| entry.0 as usize)
    }

    /// Follows up the inputs that were set, and returns the change in the penalty since the trial began. It is infinite if
    /// the times are on a cycle, and the trial must then be taken back.
    pub(super) fn evaluate(&mut self) -> f64 {
        if !self.now.propagate(&self.invariants, &self.listeners) {
            return f64::INFINITY;
        }
        let Values { cells, values, journal, work, .. } = &mut self.now;
        *work += 20 + 8 * journal.len() as u64;
        let change = |&(node, old): &(u32, i64)| {
            let cell = &cells[node as usize];
            cell.weight * (excess(values[node as usize], cell.allowed) - excess(old, cell.allowed)) as f64
        };
        journal.iter().map(change).sum()
    }

    /// Ends a trial that was [evaluated](Self::evaluate).
    pub(super) fn keep(&mut self) {
        self.version += 1;
        while let Some((node, _)) = self.now.journal.pop() {
            self.review(node as usize);
        }
        self.now.next_trial();
    }

    pub(super) fn take_back(&mut self) {
        let Values { cells, values, journal, waiting, highest_waiting, .. } = &mut self.now;
        for (node, old) in journal.drain(..) {
            (values[node as usize], cells[node as usize].announced) = (old, old);
        }
        for level in waiting.iter_mut().take(mem::take(highest_waiting) + 1) {
            level.drain(..).for_each(|node| cells[node as usize].is_waiting = false);
        }
        self.now.next_trial();
    }

    #[inline]
    fn review(&mut self, node: usize) {
        let (is_violated, place) =
            (excess(self.now.values[node], self.now.cells[node].allowed) > 0, self.place_in_violated[node]);
        if is_violated && place == NOT_VIOLATED {
            self.place_in_violated[node] = self.violated.len() as u32;
            self.violated.push(node as u32);
        } else if !is_violated && place != NOT_VIOLATED {
            self.violated.swap_remove(place as usize);
            self.violated
                .get(place as usize)
                .into_iter()
                .for_each(|&moved| self.place_in_violated[moved as usize] = place);
            self.place_in_violated[node] = NOT_VIOLATED;
        }
    }

    /// The value of each variable of the model that has one here, for these values of the nodes.
    pub(super) fn solution(&self, values: &[i64]) -> Vec<(IntVar, i64)> {
        let (invariants, domains) = (&self.invariants, &self.invariants.domains);
        let value = |(var, form): (usize, &Option<_>)| {
            let ((unary, factor), offset): ((Unary, i64), i64) =
                form.filter(|form: &((Unary, i64), i64)| form.0.0.node() != 0)?;
            let node = unary.node();
            let (var, value) = (domains.var(var), factor * invariants.unary_at(unary, values[node]) + offset);
            let is_known = self.listeners.is_live[node];
            (is_known && domains.contains(var, value)).then_some((var, value))
        };
        let mut pairs: Vec<_> = invariants.forms.iter().enumerate().filter_map(value).collect();
        // What is computed follows by propagation, once the inputs have their values.
        pairs.sort_by_key(|&(var, _)| invariants.forms[var.index()].map(|form| form.0.0.node()));
        pairs
    }
}
