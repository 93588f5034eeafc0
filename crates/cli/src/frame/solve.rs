//! `tautline PROBLEM solve`.

use std::io::{IsTerminal, stderr, stdout};

use std::path::PathBuf;
use std::process::ExitCode;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use tautline::{Cancel, Limits, Settings};
use tautline_io::Reading;

use super::answer::{Finished, UNREAD};
use super::destination::Destination;
use super::{Problem, Result, console, interrupt, progress, reading};
use crate::report::rounded;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
const MOST_DEFAULT_THREADS: usize = 8;
/// Kept back from the search for stopping and printing, with as much again as reading took.
const WIND_DOWN: Duration = Duration::from_millis(20);

/// Reading may take this long under any time limit, so that a limit of 0 still gets an instance's errors and its start.
const LEAST_READING: Duration = Duration::from_millis(40);

#[derive(clap::Args)]
pub struct SolveCommand<P: Problem> {
    #[arg(help = P::INPUT_HELP)]
    input: PathBuf,
    /// End the whole process after this long, or never with "none" [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// Stop after this much work, in place of the default time limit; on one thread the run then repeats exactly
    #[arg(long, value_name = "TICKS")]
    work_limit: Option<u64>,
    /// Threads that search [default: one for each core, at most 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Log what presolve did, and each solution and bound in the model's own unit, to standard error
    #[arg(long, short)]
    verbose: bool,
    /// Print the answer as one JSON object, as is the default when the output is piped
    #[arg(long)]
    json: bool,
    /// Print a readable summary, as is the default on a terminal
    #[arg(long, conflicts_with = "json")]
    summary: bool,
    #[arg(long, short, value_name = "FILE", help = format!("Also write the answer to a file: {}", formats::<P>()))]
    output: Option<PathBuf>,
    /// Also write a report as one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Options of this problem")]
    reading: P::InputArgs,
    #[command(flatten)]
    solving: P::SolveArgs,
}

fn parse_time_limit(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ if text == "none" => Ok(Duration::MAX),
        _ => Err("expected a number of seconds, such as 10 or 0.5, or \"none\""),
    }
}

fn formats<P: Problem>() -> String {
    P::EXPORTS.iter().fold(".json".into(), |list, extension| format!("{list}, .{extension}"))
}

/// The files that a run writes.
struct Files {
    output: Option<Destination>,
    /// The problem's own format for the output, unless that is JSON.
    export: Option<String>,
    report: Option<Destination>,
}

impl Files {
    fn each(&self) -> impl Iterator<Item = &Destination> {
        self.output.iter().chain(&self.report)
    }

    /// The answer when the time ran out before the input was read.
    fn deliver_unread(&self) -> Result<()> {
        console::note("The time limit came before the input was read.");
        // Any file that exists may be an input that was still to come.
        let new = self.output.as_ref().filter(|file| self.export.is_none() && !file.target().is_file());
        if self.each().count() > usize::from(new.is_some()) {
            console::note("No report or plan is written, and no file is replaced.");
        }
        new.map_or(Ok(()), |file| file.write(UNREAD)).and(console::print(UNREAD))
    }
}

impl<P: Problem> SolveCommand<P> {
    pub fn run(self, started: Instant) -> Result<ExitCode> {
        let files = self.check_files()?;
        let (problem, reading) =
            self.within_time_limit(started, &files, || tautline_io::record_reading(|| self.load()))?;
        let problem = problem?;
        files.each().try_for_each(|file| file.spare(&reading.files, "the input"))?;
        if !self.is_readable() {
            reading::warn(&reading);
        }
        self.solve(&problem, &reading, &files, started)?;
        // Freeing a large instance takes longer than the limit allows, and the process ends here.
        std::mem::forget(problem);
        Ok(ExitCode::SUCCESS)
    }

    fn load(&self) -> Result<P> {
        let mut problem = P::load(&self.input, &self.reading)?;
        problem.load_start(&self.solving).map(|()| problem)
    }

    /// Runs `read`, and ends the process if the time limit comes first. No polling would end a read that waits on a
    /// pipe or a network.
    fn within_time_limit<T>(&self, started: Instant, files: &Files, read: impl FnOnce() -> T) -> Result<T> {
        let Some(limit) = self.time_limit() else { return Ok(read()) };
        let (reading, has_ended) = mpsc::channel::<()>();
        let watch = move || {
            if has_ended.recv_timeout(limit.saturating_sub(started.elapsed()).max(LEAST_READING))
                == Err(RecvTimeoutError::Timeout)
            {
                let delivered = files.deliver_unread().inspect_err(|error| console::note(&format!("error: {error}")));
                std::process::exit(if delivered.is_ok() { 0 } else { 2 });
            }
        };
        thread::scope(|scope| {
            let _reading = reading;
            thread::Builder::new().spawn_scoped(scope, watch)?;
            Ok(read())
        })
    }

