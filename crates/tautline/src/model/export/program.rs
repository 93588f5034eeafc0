//! From clauses and conditional sums to a mixed-integer program.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::identifiers;
use super::lower::Format;
use crate::domain::{Domains, IntVar, Lit, Relation};
use crate::error::Error;
use crate::model::Model;
use crate::propagate::Statement;

pub(super) const FORMAT: &str = "a mixed-integer program";
/// Larger integers have no exact double.
const LARGEST: i128 = 1 << 53;
/// A variable of at most so many values gets a 0/1 column for each, if one of them is spoken of.
const MOST_ENCODED: u64 = 1000;

/// The sums that are at most zero where their guards hold.
#[derive(Default)]
pub(super) struct Rows(Vec<(Vec<IntVar>, i128, Lit)>);

impl Format for Rows {
    fn statement(&mut self, _: &Domains, statement: Statement, guard: Lit) -> bool {
        let Statement::Linear { terms, constant, relation: relation @ (Relation::AtMost | Relation::Equal) } =
            statement
        else {
            return false;
        };
        self.0.push((terms.to_vec(), constant, guard));
        self.0.extend(
            (relation == Relation::Equal).then(|| (terms.iter().map(|&term| -term).collect(), -constant, guard)),
        );
        true
    }
}

/// A constant, and a factor for each of some columns.
#[derive(Clone, Default)]
pub(super) struct Affine {
    pub terms: BTreeMap<usize, i128>,
    pub constant: i128,
}

impl Affine {
    fn of(terms: impl IntoIterator<Item = (usize, i128)>, constant: i128) -> Self {
        Self { terms: terms.into_iter().collect(), constant }
    }

    /// Column 0 is the constant zero, as variable 0 is.
    fn of_view(view: IntVar) -> Self {
        Self::of([(view.index(), view.coefficient().into())].into_iter().filter(|term| term.0 != 0), view.offset.into())
    }

    fn plus(mut self, factor: i128, other: &Self) -> Self {
        for (&column, weight) in &other.terms {
            let own = self.terms.entry(column).or_default();
            *own = own.saturating_add(factor.saturating_mul(*weight));
        }
        self.constant = self.constant.saturating_add(factor.saturating_mul(other.constant));
        self
    }

    fn negation(&self) -> Self {
        Self::of([], 1).plus(-1, self)
    }
}

/// All columns are integers. The first are the model's variables, from 1 on.
pub(super) struct Program {
    pub columns: Vec<(String, [i64; 2])>,
    /// Each is at most zero, or is zero.
    pub rows: Vec<(Affine, bool)>,
    pub objective: Affine,
    pub maximizes: bool,
    /// For each literal `x ≥ v` or `x = v` so far, what is 1 where it holds and else 0.
    truths: FxHashMap<Lit, Affine>,
}

impl Program {
    pub fn new(Rows(rows): Rows, model: &Model) -> Result<Self, Error> {
        let (flat, domains) = (&model.flat, model.domains());
        let vars = (0..domains.var_count()).map(|var| domains.var(var));
        let columns =
            identifiers(domains).into_iter().zip(vars.clone().map(|var| [domains.lb(var), domains.ub(var)])).collect();
        let objective = model
            .objective
            .map_or_else(Affine::default, |own| Affine::of_view(if own.maximize { -own.var } else { own.var }));
        let mut this = Self {
            columns,
            rows: Vec::new(),
            objective,
            maximizes: model.objective.is_some_and(|own| own.maximize),
            truths: FxHashMap::default(),
        };
        for var in vars.filter(|&var| domains.has_holes(var)) {
            if domains.size(var) <= MOST_ENCODED {
                this.encode(var, domains);
            } else {
                domains.for_each_gap(var, |first, last| this.clause(&[var.lt(first), var.gt(last)], domains));
            }
        }
        flat.clauses().chain(flat.infeasible.then_some(&[][..])).for_each(|clause| this.clause(clause, domains));
        for (terms, constant, guard) in rows {
            let sum = terms.into_iter().fold(Affine::of([], constant), |sum, term| sum.plus(1, &Affine::of_view(term)));
            let guard = this.truth(guard, domains);
            this.at_most_zero_if(sum, &guard);
        }
        // Some readers have no constant in the objective, and none takes a sum without terms.
        let unit = this.column([1, 1]);
        let constant = std::mem::take(&mut this.objective.constant);
        this.objective.terms.extend((constant != 0 || this.objective.terms.is_empty()).then_some((unit, constant)));
        for (row, _) in &mut this.rows {
            row.terms.retain(|_, factor| *factor != 0);
            row.terms.extend(row.terms.is_empty().then_some((unit, 0)));
        }
        this.rows.push((Affine::of([(unit, 1)], -1), true));
        this.checked()
    }

