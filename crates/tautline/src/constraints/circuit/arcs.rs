//! Circuits and routes on a literal for each arc.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::subcircuit;
use crate::constraints::formula::Builder;
use crate::constraints::support::decomposed;
use crate::constraints::{Constraint, Expr, all_of, any_of, sum};
use crate::domain::{IntVar, Lit};
use crate::error::Fault;

/// The arcs `(from, to, literal)` whose literals hold form one cycle through the nodes from 0 to the highest that is named.
/// A node whose loop `(node, node, literal)` holds is left out, and all may be.
///
/// It is a [`subcircuit`] on hidden successors.
pub fn circuit_of_arcs(arcs: impl IntoIterator<Item = (usize, usize, impl Into<Lit>)>) -> Constraint {
    on_arcs("circuit_of_arcs", arcs, None)
}

/// The arcs whose literals hold form at most `vehicles` routes from node 0 and back, which visit each other node once. A
/// node whose loop holds is left out, and node 0 has no loop.
///
/// It is a [`subcircuit`] on hidden successors, with a copy of node 0 for each vehicle. For capacities and time windows see
/// [`Fleet`](crate::Fleet).
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let arcs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2)].map(|(from, to)| (from, to, model.bool_var()));
/// model.add(routes_of_arcs(arcs, 2));
/// assert_eq!(model.solutions(Limits::none())?.count(), 2);
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn routes_of_arcs(arcs: impl IntoIterator<Item = (usize, usize, impl Into<Lit>)>, vehicles: usize) -> Constraint {
    on_arcs("routes_of_arcs", arcs, Some(vehicles))
}

fn on_arcs(
    name: &'static str,
    arcs: impl IntoIterator<Item = (usize, usize, impl Into<Lit>)>,
    vehicles: Option<usize>,
) -> Constraint {
    let (ends, lits): (Vec<[usize; 2]>, Vec<Expr>) =
        arcs.into_iter().map(|(from, to, lit)| ([from, to], Expr::from(lit.into()))).unzip();
    if vehicles.is_some() && ends.contains(&[0, 0]) {
        return Constraint::invalid("routes_of_arcs has a loop at the depot, node 0");
    }
    let nodes = ends.iter().flatten().max().map_or(0, |last| last.saturating_add(1));
    // Some node would have no arc to leave by.
    if nodes > ends.len() + 1 {
        return Constraint::FALSE;
    }
    let graph = Arc::new(Arcs { ends, nodes, vehicles });
    let own = Arc::clone(&graph);
    decomposed(name, lits, move |values| own.are_routes(values), move |builder, chosen| graph.state(builder, chosen))
}

struct Arcs {
    ends: Vec<[usize; 2]>,
    nodes: usize,
    vehicles: Option<usize>,
}

impl Arcs {
    fn are_routes(&self, values: &[i64]) -> bool {
        let (mut next, mut entered) = (vec![Vec::new(); self.nodes], vec![0; self.nodes]);
        for (&[from, to], _) in self.ends.iter().zip(values).filter(|(_, value)| **value == 1) {
            next[from].push(to);
            entered[to] += 1;
        }
        let degrees = |node: usize| self.vehicles.filter(|_| node == 0).map_or(1..=1, |vehicles| 0..=vehicles);
        if !(0..self.nodes).all(|node| entered[node] == next[node].len() && degrees(node).contains(&entered[node])) {
            return false;
        }
        let mut visited = (0..self.nodes).filter(|&node| next[node] != [node]);
        let Some(first) = visited.next() else { return true };
        let route = |&start: &usize| {
            std::iter::successors(Some(start), |&node| Some(next[node][0])).take_while(|&node| node != first).count()
        };
        next[first].iter().map(route).sum::<usize>() == visited.count()
    }

