//! Reads the distance rules out of a model.

use rustc_hash::FxHashMap;

use super::network::{DistanceNetwork, Gap, LARGEST_TABLE, Rule};
use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, MAX_VALUE, Relation};
use crate::presolve::Distances;
use crate::propagate::{Statement, Terms};

/// A rule takes some 50 bytes.
const MOST_RULES: usize = 4_000_000;

pub(crate) struct Extract {
    /// Numbered as the network numbers them.
    pub vars: Vec<IntVar>,
    pub network: DistanceNetwork,
    /// Pairs whose rule is only the distance of an `x + d ≤ y`. Most such pairs can exchange their values.
    pub orders: Vec<[u32; 2]>,
    /// The old value of each variable, and how many of them may change.
    pub changes: Option<(Vec<Option<i64>>, usize)>,
}

/// `None` if the network would be too large, or the clock is up.
///
/// With `only`, those are the variables, and rules on others are left out. Otherwise they are all that have a rule. If it
/// `forbids_costs`, pairs must keep the distance from which they pay nothing.
pub(crate) fn extract(flat: &Flat, only: Option<&[IntVar]>, forbids_costs: bool, clock: &mut Clock) -> Option<Extract> {
    let mut reader = Reader { vars: Vec::new(), numbers: FxHashMap::default(), rules: Vec::new(), closed: false };
    reader.number(only.unwrap_or_default());
    reader.closed = only.is_some();
    let (mut distances, mut orders, mut changes) = (Distances::default(), Vec::new(), None);
    for (propagator, _) in flat.propagators().filter(|&(_, guard)| flat.is_enforced(guard)) {
        let (before, mut fits) = (reader.rules.len(), true);
        propagator.certainties(&flat.domains, |statement| {
            let order =
                reader.closed.then(|| order(statement)).flatten().map(|(vars, gap)| (reader.number(&vars), gap));
            if let Some((&[x, y], gap)) = order.as_ref().map(|(ends, gap)| (&ends[..], *gap)) {
                orders.push([x, y]);
                fits &= reader.add(&[x], &[y], Gap::AtLeast(gap)).is_some();
            }
            if let Statement::Changes { old, most } = statement {
                changes.get_or_insert_with(|| (reader.number_all(old), most));
            }
            if let (Statement::Costs { terms, .. }, true) = (statement, forbids_costs) {
                fits &= reader.add_free_distances(terms).is_some();
            }
            fits &= distances.read(statement, |xs, ys, gap| reader.add_groups(xs, ys, gap)) != Some(None);
        });
        clock.spend(8 + 2 * (reader.rules.len() - before) as u64).ok().filter(|()| fits)?;
    }
    let network = DistanceNetwork::new(&values(&flat.domains, &reader.vars, clock)?, reader.rules, clock)?;
    let changes = changes.map(|(old, most)| (reader.vars.iter().map(|var| old.get(var).copied()).collect(), most));
    Some(Extract { vars: reader.vars, network, orders, changes })
}

/// The earlier and the later variable of a difference with a positive gap.
pub(crate) fn order(statement: Statement) -> Option<([IntVar; 2], i64)> {
    weak_order(statement).filter(|&(_, gap)| gap > 0)
}

/// As [`order`], with any gap.
pub(crate) fn weak_order(statement: Statement) -> Option<([IntVar; 2], i64)> {
    let Statement::Linear { terms: &[a, b], constant, relation: Relation::AtMost } = statement else { return None };
    let (earlier, later) = if a.coefficient() > 0 { (a, -b) } else { (b, -a) };
    Some(([earlier, later], i64::try_from(constant).ok()?))
}

fn values(domains: &Domains, vars: &[IntVar], clock: &mut Clock) -> Option<Vec<Vec<i64>>> {
    let total = vars.iter().map(|&var| domains.size(var)).fold(0, u64::saturating_add);
    if total > LARGEST_TABLE as u64 {
        return None;
    }
    let listed = |&var: &IntVar| {
        // A longer list would be refused whole, so it need not be made.
        let size = Some(domains.size(var)).filter(|&size| size < u16::MAX.into())?;
        clock.spend(4 + size / 4).ok().map(|()| domains.values(var).collect())
    };
    vars.iter().map(listed).collect()
}

struct Reader {
    vars: Vec<IntVar>,
    numbers: FxHashMap<IntVar, u32>,
    rules: Vec<Rule>,
    /// Whether variables without a number stay without one.
    closed: bool,
}

impl Reader {
    fn number(&mut self, vars: &[IntVar]) -> Vec<u32> {
        let number = |&var: &IntVar| match self.numbers.get(&var) {
            None if !self.closed => {
                self.numbers.insert(var, self.vars.len() as u32);
                self.vars.push(var);
                Some(self.vars.len() as u32 - 1)
            }
            known => known.copied(),
        };
        vars.iter().filter_map(number).collect()
    }

    /// A variable without rules needs a number too, since it may have to change.
    fn number_all(&mut self, old: &[(IntVar, i64)]) -> FxHashMap<IntVar, i64> {
        self.number(&old.iter().map(|old| old.0).collect::<Vec<_>>());
        old.iter().copied().collect()
    }

    fn add_free_distances(&mut self, terms: &Terms) -> Option<()> {
        let members = |group: usize| terms.groups[group].iter().map(|&var| terms.vars[var]).collect::<Vec<_>>();
        terms.terms.iter().try_for_each(|term| {
            let free = i64::try_from(term.price.free_beyond()?).ok().filter(|&reach| reach <= MAX_VALUE)? + 1;
            self.add_groups(&members(term.left), Some(&members(term.right)), Gap::AtLeast(free))
        })
    }

    fn add_groups(&mut self, xs: &[IntVar], ys: Option<&[IntVar]>, gap: Gap) -> Option<()> {
        match (self.number(xs), ys.map(|ys| self.number(ys))) {
            (xs, Some(ys)) => self.add(&xs, &ys, gap),
            (xs, None) => (1..xs.len()).try_for_each(|last| self.add(&xs[..last], &xs[last..=last], gap)),
        }
    }

    fn add(&mut self, xs: &[u32], ys: &[u32], gap: Gap) -> Option<()> {
        let pairs = xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])).filter(|[x, y]| x != y);
        let fits = self.rules.len() + xs.len() * ys.len() <= MOST_RULES;
        fits.then(|| self.rules.extend(pairs.map(|ends| Rule { ends, gap })))
    }
}
