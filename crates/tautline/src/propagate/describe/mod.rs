//! What a constraint says about itself, in terms that presolve, relaxations and local search understand.

pub mod allocation;
mod digraph;
mod price;
mod sourcing;
mod statement;
mod terms;

use std::ops::Deref;

pub use digraph::Digraph;
pub(crate) use price::Price;
use smallvec::SmallVec;
pub(crate) use sourcing::{NO_RATE, Span};
pub use sourcing::{Sourcing, Supplier};
pub(crate) use statement::Statement;
pub(crate) use terms::{Term, Terms};

use super::Propagator;
use crate::domain::{Domains, IntVar, Lit, MAX_VALUE, Relation};
use crate::error::Fault;

/// What [`Propagator::describe`] writes to: statements that follow from the constraint. It reads as the [`Domains`] within
/// which they must hold.
///
/// The engine trusts them as it trusts [`propagate`](Propagator::propagate), and the oracle checks them. They speak only
/// of variables of the scope.
///
/// ```
/// use tautline::prelude::*;
/// use tautline::{Assignment, Description, Propagator};
///
/// /// The second day is later than the first, and the same day of the week.
/// #[derive(Clone)]
/// struct SameWeekday(IntVar, IntVar);
///
/// impl Propagator for SameWeekday {
///     fn scope(&self) -> Vec<IntVar> {
///         vec![self.0, self.1]
///     }
///
///     fn holds(&self, values: &Assignment) -> bool {
///         let days = values.value(self.1) - values.value(self.0);
///         days > 0 && days % 7 == 0
///     }
///
///     fn describe(&self, description: &mut Description) {
///         description.difference(self.0, 7, self.1);
///     }
/// }
///
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(0..=1_000_000_000), model.int_var(0..=1_000_000_000));
/// model.add(SameWeekday(x, y));
/// model.add(y.le(x + 5));
/// assert_eq!(model.solve(Limits::none())?.status(), Status::Infeasible);
/// # Ok::<(), tautline::Error>(())
/// ```
pub struct Description<'a> {
    domains: &'a Domains,
    listener: &'a mut dyn FnMut(Statement, Lit),
    /// What the statements in hand depend on.
    condition: Option<Lit>,
    summary: Summary,
    claims_exactness: bool,
    /// A statement was left out, so the rest are not the whole meaning.
    is_partial: bool,
}

/// What is known of a description once it is written.
#[derive(Default)]
pub(crate) struct Summary {
    /// The statements together say all that the constraint does.
    pub is_exact: bool,
    /// The constraint is of the catalogue, so no brancher can ask for it.
    pub is_built_in: bool,
    /// It is of the catalogue, and yet its statements and those of its fellow propagators leave something out.
    pub means_more: bool,
    /// What is wrong with the first statement that was refused.
    pub fault: Option<Fault>,
}

type Views = SmallVec<[IntVar; 8]>;

fn views(items: impl IntoIterator<Item = impl Into<IntVar>>) -> Views {
    items.into_iter().map(Into::into).collect()
}

