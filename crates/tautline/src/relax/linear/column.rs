//! What the columns of a program stand for.

use crate::domain::{Domains, Lit};

/// The least and the greatest value of a column.
pub(in crate::relax) type Bounds = [i64; 2];

/// Column 0 is the constant 0.
pub(in crate::relax) const ZERO: u32 = 0;

/// Each column is a whole number in every solution.
#[derive(Clone, Copy, Debug)]
pub(in crate::relax) enum Column {
    /// A variable, or its negation.
    Slot(u32),
    /// 1 where the literal holds, else 0.
    Literal(Lit),
    /// A number that the engine does not know, such as whether a row of a table is the chosen one.
    Auxiliary,
}

impl Column {
    #[inline]
    pub fn bounds(self, domains: &Domains) -> Option<Bounds> {
        match self {
            Self::Slot(slot) => Some([domains.slot_bound(slot), -domains.slot_bound(slot ^ 1)]),
            Self::Literal(lit) => Some([domains.is_true(lit).into(), (!domains.is_false(lit)).into()]),
            Self::Auxiliary => None,
        }
    }

    /// The value is above the column's least, and not above its greatest.
    #[inline]
    pub fn at_least(self, value: i64) -> Lit {
        match self {
            Self::Slot(slot) => Lit::bound(slot, value),
            Self::Literal(lit) => lit,
            Self::Auxiliary => unreachable!("an auxiliary column keeps its bounds"),
        }
    }

    #[inline]
    pub fn at_most(self, value: i64) -> Lit {
        !self.at_least(value + 1)
    }

    /// The variable whose domain gives its bounds.
    pub fn var(self) -> Option<usize> {
        match self {
            Self::Slot(slot) => Some(slot as usize >> 1),
            Self::Literal(lit) => Some(lit.var()),
            Self::Auxiliary => None,
        }
    }

    /// Its value, given one for each variable.
    pub fn value(self, values: &[i64]) -> Option<i64> {
        let value = *values.get(self.var()?)?;
        Some(match self {
            Self::Literal(lit) => lit.accepts(value).into(),
            Self::Slot(slot) if slot & 1 == 1 => -value,
            _ => value,
        })
    }
}

/// A column from 0 to 1, or one less that column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::relax) struct Indicator {
    pub column: u32,
    pub is_negated: bool,
}

impl Indicator {
    pub const fn constant(holds: bool) -> Self {
        Self { column: ZERO, is_negated: holds }
    }

    #[inline]
    pub fn at(self, point: &[f64]) -> f64 {
        let value = point[self.column as usize];
        if self.is_negated { 1.0 - value } else { value }
    }
}

impl std::ops::Not for Indicator {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}
