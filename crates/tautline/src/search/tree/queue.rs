//! The nodes that wait.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::domain::Lit;
use crate::search::searcher::Path;

/// Past this much memory in waiting nodes the search goes depth first.
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(super) struct OpenNode {
    pub path: Path,
    /// No solution in it has a lower minimised objective.
    pub bound: i64,
    /// The same before rounding, which orders nodes of one bound.
    pub estimate: f64,
    pub warm_start: Vec<f64>,
    pub visits: u32,
    /// The values of its parent's support that kept that from being a solution.
    pub blamed: Option<Rc<[Lit]>>,
    /// The turns that the engine's own search has spent on it.
    pub searches: u32,
}

impl OpenNode {
    pub fn root() -> Self {
        let (path, warm_start) = Default::default();
        Self { path, bound: i64::MIN, estimate: f64::MIN, warm_start, visits: 0, blamed: None, searches: 0 }
    }

    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.path.bytes() + size_of_val(&self.warm_start[..])
    }
}

/// A bound, what the estimate has above the number below it, and an age that puts the latest first.
type Key = (i64, u32, u64);

#[derive(Default)]
pub(super) struct Queue {
    waiting: BTreeMap<Key, OpenNode>,
    /// The keys in the order of their coming. Some may be gone.
    latest: Vec<Key>,
    pushed: u64,
    bytes: usize,
}

impl Queue {
    pub fn push(&mut self, node: OpenNode) {
        let fraction = (node.estimate - (node.bound as f64 - 1.0)).clamp(0.0, 1.0);
        let key = (node.bound, (fraction * 1e6) as u32, !self.pushed);
        self.pushed += 1;
        self.bytes += node.bytes();
        if self.latest.len() > 2 * self.waiting.len() + 100 {
            self.latest.retain(|key| self.waiting.contains_key(key));
        }
        self.latest.push(key);
        self.waiting.insert(key, node);
    }

    pub fn lowest(&self) -> Option<&OpenNode> {
        self.waiting.values().next()
    }

    /// Drops the nodes whose bound is above `ceiling`.
    pub fn prune(&mut self, ceiling: i64) {
        while let Some(highest) = self.waiting.last_entry().filter(|highest| highest.key().0 > ceiling) {
            self.bytes -= highest.remove().bytes();
        }
    }

    /// The latest node if `is_near` likes it or memory is short, else the one with the lowest bound.
    pub fn pop(&mut self, is_near: impl Fn(&OpenNode) -> bool) -> Option<OpenNode> {
        while self.latest.last().is_some_and(|key| !self.waiting.contains_key(key)) {
            self.latest.pop();
        }
        let latest = self.latest.last().filter(|&key| self.bytes > MOST_BYTES || is_near(&self.waiting[key]));
        let key = *latest.or(self.waiting.keys().next())?;
        self.waiting.remove(&key).inspect(|node| self.bytes -= node.bytes())
    }
}
