//! A model after translation: domains, clauses and guarded propagators.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Weak};

use super::expr::Call;
use crate::domain::{Assignment, BoolVar, Cause, Domains, IntVar, Lit, MAX_VALUE, MIN_VALUE};
use crate::error::Fault;
use crate::propagate::Propagator;

/// Variables are numbered in the 29 bits that a literal has for them.
const MAX_VARIABLES: usize = 1 << 28;

/// A function that is already translated.
#[derive(Clone)]
pub(super) struct Defined {
    /// Keeps the address that is its key from being used again.
    pub _call: Weak<Call<IntVar>>,
    pub result: IntVar,
    /// What must hold for the function to be defined.
    pub conditions: Vec<Lit>,
}

/// Marks the variables of one model. A copy of a model draws a new mark for the variables that it adds.
struct Owner(u32);

impl Owner {
    fn new() -> Self {
        Self(1 + (RandomState::new().hash_one(0) % u64::from(IntVar::COMPARED - 1)) as u32)
    }
}

impl Clone for Owner {
    fn clone(&self) -> Self {
        Self::new()
    }
}

#[derive(Clone)]
pub(crate) struct Flat {
    /// As declared, less what constraints on one variable rule out.
    pub domains: Domains,
    /// For each variable, whether translation made it, so that the user cannot see it.
    pub hidden: Vec<bool>,
    /// Translation alone has shown that there is no solution.
    pub infeasible: bool,
    /// The named constraints, each with the literal that switches it on.
    pub selectors: Vec<(Lit, String)>,
    /// Those of the selectors that stand for the open scopes of a solver, and that no core may blame.
    pub scopes: Vec<Lit>,
    /// The literals that went into the domains, if a solver wants to hear of them.
    pub units: Option<Vec<Lit>>,
    clause_lits: Vec<Lit>,
    clause_ends: Vec<usize>,
    propagators: Vec<(Arc<dyn Propagator>, Lit)>,
    owner: Owner,
    pub(super) defined: HashMap<usize, Defined>,
    pub(super) indicators: HashMap<Lit, BoolVar>,
}

impl Flat {
    pub fn new() -> Self {
        Self {
            domains: Domains::new(),
            hidden: vec![true],
            infeasible: false,
            selectors: Vec::new(),
            scopes: Vec::new(),
            units: None,
            clause_lits: Vec::new(),
            clause_ends: Vec::new(),
            propagators: Vec::new(),
            owner: Owner::new(),
            defined: HashMap::new(),
            indicators: HashMap::new(),
        }
    }

    /// A model without constraints on these domains. `hidden` has an entry for each.
    pub fn over(domains: Domains, hidden: Vec<bool>) -> Self {
        Self { domains, hidden, ..Self::new() }
    }

    /// An empty range makes the model infeasible.
    pub fn int_var(&mut self, low: i128, high: i128, hidden: bool) -> Result<IntVar, Fault> {
        if low > high {
            self.infeasible = true;
            return self.int_var(0, 0, hidden);
        }
        if low < MIN_VALUE.into() || high > MAX_VALUE.into() {
            return Err(Fault::Range);
        }
        if self.hidden.len() >= MAX_VARIABLES {
            return Err(Fault::Invalid(format!("a model has at most {MAX_VARIABLES} variables")));
        }
        self.hidden.push(hidden);
        Ok(self.domains.add_var(low as i64, high as i64, self.owner.0))
    }

    pub fn int_var_from(&mut self, mut values: Vec<i64>, hidden: bool) -> Result<IntVar, Fault> {
        values.sort_unstable();
        let (low, high) = (values.first().map_or(1, |&low| low), values.last().map_or(0, |&high| high));
        let var = self.int_var(low.into(), high.into(), hidden)?;
        for pair in values.windows(2).filter(|pair| pair[1] - pair[0] > 1) {
            self.domains.declare_gap(var.index(), pair[0] + 1, pair[1] - 1);
        }
        Ok(var)
    }

    pub fn bool_var(&mut self, hidden: bool) -> Result<BoolVar, Fault> {
        self.int_var(0, 1, hidden).map(BoolVar::of)
    }

