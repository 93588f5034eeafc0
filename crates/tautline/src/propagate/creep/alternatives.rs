//! Cycles through a choice: an entry of an array, or a minimum.
//!
//! Take slots of which each is at least some gap above *one of* certain others among them. In any solution, going from each
//! to the one that it is above must come round, and the gaps on that cycle cannot add up to more than zero. So there is no
//! solution if they do on every cycle.

use std::collections::HashMap;

use super::{Push, Row, weight};
use crate::domain::{Domains, IntVar, Lit};
use crate::propagate::Statement;

/// A slot is at least one of the `alternatives`, each another slot and a gap, where the `reason` holds.
struct Rule {
    alternatives: Vec<(u32, i128)>,
    reason: Vec<Lit>,
}

pub(super) fn refute(domains: &Domains, pushes: &[Push], work: &mut u64, most_work: u64) -> Option<Vec<Lit>> {
    let latest: HashMap<u32, usize> = pushes.iter().enumerate().map(|(place, push)| (push.slot, place)).collect();
    // Lower and upper bounds creep side by side, and either may show the conflict.
    let mut starts = pushes.iter().rev().take(4).map(|push| push.slot);
    starts.find_map(|start| {
        let (mut slots, mut numbers, mut rules) = (vec![start], HashMap::from([(start, 0)]), Vec::new());
        while let Some(slot) = slots.get(rules.len()) {
            let rule = rule(&pushes[*latest.get(slot)?], domains, &latest, work).filter(|_| *work < most_work)?;
            for &(slot, _) in &rule.alternatives {
                numbers.entry(slot).or_insert_with(|| {
                    slots.push(slot);
                    slots.len() - 1
                });
            }
            rules.push(rule);
        }
        all_cycles_gain(&rules, &numbers, work, most_work)
            .then(|| rules.into_iter().flat_map(|rule| rule.reason).collect())
    })
}

/// The rule behind a push, on slots that creep too.
fn rule(push: &Push, domains: &Domains, latest: &HashMap<u32, usize>, work: &mut u64) -> Option<Rule> {
    let mut choice = None;
    push.propagator.statements(domains, |statement, condition| {
        if domains.is_true(condition) && choice.is_none() {
            choice = choose(statement, push.slot, domains).map(|mut rule| {
                *work += rule.alternatives.len() as u64;
                rule.reason.extend([push.guard, condition]);
                rule
            });
        }
    });
    choice.or_else(|| {
        let followed = push.rows(domains, work).into_iter().filter_map(|row| follow(&row, push.slot, domains, latest));
        followed.max_by_key(|rule| latest[&rule.alternatives[0].0])
    })
}

/// For a slot of a result that is one of several values.
fn choose(statement: Statement, slot: u32, domains: &Domains) -> Option<Rule> {
    let (result, entries, reason): (IntVar, Vec<IntVar>, Vec<Lit>) = match statement {
        Statement::Maximum { result, vars } if result.slot == slot ^ 1 => (result, vars.to_vec(), Vec::new()),
        Statement::Element { result, array, index } if result.slot >> 1 == slot >> 1 => {
            let (offered, gone): (Vec<i64>, _) = (0..array.len() as i64).partition(|&at| domains.contains(index, at));
            let entries = offered.into_iter().map(|at| array[at as usize]).collect();
            (result, entries, gone.into_iter().map(|at| index.ne(at)).collect())
        }
        _ => return None,
    };
    let sign = if result.slot == slot { 1 } else { -1 };
    let alternative = |entry: IntVar| {
        let gap = i128::from(sign) * (i128::from(entry.offset) - i128::from(result.offset));
        (entry.scale == 1 && result.scale == 1).then_some((entry.slot ^ u32::from(sign < 0), gap))
    };
    Some(Rule { alternatives: entries.into_iter().map(alternative).collect::<Option<_>>()?, reason })
}

/// A row as a difference to the term of the same weight that moved last. The other terms count at their bounds.
fn follow(row: &Row, slot: u32, domains: &Domains, latest: &HashMap<u32, usize>) -> Option<Rule> {
    let own = weight(&row.sum, slot ^ 1)?;
    let others = || row.sum.terms.iter().filter(|term| term.slot != slot ^ 1);
    let moved = others().filter(|term| term.scale == own).filter_map(|term| Some((latest.get(&term.slot)?, term.slot)));
    let (_, leader) = moved.max()?;
    let rest = || others().filter(|term| term.slot != leader);
    let least = |term: &IntVar| i128::from(term.scale) * i128::from(domains.slot_bound(term.slot));
    let gap = -(-row.sum.constant - rest().map(least).sum::<i128>()).div_euclid(own.into());
    let reason =
        rest().map(|term| Lit::bound(term.slot, domains.slot_bound(term.slot))).chain(row.conditions).collect();
    (gap.unsigned_abs() < 1 << 64).then_some(Rule { alternatives: vec![(leader, gap)], reason })
}

/// Bellman–Ford, with gaps scaled and lowered so that a cycle that gains nothing is negative.
fn all_cycles_gain(rules: &[Rule], numbers: &HashMap<u32, usize>, work: &mut u64, most_work: u64) -> bool {
    let mut shortest = vec![0; rules.len()];
    for _ in 0..=rules.len() {
        let mut is_settled = true;
        for (from, rule) in rules.iter().enumerate() {
            *work += rule.alternatives.len() as u64;
            for (slot, gap) in &rule.alternatives {
                let through = shortest[numbers[slot]] + gap * (rules.len() as i128 + 1) - 1;
                is_settled &= through >= shortest[from];
                shortest[from] = through.min(shortest[from]);
            }
        }
        if is_settled || *work > most_work {
            return is_settled;
        }
    }
    false
}
