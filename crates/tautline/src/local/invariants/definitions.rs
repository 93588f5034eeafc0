//! Chooses the variables that are computed, and an order to compute them in (after Björdal and others 2015).

use rustc_hash::FxHashMap;

use super::ANY;
use super::facts::{Body, Fact};
use super::lookups::{self, Lookup};
use super::sequences::Sequences;
use crate::clock::Clock;
use crate::domain::{Domains, IntVar, Lit};
use crate::graph::Adjacency;

/// How a variable gets its value. Facts are known by their places.
pub(super) enum Definition {
    Searched,
    Result(usize),
    Equation(usize),
    /// This slot is as low as the rows allow.
    Least(u32, Vec<usize>),
    Lookup(Box<Lookup>),
    /// The literal holds where the first facts, which it is the condition of, do. Its negation is that of the second.
    Reified(Lit, [Vec<usize>; 2]),
    /// The literal holds where one of the first clauses needs it. The second then hold too.
    Needed(Lit, [Vec<usize>; 2]),
    /// All the times of the sequences.
    Times,
}

struct Candidate {
    var: usize,
    inputs: Vec<usize>,
    definition: Definition,
}

struct Finder<'a> {
    facts: &'a [Fact],
    domains: &'a Domains,
    objective: Option<IntVar>,
    /// For each slot, the facts that may need it higher.
    locks: Adjacency,
    candidates: Vec<Candidate>,
    /// Whether a variable has a candidate, or must have none.
    is_taken: Vec<bool>,
    /// Whether a fact is part of a candidate, which may take it away.
    is_used: Vec<bool>,
}

/// Each open variable, after those that it is computed from. Those that `is_settled` are left out.
pub(super) fn find(
    facts: &[Fact],
    domains: &Domains,
    objective: Option<IntVar>,
    sequences: &Sequences,
    is_settled: &[bool],
    clock: &mut Clock,
) -> Option<Vec<(usize, Definition)>> {
    let mut locks = Vec::new();
    for (place, fact) in (0..).zip(facts) {
        fact.locks(|slot| locks.push((slot as usize, place)));
        clock.spend(10).ok()?;
    }
    clock.spend(4 * locks.len() as u64).ok()?;
    let locks = Adjacency::new(2 * domains.var_count(), locks.iter().copied());
    let mut finder = Finder {
        facts,
        domains,
        objective,
        locks,
        candidates: Vec::new(),
        is_taken: is_settled.to_vec(),
        is_used: vec![false; facts.len()],
    };
    if let Some(&var) = sequences.times.first() {
        sequences.times.iter().for_each(|&time| finder.is_taken[time] = true);
        let used =
            sequences.differences.iter().flat_map(|own| own.length.iter().map(|var| var.index()).chain([own.from]));
        let inputs = used.filter(|used| sequences.times.binary_search(used).is_err()).collect();
        finder.candidates.push(Candidate { var, inputs, definition: Definition::Times });
    }
    let steps =
        [Finder::results, Finder::lookups, Finder::reifications, Finder::gates, Finder::equations, Finder::bounds];
    for step in steps {
        step(&mut finder);
        clock.spend((10 * facts.len() + finder.locks.entries().len()) as u64).ok()?;
    }
    Some(resolve(finder.candidates, &sequences.times, is_settled, domains))
}

