//! A table for the report and for the terminal.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

use super::{COLUMNS, Escaped};

/// A column of text is broken into lines no narrower than this.
const NARROWEST: usize = 10;

/// Rows of text. Columns of numbers are aligned to the right. It prints as plain text.
pub struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
    left_out: usize,
}

impl Table {
    pub fn new(headings: &[impl AsRef<str>]) -> Self {
        Self {
            headings: headings.iter().map(|heading| heading.as_ref().into()).collect(),
            rows: Vec::new(),
            left_out: 0,
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        let mut row: Vec<String> = cells.into_iter().map(|cell| cell.to_string()).collect();
        row.resize(self.headings.len(), String::new());
        self.rows.push(row);
    }

    /// Keeps the first `rows`, and says how many more there are.
    pub fn first(mut self, rows: usize) -> Self {
        self.left_out += self.rows.len().saturating_sub(rows);
        self.rows.truncate(rows);
        self
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row[index].as_str())
    }

    fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |cell: &str| cell.chars().all(|c| c.is_ascii_digit() || "+-−.,%".contains(c));
        let is_numeric = |i| self.column(i).all(|cell| is_number(cell.trim_end_matches(" %")));
        // The first column names the row, even when the names are numbers.
        (0..self.headings.len()).map(|i| i > 0 && is_numeric(i)).collect()
    }

    pub(super) fn to_html(&self) -> String {
        let numeric = self.numeric_columns();
        let row = |tag: &str, cells: &[String]| {
            let cells = cells.iter().zip(&numeric).map(|(cell, &numeric)| {
                format!("<{tag}{}>{}</{tag}>", if numeric { " class=\"number\"" } else { "" }, Escaped(cell))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let mut body: String = self.rows.iter().map(|cells| row("td", cells)).collect();
        if self.left_out > 0 {
            body += &format!("<tr><td colspan=\"{}\">… and {} more</td></tr>", numeric.len(), self.left_out);
        }
        format!("<table><thead>{}</thead><tbody>{body}</tbody></table>", row("th", &self.headings))
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numeric = self.numeric_columns();
        let width = |(i, heading): (usize, &String)| self.column(i).map(str::width).fold(heading.width(), usize::max);
        let mut widths: Vec<usize> =
            self.headings.iter().enumerate().map(|column| width(column).clamp(1, COLUMNS)).collect();
        let least: Vec<usize> = (0..widths.len())
            .map(
                |i| if numeric[i] { self.column(i).map(str::width).fold(NARROWEST / 2, usize::max) } else { NARROWEST },
            )
            .collect();
        while widths.iter().map(|width| width + 2).sum::<usize>() > COLUMNS + 2
            && let Some(widest) = (0..widths.len()).filter(|&i| widths[i] > least[i]).max_by_key(|&i| widths[i])
        {
            widths[widest] -= 1;
        }
        for row in std::iter::once(&self.headings).chain(&self.rows) {
            let lines: Vec<_> = row.iter().zip(&widths).map(|(cell, &width)| textwrap::wrap(cell, width)).collect();
            for line in 0..lines.iter().map(Vec::len).max().unwrap_or(0) {
                let cells = lines.iter().zip(&widths).zip(&numeric).map(|((lines, width), &numeric)| {
                    let cell = lines.get(line).map_or("", |text| text);
                    let padding = " ".repeat(width.saturating_sub(cell.width()));
                    if numeric { format!("{padding}{cell}  ") } else { format!("{cell}{padding}  ") }
                });
                writeln!(f, "{}", cells.collect::<String>().trim_end())?;
            }
        }
        if self.left_out > 0 {
            writeln!(f, "… and {} more", self.left_out)?;
        }
        Ok(())
    }
}
