//! The predicates that map to a constraint of the engine's catalogue.

use tautline::prelude::*;
use tautline_io::{Result, check_limit};

use super::arguments::Arguments;
use super::variables::Target;

pub(super) type Build = fn(&mut Global) -> Result<Constraint>;

/// Each predicate with its number of arguments.
pub(super) const GLOBALS: &[(&str, usize, Build)] = &[
    ("int_abs", 2, |call| Ok(call.var(1)?.eq(abs(call.var(0)?)))),
    ("int_max", 3, |call| Ok(call.var(2)?.eq(max([call.var(0)?, call.var(1)?])))),
    ("int_min", 3, |call| Ok(call.var(2)?.eq(min([call.var(0)?, call.var(1)?])))),
    ("int_times", 3, |call| function(call, times)),
    ("int_div", 3, |call| function(call, div)),
    ("int_mod", 3, |call| function(call, modulo)),
    ("int_pow", 3, |call| function(call, pow)),
    ("array_int_maximum", 2, |call| Ok(call.var(0)?.eq(max(call.vars(1)?)))),
    ("array_int_minimum", 2, |call| Ok(call.var(0)?.eq(min(call.vars(1)?)))),
    ("array_int_element", 3, lookup),
    ("array_bool_element", 3, lookup),
    ("array_var_int_element", 3, lookup),
    ("array_var_bool_element", 3, lookup),
    ("array_bool_xor", 1, odd),
    ("tautline_all_different", 1, |call| Ok(all_different_with(call.vars(0)?, call.strength()))),
    ("tautline_all_different_except", 2, distinct_except),
    ("tautline_circuit", 2, |call| Ok(circuit(call.counted_from(0, 1)?))),
    ("tautline_subcircuit", 2, |call| Ok(subcircuit(call.counted_from(0, 1)?))),
    ("tautline_cumulative", 4, |call| Ok(cumulative(call.vars(0)?, call.vars(1)?, call.vars(2)?, call.var(3)?))),
    ("tautline_disjunctive", 2, |call| Ok(disjunctive(call.vars(0)?, call.vars(1)?))),
    ("tautline_no_overlap", 3, |call| Ok(no_overlap(call.intervals(0)?))),
    ("tautline_no_overlap_with_setups", 4, with_setups),
    ("tautline_span", 3, |call| of_first(call, |whole, parts| span(whole, parts))),
    ("tautline_alternative", 3, |call| of_first(call, |task, options| alternative(task, options))),
    ("tautline_reservoir", 5, levelled),
    ("tautline_diffn", 4, rectangles),
    ("tautline_bin_packing", 4, packed),
    ("tautline_table", 2, rows),
    ("tautline_regular", 5, accepted),
    ("tautline_inverse", 4, |call| Ok(inverse(call.counted_from(0, 3)?, call.counted_from(2, 1)?))),
    ("tautline_lex_less", 2, |call| Ok(lex_lt(call.vars(0)?, call.vars(1)?))),
    ("tautline_lex_lesseq", 2, |call| Ok(lex_le(call.vars(0)?, call.vars(1)?))),
    ("tautline_global_cardinality", 3, counted),
    ("tautline_distribute", 4, distributed),
    ("tautline_nvalue", 2, |call| Ok(call.var(0)?.eq(distinct_count(call.vars(1)?)))),
    ("tautline_value_precedence", 2, |call| Ok(value_precedence(call.vars(0)?, call.args.ints(1)?))),
    ("tautline_network_flow", 5, |call| Ok(flow(&network(call)?))),
    ("tautline_network_flow_cost", 6, |call| Ok(min_cost_flow(&network(call)?, call.var(5)?))),
];

/// A call, and the model that its variables are in.
pub(super) struct Global<'a> {
    pub args: Arguments<'a>,
    pub target: &'a mut Target,
}

