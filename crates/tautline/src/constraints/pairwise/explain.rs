//! Explains the bound on a total by the fewest large costs that reach it.

use std::cmp::Reverse;

use super::total::{BOUND, Index};
use crate::domain::IntVar;
use crate::propagate::{Explanation, Terms};

enum Source {
    /// Two fixed variables.
    Pair(usize, usize),
    /// An open variable, which pays at least so much to fixed ones.
    Open(usize),
}

pub(super) fn explain(terms: &Terms, index: &Index, total: IntVar, tag: u32, why: &mut Explanation) {
    let mut fixed: Vec<Option<i64>> = terms.vars.iter().map(|&var| why.value(var)).collect();
    // A value was removed because the bound would be too high with it.
    let supposed = (tag != BOUND).then(|| index.owner(tag as usize));
    let mut needed = match supposed {
        Some(var) => {
            fixed[var] = Some(index.values[tag as usize]);
            why.push_ub(total);
            why.ub(total) + 1
        }
        None => why.needed_lb(total).unwrap_or(i64::MAX),
    };

    let mut sources = Vec::new();
    let mut tallies = vec![0; index.values.len()];
    for (var, value) in fixed.iter().enumerate().filter_map(|(var, &value)| Some((var, value?))) {
        index.incidence.for_each_partner(terms, var, |other, side| match fixed[other] {
            Some(theirs) if other <= var => {
                let cost = side.at(value, theirs);
                sources.extend((cost > 0).then_some((cost, Source::Pair(var, other))));
            }
            Some(_) => {}
            None => {
                let range = index.range(other);
                side.charges(value, &index.values[range.clone()])
                    .for_each(|(at, cost)| tallies[range.start + at] += cost);
            }
        });
    }
    for var in (0..fixed.len()).filter(|&var| fixed[var].is_none()) {
        let left = index.range(var).filter(|&tally| why.contains(terms.vars[var], index.values[tally]));
        sources.extend(
            left.map(|tally| tallies[tally]).min().filter(|&cost| cost > 0).map(|cost| (cost, Source::Open(var))),
        );
    }
    sources.sort_by_key(|source| Reverse(source.0));

    let mut blamed = vec![false; fixed.len()];
    for (cost, source) in sources {
        if needed <= 0 {
            break;
        }
        match source {
            Source::Pair(first, second) => (blamed[first], blamed[second]) = (true, true),
            Source::Open(var) => {
                let (range, least) = (index.range(var), cost.min(needed));
                let values = &index.values[range.clone()];
                // What is still to be shown for each value: that it costs `least`, or else that it is gone.
                let owed = &mut tallies[range];
                for (owed, &value) in owed.iter_mut().zip(values) {
                    if *owed < least {
                        why.push(terms.vars[var].ne(value));
                    }
                    *owed = if *owed < least { 0 } else { least };
                }
                blame_for(terms, index, &fixed, var, owed, &mut blamed);
            }
        }
        needed -= cost;
    }
    for (var, value) in fixed.into_iter().enumerate().filter(|&(var, _)| blamed[var] && Some(var) != supposed) {
        value.into_iter().for_each(|value| why.push(terms.vars[var].eq(value)));
    }
}

/// Blames enough fixed variables to account for what each value of `var` owes, first those that are blamed anyway.
fn blame_for(terms: &Terms, index: &Index, fixed: &[Option<i64>], var: usize, owed: &mut [i64], blamed: &mut [bool]) {
    let values = &index.values[index.range(var)];
    let mut partners = Vec::new();
    index.incidence.for_each_partner(terms, var, |other, side| {
        partners.extend(fixed[other].map(|value| (other, value, side.reversed())));
    });
    partners.sort_by_key(|&(other, ..)| !blamed[other]);
    for (other, value, side) in partners {
        for (at, cost) in side.charges(value, values) {
            blamed[other] |= owed[at] > 0;
            owed[at] -= cost;
        }
    }
}
