//! Programs large enough for refactorisation, perturbation and polls. Their answers are checked by duality.

use std::ops::ControlFlow;

use fastrand::Rng;
use proptest::prelude::*;
use tautline_simplex::{BasisStatus, Error, Limits, Simplex, Status, Variable};

struct Row {
    lower: f64,
    upper: f64,
    terms: Vec<(usize, f64)>,
}

impl Row {
    fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, coefficient)| coefficient * values[column]).sum()
    }
}

struct Program {
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<Row>,
}

impl Program {
    /// A feasible program with many ties, and many rows that are tight at one point.
    fn random(random: &mut Rng, columns: usize, rows: usize, row_length: usize) -> Self {
        let (most_cost, most_entry) = (random.i32(0..4), [1, 1, 3, 100][random.usize(..4)]);
        let costs = (0..columns).map(|_| random.i32(-most_cost / 2..=most_cost).into()).collect();
        let bounds = (0..columns).map(|_| (0.0, [1.0, 1.0, 5.0, 1e9][random.usize(..4)])).collect();
        let point: Vec<f64> = (0..columns).map(|_| random.i32(0..=1).into()).collect();
        let rows = (0..rows).map(|_| {
            let terms = (0..row_length).map(|_| (random.usize(..columns), random.i32(-most_entry..=most_entry).into()));
            let row = Row { lower: f64::NEG_INFINITY, upper: f64::INFINITY, terms: terms.collect() };
            let activity = row.activity(&point);
            match random.u8(..4) {
                0 => Row { lower: activity, upper: activity, ..row },
                1 => Row { lower: activity - 1.0, upper: activity + 1.0, ..row },
                2 => Row { lower: activity, ..row },
                _ => Row { upper: activity, ..row },
            }
        });
        Self { costs, bounds, rows: rows.collect() }
    }

    fn load(&self) -> Result<Simplex, Error> {
        let mut lp = Simplex::new();
        for (&cost, &(lower, upper)) in self.costs.iter().zip(&self.bounds) {
            lp.add_column(cost, lower, upper)?;
        }
        for row in &self.rows {
            lp.add_row(row.lower, row.upper, row.terms.iter().copied())?;
        }
        Ok(lp)
    }

    /// The bound of the crate's documentation, with the costs times `weight`.
    fn bound(&self, multipliers: impl Iterator<Item = (usize, f64)>, weight: f64) -> f64 {
        let mut reduced: Vec<_> = self.costs.iter().map(|cost| weight * cost).collect();
        let mut bound = 0.0;
        for (row, multiplier) in multipliers.filter(|&(_, multiplier)| multiplier != 0.0) {
            let row = &self.rows[row];
            bound += multiplier * if multiplier > 0.0 { row.lower } else { row.upper };
            row.terms.iter().for_each(|&(column, coefficient)| reduced[column] -= multiplier * coefficient);
        }
        // Times a bound of 10⁹, a reduced cost within the tolerance would swamp the sum.
        let significant = reduced.iter().zip(&self.bounds).filter(|(cost, _)| cost.abs() > 1e-7);
        bound + significant.map(|(cost, (lower, upper))| (cost * lower).min(cost * upper)).sum::<f64>()
    }

    fn check(&self, lp: &Simplex, status: Status) {
        if let Some(ray) = lp.farkas_ray() {
            return assert!(status == Status::Infeasible && self.bound(ray.iter().copied(), 0.0) > 0.0);
        }
        assert_eq!(status, Status::Optimal);
        let values = lp.values();
        let tolerance = 1e-6 + 1e-12 * values.iter().sum::<f64>();
        let check_near =
            |a: f64, b: f64| assert!((a - b).abs() <= tolerance * (1.0 + 1e-3 * a.abs().min(1e5)), "{a} is not {b}");
        for (&value, &(lower, upper)) in values.iter().zip(&self.bounds) {
            check_near(value, value.clamp(lower, upper));
        }
        for row in &self.rows {
            check_near(row.activity(&values), row.activity(&values).clamp(row.lower, row.upper));
        }
        check_near(lp.objective(), self.costs.iter().zip(&values).map(|(cost, value)| cost * value).sum());
        check_near(lp.objective(), self.bound(lp.duals().into_iter().enumerate(), 1.0));
    }
}

