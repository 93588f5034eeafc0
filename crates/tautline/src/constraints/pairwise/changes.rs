//! At most so many variables differ from given values.

use crate::constraints::Constraint;
use crate::domain::{Assignment, IntVar, Reversibles};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement};

/// At most `most` of the pairs `(variable, old value)` have another value than the old one.
///
/// Domain consistent; a run takes time in the variables that changed, until the limit is reached. The
/// [local search](crate::Strategy::local_search) starts from the old values and keeps to the limit.
pub fn changes_at_most(old: impl IntoIterator<Item = (impl Into<IntVar>, i64)>, most: usize) -> Constraint {
    let old: Vec<_> = old.into_iter().map(|(var, value)| (var.into(), value)).collect();
    ChangesAtMost { most: most.min(old.len()), old, cells: None }.into()
}

#[derive(Clone)]
pub(crate) struct ChangesAtMost {
    pub old: Vec<(IntVar, i64)>,
    pub most: usize,
    /// Whether each change is counted, and then the count.
    cells: Option<Reversibles>,
}

const FAILURE: u32 = 0;
const KEPT: u32 = 1;

impl Propagator for ChangesAtMost {
    fn scope(&self) -> Vec<IntVar> {
        self.old.iter().map(|&(var, _)| var).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.old.iter().filter(|&&(var, old)| values.value(var) != old).count() <= self.most
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Changes { old: &self.old, most: self.most });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.old.iter().enumerate().for_each(|(index, &(var, _))| setup.track(var, Change::Domain, index));
        self.cells = Some(setup.reversibles(self.old.len() + 1, 0));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Some(cells) = self.cells else { return Ok(()) };
        let mut count = ctx.get(cells.at(self.old.len()));
        while let Some(index) = ctx.next_changed() {
            let (var, old) = self.old[index];
            if !ctx.contains(var, old) && ctx.get(cells.at(index)) == 0 {
                ctx.set(cells.at(index), 1);
                count += 1;
            }
        }
        ctx.set(cells.at(self.old.len()), count);
        if count > self.most as i64 {
            return ctx.fail(Lazy(FAILURE));
        }
        if count == self.most as i64 {
            for (index, &(var, old)) in self.old.iter().enumerate() {
                if ctx.get(cells.at(index)) == 0 {
                    if !ctx.contains(var, old) {
                        return ctx.fail(Lazy(FAILURE));
                    }
                    ctx.post(var.eq(old), Lazy(KEPT))?;
                }
            }
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let count = self.old.iter().filter(|&&(var, old)| !ctx.contains(var, old)).count();
        if count > self.most { ctx.fail(Lazy(FAILURE)) } else { Ok(()) }
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let mut needed = self.most + usize::from(tag == FAILURE);
        for &(var, old) in &self.old {
            if needed > 0 && !why.contains(var, old) {
                why.push(var.ne(old));
                needed -= 1;
            }
        }
    }
}
