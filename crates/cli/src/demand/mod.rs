//! `tautline demand`.

mod report;

use std::path::Path;

use tautline::Settings;
use tautline_demand::{Answer, Generator, Instance, Options, Plan};

use crate::frame::{Checked, Generated, NoArgs, Problem, Result, Verdict};
use crate::report::Page;

pub type Command = crate::frame::Command<Demand>;

pub struct Demand {
    instance: Instance,
}

#[derive(clap::Args)]
pub struct SolveArgs {
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Portfolio)]
    method: Method,
    /// Use no frequency above this one
    #[arg(long, value_name = "FREQUENCY")]
    ceiling: Option<u32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Local search beside the complete search
    Portfolio,
    /// The complete search alone
    Complete,
    /// Smallest domain first, then a restart on the highest degree
    TwoPhase,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// Hexagonal cells
    #[arg(long, value_name = "N", default_value_t = 30)]
    cells: usize,
    /// About the mean demand of a cell
    #[arg(long, value_name = "N", default_value_t = 12)]
    demand: usize,
    /// The least difference between the frequencies of one cell
    #[arg(long, value_name = "N", default_value_t = 5)]
    spacing: u32,
    /// The squared distance from which cells may share a frequency
    #[arg(long, value_name = "N", default_value_t = 7)]
    cluster: u32,
}

impl Problem for Demand {
    const TITLE: &'static str = "Frequency demand";
    const INPUT_HELP: &'static str =
        "The network: .json, .col, or a folder or .xlsx workbook with the tables cells and links";

    type InputArgs = NoArgs;
    type SolveArgs = SolveArgs;
    type GenerateArgs = GenerateArgs;
    type Answer = Answer;

    fn load(input: &Path, _: &NoArgs) -> Result<Self> {
        Ok(Self { instance: Instance::read(input)? })
    }

    fn objective_name(&self) -> &'static str {
        "highest frequency"
    }

    fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Answer> {
        let mut options = Options::new().method(match args.method {
            Method::Portfolio => tautline_demand::Method::Portfolio,
            Method::Complete => tautline_demand::Method::Complete,
            Method::TwoPhase => tautline_demand::Method::TwoPhase,
        });
        if let Some(ceiling) = args.ceiling {
            options = options.ceiling(ceiling.into());
        }
        Ok(tautline_demand::solve(&self.instance, &options, settings)?)
    }

    fn verdict<'a>(&self, answer: &'a Answer) -> Verdict<'a> {
        Verdict::new(answer.status(), answer.stats(), answer.history())
            .objective(answer.objective())
            .bound(answer.bound())
            .solution(answer.plan().map(|plan| plan.to_json(&self.instance)))
    }

    fn summary(&self, answer: &Answer) -> String {
        report::summary(&self.instance, answer)
    }

    fn export(&self, answer: &Answer, _: &str) -> Result<String> {
        Ok(answer.plan().ok_or("there is no plan")?.to_csv(&self.instance))
    }

    fn report(&self, answer: &Answer, page: &mut Page) {
        report::write(&self.instance, answer, page);
    }

    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        let plan = Plan::read(&self.instance, solution)?;
        let checked = tautline_demand::check(&self.instance, &plan);
        page.filter(|_| checked.is_ok())
            .into_iter()
            .for_each(|page| report::write_plan(&self.instance, &plan, &[], page));
        Ok(checked.into())
    }

    fn generate(args: &GenerateArgs, seed: u64, extension: &str) -> Result<Generated> {
        let generator = Generator::new().seed(seed).cells(args.cells).demand(args.demand);
        let instance = generator.spacing(args.spacing).cluster(args.cluster).generate()?;
        Ok(Generated::File(if extension == "col" { instance.to_col() } else { instance.to_json() }))
    }
}
