//! The value of an expression, and the truth of a constraint, for given values of the variables.

use super::constraint::Node;
use super::expr::Call;
use super::{Builder, Constraint, Expr, Flat};
use crate::domain::{Assignment, Domains, IntVar};
use crate::error::Fault;

/// A function's meaning is in its translation. So that is stated for the values of its arguments, and solved.
pub(crate) struct Evaluator<'a> {
    pub values: &'a [i64],
    pub owners: &'a [u32],
    /// The value of a view in some solution.
    pub solve: &'a dyn Fn(&Flat, IntVar) -> Option<i64>,
}

impl Evaluator<'_> {
    fn owned(&self, var: usize, owner: u32) -> Result<Assignment<'_>, Fault> {
        (self.owners.get(var) == Some(&owner)).then(|| Assignment::of_values(self.values)).ok_or(Fault::ForeignVariable)
    }

    /// `None` where it is undefined.
    pub fn value(&self, expr: &Expr) -> Result<Option<i128>, Fault> {
        let mut sum = 0_i128;
        let mut add = |factor: i64, value: i64| {
            sum.checked_add(i128::from(factor) * i128::from(value)).map(|new| sum = new).ok_or(Fault::Range)
        };
        for view in &expr.views {
            self.owned(view.index(), view.owner)?;
            add(view.coefficient(), self.values[view.index()]).and_then(|()| add(1, view.offset))?;
        }
        for (factor, call) in &expr.calls {
            let value = match &call.condition {
                Some(condition) => Some(self.holds(condition)?.into()),
                None => self.solved(call, |_, result| Ok(result))?,
            };
            let Some(value) = value else { return Ok(None) };
            add(*factor, value)?;
        }
        Ok(Some(sum))
    }

    pub fn holds(&self, constraint: &Constraint) -> Result<bool, Fault> {
        let count = |parts: &[Constraint]| {
            parts.iter().try_fold(0, |count, part| self.holds(part).map(|holds| count + usize::from(holds)))
        };
        Ok(match &constraint.node {
            Node::Lit(lit) => self.owned(lit.var(), lit.owner)?.is_true(lit),
            Node::Compare(expr, relation) => self.value(expr)?.is_some_and(|sum| relation.holds(sum)),
            Node::All(parts) => count(parts)? == parts.len(),
            Node::Any(parts) => count(parts)? > 0,
            Node::Not(inner) => !self.holds(inner)?,
            Node::Same(pair) => count(&pair[..])? != 1,
            Node::WithNegation(inner, _) => self.holds(inner)?,
            Node::Propagator(own) => {
                own.scope().iter().try_for_each(|var| self.owned(var.index(), var.owner).map(drop))?;
                own.holds(&Assignment::of_values(self.values))
            }
            Node::Global(call) => {
                self.solved(call, |builder, inner| builder.add(inner).map(|()| IntVar::constant(1)))?.is_some()
            }
            Node::Invalid(fault) => return Err(fault.clone()),
        })
    }

    fn solved<T>(
        &self,
        call: &Call<T>,
        finish: impl Fn(&mut Builder, T) -> Result<IntVar, Fault>,
    ) -> Result<Option<i64>, Fault> {
        let mut args = Vec::with_capacity(call.args.len());
        for arg in &call.args {
            let Some(value) = self.value(arg)? else { return Ok(None) };
            args.push(IntVar::constant(value.try_into().map_err(|_| Fault::Range)?));
        }
        let solve_in = |mut flat: Flat| {
            args.iter().try_for_each(|&arg| flat.domains.check_view(arg))?;
            let builder = &mut Builder::new(&mut flat, true);
            let result = (call.build)(builder, &args).and_then(|built| finish(builder, built))?;
            Ok((self.solve)(&flat, result))
        };
        // A few constraints hold variables beside their arguments.
        solve_in(Flat::new())
            .or_else(|fault| if let Fault::ForeignVariable = fault { solve_in(self.fixed_model()) } else { Err(fault) })
    }

    fn fixed_model(&self) -> Flat {
        let mut domains = Domains::new();
        self.values
            .iter()
            .zip(self.owners)
            .skip(1)
            .for_each(|(&value, &owner)| _ = domains.add_var(value, value, owner));
        Flat::over(domains, vec![true; self.values.len()])
    }
}
