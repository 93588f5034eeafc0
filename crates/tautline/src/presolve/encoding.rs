//! Constraints as lists of numbers that are equal only if the meanings are, so that they can be compared and hashed.

use smallvec::SmallVec;

use super::posted::Posted;
use crate::domain::{Domains, IntVar, Lit, Relation};
use crate::propagate::Statement;

/// A view or a literal.
type Item = [i64; 3];
type Items = SmallVec<[Item; 4]>;

/// Writes constraints with other numbers for their open variables. Sets are written in order.
pub(super) struct Encoder<'a, F> {
    pub domains: &'a Domains,
    pub number: F,
    pub code: &'a mut Vec<i64>,
}

impl<F: Fn(usize) -> usize> Encoder<'_, F> {
    /// Says whether the constraint has a code.
    pub fn write(&mut self, posted: &Posted) -> bool {
        match posted {
            Posted::Removed => {}
            Posted::Clause(lits) => self.list(0, sorted(lits.iter().map(|&lit| self.lit(lit)))),
            Posted::Row(row) => {
                let side = |sign: i64| {
                    let constant = row.sum.constant * i128::from(sign);
                    let mut items = self.set(row.sum.terms.iter().map(|&term| term * sign));
                    items.extend([[(constant >> 64) as i64, constant as i64, 0], self.lit(row.guard)]);
                    items
                };
                let items = if row.relation == Relation::AtMost { side(1) } else { side(1).min(side(-1)) };
                self.list(1 + row.relation as i64, items);
            }
            Posted::Global(global) => {
                self.list(4, [self.lit(global.guard)]);
                return global.meaning(self.domains, |statement| self.statement(statement)).is_some();
            }
        }
        true
    }

    fn statement(&mut self, statement: Statement) -> Option<()> {
        let set = |vars: &[IntVar]| self.set(vars.iter().copied());
        let (kind, head, tail): (i64, Items, Items) = match statement {
            Statement::Separated { xs, ys, distance } => {
                let (xs, ys) = (set(xs), set(ys));
                let (mut head, tail) = if xs <= ys { (xs, ys) } else { (ys, xs) };
                head.push([distance; 3]);
                (5, head, tail)
            }
            Statement::Spaced { vars, distance } => (6, Items::from_slice(&[[distance; 3]]), set(vars)),
            Statement::ExactDistance { x, y, distance } => (7, Items::from_slice(&[[distance; 3]]), set(&[x, y])),
            Statement::Maximum { result, vars } => (8, set(&[result]), set(vars)),
            Statement::DistinctCount { result, vars } => (9, set(&[result]), set(vars)),
            Statement::Element { result, array, index } => (
                10,
                [result, index].map(|var| self.view(var)).into_iter().collect(),
                array.iter().map(|&var| self.view(var)).collect(),
            ),
            Statement::Resource { tasks, capacity } => {
                let mut tasks: Vec<[Item; 3]> = tasks.iter().map(|task| task.map(|var| self.view(var))).collect();
                tasks.sort_unstable();
                (11, set(&[capacity]), tasks.into_iter().flatten().collect())
            }
            _ => return None,
        };
        self.list(kind, head);
        self.list(kind, tail);
        Some(())
    }

    fn list(&mut self, kind: i64, items: impl AsRef<[Item]>) {
        self.code.extend([kind, items.as_ref().len() as i64]);
        self.code.extend(items.as_ref().as_flattened());
    }

    fn set(&self, views: impl Iterator<Item = IntVar>) -> Items {
        sorted(views.map(|view| self.view(view)))
    }

    fn view(&self, view: IntVar) -> Item {
        match self.domains.value(IntVar::plain(view.index(), 0)) {
            Some(value) => [-1, view.coefficient(), view.image(value)],
            None => [(self.number)(view.index()) as i64, view.coefficient(), view.offset],
        }
    }

    fn lit(&self, lit: Lit) -> Item {
        match self.domains.value(IntVar::plain(lit.var(), 0)) {
            Some(value) => [-1, 0, lit.accepts(value).into()],
            None => [
                (self.number)(lit.var()) as i64,
                2 * i64::from(lit.is_bound()) + i64::from(lit.is_negative()),
                lit.value,
            ],
        }
    }
}

fn sorted(items: impl Iterator<Item = Item>) -> Items {
    let mut items: Items = items.collect();
    items.sort_unstable();
    items
}

/// Numbers for the domains, equal just where those are. One with holes and many values has a number of its own.
#[derive(Default)]
pub(super) struct DomainNumbers {
    of_var: rustc_hash::FxHashMap<usize, u32>,
    of_values: rustc_hash::FxHashMap<SmallVec<[i64; 3]>, u32>,
}

impl DomainNumbers {
    /// Adds its work to `ticks`.
    pub fn get(&mut self, domains: &Domains, var: usize, ticks: &mut u64) -> u32 {
        let (plain, next) = (IntVar::plain(var, 0), self.of_values.len() as u32);
        *ticks += 4;
        if !domains.has_holes(plain) {
            return *self.of_values.entry([i64::MIN, domains.lb(plain), domains.ub(plain)].into()).or_insert(next);
        }
        *self.of_var.entry(var).or_insert_with(|| {
            let values: SmallVec<[i64; 3]> = match domains.size(plain) {
                ..=super::state::MOST_VALUES => domains.values(plain).collect(),
                _ => [i64::MAX, var as i64, 0].into(),
            };
            *ticks += values.len() as u64;
            *self.of_values.entry(values).or_insert(next)
        })
    }
}
