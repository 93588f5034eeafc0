//! The linear program as the caller gave it, and the bounds that multipliers prove on it.

use crate::error::Error;
use crate::limits::Meter;
use crate::sparse::{Entry, Lines, Vector};

/// A sum this small beside its terms is what rounding leaves of zero.
const CANCELLATION: f64 = 1e-12;

/// `min c·x` subject to `Ax − r = 0`, with bounds on the columns `x` and on the logicals `r`, the row activities.
///
/// Both kinds are variables, numbered in the order of their creation, so that adding one renumbers nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The variable of each column, ascending.
    pub structurals: Vec<u32>,
    /// The variable of each row, ascending.
    pub logicals: Vec<u32>,
    /// The rows of `A`, whose entries name variables.
    pub rows: Lines,
}

/// A weighted sum of the rows, subtracted from the costs or from zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Combination {
    sums: Vector,
    magnitudes: Vec<f64>,
}

impl Combination {
    pub fn new(variables: usize) -> Self {
        Self { sums: Vector::zeros(variables), magnitudes: vec![0.0; variables] }
    }

    fn add(&mut self, variable: usize, term: f64) {
        self.sums.add(variable, term);
        self.magnitudes[variable] += term.abs();
    }

    pub fn coefficient(&self, variable: usize) -> f64 {
        let sum = self.sums.values[variable];
        if sum.abs() <= CANCELLATION * self.magnitudes[variable] { 0.0 } else { sum }
    }
}

impl Program {
    pub fn variables(&self) -> usize {
        self.cost.len()
    }

    pub fn structural(&self, column: usize) -> Result<usize, Error> {
        self.structurals.get(column).map(|&variable| variable as usize).ok_or(Error::UnknownColumn(column))
    }

    pub fn logical(&self, row: usize) -> Result<usize, Error> {
        self.logicals.get(row).map(|&variable| variable as usize).ok_or(Error::UnknownRow(row))
    }

    /// The row whose logical this is.
    pub fn row_of(&self, variable: usize) -> Option<usize> {
        self.logicals.binary_search(&(variable as u32)).ok()
    }

    /// The least and the greatest activity that the column bounds allow a row.
    pub fn activity_range(&self, row: usize) -> (f64, f64) {
        self.rows[row].iter().fold((0.0, 0.0), |(least, greatest), entry| {
            let (a, b) = (entry.value * self.lower[entry.index()], entry.value * self.upper[entry.index()]);
            (least + a.min(b), greatest + a.max(b))
        })
    }

    /// Whether a multiplier of this sign uses a finite bound of the row.
    ///
    /// The solver stands in a bound that the columns imply for an infinite one, so dropping any other loses nothing.
    pub fn admits(&self, row: usize, multiplier: f64) -> bool {
        let logical = self.logicals[row] as usize;
        let side = if multiplier > 0.0 { self.lower[logical] } else { self.upper[logical] };
        multiplier != 0.0 && multiplier.is_finite() && side.is_finite()
    }

    /// Sets `into` to the reduced costs of all variables under these multipliers, or with no costs to `−yᵀ[A −I]`.
    pub fn combine(&self, multipliers: &[(usize, f64)], with_costs: bool, into: &mut Combination, meter: &mut Meter) {
        into.sums.nonzeros.iter().for_each(|&variable| into.magnitudes[variable as usize] = 0.0);
        into.sums.clear();
        if with_costs {
            for (variable, &cost) in self.cost.iter().enumerate().filter(|&(_, &cost)| cost != 0.0) {
                into.add(variable, cost);
            }
            meter.charge(2 * self.variables());
        }
        for &(row, multiplier) in multipliers {
            into.add(self.logicals[row] as usize, multiplier);
            self.rows[row].iter().for_each(|entry| into.add(entry.index(), -multiplier * entry.value));
            meter.charge(4 + 3 * self.rows[row].len());
        }
        meter.charge(4 * into.sums.nonzeros.len());
    }

    /// The least value of a combination within the bounds, and the rounding error that this may carry.
    pub fn minimum(&self, combination: &Combination) -> (f64, f64) {
        let (mut sum, mut magnitude) = (0.0, 0.0);
        for (variable, _) in combination.sums.iter() {
            let coefficient = combination.coefficient(variable);
            if coefficient != 0.0 {
                let bound = if coefficient > 0.0 { self.lower[variable] } else { self.upper[variable] };
                sum += coefficient * bound;
                magnitude += combination.magnitudes[variable] * bound.abs();
            }
        }
        (sum, 8.0 * f64::EPSILON * magnitude)
    }

    /// Drops the rows whose logicals are not `kept`, and returns the new number of each variable that is.
    pub fn retain(&mut self, kept: &[bool]) -> Vec<u32> {
        let numbers: Vec<u32> =
            kept.iter().scan(0, |next, &keep| Some(std::mem::replace(next, *next + u32::from(keep)))).collect();
        let old = std::mem::take(&mut self.rows);
        for row in (0..old.len()).filter(|&row| kept[self.logicals[row] as usize]) {
            self.rows.push_line(old[row].iter().map(|&entry| Entry { index: numbers[entry.index()], ..entry }));
        }
        for values in [&mut self.cost, &mut self.lower, &mut self.upper] {
            retain(values, kept);
        }
        renumber(&mut self.structurals, kept, &numbers);
        renumber(&mut self.logicals, kept, &numbers);
        numbers
    }
}

/// Keeps the items of the kept variables.
pub(crate) fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

/// Keeps the kept variables of a list, under their new numbers.
pub(crate) fn renumber(variables: &mut Vec<u32>, kept: &[bool], numbers: &[u32]) {
    variables.retain(|&variable| kept[variable as usize]);
    variables.iter_mut().for_each(|variable| *variable = numbers[*variable as usize]);
}
