//! Makes nodes, each sum only once. Every method gives `None` if a value could leave the range.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::operator::MOST_VIOLATION;
use super::{ANY, Formula, Invariants, Node, Operator, Term, Unary};
use crate::domain::{IntVar, Lit, MAX_VALUE};

/// More literals than this are counted, since that takes no pass over them all.
const MOST_MEASURED: usize = 6;
/// The terms and arguments of all nodes together.
pub(super) const MOST_SIZE: usize = 6_000_000;

pub(super) struct Nodes {
    pub made: Invariants,
    sums: FxHashMap<Arc<[Term]>, usize>,
    table_bounds: Vec<[i64; 2]>,
    pub size: usize,
}

fn in_range(bounds: [i128; 2]) -> Option<[i64; 2]> {
    bounds.iter().all(|bound| bound.abs() <= MAX_VALUE.into()).then(|| bounds.map(|bound| bound as i64))
}

fn scaled([low, high]: [i64; 2], factor: i64) -> [i128; 2] {
    (if factor < 0 { [high, low] } else { [low, high] }).map(|bound| i128::from(bound) * i128::from(factor))
}

pub(super) fn view_of(node: usize) -> IntVar {
    IntVar::plain(node, 0)
}

impl Nodes {
    pub fn new(made: Invariants) -> Self {
        let mut this = Self { made, sums: FxHashMap::default(), table_bounds: Vec::new(), size: 0 };
        this.add(Formula::Sum(Arc::new([])), [0, 0], 0);
        this
    }

    pub fn add(&mut self, formula: Formula, bounds: [i64; 2], size: usize) -> Option<usize> {
        self.size += 4 + size;
        self.made.nodes.push(Node { formula, bounds, allowed: ANY });
        (self.size <= MOST_SIZE).then_some(self.made.nodes.len() - 1)
    }

    pub fn table(&mut self, table: super::Table) -> u32 {
        let values = || table.values.iter().copied();
        self.table_bounds.push([values().fold(i64::MAX, i64::min), values().fold(i64::MIN, i64::max)]);
        self.made.tables.push(table);
        self.made.tables.len() as u32 - 1
    }

    pub fn bounds(&self, view: IntVar) -> Option<[i64; 2]> {
        in_range(
            scaled(self.made.nodes[view.index()].bounds, view.coefficient())
                .map(|bound| bound + i128::from(view.offset)),
        )
    }

    /// Whether a literal holds for all values of a range, or for none.
    fn truth_within(lit: Lit, [low, high]: [i64; 2]) -> Option<bool> {
        let is_between = !lit.is_bound() && low < high && (low..=high).contains(&lit.value);
        let [low, high] = [low, high].map(|bound| lit.accepts(bound.clamp(-2 * MAX_VALUE, 2 * MAX_VALUE)));
        (low == high && !is_between).then_some(low)
    }

