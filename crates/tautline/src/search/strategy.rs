use std::sync::Arc;

use super::subsolvers::Repair;
use super::tree::RelaxationPlan;
use super::{Brancher, Restarts, Team, Worker};
use crate::domain::IntVar;
use crate::local::{MakeMove, Move};
use crate::presolve::{Objective, Presolve};
use crate::propagate::Singleton;
use crate::relax::Relaxation;

/// How an objective is driven to its optimum. Each way reports its bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// [`Step`](Self::Step) while the model's branchers alone decide. Otherwise steps that lengthen while they come
    /// easily, with cores and neighbourhoods for as long as they pay.
    #[default]
    Auto,
    /// Each solution must be better than the last.
    Step,
    /// Each solution is sought in the better half between the bound and the best.
    Dichotomic,
    /// For weighted sums: assume every term at its best, and raise the bound by each set that conflicts. It always learns,
    /// and leaves 3% of the time to [`Step`](Self::Step).
    CoreGuided,
    /// Large-neighbourhood search: keep part of the best solution and search the rest. It always learns, and proves
    /// optimality only if a neighbourhood grows to the whole model.
    Neighborhoods,
}

/// How much of the search tree is explored. All but `Complete` switch learning off, and prove nothing if they cut a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exploration {
    /// All of it.
    #[default]
    Complete,
    /// Until this many backtracks are made.
    BoundedBacktracks(u64),
    /// Both branches of this many decisions from the top; below them only the first.
    DepthBounded(u32),
    /// The paths that take at most this many second branches, those with fewer first.
    LimitedDiscrepancy(u32),
}

/// Workers that take this much of the time leave the complete search to the first thread, and need no repair search.
pub(super) const DOMINANT_SHARE: f64 = 0.5;

type MakeWorker = dyn Fn(&mut Team) -> Box<dyn Worker> + Send + Sync;

/// A worker that each thread makes for itself when its first turn comes.
#[derive(Clone)]
pub(crate) struct WorkerPlan {
    pub share: f64,
    pub make: Arc<MakeWorker>,
}

impl WorkerPlan {
    pub fn new<W: Worker + 'static>(share: f64, make: impl Fn(&mut Team) -> W + Send + Sync + 'static) -> Self {
        Self { share: if share > 0.0 { share.min(1.0) } else { 0.0 }, make: Arc::new(move |team| Box::new(make(team))) }
    }
}

/// How a model is searched. Reach it through [`Model::strategy_mut`](crate::Model::strategy_mut).
///
/// The default learns clauses, branches on the literals most active in conflicts, steers towards the best solution and
/// restarts. No strategy changes which solutions there are.
#[derive(Clone)]
pub struct Strategy {
    pub(crate) branchers: Vec<Box<dyn Brancher>>,
    pub(crate) alternate: bool,
    pub(crate) learning: bool,
    pub(crate) restarts: Restarts,
    pub(crate) optimization: Optimization,
    pub(crate) exploration: Exploration,
    pub(crate) singleton_at_root: Option<(Vec<IntVar>, Singleton)>,
    pub(crate) singleton_at_nodes: Option<(Vec<IntVar>, Singleton)>,
    pub(crate) neighborhood: Vec<IntVar>,
    pub(crate) linear_relaxation: Option<bool>,
    pub(crate) local_search: bool,
    pub(crate) moves: Vec<Arc<MakeMove>>,
    pub(crate) relaxations: bool,
    pub(crate) subgradient: bool,
    pub(crate) presolve: Presolve,
    pub(crate) workers: Vec<WorkerPlan>,
    pub(crate) trees: Vec<RelaxationPlan>,
    /// The workers of earlier objectives, each with its objective. They return if that does.
    pub(crate) shelved: Vec<(Objective, Vec<WorkerPlan>)>,
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            branchers: Vec::new(),
            alternate: false,
            learning: true,
            restarts: Restarts::Auto,
            optimization: Optimization::Auto,
            exploration: Exploration::Complete,
            singleton_at_root: None,
            singleton_at_nodes: None,
            neighborhood: Vec::new(),
            linear_relaxation: None,
            local_search: true,
            moves: Vec::new(),
            relaxations: true,
            subgradient: false,
            presolve: Presolve::Auto,
            workers: Vec::new(),
            trees: Vec::new(),
            shelved: Vec::new(),
        }
    }
}

