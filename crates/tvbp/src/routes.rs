//! The network whose flows are the plans.
//!
//! A package is a source and its zones a tree of bounded arcs. Unit arcs lead from each zone to its breaks, through a
//! collecting node if the package has a sector. Each break drains to the sink under its capacity.

use std::ops::RangeInclusive;

use tautline::{Bottleneck, Flow, FlowError, Network};

use tautline::internals::allocation::ROOT;
use tautline::internals::allocation::{Allocation, Spots};
use tautline::internals::allocation::{Meter, Stopped, pass};

const ABSENT: u32 = u32::MAX;

/// Where the parts of a week are in its network.
///
/// The first nodes are the breaks, and then each sector's collecting nodes; each has the one arc out of it that has its
/// own number. The sink follows.
#[derive(Clone, Debug)]
pub(crate) struct Routes {
    breaks: usize,
    pub sink: usize,
    /// For each package, the node of its root. Those of its other zones follow.
    first_node: Vec<usize>,
    /// For each package, the arc into its first zone below the root. The others follow.
    first_arc: Vec<usize>,
    /// For each package and break, the unit arc between them.
    spot_arcs: Vec<u32>,
}

pub(crate) type Ranges = Network<RangeInclusive<i64>>;

impl Routes {
    /// The whole network.
    pub fn new(week: &Allocation, meter: Meter) -> Result<(Self, Ranges), Stopped> {
        Self::with_breaks(week, meter, |package, zone| week.holders[package].tree.zones[zone].own.iter().copied())
    }

    /// The network in which each zone of each package leads only to some of its breaks.
    fn with_breaks<I: Iterator<Item = u32>>(
        week: &Allocation,
        meter: Meter,
        mut breaks_of: impl FnMut(usize, usize) -> I,
    ) -> Result<(Self, Ranges), Stopped> {
        let (breaks, sink) = (week.slots(), week.slots() * (1 + week.sectors));
        let mut network = Network::new();
        for node in 0..sink {
            network.node(0);
            let (to, capacity) = if node < breaks { (sink, week.capacity[node]) } else { (node % breaks, 1) };
            network.arc(node, to, 0..=capacity as i64);
        }
        network.node(-(week.spots() as i64));
        let spot_arcs = Vec::with_capacity(week.holders.len() * breaks);
        let mut routes = Self { breaks, sink, first_node: Vec::new(), first_arc: Vec::new(), spot_arcs };
        for (package, offer) in week.holders.iter().enumerate() {
            pass(breaks, meter)?;
            routes.spot_arcs.resize((package + 1) * breaks, ABSENT);
            let root = network.node(offer.size as i64);
            routes.first_node.push(root);
            routes.first_arc.push(network.amounts().len());
            for zone in &offer.tree.zones[1..] {
                let node = network.node(0);
                network.arc(root + zone.parent, node, zone.min as i64..=zone.max as i64);
            }
            for zone in 0..offer.tree.zones.len() {
                for at in breaks_of(package, zone).map(|at| at as usize) {
                    let arc = network.arc(root + zone, routes.gate(offer.sector, at), 0..=1);
                    routes.spot_arcs[package * breaks + at] = arc as u32;
                }
            }
        }
        Ok((routes, network))
    }

    /// The node through which a package of `sector` enters a break, and the arc out of that node.
    pub fn gate(&self, sector: Option<usize>, at: usize) -> usize {
        sector.map_or(0, |sector| (sector + 1) * self.breaks) + at
    }

    pub fn zone_node(&self, package: usize, zone: usize) -> usize {
        self.first_node[package] + zone
    }

    /// The arc from a zone's parent to the zone.
    pub fn zone_arc(&self, package: usize, zone: usize) -> usize {
        debug_assert_ne!(zone, ROOT);
        self.first_arc[package] + zone - 1
    }

    pub fn spot_arc(&self, package: usize, at: usize) -> Option<usize> {
        Some(self.spot_arcs[package * self.breaks + at]).filter(|&arc| arc != ABSENT).map(|arc| arc as usize)
    }

