//! Exact amounts of money.

use std::fmt::{self, Display};
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use tautline_io::Decimal;

/// The decimal places of a fee, of a rate, and of a rate times a fraction of a unit.
const FEE_PLACES: u32 = 4;
const RATE_PLACES: u32 = 12;
const PLACES: u32 = 18;
const PER_UNIT: i128 = 10_i128.pow(PLACES);
const TEN_THOUSANDTH: i128 = 10_i128.pow(PLACES - FEE_PLACES);

/// An exact amount of money, in any one currency. It is never a float.
///
/// Prices have up to four decimal places. A rate may have twelve, which [`per`](Self::per) gives.
///
/// ```
/// use tautline_tariff::Money;
///
/// let rate: Money = "0.0125".parse()?;
/// assert_eq!((rate * 8 + Money::cents(20)).to_string(), "0.30");
/// # Ok::<(), tautline_tariff::Error>(())
/// ```
///
/// Arithmetic stops at about ±10²⁰, which is more than any [`Instance`](crate::Instance) can bill.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(pub(crate) i128);

impl Money {
    /// Nothing.
    pub const ZERO: Money = Money(0);

    /// So many hundredths.
    pub const fn cents(cents: i64) -> Money {
        Money((cents as i128).saturating_mul(100 * TEN_THOUSANDTH))
    }

    /// So many ten-thousandths.
    pub const fn from_ten_thousandths(amount: i64) -> Money {
        Money(amount as i128 * TEN_THOUSANDTH)
    }

    /// The amount in ten-thousandths, rounded. It is exact unless a rate is finer or the usage has fractions.
    pub const fn ten_thousandths(self) -> i64 {
        let rounded = self.rounded(FEE_PLACES).0 / TEN_THOUSANDTH;
        if rounded.abs() <= i64::MAX as i128 { rounded as i64 } else { rounded.signum() as i64 * i64::MAX }
    }

    /// The rate of one unit, if this is the price of so many and that has at most twelve decimal places.
    pub fn per(self, units: i64) -> Option<Money> {
        let step = 10_i128.pow(PLACES - RATE_PLACES);
        (self.0.checked_rem(step * i128::from(units))? == 0).then(|| Money(self.0 / i128::from(units)))
    }

    /// To so many decimal places, with halves away from zero.
    pub const fn rounded(self, places: u32) -> Money {
        let step = 10_i128.pow(PLACES.saturating_sub(places));
        Money(self.0.saturating_add(self.0.signum() * (step / 2)) / step * step)
    }

    /// The nearest float, for drawing.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or_default()
    }

    pub(crate) fn from_decimal(decimal: Decimal) -> tautline_io::Result<Money> {
        decimal.scaled(FEE_PLACES).map(Money::from_ten_thousandths)
    }

    pub(crate) fn rate_from_decimal(decimal: Decimal) -> tautline_io::Result<Money> {
        let fine = decimal.scaled_wide(PLACES).filter(|_| decimal.places() <= RATE_PLACES);
        fine.map(Money).map_or_else(|| decimal.scaled(RATE_PLACES).and(Money::from_decimal(decimal)), Ok)
    }

    /// It is a price, so it has few enough digits.
    pub(crate) fn to_decimal(self) -> Decimal {
        Decimal::from_wide(self.0, PLACES).unwrap_or_default()
    }

    /// The price of one step of 10^-`places` units, at this rate.
    pub(crate) fn per_step(self, places: u32) -> Money {
        Money(self.0 / 10_i128.pow(places))
    }
}

impl FromStr for Money {
    type Err = crate::Error;

    /// Reads forms such as `29.99`. A fifth decimal place is an error.
    fn from_str(text: &str) -> Result<Money, crate::Error> {
        Ok(Money::from_decimal(text.parse()?)?)
    }
}

/// Two decimal places, or as many more as are needed.
impl Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, unit) = (self.0.unsigned_abs(), PER_UNIT as u128);
        let decimals = format!("{:018}", size % unit);
        f.pad_integral(self.0 >= 0, "", &format!("{}.{:0<2}", size / unit, decimals.trim_end_matches('0')))
    }
}

impl fmt::Debug for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Add for Money {
    type Output = Money;

    fn add(self, other: Money) -> Money {
        Money(self.0.saturating_add(other.0))
    }
}

impl Sub for Money {
    type Output = Money;

    fn sub(self, other: Money) -> Money {
        Money(self.0.saturating_sub(other.0))
    }
}

impl Mul<i64> for Money {
    type Output = Money;

    fn mul(self, times: i64) -> Money {
        Money(self.0.saturating_mul(times.into()))
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Money>>(amounts: I) -> Money {
        amounts.fold(Money::ZERO, Money::add)
    }
}
