//! `tautline tvbp`.

mod grid;
mod report;

use std::path::Path;

use serde_json::{Value, json};
use tautline::Settings;
use tautline_tvbp::{Answer, Conflict, Decimal, Delivery, Generator, Instance, Options, Plan, Reach, Rule};

use crate::frame::{Checked, Generated, Problem, Result, Verdict};
use crate::report::{Currency, Page};

pub type Command = crate::frame::Command<Tvbp>;

pub struct Tvbp {
    instance: Instance,
    currency: Currency,
}

#[derive(clap::Args)]
pub struct SolveArgs {
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Annealing)]
    method: Method,
    /// How to bound the revenue
    #[arg(long, value_enum, default_value_t = Bound::Branching)]
    bound: Bound,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Choose the packages to give up by a relaxation, and anneal towards the rest
    Annealing,
    /// A tree search guided by exchanges on the flow's support
    BranchAndMove,
    /// Round the linear relaxation, package by package
    LpRounding,
    /// Relax the guarantees, and fix the met package with the least excess
    Freezing,
    /// The complete search alone
    Complete,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Bound {
    /// The linear relaxation
    Lp,
    /// Lagrangian relaxation of the capacities
    Capacities,
    /// The same, tightened by regrets and sums of prices
    Regrets,
    /// The same, with branching on which packages are met
    Branching,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// Packages
    #[arg(long, value_name = "N", default_value_t = 20)]
    packages: usize,
    /// Breaks
    #[arg(long, value_name = "N", default_value_t = 140)]
    breaks: usize,
    /// The spots of all packages together [default: 15 a package]
    #[arg(long, value_name = "N")]
    spots: Option<usize>,
    /// Sectors whose packages never share a break
    #[arg(long, value_name = "N", default_value_t = 0)]
    sectors: usize,
    /// Target groups, up to 6
    #[arg(long, value_name = "N", default_value_t = 0)]
    groups: usize,
    /// Write a folder of CSV files at --output
    #[arg(long, requires = "output")]
    csv: bool,
}

impl Problem for Tvbp {
    const TITLE: &'static str = "TV-break packing";
    const INPUT_HELP: &'static str =
        "The week: .json, or a folder or .xlsx workbook with the tables breaks and packages";

    type InputArgs = Currency;
    type SolveArgs = SolveArgs;
    type GenerateArgs = GenerateArgs;
    type Answer = Answer;

    fn load(input: &Path, currency: &Currency) -> Result<Self> {
        let (instance, currency) = currency.reading(|| Instance::read(input));
        Ok(Self { instance: instance?, currency })
    }

    fn shown(&self, number: &str) -> String {
        self.currency.amount(number)
    }

    fn objective_name(&self) -> &'static str {
        "revenue"
    }

    fn in_user_units(&self, value: i64) -> f64 {
        float(self.instance.revenue(value))
    }

    fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Answer> {
        let method = match args.method {
            Method::Annealing => tautline_tvbp::Method::Annealing,
            Method::BranchAndMove => tautline_tvbp::Method::BranchAndMove,
            Method::LpRounding => tautline_tvbp::Method::LpRounding,
            Method::Freezing => tautline_tvbp::Method::Freezing,
            Method::Complete => tautline_tvbp::Method::Complete,
        };
        let bound = match args.bound {
            Bound::Lp => tautline_tvbp::Bound::Lp,
            Bound::Capacities => tautline_tvbp::Bound::Capacities,
            Bound::Regrets => tautline_tvbp::Bound::Regrets,
            Bound::Branching => tautline_tvbp::Bound::Branching,
        };
        Ok(tautline_tvbp::solve(&self.instance, &Options::new().method(method).bound(bound), settings)?)
    }

    fn verdict<'a>(&self, answer: &'a Answer) -> Verdict<'a> {
        let verdict = Verdict::new(answer.status(), answer.stats(), answer.history())
            .objective(answer.objective())
            .bound(answer.bound())
            .solution(answer.plan().map(Plan::to_json));
        match (answer.plan(), answer.conflict()) {
            (Some(_), _) => {
                verdict.with("deliveries", answer.deliveries().iter().map(delivery_json).collect::<Value>())
            }
            (None, Some(conflict)) => verdict.with("conflict", conflict_json(conflict)),
            (None, None) => verdict,
        }
    }

    fn summary(&self, answer: &Answer) -> String {
        report::summary(answer, &self.currency)
    }

    fn export(&self, answer: &Answer, _: &str) -> Result<String> {
        Ok(answer.plan().ok_or("there is no plan")?.to_csv(&self.instance))
    }

    fn report(&self, answer: &Answer, page: &mut Page) {
        report::write(self, answer, page);
    }

    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        let plan = Plan::read(solution)?;
        let checked = tautline_tvbp::check(&self.instance, &plan);
        page.filter(|_| checked.is_ok())
            .into_iter()
            .for_each(|page| report::write_plan(self, &plan, &plan.deliveries(&self.instance), page));
        Ok(checked.into())
    }

    fn generate(args: &GenerateArgs, seed: u64, extension: &str) -> Result<Generated> {
        if extension == "csv" {
            return Err("a week in CSV is a folder: use --csv --output FOLDER".into());
        }
        let generator = Generator::new().seed(seed).packages(args.packages).breaks(args.breaks);
        let generator = args.spots.into_iter().fold(generator, Generator::spots);
        let instance = generator.sectors(args.sectors).groups(args.groups).generate()?;
        Ok(if args.csv { Generated::Folder(instance.to_csv()) } else { Generated::File(instance.to_json()) })
    }
}

fn float(number: Decimal) -> f64 {
    number.to_string().parse().unwrap_or_default()
}

fn delivery_json(delivery: &Delivery) -> Value {
    let number = |number: Decimal| number.to_string().parse::<Value>().unwrap_or_default();
    let reach = |reach: &Reach| json!({"group": reach.group, "audience": number(reach.audience), "guarantee": number(reach.guarantee)});
    let reaches: Value = delivery.reaches.iter().map(reach).collect();
    json!({"package": delivery.package, "met": delivery.is_met(), "price": number(delivery.price), "reaches": reaches})
}

fn conflict_json(conflict: &Conflict) -> Value {
    let texts = |rules: &[Rule]| rules.iter().map(Rule::to_string).collect::<Value>();
    json!({"needs": texts(&conflict.needs), "limits": texts(&conflict.limits), "shortfall": conflict.shortfall})
}
