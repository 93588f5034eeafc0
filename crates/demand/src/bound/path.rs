//! The path bound of one clique.

use tautline::Flow;

use crate::network::CellGraph;

const WORK_PER_ARC_AND_NODE: usize = 6;

/// A lower bound on the span of `clique`, whose cells are all linked to each other. Adds its cost to `work`.
///
/// In rising order of frequency the clique's calls form a path, and each step of it is at least the separation of its
/// ends (Raychaudhuri 1985). Asking only that each call has one successor and one predecessor leaves a transportation
/// problem between the cells (Janssen and Kilakos 1999), with one more node for the path's two ends. This bound
/// includes the clique, spacing and cell-with-neighbours bounds of Gamst (1986).
pub(super) fn path_bound(network: &CellGraph, clique: &[usize], work: &mut usize) -> usize {
    let size = clique.len() + 1;
    let mut costs = vec![0; size * size];
    for (i, &from) in clique.iter().enumerate() {
        for (j, &to) in clique.iter().enumerate() {
            costs[i * size + j] = network.distance(from, to) as i64;
        }
    }
    let amounts: Vec<usize> = clique.iter().map(|&cell| network.demand(cell)).chain([1]).collect();
    // A node of one call never follows itself, so any cost for that is sound.
    let prohibitive = costs.iter().sum();
    (0..size).filter(|&node| amounts[node] == 1).for_each(|node| costs[node * size + node] = prohibitive);
    let spaced = clique.iter().map(|&cell| (network.demand(cell) - 1) * network.distance(cell, cell));
    1 + spaced.fold(cheapest_transport(&costs, &amounts, work), usize::max)
}

/// The least cost at which each node both sends and receives its amount.
fn cheapest_transport(costs: &[i64], amounts: &[usize], work: &mut usize) -> usize {
    let size = amounts.len();
    *work += WORK_PER_ARC_AND_NODE * size.pow(3);
    let mut network = tautline::Network::new();
    for sign in [1, -1] {
        amounts.iter().for_each(|&amount| _ = network.node(sign * amount as i64));
    }
    for (arc, &cost) in costs.iter().enumerate() {
        let (sender, receiver) = (arc / size, arc % size);
        network.arc_with_cost(sender, size + receiver, 0..=amounts[sender] as i64, cost);
    }
    // Each node can send to itself, so a flow exists; and 0 would be a sound bound anyway.
    Flow::new(&network).map_or(0, |mut flow| {
        flow.minimize();
        flow.cost() as usize
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries every receiver for each unit in turn.
    fn brute_force(costs: &[i64], senders: &[usize], unreceived: &mut [usize]) -> i64 {
        let Some((&sender, rest)) = senders.split_first() else { return 0 };
        let mut best = i64::MAX;
        for receiver in 0..unreceived.len() {
            if unreceived[receiver] > 0 {
                unreceived[receiver] -= 1;
                best = best.min(costs[sender * unreceived.len() + receiver] + brute_force(costs, rest, unreceived));
                unreceived[receiver] += 1;
            }
        }
        best
    }

    #[test]
    fn the_transport_is_the_cheapest() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let size = random.usize(1..=5);
            let costs: Vec<i64> = (0..size * size).map(|_| random.i64(0..10)).collect();
            let mut amounts: Vec<usize> = (0..size).map(|_| random.usize(1..=10 / size)).collect();
            let senders: Vec<usize> = (0..size).flat_map(|node| std::iter::repeat_n(node, amounts[node])).collect();
            assert_eq!(
                cheapest_transport(&costs, &amounts, &mut 0) as i64,
                brute_force(&costs, &senders, &mut amounts)
            );
        }
    }
}
