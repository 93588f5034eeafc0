//! When the search starts again from the top.

/// A schedule of restarts, in conflicts. With learning off there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// None while the model's branchers alone decide; otherwise the engine's own schedule.
    #[default]
    Auto,
    /// None.
    Never,
    /// After every so many conflicts.
    Constant(u64),
    /// After so many conflicts times 1, 2, 3, ….
    Linear(u64),
    /// After so many conflicts times 1, 1, 2, 1, 1, 2, 4, ….
    Luby(u64),
    /// After so many conflicts, and then each time after that factor more.
    Geometric(u64, f64),
}

const AUTO_UNIT: u64 = 64;

impl Restarts {
    /// The conflicts allowed to the run that follows `done` restarts.
    pub(super) fn interval(self, done: u64) -> u64 {
        let interval = match self {
            Self::Never => u64::MAX,
            Self::Auto => AUTO_UNIT * luby(done + 1),
            Self::Constant(unit) => unit,
            Self::Linear(unit) => unit.saturating_mul(done + 1),
            Self::Luby(unit) => unit.saturating_mul(luby(done + 1)),
            Self::Geometric(first, factor) => (first as f64 * factor.max(1.0).powf(done as f64)) as u64,
        };
        interval.max(1)
    }
}

/// The sequence of Luby, Sinclair and Zuckerman (1993), counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

#[test]
fn luby_doubles_after_repeating_itself() {
    assert_eq!((1..=15).map(luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
}
