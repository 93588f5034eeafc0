//! The model's own linear rows on the links of a decomposition, and the row that ties its cost to the objective.

use rustc_hash::FxHashMap;

use super::Charge;
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar, Lit};
use crate::relax::linear::column::{Bounds, Column, ZERO};
use crate::relax::linear::row::{Form, Row, extremes};
use crate::relax::linear::{Linearization, Request, linearize};

/// Rows with larger numbers are not priced, and no price makes a row's numbers larger than the second.
const MAX_MAGNITUDE: f64 = 1e21;
const MAX_PRICED: f64 = 1e33;
/// Each evaluation reads all entries, so no more rows are taken once there are so many.
const MOST_ENTRIES: usize = 20_000;

/// One block's part in a row: `once` if its link is positive, and `each` for each unit of that.
#[derive(Clone, Copy, Debug)]
pub(in crate::relax) struct Entry {
    pub row: usize,
    pub once: i64,
    pub each: i64,
}

/// `cost_weight · cost + links + others ≤ limit + weight · target`.
struct Objective {
    cost_weight: i64,
    /// For each block, as in an [`Entry`].
    links: Vec<[i64; 2]>,
    others: Vec<(Column, Bounds, i64)>,
    limit: i128,
    weight: i64,
    target: IntVar,
}

/// Inequalities `Σ entries ≤ limit`, and the objective.
pub(in crate::relax) struct SideRows {
    pub limits: Vec<i128>,
    /// By block.
    pub entries: Vec<Vec<Entry>>,
    /// For each row, the most that one entry can add, and the size of its numbers.
    pub reaches: Vec<f64>,
    magnitudes: Vec<f64>,
    objective: Objective,
    /// Only for the part of the cost that rounding leaves out of the objective.
    cost: IntVar,
    /// The decomposition's numbers for one unit of cost.
    pub unit: i64,
}

/// `divisor · column` is at least, or at most, `constant + once · [link ≥ 1] + each · link`.
#[derive(Clone, Copy)]
struct Estimate {
    block: usize,
    once: i64,
    each: i64,
    constant: i64,
    divisor: i64,
}

/// Writes rows over the features of the blocks: for each, whether its link is positive, and the link.
struct Projection<'a> {
    linearization: &'a Linearization,
    /// From below and from above.
    estimates: FxHashMap<u32, [Estimate; 2]>,
    bounds: Vec<Bounds>,
}

impl<'a> Projection<'a> {
    fn new(linearization: &'a Linearization, links: &[IntVar], domains: &Domains) -> Self {
        let (program, mut estimates) = (&linearization.program, FxHashMap::default());
        for (block, &link) in links.iter().enumerate().filter(|(_, link)| link.scale == 1 && !domains.is_fixed(**link))
        {
            let of = |once, each, constant, divisor| Estimate { block, once, each, constant, divisor };
            let column = program.of_var[link.index()];
            if let Column::Slot(slot) = program.columns[column as usize] {
                let sign = if slot == link.slot { 1 } else { -1 };
                estimates.entry(column).or_insert([of(0, sign, -sign * link.offset, 1); 2]);
            }
            for &(lit, indicator) in linearization.literals.at(link.index()).iter().filter(|entry| entry.0.is_bound()) {
                let (lit, indicator) = if lit.code == link.slot { (lit, indicator) } else { (!lit, !indicator) };
                let (from, most) = (lit.value + link.offset, domains.ub(link));
                let is_first = domains.next_value(link, 1) == Some(from);
                let [below, above] = match () {
                    () if from < 1 => continue,
                    () if is_first => [of(1, 0, 0, 1); 2],
                    () if most == from && domains.lb(link) + 1 == from => [of(0, 1, 1 - from, 1); 2],
                    () => [of(1 - from, 1, 0, most - from + 1), of(1, 0, 0, 1)],
                };
                let rest = |it: Estimate| of(-it.once, -it.each, it.divisor - it.constant, it.divisor);
                estimates.entry(indicator.column).or_insert(if indicator.is_negated {
                    [rest(above), rest(below)]
                } else {
                    [below, above]
                });
            }
        }
        let ranges = links.iter().map(|&link| [domains.lb(link).max(0), domains.ub(link).max(0)]);
        let bounds = ranges.flat_map(|[low, high]| [[low.min(1), high.min(1)], [low, high]]).collect();
        Self { linearization, estimates, bounds }
    }

