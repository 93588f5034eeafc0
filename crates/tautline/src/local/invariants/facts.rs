//! The descriptions of a model's constraints, in the few forms that invariants are made of.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{ANY, Operator};
use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit, MAX_VALUE, Relation, Sum};
use crate::propagate::{Propagator, Statement, Terms};

/// A fact takes some 300 bytes by the time that it is a node.
const MOST_FACTS: usize = 600_000;
/// More pairs in one statement are left to the evaluators that have a row for each variable.
const MOST_PAIRS: usize = 100_000;

/// A constraint of a [`Flat`], by its place.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Clause(usize),
    Propagator(usize),
}

pub(super) enum Function {
    Operator(Operator),
    DistinctCount,
    Costs(Arc<Terms>),
}

pub(super) enum Body {
    /// The terms have no offsets and no common variable, and the first has a positive factor.
    Row(Vec<IntVar>, [i64; 2]),
    Differs(Vec<IntVar>, i64),
    Clause(SmallVec<[Lit; 3]>),
    AtMost(Vec<Lit>, i64),
    Distance([IntVar; 2], [i64; 2]),
    Distinct {
        vars: Vec<IntVar>,
        spared: Vec<i64>,
    },
    Result {
        result: IntVar,
        function: Function,
        args: Vec<IntVar>,
    },
    /// Known only by its violation.
    Judged(Arc<dyn Propagator>, Kind),
    /// It holds by the way in which values are computed or moved.
    Kept,
}

/// What else is known of a judged constraint.
pub(super) enum Kind {
    Opaque,
    Circuit(Vec<IntVar>),
    /// The starts of tasks no two of which fit at once.
    Machine(Vec<IntVar>),
}

pub(super) struct Fact {
    pub conditions: SmallVec<[Lit; 1]>,
    pub body: Body,
}

impl Fact {
    /// Visits each slot that the fact may need to be higher.
    pub fn locks(&self, mut lock: impl FnMut(u32)) {
        let lits: &[Lit] = if let Body::Clause(lits) = &self.body { lits } else { &[] };
        let negated: &[Lit] = if let Body::AtMost(lits, _) = &self.body { lits } else { &[] };
        for lit in self.conditions.iter().chain(negated).map(|&lit| !lit).chain(lits.iter().copied()) {
            let slot = 2 * lit.var() as u32;
            [slot, slot + 1].into_iter().filter(|&slot| !lit.is_bound() || slot == lit.code).for_each(&mut lock);
        }
        let mut both = |vars: &[IntVar]| vars.iter().flat_map(|var| [var.slot, var.slot ^ 1]).for_each(&mut lock);
        match &self.body {
            Body::Row(terms, range) => {
                let sides = (0..2).filter(|&side| range[side] != ANY[side]);
                sides.flat_map(|side| terms.iter().map(move |term| term.slot ^ side as u32)).for_each(lock);
            }
            // A maximum is nearly always wanted low.
            Body::Result { result, function: Function::Operator(Operator::Greatest), args } => {
                both(&[*result]);
                args.iter().for_each(|arg| lock(arg.slot ^ 1));
            }
            Body::Result { result, args, .. } => [&[*result], &args[..]].into_iter().for_each(both),
            Body::Differs(vars, _) | Body::Distinct { vars, .. } => both(vars),
            Body::Distance(vars, _) => both(vars),
            Body::Judged(propagator, _) => both(&propagator.scope()),
            Body::Clause(_) | Body::AtMost(..) | Body::Kept => {}
        }
    }
}

/// `None` if the model is too large, its numbers are, or the clock is up.
pub(super) fn read(
    flat: &Flat,
    domains: &Domains,
    is_wanted: &dyn Fn(Origin) -> bool,
    clock: &mut Clock,
) -> Option<Vec<Fact>> {
    let mut reader =
        Reader { domains, facts: Vec::new(), rows: FxHashMap::default(), seen: FxHashSet::default(), size: 0 };
    for (_, clause) in flat.clauses().enumerate().filter(|&(place, _)| is_wanted(Origin::Clause(place))) {
        clock.spend(2 + clause.len() as u64).ok()?;
        reader.clause(clause.iter().copied())?;
    }
    for (place, (propagator, guard)) in flat.propagators().enumerate() {
        if !domains.is_false(guard) && is_wanted(Origin::Propagator(place)) {
            reader.propagator(propagator, guard)?;
            clock.spend(20 + 5 * std::mem::take(&mut reader.size) as u64).ok()?;
        }
    }
    Some(reader.facts)
}

