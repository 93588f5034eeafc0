//! The problem in its sparse form: weighted items, arcs, conflicts and needs.

use crate::graph::DisjointSets;
pub(super) use crate::local::insertion::{Item, List};

impl Item {
    pub fn has_arcs(&self) -> bool {
        !self.successors.is_empty() || !self.predecessors.is_empty()
    }

    pub fn is_tied(&self) -> bool {
        !self.needs.is_empty() || !self.needed_by.is_empty()
    }

    pub fn lists(&self) -> [&List; 5] {
        [&self.successors, &self.predecessors, &self.conflicts, &self.needs, &self.needed_by]
    }

    pub fn lists_mut(&mut self) -> [&mut List; 5] {
        [&mut self.successors, &mut self.predecessors, &mut self.conflicts, &mut self.needs, &mut self.needed_by]
    }

    pub fn neighbours(&self) -> impl Iterator<Item = u32> {
        self.lists().into_iter().flatten().copied()
    }
}

pub(super) fn has(list: &List, item: u32) -> bool {
    list.binary_search(&item).is_ok()
}

/// Returns whether the item is new.
pub(super) fn insert(list: &mut List, item: u32) -> bool {
    list.binary_search(&item).map_err(|at| list.insert(at, item)).is_err()
}

/// Returns whether the item was there.
pub(super) fn remove(list: &mut List, item: u32) -> bool {
    list.binary_search(&item).map(|at| list.remove(at)).is_ok()
}

/// Splits the `open` items into parts that share nothing. Each part comes as its members and as a graph of its own.
pub(super) fn split(mut items: Vec<Item>, open: impl Fn(usize) -> bool) -> Vec<(Vec<u32>, Vec<Item>)> {
    let open = (0..items.len()).filter(|&item| open(item));
    let mut sets = DisjointSets::new(items.len());
    for item in open.clone() {
        // Each link is in the lists of both its ends.
        items[item]
            .neighbours()
            .filter(|&next| (next as usize) < item)
            .for_each(|next| sets.unite(item, next as usize));
    }
    let components = sets.group(open);
    let mut local = vec![0; items.len()];
    let mut parts = Vec::new();
    for members in (0..components.len()).map(|name| components.at(name)).filter(|members| !members.is_empty()) {
        members.iter().zip(0..).for_each(|(&member, index)| local[member as usize] = index);
        let mut part: Vec<Item> = members.iter().map(|&member| std::mem::take(&mut items[member as usize])).collect();
        for entry in part.iter_mut().flat_map(Item::lists_mut).flatten() {
            *entry = local[*entry as usize];
        }
        parts.push((members.to_vec(), part));
    }
    parts
}
