//! Sourcing from suppliers with fixed charges, decomposed by supplier (Pytlak and Stecz 2014).
//!
//! A supplier can earn on no more of a product than the certain copies leave uncovered, which makes the bound stronger than
//! that of the linear relaxation.

mod admm;
mod block;
mod bound;
mod branch;
mod lanes;
mod polish;
mod recognize;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

use self::admm::{Admm, Point, Share};
use self::bound::Bound;
use self::recognize::Amount;
pub(crate) use self::recognize::recognize;
use super::{Ascended, Ascent, Charge, Decomposition, Relaxed, TreeNode};
use crate::constraints::sourcing::Spreader;
use crate::domain::{Domains, IntVar, Lit};
use crate::propagate::{Conflict, Sourcing, Span};

/// Sweeps between two evaluations: before the first, after it, and from a cold start.
const FIRST_SWEEPS: u32 = 6;
const LATER_SWEEPS: u32 = 4;
const COLD_SWEEPS: u32 = 20;
const MOST_ROUNDS: usize = 30;
/// A node is given up to branching when so many more rounds like the last would not prune it. Once it is settled which
/// suppliers are open, branching gains little and accuracy much.
const HORIZON: f64 = 2.0;
const HORIZON_WHEN_SETTLED: f64 = 25.0;
/// The work of the sweeps between two looks at the limits, unless a single one takes more.
const WORK_PER_POLL: u64 = 100_000;
/// The polish of one plan looks at no more than so many pairs of supplier and product.
const POLISH_CELLS: usize = 20_000_000;

/// A block for each supplier, whose link is its count. The demands and the capacities are priced.
pub(crate) struct Suppliers {
    problem: Arc<Sourcing>,
    counts: Vec<IntVar>,
    /// The model's variables for amounts, if it has any.
    amounts: Vec<Amount>,
    /// The bounds of the counts at the last evaluation.
    spans: Vec<Span>,
    bound: Bound,
    /// Made at the first node, with the point at which a node started and the one that it has reached.
    admm: Option<(Admm, [Point; 2])>,
    is_cold: bool,
    spreader: Spreader,
    has_proposed: bool,
}

impl Suppliers {
    pub fn new(problem: Arc<Sourcing>, counts: &[IntVar]) -> Self {
        Self {
            counts: counts.to_vec(),
            amounts: Vec::new(),
            spans: Vec::new(),
            bound: Bound::new(&problem),
            admm: None,
            is_cold: true,
            spreader: Spreader::new(&problem),
            has_proposed: false,
            problem,
        }
    }

    fn spans(&self, domains: &Domains) -> Vec<Span> {
        self.counts.iter().map(|&count| Span { lo: domains.lb(count), hi: domains.ub(count) }).collect()
    }

    fn sweep_work(&self) -> u64 {
        self.spans.iter().filter(|span| span.hi > 0).count() as u64 * (8 + self.problem.demands.len() as u64 / 10)
    }

    fn cost(&mut self, counts: &[i64], node: &mut TreeNode) -> Result<Option<i64>, Conflict> {
        node.spend((counts.len() * self.problem.demands.len() / 16) as u64)?;
        self.spreader.cost_within(&self.problem, counts, |work| node.spend(work))
    }

    /// The counts, and the amounts of their cheapest plan.
    fn values(&mut self, counts: &[i64]) -> Vec<(IntVar, i64)> {
        let mut values: Vec<(IntVar, i64)> = self.counts.iter().copied().zip(counts.iter().copied()).collect();
        if let Some(units) = (!self.amounts.is_empty()).then(|| self.spreader.units(&self.problem, counts)).flatten() {
            values.extend(self.amounts.iter().map(|amount| (amount.var, amount.value(&self.problem, counts, &units))));
        }
        values
    }

    /// Proposes the rounded relaxed plan if it looks better than the best, and then what local search makes of it.
    fn try_rounding(&mut self, shares: &[Share], node: &mut TreeNode, ascent: &Ascent) -> Result<(), Conflict> {
        let (problem, mut counts) = (Arc::clone(&self.problem), vec![0; shares.len()]);
        let at_least = [false, true].into_iter().find_map(|generously| {
            branch::round(shares, &self.spans, generously, &mut counts);
            self.spreader.cost_without_caps(&problem, &counts)
        });
        let margin = |counts: &[i64], cost: Option<i64>, node: &TreeNode| {
            ascent.rows.margin(counts, cost?, node).filter(|&margin| margin >= 0)
        };
        let Some(mut best) = margin(&counts, at_least, node) else { return Ok(()) };
        if problem.has_capacities() {
            if self.bound.regret(&problem, &self.spans, &counts) <= ascent.slack()
                && margin(&counts, self.cost(&counts, node)?, node).is_some()
            {
                self.has_proposed = true;
                node.propose(self.values(&counts));
            }
            return Ok(());
        }
        let (cells, mut spent) = (counts.len() * problem.demands.len(), Ok(()));
        let rounded = counts.clone();
        let is_polished = polish::polish(
            &mut counts,
            |index| problem.suppliers[index].most,
            POLISH_CELLS / (cells + 1000),
            |counts| {
                spent = std::mem::replace(&mut spent, Ok(())).and_then(|()| node.spend(cells as u64 / 16));
                let cost = spent.is_ok().then(|| self.spreader.cost_without_caps(&problem, counts)).flatten();
                margin(counts, cost, node).filter(|&margin| margin > best).inspect(|&margin| best = margin).is_some()
            },
        );
        // The model may refuse what the polish has made, and the second counts only then.
        is_polished.then(|| node.propose(self.values(&counts)));
        node.propose(self.values(&rounded));
        spent
    }
}

