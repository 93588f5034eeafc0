//! Domains, clauses and propagators, run to their common fixpoint.

use std::mem;

use super::agenda::{Agenda, Entry, NOBODY, State};
use super::context::SCOPE_TAG;
use super::creep::{self, Push};
use super::differences::{Finding, LongestPaths};
use super::{Context, Explanation, Propagator, Setup};
use crate::clock::{Clock, Interrupted, free_aside};
use crate::domain::{Atom, Cause, Domains, Failure, Lit, Reversible};
use crate::error::Error;
use crate::learn::{Analyzer, Clauses, Explain, ImplicationGraph};

/// Bounds that creep round a cycle that is not linear fill the trail without end; past this many events we give up.
const TRAIL_LIMIT: usize = 1 << 22;
/// The limit grows by this for each variable.
const TRAIL_LIMIT_PER_VAR: usize = 256;

/// A fixpoint that has taken this many ticks has its differences followed together, and again each time that doubles.
const DIFFERENCE_TICKS: u64 = 8000;
/// A fixpoint that has taken this many runs, and two more for each propagator, is suspected of creeping.
const CREEP_RUNS: u64 = 1000;

/// Why propagation did not reach a fixpoint.
#[derive(Debug)]
pub(crate) enum Halt {
    Conflict(Failure),
    /// A limit was reached. The engine is of no more use.
    Interrupted,
    /// The trail is too long. The engine is of no more use.
    Overgrown,
    Broken(Box<Error>),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Conflict(failure)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if error == Error::Interrupted { Self::Interrupted } else { Self::Broken(Box::new(error)) }
    }
}

impl From<Interrupted> for Halt {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

/// The propagators, with all that running and explaining them takes.
#[derive(Default)]
pub(crate) struct Propagators {
    list: Vec<Box<dyn Propagator>>,
    agenda: Agenda,
    /// The distinct variables of each propagator, end to end.
    scopes: Vec<u32>,
}

pub(crate) struct Engine {
    pub domains: Domains,
    pub clauses: Clauses,
    pub analyzer: Analyzer,
    pub clock: Clock,
    pub learning: bool,
    /// Conflict analysis takes the events before this position for granted.
    pub base: u32,
    pub propagations: u64,
    /// The propagator that failed last, if it was not a clause.
    pub last_failed: Option<u32>,
    /// The fixpoint in hand has been searched for a cycle in vain.
    is_creeping: bool,
    longest_paths: LongestPaths,
    /// While a fixpoint is suspected of creeping, each propagator that moved a bound, and the slot.
    pushes: Vec<(u32, u32)>,
    propagators: Propagators,
    scratch: Vec<Lit>,
}

impl Engine {
    pub fn new(domains: Domains, learning: bool, clock: Clock) -> Self {
        Self {
            domains,
            clauses: Clauses::new(),
            analyzer: Analyzer::default(),
            clock,
            learning,
            base: 1,
            propagations: 0,
            last_failed: None,
            is_creeping: false,
            longest_paths: LongestPaths::default(),
            pushes: Vec::new(),
            propagators: Propagators::default(),
            scratch: Vec::new(),
        }
    }

    /// Makes room for so many propagators at once, since growing in steps leaves gaps in the heap.
    pub fn reserve(&mut self, count: usize) {
        let Propagators { list, agenda, scopes } = &mut self.propagators;
        list.reserve(count);
        scopes.reserve(2 * count);
        agenda.reserve(count, self.domains.var_count());
    }

    /// Adds a clause at the root. One that is `learned` may be forgotten again.
    pub fn add_clause(&mut self, lits: &[Lit], learned: bool) -> Result<(), Failure> {
        if lits.iter().any(|&lit| self.domains.is_true(lit)) {
            return Ok(());
        }
        self.clock.ticks += 2 * lits.len() as u64;
        let atoms = &mut self.analyzer.clause;
        atoms.clear();
        atoms.extend(lits.iter().map(|&lit| self.domains.atom(lit)).filter(|&atom| atom != !Atom::TRUE));
        atoms.sort_unstable();
        atoms.dedup();
        match atoms[..] {
            [] => self.domains.post(Lit::FALSE, Cause::Axiom)?,
            [only] => self.domains.apply_atom(only, Cause::Axiom.into()),
            _ if atoms.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ if learned => _ = self.clauses.learn(atoms, atoms.len() as u32),
            _ => self.clauses.add(atoms),
        }
        Ok(())
    }

