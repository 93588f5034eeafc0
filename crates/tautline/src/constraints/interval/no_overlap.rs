//! Intervals in a sequence, with set-up times between them.

use std::sync::Arc;

use super::Interval;
use crate::constraints::cumulative::Task;
use crate::constraints::disjunctive::{EdgeFinder, MAX_ORDERED, one_at_a_time};
use crate::constraints::formula::Builder;
use crate::constraints::support::decomposed;
use crate::constraints::{Constraint, all_of, any_of, cumulative, subcircuit};
use crate::domain::{IntVar, Lit, MAX_VALUE};
use crate::error::Fault;

/// Of two intervals that are present, one has ended when the other starts, even if its length is 0. No length is negative.
///
/// It reasons as [`disjunctive`](crate::disjunctive) does, and finds the optional intervals that no longer fit.
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let tasks = [3, 4, 5].map(|length| model.optional_interval(0..=8, length));
/// model.add(no_overlap(tasks));
/// model.maximize(sum(tasks.map(Interval::present)));
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(2));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn no_overlap(intervals: impl IntoIterator<Item = impl Into<Interval>>) -> Constraint {
    sequence(intervals, |_| Ok(Setups::default()))
}

/// As [`no_overlap`], and where interval `b` comes next after `a`, at least `setup(a, b)` passes between them. The
/// arguments are places in `intervals`, and no set-up time is negative. Intervals of length 0 at one moment follow each other
/// in the order given.
///
/// Each pair has Booleans for its order. If a set-up can be shortened by running a third interval in between, a
/// [`subcircuit`] also says which comes next, and the search is slower.
pub fn no_overlap_with_setups(
    intervals: impl IntoIterator<Item = impl Into<Interval>>,
    setup: impl Fn(usize, usize) -> i64,
) -> Constraint {
    sequence(intervals, |count| {
        let times: Arc<[i64]> = (0..count * count)
            .map(|pair| (pair / count, pair % count))
            .map(|(a, b)| if a == b { 0 } else { setup(a, b) })
            .collect();
        match times.iter().position(|time| !(0..=MAX_VALUE).contains(time)) {
            Some(pair) => {
                Err(format!("the set-up time from interval {} to {} is {}", pair / count, pair % count, times[pair]))
            }
            None if times.iter().all(|&time| time == 0) => Ok(Setups::default()),
            None => Ok(Setups { count, times }),
        }
    })
}

/// Row by row. Without entries all are 0.
#[derive(Clone, Default)]
struct Setups {
    count: usize,
    times: Arc<[i64]>,
}

impl Setups {
    fn between(&self, a: usize, b: usize) -> i64 {
        self.times.get(a * self.count + b).copied().unwrap_or(0)
    }

    /// The least time from the end of one interval to the start of any later one (Floyd and Warshall).
    fn shortest(&self, length: impl Fn(usize) -> i64) -> Self {
        let (count, mut times) = (self.count, self.times.to_vec());
        for middle in 0..count {
            let onward = times[middle * count..][..count].to_vec();
            for row in times.chunks_exact_mut(count) {
                let reached = row[middle] + length(middle);
                row.iter_mut().zip(&onward).for_each(|(time, onward)| *time = (reached + onward).min(*time));
            }
        }
        Self { count, times: times.into() }
    }

    /// `values` has the start, the length and the presence of each interval.
    fn are_kept(&self, values: &[i64]) -> bool {
        let tasks = values.chunks_exact(3).enumerate().filter(|(_, task)| task[2] == 1);
        let mut tasks: Vec<_> = tasks.map(|(place, task)| (task[0], task[0] + task[1], place)).collect();
        tasks.sort_unstable();
        let fits = |pair: &[(i64, i64, usize)]| pair[0].1 + self.between(pair[0].2, pair[1].2) <= pair[1].0;
        values.chunks_exact(3).all(|task| task[1] >= 0) && tasks.windows(2).all(fits)
    }
}

