//! From variables and their definitions to nodes.

use std::mem;

use smallvec::SmallVec;

use super::definitions::{self, Definition};
use super::facts::{self, Body, Fact, Origin};
use super::nodes::{Nodes, view_of};
use super::sequences::Sequences;
use super::{ANY, Formula, Invariants, Operator, Term, Unary};
use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit};

/// What to make invariants of.
pub(crate) struct Request<'a> {
    pub flat: &'a Flat,
    /// Those of the model, with its switches set.
    pub domains: Domains,
    pub objective: Option<IntVar>,
    /// Variables that must be inputs.
    pub searched: &'a [IntVar],
    pub is_wanted: &'a dyn Fn(Origin) -> bool,
}

/// Literals that must all hold.
pub(super) type Conjunction = SmallVec<[Lit; 2]>;

impl Invariants {
    /// `None` if the model is too large, its numbers are, it plainly has no solution, or the clock is up.
    pub fn new(Request { flat, domains, objective, searched, is_wanted }: Request, clock: &mut Clock) -> Option<Self> {
        let mut facts = facts::read(flat, &domains, is_wanted, clock)?;
        let mut is_settled: Vec<bool> =
            (0..domains.var_count()).map(|var| domains.is_fixed(domains.var(var))).collect();
        let fixed = |var: usize| domains.value(domains.var(var)).map(|value| ((Unary::Value(0), 0), value));
        let forms = (0..domains.var_count()).map(fixed).collect();
        searched.iter().for_each(|var| is_settled[var.index()] = true);
        let is_needed = |var: usize| is_settled[var] || objective.is_some_and(|objective| objective.index() == var);
        facts::replace_guards(&mut facts, &domains, is_needed).into_iter().for_each(|var| is_settled[var] = true);
        let sequences = Sequences::find(&mut facts, &domains, objective, &is_settled, clock)?;
        let successors = sequences.circuits.iter().flatten().map(|var| var.index());
        successors.chain(sequences.orders.iter().copied()).for_each(|var| is_settled[var] = true);
        let definitions = definitions::find(&facts, &domains, objective, &sequences, &is_settled, clock)?;

        let empty =
            Self { nodes: Vec::new(), tables: Vec::new(), forms, sequences: Vec::new(), objective: None, domains };
        let mut builder = Builder { nodes: Nodes::new(empty), facts, objective, clock, counted: 0 };
        builder.add_sequences(&sequences)?;
        for (var, definition) in searched.iter().map(|var| (var.index(), Definition::Searched)).chain(definitions) {
            match definition {
                Definition::Times => builder.add_times(&sequences)?,
                _ if builder.nodes.made.forms[var].is_some() => {}
                _ => builder.define(var, definition)?,
            }
            builder.poll()?;
        }
        builder.add_constraints()?;
        builder.nodes.made.objective = objective.map_or(Some(None), |objective| builder.view(objective).map(Some))?;
        Some(builder.nodes.made)
    }
}

pub(super) struct Builder<'a> {
    pub nodes: Nodes,
    pub facts: Vec<Fact>,
    objective: Option<IntVar>,
    clock: &'a mut Clock,
    /// The size of the nodes that the clock knows of.
    counted: usize,
}

