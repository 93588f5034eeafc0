//! Choosing exactly so many items whose weights reach a target.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::constraints::{Constraint, Expr};
use crate::domain::{Assignment, BoolVar, IntVar, Relation};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement};

/// Exactly `count` of the `items` are true. [`Choose::reaching`] completes the constraint.
///
/// ```
/// use tautline::choose;
/// use tautline::prelude::*;
///
/// let mut model = Model::new();
/// let breaks: Vec<BoolVar> = (0..5).map(|_| model.bool_var()).collect();
/// let audience = model.int_var(0..=100);
/// model.add(choose(2, &breaks).reaching(&[30, 11, 6, 4, 1], audience));
/// model.maximize(audience);
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(41));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn choose(count: usize, items: &[BoolVar]) -> Choose<'_> {
    Choose { count, items }
}

/// A choice that still needs its weights: see [`choose`].
#[derive(Clone, Copy, Debug)]
#[must_use = "a choice becomes a constraint through `reaching`"]
pub struct Choose<'a> {
    count: usize,
    items: &'a [BoolVar],
}

impl Choose<'_> {
    /// The weights of the chosen items add up to at least `target`. There is one weight, of either sign, for each item.
    ///
    /// Domain consistent, which a sum and a count apart are not, in linear time.
    pub fn reaching(self, weights: &[i64], target: impl Into<Expr>) -> Constraint {
        if weights.len() != self.items.len() {
            return Constraint::invalid(format!("{} weights for {} items", weights.len(), self.items.len()));
        }
        let mut items: Vec<Item> = self.items.iter().zip(weights).map(|(&var, &weight)| Item { var, weight }).collect();
        items.sort_by_key(|item| Reverse(item.weight));
        let (items, count) = (Arc::<[Item]>::from(items), self.count);
        Constraint::global("choose", vec![target.into()], move |_, vars| {
            Ok(Reaching { items: Arc::clone(&items), count, target: vars[0] }.into())
        })
    }
}

#[derive(Clone, Copy, Debug)]
struct Item {
    var: BoolVar,
    weight: i64,
}

#[derive(Clone)]
struct Reaching {
    /// The heaviest first.
    items: Arc<[Item]>,
    count: usize,
    target: IntVar,
}

// A lazy tag is one of these, or else `ITEM` plus twice an item's place plus the value that was ruled out.
const FAILURE: u32 = 0;
const BOUND: u32 = 1;
const ITEM: u32 = 2;

/// The heaviest way to complete a choice.
enum Best {
    TooMany,
    TooFew,
    Reaches {
        total: i128,
        /// The place of the lightest open item that it takes.
        last_in: Option<usize>,
        /// The place of the heaviest open item that it leaves.
        first_out: Option<usize>,
    },
}

impl Reaching {
    fn best(&self, value: impl Fn(usize) -> Option<bool>) -> Best {
        let (mut total, mut missing) = (0, self.count);
        for (_, item) in self.items.iter().enumerate().filter(|&(place, _)| value(place) == Some(true)) {
            let Some(rest) = missing.checked_sub(1) else { return Best::TooMany };
            (total, missing) = (total + i128::from(item.weight), rest);
        }
        let mut open = (0..self.items.len()).filter(|&place| value(place).is_none());
        let mut last_in = None;
        for _ in 0..missing {
            let Some(place) = open.next() else { return Best::TooFew };
            (total, last_in) = (total + i128::from(self.items[place].weight), Some(place));
        }
        Best::Reaches { total, last_in, first_out: open.next() }
    }

    fn best_now(&self, ctx: &Context) -> Best {
        self.best(|place| ctx.value(self.items[place].var.as_int()).map(|value| value == 1))
    }
}

