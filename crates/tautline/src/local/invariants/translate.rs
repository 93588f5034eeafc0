//! From facts to nodes and their ranges.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use smallvec::smallvec;

use super::build::{Builder, Conjunction};
use super::facts::{Body, Fact, Function};
use super::nodes::MOST_SIZE;
use super::operator::{MOST_VIOLATION, open_scope};
use super::{ANY, Operator, Unary};
use crate::domain::{IntVar, Lit};

/// A variable whose values are counted has at most so many.
const MOST_COUNTED: u64 = 1 << 16;

impl Builder<'_> {
    /// For each value of some of the views, how many have it.
    fn counts(&mut self, vars: &[IntVar], spared: &[i64]) -> Option<Vec<IntVar>> {
        let mut holders = BTreeMap::<i64, Vec<Lit>>::new();
        for &var in vars {
            let (view, size) = (self.view(var)?, Some(self.domains().size(var)).filter(|&size| size <= MOST_COUNTED)?);
            self.nodes.size += size as usize;
            self.poll().filter(|()| self.nodes.size <= MOST_SIZE)?;
            for value in self.domains().values(var).filter(|value| spared.binary_search(value).is_err()) {
                holders.entry(value).or_default().push(view.eq(value));
            }
        }
        holders.into_values().map(|lits| self.nodes.count(lits)).collect()
    }

    pub fn function(&mut self, function: Function, args: &[IntVar], result: IntVar) -> Option<IntVar> {
        let views = self.views(args)?;
        match function {
            Function::Operator(Operator::Greatest) => self.nodes.greatest(views),
            Function::Operator(operator) => {
                let (low, high) = (self.domains().lb(result), self.domains().ub(result));
                self.nodes.function(operator, views, [low - (high - low) / 2 - 1, high + (high - low) / 2 + 1])
            }
            Function::DistinctCount => {
                self.counts(args, &[]).and_then(|counts| self.nodes.count(counts.iter().map(|count| count.ge(1))))
            }
            Function::Costs(terms) => {
                let mut prices = Vec::new();
                for (number, term) in terms.terms.iter().enumerate() {
                    let pairs = terms.groups[term.left]
                        .iter()
                        .flat_map(|&a| terms.groups[term.right].iter().map(move |&b| [a, b]));
                    for pair in pairs {
                        let (price, pair) = (Operator::Price(Arc::clone(&terms), number), pair.map(|var| views[var]));
                        prices.push((
                            Unary::Value(
                                self.nodes.function(price, pair.into(), [0, term.price.highest()])?.index() as u32
                            ),
                            1,
                        ));
                        self.poll()?;
                    }
                }
                self.nodes.sum(prices, 0)
            }
        }
    }

    /// Any fact but a clause.
    pub fn translate(&mut self, body: Body) -> Option<Conjunction> {
        let (view, range) = match body {
            Body::Kept | Body::Clause(_) => return Some(Conjunction::new()),
            Body::Row(terms, range) => (self.sum(terms, 0)?, range),
            Body::Differs(terms, value) => return Some(smallvec![self.sum(terms, 0)?.ne(value)]),
            Body::AtMost(lits, most) => (self.lits(lits).and_then(|lits| self.nodes.count(lits))?, [ANY[0], most]),
            Body::Distance(vars, range) => {
                let views = self.views(&vars)?;
                let ([a, b], [c, d]) = (self.nodes.bounds(views[0])?, self.nodes.bounds(views[1])?);
                (self.nodes.function(Operator::Distance, views, [0, (b - c).max(d - a)])?, range)
            }
            Body::Distinct { vars, spared } => {
                return Some(self.counts(&vars, &spared)?.iter().map(|count| count.le(1)).collect());
            }
            Body::Result { result, function, args } => {
                let sides = [self.function(function, &args, result)?, -self.view(result)?];
                let terms = sides.map(|side| (Unary::Value(side.index() as u32), side.coefficient()));
                (self.nodes.sum(terms, (sides[0].offset + sides[1].offset).into())?, [0, 0])
            }
            Body::Judged(propagator, _) => {
                let vars = open_scope(&*propagator, self.domains());
                let (views, operator) = (self.views(&vars)?, Operator::Violation(propagator, vars.into()));
                (self.nodes.function(operator, views, [0, MOST_VIOLATION])?, [ANY[0], 0])
            }
        };
        Some(self.within(view, range))
    }

    pub fn add_constraints(&mut self) -> Option<()> {
        let mut facts = mem::take(&mut self.facts);
        // What always holds comes first, so that conditions on the same can be left out.
        facts.sort_by_key(|fact| !fact.conditions.is_empty() || matches!(fact.body, Body::Clause(_)));
        for Fact { conditions, body } in facts.into_iter().filter(|fact| !matches!(fact.body, Body::Kept)) {
            let (others, needed) = match body {
                Body::Clause(lits) => (self.lits(lits)?, smallvec![Lit::FALSE]),
                _ => (self.lits(conditions.iter().map(|&lit| !lit))?, self.translate(body)?),
            };
            for lit in needed {
                if !others.iter().chain([&lit]).any(|&lit| self.nodes.is_implied(lit)) {
                    let either = self.nodes.any(others.iter().copied().chain([lit]))?;
                    self.nodes.require(either)?;
                }
            }
            self.poll()?;
        }
        Some(())
    }
}
