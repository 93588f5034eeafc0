//! A GSM network and its validation.

use std::ops::RangeInclusive;
use std::path::Path;

use tautline_io::{self as io, ErrorKind, Names, check_limit, quoted};

use crate::format::{scenario, tables};
use crate::{Cell, Error, Relation, limits};

/// A valid GSM network: its spectrum, cells, separations and interference.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) general: General,
    pub(crate) cells: Vec<Cell>,
    pub(crate) relations: Vec<([u32; 2], Relation)>,
    ids: Names,
}

/// What holds for the whole network.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct General {
    pub name: String,
    pub annotation: Option<String>,
    pub network_type: String,
    pub spectrum: RangeInclusive<i64>,
    pub blocked: Vec<i64>,
    pub co_site: u16,
    pub co_cell: u16,
    pub handover: [u16; 4],
    pub significant: f64,
    pub tolerable: Option<f64>,
}

impl General {
    pub(crate) fn new(spectrum: RangeInclusive<i64>) -> Self {
        General {
            name: "network".into(),
            annotation: None,
            network_type: "GSM900".into(),
            spectrum,
            blocked: Vec::new(),
            co_site: 2,
            co_cell: 3,
            handover: [2, 1, 2, 1],
            significant: 0.0,
            tolerable: None,
        }
    }
}

impl Instance {
    /// Starts a network on the channels of `spectrum`.
    pub fn builder(spectrum: RangeInclusive<i64>) -> InstanceBuilder {
        InstanceBuilder { general: General::new(spectrum), cells: Vec::new(), relations: Vec::new() }
    }

    /// Reads a COST 259 scenario file, or a folder or a workbook with the tables `network`, `cells` and `relations`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        if path.as_ref().is_dir() || io::is_table(&path) {
            return Ok(tables::read(&io::Tables::open(&path, &tables::NAMES)?).map_err(|error| error.in_file(path))?);
        }
        Ok(io::read(path, scenario::parse)?)
    }

    /// Reads the text of a COST 259 scenario.
    pub fn from_scenario(text: &str) -> Result<Self, Error> {
        Ok(scenario::parse(text)?)
    }

    /// The network as a COST 259 scenario.
    pub fn to_scenario(&self) -> String {
        scenario::Text(self).to_string()
    }

    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.general.name
    }

    /// The lowest and the highest channel, blocked ones included.
    pub fn spectrum(&self) -> RangeInclusive<i64> {
        self.general.spectrum.clone()
    }

    /// The channels that no cell may use, ascending.
    pub fn blocked(&self) -> &[i64] {
        &self.general.blocked
    }

    /// The cells in the order given.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Where the cell `id` stands in [`cells`](Self::cells).
    pub fn position(&self, id: &str) -> Option<usize> {
        self.ids.get(id)
    }

    /// Each relation, with the positions of the cells that it goes from and to.
    pub fn relations(&self) -> impl ExactSizeIterator<Item = ([usize; 2], &Relation)> {
        self.relations.iter().map(|(cells, relation)| (cells.map(|cell| cell as usize), relation))
    }

    /// The number of TRXs in all cells.
    pub fn trxs(&self) -> usize {
        self.cells.iter().map(|cell| cell.demand).sum()
    }

    pub(crate) fn is_blocked(&self, cell: usize, channel: i64) -> bool {
        [&self.general.blocked, &self.cells[cell].blocked].iter().any(|list| list.binary_search(&channel).is_ok())
    }

    /// The channels that a cell may use, ascending.
    pub(crate) fn channels(&self, cell: usize) -> Vec<i64> {
        self.spectrum().filter(|&channel| !self.is_blocked(cell, channel)).collect()
    }

    pub(crate) fn co_cell(&self, cell: usize) -> u16 {
        self.cells[cell].co_cell.unwrap_or(self.general.co_cell)
    }

    /// The co-channel and adjacent-channel interference that counts.
    pub(crate) fn significant(&self, relation: &Relation) -> [f64; 2] {
        [relation.co, relation.adjacent].map(|rating| if rating < self.general.significant { 0.0 } else { rating })
    }

    /// The positions of each site's cells, ascending.
    pub(crate) fn sites(&self) -> Vec<Vec<usize>> {
        let mut numbers = foldhash::HashMap::default();
        let mut sites: Vec<Vec<usize>> = Vec::new();
        for (position, cell) in self.cells.iter().enumerate() {
            let number = *numbers.entry(&cell.site).or_insert(sites.len());
            sites.resize_with(sites.len().max(number + 1), Vec::new);
            sites[number].push(position);
        }
        sites
    }
}

