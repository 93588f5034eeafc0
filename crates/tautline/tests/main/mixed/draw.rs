//! Random variables, expressions and connectives, each with its meaning.

use std::ops::RangeInclusive;
use std::rc::Rc;

use fastrand::Rng;
use tautline::prelude::*;

/// A function of the values of all variables.
type Meaning<T> = Rc<dyn Fn(&[i64]) -> T>;

#[derive(Clone)]
pub struct Term {
    pub expr: Expr,
    pub text: String,
    meaning: Meaning<Option<i64>>,
}

#[derive(Clone)]
pub struct Rule {
    pub constraint: Constraint,
    pub text: String,
    meaning: Meaning<bool>,
}

impl From<&Term> for Expr {
    fn from(term: &Term) -> Self {
        term.expr.clone()
    }
}

impl Term {
    /// A function of `args`, which is undefined where one of them is.
    pub fn of(name: &str, args: &[Term], expr: Expr, function: impl Fn(&[i64]) -> Option<i64> + 'static) -> Self {
        let text = format!("{name}({})", args.iter().map(|arg| &arg.text[..]).collect::<Vec<_>>().join(", "));
        let args = args.to_vec();
        let meaning =
            move |values: &[i64]| function(&args.iter().map(|arg| arg.value(values)).collect::<Option<Vec<_>>>()?);
        Self { expr, text, meaning: Rc::new(meaning) }
    }

    pub fn value(&self, values: &[i64]) -> Option<i64> {
        (self.meaning)(values)
    }
}

impl Rule {
    /// A test of `args`, which is false where one of them is undefined.
    pub fn of(name: &str, args: &[Term], constraint: Constraint, test: impl Fn(&[i64]) -> bool + 'static) -> Self {
        let term = Term::of(name, args, Expr::default(), move |args| test(args).then_some(1));
        Self { constraint, text: term.text.clone(), meaning: Rc::new(move |values| term.value(values).is_some()) }
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        (self.meaning)(values)
    }

    fn as_term(&self) -> Term {
        let meaning = Rc::clone(&self.meaning);
        let meaning = Rc::new(move |values: &[i64]| Some(meaning(values).into()));
        Term { expr: self.constraint.clone().into(), text: self.text.clone(), meaning }
    }
}

