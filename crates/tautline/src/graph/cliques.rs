//! Cliques of a graph whose lists are sorted, as [`Adjacency::undirected`] makes them.

use std::cmp::Reverse;

use super::Adjacency;

/// Maximal cliques, grown greedily from each edge that none before has. `report` gets each, rising, with the work that it
/// took, and says whether to go on.
pub(crate) fn clique_cover(graph: &Adjacency, mut report: impl FnMut(&[u32], u64) -> bool) {
    let mut covered: Vec<Vec<bool>> = vec![Vec::new(); graph.len()];
    let (mut clique, mut candidates) = (Vec::new(), Vec::new());
    for first in 0..graph.len() {
        for (place, &second) in graph.at(first).iter().enumerate() {
            if (second as usize) < first || covered[first].get(place) == Some(&true) {
                continue;
            }
            clique.clear();
            clique.push(first as u32);
            graph.at(first).clone_into(&mut candidates);
            let (mut next, mut work) = (Some(second), 0);
            while let Some(member) = next {
                clique.push(member);
                work += 4 * candidates.len() as u64;
                candidates.retain(|other| graph.at(member as usize).binary_search(other).is_ok());
                next = candidates.iter().copied().min_by_key(|&other| Reverse(graph.at(other as usize).len()));
            }
            clique.sort_unstable();
            // An edge that is a maximal clique is met only once anyway.
            for (rank, &member) in clique.iter().enumerate().filter(|_| clique.len() > 2) {
                let (neighbours, covered) = (graph.at(member as usize), &mut covered[member as usize]);
                covered.resize(neighbours.len(), false);
                clique[rank + 1..]
                    .iter()
                    .flat_map(|other| neighbours.binary_search(other))
                    .for_each(|at| covered[at] = true);
            }
            if !report(&clique, work + 2 * clique.len().pow(2) as u64) {
                return;
            }
        }
    }
}
