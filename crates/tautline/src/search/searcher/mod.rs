//! The complete search: one loop for clause learning and for depth-first search.
//!
//! A level is *closed* if its decision has no alternative left. Below the highest closed level, the floor, the search
//! backtracks in order and flips decisions; above it, it learns and jumps. With learning off every level counts as below.
//! So enumeration needs no blocking clauses, and a neighbourhood is one closed level.

mod growth;
mod path;

use std::sync::Arc;

pub(super) use self::growth::Extent;
pub(super) use self::path::Path;
use super::decide::Decider;
use super::paced_lp::{PacedLp, Use};
use super::{Exploration, Problem, Restarts, Solution, Stats};
use crate::clock::{Clock, Interrupted};
use crate::domain::{Cause, Failure, Lit};
use crate::error::Error;
use crate::learn::LearnedClause;
use crate::propagate::{Engine, Halt};
use crate::relax::linear::Lp;

const FIRST_REDUCTION: usize = 4000;
const REDUCTION_GROWTH: usize = 400;
/// Learned clauses are shared with other searches up to this length and glue.
const SHARED_LENGTH: usize = 8;
const SHARED_GLUE: u32 = 2;

/// About the most work that entering a neighbourhood spends on each literal.
const TICKS_PER_KEPT_LITERAL: u64 = 2000;

/// How one search differs from the others of a portfolio.
#[derive(Clone, Copy)]
pub(super) struct Role {
    pub learning: bool,
    /// Whether it follows the strategy's branchers, exploration, singleton consistency and relaxation.
    pub follows_strategy: bool,
    pub enforces_named: bool,
    /// Whether it leaves out symmetric solutions, which a search near a given one must not.
    pub breaks_symmetry: bool,
    pub seed: u64,
}

impl Role {
    /// The search that the strategy describes.
    pub fn main(problem: &Problem, seed: u64) -> Self {
        Self {
            learning: problem.strategy().learns(),
            follows_strategy: true,
            enforces_named: true,
            breaks_symmetry: true,
            seed,
        }
    }

    /// The engine's own search.
    pub fn free(seed: u64) -> Self {
        Self { learning: true, follows_strategy: false, enforces_named: true, breaks_symmetry: true, seed }
    }
}

#[derive(Debug)]
pub(super) enum Verdict {
    /// All variables are fixed to a solution.
    Solution,
    /// No solution is left, of those better than the cutoff and within the neighbourhood.
    Exhausted,
    /// No solution has all these assumptions.
    Refuted(Vec<Lit>),
    /// The budget is spent, or a brancher has a proposal.
    Paused,
}

/// The counts at which [`Searcher::run`] pauses.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub ticks: u64,
    pub conflicts: u64,
}

#[derive(Clone, Copy)]
struct Frame {
    decision: Lit,
    closed: bool,
    /// The decisions on the path so far, and how many of them are second branches.
    depth: u32,
    discrepancies: u32,
}

pub(super) struct Searcher<'a> {
    pub problem: Arc<Problem<'a>>,
    pub engine: Engine,
    pub decider: Decider,
    pub stats: Stats,
    pub exploration: Exploration,
    /// Whether `exploration` has cut a branch off.
    pub has_cut: bool,
    /// The short clauses learned since somebody last took them, if anybody does.
    pub exports: Option<Vec<Vec<Lit>>>,
    role: Role,
    frames: Vec<Frame>,
    floor: usize,
    assumptions: Vec<Lit>,
    /// What a solution must satisfy to beat the best.
    cutoff: Lit,
    /// The root is inconsistent.
    refuted: bool,
    root_probed: bool,
    in_neighborhood: bool,
    restarts: Restarts,
    next_restart: u64,
    next_reduction: usize,
    reductions: usize,
    backtracks: u64,
}

impl<'a> Searcher<'a> {
    /// It takes the clock, unless it is interrupted.
    pub fn new(problem: &Arc<Problem<'a>>, role: Role, clock: &mut Clock) -> Result<Self, Interrupted> {
        let strategy = problem.strategy();
        let (mut engine, consistent) = problem.flat.engine(role.learning, role.enforces_named, clock)?;
        let symmetry = problem.symmetry_switch.map(|switch| if role.breaks_symmetry { switch } else { !switch });
        let consistent = consistent && symmetry.is_none_or(|lit| engine.domains.post(lit, Cause::Axiom).is_ok());
        let branchers = if role.follows_strategy { strategy.branchers.clone() } else { Vec::new() };
        let decider = Decider::new(problem, &mut engine.domains, branchers, role.seed);
        let restarts = match strategy.restarts {
            _ if !role.learning => Restarts::Never,
            _ if !role.follows_strategy => Restarts::Auto,
            Restarts::Auto if strategy.is_fixed() => Restarts::Never,
            chosen => chosen,
        };
        Ok(Self {
            problem: Arc::clone(problem),
            engine,
            decider,
            stats: Stats::default(),
            exploration: if role.follows_strategy && !role.learning {
                strategy.exploration
            } else {
                Exploration::Complete
            },
            has_cut: false,
            exports: None,
            role,
            frames: Vec::new(),
            floor: 0,
            assumptions: Vec::new(),
            cutoff: Lit::TRUE,
            refuted: !consistent,
            root_probed: !role.follows_strategy,
            in_neighborhood: false,
            restarts,
            next_restart: restarts.interval(0),
            next_reduction: FIRST_REDUCTION,
            reductions: 0,
            backtracks: 0,
        })
    }

