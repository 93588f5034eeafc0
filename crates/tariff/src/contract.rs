//! Services and the contracts that carry them.

use crate::Money;

/// Something that the customer uses, such as minutes to one country.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Service {
    /// Its name.
    pub name: String,
    /// Units a month, or their average. See [`Instance::unit_places`](crate::Instance::unit_places).
    pub usage: i64,
    /// The units in each of the instance's [months](crate::Instance::months).
    pub monthly: Vec<i64>,
}

/// An offer, of which the customer may sign several copies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contract {
    /// Its name.
    pub name: String,
    /// The price of each copy.
    pub fee: Money,
    /// Paid once if any copy is signed.
    pub setup: Money,
    /// The most copies that may be signed, or [`UNLIMITED`](Self::UNLIMITED).
    pub max: i64,
    /// The most units, of all services together, that one copy carries.
    pub cap: Option<i64>,
    /// The units of each service that come free with each copy.
    pub included: Vec<(String, i64)>,
    /// The price of each unit above those. A service without a rate is carried only as far as it is included.
    pub rates: Vec<(String, Money)>,
}

impl Service {
    pub(crate) fn new(name: impl Into<String>, usage: i64) -> Service {
        Service { name: name.into(), usage, monthly: Vec::new() }
    }

    /// The average is rounded to the nearest unit.
    pub(crate) fn of_months(name: String, monthly: Vec<i64>) -> Service {
        let (total, months) =
            (monthly.iter().map(|&units| i128::from(units)).sum::<i128>(), monthly.len().max(1) as i128);
        Service { name, usage: ((total + months / 2) / months) as i64, monthly }
    }
}

impl Contract {
    /// For `max`, and for the units that a contract includes.
    pub const UNLIMITED: i64 = i64::MAX;

    /// A contract at `fee` a copy, for up to `max` copies, that carries nothing yet.
    pub fn new(name: impl Into<String>, fee: Money, max: i64) -> Contract {
        Contract { name: name.into(), fee, setup: Money::ZERO, max, cap: None, included: Vec::new(), rates: Vec::new() }
    }

    /// Charges `setup` once if any copy is signed.
    pub fn setup(self, setup: Money) -> Contract {
        Contract { setup, ..self }
    }

    /// Lets each copy carry at most `units` in all.
    pub fn cap(self, units: i64) -> Contract {
        Contract { cap: Some(units), ..self }
    }

    /// Includes `units` of `service` with each copy.
    pub fn include(mut self, service: impl Into<String>, units: i64) -> Contract {
        self.included.push((service.into(), units));
        self
    }

    /// Sells further units of `service` at `rate` each.
    pub fn rate(mut self, service: impl Into<String>, rate: Money) -> Contract {
        self.rates.push((service.into(), rate));
        self
    }
}