    /// The breaks that a package can take, each with its arc.
    pub fn spot_arcs(&self, package: usize) -> impl Iterator<Item = (usize, usize)> {
        let arcs = self.spot_arcs[package * self.breaks..][..self.breaks].iter().enumerate();
        arcs.filter(|&(_, &arc)| arc != ABSENT).map(|(at, &arc)| (at, arc as usize))
    }

    /// Fixes a package at its breaks, unless the others could then not be built.
    pub fn fix(&self, flow: &mut Flow, package: usize, own: &[usize]) -> bool {
        flow.set_bounds(own.iter().filter_map(|&at| Some((self.spot_arc(package, at)?, 1..=1)))).is_ok()
    }

    pub fn spots(&self, flow: &Flow) -> Spots {
        let own =
            |package| self.spot_arcs(package).filter(|&(_, arc)| flow.amounts()[arc] == 1).map(|(at, _)| at).collect();
        (0..self.first_node.len()).map(own).collect()
    }
}

/// A flow in a network of [`Routes`], or the cut that shows that there is none.
pub(crate) fn feasible_flow(network: &Ranges, meter: Meter) -> Result<Result<Flow, Bottleneck>, Stopped> {
    match Flow::new_while(network, meter) {
        Ok(flow) => Ok(Ok(flow)),
        Err(FlowError::Infeasible(bottleneck)) => Ok(Err(bottleneck)),
        Err(FlowError::Interrupted) => Err(Stopped),
        Err(error) => unreachable!("the network of a valid week is balanced and within the limits: {error}"),
    }
}

/// A cut that no plan can cross.
pub(crate) struct Blockage {
    pub routes: Routes,
    pub cut: Bottleneck,
}

/// Any plan, or the cut that shows that there is none.
///
/// A sample of each zone's breaks nearly always serves, and keeps the network small. The samples grow until there is a
/// flow, or a cut in which every zone has all its breaks.
pub(crate) fn first_plan(week: &Allocation, meter: Meter) -> Result<Result<Spots, Box<Blockage>>, Stopped> {
    const FIRST_SAMPLE: usize = 12;
    let sample = |zone: &tautline::internals::allocation::Zone| FIRST_SAMPLE + 3 * zone.max;
    let mut samples: Vec<Vec<usize>> =
        week.holders.iter().map(|offer| offer.tree.zones.iter().map(sample).collect()).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    while meter(0) {
        let (routes, network) = Routes::with_breaks(week, meter, |package, zone| {
            let own = &week.holders[package].tree.zones[zone].own;
            own.iter().copied().cycle().skip(rng.usize(..=own.len())).take(samples[package][zone].min(own.len()))
        })?;
        let bottleneck = match feasible_flow(&network, meter)? {
            Ok(flow) => return Ok(Ok(routes.spots(&flow))),
            Err(bottleneck) => bottleneck,
        };
        let is_cut =
            |package: usize, zone: usize| bottleneck.nodes.binary_search(&routes.zone_node(package, zone)).is_ok();
        let mut is_final = true;
        for (package, offer) in week.holders.iter().enumerate() {
            for (index, zone) in offer.tree.zones.iter().enumerate() {
                is_final &= !is_cut(package, index) || samples[package][index] >= zone.own.len();
                // Those outside grow too, or each round might mend only one small cut.
                let growth = if is_cut(package, index) { 4 } else { 2 };
                samples[package][index] = samples[package][index].saturating_mul(growth);
            }
        }
        if is_final {
            return Ok(Err(Box::new(Blockage { routes, cut: bottleneck })));
        }
    }
    Err(Stopped)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Generator;

    #[test]
    fn the_search_for_a_first_plan_stops_soon_after_its_limit() {
        let week = Generator::new().packages(300).breaks(600).generate().unwrap().week;
        let within = |limit: u64| {
            let mut spent = 0;
            let plan = first_plan(&week, &mut |ticks| {
                spent += ticks;
                spent < limit
            });
            (plan.is_ok(), spent)
        };
        let (_, whole) = within(u64::MAX);
        for limit in (0..8).map(|eighths| whole * eighths / 8) {
            let (has_ended, spent) = within(limit);
            assert!(!has_ended && spent < limit + whole / 8, "{spent} after {limit} of {whole}");
        }
    }
}
