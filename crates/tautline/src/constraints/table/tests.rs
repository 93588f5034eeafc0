use super::*;
use crate::oracle::{Case, Consistency, Oracle};
use crate::{Assignment, Error, Limits, Model};

/// Up to some 400 rows, so that the bitsets have several words.
fn draw(case: &mut Case, scale: i64) -> (Vec<IntVar>, Vec<Vec<i64>>) {
    let vars: Vec<IntVar> = case.vars(0..=4, -1..=4).into_iter().map(|var| var * scale).collect();
    let mut rng = fastrand::Rng::with_seed(case.int(0..=9999) as u64);
    let count = 6usize.pow(vars.len() as u32) * [0, 1, 4, 10, 50][case.size(0..=4)] / 20;
    let rows = (0..count).map(|_| vars.iter().map(|_| scale * rng.i64(-1..=4)).collect()).collect();
    (vars, rows)
}

fn listed(vars: Vec<IntVar>, rows: Vec<Vec<i64>>) -> impl Fn(&Assignment) -> bool {
    let rows: std::collections::HashSet<Vec<i64>> = rows.into_iter().collect();
    move |values| rows.contains(&vars.iter().map(|&var| values.value(var)).collect::<Vec<_>>())
}

fn encoded(vars: &[IntVar], rows: &[Vec<i64>], clausal: bool) -> Constraint {
    if vars.is_empty() {
        return table(vars, rows);
    }
    let cells = rows.concat();
    by_sign("encoded", exprs(vars), move |builder, vars, holds| match Rows::possible(builder, vars, &cells) {
        Some(rows) if holds => encode(builder, rows, clausal),
        _ if holds => Ok(false.into()),
        _ => Ok(forbid(builder, vars, &cells)),
    })
}

#[test]
fn compact_table_is_domain_consistent() {
    for scale in [1, 1 << 40] {
        Oracle::new().consistency(Consistency::Domain).cases(60).check_meaning(|case| {
            let (vars, rows) = draw(case, scale);
            (encoded(&vars, &rows, false), listed(vars, rows))
        });
    }
}

#[test]
fn the_clauses_are_domain_consistent() {
    Oracle::new().consistency(Consistency::Domain).cases(40).check_meaning(|case| {
        let (vars, mut rows) = draw(case, 1);
        rows.truncate(40);
        (encoded(&vars, &rows, true), listed(vars, rows))
    });
}

#[test]
fn forbidden_rows_are_domain_consistent() {
    Oracle::new().consistency(Consistency::Domain).cases(30).check_meaning(|case| {
        let (vars, rows) = draw(case, 1);
        let (constraint, is_listed) = (!encoded(&vars, &rows, false), listed(vars, rows));
        (constraint, move |values: &Assignment| !is_listed(values))
    });
}

#[test]
fn columns_of_many_values_keep_only_their_own_words() {
    let rows: Vec<[i64; 3]> = (0..3000).map(|n| [n / 3 * 1_000_000, n % 7, n * n % 997]).collect();
    for learning in [false, true] {
        let mut model = Model::new();
        let vars = model.int_vars(3, 0..=1 << 40);
        model.add(table(&vars, &rows));
        model.add(forbidden(&vars, &rows[..1000]));
        model.add(vars[2].le(vars[1] * 50));
        model.strategy_mut().learning(learning);
        let expected = rows[1000..].iter().filter(|row| row[2] <= row[1] * 50).count();
        assert_eq!(model.solutions(Limits::none()).unwrap().count(), expected);
    }
}

#[test]
fn a_row_of_the_wrong_length_is_an_error() {
    let mut model = Model::new();
    let vars = model.int_vars(2, 0..=3);
    model.add(table(&vars, [vec![0, 1], vec![2]]));
    let Some(Error::Invalid { cause, .. }) = model.error() else { panic!("the table was accepted") };
    assert_eq!(cause, "row 1 of a table has 1 numbers for 2 values");
}
