//! Branch and bound on the counts alone: lowest bound first, with a dive from each node taken.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ascent::Point;
use super::branch;
use super::cover::Cover;
use super::market::{Market, Span};
use super::polish::polish;
use super::relaxation::Relaxation;
use super::spread::Spreader;

/// Past this much memory in waiting nodes the search goes depth first.
const MOST_BYTES: usize = 128 << 20;
/// The polish of one plan looks at no more than so many pairs of contract and service.
const POLISH_CELLS: usize = 20_000_000;

/// What the search reports to.
pub(crate) trait Referee {
    /// The highest bill that is still of interest.
    fn ceiling(&self) -> i64;

    /// Shows a plan that keeps the market's rules. If it is accepted, the ceiling falls below its bill.
    fn offer(&mut self, counts: &[i64], bill: i64);

    /// Counts work, and says whether the present node may go on.
    fn spend(&mut self, work: u64) -> bool;
}

#[derive(Clone, Debug)]
struct Node {
    bound: i64,
    spans: Vec<Span>,
    point: Point,
}

/// A search that can be left and resumed between any two nodes.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    market: Arc<Market>,
    relaxation: Relaxation,
    cover: Cover,
    spreader: Spreader,
    /// The nodes of the present dive, the next one last.
    dive: Vec<Node>,
    /// By bound, and then by age.
    waiting: BTreeMap<(i64, u64), Node>,
    most_waiting: usize,
    nodes: u64,
    /// The lowest bill that the referee has refused. This search cannot tell whether it was right to.
    refused: i64,
    offered: bool,
    counts: Vec<i64>,
}

impl Tree {
    pub fn new(market: Arc<Market>, spans: Vec<Span>) -> Tree {
        let relaxation = Relaxation::new(market.clone());
        let point = relaxation.cold_point();
        Tree {
            cover: Cover::new(&market),
            spreader: Spreader::new(&market),
            most_waiting: MOST_BYTES / (size_of::<Node>() + size_of_val(&spans[..]) + point.bytes()),
            counts: vec![0; spans.len()],
            dive: vec![Node { bound: 0, spans, point }],
            waiting: BTreeMap::new(),
            nodes: 0,
            refused: i64::MAX,
            offered: false,
            relaxation,
            market,
        }
    }

    /// Backtracks to the latest node rather than the lowest, which meets other plans early.
    pub fn depth_first(self) -> Tree {
        Tree { most_waiting: 0, ..self }
    }

    /// Every plan that the referee has not seen, and that is under all its ceilings so far, costs at least this.
    pub fn bound(&self) -> i64 {
        let open = self.dive.iter().chain(self.waiting.values().next());
        open.map(|node| node.bound).fold(self.refused, i64::min)
    }

    /// Works on one node. Returns false when none is left.
    pub fn step(&mut self, referee: &mut impl Referee) -> bool {
        let Some(mut node) = self.dive.pop().or_else(|| self.waiting.pop_first().map(|(_, node)| node)) else {
            return false;
        };
        self.nodes += 1;
        if !self.tighten(&mut node, referee) {
            if self.waiting.first_key_value().is_some_and(|(&(lowest, _), _)| lowest > referee.ceiling()) {
                self.waiting.clear();
            }
            return true;
        }
        branch::round(&node.point.shares, &node.spans, false, &mut self.counts);
        if let Some((contract, at)) = branch::choose(&self.market, &node.point.shares, &node.spans, &self.counts) {
            let mut other = node.clone();
            let (low, high) =
                if self.counts[contract] > at { (&mut other, &mut node) } else { (&mut node, &mut other) };
            (low.spans[contract].hi, high.spans[contract].lo) = (at, at + 1);
            if self.waiting.len() < self.most_waiting {
                self.waiting.insert((other.bound, self.nodes), other);
            } else {
                self.dive.push(other);
            }
        }
        self.dive.push(node);
        true
    }

