//! Checking what propagators say of themselves against the solutions of their model.

use std::collections::BTreeSet;

use super::brute::for_each_assignment;
use crate::constraints::sourcing::Spreader;
use crate::constraints::{Constraint, acyclic, subcircuit};
use crate::domain::{Assignment, BoolVar, IntVar};
use crate::model::Model;
use crate::propagate::{Propagator, Statement};
use crate::search::Solution;

/// Exactness is not checked on a scope of more assignments than this.
const MAX_BOX: u64 = 5000;

/// Each statement holds in every solution. Where they claim to be all, they hold nowhere else.
pub(super) fn check(model: &Model, solutions: &[Solution]) -> Result<(), String> {
    let domains = model.domains();
    for (propagator, guard) in model.flat.propagators() {
        let all_hold = |values: &Assignment| {
            let mut all = true;
            let summary = propagator.statements(domains, |statement, condition| {
                all &= !values.is_true(condition) || holds(statement, values);
            });
            (all, summary.is_exact)
        };
        let fault = |what: &str| Err(format!("the description of {} {what}", (**propagator).type_name()));
        if let Some(solution) =
            solutions.iter().find(|it| it.assignment().is_true(guard) && !all_hold(&it.assignment()).0)
        {
            return fault(&format!("does not hold in {solution:?}"));
        }
        let scope: BTreeSet<usize> = propagator.scope().into_iter().map(IntVar::index).collect();
        let values =
            |var: IntVar| domains.values(var).take(if scope.contains(&var.index()) { MAX_BOX as usize + 1 } else { 1 });
        let choices: Vec<Vec<i64>> = (1..domains.var_count()).map(|var| values(domains.var(var)).collect()).collect();
        if choices.iter().fold(1, |size: u64, list| size.saturating_mul(list.len() as u64)) > MAX_BOX {
            continue;
        }
        let mut missed = None;
        for_each_assignment(&choices, |values| {
            let assignment = Assignment::of_values(values);
            if missed.is_none()
                && all_hold(&assignment) == (true, true)
                && !Propagator::holds(&**propagator, &assignment)
            {
                missed = Some(values[1..].to_vec());
            }
        });
        if let Some(values) = missed {
            return fault(&format!("claims to be all, but allows {values:?}"));
        }
    }
    Ok(())
}

fn holds(statement: Statement, values: &Assignment) -> bool {
    let of = |var: &IntVar| values.value(*var);
    let gap = |x: &IntVar, y: &IntVar| (of(x) - of(y)).abs();
    match statement {
        Statement::Linear { terms, constant, relation } => {
            relation.holds(constant + terms.iter().map(|term| value_of_term(*term, values)).sum::<i128>())
        }
        Statement::Clause(lits) => lits.iter().any(|lit| values.is_true(lit)),
        Statement::AtMostOne(lits) => lits.iter().filter(|&lit| values.is_true(lit)).count() <= 1,
        Statement::Separated { xs, ys, distance } => xs.iter().all(|x| ys.iter().all(|y| gap(x, y) >= distance)),
        Statement::Spaced { vars, distance } => {
            vars.iter().enumerate().all(|(place, x)| vars[..place].iter().all(|y| gap(x, y) >= distance))
        }
        Statement::ExactDistance { x, y, distance } => gap(&x, &y) == distance,
        Statement::Maximum { result, vars } => vars.iter().map(of).max() == Some(of(&result)),
        Statement::Element { result, array, index } => array.get(of(&index) as usize).map(of) == Some(of(&result)),
        Statement::DistinctCount { result, vars } => {
            vars.iter().map(of).collect::<BTreeSet<_>>().len() as i64 == of(&result)
        }
        Statement::Distinct { vars, spared } => {
            let mut taken = BTreeSet::new();
            vars.iter().map(of).all(|value| spared.contains(&value) || taken.insert(value))
        }
        Statement::Product { result, x, y } => of(&x).checked_mul(of(&y)) == Some(of(&result)),
        Statement::Table { vars, values, cells } => {
            cells.chunks(vars.len()).any(|row| row.iter().map(|&place| values[place as usize]).eq(vars.iter().map(of)))
        }
        Statement::Circuit(successors) => holds_of_constants(subcircuit(successors.iter().map(of))),
        // It only guides presolve, which checks the constraint itself.
        Statement::Defines(_) => true,
        Statement::Costs { total, terms } => terms.sum(values) == of(&total),
        Statement::Sourcing { total, problem, counts } => {
            counts.iter().all(|count| of(count) >= 0)
                && Spreader::new(problem).cost(problem, &counts.iter().map(of).collect::<Vec<_>>()) == Some(of(&total))
        }
        Statement::Changes { old, most } => old.iter().filter(|(var, value)| of(var) != *value).count() <= most,
        Statement::Allocation { problem, spots, met } => {
            let spots: Vec<Vec<usize>> =
                spots.iter().map(|own| own.iter().map(|&var| values.value(var) as usize).collect()).collect();
            let mut holders = problem.holders.iter().zip(&spots).zip(met);
            problem.allows(&spots)
                && holders.all(|((terms, own), &met)| problem.is_met(terms, own) == values.is_true(met))
        }
        Statement::Acyclic(graph) => {
            let mut fixed = graph.clone();
            let constant = |var| if values.is_true(var) { BoolVar::TRUE } else { BoolVar::FALSE };
            fixed.nodes.iter_mut().for_each(|node| *node = constant(*node));
            fixed.optional_arcs.iter_mut().for_each(|arc| arc.2 = constant(arc.2));
            holds_of_constants(acyclic(&fixed))
        }
        Statement::Resource { tasks, capacity } => {
            let tasks = || tasks.iter().map(|task| task.each_ref().map(of));
            let load = |time: i64| {
                tasks()
                    .filter(|task| (task[0]..task[0] + task[1]).contains(&time))
                    .map(|task| i128::from(task[2]))
                    .sum::<i128>()
            };
            let fits =
                |[start, duration, demand]: [i64; 3]| duration.min(demand) >= 0 && load(start) <= of(&capacity).into();
            of(&capacity) >= 0 && tasks().all(fits)
        }
    }
}

/// A term of a sum may be beyond 64 bits.
fn value_of_term(term: IntVar, values: &Assignment) -> i128 {
    i128::from(term.offset) + i128::from(term.scale) * i128::from(values.slot(term.slot))
}

fn holds_of_constants(constraint: Constraint) -> bool {
    let mut model = Model::new();
    model.add(constraint);
    !model.flat.infeasible && model.flat.violation(&Assignment::of_values(&[0])).is_none()
}
