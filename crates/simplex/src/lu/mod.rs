//! The LU factors of the basis, and their updates.

mod buckets;
mod elimination;
mod kernel;
mod triangular;

pub(crate) use elimination::Elimination;

use crate::limits::Meter;
use crate::sparse::{Entry, Lines, Vector};
use triangular::{Order, Triangle};

/// `B = L R⁻¹ U`, where `R` holds a row transformation for each update of Forrest and Tomlin (1972).
///
/// A column of the basis is numbered by its pivot row, so that no solve has to permute.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factors {
    lower_columns: Lines,
    lower_rows: Lines,
    lower_order: Order,
    upper_columns: Lines,
    upper_rows: Lines,
    upper_order: Order,
    diagonal: Vec<f64>,
    etas: Lines,
    eta_rows: Vec<u32>,
    /// The entering column before the solve with `U`.
    spike: Vec<Entry>,
    /// The leaving row of `U⁻¹`.
    leaving_row: Vec<Entry>,
    queue: Vec<u64>,
    /// The entries that updates have added.
    fill: usize,
    /// That number summed over the updates: the work that fresh factors would have spared each solve.
    overhead: usize,
}

impl Factors {
    pub fn updates(&self) -> usize {
        self.eta_rows.len()
    }

    /// Whether it is time to spend `work` on fresh factors, for speed or for accuracy.
    pub fn is_worn(&self, work: u64) -> bool {
        let updates = self.updates();
        updates >= 150 + self.diagonal.len() / 20 || (updates >= 20 && 2 * self.overhead as u64 > work)
    }

    /// Replaces `x` by `B⁻¹x`.
    pub fn ftran(&mut self, x: &mut Vector, meter: &mut Meter) {
        self.ftran_lower(x, meter);
        self.ftran_upper(x, meter);
    }

    /// As `ftran`, for the column that the next update brings in.
    pub fn ftran_entering(&mut self, x: &mut Vector, meter: &mut Meter) {
        self.ftran_lower(x, meter);
        self.spike.clear();
        self.spike.extend(x.significant());
        self.ftran_upper(x, meter);
    }

    /// Replaces `x` by `B⁻ᵀx`.
    pub fn btran(&mut self, x: &mut Vector, meter: &mut Meter) {
        self.btran_upper(x, meter);
        self.btran_lower(x, meter);
    }

    /// Sets `x` to a row of `B⁻¹`, whose column the next update may replace.
    pub fn inverse_row(&mut self, row: usize, x: &mut Vector, meter: &mut Meter) {
        x.clear();
        x.add(row, 1.0);
        self.btran_upper(x, meter);
        self.leaving_row.clear();
        self.leaving_row.extend(x.iter().map(|(index, value)| Entry::new(index, value)));
        self.btran_lower(x, meter);
    }

    /// Replaces column `row`, after `inverse_row` and `ftran_entering`; `pivot` is the latter's result in that row.
    pub fn update(&mut self, row: usize, pivot: f64, meter: &mut Meter) {
        let mut work = 20 + 6 * self.spike.len() + 2 * self.leaving_row.len();
        let removed = self.upper_columns[row].len() + self.upper_rows[row].len();
        for entry in &self.upper_columns[row] {
            work += 4 + self.upper_rows[entry.index()].len() / 2;
            self.upper_rows.remove(entry.index(), |other| other.index() == row);
        }
        for entry in &self.upper_rows[row] {
            work += 4 + self.upper_columns[entry.index()].len() / 2;
            self.upper_columns.remove(entry.index(), |other| other.index() == row);
        }
        self.upper_rows.clear(row);
        self.spike.retain(|entry| entry.index() != row);
        self.upper_columns.set(row, self.spike.iter().copied());
        for entry in &self.spike {
            self.upper_rows.push(entry.index(), Entry::new(row, entry.value));
        }

        let diagonal = self.diagonal[row];
        let others = self.leaving_row.iter().filter(|entry| entry.index() != row);
        self.etas.push_line(others.map(|entry| Entry::new(entry.index(), entry.value * diagonal)));
        self.eta_rows.push(row as u32);
        self.diagonal[row] *= pivot;
        self.upper_order.push(row);

        self.fill = (self.fill + self.spike.len() + self.leaving_row.len() + 2).saturating_sub(removed);
        self.overhead += self.fill;
        meter.charge(work);
    }

    fn ftran_lower(&mut self, x: &mut Vector, meter: &mut Meter) {
        if self.lower_columns.size() > 0 {
            let lower = Triangle { lines: &self.lower_columns, order: &self.lower_order, diagonal: None };
            meter.charge(lower.solve::<true>(x, &mut self.queue));
        }
        for (eta, &row) in self.eta_rows.iter().enumerate() {
            let sum: f64 = self.etas[eta].iter().map(|entry| entry.value * x.values[entry.index()]).sum();
            if sum != 0.0 {
                x.add(row as usize, sum);
            }
        }
        meter.charge(self.etas.size() + 3 * self.updates());
    }

    fn ftran_upper(&mut self, x: &mut Vector, meter: &mut Meter) {
        let upper = Triangle { lines: &self.upper_columns, order: &self.upper_order, diagonal: Some(&self.diagonal) };
        meter.charge(upper.solve::<false>(x, &mut self.queue));
    }

    fn btran_upper(&mut self, x: &mut Vector, meter: &mut Meter) {
        let upper = Triangle { lines: &self.upper_rows, order: &self.upper_order, diagonal: Some(&self.diagonal) };
        meter.charge(upper.solve::<true>(x, &mut self.queue));
    }

    fn btran_lower(&mut self, x: &mut Vector, meter: &mut Meter) {
        let mut work = self.updates();
        for (eta, &row) in self.eta_rows.iter().enumerate().rev() {
            let value = x.values[row as usize];
            if value != 0.0 {
                x.add_multiple(value, &self.etas[eta]);
                work += 2 * self.etas[eta].len();
            }
        }
        let lower = Triangle { lines: &self.lower_rows, order: &self.lower_order, diagonal: None };
        meter.charge(work + lower.solve::<false>(x, &mut self.queue));
    }
}
