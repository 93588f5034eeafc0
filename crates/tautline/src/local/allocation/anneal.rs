//! Annealing towards a plan that meets a given set of holders.
//!
//! The energy is an augmented Lagrangian: each wanted guarantee costs the square of its lack plus a pressure. While the
//! pressure is high, the wanted holders draw score from the others and trade freely among themselves. As it falls,
//! they level out just above their guarantees.

use std::sync::Arc;

use fastrand::Rng;

use super::grid::{FREE, Grid, Position};
use crate::local::Rest;
use crate::local::allocation::{Meter, SharedState, Stopped, WORK_PER_TICK, pass};
use crate::local::annealing::{Allowances, Cooling};
use crate::propagate::allocation::{Allocation, FixingStatus, Spots};

/// The first and the last pressure, in standard deviations of a spot's score.
const PRESSURE: Cooling = Cooling { hot: 2.0, cold: 0.003 };
/// The first and the last temperature, in the same unit.
const TEMPERATURE: Cooling = Cooling { hot: 0.15, cold: 0.002 };
/// An attempt leaves out a random start of the schedule, up to this share, and so keeps more of the present plan.
const MOST_SKIPPED: f64 = 0.6;
/// Each attempt draws how hard it looks for longer cycles. Many holders need few of them, and tight shapes many.
const EJECTIONS: [usize; 4] = [0, 2, 6, 20];
/// After a miss, an attempt may begin with a spell this hot, which frees the slots of largest score.
const MELTING_HEAT: f32 = 50.0;
const ROUNDS: usize = 1024;
/// Checking a plan takes the engine as long as many moves, so the best is offered only after this many rounds.
const ROUNDS_PER_PROPOSAL: usize = 256;
const LONGEST_CYCLE: usize = 8;
const CELL_REACH: u32 = 4;
const WORK_PER_MOVE: u64 = 20;
const MOVES_PER_POLL: usize = 1 << 13;

/// One guarantee of one holder.
#[derive(Clone, Copy, Debug)]
struct Account {
    /// Where the scores of its group start.
    group: usize,
    /// The guarantee less the score.
    lack: i64,
    /// Standard deviations in one unit of score; zero while the holder is given up.
    unit: f32,
    /// The Lagrange multiplier, which is 1 on average.
    weight: f32,
    pressure: f32,
}

pub(crate) struct Annealer {
    problem: Arc<Allocation>,
    grid: Grid,
    /// The positions, with those that all shapes treat alike next to each other.
    by_cell: Vec<u32>,
    /// Exchanges go up to two to this power positions far.
    reach: u32,
    scores: Vec<i64>,
    accounts: Vec<Account>,
    /// For each holder, its first account.
    first: Vec<usize>,
    revenue: i64,
    /// For each holder, 1 if it must be met, -1 if it must not be, and otherwise 0.
    duties: Vec<i64>,
    /// How many holders are against their duty.
    breaches: i64,
    /// The most earned in this attempt, and the plan if it has yet to be offered.
    record: (i64, Option<Vec<Position>>),
    has_missed: bool,
    /// It knows a spot by its holder and slot, row by row.
    rest: Option<Rest>,
    allowances: Allowances,
    rng: Rng,
}