/// Where only a clause `guard ∨ other` wants a guard true, and only its conditions want it false, `¬other` takes its place.
/// Returns those guards' variables.
pub(super) fn replace_guards(facts: &mut [Fact], domains: &Domains, is_needed: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut locks, mut conditions) = (vec![0_u32; 2 * domains.var_count()], FxHashMap::<Lit, u32>::default());
    for fact in facts.iter() {
        fact.locks(|slot| locks[slot as usize] += 1);
        fact.conditions.iter().for_each(|&lit| *conditions.entry(lit).or_default() += 1);
    }
    let is_guard = |lit: Lit| {
        let is_boolean = lit.is_bound() && domains.size(domains.var(lit.var())) == 2 && !is_needed(lit.var());
        is_boolean && locks[lit.code as usize] == 1 && conditions.get(&lit) == Some(&locks[lit.code as usize ^ 1])
    };
    let mut replacements = FxHashMap::default();
    for fact in facts.iter_mut() {
        // Of two alternatives neither is a condition of the other, so both keep their degrees.
        if let Body::Clause(lits) = &fact.body
            && let [a, b] = lits[..]
            && let Some((guard, other)) =
                [(a, b), (b, a)].into_iter().find(|&(guard, other)| is_guard(guard) && !is_guard(other))
            && guard.var() != other.var()
        {
            replacements.insert(guard, !other);
            fact.body = Body::Kept;
        }
    }
    for condition in facts.iter_mut().flat_map(|fact| &mut fact.conditions) {
        *condition = replacements.get(condition).copied().unwrap_or(*condition);
    }
    replacements.into_keys().map(Lit::var).collect()
}

struct Reader<'a> {
    domains: &'a Domains,
    facts: Vec<Fact>,
    /// The rows by a hash of their terms and conditions, since the two sides of one come apart.
    rows: FxHashMap<u64, usize>,
    /// Hashes of the statements that several propagators of one constraint give.
    seen: FxHashSet<u64>,
    size: usize,
}

