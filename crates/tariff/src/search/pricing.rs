//! The bill as a constraint on the counts, with the Lagrangian bound as its filtering.

use std::sync::Arc;

use tautline::{Assignment, Change, Conflict, Context, Domains, IntVar, Lit, Priority, Propagator, Reversible, Setup};

use super::spans_of;
use crate::compile::Variables;
use crate::kernel::{Market, Point, Relaxation, Share, Span, Spreader};

/// The counts carry the usage, and the bill is that of their cheapest spread. In a model with variables for
/// the units, which may be spread in a dearer way, the bill is at least that.
///
/// The bound takes the market's rules for granted, so they must be in the model too.
#[derive(Clone)]
pub(crate) struct Pricing {
    market: Arc<Market>,
    variables: Arc<Variables>,
    spreader: Spreader,
    /// Made on demand: the engine's searches that only complete a proposal never need it.
    relaxation: Option<Box<Relaxation>>,
    /// One for each bounded node on the present branch; `depth` is the index of the last.
    points: Vec<Point>,
    depth: Option<Reversible>,
    spans: Vec<Span>,
    counts: Vec<i64>,
    reason: Vec<Lit>,
}

impl Pricing {
    pub fn new(market: Arc<Market>, variables: Arc<Variables>) -> Pricing {
        Pricing {
            spreader: Spreader::new(&market),
            relaxation: None,
            points: Vec::new(),
            depth: None,
            spans: Vec::new(),
            counts: vec![0; variables.counts.len()],
            reason: Vec::new(),
            market,
            variables,
        }
    }

    fn has_units(&self) -> bool {
        !self.variables.units.is_empty()
    }

    fn read_spans(&mut self, domains: &Domains) {
        self.spans.clear();
        self.spans.extend(spans_of(&self.variables.counts, domains));
    }

    fn start_bounding(&mut self) {
        let relaxation = self.relaxation.insert(Box::new(Relaxation::new(self.market.clone())));
        self.points = vec![relaxation.cold_point()];
    }

    /// The relaxed plan at this node. The first call switches the bound on.
    pub fn shares(&mut self, domains: &Domains) -> Option<&[Share]> {
        if self.relaxation.is_none() {
            self.read_spans(domains);
            self.start_bounding();
            let ceiling = domains.ub(self.variables.bill);
            self.relaxation.as_mut()?.by_sweeps(&self.spans, &mut self.points[0], ceiling, |_| true);
        }
        Some(&self.points[domains.get(self.depth?) as usize].shares)
    }

    fn price_fixed_counts(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.counts.iter_mut().zip(&self.spans).for_each(|(count, span)| *count = span.lo);
        ctx.spend((self.counts.len() * self.market.usage.len() / 16) as u64)?;
        let Some(bill) = self.spreader.bill_within(&self.market, &self.counts, |work| ctx.spend(work))? else {
            return ctx.fail(&self.reason);
        };
        ctx.post(self.variables.bill.ge(bill), &self.reason)?;
        if self.has_units() { Ok(()) } else { ctx.post(self.variables.bill.le(bill), &self.reason) }
    }

    fn bound_open_counts(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let has_units = self.has_units();
        let (Some(relaxation), Some(cell)) = (&mut self.relaxation, self.depth) else { return Ok(()) };
        let (bill, ceiling) = (self.variables.bill, ctx.ub(self.variables.bill));
        let depth = ctx.get(cell) as usize + 1;
        self.points.resize_with(self.points.len().max(depth + 1), Point::default);
        let (above, below) = self.points.split_at_mut(depth);
        below[0].copy_from(&above[depth - 1]);
        ctx.set(cell, depth as i64);
        let go_on = |work| ctx.spend(work).is_ok();
        let bound = if has_units {
            relaxation.by_subgradient(&self.spans, &mut below[0], ceiling, go_on)
        } else {
            relaxation.by_sweeps(&self.spans, &mut below[0], ceiling, go_on)
        };
        ctx.post(bill.ge(bound.clamp(0, ceiling + 1)), &self.reason)?;
        relaxation.bound().narrow(&self.market, &mut self.spans, ceiling);
        self.reason.push(bill.le(ceiling));
        for (&count, span) in self.variables.counts.iter().zip(&self.spans) {
            ctx.post(count.ge(span.lo), &self.reason)?;
            ctx.post(count.le(span.hi), &self.reason)?;
        }
        Ok(())
    }
}

impl Propagator for Pricing {
    fn scope(&self) -> Vec<IntVar> {
        self.variables.counts.iter().copied().chain([self.variables.bill]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let counts: Vec<i64> = self.variables.counts.iter().map(|&count| values.value(count)).collect();
        let bill = values.value(self.variables.bill);
        let least = self.spreader.clone().bill(&self.market, &counts);
        least.is_some_and(|least| bill == least || bill > least && self.has_units())
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.variables.counts.iter().for_each(|&count| setup.watch(count, Change::Bounds));
        setup.watch(self.variables.bill, Change::Upper);
        setup.priority(Priority::Last);
        self.depth = Some(setup.reversible(0));
        if self.has_units() {
            self.start_bounding();
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.read_spans(ctx);
        self.reason.clear();
        for (&count, span) in self.variables.counts.iter().zip(&self.spans) {
            self.reason.extend([count.ge(span.lo), count.le(span.hi)]);
        }
        if self.spans.iter().all(|span| span.is_fixed()) {
            self.price_fixed_counts(ctx)
        } else {
            self.bound_open_counts(ctx)
        }
    }
}
