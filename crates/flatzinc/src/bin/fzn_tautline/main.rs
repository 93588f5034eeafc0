//! `fzn-tautline`: the FlatZinc solver that MiniZinc runs.

mod register;
mod watch;

use std::error::Error;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use std::{io, thread};

use clap::{Parser, value_parser};
use tautline::{Limits, Settings};
use tautline_flatzinc::{Instance, Options, compile_within};

use self::watch::Watch;

/// Solves a FlatZinc model with Tautline.
///
/// MiniZinc usually runs this program for you: register it once with `fzn-tautline --register`, then use
/// `minizinc --solver tautline model.mzn`.
#[derive(Parser)]
#[command(name = "fzn-tautline", version)]
struct Arguments {
    /// The FlatZinc file, in the text form or in JSON
    #[arg(required_unless_present = "register")]
    file: Option<PathBuf>,
    /// Print all solutions or, when optimising, each improvement
    #[arg(short, long)]
    all_solutions: bool,
    /// Print each improvement when optimising
    #[arg(short, long)]
    intermediate: bool,
    /// Stop after this many solutions; 0 means all
    #[arg(short, long, value_name = "COUNT")]
    num_solutions: Option<u64>,
    /// Let Tautline's own search take turns with the model's
    #[arg(short, long)]
    free_search: bool,
    /// Search on this many threads; 0 means one for each core
    #[arg(short, long, value_name = "THREADS", default_value_t = 1, value_parser = value_parser!(u16).range(0..=256))]
    parallel: u16,
    /// Seed every random choice
    #[arg(short, long, value_name = "SEED", default_value_t = 0, allow_negative_numbers = true)]
    random_seed: i128,
    /// Print statistics
    #[arg(short, long)]
    statistics: bool,
    /// Stop after this many milliseconds, reading included; 0 means never
    #[arg(short, long, value_name = "MS", default_value_t = 0)]
    time_limit: u64,
    /// Stop after this much work, which repeats exactly on one thread; 0 means never
    #[arg(long, value_name = "TICKS", default_value_t = 0)]
    work_limit: u64,
    /// Log what presolve did, and each solution and bound, to standard error
    #[arg(short, long)]
    verbose: bool,
    /// Make this program known to MiniZinc, in FOLDER or else in the user's folder of solvers
    #[arg(long, value_name = "FOLDER", conflicts_with = "file")]
    register: Option<Option<PathBuf>>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let done = match &arguments.file {
        Some(file) => run(file, &arguments),
        None => register::register(arguments.register.flatten()).map(|file| println!("wrote {}", file.display())),
    };
    if let Err(error) = &done {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(done.is_err()))
}

fn run(file: &Path, arguments: &Arguments) -> Result<(), Box<dyn Error>> {
    let watch = Watch::start(limits(arguments), arguments.statistics)?;
    let solved = solve(file, arguments, &watch);
    if matches!(solved, Err(tautline_flatzinc::Error::Stopped)) {
        watch.give_up();
    }
    watch.hand_over();
    match solved {
        Err(tautline_flatzinc::Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => Ok(other?),
    }
}

fn solve(file: &Path, arguments: &Arguments, watch: &Watch) -> Result<(), tautline_flatzinc::Error> {
    let options = Options::new()
        .all_solutions(arguments.all_solutions || arguments.num_solutions.is_some())
        .intermediate(arguments.intermediate)
        .free_search(arguments.free_search)
        .statistics(arguments.statistics);
    // Freeing a large model piece by piece would only delay the exit.
    let instance = ManuallyDrop::new(Instance::read_within(file, &watch.limits)?);
    let compiled = ManuallyDrop::new(compile_within(&instance, &options, &watch.limits)?);
    watch.hand_over();
    compiled.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let threads = match arguments.parallel {
        0 => thread::available_parallelism().map_or(1, usize::from),
        threads => threads.into(),
    };
    let mut settings = Settings::new().limits(watch.limits.clone()).threads(threads).seed(arguments.random_seed as u64);
    if arguments.verbose {
        eprintln!("{:.3} s: the model is read; threads: {threads}", watch.elapsed().as_secs_f64());
        settings = settings.log_to(io::stderr());
    }
    compiled.solve(settings, io::stdout()).map(|_| ())
}

fn limits(arguments: &Arguments) -> Limits {
    let mut limits = Limits::none();
    if arguments.time_limit > 0 {
        limits = limits.with_time(Duration::from_millis(arguments.time_limit));
    }
    if let Some(count @ 1..) = arguments.num_solutions {
        limits = limits.with_solutions(count);
    }
    if arguments.work_limit > 0 { limits.with_work(arguments.work_limit) } else { limits }
}
