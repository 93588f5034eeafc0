//! Offers as a table: a row for each contract and service, or a row for each contract with columns such as
//! `included sms` and `rate sms`.

use std::collections::{BTreeMap, HashSet};

use tautline_io::csv::{Cell, Row, Writer};
use tautline_io::{Error, ErrorKind, Names, Result, did_you_mean, quoted};

use super::{columns, known, numbered, or_blank, price, whole};
use crate::{Contract, Instance, Money, validate};

const HEADINGS: [&str; 8] = ["contract", "fee", "setup", "max", "cap", "service", "included", "rate"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    Included,
    Rate,
}

pub(super) fn parse(text: &str, services: &Names) -> Result<(Vec<Contract>, Names)> {
    let columns = columns(&["contract", "fee", "max"]).optional(&["setup", "cap", "service", "included", "rate"]);
    let table = columns.alias("contract", "name").alias("rate", "rates").others().parse(text)?;
    let wide = table.other_headings().map(|heading| service_column(heading, services)).collect::<Result<Vec<_>>>()?;
    let (mut contracts, mut names) = (Vec::new(), Names::new("contract"));
    let (mut seen, mut current) = (HashSet::new(), None);
    for row in table.rows() {
        // A contract's name is often written only on its first row.
        let index = match (row.cell("contract").filled(), current) {
            (None, Some(index)) if row.cell("service").filled().is_some() => index,
            _ => numbered(row.cell("contract"), &mut names)?,
        };
        current = Some(index);
        if index == contracts.len() {
            contracts.push(first_row(&row)?);
        } else {
            check_repeated_terms(&row, &contracts[index])?;
        }
        let mut cells: Vec<(Term, usize, Cell)> =
            wide.iter().zip(row.others()).map(|(&(term, s), cell)| (term, s, cell)).collect();
        let long = [(Term::Included, row.cell("included")), (Term::Rate, row.cell("rate"))];
        if row.cell("service").filled().is_some() || long.iter().any(|(_, cell)| cell.filled().is_some()) {
            let service = known(row.cell("service"), services)?;
            cells.extend(long.map(|(term, cell)| (term, service, cell)));
        }
        for (term, service, cell) in cells.into_iter().filter(|entry| entry.2.filled().is_some()) {
            let name = &services[service];
            if !seen.insert((index, service, term)) {
                return Err(cell.locate(validate::given_twice(name)));
            }
            match term {
                Term::Included => contracts[index].included.push((name.into(), whole(cell, validate::not_negative)?)),
                Term::Rate => contracts[index].rates.push((name.into(), price(cell)?)),
            }
        }
    }
    Ok((contracts, names))
}

fn first_row(row: &Row) -> Result<Contract> {
    let mut contract =
        Contract::new(row.cell("contract").name()?, price(row.cell("fee"))?, whole(row.cell("max"), validate::copies)?);
    contract.setup = row.cell("setup").filled().map_or(Ok(Money::ZERO), price)?;
    contract.cap = row.cell("cap").filled().map(|cell| whole(cell, validate::not_negative)).transpose()?;
    Ok(contract)
}

/// A later row may leave the contract's own terms out, but not change them.
fn check_repeated_terms(row: &Row, contract: &Contract) -> Result<()> {
    for heading in ["fee", "setup", "max", "cap"] {
        let Some(cell) = row.cell(heading).filled() else { continue };
        let same = match heading {
            "fee" => price(cell)? == contract.fee,
            "setup" => price(cell)? == contract.setup,
            "max" => cell.integer::<i64>()? == contract.max,
            _ => Some(cell.integer()?) == contract.cap,
        };
        if !same {
            return Err(
                cell.error(format!("the {heading} of {} differs from that on its first row", quoted(&contract.name)))
            );
        }
    }
    Ok(())
}

/// Reads a heading such as `included sms`, `Rate: SMS` or `sms rate`.
fn service_column(heading: &str, services: &Names) -> Result<(Term, usize)> {
    let is_gap = |c: char| c.is_whitespace() || ":_".contains(c);
    let splits = [heading.split_once(is_gap), heading.rsplit_once(is_gap).map(|(name, word)| (word, name))];
    let readings = splits.into_iter().flatten().filter_map(|(word, name)| match word.to_lowercase().as_str() {
        "included" => Some((Term::Included, name.trim_matches(is_gap))),
        "rate" => Some((Term::Rate, name.trim_matches(is_gap))),
        _ => None,
    });
    let mut error = None;
    for (term, name) in readings {
        // Like any heading, it may be in any letter case, as long as that leaves one service.
        let lower = name.to_lowercase();
        let mut alike =
            services.iter().enumerate().filter(|(_, other)| other.to_lowercase() == lower).map(|entry| entry.0);
        match services.find(name).or_else(|unknown| alike.next().filter(|_| alike.next().is_none()).ok_or(unknown)) {
            Ok(service) => return Ok((term, service)),
            Err(unknown) => error = Some(unknown.at_path(format!("column {}", quoted(heading)))),
        }
    }
    Err(error.unwrap_or_else(|| {
        let hint = did_you_mean(&heading.to_lowercase(), HEADINGS);
        let hint = if hint.is_empty() { r#"; a service's columns are "included NAME" and "rate NAME""# } else { &hint };
        Error::new(ErrorKind::Unknown, format!("unknown column {}{hint}", quoted(heading)))
    }))
}

pub(super) fn write(instance: &Instance) -> String {
    let mut table = Writer::new(&HEADINGS);
    for contract in instance.contracts.iter() {
        let mut terms: BTreeMap<_, (Option<i64>, Option<Money>)> = BTreeMap::new();
        for (service, units) in &contract.included {
            terms.entry((instance.service_names.get(service), service)).or_default().0 = Some(*units);
        }
        for (service, rate) in &contract.rates {
            terms.entry((instance.service_names.get(service), service)).or_default().1 = Some(*rate);
        }
        table
            .text(&contract.name)
            .number(contract.fee)
            .number(contract.setup)
            .number(contract.max)
            .number(or_blank(contract.cap));
        table.text("").text("").text("").end_row();
        for ((_, service), (included, rate)) in terms {
            table.text(&contract.name).text("").text("").text("").text("");
            table.text(service).number(or_blank(included)).number(or_blank(rate)).end_row();
        }
    }
    table.finish()
}
