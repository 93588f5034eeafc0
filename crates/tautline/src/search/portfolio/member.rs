//! A complete search that keeps in step with the rest of its portfolio.

use std::mem;
use std::sync::Arc;

use super::{Shared, Team};
use crate::clock::Clock;
use crate::domain::Lit;
use crate::propagate::Halt;
use crate::search::searcher::{Budget, Role, Searcher, Verdict};
use crate::search::{Problem, Solution, Stats};

pub(in crate::search) struct Member<'a> {
    pub searcher: Searcher<'a>,
    shared: &'a Shared<'a>,
    /// Its seed, which is its own.
    id: u64,
    clauses_seen: usize,
    /// It is interrupted after so many ticks, whatever the limits of the run.
    most_ticks: u64,
    reported: Stats,
}

impl<'a> Member<'a> {
    pub fn new(team: &Team<'a>, role: Role) -> Result<Self, Halt> {
        Ok(Self {
            most_ticks: team.most_ticks,
            ..Self::with_clock(&team.problem, team.shared, role, team.shared.clock())?
        })
    }

    pub fn with_clock(
        problem: &Arc<Problem<'a>>,
        shared: &'a Shared<'a>,
        role: Role,
        mut clock: Clock,
    ) -> Result<Self, Halt> {
        let searcher = Searcher::new(problem, role, &mut clock).inspect_err(|_| shared.add_work(clock.ticks))?;
        let mut member =
            Self { searcher, shared, id: role.seed, clauses_seen: 0, most_ticks: u64::MAX, reported: Stats::default() };
        member.report();
        Ok(member)
    }

    /// A search that has run before goes on under the limits of `shared`.
    pub fn resuming(mut searcher: Searcher<'a>, shared: &'a Shared<'a>) -> Self {
        searcher.engine.clock = shared.clock();
        let reported = Stats { work: 0, propagations: searcher.engine.propagations, ..searcher.stats };
        Self { searcher, shared, id: 0, clauses_seen: 0, most_ticks: u64::MAX, reported }
    }

    /// Takes the best solution as the one to beat, and says whether it is new.
    pub fn follow_best(&mut self) -> bool {
        let known = self.searcher.decider.best.as_ref().map(Solution::objective);
        let best = self.shared.best().filter(|best| known != Some(best.objective()));
        best.map(|best| self.searcher.improve_on(best)).is_some()
    }

    /// Trades short clauses with the other searches, which returns this one to the root if there are any.
    pub fn trade_clauses(&mut self) {
        if self.searcher.engine.learning {
            let fresh = self.searcher.exports.get_or_insert_default();
            for clause in
                self.shared.exchange(self.id, self.searcher.problem.is_presolved(), fresh, &mut self.clauses_seen)
            {
                self.searcher.add_clause(&clause);
            }
        }
    }

    /// Sets the clock to stop at the run's limit on work.
    pub fn keep_limits(&mut self) {
        let limit = self.reported.work.saturating_add(self.shared.work_left()).min(self.most_ticks);
        self.searcher.engine.clock.set_limit(limit);
    }

    /// Searches for at most so many more ticks and conflicts, and within the limits of the whole run.
    pub fn run(&mut self, ticks: u64, conflicts: u64) -> Result<Verdict, Halt> {
        self.keep_limits();
        let budget = Budget {
            ticks: self.ticks().saturating_add(ticks),
            conflicts: self.searcher.stats.conflicts.saturating_add(conflicts.min(self.shared.conflicts_left())),
        };
        let verdict = self.searcher.run(budget);
        self.report();
        verdict
    }

    /// As [`Searcher::repair_best`], within the limits of the whole run.
    pub fn repair_best(&mut self) -> Result<Option<Solution>, Halt> {
        self.keep_limits();
        let repaired = self.searcher.repair_best();
        self.report();
        repaired
    }

    /// Looks for a better solution that has these literals, for so many conflicts, and publishes it.
    pub fn complete(&mut self, lits: Vec<Lit>, conflicts: u64) -> Result<Option<Solution>, Halt> {
        let searcher = &mut self.searcher;
        // Steering towards the best solution would keep its costs where this one could have lower ones.
        searcher.decider.guided = false;
        let budget = Budget { ticks: u64::MAX, conflicts: searcher.stats.conflicts + conflicts };
        let found = searcher.enter_neighborhood(lits, false)? && matches!(searcher.run(budget)?, Verdict::Solution);
        let solution = if found { self.publish_solution() } else { None };
        self.searcher.leave_neighborhood();
        Ok(solution)
    }

    /// Adds the counts since the last report to the totals.
    pub fn report(&mut self) {
        let Searcher { stats, engine, .. } = &self.searcher;
        let now = Stats { work: engine.clock.ticks, propagations: engine.propagations, ..*stats };
        let before = mem::replace(&mut self.reported, now);
        self.shared.add_stats(&Stats {
            nodes: now.nodes - before.nodes,
            conflicts: now.conflicts - before.conflicts,
            restarts: now.restarts - before.restarts,
            propagations: now.propagations - before.propagations,
            work: now.work - before.work,
            ..now
        });
    }

    pub fn ticks(&self) -> u64 {
        self.searcher.engine.clock.ticks
    }

    /// Records the solution that the search stands on.
    pub fn publish_solution(&mut self) -> Option<Solution> {
        let solution = self.searcher.solution().map_err(|error| self.shared.fail(error)).ok()?;
        let improved = self.shared.record(&solution);
        self.follow_best();
        improved.then_some(solution)
    }

    /// Publishes the objective's bound at the root, and says whether that is news.
    pub fn publish_bound(&self) -> bool {
        let objective = self.searcher.problem.objective();
        objective.is_some_and(|objective| self.shared.raise_bound(self.searcher.engine.domains.root_lb(objective.var)))
    }
}
