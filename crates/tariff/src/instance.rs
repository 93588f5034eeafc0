//! A customer's usage and the offers made to them.

use std::sync::Arc;

use tautline_io::Names;

use crate::flat::FlatInstance;
use crate::{Contract, Error, Money, Rule, Service, validate};

/// Services with their usage, contracts and rules, all validated.
#[derive(Clone, Debug)]
pub struct Instance {
    // What can be large is shared, since a compiled model keeps a clone.
    pub(crate) services: Arc<[Service]>,
    pub(crate) contracts: Arc<[Contract]>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) service_names: Arc<Names>,
    pub(crate) contract_names: Names,
    pub(crate) flat: Arc<FlatInstance>,
    /// The largest amount that divides every price: the unit of money in `flat` and in the model.
    pub(crate) grain: Money,
    pub(crate) months: Vec<String>,
    pub(crate) unit_places: u32,
    /// The instance of which this one has all months at once.
    pub(crate) averaged: Option<Arc<Instance>>,
}

impl Instance {
    /// Starts an instance with nothing in it.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The services, in the order given.
    pub fn services(&self) -> &[Service] {
        &self.services
    }

    /// The contracts, in the order given.
    pub fn contracts(&self) -> &[Contract] {
        &self.contracts
    }

    /// The rules, in the order given.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The labels of the months whose usage was averaged. There are none if only one usage was given.
    pub fn months(&self) -> &[String] {
        &self.months
    }

    /// Usage, allowances and caps count in steps of 10⁻ᵖ units, for this p. It is 0 unless the input has fractions of a unit.
    /// Rates and the limits of rules are always for whole units.
    pub fn unit_places(&self) -> u32 {
        self.unit_places
    }

    /// The largest amount that divides every price. The engine counts money in this unit, so it is that
    /// of the objective in callbacks, in the history and in a compiled model.
    pub fn grain(&self) -> Money {
        self.grain
    }
}

impl PartialEq for Instance {
    fn eq(&self, other: &Instance) -> bool {
        (&self.services, &self.contracts, &self.rules) == (&other.services, &other.contracts, &other.rules)
            && (&self.months, self.unit_places, &self.averaged) == (&other.months, other.unit_places, &other.averaged)
    }
}

impl Eq for Instance {}

/// Collects the parts of an [`Instance`], in any order.
#[derive(Clone, Debug, Default)]
pub struct InstanceBuilder {
    pub(crate) services: Vec<Service>,
    pub(crate) contracts: Vec<Contract>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) months: Vec<String>,
    pub(crate) unit_places: u32,
}

impl InstanceBuilder {
    /// Adds a service of which `usage` units are used each month.
    pub fn service(mut self, name: impl Into<String>, usage: i64) -> InstanceBuilder {
        self.services.push(Service::new(name, usage));
        self
    }

    /// Names the months. Each service then needs its [usage in each](Self::monthly_service).
    pub fn months(self, labels: impl IntoIterator<Item = impl Into<String>>) -> InstanceBuilder {
        InstanceBuilder { months: labels.into_iter().map(Into::into).collect(), ..self }
    }

    /// Adds a service with its usage in each of the [months](Self::months).
    pub fn monthly_service(mut self, name: impl Into<String>, usage: impl IntoIterator<Item = i64>) -> InstanceBuilder {
        self.services.push(Service::of_months(name.into(), usage.into_iter().collect()));
        self
    }

    /// Counts usage, allowances and caps in steps of 10^-`places` units, for up to 6 places.
    pub fn unit_places(self, unit_places: u32) -> InstanceBuilder {
        InstanceBuilder { unit_places, ..self }
    }

    /// Adds a contract.
    pub fn contract(mut self, contract: Contract) -> InstanceBuilder {
        self.contracts.push(contract);
        self
    }

    /// Adds a rule.
    pub fn rule(mut self, rule: Rule) -> InstanceBuilder {
        self.rules.push(rule);
        self
    }

    /// Refuses a negative amount, an unknown or repeated name, and a size past the limits.
    pub fn build(self) -> Result<Instance, Error> {
        Ok(validate::instance(self, None)?)
    }
}
