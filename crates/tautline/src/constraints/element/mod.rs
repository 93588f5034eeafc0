//! The entry of an array at a variable index.

mod variable;

use self::variable::Element;
use super::formula::{Builder, exprs};
use super::membership::within;
use crate::constraints::Expr;
use crate::domain::{IntVar, Lit};
use crate::error::Fault;

/// `array[index]`, counted from 0, and undefined where the index is out of range.
///
/// An array of numbers becomes O(n) clauses, which are domain consistent but for long gaps in a wide result (see
/// [`member`](crate::member)). With variables in the array a run takes O(n); it is domain consistent if the result's
/// bounds span at most 64 values, and otherwise compares bounds.
pub fn element(array: impl IntoIterator<Item = impl Into<Expr>>, index: impl Into<Expr>) -> Expr {
    let mut args = exprs(array);
    args.push(index.into());
    Expr::function("element", args, |builder, args| {
        let (index, array) = (args[args.len() - 1], &args[..args.len() - 1]);
        let index = match array.len() as i64 {
            0 => return builder.defined_if(Lit::FALSE).map(|()| IntVar::constant(0)),
            len => builder.restrict(index, |index| vec![index.ge(0), index.lt(len)], 0)?,
        };
        let entries: Vec<(i64, IntVar)> =
            (0..).zip(array.iter().copied()).filter(|&(place, _)| builder.contains(index, place)).collect();
        match entries[..] {
            [] => return Ok(array[0]),
            [(_, only)] => return Ok(only),
            _ => {}
        }
        if let Some(pairs) = entries.iter().map(|&(place, entry)| Some((place, builder.value(entry)?))).collect() {
            return look_up(builder, index, pairs);
        }
        let low = entries.iter().map(|&(_, entry)| builder.lb(entry)).fold(i64::MAX, i64::min);
        let high = entries.iter().map(|&(_, entry)| builder.ub(entry)).fold(i64::MIN, i64::max);
        let result = builder.result_within(low, high)?;
        builder.add(Element::new(array.to_vec(), index, result))?;
        Ok(result)
    })
}

/// The result of a function of `key`, given as a pair of a key and a value for each value of `key`.
pub(super) fn look_up(builder: &mut Builder, key: IntVar, mut pairs: Vec<(i64, i64)>) -> Result<IntVar, Fault> {
    pairs.sort_unstable_by_key(|&(key, value)| (value, key));
    let groups = || pairs.chunk_by(|a, b| a.1 == b.1);
    let values: Vec<i64> = groups().map(|group| group[0].1).collect();
    let result = builder.result(values[0], values[values.len() - 1])?;
    builder.add(within(builder, result, &values))?;
    for group in groups() {
        let chosen = result.eq(group[0].1);
        group.iter().try_for_each(|pair| builder.clause([key.ne(pair.0), chosen]))?;
        builder.clause(group.iter().map(|pair| key.eq(pair.0)).chain([!chosen]))?;
    }
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Assignment;
    use crate::oracle::{Case, Consistency, Oracle};

    fn check(consistency: Consistency, scale: i64, draw_array: impl Fn(&mut Case) -> Vec<IntVar>) {
        Oracle::new().consistency(consistency).cases(150).check_meaning(|case| {
            let (index, result) = (case.var(-1..=4), case.var(-2..=3) * scale);
            let array: Vec<IntVar> = draw_array(case).into_iter().map(|entry| entry * scale).collect();
            (element(&array, index).eq(result), move |values: &Assignment| {
                let entry = usize::try_from(values.value(index)).ok().and_then(|place| array.get(place));
                entry.is_some_and(|&entry| values.value(entry) == values.value(result))
            })
        });
    }

    #[test]
    fn an_array_of_numbers_is_domain_consistent() {
        let numbers = |case: &mut Case| (0..case.size(0..=5)).map(|_| IntVar::constant(case.int(-2..=3))).collect();
        check(Consistency::Domain, 1, numbers);
        check(Consistency::Domain, 1 << 40, numbers);
    }

    #[test]
    fn an_array_of_variables_is_domain_consistent_if_narrow() {
        check(Consistency::Domain, 1, |case| case.vars(0..=4, -2..=3));
        check(Consistency::None, 1 << 40, |case| case.vars(0..=4, -2..=3));
    }
}
