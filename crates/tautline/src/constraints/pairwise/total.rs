//! `total = Σ costs`, bounded below by forward checking (Freuder and Wallace 1992).
//!
//! A fixed variable is *settled* once its costs are counted: those to settled variables are paid, and those to open
//! ones go to their *tallies*, one for each value. The bound is what is paid plus each open variable's least tally.

use std::ops::Range;
use std::sync::Arc;

use super::explain::explain;
use super::incidence::Incidence;
use crate::domain::{Assignment, IntVar, Reversible, Reversibles};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Setup, Statement, Terms, because,
};

/// A variable with more values has no tallies.
const MOST_TALLIED_VALUES: u64 = 1024;
/// An explanation recomputes the tallies, and a conflict may need hundreds. Past this many steps for one, none are kept.
const MOST_TALLY_STEPS: u64 = 20_000;

/// The tag of the bound. That of a removed value is the index of its tally.
pub(super) const BOUND: u32 = u32::MAX - 1;

#[derive(Clone)]
pub(crate) struct TotalCost {
    pub terms: Arc<Terms>,
    pub total: IntVar,
    tracking: Option<Tracking>,
    fresh: Vec<usize>,
    stale: Vec<usize>,
    /// The ticks of explanations since the last run.
    unpaid: u64,
}

/// Which values have a tally.
pub(super) struct Index {
    pub incidence: Incidence,
    /// The root domains of the tallied variables, one after another.
    pub values: Vec<i64>,
    starts: Vec<usize>,
    /// Whether there are few enough costs for tallies, and for explanations that name only some fixed variables.
    is_detailed: bool,
    explanation_ticks: u64,
}

impl Index {
    pub fn range(&self, var: usize) -> Range<usize> {
        self.starts[var]..self.starts[var + 1]
    }

    pub fn owner(&self, tally: usize) -> usize {
        self.starts.partition_point(|&start| start <= tally) - 1
    }
}

#[derive(Clone)]
struct Tracking {
    index: Arc<Index>,
    tallies: Reversibles,
    settled: Reversibles,
    /// The least and the greatest tally in each open variable's domain.
    least: Reversibles,
    greatest: Reversibles,
    bound: Reversible,
    open: Reversible,
}

impl TotalCost {
    pub fn new(terms: Arc<Terms>, total: IntVar) -> Self {
        Self { terms, total, tracking: None, fresh: Vec::new(), stale: Vec::new(), unpaid: 0 }
    }

    fn index(&self, setup: &Setup) -> Index {
        let terms = &self.terms;
        let narrow = |var: IntVar| Some(setup.size(var)).filter(|&size| size <= MOST_TALLIED_VALUES);
        let widest = terms.vars.iter().filter_map(|&var| narrow(var)).max().unwrap_or(0);
        let steps = terms.terms.iter().map(|term| {
            let band = term.price.free_beyond().map_or(widest, |reach| widest.min(reach.saturating_mul(2) | 1));
            band.saturating_mul(terms.pair_count(term) as u64)
        });
        let steps = steps.fold(widest * terms.vars.len() as u64, u64::saturating_add);
        let is_detailed = steps <= MOST_TALLY_STEPS;
        let explanation_ticks = if is_detailed { steps / 2 } else { terms.vars.len() as u64 };
        let (mut values, mut starts) = (Vec::new(), vec![0]);
        for &var in &terms.vars {
            if is_detailed && narrow(var).is_some() {
                values.extend(setup.values(var));
            }
            starts.push(values.len());
        }
        Index { incidence: Incidence::new(terms), values, starts, is_detailed, explanation_ticks }
    }
}

impl Tracking {
    /// Counts the costs of a variable that was just fixed, and notes whose tallies rose. Returns the pairs visited.
    fn settle(&self, ctx: &mut Context, terms: &Terms, var: usize, stale: &mut Vec<usize>) -> u64 {
        let value = ctx.lb(terms.vars[var]);
        let (mut paid, mut visited) = (0, 0);
        ctx.set(self.settled.at(var), 1);
        self.index.incidence.for_each_partner(terms, var, |other, side| {
            visited += 1;
            if ctx.get(self.settled.at(other)) == 1 {
                paid += side.at(value, ctx.lb(terms.vars[other]));
            } else if !self.index.values.is_empty() && !ctx.is_fixed(terms.vars[other]) {
                let range = self.index.range(other);
                for (offset, cost) in side.charges(value, &self.index.values[range.clone()]) {
                    let tally = self.tallies.at(range.start + offset);
                    ctx.set(tally, ctx.get(tally) + cost);
                    visited += 1;
                }
                stale.push(other);
            }
        });
        ctx.set(self.bound, ctx.get(self.bound) + paid - ctx.get(self.least.at(var)));
        ctx.set(self.open, ctx.get(self.open) - 1);
        visited
    }

