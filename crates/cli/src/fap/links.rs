//! Solving and showing radio links.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tautline::Settings;
use tautline_fap::celar::{self, Answer, Instance, Objective, Plan};

use super::args::SolveArgs;
use super::{REPORT_ROWS, SUMMARY_ROWS, report_conflict, summarise_conflict, with_conflict};
use crate::frame::{Result, Verdict};
use crate::report::{Page, Scale, Svg, Table, colour};

pub struct Links {
    pub instance: Instance,
    pub objective: Objective,
}

pub fn verdict(answer: &Answer) -> Verdict<'_> {
    let verdict = Verdict::new(answer.status(), answer.stats(), answer.history());
    let verdict =
        verdict.objective(answer.objective()).bound(answer.bound()).solution(answer.plan().map(Plan::to_json));
    with_conflict(verdict, answer.conflict())
}

impl Links {
    pub fn solve(&self, args: &SolveArgs, settings: Settings) -> Result<Answer> {
        Ok(celar::solve(&self.instance, &args.for_links()?.objective(self.objective), settings)?)
    }

    pub fn export(&self, answer: &Answer, _extension: &str) -> Option<String> {
        answer.plan().map(Plan::to_csv)
    }

    pub fn summary(&self, answer: &Answer) -> String {
        let figures: Vec<_> = self.figures(answer).iter().map(|(name, count)| format!("{count} {name}")).collect();
        let mut text = figures.join(", ") + "\n";
        if let Some(broken) = answer.plan().and_then(|plan| self.broken_rules(plan)) {
            text += &format!("\n{}", broken.first(SUMMARY_ROWS));
        }
        text + &summarise_conflict(answer.conflict())
    }

    pub fn report(&self, answer: &Answer, page: &mut Page) {
        page.section("The network").figures(self.figures(answer));
        report_conflict(answer.conflict(), page);
        answer.plan().into_iter().for_each(|plan| self.report_plan(plan, page));
    }

    pub fn report_plan(&self, plan: &Plan, page: &mut Page) {
        page.section("Spectrum").paragraph("The number of links on each frequency. Grey stubs are unused frequencies.");
        page.svg(self.spectrum(plan));
        if let Some(broken) = self.broken_rules(plan) {
            page.section("Broken rules").table(&broken.first(REPORT_ROWS));
        }
        let mut table = Table::new(&["frequency", "links"]);
        for (frequency, links) in links_by_frequency(plan) {
            table.row([frequency.to_string(), format!("({})", links.join(" "))]);
        }
        page.section("Frequencies").table(&table);
    }

    fn figures(&self, answer: &Answer) -> Vec<(&'static str, usize)> {
        let mut figures = vec![("links", self.instance.links().len()), ("rules", self.instance.rules().len())];
        if let Some(plan) = answer.plan() {
            figures.push(("frequencies used", links_by_frequency(plan).len()));
            figures.push(("broken", celar::broken_rules(&self.instance, plan).len()));
        }
        figures
    }

    /// The soft rules that the plan breaks, dearest first, if there are any.
    fn broken_rules(&self, plan: &Plan) -> Option<Table> {
        let mut broken = celar::broken_rules(&self.instance, plan);
        broken.sort_by_key(|&(_, cost)| Reverse(cost));
        let mut table = Table::new(&["broken rule", "cost"]);
        for (rule, cost) in &broken {
            table.row([rule.to_string(), cost.unwrap_or(0).to_string()]);
        }
        (!broken.is_empty()).then_some(table)
    }

    fn spectrum(&self, plan: &Plan) -> Svg {
        let offered = self.instance.links().iter().flat_map(|link| link.frequencies.iter());
        let mut uses: BTreeMap<i64, usize> = BTreeMap::new();
        uses.extend(offered.map(|&frequency| (frequency, 0)));
        uses.extend(links_by_frequency(plan).into_iter().map(|(frequency, links)| (frequency, links.len())));
        let [low, high] = [uses.keys().next(), uses.keys().last()].map(|end| end.map_or(0.0, |&end| end as f64));
        let (left, right, top, bottom) = (48.0, Svg::PAGE_WIDTH - 12.0, 10.0, 230.0);
        let x = Scale::new(low..=high, left + 12.0..=right - 12.0).whole();
        let y = Scale::new(0.0..=uses.values().copied().fold(1, usize::max) as f64, bottom..=top).whole();
        let mut svg = Svg::new(Svg::PAGE_WIDTH, bottom + 24.0, "The number of links on each frequency");
        svg.x_axis(&x, bottom, bottom);
        svg.y_axis(&y, left, right);
        let width = (400.0 / uses.len() as f64).clamp(1.0, 12.0);
        for (frequency, links) in uses {
            let height = (bottom - y.at(links as f64)).max(2.0);
            let bar = svg.rect(x.at(frequency as f64) - width / 2.0, bottom - height, width, height);
            bar.fill(if links == 0 { colour::MUTED } else { colour::ACCENT })
                .tooltip(&format!("{frequency}: {links} links"));
        }
        svg
    }
}

fn links_by_frequency(plan: &Plan) -> BTreeMap<i64, Vec<&str>> {
    let mut links = BTreeMap::<_, Vec<_>>::new();
    plan.links().for_each(|(id, frequency)| links.entry(frequency).or_default().push(id));
    links
}
