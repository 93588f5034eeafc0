//! Constraints that another one implies, and the two halves of an equation.

use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use super::posted::{Posted, Row};
use super::state::{State, Step};
use crate::domain::{IntVar, Lit, Relation};

/// A longer clause is not searched for a clause of two inside it.
const LONGEST_SUBSUMED: usize = 6;

/// The constraints are simplified.
pub(super) fn merge(state: &mut State) -> Step {
    merge_rows(state)?;
    merge_clauses(state)
}

/// The slot of a term, as it is if the row's first term is made positive.
fn oriented(row: &Row, term: &IntVar) -> (u32, i64) {
    (term.slot ^ (row.sum.terms[0].slot & 1), term.scale)
}

fn merge_rows(state: &mut State) -> Step {
    // For the terms and a guard: the rows that bound them from above, and from below.
    let mut known: FxHashMap<(u64, Lit), [usize; 2]> = FxHashMap::default();
    known.reserve((0..state.constraints.len()).filter_map(|place| state.row(place)).count());
    // Rows without a guard go first, since they may imply the others.
    let count = state.constraints.len();
    for (place, is_guarded) in [false, true].into_iter().flat_map(|pass| (0..count).map(move |place| (place, pass))) {
        let is_due = |row: &&Row| (row.guard != Lit::TRUE) == is_guarded && row.relation != Relation::NotEqual;
        let Some(row) = state.row(place).filter(is_due) else { continue };
        let mut hasher = FxHasher::default();
        row.sum.terms.iter().for_each(|term| oriented(row, term).hash(&mut hasher));
        let (key, guard, side) = (hasher.finish(), row.guard, (row.sum.terms[0].slot & 1) as usize);
        state.poll(8 + 2 * row.sum.terms.len() as u64)?;
        let mut unguarded = known.get(&(key, Lit::TRUE)).filter(|_| is_guarded).into_iter().flatten();
        if unguarded.any(|&other| implies(state, other, place)) {
            remove(state, place);
            continue;
        }
        match known.entry((key, guard)) {
            Entry::Vacant(entry) => _ = entry.insert([place; 2]),
            Entry::Occupied(mut entry) => {
                entry.get().iter().for_each(|&other| combine(state, other, place));
                if state.row(place).is_some() {
                    let sides = entry.get_mut();
                    if state.row(sides[side]).is_some_and(|row| (row.sum.terms[0].slot & 1) as usize != side) {
                        sides[1 - side] = sides[side];
                    }
                    sides[side] = place;
                }
            }
        }
    }
    Ok(())
}

/// The least and the greatest value that two rows allow to their terms, if those are the same.
fn ranges(state: &State, first: usize, second: usize) -> Option<[(i128, i128); 2]> {
    let rows = [state.row(first)?, state.row(second)?];
    let [a, b] = rows.map(|row| row.sum.terms.iter().map(move |term| oriented(row, term)));
    let range = |row: &Row| {
        let is_reversed = row.sum.terms[0].coefficient() < 0;
        let limit = if is_reversed { row.sum.constant } else { -row.sum.constant };
        match row.relation {
            Relation::Equal => (limit, limit),
            _ if is_reversed => (limit, i128::MAX),
            _ => (i128::MIN, limit),
        }
    };
    a.eq(b).then(|| rows.map(range))
}

fn implies(state: &State, first: usize, second: usize) -> bool {
    ranges(state, first, second).is_some_and(|[a, b]| b.0 <= a.0 && a.1 <= b.1)
}

/// Makes one of two rows with one guard, if it can.
fn combine(state: &mut State, first: usize, second: usize) {
    let Some([a, b]) = ranges(state, first, second) else { return };
    let (low, high) = (a.0.max(b.0), a.1.min(b.1));
    if (low, high) == a {
        remove(state, second);
    } else if (low, high) == b {
        remove(state, first);
    } else if let (true, Posted::Row(row)) = (low >= high, &mut state.constraints[first]) {
        if low == high {
            row.relation = Relation::Equal;
        } else {
            state.constraints[first] = Posted::Clause([!row.guard].into_iter().collect());
            state.reductions.removed_constraints += 1;
        }
        state.constraints[second] = Posted::Removed;
        state.changes += 1;
    }
}

fn remove(state: &mut State, place: usize) {
    state.constraints[place] = Posted::Removed;
    state.reductions.removed_constraints += 1;
}

fn merge_clauses(state: &mut State) -> Step {
    let clauses = state.constraints.iter().enumerate().filter_map(|(place, posted)| match posted {
        Posted::Clause(lits) => Some((place, &lits[..])),
        _ => None,
    });
    // Growing the set would not poll.
    let (mut seen, mut implied) =
        (FxHashSet::with_capacity_and_hasher(clauses.clone().count(), FxBuildHasher), Vec::new());
    for (place, lits) in clauses.clone() {
        state.clock.spend(6 + lits.len() as u64)?;
        implied.extend((!seen.insert(lits)).then_some(place));
    }
    let has_pairs = clauses.clone().any(|(_, lits)| lits.len() == 2);
    for (place, lits) in clauses.filter(|(_, lits)| has_pairs && (3..=LONGEST_SUBSUMED).contains(&lits.len())) {
        state.clock.spend(2 * lits.len().pow(2) as u64)?;
        let mut pairs = (0..lits.len()).flat_map(|b| (0..b).map(move |a| [lits[a], lits[b]]));
        implied.extend(pairs.any(|pair| seen.contains(&pair[..])).then_some(place));
    }
    implied.into_iter().for_each(|place| remove(state, place));
    Ok(())
}
