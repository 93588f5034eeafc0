//! What the items of FlatZinc's JSON form mean. Each function takes the item and its line.

use std::sync::Arc;

use tautline_io::{Error, ErrorKind, Result, quoted};

use super::tree::{Tree, missing};
use crate::set::IntSet;
use crate::syntax::builder::{Builder, FLOAT_VARIABLE, NOT_OUTPUT, SET_VARIABLE, strength};
use crate::syntax::{Annotation, Goal, MAX_DEPTH, Output, Value, Variable};

pub(super) fn version(_: &mut Builder, tree: &Tree, _: usize) -> Result<()> {
    match tree.text()? {
        version if version.split('.').next() == Some("1") => Ok(()),
        version => Err(Error::new(ErrorKind::Unsupported, format!("version {} is not read, only 1", quoted(version)))),
    }
}

pub(super) fn variable(builder: &mut Builder, tree: &Tree, line: usize) -> Result<Value> {
    let [kind, domain, rhs, introduced, _, notes] =
        tree.fields(["type", "domain", "rhs", "introduced", "defined", "ann"])?;
    let kind = required(kind, "type")?;
    let boolean = match kind.text()? {
        "bool" => true,
        "int" => false,
        "float" => return Err(Error::new(ErrorKind::Unsupported, FLOAT_VARIABLE)),
        "set of int" => return Err(Error::new(ErrorKind::Unsupported, SET_VARIABLE)),
        _ => return Err(kind.unexpected(r#"the type "int" or "bool""#)),
    };
    let domain = domain.map(ranges).transpose()?;
    let value = if let Some(rhs) = rhs {
        match literal(builder, rhs)? {
            value @ Value::Bool(_) if boolean => value,
            value @ Value::Int(_) if !boolean => value,
            Value::Var(var) if !boolean || builder.instance.variables[var].boolean => Value::Var(var),
            _ => return Err(Error::invalid("this value does not have the declared type")),
        }
    } else {
        let introduced = match introduced {
            Some(Tree::Bool(introduced)) => *introduced,
            Some(other) => return Err(other.unexpected("true or false")),
            None => false,
        } || atoms(notes)?.any(|name| name == "var_is_introduced");
        Value::Var(builder.new_variables(1, Variable { domain: domain.clone(), boolean, introduced })?)
    };
    if let Some(domain) = domain.filter(|_| boolean || rhs.is_some()) {
        builder.confine(&value, &domain, line)?;
    }
    Ok(value)
}

pub(super) fn array(builder: &mut Builder, tree: &Tree, _: usize) -> Result<Value> {
    let [elements, ..] = tree.fields(["a", "ann", "introduced", "defined"])?;
    literals(builder, required(elements, "a")?.list()?)
}

pub(super) fn constraint(builder: &mut Builder, tree: &Tree, line: usize) -> Result<()> {
    let [name, args, notes, _] = tree.fields(["id", "args", "ann", "defines"])?;
    let args = required(args, "args")?.list()?;
    builder.count_elements(args.len())?;
    let args = args.iter().map(|arg| match arg {
        Tree::List(elements) => literals(builder, elements),
        _ => literal(builder, arg),
    });
    let args = args.collect::<Result<_>>()?;
    let strength = atoms(notes)?.filter_map(strength).last().unwrap_or_default();
    builder.add_call(required(name, "id")?.text()?, args, strength, line);
    Ok(())
}

pub(super) fn output(builder: &mut Builder, tree: &Tree, _: usize) -> Result<()> {
    let name = tree.text()?.to_owned();
    let value = literal(builder, tree)?;
    let mut boolean = true;
    for element in value.elements() {
        boolean &= match element {
            Value::Bool(_) => true,
            Value::Int(_) => false,
            Value::Var(var) => builder.instance.variables[*var].boolean,
            _ => return Err(Error::new(ErrorKind::Unsupported, NOT_OUTPUT)),
        };
    }
    let dimensions = if let Value::Array(elements) = &value { vec![(1, elements.len() as i64)] } else { Vec::new() };
    builder.instance.outputs.push(Output { name, value, boolean, dimensions });
    Ok(())
}

pub(super) fn solve(builder: &mut Builder, tree: &Tree, line: usize) -> Result<()> {
    let [method, objective, notes] = tree.fields(["method", "objective", "ann"])?;
    builder.instance.solve_line = line;
    for note in notes.map_or(Ok(&[][..]), Tree::list)? {
        let annotation = annotation(builder, note, 0)?;
        builder.instance.search.push(annotation);
    }
    let method = required(method, "method")?;
    let goal = match method.text()? {
        "satisfy" => return Ok(()),
        "minimize" => Goal::Minimize,
        "maximize" => Goal::Maximize,
        _ => return Err(method.unexpected("satisfy, minimize or maximize")),
    };
    let objective = literal(builder, required(objective, "objective")?)?;
    builder.set_objective(goal, objective)
}

fn required<'t, 'a>(field: Option<&'t Tree<'a>>, key: &str) -> Result<&'t Tree<'a>> {
    field.ok_or_else(|| missing(key))
}

/// The names of the annotations that have no arguments.
fn atoms<'t>(notes: Option<&'t Tree>) -> Result<impl Iterator<Item = &'t str>> {
    let notes = notes.map_or(Ok(&[][..]), Tree::list)?;
    Ok(notes.iter().filter_map(|note| if let Tree::Text(name) = note { Some(&**name) } else { None }))
}

