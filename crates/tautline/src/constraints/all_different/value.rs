use smallvec::SmallVec;

use crate::domain::{Assignment, IntVar, Reversible};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Setup, Statement, Substitution,
};

/// Removes the value of each fixed variable from the others. Every `all_different` has one of these.
///
/// With `EXCEPT` some values may repeat.
#[derive(Clone)]
pub(crate) struct TakenValues<const EXCEPT: bool> {
    pub vars: Vec<IntVar>,
    /// The values that may repeat, sorted.
    spared: Vec<i64>,
    /// The variables with their indices. The first `waiting` have not had their value removed from the others.
    order: Vec<(IntVar, u32)>,
    /// Where each variable is in `order`.
    places: Vec<u32>,
    waiting: Reversible,
}

pub(crate) type AllDifferent = TakenValues<false>;

impl AllDifferent {
    pub(super) fn new(vars: Vec<IntVar>) -> Self {
        Self::sparing(vars, Vec::new())
    }
}

impl TakenValues<true> {
    pub(super) fn except(vars: Vec<IntVar>, spared: Vec<i64>) -> Self {
        Self::sparing(vars, spared)
    }
}

impl<const EXCEPT: bool> TakenValues<EXCEPT> {
    fn sparing(vars: Vec<IntVar>, spared: Vec<i64>) -> Self {
        Self { vars, spared, order: Vec::new(), places: Vec::new(), waiting: Reversible::default() }
    }

    #[inline]
    fn must_be_unique(&self, value: i64) -> bool {
        !EXCEPT || self.spared.binary_search(&value).is_err()
    }
}

pub(super) fn are_distinct(vars: &[IntVar], values: &Assignment) -> bool {
    has_no_repeat(vars.iter().map(|&var| values.value(var)))
}

fn has_no_repeat(values: impl Iterator<Item = i64>) -> bool {
    let mut taken: SmallVec<[i64; 64]> = values.collect();
    taken.sort_unstable();
    taken.windows(2).all(|pair| pair[0] != pair[1])
}

impl<const EXCEPT: bool> Propagator for TakenValues<EXCEPT> {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        has_no_repeat(self.vars.iter().map(|&var| values.value(var)).filter(|&value| self.must_be_unique(value)))
    }

    fn describe(&self, description: &mut Description) {
        if EXCEPT {
            description.means(Statement::Distinct { vars: &self.vars, spared: &self.spared });
        } else {
            description.means(Statement::Spaced { vars: &self.vars, distance: 1 });
        }
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.order = self.vars.iter().copied().zip(0..).collect();
        self.places = (0..self.vars.len() as u32).collect();
        self.waiting = setup.reversible(self.vars.len() as i64);
        self.vars.iter().enumerate().for_each(|(index, &var)| setup.track(var, Change::Fixed, index));
        setup.priority(Priority::Cheap);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut waiting = ctx.get(self.waiting) as usize;
        while let Some(index) = ctx.next_changed() {
            let place = self.places[index] as usize;
            let Some(value) = ctx.value(self.vars[index]).filter(|_| place < waiting) else { continue };
            waiting -= 1;
            self.order.swap(place, waiting);
            self.places[self.order[place].1 as usize] = place as u32;
            self.places[index] = waiting as u32;
            if !self.must_be_unique(value) {
                continue;
            }
            for &(other, _) in &self.order[..waiting] {
                if ctx.contains(other, value) {
                    ctx.post(other.ne(value), Lazy(index as u32))?;
                }
            }
            ctx.spend(waiting as u64 / 4)?;
        }
        ctx.set(self.waiting, waiting as i64);
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(index) = ctx.next_changed() {
            let var = self.vars[index];
            let Some(value) = ctx.value(var).filter(|&value| self.must_be_unique(value)) else { continue };
            if let Some(&other) = self.vars.iter().find(|&&other| other != var && ctx.value(other) == Some(value)) {
                return ctx.fail([var.eq(value), other.eq(value)]);
            }
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let var = self.vars[tag as usize];
        why.push(var.eq(why.present().lb(var)));
    }
}
