//! Looks for a ray: a direction that improves the objective, and along which every solution stays one if it goes far enough.

use foldhash::HashMap;
use tautline::{Expr, IntVar, Model};
use tautline_io::Result;

use super::bounds::Bounds;
use crate::poll::Poll;
use crate::syntax::Var;
use crate::translate::item::{Body, Item, Relation, Test};

/// The largest step of one variable.
const MAX_STEP: i64 = 1 << 30;
/// The ticks that the search for a ray may take, and those more for each term.
const WORK: (u64, u64) = (2_000_000, 100);

/// Only a ray that is found is a proof.
pub(super) fn exists(items: &[Item], bounds: &Bounds, objective: Var, maximize: bool, poll: &Poll) -> Result<bool> {
    let mut cone = Cone { model: Model::new(), bounds, steps: HashMap::default() };
    let gain = cone.step(objective);
    cone.model.add(if maximize { gain.ge(1) } else { gain.le(-1) });
    for item in items {
        poll.step(item.size)?;
        // A condition is a Boolean, which keeps its value. So each half that may apply must keep holding.
        for (_, holds) in item.link.halves(item.condition).filter(|half| half.0 != !Test::TRUE) {
            cone.keep(item, holds);
        }
    }
    let terms: usize = items.iter().map(|item| item.size).sum();
    let outcome = cone.model.solve(poll.limits().clone().with_work(WORK.0 + WORK.1 * terms as u64));
    Ok(outcome.is_ok_and(|outcome| outcome.solution().is_some()))
}

/// The directions that are left, as a model of each variable's step.
struct Cone<'a> {
    model: Model,
    bounds: &'a Bounds,
    steps: HashMap<Var, IntVar>,
}

impl Cone<'_> {
    fn step(&mut self, var: Var) -> IntVar {
        match self.bounds.open_ends(var) {
            (false, false) => 0.into(),
            (falls, rises) => *self
                .steps
                .entry(var)
                .or_insert_with(|| self.model.int_var(-MAX_STEP * i64::from(falls)..=MAX_STEP * i64::from(rises))),
        }
    }

    fn keep(&mut self, item: &Item, holds: bool) {
        let signed = |relation: Relation| if holds { relation } else { !relation };
        match &item.body {
            Body::Test(test) => self.keep_sum(&[(1, test.var)], signed(test.relation)),
            Body::Linear(linear) => self.keep_sum(&linear.terms, signed(linear.relation)),
            Body::Member(var, set) => {
                for (end, away) in [(i64::MIN, Relation::Above), (i64::MAX, Relation::AtMost)] {
                    if set.contains(end) != holds {
                        self.keep_sum(&[(1, *var)], away);
                    }
                }
            }
            _ => self.bounds.open_in(item).for_each(|var| self.keep_sum(&[(1, var)], Relation::Equal)),
        }
    }

    fn keep_sum(&mut self, terms: &[(i128, Var)], relation: Relation) {
        let mut change = Expr::default();
        for &(weight, var) in terms {
            // Before simplification, each weight is one of the file's integers.
            change += Expr::from(self.step(var)) * weight as i64;
        }
        match relation {
            Relation::AtMost => self.model.add(change.le(0)),
            Relation::Above => self.model.add(change.ge(0)),
            Relation::Equal => self.model.add(change.eq(0)),
            // A sum that changes meets the forbidden value at most once.
            Relation::NotEqual => {}
        }
    }
}