    /// A constant if the node's bounds decide it, and a bound if the node has two values.
    pub fn simplified(&self, lit: Lit) -> Lit {
        let (node, bounds) = (lit.var(), self.made.nodes[lit.var()].bounds);
        match Self::truth_within(lit, bounds) {
            Some(truth) => Lit::constant(truth),
            None if bounds[0] + 1 == bounds[1] => {
                let high = Lit::bound(2 * node as u32, bounds[1]);
                if lit.accepts(bounds[1]) { high } else { !high }
            }
            None => lit.owned_by(0),
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>, constant: i128) -> Option<IntVar> {
        let (mut constant, mut merged) = (constant, Vec::new());
        for (unary, factor) in terms {
            let [low, high] = self.made.nodes[unary.node()].bounds;
            let (unary, factor) = match unary {
                _ if low == high => {
                    constant = constant.checked_add(i128::from(factor) * i128::from(self.made.unary_at(unary, low)))?;
                    continue;
                }
                Unary::Truth(lit) if lit.is_negative() => {
                    constant += i128::from(factor);
                    (Unary::Truth(!lit), factor.checked_neg()?)
                }
                _ => (unary, factor),
            };
            let is_value =
                matches!(unary, Unary::Truth(lit) if [low, high] == [0, 1] && lit.accepts(1) && !lit.accepts(0));
            merged.push((if is_value { Unary::Value(unary.node() as u32) } else { unary }, factor));
        }
        merged.sort_unstable();
        let total =
            |same: &[Term]| Some((same[0].0, same.iter().try_fold(0_i64, |sum, term| sum.checked_add(term.1))?));
        let mut terms: Vec<Term> = merged.chunk_by(|a, b| a.0 == b.0).map(total).collect::<Option<_>>()?;
        terms.retain(|term| term.1 != 0);
        let view = match terms[..] {
            [] => IntVar::constant(0),
            [(Unary::Value(node), factor)] => view_of(node as usize) * factor,
            [(_, first), ..] => {
                terms
                    .iter_mut()
                    .try_for_each(|term| term.1.checked_mul(first.signum()).map(|factor| term.1 = factor))?;
                view_of(self.sum_node(terms.into())?) * first.signum()
            }
        };
        let view = view + in_range([constant; 2])?[0];
        self.bounds(view).filter(|_| view.owner != IntVar::OVERFLOWED).map(|_| view)
    }

    fn sum_node(&mut self, terms: Arc<[Term]>) -> Option<usize> {
        if let Some(&node) = self.sums.get(&terms) {
            return Some(node);
        }
        // The magnitude bounds each partial sum, in whatever order the terms change.
        let (mut bounds, mut magnitude) = ([0; 2], 0);
        for &(unary, factor) in terms.iter() {
            let own = match unary {
                Unary::Value(node) => self.made.nodes[node as usize].bounds,
                Unary::Truth(_) => [0, 1],
                Unary::Lookup { table, .. } => self.table_bounds[table as usize],
            };
            let [low, high] = in_range(scaled(own, factor))?.map(i128::from);
            (bounds, magnitude) = ([bounds[0] + low, bounds[1] + high], magnitude + low.abs().max(high.abs()));
        }
        in_range([magnitude; 2])?;
        let node = self.add(Formula::Sum(Arc::clone(&terms)), in_range(bounds)?, terms.len())?;
        self.sums.insert(terms, node);
        Some(node)
    }

    pub fn count(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<IntVar> {
        self.sum(lits.into_iter().map(|lit| (Unary::Truth(lit), 1)), 0)
    }

    /// Its value is cut off at `bounds`.
    pub fn function(&mut self, operator: Operator, args: Vec<IntVar>, bounds: [i64; 2]) -> Option<IntVar> {
        let (bounds, size) = (in_range(bounds.map(i128::from))?, args.len());
        self.add(Formula::Function(operator, args.into()), bounds, size).map(view_of)
    }

    pub fn greatest(&mut self, args: Vec<IntVar>) -> Option<IntVar> {
        let wider = |all: [i64; 2], &arg: &IntVar| self.bounds(arg).map(|own| [all[0].max(own[0]), all[1].max(own[1])]);
        let bounds = args.iter().try_fold([i64::MIN; 2], wider)?;
        if let [only] = args[..] { Some(only) } else { self.function(Operator::Greatest, args, bounds) }
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<Lit> {
        self.connect(lits.into_iter().collect(), false)
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<Lit> {
        self.connect(lits.into_iter().collect(), true)
    }

    fn connect(&mut self, mut lits: Vec<Lit>, needs_all: bool) -> Option<Lit> {
        lits.iter_mut().for_each(|lit| *lit = self.simplified(*lit));
        lits.retain(|&lit| lit != Lit::constant(needs_all));
        lits.sort_unstable();
        lits.dedup();
        if lits.iter().any(|&lit| lit.var() == 0 || lits.binary_search(&!lit).is_ok()) {
            return Some(Lit::constant(!needs_all));
        }
        let is_graded =
            |lit: &Lit| lit.is_bound() && matches!(self.made.nodes[lit.var()].bounds, [low, high] if high > low + 1);
        let size = lits.len();
        if size <= 1 || size > MOST_MEASURED || !lits.iter().any(is_graded) {
            return if let [only] = lits[..] {
                Some(only)
            } else {
                self.count(lits).map(|count| count.ge(if needs_all { size as i64 } else { 1 }))
            };
        }
        let formula = if needs_all { Formula::All(lits.into()) } else { Formula::Any(lits.into()) };
        self.add(formula, [0, MOST_MEASURED as i64 * MOST_VIOLATION], size).map(|node| view_of(node).le(0))
    }

    /// Whether what is required already implies the literal.
    pub fn is_implied(&self, lit: Lit) -> bool {
        let Node { bounds, allowed, .. } = self.made.nodes[lit.var()];
        Self::truth_within(lit, [bounds[0].max(allowed[0]), bounds[1].min(allowed[1])]) == Some(true)
    }

    /// `None` too if it can never hold.
    pub fn require(&mut self, lit: Lit) -> Option<()> {
        let lit = self.simplified(lit);
        let range = match (lit.is_bound(), lit.is_negative()) {
            _ if lit.var() == 0 => return (lit == Lit::TRUE).then_some(()),
            (true, false) => [lit.value, i64::MAX],
            (true, true) => [i64::MIN, -lit.value],
            (false, false) => [lit.value; 2],
            (false, true) => return self.count([lit]).and_then(|count| self.require(count.ge(1))),
        };
        let allowed = &mut self.made.nodes[lit.var()].allowed;
        *allowed = [allowed[0].max(range[0]), allowed[1].min(range[1])];
        (allowed[0] <= allowed[1]).then_some(())
    }
}
