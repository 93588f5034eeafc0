//! Tasks as intervals of time, which may be optional and of variable length.

mod no_overlap;
#[cfg(test)]
mod tests;

pub use self::no_overlap::{no_overlap, no_overlap_with_setups};
use crate::constraints::{Constraint, Expr, all_of, any_of, cumulative, sum, times};
use crate::domain::{BoolVar, IntVar};

/// A task that runs from its start up to, but not including, its start plus its length.
///
/// [`Model::interval`](crate::Model::interval) makes one with new variables. An optional interval counts only where it is
/// present: elsewhere its start and length mean nothing.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    start: IntVar,
    length: IntVar,
    present: BoolVar,
}

impl Interval {
    /// An interval that is always present, on variables or numbers that you have.
    pub fn new(start: impl Into<IntVar>, length: impl Into<IntVar>) -> Self {
        Self::optional(start, length, BoolVar::TRUE)
    }

    /// An interval that is there where `present` is true.
    pub fn optional(start: impl Into<IntVar>, length: impl Into<IntVar>, present: BoolVar) -> Self {
        Self { start: start.into(), length: length.into(), present }
    }

    /// Its first moment.
    pub fn start(self) -> IntVar {
        self.start
    }

    /// How long it runs.
    pub fn length(self) -> IntVar {
        self.length
    }

    /// The first moment after it.
    pub fn end(self) -> Expr {
        self.start + self.length
    }

    /// Whether it is there.
    pub fn present(self) -> BoolVar {
        self.present
    }

    /// If both are present, this one has ended when `later` starts.
    pub fn before(self, later: Self) -> Constraint {
        any_of([(!self.present).into(), (!later.present).into(), self.end().le(later.start)])
    }

    /// The start, the length and the presence of each, as the arguments of a constraint.
    pub(super) fn args(intervals: impl IntoIterator<Item = impl Into<Self>>) -> Vec<Expr> {
        intervals
            .into_iter()
            .map(Into::into)
            .flat_map(|own: Self| [own.start.into(), own.length.into(), own.present.into()])
            .collect()
    }
}

impl From<&Interval> for Interval {
    fn from(interval: &Interval) -> Self {
        *interval
    }
}

/// Where `task` is present, exactly one of the `options` is, with the same start and length. Elsewhere none is.
///
/// [`Model::alternatives`](crate::Model::alternatives) makes a task and its options at once, on one start.
pub fn alternative(task: Interval, options: impl IntoIterator<Item = impl Into<Interval>>) -> Constraint {
    let options: Vec<Interval> = options.into_iter().map(Into::into).collect();
    let agrees = |option: &Interval| {
        all_of([
            option.start.eq(task.start).only_if(option.present),
            option.length.eq(task.length).only_if(option.present),
        ])
    };
    sum(options.iter().map(|option| option.present)).eq(task.present).and(all_of(options.iter().map(agrees)))
}

/// `whole` is present where one of the `parts` is. It then starts with the first of those, and ends with the last.
pub fn span(whole: Interval, parts: impl IntoIterator<Item = impl Into<Interval>>) -> Constraint {
    let parts: Vec<Interval> = parts.into_iter().map(Into::into).collect();
    let is_inside = |part: &Interval| {
        whole.present.and(whole.start.le(part.start)).and(part.end().le(whole.end())).only_if(part.present)
    };
    all_of([
        all_of(parts.iter().map(is_inside)),
        any_of(parts.iter().map(|part| part.present.and(part.start.le(whole.start)))).only_if(whole.present),
        any_of(parts.iter().map(|part| part.present.and(whole.end().le(part.end())))).only_if(whole.present),
    ])
}

/// [`cumulative`] for the intervals that are present. No length is negative, nor the demand of one that is present.
pub fn cumulative_over(
    intervals: impl IntoIterator<Item = impl Into<Interval>>,
    demands: impl IntoIterator<Item = impl Into<Expr>>,
    capacity: impl Into<Expr>,
) -> Constraint {
    let intervals: Vec<Interval> = intervals.into_iter().map(Into::into).collect();
    let presence = |place: usize| intervals.get(place).map_or(BoolVar::TRUE, |own| own.present);
    let demands = demands.into_iter().enumerate().map(|(place, demand)| times(demand, presence(place)));
    cumulative(intervals.iter().map(|own| own.start), intervals.iter().map(|own| own.length), demands, capacity)
}
