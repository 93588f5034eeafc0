//! Partition crossover (Whitley, Hains and Howe 2009): the best of two plans, part by part.

use super::network::CostNetwork;
use super::state::State;

/// Takes over each part of `other` that costs no more than what `state` has there. Both must be valid.
///
/// The units on which the two differ fall into parts that do not affect one another, so each is decided by itself.
pub(super) fn recombine(network: &CostNetwork, state: &mut State, other: &[u32]) {
    let ours = state.positions.clone();
    let mut undecided: Vec<bool> = ours.iter().zip(other).map(|(ours, theirs)| ours != theirs).collect();
    let mut part = Vec::new();
    for first in 0..ours.len() {
        if !std::mem::take(&mut undecided[first]) {
            continue;
        }
        part.clear();
        part.push(first);
        let mut reached = 0;
        while let Some(&unit) = part.get(reached) {
            reached += 1;
            for (next, edge, end) in network.neighbours(unit) {
                state.work += 5;
                if !undecided[next] {
                    continue;
                }
                let cost = |here: &[u32], there: &[u32]| {
                    network.pair_cost(edge, end, here[unit] as usize, there[next] as usize).map(i64::from)
                };
                let mixed = cost(&ours, other).zip(cost(other, &ours)).map(|(a, b)| a + b);
                let pure = cost(&ours, &ours).zip(cost(other, other)).map(|(a, b)| a + b);
                if mixed != pure {
                    undecided[next] = false;
                    part.push(next);
                }
            }
        }
        let before = state.cost();
        part.iter().for_each(|&unit| state.place(unit, other[unit]));
        let is_over_budget = network.budget.as_ref().is_some_and(|budget| state.changes > budget.most);
        if state.cost() > before || is_over_budget || !state.rest_holds(part.iter().copied()) {
            part.iter().for_each(|&unit| state.place(unit, ours[unit]));
            state.rest_holds(part.iter().copied());
        }
    }
    state.work += ours.len() as u64;
}