    /// The literals are known to be of this model.
    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let start = self.clause_lits.len();
        self.clause_lits.extend(lits.into_iter().filter(|&lit| !self.domains.is_false(lit)));
        match self.clause_lits[start..] {
            ref lits if lits.iter().any(|&lit| self.domains.is_true(lit)) => {}
            [] => self.infeasible = true,
            [only] => {
                self.domains.apply(only, Cause::Axiom.into());
                self.domains.forget_root_events();
                self.units.iter_mut().for_each(|units| units.push(only));
            }
            _ => return self.clause_ends.push(self.clause_lits.len()),
        }
        self.clause_lits.truncate(start);
    }

    /// Adds a propagator whose scope is known to be of this model, and in range unless it does its own arithmetic.
    pub fn add_propagator(&mut self, propagator: Arc<dyn Propagator>, guard: Lit) {
        if !self.domains.is_false(guard) {
            self.propagators.push((propagator, if self.domains.is_true(guard) { Lit::TRUE } else { guard }));
        }
    }

    /// The number of variables, propagators and literals in clauses.
    pub fn size(&self) -> u64 {
        (self.hidden.len() + self.propagators.len() + self.clause_lits.len()) as u64
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses_from(0)
    }

    pub fn clauses_from(&self, first: usize) -> impl Iterator<Item = &[Lit]> {
        let mut start = first.checked_sub(1).map_or(0, |last| self.clause_ends[last]);
        self.clause_ends[first..].iter().map(move |&end| &self.clause_lits[std::mem::replace(&mut start, end)..end])
    }

    /// The mark of the variables that it adds, which tells it from other models and from its copies.
    pub fn mark(&self) -> u32 {
        self.owner.0
    }

    /// What new constraints are conditional on.
    pub fn scope(&self) -> Lit {
        self.scopes.last().copied().unwrap_or(Lit::TRUE)
    }

    /// Each propagator with the literal under which it is in force. Ask the root domains of a search whether that is
    /// true: the switch of a named constraint is, though it is not [`Lit::TRUE`].
    pub fn propagators(&self) -> impl ExactSizeIterator<Item = (&Arc<dyn Propagator>, Lit)> {
        self.propagators.iter().map(|(propagator, guard)| (propagator, *guard))
    }

    /// By its place among the [`propagators`](Self::propagators).
    pub fn propagator(&self, number: usize) -> &dyn Propagator {
        &*self.propagators[number].0
    }

    /// As [`propagator`](Self::propagator), with its guard.
    pub fn guarded(&self, number: usize) -> (&Arc<dyn Propagator>, Lit) {
        (&self.propagators[number].0, self.propagators[number].1)
    }

    /// Whether a guard is true in every search for solutions: outright, or as the switch of a named constraint.
    pub fn is_enforced(&self, guard: Lit) -> bool {
        self.domains.is_true(guard) || self.selectors.binary_search_by_key(&guard, |selector| selector.0).is_ok()
    }

    /// If a full assignment breaks a constraint, the variables of that constraint.
    pub fn violation(&self, values: &Assignment) -> Option<Vec<IntVar>> {
        let mut vars = (1..self.domains.var_count()).map(|index| self.domains.var(index));
        let outside = vars.find(|&var| !self.domains.contains(var, values.value(var)));
        outside.map(|var| vec![var]).or_else(|| self.violations(values).next())
    }

    /// The variables of each constraint that is broken by values from the domains.
    pub fn violations<'a>(&'a self, values: &'a Assignment) -> impl Iterator<Item = Vec<IntVar>> {
        let clauses = self.clauses().filter(|clause| !clause.iter().any(|lit| values.is_true(lit)));
        let broken =
            self.propagators().filter(|(propagator, guard)| values.is_true(guard) && !propagator.holds(values));
        clauses.map(|clause| clause.iter().map(|&lit| self.domains.var_of(lit)).collect()).chain(
            broken.map(|(broken, guard)| broken.scope().into_iter().chain([self.domains.var_of(guard)]).collect()),
        )
    }
}
