//! Keeps the rest of the model in step with the positions of the units.

use fastrand::Rng;
use smallvec::SmallVec;

use super::network::{CostNetwork, Positions};
use crate::graph::{Adjacency, DisjointSets};
use crate::local::rest::Rest;

pub(super) struct Coupling {
    pub rest: Rest,
    /// Those that the rest has.
    positions: Positions,
    /// The variables whose values are sorted among them, in that order, and the group of each variable.
    groups: Adjacency,
    group_of: Vec<u32>,
    is_mentioned: Vec<bool>,
}

impl Coupling {
    pub fn new(network: &CostNetwork, rest: Rest, positions: &[u32]) -> Self {
        let count = network.layout.places.len();
        let (mut sets, mut ranks): (_, Vec<i64>) = (DisjointSets::new(count), (0..count as i64).collect());
        network.sorted.iter().for_each(|order| sets.unite(order.earlier, order.later));
        network.sort(&mut ranks);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&var| ranks[var]);
        let (groups, group_of) =
            (sets.group(order.into_iter()), (0..count).map(|var| sets.find(var) as u32).collect::<Vec<_>>());
        let is_mentioned =
            |&var: &usize| groups.at(group_of[var] as usize).iter().any(|&other| rest.mentions(other as usize));
        let is_mentioned =
            network.layout.var_groups.iter().map(|var_group| var_group.variables.iter().any(is_mentioned)).collect();
        let mut this = Self { rest, positions: positions.to_vec(), groups, group_of, is_mentioned };
        (0..positions.len()).for_each(|unit| this.load(network, unit));
        this.rest.settle(f64::INFINITY);
        this
    }

    fn load(&mut self, network: &CostNetwork, unit: usize) {
        for &var in &network.layout.var_groups[unit].variables {
            let group = self.groups.at(self.group_of[var] as usize);
            let mut values: SmallVec<[i64; 8]> =
                group.iter().map(|&var| network.value(var as usize, &self.positions)).collect();
            values.sort_unstable();
            group.iter().zip(values).for_each(|(&var, value)| self.rest.set(var as usize, value));
        }
    }

    /// Sets the units' variables, and has the rest `judge` that. It keeps the positions if that says so.
    fn try_moves(
        &mut self,
        network: &CostNetwork,
        moves: &[(usize, usize, usize)],
        judge: impl FnOnce(&mut Rest) -> bool,
    ) -> bool {
        moves.iter().for_each(|&(unit, _, to)| self.positions[unit] = to as u32);
        moves.iter().for_each(|&(unit, ..)| self.load(network, unit));
        let is_kept = judge(&mut self.rest);
        moves.iter().filter(|_| !is_kept).for_each(|&(unit, from, _)| self.positions[unit] = from as u32);
        is_kept
    }

    /// Whether the rest takes these moves, each a unit from one position to another. If so it counts them as made.
    #[inline(never)]
    pub fn admits(&mut self, network: &CostNetwork, moves: &[(usize, usize, usize)]) -> bool {
        moves.iter().all(|&(unit, ..)| !self.is_mentioned[unit]) || self.try_moves(network, moves, Rest::admits)
    }

    /// Takes in the moves that were made without asking.
    pub fn follow(&mut self, network: &CostNetwork, positions: &[u32], units: impl Iterator<Item = usize>) {
        for unit in units {
            if self.is_mentioned[unit]
                && std::mem::replace(&mut self.positions[unit], positions[unit]) != positions[unit]
            {
                self.load(network, unit);
            }
        }
        self.rest.settle(f64::INFINITY);
    }

    /// A unit that has a part in a violated constraint.
    pub fn culprit(&mut self, network: &CostNetwork, rng: &mut Rng) -> Option<usize> {
        let group = self.groups.at(self.group_of[self.rest.culprit()?] as usize);
        rng.choice(group).map(|&var| network.layout.places[var as usize].0)
    }

    /// What a move would add to the penalty, in temperatures.
    pub fn probe(&mut self, network: &CostNetwork, unit: usize, to: usize) -> f64 {
        let mut change = 0.0;
        self.try_moves(network, &[(unit, self.positions[unit] as usize, to)], |rest| {
            change = rest.probe() * rest.penalty();
            false
        });
        change
    }
}