    /// A row over the features that follows from `sign` times this one, if it ties blocks together.
    fn project(&self, row: &Row, sign: i64) -> Option<Row> {
        let (mut form, mut scale) = (Form::constant(-i128::from(sign) * row.limit), 1_i128);
        for (column, weight) in row.terms.iter().map(|&(column, weight)| (column, i128::from(sign * weight))) {
            let Some(estimate) = self.estimates.get(&column).map(|both| both[usize::from(weight < 0)]) else {
                form.shift_by_product(extremes(weight, self.linearization.bounds[column as usize])[0], scale);
                continue;
            };
            let (before, times) = (std::mem::take(&mut form), weight.checked_mul(scale)?);
            if estimate.divisor > 1 {
                form.add(&before, estimate.divisor.into());
                scale = scale.checked_mul(estimate.divisor.into())?;
            } else {
                form = before;
            }
            form.push_product(2 * estimate.block as u32, estimate.once.into(), times);
            form.push_product(2 * estimate.block as u32 + 1, estimate.each.into(), times);
            form.shift_by_product(estimate.constant.into(), times);
        }
        let row = form.into_row(&self.bounds, false).filter(|row| row.magnitude <= MAX_MAGNITUDE)?;
        let is_shared = row.terms.first()?.0 / 2 != row.terms.last()?.0 / 2;
        (is_shared && !row.is_redundant(&self.bounds)).then_some(row)
    }

    /// From `sign` times a row that has the objective's column with a negative weight, less the `covered` columns.
    fn objective(&self, row: &Row, sign: i64, cost_weight: i64, covered: impl Fn(u32) -> bool) -> Option<Objective> {
        let Linearization { program, bounds, .. } = self.linearization;
        let Column::Slot(slot) = program.columns[program.objective as usize] else { return None };
        let weight = -sign * row.weight_of(program.objective).filter(|_| row.magnitude <= MAX_MAGNITUDE)?;
        let (target, links) = (IntVar { slot, ..IntVar::constant(0) }, vec![[0_i64; 2]; self.bounds.len() / 2]);
        let mut this =
            Objective { cost_weight, links, others: Vec::new(), limit: i128::from(sign) * row.limit, weight, target };
        for &(column, weight) in row.terms.iter().filter(|term| term.0 != program.objective && !covered(term.0)) {
            let is_exact = |[below, above]: &&[Estimate; 2]| {
                (below.once, below.each, below.divisor) == (above.once, above.each, 1)
            };
            match self.estimates.get(&column).filter(is_exact) {
                Some([exact, _]) => {
                    let [once, each] = &mut this.links[exact.block];
                    (*once, *each) =
                        (once.checked_add(sign * weight * exact.once)?, each.checked_add(sign * weight * exact.each)?);
                    this.limit -= i128::from(sign * weight) * i128::from(exact.constant);
                }
                None => this.others.push((program.columns[column as usize], bounds[column as usize], sign * weight)),
            }
        }
        (weight > 0 && cost_weight > 0).then_some(this)
    }
}