    fn solve(&self, problem: &P, reading: &Reading, files: &Files, started: Instant) -> Result<()> {
        files.export.iter().try_for_each(|extension| problem.accept_export(extension))?;
        let loaded = Instant::now();
        let interrupt = interrupt::catch(files.each().all(Destination::is_stream))?;
        let settings = self.settings(loaded - started, interrupt.clone());
        let solve = |settings: Settings<'_>| problem.solve(&self.solving, settings);
        let answer = if self.verbose {
            solve(settings.log_to(stderr()))?
        } else if stderr().is_terminal() && stdout().is_terminal() {
            progress::watch(problem, started, self.time_limit(), settings, solve)?
        } else {
            solve(settings)?
        };
        let seconds = loaded.elapsed().as_secs_f64();
        let ending = self.ending(&interrupt, started);
        self.deliver(
            &Finished { problem, reading, answer: &answer, verdict: problem.verdict(&answer), seconds, ending },
            files,
        )
    }

    fn check_files(&self) -> Result<Files> {
        let export =
            self.output.as_ref().map(tautline_io::extension).filter(|format| !["json", ""].contains(&&**format));
        if let Some(format) = export.as_deref().filter(|format| !P::EXPORTS.contains(format)) {
            return Err(format!("--output cannot write .{format}; the formats are {}", formats::<P>()).into());
        }
        let output = self.output.as_deref().map(Destination::check).transpose()?;
        let report = self.report.as_deref().map(Destination::check).transpose()?;

        if let (Some(output), Some(report)) = (&output, &report) {
            report.spare(&[output.target()], "the output")?;
        }
        Ok(Files { output, export, report })
    }

    fn is_readable(&self) -> bool {
        !self.json && (self.summary || stdout().is_terminal())
    }

    fn time_limit(&self) -> Option<Duration> {
        self.time_limit
            .or(self.work_limit.is_none().then_some(DEFAULT_TIME_LIMIT))
            .filter(|&limit| limit < Duration::MAX)
    }

    fn settings(&self, elapsed: Duration, interrupt: Cancel) -> Settings<'static> {
        let mut limits = Limits::none().with_cancel(interrupt);
        if let Some(left) = self.time_limit().map(|limit| limit.saturating_sub(elapsed)) {
            limits = limits.with_time(left - (WIND_DOWN + elapsed).min(left / 10));
        }
        if let Some(ticks) = self.work_limit {
            limits = limits.with_work(ticks);
        }
        let cores = || thread::available_parallelism().map_or(1, usize::from).min(MOST_DEFAULT_THREADS);
        Settings::from(limits.started()).threads(self.threads.map_or_else(cores, usize::from)).seed(self.seed)
    }

    fn ending(&self, interrupt: &Cancel, started: Instant) -> Option<String> {
        if interrupt.is_cancelled() {
            return Some("stopped by Ctrl-C".into());
        }
        let limit = self.time_limit().filter(|&limit| started.elapsed() >= limit - limit / 10)?;
        let default = if self.time_limit.is_none() { "default " } else { "" };
        Some(format!("stopped by the {default}time limit of {} s", rounded(limit.as_secs_f64(), 3)))
    }

    /// Tries every way out before it reports one that failed, so that a long run is not lost.
    fn deliver(&self, finished: &Finished<P>, files: &Files) -> Result<()> {
        let saved = match (&files.output, &files.export) {
            (None, _) => Ok(()),
            (Some(file), None) => file.write(&finished.to_json()),
            (Some(_), Some(format)) if finished.verdict.solution.is_none() => {
                console::note(&format!("There is no solution, so the .{format} file is not written."));
                Ok(())
            }
            (Some(file), Some(format)) => {
                finished.problem.export(finished.answer, format).and_then(|text| file.write(&text))
            }
        };
        let readable = saved.is_ok() && self.is_readable();
        let printed = console::print(&if readable { finished.to_summary() } else { finished.to_json() });
        let reported = files.report.iter().try_for_each(|file| file.write(&finished.to_report(&self.input)));
        saved.and(printed).and(reported)
    }
}
