//! The pigeonhole argument, which clause learning takes exponential time to find.
//!
//! Constraints that need some of their literals true are sources, and those that allow only some are sinks. If each
//! literal is in at most one of either, a solution is a flow. At-most-ones are recovered from cliques of clauses of two.

use rustc_hash::FxHashMap;

use super::posted::Posted;
use super::state::{Abort, State, Step};
use crate::constraints::{Flow, FlowError, Network};
use crate::domain::{IntVar, Lit, Relation};
use crate::graph::{Adjacency, clique_cover};

/// A flow is sought for at most this many literals.
const MOST_LITERALS: usize = 20_000;

/// So many of the literals hold: at least, or at most.
struct Count {
    lits: Vec<Lit>,
    number: i64,
}

#[derive(Default)]
struct Counts {
    needs: Vec<Count>,
    limits: Vec<Count>,
    exclusive: Vec<[Lit; 2]>,
}

pub(super) fn check(state: &mut State) -> Step {
    let mut counts = Counts::default();
    for place in 0..state.constraints.len() {
        state.spend(1 + state.constraints[place].ticks())?;
        counts.read(state, place);
    }
    if counts.needs.len() < 3 || counts.needs.iter().map(|need| need.lits.len()).sum::<usize>() > 4 * MOST_LITERALS {
        return Ok(());
    }
    counts.recover_at_most_ones(state);
    // Where both the rows and the columns of a matrix are needs, either may be the one with too many.
    for _ in 0..2 {
        state.spend(counts.needs.iter().chain(&counts.limits).map(|count| 20 * count.lits.len() as u64).sum())?;
        if !counts.can_be_met(state) {
            return Err(Abort::Infeasible);
        }
        counts.needs.reverse();
    }
    Ok(())
}

impl Counts {
    fn read(&mut self, state: &State, place: usize) {
        match &state.constraints[place] {
            Posted::Clause(lits) if lits.len() == 2 => self.exclusive.push([!lits[0], !lits[1]]),
            Posted::Clause(lits) => self.needs.push(Count { lits: lits.to_vec(), number: 1 }),
            Posted::Row(row) if row.guard == Lit::TRUE && row.relation != Relation::NotEqual => {
                let is_unit = |term: &IntVar| term.scale == 1 && state.is_binary(term.index());
                let Some((low, high)) =
                    row.sum.range(&state.domains).ok().filter(|_| row.sum.terms.iter().all(is_unit))
                else {
                    return;
                };
                let tops: Vec<Lit> = row.sum.terms.iter().map(|term| state.at_top(term.slot)).collect();
                // At most `-low` of the tops hold, so at least `high` do not. The smaller number is the telling one.
                let lits = if -low <= high { tops } else { tops.into_iter().map(|lit| !lit).collect() };
                let count = || Count { lits: lits.clone(), number: high.min(-low) as i64 };
                self.limits.extend((-low <= high || row.relation == Relation::Equal).then(count));
                self.needs.extend((-low > high || row.relation == Relation::Equal).then(count));
            }
            _ => {}
        }
    }

    /// Among the literals of different needs.
    fn recover_at_most_ones(&mut self, state: &mut State) {
        let (mut lits, mut numbers) = (Vec::new(), FxHashMap::default());
        for (need, &lit) in
            self.needs.iter().enumerate().flat_map(|(place, need)| need.lits.iter().map(move |lit| (place, lit)))
        {
            numbers.entry(lit).or_insert_with(|| {
                lits.push((lit, need));
                lits.len() as u32 - 1
            });
        }
        let edges = self.exclusive.iter().filter_map(|[a, b]| Some([*numbers.get(a)?, *numbers.get(b)?]));
        let edges: Vec<[u32; 2]> = edges.filter(|&[a, b]| lits[a as usize].1 != lits[b as usize].1).collect();
        clique_cover(&Adjacency::undirected(lits.len(), edges.iter().copied()), |clique, work| {
            let lits = clique.iter().map(|&number| lits[number as usize].0).collect();
            self.limits.push(Count { lits, number: 1 });
            state.spend(2 * work).is_ok()
        });
    }

    /// True also if time runs out.
    fn can_be_met(&self, state: &mut State) -> bool {
        // Each literal with the node of its need, until a limit takes it.
        let (mut network, mut sources) = (Network::new(), FxHashMap::default());
        let (mut lits, mut total) = (Vec::new(), 0);
        for need in self.needs.iter().filter(|need| need.number > 0) {
            if lits.len() + need.lits.len() <= MOST_LITERALS && !need.lits.iter().any(|lit| sources.contains_key(lit)) {
                let node = network.node(need.number);
                sources.extend(need.lits.iter().map(|&lit| (lit, node)));
                lits.extend(&need.lits);
                total += need.number;
            }
        }
        let sink = network.node(-total);
        for limit in self.limits.iter().filter(|limit| limit.number >= 0) {
            // A limit within one need says nothing about the others.
            let mut needs = limit.lits.iter().filter_map(|lit| sources.get(lit));
            if needs.next().is_some_and(|first| needs.any(|other| other != first)) {
                let from: Vec<usize> = limit.lits.iter().filter_map(|lit| sources.remove(lit)).collect();
                let node = network.node(0);
                from.into_iter().for_each(|source| _ = network.arc(source, node, 0..=1));
                network.arc(node, sink, 0..=limit.number);
            }
        }
        lits.iter().filter_map(|lit| sources.get(lit)).for_each(|&source| _ = network.arc(source, sink, 0..=1));
        !matches!(Flow::new_while(&network, |ticks| state.spend(ticks).is_ok()), Err(FlowError::Infeasible(..)))
    }
}
