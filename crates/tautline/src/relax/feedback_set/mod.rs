//! The heaviest acyclic subgraph: the weighted feedback set problem over optional nodes and arcs.
//!
//! An optional arc becomes an *item* between its ends that *needs* them, so there is one kind of choice. Reductions
//! shrink the sparse graph and split it into parts. Each part gets a branch and bound on bit matrices with a
//! Lagrangian bound, and annealing if that takes long. The search can be paused, and counts its work.

mod dual;
mod graph;
mod part;
mod reduce;
mod residual;
mod separate;
#[cfg(test)]
mod tests;
mod tree;

use graph::Item;
use part::Part;
pub(crate) use part::{Annealing, Effort};
use reduce::{FixingStatus, Reducer};

/// The greatest total weight for which the prices of the bound cannot overflow.
pub(crate) const MAX_TOTAL_WEIGHT: i64 = 1 << 44;

/// The work that a part does before the next has its turn.
const SLICE: u64 = 200_000;
/// The work that the reducer counts for a new arc.
const WORK_PER_ARC: u64 = 8;

/// A graph with weights from 0 up, whose sum is at most [`MAX_TOTAL_WEIGHT`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// The weight of each item: first the nodes, then the optional arcs.
    pub weights: Vec<i64>,
    /// The arcs that are present whenever both ends are.
    pub arcs: Vec<(u32, u32)>,
    pub optional_arcs: Vec<(u32, u32)>,
    /// Items that must be kept (true) or dropped (false).
    pub decided: Vec<(u32, bool)>,
}

/// A search for the heaviest set of items without a cycle.
pub(crate) struct Heaviest {
    reducer: Reducer,
    /// The arcs that the reducer has yet to get. They are read within the search, so that a limit can cut that short.
    unread: std::vec::IntoIter<(u32, u32)>,
    /// Smallest first. Nothing until the reductions have ended.
    parts: Option<Vec<Part>>,
    turn: usize,
    annealing: Option<Annealing>,
}

impl Heaviest {
    /// Nothing if the decided items contradict each other.
    pub fn new(problem: &Problem, annealing: Annealing) -> Option<Self> {
        let mut reducer =
            Reducer::new(problem.weights.iter().map(|&weight| Item { weight, ..Item::default() }).collect());
        let first_arc = (problem.weights.len() - problem.optional_arcs.len()) as u32;
        for (&(from, to), arc) in problem.optional_arcs.iter().zip(first_arc..) {
            reducer.add_need(arc, from);
            reducer.add_need(arc, to);
            reducer.add_arc(from, arc);
            reducer.add_arc(arc, to);
        }
        let decided = |wanted: bool| problem.decided.iter().filter(move |item| item.1 == wanted).map(|item| item.0);
        decided(false).for_each(|item| reducer.discard(item));
        let mut unread = problem.arcs.clone().into_iter();
        if decided(true).next().is_some() {
            unread.by_ref().for_each(|(from, to)| reducer.add_arc(from, to));
            // Keeping an item joins its neighbours, so first remove the arcs that are on no cycle.
            reducer.cut_between_components();
        }
        decided(true).all(|item| reducer.keep(item)).then(|| Self { unread, ..Self::of(reducer, Some(annealing)) })
    }

    fn of(reducer: Reducer, annealing: Option<Annealing>) -> Self {
        Self { reducer, unread: Default::default(), parts: None, turn: 0, annealing }
    }

    fn parts(&self) -> &[Part] {
        self.parts.as_deref().unwrap_or_default()
    }

    fn largest_part(&self) -> usize {
        self.parts().last().map_or(0, |part| part.members.len())
    }

    /// Gives the reducer arcs for about so much work. True if it has them all.
    fn read_arcs(&mut self, budget: u64) -> bool {
        let count = usize::try_from(1 + budget / WORK_PER_ARC).unwrap_or(usize::MAX);
        self.unread.by_ref().take(count).for_each(|(from, to)| self.reducer.add_arc(from, to));
        self.unread.len() == 0
    }

    fn reduce(&mut self, effort: &mut Effort, until: u64) {
        let budget = until.saturating_sub(effort.work);
        let done = self.read_arcs(budget) && self.reducer.run(budget);
        effort.work += std::mem::take(&mut self.reducer.work);
        if done {
            self.split();
        }
    }

    fn split(&mut self) {
        let Reducer { items, fixings, .. } = &mut self.reducer;
        let parts = graph::split(std::mem::take(items), |item| fixings[item] == FixingStatus::Open).into_iter();
        let parts =
            self.parts.insert(parts.map(|(members, items)| Part::new(members, items, self.annealing)).collect());
        parts.sort_by_key(|part| part.members.len());
    }

    /// Looks for a solution heavier than `floor` until the work reaches `until`. True if there is no more to do.
    pub fn run(&mut self, floor: i64, effort: &mut Effort, until: u64) -> bool {
        if self.parts.is_none() {
            self.reduce(effort, until);
        }
        let mut bound = self.bound();
        let Some(parts) = &mut self.parts else { return false };
        let mut idle = 0;
        while bound > floor && idle < parts.len() {
            if effort.work >= until {
                return false;
            }
            let count = parts.len();
            let part = &mut parts[self.turn];
            self.turn = (self.turn + 1) % count;
            let others = bound - part.bound;
            part.best.floor = part.best.floor.max(floor - others);
            idle += 1;
            if part.is_active() {
                part.run(effort, SLICE);
                bound = others + part.bound;
                idle = 0;
            }
        }
        true
    }

    /// The weight of the [`solution`](Self::solution).
    pub fn weight(&self) -> i64 {
        self.reducer.banked + self.parts().iter().map(|part| part.best.weight).sum::<i64>()
    }

    /// No solution weighs more.
    pub fn bound(&self) -> i64 {
        let unsplit: i64 = self.reducer.items.iter().map(|item| item.weight).sum();
        self.reducer.banked + unsplit + self.parts().iter().map(|part| part.bound).sum::<i64>()
    }

    /// Which items the best solution so far keeps.
    pub fn solution(&self) -> Vec<bool> {
        let mut kept: Vec<bool> = self.reducer.fixings.iter().map(|&fixing| fixing == FixingStatus::Kept).collect();
        for part in self.parts() {
            part.members.iter().zip(&part.best.kept).for_each(|(&item, &is_kept)| kept[item as usize] = is_kept);
        }
        for deferred in self.reducer.deferred.iter().rev() {
            kept[deferred.item as usize] = deferred.rivals.iter().all(|&rival| !kept[rival as usize]);
        }
        kept
    }
}
