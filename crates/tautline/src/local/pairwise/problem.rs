//! The part of a model that local search understands, over variables numbered from zero.

use rustc_hash::FxHashMap;

use crate::propagate::Price;

/// From the values of two variables to those of a view of each, where they have any.
type Views = dyn Fn(i64, i64) -> Option<(i64, i64)>;

/// What holds, or is paid, between two values.
pub(crate) enum Relation<'a> {
    /// A price and the factor that it has in the objective.
    Cost(&'a Price, i64),
    /// `|left - right| >= distance`.
    Apart(u64),
    /// `|left - right| == distance`.
    Exactly(u64),
    /// `left + gap <= right`.
    Before(i64),
    /// Any other constraint on two variables.
    Allowed(Box<dyn Fn(i64, i64) -> bool + 'a>),
    /// A relation between views of the two variables.
    Through(Box<Self>, Box<Views>),
}

impl Relation<'_> {
    /// What the pair costs, or `None` if it is forbidden.
    #[inline]
    pub fn at(&self, left: i64, right: i64) -> Option<i64> {
        let allowed = match self {
            Self::Cost(price, factor) => return Some(price.at(left, right) * factor),
            Self::Apart(distance) => left.abs_diff(right) >= *distance,
            Self::Exactly(distance) => left.abs_diff(right) == *distance,
            Self::Before(gap) => left.saturating_add(*gap) <= right,
            Self::Allowed(allows) => allows(left, right),
            Self::Through(inner, views) => return views(left, right).map_or(Some(0), |(a, b)| inner.at(a, b)),
        };
        allowed.then_some(0)
    }

    /// The distance beyond which only the sign of the difference matters, if the difference is all that does.
    pub fn reach(&self) -> Option<u64> {
        match self {
            Self::Cost(price, _) => price.reach(),
            Self::Apart(distance) => Some(distance.saturating_sub(1)),
            Self::Exactly(distance) => Some(*distance),
            Self::Before(gap) => Some(gap.unsigned_abs()),
            Self::Allowed(_) | Self::Through(..) => None,
        }
    }

    /// The price and its factor, unless the relation is hard.
    pub fn price(&self) -> Option<(&Price, i64)> {
        match self {
            Self::Cost(price, factor) => Some((price, *factor)),
            Self::Through(inner, _) => inner.price(),
            _ => None,
        }
    }

    pub fn is_hard(&self) -> bool {
        self.price().is_none()
    }
}

/// A relation between every variable of one group and every variable of another.
///
/// A hard relation says nothing about a variable paired with itself.
pub(crate) struct Term<'a> {
    pub left: usize,
    pub right: usize,
    pub relation: Relation<'a>,
}

/// `earlier + gap <= later`.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    pub earlier: usize,
    pub gap: i64,
    pub later: usize,
}

/// A variable's sorted values, and what each costs.
pub(crate) struct Variable {
    pub values: Vec<i64>,
    /// Empty if every value is free.
    pub costs: Vec<i64>,
    /// The values that it should keep: each one that it differs from counts as a change.
    pub initials: Vec<i64>,
}

#[derive(Default)]
pub(crate) struct Problem<'a> {
    pub variables: Vec<Variable>,
    pub groups: Vec<Vec<usize>>,
    pub terms: Vec<Term<'a>>,
    /// Kept apart from the terms, since most orderings only break the symmetry between interchangeable variables.
    pub orders: Vec<Order>,
    pub most_changes: Option<usize>,
    group_ids: FxHashMap<Vec<usize>, usize>,
}

impl<'a> Problem<'a> {
    pub fn add_variable(&mut self, values: Vec<i64>) -> usize {
        self.variables.push(Variable { values, costs: Vec::new(), initials: Vec::new() });
        self.variables.len() - 1
    }

    pub fn group(&mut self, members: &[usize]) -> usize {
        if let Some(&id) = self.group_ids.get(members) {
            return id;
        }
        self.group_ids.insert(members.to_vec(), self.groups.len());
        self.groups.push(members.to_vec());
        self.groups.len() - 1
    }

    pub fn relate(&mut self, left: &[usize], right: &[usize], relation: Relation<'a>) {
        let (left, right) = (self.group(left), self.group(right));
        self.terms.push(Term { left, right, relation });
    }

    pub fn charge(&mut self, variable: usize, cost: impl Fn(i64) -> i64) {
        let Variable { values, costs, .. } = &mut self.variables[variable];
        costs.resize(values.len(), 0);
        for (total, &value) in costs.iter_mut().zip(&*values) {
            *total += cost(value);
        }
    }
}
