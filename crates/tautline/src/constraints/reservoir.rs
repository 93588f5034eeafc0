//! A level that events raise and lower.

use std::ops::RangeInclusive;

use super::formula::{Builder, exprs};
use crate::constraints::{Constraint, Expr, all_of, cumulative, max, sum};
use crate::domain::IntVar;

/// A level starts at `initial`, changes by `changes[i]` at `times[i]`, and always lies within `levels`. Changes at one time
/// count together, and `5 * chosen` makes one optional.
///
/// Each limit is a [`cumulative`], in which a rise lasts from its time on and a fall frees what it held until then. So the
/// length of the horizon costs nothing.
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let (delivery, sale) = (model.int_var(4..=9), model.int_var(0..=9));
/// model.add(reservoir([delivery, sale], [5, -6], 2, 0..=10));
/// model.minimize(sale);
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(4));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn reservoir(
    times: impl IntoIterator<Item = impl Into<Expr>>,
    changes: impl IntoIterator<Item = impl Into<Expr>>,
    initial: i64,
    levels: RangeInclusive<i64>,
) -> Constraint {
    let (times, changes) = (exprs(times), exprs(changes));
    let count = times.len();
    if changes.len() != count {
        return Constraint::invalid(format!("reservoir has {count} times and {} changes", changes.len()));
    }
    Constraint::global("reservoir", [times, changes].concat(), move |builder, vars| {
        let (times, changes) = vars.split_at(count);
        let side = |sign: i64, limit: i64| {
            let room = i128::from(sign) * (i128::from(limit) - i128::from(initial));
            stays_below(builder, times, changes.iter().map(|&change| change * sign), room)
        };
        Ok(all_of([levels.contains(&initial).into(), side(1, *levels.end()), side(-1, *levels.start())]))
    })
}

/// The changes up to any time add up to at most `room`.
fn stays_below(
    builder: &Builder,
    times: &[IntVar],
    changes: impl Iterator<Item = IntVar> + Clone,
    room: i128,
) -> Constraint {
    if room < 0 || changes.clone().map(|change| i128::from(builder.ub(change).max(0))).sum::<i128>() <= room {
        return Constraint::TRUE;
    }
    let first = times.iter().map(|&time| builder.lb(time)).min().unwrap_or(0);
    let length = times.iter().map(|&time| builder.ub(time)).max().unwrap_or(0) - first + 1;
    let part = |change: IntVar| {
        (builder.ub(change) > 0).then(|| if builder.lb(change) >= 0 { change.into() } else { max([change, 0.into()]) })
    };
    let (mut tasks, mut falls) = (Vec::new(), Vec::new());
    for (&time, change) in times.iter().zip(changes) {
        tasks.extend(part(change).map(|rise| (time, rise)));
        tasks.extend(part(-change).inspect(|fall| falls.push(fall.clone())).map(|fall| (time - length, fall)));
    }
    let (starts, demands): (Vec<_>, Vec<_>) = tasks.into_iter().unzip();
    cumulative(&starts, vec![length; starts.len()], demands, sum(falls) + room.min(i64::MAX.into()) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Assignment;
    use crate::oracle::Oracle;

    #[test]
    fn it_matches_brute_force() {
        Oracle::new().check_meaning(|case| {
            let events: Vec<[IntVar; 2]> = (0..case.size(0..=4))
                .map(|_| {
                    [if case.int(0..=3) == 3 { case.var(-2..=2) } else { case.int(-3..=3).into() }, case.var(-1..=3)]
                })
                .collect();
            let (initial, levels) = (case.int(0..=3), case.int(-1..=1)..=[2, 4, i64::MAX][case.size(0..=2)]);
            let constraint = reservoir(
                events.iter().map(|event| event[1]),
                events.iter().map(|event| event[0]),
                initial,
                levels.clone(),
            );
            (constraint, move |values: &Assignment| {
                let level = |time| {
                    events
                        .iter()
                        .filter(|event| values.value(event[1]) <= time)
                        .map(|event| values.value(event[0]))
                        .sum::<i64>()
                };
                (-2..=3).all(|time| levels.contains(&(initial + level(time))))
            })
        });
    }
}
