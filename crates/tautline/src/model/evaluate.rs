//! Expressions and constraints in a solution.

use crate::constraints::formula::{Evaluator, Flat};
use crate::constraints::{Constraint, Expr};
use crate::domain::IntVar;
use crate::search::{self, Settings, Solution, Stated, Strategy};

fn solve(flat: &Flat, view: IntVar) -> Option<i64> {
    let stated = Stated { flat, objective: None, hints: &[], strategy: &Strategy::default() };
    search::solve(stated, Settings::new()).ok()?.solution()?.get(view)
}

impl Solution {
    /// The value of any expression, which need not be in the model. `None` where it is undefined or out of range, or has a
    /// variable that the solution has not. A function such as `max` takes some 10 µs.
    pub fn evaluate(&self, expr: impl Into<Expr>) -> Option<i64> {
        let evaluator = Evaluator { values: self.raw_values(), owners: self.owners(), solve: &solve };
        evaluator.value(&expr.into()).ok()??.try_into().ok()
    }

    /// Whether any constraint holds, which need not be in the model. `None` as for [`evaluate`](Self::evaluate).
    pub fn satisfies(&self, constraint: impl Into<Constraint>) -> Option<bool> {
        self.evaluate(constraint.into()).map(|value| value == 1)
    }
}
