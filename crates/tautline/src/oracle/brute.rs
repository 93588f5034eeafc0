//! Comparing sets of solutions with brute force.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Case, Consistency, dive};
use crate::constraints::Constraint;
use crate::domain::{Assignment, Domains, IntVar, Lit};
use crate::model::Model;
use crate::presolve::Presolve;
use crate::search::{Limits, Node, Settings};

pub(super) type Meaning = Rc<dyn Fn(&Assignment) -> bool>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Plain,
    Negated,
    HalfReified,
    Reified,
}

/// Calls `visit` on each combination of one value from each list, after a 0 for the constant.
pub(super) fn for_each_assignment(choices: &[Vec<i64>], mut visit: impl FnMut(&[i64])) {
    let mut values = vec![0; choices.len() + 1];
    for mut rest in 0..choices.iter().map(Vec::len).product() {
        for (value, list) in values[1..].iter_mut().zip(choices) {
            *value = list[rest % list.len()];
            rest /= list.len();
        }
        visit(&values);
    }
}

/// A random open literal on one of `vars`, of any of the four kinds.
pub(super) fn random_literal(domains: &Domains, vars: &[IntVar], mut draw: u64) -> Option<Lit> {
    let mut below = |count: usize| {
        let drawn = draw % count.max(1) as u64;
        draw /= count.max(1) as u64;
        drawn as usize
    };
    let open: Vec<IntVar> = vars.iter().copied().filter(|&var| !domains.is_fixed(var)).collect();
    let var = *open.get(below(open.len()))?;
    let value = domains.values(var).nth(below(domains.size(var).min(64) as usize))?;
    let lit = if value < domains.ub(var) && below(2) == 0 { var.le(value) } else { var.eq(value) };
    Some(if below(2) == 0 { lit } else { !lit })
}

pub(super) fn check(
    case: &Case,
    constraint: &Constraint,
    meaning: &Meaning,
    consistency: Consistency,
) -> Result<(), String> {
    for form in [Form::Plain, Form::Negated, Form::HalfReified, Form::Reified] {
        let mut model = case.model.clone();
        let (mut vars, mut choices): (Vec<IntVar>, Vec<Vec<i64>>) = case.declared.iter().cloned().unzip();
        let condition = model.bool_var();
        vars.push(condition.as_int());
        choices.push(if matches!(form, Form::Plain | Form::Negated) { vec![0] } else { vec![0, 1] });
        model.add(match form {
            Form::Plain => (!condition).and(constraint),
            Form::Negated => (!condition).and(!constraint.clone()),
            Form::HalfReified => constraint.clone().only_if(condition),
            Form::Reified => constraint.clone().iff(condition),
        });

        let mut expected = BTreeSet::new();
        for_each_assignment(&choices, |values| {
            let assignment = Assignment::of_values(values);
            let (holds, wanted) = (meaning(&assignment), assignment.is_true(condition));
            let accepted = match form {
                Form::Plain => holds,
                Form::HalfReified => holds || !wanted,
                Form::Negated | Form::Reified => holds == wanted,
            };
            if accepted {
                expected.insert(values[1..].to_vec());
            }
        });

        let claim = if form == Form::Plain && !case.has_repeats { consistency } else { Consistency::None };
        compare(&model, &vars, &expected, false, case.seed)
            .and_then(|()| dive::check(&model, &vars, meaning, claim, case.seed))
            .and_then(|()| compare(&model, &vars, &expected, true, case.seed))
            .map_err(|fault| format!("{form:?}, with condition {condition:?}: {fault}"))?;
    }
    Ok(())
}

fn compare(
    model: &Model,
    vars: &[IntVar],
    expected: &BTreeSet<Vec<i64>>,
    learning: bool,
    seed: u64,
) -> Result<(), String> {
    let (mut model, branched) = (model.clone(), vars.to_vec());
    model.strategy_mut().learning(learning).presolve(Presolve::Off).branch(move |node: &mut Node| {
        let draw = node.random(u64::MAX);
        random_literal(node, &branched, draw)
    });
    let mut solutions =
        model.solutions(Settings::from(Limits::none()).seed(seed)).map_err(|error| error.to_string())?;
    let mut found = BTreeSet::new();
    for values in solutions.by_ref().map(|solution| solution.values(vars)) {
        if !expected.contains(&values) || !found.insert(values.clone()) {
            return Err(format!("with learning {learning}, {values:?} is no solution or comes twice"));
        }
    }
    solutions.stopped_by().map_err(|error| error.to_string())?;
    expected
        .difference(&found)
        .next()
        .map_or(Ok(()), |lost| Err(format!("with learning {learning}, the solution {lost:?} is lost")))
}
