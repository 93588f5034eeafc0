//! What is left to decide at one node of the search tree, as bit matrices.

use super::graph::{Item, List};
use super::reduce::Reducer;
use crate::bits::Bits;

/// The parts of a graph that the search never changes.
pub(super) struct Fixed<const W: usize> {
    pub weights: Vec<i64>,
    pub needs: Vec<Bits<W>>,
    /// Each item with those that need it: what goes when it is dropped.
    pub falls: Vec<Bits<W>>,
}

/// The links of one item. They may name items that are no longer open.
#[derive(Clone, Copy)]
pub(super) struct Links<const W: usize> {
    pub successors: Bits<W>,
    pub predecessors: Bits<W>,
    pub conflicts: Bits<W>,
}

/// The open items, with the kept ones contracted: an arc stands for a path through kept items, and a conflict for a
/// cycle that two open items would close. Deep in the tree nearly every cycle has become a conflict.
#[derive(Clone)]
pub(super) struct Residual<const W: usize> {
    pub open: Bits<W>,
    pub kept: Bits<W>,
    pub weight: i64,
    pub links: Vec<Links<W>>,
}

impl<const W: usize> Residual<W> {
    pub fn new(items: &[Item]) -> (Fixed<W>, Self) {
        let set = |list: &List| Bits::of(list.iter().map(|&item| item as usize));
        let fixed = Fixed {
            weights: items.iter().map(|item| item.weight).collect(),
            needs: items.iter().map(|item| set(&item.needs)).collect(),
            falls: items.iter().enumerate().map(|(index, item)| set(&item.needed_by) | Bits::of([index])).collect(),
        };
        let links = items.iter().map(|item| Links {
            successors: set(&item.successors),
            predecessors: set(&item.predecessors),
            conflicts: Bits::EMPTY,
        });
        let mut root = Self { open: Bits::of(0..items.len()), kept: Bits::EMPTY, weight: 0, links: links.collect() };
        // An optional arc brings its ends with it, so a cycle through it need not name them.
        for (item, &needs) in fixed.needs.iter().enumerate() {
            let only = Bits::of([item]);
            for needed in needs {
                if root.links[item].predecessors.has(needed) {
                    root.links[item].predecessors.remove(needed);
                    root.links[needed].successors.remove(item);
                    root.join(root.links[needed].predecessors, only);
                }
                if root.links[item].successors.has(needed) {
                    root.links[item].successors.remove(needed);
                    root.links[needed].predecessors.remove(item);
                    root.join(only, root.links[needed].successors);
                }
            }
        }
        for (index, item) in items.iter().enumerate() {
            let links = root.links[index];
            root.add_conflicts(&fixed, index, set(&item.conflicts) | links.successors & links.predecessors);
        }
        (fixed, root)
    }

    pub fn mean_degree(&self) -> usize {
        let links = self.open.into_iter().map(|item| &self.links[item]);
        let degrees = links.map(|links| ((links.successors | links.predecessors | links.conflicts) & self.open).len());
        degrees.sum::<usize>() / self.open.len().max(1)
    }

    /// The open items as a sparse graph, numbered in their order.
    pub fn to_sparse(&self, fixed: &Fixed<W>) -> Reducer {
        let mut number = vec![0; self.links.len()];
        self.open.into_iter().zip(0..).for_each(|(item, index)| number[item] = index);
        let list = |set: Bits<W>| (set & self.open).into_iter().map(|item| number[item]).collect();
        let items = self.open.into_iter().map(|item| Item {
            weight: fixed.weights[item],
            successors: list(self.links[item].successors),
            predecessors: list(self.links[item].predecessors),
            conflicts: list(self.links[item].conflicts),
            needs: list(fixed.needs[item]),
            needed_by: list(fixed.falls[item] - Bits::of([item])),
        });
        Reducer::new(items.collect())
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.open, self.kept, self.weight) = (other.open, other.kept, other.weight);
        self.links.copy_from_slice(&other.links);
    }

    /// Drops an open item and all that needs it.
    pub fn discard(&mut self, fixed: &Fixed<W>, item: usize) {
        self.open -= fixed.falls[item];
    }

    /// Keeps an item and all that it needs. False if it cannot be kept.
    pub fn keep(&mut self, fixed: &Fixed<W>, item: usize) -> bool {
        (fixed.needs[item] & self.open).into_iter().for_each(|needed| self.contract(fixed, needed));
        self.contract(fixed, item);
        self.kept.has(item)
    }

    fn contract(&mut self, fixed: &Fixed<W>, item: usize) {
        if !self.open.has(item) {
            return;
        }
        let links = self.links[item];
        self.open.remove(item);
        self.open -= links.conflicts;
        self.kept.insert(item);
        self.weight += fixed.weights[item];
        let (before, after) = (links.predecessors & self.open, links.successors & self.open);
        self.join(before, after);
        for from in before {
            let closing = self.links[from].predecessors & after;
            if !closing.is_empty() {
                self.add_conflicts(fixed, from, closing);
            }
        }
    }

    fn join(&mut self, before: Bits<W>, after: Bits<W>) {
        for from in before {
            let links = &mut self.links[from];
            links.successors |= after - links.conflicts;
        }
        for to in after {
            let links = &mut self.links[to];
            links.predecessors |= before - links.conflicts;
        }
    }

    /// What needs an item shares its conflicts.
    fn add_conflicts(&mut self, fixed: &Fixed<W>, item: usize, rivals: Bits<W>) {
        let own = fixed.falls[item];
        let rivals = rivals.into_iter().fold(Bits::EMPTY, |all, rival| all | fixed.falls[rival]);
        self.open -= own & rivals;
        for (side, others) in [(own, rivals), (rivals, own)] {
            for member in side & self.open {
                let links = &mut self.links[member];
                links.conflicts |= others;
                links.successors -= others;
                links.predecessors -= others;
            }
        }
    }

    /// Keeps the items that are on no cycle and in no conflict.
    pub fn keep_harmless(&mut self, fixed: &Fixed<W>) {
        for item in self.open {
            let links = &self.links[item];
            if ((links.conflicts | fixed.needs[item]) & self.open).is_empty()
                && ((links.successors & self.open).is_empty() || (links.predecessors & self.open).is_empty())
            {
                self.contract(fixed, item);
            }
        }
    }
}