    /// Searches on. A conflict never escapes as a [`Halt`].
    pub fn run(&mut self, budget: Budget) -> Result<Verdict, Halt> {
        loop {
            if self.refuted {
                return Ok(Verdict::Exhausted);
            }
            if self.stats.conflicts >= budget.conflicts || self.decider.proposal.is_some() {
                return Ok(Verdict::Paused);
            }
            let failure = match self.propagate() {
                Err(Halt::Conflict(failure)) => failure,
                Err(halt) => return Err(halt),
                Ok(()) if self.engine.clock.ticks >= budget.ticks => return Ok(Verdict::Paused),
                Ok(()) if self.stats.conflicts >= self.next_restart => {
                    self.restart();
                    continue;
                }
                Ok(()) if self.frames.len() < self.assumptions.len() => match self.assume_next()? {
                    Some(core) => return Ok(Verdict::Refuted(core)),
                    None => continue,
                },
                Ok(()) => match self.decider.next(&mut self.engine, self.stats.conflicts)? {
                    Some(decision) => {
                        self.stats.nodes += 1;
                        self.open(decision, false);
                        continue;
                    }
                    None => match self.violation() {
                        Some(failure) => failure,
                        None => return Ok(Verdict::Solution),
                    },
                },
            };
            if !self.recover(failure)? {
                let assumed = !self.refuted && !self.role.learning && !self.assumptions.is_empty();
                return Ok(if assumed { Verdict::Refuted(self.assumptions.clone()) } else { Verdict::Exhausted });
            }
        }
    }

    fn propagate(&mut self) -> Result<(), Halt> {
        self.engine.domains.post(self.cutoff, Cause::Axiom)?;
        self.engine.propagate()?;
        let strategy = self.problem.strategy();
        if !std::mem::replace(&mut self.root_probed, true) {
            self.prepare_root()?;
        }
        if let Some((vars, strength)) = strategy.singleton_at_nodes.as_ref().filter(|_| self.role.follows_strategy) {
            self.engine.make_singleton_consistent(vars, *strength)?;
        }
        self.decider.relaxation.as_mut().map_or(Ok(()), |relaxation| relaxation.propagate(&mut self.engine))
    }

    /// What the strategy asks for before the search.
    fn prepare_root(&mut self) -> Result<(), Halt> {
        let (problem, strategy) = (&self.problem, self.problem.strategy());
        if let Some((vars, strength)) = &strategy.singleton_at_root {
            self.engine.make_singleton_consistent(vars, *strength)?;
        }
        if strategy.linear_relaxation == Some(true) {
            let objective = problem.objective().map(|objective| objective.var);
            let asked: Vec<_> = strategy.branchers.iter().flat_map(|brancher| brancher.scope()).collect();
            if let Some(lp) = Lp::new(&problem.flat, objective, &asked, &mut self.engine)? {
                self.decider
                    .relaxation
                    .insert(Box::new(PacedLp::new(lp, Use::Pruning)))
                    .strengthen(&mut self.engine)?;
            }
        }
        Ok(())
    }

    /// Takes a copy of another search's linear relaxation, if the root allows what that takes for granted.
    pub fn copy_relaxation(&mut self, lp: &Lp) -> Result<Option<Lp>, Halt> {
        self.decider.relaxation = None;
        match self.settle_root()?.then(|| lp.copy_for(&mut self.engine)).transpose() {
            Err(Halt::Conflict(_)) => {
                self.refuted = true;
                Ok(None)
            }
            copy => copy,
        }
    }

    /// Propagates at the root, and says whether that is consistent.
    pub fn settle_root(&mut self) -> Result<bool, Halt> {
        self.backtrack(0);
        if !self.refuted {
            match self.propagate() {
                Err(Halt::Conflict(_)) => self.refuted = true,
                other => other?,
            }
        }
        Ok(!self.refuted)
    }

