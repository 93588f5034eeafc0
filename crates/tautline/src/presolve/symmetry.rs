//! Interchangeable values and variables, put in order so that a proof need not try each arrangement.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::cliques::different_pair;
use super::encoding::{DomainNumbers, Encoder};
use super::posted::{Posted, Row};
use super::state::{State, Step};
use crate::constraints::value_precedence;
use crate::domain::{IntVar, Relation};
use crate::graph::{Adjacency, DisjointSets, clique_cover};
use crate::propagate::Statement;

/// Putting values in order takes a literal for each variable and value, and at most this many.
const MOST_LITERALS: u64 = 50_000;
/// Sorting cannot pause, so only this many variables are compared.
const MOST_SORTED: usize = 200_000;
/// After this many pairs in a row that only look alike, the rest are taken to be the same.
const MOST_FAILURES: u32 = 2000;

pub(super) fn break_symmetries(state: &mut State) -> Step {
    if state.keeps_all_solutions {
        return Ok(());
    }
    let (occurrences, mut numbers) = (state.occurrences()?, DomainNumbers::default());
    let is_taken = order_values(state, &occurrences, &mut numbers)?;
    order_variables(state, &occurrences, &mut numbers, &is_taken)
}

/// What a constraint means for a permutation of the values of its variables.
enum Stance {
    /// It only asks which are equal.
    Blind,
    /// It is the maximum that is minimised, so it likes the values in use low.
    Highest,
    Sensitive,
}

fn stance(state: &State, posted: &Posted, occurrences: &Adjacency) -> Stance {
    let is_plain = |var: &IntVar| (var.coefficient(), var.offset) == (1, 0) && state.is_open(var.index());
    let of_statement = |statement: Statement| match statement {
        Statement::Separated { xs, ys, distance: 1 } if xs.iter().chain(ys).all(is_plain) => Some(Stance::Blind),
        Statement::Spaced { vars, distance: 1 } if vars.iter().all(is_plain) => Some(Stance::Blind),
        Statement::Maximum { result, vars }
            if vars.iter().all(|var| is_plain(var) && var.index() != result.index()) =>
        {
            let can_fall = vars.iter().any(|&var| state.domains.lb(result) <= state.domains.lb(var))
                && result.scale == 1
                && !state.domains.has_holes(result);
            let is_minimised = state.objective?.slot == result.slot && occurrences.at(result.index()).len() == 1;
            (can_fall && is_minimised).then_some(Stance::Highest)
        }
        _ => None,
    };
    match posted {
        Posted::Row(row) if row.relation != Relation::AtMost && row.sum.constant == 0 => match row.sum.terms[..] {
            [x, y] if is_plain(&x) && is_plain(&-y) => Stance::Blind,
            _ => Stance::Sensitive,
        },
        Posted::Global(global) => global.meaning(&state.domains, of_statement).unwrap_or(Stance::Sensitive),
        _ => Stance::Sensitive,
    }
}

/// Value precedence (Law and Lee 2004) on variables whose constraints only compare them. Says which variables it took.
fn order_values(state: &mut State, occurrences: &Adjacency, numbers: &mut DomainNumbers) -> Step<Vec<bool>> {
    let (mut sets, mut is_sensitive) = (DisjointSets::new(state.var_count()), state.named.clone());
    let (mut is_compared, mut is_in_highest) = (vec![false; state.var_count()], vec![false; state.var_count()]);
    for place in 0..state.constraints.len() {
        state.spend(2 + 2 * state.constraints[place].ticks())?;
        let posted = &state.constraints[place];
        let guard = posted.guard().var();
        is_sensitive[guard] = true;
        let mut vars = posted.vars().filter(|&var| var != guard);
        match stance(state, posted, occurrences) {
            Stance::Blind => {
                vars.clone().for_each(|var| is_compared[var] = true);
                // A guard on one of the compared variables tells its values apart, and so those of the others.
                is_sensitive[vars.clone().next().unwrap_or(0)] |= posted.vars().filter(|&var| var == guard).count() > 1;
                vars.next().into_iter().for_each(|first| vars.clone().for_each(|var| sets.unite(first, var)));
            }
            Stance::Highest if guard == 0 => vars.for_each(|var| is_in_highest[var] = true),
            Stance::Highest | Stance::Sensitive => vars.for_each(|var| is_sensitive[var] = true),
        }
    }
    let classes = sets.group((1..state.var_count()).filter(|&var| is_compared[var]));
    let mut is_taken = vec![false; state.var_count()];
    for class in (0..classes.len()).map(|name| classes.at(name)).filter(|class| class.len() > 1) {
        let first = state.domains.var(class[0] as usize);
        if state.domains.size(first).min(class.len() as u64) * class.len() as u64 > MOST_LITERALS {
            continue;
        }
        let mut kind = |var: usize| {
            (numbers.get(&state.domains, var, &mut state.clock.ticks), is_in_highest[var], is_sensitive[var])
        };
        let usual = kind(first.index());
        if usual.2 || class.iter().any(|&var| kind(var as usize) != usual) {
            continue;
        }
        state.spend(3 * class.len().pow(2).min(MOST_LITERALS as usize) as u64)?;
        let vars: Vec<IntVar> =
            clique_first(state, class, occurrences).into_iter().map(|var| state.domains.var(var as usize)).collect();
        let values: Vec<i64> = state.domains.values(first).take(class.len()).collect();
        let highest = values[values.len() - 1];
        state.symmetry_breakers.extend(vars.iter().map(|var| var.le(highest).into()));
        state.symmetry_breakers.push(value_precedence(vars, values));
        state.reductions.symmetries += 1;
        class.iter().for_each(|&var| is_taken[var as usize] = true);
    }
    Ok(is_taken)
}