impl Finder<'_> {
    /// Its inputs are the other variables of `facts`.
    fn offer(&mut self, var: usize, facts: &[usize], definition: Definition) {
        if facts.iter().any(|&place| self.is_used[place]) {
            return;
        }
        facts.iter().for_each(|&place| self.is_used[place] = true);
        let mut inputs = Vec::new();
        facts.iter().for_each(|&place| self.facts[place].locks(|slot| inputs.push(slot as usize >> 1)));
        inputs.retain(|&input| input != var);
        self.is_taken[var] = true;
        self.candidates.push(Candidate { var, inputs, definition });
    }

    fn locks(&self, slot: u32) -> impl Iterator<Item = (usize, &Fact)> + Clone {
        self.locks.at(slot as usize).iter().map(|&place| (place as usize, &self.facts[place as usize]))
    }

    fn is_wanted_high(&self, slot: u32) -> bool {
        self.objective.is_some_and(|objective| objective.slot ^ 1 == slot)
    }

    fn is_boolean(&self, var: usize) -> bool {
        (self.domains.lb(self.domains.var(var)), self.domains.ub(self.domains.var(var))) == (0, 1)
    }

    /// Both literals of each Boolean that is still free.
    fn free_booleans(&self) -> Vec<[Lit; 2]> {
        let free = (0..self.is_taken.len()).filter(|&var| !self.is_taken[var] && self.is_boolean(var));
        free.map(|var| Lit::bound(2 * var as u32, 1)).map(|lit| [lit, !lit]).collect()
    }

    fn results(&mut self) {
        for (place, fact) in self.facts.iter().enumerate().filter(|(_, fact)| fact.conditions.is_empty()) {
            if let Body::Result { result, args, .. } = &fact.body
                && result.scale == 1
                && !self.is_taken[result.index()]
                && args.iter().all(|arg| arg.index() != result.index())
            {
                self.offer(result.index(), &[place], Definition::Result(place));
            }
        }
    }

    fn lookups(&mut self) {
        for lookup in lookups::find(self.facts, self.domains, &self.is_taken) {
            let (var, inputs) = (lookup.result, vec![lookup.key]);
            lookup.kept.iter().for_each(|&place| self.is_used[place] = true);
            self.is_taken[var] = true;
            self.candidates.push(Candidate { var, inputs, definition: Definition::Lookup(Box::new(lookup)) });
        }
    }

    /// A Boolean that switches constraints both ways is computed, and so is one that nothing else wants false.
    fn reifications(&mut self) {
        for lits in self.free_booleans() {
            let guarded = |lit: Lit| -> Vec<usize> {
                let is_on = |fact: &Fact| fact.conditions[..] == [lit];
                self.locks((!lit).code).filter(|(_, fact)| is_on(fact)).map(|(place, _)| place).collect()
            };
            let [yes, no] = lits.map(guarded);
            let is_alone = |lit: Lit, own: &[usize]| {
                self.locks((!lit).code).count() == own.len() && !self.is_wanted_high((!lit).code)
            };
            let (lit, sides) = match (&yes[..], &no[..]) {
                ([_, ..], [_, ..]) => (lits[0], [yes, no]),
                ([_, ..], []) if is_alone(lits[0], &yes) => (lits[0], [yes, no]),
                ([], [_, ..]) if is_alone(lits[1], &no) => (lits[1], [no, yes]),
                _ => continue,
            };
            let all = sides.concat();
            let mut mentions = 0;
            all.iter().for_each(|&place| {
                self.facts[place].locks(|slot| mentions += usize::from(slot as usize >> 1 == lit.var()))
            });
            if mentions == all.len() {
                self.offer(lit.var(), &all, Definition::Reified(lit, sides));
            }
        }
    }

    /// A Boolean is computed if clauses make it a conjunction, or if only clauses on earlier variables or integers need it.
    fn gates(&mut self) {
        let clause = |place: usize| if let Body::Clause(lits) = &self.facts[place].body { &lits[..] } else { &[] };
        let binary =
            |place: usize| <[Lit; 2]>::try_from(clause(place)).ok().map(|[a, b]| ([a.min(b), a.max(b)], place));
        let binaries: FxHashMap<[Lit; 2], usize> = (0..self.facts.len()).filter_map(binary).collect();
        for lits in self.free_booleans() {
            let var = lits[0].var();
            let others = |place: usize, lit: Lit| clause(place).iter().copied().filter(move |&other| other != lit);
            let is_later = |other: Lit| other.var() == var || other.var() > var && self.is_boolean(other.var());
            let conjunction = |lit: Lit| {
                let mut long = self.locks(lit.code).map(|(place, _)| place).filter(|&place| clause(place).len() > 1);
                long.find_map(|place| {
                    let reverse = |other: Lit| binaries.get(&[(!lit).min(!other), (!lit).max(!other)]).copied();
                    let is_sound = others(place, lit).all(|other| other.var() != var)
                        && (clause(place).len() > 2 || !others(place, lit).any(is_later));
                    Some((
                        lit,
                        [vec![place], others(place, lit).map(reverse).collect::<Option<_>>().filter(|_| is_sound)?],
                    ))
                })
            };
            let as_needed = |lit: Lit| {
                let needs: Vec<usize> = self.locks(lit.code).map(|(place, _)| place).collect();
                let is_own = |&place: &usize| clause(place).len() > 1 && !others(place, lit).any(is_later);
                (!needs.is_empty() && needs.iter().all(is_own) && !self.is_wanted_high(lit.code))
                    .then(|| (lit, [needs, Vec::new()]))
            };
            if let Some((lit, sides)) =
                lits.into_iter().find_map(conjunction).or_else(|| lits.into_iter().find_map(as_needed))
            {
                self.offer(var, &sides.concat(), Definition::Needed(lit, sides));
            }
        }
    }

    fn reach(&self, term: &IntVar) -> (bool, i128, usize) {
        let is_objective = self.objective.is_some_and(|objective| objective.index() == term.index());
        let var = self.domains.var(term.index());
        (is_objective, i128::from(term.scale) * i128::from(self.domains.ub(var) - self.domains.lb(var)), term.index())
    }

    /// An equation defines the objective, or a variable that is the sum of the others, or else its widest integer.
    fn equations(&mut self) {
        let as_equation = |(place, fact): (usize, &'_ Fact)| match &fact.body {
            Body::Row(terms, [low, high]) if low == high && fact.conditions.is_empty() => Some((place, terms.clone())),
            _ => None,
        };
        let mut equations: Vec<_> = self.facts.iter().enumerate().filter_map(as_equation).collect();
        for is_last_pass in [false, true] {
            equations.retain(|(place, terms)| {
                let rising = terms.iter().filter(|term| term.coefficient() > 0).count();
                let is_total = |term: &IntVar| 1 == if term.coefficient() > 0 { rising } else { terms.len() - rising };
                let suits = |term: &&IntVar| match is_last_pass {
                    false => is_total(term) || self.reach(term).0,
                    true => self.reach(term).1 > 1,
                };
                let free = terms.iter().filter(|term| term.scale == 1 && !self.is_taken[term.index()]);
                let chosen = free.filter(suits).max_by_key(|term| self.reach(term));
                chosen.map(|term| self.offer(term.index(), &[*place], Definition::Equation(*place))).is_none()
            });
        }
    }

    /// An integer is computed if only inequalities of which it is the widest term push it one way.
    fn bounds(&mut self) {
        let widest = |fact: &Fact| match &fact.body {
            Body::Row(terms, range) if fact.conditions.is_empty() && (range[0] == ANY[0] || range[1] == ANY[1]) => {
                terms.iter().max_by_key(|term| self.reach(term)).filter(|term| term.scale == 1).map(|term| term.index())
            }
            _ => None,
        };
        let widest: Vec<Option<usize>> = self.facts.iter().map(widest).collect();
        for slot in 2..2 * self.is_taken.len() as u32 {
            let (var, rows) = (slot as usize >> 1, self.locks(slot).map(|(place, _)| place));
            let is_free =
                !self.is_taken[var] && !self.is_boolean(var) && !self.domains.has_holes(self.domains.var(var));
            if is_free
                && !self.is_wanted_high(slot)
                && rows.clone().next().is_some()
                && rows.clone().all(|row| widest[row] == Some(var))
            {
                let rows: Vec<usize> = rows.collect();
                self.offer(var, &rows.clone(), Definition::Least(slot, rows));
            }
        }
    }
}

