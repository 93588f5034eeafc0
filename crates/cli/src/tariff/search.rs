//! The flags that choose among the methods of Pytlak and Stecz.

use tautline::{Exploration, ValueChoice, VarChoice};
use tautline_tariff::Options;

#[derive(clap::Args)]
pub struct SearchArgs {
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Counts)]
    method: Method,
    /// With the other methods: halve the gap at each step
    #[arg(long)]
    dichotomic: bool,
    /// With the other methods: label the variables in this order
    #[arg(long, value_enum)]
    labeling: Option<Labeling>,
    /// With --labeling: try the middle of each domain first, not its least value
    #[arg(long, requires = "labeling")]
    middle: bool,
    /// With the other methods: give up after N backtracks
    #[arg(long, value_name = "N")]
    max_backtracks: Option<u64>,
    /// With the other methods: try both branches of the first K decisions only
    #[arg(long, value_name = "K", conflicts_with = "max_backtracks")]
    depth_bound: Option<u32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Branch on the counts alone; by far the fastest
    Counts,
    /// The model with units, by propagation alone
    Propagation,
    /// The model with units, and its linear relaxation
    Hybrid,
    /// The model with units, and its Lagrangian decomposition
    Lagrangian,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Labeling {
    /// The counts, and then the units
    InputOrder,
    /// The fewest values first
    FirstFail,
    /// The fewest values first, and of those the most constraints
    MostConstrained,
    /// The most constraints first
    Occurrence,
}

impl SearchArgs {
    pub fn options(&self) -> Options {
        let method = match self.method {
            Method::Counts => tautline_tariff::Method::Counts,
            Method::Propagation => tautline_tariff::Method::Propagation,
            Method::Hybrid => tautline_tariff::Method::Hybrid,
            Method::Lagrangian => tautline_tariff::Method::Lagrangian,
        };
        let part =
            self.max_backtracks.map(Exploration::BoundedBacktracks).or(self.depth_bound.map(Exploration::DepthBounded));
        let options = Options::new().method(method).dichotomic(self.dichotomic).exploration(part.unwrap_or_default());
        let variable = match self.labeling {
            None => return options,
            Some(Labeling::InputOrder) => VarChoice::InputOrder,
            Some(Labeling::FirstFail) => VarChoice::FirstFail,
            Some(Labeling::MostConstrained) => VarChoice::MostConstrained,
            Some(Labeling::Occurrence) => VarChoice::Degree,
        };
        options.labeling(variable, if self.middle { ValueChoice::Middle } else { ValueChoice::Min })
    }
}