impl Strategy {
    /// Adds a brancher, which decides once those before it have nothing to decide. The engine's own comes last.
    pub fn branch(&mut self, brancher: impl Brancher) -> &mut Self {
        self.branchers.push(Box::new(brancher));
        self
    }

    /// Lets the branchers and the engine's own search take turns, from restart to restart. The branchers' turns grow rare
    /// while they find no better solution. Off by default.
    pub fn alternate(&mut self, alternate: bool) -> &mut Self {
        self.alternate = alternate;
        self
    }

    /// Switches clause learning, which is on by default. Without it the search is plain depth-first.
    pub fn learning(&mut self, learning: bool) -> &mut Self {
        self.learning = learning;
        self
    }

    /// Sets the schedule of restarts.
    pub fn restarts(&mut self, restarts: Restarts) -> &mut Self {
        self.restarts = restarts;
        self
    }

    /// Sets how the objective is optimised.
    pub fn optimization(&mut self, optimization: Optimization) -> &mut Self {
        self.optimization = optimization;
        self
    }

    /// Sets how much of the tree is explored.
    pub fn exploration(&mut self, exploration: Exploration) -> &mut Self {
        self.exploration = exploration;
        self
    }

    /// Makes `vars` singleton consistent before the search.
    pub fn singleton_before_search(
        &mut self,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        strength: Singleton,
    ) -> &mut Self {
        self.singleton_at_root = Some((vars.into_iter().map(Into::into).collect(), strength));
        self
    }

    /// Keeps `vars` singleton consistent at each node.
    pub fn singleton_at_each_node(
        &mut self,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        strength: Singleton,
    ) -> &mut Self {
        self.singleton_at_nodes = Some((vars.into_iter().map(Into::into).collect(), strength));
        self
    }

    /// Names the variables that large-neighbourhood search keeps or frees. By default they are those of the branchers, or
    /// else all.
    pub fn neighborhood(&mut self, vars: impl IntoIterator<Item = impl Into<IntVar>>) -> &mut Self {
        self.neighborhood = vars.into_iter().map(Into::into).collect();
        self
    }

    /// Sets where the linear relaxation bounds and prunes.
    ///
    /// By default it has searches of its own in the portfolio, with time in proportion to what they yield, unless the
    /// strategy's branchers or its [`optimization`](Self::optimization) say how to search. With `true` the main search
    /// has it too, whatever the strategy, and solves it as often as that refutes nodes. With `false` no search has it.
    pub fn linear_relaxation(&mut self, relax: bool) -> &mut Self {
        self.linear_relaxation = Some(relax);
        self
    }

    /// Sets whether the model is simplified, and its structure sought, before the main search. [`Stats`](crate::Stats)
    /// says what that did.
    ///
    /// Presolve never changes the best objective, the solutions that are enumerated, or a core. It leaves alone the
    /// variables that the strategy names, and all of the user's if a brancher does not tell its
    /// [scope](Brancher::scope). Workers and their proposals see the model as it was stated.
    pub fn presolve(&mut self, presolve: Presolve) -> &mut Self {
        self.presolve = presolve;
        self
    }

    /// Has each [Lagrangian](crate::Decomposition) relaxation find its multipliers by subgradient steps, even where it
    /// knows a faster way. Off by default.
    pub fn subgradient(&mut self, always: bool) -> &mut Self {
        self.subgradient = always;
        self
    }

    /// Switches the relaxations that a model gets by its structure, which are on by default: for an objective on an
    /// [acyclic](crate::acyclic) graph, and for a [sourcing](crate::sourcing_cost) problem.
    pub fn relaxations(&mut self, enabled: bool) -> &mut Self {
        self.relaxations = enabled;
        self
    }

