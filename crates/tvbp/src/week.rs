//! An instance without its names, in the whole numbers that the algorithms read.

use std::collections::HashSet;

use tautline::{BoolVar, Domains};

use crate::zone_tree::ZoneTree;

/// Breaks, groups, sectors and packages are indices here.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Week {
    /// For each break; at most the number of packages, since each takes one spot at most.
    pub capacity: Vec<usize>,
    /// For each target group and break.
    pub audience: Vec<Vec<i64>>,
    pub sectors: usize,
    pub offers: Vec<Offer>,
}

/// A package.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub size: usize,
    pub price: i64,
    /// Set only if another package is in the sector too.
    pub sector: Option<usize>,
    pub goals: Vec<Goal>,
    pub tree: ZoneTree,
}

/// A guarantee: the audience to reach in one target group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Goal {
    pub group: usize,
    pub audience: i64,
}

/// What is settled about a package's guarantees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fate {
    Open,
    Met,
    GivenUp,
}

impl Fate {
    pub fn of(met: BoolVar, domains: &Domains) -> Self {
        match domains.value(met.as_int()) {
            None => Self::Open,
            Some(0) => Self::GivenUp,
            Some(_) => Self::Met,
        }
    }
}

/// The breaks of each package.
pub(crate) type Spots = Vec<Vec<usize>>;

impl Week {
    pub fn breaks(&self) -> usize {
        self.capacity.len()
    }

    pub fn reached(&self, goal: Goal, breaks: &[usize]) -> i64 {
        breaks.iter().map(|&at| self.audience[goal.group][at]).sum()
    }

    pub fn is_met(&self, offer: &Offer, breaks: &[usize]) -> bool {
        offer.goals.iter().all(|&goal| self.reached(goal, breaks) >= goal.audience)
    }

    pub fn revenue(&self, spots: &Spots) -> i64 {
        let met = self.offers.iter().zip(spots).filter(|(offer, breaks)| self.is_met(offer, breaks));
        met.map(|(offer, _)| offer.price).sum()
    }

    /// Whether `spots` keeps every size, shape, capacity and sector.
    pub fn allows(&self, spots: &Spots) -> bool {
        let mut loads = vec![0; self.breaks()];
        let mut taken = HashSet::new();
        self.offers.iter().zip(spots).enumerate().all(|(package, (offer, own))| {
            let mut counts = vec![0; offer.tree.zones.len()];
            let fits = own.iter().all(|&at| {
                offer.tree.zones_of(at).for_each(|zone| counts[zone] += 1);
                loads[at] += 1;
                loads[at] <= self.capacity[at] && taken.insert((offer.sector.unwrap_or(self.sectors + package), at))
            });
            fits && offer.tree.zones.iter().zip(counts).all(|(zone, count)| (zone.min..=zone.max).contains(&count))
        })
    }

    pub fn total_price(&self) -> i64 {
        self.offers.iter().map(|offer| offer.price).sum()
    }

    pub fn spots(&self) -> usize {
        self.offers.iter().map(|offer| offer.size).sum()
    }

    /// The mean of a figure of each break, over all places in the breaks.
    fn mean(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let total: f64 = self.capacity.iter().enumerate().map(|(at, &places)| figure(at) * places as f64).sum();
        total / self.capacity.iter().sum::<usize>().max(1) as f64
    }

    /// The standard deviation of a figure of each break, over all places in the breaks.
    pub fn deviation(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let mean = self.mean(&figure);
        self.mean(|at| (figure(at) - mean).powi(2)).sqrt()
    }

    /// One figure for how much each break is wanted, which is 1 on average: its audiences, weighted by the demand for
    /// their groups.
    pub fn appeal(&self) -> Vec<f64> {
        let means: Vec<f64> = self.audience.iter().map(|group| self.mean(|at| group[at] as f64).max(1e-9)).collect();
        let mut demand = vec![0.0; means.len()];
        for goal in self.offers.iter().flat_map(|offer| &offer.goals) {
            demand[goal.group] += goal.audience as f64 / means[goal.group];
        }
        let total = demand.iter().sum::<f64>().max(1e-9);
        let share = |group: usize, at: usize| self.audience[group][at] as f64 / means[group] * demand[group] / total;
        (0..self.breaks()).map(|at| (0..means.len()).map(|group| share(group, at)).sum()).collect()
    }

    /// The breaks with room, from the least wanted to the most.
    pub fn by_appeal(&self) -> Vec<usize> {
        let appeal = self.appeal();
        let mut breaks: Vec<usize> = (0..self.breaks()).filter(|&at| self.capacity[at] > 0).collect();
        breaks.sort_by(|&a, &b| appeal[a].total_cmp(&appeal[b]));
        breaks
    }
}
