//! Finds an allocation among a model's invariants: 0/1 inputs in rows of a fixed size, with goals that the objective pays for.
//!
//! What does not fit is left to the rest, so the allocation allows every solution of the model.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::rows::{Row, prizes, rule};
use super::select::Rule;
use crate::clock::Clock;
use crate::domain::{Assignment, IntVar};
use crate::local::invariants::{ANY, Formula, Invariants};
use crate::local::rest::{Rest, RestPlan};
use crate::propagate::allocation::{Allocation, FixingStatus, Holder, Spots};

/// The terms of all rows together, and the entries of a table by slot.
const MOST_TERMS: usize = 20_000_000;
/// The choice of holders looks at each rule in each step.
const MOST_RULES: usize = 200;
/// Smaller zones are mostly clauses, which seldom nest.
const SMALLEST_ZONE: usize = 3;

/// How a model writes the spots.
enum Variables {
    /// For each holder and slot, row by row, whether it has a spot there.
    Taken(Vec<IntVar>),
    /// For each holder, the slot of each spot.
    Slots(Arc<[Vec<IntVar>]>),
}

pub(crate) struct Reading {
    pub problem: Arc<Allocation>,
    pub fixings: Vec<FixingStatus>,
    pub rules: Vec<Rule>,
    variables: Variables,
    rest: Option<RestPlan>,
}

impl Reading {
    pub fn stated(problem: Arc<Allocation>, spots: Arc<[Vec<IntVar>]>, fixings: Vec<FixingStatus>) -> Self {
        Self { problem, fixings, rules: Vec::new(), variables: Variables::Slots(spots), rest: None }
    }

    /// `None` if the model is no allocation, or the clock is up.
    pub fn of(invariants: Arc<Invariants>, clock: &mut Clock) -> Option<Self> {
        let (nodes, mut budget) = (&invariants.nodes, MOST_TERMS);
        let goals = prizes(&invariants, &mut budget)?;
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
        let (mut holders, mut groups, mut fixings) = (Vec::new(), Vec::new(), vec![FixingStatus::Open; sectors.len()]);
        for (holder, zones) in zones.into_iter().enumerate() {
            clock.spend((slots * (4 + zones.len())) as u64).ok()?;
            let (size, tree) = (layout.holders[holder].limits()[0], layout.tree(holder, zones));
            holders.push(Holder { size, price: 0, sector: sectors[holder], goals: Vec::new(), tree });
        }
        let hard = duties.iter().filter(|row| row.is_goal()).map(|row| (0, None, std::slice::from_ref(row)));
        let mut holder_of_prize = FxHashMap::default();
        for (price, lit, rows) in goals.iter().map(|goal| (goal.price, Some(goal.lit), &goal.rows[..])).chain(hard) {
            let is_own = |&holder: &usize| rows.iter().all(|row| layout.only_holder(row) == Some(holder));
            let is_free = |&holder: &usize| holders[holder].price == 0;
            let Some(holder) = layout.only_holder(&rows[0]).filter(is_own).filter(is_free) else { continue };
            holders[holder].goals.extend(rows.iter().map(|row| layout.goal(holder, row, &mut groups)));
            (holders[holder].price, fixings[holder]) =
                (price, if price == 0 { FixingStatus::Met } else { FixingStatus::Open });
            layout.is_kept[rows[0].node] |= price == 0;
            holder_of_prize.extend(lit.map(|lit| (lit, holder)));
            clock.spend((slots * groups.len()) as u64).ok()?;
        }
        (2 * holders.iter().filter(|holder| holder.price > 0).count() > goals.len()).then_some(())?;
        let rules = (0..nodes.len())
            .filter_map(|node| rule(&invariants, node, &holder_of_prize, holders.len()))
            .take(MOST_RULES)
            .collect();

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
        Some(Self { problem, fixings, rules, variables: Variables::Taken(taken), rest })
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