/// An instance is put together in steps, so that a reader can say where in its file a step failed.
impl Instance {
    pub(crate) fn empty(mut general: General) -> io::Result<Self> {
        check_spectrum(&general.spectrum)?;
        check_name("the scenario's name", &general.name)?;
        check_rating(general.significant)?;
        general.tolerable.map(check_rating).transpose()?;
        general.blocked.sort_unstable();
        general.blocked.dedup();
        Ok(Instance { general, cells: Vec::new(), relations: Vec::new(), ids: Names::new("cell") })
    }

    pub(crate) fn push_cell(&mut self, mut cell: Cell) -> io::Result<()> {
        check_name("a cell's id", &cell.id)?;
        check_name("a site's name", &cell.site)?;
        check_limit(&format!("TRXs in cell {}", quoted(&cell.id)), cell.demand, limits::DEMAND)?;
        check_limit("cells", self.cells.len() + 1, limits::TRXS)?;
        if cell.location.is_some_and(|point| !point.iter().all(|coordinate| coordinate.is_finite())) {
            return Err(io::Error::invalid(format!("the location of cell {} is not finite", quoted(&cell.id))));
        }
        self.ids.insert(&cell.id)?;
        cell.blocked.sort_unstable();
        cell.blocked.dedup();
        self.cells.push(cell);
        Ok(())
    }

    pub(crate) fn find(&self, id: &str) -> io::Result<usize> {
        self.ids.find(id)
    }

    pub(crate) fn push_relation(&mut self, [from, to]: [usize; 2], relation: Relation) -> io::Result<()> {
        if from == to {
            return Err(io::Error::invalid(format!("cell {} is related to itself", quoted(&self.cells[from].id))));
        }
        check_rating(relation.co)?;
        check_rating(relation.adjacent)?;
        self.relations.push(([from as u32, to as u32], relation));
        Ok(())
    }

    /// The first relation that repeats an earlier one, and the error for it.
    pub(crate) fn repeated_relation(&self) -> Option<(usize, io::Error)> {
        let mut seen = foldhash::HashSet::with_capacity_and_hasher(self.relations.len(), Default::default());
        let key = |[from, to]: [u32; 2]| u64::from(from) << 32 | u64::from(to);
        let index = self.relations.iter().position(|&(cells, _)| !seen.insert(key(cells)))?;
        let [from, to] = self.relations[index].0.map(|cell| quoted(&self.cells[cell as usize].id));
        Some((index, io::Error::new(ErrorKind::Duplicate, format!("the relation from {from} to {to} is given twice"))))
    }

    pub(crate) fn check_size(&self) -> io::Result<()> {
        check_limit("TRXs", self.trxs(), limits::TRXS)?;
        let choices = self.trxs().max(self.cells.len()) as u64 * self.spectrum().count() as u64;
        check_limit("TRXs times channels", choices, limits::CHOICES)?;
        let (sites, pairs) = (self.sites(), |count: u64| count * count.saturating_sub(1) / 2);
        let co_site = sites.iter().map(|site| pairs(site.len() as u64)).sum();
        check_limit("pairs of cells on one site", co_site, limits::CO_SITE_PAIRS)?;
        let demand = |cell: usize| self.cells[cell].demand as u64;
        let on_sites: u64 = sites.iter().map(|site| pairs(site.iter().map(|&cell| demand(cell)).sum())).sum();
        let related: u64 = self.relations().map(|([from, to], _)| demand(from) * demand(to)).sum();
        check_limit("pairs of TRXs that share a site or a relation", on_sites + related, limits::TRX_PAIRS)
    }
}

