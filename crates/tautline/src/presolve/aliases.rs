//! Variables that are views `a·x + b` of another, or that stand for a literal.

use rustc_hash::FxHashMap;

use super::posted::{Clause, Posted, Row, on_view};
use super::postsolve::Restore;
use super::state::{Abort, MOST_VALUES, State, Step};
use crate::domain::{IntVar, Lit, Sum};
use crate::graph::{Adjacency, strong_components};

/// Finding components cannot pause, so it is tried only up to this many implications.
const MOST_IMPLICATIONS: usize = 1_000_000;

/// What stands in for variables in one pass. Nothing that stands in is itself replaced, so there are no chains.
#[derive(Default)]
struct Aliases {
    views: FxHashMap<usize, IntVar>,
    /// For binary variables: a bound on each, and its equivalent.
    lits: FxHashMap<usize, (Lit, Lit)>,
    is_replaced: Vec<bool>,
    stands_in: Vec<bool>,
}

pub(super) fn substitute(state: &mut State) -> Step {
    let flags = vec![false; state.var_count()];
    let mut aliases = Aliases { is_replaced: flags.clone(), stands_in: flags, ..Aliases::default() };
    for place in 0..state.constraints.len() {
        if let Some(row) = state.row(place).filter(|row| row.is_equation() && row.sum.terms.len() == 2) {
            let (terms, constant) = ([row.sum.terms[0], row.sum.terms[1]], row.sum.constant);
            state.poll(20)?;
            aliases.equate(state, terms, constant)?;
        }
    }
    aliases.find_equivalences(state)?;
    if aliases.views.is_empty() && aliases.lits.is_empty() { Ok(()) } else { aliases.apply(state) }
}

impl Aliases {
    fn view(&self, state: &State, var: usize) -> IntVar {
        let known = self.is_replaced[var].then(|| self.views.get(&var)).flatten();
        known.copied().unwrap_or_else(|| state.domains.var(var))
    }

    fn is_free(&self, state: &State, var: usize) -> bool {
        !self.is_replaced[var] && !self.stands_in[var] && !state.linked[var]
    }

    /// Makes one variable a view of the other so that the terms and the constant add up to zero, if it can.
    fn equate(&mut self, state: &mut State, terms: [IntVar; 2], constant: i128) -> Step {
        let mut terms = terms.map(|term| self.view(state, term.index()) * term.coefficient());
        let Ok(mut sum) = Sum::merged(&mut terms, constant, |var| state.domains.value(var)) else { return Ok(()) };
        let divisible = sum.divide_by_gcd();
        let (&[x, y], Ok(constant), true) = (&sum.terms[..], i64::try_from(sum.constant), divisible) else {
            return Ok(());
        };
        let can_go = |&(own, other): &(IntVar, IntVar)| {
            // A variable that must stay is still worth replacing by a multiple, which tells its remainder.
            let is_worthwhile = !state.named[own.index()] || other.scale > 1;
            own.scale == 1 && is_worthwhile && self.is_free(state, own.index()) && !state.linked[other.index()]
        };
        let Some((own, other)) = [(y, x), (x, y)].into_iter().find(can_go) else { return Ok(()) };
        let (var, view) = (state.domains.var(own.index()), (other + constant) * -own.coefficient());
        if view.owner == IntVar::OVERFLOWED {
            return Ok(());
        }
        state.post(view.ge(state.domains.lb(var)))?;
        state.post(view.le(state.domains.ub(var)))?;
        let has_holes = state.domains.has_holes(var);
        if state.domains.check_view(view).is_err() || has_holes && state.domains.size(view) > MOST_VALUES {
            return Ok(());
        }
        if has_holes {
            state.retain_values(view, |domains, value| domains.contains(var, value))?;
        }
        self.views.insert(var.index(), view);
        (self.is_replaced[var.index()], self.stands_in[view.index()]) = (true, true);
        state.hidden[view.index()] &= state.hidden[var.index()];
        Ok(())
    }

