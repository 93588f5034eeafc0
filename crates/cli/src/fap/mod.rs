//! `tautline fap`: GSM networks and radio links.

mod args;
mod changes;
mod links;
mod map;
mod network;
mod sketch;

use std::path::Path;

use tautline::Settings;
use tautline_fap::{self as gsm, celar};

use self::args::{GenerateArgs, InputArgs, SolveArgs};
use self::links::Links;
use self::network::Gsm;
use crate::frame::{Checked, Generated, Problem, Result, Verdict};
use crate::report::Page;

pub type Command = crate::frame::Command<Fap>;

/// How many rows of a table the terminal shows, and the report.
const SUMMARY_ROWS: usize = 5;
const REPORT_ROWS: usize = 50;

pub enum Fap {
    Gsm(Box<Gsm>),
    Links(Box<Links>),
}

pub enum Answer {
    Gsm(network::Solved),
    Links(celar::Answer),
}

/// Calls a method that both kinds of instance have, with the answer of the same kind.
macro_rules! with_answer {
    ($fap:expr, $answer:expr, $method:ident($($argument:expr),*)) => {
        match ($fap, $answer) {
            (Fap::Gsm(network), Answer::Gsm(answer)) => network.$method(answer, $($argument),*),
            (Fap::Links(links), Answer::Links(answer)) => links.$method(answer, $($argument),*),
            _ => unreachable!("an answer comes from solving this instance"),
        }
    };
}

impl Problem for Fap {
    const TITLE: &'static str = "Frequency plan";
    const INPUT_HELP: &'static str = "A COST 259 scenario (.scen), a folder or .xlsx workbook with the tables network, cells and relations, or a CELAR folder of radio links";
    const EXPORTS: &'static [&'static str] = &["csv", "ass"];

    type InputArgs = InputArgs;
    type SolveArgs = SolveArgs;
    type GenerateArgs = GenerateArgs;
    type Answer = Answer;

    fn load(input: &Path, args: &InputArgs) -> Result<Self> {
        let has_cells = |folder: std::fs::ReadDir| {
            folder.flatten().any(|file| file.path().file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("cells")))
        };
        if input.is_dir() && !input.read_dir().is_ok_and(has_cells) {
            let links = Links { instance: celar::Instance::read(input)?, objective: args.for_links() };
            return Ok(Fap::Links(Box::new(links)));
        }
        Ok(Fap::Gsm(Box::new(Gsm::new(gsm::Instance::read(input)?, args.for_network()?))))
    }

    fn load_start(&mut self, args: &SolveArgs) -> Result<()> {
        match (self, &args.start) {
            (Fap::Gsm(network), Some(path)) => network.load_start(path),
            _ => Ok(()),
        }
    }

    fn objective_name(&self) -> &'static str {
        match self {
            Fap::Links(links) if links.objective == celar::Objective::Order => "frequencies used",
            Fap::Links(links) if links.objective == celar::Objective::Highest => "highest frequency",
            _ => "interference",
        }
    }

    fn in_user_units(&self, value: i64) -> f64 {
        match self {
            Fap::Gsm(network) => value as f64 / network.cost_scale(),
            Fap::Links(_) => value as f64,
        }
    }

    fn accept_export(&self, extension: &str) -> Result<()> {
        if extension == "ass" && matches!(self, Fap::Links(_)) {
            return Err("a COST 259 assignment cannot hold radio links; write .json or .csv".into());
        }
        Ok(())
    }

    fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Answer> {
        match self {
            Fap::Gsm(network) => network.solve(args, settings).map(Answer::Gsm),
            Fap::Links(links) => links.solve(args, settings).map(Answer::Links),
        }
    }

    fn verdict<'a>(&self, answer: &'a Answer) -> Verdict<'a> {
        match answer {
            Answer::Gsm(solved) => network::verdict(solved),
            Answer::Links(answer) => links::verdict(answer),
        }
    }

    fn summary(&self, answer: &Answer) -> String {
        with_answer!(self, answer, summary())
    }

    fn export(&self, answer: &Answer, extension: &str) -> Result<String> {
        Ok(with_answer!(self, answer, export(extension)).ok_or("there is no plan to write")?)
    }

    fn report(&self, answer: &Answer, page: &mut Page) {
        with_answer!(self, answer, report(page))
    }

    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        match self {
            Fap::Gsm(network) => network.check(solution, page),
            Fap::Links(links) => {
                let plan = celar::Plan::read(solution)?;
                page.into_iter().for_each(|page| links.report_plan(&plan, page));
                Ok(celar::check(&links.instance, &plan, links.objective).into())
            }
        }
    }

    fn generate(args: &GenerateArgs, seed: u64, _extension: &str) -> Result<Generated> {
        if let Some(connections) = args.connections {
            let generator = celar::Generator::new().connections(connections).overloaded(args.overloaded);
            return Ok(Generated::Folder(generator.seed(seed).generate()?.to_texts().into()));
        }
        let generator = gsm::Generator::new().sites(args.sites).sectors(args.sectors).channels(args.channels);
        let network = generator.demand(args.min_demand..=args.max_demand).seed(seed).generate()?;
        Ok(if args.csv { Generated::Folder(network.to_csv()) } else { Generated::File(network.to_scenario()) })
    }
}

const CONFLICT: &str = "No plan keeps all of these:";

fn sentences(conflict: &[impl ToString]) -> Vec<String> {
    conflict.iter().map(ToString::to_string).collect()
}

fn with_conflict<'a>(verdict: Verdict<'a>, conflict: &[impl ToString]) -> Verdict<'a> {
    if conflict.is_empty() { verdict } else { verdict.with("conflict", sentences(conflict)) }
}

fn summarise_conflict(conflict: &[impl ToString]) -> String {
    let lines: String = sentences(conflict).iter().map(|rule| format!("  {rule}\n")).collect();
    if conflict.is_empty() { lines } else { format!("{CONFLICT}\n{lines}") }
}

fn report_conflict(conflict: &[impl ToString], page: &mut Page) {
    if !conflict.is_empty() {
        page.section("Why there is no plan").paragraph(CONFLICT).list(sentences(conflict));
    }
}
