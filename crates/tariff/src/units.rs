//! Fractions of a unit, as whole numbers of steps.

use tautline_io::{Decimal, Result};

use crate::Contract;

pub(crate) const MOST_PLACES: u32 = 6;

/// The fewest places that all amounts have.
pub(crate) fn places(amounts: impl IntoIterator<Item = Decimal>) -> u32 {
    amounts.into_iter().map(Decimal::places).max().unwrap_or(0).min(MOST_PLACES)
}

pub(crate) fn to_steps(units: Decimal, places: u32) -> Result<i64> {
    if units == Contract::UNLIMITED.into() { Ok(Contract::UNLIMITED) } else { units.scaled(places) }
}

pub(crate) fn from_steps(steps: i64, places: u32) -> Decimal {
    Decimal::from_scaled(steps, if steps == Contract::UNLIMITED { 0 } else { places })
}
