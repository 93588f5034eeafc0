//! The energy of a resource (Queyranne 1993): tasks cannot all be early, nor all late.
//!
//! If tasks of total energy `E` start at `r` or later on a capacity `C`, the mean time of their work is at least
//! `r + E / 2C`.

use crate::clock::{Clock, Interrupted};
use crate::relax::linear::row::Form;

/// The most release times that are tried on one resource.
const MOST_RELEASES: usize = 20;

pub(in crate::relax::linear) struct Task {
    pub start: Form,
    /// Its earliest and its latest start.
    pub window: [i64; 2],
    /// It lasts and takes at least so much.
    pub duration: i64,
    pub demand: i64,
}

pub(in crate::relax::linear) struct Resource {
    pub tasks: Vec<Task>,
    pub capacity: i64,
}

impl Resource {
    /// Several propagators describe one resource.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_same =
            |(a, b): (&Task, &Task)| (&a.start.terms, a.duration, a.demand) == (&b.start.terms, b.duration, b.demand);
        self.tasks.len() == other.tasks.len() && self.tasks.iter().zip(&other.tasks).all(is_same)
    }

    pub fn cuts(&self, point: &[f64], clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let mut cuts = Vec::new();
        // With the sign -1, time runs backwards.
        for sign in [1, -1] {
            let release = |task: &Task| if sign > 0 { task.window[0] } else { -task.window[1] - task.duration };
            let middle = |task: &Task| sign as f64 * (task.start.at(point) + task.duration as f64 / 2.0);
            let energy = |task: &Task| i128::from(task.duration) * i128::from(task.demand);
            let mut tasks: Vec<&Task> = self.tasks.iter().filter(|task| energy(task) < 1 << 40).collect();
            tasks.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            let mut releases: Vec<i64> = tasks.iter().map(|task| release(task)).collect();
            releases.sort_unstable();
            releases.dedup();
            for &from in releases.iter().step_by(releases.len().div_ceil(MOST_RELEASES).max(1)) {
                clock.spend(4 * tasks.len() as u64)?;
                let later: Vec<&Task> = tasks.iter().copied().filter(|task| release(task) >= from).collect();
                let (mut total, mut moment, mut best) = (0.0, 0.0, (0.01, 0));
                for (count, task) in (1..).zip(&later) {
                    (total, moment) = (total + energy(task) as f64, moment + energy(task) as f64 * middle(task));
                    let lack = from as f64 + total / (2 * self.capacity.max(1)) as f64 - moment / total;
                    best = if lack > best.0 { (lack, count) } else { best };
                }
                // Twice the moment is a whole number.
                let total: i128 = later[..best.1].iter().map(|task| energy(task)).sum();
                let Some(square) = total.checked_mul(total).filter(|_| best.1 > 0) else { continue };
                let mut form = Form::constant((square - 1) / i128::from(self.capacity.max(1)) + 1);
                form.shift_by_product(2 * total, from.into());
                for task in &later[..best.1] {
                    form.add(&task.start, -2 * sign * energy(task));
                    form.shift_by_product(-sign * energy(task), task.duration.into());
                }
                cuts.push(form);
            }
        }
        Ok(cuts)
    }
}
