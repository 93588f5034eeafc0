//! A new value for one input, alone or in exchange with the input that has it.

use super::Trial;
use crate::graph::DisjointSets;
use crate::local::invariants::{Formula, Unary};
use crate::local::state::State;
use crate::local::trace::change_for;

/// In a domain up to this wide, any value is as likely as a near one.
const NARROW: u64 = 16;

/// A value of the wished input that grants the wish, or comes nearer to that.
fn wished_value(trial: &mut Trial) -> Option<i64> {
    let (input, invariants) = (trial.wish.var(), &trial.state.invariants);
    let Formula::Input(Some(var)) = invariants.nodes[input].formula else { return None };
    let (now, bounds, allowed) = (trial.at(input), invariants.nodes[input].bounds, trial.state.allowed(input));
    let (low, high) = (bounds[0].max(allowed[0]).min(bounds[1]), bounds[1].min(allowed[1]).max(bounds[0]));
    let (change, width, rng) = (change_for(trial.wish, now, trial.rng), low.abs_diff(high), &mut *trial.rng);
    let is_any = !trial.wish.is_bound() && trial.wish.is_negative();
    let value = match () {
        () if width <= 1 => {
            if now == low {
                high
            } else {
                low
            }
        }
        () if is_any && (width <= NARROW || rng.bool()) => {
            Some(rng.i64(low..high)).map(|value| value + i64::from(value >= now))?
        }
        // Each order of magnitude is as likely.
        () if is_any => {
            now + change * {
                let bits = rng.u32(0..=width.ilog2());
                rng.i64(1..=1 << bits)
            }
        }
        () if !trial.wish.is_bound() || rng.bool() => now.saturating_add(change),
        () if rng.bool() => now + change.signum() * rng.i64(1..=change.abs().max(1)),
        () if change > 0 => rng.i64(now.saturating_add(change).clamp(low, high)..=high),
        () => rng.i64(low..=now.saturating_add(change).clamp(low, high)),
    };
    let (value, domains) = (value.clamp(low.min(high), high), &invariants.domains);
    (if value > now { domains.next_value(var, value) } else { domains.previous_value(var, value) })
        .filter(|&value| value != now)
}

/// Returns the old value and the new.
pub(super) fn change(trial: &mut Trial) -> Option<[i64; 2]> {
    let values = [trial.at(trial.wish.var()), wished_value(trial)?];
    trial.state.set(trial.wish.var(), values[1]);
    Some(values)
}

/// Inputs whose values are counted or weighed together: all different, or items in bins.
pub(super) struct Exchange {
    pub members: Vec<u32>,
}

impl Exchange {
    pub fn all(state: &State, is_plain: impl Fn(usize) -> bool) -> Vec<Self> {
        let nodes = &state.invariants.nodes;
        let mut sets = DisjointSets::new(nodes.len());
        for node in (0..nodes.len()).filter(|&node| state.listeners.is_live[node]) {
            let Formula::Sum(terms) = &nodes[node].formula else { continue };
            let is_counted = |unary: Unary| matches!(unary, Unary::Truth(_)) && is_plain(unary.node());
            let mut counted = terms.iter().filter(|term| is_counted(term.0)).map(|term| term.0.node());
            counted.next().into_iter().for_each(|first| counted.by_ref().for_each(|other| sets.unite(first, other)));
        }
        let groups = sets.group((0..nodes.len()).filter(|&node| is_plain(node)));
        let groups = (0..groups.len()).map(|set| groups.at(set)).filter(|members| members.len() > 1);
        groups.map(|members| Self { members: members.to_vec() }).collect()
    }

    pub fn propose(&self, trial: &mut Trial) {
        let (input, start) = (trial.wish.var(), trial.random(self.members.len()));
        let (old, drawn) = (trial.at(input), self.members[start] as usize);
        let partner = if trial.wish.accepts(trial.at(drawn)) && trial.admits(input, trial.at(drawn)) {
            Some(drawn)
        } else {
            let Some([_, new]) = change(trial) else { return };
            trial.state.spend(self.members.len());
            let others = self.members[start..].iter().chain(&self.members[..start]).map(|&other| other as usize);
            others.filter(|&other| other != input).find(|&other| trial.at(other) == new)
        };
        if let Some(partner) = partner.filter(|&partner| trial.admits(partner, old)) {
            trial.state.set(input, trial.at(partner));
            trial.state.set(partner, old);
        }
    }
}
