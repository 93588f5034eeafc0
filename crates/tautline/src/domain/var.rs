use std::ops::{Add, Mul, Neg, Not, Sub};

use super::Lit;

/// The largest value of a variable or a view: 2⁶⁰. Sums inside linear constraints may be larger.
pub const MAX_VALUE: i64 = 1 << 60;
/// The smallest value of a variable or a view: −2⁶⁰.
pub const MIN_VALUE: i64 = -MAX_VALUE;

/// An integer variable, a constant, or a view `a·x + b` of a variable.
///
/// Adding or multiplying by a number gives a view, which can stand wherever a variable can and needs no constraint.
#[derive(Clone, Copy)]
pub struct IntVar {
    /// An odd slot stands for the negated variable, so `scale` is always positive.
    pub(crate) slot: u32,
    pub(crate) owner: u32,
    pub(crate) scale: i64,
    pub(crate) offset: i64,
}

/// A Boolean variable or its negation (`!b`). In arithmetic it counts as 0 or 1.
#[derive(Clone, Copy)]
pub struct BoolVar {
    slot: u32,
    owner: u32,
}

impl IntVar {
    /// The owner of a view whose arithmetic overflowed; the model reports it when the view is used.
    pub(crate) const OVERFLOWED: u32 = u32::MAX;
    /// The owner of a literal that `==` or `!=` on two variables gave.
    pub(crate) const COMPARED: u32 = u32::MAX - 1;
    pub(crate) const OVERFLOW: Self = Self::plain(0, Self::OVERFLOWED);

    /// A constant, usable in any model.
    pub const fn constant(value: i64) -> Self {
        Self { slot: 0, owner: 0, scale: 1, offset: value }
    }

    pub(crate) const fn plain(var: usize, owner: u32) -> Self {
        Self { slot: (var as u32) << 1, owner, scale: 1, offset: 0 }
    }

    /// The number of the underlying variable in its model: views of one variable share it, and constants have 0.
    #[inline]
    pub const fn index(self) -> usize {
        (self.slot >> 1) as usize
    }

    /// What tells handles apart, the slot first.
    #[inline]
    pub(super) fn key(self) -> (u32, u32, i64, i64) {
        (self.slot, self.owner, self.scale, self.offset)
    }

    /// The factor of the underlying variable, with its sign.
    #[inline]
    pub(crate) const fn coefficient(self) -> i64 {
        if self.slot & 1 == 0 { self.scale } else { -self.scale }
    }

    /// The view's value when the underlying variable is `value`.
    #[inline]
    pub(crate) const fn image(self, value: i64) -> i64 {
        self.coefficient().wrapping_mul(value).wrapping_add(self.offset)
    }

    /// The value of the underlying variable at which the view is `value`.
    #[inline]
    pub(crate) fn preimage(self, value: i64) -> Option<i64> {
        let steps = if self.scale == 1 {
            value.saturating_sub(self.offset).clamp(MIN_VALUE - 1, MAX_VALUE + 1)
        } else {
            let steps = self.steps(value, self.offset);
            let exact = i128::from(steps) * i128::from(self.scale) == i128::from(value) - i128::from(self.offset);
            exact.then_some(steps)?
        };
        Some(if self.slot & 1 == 0 { steps } else { -steps })
    }

    /// `⌈(to − from) / scale⌉`, clamped so that the literal made of it can be negated.
    #[inline]
    fn steps(self, to: i64, from: i64) -> i64 {
        let steps = if self.scale == 1 { to.saturating_sub(from) } else { divide_up(to, from, self.scale) };
        steps.clamp(MIN_VALUE, MAX_VALUE + 1)
    }

    // These take a reference so that on a `&IntVar` they come before the methods of `PartialEq`.

    /// `self ≥ other`: a [`Lit`] if `other` is a number, else a [`Constraint`](crate::Constraint).
    #[inline]
    pub fn ge<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Ge)
    }

    /// `self ≤ other`.
    #[inline]
    pub fn le<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Le)
    }

    /// `self > other`.
    #[inline]
    pub fn gt<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Gt)
    }

    /// `self < other`.
    #[inline]
    pub fn lt<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Lt)
    }

    /// `self = other`.
    #[inline]
    pub fn eq<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Eq)
    }

    /// `self ≠ other`.
    #[inline]
    pub fn ne<T: Operand>(&self, other: T) -> T::Comparison {
        other.compare(*self, Comparator::Ne)
    }
}

