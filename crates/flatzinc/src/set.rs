//! Constant sets of integers.

use std::ops::RangeInclusive;

/// A set of integers as rising ranges with gaps between them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct IntSet(Vec<(i64, i64)>);

impl IntSet {
    pub fn range(low: i64, high: i64) -> Self {
        Self(if low <= high { vec![(low, high)] } else { Vec::new() })
    }

    pub fn of(mut values: Vec<i64>) -> Self {
        values.sort_unstable();
        let mut ranges: Vec<(i64, i64)> = Vec::new();
        for value in values {
            match ranges.last_mut() {
                Some((_, high)) if value <= high.saturating_add(1) => *high = value,
                _ => ranges.push((value, value)),
            }
        }
        Self(ranges)
    }

    /// The values in any of the ranges, which may be empty or overlap.
    pub fn union(mut ranges: Vec<(i64, i64)>) -> Self {
        ranges.retain(|range| range.0 <= range.1);
        ranges.sort_unstable();
        ranges.dedup_by(|range, kept| {
            let touches = range.0 <= kept.1.saturating_add(1);
            kept.1 = if touches { kept.1.max(range.1) } else { kept.1 };
            touches
        });
        Self(ranges)
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    /// The least and the greatest member; of the empty set, 1 and 0.
    pub fn bounds(&self) -> (i64, i64) {
        self.0.first().zip(self.0.last()).map_or((1, 0), |(first, last)| (first.0, last.1))
    }

    /// The runs of missing values between the bounds.
    pub fn gaps(&self) -> impl Iterator<Item = RangeInclusive<i64>> {
        self.0.windows(2).map(|pair| pair[0].1 + 1..=pair[1].0 - 1)
    }

    pub fn contains(&self, value: i64) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
    }

    /// The members within `low..=high`.
    pub fn within(&self, low: i64, high: i64) -> Self {
        let clipped = self.0.iter().map(|range| (range.0.max(low), range.1.min(high)));
        Self(clipped.filter(|range| range.0 <= range.1).collect())
    }

    /// The rest of `low..=high`, which does not reach the ends of `i64`.
    pub fn complement(&self, low: i64, high: i64) -> Self {
        let mut fenced = self.within(low, high);
        fenced.0.insert(0, (low - 1, low - 1));
        fenced.0.push((high + 1, high + 1));
        Self(fenced.gaps().filter(|gap| !gap.is_empty()).map(RangeInclusive::into_inner).collect())
    }

    pub fn len(&self) -> u64 {
        self.0.iter().fold(0, |len, range| len.saturating_add(range.1.abs_diff(range.0)).saturating_add(1))
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }
}
