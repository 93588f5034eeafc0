//! How often values occur.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use super::formula::{Builder, exprs};
use super::support::by_sign;
use crate::constraints::{Constraint, Expr, Network, Strength, all_of, any_of, flow, member, sum};
use crate::domain::{Assignment, IntVar};
use crate::error::Fault;
use crate::propagate::{Description, Propagator, Setup, Statement, Substitution};

/// Distinct values are counted value by value while the domains have at most this many in all, or n².
const MAX_LISTED_VALUES: u64 = 1 << 14;

/// How many of the values equal `wanted`.
///
/// It becomes a sum of n Boolean variables, which is domain consistent if `wanted` is fixed.
pub fn count(values: impl IntoIterator<Item = impl Into<Expr>>, wanted: impl Into<Expr>) -> Expr {
    let mut args = exprs(values);
    args.push(wanted.into());
    Expr::function("count", args, |builder, args| {
        let matches = matches(builder, &args[..args.len() - 1], args[args.len() - 1])?;
        total(builder, &matches)
    })
}

/// At least `times` of the values equal `wanted`. Domain consistent, as [`count`] is.
pub fn at_least(times: i64, values: impl IntoIterator<Item = impl Into<Expr>>, wanted: i64) -> Constraint {
    Constraint::global("at_least", exprs(values), move |builder, vars| {
        Ok(sum(matches(builder, vars, wanted.into())?).ge(times.clamp(0, vars.len() as i64 + 1)))
    })
}

/// At most `times` of the values equal `wanted`. Domain consistent, as [`count`] is.
pub fn at_most(times: i64, values: impl IntoIterator<Item = impl Into<Expr>>, wanted: i64) -> Constraint {
    Constraint::global("at_most", exprs(values), move |builder, vars| {
        Ok(sum(matches(builder, vars, wanted.into())?).le(times.clamp(-1, vars.len() as i64)))
    })
}

/// For each pair of a value and a count, that many of the `values` equal it. Values that are not listed are free.
///
/// Each pair is a [`count`], and the counts add up to n at most, or to n if no other value is possible: O(n·k) space for k
/// pairs. [`global_cardinality_with`] prunes more.
pub fn global_cardinality(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    counts: impl IntoIterator<Item = (i64, impl Into<Expr>)>,
) -> Constraint {
    global_cardinality_with(values, counts, Strength::Auto)
}

/// [`global_cardinality`] at a chosen strength. [`Bounds`](Strength::Bounds) and [`Domain`](Strength::Domain) both add a
/// [`flow`] from the variables to the values (Régin 1996), which makes them domain consistent with the counts' bounds.
pub fn global_cardinality_with(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    counts: impl IntoIterator<Item = (i64, impl Into<Expr>)>,
    strength: Strength,
) -> Constraint {
    let mut args = exprs(values);
    let len = args.len();
    let (listed, counts): (Vec<i64>, Vec<Expr>) =
        counts.into_iter().map(|(value, count)| (value, count.into())).unzip();
    args.extend(counts);
    by_sign("global_cardinality", args, move |builder, args, holds| {
        let (vars, counts) = args.split_at(len);
        let pairs = listed.iter().copied().zip(counts.iter().copied());
        if holds {
            return occur(builder, vars, pairs.collect(), strength);
        }
        Ok(any_of(pairs.map(|(value, times)| count(vars, value).ne(times))))
    })
}

/// [`global_cardinality`] with a range for each count.
pub fn distribute(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    ranges: impl IntoIterator<Item = (i64, RangeInclusive<i64>)>,
) -> Constraint {
    distribute_with(values, ranges, Strength::Auto)
}

/// [`distribute`] at a chosen strength, as in [`global_cardinality_with`].
pub fn distribute_with(
    values: impl IntoIterator<Item = impl Into<Expr>>,
    ranges: impl IntoIterator<Item = (i64, RangeInclusive<i64>)>,
    strength: Strength,
) -> Constraint {
    let ranges: Vec<_> = ranges.into_iter().map(|(value, range)| (value, *range.start(), *range.end())).collect();
    by_sign("distribute", exprs(values), move |builder, vars, holds| {
        if !holds {
            let broken =
                |&(value, low, high): &(i64, i64, i64)| [!at_least(low, vars, value), !at_most(high, vars, value)];
            return Ok(any_of(ranges.iter().flat_map(broken)));
        }
        let mut pairs = Vec::new();
        for &(value, low, high) in &ranges {
            let (low, high) = (low.max(0), high.min(vars.len() as i64));
            if low > high {
                return Ok(Constraint::FALSE);
            }
            pairs.push((value, builder.int_var(low, high)?));
        }
        occur(builder, vars, pairs, strength)
    })
}

