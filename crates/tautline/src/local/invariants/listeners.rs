//! Who must hear when a node changes. Nodes that nothing wanted depends on hear nothing.

use super::{Formula, Invariants, Unary};
use crate::clock::Clock;
use crate::domain::Lit;
use crate::graph::Adjacency;

/// Literals on the values of a node with at most so many are found by value.
const MOST_INDEXED: i64 = 1 << 12;

#[derive(Clone, Copy, Default)]
pub(in crate::local) enum Reaction {
    /// A function is computed anew.
    #[default]
    Compute,
    /// Likewise, if the literal was false or is.
    Measure(Lit),
    /// A sum takes in the change of this term.
    Add(Unary, i64),
}

pub(in crate::local) struct Listeners {
    /// For each node, the nodes that use it.
    pub always: Adjacency<(u32, Reaction)>,
    /// For each indexed node and value, the nodes that ask for it: sums with what it adds, and others with 0.
    by_value: Adjacency<(u32, i64)>,
    /// Where the values of each node start in `by_value`.
    first_value: Vec<u32>,
    /// A node is at a higher level than those that it uses. Only the times are at an odd one.
    pub levels: Vec<u32>,
    pub is_live: Vec<bool>,
}

impl Formula {
    /// Visits each node that it uses.
    pub(in crate::local) fn uses(&self, mut visit: impl FnMut(usize, Reaction)) {
        match self {
            Self::Input(_) => {}
            Self::Sum(terms) => {
                terms.iter().for_each(|&(unary, factor)| visit(unary.node(), Reaction::Add(unary, factor)))
            }
            Self::Function(_, args) => args.iter().for_each(|arg| visit(arg.index(), Reaction::Compute)),
            Self::Any(lits) | Self::All(lits) => lits.iter().for_each(|&lit| visit(lit.var(), Reaction::Measure(lit))),
            Self::Earliest(own) => {
                let chosen = own.chosen_before.iter().flat_map(|choice| &choice.entries);
                let lengths =
                    own.before.iter().chain(chosen).map(|precedence| precedence.length).filter(|&node| node != 0);
                lengths
                    .chain(own.chosen_before.iter().map(|choice| choice.key))
                    .for_each(|node| visit(node as usize, Reaction::Compute));
            }
        }
    }
}

impl Listeners {
    pub fn new(invariants: &Invariants, is_wanted: impl Fn(usize) -> bool, clock: &mut Clock) -> Option<Self> {
        let nodes = &invariants.nodes;
        let is_time = |node: usize| matches!(nodes[node].formula, Formula::Earliest(_));
        let mut is_live: Vec<bool> = (0..nodes.len()).map(|node| is_wanted(node) || is_time(node)).collect();
        for node in (0..nodes.len()).rev() {
            if is_live[node] {
                nodes[node].formula.uses(|used, _| is_live[used] = true);
            }
        }
        let (mut levels, mut first_value) = (vec![0; nodes.len()], vec![u32::MAX; nodes.len()]);
        let (mut always, mut by_value, mut values) = (Vec::new(), Vec::new(), 0);
        let mut time_level = None;
        for node in (1..nodes.len()).filter(|&node| is_live[node]) {
            let level_of = |node: usize, levels: &[u32]| {
                let mut level = 0;
                nodes[node].formula.uses(|used, _| level = level.max((levels[used] | 1) + 1));
                level
            };
            let of_times =
                || (node..nodes.len()).take_while(|&time| is_time(time)).map(|time| level_of(time, &levels) | 1).max();
            levels[node] =
                if is_time(node) { (*time_level.get_or_insert_with(of_times))? } else { level_of(node, &levels) };
            let before = always.len() + by_value.len();
            nodes[node].formula.uses(|used, reaction| {
                let [low, high] = nodes[used].bounds;
                let (lit, amount) = match reaction {
                    Reaction::Add(Unary::Truth(lit), amount) => (lit, amount),
                    Reaction::Measure(lit) => (lit, 0),
                    _ => (Lit::TRUE, 0),
                };
                if lit.is_bound() || high - low >= MOST_INDEXED {
                    always.extend((low < high).then_some((used, (node as u32, reaction))));
                } else if (low..=high).contains(&lit.value) {
                    if first_value[used] == u32::MAX {
                        (first_value[used], values) = (values, values + (high - low) as u32 + 1);
                    }
                    by_value.push((first_value[used] as usize + (lit.value - low) as usize, (node as u32, amount)));
                }
            });
            clock.spend(4 + 4 * (always.len() + by_value.len() - before) as u64).ok()?;
        }
        let always = Adjacency::try_new(nodes.len(), always.iter().copied(), |ticks| clock.spend(ticks)).ok()?;
        let by_value =
            Adjacency::try_new(values as usize, by_value.iter().copied(), |ticks| clock.spend(ticks)).ok()?;
        Some(Self { always, by_value, first_value, levels, is_live })
    }

    #[inline]
    pub fn is_indexed(&self, node: usize) -> bool {
        self.first_value[node] != u32::MAX
    }

    /// For an indexed node, and the value this far above its lower bound.
    #[inline]
    pub fn of_value(&self, node: usize, above: i64) -> &[(u32, i64)] {
        self.by_value.at(self.first_value[node] as usize + above as usize)
    }
}
