//! Clusters that see only the difference of their two variables. One table then serves them whatever the domains.

use smallvec::{SmallVec, smallvec};

use super::clusters::Cluster;
use crate::domain::{IntVar, Lit};
use crate::presolve::posted::Posted;
use crate::presolve::state::State;
use crate::propagate::Statement;

/// Stands for no bound.
const FAR: i64 = 1 << 40;
/// The widest difference for which a table is made whatever the domains.
const WIDEST: u64 = 1 << 13;

/// A cluster without the bounds that only follow from the domains of its given variables.
pub(super) struct Loosened {
    /// No difference is larger. It is a power of two, so that many clusters share it.
    pub reach: i64,
    /// For each variable, its range in place of its domain.
    pub ranges: SmallVec<[Option<(i64, i64)>; 6]>,
}

/// Whether no constraint of the cluster notices if both its given variables move by one amount.
pub(super) fn depends_on_difference(state: &State, cluster: &Cluster) -> bool {
    let is_given = |var: usize| cluster.vars[..cluster.given].contains(&(var as u32));
    let shift = |view: IntVar| if is_given(view.index()) { i128::from(view.coefficient()) } else { 0 };
    let is_blind = |posted: &Posted| match posted {
        _ if !posted.vars().any(is_given) => true,
        _ if is_given(posted.guard().var()) => false,
        Posted::Row(row) => row.sum.terms.iter().map(|&term| shift(term)).sum::<i128>() == 0,
        Posted::Global(global) => {
            let moves_as_one = |statement: Statement| match statement {
                Statement::Separated { xs: &[x], ys: &[y], .. } | Statement::ExactDistance { x, y, .. } => {
                    (shift(x) == shift(y)).then_some(())
                }
                _ => None,
            };
            global.meaning(&state.domains, moves_as_one).is_some()
        }
        _ => false,
    };
    cluster.given == 2 && cluster.places.iter().all(|&place| is_blind(&state.constraints[place as usize]))
}

/// For a cluster that depends on the difference. `None` if it has a propagator that may count on the domains.
pub(super) fn loosen(state: &State, cluster: &Cluster) -> Option<Loosened> {
    let (domains, [x, y]) = (&state.domains, super::given(state, cluster));
    let widest = domains.ub(x).abs_diff(domains.lb(y)).max(domains.ub(y).abs_diff(domains.lb(x)));
    let constraints = || cluster.places.iter().map(|&place| &state.constraints[place as usize]);
    let is_total = |posted: &Posted| match posted {
        Posted::Global(global) => {
            let is_known = |statement: Statement| {
                matches!(
                    statement,
                    Statement::Separated { .. } | Statement::ExactDistance { .. } | Statement::Maximum { .. }
                )
            };
            global.meaning(domains, |statement| is_known(statement).then_some(())).is_some()
        }
        _ => true,
    };
    let is_near = |&var: &u32| {
        let var = domains.var(var as usize);
        -FAR < domains.lb(var) && domains.ub(var) < FAR
    };
    (widest <= WIDEST && cluster.vars.iter().all(is_near) && constraints().all(is_total)).then_some(())?;

    let mut ranges: SmallVec<[_; 6]> = smallvec![None; cluster.vars.len()];
    ranges[..2].fill(Some((-FAR, FAR)));
    // A variable is loosened only by a definition from those before it, so no two vouch for each other.
    let mut is_settled: SmallVec<[bool; 6]> = (0..cluster.vars.len()).map(|place| place < 2).collect();
    let place_of = |var: usize| cluster.vars.iter().position(|&own| own as usize == var);
    while let Some((place, (low, high))) = constraints().find_map(|posted| {
        let mut open = posted.vars().filter_map(place_of).filter(|&place| !is_settled[place]);
        let place = open.next().filter(|_| open.next().is_none())?;
        Some((place, implied_range(state, posted, cluster.vars[place] as usize)?))
    }) {
        let var = domains.var(cluster.vars[place] as usize);
        let range = (domains.lb(var), domains.ub(var));
        let loose =
            (if low >= range.0.into() { -FAR } else { range.0 }, if high <= range.1.into() { FAR } else { range.1 });
        (is_settled[place], ranges[place]) = (true, (!domains.has_holes(var)).then_some(loose));
    }
    Some(Loosened { reach: widest.next_power_of_two() as i64, ranges })
}

/// The values that a constraint can give to a variable, if it defines that.
fn implied_range(state: &State, posted: &Posted, var: usize) -> Option<(i128, i128)> {
    let domains = &state.domains;
    match posted {
        Posted::Row(row) if row.is_equation() => row.solved_for(var)?.range(domains).ok(),
        Posted::Global(global) if global.guard == Lit::TRUE => global.meaning(domains, |statement| match statement {
            Statement::Maximum { result, vars } if (result.index(), result.coefficient()) == (var, 1) => {
                let greatest =
                    |bound: &dyn Fn(IntVar) -> i64| vars.iter().map(|&x| i128::from(bound(x) - result.offset)).max();
                greatest(&|x| domains.lb(x))
                    .zip(greatest(&|x| domains.ub(x)))
                    .filter(|_| vars.iter().all(|x| x.index() != var))
            }
            _ => None,
        }),
        _ => None,
    }
}