impl Annealer {
    pub fn new(
        problem: Arc<Allocation>,
        fixings: &[FixingStatus],
        spots: &Spots,
        mut rest: Option<Rest>,
        rng: Rng,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let (mut accounts, mut first) = (Vec::new(), vec![0]);
        for (terms, own) in problem.holders.iter().zip(spots) {
            accounts.extend(terms.goals.iter().map(|&goal| Account {
                group: goal.group * problem.slots(),
                lack: goal.score - problem.reached(goal, own),
                unit: 0.0,
                weight: 1.0,
                pressure: 0.0,
            }));
            first.push(accounts.len());
        }
        if let Some(rest) = &mut rest {
            for (holder, own) in spots.iter().enumerate() {
                own.iter().for_each(|at| rest.set(holder * problem.slots() + at, 1));
            }
            rest.settle(f64::INFINITY);
        }
        let grid = Grid::new(&problem, spots, meter)?;
        let mut cells = vec![0_u64; problem.slots()];
        for terms in &problem.holders {
            pass(problem.slots(), meter)?;
            for (at, hash) in cells.iter_mut().enumerate() {
                *hash = (hash.rotate_left(5) ^ terms.tree.leaf(at) as u64).wrapping_mul(0x9E37_79B9);
            }
        }
        let mut by_cell: Vec<u32> = (0..grid.positions.len() as u32).collect();
        by_cell.sort_by_cached_key(|&position| cells[grid.positions[position as usize].at as usize]);
        let (scores, revenue) = (problem.scores.concat(), problem.revenue(spots));
        let reach = grid.positions.len().max(8).ilog2() - 1;
        let duties = fixings
            .iter()
            .map(|&fixing| i64::from(fixing == FixingStatus::Met) - i64::from(fixing == FixingStatus::GivenUp))
            .collect();
        let breach = |holder: usize| {
            if problem.is_met(&problem.holders[holder], &spots[holder]) {
                FixingStatus::GivenUp
            } else {
                FixingStatus::Met
            }
        };
        let breaches = (0..fixings.len()).filter(|&holder| fixings[holder] == breach(holder)).count() as i64;
        Ok(Self {
            problem,
            grid,
            by_cell,
            reach,
            scores,
            accounts,
            first,
            revenue,
            duties,
            breaches,
            record: (0, None),
            has_missed: false,
            rest,
            allowances: Allowances::new(),
            rng,
        })
    }

    pub fn positions(&self) -> usize {
        self.grid.positions.len()
    }

    /// Cools once, in about `moves`, and stops early at a plan that earns as much as the `wanted` holders.
    pub fn attempt(&mut self, wanted: &[bool], moves: usize, shared: &mut impl SharedState) -> Result<(), Stopped> {
        let goal = self.want(wanted);
        self.record = (shared.best(), None);
        self.note_record();
        let ejections = EJECTIONS[self.rng.usize(..EJECTIONS.len())];
        let skipped = self.rng.f64() * MOST_SKIPPED;
        let mut outcome = Ok(());
        if self.has_missed && self.rng.bool() {
            self.reweigh(PRESSURE.hot as f32);
            outcome = self.sweep_within_limits(moves / 32, MELTING_HEAT, ejections, shared);
        }
        for round in 1..=ROUNDS {
            if self.record.0 >= goal || outcome.is_err() {
                break;
            }
            let cooled = skipped + (1.0 - skipped) * round as f64 / ROUNDS as f64;
            let between = |cooling: Cooling| cooling.at(cooled) as f32;
            self.reweigh(between(PRESSURE));
            let heat = 2.0 * between(PRESSURE) * between(TEMPERATURE);
            outcome = self.sweep_within_limits(moves / ROUNDS + 1, heat, ejections, shared);
            self.rest.iter_mut().for_each(|rest| _ = rest.review(0.1));
            if round % ROUNDS_PER_PROPOSAL == 0 {
                self.offer_record(shared);
            }
            outcome = outcome.and(shared.spend(self.accounts.len() as u64 * WORK_PER_MOVE));
        }
        self.has_missed = self.record.0 < goal;
        self.offer_record(shared);
        outcome
    }

    /// Opens the accounts of the `wanted` holders, and returns their prices together.
    fn want(&mut self, wanted: &[bool]) -> i64 {
        let problem = &self.problem;
        let units: Vec<f64> =
            problem.scores.iter().map(|group| 1.0 / problem.deviation(|at| group[at] as f64).max(0.5)).collect();
        for (holder, terms) in problem.holders.iter().enumerate() {
            for (account, goal) in self.accounts[self.first[holder]..].iter_mut().zip(&terms.goals) {
                account.unit = if wanted[holder] { units[goal.group] as f32 } else { 0.0 };
                (account.weight, account.pressure) = (1.0, 0.0);
            }
        }
        problem.holders.iter().zip(wanted).map(|(terms, &wanted)| terms.price * i64::from(wanted)).sum()
    }

