use std::any::{Any, type_name};

use super::{Change, Conflict, Context, Description, Explanation, Scope, Setup};
use crate::domain::{Assignment, IntVar};

/// A constraint and its filtering. The built-in constraints are written against this trait too.
///
/// Only [`scope`](Self::scope) and [`holds`](Self::holds) are needed for right answers; each further method makes the
/// search faster. The type must be `Clone`, since each search works on a copy. Add a value to a model as it is, or wrap it
/// with [`Constraint::from`](crate::Constraint) to reify or negate it.
///
/// ```
/// use tautline::prelude::*;
/// use tautline::{Assignment, Conflict, Context, Propagator};
///
/// #[derive(Clone)]
/// struct Before(IntVar, IntVar);
///
/// impl Propagator for Before {
///     fn scope(&self) -> Vec<IntVar> {
///         vec![self.0, self.1]
///     }
///
///     fn holds(&self, values: &Assignment) -> bool {
///         values.value(self.0) < values.value(self.1)
///     }
///
///     fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
///         let (low, high) = (ctx.lb(self.0), ctx.ub(self.1));
///         ctx.post(self.1.gt(low), self.0.ge(low))?;
///         ctx.post(self.0.lt(high), self.1.le(high))
///     }
/// }
///
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(0..=2), model.int_var(0..=2));
/// model.add(Before(x, y));
/// assert_eq!(model.solutions(Limits::none())?.count(), 3);
/// # Ok::<(), tautline::Error>(())
/// ```
pub trait Propagator: Any + Send + Sync + ClonePropagator {
    /// Every variable that the other methods read or change. A variable may occur more than once.
    fn scope(&self) -> Vec<IntVar>;

    /// The constraint's meaning. It is asked of each solution before anybody sees that, on a copy that was never set up.
    fn holds(&self, values: &Assignment) -> bool;

    /// Says when to run, and makes reversible state. It is called once for each search, before the first decision.
    /// By default the propagator runs on any change in its scope.
    fn setup(&mut self, setup: &mut Setup) {
        for var in self.scope() {
            setup.watch(var, Change::Domain);
        }
    }

    /// Removes values that are in no solution. It runs once when the constraint comes into force, then after watched
    /// changes, its own included. By default it only calls [`check`](Self::check).
    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.check(ctx)
    }

    /// Calls [`Context::fail`] if the constraint cannot hold any more, and posts nothing. This runs in place of
    /// [`propagate`](Self::propagate) while the condition of a reified constraint is open, and a failure makes the
    /// condition false. By default it waits until the scope is fixed.
    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        match ctx.fixed_scope() {
            Some(values) if !self.holds(&values) => ctx.fail(Scope),
            _ => Ok(()),
        }
    }

    /// Explains a literal or a failure that was posted with [`Lazy(tag)`](crate::Lazy).
    ///
    /// The search has moved on since, so read the domains from `why`, which shows them as they were. Reversible state has
    /// its present value. By default the explanation is the domains of the scope.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let _ = tag;
        for var in self.scope() {
            why.push_domain(var);
        }
    }

    /// States what the constraint implies, in terms that presolve, relaxations and local search understand. It may be
    /// called often, and on any copy. By default the constraint is opaque: it holds in every solution all the same.
    fn describe(&self, description: &mut Description) {
        let _ = description;
    }

    /// How far a full assignment is from satisfying the constraint: 0 exactly where it [`holds`](Self::holds). Local
    /// search follows it downhill, unless the description says all. By default it is 0 or 1.
    fn violation(&self, values: &Assignment) -> u64 {
        (!self.holds(values)).into()
    }

    /// The value of the variable that the constraint [defines](Description::defines), from the others in `values`. Local
    /// search then computes that variable, and does not search it. By default it tries the values of a small domain.
    fn compute(&self, values: &Assignment) -> Option<i64> {
        let _ = values;
        None
    }

    /// The whole meaning of a constraint of the catalogue whose description does not give that.
    #[doc(hidden)]
    fn restate(&self) -> Option<Restatement<'_>> {
        None
    }

    /// Replaces each view in a copy that was never set up, and says whether it could.
    #[doc(hidden)]
    fn substitute(&mut self, _: &Substitution) -> bool {
        false
    }
}

/// A meaning that only an export reads. It cannot be named outside the crate.
pub enum Restatement<'a> {
    /// `x ≥ 0` divided by `y ≥ 1`, rounded down.
    Quotient {
        result: IntVar,
        x: IntVar,
        y: IntVar,
    },
    Power {
        result: IntVar,
        base: IntVar,
        exponent: u32,
    },
    Inverse(&'a [IntVar], &'a [IntVar]),
    /// The rows are as in a table's statement.
    Forbidden {
        vars: &'a [IntVar],
        values: &'a [i64],
        cells: &'a [u32],
    },
    /// The pairs of values that two variables may take.
    Pairs(Vec<IntVar>, Vec<[i64; 2]>),
    Not(&'a (dyn Propagator + 'static)),
}

/// Gives for each view an equal one, with the same domain. It cannot be named outside the crate.
pub struct Substitution<'a>(pub(crate) &'a dyn Fn(IntVar) -> IntVar);

impl Substitution<'_> {
    /// Returns `true`, for [`Propagator::substitute`] to pass on.
    pub(crate) fn apply<'v>(&self, views: impl IntoIterator<Item = &'v mut IntVar>) -> bool {
        views.into_iter().for_each(|view| *view = self.0(*view));
        true
    }
}

/// What every `Clone` propagator can do behind a pointer.
pub trait ClonePropagator {
    fn clone_box(&self) -> Box<dyn Propagator>;
    fn type_name(&self) -> &'static str;
}

impl<P: Propagator + Clone> ClonePropagator for P {
    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn type_name(&self) -> &'static str {
        type_name::<P>()
    }
}

impl Clone for Box<dyn Propagator> {
    fn clone(&self) -> Self {
        (**self).clone_box()
    }
}

impl dyn Propagator {
    /// For a brancher that asks for a constraint of its own.
    pub(crate) fn downcast_mut<P: Propagator>(&mut self) -> Option<&mut P> {
        (self as &mut dyn Any).downcast_mut()
    }
}
