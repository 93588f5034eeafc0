//! Input as people save it, shared by the Tautline problem crates.
//!
//! [`read`] decodes a file and hands its text to a parser built from [`json`], [`csv`] or a [`Cursor`]. Whatever goes
//! wrong is one [`Error`] that names the file, the place and the cause. [`Tables`] finds tables in a folder or a workbook, and
//! [`record_reading`] tells what a reader skipped.
//!
//! ```
//! use tautline_io::{Names, json};
//!
//! let mut cells = Names::new("cell");
//! cells.insert("north")?;
//! let error = json::parse_with(r#"["north", "nroth"]"#, |names: Vec<String>| {
//!     let find = |(i, name): (usize, &String)| cells.find(name).map_err(|e| e.at_path(format!("[{i}]")));
//!     names.iter().enumerate().map(find).collect::<Result<Vec<_>, _>>()
//! })
//! .unwrap_err();
//! assert_eq!(error.cause(), r#"unknown cell "nroth"; did you mean "north"?"#);
//! assert_eq!(error.line(), Some(1));
//! # Ok::<(), tautline_io::Error>(())
//! ```

pub mod csv;
mod cursor;
mod decimal;
mod error;
pub mod json;
mod labels;
mod names;
mod record;
mod tables;
mod text;
mod workbook;

pub use cursor::{Cursor, Token};
pub use decimal::Decimal;
pub use error::{Error, ErrorKind, Result, check_limit};
pub use labels::Labels;
pub use names::{Names, Spellings, did_you_mean, quoted};
pub use record::{Reading, TableReading, notice, record_reading, record_reads};
pub use tables::{Tables, is_table, read_table};
pub use text::{MAX_FILE_BYTES, decode, extension, read, read_text};
pub use workbook::{MAX_UNPACKED_BYTES, sheets};
