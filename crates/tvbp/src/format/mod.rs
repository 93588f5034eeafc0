//! Reading and writing instances and plans.

mod csv;
mod json;
mod tables;

use std::path::Path;

use tautline_io::{is_table, read, read_table};

use crate::{Error, Instance, Plan};

impl Instance {
    /// Reads a JSON file, a workbook, or a folder of tables. One of the folder's tables stands for the folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(if path.is_dir() || is_table(path) {
            tables::read_instance(path)?
        } else {
            read(path, json::parse_instance)?
        })
    }
}

impl Plan {
    /// Reads a table or a JSON file, by its extension.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(read_table(path, "plan", if is_table(path) { csv::parse_plan } else { json::parse_plan })?)
    }
}
