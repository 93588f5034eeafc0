//! A solution, and what it delivers.

use std::collections::HashMap;

use tautline_io::Decimal;

use crate::instance::{PLACES, scaled};
use crate::{Break, Instance};
use tautline::internals::allocation::Spots;

/// The breaks of each package, by name. [`check`](crate::check) says whether it is valid for an instance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    packages: Vec<(String, Vec<String>)>,
    places: HashMap<String, usize>,
}

/// A package's audience in one target group, against its guarantee.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reach {
    /// The target group, or `None` for the whole audience.
    pub group: Option<String>,
    /// The audiences of the package's breaks together.
    pub audience: Decimal,
    /// What the package guarantees.
    pub guarantee: Decimal,
}

/// What a plan gives one package.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    /// The package's name.
    pub package: String,
    /// What it earns if it is met.
    pub price: Decimal,
    /// One for each guarantee.
    pub reaches: Vec<Reach>,
}

impl Reach {
    /// Whether the audience reaches the guarantee.
    pub fn is_met(&self) -> bool {
        self.audience >= self.guarantee
    }
}

impl Delivery {
    /// Whether every guarantee is met, so that the package earns its price.
    pub fn is_met(&self) -> bool {
        self.reaches.iter().all(Reach::is_met)
    }
}

impl Plan {
    /// A plan without packages.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a package a further spot in each of `breaks`.
    pub fn add(&mut self, package: &str, breaks: impl IntoIterator<Item = impl Into<String>>) {
        let place = *self.places.entry(package.into()).or_insert(self.packages.len());
        if place == self.packages.len() {
            self.packages.push((package.into(), Vec::new()));
        }
        self.packages[place].1.extend(breaks.into_iter().map(Into::into));
    }

    /// The breaks of a package.
    pub fn breaks(&self, package: &str) -> Option<&[String]> {
        self.places.get(package).map(|&place| &self.packages[place].1[..])
    }

    /// Each package with its breaks.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.packages.iter().map(|(package, breaks)| (package.as_str(), breaks.as_slice()))
    }

    /// For each package of `instance`, its audiences against its guarantees. Unknown breaks count for nothing.
    pub fn deliveries(&self, instance: &Instance) -> Vec<Delivery> {
        let deliver = |package: &crate::Package| {
            let breaks: Vec<&Break> =
                self.known_breaks(instance, package.name()).map(|at| &instance.breaks[at]).collect();
            let reach = |(group, guarantee): (Option<&str>, Decimal)| {
                let total =
                    breaks.iter().filter_map(|slot| slot.audience(group)).map(scaled).fold(0, i64::saturating_add);
                Reach { group: group.map(Into::into), audience: Decimal::from_scaled(total, PLACES), guarantee }
            };
            Delivery {
                package: package.name.clone(),
                price: package.price,
                reaches: package.guarantees().map(reach).collect(),
            }
        };
        instance.packages.iter().map(deliver).collect()
    }

    pub(crate) fn known_breaks<'a>(
        &'a self,
        instance: &'a Instance,
        package: &str,
    ) -> impl Iterator<Item = usize> + use<'a> {
        self.breaks(package).unwrap_or_default().iter().filter_map(|name| instance.break_names.get(name))
    }

    pub(crate) fn of_spots(instance: &Instance, spots: Spots) -> Self {
        let mut plan = Self::new();
        for (package, mut own) in instance.packages.iter().zip(spots) {
            own.sort_unstable();
            plan.add(&package.name, own.iter().map(|&at| instance.breaks[at].name()));
        }
        plan
    }
}
