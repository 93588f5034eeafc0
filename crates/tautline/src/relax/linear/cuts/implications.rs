//! Cliques and implied bounds (Atamtürk, Nemhauser and Savelsbergh 2000), from probing the fractional indicators.
//!
//! Indicators that exclude each other, and that each lower a column's bound, do so together. If the column is an indicator
//! too, that is a clique.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::domain::Cause;
use crate::graph::{Adjacency, GreedyClique};
use crate::propagate::{Engine, Halt};
use crate::relax::linear::Lp;
use crate::relax::linear::column::{Bounds, Column, Indicator};
use crate::relax::linear::row::Form;

/// A round probes for this many ticks, beyond a part of what the simplex has taken.
const PROBING_TICKS: u64 = 300_000;
const MOST_STORED: usize = 2_000_000;

/// For each indicator that was probed, the columns whose bounds it moves.
#[derive(Default)]
pub(super) struct Implications {
    known: FxHashMap<Indicator, Vec<(u32, Bounds)>>,
    stored: usize,
}

impl Implications {
    pub fn cuts(&mut self, lp: &Lp, engine: &mut Engine) -> Result<Vec<Form>, Halt> {
        let is_literal = |&column: &u32| matches!(lp.program.columns[column as usize], Column::Literal(_));
        let both_signs = |column: u32| [false, true].map(|is_negated| Indicator { column, is_negated });
        let mut causes: Vec<Indicator> = lp.fractional().filter(is_literal).flat_map(both_signs).collect();
        causes.sort_by(|a, b| (a.at(&lp.point) - 0.5).abs().total_cmp(&(b.at(&lp.point) - 0.5).abs()));
        let end = engine.clock.ticks + PROBING_TICKS + lp.work / 16;
        for &cause in &causes {
            if !self.known.contains_key(&cause) && engine.clock.ticks < end && self.stored < MOST_STORED {
                let effects = probe(cause, lp, engine)?;
                self.stored += effects.len();
                self.known.insert(cause, effects);
            }
        }
        causes.retain(|cause| self.known.contains_key(cause));
        let numbers: FxHashMap<Indicator, u32> = causes.iter().copied().zip(0..).collect();
        // For each column and each of its bounds, the causes that move it and by how much.
        let (mut movers, mut conflicts) = (BTreeMap::<(u32, usize), Vec<(u32, i64)>>::new(), Vec::new());
        for (number, cause) in (0..).zip(&causes) {
            let effects = &self.known[cause];
            engine.clock.spend(4 + effects.len() as u64)?;
            for &(column, bounds) in effects.iter().filter(|effect| effect.0 != cause.column) {
                let (base, value) = (lp.base[column as usize], lp.point[column as usize]);
                let moves = [bounds[0] - base[0], base[1] - bounds[1]];
                // A column at its other bound is as far from breaking this one as can be.
                let rooms = [base[1] as f64 - value, value - base[0] as f64];
                for side in (0..2).filter(|&side| moves[side] > 0 && rooms[side] > 1e-6) {
                    engine.clock.ticks += 6;
                    movers.entry((column, side)).or_default().push((number, moves[side]));
                    conflicts.extend(
                        numbers.get(&Indicator { column, is_negated: side == 0 }).map(|&other| [number, other]),
                    );
                }
            }
        }
        let graph = Adjacency::undirected(causes.len(), conflicts.iter().copied());
        let (mut clique, mut cuts) = (GreedyClique::new(&graph), Vec::new());
        for ((column, side), mut movers) in movers {
            let gain = |&(number, moved): &(u32, i64)| causes[number as usize].at(&lp.point) * moved as f64;
            movers.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
            let sign = if side == 0 { -1 } else { 1 };
            let mut form = Form::constant(-sign * i128::from(lp.base[column as usize][side]));
            form.push(column, sign);
            clique.start(movers[0].0);
            form.add_indicator(causes[movers[0].0 as usize], movers[0].1.into());
            engine.clock.spend((10 + 4 * movers.len() + clique.candidates().len()) as u64)?;
            for &(number, moved) in &movers[1..] {
                if clique.candidates().binary_search(&number).is_ok() {
                    engine.clock.ticks += clique.candidates().len() as u64 / 2;
                    clique.add(number);
                    form.add_indicator(causes[number as usize], moved.into());
                }
            }
            cuts.extend((form.at(&lp.point) > 1e-3).then_some(form));
        }
        Ok(cuts)
    }
}

/// The bounds of the open columns that change if the indicator is 1. If that fails, it is 0 from now on.
fn probe(cause: Indicator, lp: &Lp, engine: &mut Engine) -> Result<Vec<(u32, Bounds)>, Halt> {
    let lit = lp.program.columns[cause.column as usize].at_least(1);
    let lit = if cause.is_negated { !lit } else { lit };
    if engine.domains.is_true(lit) || engine.domains.is_false(lit) {
        return Ok(Vec::new());
    }
    let start = engine.domains.now();
    engine.decide(lit);
    let outcome = engine.propagate();
    let (domains, program) = (&engine.domains, &lp.program);
    let events = (start..domains.now()).map(|position| domains.event(position).lit().var());
    let mut vars: Vec<usize> = events.filter(|&var| var < program.watched.len() && outcome.is_ok()).collect();
    vars.sort_unstable();
    vars.dedup();
    let columns = vars.iter().flat_map(|&var| program.watched.at(var)).inspect(|_| engine.clock.ticks += 1);
    let columns = columns.filter(|&&column| column != program.objective);
    let effects = columns.filter_map(|&column| Some((column, program.columns[column as usize].bounds(domains)?)));
    let effects = effects.filter(|&(column, bounds)| bounds != lp.base[column as usize]).collect();
    engine.backtrack(0, |_| {});
    if let Err(Halt::Conflict(_)) = outcome {
        engine.domains.post(!lit, Cause::Axiom)?;
        return engine.propagate().map(|()| Vec::new());
    }
    outcome.map(|()| effects)
}
