//! What a search can read from the relaxation, in the engine's terms.

use fastrand::Rng;

use super::Lp;
use super::column::{Column, Indicator};
use super::pool::Pooled;
use super::row::Form;
use super::solve::TOLERANCE;
use crate::domain::{Domains, IntVar, Lit};

impl Lp {
    /// What the last solve proved of the objective that the relaxation was made for, and the value before rounding.
    pub fn bound(&self, objective: IntVar) -> Option<(i64, f64)> {
        let is_known = self.program.objective != 0 && self.bound > i64::MIN;
        is_known.then(|| {
            let bound = objective.offset + objective.scale * self.bound;
            (bound, (objective.offset as f64 + objective.scale as f64 * self.value).min(bound as f64))
        })
    }

    /// The value of `var` at the last point, moved into its present bounds.
    pub fn value(&self, var: IntVar, domains: &Domains) -> Option<f64> {
        let (low, high) = (domains.lb(var) as f64, domains.ub(var) as f64);
        if low == high {
            return Some(low);
        }
        let value = self.program.value(var.index(), &self.point)?;
        Some((var.offset as f64 + var.coefficient() as f64 * value).max(low).min(high))
    }

    /// The whole value that the last point suggests for a variable.
    pub fn target(&self, var: usize) -> Option<i64> {
        self.program.likeliest(var, &self.point)
    }

    /// The open columns, but for the objective's and those that the engine does not know.
    fn decidable(&self) -> impl Iterator<Item = (usize, Column)> {
        let open = self.open.iter().filter(|&&column| column != self.program.objective);
        let columns = open.map(|&column| (column as usize, self.program.columns[column as usize]));
        columns.filter(|(_, column)| !matches!(column, Column::Auxiliary))
    }

    /// The literals that fix a column to a value within `bounds`.
    fn fixing(column: Column, value: i64, [low, high]: [i64; 2]) -> impl Iterator<Item = Lit> {
        [(value > low).then(|| column.at_least(value)), (value < high).then(|| column.at_most(value))]
            .into_iter()
            .flatten()
    }

    /// The values of the columns, or only of those with a cost, unless one is fractional. What is chosen comes first, since
    /// most of the rest follows from it.
    pub fn support(&self, only_with_cost: bool) -> Vec<Lit> {
        let is_wanted = |column: usize| !only_with_cost || self.pseudo_costs.has_cost[column];
        if self.fractional().any(|column| is_wanted(column as usize)) {
            return Vec::new();
        }
        let mut lits: Vec<Lit> = Vec::new();
        for (number, column) in self.decidable().filter(|entry| is_wanted(entry.0)) {
            let [low, high] = self.bounds[number];
            lits.extend(Self::fixing(column, (self.point[number].round() as i64).clamp(low, high), [low, high]));
        }
        lits.sort_by_key(|lit| lit.is_negative());
        lits
    }

    /// Adds the row that not all of these literals hold (Codato and Fischetti 2006), and says whether the point breaks it.
    pub fn exclude(&mut self, nogood: &[Lit]) -> bool {
        let mut form = Form::constant(1);
        for &lit in nogood {
            let is_it = |&column: &u32| match self.program.columns[column as usize] {
                Column::Literal(own) if own == lit.owned_by(0) || own == !lit.owned_by(0) => {
                    Some(Indicator { column, is_negated: own.is_negative() != lit.is_negative() })
                }
                _ => None,
            };
            let Some(indicator) = self.program.watched.at(lit.var()).iter().find_map(is_it) else { return false };
            form.add_indicator(!indicator, -1);
        }
        let row = form.into_row(&self.base, false).filter(|row| row.excess(&self.point) > 0.5);
        self.activate_all(row.into_iter().map(Pooled::lasting).collect())
    }

    /// The bounds that the rows take for granted.
    pub fn granted(&self) -> impl Iterator<Item = Lit> {
        self.program.columns.iter().zip(&self.base).flat_map(|(&column, &[low, high])| {
            let [from, to] = match column {
                Column::Slot(_) => [true; 2],
                Column::Literal(_) => [low == 1, high == 0],
                Column::Auxiliary => [false; 2],
            };
            [from.then(|| column.at_least(low)), to.then(|| column.at_most(high))].into_iter().flatten()
        })
    }

    /// What fixes those columns of the simplex that are fixed at the root.
    pub fn newly_fixed(&self) -> impl Iterator<Item = Lit> {
        let fixed = self.decidable().filter(|&(number, _)| self.base[number][0] == self.base[number][1]);
        fixed.flat_map(|(number, column)| {
            let value = self.base[number][0];
            Self::fixing(column, value, if let Column::Literal(_) = column { [0, 1] } else { [value - 1, value + 1] })
        })
    }

    /// A neighbourhood of the root's point. Of the columns that are at a bound there, and at the same one in `best` if that
    /// is given, it keeps all but `part`. Those with low reduced costs tend to be freed, the more surely the less `noise`
    /// there is. This spans RINS (Danna, Rothberg and Le Pape 2005) and RENS (Berthold 2014).
    pub fn neighborhood(&self, best: Option<&[i64]>, part: f64, noise: f64, rng: &mut Rng) -> Vec<Lit> {
        let mut reduced = vec![0.0; self.base.len()];
        self.root_proof.terms.iter().for_each(|&(column, weight)| reduced[column as usize] = (weight as f64).abs());
        let floor = 1.0
            + 0.01 * self.decidable().map(|(number, _)| reduced[number]).sum::<f64>() / self.open.len().max(1) as f64;
        let mut settled = Vec::new();
        for (number, column) in self.decidable().filter(|&(number, _)| self.base[number][0] < self.base[number][1]) {
            let end = self.base[number].into_iter().find(|&end| (self.point[number] - end as f64).abs() < TOLERANCE);
            if let Some(end) = end.filter(|&end| best.is_none_or(|best| column.value(best) == Some(end))) {
                settled.push(((reduced[number] + floor).ln() + noise * rng.f64().max(1e-12).ln(), number, end));
            }
        }
        settled.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        settled.truncate(((1.0 - part) * settled.len() as f64) as usize);
        let fixing =
            |(_, number, end): (f64, usize, i64)| Self::fixing(self.program.columns[number], end, self.base[number]);
        settled.into_iter().flat_map(fixing).collect()
    }
}
