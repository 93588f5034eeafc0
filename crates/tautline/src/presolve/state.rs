//! The model while presolve works on it.

use std::mem;

use super::posted::{Global, Posted, Row};
use super::postsolve::{Postsolve, Restore};
use super::{Presolved, Reductions, Request};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::constraints::{Constraint, linear};
use crate::domain::{Cause, Domains, IntVar, Lit};
use crate::error::Fault;
use crate::graph::Adjacency;

/// Each optional rule may take this long however small the model is: some 5 ms.
const LEAST_EFFORT: u64 = 500_000;
/// Domains with more values are not read value by value.
pub(super) const MOST_VALUES: u64 = 4096;

/// Why a rule ended early.
#[derive(Debug)]
pub(super) enum Abort {
    Infeasible,
    /// Its time is up, and it has left a sound model.
    OverBudget,
    /// It needed a number or a variable beyond the supported range, and the model is of no more use.
    OutOfRange,
    /// A limit of the search is reached, and the model is of no more use.
    Interrupted,
}

impl From<Interrupted> for Abort {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

pub(super) type Step<T = ()> = Result<T, Abort>;

pub(super) struct State<'a> {
    pub domains: Domains,
    pub constraints: Vec<Posted>,
    pub objective: Option<IntVar>,
    pub hidden: Vec<bool>,
    /// For each variable, whether it must stay, with its true value.
    pub named: Vec<bool>,
    /// For each variable, whether it has been put in terms of another but must stay too.
    pub linked: Vec<bool>,
    eliminated: Vec<bool>,
    pub has_branchers: bool,
    pub keeps_all_solutions: bool,
    /// What leaves out symmetric solutions. Only some searches enforce it.
    pub symmetry_breakers: Vec<Constraint>,
    pub postsolve: Postsolve,
    pub reductions: Reductions,
    pub clock: &'a mut Clock,
    /// Counts the changes that no reduction does.
    pub changes: u64,
    size: u64,
    /// The ticks at which presolve, and the rule in hand, are over budget.
    end: u64,
    rule_end: u64,
}

impl<'a> State<'a> {
    pub fn new(request: Request, clock: &'a mut Clock) -> Result<Self, Interrupted> {
        let Request { flat, objective, hidden, mut named, has_branchers, keeps_all_solutions, budget } = request;
        named[objective.map_or(0, IntVar::index)] = true;
        let end = clock.ticks.saturating_add(budget);
        Ok(Self {
            domains: flat.domains.copy(clock)?,
            constraints: Vec::with_capacity(flat.propagators().len()),
            objective,
            hidden: hidden.to_vec(),
            linked: vec![false; named.len()],
            eliminated: vec![false; named.len()],
            named,
            has_branchers,
            keeps_all_solutions,
            symmetry_breakers: Vec::new(),
            postsolve: Postsolve::default(),
            reductions: Reductions::default(),
            clock,
            changes: 0,
            size: flat.size(),
            end,
            rule_end: end,
        })
    }

    /// Takes in the constraints of a model on these variables.
    pub fn load(&mut self, flat: &Flat) -> Step {
        if flat.infeasible {
            return Err(Abort::Infeasible);
        }
        flat.selectors.iter().try_for_each(|&(switch, _)| self.post(switch))?;
        for clause in flat.clauses() {
            self.poll(2 + clause.len() as u64)?;
            self.constraints.push(Posted::Clause(clause.iter().map(|lit| lit.owned_by(0)).collect()));
        }
        let mut implied = Vec::new();
        for (propagator, guard) in flat.propagators() {
            let before = self.constraints.len();
            if !self.add_described(&**propagator, guard.owned_by(0), Some(&mut implied)) {
                self.constraints.push(Posted::Global(Global::new(propagator.clone(), guard.owned_by(0))));
            }
            self.poll(10 + 2 * self.constraints[before..].iter().map(Posted::ticks).sum::<u64>())?;
        }
        if implied.is_empty() {
            return Ok(());
        }
        self.extend(|flat| implied.into_iter().try_for_each(|(constraint, guard)| flat.add(constraint, guard)))
    }

