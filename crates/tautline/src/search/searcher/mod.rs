//! The complete search: one loop for clause learning and for depth-first search.
//!
//! A level is *closed* if its decision has no alternative left. Below the highest closed level, the floor, the search
//! backtracks in order and flips decisions; above it, it learns and jumps. With learning off every level counts as below.
//! So enumeration needs no blocking clauses, and a neighbourhood is one closed level.

mod alternation;
mod assumptions;
mod conflict;
mod growth;
mod inprocessing;
mod neighborhood;
mod path;
mod role;
mod root;

use std::sync::Arc;

use self::alternation::Alternation;
pub(super) use self::growth::Extent;
use self::inprocessing::Inprocessing;
pub(super) use self::path::Path;
pub(super) use self::role::Role;
use super::decide::Decider;
use super::{Exploration, Problem, Restarts, Solution, Stats};
use crate::clock::{Clock, Interrupted};
use crate::domain::{Cause, Failure, Lit};
use crate::error::Error;
use crate::propagate::{Engine, Halt};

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
    alternation: Alternation,
    inprocessing: Inprocessing,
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
            alternation: Alternation::new(),
            inprocessing: Inprocessing::default(),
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
                    self.restart()?;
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
                        None => {
                            self.alternation.note_solution(self.decider.use_branchers);
                            return Ok(Verdict::Solution);
                        }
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
        self.decider.atoms.phases.drop_targets();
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

    fn restart(&mut self) -> Result<(), Halt> {
        self.backtrack(self.floor.max(self.assumptions.len()));
        self.stats.restarts += 1;
        self.next_restart = self.stats.conflicts.saturating_add(self.restarts.interval(self.stats.restarts));
        if self.problem.strategy().alternate {
            self.decider.use_branchers = self.alternation.next_run(
                self.engine.clock.ticks,
                self.decider.use_branchers,
                self.decider.best.is_some(),
            );
        }
        self.inprocess()
    }
}