/// How many different values there are; of none, 0.
///
/// It becomes a sum with a Boolean variable for each possible value, true where some variable takes it. Over wide domains
/// there is one for each variable instead, true where it differs from all before it: O(n²) space. No level is promised,
/// since domain consistency is NP-hard.
pub fn distinct_count(values: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    Expr::function("distinct_count", exprs(values), |builder, vars| {
        let len = vars.len() as u64;
        let listed = vars.iter().fold(0, |listed: u64, &var| listed.saturating_add(builder.size(var)));
        let news: Vec<Constraint> = if listed <= MAX_LISTED_VALUES.max(len * len) {
            let mut takers = BTreeMap::<i64, Vec<_>>::new();
            for &var in vars {
                builder.values(var).for_each(|value| takers.entry(value).or_default().push(var.eq(value)));
            }
            takers.into_values().map(any_of).collect()
        } else {
            vars.iter().enumerate().map(|(index, &x)| all_of(vars[..index].iter().map(|&y| x.ne(y)))).collect()
        };
        let news = news.into_iter().map(|new| builder.indicator(new)).collect::<Result<Vec<_>, _>>()?;
        let result = builder.result_within(len.min(1), len)?;
        builder.add(sum(news).eq(result))?;
        builder.add(DistinctCount { result, vars: vars.to_vec() })?;
        Ok(result)
    })
}

/// Says what the sum beside it counts. That does the filtering.
#[derive(Clone)]
struct DistinctCount {
    result: IntVar,
    vars: Vec<IntVar>,
}

impl Propagator for DistinctCount {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.iter().copied().chain([self.result]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let distinct: HashSet<i64> = self.vars.iter().map(|&var| values.value(var)).collect();
        distinct.len() as i64 == values.value(self.result)
    }

    fn setup(&mut self, _: &mut Setup) {}

    fn describe(&self, description: &mut Description) {
        description.means(Statement::DistinctCount { result: self.result, vars: &self.vars });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.vars.iter_mut().chain([&mut self.result]))
    }
}

/// For each variable, a 0/1 view that is 1 where it equals `wanted`.
fn matches(builder: &mut Builder, vars: &[IntVar], wanted: IntVar) -> Result<Vec<IntVar>, Fault> {
    let fixed = builder.value(wanted);
    let indicator = |&var: &IntVar| match fixed {
        Some(value) if !builder.contains(var, value) => Ok(IntVar::constant(0)),
        Some(_) if builder.is_fixed(var) => Ok(IntVar::constant(1)),
        Some(value) => builder.indicator(var.eq(value)),
        None => builder.indicator(var.eq(wanted)),
    };
    vars.iter().map(indicator).collect()
}

fn total(builder: &mut Builder, terms: &[IntVar]) -> Result<IntVar, Fault> {
    let (low, high) = terms.iter().fold((0, 0), |(low, high), &term| (low + builder.lb(term), high + builder.ub(term)));
    let result = builder.result(low, high)?;
    builder.add(sum(terms).eq(result))?;
    Ok(result)
}

