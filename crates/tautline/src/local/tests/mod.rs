//! The general state against the models that it is made of.

#[path = "../../../tests/main/mixed/catalogue.rs"]
mod catalogue;
#[path = "../../../tests/main/mixed/draw.rs"]
mod draw;
mod shapes;

use std::sync::Arc;

use fastrand::Rng;

use self::draw::Draw;
use super::moves::Moves;
use super::state::State;
use super::{Driver, General, Invariants, Request};
use crate::clock::Clock;
use crate::domain::Assignment;
use crate::prelude::*;

fn invariants(model: &Model) -> Option<Arc<Invariants>> {
    let (flat, objective) = (&model.flat, model.objective.map(|objective| objective.var));
    let request = Request { flat, domains: flat.domains.clone(), objective, searched: &[], is_wanted: &|_| true };
    Invariants::new(request, &mut Clock::default()).map(Arc::new)
}

fn lowest(model: &Model) -> Vec<i64> {
    (0..model.domains().var_count()).map(|var| model.domains().lb(model.domains().var(var))).collect()
}

/// The best objective of a solution with these values.
fn completed(model: &Model, values: &[(IntVar, i64)]) -> Option<i64> {
    let mut model = model.clone();
    values.iter().for_each(|&(var, value)| model.add(var.eq(value)));
    model.strategy_mut().local_search(false);
    model.solve(Limits::none()).unwrap().objective()
}

/// Makes random moves, keeps some, and checks each state against one computed afresh and against the model.
fn walk(model: &Model, seed: u64, moves_to_make: usize) {
    let (clock, rng) = (&mut Clock::default(), &mut Rng::with_seed(seed));
    let Some(invariants) = invariants(model) else { return };
    let [mut state, mut fresh] = [(); 2].map(|()| State::new(&invariants, |_| true, true, clock).unwrap());
    let mut moves = Moves::new(&state, Vec::new(), |_| true, clock).unwrap();
    assert!(moves.start(&mut state, &Assignment::of_values(&lowest(model)), rng));
    let mut checked = 0;
    for _ in 0..moves_to_make {
        let lack = rng.choice(state.violated()).map(|&node| state.lack(node as usize)).filter(|_| rng.bool());
        let wish = lack.map_or_else(|| moves.any_wish(&state, rng), Some).and_then(|lit| state.trace(lit, rng));
        let before = state.penalty();
        if !wish.is_some_and(|wish| moves.propose(&mut state, wish, f64::INFINITY, rng)) {
            continue;
        }
        let change = state.evaluate();
        let is_kept = change <= 0.0 || change.is_finite() && rng.u8(..4) == 0;
        if is_kept {
            state.keep()
        } else {
            state.take_back()
        }
        assert_eq!(state.penalty(), before + if is_kept { change } else { 0.0 }, "seed {seed}");
        fresh.values_mut().copy_from_slice(state.values());
        assert!(fresh.compute_all());
        assert_eq!((fresh.values(), fresh.penalty()), (state.values(), state.penalty()), "seed {seed}");
        if state.violated().is_empty() && checked < 4 && rng.u8(..8) == 0 {
            // The objective's own lower bound is left out.
            let least = model.objective.map(|objective| model.domains().lb(objective.var));
            assert_eq!(
                completed(model, &state.solution(state.values())),
                least.max(Some(state.objective())),
                "seed {seed}"
            );
            checked += 1;
        }
    }
}

/// The objective of the best solution that the drivers alone find, in so many steps each.
fn search(model: &Model, drivers: &[Driver], steps: u32) -> Option<i64> {
    let mut search = General::new(&invariants(model)?, Vec::new(), 1, &mut Clock::default())?;
    let (start, mut best) = (lowest(model), None);
    for (run, &driver) in drivers.iter().enumerate() {
        assert!(search.start(driver, Some(Assignment::of_values(&start)).filter(|_| run == 0).as_ref()));
        (0..=steps).all(|step| search.advance(f64::from(step) / f64::from(steps)));
        best = search.take_found().map(|values| completed(model, &values).expect("it is a solution")).or(best);
    }
    best
}

/// A model with a solution, of constraints from the whole catalogue.
fn mixed(seed: u64) -> Model {
    let mut draw = Draw::new(seed);
    let pick = |_| {
        let values = draw.variable();
        values[draw.rng.usize(..values.len())]
    };
    let planted: Vec<i64> = (0..3 + seed % 6).map(pick).collect();
    for _ in 0..6 {
        let rule = draw.rule(2);
        if rule.holds(&planted) {
            draw.model.add(rule.constraint);
        }
    }
    let objective = draw.objective();
    draw.model.minimize(objective.value(&planted).map_or(draw.vars[0].into(), |_| objective.expr));
    draw.model
}

#[test]
fn every_state_is_the_one_that_its_inputs_give_and_a_valid_one_is_a_solution() {
    (0..2000).chain([7657]).for_each(|seed| walk(&mixed(seed), seed, 150));
}

#[test]
fn the_drivers_alone_find_nearly_every_optimum() {
    let (mut searched, mut optimal) = (0, 0);
    for model in (0..300).map(mixed) {
        if invariants(&model).is_some_and(|own| own.nodes.len() > 3) {
            let found = search(&model, &[Driver::Weighting, Driver::Annealing], 1500);
            (searched, optimal) = (searched + 1, optimal + usize::from(found == completed(&model, &[])));
        }
    }
    assert!(searched > 250 && 10 * optimal > 9 * searched, "{optimal} of {searched}");
}
