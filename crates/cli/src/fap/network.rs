//! Solving and showing a GSM network.

use std::path::Path;
use std::sync::OnceLock;

use tautline::Settings;
use tautline_fap::{Answer, Breakdown, Instance, Objective, Options, Plan, Trx};

use super::args::SolveArgs;
use super::changes::Changes;
use super::{REPORT_ROWS, SUMMARY_ROWS, map, report_conflict, summarise_conflict, with_conflict};
use crate::frame::{Checked, Result, Verdict};
use crate::report::{Page, Scale, Svg, Table, colour, rounded};

/// The changes that the terminal lists.
const LISTED_CHANGES: usize = 20;

pub struct Gsm {
    instance: Instance,
    objective: Objective,
    start: Option<Plan>,
    cost_scale: OnceLock<f64>,
}

pub struct Solved {
    answer: Answer,
    changes: Option<Changes>,
}

pub fn verdict(solved: &Solved) -> Verdict<'_> {
    let answer = &solved.answer;
    let verdict = Verdict::new(answer.status(), answer.stats(), answer.history());
    let verdict =
        verdict.objective(answer.objective()).bound(answer.bound()).solution(answer.plan().map(Plan::to_json));
    match &solved.changes {
        Some(changes) => verdict.with("changes", changes.count()).with("replanning", changes),
        None => with_conflict(verdict, answer.conflict()),
    }
}

impl Gsm {
    pub fn new(instance: Instance, objective: Objective) -> Self {
        Gsm { instance, objective, start: None, cost_scale: OnceLock::new() }
    }

    pub fn cost_scale(&self) -> f64 {
        *self.cost_scale.get_or_init(|| self.instance.cost_scale())
    }

    pub fn load_start(&mut self, path: &Path) -> Result<()> {
        let mut start = Plan::read(path)?;
        self.drop_unknown_cells(&mut start);
        if let Some(cell) = self.instance.cells().iter().find(|cell| start.trxs(&cell.id).len() > cell.demand) {
            tautline_io::notice(format!(
                "ignoring the plan's TRXs beyond a cell's demand, first in cell {}",
                tautline_io::quoted(&cell.id)
            ));
        }
        self.start = Some(start);
        Ok(())
    }

    pub fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Solved> {
        let options = self.start.iter().cloned().fold(args.for_network().objective(self.objective), Options::start);
        let answer = tautline_fap::solve(&self.instance, &options, settings)?;
        let changes =
            self.start.as_ref().zip(answer.plan()).map(|(start, plan)| Changes::new(&self.instance, start, plan));
        Ok(Solved { answer, changes })
    }

    pub fn check(&self, solution: &Path, page: Option<&mut Page>) -> Result<Checked> {
        let mut plan = Plan::read(solution)?;
        if tautline_io::extension(solution) == "ass" {
            self.drop_unknown_cells(&mut plan);
        }
        if let Some(page) = page {
            let figures = self.figures().map(|(name, count)| (name, count.to_string()));
            let interference = ("interference", rounded(plan.interference(&self.instance), 6));
            page.section(&format!("The network {}", self.instance.name()))
                .figures(figures.into_iter().chain([interference]));
            self.report_plan(&plan, page);
        }
        Ok(tautline_fap::check(&self.instance, &plan).into())
    }

    /// The COST 259 format lets an assignment list cells that the scenario lacks, as when they have been taken down.
    fn drop_unknown_cells(&self, plan: &mut Plan) {
        let unknown = plan.drop_unknown_cells(&self.instance);
        if let Some(first) = unknown.first() {
            let first = tautline_io::quoted(first);
            tautline_io::notice(format!(
                "ignoring the plan's cells that the network lacks: {} of them, first {first}",
                unknown.len()
            ));
        }
    }

    pub fn export(&self, solved: &Solved, extension: &str) -> Option<String> {
        let plan = solved.answer.plan()?;
        Some(match &self.start {
            _ if extension == "ass" => plan.to_assignment(&self.instance),
            Some(start) => plan.to_csv_beside(&self.instance, start),
            None => plan.to_csv(&self.instance),
        })
    }

    pub fn summary(&self, solved: &Solved) -> String {
        let figures: Vec<_> = self
            .figures()
            .into_iter()
            .chain(solved.changes.as_ref().map(|changes| ("TRXs changed", changes.count())))
            .map(|(name, count)| format!("{count} {name}"))
            .collect();
        let mut text = format!("{}: {}\n", self.instance.name().escape_debug(), figures.join(", "));
        text.extend(solved.changes.as_ref().map(|changes| changes.summary(LISTED_CHANGES)));
        if let Some(plan) = solved.answer.plan() {
            let breakdown = Breakdown::new(&self.instance, plan);
            if !breakdown.pairs.is_empty() {
                text += &format!("\nWorst cells\n{}", self.worst_cells(plan, &breakdown).first(SUMMARY_ROWS));
                text += &format!("\nWorst pairs\n{}", self.worst_pairs(plan, &breakdown).first(SUMMARY_ROWS));
            }
        }
        text + &summarise_conflict(solved.answer.conflict())
    }

    pub fn report(&self, solved: &Solved, page: &mut Page) {
        page.section(&format!("The network {}", self.instance.name())).figures(self.figures());
        report_conflict(solved.answer.conflict(), page);
        solved.changes.iter().for_each(|changes| changes.report(page));
        solved.answer.plan().into_iter().for_each(|plan| self.report_plan(plan, page));
    }

