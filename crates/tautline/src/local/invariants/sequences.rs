//! Finds circuits and machines, and the times that follow from their orders.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ANY;
use super::facts::{Body, Fact, Kind};
use crate::clock::Clock;
use crate::domain::{Domains, IntVar, Lit};
use crate::graph::{Adjacency, clique_cover};

/// A sequence has a table entry for each pair of its members.
const LONGEST: usize = 2000;

/// `from + Σ length + gap ≤ to`, on variables of the model.
pub(super) struct Difference {
    pub fact: usize,
    pub from: usize,
    pub length: Vec<IntVar>,
    pub gap: i64,
    pub to: usize,
    /// It holds only where, in this sequence, the first of these members comes just before the second.
    pub link: Option<(usize, [usize; 2])>,
}

#[derive(Default)]
pub(super) struct Sequences {
    /// Their numbers come first.
    pub circuits: Vec<Vec<IntVar>>,
    /// The starts on each.
    pub machines: Vec<Vec<usize>>,
    /// The variables that are as early as the differences allow.
    pub times: Vec<usize>,
    pub differences: Vec<Difference>,
    /// The Booleans that the order of a machine replaces.
    pub orders: Vec<usize>,
}

impl Sequences {
    /// Marks the facts that the sequences keep. Variables that `is_searched` stay free.
    pub fn find(
        facts: &mut [Fact],
        domains: &Domains,
        objective: Option<IntVar>,
        is_searched: &[bool],
        clock: &mut Clock,
    ) -> Option<Self> {
        let mut this = Self::default();
        let members = this.find_circuits(facts, domains, is_searched);
        let mut locks = vec![0_u32; 2 * domains.var_count()];
        facts.iter().for_each(|fact| fact.locks(|slot| locks[slot as usize] += 1));
        objective.iter().for_each(|objective| locks[objective.slot as usize ^ 1] += 1);
        clock.spend(8 * facts.len() as u64).ok()?;

        let (mut differences, mut by_order) = (Vec::new(), FxHashMap::<usize, Vec<(Lit, Difference)>>::default());
        for (difference, condition) in
            facts.iter().enumerate().filter_map(|(place, fact)| as_difference(place, fact, domains))
        {
            let link = members.get(&condition.var()).and_then(|&(circuit, member)| {
                let next = this.circuits[circuit][member].image(only_value(condition, domains)?);
                Some((circuit, [member, usize::try_from(next).ok()?]))
            });
            if condition == Lit::TRUE || link.is_some() {
                differences.push(Difference { link, ..difference });
            } else if locks[2 * condition.var()..][..2] == [1, 1] && !is_searched[condition.var()] {
                by_order.entry(condition.var()).or_default().push((condition, difference));
            }
        }
        let is_pair = |both: &[(Lit, Difference)]| matches!(both, [(yes, a), (no, b)] if *yes == !*no && (a.from, a.to) == (b.to, b.from) && a.from != 0);
        let mut pairs: Vec<_> = by_order.into_iter().filter(|(_, both)| is_pair(both)).collect();
        pairs.sort_unstable_by_key(|pair| pair.0);
        let (orders, ordered): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let mut ordered: Vec<Difference> = ordered.into_iter().flatten().map(|(_, difference)| difference).collect();
        let machines = machines(&mut ordered, this.circuits.len(), domains.var_count(), clock).unwrap_or_default();
        let is_machine = |starts: &[IntVar]| {
            machines.iter().any(|tasks| starts.iter().all(|start| tasks.binary_search(&start.index()).is_ok()))
        };
        let is_redundant =
            |&place: &usize| matches!(&facts[place].body, Body::Judged(_, Kind::Machine(starts)) if is_machine(starts));
        let redundant: Vec<usize> = (0..facts.len()).filter(is_redundant).collect();

        // A time may be raised by nothing but these differences.
        differences.iter().for_each(|difference| locks[2 * difference.to] -= 1);
        let mut locks_of_machines = locks.clone();
        ordered.iter().for_each(|difference| locks_of_machines[2 * difference.to] -= 1);
        redundant.iter().for_each(|&place| facts[place].locks(|slot| locks_of_machines[slot as usize] -= 1));
        let lengths: FxHashSet<usize> = differences
            .iter()
            .chain(&ordered)
            .flat_map(|difference| &difference.length)
            .map(|var| var.index())
            .collect();
        let is_time = |var: usize, locks: &[u32]| {
            let is_wide = domains.size(domains.var(var)) > 2 && !domains.has_holes(domains.var(var));
            is_wide
                && locks[2 * var] == 0
                && !is_searched[var]
                && !members.contains_key(&var)
                && !lengths.contains(&var)
        };
        if !machines.is_empty() && machines.iter().flatten().all(|&var| is_time(var, &locks_of_machines)) {
            (this.machines, this.orders, locks) = (machines, orders, locks_of_machines);
            differences.extend(ordered);
            redundant.iter().for_each(|&place| facts[place].body = Body::Kept);
        }
        differences.retain(|difference| is_time(difference.to, &locks));
        if differences.iter().any(|difference| difference.link.is_some()) {
            let ends = differences.iter().flat_map(|difference| [difference.from, difference.to]);
            this.times = ends.filter(|&var| is_time(var, &locks)).collect();
            this.times.sort_unstable();
            this.times.dedup();
            differences.iter().for_each(|difference| facts[difference.fact].body = Body::Kept);
            this.differences = differences;
        }
        Some(this)
    }

