//! Which rows the simplex has: those that are broken come in, and those that have long been slack go.

use tautline_simplex::{BasisStatus, Variable};

use super::Lp;
use super::row::Row;
use crate::clock::{Clock, Interrupted};

/// A row counts as broken if the point is this far beyond it.
pub(super) const LEAST_DISTANCE: f64 = 1e-5;
/// A row goes once it has been slack for so many solves.
pub(super) const IDLE_SOLVES: u32 = 60;
/// At least so many broken rows come in at once, if there are that many.
const LEAST_BATCH: usize = 100;
/// Cuts are no longer kept for later once so many rows wait.
const MOST_WAITING: usize = 200_000;

#[derive(Clone)]
pub(super) struct Pooled {
    pub row: Row,
    /// The solves since it last had a multiplier.
    pub idle: u32,
    /// Whether it waits when it leaves the simplex, or else is forgotten.
    pub is_lasting: bool,
}

impl Pooled {
    pub fn lasting(row: Row) -> Self {
        Self { row, idle: 0, is_lasting: true }
    }
}

/// Keeps a search from taking more work than the simplex does.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    due: u64,
    misses: u64,
}

impl Pace {
    pub fn is_due(self, work: u64) -> bool {
        work >= self.due
    }

    pub fn note(&mut self, work: u64, cost: u64, has_found: bool) {
        self.misses = if has_found { 0 } else { (self.misses + 1).min(8) };
        self.due = work + cost * self.misses;
    }
}

impl Lp {
    /// Gives a new simplex the active rows, as the base leaves them. Returns the place that each had before.
    pub(super) fn reload_rows(&mut self, clock: &mut Clock) -> Result<Vec<usize>, Interrupted> {
        let (active, waiting) = (std::mem::take(&mut self.active), std::mem::take(&mut self.waiting));
        let (count, mut old_places) = (active.len(), Vec::new());
        for (place, pooled) in active.into_iter().chain(waiting).enumerate() {
            clock.spend(20 + 2 * pooled.row.terms.len() as u64)?;
            let Some(row) = pooled.row.tightened(&self.base) else { continue };
            if place < count {
                self.activate(Pooled { row, ..pooled });
                old_places.resize(self.active.len(), place);
            } else {
                self.waiting.push(Pooled { row, ..pooled });
            }
        }
        Ok(old_places)
    }

    /// Its columns are open in the base.
    pub(super) fn activate(&mut self, pooled: Pooled) {
        let Row { terms, limit, is_equality, .. } = &pooled.row;
        let terms = terms.iter().map(|&(column, weight)| (self.places[column as usize] as usize, weight as f64));
        if self
            .simplex
            .add_row(if *is_equality { *limit as f64 } else { f64::NEG_INFINITY }, *limit as f64, terms)
            .is_ok()
        {
            self.active.push(Pooled { idle: 0, ..pooled });
            self.is_current = false;
        }
    }

    /// Activates the waiting rows that the point breaks most, and says whether there were any.
    pub(super) fn activate_broken(&mut self, clock: &mut Clock) -> bool {
        let (mut broken, mut ticks) = (Vec::new(), 0);
        for (place, Pooled { row, .. }) in self.waiting.iter().enumerate() {
            let excess = row.excess(&self.point);
            broken.extend((excess > LEAST_DISTANCE * row.norm.min(100.0)).then(|| (excess / row.norm, place)));
            ticks += 1 + row.terms.len() as u64 / 6;
        }
        clock.ticks += ticks;
        self.row_pace.note(self.work, ticks, !broken.is_empty());
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        broken.truncate(LEAST_BATCH.max(self.active.len() / 2));
        broken.sort_unstable_by_key(|entry| !entry.1);
        let rows: Vec<Pooled> = broken.iter().map(|&(_, place)| self.waiting.swap_remove(place)).collect();
        self.activate_all(rows)
    }

    /// Says whether there were any. The basis is factorised anew for them, so the idle rows leave at no cost.
    pub(super) fn activate_all(&mut self, rows: Vec<Pooled>) -> bool {
        let are_any = !rows.is_empty();
        if are_any {
            self.remove_idle(IDLE_SOLVES);
        }
        rows.into_iter().for_each(|pooled| self.activate(pooled));
        are_any
    }

    /// Notes which rows have a multiplier. Says whether enough are idle to pay for removing them.
    pub(super) fn age_rows(&mut self, multipliers: &[(usize, f64)]) -> bool {
        self.active.iter_mut().for_each(|pooled| pooled.idle += u32::from(!pooled.row.is_equality));
        multipliers.iter().for_each(|&(place, _)| self.active[place].idle = 0);
        let idle = self.active.iter().filter(|pooled| pooled.idle >= IDLE_SOLVES);
        idle.count() > 20 + self.active.len() / 4
    }

    /// Removes the slack rows that have been idle for so many solves.
    pub(super) fn remove_idle(&mut self, solves: u32) {
        let mut leaving = Vec::new();
        for (place, pooled) in self.active.iter_mut().enumerate().filter(|(_, pooled)| pooled.idle >= solves) {
            let is_basic = self.simplex.basis_status(Variable::Row(place)) == Ok(BasisStatus::Basic);
            if is_basic && !pooled.row.is_equality {
                leaving.push(place);
            } else {
                pooled.idle = 0;
            }
        }
        self.simplex.remove_rows(&leaving).expect("they are rows");
        let (mut places, mut leaving) = (0.., leaving.into_iter().peekable());
        let left = self.active.extract_if(.., |_| leaving.next_if_eq(&places.next().unwrap_or(0)).is_some());
        let has_room = self.waiting.len() < MOST_WAITING;
        self.waiting.extend(left.filter(|pooled| pooled.is_lasting && has_room));
    }
}
