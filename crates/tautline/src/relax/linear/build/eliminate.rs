//! Takes out of the program the variables that only carry a value from one row to another.
//!
//! The projection is by Fourier and Motzkin. It is exact in whole numbers too, since the variable's weights are ±1.

use smallvec::SmallVec;

use super::Builder;
use crate::clock::Interrupted;
use crate::relax::linear::column::{Column, ZERO};
use crate::relax::linear::row::{Form, Row};

/// A variable in more rows than this stays, and so does one in a longer row than this, but for its definition.
const MOST_ROWS: usize = 3;
const LONGEST_ROW: usize = 5000;

impl Builder<'_> {
    /// Returns the row that bounds the objective, which is no longer among the others. It is empty if there are several.
    pub(super) fn eliminate(&mut self, objective: u32, only_definitions: bool) -> Result<Row, Interrupted> {
        let mut rows: Vec<Option<Row>> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        let mut occurrences = vec![SmallVec::<[u32; 4]>::new(); self.columns.len()];
        for (place, row) in (0..).zip(rows.iter().flatten()) {
            self.clock.spend(row.terms.len() as u64)?;
            let is_variable = |term: &&(u32, i64)| matches!(self.columns[term.0 as usize], Column::Slot(_));
            row.terms.iter().filter(is_variable).for_each(|term| occurrences[term.0 as usize].push(place));
        }
        let mut costs = Costs { weights: vec![0; self.columns.len()], rest: Form::default() };
        if let [only] = occurrences[objective as usize][..]
            && !self.structures.mentions(objective)
            && let Some(row) = rows[only as usize].take_if(|row| row.is_equality || row.weight_of(objective) < Some(0))
        {
            costs.add(&row, if row.weight_of(objective) < Some(0) { 1 } else { -1 });
        }
        for column in (1..self.columns.len() as u32).filter(|&column| column != objective) {
            let Column::Slot(slot) = self.columns[column as usize] else { continue };
            let var = slot as usize >> 1;
            let own = &mut occurrences[column as usize];
            own.retain(|place| rows[*place as usize].is_some());
            self.clock.spend(2 + own.len() as u64)?;
            if self.is_kept[var]
                || own.len() > MOST_ROWS
                || only_definitions && (own.len() > 1 || costs.weights[column as usize] == 0)
            {
                continue;
            }
            let old: SmallVec<[&Row; MOST_ROWS]> = own.iter().flat_map(|&place| &rows[place as usize]).collect();
            let Some(new) = self.project(column, &old, &mut costs) else { continue };
            drop(old);
            std::mem::take(own).into_iter().for_each(|place| rows[place as usize] = None);
            for row in new {
                let later = row.terms.iter().filter(|term| term.0 > column);
                let variables = later.filter(|term| matches!(self.columns[term.0 as usize], Column::Slot(_)));
                variables.for_each(|term| occurrences[term.0 as usize].push(rows.len() as u32));
                rows.push(Some(row));
            }
            (self.columns[column as usize], self.bounds[column as usize]) = (Column::Auxiliary, [0, 0]);
            self.of_var[var] = ZERO;
        }
        self.rows = rows.into_iter().flatten().collect();
        (0..).zip(costs.weights).for_each(|(column, weight)| costs.rest.push(column, weight));
        Ok(costs.rest.into_row(&self.bounds, false).unwrap_or_default())
    }

    /// The rows that say the same as `old` about the other columns, if they are no more.
    fn project(&mut self, column: u32, old: &[&Row], costs: &mut Costs) -> Option<Vec<Row>> {
        let sign = |row: &Row| i128::from(row.weight_of(column).unwrap_or(0));
        let definition = old.iter().copied().filter(|row| row.is_equality).min_by_key(|row| row.terms.len());
        let is_definition = |row: &Row| definition.is_some_and(|definition| std::ptr::eq(definition, row));
        let cost = costs.weights[column as usize];
        if old.iter().any(|row| sign(row).abs() != 1 || row.terms.len() > LONGEST_ROW && !is_definition(row))
            || cost != 0 && (definition.is_none() || cost.abs() > i64::MAX.into())
        {
            return None;
        }
        let [low, high] = self.bounds[column as usize];
        let bound = |weight, limit: i64| Row { terms: vec![(column, weight)], limit: limit.into(), ..Row::default() };
        let limits = [bound(-1, -low), bound(1, high)];
        // The indicators of a key add up to one, which keeps its result within bounds.
        let is_result =
            self.columns[column as usize].var().is_some_and(|var| self.literals.functions.contains_key(&var));
        let all = || old.iter().copied().chain(limits.iter().filter(|_| !is_result));
        let pairs: Vec<(&Row, &Row)> = match definition {
            Some(definition) => all().filter(|row| !is_definition(row)).map(|row| (row, definition)).collect(),
            None => all().flat_map(|a| all().map(move |b| (a, b))).filter(|(a, b)| sign(a) > sign(b)).collect(),
        };
        let mut new = Vec::new();
        for (row, other) in pairs {
            let mut form = Form::of_row(row);
            form.add_row(other, -sign(row) * sign(other));
            self.clock.ticks += 20 + 2 * form.terms.len() as u64;
            new.extend(
                Some(form.into_row(&self.bounds, row.is_equality)?).filter(|row| !row.is_redundant(&self.bounds)),
            );
        }
        let old_terms: usize = old.iter().map(|row| row.terms.len()).sum();
        if new.len() > old.len() || new.iter().map(|row| row.terms.len()).sum::<usize>() > 2 * old_terms {
            return None;
        }
        if let Some(definition) = definition.filter(|_| cost != 0) {
            costs.add(definition, -cost * sign(definition));
        }
        Some(new)
    }
}

/// The objective's row, which may be too long to be written anew for each variable.
struct Costs {
    weights: Vec<i128>,
    /// The constant, and any weights that would overflow.
    rest: Form,
}

impl Costs {
    fn add(&mut self, row: &Row, times: i128) {
        self.rest.shift_by_product(-row.limit, times);
        for &(column, weight) in &row.terms {
            let total = &mut self.weights[column as usize];
            match total.checked_add(times * i128::from(weight)) {
                Some(sum) => *total = sum,
                // Two such weights cannot be merged, so the row is dropped.
                None => self.rest.push_product(column, i128::MAX, 2),
            }
        }
    }
}
