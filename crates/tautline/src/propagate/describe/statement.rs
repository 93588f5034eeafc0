//! What a description is made of.

use std::sync::Arc;

use super::allocation::Allocation;
use super::{Digraph, Sourcing, Terms};
use crate::domain::{BoolVar, Domains, IntVar, Lit, Relation, Sum};

/// One statement of a [`Description`](super::Description).
#[derive(Clone, Copy)]
pub(crate) enum Statement<'a> {
    /// `constant + Σ terms` against zero. The views may have offsets and share variables.
    Linear {
        terms: &'a [IntVar],
        constant: i128,
        relation: Relation,
    },
    Clause(&'a [Lit]),
    AtMostOne(&'a [Lit]),
    /// Each of `xs` is at least `distance` from each of `ys`.
    Separated {
        xs: &'a [IntVar],
        ys: &'a [IntVar],
        distance: i64,
    },
    /// Any two of `vars` are at least `distance` apart.
    Spaced {
        vars: &'a [IntVar],
        distance: i64,
    },
    /// No two of `vars` are equal, unless to one of the `spared` values, which are sorted.
    Distinct {
        vars: &'a [IntVar],
        spared: &'a [i64],
    },
    ExactDistance {
        x: IntVar,
        y: IntVar,
        distance: i64,
    },
    Maximum {
        result: IntVar,
        vars: &'a [IntVar],
    },
    /// `result = array[index]`.
    Element {
        result: IntVar,
        array: &'a [IntVar],
        index: IntVar,
    },
    DistinctCount {
        result: IntVar,
        vars: &'a [IntVar],
    },
    Product {
        result: IntVar,
        x: IntVar,
        y: IntVar,
    },
    /// `vars` take one of the rows. Those are in `cells`, end to end, as places in `values`.
    Table {
        vars: &'a [IntVar],
        values: &'a [i64],
        cells: &'a [u32],
    },
    /// The nodes that are not their own successors form one cycle.
    Circuit(&'a [IntVar]),
    /// The rest of the scope determines this variable.
    Defines(IntVar),
    /// `total` is the sum of the costs.
    Costs {
        total: IntVar,
        terms: &'a Arc<Terms>,
    },
    /// `total` is the least cost of meeting the demands with these counts of copies.
    Sourcing {
        total: IntVar,
        problem: &'a Arc<Sourcing>,
        counts: &'a [IntVar],
    },
    /// At most `most` variables differ from their old values.
    Changes {
        old: &'a [(IntVar, i64)],
        most: usize,
    },
    /// Each holder has the slots in `spots`, and is `met` exactly where those reach its goals.
    Allocation {
        problem: &'a Arc<Allocation>,
        spots: &'a Arc<[Vec<IntVar>]>,
        met: &'a [BoolVar],
    },
    Acyclic(&'a Digraph),
    /// Each task is a start, a duration and a demand.
    Resource {
        tasks: &'a [[IntVar; 3]],
        capacity: IntVar,
    },
}

impl Statement<'_> {
    /// The variable that the others determine.
    pub fn defined(self) -> Option<IntVar> {
        match self {
            Self::Maximum { result, .. }
            | Self::Element { result, .. }
            | Self::DistinctCount { result, .. }
            | Self::Costs { total: result, .. }
            | Self::Sourcing { total: result, .. }
            | Self::Defines(result) => Some(result),
            _ => None,
        }
    }

    /// Reports sums that the statement keeps at zero or less, each with a literal that must hold for that.
    pub fn inequalities(self, domains: &Domains, mut report: impl FnMut(Sum, Lit)) {
        let mut at_most = |terms: &mut [IntVar], constant: i128, both_ways: bool, condition: Lit| {
            let Ok(sum) = Sum::merged(terms, constant, |var| (var.index() == 0).then_some(0)) else { return };
            if both_ways {
                report(sum.clone().negated(), condition);
            }
            report(sum, condition);
        };
        match self {
            Self::Linear { terms, constant, relation } if relation != Relation::NotEqual => {
                at_most(&mut terms.to_vec(), constant, relation == Relation::Equal, Lit::TRUE);
            }
            Self::Maximum { result, vars } => {
                vars.iter().for_each(|&var| at_most(&mut [var, -result], 0, false, Lit::TRUE));
            }
            Self::Element { result, array, index } => {
                let chosen = domains.value(index).and_then(|place| Some((place, *array.get(place as usize)?)));
                chosen.into_iter().for_each(|(place, entry)| at_most(&mut [entry, -result], 0, true, index.eq(place)));
            }
            Self::ExactDistance { x, y, distance } => {
                [[x, -y], [y, -x]].iter_mut().for_each(|pair| at_most(pair, (-distance).into(), false, Lit::TRUE));
            }
            _ => {}
        }
    }
}
