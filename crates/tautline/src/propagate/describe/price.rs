//! What one pair of values costs.

use smallvec::SmallVec;

/// A cost as a function of two values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Price {
    /// Indexed by distance; free past the end.
    ByDistance(SmallVec<[i64; 2]>),
    IfCloser {
        distance: u64,
        cost: i64,
    },
    UnlessDistance {
        distance: u64,
        cost: i64,
    },
    /// Sorted by pair, each pair once; other pairs are free.
    Table(Box<[((i64, i64), i64)]>),
}

impl Price {
    #[inline]
    pub fn at(&self, left: i64, right: i64) -> i64 {
        let gap = left.abs_diff(right);
        match self {
            Self::ByDistance(costs) => usize::try_from(gap).ok().and_then(|gap| costs.get(gap)).map_or(0, |&cost| cost),
            Self::IfCloser { distance, cost } => cost * i64::from(gap < *distance),
            Self::UnlessDistance { distance, cost } => cost * i64::from(gap != *distance),
            Self::Table(rows) => rows.binary_search_by_key(&(left, right), |row| row.0).map_or(0, |at| rows[at].1),
        }
    }

    /// The distance beyond which the price no longer changes, if it depends on distance alone.
    pub fn reach(&self) -> Option<u64> {
        match self {
            Self::ByDistance(costs) => Some(costs.len().saturating_sub(1) as u64),
            Self::IfCloser { distance, .. } => Some(distance.saturating_sub(1)),
            Self::UnlessDistance { distance, .. } => Some(*distance),
            Self::Table(_) => None,
        }
    }

    /// The distance beyond which nothing is paid, if there is one.
    pub fn free_beyond(&self) -> Option<u64> {
        self.reach().filter(|_| !matches!(self, Self::UnlessDistance { .. }))
    }

    /// Every cost that was stated.
    pub fn amounts(&self) -> impl Iterator<Item = i64> {
        let (costs, rows): (&[i64], &[_]) = match self {
            Self::ByDistance(costs) => (costs, &[]),
            Self::IfCloser { cost, .. } | Self::UnlessDistance { cost, .. } => (std::slice::from_ref(cost), &[]),
            Self::Table(rows) => (&[], rows),
        };
        costs.iter().copied().chain(rows.iter().map(|row| row.1))
    }

    pub fn highest(&self) -> i64 {
        self.amounts().max().unwrap_or(0)
    }
}
