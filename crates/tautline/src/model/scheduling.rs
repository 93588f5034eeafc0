//! New intervals.

use std::ops::RangeInclusive;

use super::Model;
use crate::constraints::{Interval, exactly_one, sum};
use crate::domain::{BoolVar, IntVar};

impl Model {
    /// An interval with a new start, which neither starts before `window` nor ends after it.
    #[track_caller]
    pub fn interval(&mut self, window: RangeInclusive<i64>, length: impl Into<IntVar>) -> Interval {
        self.interval_if(window, length.into(), BoolVar::TRUE)
    }

    /// As [`interval`](Self::interval), with a new Boolean for whether it is present. One that cannot fit is absent.
    #[track_caller]
    pub fn optional_interval(&mut self, window: RangeInclusive<i64>, length: impl Into<IntVar>) -> Interval {
        let present = self.bool_var();
        self.interval_if(window, length.into(), present)
    }

    #[track_caller]
    fn interval_if(&mut self, window: RangeInclusive<i64>, length: IntVar, present: BoolVar) -> Interval {
        let least = self.domains().check_view(length).map_or(0, |()| self.domains().lb(length).max(0));
        let start = self.int_var(*window.start()..=window.end().saturating_sub(least).max(*window.start()));
        self.add(length.ge(0));
        self.add((start + length).le(*window.end()).only_if(present));
        Interval::optional(start, length, present)
    }

    /// A task within `window`, and an optional interval for each of its possible `lengths`, as on different machines. Exactly one
    /// of those is present, and all share the task's start.
    #[track_caller]
    pub fn alternatives(
        &mut self,
        window: RangeInclusive<i64>,
        lengths: impl IntoIterator<Item = i64>,
    ) -> (Interval, Vec<Interval>) {
        let lengths: Vec<i64> = lengths.into_iter().collect();
        let chosen = if lengths.len() == 1 { vec![BoolVar::TRUE] } else { self.bool_vars(lengths.len()) };
        let (length, least) = (self.int_var_from(lengths.iter().copied()), lengths.iter().copied().min().unwrap_or(0));
        let task = self.interval(window, length);
        self.add(exactly_one(&chosen));
        self.add(
            length
                .eq(sum(lengths.iter().zip(&chosen).map(|(own, &chosen)| chosen * own.saturating_sub(least))) + least),
        );
        (
            task,
            lengths
                .into_iter()
                .zip(chosen)
                .map(|(length, chosen)| Interval::optional(task.start(), length, chosen))
                .collect(),
        )
    }
}
