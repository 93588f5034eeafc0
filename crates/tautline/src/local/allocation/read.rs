//! Finds an allocation among a model's invariants: 0/1 inputs in rows of a fixed size, with goals that the objective pays for.
//!
//! What does not fit is left to the rest, so the allocation allows every solution of the model.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::clock::Clock;
use crate::domain::{Assignment, IntVar, Lit};
use crate::graph::DisjointSets;
use crate::local::invariants::{ANY, Formula, Invariants, Unary};
use crate::local::rest::{Rest, RestPlan};
use crate::propagate::allocation::{Allocation, Fate, Goal, Holder, Limit, Spots, ZoneTree};

/// The terms of all rows together, and the entries of a table by slot.
const MOST_TERMS: usize = 20_000_000;
const MOST_SCORE: i64 = 1 << 40;
const MOST_REVENUE: i64 = 1 << 46;
/// Smaller zones are mostly clauses, which seldom nest.
const SMALLEST_ZONE: usize = 3;

/// How a model writes the spots.
pub(crate) enum Variables {
    /// For each holder and slot, row by row, whether it has a spot there.
    Taken(Vec<IntVar>),
    /// For each holder, the slot of each spot.
    Slots(Arc<[Vec<IntVar>]>),
}

pub(crate) struct Reading {
    pub problem: Arc<Allocation>,
    pub fates: Vec<Fate>,
    pub variables: Variables,
    rest: Option<RestPlan>,
}

/// `low ≤ Σ factor · input ≤ high`, whose first factor is positive.
struct Row {
    node: usize,
    terms: Vec<(usize, i64)>,
    range: [i64; 2],
}

impl Row {
    fn new(invariants: &Invariants, node: usize, range: [i64; 2], budget: &mut usize) -> Option<Self> {
        let is_boolean = |node: usize| {
            matches!(invariants.nodes[node].formula, Formula::Input(Some(_))) && invariants.nodes[node].bounds == [0, 1]
        };
        let as_input = |(unary, factor): (Unary, i64)| {
            (matches!(unary, Unary::Value(_)) && is_boolean(unary.node())).then(|| (unary.node(), factor))
        };
        let mut terms: Vec<_> = invariants.expanded(node, budget)?.into_iter().map(as_input).collect::<Option<_>>()?;
        let [low, high] = invariants.nodes[node].bounds;
        let (sign, range) = (terms.first()?.1.signum(), [range[0].max(low - 1), range[1].min(high + 1)]);
        terms.iter_mut().for_each(|term| term.1 *= sign);
        Some(Self { node, terms, range: if sign > 0 { range } else { [-range[1], -range[0]] } })
    }

    fn of_literal(invariants: &Invariants, lit: Lit, budget: &mut usize) -> Option<Self> {
        let range = if lit.is_negative() { [i64::MIN, -lit.value] } else { [lit.value, i64::MAX] };
        Self::new(invariants, lit.var(), range, budget).filter(|row| lit.is_bound() && row.is_goal())
    }

    fn inputs(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    fn is_count(&self) -> bool {
        self.terms.iter().all(|term| term.1 == 1)
    }

    fn is_goal(&self) -> bool {
        let total =
            self.terms.iter().try_fold(0, |total, term| (1..=MOST_SCORE).contains(&term.1).then_some(total + term.1));
        total.is_some_and(|total| self.range[1] >= total && total <= MOST_SCORE)
    }

    /// The bounds of a count.
    fn limits(&self) -> [usize; 2] {
        self.range.map(|limit| limit.clamp(0, self.terms.len() as i64) as usize)
    }
}

/// Each price of the objective, with the rows that must hold for it. `None` unless those make up most of the objective.
fn priced_goals(invariants: &Invariants, budget: &mut usize) -> Option<Vec<(i64, Vec<Row>)>> {
    let (objective, mut goals, mut others) = (invariants.objective?, Vec::new(), 0);
    for (unary, factor) in invariants.expanded(objective.index(), budget)? {
        let gain = -factor * objective.coefficient().signum();
        let mut rows = |lit: Lit| match &invariants.nodes[lit.var()].formula {
            Formula::All(lits) if lit.is_negative() => {
                lits.iter().map(|&lit| Row::of_literal(invariants, lit, budget)).collect()
            }
            _ => Row::of_literal(invariants, lit, budget).map(|row| vec![row]),
        };
        let [low, high] = if let Unary::Value(node) = unary { invariants.nodes[node as usize].bounds } else { [0, 1] };
        match if let Unary::Truth(lit) = unary { rows(if gain > 0 { lit } else { !lit }) } else { None } {
            Some(rows) => goals.push((gain.abs(), rows)),
            None => others += i128::from(gain.abs()) * i128::from(high - low),
        }
    }
    let revenue: i128 = goals.iter().map(|goal| i128::from(goal.0)).sum();
    (revenue > 0 && revenue >= others / 8 && revenue <= MOST_REVENUE.into()).then_some(goals)
}

/// The holders and slots of the inputs, as they are found.
struct Layout<'a> {
    holder_of: Vec<Option<usize>>,
    slot_of: Vec<Option<usize>>,
    /// The row that fixes the size of each holder.
    holders: Vec<&'a Row>,
    capacity: Vec<usize>,
    is_kept: Vec<bool>,
}

