//! The linear rows of a model's invariants, as counts, goals and prizes.

use rustc_hash::FxHashMap;

use super::select::Rule;
use crate::domain::Lit;
use crate::local::invariants::{ANY, Formula, Invariants, Unary};

const MOST_SCORE: i64 = 1 << 40;
const MOST_REVENUE: i64 = 1 << 46;

/// `low ≤ Σ factor · input ≤ high`, whose first factor is positive.
pub(super) struct Row {
    pub node: usize,
    pub terms: Vec<(usize, i64)>,
    pub range: [i64; 2],
}

impl Row {
    pub fn new(invariants: &Invariants, node: usize, range: [i64; 2], budget: &mut usize) -> Option<Self> {
        let is_boolean = |node: usize| {
            matches!(invariants.nodes[node].formula, Formula::Input(Some(_))) && invariants.nodes[node].bounds == [0, 1]
        };
        let as_input = |(unary, factor): (Unary, i64)| {
            (matches!(unary, Unary::Value(_)) && is_boolean(unary.node())).then(|| (unary.node(), factor))
        };
        let mut terms: Vec<_> = invariants.expanded(node, budget)?.into_iter().map(as_input).collect::<Option<_>>()?;
        let [low, high] = invariants.nodes[node].bounds;
        let (sign, range) = (terms.first()?.1.signum(), [range[0].max(low - 1), range[1].min(high + 1)]);
        terms.iter_mut().for_each(|term| term.1 *= sign);
        Some(Self { node, terms, range: if sign > 0 { range } else { [-range[1], -range[0]] } })
    }

    pub fn of_literal(invariants: &Invariants, lit: Lit, budget: &mut usize) -> Option<Self> {
        let range = if lit.is_negative() { [i64::MIN, -lit.value] } else { [lit.value, i64::MAX] };
        Self::new(invariants, lit.var(), range, budget).filter(|row| lit.is_bound() && row.is_goal())
    }

    pub fn inputs(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn is_count(&self) -> bool {
        self.terms.iter().all(|term| term.1 == 1)
    }

    pub fn is_goal(&self) -> bool {
        let total =
            self.terms.iter().try_fold(0, |total, term| (1..=MOST_SCORE).contains(&term.1).then_some(total + term.1));
        total.is_some_and(|total| self.range[1] >= total && total <= MOST_SCORE)
    }

    /// The bounds of a count.
    pub fn limits(&self) -> [usize; 2] {
        self.range.map(|limit| limit.clamp(0, self.terms.len() as i64) as usize)
    }
}

/// A term of the objective: it is earned where the literal holds, which is where the rows do.
pub(super) struct Prize {
    pub price: i64,
    pub lit: Lit,
    pub rows: Vec<Row>,
}

/// `None` unless they are a good part of the objective.
pub(super) fn prizes(invariants: &Invariants, budget: &mut usize) -> Option<Vec<Prize>> {
    let (objective, mut goals, mut others) = (invariants.objective?, Vec::new(), 0);
    for (unary, factor) in invariants.expanded(objective.index(), budget)? {
        let gain = -factor * objective.coefficient().signum();
        let mut rows = |lit: Lit| match &invariants.nodes[lit.var()].formula {
            Formula::All(lits) if lit.is_negative() => {
                lits.iter().map(|&lit| Row::of_literal(invariants, lit, budget)).collect()
            }
            Formula::Sum(terms) if matches!(terms[0].0, Unary::Truth(_)) => {
                // Many goals are counted, and all must hold if the count is to be at its end.
                let side = usize::from(!lit.is_negative());
                let end = invariants.nodes[lit.var()].bounds[side];
                let row = |&(unary, factor): &(Unary, i64)| match unary {
                    Unary::Truth(own) => {
                        Row::of_literal(invariants, if (factor > 0) == (side == 1) { own } else { !own }, budget)
                    }
                    _ => None,
                };
                terms.iter().map(row).collect::<Option<_>>().filter(|_| !lit.accepts(end + 1 - 2 * side as i64))
            }
            _ => Row::of_literal(invariants, lit, budget).map(|row| vec![row]),
        };
        let [low, high] = if let Unary::Value(node) = unary { invariants.nodes[node as usize].bounds } else { [0, 1] };
        let lit = if let Unary::Truth(lit) = unary { Some(if gain > 0 { lit } else { !lit }) } else { None };
        match lit.and_then(|lit| Some(Prize { price: gain.abs(), lit, rows: rows(lit)? })) {
            Some(prize) => goals.push(prize),
            None => others += i128::from(gain.abs()) * i128::from(high - low),
        }
    }
    let revenue: i128 = goals.iter().map(|goal| i128::from(goal.price)).sum();
    (revenue > 0 && revenue >= others / 8 && revenue <= MOST_REVENUE.into()).then_some(goals)
}

/// A constraint that is only on which holders are met.
pub(super) fn rule(
    invariants: &Invariants,
    node: usize,
    holder_of_prize: &FxHashMap<Lit, usize>,
    holders: usize,
) -> Option<Rule> {
    let own = Some(&invariants.nodes[node]).filter(|own| own.allowed != ANY)?;
    let truth =
        |&(unary, factor): &(Unary, i64)| if let Unary::Truth(lit) = unary { Some((lit, factor)) } else { None };
    let (terms, mut range): (Vec<(Lit, i64)>, _) = match &own.formula {
        Formula::Sum(terms) => (terms.iter().map(truth).collect::<Option<_>>()?, own.allowed),
        Formula::Any(lits) if own.allowed[1] == 0 => (lits.iter().map(|&lit| (lit, 1)).collect(), [1, i64::MAX]),
        _ => return None,
    };
    let mut factors = vec![0; holders];
    for (lit, factor) in terms {
        match holder_of_prize.get(&lit) {
            Some(&holder) => factors[holder] += factor,
            None => {
                factors[*holder_of_prize.get(&!lit)?] -= factor;
                range = range.map(|limit| limit.saturating_sub(factor));
            }
        }
    }
    Some(Rule { factors, range })
}
