//! Finds a sourcing problem among a model's linear rows.
//!
//! A *demand* is a row `Σ amounts + Σ included · count ≥ demand`. An amount has a rate and is zero unless a count is
//! positive, or it is at most `included · count` plus such an amount. Whatever else the model says is left to the search.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Suppliers;
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar};
use crate::propagate::{NO_RATE, Sourcing, Supplier};
use crate::relax::lagrangian::SideRows;
use crate::relax::linear::column::{Column, ZERO};
use crate::relax::linear::row::Row;
use crate::relax::linear::{Linearization, Request, linearize};
use crate::relax::{Decomposition, Lagrangian};

/// The tables have an entry for each supplier and product, so they may have only this many for each that the model has.
const MOST_PAIRS_PER_TERM: usize = 20;

/// A variable for what one supplier gives of one product: all of it, or what is beyond the included amount.
#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub var: IntVar,
    supplier: usize,
    product: usize,
    is_extra: bool,
}

impl Amount {
    pub fn value(&self, problem: &Sourcing, counts: &[i64], units: &[Vec<i64>]) -> i64 {
        let included = problem.suppliers[self.supplier].included[self.product] * counts[self.supplier];
        (units[self.supplier][self.product] - if self.is_extra { included } else { 0 }).max(0)
    }
}

/// What one term of a demand stands for. Counts are known by their columns, and [`ZERO`] is one that is always 1.
#[derive(Clone, Copy, Default)]
struct Source {
    count: u32,
    included: i64,
    /// The columns of the whole amount, and of what is bought at a rate.
    whole: Option<u32>,
    extra: Option<u32>,
}

struct Reader<'a> {
    linearization: &'a Linearization,
    /// For each column that says whether a count is positive, that count's column.
    flags: FxHashMap<u32, u32>,
    counts: FxHashSet<u32>,
    /// For each amount, a count that is positive wherever it is.
    gates: FxHashMap<u32, u32>,
    /// For each amount, the rows in which it is at most a multiple of another column, plus perhaps a second amount.
    limits: FxHashMap<u32, Vec<&'a [(u32, i64)]>>,
    /// The number of rows of the shape of a demand that each column is in.
    demands_in: Vec<u32>,
}

/// The relaxation of the problem, if it makes up most of the objective.
pub(crate) fn recognize(
    flat: &Flat,
    objective: IntVar,
    domains: &Domains,
    clock: &mut Clock,
) -> Result<Option<Lagrangian<Suppliers>>, Interrupted> {
    let linearization = linearize(
        flat,
        Request { objective: Some(objective), only_definitions: true, ..Request::default() },
        domains,
        clock,
    )?;
    clock.spend(linearization.rows.iter().map(|row| 10 + 8 * row.terms.len() as u64).sum())?;
    Ok(Reader::new(&linearization).read(domains))
}

/// The terms and the demand, with positive numbers, if the row says that a sum is at least some amount.
fn as_demand(row: &Row) -> Option<(impl Iterator<Item = (u32, i64)> + Clone, i64)> {
    let sign = if row.is_equality && row.limit > 0 { 1 } else { -1 };
    let demand = i64::try_from(i128::from(sign) * row.limit).ok().filter(|&demand| demand > 0)?;
    let terms = row.terms.iter().map(move |&(column, weight)| (column, sign * weight));
    terms.clone().all(|term| term.1 > 0).then_some((terms, demand))
}

