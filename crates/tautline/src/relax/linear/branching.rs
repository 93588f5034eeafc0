//! Reliability branching (Achterberg, Koch and Martin 2005): pseudo-costs, with strong branching until they are known.

use tautline_simplex::Status;

use super::Lp;
use super::column::Column;
use super::row::Row;
use super::solve::TOLERANCE;
use crate::clock::{Clock, Interrupted};
use crate::domain::Lit;

/// A pseudo-cost is trusted after so many observations.
const RELIABLE: u32 = 3;
/// Strong branching ends after so many candidates that are no better, and after so many pivots for each side.
const LOOK_AHEAD: u32 = 6;
const PIVOTS: u64 = 40;
/// It takes no more work than the other solves, beyond this.
const FREE_WORK: u64 = 3_000_000;
/// A column with this many values is nearly continuous, so it is divided last.
const WIDE: i64 = 256;
/// From this fraction on, the upper branch comes first: choosing something settles more than leaving it out.
const ROUNDING_UP: f64 = 0.4;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

/// By how much the objective has risen for each unit that a column was moved down, and up.
#[derive(Clone)]
pub(super) struct PseudoCosts {
    of_column: Vec<[Mean; 2]>,
    /// Over the columns that are not in the objective, and those that are. They stand in where a column has none.
    of_class: [[Mean; 2]; 2],
    pub has_cost: Vec<bool>,
    strong_work: u64,
}

impl PseudoCosts {
    pub fn new(columns: usize, objective_row: &Row) -> Self {
        let mut has_cost = vec![false; columns];
        objective_row.terms.iter().for_each(|term| has_cost[term.0 as usize] = true);
        Self { of_column: vec![Default::default(); columns], of_class: Default::default(), has_cost, strong_work: 0 }
    }

    fn observe(&mut self, split: Split, is_up: bool, gain: f64) {
        let rate = gain.max(0.0) / split.distances()[usize::from(is_up)];
        let class = usize::from(self.has_cost[split.column as usize]);
        for mean in [&mut self.of_column[split.column as usize], &mut self.of_class[class]]
            .map(|means| &mut means[usize::from(is_up)])
        {
            *mean = Mean { sum: mean.sum + rate, count: mean.count.saturating_add(1) };
        }
    }

    fn score(&self, split: Split) -> f64 {
        let has_cost = self.has_cost[split.column as usize];
        product([0, 1].map(|side| {
            let means = [self.of_column[split.column as usize][side], self.of_class[usize::from(has_cost)][side]];
            let known = means.into_iter().find(|mean| mean.count > 0);
            split.distances()[side]
                * known.map_or(if has_cost { 1e20 } else { 1.0 }, |mean| (mean.sum / f64::from(mean.count)).max(1e-4))
        }))
    }
}

fn product(gains: [f64; 2]) -> f64 {
    gains[0].max(1e-6) * gains[1].max(1e-6)
}

/// A column with its fractional value, and the objective there.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    column: u32,
    value: f64,
    objective: f64,
}

impl Split {
    fn distances(self) -> [f64; 2] {
        let fraction = self.value - self.value.floor();
        [fraction, 1.0 - fraction]
    }

    pub fn to_numbers(self) -> [f64; 3] {
        [self.column.into(), self.value, self.objective]
    }

    pub fn of_numbers(numbers: &[f64]) -> Option<Self> {
        let [column, value, objective] = *numbers else { return None };
        Some(Self { column: column as u32, value, objective })
    }
}

impl Lp {
    /// The columns that the point has between two of their values.
    pub(super) fn fractional(&self) -> impl Iterator<Item = u32> {
        self.open.iter().copied().filter(|&column| {
            let (value, [low, high]) = (self.point[column as usize], self.bounds[column as usize]);
            value > low as f64
                && value < high as f64
                && (value - value.round()).abs() > TOLERANCE
                && column != self.program.objective
                && !matches!(self.program.columns[column as usize], Column::Auxiliary)
        })
    }

    /// The decision that comes first.
    pub fn decision(&self, split: Split) -> Lit {
        let up = self.program.columns[split.column as usize].at_least(split.value.ceil() as i64);
        if split.distances()[0] >= ROUNDING_UP { up } else { !up }
    }

