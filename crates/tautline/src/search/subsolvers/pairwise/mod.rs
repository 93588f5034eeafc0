//! Runs the local search on pairwise costs in the portfolio, and trades solutions with it.

mod bound;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use self::bound::MessagePassing;
use crate::domain::IntVar;
use crate::local::pairwise::network::{CostNetwork, Positions};
use crate::local::pairwise::problem::Variable;
use crate::local::pairwise::read::{Goal, Reading, read};
use crate::local::pairwise::schedule::Search;
use crate::local::{Origin, Request, RestPlan};
use crate::search::strategy::WorkerPlan;
use crate::search::tree::RelaxationPlan;
use crate::search::{Problem, Solution, Team, Turn, Worker};

/// On such models the complete search seldom finds the better solutions. It gets all the time once this search is spent.
const SHARE: f64 = 0.96;
const WORK_PER_TICK: u64 = 10;
/// The search works this many times as long as the last proposal took before it makes the next.
const WORK_PER_PROPOSAL: u64 = 20;
/// After this many refusals in a row, the model has something that it does not see.
const MOST_REFUSALS: u32 = 30;

/// For a model that wants some pairwise costs low.
pub(super) fn plans(problem: &Problem) -> Option<(WorkerPlan, RelaxationPlan)> {
    let goal = Goal::of(&problem.structure, problem.objective().is_some())?;
    // The first thread to come builds the tables for all.
    let task = OnceLock::new();
    let task = Arc::new(move |team: &mut Team| task.get_or_init(|| Task::new(&goal, team).map(Arc::new)).clone());
    let for_bound = Arc::clone(&task);
    let bound = RelaxationPlan::new(SHARE, move |team| {
        let objective = team.problem.objective().filter(|_| team.thread() == 0)?;
        Some(MessagePassing::new(for_bound(team)?, objective.var))
    });
    Some((WorkerPlan::new(SHARE, move |team| task(team).and_then(|task| LocalSearch::new(task, team))), bound))
}

/// What all threads work on.
struct Task {
    network: Arc<CostNetwork>,
    vars: Vec<IntVar>,
    rest: Option<RestPlan>,
    offset: i128,
    /// The highest cost that a model without objective allows.
    cap: i64,
    /// The values to start from.
    wishes: Vec<Option<i64>>,
    /// The work of the first thread's search when it last rested with a solution known, and whether it is spent.
    searched: AtomicU64,
    is_spent: AtomicBool,
}

impl Task {
    pub fn new(goal: &Goal, team: &mut Team) -> Option<Self> {
        let (model, mut clock) = (Arc::clone(&team.problem), team.shared.clock());
        let root = team.root()?;
        let cap = goal.capped.map_or(i64::MAX, |total| root.ub(total));
        let reading = read(&model.flat, goal, root, &mut clock);
        let network = reading.as_ref().and_then(|reading| CostNetwork::new(&reading.problem, &mut clock));
        let rest = reading
            .as_ref()
            .filter(|reading| reading.is_read.iter().flatten().any(|is_read| !is_read))
            .and_then(|reading| {
                let is_wanted = &|origin| match origin {
                    Origin::Clause(place) => !reading.is_read[0][place],
                    Origin::Propagator(place) => !reading.is_read[1][place],
                };
                let (flat, domains, searched) = (&model.flat, model.switched_domains(), &reading.vars);
                RestPlan::new(Request { flat, domains, objective: None, searched, is_wanted }, &mut clock)
            });
        team.spend(clock.ticks);
        let (Reading { problem, vars, offset, .. }, network) = (reading?, Arc::new(network?));
        let hints: HashMap<IntVar, i64> = model.hints().into_iter().collect();
        let wish = |(var, variable): (_, &Variable)| variable.initials.first().or(hints.get(var)).copied();
        let wishes = vars.iter().zip(&problem.variables).map(wish).collect();
        Some(Self { network, vars, rest, offset, cap, wishes, searched: 0.into(), is_spent: false.into() })
    }

    fn positions(&self, solution: &Solution) -> Option<Positions> {
        let value = |variable: usize| Some(solution.assignment().value(self.vars[variable]));
        (0..self.network.units.len()).map(|unit| self.network.position(unit, value)).collect()
    }