    /// A propagator need not notice that its constraint is broken, so a full assignment is checked against the model.
    fn violation(&mut self) -> Option<Failure> {
        let domains = &mut self.engine.domains;
        self.engine.clock.ticks += self.problem.flat.size();
        let vars = self.problem.flat.violation(&domains.assignment())?;
        let values: Vec<Lit> =
            vars.iter().map(|var| Lit::equal(var.index(), domains.lb(domains.var(var.index())))).collect();
        Some(Failure { lit: Lit::FALSE, cause: domains.store(&values, Lit::TRUE) })
    }

    /// The solution that [`run`](Self::run) has just found.
    pub fn solution(&mut self) -> Result<Solution, Error> {
        let Engine { domains, clock, .. } = &mut self.engine;
        let values = (0..self.problem.flat.domains.var_count()).map(|var| domains.slot_bound(2 * var as u32)).collect();
        self.problem.solution(values, &mut clock.ticks)
    }

    /// From now on only better solutions are wanted, and sought near this one.
    pub fn improve_on(&mut self, best: Solution) {
        if let Some(objective) = self.problem.objective() {
            self.cutoff = objective.var.lt(best.assignment().value(objective.var));
        }
        self.decider.best = Some(self.problem.extend(best));
    }

    /// Moves past the solution just found, and says whether any branch is left.
    pub fn skip_solution(&mut self) -> bool {
        while self.frames.last().is_some_and(|frame| self.decider.is_postponed(frame.decision)) {
            self.backtrack(self.frames.len() - 1);
        }
        self.flip()
    }

