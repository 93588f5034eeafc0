//! Usage as a table: a row for each service with a column for each month, or a row for each service and month.

use std::collections::{BTreeMap, HashMap};

use tautline_io::csv::{self, Cell, Columns, Table, Writer, is_summary, split_unit};
use tautline_io::{Decimal, Error, ErrorKind, Result, did_you_mean, notice, quoted};

use super::{Labels, amount};
use crate::{Instance, units, validate};

/// A column with one of these words in its heading is no usage.
const NOT_USAGE: &str = "id code no nr number row pos year jahr année año anno price rate cost costs fee share change \
    budget forecast note notes remark remarks comment comments description";

pub(super) struct Usage {
    pub services: Labels,
    /// None if there is only one usage.
    pub months: Vec<String>,
    /// For each service and month.
    pub amounts: Vec<Vec<Decimal>>,
}

pub(super) fn parse(text: &str, offered: &Labels) -> Result<Usage> {
    let mut table = Columns::required(&["service"])
        .optional(&["usage", "month", "year"])
        .alias("service", "name")
        .others()
        .parse(text)?;
    let is_long = table.has("usage") && !has_months(&table) || table.has("month");
    let mut months = if is_long { table.skip(|_| true).map(|()| Vec::new())? } else { month_columns(&mut table)? };
    if table.has("year") && !table.has("month") {
        notice(r#"the column "year" is skipped"#);
    }
    if months.is_empty() && !table.has("usage") {
        return Err(Error::invalid(r#"there is no column "usage", nor one for each month"#));
    }
    let summed = if months.is_empty() { vec!["usage"] } else { months.iter().map(String::as_str).collect() };
    table.drop_totals("service", &summed, |name| Some(offered.get(name).is_some()))?;
    let mut row_months = Vec::new();
    if table.has("month") {
        (months, row_months) = month_rows(&table)?;
    }
    let (mut services, mut given) = (Labels::new("service"), BTreeMap::new());
    for (place, row) in table.rows().enumerate() {
        let service = services.of_cell(row.cell("service"))?;
        validate::size(service + 1, 0).and(validate::check_months(service + 1, months.len()))?;
        let cells: Vec<(usize, Cell)> = match row_months.get(place) {
            Some(None) => Vec::new(),
            Some(&Some(month)) => vec![(month, row.cell("usage"))],
            None if months.is_empty() => vec![(0, row.cell("usage"))],
            None => row.others().enumerate().collect(),
        };
        for (month, cell) in cells {
            let cell = cell.filled().ok_or_else(|| cell.error("the usage is missing; write 0 if there was none"))?;
            if given.insert((service, month), amount(cell)?).is_some() {
                return Err(row.cell("service").locate(validate::given_twice(&services.names[service])));
            }
        }
    }
    let count = months.len().max(1);
    if given.len() < services.names.len() * count {
        notice("a service without a row for some month is taken as not used then");
    }
    let row = |service| (0..count).map(|month| given.get(&(service, month)).copied().unwrap_or_default()).collect();
    table.note_months(&months);
    Ok(Usage {
        amounts: (0..services.names.len()).map(row).collect(),
        services,
        months: if count > 1 { months } else { Vec::new() },
    })
}

fn has_word(heading: &str, list: &str) -> bool {
    heading
        .to_lowercase()
        .split(|letter: char| !letter.is_alphanumeric())
        .any(|word| list.split(' ').any(|listed| listed == word))
}

fn month_keys(headings: &[String]) -> Vec<Option<Vec<u32>>> {
    let plain: Vec<&str> = headings.iter().map(|heading| heading.split(['(', '[']).next().unwrap_or(heading)).collect();
    csv::months(&plain)
        .into_iter()
        .zip(headings)
        .map(|(key, heading)| key.filter(|_| !has_word(heading, NOT_USAGE)))
        .collect()
}

fn has_months(table: &Table) -> bool {
    month_keys(&table.other_headings().map(Into::into).collect::<Vec<_>>()).iter().any(Option::is_some)
}

fn ambiguous(cause: String) -> Error {
    Error::new(ErrorKind::Ambiguous, cause)
}

/// Leaves among the other columns only those of months, and returns their headings.
fn month_columns(table: &mut Table) -> Result<Vec<String>> {
    if table.has("usage") {
        return Err(ambiguous(
            r#"there is a column "usage" beside those of months; remove one or the other"#.to_owned(),
        ));
    }
    let headings: Vec<String> = table.other_headings().map(Into::into).collect();
    let keys = month_keys(&headings);
    validate::check_months(table.rows().len(), headings.len())?;
    let number = |cell: Cell| cell.decimal_or_count().ok().and_then(|number| number.scaled_wide(12));
    let rows: Vec<Vec<Option<i128>>> = table.rows().map(|row| row.others().map(number).collect()).collect();
    let is_month: Vec<bool> = keys.iter().map(Option::is_some).collect();
    let is_open = |&column: &usize| !is_month[column] && !is_no_month(&headings[column], column, &rows, &is_month);
    let open: Vec<usize> = (0..headings.len()).filter(is_open).collect();
    let months: Vec<String> = match (is_month.contains(&true), &open[..]) {
        (true, []) => {
            (0..headings.len()).filter(|&column| is_month[column]).map(|column| headings[column].clone()).collect()
        }
        (false, []) if headings.len() == 1 && is_summary(&headings[0]) => headings.clone(),
        (false, []) => Vec::new(),
        (false, &[only]) => vec![headings[only].clone()],
        (_, &[first, ..]) => {
            let (heading, hint) = (quoted(&headings[first]), did_you_mean(&headings[first], ["usage", "month"]));
            return Err(ambiguous(format!(
                "the column {heading} does not look like a month, and is not averaged: name it as one, such as 2026-07, or remove it{hint}"
            )));
        }
    };
    if let ([only], false) = (&months[..], is_month.contains(&true)) {
        notice(format!("the column {} is taken as the usage of one month", quoted(only)));
    }
    let mut seen = HashMap::new();
    if let Some((first, again)) =
        keys.iter().zip(&headings).find_map(|(key, heading)| Some((seen.insert(key.as_ref()?, heading)?, heading)))
    {
        return Err(ambiguous(format!("the columns {} and {} are of the same month", quoted(first), quoted(again))));
    }
    table.skip_surely(|heading| months.iter().all(|month| month != heading));
    for (heading, (_, unit)) in months
        .iter()
        .filter_map(|heading| Some((heading, split_unit(heading).filter(|_| heading.ends_with([')', ']']))?)))
    {
        table.accept_unit(heading, unit)?;
    }
    Ok(months)
}

/// Whether a column is plainly something else: text, row numbers, years, or the sum or the mean of the months before it or of all.
fn is_no_month(heading: &str, column: usize, rows: &[Vec<Option<i128>>], is_month: &[bool]) -> bool {
    const ONE: i128 = 1_000_000_000_000;
    let values = || rows.iter().filter_map(|row| row[column]);
    let is_year =
        is_month.contains(&true) && values().all(|value| value % ONE == 0 && (1990..=2100).contains(&(value / ONE)));
    let counts_rows = (is_month.contains(&true) || is_month.len() > 1)
        && rows.len() > 1
        && values().zip(1..).all(|(value, number)| value == number * ONE);
    let months: Vec<usize> = (0..is_month.len()).filter(|&other| is_month[other]).collect();
    let before = months.partition_point(|&other| other < column);
    let sums_up = |run: &[usize]| {
        let fits = |row: &Vec<Option<i128>>, divisor: i128| {
            let total = run.iter().filter_map(|&month| row[month]).fold(0, i128::saturating_add);
            row[column].is_none_or(|value| value.saturating_mul(divisor).abs_diff(total) <= (ONE * divisor / 2) as u128)
        };
        run.len() > 1 && [1, run.len() as i128].into_iter().any(|divisor| rows.iter().all(|row| fits(row, divisor)))
    };
    let is_named = is_summary(heading) || has_word(heading, NOT_USAGE) || heading == "#";
    values().next().is_none()
        || is_named
        || is_year
        || counts_rows
        || sums_up(&months)
        || (0..before).rev().take(12).any(|first| sums_up(&months[first..before]))
}

/// The months in the order in which they come, and the month of each row, unless that is a total.
fn month_rows(table: &Table) -> Result<(Vec<String>, Vec<Option<usize>>)> {
    let (mut labels, mut label_of) = (Labels::new("month"), Vec::new());
    for row in table.rows() {
        let month =
            row.cell("month").filled().ok_or_else(|| row.cell("month").error("the month is missing"))?.name()?;
        label_of.push(
            labels.number(
                &row.cell("year").filled().map_or(month.to_owned(), |year| format!("{month} {}", year.text())),
            )?,
        );
        validate::check_months(1, labels.names.len())?;
    }
    let labels: Vec<&str> = labels.names.iter().collect();
    let (keys, mut months, mut numbers) = (csv::months(&labels), Vec::new(), HashMap::new());
    let mut month_of = Vec::new();
    for (label, key) in labels.iter().zip(&keys) {
        if is_summary(label) {
            notice(format!("the rows of {} are skipped, since that is no month", quoted(label)));
        } else if key.is_none() && keys.iter().any(Option::is_some) {
            return Err(ambiguous(format!("{} does not look like a month, as the others do", quoted(label))));
        }
        month_of.push((!is_summary(label)).then(|| {
            let month = *numbers.entry(key.clone().ok_or(label)).or_insert(months.len());
            months.extend((month == months.len()).then(|| (*label).to_owned()));
            month
        }));
    }
    Ok((months, label_of.into_iter().map(|label| month_of[label]).collect()))
}

pub(super) fn write(instance: &Instance) -> String {
    let is_monthly = !instance.months.is_empty();
    let mut table = Writer::new(if is_monthly { &["service", "month", "usage"] } else { &["service", "usage"] });
    let shown = |steps: i64| units::from_steps(steps, instance.unit_places);
    for service in instance.services.iter() {
        instance
            .months
            .iter()
            .zip(&service.monthly)
            .for_each(|(month, &usage)| table.text(&service.name).text(month).number(shown(usage)).end_row());
        if !is_monthly {
            table.text(&service.name).number(shown(service.usage)).end_row();
        }
    }
    table.finish()
}
