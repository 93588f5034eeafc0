//! What to sign, and which contract carries what.

use tautline_io::{Decimal, Error as InputError, quoted};

use crate::{Error, Instance, units, validate};

/// The copies signed of each contract and the units that each carries. It may break the rules of an
/// instance, or belong to another: [`check`](crate::check) says so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    counts: Vec<(String, i64)>,
    usage: Vec<(String, Vec<(String, i64)>)>,
    pub(crate) unit_places: u32,
}

impl Plan {
    /// A plan with nothing signed.
    pub fn new() -> Plan {
        Plan::default()
    }

    /// Signs `copies` more copies of `contract`.
    pub fn sign(mut self, contract: impl Into<String>, copies: i64) -> Plan {
        let contract = contract.into();
        match self.counts.iter_mut().find(|(name, _)| *name == contract) {
            Some((_, count)) => *count = count.saturating_add(copies),
            None => self.counts.push((contract, copies)),
        }
        self
    }

    /// Puts `units` more units of `service` on `contract`.
    pub fn carry(mut self, contract: &str, service: impl Into<String>, units: i64) -> Plan {
        match self.usage.iter_mut().rev().find(|(name, _)| name == contract) {
            Some((_, carried)) => carried.push((service.into(), units)),
            None => self.usage.push((contract.to_owned(), vec![(service.into(), units)])),
        }
        self
    }

    /// Its units count in steps of 10⁻ᵖ, for this p: see [`Instance::unit_places`].
    pub fn unit_places(&self) -> u32 {
        self.unit_places
    }

    /// `None` if its steps are finer than those of the instance.
    pub(crate) fn in_steps_of(&self, instance: &Instance, units: i64) -> Option<i64> {
        Some(units.saturating_mul(10_i64.pow(instance.unit_places.checked_sub(self.unit_places)?)))
    }

    /// Puts amounts with any decimal places on their contracts.
    pub(crate) fn carrying(self, amounts: Vec<(String, String, Decimal)>) -> tautline_io::Result<Plan> {
        let unit_places = units::places(amounts.iter().map(|entry| entry.2));
        amounts.into_iter().try_fold(Plan { unit_places, ..self }, |plan, (contract, service, units)| {
            Ok(plan.carry(&contract, service, units.scaled(unit_places)?))
        })
    }

    /// The copies signed of `contract`.
    pub fn count(&self, contract: &str) -> i64 {
        self.counts().find(|&(name, _)| name == contract).map_or(0, |(_, count)| count)
    }

    /// The units of `service` on `contract`.
    pub fn units(&self, contract: &str, service: &str) -> i64 {
        self.usage()
            .filter(|entry| (entry.0, entry.1) == (contract, service))
            .fold(0, |sum, entry| sum.saturating_add(entry.2))
    }

    /// Each signed contract and its count.
    pub fn counts(&self) -> impl Iterator<Item = (&str, i64)> {
        self.counts.iter().map(|(contract, count)| (contract.as_str(), *count))
    }

    /// Each contract, a service on it, and the units.
    pub fn usage(&self) -> impl Iterator<Item = (&str, &str, i64)> {
        self.usage.iter().flat_map(|(contract, carried)| {
            carried.iter().map(move |(service, units)| (contract.as_str(), service.as_str(), *units))
        })
    }

    /// The same counts, with the instance's usage spread over them as cheaply as can be. The rules are
    /// not looked at. It is an error if the counts are not on offer or cannot carry the usage.
    pub fn spread(&self, instance: &Instance) -> Result<Plan, Error> {
        let mut counts = vec![0; instance.contracts.len()];
        for (name, count) in self.counts() {
            let contract = instance.contract_names.find(name)?;
            counts[contract] = validate::not_negative(count)?;
            let max = instance.contracts[contract].max.min(validate::MAX_COPIES);
            if count > max {
                let cause = format!("{count} copies of {} are more than its max of {max}", quoted(name));
                return Err(InputError::invalid(cause).into());
            }
        }
        let units = instance.flat.spread(&counts)?;
        let units = units.ok_or_else(|| InputError::invalid("these counts cannot carry all the usage"))?;
        Ok(Plan::from_arrays(instance, &counts, &units))
    }

    pub(crate) fn without(&self, contract: &str) -> Plan {
        let mut plan = self.clone();
        plan.counts.retain(|(name, _)| name != contract);
        plan.usage.retain(|(name, _)| name != contract);
        plan
    }

    /// `units` has a row for each contract.
    pub(crate) fn from_arrays(instance: &Instance, counts: &[i64], units: &[Vec<i64>]) -> Plan {
        let mut plan = Plan { unit_places: instance.unit_places, ..Plan::new() };
        let parts = instance.contracts.iter().zip(counts).zip(units);
        for ((contract, &count), units) in parts.filter(|part| *part.0.1 > 0) {
            let carried = instance.services.iter().zip(units).filter(|(_, units)| **units > 0);
            let carried = carried.map(|(service, &units)| (service.name.clone(), units)).collect();
            plan.counts.push((contract.name.clone(), count));
            plan.usage.push((contract.name.clone(), carried));
        }
        plan
    }
}