    /// Literals that imply each other through clauses of two.
    fn find_equivalences(&mut self, state: &mut State) -> Step {
        let (mut numbers, mut lits, mut arcs) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut is_in_clauses_only = vec![true; state.var_count()];
        for posted in &state.constraints {
            state.clock.spend(posted.ticks())?;
            match posted {
                _ if arcs.len() > MOST_IMPLICATIONS => break,
                Posted::Clause(clause) if clause.len() == 2 && clause.iter().any(|lit| state.is_binary(lit.var())) => {
                    let [a, b] = [clause[0], clause[1]].map(|lit| state.canonical(lit)).map(|lit| {
                        let positive = if lit.is_negative() { !lit } else { lit };
                        let number = *numbers.entry(positive).or_insert_with(|| {
                            lits.extend([positive, !positive]);
                            lits.len() - 2
                        });
                        number + usize::from(lit.is_negative())
                    });
                    state.clock.ticks += 15;
                    arcs.extend([(a ^ 1, b as u32), (b ^ 1, a as u32)]);
                }
                Posted::Row(row) => row.sum.terms.iter().for_each(|term| is_in_clauses_only[term.index()] = false),
                Posted::Global(global) => global.vars.iter().for_each(|&var| is_in_clauses_only[var as usize] = false),
                Posted::Clause(_) | Posted::Removed => {}
            }
        }
        if arcs.len() > MOST_IMPLICATIONS {
            return Ok(());
        }
        let implications = Adjacency::try_new(lits.len(), arcs.iter().copied(), |ticks| state.poll(ticks))?;
        let component = strong_components(lits.len(), |number| implications.at(number));
        state.poll(4 * arcs.len() as u64)?;
        let members = Adjacency::new(lits.len(), component.iter().map(|&name| name as usize).zip(0..lits.len()));
        for number in (0..lits.len()).step_by(2) {
            if component[number] == component[number + 1] {
                return Err(Abort::Infeasible);
            }
            let class = members.at(component[number] as usize);
            if class.len() > 1 && class[0] == number {
                state.poll(20 * class.len() as u64)?;
                self.unite(state, class.iter().map(|&number| lits[number]).collect(), &is_in_clauses_only)?;
            }
        }
        Ok(())
    }

    /// Binary variables become views of one of them. One that is left alone may give way to a literal on an integer.
    fn unite(&mut self, state: &mut State, class: Vec<Lit>, is_in_clauses_only: &[bool]) -> Step {
        let open = class.into_iter().filter(|&lit| !state.domains.is_true(lit) && !state.domains.is_false(lit));
        let (mut binary, others): (Vec<Lit>, Vec<Lit>) = open.partition(|lit| state.is_binary(lit.var()));
        binary.iter_mut().for_each(|lit| *lit = state.canonical(*lit));
        binary.sort_unstable_by_key(|lit| (!state.named[lit.var()], lit.var()));
        let slot = |lit: Lit| state.domains.var(lit.var()) * if lit.is_negative() { -1 } else { 1 };
        let pairs: Vec<_> =
            binary.iter().skip(1).map(|&lit| ([slot(lit), -slot(binary[0])], binary[0].value - lit.value)).collect();
        for (terms, constant) in pairs {
            if terms.iter().all(|term| !self.lits.contains_key(&term.index())) {
                self.equate(state, terms, constant.into())?;
            }
        }
        if let (&[lit], Some(&other)) = (&binary[..], others.first())
            && self.is_free(state, lit.var())
            && !self.is_replaced[other.var()]
            && is_in_clauses_only[lit.var()]
            && !state.named[lit.var()]
            && (state.hidden[lit.var()] || !state.hidden[other.var()])
        {
            self.lits.insert(lit.var(), (lit, other));
            (self.is_replaced[lit.var()], self.stands_in[other.var()]) = (true, true);
        }
        Ok(())
    }

    fn lit(&self, state: &State, lit: Lit) -> Lit {
        match self.is_replaced[lit.var()].then(|| self.lits.get(&lit.var())) {
            None => lit,
            Some(None) => on_view(lit, self.view(state, lit.var())),
            Some(Some(&(own, equivalent))) => match state.canonical(lit) {
                lit if lit == own => equivalent,
                lit if lit == !own => !equivalent,
                constant => constant,
            },
        }
    }

    /// Restates all constraints. A variable that one of them still names stays, tied to what stands in for it.
    fn apply(self, state: &mut State) -> Step {
        let mut stays = state.named.clone();
        for place in 0..state.constraints.len() {
            let posted = &state.constraints[place];
            state.clock.spend(posted.ticks())?;
            if !posted.vars().any(|var| self.is_replaced[var]) {
                continue;
            }
            state.clock.ticks += 5 + 6 * posted.ticks();
            match posted.substituted(|var| self.view(state, var), |lit| self.lit(state, lit), &state.domains) {
                Some(restated) => state.constraints[place] = restated,
                None => posted.vars().for_each(|var| stays[var] = true),
            }
        }
        for var in (0..self.is_replaced.len()).filter(|&var| self.is_replaced[var]) {
            state.linked[var] = stays[var];
            state.changes += 1;
            match (self.lits.get(&var), stays[var]) {
                (Some(&(lit, equivalent)), false) => state.eliminate([var], Restore::Equivalent { lit, equivalent }),
                (Some(&(lit, equivalent)), true) => {
                    let ties = [[!lit, equivalent], [lit, !equivalent]];
                    state.constraints.extend(ties.map(|tie| Posted::Clause(Clause::from_slice(&tie))));
                }
                (None, false) => state.eliminate([var], Restore::View { var, view: self.views[&var] }),
                (None, true) => {
                    let tie = Sum::of(&mut [state.domains.var(var), -self.views[&var]], &state.domains);
                    state.constraints.push(Posted::Row(Row::equation(tie.map_err(|_| Abort::OutOfRange)?)));
                }
            }
        }
        Ok(())
    }
}
