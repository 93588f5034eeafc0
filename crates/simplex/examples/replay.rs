//! Times a cold solve and a series of re-solves, for `benches/simplex/beside_highs.py`.
//!
//! Standard input has one command a line: `column COST LOWER UPPER`, `row LOWER UPPER (COLUMN COEFFICIENT)...`,
//! `bounds COLUMN LOWER UPPER` or `solve`. Each solve prints its status, objective, seconds, pivots and ticks, and the
//! most seconds between two polls.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use tautline_simplex::{Limits, Simplex};

fn main() -> Result<(), Box<dyn Error>> {
    let mut lp = Simplex::new();
    let mut output = BufWriter::new(io::stdout().lock());
    for line in io::read_to_string(io::stdin())?.lines() {
        let mut words = line.split_whitespace();
        let command = words.next();
        let numbers = words.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        match (command, numbers.as_slice()) {
            (Some("column"), &[cost, lower, upper]) => _ = lp.add_column(cost, lower, upper)?,
            (Some("row"), &[lower, upper, ref terms @ ..]) if terms.len() % 2 == 0 => {
                lp.add_row(lower, upper, terms.chunks(2).map(|term| (term[0] as usize, term[1])))?;
            }
            (Some("bounds"), &[column, lower, upper]) => lp.set_column_bounds(column as usize, lower, upper)?,
            (Some("solve"), []) => writeln!(output, "{}", timed_solve(&mut lp)?)?,
            _ => return Err(format!("not a command: {line}").into()),
        }
    }
    Ok(output.flush()?)
}

fn timed_solve(lp: &mut Simplex) -> Result<String, Box<dyn Error>> {
    let (start, pivots_before) = (Instant::now(), lp.iterations());
    let (mut ticks, mut last_poll, mut longest_gap) = (0, start, Duration::ZERO);
    let mut poll = |new_ticks| {
        let now = Instant::now();
        (ticks, longest_gap, last_poll) = (ticks + new_ticks, longest_gap.max(now - last_poll), now);
        ControlFlow::Continue(())
    };
    let status = lp.solve(Limits::new().poll(&mut poll))?;
    let (seconds, pivots) = (start.elapsed().as_secs_f64(), lp.iterations() - pivots_before);
    Ok(format!("{status:?} {} {seconds} {pivots} {ticks} {}", lp.objective(), longest_gap.as_secs_f64()))
}