    /// Node 0 and the numbers from `nodes` on are the copies of the depot.
    fn state(&self, builder: &mut Builder, chosen: &[IntVar]) -> Result<Constraint, Fault> {
        let copies = self.vehicles.map_or(0, |vehicles| vehicles.min(self.nodes).saturating_sub(1));
        let count = self.nodes + copies;
        let all = |node: usize| std::iter::once(node).chain((self.nodes..count).filter(move |_| node == 0));
        let mut parallel = BTreeMap::<[usize; 2], Vec<IntVar>>::new();
        self.ends.iter().zip(chosen).for_each(|(&ends, &arc)| parallel.entry(ends).or_default().push(arc));
        let mut targets = vec![Vec::new(); count];
        for &[from, to] in parallel.keys().chain(self.vehicles.filter(|_| count > 0).map(|_| &[0, 0])) {
            let is_wanted = |&(a, b): &(usize, usize)| a != b || copies == 0 || from != 0;
            all(from)
                .flat_map(|a| all(to).map(move |b| (a, b)))
                .filter(is_wanted)
                .for_each(|(a, b)| targets[a].push(b as i64));
        }
        if targets.iter().any(Vec::is_empty) {
            return Ok(Constraint::FALSE);
        }
        let next: Vec<IntVar> =
            targets.into_iter().map(|values| builder.int_var_from(values)).collect::<Result<_, _>>()?;
        let mut parts = vec![subcircuit(&next)];
        for ([from, to], arcs) in parallel {
            let ways: Vec<Lit> =
                all(from).flat_map(|a| all(to).map(move |b| (a, b))).map(|(a, b)| next[a].eq(b)).collect();
            parts.extend(ways.iter().map(|&way| any_of(arcs.iter().map(|arc| arc.ge(1)).chain([!way]))));
            parts.extend(arcs.iter().map(|arc| any_of(ways.iter().copied().chain([arc.le(0)]))));
            parts.push(sum(&arcs).le(i64::from(self.vehicles != Some(0) || from == to)));
        }
        if self.vehicles.is_some() && copies == 0 {
            parts.extend((1..count).map(|node| any_of([next[0].ne(0), next[node].eq(node)])));
        }
        Ok(all_of(parts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Oracle;
    use crate::{Assignment, BoolVar};

    /// Takes away loops, and then walks from `start` until no arc is left.
    fn is_walk(mut arcs: Vec<(usize, usize)>, nodes: usize, vehicles: Option<usize>) -> bool {
        let leaving = |node: usize| arcs.iter().filter(|arc| arc.0 == node).count();
        if !(0..nodes)
            .all(|node| vehicles.filter(|_| node == 0).map_or(leaving(node) == 1, |most| leaving(node) <= most))
        {
            return false;
        }
        arcs.retain(|arc| arc.0 != arc.1);
        let start = if vehicles.is_some() { 0 } else { arcs.first().map_or(0, |arc| arc.0) };
        let mut at = start;
        while let Some(place) = arcs.iter().position(|arc| arc.0 == at) {
            at = arcs.swap_remove(place).1;
        }
        arcs.is_empty() && at == start
    }

    #[test]
    fn both_match_brute_force() {
        Oracle::new().check_meaning(|case| {
            let vehicles = case.flip().then(|| case.size(0..=3));
            let mut arcs: Vec<(usize, usize, BoolVar)> = Vec::new();
            for (from, to) in (0..3)
                .flat_map(|from| (0..3).map(move |to| (from, to)))
                .filter(|&ends| vehicles.is_none() || ends != (0, 0))
            {
                (0..[1, 1, 1, 0, 2][case.size(0..=4)]).for_each(|_| arcs.push((from, to, case.bool_var())));
            }
            let nodes = arcs.iter().map(|arc| arc.0.max(arc.1) + 1).max().unwrap_or(0);
            let constraint = vehicles
                .map_or_else(|| circuit_of_arcs(arcs.clone()), |vehicles| routes_of_arcs(arcs.clone(), vehicles));
            (constraint, move |values: &Assignment| {
                is_walk(
                    arcs.iter().filter(|arc| values.is_true(arc.2)).map(|arc| (arc.0, arc.1)).collect(),
                    nodes,
                    vehicles,
                )
            })
        });
    }
}
