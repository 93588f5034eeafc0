//! Conditional precedences as a digraph.
//!
//! Variables that occur only in constraints `x + gap ≤ y`, with positive gaps and room enough, are places in an order. Such
//! places exist just if the precedences in force have no cycle, so one [`acyclic`] constraint does without them.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::posted::{Clause, Posted, Row};
use super::postsolve::Restore;
use super::state::{State, Step};
use crate::constraints::{Digraph, acyclic};
use crate::domain::{BoolVar, Lit, Relation};
use crate::graph::{Adjacency, DisjointSets};

#[derive(Clone, Copy)]
struct Precedence {
    from: usize,
    to: usize,
    gap: i64,
    guard: Lit,
    place: usize,
}

impl Precedence {
    fn of(row: &Row, place: usize) -> Option<Self> {
        let (&[a, b], Relation::AtMost) = (&row.sum.terms[..], row.relation) else { return None };
        let (from, to) = if a.coefficient() > 0 { (a, b) } else { (b, a) };
        let gap = i64::try_from(row.sum.constant).ok().filter(|&gap| gap > 0)?;
        let is_difference = (from.coefficient(), to.coefficient()) == (1, -1);
        is_difference.then_some(Self { from: from.index(), to: to.index(), gap, guard: row.guard, place })
    }
}

/// Places that precedences connect, and where they can start.
struct Order {
    vars: Vec<u32>,
    first: i64,
    gap: i64,
    precedences: Vec<Precedence>,
}

/// A guard that only clauses need, and that does nothing but switch precedences on.
struct Switch {
    places: Vec<u32>,
    /// The other literals of each clause: where all of one are false, the guard must hold.
    others: Vec<Clause>,
    /// Whether the graph can do without it.
    goes: bool,
}

pub(super) fn recover(state: &mut State) -> Step {
    let all = (0..state.constraints.len()).filter_map(|place| Precedence::of(state.row(place)?, place));
    let all: Vec<Precedence> = all.collect();
    if state.keeps_all_solutions || all.iter().all(|precedence| precedence.guard == Lit::TRUE) {
        return Ok(());
    }
    let occurrences = state.occurrences()?;
    let orders = find_orders(state, &all, &occurrences);
    let precedences: Vec<Precedence> = orders.iter().flat_map(|order| order.precedences.iter().copied()).collect();
    if precedences.is_empty() {
        return Ok(());
    }
    state.spend(60 * precedences.len() as u64)?;
    let mut switches = find_switches(state, &precedences, &occurrences);
    let graph = GraphBuilder::new(state).build(&precedences, &mut switches);

    state.reductions.precedence_arcs += precedences.len() as u64;
    precedences.iter().for_each(|precedence| state.constraints[precedence.place] = Posted::Removed);
    for Order { vars, first, gap, precedences } in orders {
        let node = |var: usize| vars.partition_point(|&other| (other as usize) < var);
        let arcs = precedences.iter().map(|arc| (node(arc.from), (node(arc.to) as u32, arc.guard)));
        let arcs = Adjacency::new(vars.len(), arcs);
        state.eliminate(vars.clone().into_iter().map(|var| var as usize), Restore::Order { vars, first, gap, arcs });
    }
    for lit in precedences.iter().map(|precedence| precedence.guard) {
        if let Some(Switch { places, others, goes: true }) = switches.remove(&lit) {
            places.into_iter().for_each(|place| state.constraints[place as usize] = Posted::Removed);
            state.eliminate([lit.var()], Restore::Needed { lit, others });
        }
    }
    state.add_all(vec![acyclic(&graph)])
}

/// The Boolean variable that a literal is, if it is one.
fn boolean(state: &State, lit: Lit) -> Option<BoolVar> {
    let var = state.domains.var(lit.var());
    let is_boolean = (state.domains.lb(var), state.domains.ub(var)) == (0, 1) && lit.accepts(0) != lit.accepts(1);
    match is_boolean {
        _ if lit == Lit::TRUE => Some(BoolVar::TRUE),
        true => Some(if lit.accepts(1) { BoolVar::of(var) } else { !BoolVar::of(var) }),
        false => None,
    }
}

