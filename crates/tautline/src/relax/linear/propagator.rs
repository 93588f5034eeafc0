//! When to solve, and how cuts prune.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cut::Cut;
use super::program::Program;
use crate::clock::Signal;
use crate::domain::{Assignment, Domains, IntVar, Lit, Reversible};
use crate::propagate::{Change, Conflict, Context, Explanation, Lazy, Priority, Propagator, Setup};

/// The cuts that are kept, to prune again without a solve.
const POOL: usize = 12;
/// The least and the most work on the relaxation for each unit of other work.
const SHARE_RANGE: (f64, f64) = (0.03, 50.0);
/// How much of the past the rate of refuted nodes keeps at each solve.
const MEMORY: f64 = 0.9;
/// A brancher's question buys so many solves that do not fail, since its decision may take several.
const ASKED_SOLVES: u32 = 2;
/// A bound moves only by at least this part of its width, or two cuts could creep through a wide domain.
const LEAST_STEP: i64 = 16;

/// Solves cost far more than nodes, so they get only as much work as the search would waste without them. If a
/// part `p` of the solves refute their node, that is `p / (1 - p)` of the other work.
#[derive(Clone)]
struct Budget {
    refuted: f64,
    spent: u64,
    /// The work outside the relaxation at the last look, and what is left of the ticks that it has earned.
    seen: u64,
    credit: f64,
    /// The most credit that can be saved up.
    bank: f64,
}

impl Budget {
    fn allows(&mut self, work: u64) -> bool {
        let other = work.saturating_sub(self.spent);
        let share = (self.refuted / (1.0 - self.refuted)).clamp(SHARE_RANGE.0, SHARE_RANGE.1);
        self.credit = (self.credit + share * other.saturating_sub(self.seen) as f64).min(self.bank);
        self.seen = other;
        self.credit >= 0.0
    }

    fn spend(&mut self, ticks: u64, ctx: &mut Context) -> Result<(), Conflict> {
        self.spent += ticks;
        self.credit -= ticks as f64;
        self.bank = self.bank.max(4.0 * ticks as f64);
        ctx.spend(ticks)
    }
}

#[derive(Clone)]
pub(crate) struct Relaxation {
    program: Arc<Program>,
    signal: Signal,
    /// The latest and those that have lately failed come first.
    pool: VecDeque<Arc<Cut>>,
    /// The cut and its term behind each lazy reason. The cell counts those of the present branch.
    reasons: Vec<(Arc<Cut>, Option<usize>)>,
    live_reasons: Option<Reversible>,
    /// The last solution. While the cell holds its number it was found on this branch, and is still the
    /// optimum if the bounds admit it.
    point: Vec<(u32, f64)>,
    solves: i64,
    last_solve: Option<Reversible>,
    /// The solves that a brancher has asked for, whatever the budget says.
    asked: u32,
    budget: Budget,
    pool_budget: Budget,
}

impl Relaxation {
    pub(super) fn new(program: Program, signal: Signal) -> Self {
        let budget = Budget { refuted: 0.25, spent: 0, seen: 0, credit: 0.0, bank: 0.0 };
        Self {
            program: Arc::new(program),
            signal,
            pool: VecDeque::new(),
            reasons: Vec::new(),
            live_reasons: None,
            point: Vec::new(),
            solves: 0,
            last_solve: None,
            asked: 0,
            pool_budget: budget.clone(),
            budget,
        }
    }

    /// The value of `var` in the last solution, moved into its present bounds.
    pub fn value(&mut self, var: IntVar, domains: &Domains) -> Option<f64> {
        self.asked = ASKED_SOLVES;
        let (low, high) = (domains.lb(var) as f64, domains.ub(var) as f64);
        let Ok(place) = self.point.binary_search_by_key(&var.index(), |entry| entry.0 as usize >> 1) else {
            return domains.is_fixed(var).then_some(low);
        };
        let (slot, value) = self.point[place];
        let value = if slot == var.slot { value } else { -value };
        Some((var.offset as f64 + var.scale as f64 * value).max(low).min(high))
    }

