//! A search that outlives one statement of its model, and follows the model as it grows.

use std::sync::Arc;

use super::{Path, Searcher};
use crate::domain::{Assignment, Domains, IntVar, Lit};
use crate::propagate::Halt;
use crate::search::{Problem, Solution};

/// Each round of a repair reads the whole model, so a few cost as much as a descent.
const REPAIR_ROUNDS: usize = 5;

/// How much of a model a search has loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::search) struct Extent {
    pub clauses: usize,
    pub propagators: usize,
}

impl Searcher<'_> {
    /// The same search, on a statement of its model that lives for another time.
    pub fn bound_to(self, problem: Arc<Problem<'_>>) -> Searcher<'_> {
        Searcher {
            problem,
            engine: self.engine,
            decider: self.decider,
            stats: self.stats,
            exploration: self.exploration,
            has_cut: self.has_cut,
            exports: self.exports,
            role: self.role,
            frames: self.frames,
            floor: self.floor,
            assumptions: self.assumptions,
            cutoff: self.cutoff,
            refuted: self.refuted,
            root_probed: self.root_probed,
            in_neighborhood: self.in_neighborhood,
            restarts: self.restarts,
            next_restart: self.next_restart,
            alternation: self.alternation,
            inprocessing: self.inprocessing,
            backtracks: self.backtracks,
        }
    }

    /// Loads what the model has gained, with the `units` that have narrowed its domains.
    pub fn catch_up(&mut self, loaded: &mut Extent, units: &[Lit]) {
        let problem = Arc::clone(&self.problem);
        let (flat, known) = (&problem.flat, self.engine.domains.var_count());
        self.backtrack(0);
        for var in (known..flat.domains.var_count()).map(|var| flat.domains.var(var)) {
            self.engine.domains.add_var_like(&flat.domains, var, var.owner);
            self.decider.add_variable();
        }
        self.engine.reserve(flat.propagators().len() - loaded.propagators);
        for clause in units.chunks(1).chain(flat.clauses_from(loaded.clauses).inspect(|_| loaded.clauses += 1)) {
            self.refuted = self.refuted || self.engine.add_clause(clause, false).is_err();
        }
        for (propagator, guard) in flat.propagators().skip(loaded.propagators).filter(|_| !self.refuted) {
            self.engine.add_propagator(propagator.clone_box(), guard);
        }
        loaded.propagators = flat.propagators().len();
    }

    /// Keeps the values of the best solution where the assumptions allow them, and decides only the variables of the
    /// constraints that this breaks. That saves a descent through a large model after a small change.
    pub fn repair_best(&mut self) -> Result<Option<Solution>, Halt> {
        let (problem, mut path) = (Arc::clone(&self.problem), Path::default());
        let Some(old) = self.decider.best.clone().filter(|_| self.role.learning) else { return Ok(None) };
        let (flat, count) = (&problem.flat, problem.flat.domains.var_count());
        let nearest = |domains: &Domains, index: usize| {
            let var = IntVar::plain(index, 0);
            let value = old.raw_values().get(index).map_or(domains.lb(var), |&value| value.min(domains.ub(var)));
            if domains.contains(var, value) { value } else { domains.lb(var) }
        };
        path.decisions.clone_from(&self.assumptions);
        if !self.descend(&path)? {
            return Ok(None);
        }
        for _ in 0..REPAIR_ROUNDS {
            self.engine.clock.ticks += flat.size();
            let values: Vec<i64> = (0..count).map(|index| nearest(&self.engine.domains, index)).collect();
            let vars: Vec<IntVar> =
                flat.violations(&Assignment::of_values(&values)).flatten().take(count / 8 + 1).collect();
            if vars.is_empty() {
                return Ok(Some(problem.solution(values, &mut self.engine.clock.ticks)?));
            } else if vars.len() > count / 8 {
                break;
            }
            for index in vars.into_iter().map(IntVar::index) {
                if !self.engine.domains.is_fixed(IntVar::plain(index, 0)) {
                    path.decisions.push(Lit::equal(index, nearest(&self.engine.domains, index)));
                    if !self.descend(&path)? {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(None)
    }
}
