//! What a model's descriptions say about it as a whole. The search chooses its subsolvers by this.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{IntVar, Relation, Sum};
use crate::propagate::{Digraph, Sourcing, Statement, Terms};

/// A model is mostly distances if it has this many pairs at a distance for each other propagator, but for a few.
const PAIRS_PER_OTHER: u64 = 4;
const FEW_OTHERS: u64 = 4;

/// What the objective measures of some variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Highest,
    /// The minimised objective is at least `factor` times the number of distinct values, plus `offset`.
    DistinctValues {
        factor: i64,
        offset: i128,
    },
}

#[derive(Default)]
pub(crate) struct Structure {
    /// A sum that the minimised objective is at least, found by following the inequalities that define it.
    pub objective_terms: Sum,
    /// What the objective is, if it is no sum, and of which variables.
    pub measure: Option<(Measure, Vec<IntVar>)>,
    /// Each variable that is a total of costs, with those.
    pub totals: Vec<(IntVar, Arc<Terms>)>,
    /// Each variable that is the cost of a sourcing problem, with that and its counts.
    pub sourcing: Vec<(IntVar, Arc<Sourcing>, Vec<IntVar>)>,
    /// The most variables that are not Boolean in one row with the objective, or else among its terms.
    pub objective_integers: usize,
    /// Whether a good part of the propagators are linear inequalities without a condition.
    pub has_many_rows: bool,
    /// The graphs that must have no cycle.
    pub digraphs: Vec<Digraph>,
    /// Whether the constraints are mostly distances, and reach most variables of the measure.
    pub is_mostly_distances: bool,
    /// Whether there are distances, and a limit on changes from old values.
    pub limits_changes: bool,
}

/// For each slot, the inequalities `slot ≥ Σ others` in which it is the term with the widest range, by their propagators.
type LowerBounds = FxHashMap<u32, SmallVec<[u32; 2]>>;

impl Structure {
    pub fn of(flat: &Flat, objective: Option<IntVar>, clock: &mut Clock) -> Result<Self, Interrupted> {
        let (mut this, domains) = (Self::default(), &flat.domains);
        let (mut lower_bounds, mut functions) = (LowerBounds::default(), FxHashMap::default());
        let (mut pairs, mut others, mut is_at_distance) =
            (0_u64, 0, vec![false; objective.map_or(0, |_| domains.var_count())]);
        let integers = |terms: &[IntVar]| terms.iter().filter(|term| !domains.is_boolean(term.index())).count();
        let mut linear = 0;
        for (number, (propagator, guard)) in (0..).zip(flat.propagators()) {
            let (before, mut ticks, mut listed) = (pairs, 4, 0);
            let mut at_distance = |vars: &[IntVar]| {
                vars.iter()
                    .for_each(|var| is_at_distance.get_mut(var.index()).into_iter().for_each(|flag| *flag = true));
                listed += vars.len() as u64;
                vars.len() as u64
            };
            let mut read = |statement: Statement| match statement {
                Statement::Linear { terms, relation: Relation::AtMost, .. } if domains.is_true(guard) => {
                    let reach = |term: &IntVar| {
                        i128::from(term.scale)
                            * i128::from(-domains.slot_bound(term.slot ^ 1) - domains.slot_bound(term.slot))
                    };
                    let widest = objective.and_then(|_| terms.iter().map(reach).max());
                    let is_defined = |term: &&IntVar| {
                        Some(reach(term)) == widest || objective.is_some_and(|var| var.index() == term.index())
                    };
                    for term in terms
                        .iter()
                        .filter(|term| term.scale == 1 && !domains.is_boolean(term.index()))
                        .filter(is_defined)
                    {
                        lower_bounds.entry(term.slot ^ 1).or_default().push(number);
                    }
                    if objective.is_some_and(|var| terms.iter().any(|term| term.index() == var.index())) {
                        this.objective_integers = this.objective_integers.max(integers(terms));
                    }
                    (ticks, linear) = (ticks + 2 * terms.len() as u64, linear + 1);
                }
                Statement::Separated { xs, ys, .. } => pairs = pairs.saturating_add(at_distance(xs) * at_distance(ys)),
                Statement::Spaced { vars, .. } => pairs = pairs.saturating_add(at_distance(vars).pow(2) / 2),
                Statement::ExactDistance { x, y, .. } => pairs += at_distance(&[x, y]),
                Statement::Maximum { result, .. } | Statement::DistinctCount { result, .. } if objective.is_some() => {
                    functions.insert(result.slot, number);
                }
                Statement::Changes { .. } => this.limits_changes = true,
                Statement::Costs { total, terms } => this.totals.push((total, Arc::clone(terms))),
                Statement::Sourcing { total, problem, counts } => {
                    this.sourcing.push((total, Arc::clone(problem), counts.to_vec()));
                }
                Statement::Acyclic(graph) if objective.is_some() => this.digraphs.push(graph.clone()),
                _ => {}
            };
            if flat.is_enforced(guard) {
                propagator.certainties(domains, &mut read);
            }
            others += u64::from(pairs == before);
            clock.spend(ticks + listed)?;
        }
        if let Some(objective) = objective {
            let reader = Reader { flat, lower_bounds };
            this.objective_terms = reader.terms(objective, clock)?;
            this.objective_integers = this.objective_integers.max(integers(&this.objective_terms.terms));
            this.measure = reader.measure(objective, &functions);
        }
        let reaches = |vars: &[IntVar]| 2 * vars.iter().filter(|var| is_at_distance[var.index()]).count() >= vars.len();
        this.limits_changes &= pairs > 0;
        this.has_many_rows = 4 * linear >= flat.propagators().len();
        this.is_mostly_distances = PAIRS_PER_OTHER * others.saturating_sub(FEW_OTHERS) < pairs
            && this.measure.as_ref().is_some_and(|(_, vars)| reaches(vars));
        Ok(this)
    }

