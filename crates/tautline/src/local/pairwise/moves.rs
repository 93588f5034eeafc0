//! The two moves, each of which keeps the Boltzmann distribution at a given temperature.
//!
//! Both draw their allowance first, so a visit that changes nothing is a few vector comparisons.

use fastrand::Rng;

use super::network::{CostNetwork, FORBIDDEN, Partner};
use super::state::State;
use crate::bits::{Job, LANES, Lanes, dispatch};
use crate::local::annealing::Allowances;

/// Units that pay less than this many temperatures for sharing a position pass each other without a swap.
const SWAP_OVERLAP: f32 = 8.0;

/// The source of chance.
pub(super) struct RandomNumbers {
    pub random: Rng,
    allowances: Allowances,
}

impl RandomNumbers {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), allowances: Allowances::new() }
    }

    /// How far the energy may rise, and 32 spare random bits.
    #[inline(always)]
    fn allowance(&mut self, temperature: f32) -> (i32, u32) {
        let bits = self.random.u64(..);
        (((self.allowances.of_bits(bits) * temperature) as i32).min(FORBIDDEN / 2 - 1), bits as u32)
    }
}

/// What a unit has done since the tally was last cleared.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub moves: u32,
    /// The sum of the rises in energy.
    pub heat: f32,
}

/// One visit to each of some units.
pub(super) struct Sweep<'a> {
    pub network: &'a CostNetwork,
    pub state: &'a mut State,
    pub randoms: &'a mut RandomNumbers,
    pub tallies: &'a mut [Tally],
    pub temperature: f32,
    /// These try other positions.
    pub moving: &'a [u32],
    /// These try trading places with each of their partners.
    pub swapping: &'a [u32],
    /// Who may be taken along in a swap.
    pub free: &'a [bool],
}

impl Job for Sweep<'_> {
    #[inline(always)]
    fn run(mut self, lanes: impl Lanes) {
        for &unit in self.moving {
            self.try_move(unit as usize, lanes);
        }
        for &unit in self.swapping {
            self.try_swap(unit as usize);
        }
    }
}