impl<'a> Layout<'a> {
    /// `counts` come longest first.
    fn find_holders(&mut self, counts: &'a [Row], goals: &[(i64, Vec<Row>)]) {
        let exact = || counts.iter().filter(|row| row.range[0] == row.range[1]);
        let holds = |row: &Row, input: usize| row.terms.binary_search_by_key(&input, |term| term.0).is_ok();
        let around = |goal: &Row| {
            exact()
                .rev()
                .find(|row| row.terms.len() >= goal.terms.len() && goal.inputs().all(|input| holds(row, input)))
        };
        for row in goals.iter().filter_map(|goal| around(&goal.1[0])).chain(exact()) {
            if row.inputs().all(|input| self.holder_of[input].is_none()) {
                row.inputs().for_each(|input| self.holder_of[input] = Some(self.holders.len()));
                self.holders.push(row);
                self.is_kept[row.node] = true;
            }
        }
    }

    fn only_holder(&self, row: &Row) -> Option<usize> {
        self.holder_of[row.terms[0].0].filter(|&first| row.inputs().all(|input| self.holder_of[input] == Some(first)))
    }

    /// Returns the rows that keep holders apart within a slot.
    fn find_slots(&mut self, counts: &'a [Row]) -> Vec<&'a Row> {
        let mut rivals = Vec::new();
        for row in counts {
            let Some(mut holders) = row.inputs().map(|input| self.holder_of[input]).collect::<Option<Vec<_>>>() else {
                continue;
            };
            holders.sort_unstable();
            let ([least, most], slot) = (row.limits(), self.slot_of[row.terms[0].0]);
            if holders.chunk_by(|a, b| a == b).all(|same| same.len() == self.holders[same[0]].terms.len()) {
                self.is_kept[row.node] = true;
            } else if holders.windows(2).any(|pair| pair[0] == pair[1])
                || row.inputs().any(|input| self.slot_of[input] != slot)
            {
            } else if slot.is_none() {
                row.inputs().for_each(|input| self.slot_of[input] = Some(self.capacity.len()));
                self.capacity.push(most);
                self.is_kept[row.node] = least == 0;
            } else if [least, most] == [0, 1] {
                rivals.push(row);
            }
        }
        // Inputs that nothing limits share slots by their ranks, which keeps the tables small.
        let first = self.capacity.len();
        for row in &self.holders {
            let free: Vec<usize> = row.inputs().filter(|&input| self.slot_of[input].is_none()).collect();
            self.capacity.resize(self.capacity.len().max(first + free.len()), 0);
            for (slot, input) in (first..).zip(free) {
                (self.slot_of[input], self.capacity[slot]) = (Some(slot), self.capacity[slot] + 1);
            }
        }
        rivals
    }

    /// The sector of each holder: a set that is kept apart in every slot.
    fn find_sectors(&mut self, rivals: &[&Row]) -> Vec<Option<usize>> {
        let mut sets = DisjointSets::new(self.holders.len());
        let holder = |input: usize| self.holder_of[input].unwrap_or(0);
        rivals.iter().for_each(|row| row.inputs().for_each(|input| sets.unite(holder(input), holder(row.terms[0].0))));
        let mut unruled = FxHashMap::<_, usize>::default();
        for input in self.holders.iter().flat_map(|row| row.inputs()) {
            *unruled.entry((sets.find(holder(input)), self.slot_of[input])).or_default() += 1;
        }
        for row in rivals {
            let key = (sets.find(holder(row.terms[0].0)), self.slot_of[row.terms[0].0]);
            unruled.entry(key).and_modify(|count| *count = if *count == row.terms.len() { 0 } else { *count });
        }
        let mut is_sector = vec![false; self.holders.len()];
        rivals.iter().for_each(|row| is_sector[sets.find(holder(row.terms[0].0))] = true);
        for ((set, slot), count) in unruled {
            is_sector[set] &= count <= 1 || slot.is_some_and(|slot| self.capacity[slot] <= 1);
        }
        rivals.iter().for_each(|row| self.is_kept[row.node] = is_sector[sets.find(holder(row.terms[0].0))]);
        let numbers: Vec<usize> = (0..is_sector.len()).filter(|&set| is_sector[set]).collect();
        (0..is_sector.len()).map(|holder| numbers.binary_search(&sets.find(holder)).ok()).collect()
    }

    fn slots(&self, row: &Row) -> Vec<usize> {
        row.inputs().filter_map(|input| self.slot_of[input]).collect()
    }

    /// Of zones that cross, the smaller is left to the rest.
    fn tree(&mut self, holder: usize, mut zones: Vec<&Row>) -> ZoneTree {
        let mut is_open = vec![false; self.capacity.len()];
        self.slots(self.holders[holder]).into_iter().for_each(|slot| is_open[slot] = true);
        let mut slots: Vec<Vec<usize>> = zones.iter().map(|zone| self.slots(zone)).collect();
        loop {
            let limits = zones.iter().zip(&slots).map(|(zone, slots)| Limit {
                slots,
                min: zone.limits()[0],
                max: zone.limits()[1],
            });
            match ZoneTree::new(self.holders[holder].limits()[0], &limits.collect::<Vec<_>>(), &self.capacity) {
                Ok(mut tree) => {
                    tree.pin(|slot| (!is_open[slot]).then_some(false));
                    zones.iter().for_each(|zone| self.is_kept[zone.node] = true);
                    return tree;
                }
                Err(crossing) => _ = (zones.remove(crossing.lines[1]), slots.remove(crossing.lines[1])),
            }
        }
    }

    /// In the first group that has its scores, or has none yet for those slots.
    fn goal(&self, holder: usize, row: &Row, groups: &mut Vec<Vec<Option<i64>>>) -> Goal {
        let mut own = vec![None; self.capacity.len()];
        self.slots(self.holders[holder]).into_iter().for_each(|slot| own[slot] = Some(0));
        self.slots(row).into_iter().zip(&row.terms).for_each(|(slot, term)| own[slot] = Some(term.1));
        let agrees =
            |known: &Vec<Option<i64>>| known.iter().zip(&own).all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b));
        let group = groups.iter().position(agrees).unwrap_or(groups.len());
        groups.resize(groups.len().max(group + 1), own.clone());
        groups[group].iter_mut().zip(own).for_each(|(known, own)| *known = known.or(own));
        Goal { group, score: row.range[0].max(0) }
    }
}