    /// Moves weight to the guarantees that lack more than the average.
    fn reweigh(&mut self, pressure: f32) {
        const RATE: f32 = 0.15;
        const LEAST_WEIGHT: f32 = 0.2;
        let open = || self.accounts.iter().filter(|account| account.unit > 0.0);
        let weights: f32 = open().map(|account| account.weight).sum();
        let count = open().count() as f32;
        // A guarantee that is met with ease must not hide the lack of the others.
        let lack = |account: &Account| (account.lack as f32 * account.unit).max(-account.pressure - pressure);
        let mean_lack = open().map(|account| lack(account) * account.weight).sum::<f32>() / weights;
        for account in self.accounts.iter_mut().filter(|account| account.unit > 0.0) {
            let change = RATE * ((lack(account) - mean_lack) / pressure).clamp(-2.0, 2.0);
            account.weight = (account.weight * count / weights + change).max(LEAST_WEIGHT);
            account.pressure = account.weight * pressure - mean_lack.min(0.0);
        }
    }

    fn sweep_within_limits(
        &mut self,
        moves: usize,
        heat: f32,
        ejections: usize,
        shared: &mut impl SharedState,
    ) -> Result<(), Stopped> {
        let mut parts = (0..moves).step_by(MOVES_PER_POLL).map(|done| MOVES_PER_POLL.min(moves - done));
        parts.try_for_each(|part| shared.spend(self.sweep(part, heat, ejections)))
    }

    /// Tries `moves` exchanges between positions of like score. Returns the work done.
    fn sweep(&mut self, moves: usize, heat: f32, ejections: usize) -> u64 {
        let positions = self.positions();
        let mut work = 0;
        for _ in 0..moves {
            let bits = self.rng.u64(..);
            let start = (((bits >> 34) * positions as u64) >> 30) as usize;
            let in_cell = (bits >> 32) & 3 == 0;
            let next = near(start, bits, if in_cell { CELL_REACH } else { self.reach });
            if next >= positions {
                continue;
            }
            let pair =
                if in_cell { [self.by_cell[start] as usize, self.by_cell[next] as usize] } else { [start, next] };
            let [first, second] = pair.map(|position| self.grid.positions[position]);
            if first.at == second.at || first.holder == second.holder || !self.grid.allows(first, second) {
                continue;
            }
            if !self.grid.allows(second, first) {
                self.eject(pair, heat, ejections);
                work += ejections as u64 * WORK_PER_MOVE;
            } else if self.accepts(self.cost(first, second) + self.cost(second, first), heat) && self.suits_rest(&pair)
            {
                self.shift(first, second);
                self.shift(second, first);
                self.commit(&pair);
            }
        }
        work + moves as u64 * WORK_PER_MOVE + self.rest.as_mut().map_or(0, |rest| rest.take_ticks() * WORK_PER_TICK)
    }

    /// Follows up an exchange that the second holder's shape forbids: that holder ejects a third, and so on, until one
    /// can take the first position. A holder may move more than once, which tight shapes often need.
    fn eject(&mut self, pair: [usize; 2], heat: f32, tries: usize) {
        let mut cycle = [0; LONGEST_CYCLE];
        cycle[..2].copy_from_slice(&pair);
        let [first, mut last] = pair.map(|position| self.grid.positions[position]);
        let (mut length, mut cost) = (2, 0.0);
        for _ in 0..tries {
            let next = near(cycle[length - 1], self.rng.u64(..), self.reach);
            let Some(&position) = self.grid.positions.get(next) else { continue };
            let is_new = || cycle[..length].iter().all(|&earlier| self.grid.positions[earlier].at != position.at);
            if position.holder == last.holder || !self.grid.allows(last, position) || !is_new() {
                continue;
            }
            if length == 2 {
                cost += self.cost(first, last);
                self.shift(first, last);
            }
            cost += self.cost(last, position);
            self.shift(last, position);
            (cycle[length], last) = (next, position);
            length += 1;
            if self.grid.allows(last, first)
                && self.accepts(cost + self.cost(last, first), heat)
                && self.suits_rest(&cycle[..length])
            {
                self.shift(last, first);
                return self.commit(&cycle[..length]);
            }
            if length == LONGEST_CYCLE {
                break;
            }
        }
        if length > 2 {
            for step in cycle[..length].windows(2).rev() {
                let (from, to) = (self.grid.positions[step[0]], self.grid.positions[step[1]]);
                self.shift(Position { at: to.at, ..from }, from);
            }
        }
    }