    /// The highest cost at which a plan can still be wanted.
    fn limit(&self, team: &Team) -> i64 {
        let best = team.best().zip(team.problem.objective());
        let highest = best.map_or(self.cap, |(best, objective)| best.assignment().value(objective.var) - 1);
        (i128::from(highest) - self.offset).clamp(-1, i64::MAX.into()) as i64
    }
}

struct LocalSearch {
    task: Arc<Task>,
    search: Search,
    /// The cost of the last plan that was proposed or came from the team.
    shared_cost: i64,
    next_proposal: u64,
    /// The objective of the last solution that was looked at.
    seen: Option<i64>,
    refusals: u32,
    is_refused: bool,
}

impl LocalSearch {
    pub fn new(task: Arc<Task>, team: &mut Team) -> Option<Self> {
        let (network, mut random) = (&task.network, fastrand::Rng::with_seed(team.seed()));
        let start = (0..network.units.len()).map(|unit| {
            network.position(unit, |variable| task.wishes[variable]).unwrap_or_else(|| {
                let fewest =
                    network.domain(unit).map(|at| (network.changes(unit, at), random.u32(..), at as u32)).min();
                fewest.map_or(0, |(.., position)| position)
            })
        });
        let mut clock = team.shared.clock();
        let rest = task.rest.as_ref().and_then(|rest| rest.start(team.seed(), &mut clock));
        let search = Search::new(Arc::clone(network), start.collect(), rest, team.seed(), &mut clock);
        team.spend(clock.ticks);
        task.is_spent.fetch_or(search.is_none(), Ordering::Relaxed);
        Some(Self {
            search: search?,
            shared_cost: i64::MAX,
            next_proposal: 0,
            seen: None,
            refusals: 0,
            is_refused: false,
            task,
        })
    }

    fn is_spent(&self) -> bool {
        self.search.is_resting() && (self.search.is_spent() || self.refusals >= MOST_REFUSALS)
    }

    /// Returns the work done.
    fn search_a_little(&mut self, team: &mut Team) -> u64 {
        let (before, progress) = (self.search.work(), team.progress());
        self.search.step(progress);
        let due = self.search.work() >= self.next_proposal;
        if self.search.is_resting() {
            let last_chance = self.is_spent() || self.search.is_before_long(progress) || progress > Some(0.95);
            if due || last_chance {
                self.send(team);
            }
            self.receive(team);
        } else if due && !self.is_refused {
            self.send(team);
        }
        self.search.work() - before
    }

    /// Proposes the best plan, if it is news.
    fn send(&mut self, team: &mut Team) {
        let Some(best) = self.search.leader().filter(|best| best.cost < self.shared_cost) else { return };
        let (task, before) = (&*self.task, team.turn_spent);
        self.shared_cost = best.cost;
        if task.network.scale.restore(best.cost) > task.limit(team) {
            return;
        }
        let known = team.shared.gap().0;
        if let Some(solution) = team.propose(task.vars.iter().copied().zip(task.network.values(&best.positions))) {
            (self.seen, self.refusals) = (solution.objective(), 0);
        } else if team.shared.gap().0 == known {
            (self.is_refused, self.refusals) = (true, self.refusals + 1);
        }
        self.next_proposal = self.search.work() + (team.turn_spent - before) * WORK_PER_TICK * WORK_PER_PROPOSAL;
    }

    /// Takes in the team's best solution.
    fn receive(&mut self, team: &Team) {
        if std::mem::take(&mut self.is_refused) {
            self.search.forget();
            (self.seen, self.shared_cost) = (None, i64::MAX);
        }
        let Some(solution) = team.best().filter(|best| best.objective() != self.seen) else { return };
        self.seen = solution.objective();
        self.task.positions(&solution).into_iter().for_each(|positions| self.search.adopt(&positions));
    }
}

/// `None` stands for a model that turned out too large, or that was solved meanwhile.
impl Worker for Option<LocalSearch> {
    fn run(&mut self, team: &mut Team) -> Turn {
        let Some(this) = self else { return Turn::Finished };
        loop {
            if team.thread() == 0 && this.search.is_resting() && team.shared.gap().0.is_some() {
                this.task.searched.store(this.search.work(), Ordering::Relaxed);
            }
            if this.is_spent() {
                this.task.is_spent.fetch_or(team.thread() == 0, Ordering::Relaxed);
                return Turn::Finished;
            }
            let work = this.search_a_little(team);
            if !team.spend(work / WORK_PER_TICK + 1) {
                return Turn::Continue;
            }
        }
    }
}
