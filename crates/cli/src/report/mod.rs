//! Self-contained HTML reports. Every method takes plain text and escapes it, so users' names stay text.

mod chart;
mod money;
mod page;
mod svg;
mod table;

use std::fmt::{self, Display, Write};

pub use chart::{Moment, search_chart};
pub use money::Currency;
pub use page::Page;
pub use svg::{Scale, Svg};
pub use table::Table;

/// Colours with a meaning, which follow the reader's light or dark theme.
pub mod colour {
    pub const INK: &str = "var(--ink)";
    pub const MUTED: &str = "var(--muted)";
    pub const GRID: &str = "var(--grid)";
    pub const PAPER: &str = "var(--paper)";
    pub const ACCENT: &str = "var(--accent)";
    pub const GOOD: &str = "var(--good)";
    pub const WARN: &str = "var(--warn)";
    pub const BAD: &str = "var(--bad)";

    /// From pale yellow at 0 to deep red at 1.
    pub fn heat(share: f64) -> String {
        let share = share.clamp(0.0, 1.0);
        format!("hsl({:.0} 85% {:.0}%)", 48.0 - 50.0 * share, 78.0 - 38.0 * share)
    }
}

/// Prints text so that HTML reads it as text, in an element or in a quoted attribute.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(character),
        })
    }
}

/// The width of a terminal.
const COLUMNS: usize = 80;

/// Text whose lines fit a terminal and each end in a line feed. The rest of a line that is broken has this indent.
pub fn wrapped(text: &str, indent: usize) -> String {
    let indent = " ".repeat(indent);
    let options =
        textwrap::Options::new(COLUMNS).subsequent_indent(&indent).word_splitter(textwrap::WordSplitter::NoHyphenation);
    text.lines().map(|line| textwrap::fill(line, &options) + "\n").collect()
}

/// A number for people: at most `places` decimals, and no trailing zeros.
pub fn rounded(number: f64, places: usize) -> String {
    let text = format!("{number:.places$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_everywhere() {
        let name = "<script>\"&";
        let mut svg = Svg::new(10.0, 10.0, name);
        svg.rect(0.0, 0.0, 1.0, 1.0).fill(name).tooltip(name);
        svg.text(0.0, 0.0, name);
        let mut table = Table::new(&[name]);
        table.row([name]);
        let mut page = Page::new(name, name);
        page.section(name).paragraph(name).list([name]).figures([(name, name)]).legend([(name, name)]);
        page.table(&table).svg(svg);
        let html = page.finish();
        assert!(!html.contains("<script") && html.contains("&lt;script&gt;&quot;&amp;"));
    }
}
