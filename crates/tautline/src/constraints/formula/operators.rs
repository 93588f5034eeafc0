//! The operators on variables, literals, expressions and constraints, by value and by reference.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Sub};

use super::{Constraint, Expr};
use crate::domain::{BoolVar, IntVar, Lit, Operand};

/// Each left type with its right ones, for operators that `$body` states on owned values of `$output`.
macro_rules! binary {
    ($op:ident $method:ident -> $output:ty, |$a:ident, $b:ident| $body:expr, $($left:ty: $($right:ty),*;)*) => {$($(
        impl $op<$right> for $left {
            type Output = $output;

            #[inline]
            #[track_caller]
            fn $method(self, $b: $right) -> $output {
                let $a = self;
                $body
            }
        }
    )*)*};
}

macro_rules! sums {
    ($($pairs:tt)*) => {
        binary! { Add add -> Expr, |a, b| Expr::from(a) + b, $($pairs)* }
        binary! { Sub sub -> Expr, |a, b| Expr::from(a) - b, $($pairs)* }
    };
}

sums! {
    IntVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr, &Expr, Lit;
    &IntVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr, &Expr, Lit;
    BoolVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr, &Expr, Lit;
    &BoolVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr, &Expr, Lit;
    Lit: IntVar, BoolVar, Expr, Lit, i64;
    i64: Expr, &Expr, Lit;
}

macro_rules! views {
    ($($op:ident $method:ident),*) => {$(
        binary! { $op $method -> IntVar, |a, b| IntVar::from(a).$method(b.to_owned()), &IntVar: i64, &i64; &BoolVar: i64, &i64; IntVar: &i64; BoolVar: &i64; }
        binary! { $op $method -> IntVar, |a, b| a.to_owned().$method(IntVar::from(b)), i64: &IntVar, &BoolVar; &i64: IntVar, &IntVar, BoolVar, &BoolVar; }
    )*};
}

views!(Add add, Sub sub, Mul mul);

fn scaled(term: impl Into<Expr>, factor: i64) -> Expr {
    term.into() * factor
}

binary! { Mul mul -> Expr, |a, b| scaled(b, a.to_owned()), i64: Expr, &Expr, Lit, &Lit, Constraint; &i64: Expr, &Expr, Lit, &Lit, Constraint; }
binary! { Mul mul -> Expr, |a, b| scaled(a, b.to_owned()), Expr: &i64; &Expr: i64; Lit: i64, &i64; Constraint: i64, &i64; }

macro_rules! connectives {
    ($($type:ty),*) => {$(
        connectives!(@one $type, BitAnd bitand and);
        connectives!(@one $type, BitOr bitor or);
        connectives!(@one $type, BitXor bitxor xor);
    )*};
    (@one $type:ty, $op:ident $method:ident $connective:ident) => {
        impl<T: Into<Constraint>> $op<T> for $type {
            type Output = Constraint;

            #[track_caller]
            fn $method(self, other: T) -> Constraint {
                Constraint::from(self).$connective(other)
            }
        }
    };
}

connectives!(Constraint, &Constraint, Lit, &Lit, BoolVar, &BoolVar);

macro_rules! unary {
    ($($op:ident $method:ident $type:ty),*) => {$(
        impl $op for &$type {
            type Output = $type;

            fn $method(self) -> $type {
                self.to_owned().$method()
            }
        }
    )*};
}

unary!(Not not BoolVar, Not not Lit, Not not Constraint, Neg neg IntVar, Neg neg Expr);

macro_rules! comparisons {
    ($($method:ident $sign:literal),*) => {
        impl BoolVar {$(
            #[doc = concat!("`self ", $sign, " other`, with true as 1 and false as 0.")]
            pub fn $method<T: Operand>(&self, other: T) -> T::Comparison {
                self.as_int().$method(other)
            }
        )*}
    };
}

comparisons!(ge "≥", le "≤", gt ">", lt "<");

/// Nothing has this trait. It is there for the compiler's message.
#[diagnostic::on_unimplemented(
    message = "Rust's comparison operators give a `bool`, so they cannot state a constraint",
    label = "write `(x + y).le(5)` for `x + y <= 5`",
    note = "the methods are `le`, `lt`, `ge`, `gt`, `eq` and `ne`"
)]
pub trait ComparedByOperator {}

/// ```compile_fail
/// # use tautline::prelude::*;
/// # let x = IntVar::constant(1);
/// Model::new().add(x + x <= 5);
/// ```
impl<T: ComparedByOperator> PartialEq<T> for Expr {
    fn eq(&self, _: &T) -> bool {
        false
    }
}

impl<T: ComparedByOperator> PartialOrd<T> for Expr {
    fn partial_cmp(&self, _: &T) -> Option<Ordering> {
        None
    }
}

/// Nothing has this trait. It is there for the compiler's message.
#[diagnostic::on_unimplemented(
    message = "a model has only integers, and this is a float",
    label = "scale it to a whole number, as in `(250 * x).le(1000)` for `2.5 * x <= 10`"
)]
pub trait WholeNumber {}

#[doc(hidden)]
impl From<f64> for Expr
where
    for<'a> &'a f64: WholeNumber,
{
    fn from(_: f64) -> Self {
        Self::invalid("a float".to_owned())
    }
}

macro_rules! floats {
    ($($type:ty),*) => {$(
        #[doc(hidden)]
        impl Mul<$type> for f64
        where
            for<'a> &'a f64: WholeNumber,
        {
            type Output = Expr;

            fn mul(self, _: $type) -> Expr {
                Expr::invalid("a float".to_owned())
            }
        }
    )*};
}

floats!(IntVar, BoolVar, Expr);
