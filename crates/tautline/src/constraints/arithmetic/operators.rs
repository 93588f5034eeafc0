//! `*`, `/` and `%` between variables and expressions.

use std::ops::{Div, Mul, Rem};

use super::{div, modulo, times};
use crate::constraints::Expr;
use crate::domain::{BoolVar, IntVar};

macro_rules! products {
    ($($left:ty: $($right:ty),*;)*) => {$($(
        impl Mul<$right> for $left {
            type Output = Expr;

            fn mul(self, other: $right) -> Expr {
                times(self, other)
            }
        }
    )*)*};
}

products! {
    IntVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr;
    &IntVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr;
    BoolVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr;
    &BoolVar: IntVar, &IntVar, BoolVar, &BoolVar, Expr;
    Expr: IntVar, &IntVar, BoolVar, &BoolVar, Expr;
}

macro_rules! divisions {
    ($($left:ty),*) => {$(
        impl<T: Into<Expr>> Div<T> for $left {
            type Output = Expr;

            fn div(self, divisor: T) -> Expr {
                div(self, divisor)
            }
        }

        impl<T: Into<Expr>> Rem<T> for $left {
            type Output = Expr;

            fn rem(self, divisor: T) -> Expr {
                modulo(self, divisor)
            }
        }
    )*};
}

divisions!(IntVar, Expr);