    /// Adds a propagator at the root, in force while `guard` is true.
    pub fn add_propagator(&mut self, mut propagator: Box<dyn Propagator>, guard: Lit) {
        let Propagators { list, agenda, scopes } = &mut self.propagators;
        if self.domains.is_false(guard) {
            return;
        }
        // Earlier changes are already in the domains that the setup reads, and must not be counted again.
        agenda.dispatch(&mut self.domains, NOBODY);
        let guard = if self.domains.is_true(guard) { Lit::TRUE } else { guard };
        let id = list.len() as u32;

        let mut scope = propagator.scope();
        scope.retain(|&var| !self.domains.is_fixed(var));
        let views = scope.len();
        self.clock.ticks += 20 + 4 * views as u64;
        let unscaled = scope.iter().all(|var| var.scale == 1);
        scope.sort_unstable_by_key(|var| var.index());
        scope.dedup_by_key(|var| var.index());
        let start = scopes.len() as u32;
        scopes.extend(scope.iter().map(|var| var.index() as u32));

        let first_tag = agenda.reported.len() as u32;
        agenda.states.push(State::new(self.domains.atom(guard)));
        agenda.entries.push(Entry {
            guard,
            idempotent: false,
            scope: start..scopes.len() as u32,
            tags: first_tag..first_tag,
            changed: Vec::new(),
            briefed: Reversible::default(),
        });
        let mut setup = Setup { domains: &mut self.domains, agenda, id };
        propagator.setup(&mut setup);
        setup.watch_lit(guard);
        if guard != Lit::TRUE {
            self.domains.pin_atoms();
        }

        let entry = &mut agenda.entries[id as usize];
        entry.idempotent &= unscaled && scope.len() == views;
        if !entry.tags.is_empty() {
            entry.briefed = self.domains.add_cells(1, 0).at(0);
            agenda.reported.resize(entry.tags.end as usize, false);
        }
        list.push(propagator);
        agenda.enqueue(id);
    }

    /// The variables of a propagator that were open when it was added.
    pub fn scope(&self, id: u32) -> &[u32] {
        self.propagators.scope(id)
    }

    /// The number that the next propagator gets.
    pub fn propagator_count(&self) -> u32 {
        self.propagators.list.len() as u32
    }

    pub fn propagator_mut<P: Propagator>(&mut self, id: u32) -> Option<&mut P> {
        self.propagators.list[id as usize].downcast_mut()
    }

    /// The first propagator of type `P` that `select` accepts.
    pub fn find_propagator<P: Propagator>(&mut self, select: impl Fn(&P) -> bool) -> Option<(&mut P, &Domains)> {
        let mut candidates = self.propagators.list.iter_mut().filter_map(|propagator| propagator.downcast_mut::<P>());
        Some((candidates.find(|candidate| select(candidate))?, &self.domains))
    }

