//! A few constraints on a few variables, solved by trying values.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::posted::{Posted, on_view};
use super::state::State;
use crate::domain::{Assignment, Domains, IntVar, Lit, Relation};
use crate::propagate::Statement;

/// Constraints over variables of their own, numbered from 1. The first are given; the *inner* ones are to be found.
pub(super) struct Block {
    domains: Domains,
    given: usize,
    /// The inner variables in the order of trying, each with the constraints whose last variable it is.
    levels: Vec<(usize, Vec<Posted>)>,
}

/// The search has used its ticks.
pub(super) struct GaveUp;

impl Block {
    /// The constraints at `places`, whose open variables are all among `vars`, and each has an inner one. `None` if one
    /// cannot be restated. Where `ranges` has one for a variable, that stands for its domain.
    pub fn new(
        state: &State,
        vars: &[u32],
        given: usize,
        places: &[u32],
        ranges: &[Option<(i64, i64)>],
    ) -> Option<Self> {
        let mut domains = Domains::new();
        let mut copies = FxHashMap::default();
        for (place, var) in vars.iter().map(|&var| state.domains.var(var as usize)).enumerate() {
            let copy = match ranges.get(place) {
                Some(&Some((low, high))) => domains.add_var(low, high, 0),
                _ => domains.add_var_like(&state.domains, var, 0),
            };
            copies.insert(var.index(), copy);
        }
        let view =
            |var: usize| copies.get(&var).copied().unwrap_or_else(|| state.domains.lb(state.domains.var(var)).into());
        let restate = |&place: &u32| match &state.constraints[place as usize] {
            Posted::Global(global) if !state.may_remove(global) => None,
            posted => posted.substituted(view, |lit| on_view(lit, view(lit.var())), &domains),
        };
        let mut waiting: Vec<Posted> = places.iter().map(restate).collect::<Option<_>>()?;
        let mut is_known: Vec<bool> = (0..=vars.len()).map(|var| var <= given).collect();
        let mut levels = Vec::new();
        while let Some(next) = choose(&waiting, &is_known, &domains) {
            is_known[next] = true;
            levels.push((next, waiting.extract_if(.., |posted| posted.vars().all(|var| is_known[var])).collect()));
        }
        Some(Self { domains, given, levels })
    }

    /// Calls `visit` on each way to complete the given values, until it breaks.
    pub fn for_each(
        &self,
        values: &mut [i64],
        ticks: &mut u64,
        most_ticks: u64,
        visit: &mut impl FnMut(&[i64]) -> ControlFlow<()>,
    ) -> Result<(), GaveUp> {
        self.descend(0, values, ticks, most_ticks, visit).map(drop)
    }

    /// Completes the given values at the least cost by the `weights` of the inner variables, and says whether it can.
    pub fn complete_cheapest(
        &self,
        values: &mut [i64],
        weights: &[i64],
        ticks: &mut u64,
        most_ticks: u64,
    ) -> Option<bool> {
        let (mut least, mut best) = (i128::MAX, smallvec::SmallVec::<[i64; 8]>::new());
        let is_free = weights.iter().all(|&weight| weight == 0);
        let mut keep_cheapest = |values: &[i64]| {
            let cost = cost(weights, &values[1 + self.given..]);
            if cost < least {
                (least, best) = (cost, values.into());
            }
            if is_free { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.for_each(values, ticks, most_ticks, &mut keep_cheapest).ok()?;
        values[..best.len()].copy_from_slice(&best);
        Some(!best.is_empty())
    }

    fn descend(
        &self,
        level: usize,
        values: &mut [i64],
        ticks: &mut u64,
        most_ticks: u64,
        visit: &mut impl FnMut(&[i64]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, GaveUp> {
        let Some((var, constraints)) = self.levels.get(level) else { return Ok(visit(values)) };
        let plain = IntVar::plain(*var, 0);
        let mut range = (self.domains.lb(plain), self.domains.ub(plain));
        if range.1 - range.0 > 1 {
            values[*var] = 0;
            constraints.iter().for_each(|posted| self.narrow(posted, *var, &Assignment::of_values(values), &mut range));
        }
        while let Some(value) = self.domains.next_value(plain, range.0).filter(|&value| value <= range.1) {
            (values[*var], range.0) = (value, value + 1);
            *ticks += 2 + constraints.iter().map(Posted::ticks).sum::<u64>();
            if *ticks > most_ticks {
                return Err(GaveUp);
            }
            if constraints.iter().all(|posted| posted.holds(&Assignment::of_values(values)))
                && self.descend(level + 1, values, ticks, most_ticks, visit)?.is_break()
            {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Narrows the range of the last variable of a constraint, where that is easy. Its value stands at zero.
    fn narrow(&self, posted: &Posted, var: usize, known: &Assignment, range: &mut (i64, i64)) {
        let mut impose = |lit: Lit| match (lit.is_bound(), lit.is_negative()) {
            (true, false) => range.0 = range.0.max(lit.value),
            (true, true) => range.1 = range.1.min(-lit.value),
            (false, false) => *range = (range.0.max(lit.value), range.1.min(lit.value)),
            (false, true) => {}
        };
        let is_in_force = |guard: Lit| guard.var() != var && known.is_true(guard);
        match posted {
            Posted::Clause(lits) => {
                let mut left = lits.iter().filter(|lit| lit.var() == var || known.is_true(**lit));
                if let (Some(&lit), None) = (left.next(), left.next())
                    && lit.var() == var
                {
                    impose(lit);
                }
            }
            Posted::Row(row) if row.relation != Relation::NotEqual && is_in_force(row.guard) => {
                if let (Some(term), Ok(room)) = (row.term(var), i64::try_from(-row.sum.value(known))) {
                    impose(if row.relation == Relation::Equal { term.eq(room) } else { term.le(room) });
                }
            }
            Posted::Global(global) if is_in_force(global.guard) => {
                global.propagator.certainties(&self.domains, |statement| match statement {
                    Statement::Maximum { result, vars }
                        if result.index() == var && vars.iter().all(|x| x.index() != var) =>
                    {
                        vars.iter().map(|&x| known.value(x)).max().into_iter().for_each(|top| impose(result.eq(top)));
                    }
                    _ => {}
                });
            }
            _ => {}
        }
    }
}

/// The next variable to try: one that an equation or a function determines, or else one with the fewest values.
fn choose(waiting: &[Posted], is_known: &[bool], domains: &Domains) -> Option<usize> {
    let determined = waiting.iter().find_map(|posted| {
        let mut unknown = posted.vars().filter(|&var| !is_known[var]);
        let var = unknown.next().filter(|_| unknown.next().is_none())?;
        let mut is_determined = matches!(posted, Posted::Row(row) if row.is_equation());
        if let Posted::Global(global) = posted {
            let defines = |statement: Statement| statement.defined().is_some_and(|result| result.index() == var);
            global.propagator.certainties(domains, |statement| is_determined |= defines(statement));
        }
        is_determined.then_some(var)
    });
    let unknown = (1..is_known.len()).filter(|&var| !is_known[var]);
    determined.or_else(|| unknown.min_by_key(|&var| domains.size(IntVar::plain(var, 0))))
}

pub(super) fn cost(weights: &[i64], values: &[i64]) -> i128 {
    weights.iter().zip(values).map(|(&weight, &value)| i128::from(weight) * i128::from(value)).sum()
}
