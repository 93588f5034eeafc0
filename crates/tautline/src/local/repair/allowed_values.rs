//! Chooses which values the repair search may use, when it may use only so many.

use super::weighting::Weighting;

/// Losses are blurred by up to this part, so that the same few sets of values are not tried again and again.
const NOISE: f64 = 0.5;

/// Closes values until at most `size` are open, never one of `keep`. Tells whether that was possible.
pub(crate) fn shrink(state: &mut Weighting, size: usize, keep: &[u16]) -> bool {
    while state.open.iter().filter(|&&open| open).count() > size {
        let Some(value) = least_missed(state, keep) else { return false };
        state.open[usize::from(value)] = false;
        evict(state);
    }
    true
}

/// Opens the values that would best relieve a broken rule, and closes others in their place.
pub(crate) fn exchange(state: &mut Weighting, size: usize) {
    let Some(unit) = state.unit_in_conflict() else { return };
    let Some((placement, _)) = state.cheapest(unit, |state, placement| !state.is_open(placement)) else { return };
    for value in placement {
        state.open[usize::from(value)] = true;
    }
    state.place(unit, placement);
    if !shrink(state, size, &placement) {
        shrink(state, size, &[]);
    }
}

/// Opens the values in use and no others.
pub(crate) fn open_used_values(state: &mut Weighting) {
    state.open.fill(false);
    for unit in 0..state.network.units.len() {
        for value in state.placement(unit) {
            state.open[usize::from(value)] = true;
        }
    }
}

/// Closes `ceiling` and every value above it. Tells whether each of their users had somewhere to go.
pub(crate) fn close_from(state: &mut Weighting, ceiling: i64) -> bool {
    let first = state.network.values.partition_point(|&value| value < ceiling);
    state.open[first..].fill(false);
    state.ceiling = state.ceiling.min(first);
    evict(state)
}

/// Moves each unit off the closed values. Tells whether each had somewhere to go.
fn evict(state: &mut Weighting) -> bool {
    for unit in 0..state.network.units.len() {
        if !state.is_open(state.placement(unit)) {
            let Some((placement, _)) = state.cheapest(unit, Weighting::is_open) else { return false };
            state.place(unit, placement);
        }
    }
    true
}

/// The open value whose users would lose least by leaving it, of those that all users can leave.
fn least_missed(state: &mut Weighting, keep: &[u16]) -> Option<u16> {
    let mut loss: Vec<Option<i64>> = state.open.iter().map(|&open| open.then_some(0)).collect();
    for &value in keep {
        loss[usize::from(value)] = None;
    }
    for unit in 0..state.network.units.len() {
        let now = state.placement(unit);
        for &value in &now[usize::from(now[0] == now[1])..] {
            let Some(so_far) = loss[usize::from(value)] else { continue };
            let refuge = state.cheapest(unit, |state, to| state.is_open(to) & !to.contains(&value));
            loss[usize::from(value)] = refuge.map(|(_, cost)| so_far + i64::from(cost - state.cost(unit, now)));
        }
    }
    let blurred =
        (0..).zip(loss).filter_map(|(value, loss)| Some((value, loss? as f64 * (1.0 + NOISE * state.rng.f64()))));
    blurred.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(value, _)| value)
}