    /// Adds constraints of the catalogue, as `build` posts them.
    pub fn extend<T>(&mut self, build: impl FnOnce(&mut Flat) -> Result<T, Fault>) -> Step<T> {
        let mut flat = Flat::over(mem::replace(&mut self.domains, Domains::new()), mem::take(&mut self.hidden));
        let built = build(&mut flat);
        (self.domains, self.hidden) = (mem::replace(&mut flat.domains, Domains::new()), mem::take(&mut flat.hidden));
        for flags in [&mut self.named, &mut self.linked, &mut self.eliminated] {
            flags.resize(self.hidden.len(), false);
        }
        self.load(&flat)?;
        built.map_err(|_| Abort::OutOfRange)
    }

    pub fn add_all(&mut self, constraints: Vec<Constraint>) -> Step {
        self.extend(|flat| constraints.into_iter().try_for_each(|constraint| flat.add(constraint, Lit::TRUE)))
    }

    pub fn post(&mut self, lit: Lit) -> Step {
        if !self.domains.is_true(lit) {
            self.domains.post(lit, Cause::Axiom).map_err(|_| Abort::Infeasible)?;
            self.domains.forget_root_events();
            self.changes += 1;
        }
        Ok(())
    }

    /// Removes the values of a view that `allows` refuses. It has at most [`MOST_VALUES`].
    pub fn retain_values(&mut self, var: IntVar, mut allows: impl FnMut(&Domains, i64) -> bool) -> Step {
        let refused: Vec<i64> = self.domains.values(var).filter(|&value| !allows(&self.domains, value)).collect();
        self.poll(self.domains.size(var) + 4 * refused.len() as u64)?;
        refused.into_iter().try_for_each(|value| self.post(var.ne(value)))
    }

    /// Takes variables that no constraint names any more out of the model.
    pub fn eliminate(&mut self, vars: impl IntoIterator<Item = usize>, restore: Restore) {
        for var in vars {
            self.eliminated[var] = true;
            self.reductions.eliminated_variables += 1;
        }
        self.postsolve.push(restore);
    }

    pub fn var_count(&self) -> usize {
        self.hidden.len()
    }

    /// Whether a variable is still in the model, with a choice of values.
    pub fn is_open(&self, var: usize) -> bool {
        !self.eliminated[var] && !self.domains.is_fixed(IntVar::plain(var, 0))
    }

    /// Whether a variable has two adjacent values.
    pub fn is_binary(&self, var: usize) -> bool {
        self.domains.slot_bound(2 * var as u32) + self.domains.slot_bound(2 * var as u32 + 1) == -1
    }

    /// The literal that a slot is at its greatest value.
    pub fn at_top(&self, slot: u32) -> Lit {
        Lit::bound(slot, -self.domains.slot_bound(slot ^ 1))
    }

    /// One form for each truth that a literal can have: a constant if it is decided, a bound if its variable is binary.
    pub fn canonical(&self, lit: Lit) -> Lit {
        let slot = 2 * lit.var() as u32;
        match () {
            () if self.domains.is_true(lit) => Lit::TRUE,
            () if self.domains.is_false(lit) => Lit::FALSE,
            () if self.is_binary(lit.var()) => {
                self.at_top(slot | u32::from(lit.accepts(self.domains.slot_bound(slot))))
            }
            () => lit.owned_by(0),
        }
    }

    /// For each variable the places of its constraints, rising. One that names it twice is there twice.
    pub fn occurrences(&mut self) -> Step<Adjacency> {
        let mut scopes = Adjacency::default();
        for posted in &self.constraints {
            self.clock.spend(1 + 2 * posted.ticks())?;
            scopes.push(posted.vars().map(|var| var as u32));
        }
        let of_place = |place: usize| scopes.at(place).iter().map(move |&var| (var as usize, place as u32));
        Adjacency::try_new(self.var_count(), (0..scopes.len()).flat_map(of_place), |ticks| self.poll(ticks))
    }

