//! The scaled program, on which the simplex works.

use crate::limits::Meter;
use crate::program::{Program, retain};
use crate::sparse::{Entry, Lines};

const GEOMETRIC_PASSES: usize = 3;
const LARGEST_COLUMN_UNIT: f64 = (1 << 20) as f64;
/// Above this, the rounding errors of reduced costs come near the dual tolerance.
const LARGEST_COST: f64 = (1 << 22) as f64;

/// The scaled bounds of a variable.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    pub lower: f64,
    pub upper: f64,
    tolerance: f64,
}

impl Bounds {
    /// How far `value` lies outside, or zero if that is within the tolerance.
    #[inline]
    pub fn violation(&self, value: f64) -> f64 {
        let (below, above) = (self.lower - value, value - self.upper);
        let excess = if below > above { below } else { above };
        if excess > self.tolerance + 1e-14 * value.abs() { excess } else { 0.0 }
    }
}

/// The matrix `[A −I]` after geometric scaling and row equilibration, by powers of two so that nothing is rounded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaled {
    /// What a scaled value of one means to the caller, for each variable.
    pub units: Vec<f64>,
    pub bounds: Vec<Bounds>,
    pub rows: Lines,
    pub columns: Lines,
    /// Tells whether saved factors are of this matrix.
    pub fingerprint: u64,
    /// The rows before this one have their units.
    scaled_rows: usize,
    /// The entries that there were when the columns got their units.
    scaled_entries: usize,
}

impl Scaled {
    pub fn push_variable(&mut self) {
        self.units.push(1.0);
        self.bounds.push(Bounds::default());
    }

    /// Call before the program drops the same variables.
    pub fn retain(&mut self, program: &Program, kept: &[bool]) {
        self.scaled_rows = program.logicals[..self.scaled_rows].iter().filter(|&&at| kept[at as usize]).count();
        retain(&mut self.units, kept);
        retain(&mut self.bounds, kept);
    }

    pub fn load_bounds(&mut self, program: &Program, variable: usize) {
        let unit = self.units[variable];
        // Where scaling shrank a variable, the usual tolerance would be too lax in the caller's terms.
        let tolerance = (1e-7 / unit).clamp(1e-10, 1e-7);
        self.bounds[variable] =
            Bounds { lower: program.lower[variable] / unit, upper: program.upper[variable] / unit, tolerance };
    }

    /// Scales the new rows. The columns keep their units, and so the edge weights their worth, until the matrix doubles.
    pub fn load(&mut self, program: &Program, meter: &mut Meter) {
        if program.rows.size() > 2 * self.scaled_entries {
            self.scale_columns(program, meter);
            (self.scaled_rows, self.scaled_entries) = (0, program.rows.size());
        }
        for row in self.scaled_rows..program.rows.len() {
            let sizes = program.rows[row].iter().map(|entry| entry.value.abs() * self.units[entry.index()]);
            self.units[program.logicals[row] as usize] = power_of_two(sizes.fold(0.0, f64::max));
            meter.charge(8 + 2 * program.rows[row].len());
        }
        self.scaled_rows = program.rows.len();

        let mut hash = 0_u64;
        let mut mix = |word: u64| hash = (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.rows.reset(0);
        for (row, &logical) in program.logicals.iter().enumerate() {
            let factor = 1.0 / self.units[logical as usize];
            let scale = |entry: &Entry| Entry { value: entry.value * self.units[entry.index()] * factor, ..*entry };
            self.rows.push_line(program.rows[row].iter().map(scale).chain([Entry { index: logical, value: -1.0 }]));
            for entry in &self.rows[row] {
                mix(entry.index.into());
                mix(entry.value.to_bits());
            }
            meter.charge(8 + 4 * self.rows[row].len());
        }
        for variable in 0..program.variables() {
            mix(self.units[variable].to_bits());
            self.load_bounds(program, variable);
            meter.charge(4);
        }
        self.fingerprint = hash;
        self.columns.transpose(&self.rows, program.variables(), 0, meter);
    }

    /// The unit of cost that brings the scaled costs around one.
    pub fn cost_unit(&self, program: &Program) -> f64 {
        let (mut exponents, mut count, mut largest) = (0, 0, 0.0_f64);
        for (cost, unit) in program.cost.iter().zip(&self.units).filter(|&(&cost, _)| cost != 0.0) {
            let size = cost.abs() * unit;
            (exponents, count, largest) = (exponents + (size.to_bits() >> 52), count + 1, largest.max(size));
        }
        // The mean of the exponents is a geometric mean that needs no logarithm, whose last digit varies by platform.
        power_of_two(f64::from_bits((exponents / count.max(1)) << 52).max(largest / LARGEST_COST))
    }

    fn scale_columns(&mut self, program: &Program, meter: &mut Meter) {
        const EMPTY: (f64, f64) = (f64::INFINITY, 0.0);
        let widen = |(least, greatest): (f64, f64), size: f64| (least.min(size), greatest.max(size));
        // An entry far below the rest of its line is not worth distorting them for.
        let middle = |(least, greatest): (f64, f64)| power_of_two((least.max(1e-8 * greatest) * greatest).sqrt());
        program.structurals.iter().for_each(|&variable| self.units[variable as usize] = 1.0);
        let mut ranges = vec![EMPTY; program.variables()];
        for _ in 0..GEOMETRIC_PASSES {
            for row in 0..program.rows.len() {
                let entries = &program.rows[row];
                let sizes = entries.iter().map(|entry| entry.value.abs() * self.units[entry.index()]);
                let factor = 1.0 / middle(sizes.fold(EMPTY, widen));
                for entry in entries {
                    ranges[entry.index()] = widen(ranges[entry.index()], entry.value.abs() * factor);
                }
                meter.charge(10 + 5 * entries.len());
            }
            let mut changed = false;
            for variable in program.structurals.iter().map(|&variable| variable as usize) {
                let unit = 1.0 / middle(std::mem::replace(&mut ranges[variable], EMPTY));
                let unit = unit.clamp(1.0 / LARGEST_COLUMN_UNIT, LARGEST_COLUMN_UNIT);
                changed |= std::mem::replace(&mut self.units[variable], unit) != unit;
                meter.charge(8);
            }
            if !changed {
                break;
            }
        }
    }
}

/// The nearest power of two within a safe range, or one for zero and NaN.
fn power_of_two(size: f64) -> f64 {
    if size > 0.0 {
        f64::from_bits((size.clamp(1e-40, 1e40) * std::f64::consts::SQRT_2).to_bits() >> 52 << 52)
    } else {
        1.0
    }
}
