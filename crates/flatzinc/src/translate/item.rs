//! The few forms that all constraints are brought to before they are simplified and posted.

use std::ops::Not;
use std::sync::Arc;

use tautline::{IntVar, Lit, MAX_VALUE, MIN_VALUE};

use super::globals::Build;
use crate::set::IntSet;
use crate::syntax::{Call, Var, ZERO};

/// How a left side compares with a right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Above,
    Equal,
    NotEqual,
}

impl Relation {
    pub fn holds(self, left: i128, right: i128) -> bool {
        match self {
            Self::AtMost => left <= right,
            Self::Above => left > right,
            Self::Equal => left == right,
            Self::NotEqual => left != right,
        }
    }
}

impl Not for Relation {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }
}

/// A variable against a number: what becomes a [`Lit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Test {
    pub var: Var,
    pub relation: Relation,
    pub value: i64,
}

impl Test {
    pub const TRUE: Self = Self { var: ZERO, relation: Relation::AtMost, value: 0 };

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { !Self::TRUE }
    }

    /// That a Boolean variable is true.
    pub fn of(var: Var) -> Self {
        Self { var, relation: Relation::Above, value: 0 }
    }

    /// `weight · var` against `limit`. The weight is not zero.
    pub fn solving(weight: i128, var: Var, relation: Relation, limit: i128) -> Self {
        let (relation, value) = match relation {
            _ if weight == 1 => (relation, limit),
            Relation::AtMost | Relation::Above if weight > 0 => (relation, limit.div_euclid(weight)),
            Relation::AtMost | Relation::Above => (!relation, (-limit - 1).div_euclid(-weight)),
            _ if limit % weight == 0 => (relation, limit / weight),
            _ => return Self::constant(relation == Relation::NotEqual),
        };
        Self { var, relation, value: value.clamp((MIN_VALUE - 1).into(), (MAX_VALUE + 1).into()) as i64 }
    }

    pub fn accepts(self, value: i64) -> bool {
        self.relation.holds(value.into(), self.value.into())
    }

    pub fn on(self, var: IntVar) -> Lit {
        match self.relation {
            Relation::AtMost => var.le(self.value),
            Relation::Above => var.gt(self.value),
            Relation::Equal => var.eq(self.value),
            Relation::NotEqual => var.ne(self.value),
        }
    }
}

impl Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        Self { relation: !self.relation, ..self }
    }
}

/// A weighted sum against a limit.
#[derive(Clone, Debug)]
pub(super) struct Linear {
    pub terms: Vec<(i128, Var)>,
    pub relation: Relation,
    pub limit: i128,
}

impl Linear {
    /// The same as a test, if it has at most one term.
    pub fn as_test(&self) -> Option<Test> {
        match self.terms[..] {
            [] | [(0, _)] => Some(Test::constant(self.relation.holds(0, self.limit))),
            [(weight, var)] => Some(Test::solving(weight, var, self.relation, self.limit)),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(super) enum Body {
    /// Says nothing any more: the variables' views have taken it over.
    Absorbed,
    Test(Test),
    Any(Vec<Test>),
    All(Vec<Test>),
    Linear(Linear),
    Member(Var, Arc<IntSet>),
    Global(Build),
}

/// How a condition stands to a body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Implies,
    ImpliedBy,
    Equivalent,
}

impl Link {
    /// One or two implications: where the first part holds, the body has the truth value of the second.
    pub fn halves<T: Copy + Not<Output = T>>(self, condition: T) -> impl Iterator<Item = (T, bool)> {
        let forward = (self != Self::ImpliedBy).then_some((condition, true));
        forward.into_iter().chain((self != Self::Implies).then_some((!condition, false)))
    }
}

/// A constraint. That of a plain one has the condition [`Test::TRUE`].
#[derive(Clone)]
pub(super) struct Item<'a> {
    pub body: Body,
    pub condition: Test,
    pub link: Link,
    pub call: &'a Call,
    /// How many of the call's arguments make the body.
    pub arity: usize,
    /// The steps of work in one look at it.
    pub size: usize,
}
