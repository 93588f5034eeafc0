use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::constraint::Node;
use super::{Builder, Constraint, MAX_DEPTH, too_deep};
use crate::constraints::Distance;
use crate::domain::{BoolVar, Comparator, IntVar, Lit, Operand, Relation};
use crate::error::Fault;

/// An integer expression: a weighted sum of variables and of functions such as [`max`](crate::max).
///
/// Build one with `+`, `-` and `*`, and compare it to get a [`Constraint`]. A literal or a constraint converts to an
/// expression that is 1 where it holds, else 0. Where a function is undefined, as at an index out of range, the nearest
/// comparison around it is false.
#[derive(Clone, Default)]
#[must_use]
pub struct Expr {
    /// Constants are among these.
    pub(super) views: SmallVec<[IntVar; 2]>,
    pub(super) calls: Vec<(i64, Arc<Call<IntVar>>)>,
}

type Build<T> = dyn Fn(&mut Builder, &[IntVar]) -> Result<T, Fault> + Send + Sync;

/// Work that waits until its arguments are variables of a model.
pub(super) struct Call<T> {
    pub name: &'static str,
    /// The constraint whose truth it is, if it is that.
    pub condition: Option<Constraint>,
    pub args: Vec<Expr>,
    pub depth: u32,
    pub build: Box<Build<T>>,
}

impl<T: 'static> Call<T> {
    pub fn new(name: &'static str, condition: Option<Constraint>, args: Vec<Expr>, build: Box<Build<T>>) -> Arc<Self> {
        let depth = 1 + args.iter().map(Expr::depth).fold(condition.as_ref().map_or(0, |inner| inner.depth), u32::max);
        if depth > MAX_DEPTH {
            return Self::new(name, None, Vec::new(), Box::new(|_, _| Err(too_deep())));
        }
        Arc::new(Self { name, condition, args, depth, build })
    }
}

pub(crate) fn exprs(items: impl IntoIterator<Item = impl Into<Expr>>) -> Vec<Expr> {
    items.into_iter().map(Into::into).collect()
}

/// The sum of any variables or expressions; of none, 0.
pub fn sum(terms: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    terms.into_iter().fold(Expr::default(), Add::add)
}

/// The sum of each weight times its term. The two must be equally many.
pub fn weighted_sum(weights: &[i64], terms: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    let terms = exprs(terms);
    if terms.len() != weights.len() {
        return Expr::invalid(format!("weighted_sum has {} weights for {} terms", weights.len(), terms.len()));
    }
    sum(terms.into_iter().zip(weights).map(|(term, &weight)| term * weight))
}

impl Expr {
    /// A function of `args`. `define` returns its result, usually [`Builder::result`], and adds the constraints that
    /// determine it. They must have a solution for all values of the arguments: see [`Builder::restrict`].
    pub(crate) fn function(
        name: &'static str,
        args: Vec<Expr>,
        define: impl Fn(&mut Builder, &[IntVar]) -> Result<IntVar, Fault> + Send + Sync + 'static,
    ) -> Self {
        Self::of_call(Call::new(name, None, args, Box::new(define)))
    }

    /// An expression that makes its model return [`Error::Invalid`](crate::Error::Invalid).
    pub(crate) fn invalid(cause: String) -> Self {
        Self::function("invalid", Vec::new(), move |_, _| Err(Fault::Invalid(cause.clone())))
    }

    fn of_call(call: Arc<Call<IntVar>>) -> Self {
        Self { views: SmallVec::new(), calls: vec![(1, call)] }
    }

    pub(super) fn depth(&self) -> u32 {
        self.calls.iter().map(|(_, call)| call.depth).max().unwrap_or(0)
    }

    fn compare(self, comparator: Comparator, other: Expr) -> Constraint {
        let (difference, relation) = match comparator {
            Comparator::Le => (self - other, Relation::AtMost),
            Comparator::Ge => (other - self, Relation::AtMost),
            Comparator::Lt => (self - other + 1, Relation::AtMost),
            Comparator::Gt => (other - self + 1, Relation::AtMost),
            Comparator::Eq => (self - other, Relation::Equal),
            Comparator::Ne => (self - other, Relation::NotEqual),
        };
        Constraint::nested(difference.depth(), Node::Compare(difference, relation))
    }
}

macro_rules! comparisons {
    ($($method:ident $comparator:ident $sign:literal;)*) => {
        impl Expr {$(
            #[doc = concat!("`self ", $sign, " other`.")]
            pub fn $method(self, other: impl Into<Expr>) -> Constraint {
                self.compare(Comparator::$comparator, other.into())
            }
        )*}
    };
}

comparisons! { ge Ge "≥"; le Le "≤"; gt Gt ">"; lt Lt "<"; eq Eq "="; ne Ne "≠"; }

macro_rules! operands {
    ($($type:ty),*) => {$(
        impl Operand for $type {
            type Comparison = Constraint;

            fn compare(self, left: IntVar, comparator: Comparator) -> Constraint {
                Expr::from(left).compare(comparator, self.into())
            }
        }
    )*};
}

operands!(IntVar, &IntVar, BoolVar, &BoolVar, Expr, &Expr, Distance);

macro_rules! from_views {
    ($($type:ty),*) => {$(
        impl From<$type> for Expr {
            fn from(view: $type) -> Self {
                Self { views: smallvec![view.into()], calls: Vec::new() }
            }
        }
    )*};
}

from_views!(i64, &i64, IntVar, &IntVar, BoolVar, &BoolVar);

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl From<Constraint> for Expr {
    fn from(constraint: Constraint) -> Self {
        Self::of_call(Call::new("", Some(constraint), Vec::new(), Box::new(|_, _| Ok(IntVar::constant(0)))))
    }
}

impl From<Lit> for Expr {
    fn from(lit: Lit) -> Self {
        Constraint::from(lit).into()
    }
}

impl From<&Lit> for Expr {
    fn from(lit: &Lit) -> Self {
        (*lit).into()
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.views.extend(other.views);
        self.calls.extend(other.calls);
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(other.into().neg());
    }
}

impl<T: Into<Expr>> Add<T> for Expr {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        self += other;
        self
    }
}

impl<T: Into<Expr>> Sub<T> for Expr {
    type Output = Self;

    fn sub(mut self, other: T) -> Self {
        self -= other;
        self
    }
}

impl Mul<i64> for Expr {
    type Output = Self;

    fn mul(mut self, factor: i64) -> Self {
        for view in &mut self.views {
            *view = *view * factor;
        }
        for (weight, _) in &mut self.calls {
            match weight.checked_mul(factor) {
                Some(product) => *weight = product,
                None => self.views.push(IntVar::OVERFLOW),
            }
        }
        self
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        sum(terms)
    }
}
