//! Tables of allowed or forbidden rows.

mod allowed;
mod clauses;
mod forbidden;
mod live;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::allowed::Allowed;
use self::forbidden::Forbidden;
use self::rows::Rows;
use super::formula::{Builder, exprs};
use super::membership::within;
use super::support::by_sign;
use crate::constraints::{Constraint, Expr, all_of};
use crate::domain::IntVar;
use crate::error::Fault;

/// The values are one of the `rows`; false if there are none. Each row has a number for each value.
///
/// Domain consistent, but for long gaps in a wide domain (see [`member`](crate::member)). With r rows and v values in all
/// columns, it becomes clauses if there are two columns or r ≤ v. Otherwise it is Compact-Table (Demeulenaere et al. 2016),
/// O(v·r/64) a run.
pub fn table(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    rows: impl IntoIterator<Item = impl AsRef<[i64]>>,
) -> Constraint {
    listing(exprs(values), rows, true)
}

/// The values are none of the `rows`, which are given as for [`table`].
///
/// Domain consistent, by counting the rows that each value has left: O(v·r/64) a run.
pub fn forbidden(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    rows: impl IntoIterator<Item = impl AsRef<[i64]>>,
) -> Constraint {
    listing(exprs(values), rows, false)
}

fn listing(args: Vec<Expr>, rows: impl IntoIterator<Item = impl AsRef<[i64]>>, allowed: bool) -> Constraint {
    let (mut cells, mut count) = (Vec::new(), 0);
    for row in rows {
        let (row, arity) = (row.as_ref(), args.len());
        if row.len() != arity {
            return Constraint::invalid(format!("row {count} of a table has {} numbers for {arity} values", row.len()));
        }
        cells.extend_from_slice(row);
        count += 1;
    }
    if args.is_empty() {
        return Constraint::constant((count > 0) == allowed);
    }
    by_sign(if allowed { "table" } else { "forbidden" }, args, move |builder, vars, holds| {
        if holds == allowed { allow(builder, vars, &cells) } else { Ok(forbid(builder, vars, &cells)) }
    })
}

/// States, for the positive sign only, that `vars` are one of the rows in `cells`. There is at least one variable.
pub(super) fn allow(builder: &mut Builder, vars: &[IntVar], cells: &[i64]) -> Result<Constraint, Fault> {
    let Some(rows) = Rows::possible(builder, vars, cells) else { return Ok(Constraint::FALSE) };
    // Where a value has many rows, Compact-Table is faster and its explanations lead to fewer conflicts.
    let clausal = rows.count() <= rows.values.len();
    encode(builder, rows, clausal)
}

fn encode(builder: &mut Builder, rows: Rows, clausal: bool) -> Result<Constraint, Fault> {
    let mut parts: Vec<_> =
        rows.vars.iter().enumerate().map(|(column, &var)| within(builder, var, rows.values_of(column))).collect();
    match rows.vars.len() {
        0 | 1 => {}
        2 => parts.extend(clauses::by_supports(&rows)),
        _ if clausal => parts.extend(clauses::by_rows(builder, &rows)?),
        _ => parts.push(Allowed::new(Arc::new(rows)).into()),
    }
    Ok(all_of(parts))
}

pub(super) fn forbid(builder: &Builder, vars: &[IntVar], cells: &[i64]) -> Constraint {
    let Some(rows) = Rows::possible(builder, vars, cells) else { return Constraint::TRUE };
    match rows.vars[..] {
        [] => Constraint::FALSE,
        [var] => all_of(rows.values.iter().map(|&value| var.ne(value))),
        _ => Forbidden::new(Arc::new(rows)).into(),
    }
}
