//! Invalid and extreme input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tautline_simplex::{Error, Limits, Simplex, Status, Variable};

#[test]
fn invalid_input_is_refused_and_changes_nothing() -> Result<(), Error> {
    let mut lp = Simplex::new();
    lp.add_column(1.0, 0.0, 5.0)?;
    lp.add_row(2.0, f64::INFINITY, [(0, 0.5), (0, 0.5)])?;
    assert_eq!(lp.tableau_row(Variable::Row(0)), Err(Error::NotFactorized));
    for number in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e31] {
        let refusals = [
            lp.add_column(number, 0.0, 1.0).err(),
            lp.add_column(0.0, number, 1.0).err(),
            lp.add_row(0.0, 1.0, [(0, number)]).err(),
            lp.add_row(number, number, []).err(),
            lp.set_column_bounds(0, 0.0, number).err(),
            lp.set_row_bounds(0, number, number).err(),
            lp.set_cost(0, number).err(),
        ];
        assert!(refusals.iter().all(|error| matches!(error, Some(Error::InvalidNumber(_)))), "{refusals:?}");
    }
    assert!(matches!(lp.solve(Limits::new().cutoff(f64::NAN)), Err(Error::InvalidNumber(_))));
    assert_eq!(lp.set_column_bounds(0, 1.0, 0.0), Err(Error::CrossedBounds { lower: 1.0, upper: 0.0 }));
    assert_eq!(lp.add_row(0.0, 1.0, [(0, 1.0), (1, 1.0)]), Err(Error::UnknownColumn(1)));
    assert_eq!(lp.remove_rows(&[0, 1]), Err(Error::UnknownRow(1)));
    assert_eq!(lp.value(Variable::Row(usize::MAX)), Err(Error::UnknownRow(usize::MAX)));
    assert_eq!(Simplex::new().restore_basis(&lp.basis()), Err(Error::IncompatibleBasis));

    assert_eq!(lp.solve(Limits::new())?, Status::Optimal);
    assert_eq!((lp.values(), lp.duals()), (vec![2.0], vec![1.0]));
    Ok(())
}

#[test]
fn programs_without_columns_are_solved_on_any_thread() -> Result<(), Error> {
    let mut lp = Simplex::new();
    assert_eq!((lp.solve(Limits::new())?, lp.objective()), (Status::Optimal, 0.0));
    lp.add_row(1.0, 2.0, [])?;
    let status = std::thread::spawn(move || lp.solve(Limits::new())).join().expect("no panic")?;
    assert_eq!(status, Status::Infeasible);
    Ok(())
}

fn extreme() -> impl Strategy<Value = f64> {
    let sizes = select(&[0.0, 5e-324, 1e-200, 1e-20, 1e-9, 1.0, 1.0, 1.0 + 1e-12, 3.0, 1e9, 1e19, 1e30][..]);
    (sizes, any::<bool>()).prop_map(|(size, negative)| if negative { -size } else { size })
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    /// Zero is a solution of each of these programs.
    #[test]
    fn extreme_numbers_prove_nothing_false(
        columns in vec([extreme(), extreme(), extreme()], 5),
        rows in vec((extreme(), extreme(), vec(extreme(), 5)), 1..6),
    ) {
        let mut lp = Simplex::new();
        for [cost, lower, upper] in columns {
            lp.add_column(cost, -lower.abs(), upper.abs())?;
        }
        for (lower, upper, coefficients) in rows {
            let upper = if upper < 0.0 { f64::INFINITY } else { upper };
            lp.add_row(-lower.abs(), upper, coefficients.into_iter().enumerate())?;
            let status = lp.solve(Limits::new().cutoff(0.0))?;
            prop_assert!(matches!(status, Status::Optimal | Status::Unstable), "{status:?}");
            prop_assert!(lp.duals().iter().chain(&lp.values()).all(|number| number.is_finite()));
        }
    }
}

#[test]
fn any_variables_will_do_as_a_start() {
    use tautline_simplex::Variable::{Column, Row};
    let variables = [Column(0), Column(1), Column(2), Row(0), Row(1)];
    for subset in 0..1 << variables.len() {
        let mut lp = Simplex::new();
        [2.0, 3.0, 4.0].into_iter().for_each(|cost| _ = lp.add_column(cost, 0.0, 4.0).unwrap());
        lp.add_row(5.0, f64::INFINITY, [(0, 1.0), (1, 1.0), (2, 1.0)]).unwrap();
        lp.add_row(0.0, 6.0, [(0, 2.0)]).unwrap();
        assert_eq!(lp.start_from([Row(2)]), Err(Error::UnknownRow(2)));
        lp.start_from((0..variables.len()).filter(|place| subset >> place & 1 == 1).map(|place| variables[place]))
            .unwrap();
        assert_eq!((lp.solve(Limits::new()), lp.objective()), (Ok(Status::Optimal), 12.0), "subset {subset}");
    }
}
