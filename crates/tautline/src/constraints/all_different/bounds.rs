//! Bounds consistency. In the order of their upper bounds, each variable takes the first free value from its lower bound
//! on. A block of taken values that ends at the current upper bound is a Hall interval: later variables start after it.

use std::cmp::Reverse;

use super::value::are_distinct;
use crate::constraints::support::{Effort, Journal};
use crate::domain::{Assignment, IntVar};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Statement, Substitution,
};

#[derive(Clone)]
pub(super) struct HallIntervals {
    vars: Vec<IntVar>,
    effort: Effort,
    /// For the variables and for their negations: the indices by upper bound, each with that bound.
    orders: [Vec<(i64, u32)>; 2],
    /// The values that will be taken, rising, and a free one after each block of them.
    slots: Vec<Slot>,
    /// For each variable, the slot of its lower bound.
    first_slots: Vec<u32>,
    /// The maximal Hall intervals so far, rising.
    halls: Vec<(i64, i64)>,
    journal: Journal<Push>,
    inside: Vec<(i64, IntVar)>,
}

#[derive(Clone, Copy)]
struct Slot {
    value: i64,
    /// Leads to the next free slot; a free slot points to itself.
    next: u32,
    /// Of a free slot, the first of the taken slots just before it.
    block_start: u32,
}

/// A variable, negated on side 1, was pushed past a Hall interval that ends at `end`.
#[derive(Clone, Copy, Default)]
struct Push {
    index: u32,
    side: u8,
    end: i64,
}

#[inline(always)]
fn view(var: IntVar, side: u8) -> IntVar {
    IntVar { slot: var.slot ^ u32::from(side), offset: if side == 0 { var.offset } else { -var.offset }, ..var }
}

/// Insertion sort, since little moves between runs, until that proves wrong.
fn sort_again(order: &mut [(i64, u32)]) {
    let mut moves_left = 8 * order.len();
    for next in 1..order.len() {
        let (item, mut place) = (order[next], next);
        while place > 0 && order[place - 1].0 > item.0 {
            order[place] = order[place - 1];
            place -= 1;
        }
        order[place] = item;
        match moves_left.checked_sub(next - place) {
            Some(left) => moves_left = left,
            None => return order.sort_unstable(),
        }
    }
}

impl HallIntervals {
    pub fn new(vars: Vec<IntVar>, effort: Effort) -> Self {
        let (orders, slots, first_slots, halls, journal, inside) = Default::default();
        Self { vars, effort, orders, slots, first_slots, halls, journal, inside }
    }

    fn sort(&mut self, ctx: &Context, side: u8) {
        let order = &mut self.orders[usize::from(side)];
        order.iter_mut().for_each(|(high, index)| *high = ctx.ub(view(self.vars[*index as usize], side)));
        sort_again(order);
    }

    /// Which values get taken does not depend on the order of taking, so the lower bounds tell.
    fn lay_out_slots(&mut self, side: u8) {
        let slots = &mut self.slots;
        slots.clear();
        let mut add = |value: i64| {
            let place = slots.len() as u32;
            slots.push(Slot { value, next: place, block_start: place });
            place
        };
        let mut free = i64::MIN;
        for &(negated_low, index) in self.orders[usize::from(1 - side)].iter().rev() {
            let low = -negated_low;
            if low > free {
                add(free);
                free = low;
            }
            self.first_slots[index as usize] = add(free) - (free - low) as u32;
            free += 1;
        }
        add(free);
    }

    #[inline]
    fn free_slot(slots: &mut [Slot], mut place: usize) -> usize {
        while slots[place].next as usize != place {
            slots[place].next = slots[slots[place].next as usize].next;
            place = slots[place].next as usize;
        }
        place
    }

    /// Raises the lower bounds of one side, and tells whether any moved.
    fn sweep(&mut self, ctx: &mut Context, side: u8) -> Result<bool, Conflict> {
        self.lay_out_slots(side);
        self.halls.clear();
        let mut pruned = false;
        for &(high, index) in &self.orders[usize::from(side)] {
            let first = self.first_slots[index as usize] as usize;
            let low = self.slots[first].value;
            if self.halls.last().is_some_and(|&(_, end)| low <= end) {
                let (start, end) = self.halls[self.halls.partition_point(|&(_, end)| end < low)];
                if start <= low {
                    let reason = self.journal.note(ctx, [Push { index, side, end }]);
                    ctx.post(view(self.vars[index as usize], side).gt(end), reason)?;
                    pruned = true;
                }
            }
            let taken = Self::free_slot(&mut self.slots, first);
            self.slots[taken].next += 1;
            let free = Self::free_slot(&mut self.slots, taken + 1);
            let block_start = self.slots[taken].block_start;
            self.slots[free].block_start = block_start;
            if self.slots[free].value > high {
                let start = self.slots[block_start as usize].value;
                while self.halls.pop_if(|hall| hall.0 >= start).is_some() {}
                self.halls.push((start, high));
            }
        }
        Ok(pruned)
    }

    fn filter(&mut self, ctx: &mut Context) -> Result<bool, Conflict> {
        self.sort(ctx, 0);
        self.sort(ctx, 1);
        // Both sweeps read the bounds as they were: what one removes is in no solution, so the other loses nothing.
        Ok(self.sweep(ctx, 0)? | self.sweep(ctx, 1)?)
    }
}

impl Propagator for HallIntervals {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        are_distinct(&self.vars, values)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Spaced { vars: &self.vars, distance: 1 });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.orders = [(); 2].map(|()| (0..self.vars.len() as u32).map(|index| (0, index)).collect());
        self.first_slots = vec![0; self.vars.len()];
        self.journal = Journal::new(setup);
        self.vars.iter().for_each(|&var| setup.watch(var, Change::Bounds));
        setup.priority(Priority::Costly);
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.effort.skips(ctx) {
            return Ok(());
        }
        ctx.spend(3 * self.vars.len() as u64)?;
        let outcome = self.filter(ctx);
        self.effort.record(!matches!(outcome, Ok(false)));
        outcome.map(drop)
    }

    fn check(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    /// Names the shortest Hall interval that ends where the note says and holds the variable's lower bound.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Push { index, side, end } = self.journal.read(tag)[0];
        let pushed = view(self.vars[index as usize], side);
        let others = self.vars.iter().map(|&var| view(var, side)).filter(|&var| var != pushed);
        self.inside.clear();
        self.inside.extend(others.filter(|&var| why.ub(var) <= end).map(|var| (why.lb(var), var)));
        self.inside.sort_unstable_by_key(|&(low, _)| Reverse(low));
        let (own_low, mut start) = (why.lb(pushed), end + 1);
        for &(low, _) in &self.inside {
            start -= 1;
            if start <= low.min(own_low) {
                break;
            }
        }
        why.push(pushed.ge(start));
        for &(_, var) in &self.inside[..(end + 1 - start) as usize] {
            if start == end {
                why.push(var.eq(end));
            } else {
                why.push(var.ge(start));
                why.push(var.le(end));
            }
        }
    }
}
