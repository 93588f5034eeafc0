//! Local search for a low span: three methods that take turns and share their best plan.

mod ejection;
mod pacing;
mod weighting;

use std::sync::Arc;

use fastrand::Rng;

use crate::network::{Network, span};
use ejection::Ejection;
use pacing::{Pacing, Poll};
use weighting::Weighting;

/// The work of one method's turn. A unit of work takes about a nanosecond.
const TURN: u64 = 4_000_000;
/// The extra turns in each round of the method that last found a better plan.
const BONUS_TURNS: u64 = 5;
const METHODS: [Method; 3] = [Method::Pacing, Method::Ejection, Method::Weighting];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Pacing,
    Ejection,
    Weighting,
}

/// A resumable search whose course depends only on its seed.
#[derive(Clone, Debug)]
pub(crate) struct SpanSearch {
    network: Arc<Network>,
    random: Rng,
    /// No plan has a lower span.
    bound: usize,
    best: Vec<usize>,
    best_span: usize,
    pacing: Pacing,
    ejection: Option<Ejection>,
    weighting: Option<Weighting>,
    /// Whose turn it is, as an index of `METHODS`, and the work at which it ends.
    turn: (usize, u64),
    last_to_improve: Option<Method>,
    work: u64,
}

impl SpanSearch {
    /// Builds a first plan, unless it is stopped.
    pub fn new(network: Arc<Network>, bound: usize, is_stopped: Poll) -> Option<Self> {
        let (mut pacing, mut random) = (Pacing::new(&network), Rng::with_seed(0));
        let best = pacing.step(&network, usize::MAX, &mut random, &mut 0, is_stopped)?.to_vec();
        Some(Self {
            best_span: span(&best),
            // The fixed-span methods need a frequency to work on.
            bound: bound.max(1),
            turn: (0, TURN.min(TURN / 1000 * network.call_count() as u64)),
            network,
            random,
            best,
            pacing,
            ejection: None,
            weighting: None,
            last_to_improve: None,
            work: 0,
        })
    }

    pub fn seed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    /// The frequency of each call in the best plan.
    pub fn best(&self) -> &[usize] {
        &self.best
    }

    pub fn best_span(&self) -> usize {
        self.best_span
    }

    pub fn is_optimal(&self) -> bool {
        self.best_span <= self.bound
    }

    /// Takes over a valid plan from elsewhere if it is better.
    pub fn adopt(&mut self, frequencies: Vec<usize>) {
        if span(&frequencies) < self.best_span {
            (self.best_span, self.best) = (span(&frequencies), frequencies);
            (self.ejection, self.weighting) = (None, None);
        }
    }

    /// Searches for about `effort` units of work, and returns the work done; once stopped it cannot go on.
    pub fn advance(&mut self, effort: u64, is_stopped: Poll) -> Option<u64> {
        // Upkeep counts towards the limits, but does not shorten a method's turn.
        let (start, mut upkeep) = (self.work, 0);
        while self.work + upkeep < start + effort && !self.is_optimal() {
            if self.work >= self.turn.1 {
                self.next_turn();
            }
            let Self { network, random, work, .. } = self;
            let method = METHODS[self.turn.0];
            let plan = match (method, &mut self.ejection, &mut self.weighting) {
                (Method::Pacing, ..) => Some(self.pacing.step(network, self.best_span, random, work, is_stopped)?),
                (Method::Ejection, Some(ejection), _) => ejection.step(network, random, work),
                (Method::Weighting, _, Some(weighting)) => weighting.step(network, random, work),
                _ => {
                    self.turn.1 = 0;
                    None
                }
            };
            if let Some(plan) = plan.filter(|plan| span(plan) < self.best_span) {
                self.best.copy_from_slice(plan);
                self.best_span = span(plan);
                self.last_to_improve = Some(method);
                self.ejection.take_if(|_| method != Method::Ejection);
                self.weighting.take_if(|_| method != Method::Weighting);
            }
            upkeep += self.ejection.as_mut().map_or(0, Ejection::take_upkeep);
        }
        Some(self.work - start + upkeep)
    }

    fn next_turn(&mut self) {
        let next = (self.turn.0 + 1) % METHODS.len();
        let turns = if self.last_to_improve == Some(METHODS[next]) { 1 + BONUS_TURNS } else { 1 };
        self.turn = (next, self.work + turns * TURN);

        let Self { network, best, pacing, .. } = self;
        match (METHODS[next], &self.ejection, &self.weighting) {
            (Method::Ejection, None, _) => self.ejection = Ejection::new(network, best),
            (Method::Weighting, _, None) => self.weighting = Weighting::new(network, best),
            (Method::Weighting, _, Some(weighting)) if weighting.is_stuck() => {
                self.weighting = Weighting::new(network, pacing.plan());
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Instance, Plan, check};

    fn random_instance(random: &mut Rng) -> Instance {
        let mut builder = Instance::builder();
        for cell in 0..random.usize(2..9) {
            builder = builder.cell(cell.to_string(), random.usize(usize::from(cell == 0)..5), random.u32(1..12));
            for other in 0..cell {
                builder = builder.link(cell.to_string(), other.to_string(), random.u32(0..15).saturating_sub(5));
            }
        }
        builder.build().unwrap()
    }

    #[test]
    fn each_method_gives_only_valid_plans() {
        let mut plans = [0; 3];
        for seed in 0..60 {
            let (random, work) = (&mut Rng::with_seed(seed), &mut 0);
            let instance = random_instance(random);
            let network = &Network::new(&instance);
            let mut pacing = Pacing::new(network);
            let start = pacing.step(network, usize::MAX, random, work, &mut || false).unwrap().to_vec();
            if span(&start) == 1 {
                continue;
            }
            let mut ejection = Ejection::new(network, &start).unwrap();
            let mut weighting = Weighting::new(network, &start).unwrap();
            for _ in 0..1500 {
                let paced = pacing.step(network, span(&start), random, work, &mut || false);
                let found = [paced, ejection.step(network, random, work), weighting.step(network, random, work)];
                for (count, calls) in plans.iter_mut().zip(found).filter_map(|(count, calls)| Some((count, calls?))) {
                    let own = |cell| calls[network.calls(cell)].iter().map(|&frequency| frequency as i64 + 1).collect();
                    let plan = Plan::new((0..network.cell_count()).map(own).collect());
                    assert_eq!(check(&instance, &plan), Ok(span(calls) as i64), "seed {seed}");
                    *count += 1;
                }
            }
        }
        assert!(plans.iter().all(|&count| count > 100), "{plans:?}");
    }
}
