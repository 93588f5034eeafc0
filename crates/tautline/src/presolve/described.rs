//! Taking in what a propagator says about itself.

use super::posted::{Global, Posted, Row};
use super::state::State;
use crate::constraints::{Constraint, Expr, acyclic, cumulative, max, separated, spaced, sum};
use crate::domain::{Lit, Sum};
use crate::propagate::{Propagator, Statement};

/// An at-most-one of up to this many literals is taken in as clauses.
const MOST_PAIRED: usize = 32;

impl State<'_> {
    /// Whether no brancher can ask for this propagator.
    pub fn may_remove(&self, global: &Global) -> bool {
        !self.has_branchers || global.propagator.statements(&self.domains, |_, _| {}).is_built_in
    }

    /// Adds the rows and clauses that a constraint describes, and says whether they take its place.
    ///
    /// The catalogue propagates all that it describes. A constraint of the user's may not, so if there is a list for the
    /// `implied`, its rows and clauses are added anyway and its other statements go on that list, each with its guard.
    pub fn add_described(
        &mut self,
        propagator: &dyn Propagator,
        guard: Lit,
        implied: Option<&mut Vec<(Constraint, Lit)>>,
    ) -> bool {
        let Self { domains, constraints, .. } = self;
        let (before, mut is_whole) = (constraints.len(), true);
        let summary = propagator.statements(domains, |statement, condition| {
            let condition = condition.owned_by(0);
            let unless = |lits: &[Lit]| lits.iter().map(|lit| lit.owned_by(0)).chain([!guard, !condition]).collect();
            match statement {
                Statement::Linear { terms, constant, relation } if guard == Lit::TRUE || condition == Lit::TRUE => {
                    let guard = if guard == Lit::TRUE { condition } else { guard };
                    match Sum::merged(&mut terms.to_vec(), constant, |var| domains.value(var)) {
                        Ok(sum) if sum.range(domains).is_ok() => {
                            constraints.push(Posted::Row(Row { sum, relation, guard }))
                        }
                        _ => is_whole = false,
                    }
                }
                Statement::Clause(lits) => constraints.push(Posted::Clause(unless(lits))),
                Statement::AtMostOne(lits) if lits.len() <= MOST_PAIRED => {
                    let pairs = (0..lits.len()).flat_map(|a| (0..a).map(move |b| [!lits[a], !lits[b]]));
                    constraints.extend(pairs.map(|pair| Posted::Clause(unless(&pair))));
                }
                Statement::Defines(_) => {}
                _ => is_whole = false,
            }
        });
        let replaces = summary.is_exact && is_whole && (summary.is_built_in || !self.has_branchers);
        match implied.filter(|_| !summary.is_built_in) {
            Some(implied) => {
                let count = implied.len();
                propagator.statements(&self.domains, |statement, condition| {
                    let is_paired = matches!(statement, Statement::AtMostOne(lits) if lits.len() <= MOST_PAIRED);
                    let constraint = from_catalogue(statement).filter(|_| !is_paired);
                    implied.extend(constraint.map(|constraint| (constraint.only_if(condition), guard)));
                });
                self.reductions.described_constraints +=
                    (self.constraints.len() - before + implied.len() - count) as u64;
            }
            None if !replaces => self.constraints.truncate(before),
            None => {}
        }
        replaces
    }
}

/// The constraint of the catalogue that propagates a statement which is neither a row nor a clause.
fn from_catalogue(statement: Statement) -> Option<Constraint> {
    Some(match statement {
        Statement::AtMostOne(lits) => sum(lits.iter().map(Expr::from)).le(1),
        Statement::Separated { xs, ys, distance } => separated(xs, ys, distance),
        Statement::Spaced { vars, distance } => spaced(vars, distance),
        Statement::Maximum { result, vars } => max(vars).eq(result),
        Statement::Acyclic(graph) => acyclic(graph),
        Statement::Resource { tasks, capacity } => {
            let [starts, durations, demands] = [0, 1, 2].map(|part| tasks.iter().map(move |task| task[part]));
            cumulative(starts, durations, demands, capacity)
        }
        _ => return None,
    })
}
