//! Rules as a table. The first column is `total`; or `if`, with `then` on the next row; or `all different`,
//! with `and` on the next rows.

use tautline_io::csv::{Columns, Row, Writer};
use tautline_io::{Error, ErrorKind, Labels, Result, did_you_mean, quoted};

use super::whole;
use crate::{Condition, Rule, Subject, validate};

const HEADINGS: [&str; 5] = ["rule", "contract", "service", "at_least", "at_most"];
const KINDS: [&str; 5] = ["total", "all different", "and", "if", "then"];

pub(super) fn parse(text: &str, services: &Labels, contracts: &Labels) -> Result<Vec<Rule>> {
    let table = Columns::required(&HEADINGS[..1])
        .optional(&HEADINGS[1..])
        .alias("at_least", "min")
        .alias("at_most", "max")
        .parse(text)?;
    let (mut rules, mut rows) = (Vec::new(), table.rows());
    while let Some(row) = rows.next() {
        match kind(&row)? {
            "total" => {
                only(&row, "at_most")?;
                rules.push(Rule::TotalAtMost(whole(row.cell("at_most"), validate::not_negative)?));
            }
            kind @ ("all different" | "and") => {
                only(&row, "contract")?;
                let name = contracts.known(row.cell("contract"))?.to_owned();
                match (kind, rules.last_mut()) {
                    ("and", Some(Rule::AllDifferent(names))) if names.contains(&name) => {
                        return Err(row.cell("contract").locate(Error::given_twice(&name)));
                    }
                    ("and", Some(Rule::AllDifferent(names))) => names.push(name),
                    ("and", _) => return Err(row.cell("rule").error(r#""and" must follow "all different""#)),
                    _ => rules.push(Rule::AllDifferent(vec![name])),
                }
            }
            "if" => match rows.next() {
                Some(next) if kind(&next)? == "then" => {
                    let cause = condition(&row, services, contracts)?;
                    rules.push(Rule::IfThen(cause, condition(&next, services, contracts)?));
                }
                _ => return Err(row.cell("rule").error(r#""if" needs "then" on the next row"#)),
            },
            _ => return Err(row.cell("rule").error(r#""then" must follow "if""#)),
        }
    }
    // Most likely each row of one rule was given the same kind.
    match rules.iter().find(|rule| matches!(rule, Rule::AllDifferent(names) if names.len() < 2)) {
        Some(rule) => {
            Err(Error::invalid(format!(r#"{rule} has one contract; name the others on rows with the rule "and""#)))
        }
        None => Ok(rules),
    }
}

fn kind(row: &Row) -> Result<&'static str> {
    let cell = row.cell("rule");
    let written = cell.name()?.to_lowercase().replace(['_', '-'], " ");
    KINDS.into_iter().find(|kind| *kind == written).ok_or_else(|| {
        let hint = Some(did_you_mean(&written, KINDS)).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| format!("; the rules are: {}", KINDS.join(", ")));
        cell.locate(Error::new(ErrorKind::Unknown, format!("unknown rule {}{hint}", quoted(cell.text()))))
    })
}

/// Refuses a value in a column that this kind of rule does not read.
fn only(row: &Row, wanted: &str) -> Result<()> {
    match HEADINGS[1..].iter().filter(|heading| **heading != wanted).find_map(|heading| row.cell(heading).filled()) {
        Some(cell) => Err(cell.error(format!("this rule takes only {wanted}"))),
        None => Ok(()),
    }
}

fn condition(row: &Row, services: &Labels, contracts: &Labels) -> Result<Condition> {
    let subject = match (row.cell("contract").filled(), row.cell("service").filled()) {
        (Some(cell), None) => Subject::Contract(contracts.known(cell)?.to_owned()),
        (None, Some(cell)) => Subject::Service(services.known(cell)?.to_owned()),
        _ => return Err(row.cell("rule").error("a condition names either a contract or a service")),
    };
    let limit = |heading| row.cell(heading).filled().map(|cell| whole(cell, validate::not_negative)).transpose();
    let condition = Condition { subject, at_least: limit("at_least")?, at_most: limit("at_most")? };
    validate::limits(&condition).map_err(|error| row.cell("rule").locate(error))?;
    Ok(condition)
}

pub(super) fn write(rules: &[Rule]) -> String {
    let mut table = Writer::new(&HEADINGS);
    let mut row = |kind: &str, contract: &str, service: &str, least: Option<i64>, most: Option<i64>| {
        table.text(kind).text(contract).text(service).number_or_blank(least).number_or_blank(most).end_row();
    };
    for rule in rules {
        match rule {
            Rule::TotalAtMost(most) => row("total", "", "", None, Some(*most)),
            // With fewer than two contracts it says nothing.
            Rule::AllDifferent(names) if names.len() < 2 => {}
            Rule::AllDifferent(names) => {
                for (place, name) in names.iter().enumerate() {
                    row(if place == 0 { "all different" } else { "and" }, name, "", None, None);
                }
            }
            Rule::IfThen(cause, effect) => {
                for (kind, condition) in [("if", cause), ("then", effect)] {
                    match &condition.subject {
                        Subject::Contract(name) => row(kind, name, "", condition.at_least, condition.at_most),
                        Subject::Service(name) => row(kind, "", name, condition.at_least, condition.at_most),
                    }
                }
            }
        }
    }
    table.finish()
}
