//! Tasks that share a resource.

mod energy;
mod task;
#[cfg(test)]
mod tests;
mod time_table;

use energy::Energy;
pub(super) use task::{Resource, Task, resort};
pub(super) use time_table::TimeTable;

use super::disjunctive::one_at_a_time;
use super::formula::{Builder, exprs};
use crate::constraints::{Constraint, Expr, all_of};
use crate::error::Fault;

/// At no time do the running tasks demand more than `capacity`. A task runs from its start up to, but not including, its
/// start plus its duration. The three lists are equally long; no duration, demand or capacity is negative.
///
/// A task with a duration or a demand of 0 takes nothing, so `3 * chosen` makes a task optional.
///
/// Time-tabling bounds the starts, durations, demands and capacity, in O(n²) a run at worst and usually O(n). Up to 256
/// tasks also have the energy of time windows weighed, in O(n²), as often as that turns out to prune. Tasks too large to
/// overlap get a [`disjunctive`](crate::disjunctive). The length of the horizon costs nothing.
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let starts = model.int_vars(3, 0..=9);
/// model.add(cumulative(&starts, [4, 3, 2], [2, 1, 1], 2));
/// model.minimize(max([starts[0] + 4, starts[1] + 3, starts[2] + 2]));
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(7));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn cumulative(
    starts: impl IntoIterator<Item = impl Into<Expr>>,
    durations: impl IntoIterator<Item = impl Into<Expr>>,
    demands: impl IntoIterator<Item = impl Into<Expr>>,
    capacity: impl Into<Expr>,
) -> Constraint {
    let lists = [exprs(starts), exprs(durations), exprs(demands)];
    let [count, durations, demands] = lists.each_ref().map(Vec::len);
    if (durations, demands) != (count, count) {
        return Constraint::invalid(format!(
            "cumulative has {count} starts, {durations} durations and {demands} demands"
        ));
    }
    let args = lists.into_iter().flatten().chain([capacity.into()]).collect();
    Constraint::global("cumulative", args, move |builder, vars| {
        let task = |index| Task { start: vars[index], duration: vars[count + index], demand: vars[2 * count + index] };
        share(builder, Resource { tasks: (0..count).map(task).collect(), capacity: vars[3 * count] })
    })
}

fn share(builder: &mut Builder, whole: Resource) -> Result<Constraint, Fault> {
    let sizes = whole.tasks.iter().flat_map(|task| [task.duration, task.demand]).chain([whole.capacity]);
    let mut parts = vec![all_of(sizes.map(|size| size.ge(0)))];

    let mut resource = whole.clone();
    resource.tasks.retain(|task| builder.ub(task.duration) > 0 && builder.ub(task.demand) > 0);
    // Explanations take tasks in this order, and large demands make them short.
    resource.tasks.sort_by_key(|task| -builder.lb(task.demand));
    let exclusive = exclusive_prefix(builder, &resource);
    if exclusive.len() > 2 {
        parts.push(one_at_a_time(builder, exclusive.to_vec())?);
    }
    parts.extend(Energy::if_worthwhile(&resource, builder).map(Constraint::from));
    parts.push(TimeTable::new(resource).into());
    Ok(all_of(parts).with_negation(move || !Constraint::from(TimeTable::new(whole.clone()))))
}

/// The first tasks, of those sorted by falling demand, no two of which fit side by side.
fn exclusive_prefix<'a>(builder: &Builder, resource: &'a Resource) -> &'a [Task] {
    let clash =
        |pair: &&[Task]| builder.lb(pair[0].demand) + builder.lb(pair[1].demand) > builder.ub(resource.capacity);
    let pairs = resource.tasks.windows(2).take_while(clash).take_while(|pair| builder.lb(pair[1].demand) > 0).count();
    &resource.tasks[..resource.tasks.len().min(pairs + 1)]
}
