//! From a model to a linear program that every solution satisfies.

mod eliminate;
mod encodings;
mod literals;
mod statements;

use rustc_hash::FxHashMap;

use self::literals::{Literals, canonical, open_literals};
use super::column::{Bounds, Column, Indicator, ZERO};
use super::cuts::Structures;
use super::program::Program;
use super::row::{Form, Row};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit};
use crate::graph::Adjacency;

/// No more constraints are read once the rows have so many terms, or there are so many columns.
const MOST_TERMS: usize = 1_500_000;
const MOST_COLUMNS: usize = 150_000;

/// A program as it is first written.
pub(in crate::relax) struct Linearization {
    pub program: Program,
    pub bounds: Vec<Bounds>,
    /// For each variable, those of its literals that have a column, in canonical form.
    pub literals: Adjacency<(Lit, Indicator)>,
    pub rows: Vec<Row>,
    /// The row that bounds the objective from below, if the objective is in no other. Else it is empty.
    pub objective_row: Row,
}

struct Builder<'a> {
    domains: &'a Domains,
    clock: &'a mut Clock,
    literals: Literals,
    columns: Vec<Column>,
    bounds: Vec<Bounds>,
    /// The column of each variable and of each known literal, or [`ZERO`].
    of_var: Vec<u32>,
    of_literal: Vec<u32>,
    /// For each variable, whether more than the rows can move its bounds, so that it must stay a column.
    is_kept: Vec<bool>,
    rows: Vec<Row>,
    /// The places of the rows by a hash of their terms, which is the same for both halves of an equality.
    places: FxHashMap<u64, usize>,
    terms: usize,
    /// Lists of variables that differ, but for the spared values.
    distinct: Vec<(Vec<IntVar>, Vec<i64>)>,
    /// Each result with its array and its index.
    elements: Vec<(IntVar, Vec<IntVar>, IntVar)>,
    /// For each variable, whether it is the objective or in a row without conditions.
    is_constrained: Vec<bool>,
    structures: Structures,
    focus: &'a [bool],
    /// Under which indicator the first view is at least the second.
    differences: Vec<(Indicator, [IntVar; 2])>,
}

/// What is to be relaxed.
#[derive(Default)]
pub(in crate::relax) struct Request<'a> {
    pub objective: Option<IntVar>,
    /// These variables stay columns.
    pub kept: &'a [IntVar],
    /// Whether no variables are eliminated but those that only define a part of the objective.
    pub only_definitions: bool,
    /// These literals get columns.
    pub literals: &'a [Lit],
    /// If it is not empty, only the constraints on a variable that it marks are read.
    pub focus: &'a [bool],
}

/// Relaxes the model within `domains`, which are at the root.
pub(in crate::relax) fn linearize(
    flat: &Flat,
    Request { objective, kept, only_definitions, literals, focus }: Request,
    domains: &Domains,
    clock: &mut Clock,
) -> Result<Linearization, Interrupted> {
    let mut builder = Builder {
        literals: Literals::read(flat, domains, clock)?,
        columns: vec![Column::Auxiliary],
        bounds: vec![[0, 0]],
        of_var: vec![ZERO; domains.var_count()],
        of_literal: Vec::new(),
        is_kept: vec![false; domains.var_count()],
        rows: Vec::new(),
        places: FxHashMap::default(),
        terms: 0,
        distinct: Vec::new(),
        elements: Vec::new(),
        is_constrained: vec![false; domains.var_count()],
        structures: Structures::default(),
        differences: Vec::new(),
        focus,
        domains,
        clock,
    };
    objective.into_iter().for_each(|var| builder.is_constrained[var.index()] = true);
    let objective = objective.filter(|&var| !domains.is_fixed(var)).map_or(ZERO, |var| builder.slot_column(var.slot));
    for &var in kept {
        builder.is_kept[var.index()] = true;
        builder.form(0, [(1, var)]);
    }
    literals.iter().for_each(|&lit| _ = builder.indicator(lit));
    for (propagator, guard) in flat.propagators().filter(|&(_, guard)| !domains.is_false(guard)) {
        if focus.is_empty() || propagator.scope().iter().any(|var| focus[var.index()]) {
            builder.read_propagator(&**propagator, guard);
        }
        builder.clock.spend(10)?;
    }
    builder.read_clauses(flat)?;
    builder.add_elements()?;
    builder.find_loads();
    builder.encode()?;
    builder.finish(objective, only_definitions)
}

