//! `tautline PROBLEM check`.

use std::path::PathBuf;
use std::process::ExitCode;

use tautline_io::Reading;

use super::{Checked, Destination, Problem, Result, console, reading};
use crate::report::{Page, Table};

const MOST_LISTED: usize = 2000;

#[derive(clap::Args)]
pub struct CheckCommand<P: Problem> {
    #[arg(help = P::INPUT_HELP)]
    input: PathBuf,
    /// The solution, such as a file that `solve` wrote
    solution: PathBuf,
    #[command(flatten)]
    own: P::InputArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also write a report on the solution as one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl<P: Problem> CheckCommand<P> {
    pub fn run(self) -> Result<ExitCode> {
        let report = self.report.as_deref().map(Destination::check).transpose()?;
        let mut body = Page::body();
        let (checked, reading) = tautline_io::record_reading(|| {
            let problem = P::load(&self.input, &self.own)?;
            problem.check(&self.solution, report.as_ref().map(|_| &mut body)).map(|checked| (problem, checked))
        });
        let (problem, checked) = checked?;
        report.iter().try_for_each(|file| file.spare(&reading.files, "the input"))?;
        reading::warn(&reading);
        console::print(&if self.json {
            to_json(&checked, &reading)
        } else {
            to_text(&checked, problem.objective_name())
        })?;
        if let Some(file) = report {
            let [solution, input] = [&self.solution, &self.input]
                .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy());
            let mut page = Page::new(P::TITLE, &format!("{solution}, checked against {input}"));
            match &checked {
                Checked::Valid { objective } => {
                    page.figures([("status", "valid".to_owned()), (problem.objective_name(), problem.shown(objective))])
                }
                Checked::Invalid { violations } => {
                    let mut table = Table::new(&["broken rule"]);
                    violations.iter().for_each(|violation| table.row([violation]));
                    page.figures([("status", "invalid".to_owned()), ("broken rules", violations.len().to_string())])
                        .table(&table.first(MOST_LISTED))
                }
            };
            reading::report(&reading, page.append(body));
            file.write(&page.finish())?;
        }
        Ok(ExitCode::from(u8::from(matches!(checked, Checked::Invalid { .. }))))
    }
}

fn to_json(checked: &Checked, reading: &Reading) -> String {
    let input = reading::to_json(reading).map_or_else(String::new, |input| format!(", \"input\": {input}"));
    match checked {
        Checked::Valid { objective } => format!("{{\"valid\": true, \"objective\": {objective}{input}}}\n"),
        Checked::Invalid { violations } => {
            format!(
                "{{\"valid\": false, \"violations\": {}{input}}}\n",
                tautline_io::json::to_string(violations).trim_end()
            )
        }
    }
}

fn to_text(checked: &Checked, objective_name: &str) -> String {
    match checked {
        Checked::Valid { objective } => format!("valid\nobjective {objective} ({objective_name})\n"),
        Checked::Invalid { violations } => console::harmless(&format!("invalid\n{}\n", violations.join("\n"))),
    }
}
