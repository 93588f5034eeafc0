//! What all copies of a linear relaxation share.

use super::column::{Column, Indicator, ZERO};
use super::cuts::Structures;
use crate::graph::Adjacency;

pub(in crate::relax) struct Program {
    pub columns: Vec<Column>,
    /// For each variable, the columns that take their bounds from it.
    pub watched: Adjacency,
    /// For each variable, the column that it is, or [`ZERO`].
    pub of_var: Vec<u32>,
    /// For each variable, those of its values that have an indicator.
    pub values: Adjacency<(i64, Indicator)>,
    /// The column to minimise, or [`ZERO`].
    pub objective: u32,
    pub(super) structures: Structures,
}

impl Program {
    fn column_value(&self, var: usize, point: &[f64]) -> Option<f64> {
        let column = self.of_var.get(var).copied().filter(|&column| column != ZERO)? as usize;
        let is_negated = matches!(self.columns[column], Column::Slot(slot) if slot & 1 == 1);
        Some(if is_negated { -point[column] } else { point[column] })
    }

    /// The value of a variable at a point, if the columns tell it.
    pub fn value(&self, var: usize, point: &[f64]) -> Option<f64> {
        self.column_value(var, point).or_else(|| {
            let shares = self.values.at(var).iter().map(|&(value, indicator)| (value as f64, indicator.at(point)));
            let (mean, whole) =
                shares.fold((0.0, 0.0), |(mean, whole), (value, share)| (mean + value * share, whole + share));
            (whole > 0.999).then(|| mean / whole)
        })
    }

    /// The whole value for a variable that a point suggests.
    pub fn likeliest(&self, var: usize, point: &[f64]) -> Option<i64> {
        let values = (var < self.values.len()).then(|| self.values.at(var))?;
        let likeliest = values.iter().max_by(|a, b| a.1.at(point).total_cmp(&b.1.at(point)));
        let likeliest = likeliest.filter(|(_, indicator)| indicator.at(point) > 0.3).map(|&(value, _)| value);
        likeliest.or_else(|| self.column_value(var, point).map(|value| value.round() as i64))
    }
}
