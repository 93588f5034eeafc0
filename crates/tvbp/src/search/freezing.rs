//! Freezing: fix the package that the relaxation of the guarantees meets with the least excess, and solve that again
//! (Benoist, Bourreau and Rottembourg 2007).

use tautline::Flow;

use crate::bound::{Guarantees, stride};
use tautline::internals::allocation::{SharedState, Stopped};

/// The subgradient steps between two fixed packages: in the first dive, and in the last.
const STEPS: (usize, usize) = (8, 512);
/// Fixing a package shifts what the others can get, so each descent starts with long strides.
const FIRST_STRIDE: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct Freezing {
    relaxation: Guarantees,
    /// The flow with no package fixed.
    free_flow: Flow,
    is_fixed: Vec<bool>,
    steps: usize,
}

impl Freezing {
    pub fn new(relaxation: Guarantees) -> Self {
        let is_fixed = vec![false; relaxation.week.holders.len()];
        Self { free_flow: relaxation.flow.clone(), relaxation, is_fixed, steps: STEPS.0 }
    }

    /// Fixes one more package, or else starts a dive with twice the steps. Returns whether there is more to do.
    pub fn step(&mut self, shared: &mut impl SharedState) -> Result<bool, Stopped> {
        let closest = self.descend(shared)?;
        let Guarantees { routes, flow, .. } = &mut self.relaxation;
        match closest.filter(|(package, own)| routes.fix(flow, *package, own)) {
            Some((package, _)) => self.is_fixed[package] = true,
            None => {
                flow.clone_from(&self.free_flow);
                self.is_fixed.fill(false);
                self.steps *= 2;
            }
        }
        Ok(self.steps <= STEPS.1)
    }

    /// The open package that some flow of one descent has met with the least excess, and its breaks then.
    fn descend(&mut self, shared: &mut impl SharedState) -> Result<Option<(usize, Vec<usize>)>, Stopped> {
        let (week, is_first) = (self.relaxation.week.clone(), !self.is_fixed.contains(&true));
        let steps = if is_first { 4 * self.steps } else { self.steps };
        let (mut least, mut closest) = (f64::INFINITY, None);
        for step in 0..steps {
            let (spots, _) = self.relaxation.step(stride(FIRST_STRIDE, step, 4 * self.steps), shared)?;
            if week.revenue(&spots) > shared.best() {
                shared.propose(&spots);
            }
            for (package, (offer, own)) in week.holders.iter().zip(&spots).enumerate() {
                let goals = offer.goals.iter().filter(|goal| goal.score > 0);
                let excess =
                    goals.map(|&goal| week.reached(goal, own) as f64 / goal.score as f64).fold(f64::MAX, f64::min);
                if !self.is_fixed[package] && excess < least && week.is_met(offer, own) {
                    (least, closest) = (excess, Some((package, own.clone())));
                }
            }
        }
        Ok(closest)
    }
}
