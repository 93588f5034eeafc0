//! Takes from a model what local search understands. The rest is a penalty.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::problem::{Order, Problem, Relation};
use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Assignment, Domains, IntVar, Lit, MAX_VALUE, Relation as Comparison};
use crate::presolve::{Distances, Gap, Structure};
use crate::propagate::{Propagator, Statement, Terms};

/// A variable with more values is left to the engine. If it has costs, there is no local search.
const MOST_VALUES: u64 = 4096;
const MOST_VALUES_IN_ALL: u64 = 1 << 23;

/// What is minimised: `constant + Σ factor · costs + Σ others`.
pub(crate) struct Goal {
    costs: Vec<(Arc<Terms>, i64)>,
    others: Vec<IntVar>,
    constant: i128,
    /// The total to keep within its upper bound, if the model has no objective and only one.
    pub capped: Option<IntVar>,
}

impl Goal {
    /// `None` unless the model wants some pairwise costs low.
    pub fn of(structure: &Structure, has_objective: bool) -> Option<Self> {
        let Structure { totals, objective_terms: sum, .. } = structure;
        if totals.is_empty() {
            return None;
        }
        if !has_objective {
            let costs: Vec<_> = totals.iter().map(|(_, terms)| (Arc::clone(terms), 1)).collect();
            let capped = (totals.len() == 1).then(|| totals[0].0);
            return Self { costs, others: Vec::new(), constant: 0, capped }.in_range();
        }
        let mut goal = Self { costs: Vec::new(), others: Vec::new(), constant: sum.constant, capped: None };
        for &term in &sum.terms {
            match totals.iter().find(|(total, _)| total.slot == term.slot) {
                Some((_, terms)) => goal.costs.push((Arc::clone(terms), term.scale)),
                None => goal.others.push(term),
            }
        }
        goal.in_range().filter(|goal| !goal.costs.is_empty())
    }

    fn in_range(self) -> Option<Self> {
        let highest = self.costs.iter().map(|(terms, factor)| terms.highest().saturating_mul((*factor).into()));
        (highest.fold(0, i128::saturating_add) <= MAX_VALUE.into()).then_some(self)
    }
}

pub(crate) struct Reading<'a> {
    pub problem: Problem<'a>,
    /// The model's view for each variable of the problem.
    pub vars: Vec<IntVar>,
    /// For each clause and for each propagator, whether the problem says all that it does.
    pub is_read: [Vec<bool>; 2],
    /// The minimised objective is at least the problem's cost plus this.
    pub offset: i128,
}

/// `root` are the domains after propagation. `None` if the model is too large, or the clock is up.
pub(crate) fn read<'a>(flat: &'a Flat, goal: &'a Goal, root: &Domains, clock: &mut Clock) -> Option<Reading<'a>> {
    let mut reader = Reader {
        root,
        clock,
        problem: Problem::default(),
        vars: Vec::new(),
        ids: FxHashMap::default(),
        values_in_all: 0,
        offset: goal.constant,
        scratch: Rc::new(RefCell::new((0..root.var_count()).map(|index| root.lb(root.var(index))).collect())),
    };
    for (terms, factor) in &goal.costs {
        reader.read_costs(terms, *factor)?;
    }
    let mut is_read = [Vec::new(), vec![true; flat.propagators().len()]];
    let (mut distances, mut unread) = (Distances::default(), Vec::new());
    for (place, (any, guard)) in flat.propagators().enumerate() {
        reader.clock.spend(5).ok()?;
        let mut is_known = true;
        let read = |statement: Statement| {
            let is_goal = matches!(statement, Statement::Costs { terms, .. } if goal.costs.iter().any(|own| Arc::ptr_eq(&own.0, terms)));
            is_known &= is_goal || reader.read_known(statement, &mut distances).is_some();
        };
        let is_exact = root.is_true(guard) && any.certainties(root, read).is_exact;
        unread.extend((!is_known || !is_exact).then_some((place, &**any, guard)));
    }
    for (place, any, guard) in unread {
        reader.clock.spend(20).ok()?;
        is_read[1][place] = root.is_true(guard) && reader.read_binary(any).is_some();
    }
    for clause in flat.clauses() {
        reader.clock.spend(5).ok()?;
        is_read[0].push(clause.iter().any(|&lit| root.is_true(lit)) || reader.read_clause(clause).is_some());
    }
    goal.others.iter().for_each(|&term| reader.read_objective_term(term));
    let Reader { problem, vars, offset, .. } = reader;
    Some(Reading { problem, vars, is_read, offset })
}

