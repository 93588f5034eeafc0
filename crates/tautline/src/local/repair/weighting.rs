//! The evaluator for rules on pairs: for each variable and value, the weight of the rules that it would break.

use fastrand::Rng;

use super::network::{DistanceNetwork, Gap, Link, Placement};
use crate::clock::{Clock, Interrupted};
use crate::local::weighting::Weighted;

/// Table entries in one tick.
const WORK_PER_TICK: u64 = 4;
/// A unit may not return to a placement for up to so many steps.
const TABU_STEPS: u32 = 3;
/// Without weights it is so many, and one more for each broken rule (Galinier and Hao 1999).
const PLAIN_TABU_STEPS: u32 = 10;

const NOT_BROKEN: u32 = u32::MAX;
const UNPLACED: u16 = u16::MAX;

/// A placement of every unit, which may break rules.
#[derive(Clone, Debug)]
pub(crate) struct Weighting {
    pub network: DistanceNetwork,
    /// Which values a move may use.
    pub open: Vec<bool>,
    /// No value from this position on is open.
    pub ceiling: usize,
    /// Table entries read or written since the ticks were last taken.
    pub(super) work: u64,
    pub rng: Rng,
    position: Vec<u16>,
    /// For each variable and value, the weight of the rules that it would break, up to a constant for each variable.
    penalty: Vec<i32>,
    weight: Vec<i32>,
    /// What the weights have gained since they last faded.
    added_weight: u64,
    broken: Vec<u32>,
    slot_in_broken: Vec<u32>,
    /// For each unit and value of its first variable, the step from which it may return there.
    tabu_until: Vec<u32>,
    steps: u32,
    /// Whether it is a tabu search for now, in which all rules weigh the same.
    is_plain: bool,
}

impl Weighting {
    /// Places the units greedily, those with the least room first.
    pub(crate) fn new(network: DistanceNetwork, rng: Rng, clock: &mut Clock) -> Result<Self, Interrupted> {
        let (vars, width, rules) = (network.unit_of.len() + 1, network.values.len(), network.rules.len());
        let mut state = Weighting {
            open: vec![true; width],
            ceiling: width,
            work: 0,
            rng,
            position: vec![UNPLACED; vars],
            penalty: vec![0; vars * width],
            weight: vec![1; rules],
            added_weight: 0,
            broken: Vec::new(),
            slot_in_broken: vec![NOT_BROKEN; rules],
            tabu_until: vec![0; network.units.len() * width],
            steps: 0,
            is_plain: false,
            network,
        };
        let mut order: Vec<usize> = (0..state.network.units.len()).collect();
        order.sort_by_cached_key(|&unit| {
            let links: usize = state.network.units[unit].vars.iter().map(|&var| state.network.links(var).len()).sum();
            (state.network.placements(unit).len() << 16) / (links + 1)
        });
        for unit in order {
            if let Some((placement, _)) = state.cheapest(unit, |_, _| true) {
                state.place(unit, placement);
            }
            clock.spend(state.take_ticks())?;
        }
        Ok(state)
    }

    /// The work since the last call, and at least one tick.
    pub(crate) fn take_ticks(&mut self) -> u64 {
        1 + std::mem::take(&mut self.work) / WORK_PER_TICK
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.broken.is_empty()
    }

    pub(crate) fn value(&self, var: usize) -> i64 {
        self.network.values[usize::from(self.position[var])]
    }

    pub(crate) fn placement(&self, unit: usize) -> Placement {
        let [x, y] = self.network.units[unit].vars;
        [x, if y == self.network.spare() { x } else { y }].map(|var| self.position[var as usize])
    }

    pub(crate) fn is_open(&self, placement: Placement) -> bool {
        self.open[usize::from(placement[0])] & self.open[usize::from(placement[1])]
    }

    pub(crate) fn cost(&self, unit: usize, placement: Placement) -> i32 {
        let (width, [x, y]) = (self.open.len(), self.network.units[unit].vars);
        self.penalty[x as usize * width + usize::from(placement[0])]
            + self.penalty[y as usize * width + usize::from(placement[1])]
    }

