//! All-different from cliques of `≠`.

use rustc_hash::FxHashSet;

use super::posted::Posted;
use super::state::{State, Step};
use crate::constraints::all_different;
use crate::domain::{IntVar, Lit};
use crate::graph::{Adjacency, clique_cover};
use crate::propagate::Statement;

/// The search soon learns all about a smaller clique, and is faster on its pairs.
const SMALLEST: usize = 6;

/// The two variables that a constraint keeps apart, if that is all it does.
pub(super) fn different_pair(state: &State, posted: &Posted) -> Option<[u32; 2]> {
    let Posted::Global(global) = posted else { return None };
    let pair = |statement: Statement| match statement {
        Statement::Separated { xs: &[x], ys: &[y], distance: 1 } | Statement::Spaced { vars: &[x, y], distance: 1 } => {
            let is_plain = (x.coefficient(), x.offset) == (y.coefficient(), y.offset) && global.vars.len() == 2;
            is_plain.then(|| [x, y].map(|var| var.index() as u32))
        }
        _ => None,
    };
    (global.guard == Lit::TRUE && global.vars.len() == 2).then(|| global.meaning(&state.domains, pair)).flatten()
}

pub(super) fn recover(state: &mut State) -> Step {
    let mut edges = Vec::new();
    for place in 0..state.constraints.len() {
        state.spend(4)?;
        edges.extend(different_pair(state, &state.constraints[place]).map(|ends| (place, ends)));
    }
    let mut degrees = vec![0_u32; state.var_count()];
    edges.iter().flat_map(|edge| edge.1).for_each(|var| degrees[var as usize] += 1);
    // Counting values prunes only where there are hardly more of them than variables.
    let is_tight = |values: u64, vars: usize| vars >= SMALLEST && 2 * values <= 3 * vars as u64;
    let may_join =
        |var: u32| is_tight(state.domains.size(state.domains.var(var as usize)), degrees[var as usize] as usize + 1);
    edges.retain(|edge| edge.1.into_iter().all(may_join));
    if edges.is_empty() || state.reductions.pair_costs > 0 {
        return Ok(());
    }
    let graph = Adjacency::undirected(state.var_count(), edges.iter().map(|edge| edge.1));
    let (mut cliques, mut covered, mut values) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    clique_cover(&graph, |clique, work| {
        let vars: Vec<IntVar> = clique.iter().map(|&var| state.domains.var(var as usize)).collect();
        if vars.iter().all(|&var| is_tight(state.domains.size(var), vars.len())) {
            values.clear();
            values.extend(vars.iter().flat_map(|&var| state.domains.values(var)));
            if is_tight(values.len() as u64, vars.len()) {
                covered.extend(clique.iter().flat_map(|&a| clique.iter().map(move |&b| [a, b])));
                cliques.push(all_different(vars));
                // The propagators that it brings are paid for here, which keeps their number in bounds.
                state.clock.ticks += 20 * clique.len().pow(2) as u64;
            }
        }
        state.spend(work).is_ok()
    });
    for (place, _) in edges.into_iter().filter(|edge| covered.contains(&edge.1)) {
        if matches!(&state.constraints[place], Posted::Global(global) if state.may_remove(global)) {
            state.constraints[place] = Posted::Removed;
        }
    }
    state.reductions.all_differents += cliques.len() as u64;
    state.add_all(cliques)
}