    pub fn row(&self, place: usize) -> Option<&Row> {
        if let Posted::Row(row) = &self.constraints[place] { Some(row) } else { None }
    }

    /// Rises with each change to the model.
    pub fn progress(&self) -> u64 {
        self.changes + self.reductions.counts().map(|(_, count)| count).sum::<u64>()
    }

    /// Counts work that must go on whatever the budget.
    pub fn poll(&mut self, ticks: u64) -> Step {
        Ok(self.clock.spend(ticks)?)
    }

    /// Counts work at a point where the rule in hand can stop.
    pub fn spend(&mut self, ticks: u64) -> Step {
        self.poll(ticks)?;
        self.check_budget()
    }

    pub fn check_budget(&self) -> Step {
        if self.ticks_left() == 0 { Err(Abort::OverBudget) } else { Ok(()) }
    }

    pub fn ticks_left(&self) -> u64 {
        self.rule_end.saturating_sub(self.clock.ticks)
    }

    /// Gives the rule in hand more time, since it looks like paying.
    pub fn prolong(&mut self, ticks: u64) {
        self.rule_end = self.end.min(self.rule_end.saturating_add(ticks));
    }

    /// The ticks that are left to all rules together.
    pub fn all_ticks_left(&self) -> u64 {
        self.end.saturating_sub(self.clock.ticks)
    }

    /// Applies a rule for about `effort` ticks for each part of the model's size.
    pub fn attempt(&mut self, effort: u64, rule: impl FnOnce(&mut Self) -> Step) -> Step {
        self.check_budget()?;
        self.rule_end = self.end.min(self.clock.ticks + LEAST_EFFORT + effort * self.size);
        let result = rule(self);
        self.rule_end = self.end;
        if let Err(Abort::OverBudget) = result { Ok(()) } else { result }
    }

    /// The model as it stands, or `None` if a row cannot be posted.
    pub fn flat(&mut self) -> Result<Option<Flat>, Interrupted> {
        let mut domains = Domains::new();
        for var in (1..self.var_count()).map(|var| self.domains.var(var)) {
            self.clock.spend(if self.domains.has_holes(var) {
                self.domains.size(var).min(MOST_VALUES) * 8
            } else {
                4
            })?;
            match self.eliminated[var.index()] {
                true => domains.add_var(self.domains.lb(var), self.domains.lb(var), var.owner),
                false => domains.add_var_like(&self.domains, var, var.owner),
            };
        }
        let mut flat = Flat::over(domains, self.hidden.clone());
        for posted in &self.constraints {
            self.clock.spend(2 + 4 * posted.ticks())?;
            match posted {
                Posted::Removed => {}
                Posted::Clause(lits) => flat.add_clause(lits.iter().copied()),
                Posted::Global(global) => flat.add_propagator(global.propagator.clone(), global.guard),
                Posted::Row(row) => {
                    let sum = row.sum.clone().without_fixed(&flat.domains);
                    if linear::post(&mut flat, sum, row.relation, row.guard).is_err() {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(Some(flat))
    }

    pub fn finish(&mut self) -> Result<Option<Presolved>, Interrupted> {
        let Some(mut flat) = self.flat()? else { return Ok(None) };
        let mut symmetry_switch = None;
        for breaker in mem::take(&mut self.symmetry_breakers) {
            let switch = symmetry_switch.map_or_else(|| flat.bool_var(true).map(Lit::from), Ok);
            if switch.and_then(|switch| flat.add(breaker, *symmetry_switch.insert(switch))).is_err() {
                return Ok(None);
            }
            self.clock.spend(100)?;
        }
        Ok(Some(Presolved { flat, postsolve: mem::take(&mut self.postsolve), symmetry_switch }))
    }
}