fn occur(
    builder: &mut Builder,
    vars: &[IntVar],
    mut pairs: Vec<(i64, IntVar)>,
    strength: Strength,
) -> Result<Constraint, Fault> {
    let len = vars.len() as i64;
    let mut parts = Vec::new();
    pairs.sort_by_key(|pair| pair.0);
    pairs.dedup_by(|repeat, first| {
        parts.extend((repeat.0 == first.0).then(|| repeat.1.eq(first.1)));
        repeat.0 == first.0
    });
    let mut columns = Vec::new();
    for &(value, times) in &pairs {
        let matches = matches(builder, vars, value.into())?;
        parts.push(all_of([times.ge(0), times.le(len)]).and(sum(&matches).eq(times)));
        columns.push(matches);
    }
    let listed = || pairs.iter().map(|pair| pair.0);
    let is_covered = |builder: &Builder, var: IntVar| {
        listed().filter(|&value| builder.contains(var, value)).count() as u64 == builder.size(var)
    };
    let covered = vars.iter().filter(|&&var| is_covered(builder, var)).count() as i64;
    let all_counts = sum(pairs.iter().map(|pair| pair.1));
    parts.extend([all_counts.clone().ge(covered), all_counts.le(len)]);

    if matches!(strength, Strength::Bounds | Strength::Domain) {
        let mut network = Network::new();
        let sink = network.node(-len);
        let sources: Vec<usize> = vars.iter().map(|_| network.node(1)).collect();
        for (&(_, times), matches) in pairs.iter().zip(columns) {
            let node = network.node(0);
            network.arc(node, sink, times);
            for (&source, taken) in sources.iter().zip(matches).filter(|&(_, taken)| builder.ub(taken) > 0) {
                network.arc(source, node, taken);
            }
        }
        for (&source, &var) in sources.iter().zip(vars) {
            if !is_covered(builder, var) {
                network.arc(source, sink, builder.indicator(!member(var, listed()))?);
            }
        }
        parts.push(flow(&network));
    }
    Ok(all_of(parts))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::{Consistency, Oracle};
    use crate::{Limits, Model};

    fn occurrences(values: &Assignment, vars: &[IntVar], value: i64) -> i64 {
        vars.iter().filter(|&&var| values.value(var) == value).count() as i64
    }

    #[test]
    fn counting_a_number_is_domain_consistent() {
        Oracle::new().consistency(Consistency::Domain).cases(60).check_meaning(|case| {
            let (times, vars, value) = (case.var(-1..=4), case.vars(0..=4, 0..=2), case.int(0..=3));
            let (low, high) = (case.int(-1..=4), case.int(-1..=4));
            let form = case.size(0..=2);
            let forms = [count(&vars, value).eq(times), at_least(low, &vars, value), at_most(high, &vars, value)];
            (forms[form].clone(), move |values: &Assignment| {
                let found = occurrences(values, &vars, value);
                [found == values.value(times), found >= low, found <= high][form]
            })
        });
    }

    #[test]
    fn a_variable_can_be_counted() {
        Oracle::new().cases(30).check_meaning(|case| {
            let (times, wanted, vars) = (case.var(0..=3), case.var(0..=2), case.vars(0..=3, 0..=2));
            (count(&vars, wanted).eq(times), move |values: &Assignment| {
                occurrences(values, &vars, values.value(wanted)) == values.value(times)
            })
        });
    }

    #[test]
    fn global_cardinality_has_its_meaning() {
        Oracle::new().cases(50).check_meaning(|case| {
            let (vars, strength) =
                (case.vars(0..=3, 0..=2), if case.flip() { Strength::Domain } else { Strength::Auto });
            let pairs: Vec<_> = (0..case.size(0..=3)).map(|_| (case.int(0..=3), case.var(-1..=2))).collect();
            (global_cardinality_with(&vars, pairs.clone(), strength), move |values: &Assignment| {
                pairs.iter().all(|&(value, times)| occurrences(values, &vars, value) == values.value(times))
            })
        });
    }

    #[test]
    fn distribute_is_domain_consistent_on_request() {
        for (strength, consistency) in [(Strength::Auto, Consistency::None), (Strength::Domain, Consistency::Domain)] {
            Oracle::new().consistency(consistency).cases(40).check_meaning(|case| {
                let vars = case.vars(0..=4, 0..=3);
                let ranges: Vec<_> =
                    (0..case.int(0..=4)).map(|value| (value, case.int(-1..=1)..=case.int(0..=2))).collect();
                (distribute_with(&vars, ranges.clone(), strength), move |values: &Assignment| {
                    ranges.iter().all(|(value, range)| range.contains(&occurrences(values, &vars, *value)))
                })
            });
        }
    }

    #[test]
    fn distinct_values_are_counted() {
        Oracle::new().cases(40).check_meaning(|case| {
            let (result, vars) = (case.var(-1..=4), case.vars(0..=4, -1..=2));
            (distinct_count(&vars).eq(result), move |values: &Assignment| {
                (-1..=2).filter(|&value| occurrences(values, &vars, value) > 0).count() as i64 == values.value(result)
            })
        });
    }

    #[test]
    fn distinct_values_of_wide_domains_are_counted_by_pairs() {
        let mut model = Model::new();
        let vars = model.int_vars(4, 0..=1 << 50);
        model.add(distinct_count(&vars).eq(2));
        model.add(sum(&vars).le(4).and(crate::max(&vars).le(1)));
        assert_eq!(model.solutions(Limits::none()).unwrap().count(), 14);
    }
}
