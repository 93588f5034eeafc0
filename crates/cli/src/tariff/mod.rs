//! `tautline tariff`.

mod months;
mod report;
mod search;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tautline::Settings;
use tautline_tariff::{Answer, Bill, Generator, Instance, Options, Plan, Violation};

use self::months::Months;
use self::search::SearchArgs;
use crate::frame::{Checked, Generated, Problem, Result, Verdict};
use crate::report::{Currency, Page};

pub type Command = crate::frame::Command<Tariff>;

pub struct Tariff {
    instance: Instance,
    /// The instance as it was read, if the other has all its months at once.
    averaged: Option<Instance>,
    currency: Currency,
    current: Option<(Plan, Bill)>,
}

/// The answer, and the bill to compare it with.
pub struct Advice {
    answer: Answer,
    current: Option<Bill>,
    months: Option<Months>,
}

#[derive(clap::Args)]
pub struct InputArgs {
    /// Read the usage from this table, and take INPUT as the table of offers
    #[arg(long, value_name = "FILE.csv")]
    usage: Option<PathBuf>,
    /// With --usage: read the rules from this table
    #[arg(long, value_name = "FILE.csv", requires = "usage")]
    rules: Option<PathBuf>,
    /// Sign one set of contracts for the least total of the real months, and not for their average
    #[arg(long)]
    monthly: bool,
    #[command(flatten)]
    currency: Currency,
}

#[derive(clap::Args)]
pub struct SolveArgs {
    /// Start from this plan and show the saving against it, as .json or .csv; its counts are enough
    #[arg(long, value_name = "FILE")]
    current: Option<PathBuf>,
    /// Also list the K next cheapest plans
    #[arg(long, value_name = "K", default_value_t = 0)]
    alternatives: usize,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    /// Contracts on offer
    #[arg(long, value_name = "N", default_value_t = 10)]
    contracts: usize,
    /// Services in use
    #[arg(long, value_name = "N", default_value_t = 50)]
    services: usize,
    /// Give each contract a cap
    #[arg(long)]
    caps: bool,
    /// Add rules of every kind
    #[arg(long)]
    rules: bool,
    /// Write a folder of CSV tables
    #[arg(long)]
    csv: bool,
}

impl Problem for Tariff {
    const TITLE: &'static str = "Tariff choice";
    const INPUT_HELP: &'static str = "The usage and the offers: .json, or a folder or .xlsx workbook with the tables usage, offers and perhaps rules";

    type InputArgs = InputArgs;
    type SolveArgs = SolveArgs;
    type GenerateArgs = GenerateArgs;
    type Answer = Advice;

    fn load(input: &Path, args: &InputArgs) -> Result<Self> {
        let (instance, currency) = args.currency.reading(|| match &args.usage {
            Some(usage) => Instance::read_csv(usage, input, args.rules.as_deref()),
            None => Instance::read(input),
        });
        let (mut instance, mut averaged) = (instance?, None);
        if args.monthly && instance.months().is_empty() {
            tautline_io::notice("the usage is that of one month, so --monthly changes nothing");
        } else if args.monthly {
            (instance, averaged) = (instance.over_months()?, Some(instance));
        }
        Ok(Self { instance, averaged, currency, current: None })
    }

    fn shown(&self, number: &str) -> String {
        self.currency.amount(number)
    }

    fn load_start(&mut self, args: &SolveArgs) -> Result<()> {
        self.current = args.current.as_deref().map(|path| self.read_current(path)).transpose()?;
        Ok(())
    }