    fn checked(self) -> Result<Self, Error> {
        let is_large = |number: i128| !(-LARGEST..=LARGEST).contains(&number);
        let wide = self.columns.iter().position(|column| column.1.iter().any(|&bound| is_large(bound.into())));
        let sums = || self.rows.iter().map(|row| &row.0).chain([&self.objective]);
        let large = sums()
            .find(|sum| sum.terms.values().chain([&sum.constant]).any(|&number| is_large(number)))
            .and_then(|sum| sum.terms.keys().next().copied());
        let constraint = wide
            .map(|column| format!("the domain of {}", self.columns[column].0))
            .or_else(|| large.map(|column| format!("a sum over {}", self.columns[column].0)));
        constraint.map_or(Ok(self), |constraint| {
            Err(Error::Unwritable { constraint, format: FORMAT, cause: "it needs a number beyond 2^53".to_owned() })
        })
    }

    fn column(&mut self, bounds: [i64; 2]) -> usize {
        self.columns.push((format!("aux{}", self.columns.len()), bounds));
        self.columns.len() - 1
    }

    fn at_most_zero_if(&mut self, sum: Affine, guard: &Affine) {
        let most = |(&column, &factor): (&usize, &i128)| {
            factor.saturating_mul(self.columns[column].1[usize::from(factor > 0)].into())
        };
        let highest = sum.terms.iter().map(most).fold(sum.constant, i128::saturating_add);
        if highest > 0 {
            self.rows.push((sum.plus(-highest, &guard.negation()), false));
        }
    }

    fn clause(&mut self, lits: &[Lit], domains: &Domains) {
        let lack = lits.iter().fold(Affine::of([], 1), |lack, &lit| lack.plus(-1, &self.truth(lit, domains)));
        self.rows.push((lack, false));
    }

    /// One 0/1 column for each value, exactly one of which is 1.
    fn encode(&mut self, var: IntVar, domains: &Domains) {
        let columns: Vec<(usize, i64)> = domains.values(var).map(|value| (self.column([0, 1]), value)).collect();
        self.rows.push((Affine::of(columns.iter().map(|&(column, _)| (column, 1)), -1), true));
        self.rows.push((
            Affine::of(columns.iter().map(|&(column, value)| (column, value.into())), 0)
                .plus(-1, &Affine::of_view(var)),
            true,
        ));
        self.truths.extend(
            columns.into_iter().map(|(column, value)| (Lit::equal(var.index(), value), Affine::of([(column, 1)], 0))),
        );
    }

    fn truth(&mut self, lit: Lit, domains: &Domains) -> Affine {
        let (lit, var) = (lit.owned_by(0), domains.var(lit.var()));
        let (low, high) = (domains.lb(var), domains.ub(var));
        if domains.is_true(lit) || domains.is_false(lit) {
            return Affine::of([], domains.is_true(lit).into());
        } else if low + 1 == high {
            let is_high = Affine::of_view(var - low);
            return if lit.accepts(high) { is_high } else { is_high.negation() };
        } else if lit.is_negative() {
            return self.truth(!lit, domains).negation();
        } else if let Some(known) = self.truths.get(&lit) {
            return known.clone();
        }
        if !lit.is_bound() && domains.size(var) <= MOST_ENCODED {
            self.encode(var, domains);
            return self.truths[&lit].clone();
        } else if !lit.is_bound() {
            return self.truth(var.ge(lit.value), domains).plus(-1, &self.truth(var.gt(lit.value), domains));
        }
        let reaches = Affine::of([(self.column([0, 1]), 1)], 0);
        self.at_most_zero_if(Affine::of([(var.index(), -1)], lit.value.into()), &reaches);
        self.at_most_zero_if(Affine::of([(var.index(), 1)], (1 - lit.value).into()), &reaches.negation());
        self.truths.entry(lit).or_insert(reaches).clone()
    }
}
