//! Decimal numbers that never pass through a float.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

use crate::{Error, ErrorKind, Result, quoted};

/// An exact decimal number of up to 28 digits.
///
/// In JSON it is a number, read and written digit for digit. For that it needs the JSON text itself, so it cannot sit
/// inside an `untagged` enum or a `flatten`ed field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(rust_decimal::Decimal);

impl Decimal {
    /// The number `units` / 10^`places`.
    ///
    /// # Panics
    /// If `places` is above 28.
    pub fn from_scaled(units: i64, places: u32) -> Self {
        Self(rust_decimal::Decimal::new(units, places).normalize())
    }

    /// This number times 10^`places`; an error if that is not whole or does not fit.
    pub fn scaled(self, places: u32) -> Result<i64> {
        let Some(shift) = places.checked_sub(self.0.scale()) else {
            return Err(Error::invalid(match places {
                0 => format!("{self} is not a whole number"),
                _ => format!("{self} has more than {places} decimal places"),
            }));
        };
        let units = 10_i128.checked_pow(shift).and_then(|factor| self.0.mantissa().checked_mul(factor));
        units
            .and_then(|units| units.try_into().ok())
            .ok_or_else(|| Error::new(ErrorKind::TooLarge, format!("{self} is too large")))
    }

    /// Its decimal places, without zeros at the end.
    pub fn places(self) -> u32 {
        self.0.scale()
    }

    /// The number `units` / 10^`places`, if that has at most 28 digits.
    pub fn from_wide(units: i128, places: u32) -> Option<Self> {
        let zeros = (1..=places)
            .take_while(|&zeros| 10_i128.checked_pow(zeros).is_some_and(|power| units % power == 0))
            .count() as u32;
        rust_decimal::Decimal::try_from_i128_with_scale(units / 10_i128.pow(zeros), places - zeros).ok().map(Self)
    }

    /// As [`scaled`](Self::scaled), in 128 bits.
    pub fn scaled_wide(self, places: u32) -> Option<i128> {
        self.0.mantissa().checked_mul(10_i128.checked_pow(places.checked_sub(self.places())?)?)
    }

    fn with_exponent(digits: &str, exponent: i16) -> Option<Self> {
        let base = rust_decimal::Decimal::from_str_exact(digits).ok()?.normalize();
        let scale = i64::from(base.scale()) - i64::from(exponent);
        let mantissa = base.mantissa().checked_mul(10_i128.checked_pow((-scale).max(0) as u32)?)?;
        Some(Self(rust_decimal::Decimal::try_from_i128_with_scale(mantissa, scale.max(0) as u32).ok()?.normalize()))
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Self {
        Self(whole.into())
    }
}

impl FromStr for Decimal {
    type Err = Error;

    /// Reads forms such as `12`, `-0.25` and `1.5e-3`.
    fn from_str(text: &str) -> Result<Self> {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        if text.parse::<f64>().is_err() || !digits.bytes().any(|byte| byte.is_ascii_digit()) {
            return Err(Error::new(ErrorKind::Syntax, format!("expected a number, found {}", quoted(text))));
        }
        let exponent = exponent.parse().ok().filter(|_| digits.len() <= 64);
        exponent
            .and_then(|exponent| Self::with_exponent(digits, exponent))
            .ok_or_else(|| Error::new(ErrorKind::TooLarge, format!("{} has more than 28 digits", quoted(text))))
    }
}

impl Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        if raw.get().starts_with('"') {
            return Err(de::Error::custom("expected a number, found text; write it without quotes"));
        }
        raw.get().parse().map_err(|error: Error| de::Error::custom(error.cause()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_is_exact_or_refused() {
        let scaled = |text: &str| text.parse::<Decimal>().and_then(|number| number.scaled(4)).ok();
        assert_eq!(scaled("29.99"), Some(299_900));
        assert_eq!(scaled("1.50000e-3"), Some(15));
        assert_eq!(scaled("-2E2"), Some(-2_000_000));
        assert_eq!(scaled("900719925474.0993"), Some(9_007_199_254_740_993));
        for refused in ["0.00001", "1e15", "1e999", "1e-32768", "1_0", "nan", "inf", ".", ""] {
            assert_eq!(scaled(refused), None, "{refused}");
        }
        assert_eq!(serde_json::to_string(&Decimal::from_scaled(299_900, 4)).unwrap(), "29.99");
    }
}
