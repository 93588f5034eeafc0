//! Decides what moves together, along which positions, and who shares a row of costs.

use std::collections::HashMap;
use std::ops::Range;

use super::problem::{Order, Problem, Relation};
use crate::bits::LANES;
use crate::clock::Clock;

/// Tied variables move as one only while that leaves them at most this many positions, or no more than they had.
const MOST_TIED_POSITIONS: usize = 256;
const MOST_TIED_VARIABLES: usize = 8;

/// The positions that a unit can take: each is a value for each of its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Axis {
    arity: usize,
    values: Vec<i64>,
}

impl Axis {
    pub fn len(&self) -> usize {
        self.values.len() / self.arity
    }

    /// The length of a cost row, in whole blocks.
    pub fn width(&self) -> usize {
        self.len().next_multiple_of(LANES)
    }

    pub fn at(&self, position: usize) -> &[i64] {
        &self.values[position * self.arity..][..self.arity]
    }

    pub fn tuples(&self) -> impl Iterator<Item = &[i64]> {
        self.values.chunks(self.arity)
    }
}

/// One variable, or several that are tied to one another.
pub(crate) struct VariableGroup {
    pub variables: Vec<usize>,
    pub axis: usize,
}

pub(crate) struct Layout {
    pub axes: Vec<Axis>,
    /// The axis, if any, on which near positions are as far apart as their values.
    pub spectrum: Option<usize>,
    /// Sorted by class.
    pub var_groups: Vec<VariableGroup>,
    /// Runs of variable groups that every term treats alike.
    pub classes: Vec<Range<usize>>,
    /// For each variable, its variable group and its place there.
    pub places: Vec<(usize, usize)>,
}

impl Layout {
    pub fn new(problem: &Problem, clock: &mut Clock) -> Option<Self> {
        let tied = tie(problem, clock)?;
        let lone = || tied.iter().filter(|(_, axis)| axis.arity == 1).map(|(_, axis)| &axis.values[..]);
        let mut axes: Vec<Axis> = spectrum(problem, lone().collect()).into_iter().collect();
        let spectrum = (!axes.is_empty()).then_some(0);
        let mut axis_ids = HashMap::new();
        let mut var_groups = Vec::new();
        for (variables, axis) in tied {
            let axis = spectrum.filter(|_| axis.arity == 1).unwrap_or_else(|| {
                *axis_ids.entry(axis).or_insert_with_key(|axis| {
                    axes.push(axis.clone());
                    axes.len() - 1
                })
            });
            var_groups.push(VariableGroup { variables, axis });
        }

        let class_of = classify(problem, &var_groups);
        var_groups.sort_by_key(|var_group| class_of[var_group.variables[0]]);
        let mut classes: Vec<Range<usize>> = Vec::new();
        for run in var_groups.chunk_by(|a, b| class_of[a.variables[0]] == class_of[b.variables[0]]) {
            let start = classes.last().map_or(0, |class| class.end);
            classes.push(start..start + run.len());
        }
        let mut places = vec![(0, 0); problem.variables.len()];
        for (index, var_group) in var_groups.iter().enumerate() {
            for (slot, &variable) in var_group.variables.iter().enumerate() {
                places[variable] = (index, slot);
            }
        }
        Some(Self { axes, spectrum, var_groups, classes, places })
    }
}

