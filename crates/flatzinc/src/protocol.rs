//! What a FlatZinc solver prints.

use std::io::{Result, Write};
use std::time::Duration;

use tautline::{IntVar, Solution, Stats};

use crate::syntax::{Instance, Output};

/// What is known when the search ends.
#[derive(Clone, Copy)]
pub(crate) enum Ending {
    /// There may be more or better solutions than those printed.
    Open,
    Complete,
    Unsatisfiable,
    Unknown,
    Unbounded,
    /// A better solution may need values outside the engine's range.
    BestInRange,
    /// Any solution needs values outside the engine's range.
    NoneInRange,
}

pub(crate) struct Summary {
    pub ending: Ending,
    pub stats: Stats,
    pub objective: Option<i64>,
    pub bound: Option<i64>,
}

/// Writes each block in one piece and flushes it, so that a solver that is killed leaves only whole solutions.
pub(crate) struct Printer<'a, W> {
    out: W,
    block: Vec<u8>,
    outputs: &'a [Output],
    vars: &'a [Vec<IntVar>],
}

impl<'a, W: Write> Printer<'a, W> {
    pub fn new(out: W, outputs: &'a [Output], vars: &'a [Vec<IntVar>]) -> Self {
        Self { out, block: Vec::new(), outputs, vars }
    }

    pub fn solution(&mut self, solution: &Solution) -> Result<()> {
        for (output, vars) in self.outputs.iter().zip(self.vars) {
            let (block, is_array) = (&mut self.block, !output.dimensions.is_empty());
            write!(block, "{} = ", output.name)?;
            if is_array {
                write!(block, "array{}d(", output.dimensions.len())?;
                output.dimensions.iter().try_for_each(|(low, high)| write!(block, "{low}..{high}, "))?;
                block.push(b'[');
            }
            for (place, value) in vars.iter().filter_map(|&var| solution.get(var)).enumerate() {
                block.extend(if place == 0 { "" } else { ", " }.as_bytes());
                if output.boolean { write!(block, "{}", value == 1) } else { write!(block, "{value}") }?;
            }
            block.extend(if is_array { "]);\n" } else { ";\n" }.as_bytes());
        }
        self.end_block("----------")
    }

    pub fn ending(&mut self, ending: Ending) -> Result<()> {
        match ending {
            Ending::Open => Ok(()),
            Ending::Complete => self.end_block("=========="),
            Ending::Unsatisfiable => self.end_block("=====UNSATISFIABLE====="),
            Ending::Unknown => self.end_block("=====UNKNOWN====="),
            Ending::Unbounded => self.end_block("=====UNBOUNDED====="),
            Ending::BestInRange => {
                self.end_block("% Nothing is better within -2^60..2^60. For a proof, bound each `var int`.")
            }
            Ending::NoneInRange => self.end_block("% There is no solution within -2^60..2^60.\n=====UNKNOWN====="),
        }
    }

    pub fn statistics(&mut self, instance: &Instance, compile_time: Duration, summary: &Summary) -> Result<()> {
        let stats = &summary.stats;
        let booleans = instance.variables.iter().filter(|variable| variable.boolean).count();
        let variables = instance.variables.len() - 1;
        let counts = [
            ("variables", variables as u64),
            ("intVariables", (variables - booleans) as u64),
            ("boolVariables", booleans as u64),
            ("solutions", stats.solutions),
            ("nodes", stats.nodes),
            ("failures", stats.conflicts),
            ("restarts", stats.restarts),
            ("propagations", stats.propagations),
            ("work", stats.work),
        ];
        for (name, count) in counts {
            writeln!(self.block, "%%%mzn-stat: {name}={count}")?;
        }
        for (name, value) in [("objective", summary.objective), ("objectiveBound", summary.bound)] {
            value.map_or(Ok(()), |value| writeln!(self.block, "%%%mzn-stat: {name}={value}"))?;
        }
        for (name, count) in stats.presolve.counts().filter(|&(_, count)| count > 0) {
            writeln!(self.block, "%%%mzn-stat: presolve_{name}={count}")?;
        }
        writeln!(self.block, "%%%mzn-stat: initTime={:.3}", compile_time.as_secs_f64())?;
        writeln!(self.block, "%%%mzn-stat: solveTime={:.3}", stats.seconds)?;
        self.end_block("%%%mzn-stat-end")
    }

    fn end_block(&mut self, last_line: &str) -> Result<()> {
        writeln!(self.block, "{last_line}")?;
        self.out.write_all(&self.block)?;
        self.block.clear();
        self.out.flush()
    }
}