struct Reader<'a, 'r> {
    root: &'r Domains,
    clock: &'r mut Clock,
    problem: Problem<'a>,
    vars: Vec<IntVar>,
    ids: FxHashMap<(usize, i64), usize>,
    values_in_all: u64,
    offset: i128,
    /// A value for each variable of the model, on which to ask a constraint whether it holds.
    scratch: Rc<RefCell<Vec<i64>>>,
}

/// Views of one variable are one variable here, but each constant is its own.
fn key(var: IntVar) -> (usize, i64) {
    (var.index(), if var.index() == 0 { var.offset } else { 0 })
}

impl<'a> Reader<'a, '_> {
    fn known(&self, var: IntVar) -> Option<usize> {
        self.ids.get(&key(var)).copied()
    }

    fn variable(&mut self, var: IntVar) -> Option<usize> {
        if let Some(id) = self.known(var) {
            return Some(id);
        }
        self.clock.spend(20 + self.root.size(var).min(MOST_VALUES)).ok()?;
        self.values_in_all += Some(self.root.size(var)).filter(|&size| size <= MOST_VALUES)?;
        (self.values_in_all <= MOST_VALUES_IN_ALL).then(|| {
            self.ids.insert(key(var), self.vars.len());
            self.vars.push(var);
            self.problem.add_variable(self.root.values(var).collect())
        })
    }

    /// From the value of the problem's variable to that of another view of it.
    fn translation(&self, id: usize, view: IntVar) -> impl Fn(i64) -> Option<i64> + use<> {
        let (own, range) = (self.vars[id], self.root.lb(self.vars[id])..=self.root.ub(self.vars[id]));
        move |value| own.preimage(value).filter(|_| range.contains(&value)).map(|plain| view.image(plain))
    }

    fn relate(&mut self, xs: &[IntVar], ys: &[IntVar], relation: impl Fn() -> Relation<'a>) -> Option<()> {
        self.clock.spend(30 + 4 * (xs.len() + ys.len()) as u64).ok()?;
        let mut ids = |vars: &[IntVar]| vars.iter().map(|&var| self.variable(var)).collect::<Option<Vec<_>>>();
        let (left, right) = (ids(xs)?, ids(ys)?);
        if left.iter().chain(&right).map(|&id| &self.vars[id]).eq(xs.iter().chain(ys)) {
            self.problem.relate(&left, &right, relation());
            return Some(());
        }
        for (&first, &x) in left.iter().zip(xs) {
            for (&second, &y) in right.iter().zip(ys) {
                let (to_x, to_y) = (self.translation(first, x), self.translation(second, y));
                let views = Box::new(move |a, b| to_x(a).zip(to_y(b)));
                self.problem.relate(&[first], &[second], Relation::Through(Box::new(relation()), views));
            }
        }
        Some(())
    }

    fn charge(&mut self, view: IntVar, cost: impl Fn(i64) -> i64) -> Option<()> {
        let id = self.variable(view)?;
        self.clock.spend(2 * self.problem.variables[id].values.len() as u64).ok()?;
        let to_view = self.translation(id, view);
        self.problem.charge(id, |value| to_view(value).map_or(0, &cost));
        Some(())
    }

    fn read_costs(&mut self, terms: &'a Terms, factor: i64) -> Option<()> {
        let members = |group: &Vec<usize>| group.iter().map(|&var| terms.vars[var]).collect();
        let groups: Vec<Vec<IntVar>> = terms.groups.iter().map(members).collect();
        let values = |group: &Vec<IntVar>| group.iter().map(|&var| self.root.value(var)).collect();
        let fixed: Vec<Option<Vec<i64>>> = groups.iter().map(values).collect();
        for term in &terms.terms {
            let (xs, ys, price) = (&groups[term.left], &groups[term.right], &term.price);
            match (&fixed[term.left], &fixed[term.right]) {
                (Some(left), Some(right)) => {
                    let paid = left.iter().flat_map(|&a| right.iter().map(move |&b| price.at(a, b)));
                    self.offset += i128::from(factor * paid.sum::<i64>());
                }
                (None, Some(right)) => {
                    let cost = |a| factor * right.iter().map(|&b| price.at(a, b)).sum::<i64>();
                    xs.iter().try_for_each(|&x| self.charge(x, cost))?;
                }
                (Some(left), None) => {
                    let cost = |b| factor * left.iter().map(|&a| price.at(a, b)).sum::<i64>();
                    ys.iter().try_for_each(|&y| self.charge(y, cost))?;
                }
                (None, None) => self.relate(xs, ys, || Relation::Cost(price, factor))?,
            }
        }
        Some(())
    }

    /// Reads a statement of a kind that has its own fast tables. Its variables join the problem.
    fn read_known(&mut self, statement: Statement, distances: &mut Distances) -> Option<()> {
        if let Statement::Changes { old, most } = statement {
            return self.problem.most_changes.is_none().then(|| self.read_changes(old, most))?;
        }
        distances.read(statement, |xs, ys, gap| {
            let ys = ys.unwrap_or(xs);
            match gap {
                _ if xs.iter().chain(ys).all(|&var| self.root.is_fixed(var)) => Some(()),
                Gap::AtLeast(0) => Some(()),
                Gap::AtLeast(distance) => self.relate(xs, ys, || Relation::Apart(distance.unsigned_abs())),
                Gap::Exactly(distance) => self.relate(xs, ys, || Relation::Exactly(distance.unsigned_abs())),
            }
        })?
    }

    fn read_changes(&mut self, old: &[(IntVar, i64)], most: usize) -> Option<()> {
        let ids = old.iter().map(|&(var, _)| self.variable(var)).collect::<Option<Vec<_>>>()?;
        for (id, &(view, old)) in ids.into_iter().zip(old) {
            let initial = view.preimage(old).filter(|_| self.root.contains(view, old));
            // No variable takes the least integer, so that such an initial value always counts as left.
            self.problem.variables[id].initials.push(initial.map_or(i64::MIN, |plain| self.vars[id].image(plain)));
        }
        self.problem.most_changes = Some(most);
        Some(())
    }

    /// The two variables of the problem among `vars`, if the others are all fixed.
    fn open_pair(&self, vars: impl Iterator<Item = IntVar>) -> Option<[usize; 2]> {
        let mut ids = Vec::new();
        for var in vars.filter(|&var| !self.root.is_fixed(var)) {
            let id = self.known(var).filter(|id| ids.len() < 2 || ids.contains(id))?;
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
        ids.try_into().ok()
    }

    /// Reads any constraint on two variables, from its meaning.
    fn read_binary(&mut self, any: &'a dyn Propagator) -> Option<()> {
        let pair = self.open_pair(any.scope().into_iter())?;
        let mut orders = Vec::new();
        let summary = any.certainties(self.root, |statement| orders.push(self.as_order(statement)));
        match orders.pop().flatten().filter(|_| summary.is_exact && orders.is_empty()) {
            Some(order) => self.problem.orders.push(order),
            None => self.allow(pair, |values| any.holds(values)),
        }
        Some(())
    }

    fn as_order(&self, statement: Statement) -> Option<Order> {
        let Statement::Linear { terms: &[first, second], constant, relation: Comparison::AtMost } = statement else {
            return None;
        };
        let gap = i64::try_from(constant).ok()?;
        let id = |view: IntVar| self.known(view).filter(|&id| self.vars[id] == view);
        let order = |earlier, later: IntVar| Some(Order { earlier: id(earlier)?, gap, later: id(-later)? });
        order(first, second).or_else(|| order(second, first))
    }

    fn read_clause(&mut self, clause: &'a [Lit]) -> Option<()> {
        let pair = self.open_pair(clause.iter().map(|&lit| self.root.var_of(lit)))?;
        self.allow(pair, |values| clause.iter().any(|&lit| values.is_true(lit)));
        Some(())
    }

    fn allow(&mut self, pair: [usize; 2], holds: impl Fn(&Assignment) -> bool + 'a) {
        let (scratch, vars) = (Rc::clone(&self.scratch), pair.map(|id| self.vars[id]));
        let domains = pair.map(|id| self.problem.variables[id].values.clone());
        let allows = move |a: i64, b: i64| {
            let mut values = scratch.borrow_mut();
            for ((var, domain), value) in vars.iter().zip(&domains).zip([a, b]) {
                // A constraint may not be asked about a value outside the domain.
                let Some(plain) = domain.binary_search(&value).ok().and_then(|_| var.preimage(value)) else {
                    return true;
                };
                values[var.index()] = plain;
            }
            holds(&Assignment::of_values(&values))
        };
        self.problem.relate(&pair[..1], &pair[1..], Relation::Allowed(Box::new(allows)));
    }

    /// A multiple of one of the problem's variables is a cost by value. Any other term counts at its least.
    fn read_objective_term(&mut self, term: IntVar) {
        let least = self.root.lb(term);
        self.offset += i128::from(least);
        if self.known(term).is_some() {
            self.charge(term, |value| value - least);
        }
    }
}