    fn reason(&mut self, cut: &Arc<Cut>, term: Option<usize>, ctx: &mut Context) -> Lazy {
        let Some(cell) = self.live_reasons.filter(|_| ctx.is_explaining()) else { return Lazy(0) };
        let live = ctx.get(cell);
        self.reasons.truncate(live as usize);
        self.reasons.push((cut.clone(), term));
        ctx.set(cell, live + 1);
        Lazy(live as u32)
    }

    /// Bounds the objective and prunes by reduced costs, which are the weights of the other terms.
    fn enforce(&mut self, cut: &Arc<Cut>, is_new: bool, ctx: &mut Context) -> Result<(), Conflict> {
        let slack = cut.slack(ctx);
        if slack < 0 {
            let reason = self.reason(cut, None, ctx);
            return ctx.fail(reason);
        }
        for (index, term) in cut.terms.iter().enumerate().take_while(|(_, term)| term.reach > slack) {
            let low = ctx.slot_bound(term.slot);
            let width = -ctx.slot_bound(term.slot ^ 1) - low;
            if term.weight * i128::from(width) > slack {
                let steps = (slack / term.weight) as i64;
                let is_bound = is_new && self.program.objective.is_some_and(|(slot, _)| slot == term.slot ^ 1);
                if is_bound || width - steps > width / LEAST_STEP {
                    let reason = self.reason(cut, Some(index), ctx);
                    ctx.post(Lit::bound(term.slot ^ 1, -low - steps), reason)?;
                }
            }
        }
        Ok(())
    }

    fn enforce_pool(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        for place in 0..self.pool.len() {
            let cut = self.pool[place].clone();
            self.pool_budget.spend(1 + cut.terms.len() as u64 / 2, ctx)?;
            if let Err(conflict) = self.enforce(&cut, false, ctx) {
                self.pool.remove(place);
                self.pool.push_front(cut);
                return Err(conflict);
            }
        }
        Ok(())
    }

    fn is_still_optimal(&self, domains: &Domains) -> bool {
        let admits = |&(slot, value): &(u32, f64)| {
            let is_objective = self.program.objective.is_some_and(|objective| objective.0 == slot);
            let (low, high) = (domains.slot_bound(slot) as f64, -domains.slot_bound(slot ^ 1) as f64);
            (is_objective || value >= low - 1e-4) && value <= high + 1e-4
        };
        self.last_solve.is_some_and(|cell| domains.get(cell) == self.solves) && self.point.iter().all(admits)
    }

    fn solve(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let estimate = self.program.solve(ctx, &self.signal);
        self.budget.spend(estimate.ticks, ctx)?;
        self.solves += 1;
        if let Some((point, cell)) = estimate.point.zip(self.last_solve) {
            self.point = point;
            ctx.set(cell, self.solves);
        }
        let cut = Arc::new(Cut::new(&self.program.rows, &estimate.multipliers, ctx));
        if !cut.terms.is_empty() {
            self.pool.truncate(POOL - 1);
            self.pool.push_front(cut.clone());
        }
        self.enforce(&cut, true, ctx)
    }
}

impl Propagator for Relaxation {
    fn scope(&self) -> Vec<IntVar> {
        self.program.vars.clone()
    }

    /// The rows follow from the other constraints.
    fn holds(&self, _: &Assignment) -> bool {
        true
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.program.vars.iter().for_each(|&var| setup.watch(var, Change::Bounds));
        setup.priority(Priority::Last);
        self.live_reasons = Some(setup.reversible(0));
        self.last_solve = Some(setup.reversible(-1));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // The engine charges each run a pass over the scope, which is not work that the search does.
        self.budget.spent += self.program.vars.len() as u64 / 4;
        if self.pool_budget.allows(ctx.work().saturating_sub(self.budget.spent)) || self.asked > 0 {
            let outcome = self.enforce_pool(ctx);
            self.pool_budget.refuted = 0.99 * self.pool_budget.refuted + 0.01 * f64::from(outcome.is_err());
            outcome?;
        }
        if (self.budget.allows(ctx.work()) || self.asked > 0) && !self.is_still_optimal(ctx) {
            let outcome = self.solve(ctx);
            self.budget.refuted = MEMORY * self.budget.refuted + (1.0 - MEMORY) * f64::from(outcome.is_err());
            outcome?;
            self.asked = self.asked.saturating_sub(1);
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (cut, term) = &self.reasons[tag as usize];
        cut.explain(*term, why);
    }
}
