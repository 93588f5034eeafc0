//! From an instance to an answer.

use std::time::Duration;

use tautline::{Limits, Outcome, Settings, Solution, Status};

use crate::selection::Selection;
use crate::{Answer, Compiled, Error, Instance, Options, Plan};

/// Filling up the plan of a search that the time limit or a cancel has ended may take this long.
const FILLING_GRACE: Duration = Duration::from_millis(10);

/// Finds the sequence that keeps every rule of the catalogue, every required item, and the greatest weight.
///
/// An item of weight 0 is kept if nothing stands in its way. The time limit covers building the model too. If a limit
/// ends the search, even at once, the best plan so far is filled up greedily, so there is a plan whenever one exists.
///
/// # Errors
/// If the engine refuses the model.
pub fn solve<'s>(instance: &Instance, options: &Options, settings: impl Into<Settings<'s>>) -> Result<Answer, Error> {
    let settings = settings.into().started();
    let limits = settings.get_limits().clone();
    let compiled = Compiled::new(instance, options.method, false, &limits);
    let outcome = compiled.as_ref().map(|compiled| compiled.model.solve(settings)).transpose()?;
    let is_optimal = outcome.as_ref().is_some_and(|outcome| outcome.status() == Status::Optimal);
    let selection = match compiled.as_ref().zip(outcome.as_ref().and_then(Outcome::solution)) {
        Some((compiled, solution)) => Some(compiled.selection(solution)),
        None => {
            let mut required = Selection::required(instance);
            required.order().is_ok().then_some(required)
        }
    };
    let order = selection.and_then(|mut selection| {
        let grace =
            if limits.is_reached() { Limits::none().with_time(FILLING_GRACE).started() } else { Limits::none() };
        selection.fill(|_, weight| if is_optimal { weight == 0 } else { !grace.is_reached() });
        selection.order().ok()
    });
    Ok(Answer::new(instance, outcome.as_ref(), order))
}

impl<'a> Compiled<'a> {
    /// Solves the model as it now is.
    ///
    /// # Errors
    /// If the engine refuses something that was added to the model.
    pub fn solve<'s>(&self, settings: impl Into<Settings<'s>>) -> Result<Answer, Error> {
        let outcome = self.model.solve(settings)?;
        let order = outcome.solution().and_then(|solution| self.order(solution));
        let answer = Answer::new(self.instance, Some(&outcome), order);
        Ok(Answer { bound: answer.bound.filter(|_| self.model.minimized() == Some(-self.weight())), ..answer })
    }

    /// The plan that a solution of this model stands for, such as one given to a callback.
    pub fn plan(&self, solution: &Solution) -> Option<Plan> {
        self.order(solution).map(|order| Plan::of(self.instance, &order))
    }

    pub(crate) fn selection(&self, solution: &Solution) -> Selection<'a> {
        Selection::new(self.instance, self.kept.iter().map(|&item| solution.get(item) == Some(1)).collect())
    }

    /// An order in which exactly those precedences hold whose variables are true.
    fn order(&self, solution: &Solution) -> Option<Vec<usize>> {
        let is_true = |item| solution.get(item) == Some(1);
        if let Some(positions) = self.positions() {
            let mut order: Vec<usize> = (0..positions.len()).filter(|&feature| is_true(self.kept[feature])).collect();
            order.sort_by_key(|&feature| solution.get(positions[feature]));
            return Some(order);
        }
        let reversed: Vec<bool> = self.reversed.iter().map(|&item| is_true(item)).collect();
        let kept = self.kept.iter().map(|&item| is_true(item)).collect();
        Selection::with_reversed(self.instance, kept, &reversed).order().ok()
    }
}
