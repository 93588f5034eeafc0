//! A lower bound on the changes from old values, by a linear program over cliques.
//!
//! A variable that cannot keep an old value picks one of its values, and any other keeps its old value or counts as
//! changed. Of choices that all clash with each other, at most one is made. Where a changed variable goes is left open.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashSet;
use tautline_simplex::{Limits, Simplex, Status};

use super::network::DistanceNetwork;
use crate::clock::{Clock, Interrupted};
use crate::graph::{Adjacency, GreedyClique};

/// It gives up after so many ticks, or on more clashes than this.
const EFFORT: u64 = 150_000_000;
const MOST_CLASHES: usize = 4_000_000;
/// Multipliers are rounded to whole parts of this, so that the bound is worked out exactly.
const SCALE: i128 = 1 << 24;
const TOLERANCE: f64 = 1e-3;

struct Choices {
    /// The value of each choice, and the choices of each variable.
    values: Vec<i64>,
    of_var: Vec<Range<usize>>,
    /// Whether the choice keeps an old value.
    keeps: Vec<bool>,
}

impl Choices {
    fn new(network: &DistanceNetwork, old: &[Option<i64>]) -> Self {
        let mut this = Self { values: Vec::new(), of_var: Vec::new(), keeps: Vec::new() };
        for (var, &old) in old.iter().enumerate() {
            let unit = network.unit_of[var] as usize;
            let side = usize::from(network.units[unit].vars[0] as usize != var);
            let mut values: Vec<i64> =
                network.placements(unit).iter().map(|placement| network.values[usize::from(placement[side])]).collect();
            values.sort_unstable();
            values.dedup();
            let (first, kept) = (this.values.len(), old.filter(|old| values.contains(old)));
            this.values.extend(kept.map_or(values, |old| vec![old]));
            this.keeps.resize(this.values.len(), kept.is_some());
            this.of_var.push(first..this.values.len());
        }
        this
    }

    /// `None` if there are too many.
    fn clashes(&self, network: &DistanceNetwork, clock: &mut Clock) -> Option<Adjacency> {
        let (mut graph, mut others) = (Adjacency::default(), Vec::new());
        for (var, choice) in (0..).zip(&self.of_var).flat_map(|(var, own)| own.clone().map(move |choice| (var, choice)))
        {
            others.extend(self.of_var[var as usize].clone().filter(|&other| other != choice));
            for link in network.links(var) {
                let (gap, theirs) = (network.rules[link.rule as usize].gap, self.of_var[link.other as usize].clone());
                clock.spend(1 + theirs.len() as u64 / 4).ok()?;
                others.extend(theirs.filter(|&other| !gap.allows(self.values[choice], self.values[other])));
            }
            others.sort_unstable();
            others.dedup();
            graph.push(others.drain(..).map(|other| other as u32));
            (graph.entries().len() <= MOST_CLASHES).then_some(())?;
        }
        Some(graph)
    }

    /// No solution keeps more old values. The first `picks` rows ask for a choice, and the others allow at most one.
    fn most_kept(&self, rows: &[Vec<u32>], picks: usize, duals: &[f64]) -> i128 {
        let mut gains: Vec<i128> = self.keeps.iter().map(|&keeps| SCALE * i128::from(keeps)).collect();
        let mut most = 0;
        for (number, (row, dual)) in rows.iter().zip(duals).enumerate() {
            let price = (-dual.clamp(-1e9, 1e9) * SCALE as f64) as i128;
            let price = if number < picks { price.min(0) } else { price.max(0) };
            row.iter().for_each(|&choice| gains[choice as usize] -= price);
            most += price;
        }
        (most + gains.iter().map(|&gain| gain.max(0)).sum::<i128>()).div_euclid(SCALE)
    }
}

/// Whether it is proved that every solution differs from more than `most` of the `old` values, given for each variable.
pub(crate) fn needs_more_changes(
    network: &DistanceNetwork,
    old: &[Option<i64>],
    most: usize,
    clock: &mut Clock,
) -> Result<bool, Interrupted> {
    let is_proved = refute(network, old, most, clock).is_some();
    clock.spend(1).map(|()| is_proved)
}

fn refute(network: &DistanceNetwork, old: &[Option<i64>], most: usize, clock: &mut Clock) -> Option<()> {
    let (until, choices) = (clock.ticks + EFFORT, Choices::new(network, old));
    let (graph, least_kept) = (choices.clashes(network, clock)?, old.iter().flatten().count().checked_sub(most)?);
    let (mut lp, mut clique, mut seen) = (Simplex::new(), GreedyClique::new(&graph), FxHashSet::default());
    choices.keeps.iter().try_for_each(|&keeps| lp.add_column(-f64::from(u8::from(keeps)), 0.0, 1.0).map(drop)).ok()?;
    let picking = choices.of_var.iter().filter(|own| !choices.keeps[own.start]);
    let mut rows: Vec<Vec<u32>> = picking.map(|own| own.clone().map(|choice| choice as u32).collect()).collect();
    let picks = rows.len();
    loop {
        for (number, row) in rows.iter().enumerate().skip(lp.row_count()) {
            let (lower, upper) = if number < picks { (1.0, f64::INFINITY) } else { (f64::NEG_INFINITY, 1.0) };
            lp.add_row(lower, upper, row.iter().map(|&choice| (choice as usize, 1.0))).ok()?;
        }
        let mut poll = |ticks: u64| match clock.spend(ticks) {
            Ok(()) if clock.ticks < until => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        lp.solve(Limits::new().poll(&mut poll)).ok().filter(|&status| status == Status::Optimal)?;
        if choices.most_kept(&rows, picks, &lp.duals()) < least_kept as i128 {
            return Some(());
        }
        let point = lp.values();
        for seed in (0..point.len()).filter(|&choice| point[choice] > TOLERANCE) {
            clique.start(seed as u32);
            while let Some(&next) =
                clique.candidates().iter().max_by(|&&a, &&b| point[a as usize].total_cmp(&point[b as usize]))
            {
                clock.spend(4 + clique.candidates().len() as u64).ok().filter(|()| clock.ticks < until)?;
                clique.add(next);
            }
            let mut row = clique.members().to_vec();
            row.sort_unstable();
            let is_broken = row.iter().map(|&choice| point[choice as usize]).sum::<f64>() > 1.0 + TOLERANCE;
            rows.extend((is_broken && seen.insert(row.clone())).then_some(row));
        }
        (lp.row_count() < rows.len()).then_some(())?;
    }
}
