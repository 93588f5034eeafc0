//! Domain consistency on any test of a few values.

use std::sync::Arc;

use super::formula::exprs;
use crate::constraints::{Constraint, Expr};
use crate::domain::{Assignment, IntVar};
use crate::propagate::{Change, Conflict, Context, Explanation, Lazy, Priority, Propagator, Setup, Substitution};

/// A run gives up after this many tests.
const MAX_TESTS: u64 = 1 << 20;
/// A variable with more values is not filtered.
const MAX_FILTERED_SIZE: u64 = 1 << 12;
/// A variable remembers at most this many supports.
const MAX_RESIDUES: u64 = 1 << 8;

pub(super) type Test = Arc<dyn Fn(&[i64]) -> bool + Send + Sync>;

/// `test` accepts the values, which it gets in the order given. It must give the same answer each time.
///
/// Domain consistent, by looking for a support of each value and remembering it: up to k·dᵏ tests a run for k variables
/// of d values. A run stops after 2²⁰ tests and skips variables of more than 4,096 values, which prunes less and loses no
/// solution.
pub fn predicate(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    test: impl Fn(&[i64]) -> bool + Send + Sync + 'static,
) -> Constraint {
    let test: Test = Arc::new(test);
    Constraint::global("predicate", exprs(values), move |_, views| {
        let (views, test) = (views.to_vec(), Arc::clone(&test));
        let holds = Constraint::from(Predicate::new(views.clone(), Arc::clone(&test), true));
        Ok(holds.with_negation(move || Predicate::new(views.clone(), Arc::clone(&test), false).into()))
    })
}

#[derive(Clone)]
pub(super) struct Predicate {
    views: Vec<IntVar>,
    test: Test,
    wanted: bool,
    /// The distinct plain variables, and for each view which of them it shows.
    vars: Vec<IntVar>,
    shown: Vec<usize>,
    /// For each variable, supports in a table indexed by the low bits of its value. A support has a value for each variable.
    residues: Vec<Vec<i64>>,
    tuple: Vec<i64>,
    arguments: Vec<i64>,
}

impl Predicate {
    pub fn new(views: Vec<IntVar>, test: Test, wanted: bool) -> Self {
        let mut vars: Vec<IntVar> = views.iter().map(|view| IntVar::plain(view.index(), view.owner)).collect();
        vars.sort_unstable_by_key(|var| var.index());
        vars.dedup();
        let shown = views.iter().map(|view| vars.partition_point(|var| var.index() < view.index())).collect();
        let (residues, tuple, arguments) = Default::default();
        Self { views, test, wanted, vars, shown, residues, tuple, arguments }
    }

    fn residue(&mut self, place: usize, value: i64) -> &mut [i64] {
        let (arity, table) = (self.vars.len(), &mut self.residues[place]);
        let entry = value as usize & (table.len() / arity - 1);
        &mut table[entry * arity..][..arity]
    }

    /// Whether `value` may have a support. It may if the tests run out.
    fn is_supported(&mut self, ctx: &mut Context, place: usize, value: i64, tests: &mut u64) -> Result<bool, Conflict> {
        let mut tuple = std::mem::take(&mut self.tuple);
        tuple.clear();
        tuple.extend_from_slice(self.residue(place, value));
        let known =
            tuple[place] == value && self.vars.iter().zip(&tuple).all(|(&var, &value)| ctx.contains(var, value));
        self.tuple = tuple;
        if known {
            return Ok(true);
        }
        self.tuple.iter_mut().zip(&self.vars).for_each(|(value, &var)| *value = ctx.lb(var));
        self.tuple[place] = value;
        while *tests < MAX_TESTS {
            *tests += 1;
            ctx.spend(1 + self.views.len() as u64 / 2)?;
            self.arguments.clear();
            self.arguments.extend(self.views.iter().zip(&self.shown).map(|(view, &of)| view.image(self.tuple[of])));
            if (self.test)(&self.arguments) == self.wanted {
                self.remember();
                break;
            }
            if !self.advance(ctx, place) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The tuple supports each of its values.
    fn remember(&mut self) {
        let tuple = std::mem::take(&mut self.tuple);
        tuple.iter().enumerate().for_each(|(place, &value)| self.residue(place, value).copy_from_slice(&tuple));
        self.tuple = tuple;
    }

    /// Moves on to the next tuple with the same value at `kept`, if there is one.
    fn advance(&mut self, ctx: &Context, kept: usize) -> bool {
        (0..self.vars.len()).filter(|&place| place != kept).any(|place| {
            let next = ctx.next_value(self.vars[place], self.tuple[place] + 1);
            self.tuple[place] = next.unwrap_or_else(|| ctx.lb(self.vars[place]));
            next.is_some()
        })
    }
}

impl Propagator for Predicate {
    fn scope(&self) -> Vec<IntVar> {
        self.views.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let arguments: smallvec::SmallVec<[i64; 8]> = self.views.iter().map(|&view| values.value(view)).collect();
        (self.test)(&arguments) == self.wanted
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.views);
        *self = Self::new(std::mem::take(&mut self.views), Arc::clone(&self.test), self.wanted);
        true
    }

    fn setup(&mut self, setup: &mut Setup) {
        let entries = |var: IntVar| (setup.ub(var).abs_diff(setup.lb(var)) + 1).min(MAX_RESIDUES).next_power_of_two();
        self.residues = self.vars.iter().map(|&var| vec![i64::MAX; entries(var) as usize * self.vars.len()]).collect();
        self.vars.iter().for_each(|&var| setup.watch(var, Change::Domain));
        setup.priority(Priority::Costly);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut tests = 0;
        for place in 0..self.vars.len() {
            let (var, mut from) = (self.vars[place], i64::MIN);
            if ctx.is_fixed(var) || ctx.size(var) > MAX_FILTERED_SIZE {
                continue;
            }
            while let Some(value) = ctx.next_value(var, from) {
                if !self.is_supported(ctx, place, value, &mut tests)? {
                    ctx.post(var.ne(value), Lazy(place as u32))?;
                }
                from = value + 1;
            }
        }
        self.check(ctx)
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let others = self.vars.iter().enumerate().filter(|&(place, _)| place != tag as usize);
        others.for_each(|(_, &var)| why.push_domain(var));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Limits, Model};

    #[test]
    fn a_predicate_is_domain_consistent() {
        Oracle::new().consistency(Consistency::Domain).cases(60).check_meaning(|case| {
            let (vars, modulus) = (case.vars(0..=4, -2..=3), case.int(1..=9));
            let test =
                move |values: &[i64]| values.iter().fold(0, |hash, value| hash * 3 + value * value) % modulus == 1;
            let constraint = predicate(&vars, test);
            (constraint, move |values: &Assignment| {
                test(&vars.iter().map(|&var| values.value(var)).collect::<Vec<_>>())
            })
        });
    }

    #[test]
    fn a_search_for_support_in_a_wide_domain_gives_up() {
        let mut model = Model::new();
        let (x, y) = (model.int_var(0..=1), model.int_var(0..=1 << 50));
        model.add(predicate([x, y], |values| values[1] == (1 << 50) - values[0]));
        let mut state = model.propagation(Limits::none()).unwrap();
        assert_eq!(state.size(x), 2);
        assert!(state.decide(y.ge((1 << 50) - 9)).unwrap());
        assert_eq!(state.size(y), 2);
    }
}
