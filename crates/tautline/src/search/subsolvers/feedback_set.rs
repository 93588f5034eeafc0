//! Runs the search for the heaviest acyclic subgraph as a member of the portfolio.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{BoolVar, IntVar, MAX_VALUE, Sum};
use crate::propagate::Digraph;
use crate::relax::feedback_set::{Annealing, Effort, Heaviest, MAX_TOTAL_WEIGHT, Problem};
use crate::search::strategy::WorkerPlan;
use crate::search::{self, Team, Turn, Worker};

/// The complete search gets the rest, for the constraints that the worker does not know.
const SHARE: f64 = 0.9;
const WORK_PER_TICK: u64 = 4;
/// The first turn lasts this long, about a tenth of a second, unless the engine refuses a proposal. Most searches end
/// within it, and so never pay for starting the complete search.
const FIRST_TURN_WORK: u64 = 50_000_000;
/// The work between proposals, and more of it for each node and arc, since the engine checks them all.
const WORK_BETWEEN_PROPOSALS: (u64, u64) = (1_000_000, 50);
/// The work between looks at the limits.
const SLICE: u64 = 100_000;

/// For the first graph on whose nodes and arcs at least half of the objective can be won.
pub(super) fn plan(problem: &search::Problem) -> Option<WorkerPlan> {
    let task = Arc::new(problem.structure.digraphs.iter().find_map(|graph| Task::new(problem, graph))?);
    Some(WorkerPlan::new(SHARE, move |team| task.start(team)))
}

/// The negated objective is at most the weight of what is present, plus the offset.
struct Task {
    graph: Digraph,
    weights: Vec<i64>,
    offset: i64,
}

impl Task {
    fn new(problem: &search::Problem, graph: &Digraph) -> Option<Self> {
        let (sum, domains) = (&problem.structure.objective_terms, &problem.flat.domains);
        let mut terms: FxHashMap<usize, IntVar> = sum.terms.iter().map(|&term| (term.index(), term)).collect();
        let mut offset = -sum.constant;
        let mut weigh = |item: BoolVar| {
            let Some(term) = terms.remove(&item.as_int().index()) else { return 0 };
            // A negated item is present where its variable is 0.
            offset -= i128::from(term.coefficient() * item.as_int().offset);
            -term.coefficient() * item.as_int().coefficient()
        };
        let weights: Vec<i64> = graph.items().map(&mut weigh).collect();
        let (least, most) = Sum { terms: terms.into_values().collect(), constant: 0 }.range(domains).ok()?;
        let [gains, losses] =
            [1, -1].map(|sign| weights.iter().map(|&weight| i128::from(sign * weight).max(0)).sum::<i128>());
        let offset = i64::try_from(offset - least).ok().filter(|offset| offset.abs() <= MAX_VALUE)?;
        let fits = gains > 0 && gains >= most - least && gains + losses <= MAX_TOTAL_WEIGHT.into();
        fits.then(|| Self { graph: graph.clone(), weights, offset })
    }

    /// Reads the graph as the root of the search leaves it.
    fn start(&self, team: &mut Team) -> HeaviestWorker {
        // Every thread's tree would be the same, so the other threads mostly anneal.
        let annealing = Annealing { seed: team.seed(), eager: team.thread() > 0 };
        let mut worker = HeaviestWorker { nodes: self.graph.nodes.len(), proposed: -1, ..HeaviestWorker::default() };
        let (Some(objective), Some(root)) = (team.problem.objective(), team.root()) else { return worker };
        worker.fixed_weight = self.offset;
        let arcs = self.graph.arcs.iter().map(|&(from, to)| (from as u32, to as u32)).collect();
        let mut problem = Problem { arcs, ..Problem::default() };
        for (item, (present, &weight)) in self.graph.items().zip(&self.weights).enumerate() {
            if let Some(&(from, to, _)) = item.checked_sub(worker.nodes).map(|arc| &self.graph.optional_arcs[arc]) {
                if weight <= 0 && !root.is_true(present) {
                    continue;
                }
                problem.optional_arcs.push((from as u32, to as u32));
            }
            let number = worker.items.len() as u32;
            match root.value(present.as_int()) {
                Some(value) => {
                    problem.decided.push((number, value == 1));
                    worker.fixed_weight += value * weight;
                    problem.weights.push(0);
                }
                // A negative weight counts as none, which keeps the bound valid.
                None => problem.weights.push(weight.max(0)),
            }
            worker.items.push(present);
        }
        worker.floor = -root.ub(objective.var) - 1;
        let size = (problem.weights.len() + problem.arcs.len()) as u64;
        worker.between_proposals = WORK_BETWEEN_PROPOSALS.0 + WORK_BETWEEN_PROPOSALS.1 * size;
        worker.next_proposal = worker.between_proposals / 2;
        worker.search = Heaviest::new(&problem, annealing);
        if worker.search.is_none() {
            team.prove_infeasible();
        }
        worker
    }
}

#[derive(Default)]
struct HeaviestWorker {
    search: Option<Heaviest>,
    /// The variable of each item of the search. The nodes come first.
    items: Vec<BoolVar>,
    nodes: usize,
    /// The task's offset, and the weight of the items that were present at the root. The search does not count it.
    fixed_weight: i64,
    /// The model has no solution this light.
    floor: i64,
    effort: Effort,
    /// The search's weight at the last proposal.
    proposed: i64,
    refused: bool,
    next_proposal: u64,
    between_proposals: u64,
}

impl Worker for HeaviestWorker {
    fn run(&mut self, team: &mut Team) -> Turn {
        let (Some(search), Some(objective)) = (&mut self.search, team.problem.objective()) else {
            return Turn::Finished;
        };
        loop {
            let to_beat = team.shared.gap().0.map_or(self.floor, |best| -best);
            let before = self.effort.work;
            let done = search.run(to_beat - self.fixed_weight, &mut self.effort, before + SLICE);
            team.count_nodes(std::mem::take(&mut self.effort.nodes));
            let turn_goes_on = team.spend((self.effort.work - before) / WORK_PER_TICK);
            let stopped = team.stopped();
            if done || stopped || self.effort.work >= self.next_proposal {
                self.next_proposal = self.effort.work + self.between_proposals;
                if search.weight() > self.proposed && search.weight() + self.fixed_weight > to_beat {
                    self.proposed = search.weight();
                    // The arcs that the search drops are left to the engine: other constraints may need some of them.
                    let choices = self.items.iter().zip(search.solution()).enumerate();
                    let values = choices.filter(|&(item, (_, kept))| kept || item < self.nodes);
                    let values = values.map(|(_, (present, kept))| (present.as_int(), kept.into()));
                    self.refused |= team.propose(values).is_none();
                }
                match search.bound() + self.fixed_weight {
                    bound if bound <= self.floor => team.prove_infeasible(),
                    bound => team.prove_bound(objective.signed(-bound)),
                }
            }
            if done {
                return Turn::Finished;
            } else if stopped || !turn_goes_on && (self.refused || self.effort.work >= FIRST_TURN_WORK) {
                return Turn::Continue;
            }
        }
    }
}
