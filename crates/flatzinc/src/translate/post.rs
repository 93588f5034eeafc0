//! Adds simplified items to the model.

use tautline::{Constraint, Expr, Lit, Strength, any_of, table};
use tautline_io::Result;

use super::arguments::Arguments;
use super::globals::Global;
use super::item::{Body, Item, Linear, Relation, Test};
use super::out_of_range;
use super::sets::{keep_in, keep_out};
use super::variables::Target;
use crate::syntax::{Instance, Var};

impl Target {
    pub fn post(&mut self, instance: &Instance, item: &Item) -> Result<()> {
        for (condition, holds) in item.link.halves(self.lit(item.condition)) {
            let lit = |target: &Self, test: Test| target.lit(if holds { test } else { !test });
            match (&item.body, holds) {
                (Body::Absorbed, _) => {}
                (Body::Test(test), _) => self.clause([!condition, lit(self, *test)]),
                (Body::Any(tests), true) | (Body::All(tests), false) => {
                    self.model.add(any_of(tests.iter().map(|&test| lit(self, test)).chain([!condition])));
                }
                (Body::Any(tests) | Body::All(tests), _) => {
                    tests.iter().for_each(|&test| self.clause([!condition, lit(self, test)]))
                }
                (Body::Linear(linear), _) => {
                    let relation = if holds { linear.relation } else { !linear.relation };
                    if item.call.strength == Strength::Domain && relation == Relation::Equal && condition == Lit::TRUE {
                        self.tabulate(linear);
                    }
                    self.post_linear(linear, relation, condition)?;
                }
                (Body::Member(var, set), _) => {
                    let (var, keep) = (self.int(*var), if holds { keep_in } else { keep_out });
                    keep(&mut self.model, var, set, condition);
                }
                (Body::Global(build), _) => {
                    let constraint =
                        build(&mut Global { args: Arguments { instance, call: item.call }, target: self })?;
                    self.add_if(condition, if holds { constraint } else { !constraint });
                }
            }
        }
        Ok(())
    }

    fn clause<const N: usize>(&mut self, lits: [Lit; N]) {
        self.model.add(any_of(lits));
    }

    fn add_if(&mut self, condition: Lit, constraint: Constraint) {
        self.model.add(if condition == Lit::TRUE { constraint } else { constraint.only_if(condition) });
    }

    fn post_linear(&mut self, linear: &Linear, relation: Relation, condition: Lit) -> Result<()> {
        if self.model.domains().is_false(condition) {
            return Ok(());
        }
        if let [x, y] = linear.terms[..] {
            let (switch, other) = if self.switches.is_switch(x.1) { (x, y) } else { (y, x) };
            let as_strong = relation != Relation::Equal || self.switches.is_switch(other.1);
            if self.switches.is_switch(switch.1) && as_strong {
                return self.post_cases(switch, other, relation, linear.limit, condition);
            }
        }
        let narrow = |number: i128| i64::try_from(number).map_err(|_| out_of_range());
        let mut sum = Expr::default();
        for &(weight, var) in &linear.terms {
            sum += self.int(var) * narrow(weight)?;
        }
        let limit = narrow(linear.limit)?;
        let constraint = match relation {
            Relation::AtMost => sum.le(limit),
            Relation::Above => sum.gt(limit),
            Relation::Equal => sum.eq(limit),
            Relation::NotEqual => sum.ne(limit),
        };
        self.add_if(condition, constraint);
        Ok(())
    }

    /// Makes a small equality of three terms domain consistent. MiniZinc asks that of the index into a matrix.
    fn tabulate(&mut self, linear: &Linear) {
        const MAX_ROWS: u64 = 1 << 10;
        let Ok(terms) = <[_; 3]>::try_from(&linear.terms[..]) else { return };
        let mut terms = terms.map(|(weight, var)| (weight, self.int(var)));
        let domains = self.model.domains();
        terms.sort_by_key(|&(_, var)| domains.size(var));
        let [(a, x), (b, y), (c, z)] = terms;
        if domains.size(x).saturating_mul(domains.size(y)) > MAX_ROWS || a.abs().max(b.abs()) > i128::from(i64::MAX) {
            return;
        }
        let complete = |(i, j): (i64, i64)| {
            let rest = linear.limit - a * i128::from(i) - b * i128::from(j);
            Some([i, j, i64::try_from(rest / c).ok().filter(|_| rest % c == 0)?])
        };
        let pairs = domains.values(x).flat_map(|i| domains.values(y).map(move |j| (i, j)));
        let rows: Vec<[i64; 3]> = pairs.filter_map(complete).collect();
        self.model.add(table([x, y, z], rows));
    }

    /// A sum of a switch and one more term is a clause for each value of the switch.
    fn post_cases(
        &mut self,
        switch: (i128, Var),
        other: (i128, Var),
        relation: Relation,
        limit: i128,
        condition: Lit,
    ) -> Result<()> {
        let (low, high) = self.switches.bounds(switch.1);
        for value in [low, high] {
            let product = switch.0.checked_mul(value.into()).filter(|product| product.unsigned_abs() < 1 << 120);
            let rest = Test::solving(other.0, other.1, relation, limit - product.ok_or_else(out_of_range)?);
            let elsewhere = Test { var: switch.1, relation: Relation::NotEqual, value };
            self.clause([!condition, self.lit(elsewhere), self.lit(rest)]);
        }
        Ok(())
    }
}
