//! From an instance to an answer.

use tautline::prelude::*;
use tautline::{Stats, Stop};

use crate::{Answer, Compiled, Error, Instance, Method, Options};

/// The first of two phases ends after this many backtracks, or after this part of the time limit.
const FIRST_PHASE_BACKTRACKS: u64 = 10_000;
const FIRST_PHASE_PART: u32 = 4;

/// Finds a plan with the lowest highest frequency. The time limit covers building the model too.
pub fn solve<'a>(instance: &Instance, options: &Options, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
    let settings = settings.into().started();
    match Compiled::new(instance, options, 0, settings.get_limits()) {
        Ok(compiled) => compiled.solve(settings),
        Err(bottleneck) => {
            let (bound, stats) = (Some(bottleneck.bound), Stats::default());
            Ok(Answer { status: Status::Unknown, bound, plan: None, bottleneck, stats, history: Vec::new() })
        }
    }
}

impl Compiled {
    /// Solves the model as it is now.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
        match self.method {
            Method::TwoPhase => self.solve_in_two_phases(settings.into().started()),
            Method::Portfolio | Method::Complete => Ok(self.answer(&self.model.solve(settings)?)),
        }
    }

    fn solve_in_two_phases(&self, mut settings: Settings) -> Result<Answer, Error> {
        let branching_on = |choice| {
            let mut model = self.model.clone();
            model.strategy_mut().branch(Branch::on(&self.calls[..]).variable(choice));
            model
        };
        let limits = settings.get_limits().clone();
        let short =
            limits.time().map_or(limits.clone(), |time| limits.clone().with_time(time / FIRST_PHASE_PART).started());
        let mut model = branching_on(VarChoice::FirstFail);
        model.strategy_mut().exploration(Exploration::BoundedBacktracks(FIRST_PHASE_BACKTRACKS));
        let first = model.solve(settings.reborrow().limits(short))?;
        if !matches!(first.stopped_by(), Some(Stop::Time | Stop::Incomplete)) || limits.is_reached() {
            return Ok(self.answer(&first));
        }

        let mut model = branching_on(VarChoice::Degree);
        first.solution().into_iter().for_each(|best| model.hint_solution(best));
        let second = model.solve(settings.limits(limits.after(first.stats())))?;
        Ok(self.answer(&second).after(self.answer(&first)))
    }

    fn answer(&self, outcome: &Outcome) -> Answer {
        Answer {
            status: outcome.status(),
            bound: outcome.bound().filter(|_| self.model.minimized() == Some(self.highest())),
            plan: outcome.solution().map(|solution| self.plan(solution)),
            bottleneck: self.bottleneck.clone(),
            stats: *outcome.stats(),
            history: outcome.history().to_vec(),
        }
    }
}
