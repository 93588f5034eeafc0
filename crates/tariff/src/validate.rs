//! Checks the parts of an instance and turns them into flat arrays. Errors carry the JSON path.

use std::fmt::Display;
use std::sync::Arc;

use num_integer::gcd;
use tautline_io::{Error, ErrorKind, Names, Result, check_limit};

use crate::flat::{CountRule, FlatInstance, Offer, Test};
use crate::units::MOST_PLACES;
use crate::{Condition, Contract, Instance, InstanceBuilder, Money, Rule, Service, Subject};

pub(crate) const MAX_SERVICES: usize = 100_000;
pub(crate) const MAX_CONTRACTS: usize = 1_000;
const MAX_PAIRS: usize = 2_000_000;
const MAX_RULES: usize = 10_000;
const MAX_MONTHS: usize = 1_000;
/// In steps, of one service and of all.
const MAX_UNITS: i64 = 1_000_000_000_000_000;
const MAX_TOTAL_UNITS: i128 = 1_000_000_000_000_000_000;
/// Of the dearest plan.
const MAX_GRAINS: i64 = 100_000_000_000_000_000;
pub(crate) const MAX_COPIES: i64 = 1_000_000;
/// Of any price, and of the dearest plan.
const MAX_MONEY: Money = Money::from_ten_thousandths(100_000_000_000_000_000);

/// If there is an `averaged` instance, the services are its own, month after month.
pub(crate) fn instance(parts: InstanceBuilder, averaged: Option<Arc<Instance>>) -> Result<Instance> {
    let InstanceBuilder { services, contracts, rules, months, unit_places } = parts;
    size(services.len(), contracts.len())?;
    check_limit("rules", rules.len(), MAX_RULES)?;
    check_limit("decimal places of a unit", unit_places, MOST_PLACES)?;
    check_months(services.len(), months.len())?;
    let (mut service_names, mut contract_names, mut month_names) =
        (Names::new("service"), Names::new("contract"), Names::new("month"));
    months.iter().try_for_each(|month| month_names.insert(month).map(drop)).map_err(|error| error.at_path("months"))?;
    for (i, service) in services.iter().enumerate() {
        let at = |key: &'static str| move |error: Error| error.at_path(format!("services[{i}].{key}"));
        service_names.insert(&service.name).map_err(at("name"))?;
        let (count, given) = (months.len(), service.monthly.len());
        if given != count {
            return Err(at("monthly")(Error::invalid(format!("there are {count} months, and the usage of {given}"))));
        }
        service.monthly.iter().try_for_each(|&usage| units(usage).map(drop)).map_err(at("monthly"))?;
        units(service.usage).map_err(at("usage"))?;
    }
    let usage: Vec<i64> = services.iter().map(|service| service.usage).collect();
    check_limit("units of all services", usage.iter().map(|&units| i128::from(units)).sum(), MAX_TOTAL_UNITS)?;
    let mut terms = Vec::new();
    for (i, contract) in contracts.iter().enumerate() {
        contract_names.insert(&contract.name).map_err(|error| error.at_path(format!("contracts[{i}].name")))?;
        terms.push(prices(contract, &service_names, unit_places, &format!("contracts[{i}]"))?);
    }
    // Prices are counted in their greatest common divisor, so that a bound can be rounded up to the next bill.
    let grain = terms.iter().flatten().flatten().fold(0, |grain, price| gcd(price.0, grain));
    let grain = if grain == 0 { Money::from_ten_thousandths(1) } else { Money(grain) };
    let names =
        RuleNames { services: &services, service_names: &service_names, contract_names: &contract_names, unit_places };
    let count_rules = match &averaged {
        Some(averaged) => averaged.flat.rules.clone(),
        None => {
            rules.iter().enumerate().map(|(i, rule)| names.rule(rule, &format!("rules[{i}]"))).collect::<Result<_>>()?
        }
    };
    let runs = averaged.as_ref().map_or(1, |own| own.months.len());
    let mut flat = FlatInstance { usage, offers: Vec::new(), rules: count_rules, months: runs };
    for (i, (contract, prices)) in contracts.iter().zip(terms).enumerate() {
        let in_grains = |price: Money| (price.0 / grain.0).min(i128::from(MAX_GRAINS) + 1) as i64;
        let prices = prices.into_iter().map(|price| price.map(in_grains)).collect();
        flat.offers.push(offer(contract, prices, &service_names, &flat, &format!("contracts[{i}]"))?);
    }
    let limit = MAX_MONEY.min(grain * MAX_GRAINS);
    if grain * flat.dearest_bill() > limit || flat.dearest_bill() > MAX_GRAINS {
        let cause = format!(
            "all copies of all contracts, with all usage at its dearest rate, cost more than the limit of {limit}"
        );
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(Instance {
        services: services.into(),
        contracts: contracts.into(),
        rules,
        service_names: service_names.into(),
        contract_names,
        flat: flat.into(),
        grain,
        months,
        unit_places,
        averaged,
    })
}

pub(crate) fn check_months(services: usize, months: usize) -> Result<()> {
    check_limit("months", months, MAX_MONTHS)?;
    check_limit("pairs of service and month", services.saturating_mul(months), MAX_PAIRS)
}

pub(crate) fn size(services: usize, contracts: usize) -> Result<()> {
    check_limit("services", services, MAX_SERVICES)?;
    check_limit("contracts", contracts, MAX_CONTRACTS)?;
    check_limit("pairs of contract and service", contracts * services, MAX_PAIRS)
}

pub(crate) fn not_negative<N: Default + PartialOrd + Display>(number: N) -> Result<N> {
    if number < N::default() { Err(Error::invalid(format!("{number} is negative"))) } else { Ok(number) }
}

pub(crate) fn units(units: i64) -> Result<i64> {
    check_limit("units", units, MAX_UNITS).and(not_negative(units))
}

pub(crate) fn copies(copies: i64) -> Result<i64> {
    check_limit("copies", if copies == Contract::UNLIMITED { 0 } else { copies }, MAX_COPIES).and(not_negative(copies))
}

pub(crate) fn price(price: Money) -> Result<Money> {
    if price > MAX_MONEY {
        return Err(Error::new(ErrorKind::TooLarge, format!("{price} is above the limit of {MAX_MONEY}")));
    }
    not_negative(price)
}

pub(crate) fn limits(condition: &Condition) -> Result<[i64; 2]> {
    let (lo, hi) = match (condition.at_least, condition.at_most) {
        (None, None) => return Err(Error::invalid("a condition needs at_least, at_most or both")),
        (least, most) => (not_negative(least.unwrap_or(0))?, not_negative(most.unwrap_or(i64::MAX))?),
    };
    if lo > hi {
        return Err(Error::invalid(format!("at_least {lo} is above at_most {hi}")));
    }
    Ok([lo, hi].map(|end| end.min(MAX_COPIES + 1)))
}

/// The price of a step of each service, and then the fee and the setup.
fn prices(contract: &Contract, services: &Names, unit_places: u32, path: &str) -> Result<Vec<Option<Money>>> {
    let per_step = |rate: Money| match rate.per(1) {
        Some(_) => price(rate).map(|rate| rate.per_step(unit_places)),
        None => Err(Error::invalid(format!("{rate} has more than 12 decimal places"))),
    };
    let mut prices = by_service(&contract.rates, services, (path, "rates"), per_step)?;
    for (key, own) in [("fee", contract.fee), ("setup", contract.setup)] {
        prices.push(Some(price(own).map_err(|error| error.at_path(format!("{path}.{key}")))?));
    }
    Ok(prices)
}

/// `rates` are the [`prices`] in grains.
fn offer(
    contract: &Contract,
    mut rates: Vec<Option<i64>>,
    services: &Names,
    flat: &FlatInstance,
    path: &str,
) -> Result<Offer> {
    let at = |key: &'static str| move |error: Error| error.at_path(format!("{path}.{key}"));
    let included = by_service(&contract.included, services, (path, "included"), not_negative)?;
    let cap = contract.cap.map(not_negative).transpose().map_err(at("cap"))?;
    let [setup, fee] = [(); 2].map(|()| rates.pop().flatten().unwrap_or(0));
    let mut offer = Offer {
        fee,
        setup,
        max: copies(contract.max).map_err(at("max"))?,
        // One copy's room for all usage is no limit.
        cap: cap.filter(|&cap| cap < flat.peak()),
        included: included.iter().zip(&flat.usage).map(|(units, &usage)| units.unwrap_or(0).min(usage)).collect(),
        rates,
    };
    if offer.max == Contract::UNLIMITED {
        offer.max = flat.useful_copies(&offer);
        check_limit("copies that a contract without a maximum may need", offer.max, MAX_COPIES).map_err(at("max"))?;
    }
    let allowance = offer.included.iter().map(|&units| i128::from(units) * i128::from(offer.max)).max();
    check_limit("units included with all copies", allowance.unwrap_or(0), MAX_TOTAL_UNITS).map_err(at("max"))?;
    Ok(offer)
}

fn by_service<T: Copy, U: Clone>(
    entries: &[(String, T)],
    services: &Names,
    (path, key): (&str, &str),
    check: impl Fn(T) -> Result<U>,
) -> Result<Vec<Option<U>>> {
    let mut values = vec![None; services.len()];
    for (name, value) in entries {
        let mut enter =
            || values[services.find(name)?].replace(check(*value)?).map_or(Ok(()), |_| Err(Error::given_twice(name)));
        enter().map_err(|error| error.at_path(format!("{path}.{key}.{name}")))?;
    }
    Ok(values)
}

struct RuleNames<'a> {
    services: &'a [Service],
    service_names: &'a Names,
    contract_names: &'a Names,
    unit_places: u32,
}

