//! Local search with a constraint and a move of your own: a round of visits whose time only a simulation knows.

use tautline::prelude::*;
use tautline::{Assignment, Description, Error, Move, Propagator, Trial};

const VISITS: usize = 40;

/// `end` is when the last visit is over. Travel takes longer in the rush hour, so the time is no sum of distances.
#[derive(Clone)]
struct Round {
    order: Vec<IntVar>,
    end: IntVar,
}

impl Round {
    fn simulate(&self, values: &Assignment) -> i64 {
        let place = |visit: i64| [visit * 37 % 50, visit * visit * 11 % 47];
        let travel = |time: i64, leg: &[IntVar]| {
            let [from, to] = [leg[0], leg[1]].map(|visit| place(values.value(visit)));
            let minutes = (from[0] - to[0]).abs() + (from[1] - to[1]).abs();
            time + if (60..180).contains(&time) { 2 * minutes } else { minutes }
        };
        self.order.windows(2).fold(0, travel)
    }
}

impl Propagator for Round {
    fn scope(&self) -> Vec<IntVar> {
        [&self.order[..], &[self.end]].concat()
    }

    fn holds(&self, values: &Assignment) -> bool {
        values.value(self.end) == self.simulate(values)
    }

    // With these two, local search computes the end and searches only the order.
    fn describe(&self, description: &mut Description) {
        description.defines(self.end);
    }

    fn compute(&self, values: &Assignment) -> Option<i64> {
        Some(self.simulate(values))
    }
}

/// Turns a stretch of the order around, which changes only two legs.
#[derive(Clone)]
struct Reverse(Vec<IntVar>);

impl Move for Reverse {
    fn scope(&self) -> Vec<IntVar> {
        self.0.clone()
    }

    fn propose(&mut self, trial: &mut Trial) {
        let (a, b) = (trial.focus(), trial.random(self.0.len()));
        let stretch = &self.0[a.min(b)..=a.max(b)];
        let visits: Vec<i64> = stretch.iter().map(|&var| trial.value(var)).collect();
        stretch.iter().zip(visits.into_iter().rev()).for_each(|(&var, visit)| trial.set(var, visit));
    }
}

fn main() -> Result<(), Error> {
    let mut model = Model::new();
    let (order, end) = (model.int_vars(VISITS, 0..=VISITS as i64 - 1), model.int_var(0..=10_000));
    model.add(all_different(&order));
    model.add(Round { order: order.clone(), end });
    model.minimize(end);

    let (mut alone, mut with_move) = (model.clone(), model.clone());
    alone.strategy_mut().local_search(false);
    with_move.strategy_mut().local_move(Reverse(order));
    for (name, model) in
        [("the complete search alone", alone), ("with local search", model), ("and the move", with_move)]
    {
        let minutes = model.solve(Limits::none().with_work(50_000_000))?.objective();
        println!("{name}: {}", minutes.map_or("no round".to_owned(), |minutes| format!("{minutes} minutes")));
    }
    Ok(())
}
