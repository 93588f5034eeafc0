//! One solve under the engine's domains.

use std::ops::ControlFlow;
use std::sync::Arc;

use tautline_simplex::{Limits, Status, Variable};

use super::pool::IDLE_SOLVES;
use super::{Lp, NOT_OPEN};
use crate::clock::{Clock, Interrupted};
use crate::propagate::{Engine, Halt};

/// A value counts as whole, or as within a bound, if it is this near.
pub(super) const TOLERANCE: f64 = 1e-6;
/// Below the root, a point that new rows or propagation have ruled out is solved for again at most so often.
const MOST_ROUNDS: u32 = 6;

impl Lp {
    /// Solves, bounds and prunes, from a fixpoint of the engine to a fixpoint. Says whether the point is that of this
    /// node: it is not if the clock reaches `end` first, or rounding errors prevail.
    pub fn propagate(&mut self, engine: &mut Engine, end: u64) -> Result<bool, Halt> {
        let is_root = engine.domains.level() == 0;
        for round in 0.. {
            self.synchronize(engine);
            if self.is_current || round >= MOST_ROUNDS && !is_root {
                break;
            }
            let status = self.run_simplex(u64::MAX, end, &mut engine.clock)?;
            self.solves += 1;
            let is_optimal = status == Status::Optimal;
            let duals =
                self.simplex.farkas_ray().map_or_else(|| (0..).zip(self.simplex.duals()).collect(), <[_]>::to_vec);
            let multipliers: Vec<(usize, f64)> =
                duals.into_iter().filter(|dual| dual.1 != 0.0).map(|(place, dual)| (place, -dual)).collect();
            let proof = self.derive(&multipliers, status != Status::Infeasible, &mut engine.clock.ticks);
            self.value = self.simplex.objective() + self.objective_offset();
            let are_many_idle = self.age_rows(&multipliers);
            self.bound = self.enforce(&proof, engine)?;
            if is_root {
                self.root_proof = Arc::new(proof);
            }
            if is_optimal {
                self.read_point(&mut engine.clock);
                let is_urgent = is_root || self.fractional().next().is_none();
                let has_grown = (is_urgent || self.row_pace.is_due(self.work))
                    && self.activate_broken(&mut engine.clock)
                    || (is_urgent || self.cut_pace.is_due(self.work)) && self.separate_cycles(&mut engine.clock)?;
                if !has_grown && are_many_idle {
                    self.remove_idle(IDLE_SOLVES);
                }
            }
            engine.propagate()?;
            if !is_optimal || !self.is_current && engine.clock.ticks >= end {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Prunes at the root by the reduced costs of the last solve there, under a new bound on the objective.
    pub fn prune_root(&mut self, engine: &mut Engine) -> Result<(), Halt> {
        self.synchronize(engine);
        self.enforce(&self.root_proof, engine)?;
        engine.propagate()?;
        self.synchronize(engine);
        Ok(())
    }

    /// What the objective's column has beyond the objective of the simplex.
    pub(super) fn objective_offset(&self) -> f64 {
        let row = &self.objective_row;
        row.weight_of(self.program.objective).map_or(0.0, |weight| row.limit as f64 / weight as f64)
    }

    /// The simplex stops early once its objective is too high to be of interest.
    pub(super) fn run_simplex(&mut self, pivots: u64, end: u64, clock: &mut Clock) -> Result<Status, Interrupted> {
        let highest = self.bounds[self.program.objective as usize][1] as f64;
        let cutoff = highest - self.objective_offset() + 0.01 + 1e-9 * highest.abs();
        let (start, mut polled) = (clock.ticks, Ok(()));
        let mut poll = |ticks: u64| {
            polled = polled.and(clock.spend(ticks));
            if polled.is_ok() && clock.ticks < end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let status = self
            .simplex
            .solve(Limits::new().iterations(pivots).cutoff(cutoff).poll(&mut poll))
            .unwrap_or(Status::Unstable);
        self.work += clock.ticks - start;
        polled.map(|()| status)
    }

    fn read_point(&mut self, clock: &mut Clock) {
        for (place, &column) in self.open.iter().enumerate() {
            self.point[column as usize] = self.simplex.value(Variable::Column(place)).unwrap_or(0.0);
        }
        self.point[self.program.objective as usize] = if self.program.objective == 0 { 0.0 } else { self.value };
        clock.ticks += self.open.len() as u64 / 2;
        self.is_current = true;
    }

    /// Reads the bounds that have changed since the last look, by new events or by backtracking.
    pub(super) fn synchronize(&mut self, engine: &mut Engine) {
        let (domains, link, program) = (&mut engine.domains, self.link, Arc::clone(&self.program));
        let is_new = self.root_serial.replace(domains.level_serial(0)) != Some(domains.level_serial(0));
        let (kept, read) = if is_new { (0, 0) } else { (domains.get(link.logged), domains.get(link.position)) };
        let mut changed = self.log.split_off(kept as usize);
        if domains.level() > 0 {
            let events = (read.max(1) as u32..domains.now()).map(|position| domains.event(position).lit().var());
            let is_watched = |&var: &usize| var < program.watched.len() && !program.watched.at(var).is_empty();
            self.log.extend(events.filter(is_watched).map(|var| var as u32));
            changed.extend_from_slice(&self.log[kept as usize..]);
            domains.set_cell(link.logged, self.log.len() as i64);
            domains.set_cell(link.position, domains.now().into());
        }
        changed.sort_unstable();
        changed.dedup();
        let mut columns: Vec<u32> = changed.iter().flat_map(|&var| program.watched.at(var as usize)).copied().collect();
        if is_new {
            columns = self.open.iter().copied().chain([program.objective]).collect();
        }
        engine.clock.ticks += 5 + (2 * changed.len() + columns.len()) as u64;
        for column in columns {
            let place = self.places[column as usize];
            let is_read = place != NOT_OPEN || column == program.objective;
            let Some([low, high]) = is_read.then(|| program.columns[column as usize].bounds(domains)).flatten() else {
                continue;
            };
            let old = std::mem::replace(&mut self.bounds[column as usize], [low, high]);
            if column == program.objective {
                self.is_current &= high == old[1];
            } else if old != [low, high] {
                let admits = (low as f64 - TOLERANCE..=high as f64 + TOLERANCE).contains(&self.point[column as usize]);
                self.is_current &= admits && low >= old[0] && high <= old[1];
                self.simplex
                    .set_column_bounds(place as usize, low as f64, high as f64)
                    .expect("a domain is never empty");
            }
        }
        if is_new && domains.level() == 0 {
            self.adopt_bounds();
        }
    }
}