pub struct Draw {
    pub rng: Rng,
    pub model: Model,
    pub vars: Vec<IntVar>,
    /// One model in three has intervals, reservoirs, rectangles, bins and routes too.
    pub has_intervals: bool,
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), model: Model::new(), vars: Vec::new(), has_intervals: seed.is_multiple_of(3) }
    }

    /// Adds a variable, and returns its values.
    pub fn variable(&mut self) -> Vec<i64> {
        let values: Vec<i64> = match self.rng.u8(..10) {
            0..=1 => vec![0, 1],
            2..=5 => (0..=self.rng.i64(2..=4)).collect(),
            6 => (-2..=2).collect(),
            7 => vec![0, 1, 3, 5000],
            _ => (-3..=5).filter(|&value| value == 1 || self.rng.bool()).collect(),
        };
        self.vars.push(self.model.int_var_from(values.iter().copied()));
        values
    }

    /// A view or a constant. New variables are likelier, since the others are constrained already.
    pub fn view(&mut self) -> (IntVar, Term) {
        let index = self.rng.usize(..self.vars.len()).max(self.rng.usize(..self.vars.len()));
        let (scale, offset) = match self.rng.u8(..16) {
            0 => (0, self.rng.i64(-1..=3)),
            1 => (-1, 2),
            2 => (1, -1),
            3 => (2, -1),
            _ => (1, 0),
        };
        let var = self.vars[index] * scale + offset;
        let meaning = Rc::new(move |values: &[i64]| Some(values[index] * scale + offset));
        (var, Term { expr: var.into(), text: format!("{var:?}"), meaning })
    }

    pub fn views(&mut self, count: RangeInclusive<usize>) -> (Vec<IntVar>, Vec<Term>) {
        (0..self.rng.usize(count)).map(|_| self.view()).unzip()
    }

    pub fn numbers(&mut self, count: usize, range: RangeInclusive<i64>) -> Vec<i64> {
        (0..count).map(|_| self.rng.i64(range.clone())).collect()
    }

    /// Mostly small numbers, and some views.
    pub fn sizes(&mut self, count: usize) -> Vec<Term> {
        let constant = |size: i64| Term::of(&size.to_string(), &[], size.into(), move |_| Some(size));
        (0..count).map(|_| if self.rng.u8(..4) == 0 { self.view().1 } else { constant(self.rng.i64(0..=3)) }).collect()
    }

    /// Mostly views, and some functions.
    pub fn terms(&mut self, count: RangeInclusive<usize>) -> Vec<Term> {
        (0..self.rng.usize(count))
            .map(|_| if self.rng.u8(..10) == 0 { self.function() } else { self.view().1 })
            .collect()
    }

    /// Products and powers take only views, which keeps every value in range.
    pub fn function(&mut self) -> Term {
        let (two, some) = (self.views(2..=2).1, self.arguments());
        let (x, y) = (&two[0], &two[1]);
        let (last, rest) = (&some[some.len() - 1], &some[..some.len() - 1]);
        match self.rng.u8(..13) {
            0 => Term::of("abs", &some, abs(sum(&some)), |v| Some(v.iter().sum::<i64>().abs())),
            1 => Term::of("times", &two, times(x, y), |v| Some(v[0] * v[1])),
            2 => Term::of("div", &two, div(x, y), |v| v[0].checked_div(v[1])),
            3 => Term::of("modulo", &two, modulo(x, y), |v| v[0].checked_rem(v[1])),
            4 => Term::of("pow, at most 3,", &two, pow(x, min([y.into(), Expr::from(3)])), |v| match v[1].min(3) {
                exponent @ 0.. => Some(v[0].pow(exponent as u32)),
                exponent => 1i64.checked_div(v[0].pow(2 + (exponent % 2).unsigned_abs() as u32)),
            }),
            5 => Term::of("max", &some, max(&some), |v| v.iter().copied().max()),
            6 => Term::of("min", &some, min(&some), |v| v.iter().copied().min()),
            7 => Term::of("element", &some, element(rest, last), |v| {
                v[..v.len() - 1].get(usize::try_from(v[v.len() - 1]).ok()?).copied()
            }),
            8 => {
                let array = self.numbers(4, -2..=5);
                let (name, expr) = (format!("{array:?}"), element(&array, x));
                Term::of(&name, &two[..1], expr, move |v| array.get(usize::try_from(v[0]).ok()?).copied())
            }
            9 => Term::of("count", &some, count(rest, last), |v| {
                Some(v.iter().filter(|&value| Some(value) == v.last()).count() as i64 - 1)
            }),
            10 => Term::of("distinct_count", &some, distinct_count(&some), |v| {
                Some((0..v.len()).filter(|&i| !v[..i].contains(&v[i])).count() as i64)
            }),
            11 => self.rule(0).as_term(),
            _ => self.weighted(&some),
        }
    }

    fn arguments(&mut self) -> Vec<Term> {
        let mut terms = self.views(1..=5).1;
        if self.rng.u8(..6) == 0 {
            let pair = self.views(2..=2).1;
            terms[0] = self.weighted(&pair);
        }
        terms
    }

    pub fn weighted(&mut self, terms: &[Term]) -> Term {
        let weights = self.numbers(terms.len(), -3..=4);
        let (name, expr) = (format!("{weights:?}·"), weighted_sum(&weights, terms));
        Term::of(&name, terms, expr, move |v| Some(v.iter().zip(&weights).map(|(value, weight)| value * weight).sum()))
    }

    pub fn objective(&mut self) -> Term {
        let terms = self.terms(1..=8);
        match self.rng.u8(..6) {
            0 => self.function(),
            1 => self.total_cost(),
            _ => self.weighted(&terms),
        }
    }

    fn total_cost(&mut self) -> Term {
        let ((vars, terms), table) = (self.views(5..=5), self.numbers(3, 0..=9));
        let mut costs = Costs::new();
        costs.by_distance(&vars[..2], &vars[2..4], &table).unless_distance(vars[0], vars[4], 1, 4);
        costs.by_table(vars[1], vars[4], [(0, 1, 3), (2, 2, 5)]).unless_value(vars[3], 1, 2);
        Term::of(&format!("costs {table:?}"), &terms, self.model.total_cost(costs).into(), move |v| {
            let near =
                [(0, 2), (0, 3), (1, 2), (1, 3)].map(|(x, y)| table.get(v[x].abs_diff(v[y]) as usize).unwrap_or(&0));
            let flat = [
                (v[0].abs_diff(v[4]) != 1, 4),
                ((v[1], v[4]) == (0, 1), 3),
                ((v[1], v[4]) == (2, 2), 5),
                (v[3] != 1, 2),
            ];
            Some(near.into_iter().sum::<i64>() + flat.iter().map(|&(paid, cost)| i64::from(paid) * cost).sum::<i64>())
        })
    }

    pub fn literal(&mut self) -> (Lit, Rule) {
        let ((var, term), value, kind) = (self.view(), self.rng.i64(0..=2), self.rng.usize(..4));
        let lit = [var.ge(value), var.le(value), var.eq(value), var.ne(value)][kind];
        let test = move |v: &[i64]| [v[0] >= value, v[0] <= value, v[0] == value, v[0] != value][kind];
        (lit, Rule::of(&format!("{lit:?} on "), &[term], lit.into(), test))
    }

    pub fn comparison(&mut self) -> Rule {
        let terms = self.terms(1..=4);
        let sides =
            [if self.rng.bool() { self.function() } else { self.weighted(&terms) }, self.terms(1..=1).remove(0)];
        let (left, right) = (sides[0].expr.clone(), &sides[1]);
        match self.rng.u8(..5) {
            0 => Rule::of("le", &sides, left.le(right), |v| v[0] <= v[1]),
            1 => Rule::of("gt", &sides, left.gt(right), |v| v[0] > v[1]),
            2 => Rule::of("ne", &sides, left.ne(right), |v| v[0] != v[1]),
            _ => Rule::of("eq", &sides, left.eq(right), |v| v[0] == v[1]),
        }
    }

    /// A constraint under at most `depth` connectives.
    pub fn rule(&mut self, depth: u32) -> Rule {
        if depth == 0 || self.rng.bool() {
            return if self.rng.u8(..4) == 0 { self.comparison() } else { self.global() };
        }
        let second = if self.rng.bool() { self.literal().1 } else { self.rule(depth - 1) };
        let first = self.rule(depth - 1);
        let parts = [first.as_term(), second.as_term()];
        let (a, b) = (first.constraint, second.constraint);
        match self.rng.u8(..7) {
            0 => Rule::of("not", &parts[..1], !a, |v| v[0] == 0),
            1 => Rule::of("and", &parts, a.and(b), |v| v[0] + v[1] == 2),
            2 => Rule::of("or", &parts, a.or(b), |v| v[0] + v[1] > 0),
            3 => Rule::of("xor", &parts, a.xor(b), |v| v[0] != v[1]),
            4 => Rule::of("implies", &parts, a.implies(b), |v| v[0] <= v[1]),
            5 => Rule::of("only_if", &parts, a.only_if(b), |v| v[0] >= v[1]),
            _ => Rule::of("iff", &parts, a.iff(b), |v| v[0] == v[1]),
        }
    }

    /// Boolean variables that are reified literals.
    pub fn booleans(&mut self, count: usize) -> (Vec<BoolVar>, Vec<Term>) {
        let literals: Vec<(Lit, Rule)> = (0..count).map(|_| self.literal()).collect();
        literals.iter().map(|(lit, rule)| (self.model.reify(lit), rule.as_term())).unzip()
    }
}
