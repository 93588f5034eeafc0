//! Where the next decision comes from: hints, the model's branchers, fractional values, active atoms, and last any open variable.

use super::activity::{AtomOrder, VarScores};
use super::paced_lp::PacedLp;
use super::{Brancher, Node, Problem, Solution};
use crate::domain::{Atom, Domains, IntVar, Lit, Reversible};
use crate::error::Error;
use crate::propagate::{Engine, Halt};

/// Hints lead the search until its first solution or this many conflicts; after that they only steer.
const HINT_CONFLICTS: u64 = 50;
/// A variable that reaches lower than this was given no real bound, so it starts near zero.
const UNBOUNDED_BELOW: i64 = -(1 << 40);
/// A domain wider than this is halved once learned clauses hold this many of its bounds.
const WIDE: i64 = 1 << 12;
const CUTS_BEFORE_HALVING: usize = 16;
/// In a list of values by variable: none.
const NO_VALUE: i64 = i64::MIN;

pub(super) struct Decider {
    /// The variable of the objective, or the constant.
    objective: usize,
    hints: Vec<(IntVar, i64)>,
    pub atoms: AtomOrder,
    pub scores: VarScores,
    pub rng: fastrand::Rng,
    pub branchers: Vec<Box<dyn Brancher>>,
    pub use_branchers: bool,
    /// Whether decisions steer towards `best` and the hints.
    pub guided: bool,
    pub best: Option<Solution>,
    pub proposal: Option<Vec<(IntVar, i64)>>,
    pub relaxation: Option<Box<PacedLp>>,
    /// When enumerating, the variables that do not tell solutions apart. They are decided last.
    hidden: Option<Vec<bool>>,
    /// The model's variables in the order of last resort, and how many of them are known to be fixed.
    order: Vec<u32>,
    order_cursor: Reversible,
    hint_cursor: Reversible,
    hinted: Vec<i64>,
    /// For each variable, 1 if the objective wants it low, -1 if high, else 0.
    pull: Vec<i8>,
}

impl Decider {
    pub fn new(problem: &Problem, domains: &mut Domains, branchers: Vec<Box<dyn Brancher>>, seed: u64) -> Self {
        let flat = &problem.flat;
        let count = flat.domains.var_count();
        let hints = problem.hints();
        let mut hinted = vec![NO_VALUE; if hints.is_empty() { 0 } else { count }];
        for &(var, value) in &hints {
            hinted[var.index()] = var.preimage(value).unwrap_or(NO_VALUE);
        }
        let mut pull = vec![0; count];
        let objective = problem.objective().map(|objective| objective.var);
        for term in problem.structure.objective_terms.terms.iter().copied().chain(objective) {
            pull[term.index()] = term.coefficient().signum() as i8;
        }
        let mut order: Vec<u32> = (1..count as u32).collect();
        order.sort_by_key(|&var| {
            (objective.is_some_and(|objective| objective.index() == var as usize), flat.hidden[var as usize])
        });
        let cursors = domains.add_cells(2, 0);
        Self {
            objective: objective.map_or(0, IntVar::index),
            hints,
            atoms: AtomOrder::new(),
            scores: if branchers.is_empty() { VarScores::default() } else { VarScores::new(degrees(problem)) },
            rng: fastrand::Rng::with_seed(seed),
            branchers,
            use_branchers: true,
            guided: true,
            best: None,
            proposal: None,
            relaxation: None,
            hidden: None,
            order,
            order_cursor: cursors.at(0),
            hint_cursor: cursors.at(1),
            hinted,
            pull,
        }
    }

    /// The model has one more variable.
    pub fn add_variable(&mut self) {
        self.order.push(self.pull.len() as u32);
        self.pull.push(0);
    }

    /// Decides the `hidden` variables only when all others are fixed.
    pub fn postpone(&mut self, hidden: Vec<bool>) {
        self.order.sort_by_key(|&var| hidden[var as usize]);
        self.hidden = Some(hidden);
    }

    pub fn is_postponed(&self, lit: Lit) -> bool {
        self.hidden.as_ref().is_some_and(|hidden| hidden[lit.var()])
    }

    /// An open literal, or `None` if all the model's variables are fixed.
    pub fn next(&mut self, engine: &mut Engine, conflicts: u64) -> Result<Option<Lit>, Halt> {
        if conflicts < HINT_CONFLICTS
            && self.best.is_none()
            && let Some(lit) = self.next_hint(&mut engine.domains)
        {
            return Ok(Some(lit));
        }
        if self.use_branchers
            && let Some(lit) = self.ask_branchers(engine)?
        {
            return Ok(Some(lit));
        }
        if let Some(lit) = self.ask_relaxation(engine, false)?.or_else(|| self.next_active(&engine.domains)) {
            return Ok(Some(lit));
        }
        // Where no conflict points the way, the branchers know better than the order of declaration.
        if !self.use_branchers
            && let Some(lit) = self.ask_branchers(engine)?
        {
            return Ok(Some(lit));
        }
        Ok(self.ask_relaxation(engine, true)?.or_else(|| self.next_open(&mut engine.domains)))
    }

