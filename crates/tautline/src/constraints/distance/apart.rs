//! Least distances. A variable whose range is narrow forbids to the others the values near all of it.

use smallvec::SmallVec;

use crate::domain::{Assignment, IntVar};
use crate::propagate::{Change, Conflict, Context, Description, Priority, Propagator, Setup, Statement, Substitution};

/// A forbidden zone up to this wide is removed value by value even at a bound, which explains more finely.
const FINE_ZONE: i64 = 8;
/// A wider zone than this is removed only where it meets a bound.
const WIDEST_ZONE: i64 = 1024;

/// Removes from each of `others` the values closer than `distance` to every value of `source`.
#[inline]
fn repel(ctx: &mut Context, source: IntVar, others: &[IntVar], distance: i64) -> Result<(), Conflict> {
    let (low, high) = (ctx.lb(source), ctx.ub(source));
    let (first, last) = (high - distance + 1, low + distance - 1);
    if first > last {
        return Ok(());
    }
    ctx.spend(others.len() as u64)?;
    for &other in others {
        if last - first >= FINE_ZONE {
            if (first..=last).contains(&ctx.lb(other)) {
                ctx.post(other.gt(last), [source.ge(low), source.le(high), other.ge(first)])?;
            }
            if (first..=last).contains(&ctx.ub(other)) {
                ctx.post(other.lt(first), [source.ge(low), source.le(high), other.le(last)])?;
            }
            if last - first >= WIDEST_ZONE {
                continue;
            }
        }
        let mut from = first;
        while from <= last {
            let mut near = ctx.bits(other, from) & u64::MAX >> (63 - (last - from).min(63));
            while near != 0 {
                let value = from + i64::from(near.trailing_zeros());
                near &= near - 1;
                if distance == 1 {
                    ctx.post(other.ne(value), source.eq(value))?;
                } else {
                    ctx.post(other.ne(value), [source.gt(value - distance), source.lt(value + distance)])?;
                }
            }
            from += 64;
        }
    }
    Ok(())
}

/// Wakes a propagator when a variable may have come to repel, or when a zone too wide for holes may meet a bound.
fn track(setup: &mut Setup, vars: &[IntVar], first_tag: usize, distance: i64) {
    setup.priority(Priority::Cheap);
    for (index, &var) in vars.iter().enumerate() {
        setup.track(var, if distance == 1 { Change::Fixed } else { Change::Bounds }, first_tag + index);
    }
}

fn has_wide_zones(distance: i64) -> bool {
    distance > WIDEST_ZONE / 2
}

fn sorted(values: &Assignment, vars: &[IntVar]) -> SmallVec<[i64; 16]> {
    let mut sorted: SmallVec<_> = vars.iter().map(|&var| values.value(var)).collect();
    sorted.sort_unstable();
    sorted
}

#[derive(Clone)]
pub(crate) struct Apart {
    pub x: IntVar,
    pub y: IntVar,
    pub distance: i64,
}

impl Propagator for Apart {
    fn scope(&self) -> Vec<IntVar> {
        vec![self.x, self.y]
    }

    fn holds(&self, values: &Assignment) -> bool {
        (values.value(self.x) - values.value(self.y)).abs() >= self.distance
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Separated { xs: &[self.x], ys: &[self.y], distance: self.distance });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply([&mut self.x, &mut self.y])
    }

    fn setup(&mut self, setup: &mut Setup) {
        setup.priority(Priority::Cheap);
        for var in [self.x, self.y] {
            setup.watch(var, if self.distance == 1 { Change::Fixed } else { Change::Bounds });
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        repel(ctx, self.x, &[self.y], self.distance)?;
        repel(ctx, self.y, &[self.x], self.distance)
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { x, y, distance } = *self;
        let (low, high) = (ctx.lb(x), ctx.ub(x));
        let close = [y.gt(high - distance), y.lt(low + distance), x.ge(low), x.le(high)];
        if ctx.is_true(close[0]) && ctx.is_true(close[1]) { ctx.fail(close) } else { Ok(()) }
    }
}

#[derive(Clone)]
pub(crate) struct Separated {
    pub xs: Vec<IntVar>,
    pub ys: Vec<IntVar>,
    pub distance: i64,
}

impl Propagator for Separated {
    fn scope(&self) -> Vec<IntVar> {
        [&self.xs[..], &self.ys].concat()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let ys = sorted(values, &self.ys);
        self.xs.iter().map(|&x| values.value(x)).all(|x| {
            let nearest = ys.partition_point(|&y| y <= x - self.distance);
            ys.get(nearest).is_none_or(|&y| y >= x + self.distance)
        })
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Separated { xs: &self.xs, ys: &self.ys, distance: self.distance });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.xs.iter_mut().chain(&mut self.ys))
    }

    fn setup(&mut self, setup: &mut Setup) {
        track(setup, &self.xs, 0, self.distance);
        track(setup, &self.ys, self.xs.len(), self.distance);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(tag) = ctx.next_changed() {
            let (var, others) =
                self.xs.get(tag).map_or_else(|| (self.ys[tag - self.xs.len()], &self.xs), |&x| (x, &self.ys));
            react(ctx, var, others, self.distance)?;
        }
        Ok(())
    }
}

/// Follows up a change of `var`.
#[inline]
fn react(ctx: &mut Context, var: IntVar, others: &[IntVar], distance: i64) -> Result<(), Conflict> {
    if has_wide_zones(distance) {
        ctx.spend(others.len() as u64)?;
        others.iter().try_for_each(|&other| repel(ctx, other, &[var], distance))?;
    }
    repel(ctx, var, others, distance)
}

#[derive(Clone)]
pub(crate) struct Spaced {
    pub vars: Vec<IntVar>,
    pub distance: i64,
}

impl Propagator for Spaced {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        sorted(values, &self.vars).windows(2).all(|pair| pair[1] - pair[0] >= self.distance)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Spaced { vars: &self.vars, distance: self.distance });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        track(setup, &self.vars, 0, self.distance);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(index) = ctx.next_changed() {
            react(ctx, self.vars[index], &self.vars[..index], self.distance)?;
            react(ctx, self.vars[index], &self.vars[index + 1..], self.distance)?;
        }
        Ok(())
    }
}
