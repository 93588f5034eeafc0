//! Lagrangian relaxation of the guarantees: each has a multiplier on its audience, and the best plan is a min-cost flow.
//!
//! The flow problem has whole optima, so the least such bound is that of the linear relaxation, and the flows on the way
//! average out to its solution.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use tautline::{Conflict, Flow, IntVar, Relaxation, Relaxed, TreeNode};

use crate::routes::Routes;
use tautline::internals::allocation::{Allocation, Spots};
use tautline::internals::allocation::{AtNode, Spend, Stopped, WORK_PER_TICK};

const MOMENTUM: f64 = 0.7;
/// A step counts at least so much work for each arc, however few pivots it takes.
const LEAST_WORK_PER_ARC: u64 = 150;

#[derive(Clone, Debug)]
pub(crate) struct Guarantees {
    pub week: Arc<Allocation>,
    pub routes: Arc<Routes>,
    pub flow: Flow,
    /// Ticks in one unit of price.
    scale: i64,
    /// For each group, the greatest goal multiplier in ticks that keeps the costs in range.
    ceilings: Vec<i64>,
    /// For each package and guarantee, the share of the price that reaching it earns, and where that is heading.
    shares: Vec<Vec<(f64, f64)>>,
    costs: Vec<i64>,
}

impl Guarantees {
    pub fn new(week: Arc<Allocation>, routes: Arc<Routes>, flow: Flow) -> Self {
        let goals = week.holders.iter().map(|offer| offer.goals.len() as i64).sum::<i64>().max(1);
        let ceiling = |group: &Vec<i64>| (1 << 59) / goals / group.iter().sum::<i64>().max(1);
        let even = |goals: usize| vec![(0.95 / goals as f64, 0.0); goals];
        Self {
            scale: ((1 << 40) / week.total_price().max(1)).max(1),
            ceilings: week.scores.iter().map(ceiling).collect(),
            shares: week.holders.iter().map(|offer| even(offer.goals.len())).collect(),
            costs: vec![0; flow.amounts().len()],
            week,
            routes,
            flow,
        }
    }

    /// Solves the flow problem, and moves the goal multipliers by about `stride` of the prices. Returns the plan, and a bound on
    /// all plans within the flow's bounds.
    pub fn step(&mut self, stride: f64, shared: &mut impl Spend) -> Result<(Spots, i64), Stopped> {
        let week = &*self.week;
        let mut spent = 0;
        let mut spend = |work: u64| {
            spent += work;
            shared.spend(work)
        };
        let mut ticks = 0;
        for (package, offer) in week.holders.iter().enumerate() {
            let price = offer.price * self.scale;
            let mut uncovered = i128::from(price);
            self.routes.spot_arcs(package).for_each(|(_, arc)| self.costs[arc] = 0);
            for (goal, (share, _)) in offer.goals.iter().zip(&self.shares[package]).filter(|(goal, _)| goal.score > 0) {
                let goal_multiplier =
                    ((share * price as f64 / goal.score as f64) as i64).min(self.ceilings[goal.group]);
                uncovered -= i128::from(goal_multiplier) * i128::from(goal.score);
                for (at, arc) in self.routes.spot_arcs(package) {
                    self.costs[arc] -= goal_multiplier * week.scores[goal.group][at];
                }
            }
            ticks += uncovered.max(0);
            spend(((2 + offer.goals.len()) * week.slots()) as u64)?;
        }
        self.flow.set_costs(&self.costs).expect("the ceilings keep the costs in range");
        self.flow.minimize_while(|ticks| spend(ticks * WORK_PER_TICK).is_ok()).map_err(|_| Stopped)?;
        let bound = ((ticks - self.flow.cost()) / i128::from(self.scale)).min(week.total_price().into()) as i64;

        let spots = self.routes.spots(&self.flow);
        for ((offer, own), shares) in week.holders.iter().zip(&spots).zip(&mut self.shares) {
            for (&goal, (share, heading)) in offer.goals.iter().zip(&mut *shares) {
                let lack = 1.0 - week.reached(goal, own) as f64 / goal.score.max(1) as f64;
                *heading = MOMENTUM * *heading + (1.0 - MOMENTUM) * lack.max(-2.0);
                *share = (*share + stride * *heading).max(0.0);
            }
            // Goal multipliers above the price only loosen the bound.
            let surplus = (shares.iter().map(|share| share.0).sum::<f64>() - 1.0).max(0.0) / shares.len() as f64;
            shares.iter_mut().for_each(|share| share.0 = (share.0 - surplus).max(0.0));
        }
        shared.spend((LEAST_WORK_PER_ARC * self.costs.len() as u64).saturating_sub(spent))?;
        Ok((spots, bound))
    }
}

/// The stride of a step in a descent: it shrinks from `first` to a fiftieth of that.
pub(crate) fn stride(first: f64, step: usize, steps: usize) -> f64 {
    first * 0.02_f64.powf(step as f64 / steps as f64)
}

/// The bound of the linear relaxation.
pub(crate) struct LinearBound {
    pub guarantees: Guarantees,
    pub revenue: IntVar,
}

impl Relaxation for LinearBound {
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
        const STEPS: usize = 300;
        let step = node.visits() as usize;
        let (_, bound) = AtNode::run(node, None, |at| self.guarantees.step(stride(0.05, step, STEPS), at))?;
        node.post(self.revenue.le(bound))?;
        Ok(if step + 1 < STEPS { Relaxed::Unfinished } else { Relaxed::Support(Vec::new()) })
    }
}
