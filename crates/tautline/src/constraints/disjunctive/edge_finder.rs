//! What sets of tasks on one machine mean for a single task.

use super::theta_tree::ThetaTree;
use crate::constraints::cumulative::{Resource, Task, resort};
use crate::constraints::support::Effort;
use crate::domain::{Assignment, Domains, IntVar, Lit, MAX_VALUE};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Substitution, because,
};

/// A task at its least length, in the direction of time in hand.
#[derive(Clone, Copy)]
struct Leaf {
    task: Task,
    start: IntVar,
    earliest: i64,
    latest: i64,
    length: i64,
    is_present: bool,
}

impl Leaf {
    fn push_size(&self, why: &mut Explanation) {
        [self.task.duration.ge(self.length), self.task.demand.ge(1)]
            .into_iter()
            .filter(|lit| lit.var() != 0)
            .for_each(|lit| why.push(lit));
    }

    /// `lit` holds if the task is present, for the reason that `explain` gives.
    fn conclude(&self, ctx: &mut Context, lit: Lit, explain: impl FnOnce(&mut Explanation)) -> Result<(), Conflict> {
        let (posted, condition) = match self.is_present {
            true => (lit, self.task.demand.ge(1)),
            false if ctx.is_false(lit) => (self.task.demand.le(0), !lit),
            false => return Ok(()),
        };
        ctx.post(
            posted,
            because(|why| {
                explain(why);
                [self.task.duration.ge(self.length), condition]
                    .into_iter()
                    .filter(|lit| lit.var() != 0)
                    .for_each(|lit| why.push(lit));
            }),
        )
    }
}

/// Overload checking, edge finding, detectable precedences and not-first/not-last, each in O(n log n) (Vilím 2004), with the
/// optional tasks of Vilím, Barták and Čepek (2005). A task is present where its demand is 1.
#[derive(Clone)]
pub struct EdgeFinder {
    machine: Resource,
    /// The tasks that may take time, by rising earliest start.
    leaves: Vec<Leaf>,
    tree: ThetaTree,
    /// For each direction of time: the tasks by earliest start, latest start, earliest end and latest end.
    orders: [[Vec<u32>; 4]; 2],
    all: Vec<Leaf>,
    leaf_of: Vec<usize>,
    /// The last three orders, of leaves.
    sorted: [Vec<usize>; 3],
    effort: Effort,
}

impl EdgeFinder {
    /// Nothing for very few tasks, or if their times could overflow.
    pub fn if_worthwhile(tasks: &[Task], domains: &Domains) -> Option<Self> {
        let reach = tasks.iter().map(|task| domains.lb(task.start).abs().max(domains.ub(task.start).abs())).max()?;
        let total = tasks.iter().fold(reach, |total, task| total.saturating_add(domains.ub(task.duration).max(0)));
        (tasks.len() >= 3 && total <= MAX_VALUE).then(|| Self {
            machine: Resource { tasks: tasks.to_vec(), capacity: 1.into() },
            leaves: Vec::new(),
            tree: ThetaTree::default(),
            orders: [(); 2].map(|()| [(); 4].map(|()| (0..tasks.len() as u32).collect())),
            all: Vec::new(),
            leaf_of: vec![0; tasks.len()],
            sorted: Default::default(),
            effort: Effort::adaptive(),
        })
    }

    fn load(&mut self, ctx: &Context, is_forward: bool) {
        self.all.clear();
        self.all.extend(self.machine.tasks.iter().map(|&task| {
            let length = if ctx.ub(task.demand) > 0 { ctx.lb(task.duration).max(0) } else { 0 };
            let start = if is_forward { task.start } else { -task.start - length };
            Leaf {
                task,
                start,
                earliest: ctx.lb(start),
                latest: ctx.ub(start),
                length,
                is_present: ctx.lb(task.demand) > 0,
            }
        }));
        let (all, orders) = (&self.all, &mut self.orders[usize::from(is_forward)]);
        resort(&mut orders[0], |task| all[task].earliest);
        resort(&mut orders[1], |task| all[task].latest);
        resort(&mut orders[2], |task| all[task].earliest + all[task].length);
        resort(&mut orders[3], |task| all[task].latest + all[task].length);
        let counted =
            |order: usize| orders[order].iter().map(|&task| task as usize).filter(|&task| all[task].length > 0);
        self.leaves.clear();
        for task in counted(0) {
            self.leaf_of[task] = self.leaves.len();
            self.leaves.push(all[task]);
        }
        for (order, sorted) in self.sorted.iter_mut().enumerate() {
            sorted.clear();
            sorted.extend(counted(order + 1).map(|task| self.leaf_of[task]));
        }
    }

