//! Linear inequalities over columns, in exact integers.

use num_integer::gcd;

use super::column::{Bounds, Indicator};

/// A row whose terms can add up to more than this is beyond what floats resolve.
const MAX_MAGNITUDE: f64 = 1e24;
const MAX_WEIGHT: u128 = 1 << 62;

/// `Σ weight · column ≤ limit`, or `=`.
#[derive(Clone, Debug, Default)]
pub(in crate::relax) struct Row {
    /// By rising column.
    pub terms: Vec<(u32, i64)>,
    pub limit: i128,
    pub is_equality: bool,
    /// No sum of some terms and the limit is larger than this.
    pub magnitude: f64,
    /// The Euclidean length of the weights.
    pub norm: f64,
}

/// The least and the greatest value of a weighted column.
#[inline]
pub(in crate::relax) fn extremes(weight: i128, [low, high]: Bounds) -> [i128; 2] {
    let ends = [weight * i128::from(low), weight * i128::from(high)];
    if weight > 0 { ends } else { [ends[1], ends[0]] }
}

impl Row {
    /// The least and the greatest value of the sum.
    pub fn range(&self, bounds: &[Bounds]) -> [i128; 2] {
        self.terms.iter().fold([0, 0], |[least, most], &(column, weight)| {
            let [low, high] = extremes(weight.into(), bounds[column as usize]);
            [least + low, most + high]
        })
    }

    /// Whether it holds anywhere within the bounds.
    pub fn is_redundant(&self, bounds: &[Bounds]) -> bool {
        let [least, most] = self.range(bounds);
        most <= self.limit && (!self.is_equality || least >= self.limit)
    }

    pub fn weight_of(&self, column: u32) -> Option<i64> {
        self.terms.binary_search_by_key(&column, |term| term.0).ok().map(|place| self.terms[place].1)
    }

    /// By how much the sum exceeds the limit.
    #[inline]
    pub fn excess(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, weight)| weight as f64 * point[column as usize]).sum::<f64>()
            - self.limit as f64
    }

    /// The same row without the columns that are fixed, and with weights no larger than they need be (Savelsbergh 1994).
    /// `None` if it is redundant.
    pub fn tightened(&self, bounds: &[Bounds]) -> Option<Self> {
        if self.is_redundant(bounds) {
            return None;
        }
        let excess = self.range(bounds)[1] - self.limit;
        let mut form = Form::constant(-self.limit);
        form.terms.reserve(self.terms.len());
        for &(column, weight) in &self.terms {
            let (weight, ends) = (i128::from(weight), bounds[column as usize]);
            // One step back from the worst end makes the row hold, with either weight.
            let smaller = if self.is_equality { weight } else { weight.clamp(-excess, excess) };
            form.push(column, smaller);
            form.shift(extremes(weight, ends)[1] - extremes(smaller, ends)[1]);
        }
        form.into_row(bounds, self.is_equality)
    }
}

/// `constant + Σ weight · column`, where a column may come more than once. It remembers an overflow.
#[derive(Clone, Debug, Default)]
pub(in crate::relax) struct Form {
    pub terms: Vec<(u32, i128)>,
    pub constant: i128,
    has_overflowed: bool,
}

impl Form {
    pub fn constant(constant: impl Into<i128>) -> Self {
        Self { constant: constant.into(), ..Self::default() }
    }

    /// The sum less the limit.
    pub fn of_row(row: &Row) -> Self {
        let mut form = Self::default();
        form.add_row(row, 1);
        form
    }

    fn checked(&mut self, result: Option<i128>) -> i128 {
        self.has_overflowed |= result.is_none();
        result.unwrap_or(0)
    }

    #[inline]
    pub fn push(&mut self, column: u32, weight: i128) {
        self.terms.push((column, weight));
    }

    pub fn shift(&mut self, by: i128) {
        self.constant = self.checked(self.constant.checked_add(by));
    }

    pub fn shift_by_product(&mut self, a: i128, b: i128) {
        let product = self.checked(a.checked_mul(b));
        self.shift(product);
    }

    pub fn push_product(&mut self, column: u32, a: i128, b: i128) {
        let weight = self.checked(a.checked_mul(b));
        self.push(column, weight);
    }

    pub fn add_indicator(&mut self, indicator: Indicator, times: i128) {
        self.push_product(indicator.column, times, if indicator.is_negated { -1 } else { 1 });
        self.shift(if indicator.is_negated { times } else { 0 });
    }

    pub fn add(&mut self, other: &Self, times: i128) {
        self.has_overflowed |= other.has_overflowed;
        other.terms.iter().for_each(|&(column, weight)| self.push_product(column, weight, times));
        self.shift_by_product(other.constant, times);
    }

    /// Adds a multiple of the row's sum less its limit.
    pub fn add_row(&mut self, row: &Row, times: i128) {
        row.terms.iter().for_each(|&(column, weight)| self.push_product(column, weight.into(), times));
        self.shift_by_product(-row.limit, times);
    }

    pub fn negated(&self) -> Self {
        let mut negated = Self::default();
        negated.add(self, -1);
        negated
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|&(column, weight)| weight as f64 * point[column as usize]);
        self.constant as f64 + terms.sum::<f64>()
    }

    /// Sorts and merges the terms, and moves those of fixed columns into the constant. Returns a number that no partial
    /// sum exceeds, unless there has been an overflow.
    pub fn merge(&mut self, bounds: &[Bounds]) -> Option<f64> {
        let mut terms = std::mem::take(&mut self.terms);
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, first| {
            let is_repeat = later.0 == first.0;
            if is_repeat {
                first.1 = self.checked(first.1.checked_add(later.1));
            }
            is_repeat
        });
        let mut magnitude = 0.0;
        terms.retain(|&(column, weight)| {
            let [low, high] = bounds[column as usize];
            if low == high {
                self.shift_by_product(weight, low.into());
            } else {
                magnitude += (weight as f64).abs() * (low.abs().max(high.abs()) + 1) as f64;
            }
            low < high && weight != 0
        });
        self.terms = terms;
        (!self.has_overflowed).then_some(magnitude + (self.constant as f64).abs())
    }

    /// The row that keeps the form at zero, or at zero or less. `None` if its numbers are too large.
    pub fn into_row(mut self, bounds: &[Bounds], is_equality: bool) -> Option<Row> {
        let magnitude = self.merge(bounds).filter(|&magnitude| magnitude <= MAX_MAGNITUDE)?;
        let narrow =
            |&(column, weight): &(u32, i128)| (weight.unsigned_abs() <= MAX_WEIGHT).then_some((column, weight as i64));
        let mut terms: Vec<(u32, i64)> = self.terms.iter().map(narrow).collect::<Option<_>>()?;
        let mut factor = terms.iter().fold(0, |factor, term| if factor == 1 { 1 } else { gcd(term.1.abs(), factor) });
        if factor == 0 || is_equality && self.constant % i128::from(factor) != 0 {
            factor = 1;
        }
        if factor > 1 {
            terms.iter_mut().for_each(|term| term.1 /= factor);
        }
        let norm = terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt().max(1.0);
        let limit = (-self.constant).div_euclid(factor.into());
        Some(Row { terms, limit, is_equality, magnitude: magnitude / factor as f64 + 1.0, norm })
    }
}