    fn refresh(&self, ctx: &mut Context, id: usize, var: IntVar) {
        let left = self.index.range(id).filter(|&tally| ctx.contains(var, self.index.values[tally]));
        let tallies = left.map(|tally| ctx.get(self.tallies.at(tally)));
        if let Some((least, greatest)) = tallies.map(|cost| (cost, cost)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            ctx.set(self.bound, ctx.get(self.bound) + least - ctx.get(self.least.at(id)));
            ctx.set(self.least.at(id), least);
            ctx.set(self.greatest.at(id), greatest);
        }
    }

    fn prune(&self, ctx: &mut Context, vars: &[IntVar], slack: i64) -> Result<(), Conflict> {
        for (id, &var) in vars.iter().enumerate() {
            let affordable = ctx.get(self.least.at(id)) + slack;
            if ctx.get(self.greatest.at(id)) > affordable && ctx.get(self.settled.at(id)) == 0 {
                for tally in self.index.range(id) {
                    if ctx.get(self.tallies.at(tally)) > affordable {
                        ctx.post(var.ne(self.index.values[tally]), Lazy(tally as u32))?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Propagator for TotalCost {
    fn scope(&self) -> Vec<IntVar> {
        self.terms.vars.iter().copied().chain([self.total]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.terms.sum(values) == values.value(self.total)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Costs { total: self.total, terms: &self.terms });
    }

    fn setup(&mut self, setup: &mut Setup) {
        let (index, count) = (Arc::new(self.index(setup)), self.terms.vars.len());
        for (id, &var) in self.terms.vars.iter().enumerate() {
            setup.track(var, if index.range(id).is_empty() { Change::Fixed } else { Change::Domain }, id);
        }
        setup.watch(self.total, Change::Upper);
        setup.priority(Priority::Costly);
        self.tracking = Some(Tracking {
            tallies: setup.reversibles(index.values.len(), 0),
            settled: setup.reversibles(count, 0),
            least: setup.reversibles(count, 0),
            greatest: setup.reversibles(count, 0),
            bound: setup.reversible(0),
            open: setup.reversible(count as i64),
            index,
        });
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { terms, total, tracking: Some(tracking), fresh, stale, unpaid } = self else { return Ok(()) };
        ctx.spend(std::mem::take(unpaid))?;
        fresh.clear();
        stale.clear();
        while let Some(id) = ctx.next_changed() {
            if ctx.is_fixed(terms.vars[id]) { &mut *fresh } else { &mut *stale }.push(id);
        }
        for &id in &*fresh {
            if ctx.get(tracking.settled.at(id)) == 0 {
                let visited = tracking.settle(ctx, terms, id, stale);
                ctx.spend(visited / 2)?;
            }
        }
        stale.sort_unstable();
        stale.dedup();
        stale.iter().for_each(|&id| tracking.refresh(ctx, id, terms.vars[id]));

        let bound = ctx.get(tracking.bound);
        ctx.post(total.ge(bound), Lazy(BOUND))?;
        if ctx.get(tracking.open) == 0 {
            return ctx.post(total.le(bound), because(|why| terms.vars.iter().for_each(|&var| why.push_domain(var))));
        }
        if tracking.index.values.is_empty() {
            return Ok(());
        }
        ctx.spend(stale.len() as u64 * 8)?;
        tracking.prune(ctx, &terms.vars, ctx.ub(*total) - bound)
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Some(Tracking { index, .. }) = &self.tracking else { return };
        self.unpaid += index.explanation_ticks;
        if index.is_detailed {
            return explain(&self.terms, index, self.total, tag, why);
        }
        for &var in &self.terms.vars {
            why.value(var).into_iter().for_each(|value| why.push(var.eq(value)));
        }
    }
}
