//! Tasks that run one at a time.

mod edge_finder;
mod orders;
mod theta_tree;

pub(super) use self::edge_finder::EdgeFinder;
use self::orders::Orders;
use super::cumulative::{Resource, Task, TimeTable};
use super::formula::{Builder, exprs};
use crate::constraints::{Constraint, Expr, all_of, any_of};
use crate::error::Fault;

/// More tasks than this get no Boolean for each pair.
pub(super) const MAX_ORDERED: usize = 256;

/// No two tasks overlap. A task runs from its start up to, but not including, its start plus its duration. The lists are
/// equally long, and no duration is negative.
///
/// A task with a duration of 0 may stand anywhere, so `5 * chosen` makes a task optional.
///
/// Each pair that could overlap gets a hidden Boolean for its order, on which the search can branch and learn; a changed
/// bound then costs O(n). Edge finding, detectable precedences and not-first/not-last take O(n log n), and run as often as
/// that turns out to pay. More than 256 tasks get the time-tabling of [`cumulative`](crate::cumulative) in place of the Booleans.
pub fn disjunctive(
    starts: impl IntoIterator<Item = impl Into<Expr>>,
    durations: impl IntoIterator<Item = impl Into<Expr>>,
) -> Constraint {
    let (starts, durations) = (exprs(starts), exprs(durations));
    let count = starts.len();
    if durations.len() != count {
        return Constraint::invalid(format!("disjunctive has {count} starts and {} durations", durations.len()));
    }
    Constraint::global("disjunctive", [starts, durations].concat(), move |builder, vars| {
        let task = |index| Task { start: vars[index], duration: vars[count + index], demand: 1.into() };
        let tasks: Vec<Task> = (0..count).map(task).collect();
        let machine = machine(tasks.clone());
        let constraint = all_of(tasks.iter().map(|task| task.duration.ge(0))).and(one_at_a_time(builder, tasks)?);
        Ok(constraint.with_negation(move || !Constraint::from(TimeTable::new(machine.clone()))))
    })
}

fn machine(tasks: Vec<Task>) -> Resource {
    Resource { tasks: tasks.into_iter().map(|task| Task { demand: 1.into(), ..task }).collect(), capacity: 1.into() }
}

/// The orders are not determined by the tasks, so the caller must supply the negation.
pub(super) fn one_at_a_time(builder: &mut Builder, mut tasks: Vec<Task>) -> Result<Constraint, Fault> {
    tasks.retain(|task| builder.ub(task.duration) > 0);
    let edges = EdgeFinder::if_worthwhile(&machine(tasks.clone()).tasks, builder).map(Constraint::from);
    if tasks.len() > MAX_ORDERED {
        return Ok(all_of(edges).and(TimeTable::new(machine(tasks))));
    }
    let mut parts = Vec::new();
    let mut orders: Vec<Orders> = tasks.iter().map(Orders::new).collect();
    for (second, b) in tasks.iter().enumerate() {
        for (first, a) in tasks[..second].iter().enumerate() {
            let surely_before =
                |a: &Task, b: &Task| builder.ub(a.start) + builder.ub(a.duration) <= builder.lb(b.start);
            if surely_before(a, b) || surely_before(b, a) {
                continue;
            }
            if builder.lb(a.duration) > 0 && builder.lb(b.duration) > 0 {
                let a_first = builder.bool_var()?;
                orders[first].add(b, a_first);
                orders[second].add(a, !a_first);
            } else {
                let before = |a: &Task, b: &Task| (a.start + a.duration).le(b.start);
                parts.push(any_of([a.duration.le(0).into(), b.duration.le(0).into(), before(a, b), before(b, a)]));
            }
        }
    }
    parts.extend(orders.into_iter().filter(|orders| !orders.is_empty()).map(Constraint::from));
    parts.extend(edges);
    Ok(all_of(parts))
}

#[cfg(test)]
mod tests {
    use crate::oracle::Oracle;
    use crate::prelude::*;
    use crate::{Assignment, Error};

    #[test]
    fn it_matches_brute_force() {
        Oracle::new().cases(120).check_meaning(|case| {
            let tasks: Vec<[IntVar; 2]> = (0..case.size(0..=4))
                .map(|_| match case.int(0..=4) {
                    3 => [case.var(1..=3), case.var(-1..=6)],
                    4 => [case.var(-1..=2), case.var(-1..=6)],
                    _ => [case.int(1..=3).into(), case.var(-1..=6)],
                })
                .collect();
            let constraint = disjunctive(tasks.iter().map(|task| task[1]), tasks.iter().map(|task| task[0]));
            (constraint, move |values: &Assignment| {
                let spans =
                    || tasks.iter().map(|task| task.map(|var| values.value(var))).map(|[d, start]| start..start + d);
                spans().all(|span| span.start <= span.end)
                    && (-1..10).all(|time| spans().filter(|span| span.contains(&time)).count() <= 1)
            })
        });
    }

    #[test]
    fn an_overfull_machine_fails_without_search() -> Result<(), Error> {
        let mut model = Model::new();
        let starts = model.int_vars(20, 0..=56);
        model.add(disjunctive(&starts, [3; 20]));
        assert_eq!(model.solve(Limits::none().with_conflicts(10))?.status(), Status::Infeasible);
        Ok(())
    }

    #[test]
    fn many_tasks_are_kept_apart_without_orders() -> Result<(), Error> {
        let mut model = Model::new();
        let starts = model.int_vars(300, 0..=598);
        model.add(disjunctive(&starts, [2; 300]));
        let mut values = model.solve(Limits::none())?.solution().map_or(Vec::new(), |plan| plan.values(&starts));
        values.sort_unstable();
        assert_eq!(values, (0..300).map(|rank| 2 * rank).collect::<Vec<_>>());
        Ok(())
    }
}
