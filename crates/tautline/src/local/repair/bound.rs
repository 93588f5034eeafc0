//! A lower bound on the number of distinct values.

use super::network::Network;

/// The search for cliques stops after looking at this many links.
const EFFORT: usize = 10_000_000;

/// No solution has fewer distinct values than this.
pub(crate) fn fewest_values(network: &Network) -> usize {
    let least = largest_clique(network).max(forced_values(network));
    if values_come_in_pairs(network) { least.next_multiple_of(2) } else { least }
}

/// The number of values that some unit takes in all its placements.
fn forced_values(network: &Network) -> usize {
    let mut forced = vec![false; network.values.len()];
    for placements in (0..network.units.len()).map(|unit| network.placements(unit)) {
        for value in placements[0] {
            forced[usize::from(value)] |= placements.iter().all(|placement| placement.contains(&value));
        }
    }
    forced.into_iter().filter(|&forced| forced).count()
}

/// Whether each value is only ever used together with one and the same other value.
fn values_come_in_pairs(network: &Network) -> bool {
    let mut mate = vec![None; network.values.len()];
    let mut pairs_with = |a: u16, b: u16| *mate[usize::from(a)].get_or_insert(b) == b;
    let mut placements = (0..network.units.len()).flat_map(|unit| network.placements(unit));
    placements.all(|&[a, b]| a != b && pairs_with(a, b) && pairs_with(b, a))
}

/// The most variables that were found to differ pairwise.
fn largest_clique(network: &Network) -> usize {
    let neighbours: Vec<Vec<u32>> = (0..network.spare()).map(|var| must_differ_from(network, var)).collect();
    let mut search = CliqueSearch { neighbours: &neighbours, best: 0, effort: 0 };
    let mut order: Vec<u32> = (0..network.spare()).collect();
    order.sort_by_key(|&var| std::cmp::Reverse(neighbours[var as usize].len()));
    for var in order {
        search.extend(1, neighbours[var as usize].iter().copied().filter(|&other| other > var).collect());
    }
    search.best
}

fn must_differ_from(network: &Network, var: u32) -> Vec<u32> {
    let differing =
        network.links(var).iter().filter(|link| network.rules[link.rule as usize].gap.forbids_equal_values());
    let mut others: Vec<u32> = differing.map(|link| link.other).collect();
    let unit = network.unit_of[var as usize] as usize;
    if network.placements(unit).iter().all(|[a, b]| a != b) {
        others.extend(network.units[unit].vars.into_iter().filter(|&other| other != var));
    }
    others.sort_unstable();
    others.dedup();
    others
}

struct CliqueSearch<'a> {
    neighbours: &'a [Vec<u32>],
    best: usize,
    effort: usize,
}

impl CliqueSearch<'_> {
    /// Grows a clique of `size` by `candidates`, which differ from all of it. The effort also bounds the depth.
    fn extend(&mut self, size: usize, mut candidates: Vec<u32>) {
        self.best = self.best.max(size);
        while size + candidates.len() > self.best
            && self.effort < EFFORT
            && let Some(var) = candidates.pop()
        {
            self.effort += 4 * candidates.len() + 1;
            let neighbours = &self.neighbours[var as usize];
            self.extend(
                size + 1,
                candidates.iter().copied().filter(|other| neighbours.binary_search(other).is_ok()).collect(),
            );
        }
    }
}
