//! From a FlatZinc instance to a model.
//!
//! FlatZinc names every subexpression, and the engine needs few of those names. So constraints are first brought to a few
//! forms (`predicates`), a Boolean and its integer become one variable (`switches`), Booleans that stand for `x ≤ 3` or `x = 3`
//! become literals (`definitions`), reified constraints lose the half that they do not need (`polarity`), and only what is
//! left is posted (`post`).

mod arguments;
mod definitions;
mod globals;
mod item;
mod polarity;
mod post;
mod predicates;
mod search;
mod sets;
mod switches;
mod unbounded;
mod variables;

use tautline::{IntVar, Model, Strength};
use tautline_io::{Error, ErrorKind, Result};

use self::arguments::Operand;
use self::item::Body;
use self::search::Search;
use self::switches::Switches;
pub(crate) use self::unbounded::Unbounded;
use self::variables::Target;
use crate::poll::Poll;
use crate::syntax::{Goal, Instance, Value};

pub(crate) struct Translation<'a> {
    pub model: Model,
    /// The variables of each of the instance's outputs.
    pub outputs: Vec<Vec<IntVar>>,
    /// What tells solutions apart: the outputs, the modeller's other variables and those of the search.
    pub visible: Vec<IntVar>,
    pub warnings: Vec<String>,
    /// Only if there are variables that nothing keeps within the engine's range.
    pub unbounded: Option<Unbounded<'a>>,
}

pub(crate) fn translate<'a>(instance: &'a Instance, free_search: bool, poll: &Poll) -> Result<Translation<'a>> {
    let mut items = predicates::items(instance, poll)?;
    let unbounded = Unbounded::find(instance, &items, poll)?;
    let switches = Switches::simplify(instance, &mut items, poll)?;
    polarity::halve(instance, &switches, &mut items, poll)?;
    let definitions = definitions::find(&switches, &mut items, poll)?;
    let mut target = Target::new(instance, switches, &definitions, poll)?;
    for (index, item) in items.into_iter().enumerate() {
        // The engine can spend far more on a global, or on a table for an equality, than its size tells.
        let costly = matches!(item.body, Body::Global(_)) || item.call.strength == Strength::Domain;
        poll.step(item.size.saturating_mul(if costly { 64 } else { 1 }))?;
        target
            .post(instance, &item)
            .and_then(|()| fault(&target.model))
            .map_err(|error| instance.at_constraint(index, error))?;
    }

    let mut int = |value: &Value| target.operand(Operand::of(value).unwrap_or(Operand::Constant(0)));
    let outputs = instance.outputs.iter().map(|output| poll.collect(output.value.elements().iter().map(&mut int)));
    let outputs: Vec<Vec<IntVar>> = outputs.collect::<Result<_>>()?;
    if let Goal::Minimize(objective) | Goal::Maximize(objective) = &instance.goal {
        let objective = int(objective);
        match instance.goal {
            Goal::Maximize(_) => target.model.maximize(objective),
            _ => target.model.minimize(objective),
        }
    }
    let mut search =
        Search { target: &mut target, poll, free: free_search, decisions: Vec::new(), warnings: Vec::new() };
    instance.search.iter().for_each(|annotation| search.follow(annotation));
    let Search { warnings, decisions, .. } = search;
    fault(&target.model).map_err(|error| error.at_line(instance.solve_line))?;

    let own = instance.variables.iter().enumerate().filter(|(_, variable)| !variable.introduced);
    let mut visible: Vec<IntVar> =
        poll.collect(own.filter_map(|(var, _)| target.existing(var)).chain(outputs.iter().flatten().copied()))?;
    if decisions.is_empty() {
        target.model.strategy_mut().neighborhood(&visible);
    }
    visible.extend(decisions);
    Ok(Translation { model: target.model, outputs, visible, warnings, unbounded })
}

/// The model's first fault, without its place in this crate's source.
fn fault(model: &Model) -> Result<()> {
    match model.error() {
        None => Ok(()),
        Some(tautline::Error::Range { .. }) => Err(out_of_range()),
        Some(tautline::Error::Invalid { cause, .. }) => Err(Error::invalid(cause)),
        Some(other) => Err(Error::invalid(other.to_string())),
    }
}

fn out_of_range() -> Error {
    Error::new(ErrorKind::TooLarge, "a value can leave the supported range, -2^60 to 2^60")
}
