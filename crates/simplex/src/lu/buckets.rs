//! Rows or columns grouped by their number of nonzeros.

use crate::sparse::NONE;

/// Doubly linked lists in one array: the items come first, then a head for each count.
#[derive(Clone, Debug, Default)]
pub(super) struct Buckets {
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    pub fn reset(&mut self, items: usize, largest_count: usize) {
        self.next.clear();
        self.next.resize(items + largest_count + 1, NONE);
        self.previous.resize(items, NONE);
    }

    #[inline]
    pub fn insert(&mut self, item: usize, count: usize) {
        let head = self.previous.len() + count;
        let next = std::mem::replace(&mut self.next[head], item as u32);
        (self.previous[item], self.next[item]) = (head as u32, next);
        if next != NONE {
            self.previous[next as usize] = item as u32;
        }
    }

    #[inline]
    pub fn remove(&mut self, item: usize) {
        let (previous, next) = (self.previous[item], self.next[item]);
        self.next[previous as usize] = next;
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    #[inline]
    pub fn recount(&mut self, item: usize, count: usize) {
        self.remove(item);
        self.insert(item, count);
    }

    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let after = |node: usize| Some(self.next[node]).filter(|&next| next != NONE).map(|next| next as usize);
        std::iter::successors(after(self.previous.len() + count), move |&item| after(item))
    }
}
