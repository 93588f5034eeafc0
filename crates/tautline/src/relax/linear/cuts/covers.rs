//! Knapsack covers: items that do not fit together, with the others lifted as by Balas (1975).

use crate::clock::{Clock, Interrupted};
use crate::relax::linear::Lp;
use crate::relax::linear::column::Indicator;
use crate::relax::linear::row::{Form, Row};

struct Item {
    taken: Indicator,
    weight: i128,
    value: f64,
}

impl Lp {
    pub(super) fn cover_cuts(&self, clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let mut cuts = Vec::new();
        for row in self.active.iter().filter(|pooled| pooled.is_lasting).map(|pooled| &pooled.row) {
            clock.spend(2 + row.terms.len() as u64)?;
            if row.terms.iter().any(|term| term.1.abs() > 1) {
                cuts.extend(self.cover(row, 1));
                cuts.extend(row.is_equality.then(|| self.cover(row, -1)).flatten());
            }
        }
        Ok(cuts)
    }

    /// Columns that are not binary count at their least.
    fn cover(&self, row: &Row, sign: i64) -> Option<Form> {
        let [least, most] = row.range(&self.base);
        let capacity = if sign > 0 { row.limit - least } else { most - row.limit };
        let binary = row.terms.iter().filter(|term| self.base[term.0 as usize] == [0, 1]);
        let item = |&(column, weight): &(u32, i64)| {
            let taken = Indicator { column, is_negated: sign * weight < 0 };
            Item { taken, weight: weight.abs().into(), value: taken.at(&self.point) }
        };
        let mut items: Vec<Item> = binary.map(item).collect();
        let loss = |item: &Item| if item.value > 1e-6 { (1.0 - item.value) / item.weight as f64 } else { f64::MAX };
        items.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
        let mut excess = -capacity.max(0);
        let count = 1 + items.iter().position(|item| {
            excess += item.weight;
            excess > 0
        })?;
        let mut others = items.split_off(count);
        items.sort_by(|a, b| a.value.total_cmp(&b.value));
        others.extend(items.extract_if(.., |item| {
            let is_needless = item.weight < excess;
            excess -= if is_needless { item.weight } else { 0 };
            is_needless
        }));
        // Another item counts for as many of the cover as it outweighs, whichever they are.
        let mut heaviest: Vec<i128> = items.iter().map(|item| item.weight).collect();
        heaviest.sort_unstable_by_key(|weight| -weight);
        (1..heaviest.len()).for_each(|place| heaviest[place] += heaviest[place - 1]);
        let mut form = Form::constant(1 - items.len() as i128);
        items.iter().for_each(|item| form.add_indicator(item.taken, 1));
        for item in &others {
            form.add_indicator(item.taken, heaviest.partition_point(|&sum| sum <= item.weight) as i128);
        }
        (form.at(&self.point) > 1e-3).then_some(form)
    }
}