    /// Raises the node's bound and narrows its spans. Returns false when nothing of interest is left in it.
    fn tighten(&mut self, node: &mut Node, referee: &mut impl Referee) -> bool {
        if node.bound > referee.ceiling() || !self.propagate(&mut node.spans) || self.lacks_room(&node.spans, referee) {
            return false;
        }
        let bound =
            self.relaxation.by_sweeps(&node.spans, &mut node.point, referee.ceiling(), |work| referee.spend(work));
        node.bound = node.bound.max(bound);
        if node.bound > referee.ceiling() {
            return false;
        }
        let bill = self.try_rounding(node, referee);
        self.offered |= bill.is_some();
        if node.spans.iter().all(|span| span.is_fixed()) {
            self.refused =
                bill.filter(|&bill| bill <= referee.ceiling()).map_or(self.refused, |bill| bill.min(self.refused));
            return false;
        }
        if node.bound > referee.ceiling() {
            return false;
        }
        self.relaxation.bound().narrow(&self.market, &mut node.spans, referee.ceiling());
        self.propagate(&mut node.spans)
    }

    /// Until a plan is known the bound prunes little, so this asks whether even the highest counts fall short.
    fn lacks_room(&mut self, spans: &[Span], referee: &mut impl Referee) -> bool {
        if self.offered || !self.market.has_caps() || !self.cover.has_scarce_services() {
            return false;
        }
        self.counts.iter_mut().zip(spans).for_each(|(count, span)| *count = span.hi);
        referee.spend((spans.len() * self.market.usage.len() / 16) as u64);
        self.spreader.bill_within(&self.market, &self.counts, |work| referee.spend(work).then_some(()).ok_or(()))
            == Ok(None)
    }

    fn propagate(&self, spans: &mut [Span]) -> bool {
        loop {
            let by_rules = self
                .market
                .rules
                .iter()
                .try_fold(false, |changed, rule| rule.propagate(spans).map(|now| changed | now));
            match by_rules.and_then(|changed| Ok(changed | self.cover.propagate(&self.market, spans)?)) {
                Ok(true) => {}
                outcome => return outcome.is_ok(),
            }
        }
    }

    /// Offers the rounded relaxed plan if it is under the ceiling, and then returns its bill.
    fn try_rounding(&mut self, node: &Node, referee: &mut impl Referee) -> Option<i64> {
        let Tree { market, spreader, counts, relaxation, .. } = self;
        let keeps_rules = |counts: &[i64]| market.rules.iter().all(|rule| rule.holds(counts));
        let at_least = [false, true].into_iter().find_map(|generously| {
            branch::round(&node.point.shares, &node.spans, generously, counts);
            spreader.bill_without_caps(market, counts)
        })?;
        if at_least > referee.ceiling() || !keeps_rules(counts) {
            return None;
        }
        let cells = counts.len() * market.usage.len();
        if market.has_caps() {
            if relaxation.bound().at_counts(market, &node.spans, counts) > referee.ceiling() {
                return None;
            }
            referee.spend(cells as u64 / 16);
            let Ok(bill) = spreader.bill_within(market, counts, |work| referee.spend(work).then_some(()).ok_or(()))
            else {
                // The plan was not priced, and its node may now be dropped.
                self.refused = self.refused.min(node.bound);
                return None;
            };
            let bill = bill.filter(|&bill| bill <= referee.ceiling())?;
            referee.offer(counts, bill);
            return Some(bill);
        }
        referee.offer(counts, at_least);
        // The neighbours of a refused plan would most likely be refused too.
        if referee.ceiling() < at_least {
            let polished = polish(market, counts, at_least, POLISH_CELLS / (cells + 1000), |counts, bill| {
                referee.spend(cells as u64 / 16).then_some(())?;
                spreader.bill_without_caps(market, counts).filter(|&other| other < bill && keeps_rules(counts))
            });
            if polished <= referee.ceiling() {
                referee.offer(counts, polished);
            }
        }
        Some(at_least)
    }
}
