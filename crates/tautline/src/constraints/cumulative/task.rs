use crate::domain::{Assignment, Domains, IntVar};
use crate::propagate::{Description, Explanation, Statement};

#[derive(Clone, Copy)]
pub struct Task {
    pub start: IntVar,
    pub duration: IntVar,
    pub demand: IntVar,
}

/// What a task is known to need, and when it can start.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    pub earliest: i64,
    pub latest: i64,
    pub duration: i64,
    pub demand: i64,
}

impl Window {
    #[inline]
    pub fn earliest_end(&self) -> i64 {
        self.earliest + self.duration
    }

    #[inline]
    pub fn latest_end(&self) -> i64 {
        self.latest + self.duration
    }

    /// How long the task runs within `from..to` wherever it starts; at most 0 if it need not.
    #[inline]
    pub fn least_overlap(&self, from: i64, to: i64) -> i64 {
        self.duration.min(to - from).min(self.earliest_end() - from).min(to - self.latest)
    }
}

impl Task {
    #[inline]
    pub(super) fn window(&self, domains: &Domains) -> Window {
        let (duration, demand) = (domains.lb(self.duration), domains.lb(self.demand));
        Window { earliest: domains.lb(self.start), latest: domains.ub(self.start), duration, demand }
    }

    /// The window at the moment that is being explained.
    #[inline]
    pub(super) fn past_window(&self, why: &Explanation) -> Window {
        let (duration, demand) = (why.lb(self.duration), why.lb(self.demand));
        Window { earliest: why.lb(self.start), latest: why.ub(self.start), duration, demand }
    }

    /// Explains that the task has at least the window's duration and demand.
    #[inline]
    pub(super) fn push_size(&self, why: &mut Explanation, window: &Window) {
        for (size, least) in [(self.duration, window.duration), (self.demand, window.demand)] {
            if size.index() != 0 {
                why.push(size.ge(least));
            }
        }
    }

    /// Explains, by the weakest bounds that do, that the task runs for `overlap` within `from..to`.
    #[inline]
    pub(super) fn push_overlap(&self, why: &mut Explanation, window: &Window, from: i64, to: i64, overlap: i64) {
        why.push(self.start.ge(from + overlap - window.duration));
        why.push(self.start.le(to - overlap));
        self.push_size(why, window);
    }
}

#[derive(Clone)]
pub struct Resource {
    pub tasks: Vec<Task>,
    pub capacity: IntVar,
}

impl Resource {
    pub fn scope(&self) -> Vec<IntVar> {
        self.tasks.iter().flat_map(|task| [task.start, task.duration, task.demand]).chain([self.capacity]).collect()
    }

    pub fn views_mut(&mut self) -> impl Iterator<Item = &mut IntVar> {
        let of_tasks = self.tasks.iter_mut().flat_map(|task| [&mut task.start, &mut task.duration, &mut task.demand]);
        of_tasks.chain([&mut self.capacity])
    }

    pub fn describe(&self, description: &mut Description) {
        let tasks: Vec<_> = self.tasks.iter().map(|task| [task.start, task.duration, task.demand]).collect();
        description.means(Statement::Resource { tasks: &tasks, capacity: self.capacity });
    }

    pub fn suffices(&self, values: &Assignment) -> bool {
        self.overload(values) == 0
    }

    /// The demand above the capacity, added up over time. It is 1 if an amount is negative.
    pub fn overload(&self, values: &Assignment) -> u64 {
        let mut steps = Vec::with_capacity(2 * self.tasks.len());
        for task in &self.tasks {
            let [start, duration, demand] = [task.start, task.duration, task.demand].map(|var| values.value(var));
            if duration < 0 || demand < 0 {
                return 1;
            }
            steps.extend([(start, i128::from(demand)), (start + duration, -i128::from(demand))]);
        }
        steps.sort_unstable();
        let mut room = i128::from(values.value(self.capacity));
        let mut overload = i128::from(room < 0);
        for pair in steps.windows(2) {
            room -= pair[0].1;
            overload = overload.saturating_add((-room).max(0).saturating_mul((pair[1].0 - pair[0].0).into()));
        }
        overload.try_into().unwrap_or(u64::MAX)
    }
}

/// Sorts indices that were sorted a moment ago, and have few keys changed.
#[inline]
pub fn resort(order: &mut [u32], key: impl Fn(usize) -> i64) {
    let mut moves_left = 8 * order.len();
    for next in 1..order.len() {
        let (moving, mut place) = (order[next], next);
        let own = key(moving as usize);
        while place > 0 && key(order[place - 1] as usize) > own {
            order[place] = order[place - 1];
            place -= 1;
        }
        order[place] = moving;
        let Some(left) = moves_left.checked_sub(next - place) else {
            return order.sort_unstable_by_key(|&index| key(index as usize));
        };
        moves_left = left;
    }
}
