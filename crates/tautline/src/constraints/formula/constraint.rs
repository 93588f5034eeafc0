use std::ops::Not;
use std::sync::Arc;

use super::expr::Call;
use super::{Builder, Expr, MAX_DEPTH, too_deep};
use crate::domain::{BoolVar, IntVar, Lit, Relation};
use crate::error::Fault;
use crate::propagate::Propagator;

/// A condition on variables, to be [added](crate::Model::add) to a model.
///
/// Any constraint can be negated with `!`, made conditional with [`only_if`](Self::only_if), reified with
/// [`iff`](Self::iff) and combined with others, up to 200 levels deep. Literals, Boolean variables and [`Propagator`]s
/// convert to constraints.
#[derive(Clone)]
#[must_use = "a constraint does nothing until it is added to a model"]
pub struct Constraint {
    pub(super) node: Node,
    pub(super) depth: u32,
}

#[derive(Clone)]
pub(super) enum Node {
    Lit(Lit),
    /// The expression against zero.
    Compare(Expr, Relation),
    All(Vec<Constraint>),
    Any(Vec<Constraint>),
    Not(Box<Constraint>),
    Same(Box<[Constraint; 2]>),
    Propagator(Box<dyn Propagator>),
    /// A constraint and a form of its negation that propagates well.
    WithNegation(Box<Constraint>, Arc<dyn Fn() -> Constraint + Send + Sync>),
    Global(Arc<Call<Constraint>>),
    Invalid(Fault),
}

/// Every one of the constraints holds; true of none.
#[track_caller]
pub fn all_of(constraints: impl IntoIterator<Item = impl Into<Constraint>>) -> Constraint {
    Constraint::connective(Node::All, constraints)
}

/// At least one of the constraints holds; false of none. Over literals and Boolean variables this is a clause.
#[track_caller]
pub fn any_of(constraints: impl IntoIterator<Item = impl Into<Constraint>>) -> Constraint {
    Constraint::connective(Node::Any, constraints)
}

impl Constraint {
    pub(crate) const TRUE: Self = Self::constant(true);
    pub(crate) const FALSE: Self = Self::constant(false);

    pub(crate) const fn constant(holds: bool) -> Self {
        Self { node: Node::Lit(Lit::constant(holds)), depth: 0 }
    }

    /// A constraint on `args`, which `build` states once they are variables. Variables that `build` makes must be
    /// determined by the arguments through [`Builder::add`], so that the result can be negated.
    pub(crate) fn global(
        name: &'static str,
        args: Vec<Expr>,
        build: impl Fn(&mut Builder, &[IntVar]) -> Result<Constraint, Fault> + Send + Sync + 'static,
    ) -> Self {
        let call = Call::new(name, None, args, Box::new(build));
        Self { depth: call.depth, node: Node::Global(call) }
    }

    /// Gives a better negation than the default, which waits until all variables but one are fixed.
    pub(crate) fn with_negation(self, negation: impl Fn() -> Constraint + Send + Sync + 'static) -> Self {
        Self::nested(self.depth, Node::WithNegation(Box::new(self), Arc::new(negation)))
    }

    /// A constraint that makes its model return [`Error::Invalid`](crate::Error::Invalid).
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self { node: Node::Invalid(Fault::Invalid(cause.into())), depth: 0 }
    }

    pub(super) fn nested(inner_depth: u32, node: Node) -> Self {
        if inner_depth < MAX_DEPTH {
            Self { node, depth: inner_depth + 1 }
        } else {
            Self { node: Node::Invalid(too_deep()), depth: 0 }
        }
    }

    #[track_caller]
    fn connective(node: fn(Vec<Self>) -> Node, parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let items = parts.into_iter();
        let mut parts: Vec<Self> = Vec::with_capacity(items.size_hint().0);
        // Unlike `map`, a loop passes the caller's place on.
        for part in items {
            parts.push(part.into());
        }
        Self::nested(parts.iter().map(|part| part.depth).max().unwrap_or(0), node(parts))
    }

    /// Appends to a connective of the same kind, so that a long chain of `and` or `or` stays shallow.
    fn join(self, conjunction: bool, other: Self) -> Self {
        match (self.node, conjunction) {
            (Node::All(mut parts), true) | (Node::Any(mut parts), false) => {
                let inner_depth = other.depth.max(self.depth - 1);
                parts.push(other);
                Self::nested(inner_depth, if conjunction { Node::All(parts) } else { Node::Any(parts) })
            }
            (node, _) => {
                Self::connective(if conjunction { Node::All } else { Node::Any }, [Self { node, ..self }, other])
            }
        }
    }
}

macro_rules! connectives {
    ($($type:ty),*) => {$(
        impl $type {
            /// Both hold.
            #[track_caller]
            pub fn and(self, other: impl Into<Constraint>) -> Constraint {
                Constraint::from(self).join(true, other.into())
            }

            /// At least one holds.
            #[track_caller]
            pub fn or(self, other: impl Into<Constraint>) -> Constraint {
                Constraint::from(self).join(false, other.into())
            }

            /// Exactly one holds.
            #[track_caller]
            pub fn xor(self, other: impl Into<Constraint>) -> Constraint {
                !self.iff(other)
            }

            /// If this holds, so does `other`.
            #[track_caller]
            pub fn implies(self, other: impl Into<Constraint>) -> Constraint {
                (!self).or(other)
            }

            /// This must hold where `condition` does, and is free elsewhere: half-reification.
            #[track_caller]
            pub fn only_if(self, condition: impl Into<Constraint>) -> Constraint {
                condition.into().implies(self)
            }

            /// Both hold or neither does: reification, if `other` is a Boolean variable.
            #[track_caller]
            pub fn iff(self, other: impl Into<Constraint>) -> Constraint {
                let pair = [Constraint::from(self), other.into()];
                Constraint::nested(pair[0].depth.max(pair[1].depth), Node::Same(Box::new(pair)))
            }
        }
    )*};
}

connectives!(Constraint, Lit, BoolVar);

impl Not for Constraint {
    type Output = Self;

    fn not(self) -> Self {
        match self.node {
            Node::Lit(lit) => (!lit).into(),
            Node::Not(inner) => *inner,
            _ => Self::nested(self.depth, Node::Not(Box::new(self))),
        }
    }
}

macro_rules! from_literals {
    ($($type:ty),*) => {$(
        impl From<$type> for Constraint {
            #[track_caller]
            fn from(lit: $type) -> Self {
                Self { node: Node::Lit(lit.into()), depth: 0 }
            }
        }
    )*};
}

from_literals!(bool, Lit, &Lit, BoolVar, &BoolVar);

impl From<&Constraint> for Constraint {
    fn from(constraint: &Constraint) -> Self {
        constraint.clone()
    }
}

/// All of them hold, as in `only_if([a, b])`.
impl<T: Into<Constraint>, const N: usize> From<[T; N]> for Constraint {
    #[track_caller]
    fn from(parts: [T; N]) -> Self {
        all_of(parts)
    }
}

impl<P: Propagator> From<P> for Constraint {
    fn from(propagator: P) -> Self {
        Self { node: Node::Propagator(Box::new(propagator)), depth: 0 }
    }
}
