//! Splitting text into rows, with quotes as in RFC 4180.

use csv::{ReaderBuilder, StringRecord};

use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub line: usize,
    pub fields: StringRecord,
    /// The csv crate passes over this, and a title may have it.
    has_text_after_quote: bool,
}

impl Record {
    pub fn strictly(self) -> Result<Self> {
        if self.has_text_after_quote { Err(text_after_quote(self.line)) } else { Ok(self) }
    }
}

fn text_after_quote(line: usize) -> Error {
    let cause = "text follows a closing quote: a quote is never closed, or one inside a quoted value is not doubled";
    Error::new(ErrorKind::Syntax, cause).at_line(line)
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    Plain,
    Quoted,
    AfterQuote,
    AfterSpace,
}

/// Whether a row ends inside quotes, and whether it has text after a closing one. A quote in a plain value is a letter.
fn check_quotes(row: &[u8], delimiter: u8) -> (bool, bool) {
    let (mut place, mut has_text) = (Place::Start, false);
    for &byte in row {
        place = match (place, byte) {
            (Place::Quoted, b'"') => Place::AfterQuote,
            (Place::Quoted, _) | (Place::Start | Place::AfterQuote, b'"') => Place::Quoted,
            _ if byte == delimiter || byte == b'\n' || byte == b'\r' => Place::Start,
            (Place::AfterQuote | Place::AfterSpace, b' ' | b'\t') => Place::AfterSpace,
            _ => {
                has_text |= matches!(place, Place::AfterQuote | Place::AfterSpace);
                Place::Plain
            }
        };
    }
    (place == Place::Quoted, has_text)
}

/// The rows that are not empty.
pub(super) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Record>> {
    let bytes = text.as_bytes();
    let mut reader = ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    std::iter::from_fn(move || {
        loop {
            let (mut fields, start) = (StringRecord::new(), reader.position().clone());
            match reader.read_record(&mut fields) {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => return Some(Err(Error::new(ErrorKind::Syntax, error.to_string()))),
            }
            let span = &bytes[start.byte() as usize..reader.position().byte() as usize];
            let line = start.line() as usize
                + span.iter().take_while(|byte| byte.is_ascii_whitespace()).filter(|&&byte| byte == b'\n').count();
            let (is_open, has_text_after_quote) = check_quotes(span, delimiter);
            if is_open {
                return Some(Err(Error::new(ErrorKind::Syntax, "a quote is never closed").at_line(line)));
            } else if has_text_after_quote && fields.as_slice().contains('\n') {
                return Some(Err(text_after_quote(line)));
            } else if !fields.iter().all(|field| field.trim().is_empty() || fields.len() > 1 && is_blank(field.trim()))
            {
                return Some(Ok(Record { line, fields, has_text_after_quote }));
            }
        }
    })
}

/// Whether a cell is empty, or says that it is.
pub(super) fn is_blank(text: &str) -> bool {
    ["", "-", "--", "–", "—", "n/a", "n.a.", "n.a"].iter().any(|blank| blank.eq_ignore_ascii_case(text))
}