fn sequence(
    intervals: impl IntoIterator<Item = impl Into<Interval>>,
    setups: impl FnOnce(usize) -> Result<Setups, String>,
) -> Constraint {
    let args = Interval::args(intervals);
    let setups = match setups(args.len() / 3) {
        Ok(setups) => setups,
        Err(cause) => return Constraint::invalid(cause),
    };
    let own = setups.clone();
    decomposed(
        "no_overlap",
        args,
        move |values| own.are_kept(values),
        move |builder, vars| {
            let tasks: Vec<Task> =
                vars.chunks_exact(3).map(|own| Task { start: own[0], duration: own[1], demand: own[2] }).collect();
            Ok(all_of(tasks.iter().map(|task| task.duration.ge(0))).and(in_sequence(builder, &tasks, &setups)?))
        },
    )
}

fn in_sequence(builder: &mut Builder, tasks: &[Task], setups: &Setups) -> Result<Constraint, Fault> {
    let is_plain = |builder: &Builder, task: &Task| builder.lb(task.demand) == 1 && builder.lb(task.duration) > 0;
    if setups.times.is_empty() && tasks.iter().all(|task| is_plain(builder, task)) {
        return one_at_a_time(builder, tasks.to_vec());
    }
    let mut parts: Vec<Constraint> =
        EdgeFinder::if_worthwhile(tasks, builder).map(Constraint::from).into_iter().collect();
    let is_tabled = setups.times.is_empty() && tasks.len() > MAX_ORDERED;
    if is_tabled {
        let column = |field: fn(&Task) -> IntVar| tasks.iter().map(field);
        parts.push(cumulative(column(|task| task.start), column(|task| task.duration), column(|task| task.demand), 1));
    }
    let shortest = setups.shortest(|task| builder.lb(tasks[task].duration).max(0));
    // Intervals without length at one moment stand in the order given, which only matters to set-ups.
    let precedence = |builder: &Builder, a: usize, b: usize, setups: &Setups| {
        let is_tie = a > b && builder.lb(tasks[a].duration).max(builder.lb(tasks[b].duration)) <= 0 && setups.count > 0;
        let row = (tasks[a].start + tasks[a].duration + setups.between(a, b)).le(tasks[b].start);
        if is_tie { row.and(tasks[a].start.lt(tasks[b].start + tasks[b].duration)) } else { row }
    };
    for (b, a) in (0..tasks.len()).flat_map(|b| (0..b).map(move |a| (b, a))) {
        let is_sure = |a: usize, b: usize| {
            builder.ub(tasks[a].start) + builder.ub(tasks[a].duration) + shortest.between(a, b)
                < builder.lb(tasks[b].start)
        };
        if is_sure(a, b)
            || is_sure(b, a)
            || is_tabled && builder.lb(tasks[a].duration).min(builder.lb(tasks[b].duration)) > 0
        {
            continue;
        }
        let present = [a, b].map(|task| tasks[task].demand.ge(1));
        let first = builder.bool_var()?.lit();
        let second = if present.iter().all(|lit| builder.is_true(lit)) { !first } else { builder.bool_var()?.lit() };
        parts.extend([
            precedence(builder, a, b, &shortest).only_if(first),
            precedence(builder, b, a, &shortest).only_if(second),
        ]);
        if second != !first {
            parts.extend([any_of([first, second, !present[0], !present[1]]), any_of([!first, !second])]);
            parts.extend([first, second].into_iter().flat_map(|order| present.map(|lit| any_of([!order, lit]))));
        }
    }
    if shortest.times != setups.times {
        // The last node comes before the first interval and after the last.
        let outside = tasks.len();
        let next: Vec<IntVar> = (0..=outside).map(|_| builder.int_var(0, outside as i64)).collect::<Result<_, _>>()?;
        for (a, task) in tasks.iter().enumerate() {
            let present: Lit = task.demand.ge(1);
            parts.extend([present.iff(next[a].ne(a)), present.implies(next[outside].ne(outside))]);
            parts.extend(
                (0..outside).filter(|&b| b != a).map(|b| precedence(builder, a, b, setups).only_if(next[a].eq(b))),
            );
        }
        parts.push(subcircuit(next));
    }
    Ok(all_of(parts))
}