pub(crate) fn check_spectrum(spectrum: &RangeInclusive<i64>) -> io::Result<()> {
    let (low, high) = (*spectrum.start(), *spectrum.end());
    if low < 0 || low > high {
        return Err(io::Error::invalid(format!("the spectrum ({low}, {high}) must ascend from 0 or above")));
    }
    check_limit("channels in the spectrum", (high - low).saturating_add(1), limits::CHANNELS)?;
    if high > limits::HIGHEST_CHANNEL {
        let cause = format!("channel {high} is above the limit of {}", limits::HIGHEST_CHANNEL);
        return Err(io::Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(())
}

pub(crate) fn check_rating(rating: f64) -> io::Result<f64> {
    if (0.0..=limits::RATING).contains(&rating) {
        return Ok(rating);
    }
    Err(io::Error::invalid(format!("the interference {rating} is not between 0 and {}", limits::RATING)))
}

/// The file formats put a name between bars, and have no way to write a bar inside one.
fn check_name(what: &str, name: &str) -> io::Result<()> {
    if name.trim().is_empty() || name.contains('|') {
        return Err(io::Error::invalid(format!("{what} may not be empty or hold a \"|\": {}", quoted(name))));
    }
    Ok(())
}

/// Collects the parts of an [`Instance`].
#[derive(Clone, Debug)]
#[must_use]
pub struct InstanceBuilder {
    general: General,
    cells: Vec<Cell>,
    relations: Vec<([String; 2], Relation)>,
}

impl InstanceBuilder {
    /// Names the scenario.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.general.name = name.into();
        self
    }

    /// Blocks channels for all cells.
    pub fn blocked(mut self, channels: impl IntoIterator<Item = i64>) -> Self {
        self.general.blocked.extend(channels);
        self
    }

    /// Sets the separation between TRXs of different cells on one site. The default is 2.
    pub fn co_site(mut self, separation: u16) -> Self {
        self.general.co_site = separation;
        self
    }

    /// Sets the separation between TRXs of one cell. The default is 3.
    pub fn co_cell(mut self, separation: u16) -> Self {
        self.general.co_cell = separation;
        self
    }

    /// Sets a hand-over's separations: BCCH→BCCH, BCCH→TCH, TCH→BCCH and TCH→TCH. The default is `[2, 1, 2, 1]`.
    pub fn handover(mut self, separations: [u16; 4]) -> Self {
        self.general.handover = separations;
        self
    }

    /// Makes any interference rating below `least` count as 0.
    pub fn significant(mut self, least: f64) -> Self {
        self.general.significant = least;
        self
    }

    /// Turns any interference rating above `most` into a separation: 1 for co-channel, 2 for adjacent-channel.
    pub fn tolerable(mut self, most: f64) -> Self {
        self.general.tolerable = Some(most);
        self
    }

    /// Adds a cell.
    pub fn cell(mut self, cell: Cell) -> Self {
        self.cells.push(cell);
        self
    }

    /// Adds the relation from one cell to another, by their ids.
    pub fn relation(mut self, from: impl Into<String>, to: impl Into<String>, relation: Relation) -> Self {
        self.relations.push(([from.into(), to.into()], relation));
        self
    }

    /// Validates the network.
    pub fn build(self) -> Result<Instance, Error> {
        let mut instance = Instance::empty(self.general)?;
        for (index, cell) in self.cells.into_iter().enumerate() {
            instance.push_cell(cell).map_err(|error| error.at_path(format!("cells[{index}]")))?;
        }
        for (index, ([from, to], relation)) in self.relations.into_iter().enumerate() {
            let mut push = || instance.push_relation([instance.find(&from)?, instance.find(&to)?], relation);
            push().map_err(|error| error.at_path(format!("relations[{index}]")))?;
        }
        if let Some((index, error)) = instance.repeated_relation() {
            return Err(error.at_path(format!("relations[{index}]")).into());
        }
        instance.check_size()?;
        Ok(instance)
    }
}
