//! Deflected subgradient steps of Polyak's length (1969).

use super::{Ascent, Decomposition};
use crate::propagate::Conflict;
use crate::relax::TreeNode;

/// The steps at a node, and how many times as many the root takes.
const STEPS: u32 = 40;
const ROOT_RUNS: u32 = 30;
/// The share of the last direction that the next one keeps, which damps the zigzag.
const MEMORY: f64 = 0.7;
/// So many steps without a better bound halve the step length.
const PATIENCE: u32 = 6;
/// The weight of the last step in the averaged choices.
const NEWEST_CHOICE: f64 = 0.08;

impl Ascent {
    /// Leaves the best multipliers that it meets, and the blocks' recent choices as the relaxed solution.
    pub(super) fn take_subgradient_steps(
        &mut self,
        decomposition: &mut impl Decomposition,
        node: &mut TreeNode,
    ) -> Result<(), Conflict> {
        let runs = if node.depth() == 0 && node.visits() == 0 { ROOT_RUNS } else { 1 };
        let weights = decomposition.step_weights().unwrap_or_else(|| vec![1.0; self.multipliers.len()]);
        (0..runs).try_for_each(|_| self.run(decomposition, &weights, node))
    }

    fn run(
        &mut self,
        decomposition: &mut impl Decomposition,
        own_weights: &[f64],
        node: &mut TreeNode,
    ) -> Result<(), Conflict> {
        let (own, unit) = (self.multipliers.len(), self.rows.unit as f64);
        let mut best = (i128::MAX, self.multipliers.clone(), self.row_multipliers.clone());
        let (mut direction, mut excesses) = (vec![0.0; own + self.row_multipliers.len()], vec![0.0; own]);
        let (mut length, mut idle, mut weights) = (0.5, 0, own_weights.to_vec());
        for _ in 0..STEPS {
            self.evaluate(decomposition, node)?;
            if self.slack() < best.0 {
                (best, idle) = ((self.slack(), self.multipliers.clone(), self.row_multipliers.clone()), 0);
            } else if idle == PATIENCE {
                (length, idle) = (length / 2.0, 0);
            } else {
                idle += 1;
            }
            let features =
                |block: usize| [decomposition.choice(block).min(1) as f64, decomposition.choice(block) as f64];
            for (block, [positive, value]) in self.estimates.iter_mut().enumerate() {
                let (now, mean) = (features(block), *positive * *value);
                *positive += NEWEST_CHOICE * (now[0] - *positive);
                *value = (mean + NEWEST_CHOICE * (now[1] - mean)) / positive.max(1e-9);
            }
            excesses.truncate(own);
            decomposition.subgradient(&mut excesses);
            let own_norm: f64 = excesses.iter().zip(own_weights).map(|(excess, weight)| weight * excess * excess).sum();
            excesses.extend(self.rows.excesses((0..self.links.len()).map(features)));
            // A side row that is broken by all its terms counts as much as the decomposition's own constraints.
            let span = (self.links.len() as f64).powi(2);
            let row_weights = self
                .rows
                .reaches
                .iter()
                .skip(weights.len() - own)
                .map(|reach| own_norm.max(1.0) / (span * reach * reach));
            weights.extend(row_weights);
            let mut norm = f64::MIN_POSITIVE;
            let parts = excesses.iter().zip(&weights).zip(self.multipliers.iter().chain(&self.row_multipliers));
            for (step, ((excess, weight), &multiplier)) in direction.iter_mut().zip(parts) {
                *step = MEMORY * *step + (1.0 - MEMORY) * excess;
                *step = if multiplier > 0.0 { *step } else { step.max(0.0) };
                norm += weight * *step * *step;
            }
            // Before any solution is known the node is pruned only far above what can be aimed at.
            let (most, least) = (self.charges(node).1 as f64 / unit, best.0 as f64 / unit);
            let aim = (least + 1.0).min(0.05 * (most - least).abs() + 0.002 * most.abs());
            let stride = length * (1.0 - MEMORY) * (aim + self.slack() as f64 / unit - least).max(1.0) / norm;
            for (multiplier, (step, weight)) in
                self.multipliers.iter_mut().chain(&mut self.row_multipliers).zip(direction.iter().zip(&weights))
            {
                *multiplier = (*multiplier + stride * weight * step).max(0.0).min(f64::from(f32::MAX));
            }
            node.spend(2 * direction.len() as u64)?;
        }
        (_, self.multipliers, self.row_multipliers) = best;
        Ok(())
    }
}
