//! Reasoning on the energy, duration times demand, that tasks must spend within a span of time.
//!
//! The spans run from an earliest start to a latest end. Counted are the tasks that cannot start before the span, with as
//! much as they overlap it at their latest. This finds overloads, and the edges of edge finding with weaker bounds.

use super::task::{Resource, Window, resort};
use crate::constraints::support::{Effort, Journal};
use crate::domain::{Assignment, Domains, IntVar, MAX_VALUE};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Substitution,
};

/// A run takes quadratic time, which beyond this many tasks never pays.
const MAX_TASKS: usize = 256;

/// The tasks leave too little of `from..to`: no room at all, or less than `overlap` for the one that is pushed.
#[derive(Clone, Copy, Default)]
struct Note {
    from: i64,
    to: i64,
    pushed: Option<Push>,
}

#[derive(Clone, Copy)]
struct Push {
    task: usize,
    overlap: i64,
    later: bool,
}

#[derive(Clone)]
pub struct Energy {
    resource: Resource,
    /// The tasks that need something, by rising earliest start. Time runs backwards in the second half of a run.
    windows: Vec<(Window, usize)>,
    all_windows: Vec<Window>,
    /// For each direction of time, the tasks by earliest start.
    orders: [Vec<u32>; 2],
    ends: Vec<i64>,
    effort: Effort,
    journal: Journal<Note>,
}

impl Energy {
    /// Nothing for very few or very many tasks, or if energies could overflow.
    pub fn if_worthwhile(resource: &Resource, domains: &Domains) -> Option<Self> {
        let tasks = &resource.tasks;
        let first = tasks.iter().map(|task| domains.lb(task.start)).min()?;
        let last = tasks.iter().map(|task| domains.ub(task.start) + domains.ub(task.duration)).max()?;
        let heights = tasks.iter().map(|task| task.demand).chain([resource.capacity]);
        let height = heights.fold(0_i64, |height, var| height.saturating_add(domains.ub(var).abs()));
        let order: Vec<u32> = (0..tasks.len() as u32).collect();
        ((3..=MAX_TASKS).contains(&tasks.len()) && (last - first).saturating_mul(height) <= MAX_VALUE).then(|| Self {
            resource: resource.clone(),
            windows: Vec::new(),
            all_windows: Vec::new(),
            orders: [order.clone(), order],
            ends: Vec::new(),
            effort: Effort::adaptive(),
            journal: Journal::default(),
        })
    }

    fn load(&mut self, ctx: &Context, forward: bool) {
        let oriented = |window: Window| match forward {
            true => window,
            false => Window { earliest: -window.latest_end(), latest: -window.earliest_end(), ..window },
        };
        self.all_windows.clear();
        self.all_windows.extend(self.resource.tasks.iter().map(|task| oriented(task.window(ctx))));
        let (all, order) = (&self.all_windows, &mut self.orders[usize::from(forward)]);
        resort(order, |task| all[task].earliest);
        self.windows.clear();
        let windows = order.iter().map(|&task| (all[task as usize], task as usize));
        self.windows.extend(windows.filter(|(window, _)| window.duration > 0 && window.demand > 0));
        self.ends.clear();
        self.ends.extend(self.windows.iter().map(|(window, _)| window.latest_end()));
        self.ends.sort_unstable();
        self.ends.dedup();
    }

    /// Looks at every span, and says whether a bound moved.
    fn sweep(&mut self, ctx: &mut Context, forward: bool) -> Result<bool, Conflict> {
        self.load(ctx, forward);
        let capacity = ctx.ub(self.resource.capacity);
        let (mut pruned, mut before_end) = (false, 0);
        for end in 0..self.ends.len() {
            let to = self.ends[end];
            before_end += self.windows[before_end..].iter().take_while(|(window, _)| window.earliest < to).count();
            // The task that would add the most by starting at its earliest, and how much.
            let (mut energy, mut greediest, mut most_extra) = (0, 0, 0);
            for place in (0..before_end).rev() {
                let window = self.windows[place].0;
                let least = window.duration.min(to - window.latest).max(0);
                let extra = (window.duration.min(to - window.earliest) - least) * window.demand;
                energy += least * window.demand;
                if extra > most_extra {
                    (greediest, most_extra) = (place, extra);
                }
                let spare = capacity * (to - window.earliest) - energy;
                if spare < most_extra {
                    pruned |= self.conclude(ctx, (window.earliest, to), spare, greediest, forward)?;
                }
            }
        }
        ctx.spend((self.ends.len() * self.windows.len() / 8) as u64).map(|()| pruned)
    }

    /// The span has only `spare` energy left, which is not enough for a task to start at its earliest.
    fn conclude(
        &mut self,
        ctx: &mut Context,
        span: (i64, i64),
        spare: i64,
        place: usize,
        forward: bool,
    ) -> Result<bool, Conflict> {
        let (from, to) = if forward { span } else { (-span.1, -span.0) };
        if spare < 0 {
            let reason = self.journal.note(ctx, [Note { from, to, pushed: None }]);
            ctx.fail(reason)?;
        }
        let (window, task) = self.windows[place];
        let overlap = window.duration.min(span.1 - window.latest).max(0) + spare / window.demand + 1;
        let start = self.resource.tasks[task].start;
        let lit = if forward { start.gt(to - overlap) } else { start.lt(from + overlap - window.duration) };
        if ctx.is_true(lit) {
            return Ok(false);
        }
        let reason = self.journal.note(ctx, [Note { from, to, pushed: Some(Push { task, overlap, later: forward }) }]);
        ctx.post(lit, reason).map(|()| true)
    }
}

impl Propagator for Energy {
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
        setup.priority(Priority::Costly);
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
    }

    /// The time table beside it does the checking.
    fn check(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.effort.skips(ctx) {
            return Ok(());
        }
        let pruned = self.sweep(ctx, true).and_then(|pruned| Ok(pruned | self.sweep(ctx, false)?));
        self.effort.record(pruned.is_err());
        pruned.map(|_| ())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Note { from, to, pushed } = self.journal.read(tag)[0];
        let Resource { tasks, capacity } = &self.resource;
        why.push_ub(*capacity);
        let mut spare = why.ub(*capacity) * (to - from);
        if let Some(Push { task, overlap, later }) = pushed {
            let (task, window) = (tasks[task], tasks[task].past_window(why));
            why.push(if later { task.start.ge(from + overlap - window.duration) } else { task.start.le(to - overlap) });
            task.push_size(why, &window);
            spare -= overlap * window.demand;
        }
        for (index, task) in tasks.iter().enumerate() {
            if spare < 0 {
                break;
            }
            if pushed.is_some_and(|push| push.task == index) || task.window(why.present()).least_overlap(from, to) <= 0
            {
                continue;
            }
            let window = task.past_window(why);
            let overlap = window.least_overlap(from, to);
            if overlap > 0 && window.demand > 0 {
                let needed = overlap.min(spare / window.demand + 1);
                task.push_overlap(why, &window, from, to, needed);
                spare -= needed * window.demand;
            }
        }
    }
}
