//! The bound on pairwise costs as a relaxation. It keeps a tree of its own for the part that it alone sees.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Task, WORK_PER_TICK};
use crate::domain::IntVar;
use crate::local::pairwise::proof::{Finding, Proof};
use crate::propagate::Conflict;
use crate::relax::{Relaxation, Relaxed, TreeNode};

/// Until the local search is spent that works this many times as long, or just as long if the proof may end within that.
const SEARCH_PER_PROOF: u64 = 16;

type Plan = Vec<(IntVar, i64)>;

pub(super) struct MessagePassing {
    task: Arc<Task>,
    objective: IntVar,
    /// If the last call was unfinished: the proof, and its best plan if the model has refused that.
    run: Option<(Box<Proof>, Plan)>,
}

impl MessagePassing {
    pub fn new(task: Arc<Task>, objective: IntVar) -> Self {
        Self { task, objective, run: None }
    }

    fn post_bound(&self, cost: i64, node: &mut TreeNode) -> Result<(), Conflict> {
        let bound = (self.task.offset + i128::from(cost)).clamp(i64::MIN.into(), i64::MAX.into());
        node.post(self.objective.ge(bound as i64))
    }
}

impl Relaxation for MessagePassing {
    fn solve(&mut self, node: &mut TreeNode) -> Result<Relaxed, Conflict> {
        self.post_bound(0, node)?;
        let (task, limit) =
            (&*self.task, (i128::from(node.ub(self.objective)) - self.task.offset).min(i64::MAX.into()) as i64);
        let start = || Proof::new(&task.network, limit, |variable, value| node.contains(task.vars[variable], value));
        let run = self.run.take().filter(|_| node.visits() > 0).or_else(|| Some((Box::new(start()?), Vec::new())));
        let Some((mut proof, mut plan)) = run else { return Ok(Relaxed::Support(Vec::new())) };
        proof.lower_limit(limit);
        let finding = loop {
            let (work, nodes) = (proof.work, proof.nodes);
            let finding = proof.step();
            node.count_nodes(proof.nodes - nodes);
            node.spend((proof.work - work) / WORK_PER_TICK + 1)?;
            if !matches!(finding, Finding::Nothing) || node.is_turn_over() {
                break finding;
            }
        };
        match finding {
            Finding::Nothing => {}
            Finding::Bound(cost) => self.post_bound(cost, node)?,
            Finding::Plan(positions) => {
                plan = task.vars.iter().copied().zip(task.network.values(&positions)).collect();
                node.propose(plan.clone());
            }
            Finding::LastBound(cost) => {
                self.post_bound(cost, node)?;
                plan.retain(|&(var, value)| node.contains(var, value));
                return Ok(Relaxed::Support(plan));
            }
        }
        self.run = Some((proof, plan));
        Ok(Relaxed::Unfinished)
    }

    /// It waits for a good solution, which gives it a limit.
    fn time_share(&self) -> f64 {
        let searched = self.task.searched.load(Ordering::Relaxed);
        let may_end = self.run.as_ref().is_none_or(|(proof, _)| proof.may_end_within(SEARCH_PER_PROOF * searched));
        match () {
            () if self.task.is_spent.load(Ordering::Relaxed) => 1.0,
            () if searched == 0 => 0.0,
            () if may_end => 1.0,
            () => 1.0 / SEARCH_PER_PROOF as f64,
        }
    }
}