impl Global<'_> {
    fn var(&mut self, place: usize) -> Result<IntVar> {
        Ok(self.target.operand(self.args.operand(place)?))
    }

    fn vars(&mut self, place: usize) -> Result<Vec<IntVar>> {
        Ok(self.args.operands(place)?.into_iter().map(|operand| self.target.operand(operand)).collect())
    }

    /// Indices that count from the number at `first`, as indices that count from 0.
    fn counted_from(&mut self, place: usize, first: usize) -> Result<Vec<IntVar>> {
        let first = self.args.int(first)?;
        Ok(self.vars(place)?.into_iter().map(|var| var - first).collect())
    }

    /// From starts, lengths and presences in three arguments.
    fn intervals(&mut self, place: usize) -> Result<Vec<Interval>> {
        self.args.tests(place + 2)?;
        self.args.equally_long(&[place, place + 1, place + 2])?;
        let (starts, lengths, presences) = (self.vars(place)?, self.vars(place + 1)?, self.vars(place + 2)?);
        let interval = |task: usize| {
            Interval::optional(starts[task], lengths[task], self.target.model.reify(presences[task].ge(1)))
        };
        Ok((0..starts.len()).map(interval).collect())
    }

    fn strength(&self) -> Strength {
        self.args.call.strength
    }

    /// Constants below `count`.
    fn indices(&self, place: usize, count: usize) -> Result<Vec<usize>> {
        let index = |value: i64| usize::try_from(value).ok().filter(|&index| index < count);
        let indices: Option<_> = self.args.ints(place)?.into_iter().map(index).collect();
        indices.ok_or_else(|| {
            self.args.must_be(place, &format!("an array of numbers from 0 up to, not including, {count}"))
        })
    }
}

fn function(call: &mut Global, apply: fn(IntVar, IntVar) -> Expr) -> Result<Constraint> {
    Ok(call.var(2)?.eq(apply(call.var(0)?, call.var(1)?)))
}

fn lookup(call: &mut Global) -> Result<Constraint> {
    Ok(call.var(2)?.eq(element(call.vars(1)?, call.var(0)? - 1)))
}

fn distinct_except(call: &mut Global) -> Result<Constraint> {
    /// A set is listed value by value, and a range can name any number of them in a few bytes.
    const MAX_EXCEPTIONS: u64 = 1 << 20;
    let (vars, set) = (call.vars(0)?, call.args.set(1)?);
    let domains = call.target.model.domains();
    let (low, high) = (vars.iter().map(|&var| domains.lb(var)).min(), vars.iter().map(|&var| domains.ub(var)).max());
    let set = set.within(low.unwrap_or(0), high.unwrap_or(0));
    check_limit("exceptions", set.len(), MAX_EXCEPTIONS)?;
    Ok(all_different_except(vars, set.values()))
}

fn with_setups(call: &mut Global) -> Result<Constraint> {
    let (tasks, setups) = (call.intervals(0)?, call.args.ints(3)?);
    if Some(setups.len()) != tasks.len().checked_pow(2) {
        return Err(call.args.must_be(3, "a row for each task, with a set-up time for each task"));
    }
    Ok(no_overlap_with_setups(&tasks, |a, b| setups[a * tasks.len() + b]))
}

/// A constraint between the first interval and the others.
fn of_first(call: &mut Global, state: fn(Interval, &[Interval]) -> Constraint) -> Result<Constraint> {
    let intervals = call.intervals(0)?;
    intervals
        .split_first()
        .map(|(&first, others)| state(first, others))
        .ok_or_else(|| call.args.must_be(0, "one or more starts"))
}

fn levelled(call: &mut Global) -> Result<Constraint> {
    call.args.equally_long(&[0, 1])?;
    Ok(reservoir(call.vars(0)?, call.vars(1)?, call.args.int(2)?, call.args.int(3)?..=call.args.int(4)?))
}

