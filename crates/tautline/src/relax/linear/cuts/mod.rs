//! Cutting planes: rows that every solution keeps and the point breaks. All are derived in exact integers, from the base.

mod covers;
mod cycles;
mod energy;
mod implications;
mod rounding;
mod routes;

pub(super) use self::cycles::Precedences;
pub(super) use self::energy::{Resource, Task};
use self::implications::Implications;
pub(super) use self::routes::Circuit;
use super::Lp;
use super::pool::{LEAST_DISTANCE, Pooled};
use super::row::{Form, Row};
use crate::clock::{Clock, Interrupted};
use crate::propagate::{Engine, Halt};

/// Of two cuts that are nearer to parallel than this cosine, only the deeper is added.
const MOST_PARALLEL: f64 = 0.95;
/// The most cuts that a round adds of those that are derived from rows, and of those that come from a structure.
const MOST_DERIVED: usize = 50;
const MOST_STRUCTURAL: usize = 500;

/// The constraints whose rows are too many to list.
#[derive(Default)]
pub(super) struct Structures {
    pub circuits: Vec<Circuit>,
    pub precedences: Vec<Precedences>,
    pub resources: Vec<Resource>,
}

impl Structures {
    pub fn is_empty(&self) -> bool {
        self.circuits.is_empty() && self.precedences.is_empty() && self.resources.is_empty()
    }

    /// Whether a cut may have the column of this variable.
    pub fn mentions(&self, column: u32) -> bool {
        let mut tasks = self.resources.iter().flat_map(|resource| &resource.tasks);
        tasks.any(|task| task.start.terms.iter().any(|term| term.0 == column))
    }
}

/// Strengthens a relaxation at the root, round by round.
#[derive(Default)]
pub(crate) struct Separator {
    implications: Implications,
}

impl Separator {
    /// Adds cuts against the point, and says whether it has found any. The relaxation has just been solved at the root.
    pub fn add_cuts(&mut self, lp: &mut Lp, engine: &mut Engine) -> Result<bool, Halt> {
        let clock = &mut engine.clock;
        let mut derived = lp.tableau_cuts(clock)?;
        derived.extend(lp.aggregation_cuts(clock)?);
        let mut structural = lp.cover_cuts(clock)?;
        for resource in &lp.program.structures.resources {
            structural.extend(resource.cuts(&lp.point, clock)?);
        }
        structural.extend(self.implications.cuts(lp, engine)?);
        let mut cuts = lp.select(structural, MOST_STRUCTURAL, true, &mut engine.clock);
        cuts.extend(lp.select(derived, MOST_DERIVED, false, &mut engine.clock));
        lp.remove_idle(3);
        Ok(lp.activate_all(cuts))
    }

    /// Removes the rows that the rounds have left slack.
    pub fn finish(self, lp: &mut Lp) {
        lp.remove_idle(1);
    }
}

impl Lp {
    /// Adds the rows against subtours and cycles that the point breaks, and says whether there were any.
    pub(super) fn separate_cycles(&mut self, clock: &mut Clock) -> Result<bool, Interrupted> {
        let (structures, start, mut forms) = (&self.program.structures, clock.ticks, Vec::new());
        for circuit in &structures.circuits {
            forms.extend(circuit.cuts(&self.point, clock)?);
        }
        for precedences in &structures.precedences {
            forms.extend(precedences.cuts(&self.point, clock)?);
        }
        let cuts = self.select(forms, MOST_STRUCTURAL, true, clock);
        self.cut_pace.note(self.work, clock.ticks - start, !cuts.is_empty());
        Ok(self.activate_all(cuts))
    }

    /// The deepest cuts that differ enough from each other.
    fn select(&self, forms: Vec<Form>, most: usize, is_lasting: bool, clock: &mut Clock) -> Vec<Pooled> {
        clock.ticks += forms.iter().map(|form| 30 + 4 * form.terms.len() as u64).sum::<u64>();
        let rows = forms.into_iter().filter_map(|form| form.into_row(&self.base, false)?.tightened(&self.base));
        let rows = rows.map(|row| (row.excess(&self.point) / row.norm, row));
        let mut rows: Vec<(f64, Row)> = rows.filter(|(distance, _)| *distance > LEAST_DISTANCE).collect();
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut chosen, mut direction) =
            (Vec::<Pooled>::new(), vec![0.0; if rows.len() > 1 { self.base.len() } else { 0 }]);
        for (_, row) in rows {
            if chosen.len() == most {
                break;
            }
            if !chosen.is_empty() {
                row.terms.iter().for_each(|&(column, weight)| direction[column as usize] = weight as f64 / row.norm);
                // Cuts that are alike are about equally deep, so the latest are enough to look at.
                let mut latest = chosen.iter().rev().take(MOST_DERIVED).map(|pooled| &pooled.row);
                let is_parallel = latest.any(|other| {
                    clock.ticks += 1 + other.terms.len() as u64 / 8;
                    other.excess(&direction) + other.limit as f64 > MOST_PARALLEL * other.norm
                });
                row.terms.iter().for_each(|&(column, _)| direction[column as usize] = 0.0);
                if is_parallel {
                    continue;
                }
            }
            chosen.push(Pooled { row, idle: 0, is_lasting });
        }
        chosen
    }
}
