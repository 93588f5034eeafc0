//! What each problem tells the frame.

use std::fmt::Display;
use std::path::Path;

use tautline::{Progress, Settings, Stats, Status};

use crate::report::{Page, rounded};

/// Any error; it is printed, and the exit code is 2.
pub type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// A loaded instance of one problem.
pub trait Problem: Sized + Sync {
    /// The report's title.
    const TITLE: &'static str;
    /// The help text of `INPUT`.
    const INPUT_HELP: &'static str;
    /// The extensions, besides `json`, that [`export`](Self::export) can write.
    const EXPORTS: &'static [&'static str] = &["csv"];

    /// Flags of both `solve` and `check`: how the instance is read and scored.
    type InputArgs: clap::Args;
    /// Flags of `solve` alone.
    type SolveArgs: clap::Args;
    /// Flags of `generate`, besides `--seed` and `--output`.
    type GenerateArgs: clap::Args;
    /// What `solve` finds.
    type Answer;

    fn load(input: &Path, args: &Self::InputArgs) -> Result<Self>;

    /// Reads the files that the flags of `solve` name. Only what is read here or in [`load`](Self::load) is safe from
    /// being overwritten.
    fn load_start(&mut self, _args: &Self::SolveArgs) -> Result<()> {
        Ok(())
    }

    /// What the objective is called, in lower case: "highest frequency".
    fn objective_name(&self) -> &'static str;

    /// A value of the engine's objective in the user's units, for the progress line and the chart.
    fn in_user_units(&self, value: i64) -> f64 {
        value as f64
    }

    /// An objective or a bound for people, from its exact digits.
    fn shown(&self, number: &str) -> String {
        match (number.split_once('.'), number.parse()) {
            (Some((_, decimals)), Ok(number)) if decimals.len() > 6 => rounded(number, 6),
            _ => number.to_owned(),
        }
    }

    /// Refuses, before solving, one of [`EXPORTS`](Self::EXPORTS) that this instance cannot be written in.
    fn accept_export(&self, _extension: &str) -> Result<()> {
        Ok(())
    }

    fn solve(&self, args: &Self::SolveArgs, settings: Settings) -> Result<Self::Answer>;

    fn verdict<'a>(&self, answer: &'a Self::Answer) -> Verdict<'a>;

    /// The plan, or why there is none, in a screenful. The frame adds the status, objective, bound and time.
    fn summary(&self, answer: &Self::Answer) -> String;

    /// The plan in one of [`EXPORTS`](Self::EXPORTS). Called only when the verdict has a solution.
    fn export(&self, answer: &Self::Answer, extension: &str) -> Result<String>;

    /// The body of the report, with or without a plan. The frame adds the headline figures and the chart of the search.
    fn report(&self, answer: &Self::Answer, page: &mut Page);

    /// With a page, it also shows the solution there if it can. The frame adds the verdict.
    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked>;

    /// A random instance. `extension` is that of `--output` in lower case, and empty without one.
    fn generate(args: &Self::GenerateArgs, seed: u64, extension: &str) -> Result<Generated>;
}

/// For a command without flags of its own.
#[derive(clap::Args)]
pub struct NoArgs {}

/// The part of an answer that all problems share.
pub struct Verdict<'a> {
    pub(super) status: Status,
    pub(super) stats: &'a Stats,
    pub(super) history: &'a [Progress],
    pub(super) objective: Option<String>,
    pub(super) bound: Option<String>,
    pub(super) solution: Option<String>,
    pub(super) extras: Vec<(&'static str, String)>,
}

impl<'a> Verdict<'a> {
    pub fn new(status: Status, stats: &'a Stats, history: &'a [Progress]) -> Self {
        Self { status, stats, history, objective: None, bound: None, solution: None, extras: Vec::new() }
    }

    /// The objective, which must print as a JSON number.
    pub fn objective(self, objective: Option<impl Display>) -> Self {
        Self { objective: objective.map(|number| number.to_string()), ..self }
    }

    /// The bound, which must print as a JSON number.
    pub fn bound(self, bound: Option<impl Display>) -> Self {
        Self { bound: bound.map(|number| number.to_string()), ..self }
    }

    /// The plan as JSON text.
    pub fn solution(self, solution: Option<String>) -> Self {
        Self { solution, ..self }
    }

    /// A further key of the JSON answer, such as the rules in conflict.
    pub fn with(mut self, key: &'static str, value: impl serde::Serialize) -> Self {
        self.extras.push((key, serde_json::to_string(&value).expect("the keys of an answer are text")));
        self
    }
}

/// What `check` finds.
pub enum Checked {
    Valid { objective: String },
    Invalid { violations: Vec<String> },
}

impl<O: Display, V: Display> From<Result<O, Vec<V>>> for Checked {
    fn from(result: Result<O, Vec<V>>) -> Self {
        match result {
            Ok(objective) => Self::Valid { objective: objective.to_string() },
            Err(violations) => Self::Invalid { violations: violations.iter().map(V::to_string).collect() },
        }
    }
}

/// What `generate` writes.
pub enum Generated {
    File(String),
    /// File names and their text, for the folder that `--output` names.
    Folder(Vec<(&'static str, String)>),
}
