//! Depth-first branch and bound over one part of the graph.

use super::Heaviest;
use super::dual::Dual;
use super::graph::Item;
use super::part::{Best, Effort};
use super::residual::{Fixed, Residual};
use super::separate::Separator;
use crate::bits::Bits;

/// The total weight is scaled up to about this many bits, which leaves room for prices and their sums.
const SCALED_BITS: u32 = 36;
/// Rounds of separation at the root, and at other nodes.
const ROUNDS: (u32, u32) = (10, 5);
/// Sweeps over the inherited rows, and after each separation.
const SWEEPS: (u32, u32) = (3, 6);
/// A node starts no further round after this much work, so that the search can be paused soon.
const MAX_NODE_WORK: u64 = 5_000_000;
/// Reductions seldom apply to a denser graph.
const MAX_REDUCIBLE_DEGREE: usize = 12;
/// The stack of subproblems stays within this many bytes.
const MAX_STACK_BYTES: usize = 128 << 20;

/// A [`Tree`] of any width.
pub(super) trait Search: Send {
    /// Searches until it is done or the work reaches `until`.
    fn run(&mut self, best: &mut Best, effort: &mut Effort, until: u64);

    /// The most that a solution not yet ruled out can weigh.
    fn bound(&self) -> Option<i64>;

    fn is_done(&self) -> bool;
}

/// The search for a part, or nothing if its bit matrices would be too large.
pub(super) fn plant(items: &[Item]) -> Option<Box<dyn Search>> {
    Some(match items.len().div_ceil(64) {
        ..=1 => Box::new(Tree::<1>::new(items)),
        2 => Box::new(Tree::<2>::new(items)),
        3 => Box::new(Tree::<3>::new(items)),
        4..=8 => Box::new(Tree::<8>::new(items)),
        9..=32 => Box::new(Tree::<32>::new(items)),
        _ => return None,
    })
}

/// A subproblem.
#[derive(Clone)]
struct Frame<const W: usize> {
    residual: Residual<W>,
    dual: Dual,
    /// No solution below it weighs more.
    bound: i64,
}

struct Tree<const W: usize> {
    fixed: Fixed<W>,
    /// The first `depth` frames wait; the others are kept for their memory.
    frames: Vec<Frame<W>>,
    depth: usize,
    /// The search that has taken over the top frame, because reductions shrank or split it.
    nested: Option<Box<Heaviest>>,
    /// The bound of the subproblems for which the stack had no room.
    abandoned: Option<i64>,
    /// Weights are shifted left by this much in the dual.
    shift: u32,
    nodes: u64,
    /// Reductions are tried again at this node; each failure doubles the wait.
    next_reduction: u64,
    reduction_wait: u64,
    spare: Frame<W>,
    open: Vec<u16>,
}

impl<const W: usize> Search for Tree<W> {
    fn run(&mut self, best: &mut Best, effort: &mut Effort, until: u64) {
        while self.depth > 0 && effort.work < until {
            if self.nested.is_some() {
                self.run_nested(best, effort, until);
                continue;
            }
            self.nodes += 1;
            effort.nodes += 1;
            if !(self.tighten(best, effort) && self.round(best, effort)) {
                self.depth -= 1;
            } else if !self.reduce(effort) {
                self.branch(effort);
            }
        }
    }

    fn bound(&self) -> Option<i64> {
        self.frames[..self.depth].iter().map(|frame| frame.bound).chain(self.abandoned).max()
    }

    fn is_done(&self) -> bool {
        self.depth == 0
    }
}

impl<const W: usize> Tree<W> {
    fn new(items: &[Item]) -> Self {
        let (fixed, residual) = Residual::new(items);
        let total: i64 = fixed.weights.iter().sum();
        let shift = SCALED_BITS.saturating_sub(total.max(1).ilog2());
        let scaled: Vec<i64> = fixed.weights.iter().map(|weight| weight << shift).collect();
        // A whole share is worth two thirds of a mean weight: less makes the shares swing, and more makes them slow.
        let whole = (total.max(1) << shift) / items.len() as i64 * 2 / 3;
        let root = Frame { residual, dual: Dual::new(&scaled, whole), bound: total };
        Self {
            fixed,
            frames: vec![root.clone()],
            depth: 1,
            nested: None,
            abandoned: None,
            shift,
            nodes: 0,
            next_reduction: 2,
            reduction_wait: 1,
            spare: root,
            open: Vec::new(),
        }
    }

    /// Lowers the bound of the top frame and fixes items by their reduced weights. False if it holds nothing better.
    fn tighten(&mut self, best: &mut Best, effort: &mut Effort) -> bool {
        let Frame { residual, dual, bound } = &mut self.frames[self.depth - 1];
        let (fixed, at_root) = (&self.fixed, self.nodes == 1);
        let (mut previous_slack, until) = (i64::MAX, effort.work + MAX_NODE_WORK);
        for round in 0..if at_root { ROUNDS.0 } else { ROUNDS.1 } {
            if *bound <= best.to_beat() {
                return false;
            }
            residual.keep_harmless(fixed);
            self.open.clear();
            self.open.extend(residual.open.into_iter().map(|item| item as u16));
            self.spare.dual.inherit(dual, residual);
            std::mem::swap(dual, &mut self.spare.dual);
            effort.work += (2 * dual.size() + self.open.len() * W) as u64;
            // The open items must weigh this much for a better solution.
            let wanted = (best.to_beat() + 1 - residual.weight) << self.shift;
            if round == 0 && dual.descend(&self.open, SWEEPS.0, wanted, effort) < wanted {
                return false;
            }
            effort.work += Separator::run(fixed, residual, dual);
            let slack = dual.descend(&self.open, SWEEPS.1, wanted, effort) - wanted;
            if slack < 0 {
                return false;
            }
            *bound = (*bound).min(best.to_beat() + 1 + (slack >> self.shift));
            for item in self.open.iter().map(|&item| usize::from(item)) {
                let reduced = dual.reduced_weight(item);
                if reduced > slack && !residual.keep(fixed, item) || -reduced > slack && residual.kept.has(item) {
                    return false;
                } else if -reduced > slack {
                    residual.discard(fixed, item);
                }
            }
            // Another round pays only if it is likely to close the gap.
            let hopeless = previous_slack - slack < slack / 3 || slack > 7 * dual.whole;
            if hopeless && !at_root || effort.work > until {
                break;
            }
            previous_slack = slack;
        }
        true
    }

