//! Tables, and the COST 259 file formats (Eisenblätter 1998) with the syntax that those two share.

pub(crate) mod assignment;
pub(crate) mod plan_table;
pub(crate) mod scenario;
pub(crate) mod tables;

use std::fmt::{self, Display};

use tautline_io::{Cursor, Error, ErrorKind, Result, Token, did_you_mean, quoted};

const PUNCTUATION: &str = "{}(),;|";

/// A cursor that has read the `FORMAT` section of a file of type `kind`.
fn open<'a>(text: &'a str, kind: &str) -> Result<Cursor<'a>> {
    let mut cursor = Cursor::new(text).comments("#").punctuation(PUNCTUATION);
    section(&mut cursor, "FORMAT")?;
    fields(&mut cursor, &["TYPE", "VERSION"], |cursor, field, _| {
        let value = cursor.word("a value")?;
        match field {
            "TYPE" if !value.text().eq_ignore_ascii_case(kind) => Err(value.expected(&format!("the type {kind}"))),
            "VERSION" if value.real("a version")? != 1.0 => Err(unsupported(value, "only version 1.0 is supported")),
            _ => Ok(()),
        }
    })?;
    Ok(cursor)
}

/// Reads a section's keyword and its opening brace.
fn section<'a>(cursor: &mut Cursor<'a>, keyword: &str) -> Result<Token<'a>> {
    let what = format!("the section {keyword}");
    let token = cursor.word(&what)?;
    if !token.text().eq_ignore_ascii_case(keyword) {
        return Err(token.expected(&what));
    }
    cursor.expect(b'{')?;
    Ok(token)
}

/// Reads named fields up to the closing brace, each at most once. `value` reads from a field's name to its `;`.
#[inline]
fn fields<'a>(
    cursor: &mut Cursor<'a>,
    known: &[&'static str],
    mut value: impl FnMut(&mut Cursor<'a>, &'static str, Token<'a>) -> Result<()>,
) -> Result<()> {
    let mut seen = 0_u32;
    while !cursor.eat(b'}') {
        let token = cursor.word("a field or \"}\"")?;
        let Some(index) = known.iter().position(|field| field.eq_ignore_ascii_case(token.text())) else {
            let hint = did_you_mean(token.text(), known.iter().copied());
            let cause = format!("unknown field {}{hint}", quoted(token.text()));
            return Err(token.locate(Error::new(ErrorKind::Unknown, cause)));
        };
        if seen & 1 << index != 0 {
            return Err(token.locate(Error::new(ErrorKind::Duplicate, format!("{} is given twice", known[index]))));
        }
        seen |= 1 << index;
        value(cursor, known[index], token)?;
        cursor.expect(b';')?;
    }
    Ok(())
}

/// Reads a word, or any text between bars.
#[inline]
fn name<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Token<'a>> {
    if cursor.eat(b'|') { cursor.until('|') } else { cursor.word(what) }
}

fn unsupported(token: Token, cause: impl Into<String>) -> Error {
    token.locate(Error::new(ErrorKind::Unsupported, cause))
}

/// Writes a name so that [`name`] reads it back.
struct Name<'a>(&'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let needs_bars = |c: char| c.is_whitespace() || c.is_control() || c == '#' || PUNCTUATION.contains(c);
        if self.0.contains(needs_bars) { write!(f, "|{}|", self.0) } else { f.write_str(self.0) }
    }
}