fn divide_up(to: i64, from: i64, scale: i64) -> i64 {
    if let Some(gap) = to.checked_sub(from) {
        return gap / scale + i64::from(gap % scale > 0);
    }
    let (gap, scale) = (i128::from(to) - i128::from(from), i128::from(scale));
    i64::try_from(gap / scale + i128::from(gap % scale > 0)).unwrap_or(i64::MAX)
}

/// How two values are compared. It cannot be named outside the crate, which seals [`Operand`].
#[derive(Clone, Copy, Debug)]
pub enum Comparator {
    Ge,
    Le,
    Gt,
    Lt,
    Eq,
    Ne,
}

/// The right-hand side of a comparison with an [`IntVar`]: a number, a variable or an expression.
#[diagnostic::on_unimplemented(
    message = "a variable cannot be compared with `{Self}`",
    label = "this must be an `i64`, a `usize`, a variable or an expression",
    note = "a model has only integers: scale a float to a whole number, and convert another integer with `i64::from`"
)]
pub trait Operand {
    /// [`Lit`] for a number, else [`Constraint`](crate::Constraint).
    type Comparison;

    #[doc(hidden)]
    fn compare(self, left: IntVar, comparator: Comparator) -> Self::Comparison;
}

/// A number that a variable is compared with.
#[diagnostic::on_unimplemented(
    message = "a variable cannot be compared with `{Self}`",
    label = "this must be an `i64`, a `usize`, a variable or an expression",
    note = "a model has only integers: scale a float to a whole number, and convert another integer with `i64::from`"
)]
pub trait Number {
    fn to_i64(self) -> i64;
}

impl Number for i64 {
    #[inline(always)]
    fn to_i64(self) -> i64 {
        self
    }
}

impl Number for usize {
    #[inline(always)]
    fn to_i64(self) -> i64 {
        self.try_into().unwrap_or(i64::MAX)
    }
}

/// Keeps a literal such as `1 << 40` an `i64`, where two types of numbers would make it an `i32`: the compiler takes what a
/// trait object says of itself before it looks at other impls.
pub trait Infer<T> {
    type Same;
}

impl<S: ?Sized> Infer<usize> for S {
    type Same = usize;
}

impl<N: Number> Operand for N
where
    dyn Infer<i64, Same = i64>: Infer<N, Same = N>,
{
    type Comparison = Lit;

    #[inline(always)]
    fn compare(self, var: IntVar, comparator: Comparator) -> Lit {
        let value = self.to_i64();
        let at_least = || Lit::bound(var.slot, var.steps(value, var.offset));
        let at_most = || Lit::bound(var.slot ^ 1, var.steps(var.offset, value));
        // A value between two steps of the view is as impossible as one beyond the range.
        let equal = || Lit::equal(var.index(), var.preimage(value).unwrap_or(MAX_VALUE + 1));
        let lit = match comparator {
            Comparator::Ge => at_least(),
            Comparator::Le => at_most(),
            Comparator::Gt => !at_most(),
            Comparator::Lt => !at_least(),
            Comparator::Eq => equal(),
            Comparator::Ne => !equal(),
        };
        lit.owned_by(var.owner)
    }
}

impl Add<i64> for IntVar {
    type Output = Self;

    #[inline]
    fn add(self, shift: i64) -> Self {
        self.offset.checked_add(shift).map_or(Self::OVERFLOW, |offset| Self { offset, ..self })
    }
}

impl Sub<i64> for IntVar {
    type Output = Self;

    #[inline]
    fn sub(self, shift: i64) -> Self {
        self.offset.checked_sub(shift).map_or(Self::OVERFLOW, |offset| Self { offset, ..self })
    }
}

impl Mul<i64> for IntVar {
    type Output = Self;

