//! Small degenerate programs, cold and after changes, against exact arithmetic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use tautline_simplex::{Basis, BasisStatus, Error, Limits, Simplex, Status, Variable};

use crate::oracle::{Column, Program, Rational, Row, ZERO, float, fraction};

const MAX_COLUMNS: usize = 7;

#[derive(Clone, Debug)]
enum Step {
    AddColumn(Column, f64),
    AddRow(Row, f64),
    RemoveRows(Vec<Index>),
    ColumnBounds(Index, (i128, i128)),
    RowBounds(Index, (Option<i128>, Option<i128>)),
    Cost(Index, i128),
    Save,
    Restore,
    Solve,
    Pivot(u64),
    Cutoff(i128),
}

/// The solver beside its program. It gets each column in a unit of its own, and each row times a factor.
#[derive(Default)]
struct Pair {
    lp: Simplex,
    program: Program,
    units: Vec<f64>,
    factors: Vec<f64>,
    /// With whether it still fits.
    saved: Option<(Basis, bool)>,
}

fn row_bounds(lower: Option<i128>, upper: Option<i128>, factor: f64) -> (f64, f64) {
    let scale = |bound: i128| bound as f64 * factor;
    (lower.map_or(f64::NEG_INFINITY, scale), upper.map_or(f64::INFINITY, scale))
}

