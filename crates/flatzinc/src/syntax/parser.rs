//! The FlatZinc grammar, by recursive descent.

use std::sync::Arc;

use tautline::Strength;
use tautline_io::{ErrorKind, Result, quoted};

use super::builder::{Builder, FLOAT_VARIABLE, NOT_OUTPUT, SET_VARIABLE, strength};
use super::lexer::{Lexer, Token};
use super::{Annotation, Goal, Instance, MAX_DEPTH, Output, Value, Variable};
use crate::poll::Poll;
use crate::set::IntSet;

pub(super) fn parse(text: &str, poll: &Poll) -> Result<Instance> {
    let mut parser = Parser { lexer: Lexer::new(text, poll)?, builder: Builder::new(poll), pending: Vec::new() };
    let read = parser.model();
    parser.builder.finish(read)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: Builder<'a>,
    /// The elements of the lists that are still open.
    pending: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Base {
    Bool,
    Int,
    Float,
    Set,
}

/// The type of a declaration, or of each element of an array.
struct Type {
    base: Base,
    variable: bool,
    domain: Option<Arc<IntSet>>,
}

/// What the annotations of a declaration or a constraint say.
#[derive(Default)]
struct Notes {
    output: bool,
    dimensions: Vec<(i64, i64)>,
    introduced: bool,
    strength: Strength,
}

impl Parser<'_> {
    fn model(&mut self) -> Result<()> {
        loop {
            let last = self.lexer.token == Token::Word("solve");
            match self.lexer.token {
                Token::Word("constraint") => self.constraint()?,
                Token::Word("predicate") => self.skip_predicate()?,
                Token::Word("solve") => self.solve()?,
                Token::End => return Err(self.lexer.unexpected("a solve item")),
                _ => self.declaration()?,
            }
            self.lexer.expect(Token::Mark(b';'))?;
            if last {
                return self.lexer.expect(Token::End);
            }
        }
    }

    /// A predicate item only repeats what the solver library declared.
    fn skip_predicate(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.word()?;
        self.lexer.expect(Token::Mark(b'('))?;
        while !matches!(self.lexer.token, Token::Mark(b')' | b';') | Token::End) {
            self.lexer.advance()?;
        }
        self.lexer.expect(Token::Mark(b')'))
    }

    fn constraint(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let (line, name) = (self.lexer.line, self.lexer.word()?);
        self.lexer.expect(Token::Mark(b'('))?;
        let args = self.list(b')', |parser| parser.expression())?;
        let strength = self.notes()?.strength;
        self.builder.add_call(name, args, strength, line);
        Ok(())
    }

    fn solve(&mut self) -> Result<()> {
        self.builder.instance.solve_line = self.lexer.line;
        self.lexer.advance()?;
        while self.lexer.eat(Token::Annotate)? {
            let annotation = self.annotation(0)?;
            self.builder.instance.search.push(annotation);
        }
        let goal = match self.lexer.token {
            Token::Word("satisfy") => return self.lexer.advance(),
            Token::Word("minimize") => Goal::Minimize,
            Token::Word("maximize") => Goal::Maximize,
            _ => return Err(self.lexer.unexpected("satisfy, minimize or maximize")),
        };
        self.lexer.advance()?;
        let start = self.lexer.start;
        let objective = self.basic()?;
        self.builder.set_objective(goal, objective).map_err(|error| self.lexer.locate(error, start))
    }

    fn declaration(&mut self) -> Result<()> {
        let len = if self.lexer.eat(Token::Word("array"))? { Some(self.array_length()?) } else { None };
        let kind = self.element_type(len == Some(0))?;
        self.lexer.expect(Token::Mark(b':'))?;
        let (start, line, name) = (self.lexer.start, self.lexer.line, self.lexer.word()?);
        let notes = self.notes()?;
        let value = if kind.variable && self.lexer.token != Token::Mark(b'=') {
            self.new_variables(len, &kind, notes.introduced).map_err(|error| self.lexer.locate(error, start))?
        } else {
            self.lexer.expect(Token::Mark(b'='))?;
            self.definition(len, &kind, line)?
        };
        if notes.output {
            self.add_output(name, &value, &kind, notes.dimensions, start)?;
        }
        self.builder.define(name.into(), value).map_err(|error| self.lexer.locate(error, start))
    }

    fn array_length(&mut self) -> Result<usize> {
        self.lexer.expect(Token::Mark(b'['))?;
        if !self.lexer.eat(Token::Int(1))? {
            return Err(self.lexer.unexpected("an index set that starts at 1"));
        }
        self.lexer.expect(Token::Range)?;
        let len = self.lexer.int()?;
        self.lexer.expect(Token::Mark(b']'))?;
        self.lexer.expect(Token::Word("of"))?;
        Ok(usize::try_from(len.max(0)).unwrap_or(usize::MAX))
    }

    /// An `empty` array may have any type: the decomposition of sets leaves such arrays behind.
    fn element_type(&mut self, empty: bool) -> Result<Type> {
        let start = self.lexer.start;
        let variable = self.lexer.eat(Token::Word("var"))?;
        let of_sets = self.lexer.eat(Token::Word("set"))?;
        if of_sets {
            self.lexer.expect(Token::Word("of"))?;
        }
        let (base, domain) = match self.lexer.token {
            Token::Word("bool") => self.lexer.advance().map(|()| (Base::Bool, None))?,
            Token::Word("int") => self.lexer.advance().map(|()| (Base::Int, None))?,
            Token::Word("float") => self.lexer.advance().map(|()| (Base::Float, None))?,
            Token::Int(_) | Token::Float(_) | Token::Mark(b'{') => match self.basic()? {
                Value::Set(domain) => (Base::Int, Some(domain)),
                Value::Other => (Base::Float, None),
                _ => return Err(self.lexer.unexpected(&quoted(".."))),
            },
            _ if self.lexer.start == start => return Err(self.lexer.unexpected("a FlatZinc item")),
            _ => return Err(self.lexer.unexpected("a type")),
        };
        match (variable && !empty, of_sets, base) {
            (true, true, _) => Err(self.lexer.error(ErrorKind::Unsupported, SET_VARIABLE, start)),
            (true, _, Base::Float) => Err(self.lexer.error(ErrorKind::Unsupported, FLOAT_VARIABLE, start)),
            (_, true, _) => Ok(Type { base: Base::Set, variable, domain: None }),
            _ => Ok(Type { base, variable, domain }),
        }
    }

    fn new_variables(&mut self, len: Option<usize>, kind: &Type, introduced: bool) -> Result<Value> {
        let variable = Variable { domain: kind.domain.clone(), boolean: kind.base == Base::Bool, introduced };
        let first = self.builder.new_variables(len.unwrap_or(1), variable)?;
        Ok(match len {
            Some(len) => Value::Array(self.builder.poll.collect((first..first + len).map(Value::Var))?.into()),
            None => Value::Var(first),
        })
    }

    /// The right-hand side of a declaration. A declared domain binds it as a constraint would.
    fn definition(&mut self, len: Option<usize>, kind: &Type, line: usize) -> Result<Value> {
        let start = self.lexer.start;
        let value = self.expression()?;
        let found = if let Value::Array(elements) = &value { Some(elements.len()) } else { None };
        if found != len {
            let describe = |len: Option<usize>| len.map_or("one value".to_owned(), |len| format!("an array of {len}"));
            let cause = format!("expected {}, found {}", describe(len), describe(found));
            return Err(self.lexer.error(ErrorKind::Invalid, cause, start));
        }
        self.builder.poll.step(value.elements().len())?;
        for element in value.elements() {
            let fits = match element {
                Value::Bool(_) => kind.base == Base::Bool,
                Value::Int(_) => matches!(kind.base, Base::Int | Base::Float),
                Value::Float(_) => kind.base == Base::Float,
                Value::Var(var) => {
                    kind.variable && (kind.base == Base::Int || self.builder.instance.variables[*var].boolean)
                }
                Value::Set(_) | Value::Other => kind.base == Base::Set,
                Value::Array(_) | Value::Annotation(_) => false,
            };
            if !fits {
                return Err(self.lexer.error(ErrorKind::Invalid, "this value does not have the declared type", start));
            }
            if let Some(domain) = &kind.domain {
                self.builder
                    .confine(element, domain, line)
                    .map_err(|error| self.lexer.locate(error, self.lexer.start))?;
            }
        }
        Ok(value)
    }

    fn add_output(
        &mut self,
        name: &str,
        value: &Value,
        kind: &Type,
        dimensions: Vec<(i64, i64)>,
        start: usize,
    ) -> Result<()> {
        let size =
            dimensions.iter().fold(1_u64, |size, &(low, high)| size.saturating_mul(IntSet::range(low, high).len()));
        if dimensions.is_empty() == matches!(value, Value::Array(_)) || size != value.elements().len() as u64 {
            let cause = format!("the output annotation of {} does not match its size", quoted(name));
            return Err(self.lexer.error(ErrorKind::Invalid, cause, start));
        }
        if size > 0 && !matches!(kind.base, Base::Bool | Base::Int) {
            return Err(self.lexer.error(ErrorKind::Unsupported, NOT_OUTPUT, start));
        }
        let boolean = kind.base == Base::Bool;
        self.builder.instance.outputs.push(Output { name: name.to_owned(), value: value.clone(), boolean, dimensions });
        Ok(())
    }

    fn notes(&mut self) -> Result<Notes> {
        let mut notes = Notes::default();
        while self.lexer.eat(Token::Annotate)? {
            if self.lexer.eat(Token::Text)? {
                continue;
            }
            match self.lexer.word()? {
                "output_var" => notes.output = true,
                "output_array" => (notes.output, notes.dimensions) = (true, self.dimensions()?),
                "var_is_introduced" => notes.introduced = true,
                name => match strength(name) {
                    Some(strength) => notes.strength = strength,
                    None => self.skip_arguments()?,
                },
            }
        }
        Ok(notes)
    }

    /// The argument of `output_array`. An empty range keeps its ends, which a set would lose.
    fn dimensions(&mut self) -> Result<Vec<(i64, i64)>> {
        self.lexer.expect(Token::Mark(b'('))?;
        self.lexer.expect(Token::Mark(b'['))?;
        let mut dimensions = Vec::new();
        while dimensions.is_empty() || self.lexer.eat(Token::Mark(b','))? {
            if self.lexer.eat(Token::Mark(b'{'))? {
                self.lexer.expect(Token::Mark(b'}'))?;
                dimensions.push((1, 0));
            } else {
                let low = self.lexer.int()?;
                self.lexer.expect(Token::Range)?;
                dimensions.push((low, self.lexer.int()?));
            }
        }
        self.lexer.expect(Token::Mark(b']'))?;
        self.lexer.expect(Token::Mark(b')'))?;
        Ok(dimensions)
    }

    /// Passes over the arguments, if any, of an annotation that means nothing to this solver.
    fn skip_arguments(&mut self) -> Result<()> {
        let mut depth = usize::from(self.lexer.eat(Token::Mark(b'('))?);
        while depth > 0 {
            match self.lexer.token {
                Token::Mark(b'(') => depth += 1,
                Token::Mark(b')') => depth -= 1,
                Token::Mark(b';') | Token::End => return Err(self.lexer.unexpected(&quoted(")"))),
                _ => {}
            }
            self.lexer.advance()?;
        }
        Ok(())
    }

    /// A search annotation or one of its arguments.
    fn annotation(&mut self, depth: usize) -> Result<Value> {
        if depth > MAX_DEPTH {
            let cause = format!("annotations nest more than {MAX_DEPTH} deep");
            return Err(self.lexer.error(ErrorKind::TooLarge, cause, self.lexer.start));
        }
        let inner = |parser: &mut Self| parser.annotation(depth + 1);
        match self.lexer.token {
            Token::Mark(b'[') => self.lexer.advance().and_then(|()| self.list(b']', inner)).map(Value::Array),
            Token::Word(name) if !matches!(name, "true" | "false") && !self.builder.is_defined(name) => {
                self.lexer.advance()?;
                let args = if self.lexer.eat(Token::Mark(b'('))? { self.list(b')', inner)? } else { Vec::new() };
                Ok(Value::Annotation(Arc::new(Annotation { name: name.to_owned(), args })))
            }
            _ => self.basic(),
        }
    }

    fn expression(&mut self) -> Result<Value> {
        if !self.lexer.eat(Token::Mark(b'['))? {
            return self.basic();
        }
        let element = |parser: &mut Self| match (parser.lexer.start, parser.basic()?) {
            (start, Value::Array(_)) => Err(parser.lexer.error(ErrorKind::Invalid, "arrays cannot nest", start)),
            (_, value) => Ok(value),
        };
        self.list(b']', element).map(Value::Array)
    }

    /// Values with commas between them, after the opening bracket.
    fn list<T: FromIterator<Value>>(&mut self, close: u8, element: impl Fn(&mut Self) -> Result<Value>) -> Result<T> {
        let first = self.pending.len();
        while self.lexer.token != Token::Mark(close) {
            let value = element(self)?;
            self.pending.push(value);
            if !self.lexer.eat(Token::Mark(b','))? {
                break;
            }
        }
        let counted = self.builder.count_elements(self.pending.len() - first);
        counted.map_err(|error| self.lexer.locate(error, self.lexer.start))?;
        self.lexer.expect(Token::Mark(close))?;
        Ok(self.pending.drain(first..).collect())
    }

    fn basic(&mut self) -> Result<Value> {
        let (start, token) = (self.lexer.start, self.lexer.token);
        if matches!(token, Token::Range | Token::Annotate | Token::End)
            || matches!(token, Token::Mark(mark) if mark != b'{')
        {
            return Err(self.lexer.unexpected("a value"));
        }
        self.lexer.advance()?;
        Ok(match token {
            Token::Word("true") => Value::Bool(true),
            Token::Word("false") => Value::Bool(false),
            Token::Word(name) => self.named(name, start)?,
            Token::Int(low) if self.lexer.eat(Token::Range)? => match self.lexer.token {
                Token::Float(_) => self.lexer.advance().map(|()| Value::Other)?,
                _ => Value::Set(Arc::new(IntSet::range(low, self.lexer.int()?))),
            },
            Token::Int(value) => Value::Int(value),
            Token::Float(_) if self.lexer.eat(Token::Range)? => self.number().map(|_| Value::Other)?,
            Token::Float(value) => Value::Float(value),
            Token::Text => Value::Other,
            _ => {
                let members: Vec<Value> = self.list(b'}', Self::number)?;
                let ints = members.iter().map(|member| if let Value::Int(int) = member { Some(*int) } else { None });
                ints.collect::<Option<_>>().map_or(Value::Other, |ints| Value::Set(Arc::new(IntSet::of(ints))))
            }
        })
    }

    fn number(&mut self) -> Result<Value> {
        match self.lexer.token {
            Token::Float(value) => self.lexer.advance().map(|()| Value::Float(value)),
            _ => self.lexer.int().map(Value::Int),
        }
    }

    /// A declared name, perhaps with an index as older compilers wrote them.
    fn named(&mut self, name: &str, start: usize) -> Result<Value> {
        let mut value = self.builder.find(name).map_err(|error| self.lexer.locate(error, start))?;
        if self.lexer.eat(Token::Mark(b'['))? {
            let index = self.lexer.int()?;
            self.lexer.expect(Token::Mark(b']'))?;
            let element = match (&value, usize::try_from(index)) {
                (Value::Array(elements), Ok(index @ 1..)) => elements.get(index - 1).cloned(),
                _ => None,
            };
            let missing =
                || self.lexer.error(ErrorKind::Invalid, format!("{} has no element {index}", quoted(name)), start);
            value = element.ok_or_else(missing)?;
        }
        self.builder.count_use(&value).map_err(|error| self.lexer.locate(error, self.lexer.start))?;
        Ok(value)
    }
}
