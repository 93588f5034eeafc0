//! Collects an instance item by item, for both forms of FlatZinc. The readers add the place to its errors.

use std::borrow::Cow;
use std::sync::Arc;
use std::{iter, thread};

use foldhash::{HashMap, HashMapExt};
use tautline::{MAX_VALUE, MIN_VALUE, Strength};
use tautline_io::{Error, ErrorKind, Result, check_limit, did_you_mean, quoted};

use super::{Call, Goal, Instance, MAX_ELEMENTS, MAX_VARIABLES, Value, Var, Variable};
use crate::poll::Poll;
use crate::set::IntSet;

pub(super) const FLOAT_VARIABLE: &str = "float variables are not supported: Tautline solves integer and Boolean models";
pub(super) const SET_VARIABLE: &str =
    "set variables must be decomposed: flatten the model with `minizinc --solver tautline`";
pub(super) const NOT_OUTPUT: &str = "only integers and Booleans can be output";

/// Comparing a misspelt name with more names than this would overrun a time limit.
const MAX_SUGGESTIONS: usize = 10_000;

pub(super) struct Builder<'a> {
    pub instance: Instance,
    pub poll: &'a Poll,
    names: HashMap<Cow<'a, str>, Value>,
    predicates: HashMap<String, usize>,
    booleans: Arc<IntSet>,
    /// Counts towards [`MAX_ELEMENTS`].
    elements: usize,
}

impl<'a> Builder<'a> {
    pub fn new(poll: &'a Poll) -> Self {
        let zero = Variable { domain: Some(Arc::new(IntSet::range(0, 0))), boolean: false, introduced: true };
        let instance = Instance {
            file: None,
            variables: vec![zero],
            constraints: Vec::new(),
            first_listed: None,
            predicates: Vec::new(),
            outputs: Vec::new(),
            goal: Goal::Satisfy,
            search: Vec::new(),
            solve_line: 0,
        };
        let booleans = Arc::new(IntSet::range(0, 1));
        Self { instance, poll, names: HashMap::new(), predicates: HashMap::new(), booleans, elements: 0 }
    }

    /// The instance, if reading went well.
    pub fn finish(self, read: Result<()>) -> Result<Instance> {
        let Self { instance, poll, names, .. } = self;
        drop(names);
        let Err(error) = read else { return Ok(instance) };
        if poll.is_stopped() {
            // Freeing a million constraints takes longer than a stop may. If no thread can start, they are freed here.
            _ = thread::Builder::new().spawn(move || drop(instance));
        }
        Err(error)
    }

    /// Makes `count` like variables, and returns the first.
    pub fn new_variables(&mut self, count: usize, mut variable: Variable) -> Result<Var> {
        let first = self.instance.variables.len();
        check_limit("variables", count.saturating_add(first - 1), MAX_VARIABLES)?;
        if variable.boolean {
            variable.domain = Some(self.booleans.clone());
        }
        if let Some(domain) = &variable.domain {
            let (low, high) = domain.bounds();
            if (low < MIN_VALUE && low != i64::MIN)
                || (high > MAX_VALUE && high != i64::MAX)
                || low.max(!high) > MAX_VALUE
            {
                return Err(Error::new(ErrorKind::TooLarge, "this domain leaves the supported range, -2^60 to 2^60"));
            }
            self.count_elements(count.saturating_mul(domain.ranges().len()))?;
        }
        self.poll.each(iter::repeat_n(variable, count), |variable| self.instance.variables.push(variable))?;
        Ok(first)
    }

    pub fn define(&mut self, name: Cow<'a, str>, value: Value) -> Result<()> {
        if matches!(&*name, "true" | "false") || self.names.insert(name.clone(), value).is_some() {
            return Err(Error::new(ErrorKind::Duplicate, format!("{} is already defined", quoted(&name))));
        }
        Ok(())
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// What a name stands for.
    pub fn find(&self, name: &str) -> Result<Value> {
        self.names.get(name).cloned().ok_or_else(|| {
            let few = self.names.len() <= MAX_SUGGESTIONS;
            let mut known: Vec<&str> = self.names.keys().take_while(|_| few).map(|name| &**name).collect();
            known.sort_unstable();
            Error::new(ErrorKind::Unknown, format!("{} is not declared{}", quoted(name), did_you_mean(name, known)))
        })
    }

    pub fn add_call(&mut self, name: &str, args: Vec<Value>, strength: Strength, line: usize) {
        let predicate = self.predicates.get(name).copied().unwrap_or_else(|| {
            self.predicates.insert(name.to_owned(), self.instance.predicates.len());
            self.instance.predicates.push(name.to_owned());
            self.instance.predicates.len() - 1
        });
        self.instance.constraints.push(Call { predicate, args, strength, line });
    }

    /// Binds a value to a declared domain, as a constraint would.
    pub fn confine(&mut self, value: &Value, domain: &Arc<IntSet>, line: usize) -> Result<()> {
        self.count_elements(domain.ranges().len())?;
        self.add_call("set_in", vec![value.clone(), Value::Set(domain.clone())], Strength::Auto, line);
        self.poll.step(1)
    }

    pub fn set_objective(&mut self, goal: fn(Value) -> Goal, objective: Value) -> Result<()> {
        if !matches!(objective, Value::Var(_) | Value::Int(_) | Value::Bool(_)) {
            return Err(Error::new(ErrorKind::Unsupported, "the objective must be an integer"));
        }
        self.instance.goal = goal(objective);
        Ok(())
    }

    /// Counts one more use of a named value.
    pub fn count_use(&mut self, value: &Value) -> Result<()> {
        match value {
            Value::Array(elements) => self.count_elements(elements.len()),
            Value::Set(set) => self.count_elements(set.ranges().len()),
            _ => Ok(()),
        }
    }

    pub fn count_elements(&mut self, count: usize) -> Result<()> {
        self.elements = self.elements.saturating_add(count);
        check_limit("array elements", self.elements, MAX_ELEMENTS)
    }
}

/// The propagation that an annotation of this name asks for.
pub(super) fn strength(name: &str) -> Option<Strength> {
    match name {
        "domain" | "domain_propagation" => Some(Strength::Domain),
        "bounds" | "boundsZ" | "boundsR" | "boundsD" | "bounds_propagation" => Some(Strength::Bounds),
        "value_propagation" => Some(Strength::Value),
        _ => None,
    }
}
