//! Rules that shrink the graph and keep one of its best solutions.
//!
//! They are those of Levy and Low (1988) and Lin and Jou (2000) for feedback vertex sets, and domination and folding
//! for independent sets, each with the condition that weights and needs add.

use std::collections::VecDeque;

use super::graph::{Item, List, has, insert, remove};
use crate::graph::strong_components;

/// Rules that compare neighbourhoods pass over items with more neighbours than this, which keeps them near linear.
const MAX_DEGREE: usize = 48;

/// What the rules have settled about an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FixingStatus {
    Open,
    Kept,
    Dropped,
    /// Decided by a [`Deferred`] once the open items are.
    Deferred,
}

/// An item that is kept exactly when none of its rivals is.
#[derive(Clone, Debug)]
pub(super) struct Deferred {
    pub item: u32,
    pub rivals: List,
}

/// Where the reductions go on. A sweep over a large graph takes long, so it too can pause, before the item given.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Queue,
    Components(u32),
    Shortcuts(u32),
}

/// A graph under reduction.
#[derive(Clone, Debug)]
pub(super) struct Reducer {
    pub items: Vec<Item>,
    pub fixings: Vec<FixingStatus>,
    /// To be decided last to first.
    pub deferred: Vec<Deferred>,
    /// The weight that every solution of the reduced graph gains.
    pub banked: i64,
    pub work: u64,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    stage: Stage,
    /// The strong component of each item, as the last sweep found it.
    component: Vec<u32>,
}

impl Reducer {
    pub fn new(items: Vec<Item>) -> Self {
        let count = items.len();
        Self {
            items,
            fixings: vec![FixingStatus::Open; count],
            deferred: Vec::new(),
            banked: 0,
            work: 0,
            queue: (0..count as u32).collect(),
            queued: vec![true; count],
            stage: Stage::Queue,
            component: Vec::new(),
        }
    }

    fn item(&self, item: u32) -> &Item {
        &self.items[item as usize]
    }

    fn item_mut(&mut self, item: u32) -> &mut Item {
        self.work += 4;
        if !std::mem::replace(&mut self.queued[item as usize], true) {
            self.queue.push_back(item);
        }
        &mut self.items[item as usize]
    }

    fn is_open(&self, item: u32) -> bool {
        self.fixings[item as usize] == FixingStatus::Open
    }

    /// Both items must not have been kept.
    pub fn add_arc(&mut self, from: u32, to: u32) {
        if !self.is_open(from) || !self.is_open(to) || has(&self.item(from).conflicts, to) {
            return;
        }
        if from == to {
            self.discard(from);
        } else if has(&self.item(from).predecessors, to) {
            self.add_conflict(from, to);
        } else if insert(&mut self.item_mut(from).successors, to) {
            insert(&mut self.item_mut(to).predecessors, from);
        }
    }

    pub fn add_need(&mut self, item: u32, needed: u32) {
        insert(&mut self.item_mut(item).needs, needed);
        insert(&mut self.item_mut(needed).needed_by, item);
    }

    fn add_conflict(&mut self, a: u32, b: u32) {
        for (from, to) in [(a, b), (b, a)] {
            self.remove_arc(from, to);
            insert(&mut self.item_mut(from).conflicts, to);
        }
    }

    fn remove_arc(&mut self, from: u32, to: u32) {
        if remove(&mut self.item_mut(from).successors, to) {
            remove(&mut self.item_mut(to).predecessors, from);
        }
    }

    /// Takes an item out of the graph and returns what it was linked to.
    fn detach(&mut self, item: u32, fixing: FixingStatus) -> Item {
        self.fixings[item as usize] = fixing;
        let old = std::mem::take(&mut self.items[item as usize]);
        for (list, mirror) in old.lists().into_iter().zip([1, 0, 2, 4, 3]) {
            for &other in list {
                remove(self.item_mut(other).lists_mut()[mirror], item);
            }
        }
        old
    }

    /// Drops an open item and all that needs it.
    pub fn discard(&mut self, item: u32) {
        if self.is_open(item) {
            self.detach(item, FixingStatus::Dropped)
                .needed_by
                .into_iter()
                .for_each(|dependant| self.discard(dependant));
        }
    }

