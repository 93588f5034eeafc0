//! The flags of `tautline fap`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tautline_fap::{self as gsm, celar};

use crate::frame::Result;

#[derive(Args)]
pub struct InputArgs {
    /// What to minimise
    #[arg(long, value_enum, default_value_t)]
    objective: Objective,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Objective {
    /// The total interference; for radio links, the cost of broken rules and moved links
    #[default]
    Interference,
    /// Nothing: stop at the first valid plan
    Feasible,
    /// The number of distinct frequencies, with every rule hard (radio links)
    Order,
    /// The highest frequency, with every rule hard (radio links)
    Highest,
}

impl InputArgs {
    pub fn for_network(&self) -> Result<gsm::Objective> {
        match self.objective {
            Objective::Interference => Ok(gsm::Objective::Interference),
            Objective::Feasible => Ok(gsm::Objective::Feasible),
            _ => {
                Err("--objective order and highest are for radio links; a GSM network has interference and feasible"
                    .into())
            }
        }
    }

    pub fn for_links(&self) -> celar::Objective {
        match self.objective {
            Objective::Interference => celar::Objective::Interference,
            Objective::Feasible => celar::Objective::Feasible,
            Objective::Order => celar::Objective::Order,
            Objective::Highest => celar::Objective::Highest,
        }
    }
}

#[derive(Args, Default, PartialEq)]
pub struct SolveArgs {
    /// How to search [default: portfolio, or complete with --heuristic]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// Re-plan from this assignment, table or JSON solution, and keep its fixed TRXs
    #[arg(long, value_name = "PLAN", help_heading = "GSM networks")]
    pub start: Option<PathBuf>,
    /// Change the channels of at most N TRXs of --start
    #[arg(long, value_name = "N", requires = "start", help_heading = "GSM networks")]
    max_changes: Option<usize>,
    /// How the complete search branches [default: activity]
    #[arg(long, value_enum, help_heading = "GSM networks")]
    heuristic: Option<Heuristic>,
    /// What one constraint covers [default: cell]
    #[arg(long, value_enum, help_heading = "GSM networks")]
    model: Option<Formulation>,
    /// Forbid every interference rating above this one
    #[arg(long, value_name = "RATING", help_heading = "GSM networks")]
    threshold: Option<f64>,
    /// Add alldifferent on large cliques of TRXs
    #[arg(long, help_heading = "GSM networks")]
    cliques: bool,
    /// Make the TCHs of a cell ascend
    #[arg(long, help_heading = "GSM networks")]
    ordered: bool,
    /// Add a lower bound on the sum of a cell's channels
    #[arg(long, help_heading = "GSM networks")]
    sums: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Local search and the complete search together
    Portfolio,
    /// The complete search alone
    Complete,
    /// DSATUR with Costs, under ever lower thresholds (GSM)
    Dsatur,
    /// Binary search on a threshold that turns interference into separation (GSM)
    Tightening,
    /// Variable Depth Search from --start or from DSATUR with Costs (GSM)
    VariableDepth,
    /// Tightening, and then Variable Depth Search (GSM)
    TighteningAndDepth,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Heuristic {
    /// The engine's own, led by conflicts
    Activity,
    /// The TRX with the fewest channels left, on the least used one
    SmallestDomain,
    /// The most saturated TRX, on its lowest channel
    TColoring,
    /// The TRX with the dearest channels, on its cheapest
    Dsatur,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Formulation {
    /// All TRXs of two cells
    Cell,
    /// Two TRXs
    Trx,
    /// One channel of each of two TRXs, as 0/1 variables
    Binary,
}

impl SolveArgs {
    /// All options but the objective and the start.
    pub fn for_network(&self) -> gsm::Options {
        let method = match self.method {
            None if self.heuristic.is_some() => gsm::Method::Complete,
            None | Some(Method::Portfolio) => gsm::Method::Portfolio,
            Some(Method::Complete) => gsm::Method::Complete,
            Some(Method::Dsatur) => gsm::Method::Dsatur,
            Some(Method::Tightening) => gsm::Method::Tightening,
            Some(Method::VariableDepth) => gsm::Method::VariableDepth,
            Some(Method::TighteningAndDepth) => gsm::Method::TighteningAndDepth,
        };
        let mut options =
            gsm::Options::new().method(method).cliques(self.cliques).ordered(self.ordered).sums(self.sums);
        if let Some(heuristic) = self.heuristic {
            options = options.heuristic(match heuristic {
                Heuristic::Activity => gsm::Heuristic::Activity,
                Heuristic::SmallestDomain => gsm::Heuristic::SmallestDomain,
                Heuristic::TColoring => gsm::Heuristic::TColoring,
                Heuristic::Dsatur => gsm::Heuristic::Dsatur,
            });
        }
        options = options.formulation(match self.model {
            None | Some(Formulation::Cell) => gsm::Formulation::Cell,
            Some(Formulation::Trx) => gsm::Formulation::Trx,
            Some(Formulation::Binary) => gsm::Formulation::Binary,
        });
        if let Some(threshold) = self.threshold {
            options = options.threshold(threshold);
        }
        if let Some(changes) = self.max_changes {
            options = options.max_changes(changes);
        }
        options
    }

    /// All options but the objective.
    pub fn for_links(&self) -> Result<celar::Options> {
        if *self != (SolveArgs { method: self.method, ..SolveArgs::default() }) {
            return Err("radio links take none of the flags that --help lists under \"GSM networks\"".into());
        }
        match self.method {
            None | Some(Method::Portfolio) => Ok(celar::Options::new()),
            Some(Method::Complete) => Ok(celar::Options::new().method(celar::Method::Complete)),
            Some(_) => Err("radio links have the methods portfolio and complete".into()),
        }
    }
}

#[derive(Args)]
pub struct GenerateArgs {
    /// The number of sites of a GSM network
    #[arg(long, value_name = "N", default_value_t = 20)]
    pub sites: usize,
    /// The number of cells on each site
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub sectors: usize,
    /// The fewest TRXs in a cell
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub min_demand: usize,
    /// The most TRXs in a cell
    #[arg(long, value_name = "N", default_value_t = 4)]
    pub max_demand: usize,
    /// The width of the spectrum
    #[arg(long, value_name = "N", default_value_t = 40)]
    pub channels: i64,
    /// Write a folder of CSV tables
    #[arg(long, conflicts_with = "connections")]
    pub csv: bool,
    /// Make N duplex connections of radio links instead, in the folder that --output names
    #[arg(long, value_name = "N", conflicts_with_all = ["sites", "sectors", "min_demand", "max_demand", "channels"])]
    pub connections: Option<usize>,
    /// Make the rules between connections soft, and too tight to keep them all
    #[arg(long, requires = "connections")]
    pub overloaded: bool,
}
