//! A value leaves when it has as many forbidden rows left as the other variables have combinations.

use std::sync::Arc;

use super::Rows;
use super::live::LiveRows;
use crate::domain::{Assignment, IntVar};
use crate::propagate::{Conflict, Context, Explanation, Lazy, Propagator, Restatement, Setup, Substitution};

#[derive(Clone)]
pub(super) struct Forbidden {
    live: LiveRows,
    /// The size of each domain when the rows were brought up to date.
    sizes: Vec<u64>,
}

impl Forbidden {
    pub fn new(rows: Arc<Rows>) -> Self {
        Self { live: LiveRows::new(rows), sizes: Vec::new() }
    }
}

impl Propagator for Forbidden {
    fn scope(&self) -> Vec<IntVar> {
        self.live.rows.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        !self.live.rows.contains(values)
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        let Rows { vars, values, cells, .. } = &*self.live.rows;
        Some(Restatement::Forbidden { vars, values, cells })
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut Arc::make_mut(&mut self.live.rows).vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.live.setup(setup);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.live.places(ctx).is_empty() {
            return Ok(());
        }
        while let Some(column) = ctx.next_changed() {
            self.live.update(ctx, column);
        }
        let live = &self.live;
        let left: u64 =
            live.places(ctx).iter().map(|&place| u64::from(live.word(ctx, place as usize).count_ones())).sum();
        self.sizes.clear();
        self.sizes.extend(live.rows.vars.iter().map(|&var| ctx.size(var)));
        let all = self.sizes.iter().fold(1, |all: u128, &size| all.saturating_mul(size.into()));
        for (column, &var) in live.rows.vars.iter().enumerate() {
            if all > u128::from(left) * u128::from(self.sizes[column]) {
                continue;
            }
            let combinations = (all / u128::from(self.sizes[column])) as u32;
            for &number in &live.numbers[live.span(ctx, column)] {
                let words = live.supports.of(number, live.places(ctx));
                if words.map(|(place, mask)| (live.word(ctx, place) & mask).count_ones()).sum::<u32>() == combinations {
                    ctx.post(var.ne(live.rows.values[number as usize]), Lazy(column as u32))?;
                }
            }
            ctx.spend((live.span(ctx, column).len() * live.places(ctx).len()) as u64 / 4)?;
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let others = self.live.rows.vars.iter().enumerate().filter(|&(column, _)| column != tag as usize);
        others.for_each(|(_, &var)| why.push_domain(var));
    }
}
