//! Which variables a neighbourhood frees.

use std::collections::VecDeque;

use fastrand::Rng;

use super::shapes::Shapes;
use crate::clock::{Clock, Interrupted};
use crate::domain::{IntVar, Lit};
use crate::graph::Adjacency;
use crate::search::{Problem, Solution};

/// A constraint on more variables than this says little about which belong together.
const LARGEST_LINK: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Scattered,
    /// One or two runs in the order of declaration, which follows the model's arrays.
    Runs,
    /// Variables of neighbouring values.
    Window,
    /// All variables that have one of a few values: the loads of some bins.
    Bins,
    /// Variables near each other in the graph of constraints.
    Connected,
    /// Tasks near one time, or on a few resources. The others keep their order.
    TimeWindow,
    Resources,
    /// Stretches of the circuits.
    Routes,
}

pub(super) struct Selector {
    /// The variables that are kept or freed.
    candidates: Vec<usize>,
    is_candidate: Vec<bool>,
    /// The variables of each constraint, and the constraints of each variable.
    scopes: Adjacency,
    links: Adjacency,
    shapes: Shapes,
    /// Whether there are more candidates than values for them, which are more than two.
    has_bins: bool,
}

impl Selector {
    pub fn new(problem: &Problem, clock: &mut Clock) -> Result<Self, Interrupted> {
        let (flat, strategy) = (&problem.flat, problem.strategy());
        let count = flat.domains.var_count();
        // Presolve may have put others in the place of those that the strategy names.
        let mut named: Vec<IntVar> = strategy.neighborhood.iter().map(|&var| problem.stand_in(var)).collect();
        if named.is_empty() {
            named.extend(strategy.branchers.iter().flat_map(|brancher| brancher.scope()));
        }
        if named.is_empty() {
            named.extend((1..count).filter(|&var| !flat.hidden[var]).map(|var| flat.domains.var(var)));
        }
        let objective = problem.objective().map_or(0, |objective| objective.var.index());
        let mut is_candidate = vec![false; count];
        named.retain(|&var| {
            !flat.domains.is_fixed(var)
                && var.index() != objective
                && !std::mem::replace(&mut is_candidate[var.index()], true)
        });

        let mut scopes = Adjacency::default();
        let mut add = |scope: &mut dyn ExactSizeIterator<Item = usize>| {
            clock.spend(4 + scope.len() as u64)?;
            if scope.len() <= LARGEST_LINK {
                scopes.push(scope.filter(|&var| !flat.domains.is_fixed(flat.domains.var(var))).map(|var| var as u32));
            }
            Ok(())
        };
        for clause in flat.clauses() {
            add(&mut clause.iter().map(|lit| lit.var()))?;
        }
        for (propagator, guard) in flat.propagators() {
            let mut scope = propagator.scope();
            scope.push(flat.domains.var_of(guard));
            add(&mut scope.into_iter().map(IntVar::index))?;
        }
        let links = scopes.transposed(count);
        let is_item = |var: &&IntVar| (3..named.len() as u64).contains(&flat.domains.size(**var));
        let (shapes, has_bins) = (Shapes::new(flat, clock)?, 2 * named.iter().filter(is_item).count() > named.len());
        Ok(Self {
            candidates: named.into_iter().map(IntVar::index).collect(),
            is_candidate,
            scopes,
            links,
            shapes,
            has_bins,
        })
    }

    /// Those that suit the model.
    pub fn kinds(&self) -> impl Iterator<Item = Kind> {
        let shapes = &self.shapes;
        let special = [
            (Kind::TimeWindow, shapes.has_tasks()),
            (Kind::Resources, shapes.has_resources()),
            (Kind::Routes, shapes.has_routes()),
            (Kind::Bins, self.has_bins),
        ];
        let special = special.into_iter().filter(|&(_, suits)| suits).map(|(kind, _)| kind);
        special.chain([Kind::Scattered, Kind::Runs, Kind::Window, Kind::Connected])
    }

    /// The ticks that choosing a neighbourhood takes.
    pub fn ticks(&self) -> u64 {
        (self.len() + self.shapes.size()) as u64
    }

    fn len(&self) -> usize {
        self.candidates.len()
    }

    /// The values of `best` for all but about `part` of the variables, in random order.
    pub fn keep(&self, kind: Kind, part: f64, best: &Solution, rng: &mut Rng) -> Vec<Lit> {
        let (count, values) = (self.len(), best.raw_values());
        let wanted = ((part * count as f64).ceil() as usize).max(2);
        if wanted >= count {
            return Vec::new();
        }
        let mut kept = self.candidates.clone();
        let free_run = |kept: &mut Vec<usize>, length: usize, rng: &mut Rng| {
            let start = rng.usize(..kept.len());
            kept.rotate_left(start);
            kept.truncate(kept.len() - length);
        };
        match kind {
            Kind::TimeWindow => return self.shapes.keep_outside_window(part, values, rng),
            Kind::Resources => return self.shapes.keep_other_resources(part, values, rng),
            Kind::Routes => return self.shapes.keep_outside_stretches(part, values, rng),
            Kind::Bins => {
                // The last bin is the one to empty, if the objective counts them.
                let (salt, last) = (rng.u64(..), kept.iter().map(|&var| values[var]).max().filter(|_| rng.bool()));
                kept.sort_by_cached_key(|&var| {
                    (Some(values[var]) == last, Rng::with_seed(salt ^ values[var] as u64).u32(..))
                });
                kept.truncate(count - wanted);
            }
            Kind::Scattered => {
                rng.shuffle(&mut kept);
                kept.truncate(count - wanted);
            }
            Kind::Runs | Kind::Window => {
                if let Kind::Window = kind {
                    rng.shuffle(&mut kept);
                    kept.sort_by_key(|&var| values[var]);
                }
                let first = if rng.bool() { wanted } else { wanted / 2 };
                free_run(&mut kept, first, rng);
                free_run(&mut kept, wanted - first, rng);
            }
            Kind::Connected => {
                let reached = self.explore(wanted, rng);
                kept.retain(|&var| !reached[var]);
            }
        }
        rng.shuffle(&mut kept);
        kept.into_iter().map(|var| Lit::equal(var, values[var])).collect()
    }

    /// Walks the graph of constraints from random variables until it has met `wanted` candidates.
    fn explore(&self, mut wanted: usize, rng: &mut Rng) -> Vec<bool> {
        let (mut reached, mut crossed) = (vec![false; self.links.len()], vec![false; self.scopes.len()]);
        let mut frontier = VecDeque::new();
        while wanted > 0 {
            // Drawing from the front of the queue keeps the walk compact, yet different each time.
            let drawn = frontier.swap_remove_front(rng.usize(..=frontier.len() / 2));
            let var = drawn.unwrap_or_else(|| self.candidates[rng.usize(..self.len())]);
            if std::mem::replace(&mut reached[var], true) {
                continue;
            }
            wanted -= usize::from(self.is_candidate[var]);
            for &link in self.links.at(var) {
                if !std::mem::replace(&mut crossed[link as usize], true) {
                    frontier.extend(
                        self.scopes.at(link as usize).iter().map(|&var| var as usize).filter(|&var| !reached[var]),
                    );
                }
            }
        }
        reached
    }
}
