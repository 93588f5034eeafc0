//! All that a search needs of a model.

use std::collections::HashMap;
use std::mem;

use super::Strategy;
use crate::IntVar;
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::constraints::linear::{AtMost, Sum, refute_cycle};
use crate::domain::Cause;
use crate::propagate::Engine;

#[derive(Clone)]
pub(crate) struct Objective {
    /// What is minimised: the user's objective, or its negation.
    pub var: IntVar,
    pub maximize: bool,
}

impl Objective {
    /// Turns a value of [`var`](Self::var) into the user's sense, and back.
    pub fn signed(&self, value: i64) -> i64 {
        if self.maximize { value.saturating_neg() } else { value }
    }
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub flat: Flat,
    pub objective: Option<Objective>,
    pub hints: Vec<(IntVar, i64)>,
    pub strategy: Strategy,
}

impl Problem {
    /// An engine with all constraints, not yet propagated, and whether it is still consistent. The named constraints are
    /// switched on if `enforce_named`. The engine takes the clock, unless it is interrupted.
    pub fn engine(
        &self,
        learning: bool,
        enforce_named: bool,
        clock: &mut Clock,
    ) -> Result<(Engine, bool), Interrupted> {
        let mut engine = Engine::new(self.flat.domains.copy(clock)?, learning, mem::take(clock));
        engine.refute_cycle = refute_cycle;
        match self.load(&mut engine, enforce_named) {
            Ok(consistent) => Ok((engine, consistent)),
            Err(interrupted) => {
                *clock = mem::take(&mut engine.clock);
                Err(interrupted)
            }
        }
    }

    fn load(&self, engine: &mut Engine, enforce_named: bool) -> Result<bool, Interrupted> {
        let mut switches = self.flat.selectors.iter().filter(|_| enforce_named);
        if self.flat.infeasible || !switches.all(|&(lit, _)| engine.domains.post(lit, Cause::Axiom).is_ok()) {
            return Ok(false);
        }
        for clause in self.flat.clauses() {
            engine.clock.spend(1)?;
            if engine.add_clause(clause, false).is_err() {
                return Ok(false);
            }
        }
        for (propagator, guard) in self.flat.propagators() {
            engine.clock.spend(1)?;
            engine.add_propagator(propagator.clone_box(), guard);
        }
        Ok(true)
    }

    /// A sum that the minimised objective is at least, found by following the inequalities that define it.
    pub fn objective_terms(&self) -> Sum {
        let Some(Objective { var: objective, .. }) = self.objective else {
            return Sum { terms: Vec::new(), constant: 0 };
        };
        let domains = &self.flat.domains;
        let fallback = || Sum { terms: vec![IntVar { offset: 0, ..objective }], constant: objective.offset.into() };

        // For each slot, the rows `slot ≥ Σ others - limit` in which it is the term with the widest range.
        let mut definitions: HashMap<u32, Vec<&AtMost>> = HashMap::new();
        for (propagator, guard) in self.flat.propagators() {
            if let Some(row) = propagator.downcast::<AtMost>().filter(|_| domains.is_true(guard)) {
                let reach = |term: IntVar| domains.ub(term) - domains.lb(term);
                let widest = row.terms().map(reach).max().unwrap_or(0);
                for term in row
                    .terms()
                    .filter(|&term| term.scale == 1 && (reach(term) == widest || term.index() == objective.index()))
                {
                    definitions.entry(term.slot ^ 1).or_default().push(row);
                }
            }
        }

        let mut expanded = vec![false; domains.var_count()];
        let (mut open, mut views) = (vec![objective], Vec::new());
        while let Some(view) = open.pop() {
            let fresh = |row: &&&AtMost| row.terms().all(|term| !expanded[term.index()]);
            let mut rows = definitions.get(&view.slot).into_iter().flatten().filter(fresh);
            match (rows.next(), rows.next()) {
                (Some(row), None) if !domains.is_boolean(view.index()) && !domains.is_fixed(view) => {
                    expanded[view.index()] = true;
                    views.extend([IntVar::constant(-row.limit()) * view.scale, IntVar::constant(view.offset)]);
                    open.extend(row.terms().filter(|term| term.index() != view.index()).map(|term| term * view.scale));
                }
                _ => views.push(view),
            }
        }
        Sum::of(&mut views, domains).ok().filter(|sum| sum.range(domains).is_ok()).unwrap_or_else(fallback)
    }
}