fn find_orders(state: &State, all: &[Precedence], occurrences: &Adjacency) -> Vec<Order> {
    let (mut sets, mut degrees) = (DisjointSets::new(state.var_count()), vec![0; state.var_count()]);
    for precedence in all {
        sets.unite(precedence.from, precedence.to);
        [precedence.from, precedence.to].into_iter().for_each(|var| degrees[var] += 1);
    }
    let members = sets.group((0..state.var_count()).filter(|&var| degrees[var] > 0));
    let named: Vec<_> = all.iter().map(|&precedence| (sets.find(precedence.from), precedence)).collect();
    let precedences = Adjacency::new(state.var_count(), named.iter().copied());
    let order = |name: usize| {
        let (vars, precedences) = (members.at(name), precedences.at(name));
        let places = || vars.iter().map(|&var| state.domains.var(var as usize));
        let (first, gap) =
            (places().map(|var| state.domains.lb(var)).max()?, precedences.iter().map(|arc| arc.gap).max()?);
        let last = i128::from(first) + i128::from(gap) * (vars.len() as i128 - 1);
        let are_free = places().all(|var| {
            let is_only_a_place =
                occurrences.at(var.index()).len() == degrees[var.index()] && !state.named[var.index()];
            is_only_a_place && !state.domains.has_holes(var) && i128::from(state.domains.ub(var)) >= last
        });
        let has_booleans = precedences.iter().all(|precedence| boolean(state, precedence.guard).is_some());
        (are_free && has_booleans).then(|| Order { vars: vars.to_vec(), first, gap, precedences: precedences.to_vec() })
    };
    (0..state.var_count()).filter_map(order).collect()
}

fn find_switches(state: &State, precedences: &[Precedence], occurrences: &Adjacency) -> FxHashMap<Lit, Switch> {
    let mut uses: FxHashMap<Lit, usize> = FxHashMap::default();
    precedences.iter().for_each(|precedence| *uses.entry(precedence.guard).or_default() += 1);
    let switch = |(&lit, &uses): (&Lit, &usize)| {
        let (all, mut switch) =
            (occurrences.at(lit.var()), Switch { places: Vec::new(), others: Vec::new(), goes: true });
        for &place in all {
            if let Posted::Clause(lits) = &state.constraints[place as usize] {
                let others: Clause = lits.iter().copied().filter(|&other| other != lit).collect();
                switch.places.push(place);
                switch.others.push(others);
            }
        }
        let is_plain = |&other: &Lit| boolean(state, other).is_some() && other.var() != lit.var();
        let is_free = lit != Lit::TRUE && !state.named[lit.var()] && all.len() == uses + switch.places.len();
        (is_free && switch.others.iter().flatten().all(is_plain)).then_some((lit, switch))
    };
    let mut switches: FxHashMap<Lit, Switch> = uses.iter().filter_map(switch).collect();
    // Two switches in one clause would each leave it to the other.
    let free: FxHashSet<usize> = switches.keys().map(|lit| lit.var()).collect();
    switches.retain(|_, switch| !switch.others.iter().flatten().any(|other| free.contains(&other.var())));
    switches
}

struct GraphBuilder<'s, 'a> {
    state: &'s State<'a>,
    /// For each literal on a binary variable, by its slot, those that clauses of two make it imply.
    implied: Adjacency<Lit>,
}

impl<'s, 'a> GraphBuilder<'s, 'a> {
    fn new(state: &'s State<'a>) -> Self {
        let pairs = state.constraints.iter().filter_map(|posted| match posted {
            Posted::Clause(lits)
                if lits.len() == 2 && lits.iter().all(|&lit| lit.is_bound() && boolean(state, lit).is_some()) =>
            {
                Some([((!lits[0]).code as usize, lits[1]), ((!lits[1]).code as usize, lits[0])])
            }
            _ => None,
        });
        let mut pairs: Vec<_> = pairs.flatten().collect();
        pairs.sort_unstable();
        Self { state, implied: Adjacency::new(2 * state.var_count(), pairs.iter().copied()) }
    }

    fn consequences(&self, lit: Lit) -> &[Lit] {
        if lit.is_bound() { self.implied.at(lit.code as usize) } else { &[] }
    }

    fn implies(&self, condition: &[Lit], lit: Lit) -> bool {
        condition.iter().any(|&own| own == lit || self.consequences(own).binary_search(&lit).is_ok())
    }