    #[inline]
    fn accepts(&mut self, cost: f32, heat: f32) -> bool {
        cost <= 0.0 || (cost < 8.0 * heat && cost < heat * self.allowances.of_bits(self.rng.u64(..)))
    }

    /// Whether the other constraints take a cycle too. If so they count it as made.
    #[inline]
    fn suits_rest(&mut self, cycle: &[usize]) -> bool {
        let Some(rest) = &mut self.rest else { return true };
        for (is_taken, ahead) in [(0, 0), (1, 1)] {
            for (place, &position) in
                cycle.iter().enumerate().filter(|&(_, &position)| self.grid.positions[position].holder != FREE)
            {
                let at = self.grid.positions[cycle[(place + ahead) % cycle.len()]].at;
                rest.set(self.grid.positions[position].holder as usize * self.problem.slots() + at as usize, is_taken);
            }
        }
        rest.admits()
    }

    /// The change of energy when the holder of `from` moves to `to`.
    #[inline]
    fn cost(&self, from: Position, to: Position) -> f32 {
        if from.holder == FREE {
            return 0.0;
        }
        let holder = from.holder as usize;
        let mut cost = 0.0;
        for account in &self.accounts[self.first[holder]..self.first[holder + 1]] {
            let loss = self.scores[account.group + from.at as usize] - self.scores[account.group + to.at as usize];
            let strain = account.lack as f32 * account.unit + account.pressure;
            let (before, after) = (strain.max(0.0), (strain + loss as f32 * account.unit).max(0.0));
            cost += (after - before) * (after + before);
        }
        cost
    }

    /// Counts the holder of `from` as being at `to`.
    #[inline]
    fn shift(&mut self, from: Position, to: Position) {
        if from.holder == FREE {
            return;
        }
        let holder = from.holder as usize;
        let (mut was_met, mut is_met) = (true, true);
        for account in &mut self.accounts[self.first[holder]..self.first[holder + 1]] {
            was_met &= account.lack <= 0;
            account.lack += self.scores[account.group + from.at as usize] - self.scores[account.group + to.at as usize];
            is_met &= account.lack <= 0;
        }
        let change = i64::from(is_met) - i64::from(was_met);
        self.revenue += change * self.problem.holders[holder].price;
        self.breaches -= change * self.duties[holder];
        self.grid.recount(from, to);
    }

    /// Completes a cycle whose steps have all been shifted.
    fn commit(&mut self, cycle: &[usize]) {
        self.grid.rotate(cycle);
        self.note_record();
    }

    #[inline]
    fn note_record(&mut self) {
        if self.revenue > self.record.0 && self.breaches == 0 && self.rest.as_ref().is_none_or(Rest::holds) {
            self.record = (self.revenue, Some(self.grid.positions.clone()));
        }
    }

    fn offer_record(&mut self, shared: &mut impl SharedState) {
        if let Some(positions) = self.record.1.take().filter(|_| self.record.0 > shared.best()) {
            let mut spots = vec![Vec::new(); self.problem.holders.len()];
            for position in positions.iter().filter(|position| position.holder != FREE) {
                spots[position.holder as usize].push(position.at as usize);
            }
            shared.propose(&spots);
        }
        self.record.0 = self.record.0.max(shared.best());
    }
}

/// A position near `position`, from the low 32 of the random `bits`. Each order of magnitude of the distance, up to two to the
/// power `reach`, is equally likely. The result may be out of range.
#[inline]
fn near(position: usize, bits: u64, reach: u32) -> usize {
    let window = 2_usize << (((bits & 255) as u32 * reach) >> 8);
    let distance = 1 + ((bits >> 9) as usize & (window - 1));
    if bits & 256 == 0 { position + distance } else { position.wrapping_sub(distance) }
}
