//! From the name of a predicate to an [`Item`]. Every predicate also has a `_reif` and an `_imp` form.

use tautline_io::{Error, ErrorKind, Result, did_you_mean, quoted};

use super::arguments::{Arguments, Operand};
use super::globals::{Build, GLOBALS};
use super::item::Relation::{self, Above, AtMost, Equal, NotEqual};
use super::item::{Body, Item, Linear, Link, Test};
use super::out_of_range;
use crate::poll::Poll;
use crate::syntax::Instance;

type Normalize = fn(Arguments) -> Result<Body>;

/// The built-ins that are comparisons or connectives, each with its number of arguments.
const BUILTINS: &[(&str, usize, Normalize)] = &[
    ("int_eq", 2, |args| compare(args, 0, Equal, 1)),
    ("int_ne", 2, |args| compare(args, 0, NotEqual, 1)),
    ("int_le", 2, |args| compare(args, 0, AtMost, 1)),
    ("int_lt", 2, |args| compare(args, 1, Above, 0)),
    ("int_ge", 2, |args| compare(args, 1, AtMost, 0)),
    ("int_gt", 2, |args| compare(args, 0, Above, 1)),
    ("int_plus", 3, |args| linear([(1, args.operand(0)?), (1, args.operand(1)?), (-1, args.operand(2)?)], Equal)),
    ("int_lin_eq", 3, |args| weighted(args, Equal)),
    ("int_lin_ne", 3, |args| weighted(args, NotEqual)),
    ("int_lin_le", 3, |args| weighted(args, AtMost)),
    ("set_in", 2, member),
    ("bool2int", 2, |args| args.test(0).and_then(|_| compare(args, 0, Equal, 1))),
    ("bool_eq", 2, |args| compare_booleans(args, 0, Equal, 1)),
    ("bool_ne", 2, differ),
    ("bool_not", 2, differ),
    ("bool_xor", 2, differ),
    ("bool_le", 2, |args| Ok(Body::Any(vec![!args.test(0)?, args.test(1)?]))),
    ("bool_lt", 2, |args| Ok(Body::All(vec![!args.test(0)?, args.test(1)?]))),
    ("bool_or", 2, |args| Ok(Body::Any(vec![args.test(0)?, args.test(1)?]))),
    ("bool_and", 2, |args| Ok(Body::All(vec![args.test(0)?, args.test(1)?]))),
    ("array_bool_or", 1, |args| args.tests(0).map(Body::Any)),
    ("array_bool_and", 1, |args| args.tests(0).map(Body::All)),
    ("bool_clause", 2, clause),
    ("tautline_clause", 2, clause),
    ("bool_lin_eq", 3, |args| weighted(args, Equal)),
    ("bool_lin_ne", 3, |args| weighted(args, NotEqual)),
    ("bool_lin_le", 3, |args| weighted(args, AtMost)),
];

/// These are reified by one more argument, without a suffix.
const CONNECTIVES: [&str; 5] = ["bool_or", "bool_and", "bool_xor", "array_bool_or", "array_bool_and"];

#[derive(Clone, Copy)]
enum Meaning {
    Builtin(Normalize),
    Global(Build),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Plain,
    Connective,
    Reified,
    HalfReified,
}

#[derive(Clone, Copy)]
struct Predicate {
    meaning: Meaning,
    arity: usize,
    form: Form,
}

/// One item for each constraint.
pub(super) fn items<'a>(instance: &'a Instance, poll: &Poll) -> Result<Vec<Item<'a>>> {
    let predicates: Vec<Option<Predicate>> = poll.collect(instance.predicates.iter().map(|name| find(name)))?;
    let mut items = Vec::with_capacity(instance.constraints.len());
    for (index, call) in instance.constraints.iter().enumerate() {
        let args = Arguments { instance, call };
        let predicate = predicates[call.predicate].ok_or_else(|| unknown(args.name()));
        let item = predicate.and_then(|predicate| predicate.apply(args));
        let item = item.map_err(|error| instance.at_constraint(index, error))?;
        poll.step(item.size)?;
        items.push(item);
    }
    Ok(items)
}

fn all() -> impl Iterator<Item = (&'static str, usize, Meaning)> {
    let builtins = BUILTINS.iter().map(|&(name, arity, normalize)| (name, arity, Meaning::Builtin(normalize)));
    builtins.chain(GLOBALS.iter().map(|&(name, arity, build)| (name, arity, Meaning::Global(build))))
}

