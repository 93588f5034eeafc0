use std::sync::Arc;

use super::portfolio::{Presolving, Shared};
use super::searcher::{Budget, Role, Searcher, Verdict};
use super::settings::Callback;
use super::{Problem, Progress, Settings, Solution, Stated, Stats, Stop};
use crate::error::Error;
use crate::presolve::Presolve;
use crate::propagate::Halt;

/// With no more assignments than this, presolve would take longer than it can save.
const TINY_SPACE: u64 = 1 << 16;

/// The solutions of a model, each found when it is asked for. [`Model::solutions`](crate::Model::solutions) makes it.
///
/// No solution comes twice, and memory does not grow with their number. When the iterator ends,
/// [`is_complete`](Self::is_complete) tells whether those were all.
pub struct Solutions<'a> {
    /// `None` if a limit was reached while it was set up.
    searcher: Option<Searcher<'a>>,
    shared: Shared<'a>,
    on_solution: Callback<'a, Solution>,
    found: u64,
    complete: bool,
}

fn ignore(_: &Progress, _: Option<&Solution>) {}

impl<'a> Solutions<'a> {
    /// Solutions that differ only in `hidden` variables count as one.
    pub(crate) fn new(stated: Stated<'a>, hidden: Vec<bool>, settings: Settings<'a>) -> Self {
        let shared = Shared::new(settings.limits, None, &ignore);
        let searcher = Self::start(stated, hidden, &shared, settings.seed).map_err(|halt| shared.halt(halt)).ok();
        Self { searcher, shared, on_solution: settings.on_solution, found: 0, complete: false }
    }

    fn start(stated: Stated<'a>, hidden: Vec<bool>, shared: &Shared, seed: u64) -> Result<Searcher<'a>, Halt> {
        let problem = Arc::new(Problem::new(stated, &mut shared.clock())?);
        let search = |problem: &Arc<Problem<'a>>, hidden: Vec<bool>| {
            let mut searcher = Searcher::new(problem, Role::main(problem, seed), &mut shared.clock())?;
            searcher.decider.postpone(hidden);
            Ok::<_, Halt>(searcher)
        };
        let domains = &stated.flat.domains;
        let mut sizes = (1..domains.var_count()).map(|var| domains.size(domains.var(var)));
        let is_tiny =
            sizes.try_fold(1_u64, |all, size| all.checked_mul(size).filter(|&all| all <= TINY_SPACE)).is_some();
        if !Presolving::is_wanted(&problem) || is_tiny && stated.strategy.presolve == Presolve::Auto {
            return search(&problem, hidden);
        }
        match Presolving::presolve(&problem, Some(&hidden), shared) {
            Some((presolved, _)) => {
                let hidden = presolved.flat.hidden.clone();
                search(&Arc::new(presolved), hidden)
            }
            None => search(&problem, hidden),
        }
    }

    /// Whether it is proved that there are no more solutions.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Why the iterator ended early, if it did; an error if a propagator or brancher broke its contract.
    pub fn stopped_by(&self) -> Result<Option<Stop>, Error> {
        self.shared.ending()
    }

    /// Counts of the work so far.
    pub fn stats(&self) -> Stats {
        let before = self.shared.stats();
        let Some(Searcher { stats, engine, .. }) = &self.searcher else { return before };
        let (work, propagations) = (before.work + engine.clock.ticks, engine.propagations);
        Stats {
            seconds: before.seconds,
            solutions: self.found,
            work,
            propagations,
            presolve: before.presolve,
            ..*stats
        }
    }

    fn exhaust(&mut self) {
        self.complete = self.searcher.as_ref().is_some_and(|searcher| !searcher.has_cut);
        if self.complete { self.shared.end() } else { self.shared.stop(Stop::Incomplete) }
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        let budget = Budget { ticks: u64::MAX, conflicts: self.shared.conflicts_left() };
        while !self.shared.is_over() {
            let searcher = self.searcher.as_mut()?;
            match searcher.run(budget) {
                Ok(Verdict::Solution) => {
                    let solution = searcher.solution().map_err(|error| self.shared.fail(error)).ok()?;
                    self.found += 1;
                    if !searcher.skip_solution() {
                        self.exhaust();
                    } else if self.shared.limits.solutions == Some(self.found) {
                        self.shared.stop(Stop::Solutions);
                    }
                    self.on_solution.iter_mut().for_each(|callback| callback(&solution));
                    return Some(solution);
                }
                Ok(Verdict::Exhausted | Verdict::Refuted(_)) => self.exhaust(),
                Ok(Verdict::Paused) if searcher.decider.proposal.take().is_some() => {}
                Ok(Verdict::Paused) => self.shared.stop(Stop::Conflicts),
                Err(halt) => self.shared.halt(halt),
            }
        }
        None
    }
}
