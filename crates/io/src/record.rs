//! Which files were read, and how they were understood.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use serde::Serialize;

/// Further notices are only counted.
const MOST_NOTICES: usize = 50;

/// How some input was understood.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// Each file that was opened.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
    /// Each table that was read.
    pub tables: Vec<TableReading>,
    /// What was skipped or assumed, each with its place.
    pub notices: Vec<String>,
    /// The currency, if some cell or heading names one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(skip)]
    unread: Vec<PathBuf>,
    #[serde(skip)]
    more_notices: usize,
}

/// How one table was understood.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TableReading {
    /// The file, with the sheet if it is a workbook.
    pub name: String,
    /// The rows that were read, without the header and any totals.
    pub rows: usize,
    /// The labels that were taken for months.
    pub months: Vec<String>,
    /// The headings of the columns that were not read.
    pub skipped_columns: Vec<String>,
}

thread_local! {
    /// One for each call of [`record_reading`] that is running.
    static READINGS: RefCell<Vec<Reading>> = const { RefCell::new(Vec::new()) };
    /// The file or sheet that is being parsed.
    static SOURCE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs `read`, and returns with its result how the readers of the problem crates understood what they read on this thread.
/// Show its notices to the user: outside this function they are lost.
///
/// ```
/// use tautline_io::{csv::Columns, record_reading};
///
/// let (table, reading) = record_reading(|| Columns::required(&["name"]).parse("name,day\nnews,Mon"));
/// assert_eq!((table?.rows().len(), &reading.tables[0].skipped_columns[..]), (1, &["day".to_owned()][..]));
/// # Ok::<(), tautline_io::Error>(())
/// ```
pub fn record_reading<T>(read: impl FnOnce() -> T) -> (T, Reading) {
    READINGS.with_borrow_mut(|readings| readings.push(Reading::default()));
    let result = read();
    let mut reading = READINGS.with_borrow_mut(Vec::pop).unwrap_or_default();
    let real = |file: &PathBuf| file.canonicalize().ok();
    for file in reading.unread.iter().filter(|&file| reading.files.iter().all(|read| real(read) != real(file))) {
        reading.notices.push(format!("{}: this table is not read", file.display()));
    }
    reading.notices.extend((reading.more_notices > 0).then(|| format!("and {} more notices", reading.more_notices)));
    (result, reading)
}

/// Runs `read`, and returns with its result each file that it opened on this thread through this crate. Every reader of the
/// problem crates does.
pub fn record_reads<T>(read: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let (result, reading) = record_reading(read);
    (result, reading.files)
}

pub(crate) fn record(change: impl FnMut(&mut Reading)) {
    READINGS.with_borrow_mut(|readings| readings.iter_mut().for_each(change));
}

/// Changes the entry of the table that was parsed last.
pub(crate) fn record_table(mut change: impl FnMut(&mut TableReading)) {
    record(|reading| reading.tables.last_mut().into_iter().for_each(&mut change));
}

pub(crate) fn record_unread(file: &Path) {
    record(|reading| {
        if reading.unread.len() < MOST_NOTICES { reading.unread.push(file.into()) } else { reading.more_notices += 1 }
    });
}

/// Tells the user of something that is skipped or assumed in the file in hand: see [`record_reading`].
pub fn notice(text: impl AsRef<str>) {
    let text = SOURCE.with_borrow(|source| {
        if source.is_empty() { text.as_ref().to_owned() } else { format!("{source}: {}", text.as_ref()) }
    });
    record(|reading| match reading.notices.len() {
        _ if reading.notices.contains(&text) => {}
        MOST_NOTICES => reading.more_notices += 1,
        _ => reading.notices.push(text.clone()),
    });
}

pub(crate) fn source() -> String {
    SOURCE.with_borrow(String::clone)
}

pub(crate) fn with_source<T>(source: &Path, parse: impl FnOnce() -> T) -> T {
    let outer = SOURCE.replace(source.display().to_string());
    let result = parse();
    SOURCE.set(outer);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read_text;

    #[test]
    fn an_outer_record_has_the_files_of_an_inner_one() {
        let ((_, inner), outer) = record_reads(|| {
            read_text("Cargo.toml").unwrap();
            record_reads(|| read_text("src/lib.rs").unwrap())
        });
        assert_eq!(inner, [Path::new("src/lib.rs")]);
        assert_eq!(outer, ["Cargo.toml", "src/lib.rs"].map(Path::new));
    }
}
