//! A model in the files that other solvers read.
//!
//! | file | job |
//! |---|---|
//! | `lower` | goes through the constraints, and decomposes those that a format does not have |
//! | `decompose` | those decompositions |
//! | `flatzinc` | FlatZinc |
//! | `program`, `program_text` | a mixed-integer program, and its LP and MPS forms |

mod decompose;
mod flatzinc;
mod lower;
mod program;
mod program_text;

use std::collections::HashSet;

use self::flatzinc::FlatZinc;
use self::lower::lower;
use self::program::{Program, Rows};
use super::Model;
use crate::domain::{Domains, name_of};
use crate::error::Error;

impl Model {
    /// The model as FlatZinc for `fzn-tautline`, with its hints and without its strategy.
    ///
    /// Each variable of yours is an output, under its [name](Self::name) as far as FlatZinc allows. Later objectives are folded
    /// into the first by weights. A constraint of your own is written by its description if that is all, and else as a table
    /// if its variables have at most 100,000 assignments. Otherwise the error is [`Error::Unwritable`].
    pub fn to_flatzinc(&self) -> Result<String, Error> {
        let mut file = FlatZinc::default();
        let lowered = lower(self, &mut file, "FlatZinc")?;
        Ok(file.finish(&lowered))
    }

    /// The model as a mixed-integer program in CPLEX's LP format, with the same optimum.
    ///
    /// Conditions become big-M rows and values get 0/1 variables, after Schulz's chapter 4. No number may pass 2⁵³, and a solver
    /// in floating point may need far smaller ones. The rest is as for [`to_flatzinc`](Self::to_flatzinc).
    ///
    /// ```
    /// # use tautline::prelude::*;
    /// let mut model = Model::new();
    /// let crates = model.int_vars(2, 0..=9);
    /// model.name_all(&crates, "crates");
    /// model.add((2 * crates[0] + 3 * crates[1]).le(14));
    /// assert!(model.to_lp()?.contains("2 crates_0 + 3 crates_1 <= 14"));
    /// # Ok::<(), tautline::Error>(())
    /// ```
    pub fn to_lp(&self) -> Result<String, Error> {
        self.program().map(|program| program.lp())
    }

    /// As [`to_lp`](Self::to_lp), in free MPS form.
    pub fn to_mps(&self) -> Result<String, Error> {
        self.program().map(|program| program.mps())
    }

    fn program(&self) -> Result<Program, Error> {
        let mut rows = Rows::default();
        let lowered = lower(self, &mut rows, program::FORMAT)?;
        Program::new(rows, &lowered)
    }
}

/// Words of FlatZinc and of the LP format.
const RESERVED: &str = "annotation any array bin binaries binary bool bound bounds case constraint diff div else elseif end endif enum false float \
    free function gen general generals if in include inf infinity int integer integers intersect let list max maximize maximum min minimize \
    minimum mod nan not obj of op output par predicate record satisfy semi semis set solve sos st string subject subset such superset symdiff test then true \
    tuple type union var where xor";

/// For each variable a name that all formats take. Names that start with `aux` and `x` and go on in digits are the export's own.
fn identifiers(domains: &Domains) -> Vec<String> {
    let mut taken = HashSet::new();
    let identifier = |var: usize| {
        let Some(name) = name_of(domains.var(var)) else { return format!("x{var}") };
        let words: Vec<&str> =
            name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let mut name: String = words.join("_").chars().take(200).collect();
        let (lower, stem) = (name.to_lowercase(), name.trim_end_matches(|letter: char| letter.is_ascii_digit()));
        // A reader of LP files takes these for the start of a number.
        let is_numeric = ["inf", "nan"].iter().any(|start| lower.starts_with(start))
            || lower.strip_prefix('e').is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
        if !name.starts_with(char::is_alphabetic)
            || is_numeric
            || RESERVED.split(' ').any(|word| word == lower)
            || stem != name && ["x", "aux"].contains(&stem)
        {
            name.insert_str(0, "v_");
        }
        while !taken.insert(name.clone()) {
            name += &format!("_{var}");
        }
        name
    };
    (0..domains.var_count()).map(identifier).collect()
}