    fn report_plan(&self, plan: &Plan, page: &mut Page) {
        let breakdown = Breakdown::new(&self.instance, plan);
        map::report(&self.instance, &breakdown, &|id| listed(plan, id), page);
        page.section("Spectrum").paragraph("The number of TRXs on each channel.");
        page.legend([(colour::ACCENT, "BCCH"), (colour::GOOD, "TCH"), (colour::GRID, "blocked for all cells")]);
        page.svg(self.spectrum(plan));
        if !breakdown.pairs.is_empty() {
            page.section("Worst cells").paragraph("What each cell causes and suffers together.");
            page.table(&self.worst_cells(plan, &breakdown).first(REPORT_ROWS));
            page.section("Worst pairs").table(&self.worst_pairs(plan, &breakdown).first(REPORT_ROWS));
        }
        page.section("Channels").paragraph("The BCCH comes first, and a star marks a fixed TRX.");
        page.table(&self.channels(plan, self.start.as_ref()));
    }

    fn figures(&self) -> [(&'static str, usize); 3] {
        let instance = &self.instance;
        let channels = instance.spectrum().filter(|channel| !instance.blocked().contains(channel)).count();
        [("cells", instance.cells().len()), ("TRXs", instance.trxs()), ("channels", channels)]
    }

    fn worst_cells(&self, plan: &Plan, breakdown: &Breakdown) -> Table {
        let mut table = Table::new(&["cell", "site", "channels", "interference"]);
        for &(cell, interference) in &breakdown.cells {
            let cell = &self.instance.cells()[cell];
            table.row([&cell.id, &cell.site, &listed(plan, &cell.id), &format!("{interference:.6}")]);
        }
        table
    }

    fn worst_pairs(&self, plan: &Plan, breakdown: &Breakdown) -> Table {
        let mut table = Table::new(&["cells", "channels", "co-channel", "adjacent"]);
        for pair in &breakdown.pairs {
            let [first, second] = pair.cells.map(|cell| &self.instance.cells()[cell].id);
            let channels = format!("{} and {}", listed(plan, first), listed(plan, second));
            let [co, adjacent] = [pair.co, pair.adjacent].map(|part| format!("{part:.6}"));
            table.row([format!("{first} and {second}"), channels, co, adjacent]);
        }
        table
    }

    fn channels(&self, plan: &Plan, start: Option<&Plan>) -> Table {
        let mut table = Table::new(&["cell", "site", "channels", "changed from"][..3 + usize::from(start.is_some())]);
        for cell in self.instance.cells() {
            let changed = start.filter(|start| start.channels(&cell.id) != plan.channels(&cell.id));
            let before = changed.map_or_else(String::new, |start| listed(start, &cell.id));
            table.row([&cell.id, &cell.site, &listed(plan, &cell.id), &before]);
        }
        table
    }

    fn spectrum(&self, plan: &Plan) -> Svg {
        let (low, high) = self.instance.spectrum().into_inner();
        let mut uses = vec![[0.0; 2]; (high - low + 1) as usize];
        for cell in self.instance.cells() {
            for (index, channel) in
                plan.channels(&cell.id).into_iter().enumerate().filter(|(_, channel)| (low..=high).contains(channel))
            {
                uses[(channel - low) as usize][index.min(1)] += 1.0;
            }
        }
        let (left, right, top, bottom) = (48.0, Svg::PAGE_WIDTH - 12.0, 10.0, 230.0);
        let x = Scale::new(low as f64 - 0.5..=high as f64 + 0.5, left..=right).whole();
        let y =
            Scale::new(0.0..=uses.iter().map(|[bcchs, tchs]| bcchs + tchs).fold(1.0, f64::max), bottom..=top).whole();
        let mut svg = Svg::new(Svg::PAGE_WIDTH, bottom + 24.0, "The number of TRXs on each channel");
        svg.x_axis(&x, bottom, bottom);
        svg.y_axis(&y, left, right);
        let width = 0.8 * (x.at(1.0) - x.at(0.0));
        for (channel, [bcchs, tchs]) in (low..).zip(uses) {
            let mut bar = |from: f64, to: f64, fill: &str, tooltip: &str| {
                let bar = svg.rect(x.at(channel as f64) - width / 2.0, to, width, from - to);
                bar.fill(fill).tooltip(&format!("channel {channel}: {tooltip}"));
            };
            if self.instance.blocked().contains(&channel) {
                bar(bottom, top, colour::GRID, "blocked");
            } else if bcchs + tchs > 0.0 {
                let counts = format!("{} BCCH, {} TCH", rounded(bcchs, 0), rounded(tchs, 0));
                bar(bottom, y.at(bcchs), colour::ACCENT, &counts);
                bar(y.at(bcchs), y.at(bcchs + tchs), colour::GOOD, &counts);
            }
        }
        svg
    }
}

fn listed(plan: &Plan, id: &str) -> String {
    let shown = |trx: &Trx| match trx {
        Trx::Unassigned => "-".to_owned(),
        Trx::Changeable(channel) => channel.to_string(),
        Trx::Fixed(channel) => format!("{channel}*"),
    };
    format!("({})", plan.trxs(id).iter().map(shown).collect::<Vec<_>>().join(" "))
}
