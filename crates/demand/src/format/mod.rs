//! Instances as JSON, `.col` and tables; plans as JSON and CSV.

mod col;
mod csv;
mod json;

use std::path::Path;

use tautline_io::{Tables, extension, is_table, read, read_table};

use crate::{Error, Instance, Plan};

fn is_json(path: &Path, text: &str) -> bool {
    extension(path) == "json" || text.trim_start().starts_with(['{', '['])
}

impl Instance {
    /// Reads a JSON or `.col` file, or a folder or a workbook with the tables `cells` and `links`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.is_dir() || is_table(path) {
            return Ok(
                csv::read_instance(&Tables::open(path, &["cells", "links"])?).map_err(|error| error.in_file(path))?
            );
        }
        Ok(read(path, |text| if is_json(path, text) { json::read_instance(text) } else { col::read(text) })?)
    }

    /// Reads the JSON format.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(json::read_instance(text)?)
    }

    /// Reads the `.col` format; the cells are named from `1`.
    pub fn from_col(text: &str) -> Result<Self, Error> {
        Ok(col::read(text)?)
    }

    /// Writes the JSON format.
    pub fn to_json(&self) -> String {
        json::write_instance(self)
    }

    /// Writes the `.col` format, which numbers the cells and has no place for their names.
    pub fn to_col(&self) -> String {
        col::write(self)
    }
}

impl Plan {
    /// Reads a JSON file or a table.
    pub fn read(instance: &Instance, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let parse = |text: &str| (if is_json(path, text) { json::read_plan } else { csv::read })(instance, text);
        Ok(read_table(path, "plan", parse)?)
    }

    /// Reads `{"frequencies": {"cell": [1, 3]}}`, bare or inside an answer of `tautline demand solve`.
    pub fn from_json(instance: &Instance, text: &str) -> Result<Self, Error> {
        Ok(json::read_plan(instance, text)?)
    }

    /// Reads a table with the columns `cell` and `frequency`.
    pub fn from_csv(instance: &Instance, text: &str) -> Result<Self, Error> {
        Ok(csv::read(instance, text)?)
    }

    /// Writes what [`from_json`](Self::from_json) reads.
    pub fn to_json(&self, instance: &Instance) -> String {
        json::write_plan(instance, self)
    }

    /// Writes what [`from_csv`](Self::from_csv) reads.
    pub fn to_csv(&self, instance: &Instance) -> String {
        csv::write(instance, self)
    }
}