    pub fn propagate(&mut self) -> Result<(), Halt> {
        let at_root = self.domains.level() == 0;
        let trail_limit = TRAIL_LIMIT + TRAIL_LIMIT_PER_VAR * self.domains.var_count();
        self.last_failed = None;
        self.pushes.clear();
        self.is_creeping = false;
        let mut patience = CREEP_RUNS + 2 * self.propagators.list.len() as u64;
        let mut suspect_from = self.propagations + patience;
        let (started, mut differences_due) = (self.clock.ticks, self.clock.ticks + DIFFERENCE_TICKS);
        loop {
            self.clauses.propagate(&mut self.domains, &mut self.clock)?;
            self.clock.ticks += self.propagators.agenda.dispatch(&mut self.domains, NOBODY) / 2;
            if at_root {
                self.domains.forget_root_events();
                self.propagators.agenda.dispatched = 0;
            }
            if self.domains.now() as usize > trail_limit {
                return Err(Halt::Overgrown);
            }
            let before = self.domains.now();
            if self.clock.ticks >= differences_due {
                self.follow_differences()?;
                differences_due = 2 * self.clock.ticks - started;
            }
            while self.domains.now() == before {
                if self.clock.is_up() {
                    return Err(Halt::Interrupted);
                }
                let Some(id) = self.propagators.agenda.pop() else { return Ok(()) };
                self.run(id)?;
                if self.propagations > suspect_from
                    && self.watch_creep(id, before, self.propagations > suspect_from + patience / 2)?
                {
                    (patience, self.is_creeping) = (2 * patience, true);
                    suspect_from = self.propagations + patience;
                }
            }
        }
    }

    /// Takes the differences that wait to their common fixpoint, or fails on a cycle.
    #[cold]
    fn follow_differences(&mut self) -> Result<(), Halt> {
        let Self { longest_paths, propagators, domains, clock, .. } = self;
        let pairs = propagators.agenda.waiting_cheap().map(|id| propagators.scope(id)).filter(|scope| scope.len() == 2);
        let starts = pairs.flatten().flat_map(|&var| [2 * var, 2 * var + 1]);
        match longest_paths.search(starts, &propagators.agenda, domains, clock)? {
            Finding::Order(order) => order.into_iter().try_for_each(|id| {
                self.clock.spend(1)?;
                self.run(id)
            }),
            Finding::Cycle(cycle) => {
                let guards: Vec<Lit> =
                    cycle.into_iter().map(|id| propagators.agenda.entries[id as usize].guard).collect();
                Err(Failure { lit: Lit::FALSE, cause: domains.store(&guards, Lit::TRUE) }.into())
            }
        }
    }

    /// Notes the bounds that propagator `id` moved since `start`. Once `enough` are noted, looks for a cycle among them
    /// and returns `true` if there is none.
    #[cold]
    fn watch_creep(&mut self, id: u32, start: u32, enough: bool) -> Result<bool, Failure> {
        const MOST_PUSHES: usize = 1 << 16;
        let moved =
            (start..self.domains.now()).map(|position| self.domains.event(position).lit()).filter(|lit| lit.is_bound());
        let Propagators { list, agenda, .. } = &self.propagators;
        // A constraint whose condition is open has moved nothing but that.
        if self.domains.truth(agenda.states[id as usize].guard) > 0 {
            self.pushes.extend(moved.map(|lit| (id, lit.code)));
        }
        if !enough && self.pushes.len() < MOST_PUSHES {
            return Ok(false);
        }
        let push = |(id, slot): (u32, u32)| Push {
            propagator: &*list[id as usize],
            guard: agenda.entries[id as usize].guard,
            slot,
        };
        let pushes: Vec<Push> = self.pushes.drain(..).map(push).collect();
        match creep::refute(&self.domains, &pushes, &mut self.clock.ticks) {
            Some(lits) => Err(Failure { lit: Lit::FALSE, cause: self.domains.store(&lits, Lit::TRUE) }),
            None => Ok(true),
        }
    }

