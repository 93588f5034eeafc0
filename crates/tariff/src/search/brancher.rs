//! Decisions for the engine's search.

use std::sync::Arc;

use tautline::{Brancher, IntVar, Lit, Node};

use super::{Pricing, spans_of};
use crate::Method;
use crate::compile::Variables;
use crate::kernel::{Market, Share, Span, Spreader, branch};

/// Branches as the kernel's tree does, on the relaxed plan that the method has. When the counts are fixed it
/// proposes their cheapest spread.
#[derive(Clone)]
pub(super) struct CountBrancher {
    market: Arc<Market>,
    variables: Arc<Variables>,
    method: Method,
    spreader: Spreader,
    spans: Vec<Span>,
    shares: Vec<Share>,
    counts: Vec<i64>,
    proposed: Option<Vec<i64>>,
}

impl CountBrancher {
    pub fn new(market: Arc<Market>, variables: Arc<Variables>, method: Method) -> CountBrancher {
        let contracts = market.offers.len();
        CountBrancher {
            spreader: Spreader::new(&market),
            spans: Vec::new(),
            shares: vec![Share::default(); contracts],
            counts: vec![0; contracts],
            proposed: None,
            market,
            variables,
            method,
        }
    }

    fn read_relaxed_plan(&mut self, node: &mut Node) -> Option<()> {
        match self.method {
            Method::Propagation => return None,
            Method::Counts | Method::Lagrangian => {
                let (pricing, domains) = node.propagator::<Pricing>(|_| true)?;
                self.shares.copy_from_slice(pricing.shares(domains)?);
            }
            Method::Hybrid => {
                let Variables { signed, counts, .. } = &*self.variables;
                for ((share, &signed), &count) in self.shares.iter_mut().zip(signed).zip(counts) {
                    *share = Share::new(node.relaxed_value(signed)? as f32, node.relaxed_value(count)? as f32);
                }
            }
        }
        Some(())
    }

    /// Without a relaxation: the best plan so far, or else half of each contract.
    fn guess_plan(&mut self, node: &Node) {
        for ((share, &count), span) in self.shares.iter_mut().zip(&self.variables.counts).zip(&self.spans) {
            let copies = node.best().map_or(span.hi / 2, |best| best[count]);
            *share = Share::new(if copies > 0 { 1.0 } else { 0.4 }, copies as f32);
        }
    }

    fn propose_spread(&mut self, node: &mut Node) -> Option<()> {
        let (market, variables, counts) = (&*self.market, &*self.variables, &self.counts);
        if variables.units.is_empty() || self.proposed.as_ref() == Some(counts) {
            return None;
        }
        self.proposed = Some(counts.clone());
        self.spreader.bill(market, counts).filter(|&bill| bill <= node.ub(variables.bill))?;
        let mut values: Vec<(IntVar, i64)> = variables.counts.iter().copied().zip(counts.iter().copied()).collect();
        values.extend(variables.of_spread(market, counts, self.spreader.units(market, counts)?));
        node.propose(values);
        Some(())
    }
}

impl Brancher for CountBrancher {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        self.spans.clear();
        self.spans.extend(spans_of(&self.variables.counts, node));
        if self.spans.iter().all(|span| span.is_fixed()) {
            self.counts.iter_mut().zip(&self.spans).for_each(|(count, span)| *count = span.lo);
            self.propose_spread(node);
            return None;
        }
        if self.read_relaxed_plan(node).is_none() {
            self.guess_plan(node);
        }
        branch::round(&self.shares, &self.spans, false, &mut self.counts);
        let (contract, at) = branch::choose(&self.market, &self.shares, &self.spans, &self.counts)?;
        let count = self.variables.counts[contract];
        Some(if self.counts[contract] > at { count.gt(at) } else { count.le(at) })
    }

    fn scope(&self) -> Vec<IntVar> {
        self.variables.counts.clone()
    }
}
