//! Simplifies a model by the descriptions of its constraints, and finds its structure.
//!
//! Variables keep their numbers. One that is eliminated is fixed to any value, and [`Postsolve`] gives it the right one.
//!
//! | files | job |
//! |---|---|
//! | `state`, `posted`, `described`, `postsolve` | the model in hand, and the way back |
//! | `simplify`, `duplicates`, `aliases`, `equations`, `probing`, `counting`, `cliques` | rules that keep every solution |
//! | `dual`, `components`, `orders`, `pairs`, `symmetry` | rules that keep some best solution |
//! | `objective`, `block`, `encoding` | what those share |
//! | `structure` | what the choice of subsolvers goes by |

mod aliases;
mod block;
mod cliques;
mod components;
mod counting;
mod described;
mod dual;
mod duplicates;
mod encoding;
mod equations;
mod objective;
mod orders;
mod pairs;
mod posted;
mod postsolve;
mod probing;
mod reductions;
mod simplify;
mod state;
mod structure;
mod symmetry;
#[cfg(test)]
mod tests;

pub(crate) use objective::Objective;
pub(crate) use postsolve::Postsolve;
pub use reductions::Reductions;
pub(crate) use structure::{Distances, Gap, Measure, Structure};

use self::simplify::Bounds;
use self::state::{Abort, State, Step};
use crate::clock::{Clock, Interrupted, free_aside};
use crate::constraints::formula::Flat;
use crate::domain::{IntVar, Lit};

/// Whether a model is presolved: see [`Strategy::presolve`](crate::Strategy::presolve).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presolve {
    /// Once the search has shown that the model is not trivial, if the limits leave time for it. A search without
    /// learning is not presolved.
    #[default]
    Auto,
    /// Before any search.
    Always,
    /// Never.
    Off,
}

/// Reading a model and writing it again take about this many ticks for each part of its [size](Flat::size).
pub(crate) const TICKS_PER_SIZE: u64 = 30;
/// Simplification is repeated at most this often.
const MOST_ROUNDS: usize = 8;

type Rule = fn(&mut State) -> Step;

/// A model, and what presolve must leave as it is.
pub(crate) struct Request<'a> {
    pub flat: &'a Flat,
    /// What is minimised.
    pub objective: Option<IntVar>,
    /// For each variable, whether solutions that differ only in such count as one.
    pub hidden: &'a [bool],
    /// For each variable, whether the strategy needs it.
    pub named: Vec<bool>,
    /// Whether there is a brancher, which may ask for a constraint of the user's.
    pub has_branchers: bool,
    pub keeps_all_solutions: bool,
    /// No rule starts after this many ticks.
    pub budget: u64,
}

/// A model with the same best objective, or with the same solutions if those were asked for.
pub(crate) struct Presolved {
    pub flat: Flat,
    pub postsolve: Postsolve,
    /// Switches on constraints that leave out symmetric solutions.
    pub symmetry_switch: Option<Lit>,
}

/// `None` if there is nothing to gain. What was done is added to `reductions`.
pub(crate) fn presolve(
    request: Request,
    clock: &mut Clock,
    reductions: &mut Reductions,
) -> Result<Option<Presolved>, Interrupted> {
    presolve_by(request, clock, reductions, apply_rules)
}

fn presolve_by(
    request: Request,
    clock: &mut Clock,
    reductions: &mut Reductions,
    rules: impl FnOnce(&mut State) -> Step,
) -> Result<Option<Presolved>, Interrupted> {
    let original = request.flat;
    let mut state = State::new(request, clock)?;
    let result = state.load(original).and_then(|()| rules(&mut state));
    let presolved = match result {
        Err(Abort::Interrupted) => {
            free_aside(state.constraints.len(), || state.constraints);
            return Err(Interrupted);
        }
        Err(Abort::OutOfRange) => None,
        Err(Abort::Infeasible) => {
            let mut flat = Flat::over(original.domains.copy(state.clock)?, original.hidden.clone());
            flat.infeasible = true;
            Some(Presolved { flat, postsolve: Postsolve::default(), symmetry_switch: None })
        }
        Ok(()) | Err(Abort::OverBudget) if state.reductions == Reductions::default() => None,
        Ok(()) | Err(Abort::OverBudget) => state.finish()?,
    };
    if presolved.is_some() {
        *reductions += state.reductions;
    }
    Ok(presolved)
}

fn apply_rules(state: &mut State) -> Step {
    // Places in an order are recognised by their equal domains, so integer bounds wait until after that.
    settle(state, Bounds::Keep)?;
    state.attempt(100, orders::recover)?;
    settle(state, Bounds::Tighten)?;
    let rules: [(u64, Rule); 7] = [
        (20, equations::solve),
        (400, pairs::recover),
        (30, cliques::recover),
        (30, counting::check),
        (60, probing::probe),
        (40, probing::probe_values),
        (30, components::solve),
    ];
    for (effort, rule) in rules {
        let before = state.reductions;
        state.attempt(effort, rule)?;
        if state.reductions != before {
            settle(state, Bounds::Tighten)?;
        }
    }
    state.attempt(30, symmetry::break_symmetries)
}

/// Repeats the cheap rules while they find enough to be worth another pass.
fn settle(state: &mut State, bounds: Bounds) -> Step {
    for _ in 0..MOST_ROUNDS {
        let before = state.progress();
        state.check_budget()?;
        simplify::simplify(state, bounds)?;
        duplicates::merge(state)?;
        dual::reduce(state, bounds)?;
        aliases::substitute(state)?;
        if state.progress() - before <= state.constraints.len() as u64 / 200 {
            if state.progress() > before {
                simplify::simplify(state, bounds)?;
            }
            return Ok(());
        }
    }
    simplify::simplify(state, bounds)
}