    #[inline(always)]
    fn run(&mut self, id: u32) -> Result<(), Halt> {
        let Propagators { list, agenda, scopes } = &mut self.propagators;
        let guard = agenda.states[id as usize].guard;
        let in_force = self.domains.truth(guard);
        if in_force < 0 {
            agenda.forget_changes(id);
            return Ok(());
        }
        let entry = &mut agenda.entries[id as usize];
        if !entry.tags.is_empty() && in_force > 0 && self.domains.get(entry.briefed) == 0 {
            self.domains.set_cell(entry.briefed, 1);
            entry.changed.clear();
            entry.changed.extend(entry.tags.clone().rev());
        }
        self.propagations += 1;
        self.clock.ticks += 2 + entry.scope.len() as u64 / 4;
        let idempotent = entry.idempotent;
        let mut ctx = Context {
            explaining: self.learning && self.domains.level() > 0,
            domains: &mut self.domains,
            entry,
            reported: &mut agenda.reported,
            scopes,
            scratch: &mut self.scratch,
            clock: &mut self.clock,
            id,
            checking: in_force == 0,
            is_creeping: self.is_creeping,
            failure: None,
        };
        let propagator = &mut list[id as usize];
        let result = if in_force == 0 { propagator.check(&mut ctx) } else { propagator.propagate(&mut ctx) };
        let failure = ctx.failure;
        agenda.forget_changes(id);
        match failure {
            Some(failure) if in_force == 0 => self.domains.apply_atom(!guard, failure.cause),
            Some(failure) => {
                self.last_failed = Some(id);
                return Err(Halt::Conflict(failure));
            }
            None if result.is_err() => return Err(Halt::Interrupted),
            None if idempotent => self.clock.ticks += agenda.dispatch(&mut self.domains, id) / 2,
            None => {}
        }
        Ok(())
    }

    /// Opens a level with a literal that is neither true nor false.
    pub fn decide(&mut self, lit: Lit) {
        self.domains.open_level();
        self.domains.apply(lit, Cause::Decision.into());
    }

    /// Returns to `level`, and reports each atom that was true and is now open.
    pub fn backtrack(&mut self, level: usize, on_unassign: impl FnMut(Atom)) {
        if level < self.domains.level() {
            self.clock.ticks += 2 * u64::from(self.domains.now() - self.domains.level_end(level));
            self.domains.backtrack(level, on_unassign);
            self.propagators.agenda.reset(&self.domains);
        }
    }

    /// The analyzer, and the graph that it works on.
    pub fn analysis(&mut self) -> (&mut Analyzer, ImplicationGraph<'_, Propagators>) {
        let Self { domains, clauses, analyzer, propagators, scratch, base, clock, .. } = self;
        (analyzer, ImplicationGraph { domains, clauses, explainer: propagators, scratch, clock, base: *base })
    }
}

/// Returning gigabytes to the system would hold up the answer for longer than a limit allows.
impl Drop for Engine {
    fn drop(&mut self) {
        let constraints = self.propagators.list.len() + self.clauses.watch_lists();
        free_aside(self.domains.now() as usize + self.domains.var_count() + constraints, || {
            (
                mem::replace(&mut self.domains, Domains::new()),
                mem::replace(&mut self.clauses, Clauses::new()),
                mem::take(&mut self.analyzer),
                mem::take(&mut self.propagators),
            )
        });
    }
}

impl Propagators {
    fn scope(&self, id: u32) -> &[u32] {
        let range = &self.agenda.entries[id as usize].scope;
        &self.scopes[range.start as usize..range.end as usize]
    }
}

impl Explain for Propagators {
    #[inline]
    fn explain(&mut self, cause: Cause, lit: Lit, time: u32, domains: &Domains, out: &mut Vec<Lit>) -> u64 {
        let (id, tag, lit) = match cause {
            Cause::Lazy { propagator, tag } => {
                let guard = self.agenda.entries[propagator as usize].guard;
                if guard.var() != 0 {
                    out.push(guard);
                }
                (propagator, tag, lit)
            }
            Cause::Refuted { propagator, tag } => (propagator, tag, Lit::FALSE),
            _ => return 0,
        };
        let mut why = Explanation::new(domains, lit, time, out);
        if tag == SCOPE_TAG {
            self.scope(id).iter().for_each(|&var| why.push_domain(domains.var(var as usize)));
        } else {
            self.list[id as usize].explain(tag, &mut why);
        }
        self.scope(id).len() as u64 / 2
    }

    fn culprit(&self, cause: Cause) -> String {
        match cause {
            Cause::Lazy { propagator, .. } | Cause::Refuted { propagator, .. } => {
                (*self.list[propagator as usize]).type_name().to_owned()
            }
            _ => "a propagator".to_owned(),
        }
    }
}
