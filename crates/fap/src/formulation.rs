//! Separations as constraints, in each of Schulz's models (2003, sections 5.2, 5.3 and 5.5).

use std::ops::RangeInclusive;

use tautline::prelude::*;
use tautline_io::check_limit;

use crate::compile::poll;
use crate::separation::Separation;
use crate::{Formulation, Instance, limits};

/// Refuses a network for which the model would have too many constraints.
pub(crate) fn check_size(
    instance: &Instance,
    formulation: Formulation,
    separations: &[Separation],
) -> tautline_io::Result<()> {
    let demand = |cell: usize| instance.cells[cell].demand as u64;
    let within = (0..instance.cells.len()).map(|cell| (demand(cell).pow(2) / 2, instance.co_cell(cell)));
    let between = separations.iter().map(|&Separation { cells: [a, b], distances, .. }| {
        (demand(a) * demand(b), distances.into_iter().flatten().fold(0, u16::max))
    });
    let (pairs, channels) = (within.chain(between), instance.spectrum().count() as u64);
    let clashes =
        |(count, distance): (u64, u16)| count * channels * channels.min((2 * u64::from(distance)).saturating_sub(1));
    let (things, count) = match formulation {
        Formulation::Cell => return Ok(()),
        Formulation::Trx => ("pairs of TRXs for the TRX-based model", pairs.map(|pair| pair.0).sum()),
        Formulation::Binary => ("products for the 0/1 model", pairs.map(clashes).fold(0, u64::saturating_add)),
    };
    check_limit(things, count, limits::TRX_CONSTRAINTS)
}

/// Hands out the constraints that keep TRXs apart. Each method gives `None` if a limit is reached.
pub(crate) struct Separator<'a> {
    formulation: Formulation,
    spectrum: RangeInclusive<i64>,
    limits: &'a Limits,
}

impl<'a> Separator<'a> {
    pub fn new(instance: &Instance, formulation: Formulation, limits: &'a Limits) -> Self {
        Self { formulation, spectrum: instance.spectrum(), limits }
    }

    /// For the cell-based model, which needs to know nothing of the network.
    pub fn of_cells(limits: &'a Limits) -> Self {
        Self { formulation: Formulation::Cell, spectrum: 0..=0, limits }
    }

    /// For the TRXs of one cell.
    pub fn within(&self, trxs: &[IntVar], least: u16, mut add: impl FnMut(Constraint)) -> Option<()> {
        if self.formulation == Formulation::Cell {
            add(spaced(trxs, least.into()));
            return Some(());
        }
        (1..trxs.len()).try_for_each(|next| self.apart(&trxs[..next], &trxs[next..=next], least, &mut add))
    }

    /// For two cells, in as few constraints as the distances allow.
    pub fn between(
        &self,
        channels: &[Vec<IntVar>],
        separation: &Separation,
        mut add: impl FnMut(Constraint),
    ) -> Option<()> {
        let [xs, ys] = separation.cells.map(|cell| &channels[cell][..]);
        let [bcch_row, tch_row] = separation.distances;
        for (xs, row) in by_role(xs, bcch_row, tch_row) {
            for (ys, distance) in by_role(ys, row[0], row[1]) {
                self.apart(xs, ys, distance, &mut add)?;
            }
        }
        Some(())
    }

    fn apart(&self, xs: &[IntVar], ys: &[IntVar], least: u16, add: &mut impl FnMut(Constraint)) -> Option<()> {
        let (least, (low, high)) = (i64::from(least), self.spectrum.clone().into_inner());
        match self.formulation {
            _ if least == 0 => {}
            Formulation::Cell => add(separated(xs, ys, least)),
            Formulation::Trx => {
                for &x in xs {
                    poll(self.limits)?;
                    ys.iter().for_each(|&y| add(distance(x, y).ge(least)));
                }
            }
            // The literal `x = c` is the 0/1 variable of a TRX and a channel, and the domain of `x` makes just one of them 1.
            Formulation::Binary => {
                for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
                    for channel in low..=high {
                        poll(self.limits)?;
                        let near = (channel - least + 1).max(low)..(channel + least).min(high + 1);
                        near.for_each(|other| add(any_of([x.ne(channel), y.ne(other)])));
                    }
                }
            }
        }
        poll(self.limits)
    }
}

/// A cell's TRXs in one group if BCCH and TCHs have the same value, else in two.
fn by_role<T: PartialEq>(trxs: &[IntVar], bcch: T, tch: T) -> impl Iterator<Item = (&[IntVar], T)> {
    let (first, rest) = trxs.split_at(if bcch == tch { trxs.len() } else { trxs.len().min(1) });
    [(first, bcch), (rest, tch)].into_iter().filter(|(group, _)| !group.is_empty())
}
