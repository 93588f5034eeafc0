//! The several best solutions.

use super::Model;
use crate::constraints::any_of;
use crate::domain::IntVar;
use crate::error::Error;
use crate::search::{Settings, Solution, Stats, Status};

/// The result of [`Model::best_solutions`].
#[derive(Clone, Debug)]
pub struct Ranking {
    solutions: Vec<Solution>,
    is_proved: bool,
    stats: Stats,
}

impl Ranking {
    /// The best first.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// Whether no solution that was left out is better than one of these, and there are as many as were asked for or exist.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// Counts of the work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

impl Model {
    /// The `count` best solutions that differ in `vars`. Each is a search of its own, which may take half of the time and work
    /// that are left.
    pub fn best_solutions<'a>(
        &self,
        count: usize,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        settings: impl Into<Settings<'a>>,
    ) -> Result<Ranking, Error> {
        let (vars, mut model): (Vec<IntVar>, _) =
            (vars.into_iter().map(Into::into).collect(), self.with_soft_cost().into_owned());
        model.checked()?;
        vars.iter()
            .try_for_each(|&var| self.domains().check_view(var))
            .map_err(|fault| fault.at("the variables to rank"))?;
        let (mut settings, mut ranking) =
            (settings.into().started(), Ranking { solutions: Vec::new(), is_proved: true, stats: Stats::default() });
        let limits = settings.get_limits().clone();
        while ranking.solutions.len() < count {
            let left = limits.after(&ranking.stats);
            let outcome = model.solve(settings.reborrow().limits(if ranking.solutions.len() + 1 < count {
                left.part(0.5)
            } else {
                left
            }))?;
            ranking.stats += *outcome.stats();
            ranking.is_proved &= outcome.stopped_by().is_none();
            let Some(solution) = outcome.solution() else { break };
            model.add(any_of(vars.iter().map(|&var| var.ne(solution[var]))));
            if let Some(objective) = model.minimized().filter(|_| outcome.status() == Status::Optimal) {
                model.add(objective.ge(solution[objective]));
            }
            ranking.solutions.push(solution.clone());
        }
        let objectives = || model.objective.iter().chain(&model.later_objectives);
        ranking.solutions.sort_by_cached_key(|solution| objectives().map(|own| solution[own.var]).collect::<Vec<_>>());
        Ok(ranking)
    }
}
