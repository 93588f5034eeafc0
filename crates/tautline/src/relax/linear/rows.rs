//! The linear inequalities that a model states or implies.

use std::collections::HashMap;

use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit, Sum};

/// A row whose terms can add up to more than this is beyond what floats resolve.
const MAX_MAGNITUDE: f64 = 1e21;

/// `Σ weight · slot ≤ limit`, or `=`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Slots, each of a variable of its own and in their order, with positive weights.
    pub terms: Vec<(u32, i64)>,
    pub limit: i128,
    pub is_equality: bool,
    /// No sum of some terms and the limit is larger than this.
    pub magnitude: f64,
}

/// The rows that the constraints describe. `with_logic` adds clauses and half-reified rows.
pub(super) fn gather(flat: &Flat, domains: &Domains, with_logic: bool) -> Vec<Row> {
    let mut rows = Rows { domains, list: Vec::new(), places: HashMap::new() };
    for (propagator, guard) in flat.propagators() {
        if domains.is_false(guard) || !(with_logic || domains.is_true(guard)) {
            continue;
        }
        propagator.certainties(domains, |statement| {
            statement.inequalities(domains, |sum, _| _ = rows.add(sum.terms, -sum.constant, guard));
        });
    }
    for clause in flat.clauses().filter(|_| with_logic) {
        rows.add_clause(clause);
    }
    rows.list
}

struct Rows<'a> {
    domains: &'a Domains,
    list: Vec<Row>,
    places: HashMap<(Vec<(u32, i64)>, i128), usize>,
}

impl Rows<'_> {
    /// For an open bound literal: its slot, that slot's least value, and how far it must rise to make it true.
    fn rise(&self, lit: Lit) -> Option<(IntVar, i64, i64)> {
        let var = self.domains.var(lit.var());
        let slot = if lit.is_negative() { -var } else { var };
        let low = self.domains.lb(slot);
        lit.is_bound().then(|| (slot, low, lit.value - low))
    }

    /// `Σ views ≤ limit` if `guard`. Each step by which the guard is false buys room, enough for any excess.
    fn add(&mut self, mut views: Vec<IntVar>, mut limit: i128, guard: Lit) -> Option<()> {
        if !self.domains.is_true(guard) {
            let (_, high) = Sum::of(&mut views, self.domains).ok()?.range(self.domains).ok()?;
            let (slot, low, rise) = self.rise(!guard)?;
            let excess = u64::try_from(high - limit).ok()?;
            let room = i64::try_from(excess.div_ceil(rise as u64)).ok()?;
            views.push(slot * -room);
            limit -= i128::from(room) * i128::from(low);
        }
        let sum = Sum::of(&mut views, self.domains).ok()?;
        let terms: Vec<(u32, i64)> = sum.terms.iter().map(|term| (term.slot, term.scale)).collect();
        let limit = limit - sum.constant;
        let size = |slot: u32| self.domains.slot_bound(slot).abs().max(self.domains.slot_bound(slot ^ 1).abs()) + 1;
        let magnitude =
            limit.abs() as f64 + terms.iter().map(|&(slot, weight)| weight as f64 * size(slot) as f64).sum::<f64>();
        if terms.len() < 2 || magnitude > MAX_MAGNITUDE {
            return None;
        }
        // An interior-point method needs the two halves of an equality as one row.
        let opposite = (terms.iter().map(|&(slot, weight)| (slot ^ 1, weight)).collect(), -limit);
        if let Some(&place) = self.places.get(&opposite) {
            self.list[place].is_equality = true;
        } else if *self.places.entry((terms.clone(), limit)).or_insert(self.list.len()) == self.list.len() {
            self.list.push(Row { terms, limit, is_equality: false, magnitude });
        }
        Some(())
    }

    /// The parts of their rises that the literals have made add up to one.
    fn add_clause(&mut self, clause: &[Lit]) -> Option<()> {
        let open = clause.iter().filter(|&&lit| !self.domains.is_false(lit));
        let rises: Vec<_> =
            open.map(|&lit| self.rise(lit).filter(|_| !self.domains.is_true(lit))).collect::<Option<_>>()?;
        let whole = rises.iter().map(|&(_, _, rise)| rise).max()?;
        let (mut views, mut limit) = (Vec::new(), -i128::from(whole));
        for (slot, low, rise) in rises {
            let weight = (whole + rise - 1) / rise;
            views.push(slot * -weight);
            limit = limit.checked_sub(i128::from(weight) * i128::from(low))?;
        }
        self.add(views, limit, Lit::TRUE)
    }
}
