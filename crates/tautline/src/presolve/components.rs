//! Small parts of a model that share no variable with the rest are solved on their own, so that their choices do not
//! multiply those of the search.

use super::block::Block;
use super::objective::Expansion;
use super::state::{Abort, State, Step};
use crate::graph::DisjointSets;

const MOST_VARIABLES: usize = 24;
/// Some 0.5 ms for each part.
const MOST_TICKS: u64 = 50_000;

pub(super) fn solve(state: &mut State) -> Step {
    if state.keeps_all_solutions {
        return Ok(());
    }
    let occurrences = state.occurrences()?;
    let expansion = Expansion::of(state, &occurrences);
    let (weights, mut sets) = (expansion.weights(state.var_count()), DisjointSets::new(state.var_count()));
    for (posted, _) in state.constraints.iter().zip(&expansion.is_definition).filter(|(_, defines)| !**defines) {
        state.clock.spend(2 * posted.ticks())?;
        let mut open = posted.vars().filter(|&var| state.is_open(var));
        open.next().into_iter().for_each(|first| open.clone().for_each(|var| sets.unite(first, var)));
    }
    let parts = sets.group((1..state.var_count()).filter(|&var| state.is_open(var)));
    for vars in (0..parts.len()).map(|name| parts.at(name)).filter(|vars| (1..=MOST_VARIABLES).contains(&vars.len())) {
        let mut places: Vec<u32> = vars.iter().flat_map(|&var| occurrences.at(var as usize)).copied().collect();
        places.retain(|&place| !expansion.is_definition[place as usize]);
        places.sort_unstable();
        places.dedup();
        if places.is_empty() || vars.iter().any(|&var| state.named[var as usize]) {
            continue;
        }
        let size: u64 = places.iter().map(|&place| state.constraints[place as usize].ticks()).sum();
        state.spend(100 + size * (8 + vars.len() as u64))?;
        let Some(block) = Block::new(state, vars, 0, &places, &[]) else { continue };
        let weights: Vec<i64> = vars.iter().map(|&var| weights[var as usize]).collect();
        let (mut values, mut ticks) = (vec![0; vars.len() + 1], 0);
        match block.complete_cheapest(&mut values, &weights, &mut ticks, MOST_TICKS) {
            Some(false) => return Err(Abort::Infeasible),
            Some(true) => {
                for (&var, &value) in vars.iter().zip(&values[1..]) {
                    state.post(state.domains.var(var as usize).eq(value))?;
                }
                state.reductions.fixed_variables += vars.len() as u64;
                state.reductions.solved_components += 1;
            }
            None => {}
        }
        state.spend(ticks)?;
    }
    Ok(())
}
