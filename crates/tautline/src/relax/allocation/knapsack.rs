//! The least rent at which one holder, alone in the problem, meets its guarantees.

use crate::propagate::allocation::{Allocation, Goal, Holder};
use crate::propagate::allocation::{BARRED, Scratch};

/// More than all rents together: the guarantees cannot be met.
pub(crate) const OUT_OF_REACH: i64 = 1 << 56;

/// One holder and the rent that it would pay for each slot.
#[derive(Clone, Copy)]
pub(crate) struct Shopper<'a> {
    pub problem: &'a Allocation,
    pub terms: &'a Holder,
    pub rent: &'a [i64],
    /// For each guarantee, the greatest reward for score that cannot overflow.
    pub ceilings: &'a [i64],
}

/// Slots and the share of each that a relaxed solution takes.
pub(crate) type Basket = Vec<(usize, f64)>;

/// Slots that must be taken, or must not.
type Pins = Vec<(usize, bool)>;

/// The best way to fill the shape under one reward for score.
#[derive(Clone, Debug, Default)]
struct Pick {
    slots: Vec<usize>,
    reward: i64,
    /// The rent, plus the rewards times what the guarantees lack.
    value: i64,
    /// The guarantee less the score, in the group whose reward is being sought.
    lack: i64,
}

/// A part of the branch and bound.
struct Branch {
    bound: i64,
    pins: Pins,
    /// The slot to branch on; none if the bound is reached.
    pivot: Option<usize>,
    basket: Basket,
}

/// Solves the knapsack over the zone tree by branch and bound. The linear relaxation is a search for the best reward
/// for score, since under fixed rewards the greedy choice is exact. Values are computed in integers, so each is a
/// true bound whatever the rewards.
#[derive(Clone, Debug, Default)]
pub(crate) struct Knapsack {
    scratch: Scratch,
    net_rent: Vec<i64>,
    trial: Pick,
    /// The relaxation's solution lies between this and `ample`.
    short: Pick,
    ample: Pick,
    /// The work since it was last taken.
    pub work: u64,
}

impl Knapsack {
    /// The least rent with no regard to the guarantees.
    pub fn unmet(&mut self, shopper: Shopper, basket: &mut Basket) -> i64 {
        self.count_work(shopper);
        shopper.terms.tree.cheapest(|at| shopper.rent[at], &mut self.scratch, &mut self.trial.slots);
        basket.clear();
        basket.extend(self.trial.slots.iter().map(|&at| (at, 1.0)));
        self.trial.slots.iter().map(|&at| shopper.rent[at]).sum()
    }

    /// A lower bound on the rent with the guarantees met, which is exact given enough `branchings`. `rewards` has an
    /// entry for each guarantee, and is improved.
    pub fn met(&mut self, shopper: Shopper, rewards: &mut [i64], branchings: usize, basket: &mut Basket) -> i64 {
        if shopper.terms.goals.is_empty() {
            return self.unmet(shopper, basket);
        }
        let bound = self.relax(shopper, &[], rewards, basket);
        if branchings == 0 || bound >= OUT_OF_REACH {
            return bound;
        }
        let pivot = self.pivot(shopper, &[], bound);
        let mut least = Branch { bound, pins: Pins::new(), pivot, basket: std::mem::take(basket) };
        let mut open: Vec<Branch> = Vec::new();
        let mut trial_rewards = rewards.to_vec();
        for _ in 0..branchings {
            let Some(pivot) = least.pivot else { break };
            for taken in [false, true] {
                let pins = [&least.pins[..], &[(pivot, taken)]].concat();
                let mut basket = Basket::new();
                trial_rewards.copy_from_slice(rewards);
                let bound = self.relax(shopper, &pins, &mut trial_rewards, &mut basket).max(least.bound);
                let child = Branch { bound, pivot: self.pivot(shopper, &pins, bound), pins, basket };
                open.insert(open.partition_point(|other| other.bound >= bound), child);
            }
            least = open.pop().expect("two were just added");
        }
        *basket = least.basket;
        least.bound
    }

    /// Where to branch after a relaxation.
    fn pivot(&self, shopper: Shopper, pins: &[(usize, bool)], bound: i64) -> Option<usize> {
        let chosen = &self.ample.slots;
        let rent: i64 = chosen.iter().map(|&at| shopper.rent[at]).sum();
        if bound >= OUT_OF_REACH || (rent <= bound && shopper.problem.is_met(shopper.terms, chosen)) {
            return None;
        }
        let free = chosen.iter().copied().filter(|&at| !pins.contains(&(at, true)));
        free.max_by_key(|at| (!self.short.slots.contains(at), shopper.rent[*at]))
    }

