//! The separations that a network demands, with the cause of each.

use std::fmt::{self, Display};

use crate::Instance;

/// Why two TRXs must keep apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// They are in one cell.
    CoCell,
    /// Their cells share a site.
    CoSite,
    /// Calls are handed over from the first one's cell to the second one's.
    Handover,
    /// The relation between their cells gives a separation.
    Relation,
    /// Their interference would be above the tolerable.
    Intolerable,
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Cause::CoCell => "co-cell separation",
            Cause::CoSite => "co-site separation",
            Cause::Handover => "hand-over separation",
            Cause::Relation => "separation of the relation",
            Cause::Intolerable => "separation against intolerable interference",
        })
    }
}

/// Least distances by the roles of a TRX of the first cell and one of the second, where 0 is BCCH and 1 is TCH.
pub(crate) type Distances = [[u16; 2]; 2];

/// A separation between two different cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Separation {
    pub cells: [usize; 2],
    pub distances: Distances,
    pub cause: Cause,
}

impl Separation {
    pub(crate) fn uniform(cells: [usize; 2], distance: u16, cause: Cause) -> Self {
        Separation { cells, distances: [[distance; 2]; 2], cause }
    }

    /// The least distance between TRX `first` of the first cell and TRX `second` of the second.
    pub(crate) fn between(&self, first: usize, second: usize) -> u16 {
        self.distances[first.min(1)][second.min(1)]
    }

    /// The distance that holds between all TRXs of the two cells.
    pub(crate) fn least(&self, instance: &Instance) -> u16 {
        let [rows, columns] = self.cells.map(|cell| instance.cells[cell].demand.min(2));
        self.distances[..rows].iter().flat_map(|row| &row[..columns]).copied().min().unwrap_or(0)
    }

    fn ascending(self) -> Self {
        let ([first, second], [[a, b], [c, d]]) = (self.cells, self.distances);
        if first < second { self } else { Separation { cells: [second, first], distances: [[a, c], [b, d]], ..self } }
    }
}

/// Every separation between different cells. A pair of cells may have several.
pub(crate) fn separations(instance: &Instance) -> Vec<Separation> {
    let general = &instance.general;
    let mut all = Vec::new();
    let mut overridden = foldhash::HashSet::default();
    for (cells @ [from, to], relation) in instance.relations() {
        if let Some(distance) = relation.separation {
            overridden.insert([from.min(to), from.max(to)]);
            all.push(Separation::uniform(cells, distance, Cause::Relation));
        } else if relation.handover {
            let [a, b, c, d] = general.handover;
            all.push(Separation { cells, distances: [[a, b], [c, d]], cause: Cause::Handover });
        }
    }
    for site in instance.sites() {
        let pairs = site.iter().enumerate().flat_map(|(i, &first)| site[i + 1..].iter().map(move |&b| [first, b]));
        let pairs = pairs.filter(|cells| !overridden.contains(cells));
        all.extend(pairs.map(|cells| Separation::uniform(cells, general.co_site, Cause::CoSite)));
    }
    if let Some(tolerable) = general.tolerable {
        all.extend(above(instance, tolerable));
    }
    all.retain(|separation| separation.distances != [[0; 2]; 2]);
    all.retain(|separation| separation.cells.iter().all(|&cell| instance.cells[cell].demand > 0));
    all
}

/// The separations that rule out every interference rating above `threshold`.
pub(crate) fn above(instance: &Instance, threshold: f64) -> impl Iterator<Item = Separation> {
    instance.relations().filter_map(move |(cells, relation)| {
        let gap = instance.significant(relation).iter().rposition(|&rating| rating > threshold)?;
        Some(Separation::uniform(cells, gap as u16 + 1, Cause::Intolerable))
    })
}

/// One separation for each pair of cells, in ascending order, as wide as all that it stands for.
pub(crate) fn merged(separations: impl IntoIterator<Item = Separation>) -> Vec<Separation> {
    let mut all: Vec<_> = separations.into_iter().map(Separation::ascending).collect();
    all.sort_unstable_by_key(|separation| separation.cells);
    all.dedup_by(|next, kept| {
        if next.cells == kept.cells {
            for (kept, next) in kept.distances.as_flattened_mut().iter_mut().zip(next.distances.as_flattened()) {
                *kept = (*kept).max(*next);
            }
        }
        next.cells == kept.cells
    });
    all
}