    #[inline]
    fn mul(self, factor: i64) -> Self {
        let scale = factor.checked_abs().and_then(|size| self.scale.checked_mul(size));
        match (scale, self.offset.checked_mul(factor)) {
            _ if self.owner == Self::OVERFLOWED => self,
            (_, Some(offset)) if factor == 0 || self.index() == 0 => Self::constant(offset),
            (Some(scale), Some(offset)) => Self { slot: self.slot ^ u32::from(factor < 0), scale, offset, ..self },
            _ => Self::OVERFLOW,
        }
    }
}

impl Neg for IntVar {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self.offset.checked_neg().map_or(Self::OVERFLOW, |offset| Self { slot: self.slot ^ 1, offset, ..self })
    }
}

/// Arithmetic between a number and a variable that reduces to the three operators above.
macro_rules! views {
    ($($op:ident $method:ident($a:ident: $left:ty, $b:ident: $right:ty) $body:expr;)*) => {$(
        impl $op<$right> for $left {
            type Output = IntVar;

            #[inline]
            fn $method(self, $b: $right) -> IntVar {
                let $a = self;
                $body
            }
        }
    )*};
}

views! {
    Add add(n: i64, x: IntVar) x + n;
    Sub sub(n: i64, x: IntVar) -x + n;
    Mul mul(n: i64, x: IntVar) x * n;
    Add add(n: i64, b: BoolVar) b.as_int() + n;
    Sub sub(n: i64, b: BoolVar) n - b.as_int();
    Mul mul(n: i64, b: BoolVar) b.as_int() * n;
    Add add(b: BoolVar, n: i64) b.as_int() + n;
    Sub sub(b: BoolVar, n: i64) b.as_int() - n;
    Mul mul(b: BoolVar, n: i64) b.as_int() * n;
}

impl BoolVar {
    /// The constant true, usable in any model.
    pub const TRUE: Self = Self { slot: 1, owner: 0 };
    /// The constant false, usable in any model.
    pub const FALSE: Self = Self { slot: 0, owner: 0 };

    /// `var` is a plain variable within `0..=1`. A constant has to be [`TRUE`](Self::TRUE) or [`FALSE`](Self::FALSE).
    pub(crate) const fn of(var: IntVar) -> Self {
        debug_assert!(var.offset == 0 && var.scale == 1);
        Self { slot: var.slot, owner: var.owner }
    }

    /// The variable that a view within `0..=1` is, unless it is shifted or scaled.
    pub(crate) fn of_view(view: IntVar) -> Option<Self> {
        (view.scale == 1 && view.offset == i64::from(view.slot & 1))
            .then_some(Self { slot: view.slot, owner: view.owner })
    }

    /// What tells handles apart, the slot first.
    #[inline]
    pub(super) fn key(self) -> (u32, u32) {
        (self.slot, self.owner)
    }

    /// The literal "this variable is true".
    #[inline]
    pub const fn lit(self) -> Lit {
        Lit::bound(self.slot, 1 - (self.slot & 1) as i64).owned_by(self.owner)
    }

    /// The view that is 1 when this variable is true, else 0.
    #[inline]
    pub const fn as_int(self) -> IntVar {
        IntVar { slot: self.slot, owner: self.owner, scale: 1, offset: (self.slot & 1) as i64 }
    }
}

impl Not for BoolVar {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { slot: self.slot ^ 1, ..self }
    }
}

macro_rules! conversions {
    ($($from:ty => $to:ty, $convert:expr;)*) => {$(
        impl From<$from> for $to {
            #[inline]
            fn from(value: $from) -> Self {
                $convert(value)
            }
        }
    )*};
}

conversions! {
    i64 => IntVar, IntVar::constant;
    &i64 => IntVar, |value: &i64| IntVar::constant(*value);
    &IntVar => IntVar, |var: &IntVar| *var;
    BoolVar => IntVar, BoolVar::as_int;
    &BoolVar => IntVar, |var: &BoolVar| var.as_int();
    BoolVar => Lit, BoolVar::lit;
    &BoolVar => Lit, |var: &BoolVar| var.lit();
}
