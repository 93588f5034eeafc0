use crate::bits::ones_in;
use crate::domain::{Assignment, Domains, IntVar};
use crate::propagate::{Conflict, Context, Explanation, Lazy, Restatement};

/// A relation as rows of bits, from both sides. Clauses beside it keep each variable among its values.
#[derive(Clone)]
pub(super) struct Matrix {
    pub sides: [Side; 2],
}

#[derive(Clone)]
pub(super) struct Side {
    pub var: IntVar,
    /// Rising. Values that are close together are listed without gaps, so that a domain is read a word at a time.
    pub values: Vec<i64>,
    gapless: bool,
    /// For each value, the values of the other side that support it.
    rows: Vec<u64>,
    row_words: usize,
}

impl Side {
    fn new(var: IntVar, values: &[i64]) -> Self {
        let (low, high) = (values[0], values[values.len() - 1]);
        let gapless = high - low < 64.max(2 * values.len() as i64);
        let values = if gapless { (low..=high).collect() } else { values.to_vec() };
        Self { var, values, gapless, rows: Vec::new(), row_words: 0 }
    }

    pub fn words(&self) -> usize {
        self.values.len().div_ceil(64)
    }

    fn number(&self, value: i64) -> Option<usize> {
        if self.gapless {
            usize::try_from(value - self.values[0]).ok().filter(|&number| number < self.values.len())
        } else {
            self.values.binary_search(&value).ok()
        }
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> &[u64] {
        &self.rows[number * self.row_words..][..self.row_words]
    }

    /// The numbers of the values of the other side that support a value.
    #[inline(always)]
    pub fn supports(&self, number: usize) -> impl Iterator<Item = usize> {
        ones_in(self.row(number))
    }

    /// One word of the values that are in the domain.
    #[inline(always)]
    pub fn present(&self, domains: &Domains, word: usize) -> u64 {
        let values = &self.values[64 * word..self.values.len().min(64 * word + 64)];
        if self.gapless {
            domains.bits(self.var, values[0]) & u64::MAX >> (64 - values.len())
        } else {
            values.iter().rev().fold(0, |bits, &value| bits << 1 | u64::from(domains.contains(self.var, value)))
        }
    }
}

impl Matrix {
    /// `values` are sorted and not empty, and have all that the pairs use.
    pub fn new(vars: [IntVar; 2], values: &[Vec<i64>; 2], pairs: impl Iterator<Item = [i64; 2]>) -> Self {
        let mut sides = [0, 1].map(|side| Side::new(vars[side], &values[side]));
        for side in 0..2 {
            sides[side].row_words = sides[1 - side].words();
            sides[side].rows = vec![0; sides[side].values.len() * sides[side].row_words];
        }
        for pair in pairs {
            let [Some(a), Some(b)] = [0, 1].map(|side| sides[side].number(pair[side])) else { continue };
            for (side, (own, other)) in sides.iter_mut().zip([(a, b), (b, a)]) {
                side.rows[own * side.row_words + other / 64] |= 1 << (other % 64);
            }
        }
        Self { sides }
    }

    pub fn scope(&self) -> Vec<IntVar> {
        self.sides.iter().map(|side| side.var).collect()
    }

    pub fn holds(&self, values: &Assignment) -> bool {
        let [a, b] = self.sides.each_ref().map(|side| side.number(values.value(side.var)));
        a.zip(b).is_some_and(|(a, b)| self.sides[0].row(a)[b / 64] >> (b % 64) & 1 == 1)
    }

    pub fn restate(&self) -> Restatement<'_> {
        let [own, other] = &self.sides;
        let row = |number| own.supports(number).map(move |support| [own.values[number], other.values[support]]);
        Restatement::Pairs(self.scope(), (0..own.values.len()).flat_map(row).collect())
    }

    /// Removes a value that has no support left.
    #[inline(always)]
    pub fn remove(&self, ctx: &mut Context, side: usize, number: usize) -> Result<(), Conflict> {
        let own = &self.sides[side];
        ctx.post(own.var.ne(own.values[number]), Lazy((2 * number + side) as u32))
    }

    /// The supports were gone; or, where most values are supports, the other variable had a value that is none.
    pub fn explain(&self, tag: u32, why: &mut Explanation) {
        let (side, number) = (tag as usize % 2, tag as usize / 2);
        let (own, other) = (&self.sides[side], &self.sides[1 - side]);
        let supports: u32 = own.row(number).iter().map(|word| word.count_ones()).sum();
        match why.value(other.var) {
            Some(value) if 2 * supports as usize > other.values.len() => why.push(other.var.eq(value)),
            _ => own.supports(number).for_each(|support| why.push(other.var.ne(other.values[support]))),
        }
    }
}
