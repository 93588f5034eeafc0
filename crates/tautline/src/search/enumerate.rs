use super::portfolio::Shared;
use super::searcher::{Budget, Role, Searcher, Verdict};
use super::settings::Callback;
use super::{Problem, Progress, Settings, Solution, Stats, Stop};
use crate::Error;
use crate::propagate::Halt;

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
    pub(crate) fn new(problem: &'a Problem, hidden: Vec<bool>, settings: Settings<'a>) -> Self {
        let shared = Shared::new(settings.limits, None, &ignore);
        let mut clock = shared.clock();
        let mut searcher = Searcher::new(problem, Role::main(problem, settings.seed), &mut clock).ok();
        match &mut searcher {
            Some(searcher) => searcher.decider.postpone(hidden),
            None => shared.halt(Halt::Interrupted),
        }
        Self { searcher, shared, on_solution: settings.on_solution, found: 0, complete: false }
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
        let seconds = self.shared.started.elapsed().as_secs_f64();
        let Some(Searcher { stats, engine, .. }) = &self.searcher else { return Stats { seconds, ..Stats::default() } };
        Stats { seconds, solutions: self.found, work: engine.clock.ticks, propagations: engine.propagations, ..*stats }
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
                    let solution = searcher.solution();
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