impl SideRows {
    /// For a decomposition that bounds the variable `cost`.
    pub fn of_variable(
        flat: &Flat,
        objective: Option<IntVar>,
        (cost, links, unit): (IntVar, &[IntVar], i64),
        domains: &Domains,
        clock: &mut Clock,
    ) -> Result<Self, Interrupted> {
        let mut focus = vec![false; domains.var_count()];
        links.iter().chain(&objective).chain([&cost]).for_each(|var| focus[var.index()] = var.index() != 0);
        let pairs = flat.clauses().filter(|clause| clause.len() == 2 && clause.iter().any(|lit| focus[lit.var()]));
        pairs.flatten().map(|lit| lit.var()).collect::<Vec<_>>().into_iter().for_each(|var| focus[var] = true);
        let (kept, literals): (Vec<IntVar>, Vec<Lit>) =
            ([links, &[cost]].concat(), links.iter().map(|link| link.ge(1)).collect());
        let linearization = linearize(
            flat,
            Request { objective, kept: &kept, only_definitions: false, literals: &literals, focus: &focus },
            domains,
            clock,
        )?;
        let (projection, program) = (Projection::new(&linearization, links, domains), &linearization.program);
        let column = program.of_var[cost.index()];
        let tied = |(row, sign): (&Row, i64)| {
            let Column::Slot(slot) = program.columns[column as usize] else { return None };
            let weight = sign * row.weight_of(column).filter(|_| cost.scale == 1 && column != program.objective)?;
            let cost_weight = if slot == cost.slot { weight } else { -weight };
            let mut objective = projection
                .objective(row, sign, cost_weight, |other| other == column)
                .filter(|_| cost_weight <= unit)?;
            objective.limit += i128::from(cost_weight) * i128::from(cost.offset);
            Some(objective)
        };
        let objective = sides(&linearization.rows).chain([(&linearization.objective_row, 1)]).find_map(tied);
        let alone = || Objective {
            cost_weight: 1,
            links: vec![[0; 2]; links.len()],
            others: Vec::new(),
            limit: 0,
            weight: 1,
            target: cost,
        };
        Ok(Self::new(&projection, objective.unwrap_or_else(alone), cost, unit))
    }

    /// For a decomposition that bounds the `covered` terms of the objective's row.
    pub fn of_terms(
        linearization: &Linearization,
        covered: &[bool],
        links: &[IntVar],
        unit: i64,
        domains: &Domains,
    ) -> Option<Self> {
        let projection = Projection::new(linearization, links, domains);
        let objective = projection.objective(&linearization.objective_row, 1, 1, |column| covered[column as usize])?;
        Some(Self::new(&projection, objective, IntVar::constant(0), unit))
    }

    fn new(projection: &Projection, objective: Objective, cost: IntVar, unit: i64) -> Self {
        let entries = vec![Vec::new(); objective.links.len()];
        let mut this =
            Self { limits: Vec::new(), entries, reaches: Vec::new(), magnitudes: Vec::new(), objective, cost, unit };
        let is_relevant =
            |row: &Row| row.terms.iter().any(|term| term.0 != ZERO && projection.estimates.contains_key(&term.0));
        let rows = sides(&projection.linearization.rows).filter(|side| is_relevant(side.0));
        let mut count = 0;
        for row in rows.filter_map(|(row, sign)| projection.project(row, sign)) {
            let mut reach = 1.0_f64;
            for terms in row.terms.chunk_by(|a, b| a.0 / 2 == b.0 / 2) {
                let block = terms[0].0 / 2;
                let [once, each] = [2 * block, 2 * block + 1].map(|feature| row.weight_of(feature).unwrap_or(0));
                reach =
                    reach.max((once as f64 + each as f64 * projection.bounds[2 * block as usize + 1][1] as f64).abs());
                this.entries[block as usize].push(Entry { row: this.limits.len(), once, each });
            }
            this.limits.push(row.limit);
            this.reaches.push(reach);
            this.magnitudes.push(row.magnitude);
            count += row.terms.len();
            if count > MOST_ENTRIES {
                break;
            }
        }
        this
    }

    /// What the objective adds to a block's own costs, in units of cost.
    pub fn objective_charge(&self, block: usize) -> [f64; 2] {
        self.objective.links[block].map(|weight| weight as f64 / self.objective.cost_weight as f64)
    }

