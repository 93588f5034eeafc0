//! The objective, and the equations that only serve to add it up.

use super::state::State;
use crate::domain::{IntVar, Sum};
use crate::graph::Adjacency;

#[derive(Clone, Copy)]
pub(crate) struct Objective {
    /// What is minimised: the user's objective, or its negation.
    pub var: IntVar,
    pub maximize: bool,
}

impl Objective {
    /// Turns a value of [`var`](Self::var) into the user's sense, and back.
    pub fn signed(&self, value: i64) -> i64 {
        if self.maximize { value.saturating_neg() } else { value }
    }
}

/// An equation that makes a variable a sum, and does not restrict the terms but for the objective's upper bound.
pub(super) struct Definition {
    pub place: usize,
    pub var: usize,
    pub sum: Sum,
}

/// The slot of the objective as a sum of variables that no definition stands behind. Any change to those that does not
/// raise the sum keeps the definitions.
#[derive(Default)]
pub(super) struct Expansion {
    pub sum: Sum,
    /// The objective's own first, and each before those of its terms.
    pub definitions: Vec<Definition>,
    /// For each constraint, whether it is one of them.
    pub is_definition: Vec<bool>,
}

impl Expansion {
    pub fn of(state: &mut State, occurrences: &Adjacency) -> Self {
        let mut this = Self { is_definition: vec![false; state.constraints.len()], ..Self::default() };
        let Some(objective) = state.objective.filter(|objective| state.is_open(objective.index())) else { return this };
        let top = IntVar { scale: 1, offset: 0, ..objective };
        let (mut open, mut leaves, mut constant) = (vec![top], Vec::new(), Some(0_i128));
        while let Some(term) = open.pop() {
            let Some(definition) = this.definition(state, occurrences, term, term.index() == top.index()) else {
                leaves.push(term);
                continue;
            };
            state.clock.ticks += 8 * definition.sum.terms.len() as u64;
            open.extend(definition.sum.terms.iter().map(|&inner| inner * term.coefficient()));
            let part = definition.sum.constant.checked_mul(term.coefficient().into());
            constant = constant.zip(part).and_then(|(constant, part)| constant.checked_add(part));
            this.is_definition[definition.place] = true;
            this.definitions.push(definition);
        }
        let sum = constant.and_then(|constant| Sum::merged(&mut leaves, constant, |var| state.domains.value(var)).ok());
        match sum.filter(|sum| sum.range(&state.domains).is_ok()) {
            Some(sum) => Self { sum, ..this },
            None => {
                this.is_definition.fill(false);
                Self { sum: Sum { terms: vec![top], constant: 0 }, definitions: Vec::new(), ..this }
            }
        }
    }

    fn definition(&self, state: &State, occurrences: &Adjacency, term: IntVar, is_top: bool) -> Option<Definition> {
        let (var, places) = (term.index(), occurrences.at(term.index()));
        let mut unused = places.iter().map(|&place| place as usize).filter(|&place| !self.is_definition[place]);
        let is_alone = if is_top { places.len() == 1 } else { places.len() == 2 && !state.named[var] };
        let place = is_alone.then(|| unused.next()).flatten()?;
        let row = state.row(place).filter(|row| row.is_equation())?;
        let sum = row.solved_for(var).filter(|_| !state.domains.has_holes(term))?;
        let (low, high) = sum.range(&state.domains).ok()?;
        let plain = state.domains.var(var);
        let [free_below, free_above] =
            [i128::from(state.domains.lb(plain)) <= low, high <= state.domains.ub(plain).into()];
        let is_free = if !is_top {
            free_below && free_above
        } else if term.coefficient() > 0 {
            free_below
        } else {
            free_above
        };
        is_free.then_some(Definition { place, var, sum })
    }

    /// The weight of each variable in the sum.
    pub fn weights(&self, var_count: usize) -> Vec<i64> {
        let mut weights = vec![0; var_count];
        self.sum.terms.iter().for_each(|term| weights[term.index()] = term.coefficient());
        weights
    }

    /// For each variable, whether it is in a definition.
    pub fn involved(&self, state: &State) -> Vec<bool> {
        let mut involved = vec![false; state.var_count()];
        let defining = self.definitions.iter().flat_map(|definition| state.constraints[definition.place].vars());
        defining.chain(self.sum.terms.iter().map(|term| term.index())).for_each(|var| involved[var] = true);
        involved
    }
}
