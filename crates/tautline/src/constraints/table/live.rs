//! The rows whose values are all still in their domains, as a reversible sparse bitset.

use std::sync::Arc;

use super::Rows;
use crate::domain::{Reversible, Reversibles};
use crate::propagate::{Change, Context, Setup};

/// For each value, the rows that have it: all words if at least a quarter are not zero, else only those.
#[derive(Default)]
pub(super) struct Supports {
    pub words: usize,
    starts: Vec<usize>,
    masks: Vec<u64>,
    places: Vec<u32>,
}

impl Supports {
    fn new(rows: &Rows) -> Self {
        let mut lists: Vec<Vec<(u32, u64)>> = vec![Vec::new(); rows.values.len()];
        for (index, row) in rows.iter().enumerate() {
            let (place, bit) = ((index / 64) as u32, 1 << (index % 64));
            for &number in row {
                match lists[number as usize].last_mut() {
                    Some((last, mask)) if *last == place => *mask |= bit,
                    _ => lists[number as usize].push((place, bit)),
                }
            }
        }
        let words = rows.count().div_ceil(64);
        let (mut starts, mut masks, mut places) = (vec![0], Vec::new(), Vec::new());
        for list in lists {
            let start = masks.len();
            if 4 * list.len() >= words {
                masks.resize(start + words, 0);
                places.extend(0..words as u32);
                list.into_iter().for_each(|(place, mask)| masks[start + place as usize] = mask);
            } else {
                masks.extend(list.iter().map(|word| word.1));
                places.extend(list.iter().map(|word| word.0));
            }
            starts.push(masks.len());
        }
        Self { words, starts, masks, places }
    }

    /// The place and the mask of a value's words: at least those among `wanted`, unless they are zero.
    #[inline(always)]
    pub fn of<'a>(&'a self, number: u32, wanted: &'a [u32]) -> impl Iterator<Item = (usize, u64)> + 'a {
        let span = self.starts[number as usize]..self.starts[number as usize + 1];
        let (masks, dense) = (&self.masks[span.clone()], span.len() == self.words);
        let places = if dense { wanted } else { &self.places[span] };
        places
            .iter()
            .enumerate()
            .map(move |(nth, &place)| (place as usize, masks[if dense { place as usize } else { nth }]))
    }
}

#[derive(Clone)]
pub(super) struct LiveRows {
    pub rows: Arc<Rows>,
    pub supports: Arc<Supports>,
    words: Reversibles,
    /// The places of the words; the first `nonzero` are not zero.
    places: Vec<u32>,
    nonzero: Reversible,
    /// The numbers of the values, column by column. The first `sizes[column]` of a column are not known to be gone.
    pub numbers: Vec<u32>,
    pub sizes: Reversibles,
    gathered: Vec<u64>,
}

impl LiveRows {
    pub fn new(rows: Arc<Rows>) -> Self {
        let supports = Arc::new(Supports::new(&rows));
        let (words, places, nonzero, numbers, sizes, gathered) = Default::default();
        Self { rows, supports, words, places, nonzero, numbers, sizes, gathered }
    }

    /// Tracks each column by its index.
    pub fn setup(&mut self, setup: &mut Setup) {
        let (rows, words) = (&self.rows, self.supports.words);
        self.words = setup.reversibles(words, -1);
        setup.set(self.words.at(words - 1), (u64::MAX >> (64 * words - rows.count())) as i64);
        self.places = (0..words as u32).collect();
        self.nonzero = setup.reversible(words as i64);
        self.numbers = (0..rows.values.len() as u32).collect();
        self.sizes = setup.reversibles(rows.vars.len(), 0);
        self.gathered = vec![0; words];
        for (column, &var) in rows.vars.iter().enumerate() {
            setup.set(self.sizes.at(column), rows.numbers_of(column).len() as i64);
            setup.track(var, Change::Domain, column);
        }
    }

    #[inline(always)]
    pub fn word(&self, ctx: &Context, place: usize) -> u64 {
        ctx.get(self.words.at(place)) as u64
    }

    /// The places of the words that are not zero.
    #[inline(always)]
    pub fn places(&self, ctx: &Context) -> &[u32] {
        &self.places[..ctx.get(self.nonzero) as usize]
    }

    /// Where the values that a column has left are in `numbers`.
    #[inline(always)]
    pub fn span(&self, ctx: &Context, column: usize) -> std::ops::Range<usize> {
        let start = self.rows.numbers_of(column).start;
        start..start + ctx.get(self.sizes.at(column)) as usize
    }

    /// Drops the rows of the values that left a column's domain, and returns the numbers of those values.
    pub fn update(&mut self, ctx: &mut Context, column: usize) -> &[u32] {
        let (var, span) = (self.rows.vars[column], self.span(ctx, column));
        let numbers = &mut self.numbers[span];
        let mut size = numbers.len();
        for nth in (0..size).rev() {
            if !ctx.contains(var, self.rows.values[numbers[nth] as usize]) {
                size -= 1;
                numbers.swap(nth, size);
            }
        }
        let (kept, gone) = numbers.split_at(size);
        if gone.is_empty() {
            return gone;
        }
        ctx.set(self.sizes.at(column), size as i64);

        let mut nonzero = ctx.get(self.nonzero) as usize;
        let (fewer, flip) = if gone.len() < kept.len() { (gone, u64::MAX) } else { (kept, 0) };
        self.places[..nonzero].iter().for_each(|&place| self.gathered[place as usize] = 0);
        for &number in fewer {
            self.supports.of(number, &self.places[..nonzero]).for_each(|(place, mask)| self.gathered[place] |= mask);
        }
        for nth in (0..nonzero).rev() {
            let place = self.places[nth] as usize;
            let old = ctx.get(self.words.at(place)) as u64;
            let new = old & (self.gathered[place] ^ flip);
            if new != old {
                ctx.set(self.words.at(place), new as i64);
                if new == 0 {
                    nonzero -= 1;
                    self.places.swap(nth, nonzero);
                }
            }
        }
        ctx.set(self.nonzero, nonzero as i64);
        gone
    }
}
