//! The three forms in which presolve holds a constraint.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::domain::{Assignment, Domains, IntVar, Lit, Relation, Sum};
use crate::propagate::{Propagator, Statement, Substitution};

pub(super) type Clause = SmallVec<[Lit; 3]>;

/// A sum against zero, where the guard holds. Its terms are in the order of their variables.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub sum: Sum,
    pub relation: Relation,
    pub guard: Lit,
}

impl Row {
    pub fn equation(sum: Sum) -> Self {
        Self { sum, relation: Relation::Equal, guard: Lit::TRUE }
    }

    pub fn is_equation(&self) -> bool {
        self.relation == Relation::Equal && self.guard == Lit::TRUE
    }

    /// What a variable of weight ±1 equals if the sum is zero.
    pub fn solved_for(&self, var: usize) -> Option<Sum> {
        let own = self.term(var).filter(|own| own.scale == 1)?;
        let terms = self.sum.terms.iter().copied().filter(|other| other.index() != var).collect();
        let rest = Sum { terms, constant: self.sum.constant };
        Some(if own.coefficient() > 0 { rest.negated() } else { rest })
    }

    /// The term of a variable.
    pub fn term(&self, var: usize) -> Option<IntVar> {
        self.sum.terms.binary_search_by_key(&var, |term| term.index()).ok().map(|place| self.sum.terms[place])
    }
}

/// Any constraint that is neither a clause nor a row.
#[derive(Clone)]
pub(super) struct Global {
    pub propagator: Arc<dyn Propagator>,
    pub guard: Lit,
    /// The variables of its scope, rising, without the constant.
    pub vars: SmallVec<[u32; 4]>,
}

impl Global {
    pub fn new(propagator: Arc<dyn Propagator>, guard: Lit) -> Self {
        let indices = propagator.scope().into_iter().map(|var| var.index() as u32);
        let mut vars: SmallVec<[u32; 4]> = indices.filter(|&var| var != 0).collect();
        vars.sort_unstable();
        vars.dedup();
        Self { propagator, guard, vars }
    }

    /// What `read` makes of its statement, if one statement is all that it means.
    pub fn meaning<T>(&self, domains: &Domains, mut read: impl FnMut(Statement) -> Option<T>) -> Option<T> {
        let (mut count, mut result) = (0, None);
        let summary = self.propagator.certainties(domains, |statement| {
            count += 1;
            result = if count == 1 { read(statement) } else { None };
        });
        result.filter(|_| summary.is_exact)
    }
}

/// Literals here have no owner, so that equal ones compare equal.
#[derive(Clone, Default)]
pub(super) enum Posted {
    #[default]
    Removed,
    Clause(Clause),
    Row(Row),
    Global(Global),
}

impl Posted {
    /// Its variables, that of the guard included. Some may come twice.
    pub fn vars(&self) -> impl Iterator<Item = usize> + Clone {
        let (lits, terms, vars): (&[Lit], &[IntVar], &[u32]) = match self {
            Self::Removed => (&[], &[], &[]),
            Self::Clause(lits) => (lits, &[], &[]),
            Self::Row(row) => (std::slice::from_ref(&row.guard), &row.sum.terms, &[]),
            Self::Global(global) => (std::slice::from_ref(&global.guard), &[], &global.vars),
        };
        let of_lits = lits.iter().map(|lit| lit.var()).filter(|&var| var != 0);
        of_lits.chain(terms.iter().map(|term| term.index())).chain(vars.iter().map(|&var| var as usize))
    }

    pub fn guard(&self) -> Lit {
        match self {
            Self::Row(Row { guard, .. }) | Self::Global(Global { guard, .. }) => *guard,
            Self::Clause(_) | Self::Removed => Lit::TRUE,
        }
    }

    /// About the ticks of one pass over it.
    pub fn ticks(&self) -> u64 {
        match self {
            Self::Removed => 0,
            Self::Clause(lits) => lits.len() as u64,
            Self::Row(row) => 1 + row.sum.terms.len() as u64,
            Self::Global(global) => 2 + global.vars.len() as u64,
        }
    }

    pub fn holds(&self, values: &Assignment) -> bool {
        match self {
            Self::Removed => true,
            Self::Clause(lits) => lits.iter().any(|&lit| values.is_true(lit)),
            Self::Row(row) => !values.is_true(row.guard) || row.relation.holds(row.sum.value(values)),
            Self::Global(global) => !values.is_true(global.guard) || global.propagator.holds(values),
        }
    }

    /// The same constraint with `views` of each variable in its place, and its literals put through `lits`. `None` if it
    /// cannot be restated, would leave the range of `domains`, or is a propagator that would get a variable twice.
    pub fn substituted(
        &self,
        views: impl Fn(usize) -> IntVar,
        lits: impl Fn(Lit) -> Lit,
        domains: &Domains,
    ) -> Option<Self> {
        let through = |view: IntVar| match view.index() {
            0 => view,
            var => views(var) * view.coefficient() + view.offset,
        };
        Some(match self {
            Self::Removed => Self::Removed,
            Self::Clause(clause) => Self::Clause(clause.iter().map(|&lit| lits(lit)).collect()),
            Self::Row(row) => {
                let mut terms: Vec<IntVar> = row.sum.terms.iter().map(|&term| through(term)).collect();
                let sum = Sum::merged(&mut terms, row.sum.constant, |var| (var.index() == 0).then_some(0)).ok()?;
                sum.range(domains).ok()?;
                Self::Row(Row { sum, relation: row.relation, guard: lits(row.guard) })
            }
            Self::Global(global) => {
                let images = || global.vars.iter().map(|&var| (var as usize, views(var as usize)));
                if images().all(|(var, image)| (image.slot, image.scale, image.offset) == (2 * var as u32, 1, 0)) {
                    return Some(Self::Global(Global { guard: lits(global.guard), ..global.clone() }));
                }
                let mut propagator = global.propagator.clone_box();
                let fits = propagator.scope().into_iter().all(|view| domains.check_view(through(view)).is_ok());
                (fits && propagator.substitute(&Substitution(&through))).then_some(())?;
                let restated = Global::new(propagator.into(), lits(global.guard));
                let expected = images().filter(|(_, image)| image.index() != 0).count();
                (restated.vars.len() == expected).then_some(Self::Global(restated))?
            }
        })
    }
}

/// The literal that says of `view` what `lit` says of its own variable.
pub(super) fn on_view(lit: Lit, view: IntVar) -> Lit {
    let restated = match (lit.is_bound(), lit.is_negative()) {
        _ if lit.var() == 0 => lit,
        (true, false) => view.ge(lit.value),
        (true, true) => view.le(-lit.value),
        (false, false) => view.eq(lit.value),
        (false, true) => view.ne(lit.value),
    };
    restated.owned_by(0)
}
