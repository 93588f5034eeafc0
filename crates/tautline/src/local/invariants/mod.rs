//! A model as a graph of *invariants* (Van Hentenryck and Michel 2005): values that follow from a few searched inputs.
//!
//! Each constraint is a range for one node. Views and literals here speak of nodes, and node 0 is always zero.
//!
//! | files | job |
//! |---|---|
//! | `facts` | what the descriptions say, in a few forms |
//! | `sequences`, `lookups`, `definitions` | which variables are computed, from what, and in which order |
//! | `nodes`, `build`, `times`, `translate` | the nodes for those and for the constraints |
//! | `operator`, `listeners` | how a node is computed, and who hears of its changes |

mod build;
mod definitions;
mod facts;
mod listeners;
mod lookups;
mod nodes;
mod operator;
mod sequences;
mod times;
mod translate;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::build::Request;
pub(crate) use self::facts::Origin;
pub(super) use self::listeners::{Listeners, Reaction};
pub(super) use self::operator::{Operator, distance_to};
pub(super) use self::times::{Earliest, NO_TASK};
use crate::domain::{Domains, IntVar, Lit};

/// A range that allows everything.
pub(super) const ANY: [i64; 2] = [i64::MIN, i64::MAX];

/// How far a value is from a range.
#[inline]
pub(super) fn excess(value: i64, [low, high]: [i64; 2]) -> i64 {
    value.max(low) - value.min(high)
}

/// A value for each of a run of keys. Keys beyond it have the value at its end.
#[derive(Debug)]
pub(super) struct Table {
    pub first: i64,
    pub values: Vec<i64>,
}

impl Table {
    /// The mean difference between neighbouring entries.
    pub fn spread(&self) -> f32 {
        self.values.windows(2).map(|pair| pair[0].abs_diff(pair[1]) as f32).sum::<f32>() / self.values.len() as f32
    }

    #[inline]
    pub fn at(&self, key: i64) -> i64 {
        self.values[(key - self.first).clamp(0, self.values.len() as i64 - 1) as usize]
    }
}

/// A function of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Unary {
    Value(u32),
    /// 1 where it holds.
    Truth(Lit),
    Lookup {
        key: u32,
        table: u32,
    },
}

impl Unary {
    pub fn node(self) -> usize {
        match self {
            Self::Value(node) | Self::Lookup { key: node, .. } => node as usize,
            Self::Truth(lit) => lit.var(),
        }
    }
}

/// A multiple of a function of one node.
pub(super) type Term = (Unary, i64);

pub(super) enum Formula {
    /// It takes the values of this variable, or any within its bounds.
    Input(Option<IntVar>),
    Sum(Arc<[Term]>),
    Function(Operator, Box<[IntVar]>),
    /// The least distance of a literal from holding.
    Any(Box<[Lit]>),
    /// The sum of those distances.
    All(Box<[Lit]>),
    Earliest(Box<Earliest>),
}

pub(super) struct Node {
    pub formula: Formula,
    /// It has no value outside these, whatever the inputs.
    pub bounds: [i64; 2],
    /// What the constraints ask of it.
    pub allowed: [i64; 2],
}

/// An order that only its own move changes, so that the constraint behind it needs no node.
#[derive(Clone)]
pub(super) struct Sequence {
    /// For each member, the node that holds the number of the next, and of the previous.
    pub next: Vec<u32>,
    pub previous: Vec<u32>,
    pub shape: Shape,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// With the model's view for each successor.
    Circuit(Vec<IntVar>),
    /// With the model's variable for each start.
    Machine(Vec<usize>),
}

pub(crate) struct Invariants {
    /// Each uses only those before it, except that the earliest times use one another.
    pub(super) nodes: Vec<Node>,
    pub(super) tables: Vec<Table>,
    /// Each variable of the model that has a value here, as a term and a constant.
    pub(super) forms: Vec<Option<(Term, i64)>>,
    pub(super) sequences: Vec<Sequence>,
    /// What is minimised.
    pub(super) objective: Option<IntVar>,
    pub(super) domains: Domains,
}

impl Invariants {
    #[inline]
    pub(super) fn unary_at(&self, unary: Unary, value: i64) -> i64 {
        match unary {
            Unary::Value(_) => value,
            Unary::Truth(lit) => lit.accepts(value).into(),
            Unary::Lookup { table, .. } => self.tables[table as usize].at(value),
        }
    }

    pub(super) fn is_input(&self, node: usize) -> bool {
        matches!(self.nodes[node].formula, Formula::Input(_))
    }

    /// The input that is this variable of the model.
    pub(super) fn input_of(&self, var: IntVar) -> Option<usize> {
        let node = self.forms.get(var.index()).copied()??.0.0.node();
        matches!(self.nodes[node].formula, Formula::Input(Some(own)) if own.index() == var.index()).then_some(node)
    }

    /// The earliest time that is this variable of the model.
    #[inline]
    pub(super) fn time_of(&self, var: usize) -> Option<usize> {
        let ((unary, factor), offset) = self.forms[var]?;
        let is_time = matches!((unary, &self.nodes[unary.node()].formula), (Unary::Value(_), Formula::Earliest(_)));
        (is_time && (factor, offset) == (1, 0)).then_some(unary.node())
    }

    /// A node as terms none of which is the value of a sum. `None` if that takes more than `budget` terms.
    pub(super) fn expanded(&self, node: usize, budget: &mut usize) -> Option<Vec<Term>> {
        // The last node first, so that each is expanded once.
        let (mut open, mut leaves) = (std::collections::BTreeMap::from([(node, 1_i64)]), FxHashMap::default());
        while let Some((node, factor)) = open.pop_last() {
            let alone = [(Unary::Value(node as u32), 1)];
            let terms = if let Formula::Sum(terms) = &self.nodes[node].formula { &terms[..] } else { &alone };
            *budget = budget.checked_sub(terms.len())?;
            for &(unary, weight) in terms {
                let is_sum = matches!((unary, &self.nodes[unary.node()].formula), (Unary::Value(_), Formula::Sum(_)));
                let total =
                    if is_sum { open.entry(unary.node()).or_insert(0) } else { leaves.entry(unary).or_insert(0) };
                *total = weight.checked_mul(factor)?.checked_add(*total)?;
            }
        }
        let mut terms: Vec<Term> = leaves.into_iter().filter(|term| term.1 != 0).collect();
        terms.sort_unstable();
        Some(terms)
    }
}
