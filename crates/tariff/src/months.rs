//! The real months, one by one or all at once.

use std::sync::Arc;

use crate::{Bill, Contract, Error, Instance, InstanceBuilder, Plan, Service, validate};

impl Instance {
    /// The instance whose bill is the total of the real months, with one set of contracts for all. Solve and check it as any other.
    ///
    /// It has a service `sms (July)` for each service and month, and fees and setups for all months together. Caps hold in each
    /// month, and a rule on a service still speaks of its average. Without months it is this instance.
    ///
    /// ```
    /// use tautline::Limits;
    /// use tautline_tariff::{Contract, Instance, Money, Options, solve};
    ///
    /// let instance = Instance::builder()
    ///     .months(["July", "August"])
    ///     .monthly_service("sms", [0, 200])
    ///     .contract(Contract::new("bundle", Money::cents(500), 9).include("sms", 100))
    ///     .build()?;
    /// let copies = |instance| solve(instance, &Options::new(), Limits::none()).map(|answer| answer.plan().unwrap().count("bundle"));
    /// assert_eq!((copies(&instance)?, copies(&instance.over_months()?)?), (1, 2));
    /// # Ok::<(), tautline_tariff::Error>(())
    /// ```
    pub fn over_months(&self) -> Result<Instance, Error> {
        if self.months.is_empty() {
            return Ok(self.clone());
        }
        validate::size(self.services.len().saturating_mul(self.months.len()), self.contracts.len())?;
        let in_month = |month: usize| {
            self.services.iter().map(move |own| Service::new(self.in_month(&own.name, month), own.monthly[month]))
        };
        let contract = |own: &Contract| Contract {
            fee: own.fee * self.months.len() as i64,
            setup: own.setup * self.months.len() as i64,
            included: self.in_each_month(&own.included),
            rates: self.in_each_month(&own.rates),
            ..own.clone()
        };
        let parts = InstanceBuilder {
            services: (0..self.months.len()).flat_map(in_month).collect(),
            contracts: self.contracts.iter().map(contract).collect(),
            rules: self.rules.clone(),
            months: Vec::new(),
            unit_places: self.unit_places,
        };
        Ok(validate::instance(parts, Some(Arc::new(self.clone())))?)
    }

    /// For each of the [months](Self::months), what the plan's counts really cost, with that month's usage spread as cheaply as can
    /// be. It is `None` where they cannot carry it.
    pub fn monthly_bills(&self, plan: &Plan) -> Vec<Option<Bill>> {
        let bill = |month: usize| {
            let services = self.services.iter().map(|own| Service::new(&own.name, own.monthly[month])).collect();
            let parts = InstanceBuilder { services, contracts: self.contracts.to_vec(), ..Instance::builder() };
            let instance = parts.unit_places(self.unit_places).build().ok()?;
            Bill::new(&instance, &plan.spread(&instance).ok()?).ok()
        };
        (0..self.months.len()).map(bill).collect()
    }

    fn in_month(&self, service: &str, month: usize) -> String {
        format!("{service} ({})", self.months[month])
    }

    fn in_each_month<T: Copy>(&self, terms: &[(String, T)]) -> Vec<(String, T)> {
        (0..self.months.len())
            .flat_map(|month| terms.iter().map(move |(service, term)| (self.in_month(service, month), *term)))
            .collect()
    }
}