    /// Learns from the solve after a split, which has pruned its node or not.
    pub fn observe(&mut self, split: Split, is_pruned: bool) {
        let ([low, high], ceiling) = (self.bounds[split.column as usize], self.ceiling());
        let reached = if is_pruned { ceiling.min(split.objective + self.typical_gain()) } else { self.value };
        if low as f64 > split.value || (high as f64) < split.value {
            self.pseudo_costs.observe(split, low as f64 > split.value, reached - split.objective);
        }
    }

    fn ceiling(&self) -> f64 {
        self.bounds[self.program.objective as usize][1] as f64 + 1.0
    }

    /// What a side counts for that has no solution, where the objective's bound is far.
    fn typical_gain(&self) -> f64 {
        let means = self.pseudo_costs.of_class.as_flattened().iter();
        1.0 + 4.0 * means.clone().map(|mean| mean.sum).sum::<f64>()
            / (1.0 + means.map(|mean| f64::from(mean.count)).sum::<f64>())
    }

    /// The most promising fractional column, if there is any.
    pub fn choose_split(&mut self, may_probe: bool, clock: &mut Clock) -> Result<Option<Split>, Interrupted> {
        let split = |column: u32| Split { column, value: self.point[column as usize], objective: self.value };
        let mut splits: Vec<(f64, Split)> =
            self.fractional().map(split).map(|split| (self.pseudo_costs.score(split), split)).collect();
        let is_narrow = |(_, split): &(f64, Split)| {
            self.base[split.column as usize][1] - self.base[split.column as usize][0] < WIDE
        };
        if splits.iter().any(is_narrow) {
            splits.retain(is_narrow);
        }
        clock.ticks += (self.open.len() / 4 + 4 * splits.len()) as u64;
        splits.sort_by(|a, b| b.0.total_cmp(&a.0));
        let may_probe = may_probe && self.is_current && splits.len() > 1 && self.program.objective != 0;
        let (mut best, mut misses, mut basis) = (None::<(f64, Split)>, 0, None);
        for (mut score, split) in splits {
            let is_reliable =
                self.pseudo_costs.of_column[split.column as usize].iter().all(|mean| mean.count >= RELIABLE);
            if may_probe && !is_reliable && 2 * self.pseudo_costs.strong_work < self.work + FREE_WORK {
                let (basis, before) = (basis.get_or_insert_with(|| self.simplex.basis()), self.work);
                let (place, [low, high]) =
                    (self.places[split.column as usize] as usize, self.bounds[split.column as usize]);
                let (mut gains, mut is_decided) = ([0.0; 2], false);
                for (side, [from, to]) in
                    [[low as f64, split.value.floor()], [split.value.ceil(), high as f64]].into_iter().enumerate()
                {
                    self.simplex.set_column_bounds(place, from, to).expect("the value is within the bounds");
                    let status = self.run_simplex(PIVOTS, u64::MAX, clock);
                    let reached = self.simplex.objective() + self.objective_offset();
                    self.simplex.set_column_bounds(place, low as f64, high as f64).expect("they were its bounds");
                    self.simplex.restore_basis(basis).expect("the rows are the same");
                    let copying = (self.open.len() + 4 * self.active.len()) as u64;
                    (self.work, clock.ticks) = (self.work + copying, clock.ticks + copying);
                    let status = status?;
                    is_decided |= matches!(status, Status::Infeasible | Status::Cutoff);
                    let reached =
                        if status == Status::Infeasible { split.objective + self.typical_gain() } else { reached };
                    gains[side] = reached.min(self.ceiling()) - split.objective;
                    self.pseudo_costs.observe(split, side == 1, gains[side]);
                }
                self.pseudo_costs.strong_work += self.work - before;
                if is_decided {
                    return Ok(Some(split));
                }
                score = product(gains);
            }
            misses += 1;
            if best.is_none_or(|best| score > best.0) {
                (best, misses) = (Some((score, split)), 0);
            }
            if misses >= LOOK_AHEAD || !may_probe {
                break;
            }
        }
        Ok(best.map(|best| best.1))
    }
}
