//! Time-tabling, with the pointwise explanations of Schutt, Feydy, Stuckey and Wallace (2011).

use super::task::{Resource, Window, resort};
use crate::constraints::support::Journal;
use crate::domain::{Assignment, IntVar, Lit};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Propagator, Setup, Substitution};

/// A task passes a busy stretch in hops of its own length, each explained by one point in time, unless that takes more
/// hops than this.
const MAX_HOPS: i64 = 8;

/// A stretch `from..to` in which the parts that tasks cannot avoid add up to `height`.
#[derive(Clone, Copy)]
struct Stretch {
    from: i64,
    to: i64,
    height: i64,
}

/// What follows from the load that other tasks put on a span of time.
#[derive(Clone, Copy, Default)]
enum Rule {
    /// The capacity is at least this load.
    #[default]
    Load,
    StartsAfter(u32),
    StartsBefore(u32),
    EndsBefore(u32),
    DemandsLess(u32),
}

/// A rule, and the span `from..to` that it is about.
type Note = (Rule, i64, i64);

#[derive(Clone)]
pub struct TimeTable {
    resource: Resource,
    /// The tasks as they were when the run began.
    windows: Vec<Window>,
    by_latest_start: Vec<u32>,
    by_earliest_end: Vec<u32>,
    profile: Vec<Stretch>,
    journal: Journal<Note>,
}

impl TimeTable {
    pub fn new(resource: Resource) -> Self {
        let order: Vec<u32> = (0..resource.tasks.len() as u32).collect();
        Self {
            resource,
            windows: Vec::new(),
            by_latest_start: order.clone(),
            by_earliest_end: order,
            profile: Vec::new(),
            journal: Journal::default(),
        }
    }

    #[inline]
    fn post(&mut self, ctx: &mut Context, lit: Lit, note: Note) -> Result<(), Conflict> {
        if ctx.is_true(lit) {
            return Ok(());
        }
        let reason = self.journal.note(ctx, [note]);
        ctx.post(lit, reason)
    }

    /// Builds the profile, and returns its highest stretch. It stops at the first that passes `capacity`.
    fn build_profile(&mut self, ctx: &Context, capacity: i64) -> Stretch {
        self.windows.clear();
        self.windows.extend(self.resource.tasks.iter().map(|task| task.window(ctx)));
        let windows = &self.windows;
        resort(&mut self.by_latest_start, |task| windows[task].latest);
        resort(&mut self.by_earliest_end, |task| windows[task].earliest_end());
        let window = |&task: &u32| &windows[task as usize];
        let has_part = |window: &&Window| window.latest < window.earliest_end() && window.demand > 0;
        let mut starts = self.by_latest_start.iter().map(window).filter(has_part).peekable();

        self.profile.clear();
        let mut peak = Stretch { from: 0, to: 1, height: 0 };
        let (mut from, mut height) = (i64::MIN, 0_i64);
        for ending in self.by_earliest_end.iter().map(window).filter(has_part) {
            loop {
                let starting = starts.next_if(|starting| starting.latest < ending.earliest_end());
                let to = starting.map_or(ending.earliest_end(), |starting| starting.latest);
                if height > capacity {
                    return Stretch { from, to: to.max(from + 1), height };
                }
                if height > 0 && from < to {
                    let stretch = Stretch { from, to, height };
                    self.profile.push(stretch);
                    peak = if height > peak.height { stretch } else { peak };
                }
                from = to;
                let Some(starting) = starting else { break };
                height += starting.demand;
            }
            height -= ending.demand;
        }
        peak
    }

    /// The height of a stretch without the task's own part.
    #[inline]
    fn others(stretch: Stretch, window: &Window) -> i64 {
        let own = window.latest <= stretch.from && stretch.to <= window.earliest_end();
        stretch.height - if own { window.demand } else { 0 }
    }

