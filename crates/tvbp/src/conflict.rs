//! Why the packages of a week cannot all be built.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use tautline_io::quoted;

use crate::Instance;
use crate::routes::Blockage;
use tautline::internals::allocation::ROOT;

/// Rules that cannot hold together: the `needs` ask for `shortfall` more spots than the `limits` leave room for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The rules that ask for spots.
    pub needs: Vec<Rule>,
    /// The rules that leave too little room for them.
    pub limits: Vec<Rule>,
    /// How many spots have no place.
    pub shortfall: usize,
}

/// One rule of a [`Conflict`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// A package has exactly so many spots.
    Size {
        /// The package.
        package: String,
        /// Its size.
        spots: usize,
    },
    /// A package has at least so many spots in a zone.
    ZoneMin {
        /// The package.
        package: String,
        /// The zone.
        zone: String,
        /// The minimum.
        spots: usize,
    },
    /// A package has at most so many spots in a zone.
    ZoneMax {
        /// The package.
        package: String,
        /// The zone.
        zone: String,
        /// The maximum.
        spots: usize,
    },
    /// A package has at most one spot in each of these breaks.
    OnePerBreak {
        /// The package.
        package: String,
        /// The breaks.
        breaks: Vec<String>,
    },
    /// The packages of a sector have at most one spot between them in each of these breaks.
    Sector {
        /// The sector.
        sector: String,
        /// The breaks.
        breaks: Vec<String>,
    },
    /// These breaks hold so many spots together.
    Capacity {
        /// The breaks.
        breaks: Vec<String>,
        /// The sum of their capacities.
        spots: usize,
    },
}

impl Rule {
    /// The spots that it asks for, or leaves room for.
    pub fn spots(&self) -> usize {
        match self {
            Self::Size { spots, .. }
            | Self::ZoneMin { spots, .. }
            | Self::ZoneMax { spots, .. }
            | Self::Capacity { spots, .. } => *spots,
            Self::OnePerBreak { breaks, .. } | Self::Sector { breaks, .. } => breaks.len(),
        }
    }
}

impl Conflict {
    /// Reads the rules off a cut of the network.
    pub(crate) fn new(instance: &Instance, Blockage { routes, cut }: &Blockage) -> Self {
        let week = &instance.week;
        let inside = |node: usize| cut.nodes.binary_search(&node).is_ok();
        let names = |breaks: &mut dyn Iterator<Item = usize>| {
            breaks.map(|at| instance.breaks[at].name.clone()).collect::<Vec<_>>()
        };
        let (mut needs, mut limits) = (Vec::new(), Vec::new());
        let mut closed = BTreeSet::new();
        let mut sectors = vec![""; week.sectors];
        for (index, (package, offer)) in instance.packages.iter().zip(&week.holders).enumerate() {
            let has = |zone: usize| inside(routes.zone_node(index, zone));
            let name = || package.name.clone();
            // With the sink inside, the cut says that the packages outside are too small for their own zones.
            if has(ROOT) != inside(routes.sink) {
                if has(ROOT) { &mut needs } else { &mut limits }
                    .push(Rule::Size { package: name(), spots: offer.size });
            }
            for (number, zone) in offer.tree.zones.iter().enumerate() {
                let Some(line) = zone.line.map(|line| package.shape[line].0.clone()) else { continue };
                match (has(zone.parent), has(number)) {
                    (false, true) if zone.min > 0 => {
                        needs.push(Rule::ZoneMin { package: name(), zone: line, spots: zone.min })
                    }
                    (true, false) => limits.push(Rule::ZoneMax { package: name(), zone: line, spots: zone.max }),
                    _ => {}
                }
            }
            let wanted = || (0..week.slots()).filter(|&at| has(offer.tree.leaf(at)));
            closed.extend(wanted().filter(|&at| week.capacity[at] == 0));
            let breaks =
                names(&mut wanted().filter(|&at| week.capacity[at] > 0 && !inside(routes.gate(offer.sector, at))));
            if !breaks.is_empty() {
                limits.push(Rule::OnePerBreak { package: name(), breaks });
            }
            if let (Some(sector), Some(name)) = (offer.sector, package.sector()) {
                sectors[sector] = name;
            }
        }
        for (sector, name) in sectors.into_iter().enumerate() {
            let breaks =
                names(&mut (0..week.slots()).filter(|&at| inside(routes.gate(Some(sector), at)) && !inside(at)));
            if !breaks.is_empty() {
                limits.push(Rule::Sector { sector: name.into(), breaks });
            }
        }
        closed.extend((0..week.slots()).filter(|&at| inside(at) && !inside(routes.sink)));
        if !closed.is_empty() {
            let spots = closed.iter().map(|&at| week.capacity[at]).sum();
            limits.push(Rule::Capacity { breaks: names(&mut closed.into_iter()), spots });
        }
        Self { needs, limits, shortfall: cut.surplus as usize }
    }
}

/// Prints the first few of many breaks.
struct Breaks<'a>(&'a [String]);

impl Display for Breaks<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let shown: Vec<String> = self.0.iter().take(SHOWN).map(|name| quoted(name)).collect();
        write!(f, "{} {}", if self.0.len() == 1 { "break" } else { "breaks" }, shown.join(", "))?;
        if self.0.len() > SHOWN { write!(f, " and {} more", self.0.len() - SHOWN) } else { Ok(()) }
    }
}

fn counted(spots: usize) -> String {
    if spots == 1 { "1 spot".into() } else { format!("{spots} spots") }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spots = counted(self.spots());
        match self {
            Self::Size { package, .. } => write!(f, "package {} has {spots}", quoted(package)),
            Self::ZoneMin { package, zone, .. } => {
                write!(f, "package {} has at least {spots} in zone {}", quoted(package), quoted(zone))
            }
            Self::ZoneMax { package, zone, .. } => {
                write!(f, "package {} has at most {spots} in zone {}", quoted(package), quoted(zone))
            }
            Self::OnePerBreak { package, breaks } => {
                write!(f, "package {} has at most {spots} in {}, one a break", quoted(package), Breaks(breaks))
            }
            Self::Sector { sector, breaks } => {
                write!(f, "sector {} has at most {spots} in {}, one a break", quoted(sector), Breaks(breaks))
            }
            Self::Capacity { breaks, .. } => write!(f, "there is room for {spots} in {}", Breaks(breaks)),
        }
    }
}

impl Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = |rules: &[Rule]| counted(rules.iter().map(Rule::spots).sum());
        writeln!(f, "These rules ask for {}:", total(&self.needs))?;
        self.needs.iter().try_for_each(|rule| writeln!(f, "  {rule}"))?;
        if self.limits.is_empty() {
            return writeln!(f, "and there is no break for them.");
        }
        writeln!(f, "and these leave room for {}:", total(&self.limits))?;
        self.limits.iter().try_for_each(|rule| writeln!(f, "  {rule}"))
    }
}
