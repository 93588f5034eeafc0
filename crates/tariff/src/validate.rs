//! Checks the parts of an instance and turns them into flat arrays. Errors carry the JSON path.

use std::sync::Arc;

use tautline_io::{Error, ErrorKind, Names, Result, check_limit, quoted};

use crate::market::{CountRule, Market, Offer, Test};
use crate::{Condition, Contract, Instance, InstanceBuilder, Money, Rule, Service, Subject};

pub(crate) const MAX_SERVICES: usize = 100_000;
pub(crate) const MAX_CONTRACTS: usize = 1_000;
const MAX_PAIRS: usize = 2_000_000;
const MAX_RULES: usize = 10_000;
/// Units times copies fits 63 bits.
const MAX_UNITS: i64 = 1_000_000_000_000;
const MAX_COPIES: i64 = 1_000_000;
/// Of any price, and of the dearest plan.
const MAX_MONEY: Money = Money::from_ten_thousandths(100_000_000_000_000_000);

pub(crate) fn instance(parts: InstanceBuilder) -> Result<Instance> {
    let InstanceBuilder { services, contracts, rules } = parts;
    size(services.len(), contracts.len())?;
    check_limit("rules", rules.len(), MAX_RULES)?;
    let (mut service_names, mut contract_names) = (Names::new("service"), Names::new("contract"));
    for (i, service) in services.iter().enumerate() {
        service_names.insert(&service.name).map_err(|error| error.at_path(format!("services[{i}].name")))?;
        units(service.usage).map_err(|error| error.at_path(format!("services[{i}].usage")))?;
    }
    let usage: Vec<i64> = services.iter().map(|service| service.usage).collect();
    let mut offers = Vec::new();
    for (i, contract) in contracts.iter().enumerate() {
        contract_names.insert(&contract.name).map_err(|error| error.at_path(format!("contracts[{i}].name")))?;
        offers.push(offer(contract, &service_names, &usage, &format!("contracts[{i}]"))?);
    }
    let names = RuleNames { services: &services, service_names: &service_names, contract_names: &contract_names };
    let count_rules = rules.iter().enumerate().map(|(i, rule)| names.rule(rule, &format!("rules[{i}]")));
    let mut market = Market { usage, offers, rules: count_rules.collect::<Result<_>>()? };
    if market.dearest_bill() > MAX_MONEY.ten_thousandths() {
        let cause = format!(
            "all copies of all contracts, with all usage at its dearest rate, cost more than the limit of {MAX_MONEY}"
        );
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    let grain = Money::from_ten_thousandths(divide_by_grain(&mut market));
    let (services, contracts, service_names) = (services.into(), contracts.into(), service_names.into());
    Ok(Instance { services, contracts, rules, service_names, contract_names, market: Arc::new(market), grain })
}

pub(crate) fn size(services: usize, contracts: usize) -> Result<()> {
    check_limit("services", services, MAX_SERVICES)?;
    check_limit("contracts", contracts, MAX_CONTRACTS)?;
    check_limit("pairs of contract and service", contracts * services, MAX_PAIRS)
}

pub(crate) fn not_negative(number: i64) -> Result<i64> {
    if number < 0 { Err(Error::invalid(format!("{number} is negative"))) } else { Ok(number) }
}

pub(crate) fn units(units: i64) -> Result<i64> {
    check_limit("units", units, MAX_UNITS).and(not_negative(units))
}

pub(crate) fn copies(copies: i64) -> Result<i64> {
    check_limit("copies", copies, MAX_COPIES).and(not_negative(copies))
}

pub(crate) fn price(price: Money) -> Result<Money> {
    match price {
        _ if price < Money::ZERO => Err(Error::invalid(format!("{price} is negative"))),
        _ if price > MAX_MONEY => {
            Err(Error::new(ErrorKind::TooLarge, format!("{price} is above the limit of {MAX_MONEY}")))
        }
        _ => Ok(price),
    }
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

pub(crate) fn given_twice(name: &str) -> Error {
    Error::new(ErrorKind::Duplicate, format!("{} is given twice", quoted(name)))
}

fn offer(contract: &Contract, services: &Names, usage: &[i64], path: &str) -> Result<Offer> {
    let at = |key: &'static str| move |error: Error| error.at_path(format!("{path}.{key}"));
    let included = by_service(&contract.included, services, (path, "included"), not_negative)?;
    let rates = by_service(&contract.rates, services, (path, "rates"), |rate| price(rate).map(Money::ten_thousandths))?;
    let cap = contract.cap.map(not_negative).transpose().map_err(at("cap"))?;
    Ok(Offer {
        fee: price(contract.fee).map_err(at("fee"))?.ten_thousandths(),
        setup: price(contract.setup).map_err(at("setup"))?.ten_thousandths(),
        max: copies(contract.max).map_err(at("max"))?,
        // One copy's room for all usage is no limit.
        cap: cap.filter(|&cap| cap < usage.iter().sum()),
        included: included.iter().zip(usage).map(|(units, &usage)| units.unwrap_or(0).min(usage)).collect(),
        rates,
    })
}

fn by_service<T: Copy>(
    entries: &[(String, T)],
    services: &Names,
    (path, key): (&str, &str),
    check: impl Fn(T) -> Result<i64>,
) -> Result<Vec<Option<i64>>> {
    let mut values = vec![None; services.len()];
    for (name, value) in entries {
        let mut enter =
            || values[services.find(name)?].replace(check(*value)?).map_or(Ok(()), |_| Err(given_twice(name)));
        enter().map_err(|error| error.at_path(format!("{path}.{key}.{name}")))?;
    }
    Ok(values)
}

struct RuleNames<'a> {
    services: &'a [Service],
    service_names: &'a Names,
    contract_names: &'a Names,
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
                    let found =
                        if names[..i].contains(name) { Err(given_twice(name)) } else { self.contract_names.find(name) };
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
                .map(|service| Test::Constant(condition.admits(self.services[service].usage)))
                .map_err(|error| error.at_path(format!("{path}.service"))),
        }
    }
}

/// Divides all prices by their greatest common divisor, so that a bound can be rounded up to the next bill.
fn divide_by_grain(market: &mut Market) -> i64 {
    fn prices(market: &mut Market) -> impl Iterator<Item = &mut i64> {
        let offers = market.offers.iter_mut();
        offers.flat_map(|offer| offer.rates.iter_mut().flatten().chain([&mut offer.fee, &mut offer.setup]))
    }
    fn gcd(a: i64, b: i64) -> i64 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let grain = prices(market).fold(0, |grain, price| gcd(*price, grain)).max(1);
    prices(market).for_each(|price| *price /= grain);
    grain
}