/// The class with a large clique in front, whose values precedence then fixes.
fn clique_first(state: &mut State, class: &[u32], occurrences: &Adjacency) -> Vec<u32> {
    let (mut edges, mut largest) = (Vec::new(), Vec::new());
    let number = |var: &u32| class.partition_point(|other| other < var) as u32;
    for &place in class.iter().flat_map(|&var| occurrences.at(var as usize)) {
        match &state.constraints[place as usize] {
            Posted::Global(global) if global.vars.len() > largest.len().max(2) => {
                let is_clique = |statement: Statement| matches!(statement, Statement::Spaced { .. }).then_some(());
                if global.meaning(&state.domains, is_clique).is_some() {
                    largest = global.vars.iter().map(number).collect();
                }
            }
            posted => edges.extend(different_pair(state, posted).map(|ends| ends.each_ref().map(number))),
        }
    }
    clique_cover(&Adjacency::undirected(class.len(), edges.iter().copied()), |clique, work| {
        if clique.len() > largest.len() {
            largest = clique.to_vec();
        }
        state.spend(work).is_ok()
    });
    let mut order: Vec<u32> = (0..class.len() as u32).collect();
    order.sort_by_key(|number| largest.binary_search(number).is_err());
    order.into_iter().map(|number| class[number as usize]).collect()
}

/// `x ≤ y` for neighbours in the order of declaration, among variables that look alike, whose exchange changes nothing.
fn order_variables(state: &mut State, occurrences: &Adjacency, numbers: &mut DomainNumbers, is_taken: &[bool]) -> Step {
    let mut looks = vec![0_u64; state.var_count()];
    let mut note = |var: usize, role: (usize, i64)| {
        let mut hasher = FxHasher::default();
        role.hash(&mut hasher);
        looks[var] = looks[var].wrapping_add(hasher.finish().wrapping_mul(hasher.finish() | 1));
    };
    for posted in &state.constraints {
        state.clock.spend(2 * posted.ticks())?;
        match posted {
            Posted::Row(row) => {
                row.sum.terms.iter().for_each(|term| note(term.index(), (row.sum.terms.len(), term.scale)))
            }
            Posted::Clause(lits) => lits.iter().for_each(|lit| note(lit.var(), (lits.len(), lit.value))),
            _ => posted.vars().for_each(|var| note(var, (posted.ticks() as usize, 0))),
        }
    }
    let is_free =
        |&var: &usize| state.is_open(var) && !state.named[var] && !is_taken[var] && !occurrences.at(var).is_empty();
    let mut vars: Vec<(u64, usize)> = (1..state.var_count()).filter(is_free).map(|var| (looks[var], var)).collect();
    state.spend(4 * vars.len() as u64)?;
    vars.truncate(MOST_SORTED);
    vars.sort_unstable();
    let mut failures = 0;
    for pair in vars.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let [x, y] = [pair[0].1, pair[1].1];
        let [first, second] = [x, y].map(|var| numbers.get(&state.domains, var, &mut state.clock.ticks));
        if first == second && can_exchange(state, x, y, occurrences)? {
            state.symmetry_breakers.push(state.domains.var(x).le(state.domains.var(y)));
            state.reductions.symmetries += 1;
            failures = 0;
        } else if failures == MOST_FAILURES {
            break;
        } else {
            failures += 1;
        }
    }
    Ok(())
}

fn can_exchange(state: &mut State, x: usize, y: usize, occurrences: &Adjacency) -> Step<bool> {
    let mut places = [occurrences.at(x), occurrences.at(y)].concat();
    places.sort_unstable();
    places.dedup();
    // A long sum is seen to treat both alike without writing it out.
    places.retain(|&place| {
        let weights = |row: &Row| [x, y].map(|var| row.term(var).map(IntVar::coefficient));
        !state
            .row(place as usize)
            .is_some_and(|row| weights(row)[0] == weights(row)[1] && ![x, y].contains(&row.guard.var()))
    });
    state.spend(20 + places.iter().map(|&place| 12 * state.constraints[place as usize].ticks()).sum::<u64>())?;
    let codes = |exchanged: bool| {
        let number = |var: usize| if exchanged && (var == x || var == y) { x + y - var } else { var };
        let code = |&place: &u32| {
            let mut code = Vec::new();
            Encoder { domains: &state.domains, number, code: &mut code }
                .write(&state.constraints[place as usize])
                .then_some(code)
        };
        let mut codes: Vec<Vec<i64>> = places.iter().map(code).collect::<Option<_>>()?;
        codes.sort_unstable();
        Some(codes)
    };
    Ok(codes(false).is_some_and(|plain| Some(plain) == codes(true)))
}