    /// Writes what each link is charged under these multipliers. Returns the greatest sum of the cost and the charges, times
    /// the unit, that a solution within the domains can have.
    pub fn charge(&self, multipliers: &[f64], domains: &Domains, charges: &mut [Charge]) -> i128 {
        let Objective { cost_weight, links, .. } = &self.objective;
        let times = i128::from(self.unit / cost_weight);
        // The cast takes NaN to zero.
        let round = |(multiplier, magnitude): (&f64, &f64)| {
            (multiplier * self.unit as f64).clamp(0.0, MAX_PRICED / magnitude) as i128
        };
        let rounded: Vec<i128> = multipliers.iter().zip(&self.magnitudes).map(round).collect();
        for ((charge, entries), &[once, each]) in charges.iter_mut().zip(&self.entries).zip(links) {
            *charge = Charge { once: times * i128::from(once), each: times * i128::from(each) };
            for entry in entries {
                charge.once += rounded[entry.row] * i128::from(entry.once);
                charge.each += rounded[entry.row] * i128::from(entry.each);
            }
        }
        let limits: i128 = rounded.iter().zip(&self.limits).map(|(multiplier, limit)| multiplier * limit).sum();
        limits + times * self.room(domains) + i128::from(self.unit % cost_weight) * i128::from(domains.ub(self.cost))
    }

    /// What the objective's row leaves to the cost and the links.
    fn room(&self, domains: &Domains) -> i128 {
        let Objective { others, limit, weight, target, .. } = &self.objective;
        let least = |&(column, bounds, weight): &(Column, Bounds, i64)| {
            extremes(weight.into(), column.bounds(domains).unwrap_or(bounds))[0]
        };
        limit + i128::from(*weight) * i128::from(domains.ub(*target)) - others.iter().map(least).sum::<i128>()
    }

    /// The bound that follows where an evaluation is this far below what [`charge`](Self::charge) has returned.
    pub fn bound(&self, slack: i128, domains: &Domains) -> Lit {
        let Objective { cost_weight, weight, target, .. } = self.objective;
        let steps = slack.div_euclid(i128::from(self.unit / cost_weight) * i128::from(weight));
        let bound =
            target.ge(domains.ub(target) - steps.clamp(-1, (domains.ub(target) - domains.lb(target)).into()) as i64);
        bound.owned_by(domains.owners()[bound.var()])
    }

    /// By how much each row is broken, given for each link how far it is positive and its value.
    pub fn excesses(&self, features: impl Iterator<Item = [f64; 2]>) -> Vec<f64> {
        let mut excesses: Vec<f64> = self.limits.iter().map(|&limit| -(limit as f64)).collect();
        for (entries, [positive, value]) in self.entries.iter().zip(features).filter(|_| !self.limits.is_empty()) {
            entries
                .iter()
                .for_each(|entry| excesses[entry.row] += entry.once as f64 * positive + entry.each as f64 * value);
        }
        excesses
    }

    /// By how much a solution with these values of the links and this cost would beat the best, or else miss it. `None` if
    /// the values break a row.
    pub fn margin(&self, values: &[i64], cost: i64, domains: &Domains) -> Option<i128> {
        let excesses = self.excesses(values.iter().map(|&value| [value.min(1) as f64, value as f64]));
        let charge = |(&[once, each], &value): (&[i64; 2], &i64)| {
            i128::from(once) * i128::from(value.min(1)) + i128::from(each) * i128::from(value)
        };
        let charges: i128 = self.objective.links.iter().zip(values).map(charge).sum();
        let margin = self.room(domains) - charges - i128::from(self.objective.cost_weight) * i128::from(cost);
        excesses
            .iter()
            .zip(&self.magnitudes)
            .all(|(excess, magnitude)| *excess <= 0.5 + 1e-12 * magnitude)
            .then_some(margin)
    }
}

/// Each row with the sign 1, and an equality with -1 too.
fn sides(rows: &[Row]) -> impl Iterator<Item = (&Row, i64)> {
    rows.iter().flat_map(|row| [(row, 1), (row, -1)].into_iter().take(1 + usize::from(row.is_equality)))
}