impl Sweep<'_> {
    pub fn perform(self) {
        dispatch(self);
    }

    #[inline(always)]
    fn try_move(&mut self, index: usize, lanes: impl Lanes) {
        let (unit, from) = (self.network.units[index], self.state.positions[index] as usize);
        self.state.work += 4 + u64::from(unit.width) / 16;
        let rows = self.state.rows();
        let shared = &rows[unit.shared_start as usize..][..unit.width as usize];
        let own = &rows[unit.own_start as usize..][..unit.width as usize];
        let (allowance, bits) = self.randoms.allowance(self.temperature);
        let now = shared[from] + own[from];
        let limit = now + allowance;
        let blocks = shared.as_chunks::<LANES>().0.iter().zip(own.as_chunks::<LANES>().0);
        let mut within = 0;
        for (shared, own) in blocks.clone() {
            within += lanes.sums_at_most(shared, own, limit).count_ones();
        }
        if within <= 1 {
            return;
        }
        let mut skip = ((u64::from(bits) * u64::from(within - 1)) >> 32) as u32;
        let mut to = from;
        for (block, (shared, own)) in blocks.enumerate() {
            let here = u16::from(block == from / LANES) << (from % LANES);
            let mut others = lanes.sums_at_most(shared, own, limit) & !here;
            if skip < others.count_ones() {
                (0..skip).for_each(|_| others &= others - 1);
                to = block * LANES + others.trailing_zeros() as usize;
                break;
            }
            skip -= others.count_ones();
        }
        let rise = shared[to] + own[to] - now;
        if self.affords(&[(index, from, to)]) && self.state.rest_admits(&[(index, from, to)]) {
            self.tallies[index].moves += 1;
            self.tallies[index].heat += rise.max(0) as f32;
            self.state.shift(index, to);
        }
    }

    #[inline(always)]
    fn try_swap(&mut self, index: usize) {
        let row = &self.network.rows[self.network.units[index].shared_row as usize];
        let here = self.state.positions[index] as usize;
        let (allowance, _) = self.randoms.allowance(self.temperature);
        let weakest = ((SWAP_OVERLAP * self.temperature) as i32).min(FORBIDDEN);
        let strong = &row.soft_partners[..row.soft_partners.partition_point(|partner| partner.weight >= weakest)];
        self.state.work += 20 + 3 * (row.hard_partners.len() + strong.len()) as u64 / 2;
        let penalties = &self.state.penalties[..];
        let hard = self.find_swap(index, &row.hard_partners, allowance, |partner| penalties[partner.weight as usize]);
        if let Some(other) = hard.or_else(|| self.find_swap(index, strong, allowance, |partner| partner.weight)) {
            let there = self.state.positions[other] as usize;
            if self.state.rest_admits(&[(index, here, there), (other, there, here)]) {
                for (unit, to) in [(index, there), (other, here)] {
                    self.state.shift(unit, to);
                }
            }
        }
    }

    /// The first partner to trade places with. `overlap` is what the two would pay on one position.
    #[inline(never)]
    fn find_swap(
        &self,
        unit: usize,
        partners: &[Partner],
        allowance: i32,
        overlap: impl Fn(&Partner) -> i32,
    ) -> Option<usize> {
        let (rows, positions) = (self.state.rows(), &self.state.positions[..]);
        let (here, start) = (positions[unit] as usize, self.network.units[unit].shared_start as usize);
        let limit = self.state.price(unit, here) + i64::from(allowance);
        // The shared rows alone rule out nearly every swap.
        let promising = |partner: &Partner| {
            let (there, theirs) = (positions[partner.unit as usize] as usize, partner.shared_start as usize);
            let ours = rows[start + there] - 2 * overlap(partner);
            i64::from(ours) + i64::from(rows[theirs + here] - rows[theirs + there]) <= limit
        };
        let mut partners = partners.iter();
        loop {
            let partner = partners.find(|partner| promising(partner))?;
            if self.accepts_swap(unit, partner, allowance) {
                return Some(partner.unit as usize);
            }
        }
    }

    #[inline(never)]
    fn accepts_swap(&self, unit: usize, partner: &Partner, allowance: i32) -> bool {
        let (state, other) = (&*self.state, partner.unit as usize);
        let (here, there) = (state.positions[unit] as usize, state.positions[other] as usize);
        let arrivals = [state.price(unit, there), state.price(other, here)];
        if here == there || !self.free[other] || arrivals.iter().any(|&price| price >= i64::from(FORBIDDEN)) {
            return false;
        }
        let edge = &self.network.edges[partner.edge as usize];
        let (first, second) =
            if edge.rows[0] == self.network.units[unit].shared_row { (here, there) } else { (there, here) };
        let between = |p, q| {
            let broken = self.network.evaluate(edge.hard, p, q);
            i64::from(self.network.evaluate(edge.soft, p, q) + broken * state.penalties[edge.rule as usize])
        };
        // Each row has the other unit where it still is.
        let correction = between(second, first) + between(first, second) - between(here, here) - between(there, there);
        let rise = arrivals[0] + arrivals[1] - state.price(unit, here) - state.price(other, there) + correction;
        rise <= allowance.into() && self.affords(&[(unit, here, there), (other, there, here)])
    }

    /// Whether these moves keep the number of changes within the budget, or at least do not raise it.
    #[inline(always)]
    fn affords(&self, moves: &[(usize, usize, usize)]) -> bool {
        self.network.budget.as_ref().is_none_or(|budget| {
            let change = |&(unit, from, to)| self.network.changes(unit, to) - self.network.changes(unit, from);
            let more: i64 = moves.iter().map(change).sum();
            more <= 0 || self.state.changes + more <= budget.most
        })
    }
}
