//! Writing tables in which names stay text.

use std::fmt::Display;

/// Writes comma-separated rows.
///
/// A spreadsheet would run text that starts with `=`, `+`, `-` or `@` as a formula, so such text gets an apostrophe in
/// front, which [`Cell::text`](super::Cell::text) takes off again. So does text such as `n/a`, which would read as empty.
#[derive(Debug)]
pub struct Writer(csv::Writer<Vec<u8>>);

const IN_MEMORY: &str = "writing to memory cannot fail";

impl Writer {
    /// A table with this header.
    pub fn new(headings: &[&str]) -> Self {
        let mut writer = Self(csv::WriterBuilder::new().flexible(true).from_writer(Vec::new()));
        for heading in headings {
            writer.text(heading);
        }
        writer.end_row();
        writer
    }

    /// Adds a cell of text to the row.
    pub fn text(&mut self, text: &str) -> &mut Self {
        let guard = if needs_guard(text) { "'" } else { "" };
        self.0.write_field(format!("{guard}{text}")).expect(IN_MEMORY);
        self
    }

    /// Adds a number to the row.
    pub fn number(&mut self, number: impl Display) -> &mut Self {
        self.0.write_field(number.to_string()).expect(IN_MEMORY);
        self
    }

    /// Adds a number, or else an empty cell.
    pub fn number_or_blank(&mut self, number: Option<impl Display>) -> &mut Self {
        self.number(number.map_or_else(String::new, |number| number.to_string()))
    }

    /// Ends the row.
    pub fn end_row(&mut self) {
        self.0.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }

    /// The table's text. Unless it is all ASCII it starts with a byte-order mark, without which Excel garbles it.
    pub fn finish(self) -> String {
        let text = String::from_utf8(self.0.into_inner().expect(IN_MEMORY)).expect("every cell was text");
        if text.is_ascii() { text } else { format!("\u{FEFF}{text}") }
    }
}

fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'').trim();
    text.starts_with(['=', '+', '-', '@']) || !text.is_empty() && super::records::is_blank(text)
}

/// Undoes the apostrophe that [`Writer::text`] adds.
pub(super) fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
