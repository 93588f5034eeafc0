//! Cells, their demands and the links between them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use tautline_io::{Error as InputError, Names, check_limit, quoted};

use crate::Error;

/// The most cells of an instance.
pub const MAX_CELLS: usize = 200_000;
/// The most frequencies that all cells may demand together.
pub const MAX_DEMAND: usize = 200_000;
/// The largest spacing or distance.
pub const MAX_SEPARATION: u32 = 1_000_000_000;
/// The limit on the demands at both ends of each link, summed over the links. The model's size follows it.
pub const MAX_LINK_ENDS: usize = 10_000_000;

/// A cell of the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// How many frequencies it needs.
    pub demand: usize,
    /// The least difference between two of them.
    pub spacing: u32,
}

/// Two cells that interfere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Their indices in [`Instance::cells`].
    pub cells: [usize; 2],
    /// The least difference between a frequency of one and a frequency of the other.
    pub distance: u32,
}

/// A valid network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) names: Names,
    cells: Vec<Cell>,
    links: Vec<Link>,
}

impl Instance {
    /// Starts a network without cells.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The cells, in the order given.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The links, one for each pair of cells that interfere.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The name of the cell at this index.
    pub fn name(&self, cell: usize) -> &str {
        &self.names[cell]
    }

    /// The index of the cell called `name`.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.get(name)
    }

    /// How many frequencies all cells need together.
    pub fn total_demand(&self) -> usize {
        self.cells.iter().map(|cell| cell.demand).sum()
    }
}

/// Collects cells and links, in any order, for an [`Instance`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InstanceBuilder {
    cells: Vec<(String, Cell)>,
    links: Vec<([String; 2], u32)>,
}

impl InstanceBuilder {
    /// Adds a cell that needs `demand` frequencies, each two at least `spacing` apart.
    pub fn cell(mut self, name: impl Into<String>, demand: usize, spacing: u32) -> Self {
        self.cells.push((name.into(), Cell { demand, spacing }));
        self
    }

    /// Keeps all frequencies of two cells at least `distance` apart. Of two links between the same cells, both hold.
    pub fn link(mut self, first: impl Into<String>, second: impl Into<String>, distance: u32) -> Self {
        self.links.push(([first.into(), second.into()], distance));
        self
    }

    /// Checks the names and the limits.
    pub fn build(self) -> Result<Instance, Error> {
        Ok(self.validate()?)
    }

    /// Errors have the paths of the JSON format.
    pub(crate) fn validate(self) -> Result<Instance, InputError> {
        check_limit("cells", self.cells.len(), MAX_CELLS)?;
        let mut instance = Instance { names: Names::new("cell"), cells: Vec::new(), links: Vec::new() };
        let mut total = 0_usize;
        for (i, (name, cell)) in self.cells.into_iter().enumerate() {
            let at = |key: &'static str| move |error: InputError| error.at_path(format!("cells[{i}].{key}"));
            instance.names.insert(name).map_err(at("name"))?;
            total = total.saturating_add(cell.demand);
            check_demand(total).map_err(at("demand"))?;
            check_spacing(cell).map_err(at("spacing"))?;
            instance.cells.push(cell);
        }

        let mut link_of_pair = HashMap::new();
        for (i, (names, distance)) in self.links.into_iter().enumerate() {
            let at = |key: &'static str| move |error: InputError| error.at_path(format!("links[{i}].{key}"));
            let first = instance.names.find(&names[0]).map_err(at("cells[0]"))?;
            let second = instance.names.find(&names[1]).map_err(at("cells[1]"))?;
            if first == second {
                let cause = format!("cell {} is linked to itself; give it a spacing instead", quoted(&names[0]));
                return Err(at("cells")(InputError::invalid(cause)));
            }
            check_separation(distance).map_err(at("distance"))?;
            match link_of_pair.entry((first.min(second), first.max(second))) {
                Entry::Vacant(entry) => {
                    entry.insert(instance.links.len());
                    instance.links.push(Link { cells: [first, second], distance });
                }
                Entry::Occupied(entry) => {
                    let link = &mut instance.links[*entry.get()];
                    link.distance = link.distance.max(distance);
                }
            }
        }
        let ends = instance.links.iter().flat_map(|link| link.cells).map(|cell| instance.cells[cell].demand);
        check_limit("frequencies at the ends of links", ends.fold(0, usize::saturating_add), MAX_LINK_ENDS)?;
        Ok(instance)
    }
}

pub(crate) fn check_demand(total: usize) -> Result<(), InputError> {
    check_limit("frequencies demanded", total, MAX_DEMAND)
}

pub(crate) fn check_spacing(cell: Cell) -> Result<(), InputError> {
    if cell.spacing == 0 && cell.demand > 1 {
        return Err(InputError::invalid(
            "the spacing must be at least 1, or the cell's frequencies could all be equal",
        ));
    }
    check_separation(cell.spacing)
}

pub(crate) fn check_separation(separation: u32) -> Result<(), InputError> {
    check_limit("frequencies of separation", separation, MAX_SEPARATION)
}