    /// Adds a clause that holds in every solution still wanted.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.backtrack(0);
        self.refuted = self.refuted || self.engine.add_clause(lits, true).is_err();
    }

    /// Starts again from the root, under these literals.
    pub fn assume(&mut self, assumptions: impl IntoIterator<Item = Lit>) {
        self.backtrack(0);
        self.assumptions.clear();
        self.assumptions.extend(assumptions);
    }

    /// Takes the next assumption, or returns those that rule it out, itself included.
    fn assume_next(&mut self) -> Result<Option<Vec<Lit>>, Halt> {
        let lit = self.assumptions[self.frames.len()];
        if !self.engine.domains.is_false(lit) {
            self.open(lit, !self.role.learning);
            return Ok(None);
        }
        if !self.role.learning {
            return Ok(Some(self.assumptions.clone()));
        }
        let (analyzer, mut graph) = self.engine.analysis();
        analyzer.load(&mut graph, Failure { lit, cause: Cause::Axiom.into() })?;
        let (levels, _) = analyzer.trace(&mut graph, 1)?;
        Ok(Some(levels.into_iter().rev().map(|level| self.assumptions[level - 1]).chain([lit]).collect()))
    }

    /// Opens a level with a literal that is not false.
    fn open(&mut self, decision: Lit, closed: bool) {
        let (depth, discrepancies) = self.frames.last().map_or((0, 0), |frame| (frame.depth, frame.discrepancies));
        self.frames.push(Frame { decision, closed, depth: depth + u32::from(!closed), discrepancies });
        self.engine.clock.ticks += 3;
        self.engine.domains.open_level();
        if !self.engine.domains.is_true(decision) {
            self.engine.domains.apply(decision, Cause::Decision.into());
        }
        if closed {
            self.floor = self.frames.len();
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.frames.len() {
            self.decider.atoms.grow(self.engine.domains.atom_count());
            self.engine.backtrack(level, |atom| self.decider.atoms.release(atom));
            self.frames.truncate(level);
            self.floor = self.floor.min(level);
        }
    }

    /// Leaves a dead end, and says whether any branch is left.
    fn recover(&mut self, failure: Failure) -> Result<bool, Halt> {
        self.stats.conflicts += 1;
        self.refuted = self.frames.is_empty();
        if self.refuted || !self.role.learning {
            self.blame(failure);
            return Ok(self.flip());
        }
        let (analyzer, mut graph) = self.engine.analysis();
        let level = analyzer.load(&mut graph, failure)?;
        if level <= self.floor {
            self.refuted = level == 0 && !self.in_neighborhood;
            self.backtrack(level);
            return Ok(self.flip());
        }
        let learned = analyzer.analyze(&mut graph, level)?;
        self.blame(failure);
        self.learn(learned);
        Ok(true)
    }

    fn blame(&mut self, failure: Failure) {
        let scope = self.engine.last_failed.map_or(&[][..], |id| self.engine.scope(id));
        let failed = || scope.iter().map(|&var| var as usize).chain([failure.lit.var()]);
        if self.role.learning {
            self.decider.scores.bump(failed(), self.engine.analyzer.involved_vars());
        } else {
            self.decider.scores.bump(failed(), failed());
        }
    }

    fn learn(&mut self, learned: LearnedClause) {
        self.engine.clock.ticks += 20;
        self.decider.atoms.grow(self.engine.domains.atom_count());
        self.decider.atoms.bump(&self.engine.analyzer.involved);
        self.backtrack(learned.level.max(self.floor));

        let Engine { domains, clauses, analyzer, .. } = &mut self.engine;
        let clause = &analyzer.clause;
        let cause = if clause.len() == 1 { Cause::Axiom } else { clauses.learn(clause, learned.glue) };
        domains.apply_atom(clause[0], cause.into());
        if self.in_neighborhood {
            return;
        }
        if let Some(exports) =
            self.exports.as_mut().filter(|_| clause.len() <= SHARED_LENGTH && learned.glue <= SHARED_GLUE)
        {
            let lits: Vec<Lit> = clause.iter().map(|&atom| domains.meaning(atom)).collect();
            if lits.iter().all(|lit| lit.var() < self.problem.flat.domains.var_count()) {
                exports.push(lits);
            }
        }
        if clauses.learned_count() >= self.next_reduction {
            clauses.reduce(domains);
            self.reductions += 1;
            self.next_reduction =
                clauses.learned_count() + FIRST_REDUCTION / 2 + REDUCTION_GROWTH * self.reductions.isqrt();
        }
    }

    /// Takes the second branch of the last open decision, and says whether there is one.
    fn flip(&mut self) -> bool {
        while let Some(&frame) = self.frames.last() {
            self.backtrack(self.frames.len() - 1);
            if frame.closed {
                continue;
            }
            let allowed = match self.exploration {
                Exploration::Complete => true,
                Exploration::BoundedBacktracks(limit) => self.backtracks < limit,
                Exploration::DepthBounded(limit) => frame.depth <= limit,
                Exploration::LimitedDiscrepancy(limit) => frame.discrepancies < limit,
            };
            if !allowed {
                self.has_cut = true;
                continue;
            }
            self.backtracks += 1;
            self.stats.nodes += 1;
            // A closed level is undone as a whole, so it can hold this decision too.
            match self.frames.last() {
                Some(last) if last.closed => self.engine.domains.apply(!frame.decision, Cause::Decision.into()),
                _ => self.open(!frame.decision, true),
            }
            self.floor = self.frames.len();
            let top = &mut self.frames[self.floor - 1];
            (top.depth, top.discrepancies) = (frame.depth, frame.discrepancies + 1);
            return true;
        }
        false
    }

    fn restart(&mut self) {
        self.backtrack(self.floor.max(self.assumptions.len()));
        self.stats.restarts += 1;
        self.next_restart = self.stats.conflicts.saturating_add(self.restarts.interval(self.stats.restarts));
        if self.problem.strategy().alternate {
            self.decider.use_branchers = !self.decider.use_branchers;
        }
    }

    /// Confines the search to the part of the space where `lits` hold, and says whether propagation leaves any of it.
    /// If `lenient`, literals that the earlier ones rule out are passed over. What is learned inside takes the literals
    /// for granted, so it is short, and [`leave_neighborhood`](Self::leave_neighborhood) discards it.
    pub fn enter_neighborhood(&mut self, lits: impl IntoIterator<Item = Lit>, lenient: bool) -> Result<bool, Halt> {
        if !self.settle_root()? {
            return Ok(false);
        }
        self.open(Lit::TRUE, true);
        self.in_neighborhood = true;
        self.engine.clauses.begin_temporary();
        let engine = &mut self.engine;
        // Where propagating is costly, it waits for a batch of literals.
        let mut batch = 0;
        let entered = lits.into_iter().try_for_each(|lit| {
            let (before, open) = (engine.clock.ticks, !engine.domains.is_true(lit));
            match engine.domains.post(lit, Cause::Decision) {
                Err(failure) if !lenient => return Err(failure.into()),
                Ok(()) if lenient && open && batch > 0 => batch -= 1,
                Ok(()) if lenient && open => {
                    engine.propagate()?;
                    batch = (engine.clock.ticks - before) / TICKS_PER_KEPT_LITERAL;
                }
                _ => {}
            }
            Ok(())
        });
        let entered = entered.and_then(|()| engine.propagate());
        engine.base = engine.domains.now();
        match entered {
            Err(Halt::Conflict(_)) => Ok(false),
            other => other.map(|()| true),
        }
    }

    pub fn leave_neighborhood(&mut self) {
        self.backtrack(0);
        self.engine.clauses.discard_temporary();
        self.engine.base = 1;
        self.in_neighborhood = false;
    }
}
