//! An allocation: each holder takes some slots, and earns its price if their scores reach its goals.

mod zone_tree;

use std::collections::HashSet;

pub(crate) use self::zone_tree::{BARRED, Scratch};
pub use self::zone_tree::{Crossing, Limit, ROOT, Zone, ZoneTree};
use crate::domain::{BoolVar, Domains};

/// A holder has at most one *spot* in a slot, and so have the holders of one *sector* together. Scores come in *groups*.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Allocation {
    /// For each slot; at most the number of holders, since each takes one spot at most.
    pub capacity: Vec<usize>,
    /// For each target group and slot.
    pub scores: Vec<Vec<i64>>,
    /// How many there are.
    pub sectors: usize,
    /// Known by their places.
    pub holders: Vec<Holder>,
}

/// A holder.
#[derive(Clone, Debug, PartialEq)]
pub struct Holder {
    /// The number of its spots.
    pub size: usize,
    /// What it earns if it reaches all its goals.
    pub price: i64,
    /// Set only if another holder is in the sector too.
    pub sector: Option<usize>,
    /// Without any it is always met.
    pub goals: Vec<Goal>,
    /// Where its spots may be.
    pub tree: ZoneTree,
}

/// A guarantee: the score to reach in one target group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// Whose scores count.
    pub group: usize,
    /// The least sum.
    pub score: i64,
}

/// What is settled about a holder's guarantees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FixingStatus {
    /// Nothing.
    Open,
    /// It must reach them.
    Met,
    /// It must not.
    GivenUp,
}

impl FixingStatus {
    /// By the variable that says whether the holder is met.
    pub fn of(met: BoolVar, domains: &Domains) -> Self {
        match domains.value(met.as_int()) {
            None => Self::Open,
            Some(0) => Self::GivenUp,
            Some(_) => Self::Met,
        }
    }
}

/// The slots of each holder.
pub type Spots = Vec<Vec<usize>>;

impl Allocation {
    /// How many there are.
    pub fn slots(&self) -> usize {
        self.capacity.len()
    }

    /// The sum of these slots' scores in the goal's group.
    pub fn reached(&self, goal: Goal, slots: &[usize]) -> i64 {
        slots.iter().map(|&at| self.scores[goal.group][at]).sum()
    }

    /// Whether a holder with these slots reaches all its goals.
    pub fn is_met(&self, terms: &Holder, slots: &[usize]) -> bool {
        terms.goals.iter().all(|&goal| self.reached(goal, slots) >= goal.score)
    }

    /// The prices of the holders that are met.
    pub fn revenue(&self, spots: &Spots) -> i64 {
        let met = self.holders.iter().zip(spots).filter(|(terms, slots)| self.is_met(terms, slots));
        met.map(|(terms, _)| terms.price).sum()
    }

    /// Whether `spots` keeps every size, shape, capacity and sector.
    pub fn allows(&self, spots: &Spots) -> bool {
        let mut loads = vec![0; self.slots()];
        let mut taken = HashSet::new();
        self.holders.iter().zip(spots).enumerate().all(|(holder, (terms, own))| {
            let mut counts = vec![0; terms.tree.zones.len()];
            let fits = own.iter().all(|&at| {
                terms.tree.zones_of(at).for_each(|zone| counts[zone] += 1);
                loads[at] += 1;
                loads[at] <= self.capacity[at] && taken.insert((terms.sector.unwrap_or(self.sectors + holder), at))
            });
            fits && terms.tree.zones.iter().zip(counts).all(|(zone, count)| (zone.min..=zone.max).contains(&count))
        })
    }

    /// The prices of all holders.
    pub fn total_price(&self) -> i64 {
        self.holders.iter().map(|terms| terms.price).sum()
    }

    /// How many all holders have together.
    pub fn spots(&self) -> usize {
        self.holders.iter().map(|terms| terms.size).sum()
    }

    /// The mean of a figure of each slot, over all places in the slots.
    fn mean(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let total: f64 = self.capacity.iter().enumerate().map(|(at, &places)| figure(at) * places as f64).sum();
        total / self.capacity.iter().sum::<usize>().max(1) as f64
    }

    /// The standard deviation of a figure of each slot, over all places in the slots.
    pub fn deviation(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let mean = self.mean(&figure);
        self.mean(|at| (figure(at) - mean).powi(2)).sqrt()
    }

    /// One figure for how much each slot is wanted, which is 1 on average: its scores, weighted by the demand for
    /// their groups.
    pub fn appeal(&self) -> Vec<f64> {
        let means: Vec<f64> = self.scores.iter().map(|group| self.mean(|at| group[at] as f64).max(1e-9)).collect();
        let mut demand = vec![0.0; means.len()];
        for goal in self.holders.iter().flat_map(|terms| &terms.goals) {
            demand[goal.group] += goal.score as f64 / means[goal.group];
        }
        let total = demand.iter().sum::<f64>().max(1e-9);
        let share = |group: usize, at: usize| self.scores[group][at] as f64 / means[group] * demand[group] / total;
        (0..self.slots()).map(|at| (0..means.len()).map(|group| share(group, at)).sum()).collect()
    }

    /// The slots with room, from the least wanted to the most.
    pub fn by_appeal(&self) -> Vec<usize> {
        let appeal = self.appeal();
        let mut slots: Vec<usize> = (0..self.slots()).filter(|&at| self.capacity[at] > 0).collect();
        slots.sort_by(|&a, &b| appeal[a].total_cmp(&appeal[b]));
        slots
    }
}
