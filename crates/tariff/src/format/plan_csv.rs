//! The bill as a table, and the plan that such a table shows.

use std::collections::HashSet;

use tautline_io::csv::{Columns, Writer};
use tautline_io::{Error, Names, Result, check_limit};

use crate::{Bill, Plan, units, validate};

const HEADINGS: [&str; 8] = ["contract", "item", "copies", "service", "units", "extra", "price", "amount"];

pub(super) fn write(bill: &Bill) -> String {
    let mut table = Writer::new(&HEADINGS);
    for part in &bill.contracts {
        table.text(&part.contract).text("fee").number(part.copies).text("").text("").text("");
        table.number(part.fee).number(part.fees()).end_row();
        table.text(&part.contract).text("setup").text("").text("").text("").text("");
        table.number(part.setup).number(part.setup).end_row();
        for line in &part.services {
            let [all, extra] = [line.units, line.extra].map(|steps| units::from_steps(steps, line.unit_places));
            table.text(&part.contract).text("usage").text("").text(&line.service).number(all).number(extra);
            table.number_or_blank(line.rate).number(line.charge()).end_row();
        }
    }
    table.finish()
}

/// The columns that only follow from the plan are not read.
pub(super) fn parse(text: &str) -> Result<Plan> {
    let columns =
        Columns::required(&["contract", "copies"]).optional(&["item", "service", "units", "extra", "price", "amount"]);
    let mut table = columns.alias("copies", "count").parse(text)?;
    table.drop_totals("contract", &["copies", "amount"], |name| {
        (!name.is_empty() && !tautline_io::csv::is_summary(name)).then_some(true)
    })?;
    let (mut plan, mut contracts, mut seen, mut amounts) =
        (Plan::new(), Names::new("contract"), HashSet::new(), Vec::new());
    for row in table.rows() {
        let contract = row.cell("contract").name()?;
        let index = contracts.get(contract).map_or_else(|| contracts.insert(contract), Ok)?;
        size(contracts.len())?;
        let is_usage = row.cell("service").filled().or(row.cell("units").filled()).is_some();
        match row.cell("copies").filled() {
            Some(copies) if !seen.insert((index, None)) => return Err(copies.locate(Error::given_twice(contract))),
            Some(copies) => plan = plan.sign(contract, copies.integer()?),
            None if is_usage || row.cell("item").filled().is_some() || seen.contains(&(index, None)) => {}
            None => return Err(row.cell("copies").error("the copies are missing; write 0 if there are none")),
        }
        if is_usage {
            let service = row.cell("service").name()?;
            if !seen.insert((index, Some(service))) {
                return Err(row.cell("service").locate(Error::given_twice(service)));
            }
            amounts.push((contract.to_owned(), service.to_owned(), row.cell("units").decimal_or_count()?));
        }
    }
    plan.carrying(amounts)
}

pub(super) fn size(contracts: usize) -> Result<()> {
    check_limit("contracts", contracts, validate::MAX_CONTRACTS)
}
