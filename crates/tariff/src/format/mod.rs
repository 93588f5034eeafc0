//! Reading and writing instances and plans.

mod json;
mod offers_csv;
mod plan_csv;
mod rules_csv;
mod usage_csv;

use std::path::Path;

use tautline_io::csv::Cell;
use tautline_io::{Decimal, Names, Spellings, Tables, is_table, read, read_table};

use crate::{Bill, Contract, Error, Instance, InstanceBuilder, Money, Plan, Service, Violation, units, validate};

const TABLES: [&str; 3] = ["usage", "offers", "rules"];

impl Instance {
    /// Reads a JSON file, or a folder or a workbook with the tables `usage`, `offers` and, if there are rules, `rules`.
    pub fn read(path: impl AsRef<Path>) -> Result<Instance, Error> {
        let path = path.as_ref();
        Ok(if path.is_dir() || is_table(path) {
            read_tables(&Tables::open(path, &TABLES)?)?
        } else {
            read(path, json::parse_instance)?
        })
    }

    /// Reads an instance from tables of any name.
    pub fn read_csv(
        usage: impl AsRef<Path>,
        offers: impl AsRef<Path>,
        rules: Option<&Path>,
    ) -> Result<Instance, Error> {
        Ok(read_tables(&Tables::of_files(TABLES.into_iter().zip([
            Some(usage.as_ref()),
            Some(offers.as_ref()),
            rules,
        ])))?)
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
    let in_offers = |error: tautline_io::Error| error.in_file(tables.source("offers").unwrap_or(Path::new("")));
    let amounts = usage.amounts.iter().flatten().copied().chain(offers.amounts());
    let unit_places = units::places(amounts);
    let service = |(name, monthly): (&str, &Vec<Decimal>)| {
        let steps = monthly
            .iter()
            .map(|&own| units::to_steps(own, unit_places).and_then(validate::units))
            .collect::<Result<_, _>>()?;
        let service = Service::of_months(name.into(), steps);
        Ok(if usage.months.is_empty() { Service { monthly: Vec::new(), ..service } } else { service })
    };
    let services =
        usage.services.names.iter().zip(&usage.amounts).map(service).collect::<tautline_io::Result<Vec<_>>>();
    let mut services = services.map_err(|error| error.in_file(tables.source("usage").unwrap_or(Path::new(""))))?;
    let (mut names, contract_names) = (usage.services, offers.contract_names.clone());
    let contracts: Vec<Contract> = offers.into_contracts(&mut names, unit_places).map_err(in_offers)?;
    services.extend(
        names
            .names
            .iter()
            .skip(services.len())
            .map(|name| Service::of_months(name.into(), vec![0; usage.months.len()])),
    );
    let rules = tables.optional("rules", |text| rules_csv::parse(text, &names, &contract_names))?.unwrap_or_default();
    validate::instance(InstanceBuilder { services, contracts, rules, months: usage.months, unit_places })
        .map_err(in_offers)
}

/// Names in which letter case and spaces do not count.
#[derive(Clone)]
struct Labels {
    names: Names,
    spellings: Spellings,
}

impl Labels {
    fn new(noun: &'static str) -> Self {
        Self { names: Names::new(noun), spellings: Spellings::default() }
    }

    /// The number of a name, which is added if it is new.
    fn number(&mut self, name: &str) -> tautline_io::Result<usize> {
        let name = self.spellings.unify(name);
        self.names.get(name).map_or_else(|| self.names.insert(name), Ok)
    }

    fn of_cell(&mut self, cell: Cell) -> tautline_io::Result<usize> {
        self.number(cell.name()?).map_err(|error| cell.locate(error))
    }

    fn get(&self, name: &str) -> Option<usize> {
        self.names.get(self.spellings.get(name)?)
    }

    /// The name in a cell, as it was first spelt.
    fn known(&self, cell: Cell) -> tautline_io::Result<String> {
        let number = self.get(cell.name()?).map_or_else(|| self.names.find(cell.text()), Ok);
        Ok(self.names[number.map_err(|error| cell.locate(error))?].to_owned())
    }
}

fn amount(cell: Cell) -> tautline_io::Result<Decimal> {
    units::amount(cell.decimal_or_count()?).map_err(|error| cell.locate(error))
}

/// A whole number that passes `check`.
fn whole(cell: Cell, check: fn(i64) -> tautline_io::Result<i64>) -> tautline_io::Result<i64> {
    check(cell.integer()?).map_err(|error| cell.locate(error))
}

fn price(cell: Cell) -> tautline_io::Result<Money> {
    Money::from_decimal(cell.decimal()?).and_then(validate::price).map_err(|error| cell.locate(error))
}

fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}
