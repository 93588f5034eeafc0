//! The linear program of one node, and its solution in floats.

use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::rows::Row;
use crate::clock::Signal;
use crate::domain::{Domains, IntVar};

/// An iteration cannot be interrupted, so these keep one below about a tenth of a second.
const MAX_ENTRIES: usize = 200_000;
const MAX_FACTOR_STEPS: usize = 50_000_000;
const MAX_ITERATIONS: u32 = 60;
/// Multipliers below this part of the largest are what an interior point has in place of zero.
const NOISE: f64 = 1e-10;
const NOT_A_COLUMN: usize = usize::MAX;

/// The rows, and the slot to minimise.
pub(super) struct Program {
    pub rows: Vec<Row>,
    /// With its least value at the root.
    pub objective: Option<(u32, i64)>,
    /// The variables of the rows.
    pub vars: Vec<IntVar>,
    /// The steps of a factorisation for each entry of the factor.
    density: usize,
}

/// What a solve found, all of it approximate.
#[derive(Default)]
pub(super) struct Estimate {
    /// Rows by their index, each with its multiplier.
    pub multipliers: Vec<(usize, f64)>,
    /// The values of the open variables, in the order of their slots, if there is a solution.
    pub point: Option<Vec<(u32, f64)>>,
    pub ticks: u64,
}

/// A variable of the node's program, which stands for `slot = low + width · column`.
struct Column {
    slot: u32,
    low: i64,
    width: f64,
}

/// The open variables, and the rows that they can still break.
#[derive(Default)]
struct Reduced {
    columns: Vec<Column>,
    /// The index of each row and the factor that it was scaled by, equalities first.
    rows: Vec<(usize, f64)>,
    equalities: usize,
    limits: Vec<f64>,
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
}

impl Program {
    /// `None` if there is nothing to relax, or too much.
    pub fn new(rows: Vec<Row>, objective: Option<IntVar>, domains: &Domains) -> Option<Self> {
        let mut vars: Vec<usize> = rows.iter().flat_map(|row| &row.terms).map(|term| term.0 as usize >> 1).collect();
        if rows.len() < 2 || vars.len() > MAX_ENTRIES {
            return None;
        }
        vars.sort_unstable();
        vars.dedup();
        let density = factor_density(&rows, &vars)?;
        let objective = objective.filter(|objective| vars.binary_search(&objective.index()).is_ok());
        Some(Self {
            objective: objective.map(|objective| (objective.slot, domains.slot_bound(objective.slot))),
            vars: vars.into_iter().map(|index| domains.var(index)).collect(),
            density,
            rows,
        })
    }

    /// Minimises the objective within the present bounds of all other variables. Its own are left out, so
    /// that the multipliers bound it rather than lean on what is known of it.
    pub fn solve(&self, domains: &Domains, signal: &Signal) -> Estimate {
        let mut reduced = self.reduce(domains);
        let ticks = self.rows.iter().map(|row| row.terms.len() as u64).sum();
        if reduced.rows.is_empty() {
            return Estimate { ticks, ..Estimate::default() };
        }
        let mut costs = vec![0.0; reduced.columns.len()];
        for (index, cost) in costs.iter_mut().enumerate() {
            reduced.push_row([(index, -1.0)], 0.0);
            if self.objective.is_some_and(|(slot, _)| slot == reduced.columns[index].slot) {
                *cost = 1.0;
            } else {
                reduced.push_row([(index, 1.0)], 1.0);
            }
        }
        // A failure of the solver is only a node without a bound.
        let estimate = catch_unwind(AssertUnwindSafe(|| self.run(reduced, &costs, signal.clone())));
        let estimate = estimate.ok().flatten().unwrap_or_default();
        Estimate { ticks: ticks + estimate.ticks, ..estimate }
    }

