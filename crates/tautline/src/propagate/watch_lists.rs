//! Many growing lists in one allocation, so that a model of a million variables is quick to set up and to free.

use super::agenda::Watch;

/// A list's room is its length rounded up to a power of two.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
}

#[derive(Default)]
pub(super) struct WatchLists {
    spans: Vec<Span>,
    arena: Vec<Watch>,
    /// Where the rooms that lists have outgrown start, by the logarithm of their size.
    vacated: Vec<Vec<u32>>,
}

impl WatchLists {
    pub fn reserve(&mut self, lists: usize, watches: usize) {
        self.spans.reserve(lists);
        self.arena.reserve(watches);
    }

    pub fn push(&mut self, list: usize, watch: Watch) {
        if self.spans.len() <= list {
            self.spans.resize(list + 1, Span::default());
        }
        let Span { mut start, len } = self.spans[list];
        if len == 0 || len.is_power_of_two() {
            let class = (len + 1).next_power_of_two().ilog2() as usize;
            self.vacated.resize_with(self.vacated.len().max(class + 1), Vec::new);
            let room = self.vacated[class].pop().unwrap_or_else(|| {
                self.arena.resize(self.arena.len() + (1 << class), watch);
                (self.arena.len() - (1 << class)) as u32
            });
            if len > 0 {
                self.arena.copy_within(start as usize..(start + len) as usize, room as usize);
                self.vacated[class - 1].push(start);
            }
            start = room;
        }
        self.arena[(start + len) as usize] = watch;
        self.spans[list] = Span { start, len: len + 1 };
    }

    /// A list that is not empty.
    #[inline(always)]
    pub fn get(&self, list: usize) -> &[Watch] {
        let Span { start, len } = self.spans[list];
        &self.arena[start as usize..start as usize + len as usize]
    }
}
