//! Sequences that an automaton accepts.

use std::collections::{BTreeMap, BTreeSet};

use super::formula::{Builder, exprs};
use super::support::by_sign;
use super::table::allow;
use crate::constraints::{Constraint, Expr, all_of, any_of};
use crate::domain::IntVar;
use crate::error::Fault;

/// A deterministic finite automaton, for [`regular`]. States are any numbers; a symbol without a transition is rejected.
///
/// ```
/// use tautline::prelude::*;
///
/// // No two 1s in a row.
/// let automaton = Automaton::new(0).transition(0, 0, 0).transition(0, 1, 1).transition(1, 0, 0).accept(0).accept(1);
/// let mut model = Model::new();
/// let days = model.int_vars(5, 0..=1);
/// model.add(regular(&days, &automaton));
/// assert_eq!(model.solutions(Limits::none())?.count(), 13);
/// # Ok::<(), tautline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Automaton {
    start: usize,
    transitions: BTreeMap<(usize, i64), usize>,
    accepting: BTreeSet<usize>,
    /// A state and a symbol that were given two targets.
    ambiguity: Option<(usize, i64)>,
}

impl Automaton {
    /// An automaton that starts in state `start`, and so far accepts nothing.
    pub fn new(start: usize) -> Self {
        Self { start, transitions: BTreeMap::new(), accepting: BTreeSet::new(), ambiguity: None }
    }

    /// In state `from`, `symbol` leads to state `to`. Two targets for one state and symbol are an error of the model.
    pub fn transition(mut self, from: usize, symbol: i64, to: usize) -> Self {
        if self.transitions.insert((from, symbol), to).is_some_and(|other| other != to) {
            self.ambiguity.get_or_insert((from, symbol));
        }
        self
    }

    /// A sequence may end in `state`.
    pub fn accept(mut self, state: usize) -> Self {
        self.accepting.insert(state);
        self
    }

    /// For each position, the transitions on some accepted path through the domains. `None` if there is no such path.
    fn unroll(&self, builder: &Builder, vars: &[IntVar]) -> Option<Vec<Vec<Edge>>> {
        let mut layers = Vec::new();
        let mut states = vec![self.start];
        for &var in vars {
            let leaving = states.iter().flat_map(|&from| self.transitions.range((from, i64::MIN)..=(from, i64::MAX)));
            let edges = leaving.map(|(&(from, symbol), &to)| Edge { from, symbol, to });
            let edges: Vec<Edge> = edges.filter(|edge| builder.contains(var, edge.symbol)).collect();
            states = distinct(edges.iter().map(|edge| edge.to));
            layers.push(edges);
        }
        states.retain(|state| self.accepting.contains(state));
        for edges in layers.iter_mut().rev() {
            edges.retain(|edge| states.binary_search(&edge.to).is_ok());
            states = distinct(edges.iter().map(|edge| edge.from));
        }
        (!states.is_empty()).then_some(layers)
    }
}

struct Edge {
    from: usize,
    symbol: i64,
    to: usize,
}

fn distinct(states: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut states: Vec<usize> = states.collect();
    states.sort_unstable();
    states.dedup();
    states
}

/// The automaton accepts the sequence of values.
///
/// Domain consistent. It becomes a variable for the state at each position and a [`table`](crate::table) for each step, of
/// size O(n·t) in all for t transitions, so the search can learn about states.
pub fn regular(values: impl IntoIterator<Item = impl Into<Expr>>, automaton: &Automaton) -> Constraint {
    if let Some((state, symbol)) = automaton.ambiguity {
        return Constraint::invalid(format!("state {state} of an automaton has two transitions on {symbol}"));
    }
    let automaton = automaton.clone();
    by_sign("regular", exprs(values), move |builder, vars, holds| match automaton.unroll(builder, vars) {
        None => Ok(Constraint::constant(!holds)),
        Some(layers) if holds => accept(builder, vars, &numbered(&layers)),
        Some(layers) => reject(builder, vars, &numbered(&layers)),
    })
}