impl Propagator for Reaching {
    fn scope(&self) -> Vec<IntVar> {
        self.items.iter().map(|item| item.var.as_int()).chain([self.target]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let chosen = self.items.iter().filter(|item| values.is_true(item.var));
        chosen.clone().count() == self.count
            && chosen.map(|item| i128::from(item.weight)).sum::<i128>() >= values.value(self.target).into()
    }

    fn describe(&self, description: &mut Description) {
        let chosen: Vec<IntVar> = self.items.iter().map(|item| item.var.as_int()).collect();
        description.implies(Statement::Linear {
            terms: &chosen,
            constant: -(self.count as i128),
            relation: Relation::Equal,
        });
        let lost = self.items.iter().map(|item| -(item.var * item.weight));
        let terms: Vec<IntVar> = lost.chain([self.target]).collect();
        description.implies(Statement::Linear { terms: &terms, constant: 0, relation: Relation::AtMost });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.items.iter().for_each(|item| setup.watch(item.var.as_int(), Change::Bounds));
        setup.watch(self.target, Change::Lower);
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let needed = i128::from(ctx.lb(self.target));
        let (total, last_in, first_out) = match self.best_now(ctx) {
            Best::Reaches { total, last_in, first_out } if total >= needed => (total, last_in, first_out),
            _ => return ctx.fail(Lazy(FAILURE)),
        };
        if total < ctx.ub(self.target).into() {
            ctx.post(self.target.le(total as i64), Lazy(BOUND))?;
        }
        let weight = |place: usize| i128::from(self.items[place].weight);
        let spare = total - needed;
        // Each end is walked until an item could be swapped with the best on the other side.
        let taken = 0..last_in.map_or(0, |last| last + 1);
        for place in taken.take_while(|&place| first_out.is_none_or(|out| weight(place) - weight(out) > spare)) {
            if !ctx.is_fixed(self.items[place].var.as_int()) {
                ctx.post(self.items[place].var, Lazy(ITEM + 2 * place as u32))?;
            }
        }
        let left = (first_out.unwrap_or(self.items.len())..self.items.len()).rev();
        for place in left.take_while(|&place| last_in.is_none_or(|last| weight(last) - weight(place) > spare)) {
            if !ctx.is_fixed(self.items[place].var.as_int()) {
                ctx.post(!self.items[place].var, Lazy(ITEM + 2 * place as u32 + 1))?;
            }
        }
        Ok(())
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        match self.best_now(ctx) {
            Best::Reaches { total, .. } if total >= ctx.lb(self.target).into() => Ok(()),
            _ => ctx.fail(Lazy(FAILURE)),
        }
    }

    /// Only two kinds of item lower the best total: heavy ones that are out, and light ones that are in.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let supposed = tag.checked_sub(ITEM).map(|code| (code as usize / 2, code % 2 == 1));
        let known = |why: &Explanation, place: usize| why.value(self.items[place].var.as_int()).map(|value| value == 1);
        let best = self.best(|place| match supposed {
            Some((at, value)) if at == place => Some(value),
            _ => known(why, place),
        });
        let (threshold, mut slack) = match best {
            Best::TooMany => (i128::from(i64::MAX) + 1, 0),
            Best::TooFew => (i128::from(i64::MIN) - 1, 0),
            Best::Reaches { total, last_in, .. } => {
                let allowed = if tag == BOUND {
                    why.needed_ub(self.target).map_or(total, i128::from)
                } else {
                    why.push_lb(self.target);
                    i128::from(why.lb(self.target)) - 1
                };
                (self.items.get(last_in.unwrap_or(0)).map_or(0, |item| item.weight.into()), (allowed - total).max(0))
            }
        };
        for (place, item) in
            self.items.iter().enumerate().filter(|&(place, _)| supposed.is_none_or(|(at, _)| at != place))
        {
            let Some(value) = known(why, place) else { continue };
            let loss = (i128::from(item.weight) - threshold) * if value { -1 } else { 1 };
            if loss > slack {
                why.push(if value { item.var } else { !item.var });
            } else {
                slack -= loss.max(0);
            }
        }
    }
}

#[cfg(test)]
mod tests;
