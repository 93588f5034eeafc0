//! Hands each constraint to a format, and decomposes it until the format takes it.

use std::sync::Arc;

use super::decompose::{self, Marks};
use crate::constraints::{Constraint, Expr, all_of, forbidden, table};
use crate::domain::{Assignment, Domains, IntVar, Lit, MAX_VALUE};
use crate::error::{Error, Fault};
use crate::model::Model;
use crate::presolve::Objective;
use crate::propagate::{Propagator, Restatement, Statement};

/// A constraint that is known only by `holds` becomes a table if it has at most so many assignments.
const MOST_ASSIGNMENTS: u64 = 100_000;

/// Each method says whether the format has taken the constraint, which holds where `guard` does.
pub(super) trait Format {
    fn statement(&mut self, domains: &Domains, statement: Statement, guard: Lit) -> bool;

    fn restatement(&mut self, _: &Restatement, _: Lit) -> bool {
        false
    }

    /// The successors are not a subcircuit.
    fn no_circuit(&mut self, _: &[IntVar], _: Lit) -> bool {
        false
    }
}

/// Returns a copy of the model with one objective, whose domains and clauses are still to be written.
pub(super) fn lower(stated: &Model, format: &mut impl Format, name: &'static str) -> Result<Model, Error> {
    let mut model = stated.with_soft_cost().into_owned();
    model.checked()?;
    let unwritable =
        |constraint: String, cause: &str| Error::Unwritable { constraint, format: name, cause: cause.to_owned() };
    fold_objectives(&mut model)
        .map_err(|_| unwritable("the objectives".to_owned(), "folded into one they pass 2^60"))?;
    model.flat.selectors.clone().into_iter().for_each(|(switch, _)| model.flat.add_clause([switch]));
    let (mut number, mut last_resource) = (0, None);
    while number < model.flat.propagators().len() {
        let (propagator, stated_guard) = model.flat.guarded(number);
        let (propagator, domains) = (Arc::clone(propagator), &model.flat.domains);
        let guard = if domains.is_true(stated_guard) { Lit::TRUE } else { model.marked_lit(stated_guard) };
        number += 1;
        // Several propagators in a row give the statement of one resource.
        let mut resource = None;
        let summary = propagator.statements(domains, |statement, _| {
            if let Statement::Resource { tasks, capacity } = statement {
                resource = Some((tasks.to_vec(), capacity, guard));
            }
        });
        let is_repeated = summary.is_built_in && resource.is_some() && resource == last_resource;
        last_resource = resource;
        if is_repeated || domains.is_false(guard) {
            continue;
        }
        let rest = remainder(&*propagator, domains, guard, format)
            .ok_or("it has no description that says all, and too many assignments for a table");
        if let Err(cause) =
            rest.and_then(|rest| model.flat.add(rest, guard).map_err(|_| "its numbers or domains are too large"))
        {
            let label =
                model.flat.selectors.iter().find(|selector| selector.0 == stated_guard && !selector.1.is_empty());
            let line: String = model.propagator_line(&*propagator).chars().take(200).collect();
            return Err(unwritable(
                label.map_or_else(|| line.clone(), |label| format!("{:?}, {line},", label.1)),
                cause,
            ));
        }
    }
    Ok(model)
}

/// A step of one objective outweighs the whole range of those after it.
fn fold_objectives(model: &mut Model) -> Result<(), Fault> {
    for later in std::mem::take(&mut model.later_objectives) {
        let Some(first) = model.objective else { break };
        let range = model.domains().ub(later.var) - model.domains().lb(later.var);
        let var = model.flat.var_of(&(Expr::from(first.var) * (range + 1).min(2 * MAX_VALUE) + later.var))?;
        model.objective = Some(Objective { var, ..first });
    }
    Ok(())
}

/// What is left of a constraint when the format has taken what it can.
fn remainder(
    propagator: &(dyn Propagator + 'static),
    domains: &Domains,
    guard: Lit,
    format: &mut impl Format,
) -> Option<Constraint> {
    let marks = Marks(domains);
    match propagator.restate() {
        Some(restatement) if format.restatement(&restatement, guard) => return Some(Constraint::TRUE),
        Some(Restatement::Not(inner)) => {
            return negation(inner, domains, guard, format).or_else(|| tabulated(propagator, marks));
        }
        Some(restatement) => return decompose::restatement(&restatement, marks),
        None => {}
    }
    let summary = propagator.statements(domains, |_, _| {});
    if !summary.is_exact && (!summary.is_built_in || summary.means_more) {
        return tabulated(propagator, marks);
    }
    let mut parts = Vec::new();
    propagator.statements(domains, |statement, condition| {
        let only = [(guard, condition), (condition, guard)]
            .into_iter()
            .find(|pair| domains.is_true(pair.1))
            .map(|pair| pair.0);
        if !only.is_some_and(|only| format.statement(domains, statement, only)) {
            parts.push(decompose::statement(statement, marks).map(|part| part.only_if(marks.lit(condition))));
        }
    });
    parts.into_iter().collect::<Option<Vec<_>>>().map(all_of).or_else(|| tabulated(propagator, marks))
}

fn negation(
    inner: &(dyn Propagator + 'static),
    domains: &Domains,
    guard: Lit,
    format: &mut impl Format,
) -> Option<Constraint> {
    let marks = Marks(domains);
    if let Some(restatement) = inner.restate() {
        return decompose::restatement(&restatement, marks).map(|whole| !whole);
    }
    let (mut parts, mut is_written) = (Vec::new(), false);
    let summary = inner.statements(domains, |statement, condition| match statement {
        Statement::Circuit(successors) => is_written = format.no_circuit(successors, guard),
        _ => parts.push(decompose::statement(statement, marks).map(|part| part.only_if(marks.lit(condition)))),
    });
    if is_written {
        Some(Constraint::TRUE)
    } else {
        parts.into_iter().collect::<Option<Vec<_>>>().filter(|_| summary.is_exact).map(|parts| !all_of(parts))
    }
}

/// The shorter of the lists of allowed and of forbidden assignments.
fn tabulated(propagator: &dyn Propagator, Marks(domains): Marks) -> Option<Constraint> {
    let mut vars: Vec<IntVar> = propagator
        .scope()
        .into_iter()
        .map(|view| domains.var(view.index()))
        .filter(|&var| !domains.is_fixed(var))
        .collect();
    vars.sort_unstable_by_key(|var| var.index());
    vars.dedup();
    let count = vars
        .iter()
        .try_fold(1_u64, |count, &var| count.checked_mul(domains.size(var)))
        .filter(|&count| count <= MOST_ASSIGNMENTS)?;
    let choices: Vec<Vec<i64>> = vars.iter().map(|&var| domains.values(var).collect()).collect();
    let (mut values, mut rows): (Vec<i64>, [Vec<Vec<i64>>; 2]) =
        ((0..domains.var_count()).map(|var| domains.lb(domains.var(var))).collect(), Default::default());
    for mut number in 0..count as usize {
        for (var, choices) in vars.iter().zip(&choices) {
            (values[var.index()], number) = (choices[number % choices.len()], number / choices.len());
        }
        rows[usize::from(propagator.holds(&Assignment::of_values(&values)))]
            .push(vars.iter().map(|var| values[var.index()]).collect());
    }
    Some(if rows[1].len() <= rows[0].len() { table(&vars, &rows[1]) } else { forbidden(&vars, &rows[0]) })
}
