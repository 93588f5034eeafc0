//! Instances and plans as JSON.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tautline_io::json::{self, Map};
use tautline_io::{Decimal, Error, Result};

use crate::{Condition, Contract, Instance, InstanceBuilder, Money, Plan, Rule, Service, Subject, units, validate};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct InstanceJson {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    months: Vec<String>,
    services: Vec<ServiceJson>,
    contracts: Vec<ContractJson>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rules: Vec<RuleJson>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ServiceJson {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    usage: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    monthly: Option<Vec<Decimal>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ContractJson {
    name: String,
    fee: Decimal,
    #[serde(default)]
    setup: Decimal,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cap: Option<Decimal>,
    #[serde(default)]
    included: Map<Decimal>,
    #[serde(default)]
    rates: Map<Decimal>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct RuleJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    total_at_most: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    all_different: Option<Vec<String>>,
    #[serde(rename = "if", skip_serializing_if = "Option::is_none")]
    cause: Option<ConditionJson>,
    #[serde(rename = "then", skip_serializing_if = "Option::is_none")]
    effect: Option<ConditionJson>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ConditionJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    contract: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    service: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    at_least: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    at_most: Option<i64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct PlanJson {
    counts: Map<i64>,
    #[serde(default)]
    usage: Map<Map<Decimal>>,
}

pub(super) fn parse_instance(text: &str) -> Result<Instance> {
    json::parse_with(text, |file: InstanceJson| {
        let usage = file.services.iter().flat_map(|own| own.usage.iter().chain(own.monthly.iter().flatten()));
        let terms =
            file.contracts.iter().flat_map(|own| own.cap.iter().chain(own.included.iter().map(|entry| entry.1)));
        let unit_places = units::places(usage.chain(terms).copied());
        let services = file.services.into_iter().enumerate().map(|(i, service)| service.convert(i, unit_places));
        let contracts = file.contracts.into_iter().enumerate().map(|(i, contract)| contract.convert(i, unit_places));
        let rules = file.rules.into_iter().enumerate().map(|(i, rule)| rule.convert(i));
        let (services, contracts) = (services.collect::<Result<_>>()?, contracts.collect::<Result<_>>()?);
        let (rules, months) = (rules.collect::<Result<_>>()?, file.months);
        validate::instance(InstanceBuilder { services, contracts, rules, months, unit_places }, None)
    })
}

impl ServiceJson {
    fn convert(self, index: usize, places: u32) -> Result<Service> {
        let at = |key: &str, error: Error| error.at_path(format!("services[{index}]{key}"));
        let steps = |key, units| units::to_steps(units, places).map_err(|error| at(key, error));
        match (self.usage, self.monthly) {
            (Some(usage), None) => Ok(Service::new(self.name, steps(".usage", usage)?)),
            (None, Some(monthly)) => {
                let monthly = monthly.into_iter().map(|own| steps(".monthly", own));
                Ok(Service::of_months(self.name, monthly.collect::<Result<_>>()?))
            }
            _ => Err(at("", Error::invalid(r#"a service has either "usage" or "monthly""#))),
        }
    }
}

impl ContractJson {
    fn convert(self, index: usize, places: u32) -> Result<Contract> {
        let at = |key: &str, error: Error| error.at_path(format!("contracts[{index}].{key}"));
        let rate = |(service, rate): (String, Decimal)| match Money::rate_from_decimal(rate) {
            Ok(rate) => Ok((service, rate)),
            Err(error) => Err(at(&format!("rates.{service}"), error)),
        };
        let included = |(service, units): (String, Decimal)| match units::to_steps(units, places) {
            Ok(steps) => Ok((service, steps)),
            Err(error) => Err(at(&format!("included.{service}"), error)),
        };
        Ok(Contract {
            name: self.name,
            fee: Money::from_decimal(self.fee).map_err(|error| at("fee", error))?,
            setup: Money::from_decimal(self.setup).map_err(|error| at("setup", error))?,
            max: self.max.unwrap_or(Contract::UNLIMITED),
            cap: self.cap.map(|cap| units::to_steps(cap, places)).transpose().map_err(|error| at("cap", error))?,
            included: self.included.into_iter().map(included).collect::<Result<_>>()?,
            rates: self.rates.into_iter().map(rate).collect::<Result<_>>()?,
        })
    }
}

impl RuleJson {
    fn convert(self, index: usize) -> Result<Rule> {
        match (self.total_at_most, self.all_different, self.cause, self.effect) {
            (Some(most), None, None, None) => Ok(Rule::TotalAtMost(most)),
            (None, Some(contracts), None, None) => Ok(Rule::AllDifferent(contracts)),
            (None, None, Some(cause), Some(effect)) => {
                Ok(Rule::IfThen(cause.convert(index, "if")?, effect.convert(index, "then")?))
            }
            _ => {
                Err(Error::invalid(r#"a rule has just "total_at_most", just "all_different", or just "if" and "then""#)
                    .at_path(format!("rules[{index}]")))
            }
        }
    }
}

impl ConditionJson {
    fn convert(self, index: usize, key: &str) -> Result<Condition> {
        let subject = match (self.contract, self.service) {
            (Some(contract), None) => Subject::Contract(contract),
            (None, Some(service)) => Subject::Service(service),
            _ => {
                let error = Error::invalid(r#"a condition names either a "contract" or a "service""#);
                return Err(error.at_path(format!("rules[{index}].{key}")));
            }
        };
        Ok(Condition { subject, at_least: self.at_least, at_most: self.at_most })
    }
}

pub(super) fn write_instance(instance: &Instance) -> String {
    let units = |steps: i64| units::from_steps(steps, instance.unit_places);
    let service = |own: &Service| ServiceJson {
        name: own.name.clone(),
        usage: instance.months.is_empty().then(|| units(own.usage)),
        monthly: (!instance.months.is_empty()).then(|| own.monthly.iter().copied().map(units).collect()),
    };
    let contract = |contract: &Contract| ContractJson {
        name: contract.name.clone(),
        fee: contract.fee.to_decimal(),
        setup: contract.setup.to_decimal(),
        max: Some(contract.max).filter(|&max| max != Contract::UNLIMITED),
        cap: contract.cap.map(units),
        included: contract.included.iter().map(|(service, steps)| (service, units(*steps))).collect(),
        rates: contract.rates.iter().map(|(service, rate)| (service, rate.to_decimal())).collect(),
    };
    let condition = |condition: &Condition| {
        let (contract, service) = match condition.subject.clone() {
            Subject::Contract(name) => (Some(name), None),
            Subject::Service(name) => (None, Some(name)),
        };
        Some(ConditionJson { contract, service, at_least: condition.at_least, at_most: condition.at_most })
    };
    let rule = |rule: &Rule| match rule {
        Rule::TotalAtMost(most) => RuleJson { total_at_most: Some(*most), ..RuleJson::default() },
        Rule::AllDifferent(contracts) => RuleJson { all_different: Some(contracts.clone()), ..RuleJson::default() },
        Rule::IfThen(cause, effect) => {
            RuleJson { cause: condition(cause), effect: condition(effect), ..RuleJson::default() }
        }
    };
    json::to_string(&InstanceJson {
        months: instance.months.clone(),
        services: instance.services.iter().map(service).collect(),
        contracts: instance.contracts.iter().map(contract).collect(),
        rules: instance.rules.iter().map(rule).collect(),
    })
}

pub(super) fn parse_plan(text: &str) -> Result<Plan> {
    json::parse_solution(text, |file: PlanJson| {
        super::plan_csv::size(file.counts.len().max(file.usage.len()))?;
        let plan = file.counts.into_iter().fold(Plan::new(), |plan, (contract, count)| plan.sign(contract, count));
        let rows = file.usage.into_iter().flat_map(|(contract, carried)| {
            carried.into_iter().map(move |(service, units)| (contract.clone(), service, units))
        });
        plan.carrying(rows.collect())
    })
}

pub(super) fn write_plan(plan: &Plan) -> String {
    let mut usage: Vec<(&str, Vec<(&str, i64)>)> = Vec::new();
    let mut places = HashMap::new();
    for (contract, service, units) in plan.usage() {
        if usage.last().is_none_or(|last| last.0 != contract) {
            usage.push((contract, Vec::new()));
            places.clear();
        }
        if let Some((_, carried)) = usage.last_mut() {
            // A plan built by hand may put the same service on a contract twice.
            let place = *places.entry(service).or_insert_with(|| {
                carried.push((service, 0));
                carried.len() - 1
            });
            carried[place].1 = carried[place].1.saturating_add(units);
        }
    }
    let in_units = |(service, steps)| (service, units::from_steps(steps, plan.unit_places));
    let usage =
        usage.into_iter().map(|(contract, carried)| (contract, carried.into_iter().map(in_units).collect())).collect();
    json::to_string(&PlanJson { counts: plan.counts().collect(), usage })
}
