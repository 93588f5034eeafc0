//! A plan as a table with a row for each TRX.

use std::collections::BTreeMap;

use tautline_io::csv::{Columns, Writer};
use tautline_io::{Names, Result, check_limit, quoted};

use crate::{Instance, Plan, Trx, limits};

/// The last two are there only beside an earlier plan.
const COLUMNS: [&str; 9] = ["cell", "site", "sector", "trx", "role", "channel", "fixed", "before", "changed"];

/// Without a column `trx` a cell's rows count in order, the one with the role BCCH first.
pub(crate) fn parse(text: &str) -> Result<Plan> {
    let table =
        Columns::required(&["cell", "channel"]).optional(&[&COLUMNS[1..5], &COLUMNS[6..]].concat()).parse(text)?;
    let (mut ids, mut cells) = (Names::new("cell"), Vec::<BTreeMap<usize, Trx>>::new());
    for row in table.rows() {
        let (id, role) = (row.cell("cell").name()?, row.cell("role"));
        let cell = ids.get(id).map_or_else(|| ids.insert(id), Ok)?;
        cells.resize_with(ids.len(), BTreeMap::new);
        let (is_bcch, after_last) =
            (role.text().eq_ignore_ascii_case("BCCH"), cells[cell].last_key_value().map_or(0, |(last, _)| last + 1));
        let number = match table.has("trx") {
            true => row.cell("trx").integer()?,
            false if is_bcch => 0,
            false => after_last.max(usize::from(role.filled().is_some())),
        };
        check_limit("TRXs in a cell", number, limits::DEMAND - 1).map_err(|error| row.cell("trx").locate(error))?;
        if role.filled().is_some() && (is_bcch != (number == 0) || !is_bcch && !role.text().eq_ignore_ascii_case("TCH"))
        {
            return Err(role.error("TRX 0 is the BCCH, and the others are TCHs"));
        }
        let trx = match (
            row.cell("channel").filled().map(|channel| channel.integer()).transpose()?,
            row.cell("fixed").flag()?,
        ) {
            (None, true) => return Err(row.cell("fixed").error("a TRX without a channel cannot be fixed")),
            (None, false) => Trx::Unassigned,
            (Some(channel), true) => Trx::Fixed(channel),
            (Some(channel), false) => Trx::Changeable(channel),
        };
        if cells[cell].insert(number, trx).is_some() {
            return Err(row.cell("cell").error(format!("TRX {number} of cell {} is given twice", quoted(id))));
        }
    }
    let counts = || cells.iter().map(|trxs| trxs.last_key_value().map_or(0, |(last, _)| last + 1));
    check_limit("TRXs", counts().sum(), limits::TRXS)?;
    if table.has("trx") && !cells.is_empty() && cells.iter().all(|trxs| !trxs.contains_key(&0)) {
        return Err(tautline_io::Error::invalid("no cell has a TRX 0: TRXs are counted from 0, the BCCH"));
    }
    let mut plan = Plan::new();
    for ((id, trxs), count) in ids.iter().zip(&cells).zip(counts()) {
        plan.set(id, (0..count).map(|number| trxs.get(&number).copied().unwrap_or(Trx::Unassigned)));
    }
    Ok(plan)
}

pub(crate) fn write(plan: &Plan, instance: &Instance, earlier: Option<&Plan>) -> String {
    let mut table = Writer::new(&COLUMNS[..if earlier.is_some() { 9 } else { 7 }]);
    let (channel, flag) = (
        |trx: Trx| trx.channel().map_or_else(String::new, |channel| channel.to_string()),
        |holds| if holds { "yes" } else { "no" },
    );
    for (cell, index) in instance.cells().iter().flat_map(|cell| (0..cell.demand).map(move |index| (cell, index))) {
        let trx = plan.trx(&cell.id, index);
        table.text(&cell.id).text(&cell.site).number(cell.sector).number(index).text(if index == 0 {
            "BCCH"
        } else {
            "TCH"
        });
        table.number(channel(trx)).text(flag(matches!(trx, Trx::Fixed(_))));
        if let Some(before) = earlier.map(|earlier| earlier.trx(&cell.id, index)) {
            table.number(channel(before)).text(flag(before.channel() != trx.channel()));
        }
        table.end_row();
    }
    table.finish()
}