    /// Switches local search, which is on by default. It looks for first and for better solutions, with moves that follow
    /// from the constraints, and gets time for as long as it finds them.
    pub fn local_search(&mut self, enabled: bool) -> &mut Self {
        self.local_search = enabled;
        self
    }

    /// Gives local search one more [`Move`]. It then runs even where the strategy says how to search.
    pub fn local_move(&mut self, own: impl Move + Clone) -> &mut Self {
        self.moves.push(Arc::new(move || Box::new(own.clone())));
        self
    }

    /// Looks for a first solution by repair too, with a `share` of the time from 0 to 1.
    ///
    /// The repair search gives every variable a value, then moves variables out of broken constraints, and makes those
    /// that stay broken weigh more (Morris 1993). It reads the distances that constraints describe, as do
    /// [`separated`](crate::separated), [`all_different`](crate::all_different) and
    /// [`distance`](crate::distance), and moves two variables at an exact distance as one.
    /// What it finds is checked against all other constraints.
    pub fn repair(&mut self, share: f64) -> &mut Self {
        self.worker(share, Repair::for_any_solution)
    }

    /// Adds a [`Worker`] to each thread, with a `share` of its time from 0 to 1. `make` runs at the worker's first turn.
    ///
    /// Workers start first, in this order. The complete search gets the share that they leave, and all the time once they
    /// have finished; if they take half or more, only the first thread runs it beside them, and one with
    /// share 1 keeps it from running at all. A worker serves the objective
    /// that the model has, so it rests while the model has another.
    pub fn worker<W: Worker + 'static>(
        &mut self,
        share: f64,
        make: impl Fn(&mut Team) -> W + Send + Sync + 'static,
    ) -> &mut Self {
        self.workers.push(WorkerPlan::new(share, make));
        self
    }

    /// Adds a branch and bound on a [`Relaxation`] to each thread, with a `share` of its time from 0 to 1 as for a
    /// [worker](Self::worker). `make` runs at its first turn, and returns `None` if that thread is to have none.
    ///
    /// A relaxation speaks of variables, so it stays when the objective changes. While it cannot raise the bound, it
    /// leaves most of its share to the complete search.
    pub fn relaxation<R: Relaxation + 'static>(
        &mut self,
        share: f64,
        make: impl Fn(&mut Team) -> Option<R> + Send + Sync + 'static,
    ) -> &mut Self {
        self.trees.push(RelaxationPlan::new(share, make));
        self
    }

    /// Whether the model brings searches of its own.
    pub(super) fn has_own_searches(&self) -> bool {
        !self.workers.is_empty() || !self.trees.is_empty()
    }

    pub(super) fn learns(&self) -> bool {
        self.learning && self.exploration == Exploration::Complete
    }

    /// Whether the search does just what the model's branchers say.
    pub(super) fn is_fixed(&self) -> bool {
        !self.learns() || (!self.branchers.is_empty() && !self.alternate)
    }

    /// For each variable, whether a brancher or a setting may need it.
    pub(super) fn named(&self, hidden: &[bool]) -> Vec<bool> {
        let names_all = self.branchers.iter().any(|brancher| brancher.scope().is_empty());
        let mut named: Vec<bool> = hidden.iter().map(|&hidden| names_all && !hidden).collect();
        let probed = self.singleton_at_root.iter().chain(&self.singleton_at_nodes).flat_map(|(vars, _)| vars).copied();
        self.branchers
            .iter()
            .flat_map(|brancher| brancher.scope())
            .chain(probed)
            .chain(self.moved())
            .for_each(|var| named[var.index()] = true);
        named
    }

    /// The scopes of the moves.
    pub(super) fn moved(&self) -> impl Iterator<Item = IntVar> {
        self.moves.iter().flat_map(|make| make().scope())
    }

    /// Every variable that the strategy names.
    pub(crate) fn vars(&self) -> impl Iterator<Item = IntVar> {
        let probed = self.singleton_at_root.iter().chain(&self.singleton_at_nodes).flat_map(|(vars, _)| vars);
        self.branchers
            .iter()
            .flat_map(|brancher| brancher.scope())
            .chain(probed.chain(&self.neighborhood).copied())
            .chain(self.moved())
    }
}