    /// The linear relaxation, by one pass over the guarantees.
    fn relax(&mut self, shopper: Shopper, pins: &[(usize, bool)], rewards: &mut [i64], basket: &mut Basket) -> i64 {
        let Shopper { problem, terms, .. } = shopper;
        let mut bound = 0;
        basket.clear();
        for index in 0..terms.goals.len() {
            self.net_rent.clear();
            self.net_rent.extend_from_slice(shopper.rent);
            for (other, goal) in terms.goals.iter().enumerate().filter(|&(other, _)| other != index) {
                for (net, score) in self.net_rent.iter_mut().zip(&problem.scores[goal.group]) {
                    *net -= rewards[other] * score;
                }
            }
            for &(at, taken) in pins {
                self.net_rent[at] = if taken { -BARRED } else { 2 * BARRED };
            }
            let Some(value) = self.seek_reward(shopper, pins, index, rewards) else { return OUT_OF_REACH };
            bound = bound.max(value);
        }
        let (short, ample) = (&self.short, &self.ample);
        let is_split = short.lack > 0 && ample.lack <= 0;
        let share = if is_split { short.lack as f64 / (short.lack - ample.lack) as f64 } else { 1.0 };
        basket.extend(ample.slots.iter().map(|&at| (at, share)).chain(short.slots.iter().map(|&at| (at, 1.0 - share))));
        let is_forced = pins.iter().filter(|pin| pin.1).count() == terms.size;
        if is_forced && !problem.is_met(terms, &ample.slots) { OUT_OF_REACH } else { bound.min(OUT_OF_REACH) }
    }

    /// Maximises the value over the reward of one guarantee: brackets the peak, then intersects tangents. Returns none
    /// if the guarantee cannot be met.
    fn seek_reward(
        &mut self,
        shopper: Shopper,
        pins: &[(usize, bool)],
        index: usize,
        rewards: &mut [i64],
    ) -> Option<i64> {
        const MAX_INTERSECTIONS: usize = 4;
        let ceiling = shopper.ceilings[index];
        let (mut has_short, mut has_ample) = (false, false);
        let (mut stride, mut intersections) = (rewards[index] / 128 + 1, 0);
        let mut best = (i64::MIN, 0);
        loop {
            let reward = rewards[index];
            self.try_rewards(shopper, index, rewards)?;
            best = best.max((self.trial.value, reward));
            let is_short = self.trial.lack > 0;
            let side = if is_short { &mut self.short } else { &mut self.ample };
            let is_peak = has_short && has_ample && side.lack == self.trial.lack;
            std::mem::swap(side, &mut self.trial);
            (has_short, has_ample) = (has_short || is_short, has_ample || !is_short);
            if has_short && has_ample {
                let (short, ample) = (&self.short, &self.ample);
                let span = ample.reward - short.reward;
                let rise = (ample.value - short.value) as f64 - ample.lack as f64 * span as f64;
                let advance = (rise / (short.lack - ample.lack) as f64) as i64;
                intersections += 1;
                if is_peak || intersections > MAX_INTERSECTIONS || advance <= 0 || advance >= span {
                    break;
                }
                rewards[index] = short.reward + advance;
            } else if is_short && reward >= ceiling {
                self.ample.clone_from(&self.short);
                self.is_reachable(shopper, shopper.terms.goals[index], pins).then_some(())?;
                break;
            } else if !is_short && reward == 0 {
                self.short.clone_from(&self.ample);
                break;
            } else {
                rewards[index] = if is_short { (reward + stride).min(ceiling) } else { (reward - stride).max(0) };
                stride = (4 * stride).min(ceiling);
            }
        }
        rewards[index] = best.1;
        Some(best.0)
    }

    /// Fills `trial`. Returns none if the pins leave no way to fill the shape.
    fn try_rewards(&mut self, shopper: Shopper, index: usize, rewards: &[i64]) -> Option<()> {
        self.count_work(shopper);
        let Shopper { problem, terms, rent, .. } = shopper;
        let (net, score) = (&self.net_rent, &problem.scores[terms.goals[index].group]);
        let (trial, reward) = (&mut self.trial, rewards[index]);
        terms.tree.cheapest(|at| net[at] - reward * score[at], &mut self.scratch, &mut trial.slots).then_some(())?;
        trial.reward = reward;
        trial.value = trial.slots.iter().map(|&at| rent[at]).sum();
        for (other, &goal) in terms.goals.iter().enumerate() {
            let lack = goal.score - problem.reached(goal, &trial.slots);
            trial.value += rewards[other] * lack;
            if other == index {
                trial.lack = lack;
            }
        }
        Some(())
    }

    fn is_reachable(&mut self, shopper: Shopper, goal: Goal, pins: &[(usize, bool)]) -> bool {
        let cost = |at: usize| match pins.iter().find(|pin| pin.0 == at) {
            Some(_) => self.net_rent[at],
            None => -shopper.problem.scores[goal.group][at],
        };
        shopper.terms.tree.cheapest(cost, &mut self.scratch, &mut self.trial.slots);
        shopper.problem.reached(goal, &self.trial.slots) >= goal.score
    }

    fn count_work(&mut self, shopper: Shopper) {
        self.work += (shopper.rent.len() + 12 * shopper.terms.tree.zones.len() + 12 * shopper.terms.size) as u64;
    }
}