impl Description<'_> {
    /// The sum of the views is at most `limit`.
    pub fn sum_at_most(&mut self, terms: impl IntoIterator<Item = impl Into<IntVar>>, limit: i64) {
        self.linear(&views(terms), limit, Relation::AtMost);
    }

    /// The sum of the views is `total`.
    pub fn sum_equals(&mut self, terms: impl IntoIterator<Item = impl Into<IntVar>>, total: i64) {
        self.linear(&views(terms), total, Relation::Equal);
    }

    /// `x + gap ≤ y`.
    pub fn difference(&mut self, x: IntVar, gap: i64, y: IntVar) {
        self.checked(&[x, y], Statement::Linear { terms: &[x, -y], constant: gap.into(), relation: Relation::AtMost });
    }

    /// At least one of the literals holds.
    pub fn any_of(&mut self, lits: impl IntoIterator<Item = impl Into<Lit>>) {
        self.on_literals(lits, |lits| Statement::Clause(lits));
    }

    /// At most one of the literals holds.
    pub fn at_most_one(&mut self, lits: impl IntoIterator<Item = impl Into<Lit>>) {
        self.on_literals(lits, |lits| Statement::AtMostOne(lits));
    }

    /// Any two of `vars` are at least `distance` apart. With 1 they are all different.
    pub fn spaced(&mut self, vars: impl IntoIterator<Item = impl Into<IntVar>>, distance: i64) {
        let vars = views(vars);
        self.checked(&vars, Statement::Spaced { vars: &vars, distance: distance.clamp(0, 2 * MAX_VALUE + 1) });
    }

    /// Each of `xs` is at least `distance` from each of `ys`.
    pub fn separated(
        &mut self,
        xs: impl IntoIterator<Item = impl Into<IntVar>>,
        ys: impl IntoIterator<Item = impl Into<IntVar>>,
        distance: i64,
    ) {
        let (xs, ys, distance) = (views(xs), views(ys), distance.clamp(0, 2 * MAX_VALUE + 1));
        self.checked(&[&xs[..], &ys].concat(), Statement::Separated { xs: &xs, ys: &ys, distance });
    }

    /// `result` is the greatest of `vars`.
    pub fn maximum(&mut self, result: IntVar, vars: impl IntoIterator<Item = impl Into<IntVar>>) {
        let vars = views(vars);
        if vars.is_empty() {
            return self.refuse(Fault::Invalid("a description has the maximum of no values".to_owned()));
        }
        self.checked(&[&vars[..], &[result]].concat(), Statement::Maximum { result, vars: &vars });
    }

    /// The other variables of the scope leave `result` at most one value.
    pub fn defines(&mut self, result: IntVar) {
        self.checked(&[result], Statement::Defines(result));
    }

    /// The tasks, each a start, a duration and a demand, keep to the capacity as in [`cumulative`](crate::cumulative).
    pub fn resource(&mut self, tasks: impl IntoIterator<Item = [IntVar; 3]>, capacity: IntVar) {
        let tasks: Vec<_> = tasks.into_iter().collect();
        self.checked(&[tasks.as_flattened(), &[capacity]].concat(), Statement::Resource { tasks: &tasks, capacity });
    }

    /// The graph is [`acyclic`](crate::acyclic).
    pub fn acyclic(&mut self, graph: &Digraph) {
        match graph.stray_end() {
            Some(end) => self.refuse(Fault::Invalid(format!("a description has an arc to the unknown node {end}"))),
            None => self.checked(&views(graph.items()), Statement::Acyclic(graph)),
        }
    }

    /// What `state` describes holds where `condition` does. Conditions do not nest: what has two is left out.
    pub fn only_if(&mut self, condition: impl Into<Lit>, state: impl FnOnce(&mut Self)) {
        let condition = condition.into();
        match self.domains.check_lit(condition) {
            Err(fault) => self.refuse(fault),
            Ok(()) if self.condition.is_some() => self.is_partial = true,
            Ok(()) => {
                self.condition = Some(condition);
                state(self);
                self.condition = None;
            }
        }
    }

    /// The statements together are the constraint's whole meaning. Presolve may then reason as if they stood in its place.
    pub fn is_all(&mut self) {
        self.claims_exactness = true;
    }

    /// A statement of the catalogue, whose variables are known to be sound.
    pub(crate) fn implies(&mut self, statement: Statement) {
        self.summary.is_built_in = true;
        (self.listener)(statement, self.condition.unwrap_or(Lit::TRUE));
    }

    /// As [`implies`](Self::implies), for a constraint that means no more.
    pub(crate) fn means(&mut self, statement: Statement) {
        self.implies(statement);
        self.is_all();
    }

    /// See [`Summary::means_more`].
    pub(crate) fn means_more(&mut self) {
        self.summary.means_more = true;
    }

    fn linear(&mut self, terms: &[IntVar], limit: i64, relation: Relation) {
        self.checked(terms, Statement::Linear { terms, constant: -i128::from(limit), relation });
    }

    fn on_literals(&mut self, lits: impl IntoIterator<Item = impl Into<Lit>>, statement: fn(&[Lit]) -> Statement) {
        let lits: Vec<Lit> = lits.into_iter().map(Into::into).collect();
        match lits.iter().try_for_each(|&lit| self.domains.check_lit(lit)) {
            Ok(()) => self.checked(&[], statement(&lits)),
            Err(fault) => self.refuse(fault),
        }
    }

    fn checked(&mut self, vars: &[IntVar], statement: Statement) {
        match vars.iter().try_for_each(|&var| self.domains.check_view(var)) {
            Ok(()) => (self.listener)(statement, self.condition.unwrap_or(Lit::TRUE)),
            Err(fault) => self.refuse(fault),
        }
    }

    fn refuse(&mut self, fault: Fault) {
        self.is_partial = true;
        self.summary.fault.get_or_insert(fault);
    }
}

impl Deref for Description<'_> {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl dyn Propagator {
    /// Hands each statement of the description to `listener`, with the literal under which it holds.
    pub(crate) fn statements(&self, domains: &Domains, mut listener: impl FnMut(Statement, Lit)) -> Summary {
        let mut description = Description {
            domains,
            listener: &mut listener,
            condition: None,
            summary: Summary::default(),
            claims_exactness: false,
            is_partial: false,
        };
        self.describe(&mut description);
        Summary { is_exact: description.claims_exactness && !description.is_partial, ..description.summary }
    }

    /// As [`statements`](Self::statements), for those that hold within `domains` without a condition.
    pub(crate) fn certainties(&self, domains: &Domains, mut listener: impl FnMut(Statement)) -> Summary {
        let mut is_whole = true;
        let summary = self.statements(domains, |statement, condition| match domains.is_true(condition) {
            true => listener(statement),
            false => is_whole = false,
        });
        Summary { is_exact: summary.is_exact && is_whole, ..summary }
    }
}
