//! The aggregate subgradient method (Kiwiel 1985), with proximity control (Kiwiel 1990).
//!
//! The dual function is modelled by two cutting planes: the newest, and an aggregate of all earlier ones. The trial point
//! maximises that model near a centre. The centre moves there if the function gains enough of what the model promised, a
//! *serious step*; otherwise the new plane only improves the model, a *null step*.

use super::{Ascent, Decomposition};
use crate::propagate::Conflict;
use crate::relax::TreeNode;

/// The steps of a run, and the runs at the root. Every other node has one.
const STEPS: u32 = 40;
const ROOT_RUNS: u32 = 30;
/// A step is serious if it gains this part of the promise, and the next is longer if it gains the second.
const SERIOUS_PART: f64 = 0.01;
const GOOD_PART: f64 = 0.3;
/// So many null steps in a row shorten the step.
const PATIENCE: u32 = 6;
const BISECTIONS: u32 = 7;

/// A cutting plane of the dual function, as seen from the centre.
struct Plane {
    slope: Vec<f64>,
    /// How far it lies above the function there.
    error: f64,
}

/// The multipliers that the steps start from.
struct Centre {
    multipliers: Vec<f64>,
    /// How far each moves for one unit of slope, against the others.
    weights: Vec<f64>,
    stride: f64,
}

impl Centre {
    /// The move of one multiplier along a slope, which ends at 0.
    fn step(&self, index: usize, slope: f64) -> f64 {
        (self.stride * self.weights[index] * slope).max(-self.multipliers[index])
    }

    /// The weight of `newest` in the next aggregate: that at which both planes are as high at the trial point.
    fn blend(&self, aggregate: &Plane, newest: &Plane) -> f64 {
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            // Small weights are the usual ones, so the interval is cut near its low end at first.
            let part = if low > 0.0 { f64::midpoint(low, high) } else { high / 4.0 };
            let slopes = aggregate.slope.iter().zip(&newest.slope).enumerate();
            let lead: f64 =
                slopes.map(|(index, (old, new))| (new - old) * self.step(index, old + part * (new - old))).sum();
            *(if newest.error - aggregate.error + lead < 0.0 { &mut low } else { &mut high }) = part;
        }
        f64::midpoint(low, high)
    }
}

impl Ascent {
    /// Leaves the best multipliers that it meets, and the blocks' choices, aggregated like the planes, as the relaxed solution.
    pub(super) fn take_subgradient_steps(
        &mut self,
        decomposition: &mut impl Decomposition,
        node: &mut TreeNode,
    ) -> Result<(), Conflict> {
        let runs = if node.depth() == 0 && node.visits() == 0 { ROOT_RUNS } else { 1 };
        let weights = decomposition.step_weights().unwrap_or_else(|| vec![1.0; self.multipliers.len()]);
        (0..runs).try_for_each(|_| self.run(decomposition, weights.clone(), node))
    }

    fn run(
        &mut self,
        decomposition: &mut impl Decomposition,
        weights: Vec<f64>,
        node: &mut TreeNode,
    ) -> Result<(), Conflict> {
        let (own, unit) = (self.multipliers.len(), self.rows.unit as f64);
        let mut aggregate = Plane { slope: self.slope(decomposition, node)?, error: 0.0 };
        self.blend_choices(decomposition, 1.0);
        let (mut centre, mut slack, mut null_steps) = (self.centre(&aggregate.slope, weights, node), self.slack(), 0);
        for _ in 0..STEPS {
            let steps: Vec<f64> =
                aggregate.slope.iter().enumerate().map(|(index, &slope)| centre.step(index, slope)).collect();
            let along = |slope: &[f64]| slope.iter().zip(&steps).map(|(slope, step)| slope * step).sum::<f64>();
            let trial = centre.multipliers.iter().zip(&steps).map(|(from, step)| (from + step).min(f32::MAX.into()));
            let (trial, promise) = (trial.collect::<Vec<f64>>(), aggregate.error + along(&aggregate.slope));
            self.move_to(&trial, own);
            let slope = self.slope(decomposition, node)?;
            let gain = slack.saturating_sub(self.slack()) as f64 / unit;
            let newest = if gain > SERIOUS_PART * promise {
                (centre.multipliers, slack, null_steps) = (trial, self.slack(), 0);
                centre.stride *= if gain > GOOD_PART * promise { 1.5 } else { 1.1 };
                aggregate.error = (promise - gain).max(0.0);
                Plane { slope, error: 0.0 }
            } else {
                null_steps += 1;
                centre.stride *= if null_steps % PATIENCE == 0 { 0.5 } else { 1.0 };
                Plane { error: (gain - along(&slope)).max(0.0), slope }
            };
            let part = centre.blend(&aggregate, &newest);
            aggregate.slope.iter_mut().zip(newest.slope).for_each(|(old, new)| *old += part * (new - *old));
            aggregate.error += part * (newest.error - aggregate.error);
            self.blend_choices(decomposition, part);
            node.spend(u64::from(BISECTIONS / 2) * steps.len() as u64)?;
        }
        self.move_to(&centre.multipliers, own);
        Ok(())
    }

    fn move_to(&mut self, multipliers: &[f64], own: usize) {
        self.multipliers.copy_from_slice(&multipliers[..own]);
        self.row_multipliers.copy_from_slice(&multipliers[own..]);
    }

    /// Evaluates the present multipliers, and returns the subgradient there.
    fn slope(&mut self, decomposition: &mut impl Decomposition, node: &mut TreeNode) -> Result<Vec<f64>, Conflict> {
        self.evaluate(decomposition, node)?;
        let mut excesses = vec![0.0; self.multipliers.len()];
        decomposition.subgradient(&mut excesses);
        excesses.extend(self.rows.excesses((0..self.links.len()).map(|block| features(decomposition.choice(block)))));
        Ok(excesses)
    }

    /// The present multipliers, with a stride that promises about what the node needs.
    fn centre(&mut self, slope: &[f64], mut weights: Vec<f64>, node: &TreeNode) -> Centre {
        let multipliers = [&self.multipliers[..], &self.row_multipliers].concat();
        let norm = |weights: &[f64]| {
            let parts =
                slope.iter().zip(weights).zip(&multipliers).filter(|((slope, _), at)| **slope > 0.0 || **at > 0.0);
            parts.map(|((slope, weight), _)| weight * slope * slope).sum::<f64>()
        };
        // A side row that is broken by all its terms counts as much as the decomposition's own constraints.
        let row_weight = norm(&weights).max(1.0) / (self.links.len() as f64).powi(2);
        weights.extend(self.rows.reaches.iter().map(|reach| row_weight / (reach * reach)));
        // Before any solution is known the node is pruned only far above what can be aimed at.
        let unit = self.rows.unit as f64;
        let (most, slack) = (self.charges(node).1 as f64 / unit, self.slack() as f64 / unit);
        let aim = (slack + 1.0).min(0.05 * (most - slack).abs() + 0.002 * most.abs()).max(1.0);
        Centre { stride: aim / norm(&weights).max(1e-9), multipliers, weights }
    }

    fn blend_choices(&mut self, decomposition: &impl Decomposition, part: f64) {
        for (block, [positive, value]) in self.estimates.iter_mut().enumerate() {
            let (now, mean) = (features(decomposition.choice(block)), *positive * *value);
            *positive += part * (now[0] - *positive);
            *value = (mean + part * (now[1] - mean)) / positive.max(1e-9);
        }
    }
}

/// Whether a link is positive, and its value.
fn features(choice: i64) -> [f64; 2] {
    [choice.min(1) as f64, choice as f64]
}
