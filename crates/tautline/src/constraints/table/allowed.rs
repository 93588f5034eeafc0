//! Compact-Table. Clauses beside it keep each variable among the values of its column.

use std::sync::Arc;

use super::Rows;
use super::live::LiveRows;
use crate::domain::{Assignment, IntVar, Reversible};
use crate::propagate::{Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement, Substitution};

/// The tag of a failure. Any other tag is the column that lost a value.
const NO_ROW: u32 = u32::MAX - 1;

#[derive(Clone)]
pub(super) struct Allowed {
    live: LiveRows,
    /// For each value, the place and the mask of the word in which it last had a row.
    residues: Vec<(usize, u64)>,
    /// The column and the number of each value whose loss dropped rows, oldest first. The first `lost` count.
    losses: Vec<(u32, u32)>,
    lost: Reversible,
    /// While explaining: the rows that are not ruled out yet, and the places of their words.
    unexplained: Vec<u64>,
    unexplained_places: Vec<u32>,
}

impl Allowed {
    pub fn new(rows: Arc<Rows>) -> Self {
        let (residues, losses, lost, unexplained, unexplained_places) = Default::default();
        Self { live: LiveRows::new(rows), residues, losses, lost, unexplained, unexplained_places }
    }

    fn update(&mut self, ctx: &mut Context, column: usize) -> Result<(), Conflict> {
        self.losses.truncate(ctx.get(self.lost) as usize);
        let gone = self.live.update(ctx, column);
        self.losses.extend(gone.iter().map(|&number| (column as u32, number)));
        let work = gone.len() + self.live.places(ctx).len();
        ctx.set(self.lost, self.losses.len() as i64);
        if self.live.places(ctx).is_empty() { ctx.fail(Lazy(NO_ROW)) } else { ctx.spend(work as u64) }
    }

    fn filter(&mut self, ctx: &mut Context, column: usize) -> Result<(), Conflict> {
        let live = &mut self.live;
        let (var, span) = (live.rows.vars[column], live.span(ctx, column));
        let mut end = span.end;
        for nth in span.clone().rev() {
            let number = live.numbers[nth];
            let is_live = |&(place, mask): &(usize, u64)| live.word(ctx, place) & mask != 0;
            if is_live(&self.residues[number as usize]) {
                continue;
            }
            let found = live.supports.of(number, live.places(ctx)).find(is_live);
            if let Some(residue) = found {
                self.residues[number as usize] = residue;
            } else {
                ctx.post(var.ne(live.rows.values[number as usize]), Lazy(column as u32))?;
                end -= 1;
                live.numbers.swap(nth, end);
            }
        }
        if end < span.end {
            ctx.set(live.sizes.at(column), (end - span.start) as i64);
        }
        ctx.spend(span.len() as u64 / 2)
    }

    /// Starts an explanation with the rows of the value that was removed, or for a failure with all rows.
    fn select_rows(&mut self, tag: u32, why: &Explanation) {
        let (rows, supports) = (&self.live.rows, &self.live.supports);
        self.unexplained_places.clear();
        self.unexplained_places.extend(0..supports.words as u32);
        self.unexplained.clear();
        if tag == NO_ROW {
            self.unexplained.resize(supports.words, u64::MAX);
            self.unexplained[supports.words - 1] >>= 64 * supports.words - rows.count();
            return;
        }
        let (column, removed) = (tag as usize, why.removed_value(rows.vars[tag as usize]));
        let number =
            rows.numbers_of(column).start + rows.values_of(column).partition_point(|&value| Some(value) < removed);
        self.unexplained.resize(supports.words, 0);
        supports.of(number as u32, &self.unexplained_places).for_each(|(place, mask)| self.unexplained[place] = mask);
        self.unexplained_places.retain(|&place| self.unexplained[place as usize] != 0);
    }
}

impl Propagator for Allowed {
    fn scope(&self) -> Vec<IntVar> {
        self.live.rows.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.live.rows.contains(values)
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut Arc::make_mut(&mut self.live.rows).vars)
    }

    fn violation(&self, values: &Assignment) -> u64 {
        self.live.rows.distance(values)
    }

    fn describe(&self, description: &mut Description) {
        self.live.rows.determined().into_iter().for_each(|var| description.implies(Statement::Defines(var)));
        let Rows { vars, values, cells, .. } = &*self.live.rows;
        description.implies(Statement::Table { vars, values, cells });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.live.setup(setup);
        self.residues = vec![(0, 0); self.live.rows.values.len()];
        self.lost = setup.reversible(0);
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (mut changed, mut last) = (0, 0);
        while let Some(column) = ctx.next_changed() {
            self.update(ctx, column)?;
            (changed, last) = (changed + 1, column);
        }
        for column in 0..self.live.rows.vars.len() {
            // The values of the only column that changed keep their rows, as does the last value of any column.
            if (changed > 1 || column != last) && self.live.span(ctx, column).len() > 1 {
                self.filter(ctx, column)?;
            }
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        (0..self.live.rows.vars.len()).try_for_each(|column| self.update(ctx, column))
    }

    /// Blames each row on the oldest loss that dropped it. The last of them came before the literal in hand.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        self.select_rows(tag, why);
        let Self { live, unexplained, unexplained_places, .. } = self;
        for &(column, number) in &self.losses {
            let mut dropped = 0;
            for (place, mask) in live.supports.of(number, unexplained_places) {
                dropped |= unexplained[place] & mask;
                unexplained[place] &= !mask;
            }
            if dropped != 0 {
                why.push(live.rows.vars[column as usize].ne(live.rows.values[number as usize]));
                unexplained_places.retain(|&place| unexplained[place as usize] != 0);
                if unexplained_places.is_empty() {
                    return;
                }
            }
        }
    }
}