impl Pair {
    fn apply(&mut self, step: Step) -> Result<(), Error> {
        let Self { lp, program: Program { columns, rows }, units, factors, saved } = self;
        match step {
            Step::AddColumn(column, unit) if columns.len() < MAX_COLUMNS => {
                lp.add_column(column.cost as f64 * unit, column.lower as f64 / unit, column.upper as f64 / unit)?;
                rows.iter_mut().for_each(|row| row.coefficients.push(0));
                columns.push(column);
                units.push(unit);
            }
            Step::AddRow(mut row, factor) => {
                row.coefficients.truncate(columns.len());
                let (lower, upper) = row_bounds(row.lower, row.upper, factor);
                let terms = row.coefficients.iter().zip(&*units).map(|(&value, unit)| value as f64 * unit * factor);
                lp.add_row(lower, upper, terms.enumerate())?;
                rows.push(row);
                factors.push(factor);
            }
            Step::RemoveRows(picks) if !rows.is_empty() => {
                let removed: Vec<_> = picks.iter().map(|pick| pick.index(rows.len())).collect();
                lp.remove_rows(&removed)?;
                for row in (0..rows.len()).rev().filter(|row| removed.contains(row)) {
                    rows.remove(row);
                    factors.remove(row);
                }
                saved.iter_mut().for_each(|(_, fits)| *fits = false);
            }
            Step::ColumnBounds(pick, (lower, upper)) => {
                let column = pick.index(columns.len());
                lp.set_column_bounds(column, lower as f64 / units[column], upper as f64 / units[column])?;
                (columns[column].lower, columns[column].upper) = (lower, upper);
            }
            Step::RowBounds(pick, (lower, upper)) if !rows.is_empty() => {
                let row = pick.index(rows.len());
                (rows[row].lower, rows[row].upper) = (lower, upper);
                let (lower, upper) = row_bounds(lower, upper, factors[row]);
                lp.set_row_bounds(row, lower, upper)?;
            }
            Step::Cost(pick, cost) => {
                let column = pick.index(columns.len());
                lp.set_cost(column, cost as f64 * units[column])?;
                columns[column].cost = cost;
            }
            Step::Save => *saved = Some((lp.basis(), true)),
            Step::Restore => {
                if let Some((basis, fits)) = saved {
                    assert_eq!(lp.restore_basis(basis), if *fits { Ok(()) } else { Err(Error::IncompatibleBasis) });
                }
            }
            Step::Solve => assert!(!matches!(self.solve(Limits::new())?, Status::Cutoff | Status::IterationLimit)),
            Step::Pivot(count) => {
                let before = lp.iterations();
                let status = self.solve(Limits::new().iterations(count))?;
                let pivots = self.lp.iterations() - before;
                assert!(pivots == count || (pivots < count && status != Status::IterationLimit));
            }
            Step::Cutoff(cutoff) => {
                let status = self.solve(Limits::new().cutoff(cutoff as f64))?;
                if status == Status::Cutoff {
                    assert!(self.lp.dual_bound() > cutoff as f64);
                    assert!(self.program.optimum().is_none_or(|optimum| optimum > cutoff.into()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn solve(&mut self, limits: Limits) -> Result<Status, Error> {
        let status = self.lp.solve(limits)?;
        let optimum = self.program.optimum();
        assert_eq!(self.lp.farkas_ray().is_some(), status == Status::Infeasible);
        match status {
            Status::Optimal if optimum.is_none() && self.is_huge() => {}
            Status::Optimal => self.check_optimum(optimum.expect("a feasible program"))?,
            Status::Infeasible => self.check_ray(),
            _ => {
                let is_excused = status == Status::Unstable && self.is_huge();
                assert!(is_excused || matches!(status, Status::Cutoff | Status::IterationLimit), "{status:?}");
                let (bound, optimum) = (self.lp.dual_bound(), optimum.map_or(f64::INFINITY, float));
                assert!(bound.is_finite() && bound <= optimum + self.tolerance(), "{bound} > {optimum}");
            }
        }
        self.check_tableau()?;
        Ok(status)
    }

    /// Whether a value is too large for a float to hold its units, so that no exact answer can be asked for.
    fn is_huge(&self) -> bool {
        self.lp.values().iter().any(|value| value.abs() > 1e15)
    }

    /// The rounding errors of sums of the present values.
    fn tolerance(&self) -> f64 {
        1e-7 + 1e-12 * self.lp.values().iter().zip(&self.units).map(|(value, unit)| (value * unit).abs()).sum::<f64>()
    }

    fn multipliers(&self, sparse: impl IntoIterator<Item = (usize, f64)>, scale: f64) -> Vec<Rational> {
        let mut multipliers = vec![ZERO; self.factors.len()];
        sparse.into_iter().for_each(|(row, value)| multipliers[row] = fraction(value * self.factors[row] * scale));
        multipliers
    }

    fn check_optimum(&self, optimum: Rational) -> Result<(), Error> {
        let (lp, program, tolerance) = (&self.lp, &self.program, self.tolerance());
        let check_near = |a: f64, b: f64| assert!((a - b).abs() <= tolerance, "{a} is not {b}");
        let check_value = |variable, value: f64, (lower, upper): (f64, f64)| {
            check_near(value, value.clamp(lower, upper));
            lp.basis_status(variable).map(|status| match status {
                BasisStatus::AtLower => check_near(value, lower),
                BasisStatus::AtUpper => check_near(value, upper),
                BasisStatus::AtZero => check_near(value, 0.0),
                _ => {}
            })
        };
        let duals = self.multipliers(lp.duals().into_iter().enumerate(), 1.0);
        assert!(program.bound(&duals, 1) == optimum || self.is_huge());
        check_near(float(program.bound(&duals, 1)), float(optimum));
        check_near(lp.objective(), float(optimum));

        let values: Vec<_> = lp.values().iter().zip(&self.units).map(|(value, unit)| value * unit).collect();
        check_near(program.columns.iter().zip(&values).map(|(c, value)| c.cost as f64 * value).sum(), float(optimum));
        for (index, (column, reduced)) in program.columns.iter().zip(lp.reduced_costs()).enumerate() {
            check_value(Variable::Column(index), values[index], (column.lower as f64, column.upper as f64))?;
            assert_eq!(fraction(reduced / self.units[index]), -program.combined(&duals, index) + column.cost);
        }
        for (index, (row, reported)) in program.rows.iter().zip(lp.activities()).enumerate() {
            let activity = row.coefficients.iter().zip(&values).map(|(&entry, value)| entry as f64 * value).sum();
            check_near(reported / self.factors[index], activity);
            check_value(Variable::Row(index), activity, row_bounds(row.lower, row.upper, 1.0))?;
        }
        Ok(())
    }

    fn check_ray(&self) {
        let ray = self.lp.farkas_ray().expect("a ray");
        let largest = ray.iter().map(|&(row, value)| (value * self.factors[row]).abs()).fold(0.0, f64::max);
        assert!(self.program.bound(&self.multipliers(ray.iter().copied(), 1.0 / largest), 0) > ZERO);
    }

    fn check_tableau(&mut self) -> Result<(), Error> {
        let columns = self.units.iter().enumerate().map(|(column, &unit)| (Variable::Column(column), unit));
        let rows = self.factors.iter().enumerate().map(|(row, factor)| (Variable::Row(row), 1.0 / factor));
        let variables: Vec<_> = columns.chain(rows).collect();
        let mut basic_count = 0;
        for &(basic, basic_unit) in &variables {
            if self.lp.basis_status(basic)? != BasisStatus::Basic {
                assert_eq!(self.lp.tableau_row(basic), Err(Error::NotBasic));
                continue;
            }
            basic_count += 1;
            let (inverse, tableau) = (self.lp.inverse_row(basic)?, self.lp.tableau_row(basic)?);
            let multipliers = self.multipliers(inverse, basic_unit);
            for &(variable, unit) in &variables {
                let exact = match variable {
                    Variable::Column(column) => self.program.combined(&multipliers, column),
                    Variable::Row(row) => -multipliers[row],
                };
                let listed = tableau.iter().find(|term| term.0 == variable).map(|term| term.1 * basic_unit / unit);
                if self.lp.basis_status(variable)? == BasisStatus::Basic {
                    assert_eq!((exact, listed), (i128::from(variable == basic).into(), None));
                } else {
                    assert_eq!(exact, fraction(listed.unwrap_or(0.0)));
                }
            }
        }
        assert_eq!(basic_count, self.lp.row_count());
        Ok(())
    }
}

/// A start and a series of changes. Some column bounds are `±far`, and the units and factors come from `scales`.
fn scenario(far: i128, scales: &'static [f64]) -> impl Strategy<Value = Vec<Step>> {
    let bounds = move || {
        let (lowers, uppers) = (vec![-far, -2, -1, 0, 0, 0, 1], vec![0, 1, 1, 2, 3, far]);
        (select(lowers), select(uppers)).prop_map(|(a, b)| (a.min(b), a.max(b)))
    };
    let sides = || {
        (0..12, -1..=2_i128, 0..=3_i128).prop_map(|(kind, side, width)| match kind {
            0 => (None, None),
            1..=4 => (Some(-side), None),
            5..=8 => (None, Some(side)),
            _ => (Some(side - width), Some(side)),
        })
    };
    let entry = || select(&[-3, -2, -1, -1, 0, 0, 0, 0, 1, 1, 1, 2][..]);
    let column = move || {
        (entry(), bounds(), select(scales))
            .prop_map(|(cost, (lower, upper), unit)| Step::AddColumn(Column { cost, lower, upper }, unit))
    };
    let row = move || {
        (sides(), vec(entry(), MAX_COLUMNS), select(scales))
            .prop_map(|((lower, upper), coefficients, factor)| Step::AddRow(Row { lower, upper, coefficients }, factor))
    };
    let change = prop_oneof![
        1 => column(),
        2 => row(),
        2 => vec(any::<Index>(), 1..3).prop_map(Step::RemoveRows),
        6 => (any::<Index>(), bounds()).prop_map(|(pick, bounds)| Step::ColumnBounds(pick, bounds)),
        3 => (any::<Index>(), sides()).prop_map(|(pick, sides)| Step::RowBounds(pick, sides)),
        2 => (any::<Index>(), entry()).prop_map(|(pick, cost)| Step::Cost(pick, cost)),
        4 => select(vec![Step::Save, Step::Restore]),
        6 => Just(Step::Solve),
        2 => (0..3_u64).prop_map(Step::Pivot),
        2 => (-8..3_i128).prop_map(Step::Cutoff),
    ];
    (vec(column(), 1..=MAX_COLUMNS), vec(row(), 0..8), vec(change, 0..30))
        .prop_map(|(columns, rows, changes)| [columns, rows, vec![Step::Solve], changes, vec![Step::Solve]].concat())
}

fn run(steps: Vec<Step>) -> Result<(), Error> {
    let mut pair = Pair::default();
    steps.into_iter().try_for_each(|step| pair.apply(step))
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn degenerate_programs_match_the_oracle(steps in scenario(4, &[1.0])) {
        run(steps)?;
    }

    #[test]
    fn badly_scaled_programs_match_the_oracle(steps in scenario(4, &[0.01, 0.3, 1.0, 7.0, 100.0])) {
        run(steps)?;
    }

    #[test]
    fn wide_columns_match_the_oracle(steps in scenario(1 << 31, &[1.0])) {
        run(steps)?;
    }

    #[test]
    fn columns_beyond_the_digits_of_a_float_match_the_oracle(steps in scenario(1 << 62, &[1.0])) {
        run(steps)?;
    }
}