impl RuleNames<'_> {
    fn rule(&self, rule: &Rule, path: &str) -> Result<CountRule> {
        Ok(match rule {
            Rule::TotalAtMost(most) => {
                let most = not_negative(*most).map_err(|error| error.at_path(format!("{path}.total_at_most")))?;
                CountRule::TotalAtMost(most.min(MAX_COPIES * MAX_CONTRACTS as i64))
            }
            Rule::AllDifferent(names) => {
                let find = |(i, name): (usize, &String)| {
                    let found = if names[..i].contains(name) {
                        Err(Error::given_twice(name))
                    } else {
                        self.contract_names.find(name)
                    };
                    found.map_err(|error| error.at_path(format!("{path}.all_different[{i}]")))
                };
                CountRule::AllDifferent(names.iter().enumerate().map(find).collect::<Result<_>>()?)
            }
            Rule::IfThen(cause, effect) => CountRule::Implies(
                self.test(cause, &format!("{path}.if"))?,
                self.test(effect, &format!("{path}.then"))?,
            ),
        })
    }

    fn test(&self, condition: &Condition, path: &str) -> Result<Test> {
        let wanted = limits(condition).map_err(|error| error.at_path(path))?;
        match &condition.subject {
            Subject::Contract(name) => (self.contract_names.find(name))
                .map(|contract| Test::Count(contract, wanted))
                .map_err(|error| error.at_path(format!("{path}.contract"))),
            Subject::Service(name) => (self.service_names.find(name))
                .map(|service| Test::Constant(condition.admits(self.services[service].usage, self.unit_places)))
                .map_err(|error| error.at_path(format!("{path}.service"))),
        }
    }
}
