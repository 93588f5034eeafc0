//! The heaviest acyclic subgraph as a relaxation of a model whose objective is mostly on such a graph.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{BoolVar, Domains, IntVar, MAX_VALUE, Sum};
use crate::propagate::{Conflict, Digraph};
use crate::relax::feedback_set::{self, Annealing, Effort, Heaviest, MAX_TOTAL_WEIGHT};
use crate::relax::{Relaxation, Relaxed, TreeNode};
use crate::search::Problem;
use crate::search::tree::RelaxationPlan;

/// The complete search gets the rest, for the constraints that the relaxation does not see.
const SHARE: f64 = 0.9;
const WORK_PER_TICK: u64 = 4;
/// The work between proposals, and more of it for each node and arc, since the engine checks them all.
const WORK_BETWEEN_PROPOSALS: (u64, u64) = (1_000_000, 50);
/// The work between looks at the limits.
const SLICE: u64 = 100_000;

/// For the first graph on whose nodes and arcs at least half of the objective can be won.
pub(super) fn plan(problem: &Problem) -> Option<RelaxationPlan> {
    let task = Arc::new(problem.structure.digraphs.iter().find_map(|graph| Task::new(problem, graph))?);
    let objective = problem.objective()?.var;
    Some(RelaxationPlan::new(SHARE, move |team| {
        // Every thread's tree would be the same, so the other threads mostly anneal.
        let annealing = Annealing { seed: team.seed(), eager: team.thread() > 0 };
        Some(FeedbackSet { task: Arc::clone(&task), objective, annealing, run: None })
    }))
}

/// The negated objective is at most the weight of what is present, plus the offset.
struct Task {
    graph: Digraph,
    weights: Vec<i64>,
    offset: i64,
}

impl Task {
    fn new(problem: &Problem, graph: &Digraph) -> Option<Self> {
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

    /// Reads the graph as a node leaves it. `None` if what must be present has a cycle.
    fn start(&self, domains: &Domains, annealing: Annealing) -> Option<Run> {
        let (mut items, mut fixed_weight) = (Vec::new(), self.offset);
        let arcs = self.graph.arcs.iter().map(|&(from, to)| (from as u32, to as u32)).collect();
        let mut problem = feedback_set::Problem { arcs, ..Default::default() };
        for (item, (present, &weight)) in self.graph.items().zip(&self.weights).enumerate() {
            if let Some(&(from, to, _)) =
                item.checked_sub(self.graph.nodes.len()).map(|arc| &self.graph.optional_arcs[arc])
            {
                if weight <= 0 && !domains.is_true(present) {
                    continue;
                }
                problem.optional_arcs.push((from as u32, to as u32));
            }
            match domains.value(present.as_int()) {
                Some(value) => {
                    problem.decided.push((items.len() as u32, value == 1));
                    fixed_weight += value * weight;
                    problem.weights.push(0);
                }
                // A negative weight counts as none, which keeps the bound valid.
                None => problem.weights.push(weight.max(0)),
            }
            items.push(present);
        }
        let size = (problem.weights.len() + problem.arcs.len()) as u64;
        let between_proposals = WORK_BETWEEN_PROPOSALS.0 + WORK_BETWEEN_PROPOSALS.1 * size;
        let (search, effort) = (Heaviest::new(&problem, annealing)?, Effort::default());
        Some(Run {
            search,
            items,
            fixed_weight,
            effort,
            proposed: -1,
            next_proposal: between_proposals / 2,
            between_proposals,
        })
    }
}

/// The search at one node.
struct Run {
    search: Heaviest,
    /// The variable of each item of the search. The nodes come first.
    items: Vec<BoolVar>,
    /// The task's offset, and the weight of the items that the node has. The search does not count it.
    fixed_weight: i64,
    effort: Effort,
    /// The search's weight at the last proposal.
    proposed: i64,
    next_proposal: u64,
    between_proposals: u64,
}

struct FeedbackSet {
    task: Arc<Task>,
    objective: IntVar,
    annealing: Annealing,
    /// If the last call was unfinished.
    run: Option<Run>,
}

impl Relaxation for FeedbackSet {
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
        let run = self.run.take().filter(|_| node.visits() > 0).or_else(|| self.task.start(node, self.annealing));
        let Some(mut run) = run else { return node.post(false).map(|()| Relaxed::Deferred) };
        let to_beat = -node.ub(self.objective) - 1 - run.fixed_weight;
        let (is_done, spent) = loop {
            let before = run.effort.work;
            let is_done = run.search.run(to_beat, &mut run.effort, before + SLICE);
            node.count_nodes(std::mem::take(&mut run.effort.nodes));
            let spent = node.spend((run.effort.work - before) / WORK_PER_TICK + 1);
            if is_done || spent.is_err() || run.effort.work >= run.next_proposal {
                break (is_done, spent);
            }
        };
        run.next_proposal = run.effort.work + run.between_proposals;
        let (weight, bound) = (run.search.weight(), run.search.bound());
        // The arcs that the search drops are left to the engine: other constraints may need some of them.
        let values = |run: &Run| {
            let choices = run.items.iter().zip(run.search.solution()).enumerate();
            let values = choices.filter(|&(item, (_, kept))| kept || item < self.task.graph.nodes.len());
            values.map(|(_, (present, kept))| (present.as_int(), kept.into())).collect::<Vec<_>>()
        };
        let is_solved = is_done && weight == bound && spent.is_ok();
        if !is_solved && weight > run.proposed.max(to_beat) {
            run.proposed = weight;
            node.propose(values(&run));
        }
        spent?;
        node.post(self.objective.ge(-bound - run.fixed_weight))?;
        if is_done {
            return Ok(Relaxed::Support(if is_solved { values(&run) } else { Vec::new() }));
        }
        self.run = Some(run);
        Ok(Relaxed::Unfinished)
    }
}