fn find(name: &str) -> Option<Predicate> {
    let (base, form) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
        (Some(base), _) => (base, Form::Reified),
        (_, Some(base)) => (base, Form::HalfReified),
        _ => (name, if CONNECTIVES.contains(&name) { Form::Connective } else { Form::Plain }),
    };
    all().find(|known| known.0 == base).map(|(_, arity, meaning)| Predicate { meaning, arity, form })
}

fn unknown(name: &str) -> Error {
    if name.contains("float") {
        let cause = format!("{} is not supported: Tautline solves integer and Boolean models", quoted(name));
        return Error::new(ErrorKind::Unsupported, cause);
    }
    let mut advice = did_you_mean(name, all().map(|known| known.0));
    if advice.is_empty() {
        advice = "; was the model flattened with `minizinc --solver tautline`?".to_owned();
    }
    Error::new(ErrorKind::Unknown, format!("unknown constraint {}{advice}", quoted(name)))
}

impl Predicate {
    fn apply(self, args: Arguments<'_>) -> Result<Item<'_>> {
        let given = args.call.args.len();
        let conditional = self.form != Form::Plain && (self.form != Form::Connective || given != self.arity);
        let wanted = self.arity + usize::from(conditional);
        if given != wanted {
            return Err(Error::invalid(format!("{} takes {wanted} arguments, not {given}", args.name())));
        }
        let body = match self.meaning {
            Meaning::Builtin(normalize) => normalize(args)?,
            Meaning::Global(build) => Body::Global(build),
        };
        let condition = if conditional { args.test(self.arity)? } else { Test::TRUE };
        let reified = conditional && self.form != Form::HalfReified && condition != Test::TRUE;
        let link = if reified { Link::Equivalent } else { Link::Implies };
        Ok(Item { body, condition, link, call: args.call, arity: self.arity, size: args.call.size() })
    }
}

/// The weighted operands against zero.
fn linear(operands: impl IntoIterator<Item = (i64, Operand)>, relation: Relation) -> Result<Body> {
    let mut linear = Linear { terms: Vec::new(), relation, limit: 0 };
    for (weight, operand) in operands {
        match operand {
            Operand::Var(var) => linear.terms.push((weight.into(), var)),
            Operand::Constant(value) => linear.limit -= i128::from(weight) * i128::from(value),
        }
        if linear.limit.unsigned_abs() > 1 << 100 {
            return Err(out_of_range());
        }
    }
    Ok(linear.as_test().map_or(Body::Linear(linear), Body::Test))
}

fn compare(args: Arguments, left: usize, relation: Relation, right: usize) -> Result<Body> {
    linear([(1, args.operand(left)?), (-1, args.operand(right)?)], relation)
}

fn compare_booleans(args: Arguments, left: usize, relation: Relation, right: usize) -> Result<Body> {
    args.test(left).and(args.test(right)).and_then(|_| compare(args, left, relation, right))
}

/// Two Booleans differ if they sum to 1, and as an equality that can become a view.
fn differ(args: Arguments) -> Result<Body> {
    args.test(0).and(args.test(1))?;
    linear([(1, args.operand(0)?), (1, args.operand(1)?), (-1, Operand::Constant(1))], Equal)
}

fn weighted(args: Arguments, relation: Relation) -> Result<Body> {
    let terms = args.ints(0)?.into_iter().zip(args.operands(1)?);
    args.equally_long(&[0, 1])?;
    linear(terms.chain([(-1, args.operand(2)?)]), relation)
}

fn member(args: Arguments) -> Result<Body> {
    let set = args.set(1)?;
    Ok(match (args.operand(0)?, set.bounds()) {
        (Operand::Constant(value), _) => Body::Test(Test::constant(set.contains(value))),
        (Operand::Var(var), (low, high)) if low == high => Body::Test(Test::solving(1, var, Equal, low.into())),
        (Operand::Var(var), _) => Body::Member(var, set.clone()),
    })
}

fn clause(args: Arguments) -> Result<Body> {
    let mut tests = args.tests(0)?;
    tests.extend(args.tests(1)?.into_iter().map(|test| !test));
    Ok(Body::Any(tests))
}
