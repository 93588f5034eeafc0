//! The repair search as a member of the portfolio.

use fastrand::Rng;

use crate::domain::IntVar;
use crate::local::repair::extract::{Extract, extract};
use crate::local::repair::weighting::Weighting;
use crate::local::repair::{bound, palette};
use crate::presolve::Measure;
use crate::search::strategy::WorkerPlan;
use crate::search::{Problem, Team, Turn, Worker};

/// The repair search finds the solutions; the rest of the time is for the proof.
const SHARE: f64 = 0.6;
/// The steps between two exchanges of values are this times 1, 2, 4 or 8.
const EXCHANGE_STEPS: u32 = 300;
/// After so many proposals in a row that other constraints refuse, the search cannot see what matters, and gives up.
const MOST_REFUSALS: u32 = 30;

/// For a model of distances that wants few or low values.
pub(super) fn plan(problem: &Problem) -> Option<WorkerPlan> {
    let (measure, vars) = problem.structure.measure.clone().filter(|_| problem.structure.is_mostly_distances)?;
    Some(WorkerPlan::new(SHARE, move |team| Repair::new(team, Some(measure), Some(&vars))))
}

/// Holds nothing if the model is too large for the tables, or a limit was reached before they were made.
pub(in crate::search) struct Repair(Option<Search>);

struct Search {
    /// Nothing if any solution will do.
    measure: Option<Measure>,
    vars: Vec<IntVar>,
    orders: Vec<[u32; 2]>,
    state: Weighting,
    /// The highest value, or the number of values, that the open values are chosen to beat.
    to_beat: Option<i64>,
    steps_to_exchange: u32,
    refusals: u32,
}

impl Repair {
    pub fn for_any_solution(team: &mut Team) -> Self {
        Self::new(team, None, None)
    }

    fn new(team: &mut Team, measure: Option<Measure>, vars: Option<&[IntVar]>) -> Self {
        let mut clock = team.shared.clock();
        let extract = extract(&team.problem.flat, vars, &mut clock);
        let search = extract.and_then(|Extract { vars, network, orders }| {
            if let (Some(Measure::DistinctValues { factor, offset }), 0) = (measure, team.thread()) {
                let fewest = bound::fewest_values(&network, &mut clock).ok()?;
                if let Ok(bound) = i64::try_from(i128::from(factor) * fewest as i128 + offset) {
                    team.shared.raise_bound(bound);
                }
            }
            let state = Weighting::new(network, Rng::with_seed(team.seed()), &mut clock).ok()?;
            Some(Search { measure, vars, orders, state, to_beat: None, steps_to_exchange: EXCHANGE_STEPS, refusals: 0 })
        });
        team.spend(clock.ticks);
        Repair(search)
    }
}

impl Worker for Repair {
    fn run(&mut self, team: &mut Team) -> Turn {
        if self.0.as_mut().is_some_and(|search| search.take_turn(team)) { Turn::Continue } else { Turn::Finished }
    }
}

/// Each of these methods tells whether the search can go on.
impl Search {
    fn take_turn(&mut self, team: &mut Team) -> bool {
        if !self.aim_below_best(team) {
            return false;
        }
        loop {
            if !self.state.is_valid() {
                self.step();
            } else if !self.offer(team) {
                return false;
            }
            if !team.spend(self.state.take_ticks()) {
                return true;
            }
        }
    }

    fn offer(&mut self, team: &mut Team) -> bool {
        let mut values: Vec<i64> = (0..self.vars.len()).map(|index| self.state.value(index)).collect();
        for _ in 0..self.orders.len() {
            let mut is_sorted = true;
            for [earlier, later] in self.orders.iter().map(|order| order.map(|var| var as usize)) {
                if values[earlier] > values[later] {
                    values.swap(earlier, later);
                    is_sorted = false;
                }
            }
            team.spend(self.orders.len() as u64 / 4);
            if is_sorted || team.stopped() {
                break;
            }
        }
        if team.propose(self.vars.iter().copied().zip(values)).is_some() {
            self.refusals = 0;
        } else {
            self.refusals += 1;
            self.state.scatter();
        }
        self.refusals < MOST_REFUSALS && self.aim_below_best(team)
    }

    /// Closes values until any valid placement beats the best solution.
    fn aim_below_best(&mut self, team: &mut Team) -> bool {
        let Some(best) = team.best() else { return true };
        let mut values = best.values(&self.vars);
        let objective = match self.measure {
            None => return false,
            Some(Measure::Highest) => values.iter().copied().max().unwrap_or(0),
            Some(Measure::DistinctValues { .. }) => {
                values.sort_unstable();
                values.chunk_by(|a, b| a == b).count() as i64
            }
        };
        if self.to_beat.replace(objective) == Some(objective) {
            return true;
        }
        if self.measure == Some(Measure::Highest) {
            return palette::close_from(&mut self.state, objective);
        }
        self.state.adopt(&best.values(&self.vars));
        palette::open_used_values(&mut self.state);
        objective > 0 && palette::shrink(&mut self.state, objective as usize - 1, &[])
    }

    fn step(&mut self) {
        self.state.step();
        if let (Some(Measure::DistinctValues { .. }), Some(to_beat)) = (self.measure, self.to_beat) {
            self.steps_to_exchange -= 1;
            if self.steps_to_exchange == 0 {
                self.steps_to_exchange = EXCHANGE_STEPS << self.state.rng.u32(..4);
                palette::exchange(&mut self.state, to_beat as usize - 1);
            }
        }
    }
}
