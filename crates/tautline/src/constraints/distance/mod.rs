//! Distances between values: of a pair, between two groups, and within a group.

mod apart;
mod exact;
#[cfg(test)]
mod tests;

use self::apart::{Apart, Separated, Spaced};
use self::exact::ExactDistance;
use crate::constraints::{Constraint, Expr, max, min};
use crate::domain::{IntVar, MAX_VALUE};

/// No two values are this far apart.
const BEYOND_ALL: i64 = 2 * MAX_VALUE + 1;

/// `|x − y|`, made by [`distance`]. Compare it with a number, or convert it to an [`Expr`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Distance {
    x: IntVar,
    y: IntVar,
}

/// The distance `|x − y|`.
pub fn distance(x: impl Into<IntVar>, y: impl Into<IntVar>) -> Distance {
    Distance { x: x.into(), y: y.into() }
}

impl Distance {
    /// `|x − y| ≥ d`. Domain consistent for `d` up to 512, and beyond that on the bounds. A run takes time in `d`.
    pub fn ge(self, d: i64) -> Constraint {
        let (Self { x, y }, d) = (self, d.clamp(0, BEYOND_ALL));
        Constraint::from(Apart { x, y, distance: d }).with_negation(move || self.lt(d))
    }

    /// `|x − y| > d`.
    pub fn gt(self, d: i64) -> Constraint {
        self.ge(d.saturating_add(1))
    }

    /// `|x − y| ≤ d`. Bounds consistent, in constant time.
    pub fn le(self, d: i64) -> Constraint {
        let d = d.clamp(-1, BEYOND_ALL);
        (self.x - self.y).le(d).and((self.y - self.x).le(d))
    }

    /// `|x − y| < d`.
    pub fn lt(self, d: i64) -> Constraint {
        self.le(d.saturating_sub(1))
    }

    /// `|x − y| = d`. Domain consistent on domains of up to 4,096 values, in time linear in their size; wider ones have
    /// their bounds pruned.
    pub fn eq(self, d: i64) -> Constraint {
        let (Self { x, y }, d) = (self, d.min(BEYOND_ALL));
        if d < 0 {
            return self.le(d);
        }
        Constraint::from(ExactDistance { x, y, distance: d }).with_negation(move || (x - y).ne(d).and((y - x).ne(d)))
    }

    /// `|x − y| ≠ d`.
    pub fn ne(self, d: i64) -> Constraint {
        !self.eq(d)
    }
}

impl From<Distance> for Expr {
    fn from(Distance { x, y }: Distance) -> Self {
        max([x, y]) - min([x, y])
    }
}

fn collect(vars: impl IntoIterator<Item = impl Into<IntVar>>) -> Vec<IntVar> {
    vars.into_iter().map(Into::into).collect()
}

/// Each of `xs` is at least `d` away from each of `ys`. It prunes as [`Distance::ge`] on every pair would, in memory
/// linear in the two groups.
pub fn separated(
    xs: impl IntoIterator<Item = impl Into<IntVar>>,
    ys: impl IntoIterator<Item = impl Into<IntVar>>,
    d: i64,
) -> Constraint {
    Separated { xs: collect(xs), ys: collect(ys), distance: d.clamp(0, BEYOND_ALL) }.into()
}

/// Any two of `vars` are at least `d` apart. It prunes as [`Distance::ge`] on every pair would, in memory linear in the
/// group.
pub fn spaced(vars: impl IntoIterator<Item = impl Into<IntVar>>, d: i64) -> Constraint {
    Spaced { vars: collect(vars), distance: d.clamp(0, BEYOND_ALL) }.into()
}
