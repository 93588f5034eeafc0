//! A mixed-integer program in LP and in MPS form.

use std::fmt::Write;

use super::program::{Affine, Program};

/// Some readers limit the length of a line.
const TERMS_PER_LINE: usize = 6;

impl Program {
    fn sum(&self, sum: &Affine) -> String {
        let mut text = String::new();
        for (place, (&column, &factor)) in sum.terms.iter().enumerate() {
            text += if place > 0 && place % TERMS_PER_LINE == 0 { "\n   " } else { "" };
            text += if factor < 0 {
                " -"
            } else if place > 0 {
                " +"
            } else {
                ""
            };
            _ = write!(text, " {} {}", factor.abs(), self.columns[column].0);
        }
        text
    }

    pub(super) fn lp(&self) -> String {
        let mut text = format!(
            "{}\n obj:{}\nSubject To\n",
            if self.maximizes { "Maximize" } else { "Minimize" },
            self.sum(&self.objective)
        );
        for (number, (row, is_equal)) in self.rows.iter().enumerate() {
            _ = writeln!(
                text,
                " row{number}:{} {} {}",
                self.sum(row),
                if *is_equal { "=" } else { "<=" },
                -row.constant
            );
        }
        text += "Bounds\n";
        self.columns[1..].iter().for_each(|(name, [low, high])| _ = writeln!(text, " {low} <= {name} <= {high}"));
        text += "General\n";
        self.columns[1..].iter().for_each(|(name, _)| _ = writeln!(text, " {name}"));
        text + "End\n"
    }

    pub(super) fn mps(&self) -> String {
        let mut text =
            format!("NAME tautline\n{}ROWS\n N obj\n", if self.maximizes { "OBJSENSE\n    MAX\n" } else { "" });
        let mut entries = vec![Vec::new(); self.columns.len()];
        for (number, (row, is_equal)) in self.rows.iter().enumerate() {
            _ = writeln!(text, " {} row{number}", if *is_equal { 'E' } else { 'L' });
            row.terms.iter().for_each(|(&column, &factor)| entries[column].push((number, factor)));
        }
        text += "COLUMNS\n    MARKER 'MARKER' 'INTORG'\n";
        for (column, (name, _)) in self.columns.iter().enumerate().skip(1) {
            _ = writeln!(text, "    {name} obj {}", self.objective.terms.get(&column).unwrap_or(&0));
            entries[column].iter().for_each(|(row, factor)| _ = writeln!(text, "    {name} row{row} {factor}"));
        }
        text += "    MARKER 'MARKER' 'INTEND'\nRHS\n";
        for (number, (row, _)) in self.rows.iter().enumerate().filter(|(_, row)| row.0.constant != 0) {
            _ = writeln!(text, "    RHS row{number} {}", -row.constant);
        }
        text += "BOUNDS\n";
        self.columns[1..]
            .iter()
            .for_each(|(name, [low, high])| _ = writeln!(text, " LO BOUND {name} {low}\n UP BOUND {name} {high}"));
        text + "ENDATA\n"
    }
}