    /// Keeps an item and all that it needs, and joins its predecessors to its successors. False if it cannot be kept.
    pub fn keep(&mut self, item: u32) -> bool {
        if !self.item(item).needs.clone().into_iter().all(|needed| self.keep(needed)) || !self.is_open(item) {
            return self.fixings[item as usize] == FixingStatus::Kept;
        }
        let old = self.detach(item, FixingStatus::Kept);
        self.banked += old.weight;
        old.conflicts.iter().for_each(|&rival| self.discard(rival));
        for &from in &old.predecessors {
            old.successors.iter().for_each(|&to| self.add_arc(from, to));
        }
        true
    }

    /// Applies rules until none applies (true) or `work` reaches `until` (false).
    pub fn run(&mut self, until: u64) -> bool {
        let count = self.items.len() as u32;
        loop {
            self.stage = match self.stage {
                Stage::Queue => self.examine_next(),
                Stage::Components(item) if item < count => {
                    self.cut_leaving_arcs(item);
                    Stage::Components(item + 1)
                }
                Stage::Shortcuts(item) if item < count => {
                    self.cut_shortcut_arcs(item);
                    Stage::Shortcuts(item + 1)
                }
                _ if !self.queue.is_empty() => Stage::Queue,
                Stage::Components(_) => Stage::Shortcuts(0),
                Stage::Shortcuts(_) => return true,
            };
            if self.work >= until {
                return false;
            }
        }
    }

    /// Examines the first item of the queue, or else starts a sweep.
    fn examine_next(&mut self) -> Stage {
        let Some(item) = self.queue.pop_front() else {
            self.find_components();
            return Stage::Components(0);
        };
        self.queued[item as usize] = false;
        if self.is_open(item) {
            self.examine(item);
        }
        Stage::Queue
    }

    /// Removes all arcs between two strong components at once.
    pub fn cut_between_components(&mut self) {
        self.find_components();
        (0..self.items.len() as u32).for_each(|from| self.cut_leaving_arcs(from));
    }

    fn find_components(&mut self) {
        self.component = strong_components(self.items.len(), |item| &self.items[item].successors);
    }

    /// An arc between two strong components is on no cycle.
    fn cut_leaving_arcs(&mut self, from: u32) {
        self.work += 2 + self.item(from).successors.len() as u64;
        self.cut_arcs(from, |graph, to| graph.component[from as usize] != graph.component[to as usize]);
    }

    /// An arc is needless if every cycle through it has a shortcut, or a conflict, that skips one of its ends.
    fn cut_shortcut_arcs(&mut self, from: u32) {
        self.work += 1 + 4 * self.item(from).successors.len() as u64;
        self.cut_arcs(from, |graph, to| {
            let (tail, head) = (graph.item(from), graph.item(to));
            covered(&tail.predecessors, &head.predecessors, &head.conflicts)
                || covered(&head.successors, &tail.successors, &tail.conflicts)
        });
    }

    fn cut_arcs(&mut self, from: u32, needless: impl Fn(&Self, u32) -> bool) {
        for at in (0..self.item(from).successors.len()).rev() {
            let to = self.item(from).successors[at];
            if needless(self, to) {
                self.remove_arc(from, to);
            }
        }
    }

    fn examine(&mut self, item: u32) {
        let own = self.item(item);
        if own.predecessors.is_empty() != own.successors.is_empty() {
            own.predecessors.clone().into_iter().for_each(|from| self.remove_arc(from, item));
            self.cut_arcs(item, |_, _| true);
        }
        self.work += 8 + 4 * self.item(item).conflicts.len().min(MAX_DEGREE) as u64;
        let own = self.item(item);
        // The other rules put this item into a solution in exchange for another, which its needs could forbid.
        if !own.needs.is_empty() || own.conflicts.len() > MAX_DEGREE {
            return;
        }
        if self.wins_exchange(own, &own.predecessors) || self.wins_exchange(own, &own.successors) {
            self.keep(item);
        } else if let Some(&rival) = own.conflicts.iter().find(|&&rival| self.dominates(own, rival)) {
            self.discard(rival);
            self.item_mut(item);
        } else if !own.has_arcs() && !own.is_tied() {
            self.fold(item);
        }
    }

