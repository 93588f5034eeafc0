//! Offers as a table: a row for each contract and service, or a row for each contract with columns such as
//! `included sms` and `rate sms`.

use std::collections::{BTreeMap, HashSet};

use tautline_io::csv::{Cell, Columns, Row, Writer, is_scale, split_keyword, split_unit};
use tautline_io::{Decimal, Error, ErrorKind, Labels, Result, notice, quoted};

use super::{amount, price, whole};
use crate::{Contract, Instance, Money, units, validate};

const HEADINGS: [&str; 8] = ["contract", "fee", "setup", "max", "cap", "service", "included", "rate"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    Included,
    Rate,
}

/// A contract's own terms.
#[derive(Clone, Copy, PartialEq)]
struct Terms {
    fee: Money,
    setup: Money,
    max: i64,
    cap: Option<Decimal>,
}

/// The table as it stands, before the usage is known.
pub(super) struct Offers {
    pub contract_names: Labels,
    pub services: Labels,
    /// Where each service is first named.
    places: Vec<(usize, String)>,
    terms: Vec<Terms>,
    /// Each with its contract and its service.
    included: Vec<(usize, usize, Decimal)>,
    rates: Vec<(usize, usize, Money)>,
}

pub(super) fn parse(text: &str) -> Result<Offers> {
    let columns =
        Columns::required(&HEADINGS[..2]).optional(&HEADINGS[2..]).alias("contract", "name").alias("rate", "rates");
    let mut table = columns.alias("max", "maximum").alias("max", "max copies").others().parse(text)?;
    let (contract_names, services) = (Labels::new("contract"), Labels::new("service"));
    let (places, terms, included, rates) = Default::default();
    let (mut offers, mut wide) = (Offers { contract_names, services, places, terms, included, rates }, Vec::new());
    for heading in table.other_headings() {
        if let Some((term, name)) = split_keyword(heading, &HEADINGS[6..])? {
            wide.push(([Term::Included, Term::Rate][term], offers.service(name, 0, heading)?));
        }
    }
    table.skip(|heading| split_keyword(heading, &HEADINGS[6..]) == Ok(None))?;
    if !table.has("max") {
        notice(r#"there is no column "max", so no contract has a maximum"#);
    }
    let (mut seen, mut current) = (HashSet::new(), None);
    for row in table.rows() {
        // A contract's name is often written only on its first row.
        let contract = match (row.cell("contract").filled(), current) {
            (None, Some(contract)) if row.cell("service").filled().is_some() => contract,
            _ => offers.contract_names.of_cell(row.cell("contract"))?,
        };
        current = Some(contract);
        offers.read_terms(&row, contract)?;
        let mut cells: Vec<(Term, usize, Cell)> =
            wide.iter().zip(row.others()).map(|(&(term, service), cell)| (term, service, cell)).collect();
        let long = [(Term::Included, row.cell("included")), (Term::Rate, row.cell("rate"))];
        if row.cell("service").filled().is_some() || long.iter().any(|(_, cell)| cell.filled().is_some()) {
            let service = offers.service(row.cell("service").name()?, row.line(), row.cell("service").heading())?;
            cells.extend(long.map(|(term, cell)| (term, service, cell)));
        }
        for (term, service, cell) in cells.into_iter().filter(|entry| entry.2.filled().is_some()) {
            match term {
                _ if !seen.insert((contract, service, term)) => {
                    return Err(cell.locate(Error::given_twice(&offers.services[service])));
                }
                Term::Included if cell.is_unlimited() => {
                    offers.included.push((contract, service, Contract::UNLIMITED.into()))
                }
                Term::Included => offers.included.push((contract, service, amount(cell)?)),
                Term::Rate => {
                    let rate = Money::rate_from_decimal(cell.decimal()?).and_then(validate::price);
                    offers.rates.push((contract, service, rate.map_err(|error| cell.locate(error))?));
                }
            }
        }
    }
    Ok(offers)
}

impl Offers {
    fn service(&mut self, name: &str, line: usize, heading: &str) -> Result<usize> {
        let service = self.services.number(name)?;
        self.places.extend((service == self.places.len()).then(|| (line, heading.to_owned())));
        validate::size(self.places.len(), 0).map(|()| service)
    }

    /// A later row may leave the contract's own terms out, but not change them.
    fn read_terms(&mut self, row: &Row, contract: usize) -> Result<()> {
        validate::size(0, contract + 1)?;
        let first = self.terms.get(contract).copied();
        let mut own =
            first.unwrap_or(Terms { fee: Money::ZERO, setup: Money::ZERO, max: Contract::UNLIMITED, cap: None });
        for heading in ["fee", "setup", "max", "cap"] {
            let cell = row.cell(heading);
            if cell.filled().is_none() && (heading != "fee" || first.is_some()) {
                continue;
            }
            match heading {
                "fee" => own.fee = price(cell)?,
                "setup" => own.setup = price(cell)?,
                "max" if cell.is_unlimited() => own.max = Contract::UNLIMITED,
                "max" => own.max = whole(cell, validate::copies)?,
                _ => own.cap = (!cell.is_unlimited()).then(|| amount(cell)).transpose()?,
            }
            if first.is_some_and(|first| first != own) {
                let name = quoted(&self.contract_names[contract]);
                return Err(cell.error(format!("the {heading} of {name} differs from that on its first row")));
            }
        }
        self.terms.extend(first.is_none().then_some(own));
        Ok(())
    }

    pub fn amounts(&self) -> impl Iterator<Item = Decimal> {
        self.terms.iter().filter_map(|terms| terms.cap).chain(self.included.iter().map(|entry| entry.2))
    }

    /// Adds to `used` the services that are only offered.
    pub fn into_contracts(self, used: &mut Labels, places: u32) -> Result<Vec<Contract>> {
        let mut names = Vec::new();
        for (name, (line, heading)) in self.services.iter().zip(&self.places) {
            let fault = |kind, cause: String| {
                let error = Error::new(kind, cause).at_path(format!("column {}", quoted(heading)));
                Err(if *line > 0 { error.at_line(*line) } else { error })
            };
            let parts = split_unit(name).filter(|_| *line == 0 && used.get(name).is_none());
            let (name, unit) = parts.filter(|parts| used.get(parts.0).is_some()).unwrap_or((name, ""));
            if is_scale(unit) {
                return fault(ErrorKind::Ambiguous, "this unit would change the numbers; convert them".to_owned());
            } else if used.get(name).is_none() {
                // A service that nobody offers may be what an unknown one was meant to be.
                let hint = used.suggest(name, |other| self.services.get(other).is_none());
                if !hint.is_empty() {
                    return fault(ErrorKind::Unknown, format!("unknown service {}{hint}", quoted(name)));
                }
                notice(format!("the service {} is offered, and has no usage", quoted(name)));
            }
            let service = used.number(name)?;
            names.push(used[service].to_owned());
        }
        let contract = |(name, terms): (&str, &Terms)| {
            let cap = terms.cap.map(|cap| units::to_steps(cap, places)).transpose()?;
            Ok(Contract { cap, ..Contract::new(name, terms.fee, terms.max).setup(terms.setup) })
        };
        let mut contracts: Vec<Contract> =
            self.contract_names.iter().zip(&self.terms).map(contract).collect::<Result<_>>()?;
        for (contract, service, amount) in self.included {
            contracts[contract].included.push((names[service].clone(), units::to_steps(amount, places)?));
        }
        for (contract, service, rate) in self.rates {
            contracts[contract].rates.push((names[service].clone(), rate));
        }
        Ok(contracts)
    }
}

pub(super) fn write(instance: &Instance) -> String {
    let mut table = Writer::new(&HEADINGS);
    let shown = |steps: i64, places| {
        if steps == Contract::UNLIMITED { "unlimited".to_owned() } else { units::from_steps(steps, places).to_string() }
    };
    let units = |steps: Option<i64>| steps.map(|steps| shown(steps, instance.unit_places));
    for contract in instance.contracts.iter() {
        let mut terms: BTreeMap<_, (Option<i64>, Option<Money>)> = BTreeMap::new();
        for (service, units) in &contract.included {
            terms.entry((instance.service_names.get(service), service)).or_default().0 = Some(*units);
        }
        for (service, rate) in &contract.rates {
            terms.entry((instance.service_names.get(service), service)).or_default().1 = Some(*rate);
        }
        table.text(&contract.name).number(contract.fee).number(contract.setup).number(shown(contract.max, 0));
        table.number_or_blank(units(contract.cap)).text("").text("").text("").end_row();
        for ((_, service), (included, rate)) in terms {
            table.text(&contract.name).text("").text("").text("").text("");
            table.text(service).number_or_blank(units(included)).number_or_blank(rate).end_row();
        }
    }
    table.finish()
}