    /// Returns the circuit and the member whose successor each variable is.
    fn find_circuits(
        &mut self,
        facts: &mut [Fact],
        domains: &Domains,
        is_searched: &[bool],
    ) -> FxHashMap<usize, (usize, usize)> {
        let mut members = FxHashMap::default();
        for fact in facts.iter_mut().filter(|fact| fact.conditions.is_empty()) {
            let Body::Judged(_, Kind::Circuit(successors)) = &fact.body else { continue };
            let open = || successors.iter().enumerate().filter(|(_, next)| !domains.is_fixed(**next));
            let is_free =
                |next: &IntVar| next.scale == 1 && !is_searched[next.index()] && !members.contains_key(&next.index());
            let own: FxHashMap<_, _> = open()
                .filter(|(_, next)| is_free(next))
                .map(|(member, next)| (next.index(), (self.circuits.len(), member)))
                .collect();
            if own.len() == open().count() && (4..=LONGEST).contains(&successors.len()) {
                members.extend(own);
                self.circuits.push(successors.clone());
                fact.body = Body::Kept;
            }
        }
        for fact in facts.iter_mut() {
            if matches!(&fact.body, Body::Distinct { vars, .. } if self.circuits.contains(vars)) {
                fact.body = Body::Kept;
            }
        }
        members
    }
}

/// The one value of its variable at which a literal holds.
pub(super) fn only_value(lit: Lit, domains: &Domains) -> Option<i64> {
    let var = domains.var(lit.var());
    match (lit.is_bound(), lit.is_negative(), domains.lb(var), domains.ub(var)) {
        (false, false, ..) => Some(lit.value),
        (false, true, low, high) => (domains.size(var) == 2).then_some(if lit.value == low { high } else { low }),
        (true, false, _, high) => (domains.next_value(var, lit.value) == Some(high)).then_some(high),
        (true, true, low, _) => (domains.previous_value(var, -lit.value) == Some(low)).then_some(low),
    }
}

/// With its condition.
fn as_difference(place: usize, fact: &Fact, domains: &Domains) -> Option<(Difference, Lit)> {
    let difference = |from, length, gap, to| Difference { fact: place, from, length, gap, to, link: None };
    match &fact.body {
        Body::Clause(lits) => {
            let &[a, b] = &lits[..] else { return None };
            let is_low = |lit: Lit| lit.is_bound() && !lit.is_negative();
            let (bound, other) = [(a, b), (b, a)]
                .into_iter()
                .find(|&(bound, other)| is_low(bound) && only_value(!other, domains).is_some())?;
            Some((difference(0, Vec::new(), bound.value, bound.var()), !other))
        }
        Body::Row(terms, range) if fact.conditions.len() <= 1 && (range[0] == ANY[0]) != (range[1] == ANY[1]) => {
            let (sign, gap) = if range[0] == ANY[0] { (1, -range[1]) } else { (-1, range[0]) };
            let (mut earlier, later): (Vec<_>, Vec<_>) =
                terms.iter().map(|&term| term * sign).partition(|term| term.coefficient() > 0);
            let to = Some(*later.first()?).filter(|to| later.len() == 1 && to.scale == 1)?;
            let widest =
                (0..earlier.len()).filter(|&at| earlier[at].scale == 1).max_by_key(|&at| domains.size(earlier[at]))?;
            let from = earlier.remove(widest);
            Some((
                difference(from.index(), earlier, gap, to.index()),
                fact.conditions.first().copied().unwrap_or(Lit::TRUE),
            ))
        }
        _ => None,
    }
}

/// Splits the ordered pairs into machines, numbered from `first`, and links each difference. `None` if a pair is on two.
fn machines(ordered: &mut [Difference], first: usize, vars: usize, clock: &mut Clock) -> Option<Vec<Vec<usize>>> {
    let mut places: FxHashMap<_, _> =
        ordered.iter().enumerate().map(|(place, own)| ([own.from, own.to], place)).collect();
    if places.len() < ordered.len() || ordered.is_empty() {
        return None;
    }
    let edges = ordered.iter().filter(|own| own.from < own.to).map(|own| [own.from as u32, own.to as u32]);
    let mut machines: Vec<Vec<usize>> = Vec::new();
    clique_cover(&Adjacency::undirected(vars, edges), |clique, ticks| {
        machines.extend((clique.len() > 2).then(|| clique.iter().map(|&var| var as usize).collect()));
        clock.spend(ticks).is_ok()
    });
    for number in 0.. {
        if number == machines.len() {
            let Some(left) = ordered.iter().find(|own| own.link.is_none()) else { break };
            machines.push(vec![left.from, left.to]);
            clock.spend(ordered.len() as u64 / 4).ok()?;
        }
        let tasks = &mut machines[number];
        tasks.sort_unstable();
        for (a, b) in (0..tasks.len()).flat_map(|a| (0..tasks.len()).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            ordered[places.remove(&[tasks[a], tasks[b]])?].link = Some((first + number, [a, b]));
        }
    }
    Some(machines)
}
