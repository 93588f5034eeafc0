//! The functions that are computed anew whenever an argument changes.

use std::sync::Arc;

use crate::domain::{Assignment, Domains, IntVar, Lit};
use crate::propagate::{Propagator, Terms};

/// A defined variable with at most so many values is found by trying them.
const MOST_TRIED: u64 = 64;
/// Violations are cut off here, so that their sums stay in range.
pub(super) const MOST_VIOLATION: i64 = 1 << 40;

#[derive(Clone)]
pub(in crate::local) enum Operator {
    Greatest,
    /// The last argument is the place.
    Element,
    /// `|a − b|`.
    Distance,
    /// The price of this term for a pair.
    Price(Arc<Terms>, usize),
    /// 1 if the argument is not a value of this view of the model's.
    Outside(IntVar),
    /// The arguments are the values of these variables of the model.
    Violation(Arc<dyn Propagator>, Arc<[IntVar]>),
    /// Likewise, with the view that they define.
    Defined(Arc<dyn Propagator>, Arc<[IntVar]>, IntVar),
}

/// How far a literal is from holding.
#[inline]
pub(in crate::local) fn distance_to(lit: Lit, value: i64) -> i64 {
    match (lit.is_bound(), lit.is_negative()) {
        (true, false) => (lit.value - value).clamp(0, MOST_VIOLATION),
        (true, true) => (lit.value + value).clamp(0, MOST_VIOLATION),
        (false, _) => (!lit.accepts(value)).into(),
    }
}

/// The open variables of a scope, each once.
pub(super) fn open_scope(propagator: &dyn Propagator, domains: &Domains) -> Vec<IntVar> {
    let mut vars: Vec<IntVar> = propagator.scope().into_iter().map(|view| domains.var(view.index())).collect();
    vars.sort_unstable_by_key(|var| var.index());
    vars.dedup();
    vars.retain(|&var| !domains.is_fixed(var));
    vars
}

impl Operator {
    /// What computes the variable that a propagator defines, with its arguments.
    pub(super) fn computing(
        propagator: &Arc<dyn Propagator>,
        result: IntVar,
        domains: &Domains,
    ) -> Option<(Self, Vec<IntVar>)> {
        let mut args = open_scope(&**propagator, domains);
        args.retain(|arg| arg.index() != result.index());
        let can = domains.size(result) <= MOST_TRIED || propagator.compute(&domains.assignment()).is_some();
        let is_apart = propagator.scope().iter().filter(|var| var.index() == result.index()).count() == 1;
        (can && is_apart).then(|| (Self::Defined(Arc::clone(propagator), args[..].into(), result), args))
    }

    /// About the nanoseconds that it takes.
    #[inline]
    pub fn work(&self, args: usize) -> u64 {
        match self {
            Self::Greatest => args as u64,
            Self::Violation(..) | Self::Defined(..) => 20 + 25 * args as u64,
            _ => 3,
        }
    }

    /// `scratch` has a value within its domain for each variable of the model.
    #[inline]
    pub fn apply(&self, args: &[IntVar], values: &[i64], domains: &Domains, scratch: &mut [i64]) -> i64 {
        let at = |arg: &IntVar| arg.image(values[arg.index()]);
        // A propagator may not be asked about a value outside the domain, and that is a violation of its own.
        let mut load = |vars: &[IntVar]| {
            let mut pairs = vars.iter().zip(args.iter().map(at));
            pairs.all(|(&var, value)| domains.contains(var, value).then(|| scratch[var.index()] = value).is_some())
        };
        match self {
            Self::Greatest => args.iter().map(at).fold(i64::MIN, i64::max),
            Self::Element => at(&args[at(&args[args.len() - 1]).clamp(0, args.len() as i64 - 2) as usize]),
            Self::Distance => (at(&args[0]) - at(&args[1])).abs(),
            Self::Price(terms, term) => terms.terms[*term].price.at(at(&args[0]), at(&args[1])),
            Self::Outside(var) => (!domains.contains(*var, at(&args[0]))).into(),
            Self::Violation(_, vars) | Self::Defined(_, vars, _) if !load(vars) => 1,
            Self::Violation(propagator, _) => {
                propagator.violation(&Assignment::of_values(scratch)).min(MOST_VIOLATION as u64) as i64
            }
            Self::Defined(propagator, _, result) => {
                let known = Assignment::of_values(scratch);
                let fits = |value: &i64| {
                    result.preimage(*value).is_some_and(|own| propagator.holds(&known.with(*result, own)))
                };
                let tried = || domains.values(*result).take(MOST_TRIED as usize).find(fits);
                propagator.compute(&known).or_else(tried).unwrap_or_else(|| domains.lb(*result))
            }
        }
    }
}
