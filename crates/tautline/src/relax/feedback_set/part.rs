//! One independent part of the graph, with the searches that share its time.

use super::graph::Item;
use super::tree::{Search, plant};
use crate::local::insertion::Insertion;

/// The work that the tree does alone, since it closes most parts before annealing could help.
const HEAD_START: u64 = 1_000_000;

/// What a search has spent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// In steps of about two nanoseconds.
    pub work: u64,
    pub nodes: u64,
}

/// How a search anneals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Annealing {
    pub seed: u64,
    /// Annealing gets most of the time, because another thread is working on the proof.
    pub eager: bool,
}

/// The best solution of a part.
pub(super) struct Best {
    pub weight: i64,
    pub kept: Vec<bool>,
    /// A solution no heavier than this is of no use to the whole graph.
    pub floor: i64,
}

impl Best {
    pub fn to_beat(&self) -> i64 {
        self.weight.max(self.floor)
    }

    pub fn offer(&mut self, weight: i64, is_kept: impl Fn(usize) -> bool) {
        if weight > self.weight {
            self.weight = weight;
            self.kept.iter_mut().enumerate().for_each(|(item, kept)| *kept = is_kept(item));
        }
    }
}

pub(super) struct Part {
    /// The numbers of its items in the whole graph.
    pub members: Vec<u32>,
    pub best: Best,
    /// No solution of the part weighs more.
    pub bound: i64,
    items: Vec<Item>,
    tree: Option<Box<dyn Search>>,
    tree_work: u64,
    owed_to_annealing: u64,
    annealing: Option<Annealing>,
    annealer: Option<Insertion>,
    started: bool,
}

impl Part {
    pub fn new(members: Vec<u32>, items: Vec<Item>, annealing: Option<Annealing>) -> Self {
        Self {
            members,
            best: Best { weight: 0, kept: vec![false; items.len()], floor: 0 },
            bound: items.iter().map(|item| item.weight).sum(),
            items,
            tree: None,
            tree_work: 0,
            owed_to_annealing: 0,
            annealing,
            annealer: None,
            started: false,
        }
    }

    /// Whether more work could change its solution or its bound.
    pub fn is_active(&self) -> bool {
        self.bound > self.best.to_beat() && (!self.started || self.tree.is_some() || self.annealing.is_some())
    }

    /// Works for about `amount`.
    pub fn run(&mut self, effort: &mut Effort, amount: u64) {
        if !std::mem::replace(&mut self.started, true) {
            self.tree = plant(&self.items);
        }
        match (&mut self.tree, self.annealing) {
            (Some(tree), annealing) if self.owed_to_annealing == 0 || annealing.is_none() => {
                let before = effort.work;
                tree.run(&mut self.best, effort, before + amount);
                self.bound = self.bound.min(tree.bound().unwrap_or(0).max(self.best.to_beat()));
                let spent = effort.work - before;
                self.tree_work += spent;
                // The longer the proof takes, the likelier it is that only the solution will count.
                self.owed_to_annealing = match self.tree_work / HEAD_START {
                    0 => 0,
                    _ if annealing.is_some_and(|annealing| annealing.eager) => 8 * spent,
                    1..200 => spent / 8,
                    _ => spent / 2,
                };
                if tree.is_done() || self.bound <= self.best.to_beat() {
                    self.tree = None;
                }
            }
            (_, Some(Annealing { seed, .. })) => {
                let amount = if self.tree.is_some() { amount.min(self.owed_to_annealing) } else { amount };
                let annealer = self.annealer.get_or_insert_with(|| Insertion::new(&self.items, seed));
                let spent = annealer.run(&self.items, &mut |weight, is_kept| self.best.offer(weight, is_kept), amount);
                self.owed_to_annealing = self.owed_to_annealing.saturating_sub(spent);
                effort.work += spent;
            }
            (_, None) => {}
        }
    }
}
