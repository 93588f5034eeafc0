//! The commands, flags, output and exit codes that all problems share.

mod answer;
mod check;
mod console;
mod destination;
mod generate;
mod interrupt;
mod problem;
mod progress;
mod reading;
mod solve;

use std::process::ExitCode;
use std::time::Instant;

pub use console::{note, print};
pub use destination::Destination;
pub use problem::{Checked, Generated, NoArgs, Problem, Result, Verdict};

#[derive(clap::Subcommand)]
pub enum Command<P: Problem> {
    /// Find the best solution within the time limit
    Solve(solve::SolveCommand<P>),
    /// Score a solution, or name each rule that it breaks
    Check(check::CheckCommand<P>),
    /// Write a random instance
    Generate(generate::GenerateCommand<P>),
}

impl<P: Problem> Command<P> {
    /// `started` is when the process began, from which the time limit counts.
    pub fn run(self, started: Instant) -> Result<ExitCode> {
        match self {
            Self::Solve(command) => command.run(started),
            Self::Check(command) => command.run(),
            Self::Generate(command) => command.run(),
        }
    }
}
