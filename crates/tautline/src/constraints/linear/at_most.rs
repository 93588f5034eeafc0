//! `Σ weight · slot ≤ limit`.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::domain::{Assignment, Domains, IntVar, Lit, Relation, Reversibles, Sum};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Setup, Statement,
};

/// From this many terms on, the engine keeps the slack up to date and wakes the propagator only when it can prune.
const INCREMENTAL_FROM: usize = 4;
/// The tag of a failure; that of a bound is the index of its term.
const FAILURE: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
struct Term {
    slot: u32,
    owner: u32,
    /// Positive.
    weight: i64,
    /// An upper limit on how far the term can rise.
    reach: i64,
}

#[derive(Clone)]
pub(super) struct AtMost {
    /// By falling reach, so a pass can stop at the first term that fits in the slack.
    terms: Box<[Term]>,
    limit: i64,
    /// The slack, and the slack below which a term may not fit.
    tracked: Option<Reversibles>,
}

impl AtMost {
    /// No partial sum can overflow.
    pub(super) fn new(sum: &Sum, domains: &Domains) -> Self {
        let terms =
            sum.terms.iter().map(|term| Term { slot: term.slot, owner: term.owner, weight: term.scale, reach: 0 });
        let mut this = Self { terms: terms.collect(), limit: -sum.constant as i64, tracked: None };
        this.sort(domains);
        this
    }

    fn sort(&mut self, domains: &Domains) {
        for term in &mut self.terms {
            term.reach = term.weight * (-domains.slot_bound(term.slot ^ 1) - domains.slot_bound(term.slot));
        }
        self.terms.sort_by_key(|term| Reverse(term.reach));
    }

    /// The terms as views without offsets.
    fn terms(&self) -> impl ExactSizeIterator<Item = IntVar> {
        self.terms.iter().map(|term| IntVar { slot: term.slot, owner: term.owner, scale: term.weight, offset: 0 })
    }

    #[inline(always)]
    fn slack(&self, domains: &Domains) -> i64 {
        match self.tracked {
            Some(cells) => domains.get(cells.at(0)),
            None => {
                let mut slack = self.limit;
                for term in &self.terms {
                    slack -= term.weight * domains.slot_bound(term.slot);
                }
                slack
            }
        }
    }
}

impl Propagator for AtMost {
    fn scope(&self) -> Vec<IntVar> {
        self.terms().collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.terms.iter().map(|term| term.weight * values.slot(term.slot)).sum::<i64>() <= self.limit
    }

    fn describe(&self, description: &mut Description) {
        let terms: SmallVec<[IntVar; 8]> = self.terms().collect();
        description.means(Statement::Linear {
            terms: &terms,
            constant: (-self.limit).into(),
            relation: Relation::AtMost,
        });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.sort(setup);
        if let [a @ Term { weight: 1, .. }, b @ Term { weight: 1, .. }] = *self.terms {
            setup.priority(Priority::Cheap);
            setup.watch_pair([a.slot, b.slot], self.limit);
        } else if self.terms.len() < INCREMENTAL_FROM {
            setup.priority(Priority::Cheap);
            self.terms().for_each(|term| setup.watch(term, Change::Lower));
        } else {
            let slack = self.slack(setup);
            self.tracked = Some(setup.watch_slack(slack, self.terms.iter().map(|term| (term.slot, term.weight))));
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let slack = self.slack(ctx);
        if slack < 0 {
            return ctx.fail(Lazy(FAILURE));
        }
        let mut widest = 0;
        for (index, term) in self.terms.iter().enumerate() {
            if term.reach <= widest.max(slack) {
                widest = widest.max(term.reach);
                break;
            }
            let low = ctx.slot_bound(term.slot);
            let mut steps = -ctx.slot_bound(term.slot ^ 1) - low;
            if term.weight * steps > slack {
                steps = if term.weight == 1 {
                    slack
                } else if term.weight > slack {
                    0
                } else {
                    slack / term.weight
                };
                ctx.post(Lit::bound(term.slot ^ 1, -low - steps), Lazy(index as u32))?;
            }
            widest = widest.max(term.weight * steps);
        }
        if let Some(cells) = self.tracked {
            ctx.set(cells.at(1), widest);
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.slack(ctx) < 0 { ctx.fail(Lazy(FAILURE)) } else { Ok(()) }
    }

    /// The lower bounds of the other terms, as weak as the amount by which they overshoot allows.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (pruned, domains) = (tag as usize, why.present());
        let mut spare = -self.limit - 1;
        for (index, term) in self.terms.iter().enumerate() {
            let needed = if index == pruned { why.needed_slot_bound(term.slot ^ 1) } else { None };
            spare += term.weight * needed.map_or_else(|| why.slot_bound(term.slot), |negated| 1 - negated);
        }
        for (index, term) in self.terms.iter().enumerate().rev() {
            let root = domains.root_slot_bound(term.slot);
            if index == pruned || domains.slot_bound(term.slot) == root {
                continue;
            }
            let mut bound = why.slot_bound(term.slot);
            if term.weight * (bound - root) <= spare {
                spare -= term.weight * (bound - root);
                continue;
            }
            if term.weight <= spare {
                bound -= spare / term.weight;
                spare %= term.weight;
            }
            why.push(Lit::bound(term.slot, bound));
        }
    }
}