impl Builder<'_> {
    pub fn domains(&self) -> &Domains {
        &self.nodes.made.domains
    }

    pub fn poll(&mut self) -> Option<()> {
        self.clock.spend(10 + 8 * (self.nodes.size - mem::replace(&mut self.counted, self.nodes.size)) as u64).ok()
    }

    /// From views of the model's variables to a view of a node.
    pub fn sum(&mut self, views: impl IntoIterator<Item = IntVar>, constant: i64) -> Option<IntVar> {
        let mut constant = i128::from(constant);
        let term = |view: IntVar| {
            let ((unary, factor), offset) = self.nodes.made.forms[view.index()]?;
            constant =
                constant.checked_add(i128::from(view.coefficient()) * i128::from(offset) + i128::from(view.offset))?;
            Some((unary, factor.checked_mul(view.coefficient())?))
        };
        let terms: SmallVec<[Term; 4]> = views.into_iter().map(term).collect::<Option<_>>()?;
        self.nodes.sum(terms, constant)
    }

    pub fn view(&mut self, view: IntVar) -> Option<IntVar> {
        self.sum([view], 0)
    }

    pub fn views(&mut self, views: &[IntVar]) -> Option<Vec<IntVar>> {
        views.iter().map(|&view| self.view(view)).collect()
    }

    fn lit(&mut self, lit: Lit) -> Option<Lit> {
        if let ((Unary::Truth(own), factor), offset) = self.nodes.made.forms[lit.var()]? {
            return Some(match [offset, offset + factor].map(|value| lit.accepts(value)) {
                [false, true] => own,
                [true, false] => !own,
                [both, _] => Lit::constant(both),
            });
        }
        let view = self.view(view_of(lit.var()))?;
        Some(self.nodes.simplified(match (lit.is_bound(), lit.is_negative()) {
            (true, false) => view.ge(lit.value),
            (true, true) => view.le(-lit.value),
            (false, false) => view.eq(lit.value),
            (false, true) => view.ne(lit.value),
        }))
    }

    pub fn lits(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<Vec<Lit>> {
        lits.into_iter().map(|lit| self.lit(lit)).collect()
    }

    pub fn within(&self, view: IntVar, [low, high]: [i64; 2]) -> Conjunction {
        let sides = [(low != ANY[0]).then(|| view.ge(low)), (high != ANY[1]).then(|| view.le(high))];
        sides.into_iter().flatten().map(|lit| self.nodes.simplified(lit)).collect()
    }

    /// Asks that a view of a node has a value of a view of the model's.
    pub fn require_within(&mut self, view: IntVar, own: IntVar) -> Option<()> {
        let range = [self.domains().lb(own), self.domains().ub(own)];
        self.within(view, range).into_iter().try_for_each(|lit| self.nodes.require(lit))?;
        if self.domains().has_holes(own) {
            let outside = self.nodes.function(Operator::Outside(own), vec![view], [0, 1])?;
            self.nodes.require(outside.le(0))?;
        }
        Some(())
    }

    fn take(&mut self, place: usize) -> Body {
        mem::replace(&mut self.facts[place].body, Body::Kept)
    }

    /// What a row says that `view` is at least, where the view is one of its terms or the negation of one.
    fn solved(&mut self, place: usize, view: IntVar) -> Option<IntVar> {
        let Body::Row(terms, [low, high]) = self.take(place) else { return None };
        let (sign, limit) = if terms.iter().any(|term| term.slot == view.slot) { (-1, low) } else { (1, -high) };
        self.sum(terms.into_iter().filter(|term| term.index() != view.index()).map(|term| term * sign), limit)
    }

    fn define(&mut self, var: usize, definition: Definition) -> Option<()> {
        let own = self.domains().var(var);
        let bounds = [self.domains().lb(own), self.domains().ub(own)];
        let of_view = |view: IntVar| ((Unary::Value(view.index() as u32), view.coefficient()), view.offset);
        let of_lit = |own: Lit, lit: Lit| ((Unary::Truth(if own.is_negative() { !lit } else { lit }), 1), 0);
        let is_within = !matches!(definition, Definition::Result(_) | Definition::Equation(_));
        let form = match definition {
            Definition::Searched | Definition::Times => {
                of_view(view_of(self.nodes.add(Formula::Input(Some(own)), bounds, 0)?))
            }
            Definition::Result(place) => {
                let Body::Result { result, function, args } = self.take(place) else { return None };
                of_view((self.function(function, &args, result)? - result.offset) * result.coefficient())
            }
            Definition::Equation(place) => of_view(self.solved(place, own)?),
            Definition::Least(slot, rows) => {
                let view = if slot == own.slot { own } else { -own };
                let (low, high) = (self.domains().lb(view), self.domains().ub(view));
                let mut limits: Vec<IntVar> =
                    rows.into_iter().map(|row| self.solved(row, view)).collect::<Option<_>>()?;
                let is_above = |&limit: &IntVar| self.nodes.bounds(limit).is_some_and(|bounds| bounds[0] >= low);
                // The objective's own bound is a consequence, and would only hide the sum.
                if !limits.iter().any(is_above) && self.objective.is_none_or(|objective| objective.slot != slot) {
                    limits.push(IntVar::constant(low));
                }
                let least = self.nodes.greatest(limits)?;
                self.nodes.require(least.le(high))?;
                of_view(least * view.coefficient())
            }
            Definition::Lookup(lookup) => {
                lookup.kept.iter().for_each(|&place| _ = self.take(place));
                let (key, mut table) = (self.view(view_of(lookup.key))?, lookup.table);
                let ends = [table.first, table.first + table.values.len() as i64 - 1]
                    .map(|end| (end - key.offset) / key.coefficient());
                let keys = ends[0].min(ends[1])..=ends[0].max(ends[1]);
                table = super::Table { first: *keys.start(), values: keys.map(|at| table.at(key.image(at))).collect() };
                ((Unary::Lookup { key: key.index() as u32, table: self.nodes.table(table) }, 1), 0)
            }
            Definition::Reified(lit, sides) => of_lit(lit, self.reified(sides)?),
            Definition::Needed(lit, [needs, reverse]) => {
                reverse.into_iter().for_each(|place| _ = self.take(place));
                let mut reasons = Vec::new();
                for place in needs {
                    let Body::Clause(lits) = self.take(place) else { return None };
                    let others = self.lits(lits.into_iter().filter(|&other| other != lit).map(|other| !other))?;
                    reasons.push(self.nodes.all(others)?);
                }
                of_lit(lit, self.nodes.any(reasons)?)
            }
        };
        self.nodes.made.forms[var] = Some(form);
        if is_within { Some(()) } else { self.view(own).and_then(|view| self.require_within(view, own)) }
    }

    /// The literal that says whether the first facts hold. What the second ask too must always hold.
    fn reified(&mut self, sides: [Vec<usize>; 2]) -> Option<Lit> {
        let mut translated = |places: &[usize]| {
            let parts = places.iter().map(|&place| Some(self.take(place)).and_then(|body| self.translate(body)));
            parts.collect::<Option<Vec<_>>>().map(|parts| parts.concat())
        };
        let (yes, no) = (translated(&sides[0])?, translated(&sides[1])?);
        let (common, yes): (Vec<Lit>, Vec<Lit>) = yes.into_iter().partition(|lit| no.contains(lit));
        common.iter().try_for_each(|&lit| self.nodes.require(lit))?;
        let holds = self.nodes.all(yes)?;
        for &lit in no.iter().filter(|lit| !common.contains(lit)) {
            let either = self.nodes.any([holds, lit])?;
            self.nodes.require(either)?;
        }
        Some(holds)
    }
}