/// Takes each candidate once its inputs have values. Where they wait for one another, the narrowest variable is searched.
fn resolve(
    candidates: Vec<Candidate>,
    times: &[usize],
    is_settled: &[bool],
    domains: &Domains,
) -> Vec<(usize, Definition)> {
    let mut is_settled = is_settled.to_vec();
    let waits = (0..).zip(&candidates).flat_map(|(number, own)| own.inputs.iter().map(move |&input| (input, number)));
    let waiting: Adjacency = Adjacency::new(is_settled.len(), waits.filter(|wait| !is_settled[wait.0]));
    let mut missing = vec![0_u32; candidates.len()];
    waiting.entries().iter().for_each(|&number| missing[number as usize] += 1);
    let mut ready: Vec<usize> = (0..candidates.len()).rev().filter(|&number| missing[number] == 0).collect();
    let mut has_candidate = vec![false; is_settled.len()];
    candidates.iter().for_each(|candidate| has_candidate[candidate.var] = true);
    let mut spare: Vec<usize> =
        (0..is_settled.len()).filter(|var| !is_settled[*var] && times.binary_search(var).is_err()).collect();
    spare.sort_by_cached_key(|&var| std::cmp::Reverse((has_candidate[var], domains.size(domains.var(var)), var)));

    let (mut candidates, mut order): (Vec<_>, _) = (candidates.into_iter().map(Some).collect(), Vec::new());
    let mut next = |ready: &mut Vec<usize>| match ready.pop() {
        Some(number) => candidates[number].take().map(|candidate| (candidate.var, candidate.definition)),
        None => spare.pop().map(|var| (var, Definition::Searched)),
    };
    while let Some((var, definition)) = next(&mut ready) {
        if is_settled[var] {
            continue;
        }
        for &var in if let Definition::Times = definition { times } else { std::slice::from_ref(&var) } {
            is_settled[var] = true;
            for number in waiting.at(var).iter().map(|&number| number as usize) {
                missing[number] -= 1;
                ready.extend((missing[number] == 0).then_some(number));
            }
        }
        order.push((var, definition));
    }
    order
}
