//! Why a network has no plan.

use std::fmt::{self, Display};

use tautline::prelude::*;
use tautline_io::quoted;

use crate::check::trx_name;
use crate::compile::{comparable, poll};
use crate::formulation::Separator;
use crate::separation::separations;
use crate::{Cause, Compiled, Error, Instance, Options, Trx};

/// The search for a smaller set ends after so many conflicts, so that it does not hold back a proved answer.
const MOST_CONFLICTS: u64 = 200_000;
/// A set that is not minimal and larger than this explains nothing.
const MOST_SUSPECTS: usize = 500;

/// One of several things that cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requirement {
    /// The TRXs of some cells must all keep apart, and their channels have too little room. This alone is a conflict.
    Room {
        /// The cells' ids.
        cells: Vec<String>,
        /// Their number of TRXs.
        trxs: usize,
        /// The distance between any two.
        separation: u16,
        /// How many TRXs would fit.
        room: usize,
    },
    /// A cell may use only the channels that are not blocked for it.
    Blocked {
        /// The cell's id.
        cell: String,
        /// The channels that it has.
        left: Vec<i64>,
    },
    /// TRXs must keep apart.
    Separation {
        /// The ids of their cells, which are the same for a co-cell separation.
        cells: [String; 2],
        /// The distance; for a hand-over, the widest of its four.
        separation: u16,
        /// Why they must.
        cause: Cause,
    },
    /// The start fixes a TRX.
    Fixed {
        /// The cell's id.
        cell: String,
        /// The TRX, counted from 0.
        trx: usize,
        /// Its channel.
        channel: i64,
    },
    /// At most so many TRXs of the start may change.
    MaxChanges(usize),
}

impl Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Requirement::Room { cells, trxs, separation, room } => {
                let noun = if cells.len() == 1 { "cell" } else { "cells" };
                let cells = cells.iter().map(|cell| quoted(cell)).collect::<Vec<_>>().join(", ");
                write!(
                    f,
                    "the {trxs} TRXs of {noun} {cells} keep {separation} apart, and their channels have room for {room}"
                )
            }
            Requirement::Blocked { cell, left } => {
                write!(f, "cell {} may use only the channels {}", quoted(cell), in_ranges(left))
            }
            Requirement::Separation { cells: [cell, _], separation, cause: Cause::CoCell } => {
                write!(f, "cell {} keeps the co-cell separation of {separation}", quoted(cell))
            }
            Requirement::Separation { cells: [from, to], separation, cause } => {
                let up_to = if *cause == Cause::Handover { "up to " } else { "" };
                write!(f, "cells {} and {} keep the {cause} of {up_to}{separation}", quoted(from), quoted(to))
            }
            Requirement::Fixed { cell, trx, channel } => {
                write!(f, "{} is fixed on channel {channel}", trx_name(cell, *trx))
            }
            Requirement::MaxChanges(most) => write!(f, "at most {most} TRXs change their channel"),
        }
    }
}

/// Ascending channels as in `1-4, 9`.
fn in_ranges(channels: &[i64]) -> String {
    let range = |run: &[i64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    channels.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(", ")
}

/// A model whose constraints each stand for a requirement `R`.
pub(crate) struct Suspects<R> {
    pub model: Model,
    requirements: Vec<R>,
}

impl<R: Clone> Suspects<R> {
    pub(crate) fn new() -> Self {
        Suspects { model: Model::new(), requirements: Vec::new() }
    }

    pub(crate) fn add(&mut self, requirement: R, constraint: impl Into<Constraint>) {
        self.model.add_named(self.requirements.len().to_string(), constraint);
        self.requirements.push(requirement);
    }

    /// A set that conflicts, which is minimal unless a limit is reached; empty if none is found.
    pub(crate) fn guilty(self, limits: Limits) -> Result<Vec<R>, Error> {
        let outcome = self.model.conflict(limits.with_conflicts(MOST_CONFLICTS))?;
        let core = outcome.core().filter(|core| core.is_minimal() || core.names().len() <= MOST_SUSPECTS);
        let numbers = core.iter().flat_map(|core| core.names()).filter_map(|name| name.parse::<usize>().ok());
        Ok(numbers.map(|number| self.requirements[number].clone()).collect())
    }
}

pub(crate) fn find(compiled: &Compiled, limits: Limits) -> Result<Vec<Requirement>, Error> {
    if let Some(overload) = &compiled.overload {
        return Ok(vec![overload.clone()]);
    }
    suspects(compiled, &limits).map_or(Ok(Vec::new()), |suspects| suspects.guilty(limits))
}

/// `None` if a limit is reached first.
fn suspects(compiled: &Compiled, limits: &Limits) -> Option<Suspects<Requirement>> {
    let instance = compiled.instance;
    let mut suspects = Suspects::new();
    let channels = (0..instance.cells.len()).map(|cell| poll(limits).map(|()| add_cell(&mut suspects, instance, cell)));
    let channels: Vec<_> = channels.collect::<Option<_>>()?;
    for separation in separations(instance) {
        let mut constraints = Vec::new();
        Separator::of_cells(limits).between(&channels, &separation, |constraint| constraints.push(constraint))?;
        let cells = separation.cells.map(|cell| instance.cells[cell].id.clone());
        let widest = separation.distances.into_iter().flatten().fold(0, u16::max);
        suspects
            .add(Requirement::Separation { cells, separation: widest, cause: separation.cause }, all_of(constraints));
    }
    add_start(&mut suspects, instance, &compiled.options, &channels);
    Some(suspects)
}

fn add_cell(suspects: &mut Suspects<Requirement>, instance: &Instance, cell: usize) -> Vec<IntVar> {
    let (id, separation) = (&instance.cells[cell].id, instance.co_cell(cell));
    let own = suspects.model.int_vars(instance.cells[cell].demand, instance.spectrum());
    let blocked: Vec<_> = instance.spectrum().filter(|&channel| instance.is_blocked(cell, channel)).collect();
    if !blocked.is_empty() {
        let avoided = all_of(own.iter().flat_map(|&var| blocked.iter().map(move |&channel| var.ne(channel))));
        suspects.add(Requirement::Blocked { cell: id.clone(), left: instance.channels(cell) }, avoided);
    }
    if own.len() > 1 {
        let requirement = Requirement::Separation { cells: [id.clone(), id.clone()], separation, cause: Cause::CoCell };
        suspects.add(requirement, spaced(&own, separation.into()));
    }
    own
}

fn add_start(suspects: &mut Suspects<Requirement>, instance: &Instance, options: &Options, channels: &[Vec<IntVar>]) {
    let mut changeable = Vec::new();
    for (cell, own) in channels.iter().enumerate() {
        for (trx, (&var, started)) in own.iter().zip(options.started(instance, cell)).enumerate() {
            match started {
                Trx::Unassigned => {}
                Trx::Changeable(channel) => changeable.push((var, comparable(channel))),
                Trx::Fixed(channel) => {
                    let cell = instance.cells[cell].id.clone();
                    suspects.add(Requirement::Fixed { cell, trx, channel }, var.eq(comparable(channel)));
                }
            }
        }
    }
    changeable.iter().for_each(|&(var, channel)| suspects.model.hint(var, channel));
    if let Some(most) = options.max_changes.filter(|&most| most < changeable.len()) {
        suspects.add(Requirement::MaxChanges(most), changes_at_most(changeable, most));
    }
}