impl Decomposition for Suppliers {
    fn unit(&self) -> i64 {
        self.bound.unit()
    }

    fn first_multipliers(&mut self) -> Vec<f64> {
        let prices = self.problem.usual_prices().into_iter().map(|price| price / 2.0);
        prices.chain(self.counts.iter().map(|_| 0.0)).collect()
    }

    fn evaluate(&mut self, node: &mut TreeNode, multipliers: &[f64], charges: &[Charge]) -> Result<i128, Conflict> {
        self.spans = self.spans(node);
        node.spend(2 * self.sweep_work())?;
        let bound = self.bound.evaluate(&self.problem, &self.spans, multipliers, charges);
        if self.spans.iter().any(|span| !span.is_fixed()) {
            return Ok(bound);
        }
        let counts: Vec<i64> = self.spans.iter().map(|span| span.lo).collect();
        let charged: i128 = charges.iter().zip(&counts).map(|(charge, &count)| charge.at(count)).sum();
        Ok(self.cost(&counts, node)?.map_or(i128::MAX, |cost| i128::from(cost) * i128::from(self.unit()) + charged))
    }

    fn choice(&self, block: usize) -> i64 {
        self.bound.preferred_count(block, self.spans[block])
    }

    fn subgradient(&self, excesses: &mut [f64]) {
        self.bound.subgradient(&self.problem, &self.spans, excesses);
    }

    fn affordable(&self, block: usize, slack: i128) -> Option<RangeInclusive<i64>> {
        let Span { lo, hi } = self.bound.affordable(&self.problem, block, self.spans[block], slack);
        Some(lo..=hi)
    }

    fn step_weights(&self) -> Option<Vec<f64>> {
        let pairs = self
            .problem
            .usual_prices()
            .into_iter()
            .zip(self.problem.demands.iter().map(|&demand| demand.max(1) as f64));
        let (worth, units) =
            pairs.clone().fold((1.0, 1.0), |(worth, units), (price, demand)| (worth + price * demand, units + demand));
        Some(
            pairs
                .map(|(price, demand)| price / demand)
                .chain(self.counts.iter().map(|_| worth / (units * units)))
                .collect(),
        )
    }

    fn ascend(&mut self, node: &mut TreeNode, ascent: &mut Ascent) -> Result<Ascended, Conflict> {
        if ascent.round() == 0 {
            self.spans = self.spans(node);
            if self.spans.iter().all(|span| span.is_fixed()) {
                return Ok(Ascended::Done);
            }
        }
        let work = self.sweep_work().max(1);
        let (admm, [before, point]) =
            self.admm.get_or_insert_with(|| (Admm::new(&self.problem, &ascent.rows), Default::default()));
        let horizon = if self.spans.iter().any(|span| span.is_undecided()) { HORIZON } else { HORIZON_WHEN_SETTLED };
        if ascent.round() == 0 {
            admm.load(&self.problem, ascent, point);
            before.clone_from(point);
            admm.resume(&self.problem, &ascent.rows, &self.spans, point);
        } else if ascent.round() >= MOST_ROUNDS || ascent.is_hopeless(horizon) {
            if !std::mem::take(&mut self.is_cold) {
                ascent.step_length = admm.retuned(&self.spans, before, point).into();
            }
            return Ok(Ascended::Done);
        }
        let mut left = match (self.is_cold, ascent.round()) {
            (true, _) => COLD_SWEEPS,
            (false, 0) => FIRST_SWEEPS,
            (false, _) => LATER_SWEEPS,
        };
        while left > 0 {
            let sweeps = (WORK_PER_POLL / work).clamp(1, left.into()) as u32;
            admm.improve(&ascent.rows, &self.spans, point, sweeps);
            left -= sweeps;
            node.spend(u64::from(sweeps) * work)?;
        }
        admm.store(point, ascent);
        Ok(Ascended::Moved)
    }

    fn conclude(&mut self, node: &mut TreeNode, ascent: &Ascent) -> Result<Option<Relaxed>, Conflict> {
        let (spans, mut counts) = (self.spans(node), vec![0; self.counts.len()]);
        // Until a plan is known the bound prunes little, so this asks whether even the highest counts fall short.
        if !self.has_proposed && self.problem.has_capacities() {
            let is_enough = self.cost(&spans.iter().map(|span| span.hi).collect::<Vec<_>>(), node)?.is_some();
            node.post(Lit::constant(is_enough))?;
        }
        let shares: Vec<Share> = ascent.estimates.iter().map(Share::of_estimate).collect();
        branch::round(&shares, &spans, false, &mut counts);
        let Some((index, at)) = branch::choose(&self.problem, &shares, &spans, &counts) else {
            // Only an evaluation of these very counts gives their cost.
            return Ok(Some(if spans == self.spans {
                Relaxed::Support(self.values(&counts))
            } else {
                Relaxed::Unfinished
            }));
        };
        self.try_rounding(&shares, node, ascent)?;
        Ok(Some(Relaxed::Split(if counts[index] > at { self.counts[index].gt(at) } else { self.counts[index].le(at) })))
    }
}