impl<'a> Reader<'a> {
    fn new(linearization: &'a Linearization) -> Self {
        let Linearization { program, bounds, literals, rows, .. } = linearization;
        let (flags, counts, gates, limits) = Default::default();
        let mut this = Self { linearization, flags, counts, gates, limits, demands_in: vec![0; bounds.len()] };
        rows.iter()
            .filter_map(as_demand)
            .flat_map(|demand| demand.0)
            .for_each(|term| this.demands_in[term.0 as usize] += 1);
        for &(lit, indicator) in literals
            .entries()
            .iter()
            .filter(|(lit, indicator)| lit.is_bound() && lit.value == 1 && !indicator.is_negated)
        {
            let column = program.of_var[lit.var()];
            this.flags.extend(this.is_variable(column).then_some((indicator.column, column)));
        }
        this.counts.extend(this.flags.values());
        for row in rows.iter().filter(|row| row.limit == 0 && !row.is_equality && row.terms.len() <= 3) {
            let mut positive = row.terms.iter().filter(|term| term.1 > 0);
            if let (Some(&(amount, 1)), None) = (positive.next(), positive.next()) {
                this.limits.entry(amount).or_default().push(&row.terms);
                if let [a, b] = row.terms[..]
                    && let (gate, _) = if a.0 == amount { b } else { a }
                    && matches!(program.columns[gate as usize], Column::Literal(_))
                {
                    this.gates.insert(amount, this.flags.get(&gate).copied().unwrap_or(gate));
                }
            }
        }
        this
    }

    /// Whether it is a variable itself, with values from 0 up.
    fn is_variable(&self, column: u32) -> bool {
        let Linearization { program, bounds, .. } = self.linearization;
        matches!(program.columns[column as usize], Column::Slot(slot) if slot & 1 == 0)
            && bounds[column as usize][0] >= 0
            && column != program.objective
    }

    fn cost(&self, column: u32) -> i64 {
        self.linearization.objective_row.weight_of(column).unwrap_or(0)
    }

    /// The view that a count's column is.
    fn link(&self, column: u32, domains: &Domains) -> Option<IntVar> {
        match self.linearization.program.columns[column as usize] {
            _ if column == ZERO => Some(IntVar::constant(1)),
            Column::Slot(slot) if self.is_variable(column) => Some(domains.var(slot as usize >> 1)),
            Column::Literal(lit) if lit.is_bound() && !self.flags.contains_key(&column) => {
                let var = domains.var(lit.var());
                (domains.lb(var) + 1 == domains.ub(var)).then(|| var - domains.lb(var))
            }
            _ => None,
        }
    }

    fn source(&self, (column, weight): (u32, i64)) -> Option<Source> {
        let gate = |amount: u32| self.gates.get(&amount).copied();
        let is_count = weight > 1 || self.demands_in[column as usize] > 1 || self.counts.contains(&column);
        if is_count || !self.is_variable(column) {
            return Some(Source { count: column, included: weight, ..Source::default() });
        }
        let split = |terms: &&[(u32, i64)]| {
            let is_extra = |&(other, weight): &(u32, i64)| {
                weight == -1 && self.is_variable(other) && !self.counts.contains(&other)
            };
            let (extra, rest): (Vec<_>, Vec<_>) =
                terms.iter().copied().filter(|term| term.0 != column).partition(is_extra);
            let (extra, whole) = (extra.first().filter(|_| extra.len() == 1).map(|term| term.0), Some(column));
            let opener = extra.and_then(gate).or(gate(column));
            match rest[..] {
                [] => Some(Source { count: opener.unwrap_or(ZERO), included: 0, whole, extra: Some(extra?) }),
                [(count, weight)]
                    if !self.flags.contains_key(&count)
                        && (terms.len() == 2 || extra.is_some() && opener == Some(count)) =>
                {
                    Some(Source { count, included: -weight, whole, extra })
                }
                _ => None,
            }
        };
        let splits =
            self.limits.get(&column).into_iter().flatten().filter(|_| self.cost(column) == 0).filter_map(split);
        let sold = Source { count: gate(column).unwrap_or(ZERO), extra: Some(column), ..Source::default() };
        splits.max_by_key(|source| source.extra.is_some()).or((self.cost(column) >= 0).then_some(sold))
    }