    /// The unit at a random end of a random broken rule.
    pub(crate) fn unit_in_conflict(&mut self) -> Option<usize> {
        let rule = *self.rng.choice(&self.broken)?;
        Some(self.network.unit_of[self.network.rules[rule as usize].ends[self.rng.usize(..2)] as usize] as usize)
    }

    /// The allowed placement of least cost, and that cost. Ties fall at random.
    pub(crate) fn cheapest(
        &mut self,
        unit: usize,
        allowed: impl Fn(&Self, Placement) -> bool,
    ) -> Option<(Placement, i32)> {
        let salt = self.rng.u32(..) | 1;
        let placements = self.network.placements(unit);
        let placements =
            &placements[..placements.partition_point(|placement| usize::from(placement[0]) < self.ceiling)];
        self.work += placements.len() as u64;
        // One number orders by cost, then by a hash, and ends in the placement's index, which has at most 17 bits.
        let rank = |(index, &placement): (usize, &Placement)| {
            let tie = (index as u32 + 1).wrapping_mul(salt) & 0xfffe_0000;
            let rank = i64::from(self.cost(unit, placement)) << 32 | i64::from(tie) | index as i64;
            if allowed(self, placement) { rank } else { i64::MAX }
        };
        let best = placements.iter().enumerate().map(rank).min().filter(|&best| best != i64::MAX)?;
        Some((placements[best as usize & 0x1_ffff], (best >> 32) as i32))
    }

    /// The units of a broken rule, in a random order.
    pub(super) fn units_of(&self, violation: usize, rng: &mut Rng) -> [usize; 2] {
        let mut ends = self.network.rules[self.broken[violation] as usize].ends;
        ends.rotate_left(rng.usize(..2));
        ends.map(|end| self.network.unit_of[end as usize] as usize)
    }

    /// The best move of a unit that is not tabu, with its change to the broken weight.
    #[inline]
    pub(super) fn best_move_of(&mut self, unit: usize) -> Option<(i32, (usize, Placement))> {
        let (now, width) = (self.placement(unit), self.open.len());
        let allowed = |state: &Self, to: Placement| {
            (to != now) & state.is_open(to) & (state.tabu_until[unit * width + usize::from(to[0])] <= state.steps)
        };
        self.cheapest(unit, allowed).map(|(placement, cost)| (cost - self.cost(unit, now), (unit, placement)))
    }

    /// Changes between weighting and tabu search. Weights find the hard part of a network, and mislead where it has none.
    pub(crate) fn change_method(&mut self) {
        self.is_plain ^= true;
        while self.weight.iter().any(|&weight| weight > 1) {
            self.fade_weights();
        }
    }

    /// Some rule is broken.
    pub(crate) fn advance(&mut self) {
        let mut rng = self.rng.fork();
        if self.is_plain { self.tabu_step(&mut rng) } else { self.step(&mut rng) }
    }

    /// Takes over the values of a solution.
    pub(crate) fn adopt(&mut self, values: &[i64]) {
        for unit in 0..self.network.units.len() {
            let position = |var: u32| self.network.position(*values.get(var as usize)?);
            if let [Some(first), second] = self.network.units[unit].vars.map(position)
                && self.placement(unit) != [first, second.unwrap_or(first)]
            {
                self.place(unit, [first, second.unwrap_or(first)]);
            }
        }
    }

    /// Moves about half of the units to other open placements, the cheapest.
    pub(crate) fn scatter(&mut self) {
        for unit in 0..self.network.units.len() {
            let now = self.placement(unit);
            if self.rng.bool()
                && let Some((placement, _)) = self.cheapest(unit, |state, to| state.is_open(to) & (to != now))
            {
                self.place(unit, placement);
            }
        }
    }

