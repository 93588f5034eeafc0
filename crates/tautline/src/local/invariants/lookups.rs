//! Finds the variables that clauses on two variables make a function of the other.

use rustc_hash::FxHashMap;

use super::Table;
use super::facts::{Body, Fact};
use super::sequences::only_value;
use crate::domain::{Domains, Lit};

const LONGEST_TABLE: i64 = 1 << 16;

pub(super) struct Lookup {
    pub key: usize,
    pub result: usize,
    pub table: Table,
    /// The clauses that hold once the result is looked up.
    pub kept: Vec<usize>,
}

/// Of two variables that are functions of each other, the later is the result, unless it `is_searched`.
pub(super) fn find(facts: &[Fact], domains: &Domains, is_searched: &[bool]) -> Vec<Lookup> {
    let mut pairs: Vec<([usize; 2], usize, &[Lit])> = Vec::new();
    for (place, fact) in facts.iter().enumerate() {
        let Body::Clause(lits) = &fact.body else { continue };
        let vars = || lits.iter().map(|lit| lit.var());
        if let Some((low, high)) = vars().min().zip(vars().max())
            && low < high
            && vars().all(|var| var == low || var == high)
        {
            pairs.push(([low, high], place, lits));
        }
    }
    pairs.sort_unstable_by_key(|pair| (pair.0, pair.1));
    let of_group = |group: &[([usize; 2], usize, &[Lit])]| {
        let [low, high] = group[0].0;
        let mut ways = [(low, high), (high, low)].into_iter().filter(|way| !is_searched[way.1]);
        ways.find_map(|(key, result)| lookup(key, result, group, domains))
    };
    pairs.chunk_by(|a, b| a.0 == b.0).filter_map(of_group).collect()
}

fn lookup(key: usize, result: usize, clauses: &[([usize; 2], usize, &[Lit])], domains: &Domains) -> Option<Lookup> {
    let (keys, results) = (domains.var(key), domains.var(result));
    let (first, span) = (domains.lb(keys), domains.ub(keys) - domains.lb(keys));
    // A Boolean that stands for a literal is cheaper as that.
    if span >= LONGEST_TABLE
        || (clauses.len() as u64) < domains.size(keys).min(3)
        || domains.size(results) <= 2 && clauses.len() <= 2
    {
        return None;
    }
    let mut forced = vec![None; span as usize + 1];
    for &(.., lits) in clauses {
        let &[a, b] = lits else { continue };
        let (on_key, on_result) = if a.var() == key { (a, b) } else { (b, a) };
        if let Some((at, value)) = only_value(!on_key, domains).zip(only_value(on_result, domains)) {
            forced[(at - first) as usize] = Some(value);
        }
    }
    let mut keys_of = FxHashMap::<i64, Vec<i64>>::default();
    for at in domains.values(keys) {
        keys_of.entry(forced[(at - first) as usize]?).or_default().push(at);
    }
    let table = Table { first, values: forced.into_iter().map(|value| value.unwrap_or(domains.ub(results))).collect() };
    let is_kept = |lits: &[Lit]| {
        let holds = |at: i64| lits.iter().any(|lit| lit.accepts(if lit.var() == key { at } else { table.at(at) }));
        match lits.iter().find_map(|&lit| Some((lit.var(), only_value(!lit, domains)?))) {
            Some((var, at)) if var == key => holds(at),
            Some((_, value)) => keys_of.get(&value).is_none_or(|keys| keys.iter().all(|&at| holds(at))),
            None => domains.values(keys).all(holds),
        }
    };
    let kept = clauses.iter().filter(|clause| is_kept(clause.2)).map(|clause| clause.1).collect();
    Some(Lookup { key, result, table, kept })
}
