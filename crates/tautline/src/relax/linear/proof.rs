//! The exact inequality behind a solve: it alone prunes, and it explains what it prunes.

use super::Lp;
use super::column::{Column, ZERO};
use super::row::{Row, extremes};
use crate::domain::{Assignment, Cause, Failure, IntVar, Lit, PackedCause, Reversible};
use crate::propagate::{Engine, Explanation, Propagator};

/// Multipliers are scaled to fit 62 bits, and so that no sum passes about 2^`SUM_BITS`.
const MULTIPLIER_BITS: i32 = 62;
const SUM_BITS: i32 = 118;
/// A column with more values than this is pruned only if it loses half of them.
const NARROW: i64 = 16;

/// `Σ weight · column ≤ limit`, a sum of multiples of rows. It holds wherever those do, whatever the multipliers were.
#[derive(Clone, Default)]
pub(super) struct DualProof {
    pub terms: Vec<(u32, i128)>,
    pub limit: i128,
}

/// The power of two by which multipliers of rows can be scaled, so that their rounded sum is safe from overflow.
pub(super) fn scale_for<'a>(multiples: impl Iterator<Item = (&'a Row, f64)>, bits: i32) -> f64 {
    let (largest, magnitude) = multiples.fold((0.0_f64, 0.0), |(largest, magnitude), (row, times)| {
        (largest.max(times.abs()), magnitude + times.abs() * row.magnitude)
    });
    let scale = (2_f64.powi(bits) / largest).min(2_f64.powi(SUM_BITS) / magnitude).log2().floor().exp2();
    if scale.is_finite() { scale } else { 0.0 }
}

impl Lp {
    /// Adds up the objective's row, if wanted, and the active rows. Any multipliers will do: those that are not finite,
    /// or negative on an inequality, count as zero.
    pub(super) fn derive(&mut self, multipliers: &[(usize, f64)], with_objective: bool, ticks: &mut u64) -> DualProof {
        let objective = self.objective_row.weight_of(self.program.objective).filter(|_| with_objective);
        let multiples = || {
            let rows = multipliers.iter().map(|&(place, times)| (&self.active[place].row, times));
            let usable = rows.filter(|&(row, times)| times.is_finite() && (times > 0.0 || row.is_equality));
            usable.chain(objective.map(|weight| (&self.objective_row, -1.0 / weight as f64)))
        };
        let (scale, mut limit) = (scale_for(multiples(), MULTIPLIER_BITS), 0);
        for (row, times) in multiples() {
            let times = i128::from((times * scale) as i64);
            limit += times * row.limit;
            row.terms.iter().for_each(|&(column, weight)| self.weights[column as usize] += times * i128::from(weight));
            *ticks += 2 + row.terms.len() as u64 / 6;
        }
        *ticks += self.open.len() as u64 / 2;
        let columns = self.open.iter().copied().chain([self.program.objective]);
        let terms = columns.map(|column| (column, std::mem::take(&mut self.weights[column as usize])));
        DualProof { terms: terms.filter(|term| term.1 != 0).collect(), limit }
    }

    /// Fails, or prunes by reduced costs, which are the weights. Returns the bound on the objective's column.
    pub(super) fn enforce(&self, proof: &DualProof, engine: &mut Engine) -> Result<i64, Failure> {
        let least = |&(column, weight): &(u32, i128)| extremes(weight, self.bounds[column as usize])[0];
        let slack = proof.limit - proof.terms.iter().map(least).sum::<i128>();
        engine.clock.ticks += proof.terms.len() as u64 / 2;
        let mut is_stored = false;
        let mut cause = |engine: &mut Engine, pruned: u32, spare: i128| {
            if !engine.learning || engine.domains.level() == 0 {
                return Cause::Axiom.into();
            }
            let premises = (!std::mem::replace(&mut is_stored, true)).then(|| self.premises(proof));
            self.link.record(engine, premises, pruned, spare)
        };
        if slack < 0 {
            return Err(Failure { lit: Lit::FALSE, cause: cause(engine, ZERO, -slack - 1) });
        }
        let mut bound = self.bounds[self.program.objective as usize][0];
        for &(number, weight) in &proof.terms {
            let ([low, high], column) = (self.bounds[number as usize], self.program.columns[number as usize]);
            if weight.abs() * i128::from(high - low) <= slack || matches!(column, Column::Auxiliary) {
                continue;
            }
            let steps = if weight.abs() > slack { 0 } else { (slack / weight.abs()) as i64 };
            let is_bound = number == self.program.objective && weight < 0;
            bound = if is_bound { high - steps } else { bound };
            // Deeper in the search, a bound on the objective tells no other constraint anything.
            if engine.domains.level() == 0 || !is_bound && (high - low <= NARROW || steps < (high - low) / 2) {
                let lit = if weight > 0 { column.at_most(low + steps) } else { column.at_least(high - steps) };
                let cause = cause(engine, number, weight.abs() * i128::from(steps + 1) - slack - 1);
                engine.clock.ticks += 3;
                engine.domains.post(lit, cause)?;
            }
        }
        Ok(bound)
    }