/// A search annotation or one of its arguments.
fn annotation(builder: &mut Builder, tree: &Tree, depth: usize) -> Result<Value> {
    if depth > MAX_DEPTH {
        return Err(Error::new(ErrorKind::TooLarge, format!("annotations nest more than {MAX_DEPTH} deep")));
    }
    let (name, args) = match tree {
        Tree::List(elements) => (None, &elements[..]),
        Tree::Text(name) if !builder.is_defined(name) => (Some(&**name), &[][..]),
        Tree::Object(entries) if entries.iter().any(|(key, _)| key == "id") => {
            let [name, args, _] = tree.fields(["id", "args", "ann"])?;
            (Some(required(name, "id")?.text()?), required(args, "args")?.list()?)
        }
        _ => return literal(builder, tree),
    };
    builder.count_elements(args.len())?;
    let args: Vec<Value> = args.iter().map(|arg| annotation(builder, arg, depth + 1)).collect::<Result<_>>()?;
    Ok(match name {
        Some(name) => Value::Annotation(Arc::new(Annotation { name: name.to_owned(), args })),
        None => Value::Array(args.into()),
    })
}

fn literals(builder: &mut Builder, elements: &[Tree]) -> Result<Value> {
    builder.count_elements(elements.len())?;
    let mut values = Vec::with_capacity(elements.len());
    for element in elements {
        match literal(builder, element)? {
            Value::Array(_) => return Err(Error::invalid("arrays cannot nest")),
            value => values.push(value),
        }
    }
    Ok(Value::Array(values.into()))
}

fn literal(builder: &mut Builder, tree: &Tree) -> Result<Value> {
    builder.poll.step(1)?;
    Ok(match tree {
        Tree::Bool(truth) => Value::Bool(*truth),
        Tree::Int(int) => Value::Int(*int),
        Tree::Float(float) => Value::Float(*float),
        Tree::Text(name) => builder.find(name).and_then(|value| builder.count_use(&value).map(|()| value))?,
        Tree::Object(_) => match tree.fields(["set", "string"])? {
            [Some(set), None] if has_floats(set) => Value::Other,
            [Some(set), None] => Value::Set(ranges(set)?),
            [None, Some(string)] => string.text().map(|_| Value::Other)?,
            _ => return Err(Error::invalid(r#"expected one of the keys "set" and "string""#)),
        },
        Tree::Null | Tree::List(_) => return Err(tree.unexpected("a number, a Boolean, a name or a set")),
    })
}

fn has_floats(set: &Tree) -> bool {
    let mut ends = set.list().into_iter().flatten().flat_map(Tree::list).flatten();
    ends.any(|end| matches!(end, Tree::Float(_)))
}

/// A list of pairs `[low, high]`.
fn ranges(tree: &Tree) -> Result<Arc<IntSet>> {
    let end = |end: &Tree| match *end {
        Tree::Int(int) => Ok(int),
        Tree::Bool(truth) => Ok(truth.into()),
        _ => Err(end.unexpected("an integer of at most 64 bits")),
    };
    let pairs = tree.list()?.iter().map(|pair| match pair.list() {
        Ok([low, high]) => Ok((end(low)?, end(high)?)),
        _ => Err(pair.unexpected("a range [low, high]")),
    });
    Ok(Arc::new(IntSet::union(pairs.collect::<Result<_>>()?)))
}
