//! A network as tables of cells and links, and a plan as a table with one row for each frequency.

use tautline_io::csv::{Cell, Columns, Writer};
use tautline_io::{Names, Result, Spellings, Tables};

use crate::{Instance, Plan};

const COLUMNS: [&str; 2] = ["cell", "frequency"];

pub(super) fn read_instance(tables: &Tables) -> Result<Instance> {
    let (mut names, mut spellings) = (Names::new("cell"), Spellings::default());
    let builder = tables.required("cells", |text| {
        let mut table = Columns::required(&["cell", "demand", "spacing"]).alias("cell", "name").parse(text)?;
        table.drop_totals("cell", &["demand"], |_| None)?;
        table.rows().try_fold(Instance::builder(), |builder, row| {
            let cell = names
                .insert(spellings.unify(row.cell("cell").name()?))
                .map_err(|error| row.cell("cell").locate(error))?;
            Ok(builder.cell(&names[cell], row.cell("demand").integer()?, row.cell("spacing").integer()?))
        })
    })?;
    let mut known =
        |cell: Cell| Ok(&names[names.find(spellings.unify(cell.name()?)).map_err(|error| cell.locate(error))?]);
    let builder = tables.required("links", |text| {
        Columns::required(&["from", "to", "distance"]).parse(text)?.rows().try_fold(builder, |builder, row| {
            Ok(builder.link(known(row.cell("from"))?, known(row.cell("to"))?, row.cell("distance").integer()?))
        })
    })?;
    builder.validate()
}

pub(super) fn read(instance: &Instance, text: &str) -> Result<Plan> {
    let mut frequencies = vec![Vec::new(); instance.cells().len()];
    for row in Columns::required(&COLUMNS).parse(text)?.rows() {
        let name = row.cell("cell");
        let cell = instance.names.find(name.name()?).map_err(|error| name.locate(error))?;
        frequencies[cell].push(row.cell("frequency").integer()?);
    }
    Ok(Plan::new(frequencies))
}

pub(super) fn write(instance: &Instance, plan: &Plan) -> String {
    let mut writer = Writer::new(&COLUMNS);
    for (cell, name) in instance.names.iter().enumerate() {
        for frequency in plan.frequencies(cell) {
            writer.text(name).number(frequency).end_row();
        }
    }
    writer.finish()
}