impl Builder<'_> {
    fn is_full(&self) -> bool {
        self.terms > MOST_TERMS || self.columns.len() > MOST_COLUMNS
    }

    fn has_room_for(&self, columns: u64) -> bool {
        columns.saturating_add(self.columns.len() as u64) <= MOST_COLUMNS as u64
    }

    fn add_column(&mut self, column: Column) -> u32 {
        self.columns.push(column);
        self.bounds.push(column.bounds(self.domains).unwrap_or([0, 1]));
        self.columns.len() as u32 - 1
    }

    fn slot_column(&mut self, slot: u32) -> u32 {
        if self.of_var[slot as usize >> 1] == ZERO {
            self.of_var[slot as usize >> 1] = self.add_column(Column::Slot(slot));
        }
        self.of_var[slot as usize >> 1]
    }

    fn indicator(&mut self, lit: Lit) -> Indicator {
        if self.domains.is_true(lit) || self.domains.is_false(lit) {
            return Indicator::constant(self.domains.is_true(lit));
        }
        self.clock.ticks += 4;
        let (number, is_negated) = self.literals.representative(canonical(lit, self.domains));
        self.of_literal.resize(self.literals.known.len(), ZERO);
        if self.of_literal[number] == ZERO {
            self.of_literal[number] = self.add_column(Column::Literal(self.literals.known[number]));
        }
        Indicator { column: self.of_literal[number], is_negated }
    }

    fn add_literal(&mut self, form: &mut Form, lit: Lit, times: impl Into<i128>) {
        form.add_indicator(self.indicator(lit), times.into());
    }

    /// The view's scale may be such that its values are beyond 64 bits.
    fn add_view(&mut self, form: &mut Form, view: IntVar, times: impl Into<i128>) {
        let (times, slot) = (times.into(), view.slot);
        let (low, high) = (self.domains.slot_bound(slot), -self.domains.slot_bound(slot ^ 1));
        let mut own = Form::constant(view.offset);
        if high - low <= 1 && self.of_var[view.index()] == ZERO {
            own.shift_by_product(view.scale.into(), low.into());
            self.add_literal(&mut own, Lit::bound(slot, low + 1), view.scale);
        } else {
            let column = self.slot_column(slot & !1);
            let is_same = matches!(self.columns[column as usize], Column::Slot(known) if known == slot);
            own.push_product(column, view.scale.into(), if is_same { 1 } else { -1 });
        }
        form.add(&own, times);
    }

    /// `constant + Σ times · view`.
    fn form(&mut self, constant: impl Into<i128>, views: impl IntoIterator<Item = (i64, IntVar)>) -> Form {
        let mut form = Form::constant(constant);
        views.into_iter().for_each(|(times, view)| self.add_view(&mut form, view, times));
        form
    }

    /// `form ≤ 0` where all conditions hold. Each that is false makes room for any excess.
    fn add_row(&mut self, form: Form, conditions: &[Lit]) -> Option<()> {
        self.clock.ticks += 20 + 5 * form.terms.len() as u64;
        let mut row = form.into_row(&self.bounds, false)?;
        let excess = Some(row.range(&self.bounds)[1] - row.limit).filter(|&excess| excess > 0)?;
        if conditions.iter().any(|&lit| !self.domains.is_true(lit)) {
            let mut form = Form::of_row(&row);
            conditions.iter().for_each(|&lit| self.add_literal(&mut form, !lit, -excess));
            row = form.into_row(&self.bounds, false).filter(|row| !row.is_redundant(&self.bounds))?;
        }
        let mix = |hash: u64, &(column, weight): &(u32, i64)| {
            (hash.rotate_left(23) ^ u64::from(column) ^ weight.unsigned_abs() << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = row.terms.iter().fold(row.limit.unsigned_abs() as u64, mix);
        if let Some(known) = self.places.get(&hash).map(|&place| &mut self.rows[place]) {
            let opposite = row.terms.iter().map(|&(column, weight)| (column, -weight));
            let is_opposite = known.limit == -row.limit && known.terms.iter().copied().eq(opposite);
            known.is_equality |= is_opposite;
            if is_opposite || (known.limit, &known.terms) == (row.limit, &row.terms) {
                return None;
            }
        }
        self.places.insert(hash, self.rows.len());
        self.terms += row.terms.len();
        self.rows.push(row);
        Some(())
    }

    fn add_equality(&mut self, form: Form, conditions: &[Lit]) {
        self.add_row(form.negated(), conditions);
        self.add_row(form, conditions);
    }

    fn add_clause(&mut self, lits: &[Lit], conditions: &[Lit]) {
        let mut form = Form::constant(1);
        lits.iter().for_each(|&lit| self.add_literal(&mut form, lit, -1));
        self.add_row(form, conditions);
    }

    fn read_clauses(&mut self, flat: &Flat) -> Result<(), Interrupted> {
        let (mut open, mut uses) = (Vec::new(), vec![0_u8; self.domains.var_count()]);
        flat.clauses().flatten().for_each(|lit| uses[lit.var()] = uses[lit.var()].saturating_add(1));
        for clause in flat.clauses() {
            self.clock.spend(2 * clause.len() as u64)?;
            if !open_literals(clause, self.domains, &mut open) || self.literals.is_accounted_for(&open) {
                continue;
            }
            if self.is_full() || !self.focus.is_empty() && open.iter().all(|lit| !self.focus[lit.var()]) {
                open.iter().for_each(|lit| self.is_kept[lit.var()] = true);
            } else if let Some(place) = open.iter().position(|&lit| open.len() == 2 && self.is_lone_bound(lit, &uses)) {
                let slot = IntVar { slot: open[place].code, ..IntVar::constant(0) };
                let form = self.form(open[place].value, [(-1, slot)]);
                self.add_row(form, &[!open[1 - place]]);
            } else {
                self.add_clause(&open, &[]);
            }
        }
        Ok(())
    }

    /// A bound on a column that no other clause speaks of needs no indicator.
    fn is_lone_bound(&self, lit: Lit, uses: &[u8]) -> bool {
        let var = lit.var();
        lit.is_bound() && uses[var] == 1 && self.of_var[var] != ZERO && !self.literals.functions.contains_key(&var)
    }

    fn finish(mut self, objective: u32, only_definitions: bool) -> Result<Linearization, Interrupted> {
        let objective_row = self.eliminate(objective, only_definitions)?;
        let literals = self.used_literals();
        let values = self.value_indicators(&literals);
        let Self { columns, bounds, of_var, rows, structures, domains, .. } = self;
        let watched = (0..).zip(&columns).filter_map(|(number, column)| Some((column.var()?, number)));
        let watched = Adjacency::new(domains.var_count(), watched);
        let program = Program { columns, watched, of_var, values, objective, structures };
        Ok(Linearization { program, bounds, literals, rows, objective_row })
    }
}