    /// The fewest white leaves from the right, `except` one, that cannot end before `end`, and a time before which none starts.
    fn critical(&self, end: i64, except: usize) -> (impl Iterator<Item = &Leaf> + Clone, i64) {
        let white = (0..self.leaves.len())
            .rev()
            .filter(move |&leaf| leaf != except && self.tree.is_white(leaf))
            .map(|leaf| &self.leaves[leaf]);
        let mut length = 0;
        let last = white.clone().position(|leaf| {
            length += leaf.length;
            leaf.earliest + length >= end
        });
        (white.take(last.map_or(0, |last| last + 1)), end - length)
    }

    /// Explains that those tasks cannot end before `end`, and that each starts by `latest`.
    fn push_critical(&self, why: &mut Explanation, end: i64, except: usize, latest: impl Fn(&Leaf) -> i64) {
        let (leaves, from) = self.critical(end, except);
        for leaf in leaves {
            why.push(leaf.start.ge(from));
            why.push(leaf.start.le(latest(leaf)));
            leaf.push_size(why);
        }
    }

    /// Explains that the grey leaf and some white ones cannot end before `end`, and that those do.
    fn push_edge(&self, why: &mut Explanation, grey: usize, end: i64) {
        let counted = (0..self.leaves.len()).rev().filter(|&leaf| leaf == grey || self.tree.is_white(leaf));
        let mut length = 0;
        let first = counted.clone().find(|&leaf| {
            length += self.leaves[leaf].length;
            self.leaves[leaf].earliest + length >= end
        });
        for place in counted.take_while(|&leaf| Some(leaf) >= first) {
            let leaf = &self.leaves[place];
            why.push(leaf.start.ge(end - length));
            if place != grey {
                why.push(leaf.start.lt(end - leaf.length));
                leaf.push_size(why);
            }
        }
    }

    /// A task that does not fit before the deadline of a set comes after all of it.
    fn find_edges(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.tree.clear(self.leaves.len());
        for (place, leaf) in self.leaves.iter().enumerate() {
            if leaf.is_present {
                self.tree.insert(place, leaf.earliest, leaf.length)
            } else {
                self.tree.make_grey(place, leaf.earliest, leaf.length)
            }
        }
        for &last in self.sorted[2].iter().rev() {
            let (end, deadline) = (self.tree.end(), self.leaves[last].latest + self.leaves[last].length);
            if end > deadline {
                return ctx.fail(because(|why| {
                    self.push_critical(why, deadline + 1, usize::MAX, |leaf| deadline - leaf.length)
                }));
            }
            while self.tree.grey_end() > deadline {
                let grey = self.tree.delaying_leaf();
                if end > self.leaves[grey].earliest {
                    self.leaves[grey].conclude(ctx, self.leaves[grey].start.ge(end), |why| {
                        self.push_edge(why, grey, deadline + 1);
                        self.push_critical(why, end, grey, |leaf| deadline - leaf.length);
                    })?;
                }
                self.tree.remove(grey);
            }
            if self.tree.is_white(last) {
                self.tree.make_grey(last, self.leaves[last].earliest, self.leaves[last].length);
            }
        }
        Ok(())
    }

    /// Inserts the tasks that are present and must start before `time`, from place `next` of their order.
    fn admit(&mut self, next: &mut usize, time: i64) {
        while let Some(&place) = self.sorted[0].get(*next).filter(|&&place| self.leaves[place].latest < time) {
            if self.leaves[place].is_present {
                self.tree.insert(place, self.leaves[place].earliest, self.leaves[place].length);
            }
            *next += 1;
        }
    }