    /// The most that a solution loses with the item.
    fn loss(&self, item: u32) -> i64 {
        let own = self.item(item);
        own.weight + own.needed_by.iter().map(|&dependant| self.item(dependant).weight).sum::<i64>()
    }

    fn is_clique(&self, members: impl Iterator<Item = u32> + Clone) -> bool {
        members.clone().all(|a| members.clone().all(|b| a >= b || has(&self.item(a).conflicts, b)))
    }

    /// Dropping the conflicts and one `side` of the arcs makes room for the item. Is that never a loss?
    fn wins_exchange(&self, own: &Item, side: &List) -> bool {
        let blockers = own.conflicts.iter().chain(side).copied();
        // Joining many predecessors to many successors would grow the graph.
        own.predecessors.len() * own.successors.len() <= 4 * (own.predecessors.len() + own.successors.len())
            && side.len() <= MAX_DEGREE
            && blockers.clone().all(|blocker| self.item(blocker).weight <= own.weight)
            && if self.is_clique(blockers.clone()) {
                blockers.clone().all(|blocker| self.loss(blocker) <= own.weight)
            } else {
                blockers.map(|blocker| self.loss(blocker)).sum::<i64>() <= own.weight
            }
    }

    /// Can the item take the place of `rival` in every solution?
    fn dominates(&self, own: &Item, rival: u32) -> bool {
        let other = self.item(rival);
        own.conflicts.len() <= other.conflicts.len()
            && own.weight >= other.weight
            && own.conflicts.iter().all(|&third| third == rival || has(&other.conflicts, third))
            && covered(&own.predecessors, &other.predecessors, &other.conflicts)
            && covered(&own.successors, &other.successors, &other.conflicts)
            && own.weight >= self.loss(rival)
    }

    /// Removes an item that has only conflicts, and leaves the choice between it and its rivals to the rivals.
    fn fold(&mut self, item: u32) {
        let (weight, rivals) = (self.item(item).weight, self.item(item).conflicts.clone());
        if rivals.iter().all(|&rival| self.item(rival).weight >= weight) && self.is_clique(rivals.iter().copied()) {
            // At most one rival is kept, and it pays for the item.
            rivals.iter().for_each(|&rival| self.item_mut(rival).weight -= weight);
            return self.defer(item, rivals);
        }
        if rivals.iter().any(|&rival| self.item(rival).weight != weight || self.item(rival).is_tied()) {
            return;
        }
        // A funnel: all rivals but one form a clique, so some best solution has either the item or that outlet.
        // The outlet is out of reach when one of its own rivals is kept, and then the clique must yield to the item.
        let others = |outlet: u32| rivals.iter().copied().filter(move |&rival| rival != outlet);
        let is_outlet = |outlet: u32| {
            let own = self.item(outlet);
            !own.has_arcs()
                && (own.conflicts.len() - 1) * (rivals.len() - 1) <= 4 * (own.conflicts.len() + rivals.len())
                && self.is_clique(others(outlet))
        };
        let Some(outlet) = rivals.iter().copied().find(|&outlet| is_outlet(outlet)) else { return };
        let beyond: List = self.item(outlet).conflicts.iter().copied().filter(|&rival| rival != item).collect();
        self.defer(item, rivals.clone());
        self.detach(outlet, FixingStatus::Deferred);
        self.deferred.push(Deferred { item: outlet, rivals: beyond.clone() });
        others(outlet).filter(|&shared| has(&beyond, shared)).for_each(|shared| self.discard(shared));
        for near in others(outlet) {
            for &far in &beyond {
                if self.is_open(near) && self.is_open(far) {
                    self.add_conflict(near, far);
                }
            }
        }
    }

    fn defer(&mut self, item: u32, rivals: List) {
        self.banked += self.detach(item, FixingStatus::Deferred).weight;
        self.deferred.push(Deferred { item, rivals });
    }
}

/// Is every member of `list` in `first` or `second`?
fn covered(list: &List, first: &List, second: &List) -> bool {
    list.len() <= MAX_DEGREE.min(first.len() + second.len())
        && list.iter().all(|&item| has(first, item) || has(second, item))
}