    /// Rounds the fractional solution of the top frame greedily. False if the frame then holds nothing better.
    fn round(&mut self, best: &mut Best, effort: &mut Effort) -> bool {
        let Frame { residual, dual, bound } = &self.frames[self.depth - 1];
        let trial = &mut self.spare.residual;
        trial.copy_from(residual);
        self.open.sort_unstable_by_key(|&item| (-dual.shares[item as usize] - dual.reduced_weight(item.into()), item));
        for &item in &self.open {
            if trial.open.has(item.into()) {
                trial.keep(&self.fixed, item.into());
            }
        }
        effort.work += (10 * self.open.len() * W) as u64;
        best.offer(trial.weight, |item| trial.kept.has(item));
        *bound > best.to_beat() && !residual.open.is_empty()
    }

    /// Hands the top frame to a search of its own if reductions leave only much smaller parts.
    fn reduce(&mut self, effort: &mut Effort) -> bool {
        if self.nodes < self.next_reduction {
            return false;
        }
        let residual = &self.frames[self.depth - 1].residual;
        if residual.mean_degree() <= MAX_REDUCIBLE_DEGREE {
            let mut nested = Heaviest::of(residual.to_sparse(&self.fixed), None);
            nested.reduce(effort, u64::MAX);
            self.nested = (10 * nested.largest_part() <= 9 * residual.open.len()).then(|| Box::new(nested));
        }
        self.reduction_wait = if self.nested.is_some() { 1 } else { (2 * self.reduction_wait).min(256) };
        self.next_reduction = self.nodes + self.reduction_wait;
        self.nested.is_some()
    }

    fn run_nested(&mut self, best: &mut Best, effort: &mut Effort, until: u64) {
        let Some(nested) = &mut self.nested else { return };
        let Frame { residual, bound, .. } = &mut self.frames[self.depth - 1];
        let done = nested.run(best.to_beat() - residual.weight, effort, until);
        *bound = (*bound).min(residual.weight + nested.bound());
        if residual.weight + nested.weight() > best.weight {
            let chosen = residual.open.into_iter().zip(nested.solution()).filter(|&(_, kept)| kept);
            let kept = residual.kept | Bits::of(chosen.map(|(item, _)| item));
            best.offer(residual.weight + nested.weight(), |item| kept.has(item));
        }
        if done || *bound <= best.to_beat() {
            self.abandoned = self.abandoned.max(Some(*bound).filter(|&bound| bound > best.to_beat()));
            self.nested = None;
            self.depth -= 1;
        }
    }

    /// Splits the top frame: the item is kept in a new frame above it, and dropped in the frame itself.
    fn branch(&mut self, effort: &mut Effort) {
        let item = self.most_contested();
        let frame_bytes = size_of_val(&self.spare.residual.links[..]);
        effort.work += frame_bytes as u64 / 32;
        if self.frames.len() == self.depth {
            if (self.depth + 1) * frame_bytes > MAX_STACK_BYTES {
                self.depth -= 1;
                self.abandoned = self.abandoned.max(Some(self.frames[self.depth].bound));
                return;
            }
            self.frames.push(self.spare.clone());
        }
        let (below, above) = self.frames.split_at_mut(self.depth);
        let (parent, child) = (&mut below[self.depth - 1], &mut above[0]);
        child.residual.copy_from(&parent.residual);
        child.bound = parent.bound;
        parent.residual.discard(&self.fixed, item);
        if child.residual.keep(&self.fixed, item) {
            child.dual.inherit(&parent.dual, &child.residual);
            self.depth += 1;
        }
    }

    /// The item for which both branches lower the bound most: dropping it loses its share of weight, and keeping it
    /// evicts its conflicts and makes new ones.
    fn most_contested(&self) -> usize {
        let Frame { residual, dual, .. } = &self.frames[self.depth - 1];
        let count = |set: Bits<W>| (set & residual.open).len() as f32;
        let share = |item: usize| dual.shares[item] as f32 / dual.whole as f32;
        let score = |item: usize| {
            let links = &residual.links[item];
            let falling = (self.fixed.falls[item] & residual.open).into_iter();
            let lost: f32 = falling.map(|item| share(item) * self.fixed.weights[item] as f32).sum();
            let evicted = count(links.conflicts) + count(links.successors) * count(links.predecessors) / 8.0 + 0.01;
            // Dropping an optional arc settles nothing else.
            let reach = if (self.fixed.needs[item] & residual.open).is_empty() { 1.0 } else { 0.3 };
            lost * (1.15 - share(item)) * evicted * reach
        };
        let scored = residual.open.into_iter().map(|item| (score(item), item));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, item)| item)
    }
}