impl Reader<'_> {
    fn add(&mut self, conditions: &[Lit], body: Body) -> Option<()> {
        self.size += 4;
        (self.facts.len() < MOST_FACTS).then(|| self.facts.push(Fact { conditions: conditions.into(), body }))
    }

    fn clause(&mut self, lits: impl Iterator<Item = Lit>) -> Option<()> {
        let lits: SmallVec<_> = lits.filter(|&lit| !self.domains.is_false(lit)).map(|lit| lit.owned_by(0)).collect();
        if lits.iter().any(|&lit| self.domains.is_true(lit)) { Some(()) } else { self.add(&[], Body::Clause(lits)) }
    }

    fn is_new(&mut self, key: impl std::hash::Hash) -> bool {
        self.seen.insert(FxBuildHasher.hash_one(key))
    }

    fn propagator(&mut self, propagator: &Arc<dyn Propagator>, guard: Lit) -> Option<()> {
        let (domains, mut fits, mut kind) = (self.domains, true, None);
        let open = |lits: &[Lit]| -> SmallVec<[Lit; 2]> {
            lits.iter().filter(|&&lit| !domains.is_true(lit)).map(|lit| lit.owned_by(0)).collect()
        };
        let mut defined = None;
        let summary = propagator.statements(domains, |statement, condition| {
            let conditions = open(&[guard, condition]);
            match statement {
                _ if domains.is_false(condition) => {}
                Statement::Defines(result) => defined = Some(result),
                Statement::Circuit(successors) => kind = Some(Kind::Circuit(successors.to_vec())),
                Statement::Resource { tasks, capacity } if self.is_new((tasks, capacity, &conditions)) => {
                    let is_wide = |task: &[IntVar; 3]| 2 * domains.lb(task[2]) > domains.ub(capacity);
                    let is_machine = domains.is_fixed(capacity) && tasks.iter().all(is_wide);
                    let starts = || Kind::Machine(tasks.iter().map(|task| task[0]).collect());
                    kind = Some(if is_machine { starts() } else { Kind::Opaque });
                }
                Statement::Resource { .. } => {}
                Statement::Allocation { .. } => fits = false,
                Statement::Table { .. }
                | Statement::Acyclic(_)
                | Statement::Sourcing { .. }
                | Statement::Product { .. } => {
                    kind = Some(Kind::Opaque);
                }
                _ => fits = fits && self.statement(statement, &conditions).is_some(),
            }
        });
        let computed = defined
            .filter(|_| domains.is_true(guard))
            .and_then(|result| Some((result, Operator::computing(propagator, result, domains)?)));
        if let Some((result, (operator, args))) = computed {
            self.add(&[], Body::Result { result, function: Function::Operator(operator), args })?;
        }
        let is_whole = summary.is_exact || summary.is_built_in && !summary.means_more && defined.is_none();
        if let Some(kind) = kind.or((!is_whole).then_some(Kind::Opaque)) {
            self.size += propagator.scope().len();
            self.add(&open(&[guard]), Body::Judged(Arc::clone(propagator), kind))?;
        }
        fits.then_some(())
    }

    fn statement(&mut self, statement: Statement, conditions: &[Lit]) -> Option<()> {
        let result = |result, function, args: &[IntVar]| Body::Result { result, function, args: args.to_vec() };
        let body = match statement {
            Statement::Linear { terms, constant, relation } => return self.row(terms, constant, relation, conditions),
            Statement::Clause(lits) => {
                return self.clause(conditions.iter().map(|&lit| !lit).chain(lits.iter().copied()));
            }
            Statement::AtMostOne(lits) => Body::AtMost(lits.to_vec(), 1),
            Statement::Changes { old, most } => {
                Body::AtMost(old.iter().map(|&(var, old)| var.ne(old)).collect(), most.min(old.len()) as i64)
            }
            Statement::Separated { xs, ys, .. } if xs.len() * ys.len() > MOST_PAIRS => return None,
            Statement::Separated { xs, ys, distance } => {
                return xs.iter().try_for_each(|&x| self.apart(x, ys, distance, conditions));
            }
            Statement::Spaced { vars, distance } if !self.is_new((vars, distance, conditions)) => return Some(()),
            Statement::Spaced { vars, distance: 1 } if vars.iter().all(|&var| self.domains.size(var) <= 1 << 12) => {
                Body::Distinct { vars: vars.to_vec(), spared: Vec::new() }
            }
            Statement::Spaced { vars, distance } => {
                return (0..vars.len())
                    .try_for_each(|last| self.apart(vars[last], &vars[..last], distance, conditions));
            }
            Statement::Distinct { vars, spared } => Body::Distinct { vars: vars.to_vec(), spared: spared.to_vec() },
            Statement::ExactDistance { x, y, distance } => Body::Distance([x, y], [distance; 2]),
            Statement::Maximum { result: own, vars } => result(own, Function::Operator(Operator::Greatest), vars),
            Statement::Element { result: own, array, index } => {
                result(own, Function::Operator(Operator::Element), &[array, &[index]].concat())
            }
            Statement::DistinctCount { result: own, vars } => result(own, Function::DistinctCount, vars),
            Statement::Costs { terms, .. }
                if terms.terms.iter().map(|term| terms.pair_count(term)).sum::<usize>() > MOST_PAIRS =>
            {
                return None;
            }
            Statement::Costs { total, terms } => result(total, Function::Costs(Arc::clone(terms)), &terms.vars),
            _ => return Some(()),
        };
        self.add(conditions, body)
    }

    fn apart(&mut self, x: IntVar, ys: &[IntVar], distance: i64, conditions: &[Lit]) -> Option<()> {
        ys.iter().try_for_each(|&y| self.add(conditions, Body::Distance([x, y], [distance, i64::MAX])))
    }

    fn row(&mut self, terms: &[IntVar], constant: i128, relation: Relation, conditions: &[Lit]) -> Option<()> {
        self.size += terms.len();
        let sum = Sum::merged(&mut terms.to_vec(), constant, |var| self.domains.value(var)).ok()?;
        let is_turned = sum.terms.first().is_some_and(|term| term.coefficient() < 0);
        let Sum { mut terms, constant } = if is_turned { sum.negated() } else { sum };
        terms.iter_mut().for_each(|term| term.owner = 0);
        let limit = i64::try_from(-constant).ok().filter(|limit| limit.unsigned_abs() <= MAX_VALUE as u64)?;
        let range = match relation {
            Relation::NotEqual => return self.add(conditions, Body::Differs(terms, limit)),
            Relation::Equal => [limit; 2],
            Relation::AtMost if is_turned => [limit, i64::MAX],
            Relation::AtMost => [i64::MIN, limit],
        };
        match self.rows.entry(FxBuildHasher.hash_one((&terms, conditions))) {
            Entry::Vacant(entry) => _ = entry.insert(self.facts.len()),
            Entry::Occupied(entry) => {
                if let Fact { conditions: own, body: Body::Row(known, [low, high]) } = &mut self.facts[*entry.get()]
                    && (&own[..], &*known) == (conditions, &terms)
                {
                    (*low, *high) = (range[0].max(*low), range[1].min(*high));
                    return Some(());
                }
            }
        }
        self.add(conditions, Body::Row(terms, range))
    }
}
