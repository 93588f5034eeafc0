//! The inequalities that moved the latest bounds are added up so that those bounds cancel, as in Fourier–Motzkin
//! elimination. Round a cycle all that creeps cancels, and what is left is violated already.

use std::collections::{HashMap, HashSet};

use super::{Push, Row, weight};
use crate::domain::{Domains, IntVar, Lit, Sum};

/// Rounding is kept only from some places on a cycle, so this many are tried as its start.
const STARTS: usize = 6;

/// A slot that rose, with the inequality that raised it.
struct Link {
    slot: u32,
    row: Row,
}

pub(super) fn refute(domains: &Domains, pushes: &[Push], work: &mut u64, most_work: u64) -> Option<Vec<Lit>> {
    let chain = trace_back(domains, pushes, work, most_work);
    let cycles = (0..chain.len()).rev().filter_map(|end| {
        let start = chain[..end].iter().rposition(|link| link.slot == chain[end].slot)?;
        Some(&chain[start..end])
    });
    cycles.take(STARTS).find_map(|cycle| {
        let total = cycle[1..].iter().try_fold(cycle[0].row.sum.clone(), |total, link| {
            *work += total.terms.len() as u64;
            cancel(&total, &link.row.sum, link.slot).filter(|_| *work < 2 * most_work)
        })?;
        let bounds = total.terms.iter().map(|term| Lit::bound(term.slot, domains.slot_bound(term.slot)));
        let conditions = cycle.iter().flat_map(|link| link.row.conditions);
        (total.range(domains).ok()?.0 > 0).then(|| bounds.chain(conditions).collect())
    })
}

/// Follows each push to the one that set it off, until slots have come again a few times. Empty if none does.
fn trace_back(domains: &Domains, mut pushes: &[Push], work: &mut u64, most_work: u64) -> Vec<Link> {
    let (mut chain, mut seen) = (Vec::new(), HashSet::new());
    while let Some((push, earlier)) = pushes.split_last()
        && chain.len() < seen.len() + STARTS
        && *work < most_work
    {
        let rows = push.rows(domains, work);
        let terms = rows.iter().flat_map(|row| row.sum.terms.iter().map(move |term| (term.slot, row)));
        let with: HashMap<u32, &Row> = terms.filter(|&(slot, _)| slot != push.slot ^ 1).collect();
        let trigger = (0..earlier.len()).rev().find_map(|place| Some((place, *with.get(&earlier[place].slot)?)));
        let Some((place, row)) = trigger else { break };
        seen.insert(push.slot);
        chain.push(Link { slot: push.slot, row: row.clone() });
        pushes = &earlier[..=place];
    }
    if chain.len() > seen.len() { chain } else { Vec::new() }
}

/// A positive combination of two inequalities in which `slot`, which `total` has and `row` has negated, cancels.
fn cancel(total: &Sum, row: &Sum, slot: u32) -> Option<Sum> {
    let (Some(in_total), Some(in_row)) = (weight(total, slot), weight(row, slot ^ 1)) else {
        return Some(total.clone());
    };
    let constant =
        total.constant.checked_mul(in_row.into())?.checked_add(row.constant.checked_mul(in_total.into())?)?;
    let mut views: Vec<IntVar> =
        total.terms.iter().map(|&term| term * in_row).chain(row.terms.iter().map(|&term| term * in_total)).collect();
    let mut sum = Sum::merged(&mut views, constant, |_| None).ok()?;
    sum.divide_by_gcd();
    Some(sum)
}
