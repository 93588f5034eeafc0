use std::collections::BTreeMap;

use crate::error::{Error, Fault};

/// A relation is a full matrix, and path consistency makes one for every two variables.
const MAX_DOMAIN_SIZE: usize = 4096;

/// Variables, numbered from 0, with constraints on one or two of them.
#[derive(Clone, Debug, Default)]
pub struct BinaryNetwork {
    pub(super) variables: Vec<Variable>,
}

/// A value is known by its place in `values`.
#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub values: Vec<i64>,
    /// The places of the values that are left.
    pub domain: Vec<usize>,
    /// Which values the unary constraints allow, if there are any.
    pub unary: Option<Vec<bool>>,
    /// For each neighbour, `relation[own][theirs]`.
    pub relations: BTreeMap<usize, Relation>,
}

pub(super) type Relation = Vec<Vec<bool>>;

impl BinaryNetwork {
    /// A network without variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable over a set of values, which are tried in rising order, and returns its number.
    pub fn variable(&mut self, values: impl IntoIterator<Item = i64>) -> usize {
        let mut values: Vec<i64> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        let domain = (0..values.len()).collect();
        self.variables.push(Variable { values, domain, unary: None, relations: BTreeMap::new() });
        self.variables.len() - 1
    }

    /// Constrains one variable. The error is an unknown variable, or one of more than 4,096 values.
    pub fn unary(&mut self, x: usize, allows: impl Fn(i64) -> bool) -> Result<(), Error> {
        self.check(x)?;
        let Variable { values, unary, .. } = &mut self.variables[x];
        let allowed = unary.get_or_insert_with(|| vec![true; values.len()]);
        allowed.iter_mut().zip(values).for_each(|(allowed, value)| *allowed &= allows(*value));
        Ok(())
    }

    /// Constrains two variables. All constraints on one pair count as one. The errors are those of [`unary`](Self::unary).
    pub fn binary(&mut self, x: usize, y: usize, allows: impl Fn(i64, i64) -> bool) -> Result<(), Error> {
        if x == y {
            return self.unary(x, |value| allows(value, value));
        }
        self.check(x)?;
        self.check(y)?;
        self.connect(x, y);
        for a in 0..self.variables[x].values.len() {
            for b in 0..self.variables[y].values.len() {
                if !allows(self.variables[x].values[a], self.variables[y].values[b]) {
                    self.forbid((x, a), (y, b));
                }
            }
        }
        Ok(())
    }

    /// The values that a variable has left, rising; none if it is unknown.
    pub fn domain(&self, x: usize) -> Vec<i64> {
        let variable = self.variables.get(x).into_iter();
        variable.flat_map(|variable| variable.domain.iter().map(|&place| variable.values[place])).collect()
    }

    /// Whether some variable has no value left, which proves that there is no solution.
    pub fn has_empty_domain(&self) -> bool {
        self.variables.iter().any(|variable| variable.domain.is_empty())
    }

    fn check(&self, x: usize) -> Result<(), Error> {
        let cause = match self.variables.get(x).map(|variable| variable.values.len()) {
            None => format!("the network has only {} variables", self.variables.len()),
            Some(size) if size > MAX_DOMAIN_SIZE => format!("it has {size} values, and the limit is {MAX_DOMAIN_SIZE}"),
            Some(_) => return Ok(()),
        };
        Err(Fault::Invalid(cause).at(format!("variable {x}")))
    }

    /// Gives two variables the relation that allows everything, if they have none.
    pub(super) fn connect(&mut self, x: usize, y: usize) {
        for (own, other) in [(x, y), (y, x)] {
            let (rows, columns) = (self.variables[own].values.len(), self.variables[other].values.len());
            self.variables[own].relations.entry(other).or_insert_with(|| vec![vec![true; columns]; rows]);
        }
    }

    /// Takes a pair out of the relation of two connected variables.
    pub(super) fn forbid(&mut self, first: (usize, usize), second: (usize, usize)) {
        for ((x, a), (y, b)) in [(first, second), (second, first)] {
            self.variables[x].relations.entry(y).and_modify(|relation| relation[a][b] = false);
        }
    }
}