    pub(crate) fn place(&mut self, unit: usize, placement: Placement) {
        for (var, to) in self.network.units[unit].vars.into_iter().zip(placement) {
            let from = std::mem::replace(&mut self.position[var as usize], to);
            for index in 0..self.network.links(var).len() {
                let link = self.network.links(var)[index];
                let weight = self.weight[link.rule as usize];
                let was_broken = from != UNPLACED && self.charge(link, from, -weight);
                match (was_broken, self.charge(link, to, weight)) {
                    (false, true) => {
                        self.slot_in_broken[link.rule as usize] = self.broken.len() as u32;
                        self.broken.push(link.rule);
                    }
                    (true, false) => {
                        let slot = std::mem::replace(&mut self.slot_in_broken[link.rule as usize], NOT_BROKEN);
                        self.broken.swap_remove(slot as usize);
                        if let Some(&moved) = self.broken.get(slot as usize) {
                            self.slot_in_broken[moved as usize] = slot;
                        }
                    }
                    _ => {}
                }
            }
            self.work += 8 * self.network.links(var).len() as u64;
        }
    }

    /// Adds `weight` to the values of the link's far end that clash with the value `at`; tells if it has one of them.
    #[inline(always)]
    fn charge(&mut self, link: Link, at: u16, weight: i32) -> bool {
        let row = &mut self.penalty[link.other as usize * self.open.len()..];
        let other = self.position[link.other as usize];
        if link.windows != Link::EXACT {
            let [start, end] = self.network.windows[link.windows as usize + usize::from(at)];
            row[usize::from(start)..usize::from(end)].iter_mut().for_each(|penalty| *penalty += weight);
            return (start..end).contains(&other);
        }
        let (Gap::Exactly(distance) | Gap::AtLeast(distance)) = self.network.rules[link.rule as usize].gap;
        let value = self.network.values[usize::from(at)];
        let mut broken = other != UNPLACED;
        for fitting in [value - distance, value + distance].into_iter().skip(usize::from(distance == 0)) {
            if let Some(position) = self.network.position(fitting) {
                row[usize::from(position)] -= weight;
                broken &= position != other;
            }
        }
        broken
    }

    fn add_weight(&mut self, rule: u32, extra: i32) {
        self.weight[rule as usize] += extra;
        let ([x, y], windows) = (self.network.rules[rule as usize].ends, self.network.windows_of[rule as usize]);
        for (var, other) in [(x, y), (y, x)] {
            self.charge(Link { other, rule, windows }, self.position[var as usize], extra);
        }
        self.work += 8;
    }

    /// Halves the weights, so that old trouble is forgotten and no sum overflows.
    fn fade_weights(&mut self) {
        for rule in 0..self.weight.len() {
            if self.weight[rule] > 1 {
                self.add_weight(rule as u32, -(self.weight[rule] / 2));
            }
        }
        self.added_weight = 0;
        self.work += self.weight.len() as u64;
    }
}

impl Weighted for Weighting {
    type Move = (usize, Placement);

    const SAMPLE: usize = 4;
    const UPHILL_ODDS: u32 = 32;

    fn violations(&self) -> usize {
        self.broken.len()
    }

    fn best_move(&mut self, violation: usize, rng: &mut Rng) -> Option<(f64, Self::Move)> {
        let moves = self.units_of(violation, rng).into_iter().filter_map(|unit| self.best_move_of(unit));
        moves.min_by_key(|best| best.0).map(|(change, chosen)| (change.into(), chosen))
    }

    fn raise(&mut self, violation: usize) {
        self.add_weight(self.broken[violation], 1);
        self.added_weight += 1;
    }

    fn age(&mut self) {
        if self.steps == u32::MAX / 2 {
            self.steps = 0;
            self.tabu_until.fill(0);
        }
        self.steps += 1;
        if self.added_weight > self.weight.len() as u64 {
            self.fade_weights();
        }
    }

    fn make(&mut self, (unit, placement): Self::Move, rng: &mut Rng) {
        let tenure = if self.is_plain {
            rng.u32(..=PLAIN_TABU_STEPS) + self.broken.len().min(100) as u32
        } else {
            rng.u32(..=TABU_STEPS)
        };
        let left = unit * self.open.len() + usize::from(self.placement(unit)[0]);
        self.tabu_until[left] = self.steps + tenure;
        self.place(unit, placement);
    }
}
