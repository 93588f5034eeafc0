//! The integer program of Lesaint et al. (2008), in CPLEX LP format.

use std::fmt::{self, Write};

use tautline_io::quoted;

use crate::{Instance, RuleKind};

impl Instance {
    /// The integer program in LP format. Its optimum is the weight of the best plan.
    ///
    /// Feature `i`, counted from 1, has the 0/1 variable `f<i>` and the position `p<i>`; the subscriber's precedence
    /// `k` has the 0/1 variable `u<k>`. Comments give the names.
    pub fn to_lp(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = write_program(self, &mut text);
        text
    }
}

fn write_program(instance: &Instance, out: &mut String) -> fmt::Result {
    let n = instance.features().len();
    let item = |item: usize| if item < n { format!("f{}", item + 1) } else { format!("u{}", item - n + 1) };
    for (index, feature) in instance.features().iter().enumerate() {
        writeln!(out, "\\ {} keeps {}", item(index), quoted(&feature.name))?;
    }
    for (index, &wish) in instance.wishes.iter().enumerate() {
        writeln!(out, "\\ {} keeps: {}", item(n + index), instance.rule(wish))?;
    }
    if n == 0 {
        return writeln!(
            out,
            "Maximize\n weight:\n + 0 none\nSubject To\n none <= 1\nBounds\nBinary\n none\nGeneral\nEnd"
        );
    }
    writeln!(out, "Maximize\n weight:")?;
    for (index, weight) in instance.weights().enumerate() {
        writeln!(out, " + {weight} {}", item(index))?;
    }
    // GLPK reads no program without a row.
    writeln!(out, "Subject To\n f1 <= 1")?;
    for rule in &instance.rules {
        let (i, j) = (rule.from + 1, rule.to + 1);
        match rule.kind {
            _ if i == j => writeln!(out, " f{i} <= 0")?,
            RuleKind::Exclusion => writeln!(out, " f{i} + f{j} <= 1")?,
            _ => writeln!(out, " p{i} - p{j} + {n} f{i} + {n} f{j} <= {}", 2 * n - 1)?,
        }
    }
    for (wish, k) in instance.wishes.iter().zip(1..) {
        let (i, j) = (wish.from + 1, wish.to + 1);
        if i == j {
            writeln!(out, " u{k} <= 0")?;
            continue;
        }
        writeln!(out, " u{k} - f{i} <= 0\n u{k} - f{j} <= 0")?;
        writeln!(out, " p{i} - p{j} + {n} u{k} <= {}", n - 1)?;
        writeln!(out, " p{j} - p{i} + {n} f{i} + {n} f{j} - {n} u{k} <= {}", 2 * n)?;
    }
    for (index, _) in instance.required().enumerate().filter(|&(_, required)| required) {
        writeln!(out, " {} >= 1", item(index))?;
    }
    writeln!(out, "Bounds")?;
    (1..=n).try_for_each(|i| writeln!(out, " 1 <= p{i} <= {n}"))?;
    writeln!(out, "Binary")?;
    (0..n + instance.wishes.len()).try_for_each(|index| writeln!(out, " {}", item(index)))?;
    writeln!(out, "General")?;
    (1..=n).try_for_each(|i| writeln!(out, " p{i}"))?;
    writeln!(out, "End")
}
