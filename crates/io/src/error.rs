//! The error of every reader.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// The result of reading input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing is wrong with the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused the file.
    Io(std::io::ErrorKind),
    /// The bytes are not text in a supported encoding.
    Encoding,
    /// The text does not follow its format.
    Syntax,
    /// The text can be read in two ways.
    Ambiguous,
    /// A key, column or name is not known.
    Unknown,
    /// A key, column or name is given twice.
    Duplicate,
    /// A value is well formed but makes no sense.
    Invalid,
    /// The format has this feature, and the reader does not.
    Unsupported,
    /// The input is past a stated limit.
    TooLarge,
}

/// Bad input: its cause and as much of its place as is known.
///
/// It prints as `file:line:column: path: cause`. The place is filled in on the way up, and the first, most precise
/// value of each part stays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
    path: Option<String>,
}

impl Error {
    /// An error without a place yet.
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), file: None, line: None, column: None, path: None }))
    }

    /// An error of the kind [`ErrorKind::Invalid`].
    pub fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// An error of the kind [`ErrorKind::Duplicate`] about `name`.
    pub fn given_twice(name: &str) -> Self {
        Self::new(ErrorKind::Duplicate, format!("{} is given twice", crate::quoted(name)))
    }

    /// The operating system's refusal of `file`.
    pub fn io(file: impl AsRef<Path>, error: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string()).in_file(file)
    }

    /// Names the file.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the line, counted from 1.
    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Names the line and the column, both counted from 1.
    #[must_use]
    pub fn at(mut self, line: usize, column: usize) -> Self {
        if self.0.line.is_none() {
            (self.0.line, self.0.column) = (Some(line), Some(column));
        }
        self
    }

    /// Names the line and the column of the byte at `offset` in `text`.
    #[must_use]
    pub fn at_offset(self, text: &str, offset: usize) -> Self {
        let before = &text.as_bytes()[..offset.min(text.len())];
        let line = before.iter().filter(|&&byte| byte == b'\n').count();
        let starts_character = |byte: &&u8| **byte & 0xC0 != 0x80;
        let column = before.iter().rev().take_while(|&&byte| byte != b'\n').filter(starts_character).count();
        self.at(line + 1, column + 1)
    }

    /// Names the place in the data, such as `cells[3].name`.
    #[must_use]
    pub fn at_path(mut self, path: impl Into<String>) -> Self {
        self.0.path.get_or_insert_with(|| path.into());
        self
    }

    /// What sort of thing is wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The file, if the input came from one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// The place in the data: a JSON path or a CSV column.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file().map(Path::display), self.line(), self.column()) {
            (Some(file), Some(line), Some(column)) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), Some(line), None) => write!(f, "{file}:{line}: ")?,
            (Some(file), None, _) => write!(f, "{file}: ")?,
            (None, Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (None, Some(line), None) => write!(f, "line {line}: ")?,
            (None, None, _) => {}
        }
        if let Some(path) = self.path() {
            write!(f, "{path}: ")?;
        }
        f.write_str(self.cause())
    }
}

impl std::error::Error for Error {}

/// Refuses a `count` of `things` above `limit`. Call it before allocating for them.
pub fn check_limit<N: PartialOrd + Display>(things: &str, count: N, limit: N) -> Result<()> {
    if count > limit {
        return Err(Error::new(ErrorKind::TooLarge, format!("too many {things}: {count}, and the limit is {limit}")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_place_stays_and_columns_count_characters() {
        let error = Error::invalid("no").at_offset("a\néé x", 7).at(9, 9).at_path("p").in_file("f").in_file("g");
        assert_eq!(error.to_string(), "f:2:4: p: no");
    }
}
