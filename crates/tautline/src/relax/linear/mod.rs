//! The linear relaxation as a propagator, with the `lp` feature.
//!
//! An interior-point solver finds multipliers for the model's linear rows, in floats. Rounded to integers they
//! add the rows up to one exact inequality, a [`Cut`](cut::Cut), and only that prunes. So a bad solve costs
//! strength, never a solution.

mod cut;
mod program;
mod propagator;
mod rows;
#[cfg(test)]
mod tests;

pub(crate) use self::propagator::Relaxation;
use crate::constraints::formula::Flat;
use crate::domain::{IntVar, Lit};
use crate::propagate::Engine;

/// Adds the relaxation to an engine at the root, whose model asks for it. A model that is too large to solve
/// often is relaxed without its logic, or not at all.
pub(crate) fn install(flat: &Flat, objective: Option<IntVar>, engine: &mut Engine) {
    let affordable = [true, false].into_iter().find_map(|with_logic| {
        let rows = rows::gather(flat, &engine.domains, with_logic);
        program::Program::new(rows, objective, &engine.domains)
    });
    if let Some(program) = affordable {
        let relaxation = Relaxation::new(program, engine.clock.signal().clone());
        engine.add_propagator(Box::new(relaxation), Lit::TRUE);
    }
}
