//! Scores a plan from the instance as it was given, with nothing shared with the search.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Display};

use tautline_io::quoted;

use crate::{
    Bill, Condition, Contract, ContractBill, Instance, Money, Plan, Rule, Service, ServiceBill, Subject, units,
};

/// One way in which a plan is not valid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Violation {
    /// The instance has no such `contract`.
    UnknownContract { contract: String },
    /// The instance has no such `service`.
    UnknownService { service: String },
    /// The `count` of a `contract` is negative or above its `max`.
    Count { contract: String, count: i64, max: i64 },
    /// The `units` of a `service` on a `contract` are negative.
    NegativeUnits { contract: String, service: String, units: i64 },
    /// A `contract` carries units but is not signed.
    NotSigned { contract: String },
    /// A `contract` carries more `units` than the `room` under the caps of its copies.
    Cap { contract: String, units: i64, room: i64 },
    /// A `contract` carries `extra` units of a `service` for which it has no rate.
    NoRate { contract: String, service: String, extra: i64 },
    /// The units of a `service` that are `carried` are not its `usage`.
    Usage { service: String, carried: i64, usage: i64 },
    /// The `rule` at this `index` of [`Instance::rules`] is broken.
    Rule { index: usize, rule: Rule },
    /// The plan's units have more decimal places than the instance's `unit_places`.
    TooFine { unit_places: u32 },
    /// The units of this `violation` count in steps of 10^-`unit_places`.
    InSteps { unit_places: u32, violation: Box<Violation> },
}

impl Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

impl Violation {
    fn write(&self, f: &mut fmt::Formatter<'_>, places: u32) -> fmt::Result {
        let shown = |steps: &i64| units::from_steps(*steps, places);
        match self {
            Violation::TooFine { unit_places: most } => {
                write!(f, "the plan's units have more than the {most} decimal places of the usage and the offers")
            }
            Violation::InSteps { unit_places, violation } => violation.write(f, (*unit_places).min(units::MOST_PLACES)),
            Violation::UnknownContract { contract } => write!(f, "there is no contract {}", quoted(contract)),
            Violation::UnknownService { service } => write!(f, "there is no service {}", quoted(service)),
            Violation::Count { contract, count, max } => {
                write!(f, "the count of {} is {count}, which is not from 0 to {max}", quoted(contract))
            }
            Violation::NegativeUnits { contract, service, units } => {
                write!(f, "{} carries {} units of {}", quoted(contract), shown(units), quoted(service))
            }
            Violation::NotSigned { contract } => write!(f, "{} is used but not signed", quoted(contract)),
            Violation::Cap { contract, units, room } => {
                write!(f, "{} carries {} units, but its caps allow {}", quoted(contract), shown(units), shown(room))
            }
            Violation::NoRate { contract, service, extra } => {
                let (contract, service, extra) = (quoted(contract), quoted(service), shown(extra));
                write!(f, "{contract} has no rate for {service}, but carries {extra} units above its allowance")
            }
            Violation::Usage { service, carried, usage } => {
                let (carried, usage) = (shown(carried), shown(usage));
                write!(f, "{carried} units of {} are carried, but its usage is {usage}", quoted(service))
            }
            Violation::Rule { index, rule } => write!(f, "rule {} is broken: {rule}", index + 1),
        }
    }
}

impl std::error::Error for Violation {}

/// The bill of a valid plan, or everything that is wrong with it.
pub fn check(instance: &Instance, plan: &Plan) -> Result<Money, Vec<Violation>> {
    let mut ledger = Ledger::new(instance, plan);
    for (index, rule) in instance.rules.iter().enumerate() {
        if !ledger.keeps(rule) {
            ledger.violations.push(Violation::Rule { index, rule: rule.clone() });
        }
    }
    ledger.into_bill().map(|bill| bill.total())
}

/// A plan set against the contracts and the usage.
pub(crate) struct Ledger<'a> {
    instance: &'a Instance,
    counts: Vec<i64>,
    carried: Vec<i64>,
    parts: Vec<ContractBill>,
    violations: Vec<Violation>,
}

