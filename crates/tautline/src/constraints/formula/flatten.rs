//! Translating connectives. A constraint is posted with a sign and a guard: where the guard is true, the constraint has
//! the truth value of the sign.

use std::sync::Arc;

use super::constraint::Node;
use super::negation::Negation;
use super::{Builder, Constraint, Expr, Flat};
use crate::constraints::linear;
use crate::domain::{BoolVar, IntVar, Lit, Relation};
use crate::error::Fault;

fn signed(lit: Lit, positive: bool) -> Lit {
    if positive { lit } else { !lit }
}

impl Flat {
    /// Makes `constraint` hold wherever `guard` does.
    pub fn add(&mut self, constraint: Constraint, guard: Lit) -> Result<(), Fault> {
        self.post(constraint, true, guard)
    }

    /// A variable or view equal to `expr`, which must be defined in every solution.
    pub fn var_of(&mut self, expr: &Expr) -> Result<IntVar, Fault> {
        let scope = self.scope();
        let mut builder = Builder::new(self, scope == Lit::TRUE);
        let var = builder.var_of(expr)?;
        builder.into_conditions().into_iter().for_each(|condition| self.add_clause([!scope, condition]));
        Ok(var)
    }

    /// A Boolean variable that is true exactly where `constraint` holds.
    pub fn indicator(&mut self, constraint: Constraint) -> Result<BoolVar, Fault> {
        let lit = self.reify(constraint)?;
        let var = self.domains.var_of(lit);
        if self.domains.lb(var) == 0 && self.domains.ub(var) == 1 && lit.accepts(0) != lit.accepts(1) {
            return Ok(if lit.accepts(1) { BoolVar::of(var) } else { !BoolVar::of(var) });
        }
        if let Some(&known) = self.indicators.get(&lit) {
            return Ok(known);
        }
        let indicator = self.bool_var(true)?;
        self.reify_into(lit.into(), indicator.lit())?;
        self.indicators.extend([(lit, indicator), (!lit, !indicator)]);
        Ok(indicator)
    }

    fn post(&mut self, constraint: Constraint, positive: bool, guard: Lit) -> Result<(), Fault> {
        let required = positive && self.domains.is_true(guard);
        match (constraint.node, positive) {
            (Node::Lit(lit), _) => {
                self.domains.check_lit(lit)?;
                self.add_clause([!guard, signed(lit, positive)]);
            }
            (Node::Not(inner), _) => self.post(*inner, !positive, guard)?,
            (Node::All(parts), true) | (Node::Any(parts), false) => {
                parts.into_iter().try_for_each(|part| self.post(part, positive, guard))?;
            }
            (Node::Any(parts), true) | (Node::All(parts), false) => self.post_any(parts, positive, guard)?,
            (Node::Same(pair), _) => {
                let [a, b] = *pair;
                let (simple, other) = if matches!(a.node, Node::Lit(_)) { (a, b) } else { (b, a) };
                let lit = signed(self.reify(simple)?, positive);
                if self.domains.is_true(guard) {
                    return self.reify_into(other, lit);
                }
                let other = self.reify(other)?;
                self.add_clause([!guard, !lit, other]);
                self.add_clause([!guard, lit, !other]);
            }
            (Node::Compare(expr, relation), _) => {
                let mut builder = Builder::new(self, required);
                let sum = builder.linearize(&expr, required && relation == Relation::Equal)?;
                let conditions = builder.into_conditions();
                let guard = self.guard_where_defined(conditions, positive, guard)?;
                let (sum, relation) = if positive { (sum, relation) } else { sum.negation(relation) };
                linear::post(self, sum, relation, guard)?;
            }
            (Node::Global(call), _) => {
                let mut builder = Builder::new(self, required);
                let inner = builder.call(&call, None)?;
                let conditions = builder.into_conditions();
                let guard = self.guard_where_defined(conditions, positive, guard)?;
                self.post(inner, positive, guard)?;
            }
            (Node::WithNegation(inner, _), true) => self.post(*inner, true, guard)?,
            (Node::WithNegation(_, negation), false) => self.post(negation(), true, guard)?,
            (Node::Propagator(propagator), _) => {
                propagator.scope().into_iter().try_for_each(|var| self.domains.check_view(var))?;
                propagator.statements(&self.domains, |_, _| {}).fault.map_or(Ok(()), Err)?;
                let propagator = Arc::from(propagator);
                self.add_propagator(if positive { propagator } else { Arc::new(Negation::new(propagator)) }, guard);
            }
            (Node::Invalid(fault), _) => return Err(fault),
        }
        Ok(())
    }

