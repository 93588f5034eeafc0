//! Translating expressions.

use std::ops::Deref;
use std::sync::Arc;

use super::expr::Call;
use super::flat::Defined;
use super::{Constraint, Expr, Flat, all_of};
use crate::constraints::linear;
use crate::domain::{BoolVar, Domains, IntVar, Lit, Relation, Sum};
use crate::error::Fault;

/// What a function or a global constraint is translated with. It reads as the model's [`Domains`].
pub(crate) struct Builder<'a> {
    flat: &'a mut Flat,
    /// The comparison in hand holds in every solution, so its functions are defined in every solution.
    required: bool,
    /// What must hold for the functions met so far to be defined.
    conditions: Vec<Lit>,
    /// A variable that the function in hand is known to equal.
    target: Option<IntVar>,
}

impl<'a> Builder<'a> {
    pub fn new(flat: &'a mut Flat, required: bool) -> Self {
        Self { flat, required, conditions: Vec::new(), target: None }
    }

    /// A new hidden variable.
    pub fn int_var(&mut self, low: impl Into<i128>, high: impl Into<i128>) -> Result<IntVar, Fault> {
        self.flat.int_var(low.into(), high.into(), true)
    }

    /// A new hidden variable over one or more values.
    pub fn int_var_from(&mut self, values: Vec<i64>) -> Result<IntVar, Fault> {
        self.flat.int_var_from(values, true)
    }

    /// A new hidden Boolean variable.
    pub fn bool_var(&mut self) -> Result<BoolVar, Fault> {
        self.flat.bool_var(true)
    }

    /// The variable for a function's value, which lies in `low..=high`. In `f(x) = y` it is `y` itself, of any domain.
    pub fn result(&mut self, low: impl Into<i128>, high: impl Into<i128>) -> Result<IntVar, Fault> {
        self.target.take().map_or_else(|| self.int_var(low, high), Ok)
    }

    /// Adds a constraint that holds in every solution, whatever the connectives around the caller.
    pub fn add(&mut self, constraint: impl Into<Constraint>) -> Result<(), Fault> {
        self.flat.add(constraint.into(), Lit::TRUE)
    }

    /// The 0/1 view that is 1 exactly where `constraint` holds.
    pub fn indicator(&mut self, constraint: impl Into<Constraint>) -> Result<IntVar, Fault> {
        self.flat.indicator(constraint.into()).map(BoolVar::as_int)
    }

    /// For a function that is defined only where the literals `allowed(arg)` all hold: a variable of which they hold, and
    /// that equals `arg` where that is allowed and `fallback`, an allowed value, elsewhere.
    pub fn restrict(
        &mut self,
        arg: IntVar,
        allowed: impl Fn(IntVar) -> Vec<Lit>,
        fallback: i64,
    ) -> Result<IntVar, Fault> {
        let lits = allowed(arg);
        if self.required {
            self.add(all_of(&lits))?;
        }
        if lits.iter().all(|lit| self.is_true(lit)) {
            return Ok(arg);
        }
        let defined = self.flat.reify(all_of(lits))?;
        self.conditions.push(defined);
        let safe = self.int_var(self.lb(arg).min(fallback), self.ub(arg).max(fallback))?;
        self.add(all_of(allowed(safe)))?;
        self.add(safe.eq(arg).only_if(defined))?;
        self.add(safe.eq(fallback).only_if(!defined))?;
        Ok(safe)
    }

    /// A variable or a view that equals `expr`.
    pub fn var_of(&mut self, expr: &Expr) -> Result<IntVar, Fault> {
        if let ([view], []) = (&expr.views[..], &expr.calls[..]) {
            return self.check_view(*view).map(|()| *view);
        }
        let sum = self.linearize(expr, false)?;
        self.var_of_sum(sum)
    }

    pub fn var_of_sum(&mut self, mut sum: Sum) -> Result<IntVar, Fault> {
        if let Some(view) = sum.as_view().filter(|&view| self.check_view(view).is_ok()) {
            return Ok(view);
        }
        let (low, high) = sum.range(self)?;
        let var = self.int_var(low, high)?;
        sum.terms.push(-var);
        linear::post(self.flat, sum, Relation::Equal, Lit::TRUE)?;
        Ok(var)
    }

    /// `expr` as a sum over variables. If it is known to be zero, `f(x) - y` takes `y` as the result of `f`.
    pub fn linearize(&mut self, expr: &Expr, is_zero: bool) -> Result<Sum, Fault> {
        let mut views = expr.views.clone();
        for view in &views {
            self.check_owner(view.index(), view.owner)?;
        }
        let target = match (&expr.views[..], &expr.calls[..]) {
            ([view], [(weight @ (1 | -1), _)]) if is_zero => {
                Some(*view * -weight).filter(|&view| self.check_view(view).is_ok())
            }
            _ => None,
        };
        for (weight, call) in &expr.calls {
            views.push(self.function(call, target)? * *weight);
        }
        Sum::of(&mut views, self)
    }

    fn function(&mut self, call: &Arc<Call<IntVar>>, target: Option<IntVar>) -> Result<IntVar, Fault> {
        let key = Arc::as_ptr(call).addr();
        if let Some(Defined { result, conditions, .. }) = self.flat.defined.get(&key).cloned() {
            if self.required {
                self.add(all_of(&conditions))?;
            }
            self.conditions.extend(conditions);
            return Ok(result);
        }
        let known = self.conditions.len();
        let result = match &call.condition {
            Some(condition) => self.indicator(condition)?,
            None => self.call(call, target)?,
        };
        let conditions = self.conditions[known..].to_vec();
        self.flat.defined.insert(key, Defined { _call: Arc::downgrade(call), result, conditions });
        Ok(result)
    }

    pub(super) fn call<T>(&mut self, call: &Call<T>, target: Option<IntVar>) -> Result<T, Fault> {
        let outer_target = self.target.take();
        let args = call.args.iter().map(|arg| self.var_of(arg)).collect::<Result<Vec<_>, _>>()?;
        self.target = target;
        let built = (call.build)(self, &args);
        self.target = outer_target;
        built
    }

    pub(super) fn into_conditions(self) -> Vec<Lit> {
        self.conditions
    }
}

impl Deref for Builder<'_> {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        &self.flat.domains
    }
}