/// Joins variables at an exact distance, or under a constraint as tight, since neither could ever move alone.
fn tie(problem: &Problem, clock: &mut Clock) -> Option<Vec<(Vec<usize>, Axis)>> {
    let alone = |(index, values): (usize, &Vec<i64>)| (vec![index], Axis { arity: 1, values: values.clone() });
    let mut sets: Vec<_> = problem.variables.iter().map(|variable| &variable.values).enumerate().map(alone).collect();
    let mut places: Vec<_> = (0..sets.len()).map(|index| (index, 0)).collect();
    for term in &problem.terms {
        let (&[x], &[y]) = (&problem.groups[term.left][..], &problem.groups[term.right][..]) else { continue };
        let ((kept, x_slot), (merged, y_slot)) = (places[x], places[y]);
        let (left, right) = (&sets[kept].1, &sets[merged].1);
        let most = match term.relation {
            Relation::Exactly(_) => MOST_TIED_POSITIONS.max(left.len()),
            Relation::Allowed(_) | Relation::Through(..) if term.relation.is_hard() => left.len().max(right.len()),
            _ => continue,
        };
        if kept == merged || left.arity + right.arity > MOST_TIED_VARIABLES {
            continue;
        }
        clock.spend((left.len() * right.len()) as u64 / 2).ok()?;
        let mut joint = Axis { arity: left.arity + right.arity, values: Vec::new() };
        let pairs = left.tuples().flat_map(|first| right.tuples().map(move |second| (first, second)));
        let allowed = pairs.filter(|(first, second)| term.relation.at(first[x_slot], second[y_slot]).is_some());
        joint.values.extend(allowed.take(most + 1).flat_map(|(first, second)| first.iter().chain(second)));
        if (1..=most).contains(&joint.len()) {
            sets[kept].1 = joint;
            for variable in std::mem::take(&mut sets[merged].0) {
                places[variable] = (kept, sets[kept].0.len());
                sets[kept].0.push(variable);
            }
        }
    }
    sets.retain(|(variables, _)| !variables.is_empty());
    Some(sets)
}

/// One axis for all these domains, unless it would be mostly empty. Gaps shrink to what no relation sees across.
fn spectrum(problem: &Problem, mut domains: Vec<&[i64]>) -> Option<Axis> {
    let reaches = problem.terms.iter().filter_map(|term| term.relation.reach());
    let reach = reaches.chain(problem.orders.iter().map(|order| order.gap.unsigned_abs())).max().unwrap_or(0);
    let longest = 3 * domains.iter().map(|domain| domain.len()).max()? + LANES;
    // Neighbouring variables mostly share a domain, which then need not be sorted in again.
    domains.dedup();
    let mut used = domains.concat();
    used.sort_unstable();
    used.dedup();
    let mut values = vec![used[0]];
    for pair in used.windows(2) {
        let fillers = (pair[0].abs_diff(pair[1]) - 1).min(reach);
        if fillers + values.len() as u64 >= longest as u64 {
            return None;
        }
        values.extend((1..=fillers as i64).map(|step| pair[0] + step));
        values.push(pair[1]);
    }
    Some(Axis { arity: 1, values })
}

/// Numbers the variables so that two share a number only if they move alone, on one axis, in the same groups and at the same costs.
fn classify(problem: &Problem, var_groups: &[VariableGroup]) -> Vec<usize> {
    let mut memberships = vec![Vec::new(); problem.variables.len()];
    for (id, group) in problem.groups.iter().enumerate() {
        for &variable in group {
            memberships[variable].push(id);
        }
    }
    let mut class_of = vec![0; problem.variables.len()];
    let mut firsts = HashMap::new();
    for var_group in var_groups {
        let first = var_group.variables[0];
        let class = match var_group.variables.len() {
            1 => *firsts.entry((var_group.axis, &memberships[first], &problem.variables[first].costs)).or_insert(first),
            _ => first,
        };
        var_group.variables.iter().for_each(|&variable| class_of[variable] = class);
    }
    // An ordering that leaves a class singles out one member, and then the class falls apart.
    let mut split = vec![false; class_of.len()];
    for &Order { earlier, later, .. } in &problem.orders {
        if class_of[earlier] != class_of[later] {
            split[class_of[earlier]] = true;
            split[class_of[later]] = true;
        }
    }
    for var_group in var_groups {
        if let [variable] = var_group.variables[..]
            && split[class_of[variable]]
        {
            class_of[variable] = variable;
        }
    }
    class_of
}
