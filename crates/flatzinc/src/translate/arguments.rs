//! The arguments of a constraint, by type.

use std::sync::Arc;

use tautline_io::{Error, Result};

use super::item::Test;
use crate::set::IntSet;
use crate::syntax::{Call, Instance, Value, Var};

/// An integer argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Var(Var),
    Constant(i64),
}

impl Operand {
    /// A Boolean counts as 0 or 1.
    pub fn of(value: &Value) -> Option<Self> {
        match *value {
            Value::Var(var) => Some(Self::Var(var)),
            _ => constant(value).map(Self::Constant),
        }
    }
}

pub(super) fn constant(value: &Value) -> Option<i64> {
    match *value {
        Value::Int(int) => Some(int),
        Value::Bool(truth) => Some(truth.into()),
        _ => None,
    }
}

/// A call whose number of arguments is known to be right. Each method takes a place, counted from 0.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    pub instance: &'a Instance,
    pub call: &'a Call,
}

impl<'a> Arguments<'a> {
    pub fn name(self) -> &'a str {
        &self.instance.predicates[self.call.predicate]
    }

    /// The name without `_reif` or `_imp`.
    pub fn base_name(self) -> &'a str {
        let name = self.name();
        name.strip_suffix("_reif").or_else(|| name.strip_suffix("_imp")).unwrap_or(name)
    }

    pub fn int(self, place: usize) -> Result<i64> {
        constant(&self.call.args[place]).ok_or_else(|| self.must_be(place, "a constant"))
    }

    pub fn ints(self, place: usize) -> Result<Vec<i64>> {
        self.array(place, constant, "an array of constants")
    }

    pub fn operand(self, place: usize) -> Result<Operand> {
        Operand::of(&self.call.args[place]).ok_or_else(|| self.must_be(place, "an integer"))
    }

    pub fn operands(self, place: usize) -> Result<Vec<Operand>> {
        self.array(place, Operand::of, "an array of integers")
    }

    pub fn test(self, place: usize) -> Result<Test> {
        self.as_test(&self.call.args[place]).ok_or_else(|| self.must_be(place, "a Boolean"))
    }

    pub fn tests(self, place: usize) -> Result<Vec<Test>> {
        self.array(place, |value| self.as_test(value), "an array of Booleans")
    }

    pub fn set(self, place: usize) -> Result<&'a Arc<IntSet>> {
        match &self.call.args[place] {
            Value::Set(set) => Ok(set),
            _ => Err(self.must_be(place, "a constant set of integers")),
        }
    }

    /// Refuses arrays of different lengths.
    pub fn equally_long(self, places: &[usize]) -> Result<()> {
        let len = |place: usize| self.call.args[place].elements().len();
        match places.iter().find(|&&place| len(place) != len(places[0])) {
            Some(&place) => Err(self.must_be(place, &format!("as long as argument {}", places[0] + 1))),
            None => Ok(()),
        }
    }

    #[cold]
    pub fn must_be(self, place: usize, wanted: &str) -> Error {
        Error::invalid(format!("argument {} of {} must be {wanted}", place + 1, self.name()))
    }

    fn as_test(self, value: &Value) -> Option<Test> {
        match *value {
            Value::Bool(truth) => Some(Test::constant(truth)),
            Value::Var(var) if self.instance.variables[var].boolean => Some(Test::of(var)),
            _ => None,
        }
    }

    fn array<T>(self, place: usize, convert: impl Fn(&Value) -> Option<T>, wanted: &str) -> Result<Vec<T>> {
        let Value::Array(elements) = &self.call.args[place] else { return Err(self.must_be(place, wanted)) };
        elements.iter().map(convert).collect::<Option<_>>().ok_or_else(|| self.must_be(place, wanted))
    }
}
