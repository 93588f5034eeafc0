//! The least cost at which one holder, alone in the problem, meets its guarantees.

use crate::propagate::allocation::{Allocation, Goal, Holder};
use crate::propagate::allocation::{BARRED, Scratch};

/// More than all multipliers together: the guarantees cannot be met.
pub(crate) const OUT_OF_REACH: i64 = 1 << 56;

/// One holder and the cost that it would pay for each slot.
#[derive(Clone, Copy)]
pub(crate) struct Subproblem<'a> {
    pub problem: &'a Allocation,
    pub terms: &'a Holder,
    pub costs: &'a [i64],
    /// For each guarantee, the greatest goal multiplier that cannot overflow.
    pub ceilings: &'a [i64],
}

/// Slots and the share of each that a relaxed solution takes.
pub(crate) type FractionalSolution = Vec<(usize, f64)>;

/// Slots that must be taken, or must not.
type Pins = Vec<(usize, bool)>;

/// The best way to fill the shape under one goal multiplier.
#[derive(Clone, Debug, Default)]
struct Pick {
    slots: Vec<usize>,
    goal_multiplier: i64,
    /// The cost, plus the goal multipliers times what the guarantees lack.
    value: i64,
    /// The guarantee less the score, in the group whose goal multiplier is being sought.
    lack: i64,
}

/// A part of the branch and bound.
struct Branch {
    bound: i64,
    pins: Pins,
    /// The slot to branch on; none if the bound is reached.
    pivot: Option<usize>,
    fractional: FractionalSolution,
}

/// Solves the knapsack over the zone tree by branch and bound. The linear relaxation is a search for the best goal
/// multiplier, since under fixed goal multipliers the greedy choice is exact. Values are computed in integers, so each is a
/// true bound whatever the goal multipliers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Knapsack {
    scratch: Scratch,
    net_cost: Vec<i64>,
    trial: Pick,
    /// The relaxation's solution lies between this and `ample`.
    short: Pick,
    ample: Pick,
    /// The work since it was last taken.
    pub work: u64,
}

impl Knapsack {
    /// The least cost with no regard to the guarantees.
    pub fn unmet(&mut self, subproblem: Subproblem, fractional: &mut FractionalSolution) -> i64 {
        self.count_work(subproblem);
        subproblem.terms.tree.cheapest(|at| subproblem.costs[at], &mut self.scratch, &mut self.trial.slots);
        fractional.clear();
        fractional.extend(self.trial.slots.iter().map(|&at| (at, 1.0)));
        self.trial.slots.iter().map(|&at| subproblem.costs[at]).sum()
    }

    /// A lower bound on the cost with the guarantees met, which is exact given enough `branchings`. `goal_multipliers` has an
    /// entry for each guarantee, and is improved.
    pub fn met(
        &mut self,
        subproblem: Subproblem,
        goal_multipliers: &mut [i64],
        branchings: usize,
        fractional: &mut FractionalSolution,
    ) -> i64 {
        if subproblem.terms.goals.is_empty() {
            return self.unmet(subproblem, fractional);
        }
        let bound = self.relax(subproblem, &[], goal_multipliers, fractional);
        if branchings == 0 || bound >= OUT_OF_REACH {
            return bound;
        }
        let pivot = self.pivot(subproblem, &[], bound);
        let mut least = Branch { bound, pins: Pins::new(), pivot, fractional: std::mem::take(fractional) };
        let mut open: Vec<Branch> = Vec::new();
        let mut trial_goal_multipliers = goal_multipliers.to_vec();
        for _ in 0..branchings {
            let Some(pivot) = least.pivot else { break };
            for taken in [false, true] {
                let pins = [&least.pins[..], &[(pivot, taken)]].concat();
                let mut fractional = FractionalSolution::new();
                trial_goal_multipliers.copy_from_slice(goal_multipliers);
                let bound =
                    self.relax(subproblem, &pins, &mut trial_goal_multipliers, &mut fractional).max(least.bound);
                let child = Branch { bound, pivot: self.pivot(subproblem, &pins, bound), pins, fractional };
                open.insert(open.partition_point(|other| other.bound >= bound), child);
            }
            least = open.pop().expect("two were just added");
        }
        *fractional = least.fractional;
        least.bound
    }

    /// Where to branch after a relaxation.
    fn pivot(&self, subproblem: Subproblem, pins: &[(usize, bool)], bound: i64) -> Option<usize> {
        let chosen = &self.ample.slots;
        let cost: i64 = chosen.iter().map(|&at| subproblem.costs[at]).sum();
        if bound >= OUT_OF_REACH || (cost <= bound && subproblem.problem.is_met(subproblem.terms, chosen)) {
            return None;
        }
        let free = chosen.iter().copied().filter(|&at| !pins.contains(&(at, true)));
        free.max_by_key(|at| (!self.short.slots.contains(at), subproblem.costs[*at]))
    }