impl Reading {
    pub fn stated(problem: Arc<Allocation>, spots: Arc<[Vec<IntVar>]>, fates: Vec<Fate>) -> Self {
        Self { problem, fates, variables: Variables::Slots(spots), rest: None }
    }

    /// `None` if the model is no allocation, or the clock is up.
    pub fn of(invariants: Arc<Invariants>, clock: &mut Clock) -> Option<Self> {
        let (nodes, mut budget) = (&invariants.nodes, MOST_TERMS);
        let goals = priced_goals(&invariants, &mut budget)?;
        let mut rows = Vec::new();
        for (node, own) in
            nodes.iter().enumerate().filter(|(_, own)| own.allowed != ANY && matches!(own.formula, Formula::Sum(_)))
        {
            let before = budget;
            rows.extend(Row::new(&invariants, node, own.allowed, &mut budget));
            clock.spend(10 + 10 * (before - budget) as u64).ok()?;
        }
        let (mut counts, duties): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(Row::is_count);
        counts.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        let (holder_of, slot_of) = (vec![None; nodes.len()], vec![None; nodes.len()]);
        let mut layout =
            Layout { holder_of, slot_of, holders: Vec::new(), capacity: Vec::new(), is_kept: vec![false; nodes.len()] };
        layout.find_holders(&counts, &goals);
        let rivals = layout.find_slots(&counts);
        let (sectors, slots) = (layout.find_sectors(&rivals), layout.capacity.len());
        (sectors.len() > 1 && sectors.len() * slots <= MOST_TERMS / 10).then_some(())?;

        let mut zones = vec![Vec::new(); sectors.len()];
        for row in counts.iter().filter(|row| !layout.is_kept[row.node] && row.terms.len() >= SMALLEST_ZONE) {
            layout.only_holder(row).into_iter().for_each(|holder| zones[holder].push(row));
        }
        let (mut holders, mut groups, mut fates) = (Vec::new(), Vec::new(), vec![Fate::Open; sectors.len()]);
        for (holder, zones) in zones.into_iter().enumerate() {
            clock.spend((slots * (4 + zones.len())) as u64).ok()?;
            let (size, tree) = (layout.holders[holder].limits()[0], layout.tree(holder, zones));
            holders.push(Holder { size, price: 0, sector: sectors[holder], goals: Vec::new(), tree });
        }
        let hard = duties.iter().filter(|row| row.is_goal()).map(|row| (0, std::slice::from_ref(row)));
        for (price, rows) in goals.iter().map(|(price, rows)| (*price, &rows[..])).chain(hard) {
            let is_own = |&holder: &usize| rows.iter().all(|row| layout.only_holder(row) == Some(holder));
            let is_free = |&holder: &usize| holders[holder].price == 0;
            let Some(holder) = layout.only_holder(&rows[0]).filter(is_own).filter(is_free) else { continue };
            holders[holder].goals.extend(rows.iter().map(|row| layout.goal(holder, row, &mut groups)));
            (holders[holder].price, fates[holder]) = (price, if price == 0 { Fate::Met } else { Fate::Open });
            layout.is_kept[rows[0].node] |= price == 0;
            clock.spend((slots * groups.len()) as u64).ok()?;
        }
        (2 * holders.iter().filter(|holder| holder.price > 0).count() > goals.len()).then_some(())?;

        let mut taken = vec![IntVar::constant(0); holders.len() * slots];
        for (input, own) in nodes.iter().enumerate() {
            if let (Some(holder), Some(slot), Formula::Input(Some(var))) =
                (layout.holder_of[input], layout.slot_of[input], &own.formula)
            {
                taken[holder * slots + slot] = *var;
            }
        }
        let scores =
            groups.into_iter().map(|group| group.into_iter().map(|score| score.unwrap_or(0)).collect()).collect();
        let sectors = sectors.iter().flatten().max().map_or(0, |last| last + 1);
        let problem = Arc::new(Allocation { capacity: layout.capacity, scores, sectors, holders });
        let rest = Some(RestPlan::of(Arc::clone(&invariants), taken.clone(), layout.is_kept));
        Some(Self { problem, fates, variables: Variables::Taken(taken), rest })
    }