    fn ask_relaxation(&mut self, engine: &mut Engine, is_last_resort: bool) -> Result<Option<Lit>, Halt> {
        self.relaxation.as_mut().map_or(Ok(None), |relaxation| relaxation.decide(engine, is_last_resort))
    }

    fn next_hint(&self, domains: &mut Domains) -> Option<Lit> {
        let from = domains.get(self.hint_cursor) as usize;
        let lits =
            self.hints[from..].iter().map(|&(var, _)| IntVar::plain(var.index(), 0).eq(self.hinted[var.index()]));
        let open =
            |&(_, lit): &(usize, Lit)| !domains.is_true(lit) && !domains.is_false(lit) && !self.is_postponed(lit);
        let found = lits.enumerate().find(open);
        domains.set_cell(self.hint_cursor, found.map_or(self.hints.len(), |(skipped, _)| from + skipped) as i64);
        found.map(|(_, lit)| lit)
    }

    fn ask_branchers(&mut self, engine: &mut Engine) -> Result<Option<Lit>, Error> {
        let Self { branchers, scores, rng, best, proposal, relaxation, .. } = self;
        let mut node =
            Node { engine, relaxation: relaxation.as_deref_mut(), scores, rng, best: best.as_ref(), proposal };
        let Some(lit) = branchers.iter_mut().find_map(|brancher| brancher.decide(&mut node)) else { return Ok(None) };
        engine.domains.check_lit(lit).map_err(|fault| fault.at("a brancher's decision"))?;
        if engine.domains.is_true(lit) || engine.domains.is_false(lit) {
            return Err(Error::contract("a brancher", format!("its decision `{lit:?}` is already true or false")));
        }
        Ok(Some(lit).filter(|&lit| !self.is_postponed(lit)))
    }

    fn next_active(&mut self, domains: &Domains) -> Option<Lit> {
        let hidden = self.hidden.as_deref();
        let is_open =
            |atom: Atom| domains.truth(atom) == 0 && !hidden.is_some_and(|hidden| hidden[domains.meaning(atom).var()]);
        let atom = self.atoms.best(is_open)?;
        let lit = domains.meaning(atom);
        let holds =
            self.target(lit.var()).map(|value| lit.accepts(value)).or(self.atoms.phases.of(atom)).unwrap_or(false);
        Some(if holds { lit } else { !lit })
    }

    /// The value towards which a variable is steered.
    fn target(&self, var: usize) -> Option<i64> {
        if let Some(value) = self.relaxed_target(var) {
            return Some(value);
        } else if !self.guided {
            return None;
        }
        let values = self.best.as_ref().map_or(&self.hinted[..], Solution::raw_values);
        let value = values.get(var).copied().filter(|&value| value != NO_VALUE)?;
        // The objective must beat its value in the best solution.
        (var != self.objective).then_some(value)
    }

    fn relaxed_target(&self, var: usize) -> Option<i64> {
        self.relaxation.as_ref().filter(|_| var != self.objective)?.target(var)
    }

    fn next_open(&mut self, domains: &mut Domains) -> Option<Lit> {
        let mut place = domains.get(self.order_cursor) as usize;
        place +=
            self.order[place..].iter().take_while(|&&var| domains.is_fixed(IntVar::plain(var as usize, 0))).count();
        domains.set_cell(self.order_cursor, place as i64);
        let index = *self.order.get(place)? as usize;
        let var = IntVar::plain(index, 0);
        let (low, high) = (domains.lb(var), domains.ub(var));
        let is_boolean = domains.is_boolean(index);
        let target =
            self.relaxed_target(index).or_else(|| self.target(index).filter(|_| is_boolean || self.pull[index] == 0));
        let rises = match target {
            Some(value) if low < value && value < high && domains.contains(var, value) => return Some(var.eq(value)),
            Some(value) => value >= high,
            None if is_boolean => self.atoms.phases.of(domains.find_atom(var.ge(high))).unwrap_or(self.pull[index] < 0),
            None if self.pull[index] == 0 && low < UNBOUNDED_BELOW => return Some(var.ge(high.min(0))),
            None => self.pull[index] < 0,
        };
        // Refuting one end after another would take a conflict for each value, so a wide domain that conflicts have
        // begun to cut is halved.
        let reach = if high - low > WIDE && domains.bound_atom_count(index) >= CUTS_BEFORE_HALVING {
            (high - low) / 2
        } else {
            0
        };
        Some(if rises { var.ge(high - reach) } else { var.le(low + reach) })
    }
}

fn degrees(problem: &Problem) -> Vec<u32> {
    let mut degrees = vec![0; problem.flat.domains.var_count()];
    problem.flat.clauses().flatten().for_each(|lit| degrees[lit.var()] += 1);
    for (propagator, _) in problem.flat.propagators() {
        propagator.scope().into_iter().for_each(|var| degrees[var.index()] += 1);
    }
    degrees
}
