use crate::domain::Reversible;
use crate::propagate::{Context, Lazy, Setup};

/// Notes from which lazy reasons are explained, for those that need more than a tag. Backtracking frees them.
#[derive(Clone, Default)]
pub struct Journal<T> {
    items: Vec<T>,
    /// Where each note starts, and where the last one ends.
    starts: Vec<u32>,
    notes: Reversible,
}

impl<T> Journal<T> {
    pub fn new(setup: &mut Setup) -> Self {
        Self { items: Vec::new(), starts: vec![0], notes: setup.reversible(0) }
    }

    /// Keeps a note, if reasons are used, and returns the reason whose tag [`read`](Self::read) takes.
    #[inline]
    pub fn note(&mut self, ctx: &mut Context, items: impl IntoIterator<Item = T>) -> Lazy {
        let notes = ctx.get(self.notes) as usize;
        if ctx.is_explaining() {
            self.starts.truncate(notes + 1);
            self.items.truncate(self.starts[notes] as usize);
            self.items.extend(items);
            self.starts.push(self.items.len() as u32);
            ctx.set(self.notes, notes as i64 + 1);
        }
        Lazy(notes as u32)
    }

    pub fn read(&self, tag: u32) -> &[T] {
        &self.items[self.starts[tag as usize] as usize..self.starts[tag as usize + 1] as usize]
    }
}