    pub fn rest(&self, seed: u64, clock: &mut Clock) -> Option<Rest> {
        self.rest.as_ref()?.start(seed, clock)
    }

    /// `None` unless the values are a plan.
    pub fn spots(&self, values: &Assignment) -> Option<Spots> {
        let spots: Spots = match &self.variables {
            Variables::Taken(all) => {
                let own = |row: &[IntVar]| (0..row.len()).filter(|&slot| values.value(row[slot]) == 1).collect();
                all.chunks(self.problem.slots()).map(own).collect()
            }
            Variables::Slots(all) => {
                all.iter().map(|own| own.iter().map(|&var| values.value(var) as usize).collect()).collect()
            }
        };
        self.problem.allows(&spots).then_some(spots)
    }

    pub fn values(&self, spots: &Spots) -> Vec<(IntVar, i64)> {
        let all = spots
            .iter()
            .enumerate()
            .flat_map(|(holder, own)| own.iter().enumerate().map(move |(spot, &slot)| (holder, spot, slot)));
        let value = |(holder, spot, slot): (usize, usize, usize)| match &self.variables {
            Variables::Taken(all) => (all[holder * self.problem.slots() + slot], 1),
            Variables::Slots(all) => (all[holder][spot], slot as i64),
        };
        all.map(value).collect()
    }
}
