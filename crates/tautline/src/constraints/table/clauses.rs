//! Tables as clauses, on which unit propagation is domain consistent.

use super::Rows;
use crate::constraints::formula::Builder;
use crate::constraints::{Constraint, any_of};
use crate::domain::Lit;
use crate::error::Fault;

fn taken(rows: &Rows) -> Vec<Lit> {
    rows.numbered().map(|(var, value)| var.eq(value)).collect()
}

/// For two columns: a value implies one of its partners.
pub(super) fn by_supports(rows: &Rows) -> impl Iterator<Item = Constraint> {
    let taken = taken(rows);
    let mut clauses: Vec<Vec<Lit>> = taken.iter().map(|&lit| vec![!lit]).collect();
    for row in rows.iter() {
        clauses[row[0] as usize].push(taken[row[1] as usize]);
        clauses[row[1] as usize].push(taken[row[0] as usize]);
    }
    let first = rows.numbers_of(0).len();
    let partners = move |number: usize| if number < first { taken.len() - first } else { first };
    let needed = clauses.into_iter().enumerate().filter(move |(number, clause)| clause.len() <= partners(*number));
    needed.map(|(_, clause)| any_of(clause))
}

/// A literal for each row, which implies its values; a value implies one of its rows.
pub(super) fn by_rows(builder: &mut Builder, rows: &Rows) -> Result<Vec<Constraint>, Fault> {
    let taken = taken(rows);
    let mut uses = vec![0; taken.len()];
    rows.iter().flatten().for_each(|&number| uses[number as usize] += 1);
    let mut clauses: Vec<Vec<Lit>> = taken.iter().map(|&lit| vec![!lit]).collect();
    let mut parts = Vec::new();
    for row in rows.iter() {
        // A value that is in no other row stands for the row.
        let key = row.iter().find(|&&number| uses[number as usize] == 1).map(|&number| taken[number as usize]);
        let chosen = key.map_or_else(|| builder.bool_var().map(Lit::from), Ok)?;
        for &number in row {
            clauses[number as usize].push(chosen);
            parts.push(any_of([!chosen, taken[number as usize]]));
        }
    }
    parts.extend(clauses.into_iter().map(any_of));
    Ok(parts)
}
