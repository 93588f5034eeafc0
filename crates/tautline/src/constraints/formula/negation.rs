//! The negation of any propagator, from its meaning alone.

use std::sync::Arc;

use crate::domain::{Assignment, IntVar};
use crate::propagate::{Change, Conflict, Context, Propagator, Restatement, Scope, Setup, Substitution};

/// The last open variable is filtered if it has at most this many values.
const MAX_FILTERED_SIZE: u64 = 1024;

#[derive(Clone)]
pub(super) struct Negation {
    inner: Arc<dyn Propagator>,
    /// The distinct variables of the scope.
    vars: Vec<IntVar>,
}

impl Negation {
    pub fn new(inner: Arc<dyn Propagator>) -> Self {
        let mut vars: Vec<_> = inner.scope().into_iter().map(|view| IntVar::plain(view.index(), view.owner)).collect();
        vars.sort_unstable_by_key(|var| var.index());
        vars.dedup();
        Self { inner, vars }
    }
}

impl Propagator for Negation {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        !self.inner.holds(values)
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        Some(Restatement::Not(&*self.inner))
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        let mut inner = self.inner.clone_box();
        let is_substituted = inner.substitute(substitution);
        *self = Self::new(inner.into());
        is_substituted
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.vars.iter().for_each(|&var| setup.watch(var, Change::Fixed));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut open = self.vars.iter().filter(|&&var| !ctx.is_fixed(var));
        let (Some(&last), None) = (open.next(), open.next()) else { return self.check(ctx) };
        if ctx.size(last) > MAX_FILTERED_SIZE {
            return Ok(());
        }
        let mut from = ctx.lb(last);
        while let Some(value) = ctx.next_value(last, from) {
            from = value + 1;
            ctx.spend(self.vars.len() as u64)?;
            if self.inner.holds(&ctx.assignment().with(last, value)) {
                ctx.post(last.ne(value), Scope)?;
            }
        }
        Ok(())
    }
}
