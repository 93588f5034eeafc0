//! LP rounding and freezing: fix one package by the relaxation of the guarantees, and solve that again.

use tautline::Flow;

use crate::bound::guarantees::{Guarantees, stride};
use crate::desk::{Desk, Stopped};
use crate::options::Method;
use crate::week::{Offer, Week};
use crate::zone_tree::{BARRED, Scratch};

/// The subgradient steps between two fixed packages: in the first dive, and in the last.
const STEPS: (usize, usize) = (8, 512);
const BISECTIONS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Dive {
    method: Method,
    relaxation: Guarantees,
    /// The flow with no package fixed.
    free_flow: Flow,
    is_fixed: Vec<bool>,
    /// For each break, the spots that fixed packages have left.
    room: Vec<usize>,
    steps: usize,
}

/// What the flows of one descent say of a package that is not fixed.
#[derive(Clone, Debug, Default)]
struct Sighting {
    /// For each break, in how many flows it had a spot there.
    counts: Vec<u32>,
    /// The least excess with which it was met, and its breaks then.
    closest: Option<(f64, Vec<usize>)>,
}

/// The least share by which the audience is above a guarantee; negative if one is not met.
fn excess(week: &Week, offer: &Offer, reached: impl Fn(&[i64]) -> f64) -> f64 {
    let goals = offer.goals.iter().filter(|goal| goal.audience > 0);
    goals.map(|goal| reached(&week.audience[goal.group]) / goal.audience as f64 - 1.0).fold(f64::MAX, f64::min)
}

impl Dive {
    pub fn new(method: Method, relaxation: Guarantees) -> Self {
        let (is_fixed, room) = (vec![false; relaxation.week.offers.len()], relaxation.week.capacity.clone());
        Self { method, free_flow: relaxation.flow.clone(), relaxation, is_fixed, room, steps: STEPS.0 }
    }

    /// Fixes one more package, or else starts a dive with twice the steps. Returns whether there is more to do.
    pub fn step(&mut self, desk: &mut impl Desk) -> Result<bool, Stopped> {
        let sightings = self.descend(desk)?;
        let has_fixed = self.method == Method::LpRounding && self.round(&sightings, desk)?;
        if !has_fixed && !self.freeze(&sightings) {
            self.relaxation.flow.clone_from(&self.free_flow);
            self.is_fixed.fill(false);
            self.room.clone_from(&self.relaxation.week.capacity);
            self.steps *= 2;
        }
        Ok(self.steps <= STEPS.1)
    }

    fn descend(&mut self, desk: &mut impl Desk) -> Result<Vec<(usize, Sighting)>, Stopped> {
        let week = self.relaxation.week.clone();
        let unseen = Sighting { counts: vec![0; week.breaks()], closest: None };
        let open = (0..week.offers.len()).filter(|&package| !self.is_fixed[package]);
        let mut sightings: Vec<_> = open.map(|package| (package, unseen.clone())).collect();
        let is_first = !self.is_fixed.contains(&true);
        let (steps, first_stride) = if is_first { (4 * self.steps, 0.05) } else { (self.steps, 0.01) };
        for step in 0..steps {
            let (spots, _) = self.relaxation.step(stride(first_stride, step, 4 * self.steps), desk)?;
            if week.revenue(&spots) > desk.best() {
                desk.propose(&spots);
            }
            for (package, sighting) in &mut sightings {
                let (offer, own) = (&week.offers[*package], &spots[*package]);
                own.iter().for_each(|&at| sighting.counts[at] += u32::from(step + self.steps >= steps));
                let excess = excess(&week, offer, |audience| own.iter().map(|&at| audience[at] as f64).sum());
                if week.is_met(offer, own) && sighting.closest.as_ref().is_none_or(|closest| excess < closest.0) {
                    sighting.closest = Some((excess, own.clone()));
                }
            }
        }
        Ok(sightings)
    }

    /// Fixes the package that was met with the least excess.
    fn freeze(&mut self, sightings: &[(usize, Sighting)]) -> bool {
        let met = sightings.iter().filter_map(|(package, sighting)| Some((*package, sighting.closest.as_ref()?)));
        met.min_by(|a, b| a.1.0.total_cmp(&b.1.0)).is_some_and(|(package, (_, own))| self.fix(package, own))
    }

    /// Fixes the package that the relaxation is surest to meet, at the breaks nearest to its fractional ones that
    /// meet its guarantees.
    fn round(&mut self, sightings: &[(usize, Sighting)], desk: &mut impl Desk) -> Result<bool, Stopped> {
        let week = self.relaxation.week.clone();
        let rank = |(package, sighting): &(usize, Sighting)| {
            let total = |audience: &[i64]| {
                sighting.counts.iter().zip(audience).map(|(&n, &a)| f64::from(n) * a as f64).sum::<f64>()
            };
            let fill = excess(&week, &week.offers[*package], |audience| total(audience) / self.steps as f64).min(0.0);
            self.relaxation.profit_share(*package) + fill
        };
        let mut order: Vec<_> = sightings.iter().map(|sighting| (rank(sighting), sighting)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, (package, sighting)) in order {
            desk.spend((BISECTIONS * week.breaks()) as u64)?;
            if self.rounded(*package, sighting).is_some_and(|own| self.fix(*package, &own)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rounded(&self, package: usize, sighting: &Sighting) -> Option<Vec<usize>> {
        let week = &*self.relaxation.week;
        let offer = &week.offers[package];
        let share = |at: usize| {
            offer
                .goals
                .iter()
                .map(|goal| week.audience[goal.group][at] as f64 / goal.audience.max(1) as f64)
                .sum::<f64>()
        };
        let (mut scratch, mut own) = (Scratch::default(), Vec::new());
        // Audience is weighed against the fractions, by bisection, until the guarantees are only just met.
        let (mut low, mut high, mut met) = (-1.0_f64, 1.0, None);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            let weight = 1e3 * middle.powi(5);
            let worth = |at: usize| f64::from(sighting.counts[at]) / self.steps as f64 + weight * share(at).min(1e3);
            let cost = |at: usize| if self.room[at] == 0 { BARRED } else { (-1e9 * worth(at)) as i64 };
            if offer.tree.cheapest(cost, &mut scratch, &mut own) && week.is_met(offer, &own) {
                (high, met) = (middle, Some(own.clone()));
            } else {
                low = middle;
            }
        }
        met.map(|own| self.trimmed(offer, own, share))
    }

    /// Rounding overshoots, so each spot moves to the least break of its zone that keeps the package met.
    fn trimmed(&self, offer: &Offer, mut own: Vec<usize>, share: impl Fn(usize) -> f64) -> Vec<usize> {
        for spot in 0..own.len() {
            for at in offer.tree.zones[offer.tree.leaf(own[spot])].own.iter().map(|&at| at as usize) {
                let before = own[spot];
                if self.room[at] > 0 && share(at) < share(before) && !own.contains(&at) {
                    own[spot] = at;
                    if !self.relaxation.week.is_met(offer, &own) {
                        own[spot] = before;
                    }
                }
            }
        }
        own
    }

    /// Fixes a package at its breaks, unless the others could then not be built.
    fn fix(&mut self, package: usize, own: &[usize]) -> bool {
        let Guarantees { routes, flow, .. } = &mut self.relaxation;
        if flow.set_bounds(own.iter().filter_map(|&at| Some((routes.spot_arc(package, at)?, 1..=1)))).is_err() {
            return false;
        }
        self.is_fixed[package] = true;
        own.iter().for_each(|&at| self.room[at] -= 1);
        true
    }
}