    /// A task comes after all that must start before it can end.
    fn detect_precedences(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.tree.clear(self.leaves.len());
        let mut next = 0;
        for rank in 0..self.leaves.len() {
            let place = self.sorted[1][rank];
            let own = self.leaves[place];
            self.admit(&mut next, own.earliest + own.length);
            let end = self.tree.end_without(place);
            if end > own.earliest {
                own.conclude(ctx, own.start.ge(end), |why| {
                    why.push(own.start.ge(own.earliest));
                    self.push_critical(why, end, place, |_| own.earliest + own.length - 1);
                })?;
            }
        }
        Ok(())
    }

    /// A task that cannot start after a set has ended, ends before one of them starts.
    fn rule_out_last(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.tree.clear(self.leaves.len());
        let mut next = 0;
        for rank in 0..self.leaves.len() {
            let place = self.sorted[2][rank];
            let own = self.leaves[place];
            self.admit(&mut next, own.latest + own.length);
            if self.tree.end_without(place) > own.latest
                && let Some(latest) = self.critical(own.latest + 1, place).0.map(|leaf| leaf.latest).max()
            {
                own.conclude(ctx, own.start.le(latest - own.length), |why| {
                    why.push(own.start.le(own.latest));
                    self.push_critical(why, own.latest + 1, place, |_| latest);
                })?;
            }
        }
        Ok(())
    }
}

impl Propagator for EdgeFinder {
    fn scope(&self) -> Vec<IntVar> {
        self.machine.scope()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.machine.suffices(values)
    }

    fn violation(&self, values: &Assignment) -> u64 {
        self.machine.overload(values)
    }

    fn describe(&self, description: &mut Description) {
        self.machine.describe(description);
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.machine.views_mut())
    }

    fn setup(&mut self, setup: &mut Setup) {
        setup.priority(Priority::Costly);
        self.scope().into_iter().for_each(|var| setup.watch(var, Change::Bounds));
    }

    /// The orders or the time table beside it do the checking.
    fn check(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.effort.skips(ctx) {
            return Ok(());
        }
        let result = [true, false].into_iter().try_for_each(|is_forward| {
            self.load(ctx, is_forward);
            ctx.spend(self.leaves.len() as u64 * u64::from(2 + self.all.len().ilog2()))?;
            self.find_edges(ctx).and_then(|()| self.detect_precedences(ctx)).and_then(|()| self.rule_out_last(ctx))
        });
        self.effort.record(result.is_err());
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Oracle;
    use crate::prelude::*;

    #[test]
    fn it_is_right_alone() {
        Oracle::new().cases(250).check_meaning(|case| {
            let tasks: Vec<Task> = (0..case.size(3..=5))
                .map(|_| Task {
                    demand: if case.int(0..=3) == 3 { case.bool_var().as_int() } else { 1.into() },
                    duration: if case.int(0..=5) == 5 { case.var(0..=3) } else { case.int(1..=4).into() },
                    start: case.var(0..=9),
                })
                .collect();
            let machine = Resource { tasks: tasks.clone(), capacity: 1.into() };
            let finder = Constraint::global("edges", Vec::new(), move |builder, _| {
                Ok(EdgeFinder::if_worthwhile(&tasks, builder).unwrap().into())
            });
            (finder, move |values: &Assignment| machine.suffices(values))
        });
    }

    /// The bounds of the last task's start, when each has a release, a deadline and a length.
    fn bounds(tasks: [[i64; 3]; 3]) -> (i64, i64) {
        let mut model = Model::new();
        let tasks = tasks.map(|[release, deadline, length]| model.interval(release..=deadline, length));
        model.add(no_overlap(tasks));
        let root = model.propagation(Limits::none()).unwrap();
        (root.lb(tasks[2].start()), root.ub(tasks[2].start()))
    }

    #[test]
    fn each_rule_prunes_what_pairs_cannot() {
        assert_eq!(bounds([[1, 11, 4], [1, 11, 4], [0, 30, 4]]).0, 9, "edge finding");
        assert_eq!(bounds([[0, 25, 11], [1, 27, 10], [14, 35, 5]]).0, 21, "detectable precedences");
        assert_eq!(bounds([[0, 25, 11], [1, 27, 10], [4, 20, 2]]).1, 15, "not last");
        assert_eq!(bounds([[2, 27, 11], [0, 26, 10], [7, 23, 2]]).0, 10, "not first");
    }
}
