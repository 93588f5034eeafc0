//! `tautline subscription`.

mod json;
mod report;
mod tools;

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use tautline::Settings;
use tautline_subscription::{Alternatives, Answer, Dropped, Generator, Instance, Options, Plan, alternatives, explain};

use crate::frame::{self, Checked, Generated, NoArgs, Problem, Result, Verdict};
use crate::report::Page;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Common(frame::Command<Subscription>),
    /// Tell whether all that is asked for can be had: print a sequence, or a cycle of rules
    Consistency(tools::Consistency),
    /// Write the problem for another solver, as MaxSAT or as an integer program
    Export(tools::Export),
}

impl Command {
    pub fn run(self, started: Instant) -> Result<ExitCode> {
        match self {
            Self::Common(command) => command.run(started),
            Self::Consistency(command) => command.run().map(|()| ExitCode::SUCCESS),
            Self::Export(command) => command.run().map(|()| ExitCode::SUCCESS),
        }
    }
}

pub struct Subscription {
    instance: Instance,
}

pub struct Solved {
    answer: Answer,
    /// Nothing unless they were asked for.
    alternatives: Option<Alternatives>,
}

#[derive(clap::Args)]
pub struct SolveArgs {
    /// The model and the search
    #[arg(long, value_enum, default_value_t = Method::Acyclic)]
    method: Method,
    /// Also list this many next best relaxations
    #[arg(long, value_name = "K")]
    alternatives: Option<usize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// The acyclic constraint with a Lagrangian bound; by far the fastest
    Acyclic,
    /// The model of Lesaint et al. (2008), maintaining generalised arc consistency
    Gac,
    /// The same, with one pass of singleton consistency at each node
    RestrictedSingleton,
    /// The same, maintaining singleton consistency
    Singleton,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// Features in the catalogue
    #[arg(long, value_name = "N", default_value_t = 50)]
    catalogue: usize,
    /// Pairs of them that have a rule
    #[arg(long, value_name = "N", default_value_t = 250)]
    rules: usize,
    /// Make a third of the rules exclusions
    #[arg(long)]
    exclusions: bool,
    /// Features that the subscriber asks for
    #[arg(long, value_name = "N", default_value_t = 35)]
    features: usize,
    /// Precedences of the subscriber's own
    #[arg(long, value_name = "N", default_value_t = 35)]
    precedences: usize,
    /// Weights run from 1 to this
    #[arg(long, value_name = "N", default_value_t = 4)]
    max_weight: u32,
}

impl Subscription {
    fn dropped(&self, plan: &Plan) -> Vec<Dropped<'_>> {
        explain(&self.instance, plan).expect("the solver's plans are valid")
    }
}

impl Problem for Subscription {
    const TITLE: &'static str = "Feature subscription";
    const INPUT_HELP: &'static str = "The catalogue and the subscription as .json, or a PACE 2022 .graph";
    const EXPORTS: &'static [&'static str] = &["csv", "sol"];

    type InputArgs = NoArgs;
    type SolveArgs = SolveArgs;
    type GenerateArgs = GenerateArgs;
    type Answer = Solved;

    fn load(input: &Path, _: &NoArgs) -> Result<Self> {
        Ok(Self { instance: Instance::read(input)? })
    }

    fn objective_name(&self) -> &'static str {
        "weight kept"
    }

    fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Solved> {
        let options = Options::new().method(match args.method {
            Method::Acyclic => tautline_subscription::Method::Acyclic,
            Method::Gac => tautline_subscription::Method::Gac,
            Method::RestrictedSingleton => tautline_subscription::Method::RestrictedSingleton,
            Method::Singleton => tautline_subscription::Method::Singleton,
        });
        let settings = settings.started();
        let limits = settings.get_limits().clone();
        let answer = tautline_subscription::solve(&self.instance, &options, settings)?;

        let list = |(count, plan)| alternatives(&self.instance, plan, count, limits.after(answer.stats()));
        let alternatives = args.alternatives.zip(answer.plan()).map(list).transpose()?;
        Ok(Solved { answer, alternatives })
    }

    fn verdict<'a>(&self, Solved { answer, alternatives }: &'a Solved) -> Verdict<'a> {
        let mut verdict = Verdict::new(answer.status(), answer.stats(), answer.history())
            .objective(answer.objective())
            .bound(answer.bound())
            .solution(answer.plan().map(Plan::to_json));
        if let Some(plan) = answer.plan() {
            verdict = verdict.with("dropped", json::DroppedList(self.dropped(plan)));
        }
        if let Some(cycle) = answer.conflict() {
            verdict = verdict.with("conflict", json::cycle(cycle));
        }
        if let Some(Alternatives { list, complete, .. }) = alternatives {
            let entries: Vec<_> =
                list.iter().map(|other| json::Alternative::new(other, self.dropped(&other.plan))).collect();
            verdict = verdict.with("alternatives", entries).with("alternatives_complete", *complete);
        }
        verdict
    }

    fn summary(&self, solved: &Solved) -> String {
        report::summary(self, solved)
    }

    fn accept_export(&self, extension: &str) -> Result<()> {
        if extension == "sol" && !self.instance.precedences().is_empty() {
            return Err(
                "a PACE solution lists only features, and cannot say which precedences are kept; write .json or .csv"
                    .into(),
            );
        }
        Ok(())
    }

    fn export(&self, solved: &Solved, extension: &str) -> Result<String> {
        let plan = solved.answer.plan().ok_or("there is no plan")?;
        if extension == "sol" {
            return Ok(plan.to_pace(&self.instance));
        }
        Ok(plan.to_csv(&self.instance).map_err(|violations| violations[0].clone())?)
    }

    fn report(&self, solved: &Solved, page: &mut Page) {
        report::write(self, solved, page);
    }

    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        let plan = if tautline_io::is_table(solution) || tautline_io::extension(solution) == "json" {
            Plan::read(solution)?
        } else {
            let text = tautline_io::read_text(solution)?;
            let plan = if text.trim_start().starts_with('{') {
                Plan::from_json(&text)
            } else {
                Plan::from_pace(&self.instance, &text)
            };
            plan.map_err(|error| format!("{}: {error}", solution.display()))?
        };
        let checked = tautline_subscription::check(&self.instance, &plan);
        page.filter(|_| checked.is_ok())
            .into_iter()
            .for_each(|page| report::write_plan(&self.instance, &plan, &self.dropped(&plan), page));
        Ok(checked.into())
    }

    fn generate(args: &GenerateArgs, seed: u64, extension: &str) -> Result<Generated> {
        if extension == "graph" {
            return Err("a .graph file cannot hold weights or the subscriber's precedences; write a .json file".into());
        }
        let generator = Generator::new().seed(seed).catalogue(args.catalogue, args.rules).exclusions(args.exclusions);
        let instance =
            generator.subscription(args.features, args.precedences).max_weight(args.max_weight).generate()?;
        Ok(Generated::File(instance.to_json()))
    }
}