    fn objective_name(&self) -> &'static str {
        if self.averaged.is_some() { "bill of all months" } else { "bill" }
    }

    fn in_user_units(&self, value: i64) -> f64 {
        (self.instance.grain() * value).to_f64()
    }

    fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Advice> {
        let (start, current) = self.current.clone().unzip();
        let options = start.into_iter().fold(args.search.options().alternatives(args.alternatives), Options::start);
        let answer = tautline_tariff::solve(&self.instance, &options, settings)?;
        Ok(Advice { months: answer.plan().and_then(|plan| Months::new(self, plan)), answer, current })
    }

    /// Money in the further keys is text, which no reader of JSON takes for a float.
    fn verdict<'a>(&self, Advice { answer, current, months }: &'a Advice) -> Verdict<'a> {
        let mut verdict = Verdict::new(answer.status(), answer.stats(), answer.history())
            .objective(answer.objective())
            .bound(answer.bound())
            .solution(answer.plan().map(Plan::to_json));
        if let Some(bill) = answer.bill() {
            verdict = verdict.with("bill", bill_json(bill));
            if let Some(current) = current {
                verdict = verdict
                    .with("current", current.total().to_string())
                    .with("saving", bill.saving(current).to_string());
            }
        }
        if let Some(months) = months {
            verdict = verdict.with("months", months.to_json());
        }
        if !answer.alternatives().is_empty() || !answer.alternatives_complete() {
            let alternatives = answer.alternatives().iter().map(|other| {
                let counts: Value = other.plan.counts().collect();
                json!({"objective": other.bill.total().to_string(), "counts": counts})
            });
            verdict = verdict.with("alternatives", alternatives.collect::<Value>());
            verdict = verdict.with("alternatives_complete", answer.alternatives_complete());
        }
        if let Some(cause) = answer.conflict() {
            let rules: Value = cause
                .rules
                .iter()
                .map(|(index, rule)| json!({"number": index + 1, "rule": rule.to_string()}))
                .collect();
            verdict = verdict.with("conflict", json!({"services": cause.services, "rules": rules}));
        }
        verdict
    }

    fn summary(&self, advice: &Advice) -> String {
        report::summary(advice, &self.currency)
    }

    fn export(&self, advice: &Advice, _: &str) -> Result<String> {
        Ok(advice
            .answer
            .plan()
            .ok_or("there is no plan")?
            .to_csv(&self.instance)
            .map_err(|violations| listed(&violations))?)
    }

    fn report(&self, advice: &Advice, page: &mut Page) {
        report::write(self, advice, page);
    }

    fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        let plan = Plan::read(solution)?;
        if self.averaged.is_none() && self.is_over_months(&plan) {
            tautline_io::notice("the plan spreads the usage of each month, so it is checked as with --monthly");
            let (instance, averaged) = (self.instance.over_months()?, Some(self.instance.clone()));
            return Self { instance, averaged, currency: self.currency.clone(), current: None }.check(solution, page);
        }
        if let (Some(page), Ok(bill)) = (page, Bill::new(&self.instance, &plan)) {
            report::write_bill(&bill, &self.currency, page);
            Months::new(self, &plan).iter().for_each(|months| months.report(&self.currency, page));
            report::write_items(self, &bill, page);
        }
        Ok(tautline_tariff::check(&self.instance, &plan).into())
    }

    fn generate(args: &GenerateArgs, seed: u64, extension: &str) -> Result<Generated> {
        if extension == "csv" {
            return Err("an instance is several tables: give --csv, and a folder as --output".into());
        }
        let generator = Generator::new().seed(seed).contracts(args.contracts).services(args.services);
        let instance = generator.caps(args.caps).rules(args.rules).generate()?;
        Ok(if args.csv { Generated::Folder(instance.to_csv()) } else { Generated::File(instance.to_json()) })
    }
}

impl Tariff {
    /// Whether a plan is one of `--monthly`, whose services are such as `sms (July)`.
    fn is_over_months(&self, plan: &Plan) -> bool {
        let stated = self.averaged.as_ref().unwrap_or(&self.instance);
        plan.usage().next().is_some_and(|(_, service, _)| {
            stated.services().iter().all(|own| own.name != service)
                && stated.months().iter().any(|month| service.ends_with(&format!(" ({month})")))
        })
    }

    /// A plan that has only counts, or the usage of other months, is taken to spread the usage as cheaply as it can.
    fn read_current(&self, path: &Path) -> Result<(Plan, Bill)> {
        let in_file = |cause: String| format!("{}: the current plan cannot be priced: {cause}", path.display());
        let mut plan = Plan::read(path)?;
        if plan.usage().next().is_none() || self.is_over_months(&plan) != self.averaged.is_some() {
            plan = plan.spread(&self.instance).map_err(|error| in_file(error.to_string()))?;
        }
        let bill = Bill::new(&self.instance, &plan).map_err(|violations| in_file(listed(&violations)))?;
        Ok((plan, bill))
    }
}

fn listed(violations: &[Violation]) -> String {
    const SHOWN: usize = 3;
    let shown = violations.iter().take(SHOWN).map(Violation::to_string);
    let more = (violations.len() > SHOWN).then(|| format!("and {} more", violations.len() - SHOWN));
    shown.chain(more).collect::<Vec<_>>().join("; ")
}

fn bill_json(bill: &Bill) -> Value {
    let parts = bill.contracts.iter().map(|part| {
        let [setup, fees, extra, total] =
            [part.setup, part.fees(), part.extra_charges(), part.total()].map(|sum| sum.to_string());
        json!({"contract": part.contract, "setup": setup, "fees": fees, "extra": extra, "total": total})
    });
    parts.collect()
}