/// Solves, and returns the ticks of each poll too.
fn solve_counting(lp: &mut Simplex) -> Result<(Status, Vec<u64>), Error> {
    let mut ticks = Vec::new();
    let mut poll = |new_ticks| {
        ticks.push(new_ticks);
        ControlFlow::Continue(())
    };
    Ok((lp.solve(Limits::new().poll(&mut poll))?, ticks))
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn dives_end_in_certificates(seed: u64, columns in 30..200_usize, rows in 20..150_usize, length in 2..12_usize) {
        let random = &mut Rng::with_seed(seed);
        let mut program = Program::random(random, columns, rows, length);
        let mut lp = program.load()?;
        let status = lp.solve(Limits::new())?;
        prop_assert_eq!(status, Status::Optimal);
        program.check(&lp, status);
        for _ in 0..30 {
            let (basis, column, value) = (lp.basis(), random.usize(..columns), random.i32(0..=1).into());
            let (lower, upper) = std::mem::replace(&mut program.bounds[column], (value, value));
            lp.set_column_bounds(column, value, value)?;
            let status = lp.solve(Limits::new())?;
            program.check(&lp, status);
            if status == Status::Infeasible || random.bool() {
                program.bounds[column] = (lower, upper);
                lp.set_column_bounds(column, lower, upper)?;
                lp.restore_basis(&basis)?;
                prop_assert_eq!(lp.solve(Limits::new().iterations(0))?, Status::Optimal);
                program.check(&lp, Status::Optimal);
            }
            if random.u8(..4) == 0 {
                let index = random.usize(..rows);
                let row = program.rows.remove(index);
                lp.remove_rows(&[index])?;
                let status = lp.solve(Limits::new())?;
                program.check(&lp, status);
                lp.add_row(row.lower, row.upper, row.terms.iter().copied())?;
                program.rows.push(row);
                let status = lp.solve(Limits::new())?;
                program.check(&lp, status);
            }
        }
    }
}

#[test]
fn stopping_at_every_poll_changes_nothing_and_leaves_valid_duals() -> Result<(), Error> {
    let program = Program::random(&mut Rng::with_seed(3), 400, 300, 10);
    let mut interrupted = program.load()?;
    let mut plain = interrupted.clone();
    let (status, ticks) = solve_counting(&mut plain)?;
    program.check(&plain, status);
    assert!(ticks.iter().all(|&ticks| ticks < 15_000));

    let mut stops_in_factorization = 0;
    while interrupted.solve(Limits::new().poll(&mut |_| ControlFlow::Break(())))? == Status::Stopped {
        let bound = program.bound(interrupted.duals().into_iter().enumerate(), 1.0);
        assert!(bound.is_finite() && bound <= plain.objective() + 1e-6 * (1.0 + bound.abs()));
        stops_in_factorization += usize::from(interrupted.inverse_row(Variable::Row(0)) == Err(Error::NotFactorized));
    }
    assert!(stops_in_factorization > 10);
    assert_eq!((interrupted.iterations(), interrupted.values()), (plain.iterations(), plain.values()));
    Ok(())
}

#[test]
fn a_cutoff_ends_the_solve_early() -> Result<(), Error> {
    let mut program = Program::random(&mut Rng::with_seed(3), 200, 150, 6);
    program.costs.fill(1.0);
    let (mut cut, mut plain) = (program.load()?, program.load()?);
    assert_eq!(plain.solve(Limits::new())?, Status::Optimal);
    let cutoff = plain.objective() / 2.0;
    assert_eq!(cut.solve(Limits::new().cutoff(cutoff))?, Status::Cutoff);
    assert!(program.bound(cut.duals().into_iter().enumerate(), 1.0) > cutoff);
    assert!(cut.iterations() < plain.iterations() / 2);
    Ok(())
}

#[test]
fn a_small_change_to_a_large_program_takes_little_work() -> Result<(), Error> {
    let mut lp = Simplex::new();
    for _ in 0..10_000 {
        let (cheap, dear) = (lp.add_column(1.0, 0.0, 2.0)?, lp.add_column(2.0, 0.0, 2.0)?);
        lp.add_row(1.0, f64::INFINITY, [(cheap, 1.0), (dear, 1.0)])?;
    }
    assert_eq!((lp.solve(Limits::new())?, lp.objective()), (Status::Optimal, 10_000.0));
    let mut ticks = Vec::new();
    for pair in 0..20 {
        for (column, expected) in [(2 * pair, Status::Optimal), (2 * pair + 1, Status::Infeasible)] {
            lp.set_column_bounds(column, 0.0, 0.0)?;
            let (status, polls) = solve_counting(&mut lp)?;
            assert_eq!(status, expected);
            ticks.push(polls.iter().sum::<u64>());
        }
        lp.set_column_bounds(2 * pair + 1, 0.0, 2.0)?;
    }
    // One pass over the variables would be several thousand ticks. A refactorisation may fall among the solves.
    assert!(ticks.iter().filter(|&&ticks| ticks > 1_000).count() <= 2, "{ticks:?}");
    Ok(())
}

#[test]
fn a_singular_basis_is_repaired() -> Result<(), Error> {
    let program = |rows: [[f64; 2]; 2]| Program {
        costs: vec![1.0, 2.0],
        bounds: vec![(0.0, 9.0); 2],
        rows: rows.map(|[a, b]| Row { lower: a + b, upper: a + b, terms: vec![(0, a), (1, b)] }).into(),
    };
    let mut regular = program([[1.0, 2.0], [2.0, 1.0]]).load()?;
    regular.solve(Limits::new())?;
    assert_eq!([0, 1].map(|column| regular.basis_status(Variable::Column(column))), [Ok(BasisStatus::Basic); 2]);

    let singular = program([[1.0, 3.0], [2.0, 6.0]]);
    let mut lp = singular.load()?;
    lp.restore_basis(&regular.basis())?;
    let status = lp.solve(Limits::new())?;
    singular.check(&lp, status);
    assert!((lp.objective() - 8.0 / 3.0).abs() < 1e-12);
    Ok(())
}
