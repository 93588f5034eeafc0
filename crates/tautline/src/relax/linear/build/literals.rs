//! Which literals say the same, and which variables are functions of another. Both are read from clauses of two literals.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit};
use crate::graph::DisjointSets;

/// The one spelling of an open literal: `x ≥ v` for a value of `x`, `x = v` for a value between its bounds, or the
/// negation of either.
pub(super) fn canonical(lit: Lit, domains: &Domains) -> Lit {
    if lit.is_negative() {
        return !canonical(!lit, domains);
    }
    let var = IntVar::plain(lit.var(), 0);
    let from = |value: i64| var.ge(domains.next_value(var, value).unwrap_or(value));
    match lit.is_bound() {
        true => from(lit.value),
        false if lit.value == domains.lb(var) => !from(lit.value + 1),
        false if lit.value == domains.ub(var) => from(lit.value),
        false => lit.owned_by(0),
    }
}

/// The value that a canonical literal gives its variable, if it leaves only one.
pub(super) fn value_under(lit: Lit, domains: &Domains) -> Option<i64> {
    let var = IntVar::plain(lit.var(), 0);
    let (low, high) = (domains.lb(var), domains.ub(var));
    match (lit.is_bound(), lit.is_negative()) {
        (false, negative) => (!negative).then_some(lit.value),
        (true, false) => (lit.value == high).then_some(high),
        (true, true) => (domains.next_value(var, low + 1) == Some(1 - lit.value)).then_some(low),
    }
}

/// A variable whose value follows from that of its key.
pub(super) struct Function {
    pub key: usize,
    /// Each value of the key, with that of the result.
    pub pairs: Vec<(i64, i64)>,
}

pub(super) struct Literals {
    /// The canonical literals that have been met, without their signs.
    pub known: Vec<Lit>,
    numbers: FxHashMap<Lit, usize>,
    /// Over twice the number of each literal that was known at the start, plus 1 for its negation.
    equivalent: DisjointSets,
    in_classes: usize,
    /// By result.
    pub functions: FxHashMap<usize, Function>,
    /// The clauses of two literals that no function accounts for.
    pub pairs: Vec<[Lit; 2]>,
}

/// The canonical open literals of a clause, unless it is satisfied.
pub(super) fn open_literals(clause: &[Lit], domains: &Domains, open: &mut Vec<Lit>) -> bool {
    open.clear();
    let is_open = clause.iter().all(|&lit| !domains.is_true(lit));
    open.extend(clause.iter().filter(|&&lit| is_open && !domains.is_false(lit)).map(|&lit| canonical(lit, domains)));
    is_open
}

impl Literals {
    pub fn read(flat: &Flat, domains: &Domains, clock: &mut Clock) -> Result<Self, Interrupted> {
        let (mut pairs, mut open) = (Vec::new(), Vec::new());
        for clause in flat.clauses() {
            clock.spend(2 * clause.len() as u64)?;
            if open_literals(clause, domains, &mut open) && open.len() == 2 {
                pairs.push([open[0].min(open[1]), open[0].max(open[1])]);
            }
        }
        let mut this = Self {
            known: Vec::new(),
            numbers: FxHashMap::default(),
            equivalent: DisjointSets::new(0),
            in_classes: 0,
            functions: functions(&pairs, domains, clock)?,
            pairs: Vec::new(),
        };
        pairs.retain(|pair| !this.is_accounted_for(pair));
        clock.spend(6 * pairs.len() as u64)?;
        let stated: FxHashSet<[Lit; 2]> = pairs.iter().copied().collect();
        let has_converse = |&&[a, b]: &&[Lit; 2]| stated.contains(&[(!a).min(!b), (!a).max(!b)]);
        let same: Vec<[usize; 2]> =
            pairs.iter().filter(has_converse).map(|&[a, b]| [this.code(a), this.code(!b)]).collect();
        this.in_classes = 2 * this.known.len();
        this.equivalent = DisjointSets::new(this.in_classes);
        for [a, b] in same {
            this.equivalent.unite(a, b);
            this.equivalent.unite(a ^ 1, b ^ 1);
        }
        Ok(Self { pairs, ..this })
    }

    /// Whether the clause speaks only of a result and its key.
    pub fn is_accounted_for(&self, clause: &[Lit]) -> bool {
        let covers = |result: &Lit| {
            let is_within = |key| clause.iter().all(|lit| lit.var() == key || lit.var() == result.var());
            self.functions.get(&result.var()).is_some_and(|function| is_within(function.key))
        };
        let other = clause.iter().find(|lit| lit.var() != clause[0].var());
        other.is_some_and(|other| covers(&clause[0]) || covers(other))
    }

    fn code(&mut self, lit: Lit) -> usize {
        let positive = if lit.is_negative() { !lit } else { lit };
        let number = *self.numbers.entry(positive).or_insert_with(|| {
            self.known.push(positive);
            self.known.len() - 1
        });
        2 * number + usize::from(lit.is_negative())
    }

    /// The number of the known literal that stands for a canonical one, and whether it is the negation.
    pub fn representative(&mut self, lit: Lit) -> (usize, bool) {
        let code = self.code(lit);
        let code = if code < self.in_classes { self.equivalent.find(code & !1) ^ (code & 1) } else { code };
        (code / 2, code & 1 == 1)
    }
}

fn functions(
    pairs: &[[Lit; 2]],
    domains: &Domains,
    clock: &mut Clock,
) -> Result<FxHashMap<usize, Function>, Interrupted> {
    let mut implied: FxHashMap<(usize, usize), Vec<(i64, i64)>> = FxHashMap::default();
    for (cause, effect) in pairs.iter().flat_map(|&[a, b]| [(!a, b), (!b, a)]) {
        clock.spend(4)?;
        if cause.var() != effect.var()
            && domains.size(domains.var_of(cause)) > 2
            && let Some(pair) = value_under(cause, domains).zip(value_under(effect, domains))
        {
            implied.entry((cause.var(), effect.var())).or_default().push(pair);
        }
    }
    let mut whole = Vec::new();
    for ((key, result), mut pairs) in implied {
        clock.spend(4 * pairs.len() as u64)?;
        pairs.sort_unstable();
        pairs.dedup_by_key(|pair| pair.0);
        if pairs.len() as u64 == domains.size(domains.var(key)) {
            whole.push((result, Function { key, pairs }));
        }
    }
    // Of two variables that determine each other, the index is the one with fewer gaps.
    let span = |function: &Function| function.pairs[function.pairs.len() - 1].0 - function.pairs[0].0;
    whole.sort_by_key(|(result, function)| (Reverse(function.pairs.len()), span(function), function.key, *result));
    let mut functions: FxHashMap<usize, Function> = FxHashMap::default();
    for (result, function) in whole {
        if functions.get(&function.key).is_none_or(|converse| converse.key != result) {
            functions.entry(result).or_insert(function);
        }
    }
    Ok(functions)
}
