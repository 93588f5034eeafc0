//! A lower bound on the number of distinct values.

use super::network::DistanceNetwork;
use crate::bits::BitSet;
use crate::clock::{Clock, Interrupted};
use crate::graph::{Adjacency, largest_clique};

/// The search for cliques stops after so many ticks.
const EFFORT: u64 = 2_500_000;

/// No solution has fewer distinct values than this.
pub(crate) fn fewest_values(network: &DistanceNetwork, clock: &mut Clock) -> Result<usize, Interrupted> {
    let graph = differing_variables(network, clock)?;
    let until = clock.ticks + EFFORT;
    let clique = largest_clique(&graph, |ticks| clock.spend(ticks).is_ok() && clock.ticks < until);
    let least = clique.max(forced_values(network, clock)?);
    Ok(if values_come_in_pairs(network, clock)? { least.next_multiple_of(2) } else { least })
}

/// The number of values that some unit takes in all its placements.
fn forced_values(network: &DistanceNetwork, clock: &mut Clock) -> Result<usize, Interrupted> {
    let mut forced = BitSet::repeat(false, network.values.len());
    for placements in (0..network.units.len()).map(|unit| network.placements(unit)) {
        clock.spend(2)?;
        for value in placements[0] {
            if placements.iter().all(|placement| placement.contains(&value)) {
                forced.set(value.into(), true);
            }
        }
    }
    Ok(forced.count_ones())
}

/// Whether each value is only ever used together with one and the same other value.
fn values_come_in_pairs(network: &DistanceNetwork, clock: &mut Clock) -> Result<bool, Interrupted> {
    let mut mate = vec![None; network.values.len()];
    let mut pairs_with = |a: u16, b: u16| *mate[usize::from(a)].get_or_insert(b) == b;
    for placements in (0..network.units.len()).map(|unit| network.placements(unit)) {
        clock.spend(1 + placements.len() as u64 / 4)?;
        if !placements.iter().all(|&[a, b]| a != b && pairs_with(a, b) && pairs_with(b, a)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each variable, those that never have its value.
fn differing_variables(network: &DistanceNetwork, clock: &mut Clock) -> Result<Adjacency, Interrupted> {
    let (mut graph, mut others) = (Adjacency::default(), Vec::new());
    for var in 0..network.spare() {
        let (links, unit) = (network.links(var), network.unit_of[var as usize] as usize);
        clock.spend(2 + links.len() as u64 + network.placements(unit).len() as u64 / 8)?;
        let differing = links.iter().filter(|link| network.rules[link.rule as usize].gap.forbids_equal_values());
        others.extend(differing.map(|link| link.other));
        if network.placements(unit).iter().all(|[a, b]| a != b) {
            others.extend(network.units[unit].vars.into_iter().filter(|&other| other != var));
        }
        others.sort_unstable();
        others.dedup();
        graph.push(others.drain(..));
    }
    Ok(graph)
}
