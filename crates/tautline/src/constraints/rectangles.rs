//! Rectangles that do not overlap.

use super::formula::Builder;
use super::support::decomposed;
use crate::constraints::{Constraint, Expr, Interval, all_of, any_of, cumulative, max, times};
use crate::domain::{IntVar, MAX_VALUE};

/// No two rectangles overlap: of two that are present, one lies wholly left of, right of, above or below the other. A
/// rectangle is an interval on each axis, and is present where both are. No length is negative.
///
/// Each pair gets hidden Booleans for those four ways. Seen along each axis, the rectangles are also the tasks of a
/// [`cumulative`] that share the room across it.
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let sizes = [(3, 2), (2, 3), (1, 1)];
/// let xs = sizes.map(|(width, _)| model.interval(0..=4, width));
/// let ys = sizes.map(|(_, height)| model.interval(0..=9, height));
/// model.add(no_overlap_2d(xs, ys));
/// model.minimize(max(ys.map(Interval::end)));
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(5));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn no_overlap_2d(
    xs: impl IntoIterator<Item = impl Into<Interval>>,
    ys: impl IntoIterator<Item = impl Into<Interval>>,
) -> Constraint {
    let (xs, ys) = (Interval::args(xs), Interval::args(ys));
    if xs.len() != ys.len() {
        return Constraint::invalid(format!(
            "no_overlap_2d has {} intervals on one axis and {} on the other",
            xs.len() / 3,
            ys.len() / 3
        ));
    }
    decomposed("no_overlap_2d", [xs, ys].concat(), are_apart, |builder, vars| {
        let axes = axes(vars);
        let mut parts: Vec<Constraint> = vars.chunks_exact(3).map(|side| side[1].ge(0).into()).collect();
        for (b, a) in (0..axes[0].len()).flat_map(|b| (0..b).map(move |a| (b, a))) {
            let sides = axes.into_iter().flat_map(|axis| [[axis[a], axis[b]], [axis[b], axis[a]]]);
            if !sides.clone().any(|[a, b]| builder.ub(a[0]) + builder.ub(a[1]) <= builder.lb(b[0])) {
                let ways = sides.clone().filter(|[a, b]| builder.lb(a[0]) + builder.lb(a[1]) <= builder.ub(b[0]));
                parts.push(any_of(
                    ways.map(|[a, b]| (a[0] + a[1]).le(b[0])).chain(sides.map(|[a, _]| a[2].le(0).into())),
                ));
            }
        }
        parts.extend([shadow(builder, axes[0], axes[1]), shadow(builder, axes[1], axes[0])].into_iter().flatten());
        Ok(all_of(parts))
    })
}

/// For each axis and rectangle, the start, the length and the presence.
fn axes<T>(args: &[T]) -> [&[[T; 3]]; 2] {
    args.as_chunks().0.split_at(args.len() / 6).into()
}

fn are_apart(values: &[i64]) -> bool {
    let axes = axes(values);
    let is_clear =
        |a: usize, b: usize| axes.iter().any(|axis| axis[a][2] == 0 || axis[a][0] + axis[a][1] <= axis[b][0]);
    values.chunks_exact(3).all(|side| side[1] >= 0)
        && (0..axes[0].len()).all(|b| (0..b).all(|a| is_clear(a, b) || is_clear(b, a)))
}

fn shadow(builder: &Builder, along: &[[IntVar; 3]], across: &[[IntVar; 3]]) -> Option<Constraint> {
    let floor = across.iter().map(|side| builder.lb(side[0])).min().filter(|_| along.len() > 2)?;
    let ceiling = across.iter().map(|side| builder.ub(side[0]) + builder.ub(side[1])).max()?;
    let is_sure = along.iter().chain(across).all(|side| builder.lb(side[2]) == 1);
    let top: Expr = if is_sure { max(across.iter().map(|side| side[0] + side[1])) } else { ceiling.max(floor).into() };
    let widths = along.iter().zip(across).map(|(own, side)| times(times(own[2], side[2]), side[1]));
    (ceiling.max(ceiling - floor) <= MAX_VALUE)
        .then(|| cumulative(along.iter().map(|side| side[0]), along.iter().map(|side| side[1]), widths, top - floor))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Case, Oracle};
    use crate::{Assignment, BoolVar};

    #[test]
    fn it_matches_brute_force() {
        Oracle::new().cases(80).check_meaning(|case| {
            let side = |case: &mut Case| {
                let present = if case.int(0..=5) == 5 { case.bool_var() } else { BoolVar::TRUE };
                let length = if case.int(0..=5) == 5 { case.var(-1..=2) } else { case.int(0..=3).into() };
                Interval::optional(case.var(0..=3), length, present)
            };
            let all: Vec<[Interval; 2]> = (0..case.size(0..=4)).map(|_| [side(case), side(case)]).collect();
            (no_overlap_2d(all.iter().map(|own| own[0]), all.iter().map(|own| own[1])), move |values: &Assignment| {
                let start = |side: Interval| values.value(side.start());
                let end = |side: Interval| start(side) + values.value(side.length());
                let meet = |a: Interval, b: Interval| {
                    values.is_true(a.present()) && values.is_true(b.present()) && start(a) < end(b) && start(b) < end(a)
                };
                all.as_flattened().iter().all(|&side| start(side) <= end(side))
                    && (0..all.len())
                        .all(|b| (0..b).all(|a| !(meet(all[a][0], all[b][0]) && meet(all[a][1], all[b][1]))))
            })
        });
    }
}