    /// Whether two views are known to be equal in every solution: each is at least, and at most, the same sum or measure.
    pub fn are_equal(flat: &Flat, a: IntVar, b: IntVar) -> bool {
        let of = |view: IntVar| Self::of(flat, Some(view), &mut Clock::default()).unwrap_or_default().objective_terms;
        let is_at_most = |low: IntVar, high: IntVar| of(-low).negated() == of(high);
        a == b
            || is_at_most(a, b) && is_at_most(b, a)
            || Function::behind(flat, a).is_some_and(|own| Some(own) == Function::behind(flat, b))
    }
}

/// A maximum or a count of distinct values, scaled and shifted.
#[derive(PartialEq, Eq)]
struct Function {
    is_maximum: bool,
    args: Vec<(u32, i64, i64)>,
    factor: i128,
    shift: i128,
}

impl Function {
    fn behind(flat: &Flat, view: IntVar) -> Option<Self> {
        let mut found = None;
        for (propagator, _) in flat.propagators().filter(|&(_, guard)| flat.domains.is_true(guard)) {
            propagator.certainties(&flat.domains, |statement| {
                if let Statement::Maximum { result, vars } | Statement::DistinctCount { result, vars } = statement
                    && (result.index(), result.scale) == (view.index(), 1)
                {
                    let mut args: Vec<_> = vars.iter().map(|var| (var.slot, var.scale, var.offset)).collect();
                    args.sort_unstable();
                    let factor = i128::from(view.coefficient() * result.coefficient());
                    let shift = i128::from(view.offset) - factor * i128::from(result.offset);
                    found =
                        Some(Self { is_maximum: matches!(statement, Statement::Maximum { .. }), args, factor, shift });
                }
            });
        }
        found
    }
}

struct Reader<'a> {
    flat: &'a Flat,
    lower_bounds: LowerBounds,
}