impl<'a> Ledger<'a> {
    pub fn new(instance: &'a Instance, plan: &Plan) -> Ledger<'a> {
        let (counts, carried) = (vec![0; instance.contracts.len()], vec![0; instance.services.len()]);
        let mut ledger = Ledger { instance, counts, carried, parts: Vec::new(), violations: Vec::new() };
        if plan.unit_places > instance.unit_places {
            ledger.violations.push(Violation::TooFine { unit_places: instance.unit_places });
            return ledger;
        }
        let units = ledger.enter(plan);
        for (index, (contract, units)) in instance.contracts.iter().zip(&units).enumerate() {
            ledger.price(contract, ledger.counts[index], units);
        }
        for (&Service { ref name, usage, .. }, &carried) in instance.services.iter().zip(&ledger.carried) {
            if carried != usage {
                ledger.violations.push(Violation::Usage { service: name.clone(), carried, usage });
            }
        }
        ledger
    }

    pub fn into_bill(self) -> Result<Bill, Vec<Violation>> {
        let unit_places = self.instance.unit_places;
        let in_steps = |own: Violation| {
            use Violation::{Cap, InSteps, NegativeUnits, NoRate, Usage};
            let has_units = matches!(own, NegativeUnits { .. } | Cap { .. } | NoRate { .. } | Usage { .. });
            if has_units && unit_places > 0 { InSteps { unit_places, violation: Box::new(own) } } else { own }
        };
        let violations: Vec<_> = self.violations.into_iter().map(in_steps).collect();
        if violations.is_empty() { Ok(Bill { contracts: self.parts }) } else { Err(violations) }
    }

    /// Looks up the plan's names, and returns the units of each service on each contract.
    fn enter(&mut self, plan: &Plan) -> Vec<BTreeMap<usize, i64>> {
        let Instance { contract_names, service_names, .. } = self.instance;
        let (mut unknown_contracts, mut unknown_services) = (BTreeSet::new(), BTreeSet::new());
        let mut by_contract = vec![BTreeMap::new(); self.counts.len()];
        for (name, count) in plan.counts() {
            match contract_names.get(name) {
                Some(contract) => self.counts[contract] = count,
                None => _ = unknown_contracts.insert(name),
            }
        }
        for (contract, service, units) in plan.usage() {
            let units = plan.in_steps_of(self.instance, units).unwrap_or(0);
            match (contract_names.get(contract), service_names.get(service)) {
                (None, _) => _ = unknown_contracts.insert(contract),
                (_, None) => _ = unknown_services.insert(service),
                _ if units < 0 => {
                    let (contract, service) = (contract.into(), service.into());
                    self.violations.push(Violation::NegativeUnits { contract, service, units });
                }
                _ if units == 0 => {}
                (Some(contract), Some(service)) => {
                    for sum in [by_contract[contract].entry(service).or_insert(0), &mut self.carried[service]] {
                        *sum = sum.saturating_add(units);
                    }
                }
            }
        }
        let contracts = unknown_contracts.into_iter().map(|name| Violation::UnknownContract { contract: name.into() });
        let services = unknown_services.into_iter().map(|name| Violation::UnknownService { service: name.into() });
        self.violations.extend(contracts.chain(services));
        by_contract
    }

    fn price(&mut self, contract: &Contract, count: i64, units: &BTreeMap<usize, i64>) {
        let name = || contract.name.clone();
        if !(0..=contract.max).contains(&count) {
            self.violations.push(Violation::Count { contract: name(), count, max: contract.max });
        }
        if count <= 0 {
            self.violations.extend((!units.is_empty()).then(|| Violation::NotSigned { contract: name() }));
            return;
        }
        let in_month = |run| units.range(run).fold(0, |sum: i64, (_, &units)| sum.saturating_add(units));
        let load = self.instance.flat.runs().map(in_month).max().unwrap_or(0);
        if let Some(room) = contract.cap.map(|cap| cap.saturating_mul(count)).filter(|&room| load > room) {
            self.violations.push(Violation::Cap { contract: name(), units: load, room });
        }
        let included: HashMap<&str, i64> =
            contract.included.iter().map(|(name, units)| (name.as_str(), *units)).collect();
        let rates: HashMap<&str, Money> = contract.rates.iter().map(|(name, rate)| (name.as_str(), *rate)).collect();
        let (mut services, unit_places) = (Vec::new(), self.instance.unit_places);
        for (&service, &units) in units {
            let service = &self.instance.service_names[service];
            let extra = (units - included.get(service).map_or(0, |each| each.saturating_mul(count))).max(0);
            let rate = rates.get(service).copied();
            if extra > 0 && rate.is_none() {
                self.violations.push(Violation::NoRate { contract: name(), service: service.into(), extra });
            }
            services.push(ServiceBill { service: service.into(), units, extra, rate, unit_places });
        }
        let (fee, setup) = (contract.fee, contract.setup);
        self.parts.push(ContractBill { contract: name(), copies: count, fee, setup, services });
    }

    fn keeps(&self, rule: &Rule) -> bool {
        let count = |name: &str| self.instance.contract_names.get(name).map_or(0, |contract| self.counts[contract]);
        let usage = |name: &str| match &self.instance.averaged {
            Some(averaged) => averaged.service_names.get(name).map(|service| averaged.services[service].usage),
            None => self.instance.service_names.get(name).map(|service| self.carried[service]),
        };
        let holds = |condition: &Condition| match &condition.subject {
            Subject::Contract(name) => condition.admits(count(name), 0),
            Subject::Service(name) => condition.admits(usage(name).unwrap_or(0), self.instance.unit_places),
        };
        match rule {
            Rule::TotalAtMost(most) => {
                self.counts.iter().map(|&count| i128::from(count)).sum::<i128>() <= i128::from(*most)
            }
            Rule::AllDifferent(names) => {
                names.iter().map(|name| count(name)).collect::<BTreeSet<_>>().len() == names.len()
            }
            Rule::IfThen(cause, effect) => !holds(cause) || holds(effect),
        }
    }
}