fn rectangles(call: &mut Global) -> Result<Constraint> {
    call.args.equally_long(&[0, 1, 2, 3])?;
    let mut sides = |axis: usize| {
        Ok(call.vars(axis)?.into_iter().zip(call.vars(2 + axis)?).map(|(start, length)| Interval::new(start, length)))
    };
    sides(0).and_then(|xs| Ok(no_overlap_2d(xs, sides(1)?)))
}

fn packed(call: &mut Global) -> Result<Constraint> {
    call.args.equally_long(&[0, 2])?;
    Ok(bin_packing(call.counted_from(0, 1)?, &call.args.ints(2)?, call.vars(3)?))
}

fn rows(call: &mut Global) -> Result<Constraint> {
    let (vars, cells) = (call.vars(0)?, call.args.ints(1)?);
    if vars.is_empty() || !cells.len().is_multiple_of(vars.len()) {
        return Err(call.args.must_be(1, "whole rows of one or more values"));
    }
    Ok(table(&vars, cells.chunks(vars.len())))
}

/// The arguments are the word, the symbols, each state's row of next states, the start and the accepting states.
fn accepted(call: &mut Global) -> Result<Constraint> {
    let (symbols, cells) = (call.args.ints(1)?, call.args.ints(2)?.len());
    if symbols.is_empty() || !cells.is_multiple_of(symbols.len()) {
        return Err(call.args.must_be(2, "whole rows, with a state for each symbol"));
    }
    let states = cells / symbols.len();
    let start = usize::try_from(call.args.int(3)?).ok().filter(|start| (1..=states).contains(start));
    let mut automaton = Automaton::new(start.ok_or_else(|| call.args.must_be(3, "a state"))?);
    for (cell, next) in call.indices(2, states + 1)?.into_iter().enumerate().filter(|&(_, next)| next != 0) {
        automaton = automaton.transition(1 + cell / symbols.len(), symbols[cell % symbols.len()], next);
    }
    let accepting = call.args.set(4)?.within(1, states as i64);
    let automaton = accepting.values().fold(automaton, |automaton, state| automaton.accept(state as usize));
    Ok(regular(call.vars(0)?, &automaton))
}

fn counted(call: &mut Global) -> Result<Constraint> {
    call.args.equally_long(&[1, 2])?;
    let counts = call.args.ints(1)?.into_iter().zip(call.vars(2)?);
    Ok(global_cardinality_with(call.vars(0)?, counts, call.strength()))
}

fn distributed(call: &mut Global) -> Result<Constraint> {
    call.args.equally_long(&[1, 2, 3])?;
    let ranges = call.args.ints(2)?.into_iter().zip(call.args.ints(3)?).map(|(least, most)| least..=most);
    Ok(distribute_with(call.vars(0)?, call.args.ints(1)?.into_iter().zip(ranges), call.strength()))
}

/// The arguments are the arcs' tails, heads, costs and flows, and the nodes' supplies. Nodes count from 0.
fn network(call: &mut Global) -> Result<Network> {
    let mut network = Network::new();
    let nodes = call.args.ints(4)?.into_iter().map(|supply| network.node(supply)).count();
    let (tails, heads) = (call.indices(0, nodes)?, call.indices(1, nodes)?);
    let (costs, flows) = (call.args.ints(2)?, call.vars(3)?);
    call.args.equally_long(&[0, 1, 2, 3])?;
    for (arc, flow) in flows.into_iter().enumerate() {
        network.arc_with_cost(tails[arc], heads[arc], flow, costs[arc]);
    }
    Ok(network)
}

/// An odd number of the Booleans are true.
fn odd(call: &mut Global) -> Result<Constraint> {
    call.args.tests(0)?;
    let mut parity = Lit::FALSE;
    for var in call.vars(0)? {
        parity = if parity == Lit::FALSE { var.ge(1) } else { call.target.model.reify(parity.xor(var.ge(1))).lit() };
    }
    Ok(parity.into())
}
