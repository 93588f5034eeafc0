//! Tables as spreadsheets save them.
//!
//! ```
//! use tautline_io::csv::Columns;
//!
//! let text = "Price list\n\nName;Price\nbasic;1.299,50 €\n";
//! let table = Columns::required(&["name", "price"]).optional(&["note"]).parse(text)?;
//! for row in table.rows() {
//!     assert_eq!(row.cell("name").name()?, "basic");
//!     assert_eq!(row.cell("price").decimal()?.scaled(2)?, 129_950);
//!     assert!(row.cell("note").filled().is_none());
//! }
//! # Ok::<(), tautline_io::Error>(())
//! ```

mod columns;
mod heading;
mod monthly;
mod months;
mod number;
mod records;
mod table;
mod totals;
mod writer;

pub use columns::Columns;
pub use heading::{is_scale, split_keyword, split_unit};
pub use monthly::Monthly;
pub use months::is_summary;
pub use table::{Cell, Row, Table};
pub use writer::Writer;

#[cfg(test)]
mod tests;
