//! The rows that tie the indicators of one variable to each other and to the variable.

use std::collections::BTreeMap;

use super::Builder;
use super::literals::value_under;
use crate::clock::Interrupted;
use crate::domain::{IntVar, Lit};
use crate::graph::Adjacency;
use crate::relax::linear::column::{Indicator, ZERO};
use crate::relax::linear::row::Form;

/// A chain of functions is followed so far.
const LONGEST_CHAIN: usize = 4;
/// Variables with more values than this get no indicators for being different.
const MOST_DISTINCT_VALUES: u64 = 512;

impl Builder<'_> {
    pub(super) fn encode(&mut self) -> Result<(), Interrupted> {
        self.encode_keys()?;
        let used = self.used_literals();
        for (vars, spared) in std::mem::take(&mut self.distinct) {
            // Indicators only pay where other rows speak of values too.
            let open = vars.iter().filter(|&&var| !self.domains.is_fixed(var));
            if 2 * open.clone().filter(|var| !used.at(var.index()).is_empty()).count() >= open.count() {
                self.add_distinct(&vars, &spared);
            }
            self.clock.spend(vars.len() as u64)?;
        }
        self.encode_keys()?;
        let used = self.used_literals();
        let mut is_key = vec![false; used.len()];
        self.literals.functions.values().for_each(|function| is_key[function.key] = true);
        for (var, is_key) in is_key.into_iter().enumerate() {
            let is_result = self.add_function(var, used.at(var));
            if !used.at(var).is_empty() && (is_key || !is_result) {
                self.add_encoding(var, used.at(var));
                self.is_kept[var] = true;
            }
            self.clock.spend(2)?;
        }
        Ok(())
    }

    /// For each variable, those of its literals that have a column, in order.
    pub(super) fn used_literals(&mut self) -> Adjacency<(Lit, Indicator)> {
        self.of_literal.resize(self.literals.known.len(), ZERO);
        self.clock.ticks += 8 * self.of_literal.len() as u64;
        let mut used = Vec::new();
        for number in 0..self.literals.known.len() {
            let lit = self.literals.known[number];
            let (representative, is_negated) = self.literals.representative(lit);
            let column = self.of_literal[representative];
            used.extend((column != ZERO).then_some((lit, Indicator { column, is_negated })));
        }
        used.sort_unstable_by_key(|(lit, _)| (lit.var(), lit.value, lit.code));
        Adjacency::new(self.domains.var_count(), used.iter().map(|entry| (entry.0.var(), *entry)))
    }

    /// For each variable, those of its values that have an indicator.
    pub(super) fn value_indicators(&self, used: &Adjacency<(Lit, Indicator)>) -> Adjacency<(i64, Indicator)> {
        let domains = self.domains;
        let both_signs = used.entries().iter().flat_map(|&(lit, indicator)| [(lit, indicator), (!lit, !indicator)]);
        let valued =
            both_signs.filter_map(|(lit, indicator)| Some((lit.var(), (value_under(lit, domains)?, indicator))));
        Adjacency::new(used.len(), valued)
    }

    /// Gives an indicator to each value of a key whose result is in the program.
    fn encode_keys(&mut self) -> Result<(), Interrupted> {
        for _ in 0..LONGEST_CHAIN {
            let (used, before) = (self.used_literals(), self.columns.len());
            let is_wanted = |result: usize| self.of_var[result] != ZERO || !used.at(result).is_empty();
            let wanted = self.literals.functions.iter().filter(|entry| is_wanted(*entry.0));
            let mut keys: Vec<usize> = wanted.map(|entry| entry.1.key).collect();
            keys.sort_unstable();
            keys.dedup();
            for key in keys.into_iter().map(|key| self.domains.var(key)) {
                if self.has_room_for(self.domains.size(key)) {
                    self.domains.values(key).for_each(|value| _ = self.indicator(key.eq(value)));
                }
                self.clock.spend(1)?;
            }
            if self.columns.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn add_distinct(&mut self, vars: &[IntVar], spared: &[i64]) {
        let (domains, mut takers) = (self.domains, BTreeMap::<i64, Form>::new());
        let sizes = || vars.iter().map(|&var| domains.size(var));
        if sizes().any(|size| size > MOST_DISTINCT_VALUES)
            || self.is_full()
            || !self.has_room_for(sizes().sum::<u64>() / 2)
        {
            return;
        }
        for &var in vars {
            for value in domains.values(var).filter(|value| spared.binary_search(value).is_err()) {
                self.add_literal(takers.entry(value).or_insert_with(|| Form::constant(-1)), var.eq(value), 1);
            }
        }
        let is_permutation = spared.is_empty() && takers.len() == vars.len();
        for form in takers.into_values() {
            if is_permutation {
                self.add_equality(form, &[]);
            } else {
                self.add_row(form, &[]);
            }
        }
    }

    /// Writes a result and its literals as sums over the values of its key, and says whether it is a result.
    fn add_function(&mut self, result: usize, used: &[(Lit, Indicator)]) -> bool {
        let is_wanted = self.of_var[result] != ZERO || !used.is_empty();
        let Some(function) = self.literals.functions.get(&result).filter(|_| is_wanted) else { return false };
        let (key, pairs) = (self.domains.var(function.key), function.pairs.clone());
        if !self.has_room_for(0) || self.is_full() {
            self.is_kept[result] = true;
            return false;
        }
        let pairs: Vec<(Indicator, i64)> =
            pairs.iter().map(|&(at, value)| (self.indicator(key.eq(at)), value)).collect();
        for &(lit, indicator) in used {
            let mut form = Form::default();
            form.add_indicator(indicator, -1);
            pairs.iter().filter(|pair| lit.accepts(pair.1)).for_each(|pair| form.add_indicator(pair.0, 1));
            self.clock.ticks += pairs.len() as u64 / 4;
            self.add_equality(form, &[]);
        }
        if self.of_var[result] != ZERO {
            let (var, mut form) = (self.domains.var(result), Form::default());
            let low = self.domains.lb(var);
            self.add_view(&mut form, var, -1);
            form.shift(low.into());
            pairs.iter().for_each(|&(indicator, value)| form.add_indicator(indicator, (value - low).into()));
            self.add_equality(form, &[]);
        }
        true
    }

    /// The bounds among the literals cut the domain into ranges. A range is taken at one of its values that has an
    /// indicator, or else somewhere among the rest.
    fn add_encoding(&mut self, index: usize, used: &[(Lit, Indicator)]) {
        let (domains, var) = (self.domains, self.domains.var(index));
        let has_inner_values = used.iter().any(|(lit, _)| !lit.is_bound());
        let (mut values, mut starts) = (BTreeMap::new(), vec![(domains.lb(var), Indicator::constant(true))]);
        for &(lit, indicator) in used {
            let signs = [(lit, indicator), (!lit, !indicator)].into_iter().filter(|_| has_inner_values);
            match signs.filter_map(|(lit, indicator)| Some((value_under(lit, domains)?, indicator))).next() {
                Some((value, indicator)) => _ = values.insert(value, indicator),
                None => starts.push((lit.value, indicator)),
            }
        }
        starts.push((domains.ub(var) + 1, Indicator::constant(false)));
        let (mut least, mut most) = (Form::default(), Form::default());
        for (&(start, from), &(end, beyond)) in starts.iter().zip(&starts[1..]) {
            let mut rest = Form::default();
            rest.add_indicator(from, 1);
            rest.add_indicator(beyond, -1);
            for (&value, &indicator) in values.range(start..end) {
                rest.add_indicator(indicator, -1);
                least.add_indicator(indicator, value.into());
                most.add_indicator(indicator, value.into());
            }
            let first_other = |view: IntVar, from: i64, sign: i64| {
                let onward =
                    std::iter::successors(domains.next_value(view, from), |at| domains.next_value(view, at + 1));
                let within = onward.map(|value| sign * value).take_while(|value| (start..end).contains(value));
                within.into_iter().find(|value| !values.contains_key(value))
            };
            if let Some((low, high)) = first_other(var, start, 1).zip(first_other(-var, 1 - end, -1)) {
                least.add(&rest, low.into());
                most.add(&rest, high.into());
                self.add_row(rest.negated(), &[]);
            } else {
                self.add_equality(rest, &[]);
            }
        }
        if self.of_var[index] != ZERO {
            self.add_view(&mut least, var, -1);
            self.add_view(&mut most, var, -1);
            self.add_row(least, &[]);
            self.add_row(most.negated(), &[]);
        }
    }
}
