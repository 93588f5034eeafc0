//! Sparse vectors and matrices.

use crate::limits::Meter;

/// Stands for no index.
pub(crate) const NONE: u32 = u32::MAX;
/// Computed values up to this size are taken for rounding errors.
pub(crate) const NEGLIGIBLE: f64 = 1e-14;
/// Holds the place of a listed value that cancelled, so that it is not listed twice.
const CANCELLED: f64 = 1e-150;

/// A nonzero of a row or column.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline]
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, value }
    }

    #[inline]
    pub fn index(&self) -> usize {
        self.index as usize
    }
}

/// A dense array with a list of its nonzeros.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vector {
    pub values: Vec<f64>,
    pub nonzeros: Vec<u32>,
}

impl Vector {
    pub fn zeros(len: usize) -> Self {
        Self { values: vec![0.0; len], nonzeros: Vec::new() }
    }

    pub fn clear(&mut self) {
        if self.nonzeros.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.nonzeros.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.nonzeros.clear();
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: f64) {
        let value = &mut self.values[index];
        if *value == 0.0 {
            self.nonzeros.push(index as u32);
        }
        let sum = *value + amount;
        *value = if sum == 0.0 { CANCELLED } else { sum };
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: f64, entries: &[Entry]) {
        for entry in entries {
            self.add(entry.index(), factor * entry.value);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.nonzeros.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    /// The nonzeros that are more than rounding errors.
    pub fn significant(&self) -> impl Iterator<Item = Entry> {
        self.iter().filter(|(_, value)| value.abs() > NEGLIGIBLE).map(|(index, value)| Entry::new(index, value))
    }
}

#[inline]
pub(crate) fn add_multiple(dense: &mut [f64], factor: f64, entries: &[Entry]) {
    for entry in entries {
        dense[entry.index()] += factor * entry.value;
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: usize,
    len: u32,
    capacity: u32,
}

/// The rows or the columns of a sparse matrix, in one allocation. A line that outgrows its room moves to the end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lines<T = Entry> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lines<T> {
    /// Leaves `count` empty lines.
    pub fn reset(&mut self, count: usize) {
        self.spans.clear();
        self.spans.resize(count, Span::default());
        self.items.clear();
    }

    /// Leaves an empty line for each capacity.
    pub fn reset_with_capacities(&mut self, capacities: impl Iterator<Item = u32>) {
        let mut end = 0;
        self.spans.clear();
        self.spans.extend(capacities.map(|capacity| {
            let start = end;
            end += capacity as usize;
            Span { start, len: 0, capacity }
        }));
        self.items.resize(end, T::default());
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The items stored, with the room between lines.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    pub fn push_line(&mut self, items: impl IntoIterator<Item = T>) {
        self.spans.push(Span::default());
        self.set(self.spans.len() - 1, items);
    }

    #[inline]
    pub fn set(&mut self, line: usize, items: impl IntoIterator<Item = T>) {
        let start = self.items.len();
        self.items.extend(items);
        let len = (self.items.len() - start) as u32;
        self.spans[line] = Span { start, len, capacity: len };
    }

    #[inline]
    pub fn push(&mut self, line: usize, item: T) {
        let span = &mut self.spans[line];
        if span.len == span.capacity {
            Self::relocate(span, &mut self.items);
        }
        self.items[span.start + span.len as usize] = item;
        span.len += 1;
    }

    #[cold]
    fn relocate(span: &mut Span, items: &mut Vec<T>) {
        let start = items.len();
        items.extend_from_within(span.start..span.start + span.len as usize);
        (span.start, span.capacity) = (start, 2 * span.len + 4);
        items.resize(start + span.capacity as usize, T::default());
    }

    /// Takes the first matching item out of a line, whose order changes.
    #[inline]
    pub fn remove(&mut self, line: usize, matches: impl Fn(&T) -> bool) -> Option<T> {
        let items = &mut self[line];
        let place = items.iter().position(matches)?;
        let item = items[place];
        items[place] = items[items.len() - 1];
        self.spans[line].len -= 1;
        Some(item)
    }

    pub fn clear(&mut self, line: usize) {
        self.spans[line].len = 0;
    }
}

impl Lines {
    /// Becomes the transpose of `other`, with `count` lines and room for `spare` more entries in each.
    pub fn transpose(&mut self, other: &Self, count: usize, spare: u32, meter: &mut Meter) {
        let mut capacities = vec![spare; count];
        for line in 0..other.len() {
            other[line].iter().for_each(|entry| capacities[entry.index()] += 1);
            meter.charge(2 + other[line].len());
        }
        self.reset_with_capacities(capacities.into_iter());
        for line in 0..other.len() {
            other[line].iter().for_each(|entry| self.push(entry.index(), Entry::new(line, entry.value)));
            meter.charge(2 + 3 * other[line].len());
        }
    }
}

impl<T> std::ops::Index<usize> for Lines<T> {
    type Output = [T];

    #[inline]
    fn index(&self, line: usize) -> &[T] {
        let span = self.spans[line];
        &self.items[span.start..span.start + span.len as usize]
    }
}

impl<T> std::ops::IndexMut<usize> for Lines<T> {
    #[inline]
    fn index_mut(&mut self, line: usize) -> &mut [T] {
        let span = self.spans[line];
        &mut self.items[span.start..span.start + span.len as usize]
    }
}