    /// For each place, a literal that every condition of its precedences implies: the presence of its node.
    fn presences(&self, conditions: &[(Precedence, Clause)]) -> FxHashMap<usize, Lit> {
        const MOST_CANDIDATES: usize = 32;
        let ends = conditions.iter().flat_map(|(arc, condition)| [(arc.from, condition), (arc.to, condition)]);
        let at = Adjacency::new(self.state.var_count(), ends);
        // A place with few precedences has several candidates, so it chooses last.
        let mut vars: Vec<usize> = (0..at.len()).filter(|&var| !at.at(var).is_empty()).collect();
        vars.sort_by_key(|&var| Reverse(at.at(var).len()));
        let mut taken = FxHashSet::default();
        let presence = |var: usize| {
            let (all, first) = (at.at(var), at.at(var).iter().max_by_key(|condition| condition.len())?);
            let consequences = first.iter().flat_map(|&lit| self.consequences(lit)).filter(|_| first.len() == 1);
            let mut candidates = consequences.take(MOST_CANDIDATES).chain(first.iter()).copied();
            let is_implied = |lit: Lit| all.iter().all(|condition| self.implies(condition, lit));
            Some((var, candidates.find(|&lit| is_implied(lit) && taken.insert(lit.var()))?))
        };
        vars.into_iter().filter_map(presence).collect()
    }

    fn build(&self, precedences: &[Precedence], switches: &mut FxHashMap<Lit, Switch>) -> Digraph {
        let mut conditions: Vec<(Precedence, Clause)> = Vec::new();
        for &arc in precedences {
            match switches.get(&arc.guard) {
                Some(switch) => conditions
                    .extend(switch.others.iter().map(|others| (arc, others.iter().map(|&lit| !lit).collect()))),
                None => conditions.push((arc, [arc.guard].into_iter().filter(|&lit| lit != Lit::TRUE).collect())),
            }
        }
        let presences = self.presences(&conditions);
        // `Some(TRUE)` if the arc is there whenever its ends are, or else the one literal that says when it is.
        let arc_literal = |arc: &Precedence, condition: &[Lit]| {
            let ends = [arc.from, arc.to].map(|var| presences.get(&var).copied().unwrap_or(Lit::TRUE));
            match condition.iter().filter(|lit| !ends.contains(lit)).collect::<Vec<_>>()[..] {
                [] => Some(Lit::TRUE),
                [&own] if ends.iter().all(|&end| end == Lit::TRUE || self.implies(&[own], end)) => Some(own),
                _ => None,
            }
        };
        for (arc, _) in conditions.iter().filter(|(arc, condition)| arc_literal(arc, condition).is_none()) {
            switches.entry(arc.guard).and_modify(|switch| switch.goes = false);
        }

        let as_variable = |lit: Lit| boolean(self.state, lit).unwrap_or(BoolVar::TRUE);
        let (mut graph, mut nodes, mut seen) = (Digraph::new(), FxHashMap::default(), FxHashSet::default());
        for (arc, condition) in &conditions {
            let [from, to] = [arc.from, arc.to].map(|var| {
                let presence = presences.get(&var).copied().unwrap_or(Lit::TRUE);
                *nodes.entry(var).or_insert_with(|| graph.optional_node(as_variable(presence)))
            });
            let stays = switches.get(&arc.guard).is_some_and(|switch| !switch.goes);
            match arc_literal(arc, condition).filter(|_| !stays).unwrap_or(arc.guard) {
                lit if !seen.insert((from, to, lit)) => {}
                Lit::TRUE => graph.arc(from, to),
                lit => graph.optional_arc(from, to, as_variable(lit)),
            }
        }
        // Two nodes that exclude each other are a cycle of two.
        let node_of: FxHashMap<Lit, usize> = presences.iter().map(|(var, &lit)| (lit, nodes[var])).collect();
        for (from, presence) in graph.nodes.clone().into_iter().enumerate() {
            let excluded = self.consequences(presence.lit()).iter().filter_map(|&lit| node_of.get(&!lit));
            excluded.filter(|&&to| seen.insert((from, to, Lit::TRUE))).for_each(|&to| graph.arc(from, to));
        }
        graph
    }
}