/// One step, as rows of a state, a symbol and the next state. The states of a position are numbered from 0.
struct Step {
    rows: Vec<[i64; 3]>,
    next_states: i64,
}

fn numbered(layers: &[Vec<Edge>]) -> Vec<Step> {
    let step = |(position, edges): (usize, &Vec<Edge>)| {
        let sources = distinct(edges.iter().map(|edge| edge.from));
        // The accepting states at the end need not be told apart.
        let targets = if position + 1 < layers.len() { distinct(edges.iter().map(|edge| edge.to)) } else { Vec::new() };
        let rank = |states: &[usize], state: usize| states.partition_point(|&other| other < state) as i64;
        let rows = edges.iter().map(|edge| [rank(&sources, edge.from), edge.symbol, rank(&targets, edge.to)]);
        Step { rows: rows.collect(), next_states: targets.len().max(1) as i64 }
    };
    layers.iter().enumerate().map(step).collect()
}

fn accept(builder: &mut Builder, vars: &[IntVar], steps: &[Step]) -> Result<Constraint, Fault> {
    let (mut state, mut parts) = (IntVar::constant(0), Vec::new());
    for (&var, step) in vars.iter().zip(steps) {
        let next = builder.int_var(0, step.next_states - 1)?;
        parts.push(allow(builder, &[state, var, next], step.rows.as_flattened())?);
        state = next;
    }
    Ok(all_of(parts))
}

/// Follows the sequence with one more state, −1, from which nothing is accepted.
fn reject(builder: &mut Builder, vars: &[IntVar], steps: &[Step]) -> Result<Constraint, Fault> {
    let (mut state, mut parts) = (IntVar::constant(0), Vec::new());
    for (&var, step) in vars.iter().zip(steps) {
        let next = builder.int_var(-1, step.next_states - 1)?;
        parts.extend(step.rows.iter().map(|&[from, symbol, to]| any_of([state.ne(from), var.ne(symbol), next.eq(to)])));
        for leaving in step.rows.chunk_by(|a, b| a[0] == b[0]) {
            parts.push(any_of(leaving.iter().map(|row| var.eq(row[1])).chain([state.ne(leaving[0][0]), next.lt(0)])));
        }
        parts.push(any_of([state.ge(0), next.lt(0)]));
        state = next;
    }
    Ok(all_of(parts).and(state.lt(0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Assignment, Model};

    #[test]
    fn regular_is_domain_consistent() {
        Oracle::new().consistency(Consistency::Domain).cases(60).check_meaning(|case| {
            let mut automaton = Automaton::new(0).accept(case.size(0..=2)).accept(case.size(0..=3));
            for (from, symbol) in (0..3).flat_map(|from| (-1..=1).map(move |symbol| (from, symbol))) {
                automaton = automaton.transition(from, symbol, case.size(0..=3));
            }
            let vars = case.vars(0..=4, -1..=2);
            (regular(&vars, &automaton), move |values: &Assignment| {
                let step =
                    |state: usize, &var: &IntVar| automaton.transitions.get(&(state, values.value(var))).copied();
                vars.iter().try_fold(0, step).is_some_and(|end| automaton.accepting.contains(&end))
            })
        });
    }

    #[test]
    fn an_earlier_comparison_of_handles_is_no_error() {
        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=1);
        let (rejecting, solution) = (regular(&vars, &Automaton::new(0)), model.solve(crate::Limits::none()).unwrap());
        assert!(!PartialEq::eq(&&vars[0], &&vars[1]));
        assert_eq!(solution.solution().unwrap().satisfies(rejecting), Some(false));
    }

    #[test]
    fn two_targets_are_an_error() {
        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=1);
        model.add(regular(&vars, &Automaton::new(0).transition(0, 1, 0).transition(0, 1, 2)));
        assert!(model.error().unwrap().to_string().ends_with("state 0 of an automaton has two transitions on 1"));
    }
}