    fn premises(&self, proof: &DualProof) -> Vec<Premise> {
        let premise = |&(number, weight): &(u32, i128)| {
            let ([low, high], [least, most]) = (self.bounds[number as usize], self.base[number as usize]);
            let (rise, column) =
                (if weight > 0 { low - least } else { most - high }, self.program.columns[number as usize]);
            (rise > 0).then(|| Premise {
                part: weight.abs() * i128::from(rise),
                rise,
                lit: if weight > 0 { column.at_least(low) } else { column.at_most(high) },
                column: number,
            })
        };
        proof.terms.iter().filter_map(premise).collect()
    }
}

/// A bound that has risen above its base, and what that adds to the least value of a proof's sum.
#[derive(Clone, Copy)]
struct Premise {
    part: i128,
    rise: i64,
    lit: Lit,
    column: u32,
}

#[derive(Clone, Copy)]
struct Deduction {
    /// The place of its premises.
    proof: usize,
    pruned: u32,
    /// By how much the premises are stronger than they need be.
    spare: i128,
}

/// Keeps the deductions of the present branch, to explain them if a conflict needs it.
#[derive(Clone, Default)]
struct Deductions {
    proofs: Vec<Vec<Premise>>,
    list: Vec<Deduction>,
}

impl Propagator for Deductions {
    fn scope(&self) -> Vec<IntVar> {
        Vec::new()
    }

    fn holds(&self, _: &Assignment) -> bool {
        true
    }

    /// The premises, less those that can be spared, smallest first.
    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Deduction { proof, pruned, mut spare } = self.list[tag as usize];
        let premises = &mut self.proofs[proof];
        if !premises.is_sorted_by_key(|premise| premise.part) {
            premises.sort_unstable_by_key(|premise| premise.part);
        }
        for &Premise { part, rise, mut lit, .. } in premises.iter().filter(|premise| premise.column != pruned) {
            if part <= spare {
                spare -= part;
                continue;
            }
            if rise > 1 {
                let weight = part / i128::from(rise);
                lit.value -= (spare / weight) as i64;
                spare %= weight;
            }
            why.push(lit);
        }
    }
}

/// What a relaxation keeps in the engine that it serves.
#[derive(Clone, Copy)]
pub(super) struct Link {
    propagator: u32,
    /// How many deductions belong to the present branch.
    deductions: Reversible,
    /// How far the trail has been read on this branch, and how many variables that has logged.
    pub position: Reversible,
    pub logged: Reversible,
}

impl Link {
    /// The engine is at the root.
    pub fn new(engine: &mut Engine) -> Self {
        let (propagator, cells) = (engine.propagator_count(), engine.domains.add_cells(3, 0));
        engine.add_propagator(Box::new(Deductions::default()), Lit::TRUE);
        Self { propagator, deductions: cells.at(0), position: cells.at(1), logged: cells.at(2) }
    }

    /// Without `premises`, they are those of the last deduction.
    fn record(&self, engine: &mut Engine, premises: Option<Vec<Premise>>, pruned: u32, spare: i128) -> PackedCause {
        let tag = engine.domains.get(self.deductions);
        engine.domains.set_cell(self.deductions, tag + 1);
        engine.clock.ticks += premises.as_ref().map_or(0, |premises| premises.len() as u64);
        let Deductions { proofs, list } = engine.propagator_mut(self.propagator).expect("the link made it");
        list.truncate(tag as usize);
        if let Some(premises) = premises {
            proofs.truncate(list.last().map_or(0, |last| last.proof + 1));
            proofs.push(premises);
        }
        list.push(Deduction { proof: proofs.len() - 1, pruned, spare });
        Cause::Lazy { propagator: self.propagator, tag: tag as u32 }.into()
    }
}
