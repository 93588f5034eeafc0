//! Reading and writing instances and plans.

mod json;
mod offers_csv;
mod plan_csv;
mod rules_csv;
mod usage_csv;

use std::path::Path;

use tautline_io::csv::Cell;
use tautline_io::{Decimal, Tables, is_table, read, read_table};

use crate::{Bill, Error, Instance, InstanceBuilder, Money, Plan, Service, Violation, units, validate};

const TABLES: [&str; 3] = ["usage", "offers", "rules"];

impl Instance {
    /// Reads a JSON file, or a folder or a workbook with the tables `usage`, `offers` and, if there are rules, `rules`.
    pub fn read(path: impl AsRef<Path>) -> Result<Instance, Error> {
        let path = path.as_ref();
        let is_tables = path.is_dir() || is_table(path);
        Ok(if is_tables { read_tables(&Tables::open(path, &TABLES)?)? } else { read(path, json::parse_instance)? })
    }

    /// Reads an instance from tables of any name.
    pub fn read_csv(
        usage: impl AsRef<Path>,
        offers: impl AsRef<Path>,
        rules: Option<&Path>,
    ) -> Result<Instance, Error> {
        let paths = [Some(usage.as_ref()), Some(offers.as_ref()), rules];
        Ok(read_tables(&Tables::of_files(TABLES.into_iter().zip(paths)))?)
    }

    /// Reads an instance from the text of its tables.
    pub fn from_csv(usage: &str, offers: &str, rules: Option<&str>) -> Result<Instance, Error> {
        Ok(read_tables(&Tables::of_texts(TABLES.into_iter().zip([Some(usage), Some(offers), rules])))?)
    }

    /// The name and the text of each file of a folder that [`read`](Self::read) takes.
    pub fn to_csv(&self) -> Vec<(&'static str, String)> {
        let stated = self.averaged.as_deref().unwrap_or(self);
        vec![
            ("usage.csv", usage_csv::write(stated)),
            ("offers.csv", offers_csv::write(stated)),
            ("rules.csv", rules_csv::write(&self.rules)),
        ]
    }

    /// Reads an instance from JSON text.
    pub fn from_json(text: &str) -> Result<Instance, Error> {
        Ok(json::parse_instance(text)?)
    }

    /// The instance as JSON text.
    pub fn to_json(&self) -> String {
        json::write_instance(self.averaged.as_deref().unwrap_or(self))
    }
}

impl Plan {
    /// Reads a plan from a table, or else from JSON.
    pub fn read(path: impl AsRef<Path>) -> Result<Plan, Error> {
        let path = path.as_ref();
        Ok(read_table(path, "plan", if is_table(path) { plan_csv::parse } else { json::parse_plan })?)
    }

    /// Reads a plan from JSON text: bare, or as the `solution` of a whole answer of the command line.
    pub fn from_json(text: &str) -> Result<Plan, Error> {
        Ok(json::parse_plan(text)?)
    }

    /// The plan as JSON text.
    pub fn to_json(&self) -> String {
        json::write_plan(self)
    }

    /// Reads a table of `contract` and `copies`, and perhaps `service` and `units`, such as
    /// [`to_csv`](Self::to_csv) writes.
    pub fn from_csv(text: &str) -> Result<Plan, Error> {
        Ok(plan_csv::parse(text)?)
    }

    /// The plan's [`Bill`] as a table, with a row for each item. The column `amount` adds up to the total.
    pub fn to_csv(&self, instance: &Instance) -> Result<String, Vec<Violation>> {
        Ok(plan_csv::write(&Bill::new(instance, self)?))
    }
}

/// The offers come first, since a row of usage that some contract names is no total.
fn read_tables(tables: &Tables) -> tautline_io::Result<Instance> {
    let offers = tables.required("offers", offers_csv::parse)?;
    let usage = tables.required("usage", |text| usage_csv::parse(text, &offers.services))?;
    let at = |table| move |error: tautline_io::Error| error.in_file(tables.source(table).unwrap_or(Path::new("")));
    let (mut names, months, contract_names) = (usage.names, usage.months, offers.contract_names.clone());
    let unit_places = units::places(usage.amounts.iter().flatten().copied().chain(offers.amounts()));
    let steps = |&own: &Decimal| units::to_steps(own, unit_places).and_then(validate::units).map_err(at("usage"));
    let amounts = usage.amounts.iter().map(|monthly| monthly.iter().map(steps).collect());
    let mut amounts: Vec<Vec<i64>> = amounts.collect::<Result<_, _>>()?;
    let contracts = offers.into_contracts(&mut names, unit_places).map_err(at("offers"))?;
    amounts.resize(names.len(), vec![0; months.len().max(1)]);
    let service = |(name, monthly): (&str, Vec<i64>)| {
        if months.is_empty() { Service::new(name, monthly[0]) } else { Service::of_months(name.into(), monthly) }
    };
    let services = names.iter().zip(amounts).map(service).collect();
    let rules = tables.optional("rules", |text| rules_csv::parse(text, &names, &contract_names))?.unwrap_or_default();
    validate::instance(InstanceBuilder { services, contracts, rules, months, unit_places }, None).map_err(at("offers"))
}

fn amount(cell: Cell) -> tautline_io::Result<Decimal> {
    match validate::not_negative(cell.decimal_or_count()?).map_err(|error| cell.locate(error))? {
        units if units.places() <= units::MOST_PLACES => Ok(units),
        units => Err(cell.error(format!("{units} has more than {} decimal places", units::MOST_PLACES))),
    }
}

/// A whole number that passes `check`.
fn whole(cell: Cell, check: fn(i64) -> tautline_io::Result<i64>) -> tautline_io::Result<i64> {
    check(cell.integer()?).map_err(|error| cell.locate(error))
}

fn price(cell: Cell) -> tautline_io::Result<Money> {
    Money::from_decimal(cell.decimal()?).and_then(validate::price).map_err(|error| cell.locate(error))
}