    /// At least one part has the truth value `positive`.
    fn post_any(&mut self, parts: Vec<Constraint>, positive: bool, guard: Lit) -> Result<(), Fault> {
        let mut lits = Vec::with_capacity(parts.len() + 1);
        let mut others = Vec::new();
        lits.push(!guard);
        for part in parts {
            if let Node::Lit(lit) = part.node {
                self.domains.check_lit(lit)?;
                lits.push(signed(lit, positive));
            } else {
                others.push(part);
            }
        }
        lits.retain(|&lit| !self.domains.is_false(lit));
        if others.len() == 1 && lits.len() <= 1 {
            return self.post(others.remove(0), positive, lits.first().map_or(Lit::TRUE, |&lit| !lit));
        }
        // Of exactly two alternatives one switch chooses.
        if others.len() == 2 && lits.is_empty() {
            let first = self.bool_var(true)?.lit();
            return others
                .into_iter()
                .zip([first, !first])
                .try_for_each(|(part, guard)| self.post(part, positive, guard));
        }
        for part in others {
            let chosen = self.bool_var(true)?.lit();
            self.post(part, positive, chosen)?;
            lits.push(chosen);
        }
        self.add_clause(lits);
        Ok(())
    }

    /// A comparison is false where one of its functions is undefined. Returns the guard for the comparison proper.
    fn guard_where_defined(&mut self, conditions: Vec<Lit>, positive: bool, guard: Lit) -> Result<Lit, Fault> {
        if positive || conditions.is_empty() {
            conditions.into_iter().for_each(|condition| self.add_clause([!guard, condition]));
            return Ok(guard);
        }
        let defined = self.bool_var(true)?.lit();
        self.add_clause(conditions.into_iter().map(|condition| !condition).chain([!guard, defined]));
        Ok(defined)
    }

    /// A literal that is true exactly where `constraint` holds.
    pub(super) fn reify(&mut self, constraint: Constraint) -> Result<Lit, Fault> {
        if let Node::Lit(lit) = constraint.node {
            return self.domains.check_lit(lit).map(|()| lit);
        }
        let lit = self.bool_var(true)?.lit();
        self.reify_into(constraint, lit)?;
        Ok(lit)
    }

    /// Each part of a connective gets a literal, since posting it with both signs would double the work at each depth.
    fn reify_into(&mut self, constraint: Constraint, lit: Lit) -> Result<(), Fault> {
        let conjunction = matches!(constraint.node, Node::All(_));
        match constraint.node {
            _ if self.domains.is_true(lit) => self.post(constraint, true, Lit::TRUE)?,
            _ if self.domains.is_false(lit) => self.post(constraint, false, Lit::TRUE)?,
            Node::Not(inner) => self.reify_into(*inner, !lit)?,
            Node::All(parts) | Node::Any(parts) => {
                let all = signed(lit, conjunction);
                let mut some_part_fails = vec![all];
                for part in parts {
                    let part = signed(self.reify(part)?, conjunction);
                    self.add_clause([!all, part]);
                    some_part_fails.push(!part);
                }
                self.add_clause(some_part_fails);
            }
            Node::Same(pair) => {
                let [a, b] = *pair;
                let (a, b) = (self.reify(a)?, self.reify(b)?);
                for clause in [[!lit, !a, b], [!lit, a, !b], [lit, a, b], [lit, !a, !b]] {
                    self.add_clause(clause);
                }
            }
            _ => {
                self.post(constraint.clone(), true, lit)?;
                self.post(constraint, false, !lit)?;
            }
        }
        Ok(())
    }
}
