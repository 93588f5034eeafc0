//! Where to divide a node, judged by its relaxed plan.

use super::admm::Share;
use crate::propagate::{Sourcing, Span};

/// Counts above this are steered by a shrinking box, where splitting off one copy at a time would crawl.
const MANY_COPIES: i64 = 64;

/// Rounds the relaxed plan to counts within the spans: to the nearest, or upwards if `generously`.
pub(super) fn round(shares: &[Share], spans: &[Span], generously: bool, counts: &mut [i64]) {
    for ((count, share), span) in counts.iter_mut().zip(shares).zip(spans) {
        let (least_share, copies) = if generously { (0.1, share.copies.ceil()) } else { (0.5, share.copies.round()) };
        *count = if share.opened >= least_share { (copies as i64).clamp(span.lo, span.hi) } else { span.lo };
    }
}

/// A supplier and a count `k` for the branches `≤ k` and `> k`, both of them inside its span; `None` when
/// all counts are fixed. `counts` is the rounded plan.
pub(super) fn choose(sourcing: &Sourcing, shares: &[Share], spans: &[Span], counts: &[i64]) -> Option<(usize, i64)> {
    let indices = || 0..spans.len();
    let doubt = |c: usize| {
        let (share, supplier) = (shares[c], &sourcing.suppliers[c]);
        share.opened * (1.001 - share.opened) * (1.0 + supplier.setup as f32 + 0.2 * supplier.fee as f32 * share.copies)
    };
    let flag = greatest(indices().filter(|&c| spans[c].is_undecided()), doubt);
    let opened = || indices().filter(|&c| spans[c].lo > 0 && !spans[c].is_fixed());
    let far_side = || {
        let reach = |c: usize| {
            let (down, up) = (counts[c] - spans[c].lo, spans[c].hi - counts[c]);
            if down > up { -down } else { up }
        };
        let wide = opened().filter(|&c| counts[c] > MANY_COPIES && reach(c).abs() > MANY_COPIES / 2);
        let widest = greatest(wide, |c| reach(c).abs() as f32 * (1.0 + sourcing.suppliers[c].fee as f32))?;
        Some((widest, counts[widest] + reach(widest) / 4))
    };
    let fraction = || {
        let off_whole = |c: usize| (shares[c].copies - shares[c].copies.round()).abs() + 0.01;
        let worst = greatest(opened(), |c| off_whole(c) * (1.0 + sourcing.suppliers[c].fee as f32))?;
        Some((worst, (shares[worst].copies as i64).clamp(spans[worst].lo, spans[worst].hi - 1)))
    };
    let flag = flag.map(|index| (index, 0));
    flag.filter(|&(index, _)| shares[index].opened > 0.0).or_else(far_side).or_else(fraction).or(flag)
}

fn greatest(indices: impl Iterator<Item = usize>, score: impl Fn(usize) -> f32) -> Option<usize> {
    indices.map(|index| (index, score(index))).max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}
