//! How the input was understood, for the terminal and the report.

use tautline_io::{Reading, TableReading};

use super::console;
use crate::report::{Page, Table};

fn listed(labels: &[String]) -> String {
    match labels {
        [first, .., last] if labels.len() > 12 => format!("{first} to {last}"),
        _ => labels.join(", "),
    }
}

/// A line for each table and each notice.
pub fn summary(reading: &Reading) -> String {
    let line = |TableReading { name, rows, months, skipped_columns, .. }: &TableReading| {
        let months = (!months.is_empty()).then(|| format!("; months: {}", listed(months)));
        let skipped = (!skipped_columns.is_empty()).then(|| format!("; skipped: {}", skipped_columns.join(", ")));
        format!(
            "read {name}: {rows} row{}{}{}\n",
            if *rows == 1 { "" } else { "s" },
            months.unwrap_or_default(),
            skipped.unwrap_or_default()
        )
    };
    reading.tables.iter().map(line).chain(reading.notices.iter().map(|notice| format!("note: {notice}\n"))).collect()
}

/// For output that a program reads, and a person may not.
pub fn warn(reading: &Reading) {
    reading.notices.iter().for_each(|notice| console::note(&format!("note: {notice}")));
}

/// `None` if there is nothing to say.
pub fn to_json(reading: &Reading) -> Option<String> {
    serde_json::to_string(reading).ok().filter(|_| !reading.tables.is_empty() || !reading.notices.is_empty())
}

pub fn report(reading: &Reading, page: &mut Page) {
    page.section("How the input was read");
    let mut table = Table::new(&["table", "rows", "months", "skipped columns"]);
    for own in &reading.tables {
        table.row([own.name.clone(), own.rows.to_string(), listed(&own.months), own.skipped_columns.join(", ")]);
    }
    if reading.tables.is_empty() {
        page.list(reading.files.iter().map(|file| file.display()))
    } else {
        page.table(&table)
    };
    match &reading.notices[..] {
        [] => page.paragraph("There are no notices."),
        notices => page.list(notices),
    };
}
