//! A FlatZinc file with its names resolved.

mod builder;
mod file;
mod json;
mod lexer;
mod parser;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tautline::{Limits, Strength};

use crate::Error;
use crate::poll::Poll;
use crate::set::IntSet;

/// The most variables in a file.
pub const MAX_VARIABLES: usize = 20_000_000;
/// The most elements in the arguments of all constraints and annotations. A named array or set counts each time it is used.
pub const MAX_ELEMENTS: usize = 200_000_000;
/// How deep annotations may nest.
pub const MAX_DEPTH: usize = 100;

/// The place of a variable in [`Instance::variables`].
pub(crate) type Var = usize;

/// The variable that is always 0. Constants are stated in terms of it.
pub(crate) const ZERO: Var = 0;

/// A FlatZinc model.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) file: Option<PathBuf>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) constraints: Vec<Call>,
    /// In an instance from JSON, the place in `constraints` where the file's own list begins.
    pub(crate) first_listed: Option<usize>,
    /// The names of the constraints' predicates, each once.
    pub(crate) predicates: Vec<String>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) goal: Goal,
    /// The annotations of the solve item.
    pub(crate) search: Vec<Value>,
    pub(crate) solve_line: usize,
}

impl Instance {
    /// Reads a FlatZinc file, in the text form or in JSON.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_within(path, &Limits::none())
    }

    /// As [`read`](Self::read), but gives [`Error::Stopped`] when the time runs out or the cancel handle is used. Pass
    /// [started](Limits::started) limits here and to the later steps, so that all share one time limit.
    pub fn read_within(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = |poll: &Poll| Self::parse(&file::read_text(path, poll)?, poll);
        let instance = Poll::run(limits, |poll| read(poll).map_err(|error| error.in_file(path)))?;
        Ok(Self { file: Some(path.to_owned()), ..instance })
    }

    /// Parses FlatZinc, in the text form or in JSON.
    pub fn from_flatzinc(text: &str) -> Result<Self, Error> {
        Poll::run(&Limits::none(), |poll| Self::parse(text, poll))
    }

    fn parse(text: &str, poll: &Poll) -> tautline_io::Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        if json::is_json(text) { json::parse(text, poll) } else { parser::parse(text, poll) }
    }

    /// Whether there is an objective.
    pub fn is_optimization(&self) -> bool {
        !matches!(self.goal, Goal::Satisfy)
    }

    /// Names the constraint at `index`. JSON is often all on one line, so there it also gets a path.
    pub(crate) fn at_constraint(&self, index: usize, error: tautline_io::Error) -> tautline_io::Error {
        let error = error.at_line(self.constraints[index].line);
        match self.first_listed.and_then(|first| index.checked_sub(first)) {
            Some(listed) => error.at_path(format!("constraints[{listed}]")),
            None => error,
        }
    }

    pub(crate) fn locate(&self, error: tautline_io::Error) -> tautline_io::Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// `None` for `var int`.
    pub domain: Option<Arc<IntSet>>,
    pub boolean: bool,
    /// The MiniZinc compiler made it, and the modeller did not.
    pub introduced: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Float(f64),
    Var(Var),
    Set(Arc<IntSet>),
    Array(Arc<[Value]>),
    Annotation(Arc<Annotation>),
    /// A string or a set of floats, of which nothing is kept.
    Other,
}

impl Value {
    /// The elements of an array, or else the value alone.
    pub fn elements(&self) -> &[Value] {
        match self {
            Self::Array(elements) => elements,
            _ => std::slice::from_ref(self),
        }
    }

    /// The variables in the value, at any depth.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Var(var) => visit(*var),
            Self::Array(elements) => elements.iter().for_each(|element| element.for_each_var(visit)),
            Self::Annotation(annotation) => annotation.args.iter().for_each(|arg| arg.for_each_var(visit)),
            _ => {}
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub name: String,
    pub args: Vec<Value>,
}

/// A constraint item.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// The place of its name in [`Instance::predicates`].
    pub predicate: usize,
    pub args: Vec<Value>,
    /// The propagation that an annotation asks for.
    pub strength: Strength,
    pub line: usize,
}

impl Call {
    /// The number of values in the arguments, as a measure of work.
    pub fn size(&self) -> usize {
        let size = |arg: &Value| if let Value::Set(set) = arg { set.ranges().len() } else { arg.elements().len() };
        1 + self.args.iter().map(size).sum::<usize>()
    }
}

/// A variable or an array that each solution shows.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub name: String,
    pub value: Value,
    pub boolean: bool,
    /// The index ranges of an array.
    pub dimensions: Vec<(i64, i64)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Goal {
    Satisfy,
    Minimize(Value),
    Maximize(Value),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parsing_stops_whatever_makes_the_text_long() {
        let many = |part: &str| part.repeat(20_000);
        for text in [
            many("% a comment\n"),
            many("constraint p();"),
            format!("constraint p([{}", many("1,")),
            format!("constraint p() :: ignored({}", many("1,")),
            format!(r#"{{"variables": {{}}, "arrays": {{"a": {{"a": [{}"#, many("1,")),
            format!(r#"{{"constraints": [{}"#, many("{},")),
        ] {
            let parsed = Poll::run(&Limits::seconds(0), |poll| Instance::parse(&text, poll));
            assert!(matches!(parsed, Err(Error::Stopped)), "{}", &text[..40]);
        }
    }
}
