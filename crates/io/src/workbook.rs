//! The sheets of an xlsx workbook, as the text of tables.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};
use zip::ZipArchive;

use crate::{Error, ErrorKind, Result};

/// The most that a workbook may unpack to, and the most text that its sheets may make: 128 MiB.
pub const MAX_UNPACKED_BYTES: u64 = 128 << 20;
const MOST_SHEETS: usize = 1000;

fn damaged(cause: impl Display) -> Error {
    Error::new(ErrorKind::Syntax, format!("this is no xlsx workbook, or it is damaged or locked: {cause}"))
}

fn too_large() -> Error {
    Error::new(
        ErrorKind::TooLarge,
        format!("the workbook unpacks to more than the limit of {} MiB", MAX_UNPACKED_BYTES >> 20),
    )
}

/// The name of each sheet that is not empty, with its cells as text for [`Columns::parse`](crate::csv::Columns::parse). Each row is
/// a line. A formula gives the value that was saved with it, and a number has at most 15 digits, as in a spreadsheet.
pub fn sheets(workbook: &[u8]) -> Result<Vec<(String, String)>> {
    check_size(workbook)?;
    let (mut book, mut sheets, mut room) =
        (Xlsx::new(Cursor::new(workbook)).map_err(damaged)?, Vec::new(), MAX_UNPACKED_BYTES as usize);
    let listed = book.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let names: Vec<String> = listed.map(|sheet| sheet.name.clone()).collect();
    crate::check_limit("sheets", names.len(), MOST_SHEETS)?;
    for name in names {
        let (mut cells, mut text, mut at) = (book.worksheet_cells_reader(&name).map_err(damaged)?, String::new(), None);
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = shown(&cell.value, cell.formula.is_some());
            // Sheets may share their cells, so empty ones count too.
            room = room.checked_sub(8 + value.len()).ok_or_else(too_large)?;
            if value.is_empty() {
                continue;
            } else if at >= Some(cell.pos) {
                return Err(damaged("its cells are out of order"));
            }
            let (row, column) = at.replace(cell.pos).unwrap_or_default();
            let (lines, tabs) =
                ((cell.pos.0 - row) as usize, (cell.pos.1 - if cell.pos.0 == row { column } else { 0 }) as usize);
            room = room.checked_sub(lines + tabs).ok_or_else(too_large)?;
            _ = write!(
                text,
                "{}{}\"{}\"",
                "\n".repeat(lines),
                "\t".repeat(tabs),
                value.replace('"', "\"\"").replace(['\n', '\r'], " ")
            );
        }
        sheets.extend((!text.is_empty()).then(|| (name, format!("{SHEET_MARK}{text}"))));
    }
    Ok(sheets)
}

/// Starts the text of a sheet, whose delimiter is then known to be the tab. No decoded file starts with it.
pub(crate) const SHEET_MARK: &str = "\u{FEFF}\u{FEFF}";

/// The sizes that an archive states are checked first, and then whether they are true.
fn check_size(workbook: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(workbook)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED_BYTES.into()) {
        return Err(too_large());
    }
    (0..archive.len()).try_fold(MAX_UNPACKED_BYTES, |room, index| {
        let size = io::copy(&mut archive.by_index(index).map_err(damaged)?.take(room + 1), &mut io::sink())
            .map_err(damaged)?;
        room.checked_sub(size).ok_or_else(too_large)
    })?;
    Ok(())
}

fn shown(value: &DataRef, has_formula: bool) -> String {
    match value {
        DataRef::Empty if has_formula => "#NOT-CALCULATED!".to_owned(),
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            let text = format!("{number:.14e}").parse().unwrap_or(*number).to_string();
            // With three decimals the point could be taken for a thousands separator.
            if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) if !(0.0..3e6).contains(&moment.as_f64()) => "#DATE!".to_owned(),
        DataRef::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            let seconds = (moment.as_f64() * 86_400.0).round() as u64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::Error(error) => error.to_string(),
    }
}