    fn push_later(&mut self, ctx: &mut Context, task: usize, room: i64) -> Result<(), Conflict> {
        let (start, window) = (self.resource.tasks[task].start, self.windows[task]);
        let mut earliest = ctx.lb(start);
        for place in self.profile.partition_point(|stretch| stretch.to <= earliest)..self.profile.len() {
            let stretch = self.profile[place];
            if stretch.from >= earliest + window.duration {
                break;
            }
            ctx.spend(1)?;
            while earliest < stretch.to && Self::others(stretch, &window) > room {
                let point = (earliest + window.duration).min(stretch.to) - 1;
                let to = if (stretch.to - point) / MAX_HOPS > window.duration { stretch.to } else { point + 1 };
                self.post(ctx, start.ge(to), (Rule::StartsAfter(task as u32), point, to))?;
                earliest = ctx.lb(start);
            }
        }
        Ok(())
    }

    fn push_earlier(&mut self, ctx: &mut Context, task: usize, room: i64) -> Result<(), Conflict> {
        let (start, window) = (self.resource.tasks[task].start, self.windows[task]);
        let mut latest = ctx.ub(start);
        for place in (0..self.profile.partition_point(|stretch| stretch.from < latest + window.duration)).rev() {
            let stretch = self.profile[place];
            if stretch.to <= latest {
                break;
            }
            ctx.spend(1)?;
            while latest + window.duration > stretch.from && Self::others(stretch, &window) > room {
                let point = latest.max(stretch.from);
                let from = if (point - stretch.from) / MAX_HOPS > window.duration { stretch.from } else { point };
                self.post(ctx, start.le(from - window.duration), (Rule::StartsBefore(task as u32), from, point + 1))?;
                latest = ctx.ub(start);
            }
        }
        Ok(())
    }

    /// Bounds a duration or a demand that is still open.
    fn limit_size(&mut self, ctx: &mut Context, index: usize, capacity: i64) -> Result<(), Conflict> {
        let (task, window) = (self.resource.tasks[index], self.windows[index]);
        let longest_end = window.latest + ctx.ub(task.duration);
        for place in self.profile.partition_point(|stretch| stretch.to <= window.latest)..self.profile.len() {
            let stretch = self.profile[place];
            let (point, room) = (stretch.from.max(window.latest), capacity - Self::others(stretch, &window));
            if point >= longest_end {
                break;
            }
            ctx.spend(1)?;
            if window.demand > room {
                let note = (Rule::EndsBefore(index as u32), point, point + 1);
                return self.post(ctx, task.duration.le(point - window.earliest), note);
            }
            if point < window.earliest_end() {
                self.post(ctx, task.demand.le(room), (Rule::DemandsLess(index as u32), point, point + 1))?;
            }
        }
        Ok(())
    }

    /// A task must fit the capacity even where it is alone.
    fn fit_alone(&self, ctx: &mut Context, index: usize, most: i64) -> Result<(), Conflict> {
        let (task, window, capacity) = (self.resource.tasks[index], self.windows[index], self.resource.capacity);
        if window.demand > most {
            ctx.post(task.duration.le(0), [task.demand.gt(most), capacity.le(most)])?;
        } else if window.duration > 0 {
            ctx.post(task.demand.le(most), [task.duration.gt(0), capacity.le(most)])?;
            ctx.post(capacity.ge(window.demand), [task.duration.gt(0), task.demand.ge(window.demand)])?;
        }
        Ok(())
    }

    /// Explains that tasks other than `except` put more than `limit` on all of `from..to`. Returns their load.
    fn push_load(&self, why: &mut Explanation, except: Option<u32>, from: i64, to: i64, limit: i64) -> i64 {
        let covers = |window: &Window| window.latest <= from && to <= window.earliest_end() && window.demand > 0;
        let mut load = 0;
        for (index, task) in self.resource.tasks.iter().enumerate() {
            if load > limit {
                break;
            }
            // The present is quicker to read than the past, and a task that covered the span still does.
            if Some(index as u32) != except && covers(&task.window(why.present())) {
                let window = task.past_window(why);
                if covers(&window) {
                    task.push_overlap(why, &window, from, to, to - from);
                    load += window.demand;
                }
            }
        }
        load
    }