    fn reduce(&self, domains: &Domains) -> Reduced {
        let mut reduced = Reduced::default();
        let (mut column_of, mut open) = (vec![NOT_A_COLUMN; domains.var_count()], Vec::new());
        let equalities_first = [true, false]
            .into_iter()
            .flat_map(|wanted| self.rows.iter().enumerate().filter(move |(_, row)| row.is_equality == wanted));
        for (index, row) in equalities_first {
            let (mut room, mut highest, mut is_bounded) = (row.limit, 0, true);
            open.clear();
            for &(slot, weight) in &row.terms {
                let objective = self.objective.filter(|objective| objective.0 >> 1 == slot >> 1);
                let (base, low) = objective.unwrap_or((slot & !1, domains.slot_bound(slot & !1)));
                let width = -domains.slot_bound(base ^ 1) - low;
                let weight = if slot == base { weight } else { -weight };
                room -= i128::from(weight) * i128::from(low);
                highest += i128::from(weight.max(0)) * i128::from(width);
                is_bounded &= objective.is_none() || weight < 0;
                if width > 0 || objective.is_some() {
                    open.push((Column { slot: base, low, width: width.max(1) as f64 }, weight as f64));
                }
            }
            if open.is_empty() || (!row.is_equality && is_bounded && highest <= room) {
                continue;
            }
            let scale = 1.0 / open.iter().map(|(column, weight)| weight.abs() * column.width).fold(0.0, f64::max);
            let terms: Vec<(usize, f64)> = (open.drain(..))
                .map(|(column, weight)| {
                    let (place, entry) = (&mut column_of[column.slot as usize >> 1], weight * column.width * scale);
                    if *place == NOT_A_COLUMN {
                        *place = reduced.columns.len();
                        reduced.columns.push(column);
                    }
                    (*place, entry)
                })
                .collect();
            reduced.push_row(terms, room as f64 * scale);
            reduced.rows.push((index, scale));
            reduced.equalities += usize::from(row.is_equality);
        }
        reduced
    }

    fn run(&self, reduced: Reduced, costs: &[f64], signal: Signal) -> Option<Estimate> {
        let Reduced { columns, rows, equalities, limits, entries } = reduced;
        let (height, width) = (limits.len(), columns.len());
        let matrix = CscMatrix::new_from_triplets(height, width, entries.0, entries.1, entries.2);
        let cones = [ZeroConeT(equalities), NonnegativeConeT(height - equalities)];
        let settings = DefaultSettings {
            verbose: false,
            max_iter: MAX_ITERATIONS,
            tol_gap_abs: 1e-10,
            tol_gap_rel: 1e-9,
            equilibrate_enable: false,
            presolve_enable: false,
            iterative_refinement_enable: false,
            ..DefaultSettings::default()
        };
        let mut solver =
            DefaultSolver::new(&CscMatrix::zeros((width, width)), costs, &matrix, &limits, &cones, settings).ok()?;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| signal.is_raised_at(std::time::Instant::now()));
        solver.solve();

        let solution = &solver.solution;
        let largest = solution.z.iter().fold(0.0, |largest, z| z.abs().max(largest));
        let multipliers = rows.iter().zip(&solution.z).filter(|(_, z)| z.abs() > NOISE * largest);
        let point =
            columns.iter().zip(&solution.x).map(|(column, x)| (column.slot, column.low as f64 + column.width * x));
        let factor = solver.info.linsolver.nnzL as u64;
        let mut point: Vec<(u32, f64)> = point.collect();
        point.sort_unstable_by_key(|entry| entry.0);
        Some(Estimate {
            multipliers: multipliers.map(|(&(row, scale), z)| (row, z * scale)).collect(),
            point: matches!(solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved).then_some(point),
            ticks: 2000 + u64::from(solution.iterations + 4) * factor * (5 + self.density as u64 / 10),
        })
    }
}

impl Reduced {
    fn push_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        for (column, entry) in terms {
            self.entries.0.push(self.limits.len());
            self.entries.1.push(column);
            self.entries.2.push(entry);
        }
        self.limits.push(limit);
    }
}

/// Predicts the solver's factorisation without making it, since that could take any time and memory.
fn factor_density(rows: &[Row], vars: &[usize]) -> Option<usize> {
    let (mut starts, mut neighbours) = (vec![0], Vec::new());
    for node in 0..vars.len() + rows.len() {
        let terms = node.checked_sub(vars.len()).into_iter().flat_map(|row| &rows[row].terms);
        neighbours.extend(terms.filter_map(|term| vars.binary_search(&(term.0 as usize >> 1)).ok()).chain([node]));
        starts.push(neighbours.len());
    }
    let (_, _, factor) = amd::order(starts.len() - 1, &starts, &neighbours, &amd::Control::default()).ok()?;
    (factor.n_mult_subs_ldl <= MAX_FACTOR_STEPS).then(|| factor.n_mult_subs_ldl / factor.lnz.max(1))
}
