//! The commands that need no search.

use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::json;
use tautline_subscription::{Instance, consistency};

use super::Subscription;
use crate::frame::{Destination, Problem, Result, print};

#[derive(clap::Args)]
pub struct Consistency {
    #[arg(help = Subscription::INPUT_HELP)]
    input: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Consistency {
    pub fn run(self) -> Result<()> {
        let text = match (consistency(&Instance::read(self.input)?), self.json) {
            (Ok(plan), true) => json!({"consistent": true, "solution": plan}).to_string(),
            (Err(cycle), true) => json!({"consistent": false, "conflict": super::json::cycle(&cycle)}).to_string(),
            (Ok(plan), false) => format!("consistent\n{}", super::report::sequences(&plan, usize::MAX)),
            (Err(cycle), false) => format!("inconsistent: {cycle}"),
        };
        print(&format!("{}\n", text.trim_end()))
    }
}

#[derive(clap::Args)]
pub struct Export {
    #[arg(help = Subscription::INPUT_HELP)]
    input: PathBuf,
    /// The formulation [default: the extension of --output]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Partial weighted MaxSAT
    Wcnf,
    /// The same in the form of the MaxSAT Evaluations since 2022
    #[value(name = "wcnf-2022")]
    Wcnf2022,
    /// An integer program in CPLEX LP format
    Lp,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let by_extension = || Format::from_str(&tautline_io::extension(self.output.as_ref()?), true).ok();
        let format = self.format.or_else(by_extension).ok_or("give --format, or an --output ending in .wcnf or .lp")?;
        let output = self.output.as_deref().map(Destination::check).transpose()?;
        let (instance, inputs) = tautline_io::record_reads(|| Instance::read(&self.input));
        output.iter().try_for_each(|file| file.spare(&inputs, "the input"))?;
        let instance = instance?;
        let text = match format {
            Format::Wcnf => instance.to_wcnf()?,
            Format::Wcnf2022 => instance.to_wcnf_2022()?,
            Format::Lp => instance.to_lp(),
        };
        output.map_or_else(|| print(&text), |file| file.write(&text))
    }
}
