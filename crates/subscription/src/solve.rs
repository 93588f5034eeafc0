//! From an instance to an answer.

use std::time::Duration;

use tautline::{Limits, Outcome, Progress, Settings, Solution, Stats, Status};

use crate::check::check_order;
use crate::selection::Selection;
use crate::{Compiled, Cycle, Error, Instance, Options, Plan};

/// Filling up the plan of a search that the time limit or a cancel has ended may take this long.
const FILLING_GRACE: Duration = Duration::from_millis(10);

/// What a search found.
#[derive(Clone, Debug)]
pub struct Answer {
    status: Status,
    plan: Option<(Plan, i64)>,
    bound: Option<i64>,
    conflict: Option<Cycle>,
    stats: Stats,
    history: Vec<Progress>,
}

impl Answer {
    /// There is no `outcome` if a limit was reached before there was a model.
    fn new(instance: &Instance, outcome: Option<&Outcome>, order: Option<Vec<usize>>) -> Self {
        // A plan that a limit cut short may keep precedences by luck, so it is weighed anew.
        let plan = order.and_then(|order| Some((Plan::of(instance, &order), check_order(instance, &order)?)));
        debug_assert!(
            plan.is_some() || outcome.and_then(Outcome::solution).is_none(),
            "a solution of the model is a valid plan"
        );
        let conflict = if plan.is_none() { Selection::required(instance).order().err() } else { None };
        let status = match outcome.map_or(Status::Unknown, Outcome::status) {
            Status::Unknown if plan.is_some() => Status::Feasible,
            Status::Unknown if conflict.is_some() => Status::Infeasible,
            status => status,
        };
        let (stats, history) =
            outcome.map(|outcome| (*outcome.stats(), outcome.history().to_vec())).unwrap_or_default();
        Self { status, plan, bound: outcome.and_then(Outcome::bound), conflict, stats, history }
    }

    /// What was found and what was proved about the model's objective, which is the weight unless you set another.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The best plan found.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref().map(|(plan, _)| plan)
    }

    /// The weight of the features and precedences that the plan keeps.
    pub fn objective(&self) -> Option<i64> {
        self.plan.as_ref().map(|&(_, weight)| weight)
    }

    /// A proved weight that no plan exceeds. A model with another objective proves none.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// The cycle among the required items, if that is why there is no plan.
    pub fn conflict(&self) -> Option<&Cycle> {
        self.conflict.as_ref()
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The model's objective and its bound over time.
    pub fn history(&self) -> &[Progress] {
        &self.history
    }
}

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