    /// The linear relaxation, by one pass over the guarantees.
    fn relax(
        &mut self,
        subproblem: Subproblem,
        pins: &[(usize, bool)],
        goal_multipliers: &mut [i64],
        fractional: &mut FractionalSolution,
    ) -> i64 {
        let Subproblem { problem, terms, .. } = subproblem;
        let mut bound = 0;
        fractional.clear();
        for index in 0..terms.goals.len() {
            self.net_cost.clear();
            self.net_cost.extend_from_slice(subproblem.costs);
            for (other, goal) in terms.goals.iter().enumerate().filter(|&(other, _)| other != index) {
                for (net, score) in self.net_cost.iter_mut().zip(&problem.scores[goal.group]) {
                    *net -= goal_multipliers[other] * score;
                }
            }
            for &(at, taken) in pins {
                self.net_cost[at] = if taken { -BARRED } else { 2 * BARRED };
            }
            let Some(value) = self.seek_goal_multiplier(subproblem, pins, index, goal_multipliers) else {
                return OUT_OF_REACH;
            };
            bound = bound.max(value);
        }
        let (short, ample) = (&self.short, &self.ample);
        let is_split = short.lack > 0 && ample.lack <= 0;
        let share = if is_split { short.lack as f64 / (short.lack - ample.lack) as f64 } else { 1.0 };
        fractional
            .extend(ample.slots.iter().map(|&at| (at, share)).chain(short.slots.iter().map(|&at| (at, 1.0 - share))));
        let is_forced = pins.iter().filter(|pin| pin.1).count() == terms.size;
        if is_forced && !problem.is_met(terms, &ample.slots) { OUT_OF_REACH } else { bound.min(OUT_OF_REACH) }
    }

    /// Maximises the value over the multiplier of one guarantee: brackets the peak, then intersects tangents. Returns none
    /// if the guarantee cannot be met.
    fn seek_goal_multiplier(
        &mut self,
        subproblem: Subproblem,
        pins: &[(usize, bool)],
        index: usize,
        goal_multipliers: &mut [i64],
    ) -> Option<i64> {
        const MAX_INTERSECTIONS: usize = 4;
        let ceiling = subproblem.ceilings[index];
        let (mut has_short, mut has_ample) = (false, false);
        let (mut stride, mut intersections) = (goal_multipliers[index] / 128 + 1, 0);
        let mut best = (i64::MIN, 0);
        loop {
            let goal_multiplier = goal_multipliers[index];
            self.try_goal_multipliers(subproblem, index, goal_multipliers)?;
            best = best.max((self.trial.value, goal_multiplier));
            let is_short = self.trial.lack > 0;
            let side = if is_short { &mut self.short } else { &mut self.ample };
            let is_peak = has_short && has_ample && side.lack == self.trial.lack;
            std::mem::swap(side, &mut self.trial);
            (has_short, has_ample) = (has_short || is_short, has_ample || !is_short);
            if has_short && has_ample {
                let (short, ample) = (&self.short, &self.ample);
                let span = ample.goal_multiplier - short.goal_multiplier;
                let rise = (ample.value - short.value) as f64 - ample.lack as f64 * span as f64;
                let advance = (rise / (short.lack - ample.lack) as f64) as i64;
                intersections += 1;
                if is_peak || intersections > MAX_INTERSECTIONS || advance <= 0 || advance >= span {
                    break;
                }
                goal_multipliers[index] = short.goal_multiplier + advance;
            } else if is_short && goal_multiplier >= ceiling {
                self.ample.clone_from(&self.short);
                self.is_reachable(subproblem, subproblem.terms.goals[index], pins).then_some(())?;
                break;
            } else if !is_short && goal_multiplier == 0 {
                self.short.clone_from(&self.ample);
                break;
            } else {
                goal_multipliers[index] =
                    if is_short { (goal_multiplier + stride).min(ceiling) } else { (goal_multiplier - stride).max(0) };
                stride = (4 * stride).min(ceiling);
            }
        }
        goal_multipliers[index] = best.1;
        Some(best.0)
    }

    /// Fills `trial`. Returns none if the pins leave no way to fill the shape.
    fn try_goal_multipliers(&mut self, subproblem: Subproblem, index: usize, goal_multipliers: &[i64]) -> Option<()> {
        self.count_work(subproblem);
        let Subproblem { problem, terms, costs, .. } = subproblem;
        let (net, score) = (&self.net_cost, &problem.scores[terms.goals[index].group]);
        let (trial, goal_multiplier) = (&mut self.trial, goal_multipliers[index]);
        terms
            .tree
            .cheapest(|at| net[at] - goal_multiplier * score[at], &mut self.scratch, &mut trial.slots)
            .then_some(())?;
        trial.goal_multiplier = goal_multiplier;
        trial.value = trial.slots.iter().map(|&at| costs[at]).sum();
        for (other, &goal) in terms.goals.iter().enumerate() {
            let lack = goal.score - problem.reached(goal, &trial.slots);
            trial.value += goal_multipliers[other] * lack;
            if other == index {
                trial.lack = lack;
            }
        }
        Some(())
    }

    fn is_reachable(&mut self, subproblem: Subproblem, goal: Goal, pins: &[(usize, bool)]) -> bool {
        let cost = |at: usize| match pins.iter().find(|pin| pin.0 == at) {
            Some(_) => self.net_cost[at],
            None => -subproblem.problem.scores[goal.group][at],
        };
        subproblem.terms.tree.cheapest(cost, &mut self.scratch, &mut self.trial.slots);
        subproblem.problem.reached(goal, &self.trial.slots) >= goal.score
    }

    fn count_work(&mut self, subproblem: Subproblem) {
        self.work +=
            (subproblem.costs.len() + 12 * subproblem.terms.tree.zones.len() + 12 * subproblem.terms.size) as u64;
    }
}
