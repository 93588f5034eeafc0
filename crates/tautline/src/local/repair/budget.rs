//! Repair with few changes from old values. Whenever a move passes the limit, the changed unit that is missed least goes
//! back, as in the exchange step of NuMVC (Cai, Su, Luo and Sattar 2013).

use fastrand::Rng;

use super::network::Placement;
use super::weighting::Weighting;
use crate::local::weighting::Weighted;

/// A unit that has changed stays so for at least so many steps.
const STAY_STEPS: u64 = 2;

pub(crate) struct Budget {
    /// For each unit, the old placement if it is allowed. Other units move for nothing.
    initials: Vec<Option<Placement>>,
    /// How many more units than those of `moved` may leave their old placement.
    room: usize,
    /// The units that have left it, each with the step at which it did.
    moved: Vec<(usize, u64)>,
    steps: u64,
}

impl Budget {
    /// Moves the units to their `old` values, given for each variable. `None` if those that must change are more than `most`.
    ///
    /// A unit of two variables is taken to use up two changes, and then every unit is.
    pub fn new(state: &mut Weighting, old: &[Option<i64>], mut most: usize) -> Option<Self> {
        let (mut initials, mut size) = (Vec::new(), 1);
        for unit in 0..state.network.units.len() {
            let (network, vars) = (&state.network, state.network.units[unit].vars);
            let olds = vars.map(|var| old.get(var as usize).copied().flatten());
            let is_old = |placement: &&Placement| {
                (0..2).all(|side| olds[side].is_none_or(|old| network.values[usize::from(placement[side])] == old))
            };
            let count = olds.iter().flatten().count();
            let initial = network.placements(unit).iter().find(is_old).copied().filter(|_| count > 0);
            match initial {
                Some(initial) => state.place(unit, initial),
                None => most = most.checked_sub(count)?,
            }
            size = size.max(count);
            initials.push(initial);
        }
        Some(Self { initials, room: most / size, moved: Vec::new(), steps: 0 })
    }

    /// Some rule is broken.
    pub fn advance(&mut self, state: &mut Weighting) {
        let mut rng = state.rng.fork();
        self.steps += 1;
        let may_return = self.moved.iter().filter(|moved| self.room == 0 && moved.1 + STAY_STEPS <= self.steps);
        let loss = |unit: usize| {
            Some((state.cost(unit, self.initials[unit]?) - state.cost(unit, state.placement(unit)), unit))
        };
        let returning = may_return.filter_map(|moved| loss(moved.0)).min_by_key(|loss| loss.0);
        state.work += 4 * self.moved.len() as u64;
        Exchange { budget: self, state, returning }.step(&mut rng);
    }
}

struct Exchange<'a> {
    budget: &'a mut Budget,
    state: &'a mut Weighting,
    /// With no room left: the weight that a unit would break by going back, and that unit.
    returning: Option<(i32, usize)>,
}

impl Weighted for Exchange<'_> {
    type Move = (usize, Placement);

    const SAMPLE: usize = Weighting::SAMPLE;
    const UPHILL_ODDS: u32 = Weighting::UPHILL_ODDS;

    fn violations(&self) -> usize {
        self.state.violations()
    }

    fn best_move(&mut self, violation: usize, rng: &mut Rng) -> Option<(f64, Self::Move)> {
        let units = self.state.units_of(violation, rng);
        let priced = |unit: usize| {
            let is_initial = self.budget.initials[unit] == Some(self.state.placement(unit));
            let extra = if is_initial && self.budget.room == 0 { self.returning?.0 } else { 0 };
            self.state.best_move_of(unit).map(|(change, chosen)| (change + extra, chosen))
        };
        units.into_iter().filter_map(priced).min_by_key(|best| best.0).map(|(change, chosen)| (change.into(), chosen))
    }

    fn raise(&mut self, violation: usize) {
        self.state.raise(violation);
    }

    fn age(&mut self) {
        self.state.age();
    }

    fn make(&mut self, (unit, placement): Self::Move, rng: &mut Rng) {
        let (initial, now) = (self.budget.initials[unit], self.state.placement(unit));
        if initial == Some(now) {
            if let Some((other, initial)) =
                self.returning.and_then(|(_, other)| Some((other, self.budget.initials[other]?)))
            {
                self.make((other, initial), rng);
            }
            self.budget.room -= 1;
            self.budget.moved.push((unit, self.budget.steps));
        } else if initial == Some(placement) {
            self.budget.room += 1;
            self.budget.moved.retain(|moved| moved.0 != unit);
        }
        self.state.make((unit, placement), rng);
    }
}
