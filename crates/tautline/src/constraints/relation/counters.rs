//! AC-4: each value counts the supports that it has left.

use std::sync::Arc;

use super::matrix::Matrix;
use crate::bits::ones;
use crate::domain::{Assignment, IntVar, Reversible, Reversibles};
use crate::propagate::{Change, Conflict, Context, Explanation, Propagator, Restatement, Setup, Substitution};

#[derive(Clone)]
pub(super) struct Counters {
    matrix: Arc<Matrix>,
    /// For each side, the count of each value, and words of the values that the other side's counts still include.
    counts: [Reversibles; 2],
    counted: [Reversibles; 2],
    /// Non-zero once the values that never had a support are gone.
    started: Reversible,
}

impl Counters {
    pub fn new(matrix: Arc<Matrix>) -> Self {
        let (counts, counted, started) = Default::default();
        Self { matrix, counts, counted, started }
    }

    fn discount(&self, ctx: &mut Context, side: usize, number: usize) -> Result<(), Conflict> {
        let mut work = 0;
        for supported in self.matrix.sides[side].supports(number) {
            let count = self.counts[1 - side].at(supported);
            ctx.set(count, ctx.get(count) - 1);
            if ctx.get(count) == 0 {
                self.matrix.remove(ctx, 1 - side, supported)?;
            }
            work += 1;
        }
        ctx.spend(work / 2)
    }
}

impl Propagator for Counters {
    fn scope(&self) -> Vec<IntVar> {
        self.matrix.scope()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.matrix.holds(values)
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        Some(self.matrix.restate())
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(Arc::make_mut(&mut self.matrix).sides.iter_mut().map(|side| &mut side.var))
    }

    fn setup(&mut self, setup: &mut Setup) {
        for (side, own) in self.matrix.sides.iter().enumerate() {
            let (len, words) = (own.values.len(), own.words());
            self.counts[side] = setup.reversibles(len, 0);
            (0..len).for_each(|number| setup.set(self.counts[side].at(number), own.supports(number).count() as i64));
            self.counted[side] = setup.reversibles(words, -1);
            setup.set(self.counted[side].at(words - 1), (u64::MAX >> (64 * words - len)) as i64);
            setup.track(own.var, Change::Domain, side);
        }
        self.started = setup.reversible(0);
        // A value that leaves supported only values that are gone, so its discount can wait.
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if ctx.get(self.started) == 0 {
            ctx.set(self.started, 1);
            for (side, own) in self.matrix.sides.iter().enumerate() {
                for number in (0..own.values.len()).filter(|&number| own.supports(number).next().is_none()) {
                    self.matrix.remove(ctx, side, number)?;
                }
            }
        }
        while let Some(side) = ctx.next_changed() {
            let own = &self.matrix.sides[side];
            for word in 0..own.words() {
                let cell = self.counted[side].at(word);
                let (counted, present) = (ctx.get(cell) as u64, own.present(ctx, word));
                ctx.set(cell, present as i64);
                ones(counted & !present).try_for_each(|bit| self.discount(ctx, side, 64 * word + bit))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        self.matrix.explain(tag, why);
    }
}