    /// Fails on an overload, and otherwise returns the highest stretch.
    fn peak(&mut self, ctx: &mut Context) -> Result<Stretch, Conflict> {
        let capacity = ctx.ub(self.resource.capacity).max(0);
        let peak = self.build_profile(ctx, capacity);
        if peak.height > capacity {
            let reason = self.journal.note(ctx, [load_in_middle(peak)]);
            ctx.fail(reason)?;
        }
        Ok(peak)
    }
}

fn load_in_middle(stretch: Stretch) -> Note {
    let point = stretch.from + (stretch.to - stretch.from - 1) / 2;
    (Rule::Load, point, point + 1)
}

impl Propagator for TimeTable {
    fn scope(&self) -> Vec<IntVar> {
        self.resource.scope()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.resource.suffices(values)
    }

    fn violation(&self, values: &Assignment) -> u64 {
        self.resource.overload(values)
    }

    fn describe(&self, description: &mut Description) {
        self.resource.describe(description);
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.resource.views_mut())
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.journal = Journal::new(setup);
        setup.watch(self.resource.capacity, Change::Upper);
        for task in &self.resource.tasks {
            setup.watch(task.start, Change::Bounds);
            setup.watch(task.duration, Change::Lower);
            setup.watch(task.demand, Change::Lower);
        }
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.peak(ctx).map(|_| ())
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let capacity = ctx.ub(self.resource.capacity);
        let peak = self.peak(ctx)?;
        if peak.height > 0 {
            self.post(ctx, self.resource.capacity.ge(peak.height), load_in_middle(peak))?;
        }
        let spare = ctx.lb(self.resource.capacity) - peak.height;
        for index in 0..self.windows.len() {
            let (task, window) = (self.resource.tasks[index], self.windows[index]);
            let most = ctx.ub(task.demand);
            if most <= spare {
                continue;
            }
            self.fit_alone(ctx, index, capacity)?;
            let room = capacity - window.demand;
            if window.earliest < window.latest && window.duration > 0 && peak.height > room {
                self.push_later(ctx, index, room)?;
                self.push_earlier(ctx, index, room)?;
            }
            if most > window.demand || ctx.ub(task.duration) > window.duration {
                self.limit_size(ctx, index, capacity)?;
            }
        }
        ctx.spend(self.windows.len() as u64)
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (rule, from, to) = self.journal.read(tag)[0];
        let capacity = self.resource.capacity;
        let (Rule::StartsAfter(index) | Rule::StartsBefore(index) | Rule::EndsBefore(index) | Rule::DemandsLess(index)) =
            rule
        else {
            if let Some(needed) = why.needed_lb(capacity) {
                self.push_load(why, None, from, to, needed - 1);
            } else {
                let load = self.push_load(why, None, from, to, why.ub(capacity).max(0));
                why.push(capacity.lt(load));
            }
            return;
        };
        let task = self.resource.tasks[index as usize];
        let window = task.past_window(why);
        let mut demand = window.demand;
        match rule {
            Rule::StartsAfter(_) => why.push(task.start.gt(from - window.duration)),
            Rule::StartsBefore(_) => why.push(task.start.lt(to)),
            Rule::EndsBefore(_) => {
                why.push(task.start.ge(window.earliest));
                why.push(task.start.le(from));
            }
            Rule::DemandsLess(_) | Rule::Load => {
                why.push(task.start.gt(from - window.duration));
                why.push(task.start.le(from));
                demand = why.needed_ub(task.demand).map_or(demand, |most| most + 1);
            }
        }
        task.push_size(why, &window);
        let load = self.push_load(why, Some(index), from, to, why.ub(capacity) - demand);
        why.push(capacity.lt(load + demand));
    }
}