    fn read(&self, domains: &Domains) -> Option<Lagrangian<Suppliers>> {
        let Linearization { bounds, rows, objective_row, .. } = self.linearization;
        let (mut covered, mut demands, mut sources) = (vec![false; bounds.len()], Vec::new(), Vec::new());
        for (terms, demand) in rows.iter().filter_map(as_demand) {
            let own: Option<Vec<Source>> = terms.map(|term| self.source(term)).collect();
            let is_new =
                |source: &Source| source.extra.is_none_or(|extra| !covered[extra as usize] && self.cost(extra) >= 0);
            let is_sound = |source: &Source| is_new(source) && self.link(source.count, domains).is_some();
            if let Some(own) =
                own.filter(|own| own.iter().all(is_sound) && own.iter().any(|source| source.extra.is_some()))
            {
                own.iter().flat_map(|source| source.extra).for_each(|extra| covered[extra as usize] = true);
                sources.extend(own.into_iter().map(|source| (demands.len(), source)));
                demands.push(demand);
            }
        }
        let mut counts: Vec<u32> = sources.iter().map(|(_, source)| source.count).collect();
        counts.sort_unstable();
        counts.dedup();
        let priced = objective_row.terms.iter().filter(|term| covered[term.0 as usize]).count();
        if counts.len() < 2
            || 2 * priced < objective_row.terms.len() - priced
            || counts.len() * demands.len() > MOST_PAIRS_PER_TERM * sources.len()
        {
            return None;
        }
        let empty =
            Supplier { included: vec![0; demands.len()], rates: vec![NO_RATE; demands.len()], ..Supplier::default() };
        let (mut suppliers, mut amounts, mut owners) = (vec![empty; counts.len()], Vec::new(), FxHashMap::default());
        // For each supplier, how many columns make up its load. One that is no amount keeps any row from covering them.
        let mut loads = vec![0; counts.len()];
        for &(product, Source { count, included, whole, extra }) in &sources {
            let supplier = counts.binary_search(&count).ok()?;
            let Supplier { included: free, rates, .. } = &mut suppliers[supplier];
            if included > 0 && std::mem::replace(&mut free[product], included) > 0
                || extra.is_some_and(|extra| std::mem::replace(&mut rates[product], self.cost(extra)) != NO_RATE)
            {
                return None;
            }
            for (column, is_extra) in
                [(whole, false), (extra, true)].into_iter().filter_map(|(column, is_extra)| Some((column?, is_extra)))
            {
                amounts.push(Amount { var: self.link(column, domains)?, supplier, product, is_extra });
            }
            owners.extend(whole.or(extra).map(|column| (column, supplier)));
            loads[supplier] += 1;
        }
        // An amount that is sold for two products would be paid for twice.
        let mut vars: Vec<usize> = amounts.iter().map(|amount| amount.var.index()).collect();
        vars.sort_unstable();
        if vars.windows(2).any(|pair| pair[0] == pair[1]) || counts.iter().any(|&count| covered[count as usize]) {
            return None;
        }
        for row in rows.iter().filter(|row| row.limit == 0) {
            let mut negative = row.terms.iter().filter(|term| term.1 < 0);
            if let (Some(&(count, weight)), None) = (negative.next(), negative.next())
                && let Ok(supplier) = counts.binary_search(&count)
                && row.terms.len() == loads[supplier] + 1
                && row.terms.iter().all(|term| term.0 == count || term.1 == 1 && owners.get(&term.0) == Some(&supplier))
            {
                suppliers[supplier].capacity = Some(-weight);
            }
        }
        for (&flag, &count) in &self.flags {
            if let Some(supplier) = counts.binary_search(&count).ok().filter(|_| self.cost(flag) > 0) {
                (suppliers[supplier].setup, covered[flag as usize]) = (self.cost(flag), true);
            }
        }
        for (supplier, &count) in suppliers.iter_mut().zip(&counts).filter(|(_, count)| self.cost(**count) > 0) {
            let is_flag = bounds[count as usize] == [0, 1];
            *if is_flag { &mut supplier.setup } else { &mut supplier.fee } += self.cost(count);
            covered[count as usize] = true;
        }
        let links: Vec<IntVar> = counts.iter().map(|&count| self.link(count, domains)).collect::<Option<_>>()?;
        let most: Vec<i64> = links.iter().map(|&link| domains.ub(link)).collect();
        let problem = Sourcing::new(demands, suppliers).up_to(&most).ok()?;
        let suppliers = Suppliers { amounts, ..Suppliers::new(Arc::new(problem), &links) };
        let rows = SideRows::of_terms(self.linearization, &covered, &links, suppliers.unit(), domains)?;
        Some(Lagrangian::with_rows(rows, &links, suppliers))
    }
}
