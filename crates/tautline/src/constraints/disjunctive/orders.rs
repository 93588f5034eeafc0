//! What one task's bounds mean for the others on its machine.

use crate::constraints::cumulative::Task;
use crate::domain::{Assignment, BoolVar, IntVar, Relation};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Setup, Statement, Substitution,
};

// A lazy tag holds the rule, whether the task is the one that goes first, and the place of the other task.
const DELAYS: u32 = 0;
const HASTENS: u32 = 1;
const SHORTENS: u32 = 2;
const RULES_OUT: u32 = 3;

// The tags of tracked changes. Those of the others' orders follow.
const EARLIEST_END: usize = 0;
const LATEST_START: usize = 1;
const ORDERS: usize = 2;

#[derive(Clone, Copy)]
struct Span {
    start: IntVar,
    duration: IntVar,
}

/// A task, and for each other task the Boolean that says that this one ends before the other starts, and whose negation
/// says the reverse. It passes on only its own task's changes; the other's propagator does the rest.
#[derive(Clone)]
pub(super) struct Orders {
    own: Span,
    others: Vec<(Span, BoolVar)>,
}

impl Orders {
    pub fn new(task: &Task) -> Self {
        Self { own: Span { start: task.start, duration: task.duration }, others: Vec::new() }
    }

    pub fn add(&mut self, other: &Task, own_first: BoolVar) {
        self.others.push((Span { start: other.start, duration: other.duration }, own_first));
    }

    pub fn is_empty(&self) -> bool {
        self.others.is_empty()
    }

    /// Where the task goes first, the other starts after its earliest `end`.
    #[inline(always)]
    fn precede(&self, ctx: &mut Context, place: usize, end: i64) -> Result<(), Conflict> {
        let (other, order) = self.others[place];
        if ctx.is_false(order) {
            Ok(())
        } else if ctx.is_true(order) {
            ctx.post(other.start.ge(end), tag(DELAYS, true, place))?;
            shorten(ctx, self.own, other, tag(SHORTENS, true, place))
        } else if end > ctx.ub(other.start) {
            ctx.post(!order, tag(RULES_OUT, true, place))
        } else {
            Ok(())
        }
    }

    /// Where the task goes second, the other ends before its latest `start`.
    #[inline(always)]
    fn follow(&self, ctx: &mut Context, place: usize, start: i64) -> Result<(), Conflict> {
        let (other, order) = self.others[place];
        if ctx.is_true(order) {
            return Ok(());
        }
        let latest = start - ctx.lb(other.duration);
        if ctx.is_false(order) {
            ctx.post(other.start.le(latest), tag(HASTENS, false, place))?;
            shorten(ctx, other, self.own, tag(SHORTENS, false, place))
        } else if ctx.lb(other.start) > latest {
            ctx.post(order, tag(RULES_OUT, false, place))
        } else {
            Ok(())
        }
    }
}

#[inline(always)]
fn tag(rule: u32, own_first: bool, place: usize) -> Lazy {
    Lazy(8 * place as u32 + 4 * u32::from(own_first) + rule)
}

#[inline(always)]
fn shorten(ctx: &mut Context, first: Span, second: Span, reason: Lazy) -> Result<(), Conflict> {
    if first.duration.index() == 0 {
        return Ok(());
    }
    ctx.post(first.duration.le(ctx.ub(second.start) - ctx.lb(first.start)), reason)
}

impl Propagator for Orders {
    fn scope(&self) -> Vec<IntVar> {
        let others = self.others.iter().flat_map(|(other, order)| [other.start, other.duration, order.as_int()]);
        others.chain([self.own.start, self.own.duration]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.others.iter().all(|&(other, order)| {
            let (first, second) = if values.is_true(order) { (self.own, other) } else { (other, self.own) };
            values.value(first.start) + values.value(first.duration) <= values.value(second.start)
        })
    }

    fn describe(&self, description: &mut Description) {
        for &(other, order) in &self.others {
            for (first, second, order) in [(self.own, other, order), (other, self.own, !order)] {
                let terms = &[first.start, first.duration, -second.start];
                description.only_if(order, |description| {
                    description.implies(Statement::Linear { terms, constant: 0, relation: Relation::AtMost })
                });
            }
        }
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        for (_, order) in &mut self.others {
            let Some(image) = BoolVar::of_view(substitution.0(order.as_int())) else { return false };
            *order = image;
        }
        let spans = self.others.iter_mut().map(|(other, _)| other).chain([&mut self.own]);
        substitution.apply(spans.flat_map(|span| [&mut span.start, &mut span.duration]))
    }

    fn setup(&mut self, setup: &mut Setup) {
        setup.priority(Priority::Cheap);
        setup.track(self.own.start, Change::Lower, EARLIEST_END);
        setup.track(self.own.duration, Change::Lower, EARLIEST_END);
        setup.track(self.own.start, Change::Upper, LATEST_START);
        for (place, (other, order)) in self.others.iter().enumerate() {
            setup.track(order.as_int(), Change::Fixed, ORDERS + place);
            setup.track(other.duration, Change::Lower, ORDERS + place);
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (end, start) = (ctx.lb(self.own.start) + ctx.lb(self.own.duration), ctx.ub(self.own.start));
        while let Some(changed) = ctx.next_changed() {
            match changed {
                EARLIEST_END => (0..self.others.len()).try_for_each(|place| self.precede(ctx, place, end))?,
                LATEST_START => (0..self.others.len()).try_for_each(|place| self.follow(ctx, place, start))?,
                _ => {
                    self.precede(ctx, changed - ORDERS, end).and_then(|()| self.follow(ctx, changed - ORDERS, start))?
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (other, order) = self.others[tag as usize / 8];
        let (first, second, order) = if tag & 4 != 0 { (self.own, other, order) } else { (other, self.own, !order) };
        let (rule, duration) = (tag % 4, why.lb(first.duration));
        if rule != RULES_OUT {
            why.push(order);
        }
        if rule != SHORTENS && first.duration.index() != 0 {
            why.push(first.duration.ge(duration));
        }
        match rule {
            DELAYS => match why.needed_lb(second.start) {
                Some(needed) => why.push(first.start.ge(needed - duration)),
                None => why.push_lb(first.start),
            },
            HASTENS => match why.needed_ub(first.start) {
                Some(needed) => why.push(second.start.le(needed + duration)),
                None => why.push_ub(second.start),
            },
            SHORTENS => {
                why.push_lb(first.start);
                why.push_ub(second.start);
            }
            _ => {
                let earliest = why.lb(first.start);
                why.push(first.start.ge(earliest));
                why.push(second.start.lt(earliest + duration));
            }
        }
    }
}
