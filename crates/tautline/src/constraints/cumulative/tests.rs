use std::ops::RangeInclusive;

use super::{Energy, Resource, Task, TimeTable};
use crate::oracle::{Case, Oracle};
use crate::prelude::*;
use crate::{Assignment, Error};

/// The definition, point by point.
fn fits(tasks: &[[IntVar; 3]], capacity: IntVar, values: &Assignment) -> bool {
    let tasks: Vec<[i64; 3]> = tasks.iter().map(|task| task.map(|var| values.value(var))).collect();
    let load = |time: i64| {
        tasks.iter().filter(|task| (task[0]..task[0] + task[1]).contains(&time)).map(|task| task[2]).sum::<i64>()
    };
    tasks.iter().all(|task| task[1] >= 0 && task[2] >= 0) && (-5..50).all(|time| load(time) <= values.value(capacity))
}

/// Mostly a constant, so that the starts get the larger share of a case's assignments.
fn size(case: &mut Case, range: RangeInclusive<i64>) -> IntVar {
    if case.int(0..=3) == 3 { case.var(range) } else { case.int(1..=*range.end()).into() }
}

fn check(cases: u32, draw: impl Fn(&mut Case) -> (Vec<[IntVar; 3]>, IntVar)) {
    Oracle::new().cases(cases).check_meaning(|case| {
        let (tasks, capacity) = draw(case);
        let column = |field: usize| tasks.iter().map(move |task| task[field]);
        let constraint = cumulative(column(0), column(1), column(2), capacity);
        (constraint, move |values: &Assignment| fits(&tasks, capacity, values))
    });
}

#[test]
fn variable_sizes_match_brute_force() {
    check(120, |case| {
        let capacity = size(case, -1..=4);
        let task = |case: &mut Case| [size(case, -1..=3), size(case, -1..=3), case.var(-1..=3)];
        ((0..case.size(0..=4)).map(|_| task(case)).map(|[d, r, start]| [start, d, r]).collect(), capacity)
    });
}

#[test]
fn short_tasks_leap_over_long_ones() {
    check(15, |case| {
        let long = [case.var(2..=4), case.int(20..=30).into(), 2.into()];
        (vec![long, [case.var(0..=36), 1.into(), size(case, 0..=2)]], 2.into())
    });
}

/// In the whole constraint each propagator hides the other's faults.
#[test]
fn each_propagator_is_right_alone() {
    let resource = |case: &mut Case| {
        let task =
            |case: &mut Case| Task { duration: size(case, 0..=4), demand: size(case, 0..=2), start: case.var(0..=5) };
        Resource { capacity: size(case, 1..=3), tasks: (0..case.size(3..=5)).map(|_| task(case)).collect() }
    };
    Oracle::new().cases(80).check(|case| TimeTable::new(resource(case)));
    Oracle::new().cases(80).check_meaning(|case| {
        let resource = resource(case);
        let meaning = resource.clone();
        let energy = Constraint::global("energy", Vec::new(), move |builder, _| {
            Ok(Energy::if_worthwhile(&resource, builder).expect("the case is small").into())
        });
        (energy, move |values: &Assignment| meaning.suffices(values))
    });
}

#[test]
fn a_task_without_duration_takes_nothing() -> Result<(), Error> {
    let mut model = Model::new();
    let start = model.int_var(0..=2);
    model.add(cumulative([start], [0], [9], 1));
    assert_eq!(model.solutions(Limits::none())?.count(), 3);
    Ok(())
}

#[test]
fn too_much_energy_fails_without_search() -> Result<(), Error> {
    let mut model = Model::new();
    let starts = model.int_vars(31, 0..=18);
    model.add(cumulative(&starts, [2; 31], [1; 31], 3));
    let outcome = model.solve(Limits::none().with_conflicts(10))?;
    assert_eq!(outcome.status(), Status::Infeasible);
    Ok(())
}

#[test]
fn a_wide_horizon_and_huge_demands_cost_nothing() -> Result<(), Error> {
    let (mut model, huge) = (Model::new(), 1_i64 << 59);
    let starts = model.int_vars(20, 0..=huge);
    model.add(cumulative([0.into()].iter().chain(&starts), [huge - 20].into_iter().chain([1; 20]), [huge; 21], huge));
    let outcome = model.solve(Limits::none().with_conflicts(10_000))?;
    assert!(outcome.solution().is_some_and(|plan| plan.values(&starts).iter().all(|&start| start >= huge - 20)));
    Ok(())
}

#[test]
fn lists_of_different_lengths_are_refused() {
    let mut model = Model::new();
    model.add(cumulative([0, 1], [1], [1, 1], 1));
    assert!(matches!(model.error(), Some(Error::Invalid { cause, .. }) if cause.contains("2 starts, 1 durations")));
}
