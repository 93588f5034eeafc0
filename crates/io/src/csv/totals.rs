//! Rows that add up others.

use super::Table;
use super::heading::words;
use super::months::is_total_word;
use crate::record::record_table;
use crate::{Error, ErrorKind, Result, notice, quoted};

/// Numbers are compared to so many decimal places.
const PLACES: u32 = 9;
/// So many rows are looked at on each side of one that is named as a total.
const FARTHEST: usize = 100_000;
/// At most so many rows are named as totals without being any.
const MOST_FALSE_NAMES: usize = 200;

/// The numbers of one row, in the columns that a total adds up.
type Numbers = Vec<Option<i128>>;

fn add(sums: &mut [i128], row: &Numbers) {
    sums.iter_mut().zip(row).for_each(|(sum, number)| *sum = sum.saturating_add(number.unwrap_or(0)));
}

/// In how many columns the row is the sum and not zero, unless it differs in one.
fn agreement(row: &Numbers, sums: &[i128]) -> usize {
    let filled = || row.iter().zip(sums).filter_map(|(number, &sum)| Some((number.as_ref().copied()?, sum)));
    if filled().all(|(number, sum)| number == sum) { filled().filter(|pair| pair.0 != 0).count() } else { 0 }
}

/// The length of a run at the start of `others` that the row adds up.
fn run_length<'a>(row: &Numbers, others: impl Iterator<Item = &'a Numbers>) -> Option<usize> {
    let mut sums = vec![0; row.len()];
    let last = others.take(FARTHEST).position(|other| {
        add(&mut sums, other);
        agreement(row, &sums) > 0
    });
    last.map(|last| last + 1)
}

impl Table {
    /// Takes out totals and subtotals, each with a [notice]. `name` is the column that names a row, and `columns` are the headings
    /// or names of those that a total adds up.
    ///
    /// A total adds up the rows next to it, and has no name or one such as `Total` or `Summe`. Whatever the names, it is an
    /// error if the values alone look like totals; `is_known` clears a name of that suspicion, or confirms it.
    pub fn drop_totals(&mut self, name: &str, columns: &[&str], is_known: impl Fn(&str) -> Option<bool>) -> Result<()> {
        let places: Vec<usize> = columns.iter().filter_map(|column| self.place_of(column)).collect();
        let number = |row: &super::Row, place: usize| row.at(place).filled()?.decimal().ok()?.scaled_wide(PLACES);
        let rows: Vec<Numbers> =
            self.rows().map(|row| places.iter().map(|&place| number(&row, place)).collect()).collect();
        let labels: Vec<(usize, String)> = self
            .rows()
            .map(|row| (row.line(), row.cell(name).filled().map_or("", |cell| cell.text()).to_owned()))
            .collect();
        let (mut is_total, mut false_names) = (vec![false; rows.len()], 0);
        for (place, (line, label)) in labels.iter().enumerate() {
            let (known, has_word) = (is_known(label), words(label).any(|word| is_total_word(&word)));
            if known == Some(true)
                || !(has_word || label.is_empty() || known == Some(false))
                || false_names > MOST_FALSE_NAMES
            {
                continue;
            }
            let is_plain =
                |other: &usize| !is_total[*other] && !words(&labels[*other].1).any(|word| is_total_word(&word));
            let above = run_length(&rows[place], (0..place).rev().filter(is_plain).map(|other| &rows[other]));
            let length = above.or_else(|| {
                run_length(&rows[place], (place + 1..rows.len()).filter(is_plain).map(|other| &rows[other]))
            });
            // One equal row is no evidence against a name that could be real.
            let is_evident = |length: usize| {
                length > 1 || words(label).all(|word| is_total_word(&word)) || has_word && is_total.contains(&true)
            };
            is_total[place] = length.is_some_and(is_evident) && (has_word || label.is_empty());
            false_names += usize::from(!is_total[place]);
            if is_total[place] {
                notice(format!("line {line} is skipped as a total"));
            } else if length.is_some() && (has_word || place == 0 || place + 1 == rows.len() || length > Some(1))
                || has_word && words(label).all(|word| is_total_word(&word)) && rows.len() > 1 && known.is_some()
            {
                return Err(looks_like_total(*line));
            } else if has_word {
                notice(format!(
                    "line {line}: {} is not the sum of other rows, so it is read as one of them",
                    quoted(label)
                ));
            }
        }
        let kept: Vec<usize> = (0..rows.len()).filter(|&place| !is_total[place]).collect();
        if kept.len() == rows.len() && labels.iter().all(|label| is_known(&label.1).is_none()) {
            refuse_unnamed_totals(&rows, &labels)?;
        }
        record_table(|table| table.rows = kept.len());
        self.keep_rows(&is_total);
        Ok(())
    }
}

fn looks_like_total(line: usize) -> Error {
    let cause = "this row looks like the total of those beside it; remove it, or move it elsewhere if it is not";
    Error::new(ErrorKind::Ambiguous, cause).at_line(line)
}

/// Refuses a table that falls into runs which each end in their sum, perhaps with a grand total, unless that may well be chance.
fn refuse_unnamed_totals(rows: &[Numbers], labels: &[(usize, String)]) -> Result<()> {
    let Some((last, others)) = rows.split_last() else { return Ok(()) };
    let (mut sums, mut all, mut ends, mut length) = (vec![0; last.len()], vec![0; last.len()], Vec::new(), 0);
    for (place, row) in rows.iter().enumerate() {
        let is_grand = place + 1 == rows.len() && length == 0 && agreement(row, &all) > 1;
        if length > 1 && agreement(row, &sums) > 1 || is_grand {
            (sums, length) = (vec![0; last.len()], 0);
            ends.push(place);
        } else {
            [&mut sums, &mut all].into_iter().for_each(|sums| add(sums, row));
            length += 1;
        }
    }
    if ends.len() > 1 && length == 0 {
        return Err(looks_like_total(labels[ends[0]].0));
    }
    let has_digits = |place: usize| labels[place].1.contains(|letter: char| letter.is_ascii_digit());
    for (place, rest) in [(others.len(), others), (0, &rows[1..])].into_iter().filter(|(_, rest)| rest.len() > 1) {
        let mut sums = vec![0; last.len()];
        rest.iter().for_each(|row| add(&mut sums, row));
        let is_unlike = !has_digits(place) && (0..rows.len()).all(|other| other == place || has_digits(other));
        match agreement(&rows[place], &sums) {
            0 | 1 => {}
            _ if is_unlike || rest.len() >= 5 => return Err(looks_like_total(labels[place].0)),
            _ => notice(format!("line {} is the sum of all other rows, and is read as one of them", labels[place].0)),
        }
    }
    Ok(())
}
