use crate::oracle::{Case, Oracle};
use crate::prelude::*;
use crate::{Assignment, Error};

fn interval(case: &mut Case) -> Interval {
    let present = if case.flip() { case.bool_var() } else { BoolVar::TRUE };
    let length = if case.int(0..=3) == 3 { case.var(-1..=2) } else { case.int(0..=3).into() };
    Interval::optional(case.var(0..=5), length, present)
}

fn intervals(case: &mut Case, most: usize) -> Vec<Interval> {
    (0..case.size(0..=most)).map(|_| interval(case)).collect()
}

/// The start, the end and the place of those that are present.
fn present(intervals: &[Interval], values: &Assignment) -> Vec<(i64, i64, usize)> {
    let there = intervals.iter().enumerate().filter(|(_, own)| values.is_true(own.present()));
    there
        .map(|(place, own)| (values.value(own.start()), values.value(own.start()) + values.value(own.length()), place))
        .collect()
}

fn have_lengths(intervals: &[Interval], values: &Assignment) -> bool {
    intervals.iter().all(|own| values.value(own.length()) >= 0)
}

#[test]
fn no_overlap_matches_brute_force() {
    Oracle::new().check_meaning(|case| {
        let all = intervals(case, 4);
        (no_overlap(&all), move |values: &Assignment| {
            let spans = present(&all, values);
            have_lengths(&all, values)
                && spans.iter().all(|a| spans.iter().all(|b| a.2 == b.2 || a.1 <= b.0 || b.1 <= a.0))
        })
    });
}

#[test]
fn setups_count_between_neighbours_only() {
    Oracle::new().check_meaning(|case| {
        let all = intervals(case, 4);
        let setups = [(); 4].map(|()| [(); 4].map(|()| [0, 0, 1, 3][case.size(0..=3)]));
        (no_overlap_with_setups(&all, |a, b| setups[a][b]), move |values: &Assignment| {
            let mut spans = present(&all, values);
            spans.sort_unstable();
            have_lengths(&all, values)
                && spans.windows(2).all(|pair| pair[0].1 + setups[pair[0].2][pair[1].2] <= pair[1].0)
        })
    });
}

#[test]
fn alternatives_and_spans_match_brute_force() {
    Oracle::new().check_meaning(|case| {
        let (whole, parts, is_span) = (interval(case), intervals(case, 3), case.flip());
        (if is_span { span(whole, &parts) } else { alternative(whole, &parts) }, move |values: &Assignment| {
            let (own, parts) = (present(&[whole], values), present(&parts, values));
            let ends = parts.iter().map(|part| part.0).min().zip(parts.iter().map(|part| part.1).max());
            own.first().map(|own| (own.0, own.1)) == ends && (is_span || parts.len() <= 1)
        })
    });
}

#[test]
fn cumulative_counts_the_intervals_that_are_present() {
    Oracle::new().cases(60).check_meaning(|case| {
        let (all, demands) = (intervals(case, 4), [(); 4].map(|()| case.int(0..=3)));
        (cumulative_over(&all, &demands[..all.len()], 3), move |values: &Assignment| {
            let load = |time| {
                present(&all, values)
                    .iter()
                    .filter(|own| (own.0..own.1).contains(&time))
                    .map(|own| demands[own.2])
                    .sum::<i64>()
            };
            have_lengths(&all, values) && (0..9).all(|time| load(time) <= 3)
        })
    });
}

#[test]
fn a_long_horizon_costs_no_more_than_a_short_one() -> Result<(), Error> {
    let propagations = |unit: i64| {
        let mut model = Model::new();
        let tasks = [7, 9, 12, 14, 16, 18, 21].map(|length| model.interval(0..=100 * unit, length * unit));
        let spare = model.optional_interval(0..=100 * unit, 4 * unit);
        model.add(no_overlap(tasks.iter().chain([&spare])));
        model.add(cumulative_over(tasks, [2; 7], 3));
        tasks[..3].windows(2).for_each(|pair| model.add(pair[0].before(pair[1])));
        assert_eq!(model.propagation(Limits::none())?.value(spare.present().as_int()), Some(0));
        model.solve(Limits::none()).map(|outcome| outcome.stats().propagations)
    };
    assert!(propagations(10_000_000)? <= 2 * propagations(1)?);
    Ok(())
}

#[test]
fn many_optional_intervals_are_kept_apart() -> Result<(), Error> {
    let mut model = Model::new();
    let tasks: Vec<_> = (0..300).map(|place| model.optional_interval(0..=600, 2 * i64::from(place > 0))).collect();
    model.add(no_overlap(&tasks));
    model.add(all_of(tasks.iter().map(|task| task.present())));
    model.add(tasks[0].start().eq(tasks[1].start() + 1));
    assert_eq!(model.solve(Limits::none())?.status(), Status::Infeasible);
    Ok(())
}

#[test]
fn a_negative_setup_is_refused() {
    let mut model = Model::new();
    model.add(no_overlap_with_setups([Interval::new(0, 1); 2], |_, _| -1));
    assert!(
        matches!(model.error(), Some(Error::Invalid { cause, .. }) if cause.contains("from interval 0 to 1 is -1"))
    );
}
