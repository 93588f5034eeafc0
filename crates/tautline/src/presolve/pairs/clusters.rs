//! Telling auxiliary variables from the others, and grouping them.

use smallvec::SmallVec;

use crate::graph::{Adjacency, DisjointSets};
use crate::presolve::objective::Expansion;
use crate::presolve::posted::Posted;
use crate::presolve::state::{MOST_VALUES, State, Step};

/// An auxiliary variable shares constraints with at most this many variables that are not binary.
const MOST_NEIGHBOURS: usize = 4;
const MOST_INNER: usize = 12;

/// Auxiliary variables that constraints connect, with those constraints.
pub(super) struct Cluster {
    /// First the one or two other variables of the constraints, then the *inner* ones, each rising.
    pub vars: SmallVec<[u32; 6]>,
    pub given: usize,
    /// Of the inner variables in the objective.
    pub weights: SmallVec<[i64; 4]>,
    pub places: SmallVec<[u32; 8]>,
    pub has_cost: bool,
    /// Whether an inner variable is binary.
    pub has_choice: bool,
}

pub(super) fn find(state: &mut State, occurrences: &Adjacency, expansion: &Expansion) -> Step<Vec<Cluster>> {
    let weights = expansion.weights(state.var_count());
    let places_of =
        |var: usize| occurrences.at(var).iter().copied().filter(|&at| !expansion.is_definition[at as usize]);
    let mut is_auxiliary = derived(state, expansion)?;
    for var in 1..state.var_count() {
        let may_be = state.is_open(var) && !state.named[var] && places_of(var).next().is_some();
        let looks_like = is_auxiliary[var] || state.is_binary(var) || state.hidden[var] || weights[var] != 0;
        let (mut neighbours, mut ticks) = (SmallVec::<[usize; 8]>::new(), 2);
        let mut others = places_of(var).flat_map(|place| state.constraints[place as usize].vars());
        let is_remote = may_be
            && looks_like
            && others.all(|other| {
                ticks += 1;
                if other != var && state.is_open(other) && !state.is_binary(other) && !neighbours.contains(&other) {
                    neighbours.push(other);
                }
                neighbours.len() <= MOST_NEIGHBOURS && ticks < 20_000
            });
        // A variable that only the objective marks is a cost if it was made after all that it depends on.
        let is_marked = is_auxiliary[var] || state.is_binary(var) || state.hidden[var];
        is_auxiliary[var] = is_remote && (is_marked || neighbours.iter().all(|&other| other < var));
        drop(others);
        state.spend(ticks)?;
    }

    let mut sets = DisjointSets::new(state.var_count());
    for (posted, _) in state.constraints.iter().zip(&expansion.is_definition).filter(|(_, defines)| !**defines) {
        state.clock.spend(2 * posted.ticks())?;
        let mut inner = posted.vars().filter(|&var| is_auxiliary[var]);
        inner.next().into_iter().for_each(|first| inner.clone().for_each(|var| sets.unite(first, var)));
    }
    let groups = sets.group((1..state.var_count()).filter(|&var| is_auxiliary[var]));
    let mut clusters = Vec::new();
    for inner in (0..groups.len()).map(|name| groups.at(name)).filter(|inner| (1..=MOST_INNER).contains(&inner.len())) {
        let mut places: SmallVec<[u32; 8]> = inner.iter().flat_map(|&var| places_of(var as usize)).collect();
        places.sort_unstable();
        places.dedup();
        let touched = places.iter().flat_map(|&place| state.constraints[place as usize].vars());
        let mut vars: SmallVec<[u32; 6]> =
            touched.filter(|&var| !is_auxiliary[var] && state.is_open(var)).map(|var| var as u32).collect();
        state.spend(20 + 2 * (places.len() + vars.len()) as u64)?;
        vars.sort_unstable();
        vars.dedup();
        let is_narrow = |&var: &u32| state.domains.size(state.domains.var(var as usize)) <= MOST_VALUES;
        if (1..=2).contains(&vars.len()) && vars.iter().all(is_narrow) {
            let (given, weights) =
                (vars.len(), inner.iter().map(|&var| weights[var as usize]).collect::<SmallVec<_>>());
            let has_cost = weights.iter().any(|&weight| weight != 0);
            let has_choice = inner.iter().any(|&var| state.is_binary(var as usize));
            vars.extend_from_slice(inner);
            clusters.push(Cluster { vars, given, weights, places, has_cost, has_choice });
        }
    }
    Ok(clusters)
}

/// For each variable, whether it is the result of a function or was made last of those in an equation.
fn derived(state: &mut State, expansion: &Expansion) -> Step<Vec<bool>> {
    let mut is_derived = vec![false; state.var_count()];
    for (posted, _) in state.constraints.iter().zip(&expansion.is_definition).filter(|(_, defines)| !**defines) {
        state.clock.spend(posted.ticks())?;
        match posted {
            Posted::Row(row) if row.is_equation() && row.sum.terms.len() > 2 => {
                row.sum.terms.last().into_iter().for_each(|last| is_derived[last.index()] = true);
            }
            Posted::Global(global) => {
                global.propagator.certainties(&state.domains, |statement| {
                    statement.defined().into_iter().for_each(|result| is_derived[result.index()] = true);
                });
            }
            _ => {}
        }
    }
    Ok(is_derived)
}
