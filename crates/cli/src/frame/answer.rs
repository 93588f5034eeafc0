//! An answer as JSON, as a summary and as a report.

use std::path::Path;

use tautline::Status;

use tautline_io::Reading;

use super::{Problem, Verdict, console, reading};
use crate::report::{Moment, Page, rounded, search_chart, wrapped};

/// The answer of a run that ended before it had an instance.
pub const UNREAD: &str = r#"{
  "status": "unknown",
  "stats": {"seconds": 0.000000, "nodes": 0, "conflicts": 0, "solutions": 0, "work": 0}
}
"#;

/// What a run of `solve` found.
pub struct Finished<'a, P: Problem> {
    pub problem: &'a P,
    pub reading: &'a Reading,
    pub answer: &'a P::Answer,
    pub verdict: Verdict<'a>,
    /// From the loaded instance to the answer.
    pub seconds: f64,
    /// What ended the search if no proof did, such as "stopped by Ctrl-C".
    pub ending: Option<String>,
}

impl<P: Problem> Finished<'_, P> {
    pub fn to_json(&self) -> String {
        let Verdict { status, stats, objective, bound, solution, extras, .. } = &self.verdict;
        let stats = format!(
            "{{\"seconds\": {:.6}, \"nodes\": {}, \"conflicts\": {}, \"solutions\": {}, \"work\": {}}}",
            self.seconds, stats.nodes, stats.conflicts, stats.solutions, stats.work
        );
        let solution = solution.as_ref().map(|json| json.trim_end().replace('\n', "\n  "));
        let common = [
            ("status", Some(format!("\"{status}\""))),
            ("objective", objective.clone()),
            ("bound", bound.clone()),
            ("solution", solution),
        ];
        let extras = extras.iter().map(|(key, value)| (*key, Some(value.clone())));
        let entries =
            common.into_iter().chain(extras).chain([("input", reading::to_json(self.reading)), ("stats", Some(stats))]);
        let lines: Vec<String> = entries.filter_map(|(key, json)| Some(format!("  \"{key}\": {}", json?))).collect();
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }

    pub fn to_summary(&self) -> String {
        let mut figures = self.figures();
        figures[0].1 += &format!(" ({})", self.meaning());
        let width = figures.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        let line = |(label, value): &(&str, String)| wrapped(&format!("{label:width$}  {value}"), width + 2);
        let blocks = [reading::summary(self.reading), self.problem.summary(self.answer)]
            .map(|block| wrapped(block.trim_end(), 2));
        let blocks = blocks.into_iter().filter(|block| !block.is_empty()).chain([figures.iter().map(line).collect()]);
        console::harmless(&blocks.collect::<Vec<_>>().join("\n"))
    }

    pub fn to_report(&self, input: &Path) -> String {
        let name = input.file_name().unwrap_or(input.as_os_str()).to_string_lossy();
        let mut page = Page::new(P::TITLE, &name);
        page.figures(self.figures()).paragraph(&format!("Result: {}.", self.meaning()));
        self.problem.report(self.answer, &mut page);

        let Verdict { stats, history, .. } = self.verdict;
        page.section("Search").paragraph(&format!(
            "Solutions: {}. Nodes: {}. Conflicts: {}.",
            stats.solutions, stats.nodes, stats.conflicts
        ));
        let in_user_units = |value: Option<i64>| Some(self.problem.in_user_units(value?));
        let mut moments: Vec<Moment> = history
            .iter()
            .map(|step| Moment {
                seconds: step.seconds,
                objective: in_user_units(step.objective),
                bound: in_user_units(step.bound),
            })
            .collect();
        moments.extend(moments.last().map(|&last| Moment { seconds: stats.seconds.max(last.seconds), ..last }));
        search_chart(&mut page, self.problem.objective_name(), &moments);
        reading::report(self.reading, &mut page);
        page.finish()
    }

    /// The status comes first.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let Verdict { status, objective, bound, .. } = &self.verdict;
        let number = |text: &Option<String>| text.as_ref()?.parse::<f64>().ok();
        let shown = |text: &Option<String>| text.as_deref().map(|text| self.problem.shown(text));
        let open =
            *status != Status::Optimal && number(bound).is_some_and(|bound| is_telling(number(objective), bound));
        let time =
            if self.seconds < 1.0 { format!("{:.1} ms", self.seconds * 1e3) } else { format!("{:.1} s", self.seconds) };
        let figures = [
            ("status", Some(status.to_string())),
            (self.problem.objective_name(), shown(objective)),
            ("bound", shown(bound).filter(|_| open)),
            ("gap", number(objective).zip(number(bound)).filter(|_| open).map(|(best, bound)| gap(best, bound))),
            ("time", Some(time)),
        ];
        figures.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }

    fn meaning(&self) -> String {
        let open = |what: &str| self.ending.as_ref().map_or(what.into(), |ending| format!("{what}; {ending}"));
        match self.verdict.status {
            Status::Optimal => "it is proved that no solution is better".into(),
            Status::Infeasible => "it is proved that there is no solution".into(),
            Status::Feasible => open("valid, and a better solution may exist"),
            Status::Unknown => open("no solution was found, and one may exist"),
        }
    }
}

/// A bound of zero on a positive cost is no bound: it was known before the search.
pub fn is_telling(best: Option<f64>, bound: f64) -> bool {
    bound != 0.0 || best.is_some_and(|best| best <= 0.0)
}

/// The difference between the best solution and the bound, as a percentage of the larger.
pub fn gap(best: f64, bound: f64) -> String {
    let share = if best == bound { 0.0 } else { (best - bound).abs() / best.abs().max(bound.abs()) };
    if share > 0.0 && share < 1e-4 { "under 0.01%".into() } else { format!("{}%", rounded(100.0 * share, 2)) }
}
