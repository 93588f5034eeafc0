//! A model as text.

use std::fmt::{self, Display, Formatter};

use super::Model;
use crate::constraints::formula::{short_type_name, write_sum};
use crate::domain::{IntVar, Lit, Relation};
use crate::propagate::{Propagator, Statement};

/// `Debug` lists so many variables and constraints, unless it is the alternate form.
const MOST_LISTED: usize = 20;

struct Row<'a>(&'a [IntVar], i128, Relation);

impl Display for Row<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_sum(f, self.0, self.1, self.2)
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Model {
    /// Propagators and clauses need not keep the mark by which a name is found.
    fn marked(&self, view: IntVar) -> IntVar {
        IntVar { owner: self.domains().var(view.index()).owner, ..view }
    }

    pub(super) fn marked_lit(&self, lit: Lit) -> Lit {
        lit.owned_by(self.domains().var_of(lit).owner)
    }

    fn variable_lines(&self) -> impl Iterator<Item = String> {
        (1..self.domains().var_count()).map(|var| self.domains().var(var)).map(|var| {
            let (mut runs, mut from) = (Vec::new(), self.domains().lb(var));
            self.domains()
                .for_each_gap(var, |first, last| runs.push((std::mem::replace(&mut from, last + 1), first - 1)));
            runs.push((from, self.domains().ub(var)));
            let run =
                |(first, last): (i64, i64)| if first == last { first.to_string() } else { format!("{first}..={last}") };
            format!("{var} in {}", joined(runs.into_iter().filter(|run| run.0 <= run.1).map(run), ", "))
        })
    }

    /// By its description, if that is one statement with a plain form, and else by its type.
    pub(super) fn propagator_line(&self, propagator: &(dyn Propagator + 'static)) -> String {
        let marked = |views: &[IntVar]| views.iter().map(|&view| self.marked(view)).collect::<Vec<_>>();
        let (list, mut lines) = (|views: &[IntVar]| joined(marked(views), ", "), Vec::new());
        let summary = propagator.certainties(self.domains(), |statement| {
            lines.push(match statement {
                Statement::Linear { terms, constant, relation } => {
                    Some(Row(&marked(terms), constant, relation).to_string())
                }
                Statement::Spaced { vars, distance: 1 } => Some(format!("all_different({})", list(vars))),
                Statement::Separated { xs: &[x], ys: &[y], distance: 1 } => {
                    Some(format!("{} != {}", self.marked(x), self.marked(y)))
                }
                Statement::Maximum { result, vars } => Some(format!("{} == max({})", self.marked(result), list(vars))),
                _ => None,
            });
        });
        let plain = lines.pop().flatten().filter(|_| summary.is_exact && lines.is_empty());
        plain.unwrap_or_else(|| format!("{}({})", short_type_name(propagator), list(&propagator.scope())))
    }

    fn constraint_lines(&self) -> impl Iterator<Item = String> {
        let label = |switch: Lit| {
            let named = self.flat.selectors.binary_search_by_key(&switch, |selector| selector.0).ok()?;
            Some(if self.flat.scopes.contains(&switch) {
                String::new()
            } else {
                format!("{}: ", self.flat.selectors[named].1)
            })
        };
        let clauses = self.flat.clauses().map(move |lits| {
            let others = lits.iter().filter(|&&lit| label(!lit).is_none()).map(|&lit| self.marked_lit(lit));
            lits.iter().filter_map(|&lit| label(!lit)).collect::<String>() + &joined(others, " | ")
        });
        clauses.chain(self.flat.propagators().map(move |(propagator, guard)| {
            let condition =
                || if guard == Lit::TRUE { String::new() } else { format!("{} -> ", self.marked_lit(guard)) };
            label(guard).unwrap_or_else(condition) + &self.propagator_line(&**propagator)
        }))
    }

    fn objective_lines(&self) -> impl Iterator<Item = String> {
        let objectives = self.objective.iter().chain(&self.later_objectives);
        objectives
            .map(|own| if own.maximize { format!("maximize {}", -own.var) } else { format!("minimize {}", own.var) })
    }
}

/// A line for each variable, constraint and objective as the engine has them, in the [names](Model::name) of the variables.
impl Display for Model {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let contradiction = self.flat.infeasible.then(|| "false".to_owned());
        let mut lines =
            self.variable_lines().chain(contradiction).chain(self.constraint_lines()).chain(self.objective_lines());
        lines.try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// The counts, and the first lines of `Display`. The alternate form `{:#?}` has all lines.
impl fmt::Debug for Model {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (flat, most) = (&self.flat, if f.alternate() { usize::MAX } else { MOST_LISTED });
        f.debug_struct("Model")
            .field("variables", &(flat.domains.var_count() - 1))
            .field("clauses", &flat.clauses().count())
            .field("propagators", &flat.propagators().count())
            .field("domains", &self.variable_lines().take(most).collect::<Vec<_>>())
            .field("constraints", &self.constraint_lines().take(most).collect::<Vec<_>>())
            .field("objectives", &self.objective_lines().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