impl Reader<'_> {
    /// The sums that a slot is at least.
    fn sums_below(&self, slot: u32) -> impl Iterator<Item = Sum> {
        self.lower_bounds.get(&slot).into_iter().flatten().filter_map(move |&number| {
            let mut below = None;
            self.flat.propagator(number as usize).certainties(&self.flat.domains, |statement| {
                if let Statement::Linear { terms, constant, relation: Relation::AtMost } = statement
                    && let Ok(mut sum) =
                        Sum::merged(&mut terms.to_vec(), constant, |var| (var.index() == 0).then_some(0))
                    && let Some(place) = sum.terms.iter().position(|term| (term.slot, term.scale) == (slot ^ 1, 1))
                {
                    sum.terms.remove(place);
                    below = Some(sum);
                }
            });
            below
        })
    }

    fn terms(&self, objective: IntVar, clock: &mut Clock) -> Result<Sum, Interrupted> {
        let domains = &self.flat.domains;
        let mut expanded = vec![false; domains.var_count()];
        let (mut open, mut views) = (vec![objective], Vec::new());
        while let Some(view) = open.pop() {
            let mut sums = self.sums_below(view.slot).filter(|sum| {
                clock.ticks += 8 + 4 * sum.terms.len() as u64;
                !expanded[view.index()] && sum.terms.iter().all(|term| !expanded[term.index()])
            });
            let only = sums.next().filter(|_| sums.next().is_none() && !domains.is_fixed(view));
            drop(sums);
            match only.and_then(|sum| Some((i64::try_from(sum.constant).ok()?, sum.terms))) {
                Some((constant, terms)) => {
                    expanded[view.index()] = true;
                    views.extend([IntVar::constant(constant) * view.scale, IntVar::constant(view.offset)]);
                    open.extend(terms.into_iter().map(|term| term * view.scale));
                }
                None => views.push(view),
            }
            clock.spend(4)?;
        }
        let fallback = || Sum { terms: vec![IntVar { offset: 0, ..objective }], constant: objective.offset.into() };
        Ok(Sum::of(&mut views, domains).ok().filter(|sum| sum.range(domains).is_ok()).unwrap_or_else(fallback))
    }

    /// Follows the objective through equal variables to a maximum or a count, or to a variable that is above several.
    fn measure(&self, mut view: IntVar, functions: &FxHashMap<u32, u32>) -> Option<(Measure, Vec<IntVar>)> {
        const MOST_ALIASES: usize = 4;
        // Distances are stated on the variables themselves, and a common shift does not change which is highest.
        let unshifted = |vars: &[IntVar]| {
            let shift = if vars.iter().all(|var| var.offset == vars[0].offset) { vars[0].offset } else { 0 };
            vars.iter().map(|&var| if var.index() == 0 { var } else { var - shift }).collect()
        };
        for _ in 0..MOST_ALIASES {
            if let Some(&number) = functions.get(&view.slot) {
                let mut measure = None;
                self.flat.propagator(number as usize).certainties(&self.flat.domains, |statement| match statement {
                    Statement::Maximum { result, vars } if result.slot == view.slot => {
                        measure = Some((Measure::Highest, unshifted(vars)));
                    }
                    Statement::DistinctCount { result, vars } if (result.slot, result.scale) == (view.slot, 1) => {
                        let offset = i128::from(view.offset) - i128::from(view.scale) * i128::from(result.offset);
                        measure = Some((Measure::DistinctValues { factor: view.scale, offset }, vars.to_vec()));
                    }
                    _ => {}
                });
                return measure;
            }
            match self.sums_below(view.slot).map(|sum| sum.as_view()).collect::<Option<Vec<IntVar>>>()?[..] {
                [] => return None,
                [only] => view = Some(only * view.scale + view.offset).filter(|view| view.index() != 0)?,
                ref several => return Some((Measure::Highest, unshifted(several))),
            }
        }
        None
    }
}

/// What a rule asks of `|x − y|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gap {
    AtLeast(i64),
    Exactly(i64),
}

impl Gap {
    pub fn allows(self, a: i64, b: i64) -> bool {
        match self {
            Gap::AtLeast(distance) => (a - b).abs() >= distance,
            Gap::Exactly(distance) => (a - b).abs() == distance,
        }
    }

    pub fn forbids_equal_values(self) -> bool {
        !self.allows(0, 0)
    }
}

/// Reads the distances that constraints describe. Several propagators of one constraint give them only once.
#[derive(Default)]
pub(crate) struct Distances {
    last_spaced: (Vec<IntVar>, i64),
}

impl Distances {
    /// Two groups and what holds between any member of one and of the other. Without a second, within the first.
    pub fn read<T>(
        &mut self,
        statement: Statement,
        visit: impl FnOnce(&[IntVar], Option<&[IntVar]>, Gap) -> Option<T>,
    ) -> Option<Option<T>> {
        Some(match statement {
            Statement::Separated { xs, ys, distance } => visit(xs, Some(ys), Gap::AtLeast(distance)),
            Statement::ExactDistance { x, y, distance } => visit(&[x], Some(&[y]), Gap::Exactly(distance)),
            Statement::Spaced { vars, distance } => {
                let is_repeat = self.last_spaced.0 == vars && self.last_spaced.1 == distance;
                self.last_spaced = (vars.to_vec(), distance);
                visit(if is_repeat { &[] } else { vars }, None, Gap::AtLeast(distance))
            }
            _ => return None,
        })
    }
}
